//! Turns definitions, values and derivations into documents.
//!
//! Nothing here runs a rule or knows an output format.

mod answer;
mod big_step;
mod blocked;
mod changes;
mod definitions;
mod explore;
mod function;
mod legend;
mod presenter;
mod property;
mod rule;
mod stepping;
mod tokens;
mod tree;
mod wording;

pub use answer::Answer;
pub use big_step::{computed, evaluated, expected, focused, refuted, searched, unfinished};
pub use changes::changes;
pub use definitions::{Listed, definitions, header, rules, type_of};
pub use explore::equivalence::equated;
pub use explore::graph::{MOST_STATES_DRAWN, graphed};
pub use explore::trace::traced;
pub use presenter::Presenter;
pub use property::checked;
pub use rule::rule;
pub use stepping::{MOST_FRAMES, Moment, replayed, resumption, stepped};
pub use wording::{count, failure, halted, printed};
