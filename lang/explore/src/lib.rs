//! Follows a small-step system: one run of it, all that it can reach, and whether two of its
//! configurations can be told apart.

mod bisimulation;
mod equivalence;
mod graph;
mod numbering;
mod path;
mod renaming;
mod space;
mod trace;
mod witness;

pub use equivalence::equivalent;
pub use graph::graph;
pub use trace::{draw_run, trace};
