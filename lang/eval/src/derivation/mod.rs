//! Derivation trees of `evaluate` and `derive`.
//!
//! The machine reports only that goals open, close and fail. An `observer` counts those steps and has
//! a `recorder` keep a few thousand goals; `replay` then works out, for each goal that is shown,
//! which rules were tried and what they bound. A run is repeatable, so a `tour` reaches any other
//! part of the derivation by running again with a plan to record that part.

mod ancestors;
mod attempt;
mod observer;
mod recorder;
mod replay;
mod sequence;
mod tour;

pub(crate) use self::observer::{Attention, Observer, Opening, Plan};
pub(crate) use self::tour::{Site, Tour, step_at};
