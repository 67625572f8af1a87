//! The answers of `trace`, `graph`, the equivalences, `unfold` and `fold`.

pub mod behaviour;
pub mod equivalence;
pub mod graph;
pub mod trace;
