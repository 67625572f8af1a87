//! Follows a small-step system: one run of it, all that it can reach, and whether two of its
//! configurations can be told apart. What it finds is data of a size that can be shown.

mod behaviour;
mod bisimulation;
mod equivalence;
mod graph;
mod numbering;
mod path;
mod renaming;
mod space;
mod trace;
mod witness;

pub use behaviour::{Branch, behaviour};
pub use equivalence::{Comparison, Difference, Round, equivalent};
pub use graph::{Edge, Graph, graph};
pub use path::{Run, RunStep};
pub use trace::{Trace, TraceEnd, explain_run, trace};
pub use witness::{Formula, Observation};
