//! Runs a notebook afresh, and makes a handout of it or stores its outputs in it.
//!
//! [`run`] gives the cells with their outputs, for [`handout`] or [`with_outputs`]. Whatever lies
//! outside the notebook comes through a [`Host`].

mod execute;
mod handout;
mod images;
mod ipynb;
mod outputs;
mod problem;
mod solutions;

pub use execute::{Ran, Stop, run};
pub use handout::handout;
pub use images::Gallery;
pub use ipynb::with_outputs;
pub use outputs::{Presenter, bundle};
pub use problem::{Leak, LeakCause, PictureError, Warning};

pub trait Host {
    /// What `import` reads, for one run of the notebook.
    fn imports(&self) -> Box<dyn derivant_session::Files>;
    /// The file at this path from the notebook, or else why not, in a clause.
    fn picture(&self, path: &str) -> Result<Vec<u8>, String>;
    fn warn(&self, warning: Warning);
}
