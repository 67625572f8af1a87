//! The answers of `trace`, `graph` and the equivalences.

pub mod equivalence;
pub mod graph;
pub mod trace;
