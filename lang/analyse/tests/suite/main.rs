//! What the cases in `tests/cases/analyses` cannot see: claims checked against the evaluator,
//! action types, and hostile sizes.

mod action;
mod determinism;
mod random_systems;
mod sizes;
mod support;
mod totality;
