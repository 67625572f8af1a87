//! Turns definitions, values and derivations into documents.
//!
//! Nothing here runs a rule or knows an output format.

mod answer;
mod big_step;
mod blocked;
mod changes;
mod definitions;
pub mod exercise;
mod expect;
mod explore;
mod function;
mod legend;
mod monadic;
mod presenter;
mod property;
mod rule;
mod show;
mod stepping;
mod tokens;
mod tree;
mod wording;

pub use answer::Answer;
pub use big_step::{Finding, chosen, focused, found, searched, unfinished};
pub use changes::changes;
pub use definitions::{Listed, definitions, header, rules, type_of};
pub use expect::{Expectation, expected, expected_written};
pub use explore::behaviour::behaved;
pub use explore::equivalence::equated;
pub use explore::graph::{MOST_STATES_DRAWN, graphed};
pub use monadic::definitions::{changed_clauses, stack};
pub use monadic::summary::announced;
pub use presenter::Presenter;
pub use property::checked;
pub use rule::rule;
pub use show::{Analysed, as_latex, compared, imported, inspected, shown};
pub use stepping::{MOST_FRAMES, Moment, replayed, resumption, stepped};
pub use wording::{failure, halted, printed};
