//! The session that the kernel, the command line and the exporter all drive: cells go in, and
//! definitions, answers and reports come out.

mod blame;
mod editor;
mod isolation;
mod load;
mod output;
mod plan;
mod problem;
mod query;
mod report;
mod roster;
mod segment;
mod session;
mod slips;
mod source;
mod world;

pub use derivant_present::Answer;
pub use derivant_syntax::{Completeness, completeness};
pub use editor::Completions;
pub use load::{Files, Imported, ImportedCell};
pub use output::{Output, Status};
pub use report::Report;
pub use roster::{Origin, Roster};
pub use session::{Cell, Session};
