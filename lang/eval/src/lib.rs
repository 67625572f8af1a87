//! The one evaluator: expressions, derivations, search, successors, stepping and focus.
//!
//! Rules and functions are compiled (`compile`) for a register machine (`vm`), which takes the
//! first rule that closes or collects every result. `derivation` builds the trees that are shown, and
//! `search` is the fair, tabled search for what depth-first evaluation cannot find.

mod compile;
mod convention;
mod derivation;
mod equality;
mod evaluate;
mod index;
mod interner;
mod labels;
mod machine;
mod parts;
mod results;
mod search;
mod stepper;
mod tree;
mod vm;

pub use evaluate::Evaluation;
pub use interner::Interner;
pub use machine::{Bindings, Machine, Stop};
pub use parts::{Next, defined};
pub use results::{Found, Prepared, Solution, Wanted};
pub use stepper::{FocusError, Stepper};
