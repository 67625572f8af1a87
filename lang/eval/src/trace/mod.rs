//! Derivation trees of `evaluate` and `derive`.
//!
//! The machine reports only that goals open, close and fail. A `tracer` counts those steps and has
//! a `recorder` keep a few thousand goals; `replay` then works out, for each goal that is shown,
//! which rules were tried and what they bound. A run is repeatable, so a `tour` reaches any other
//! part of the derivation by running again with a plan to record that part.

mod ancestors;
mod attempt;
mod recorder;
mod replay;
mod sequence;
mod tour;
mod tracer;

pub(crate) use self::tour::{Site, Tour};
pub(crate) use self::tracer::{Opening, Plan, Tracer, Verdict};
