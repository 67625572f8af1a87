//! Answers about monads, evaluators and languages.

mod behaviour;
mod definitions;
mod results;
mod summary;

use derivant_core::MonadicQuery;
use derivant_eval::{Machine, Stop};
use derivant_present::Answer;

pub(crate) use definitions::{facts, grammar};
pub(crate) use results::listing;
pub(crate) use summary::announced;

pub(crate) fn answer(query: &MonadicQuery, machine: &mut Machine) -> Result<Answer, Stop> {
    Ok(match query {
        MonadicQuery::Results { whole, each } => {
            let (whole, each) = (machine.goal(whole, &[])?, machine.goal(each, &[])?);
            results::results(&whole, &each, machine)
        }
        MonadicQuery::Choices { whole, survivors } => results::choices(whole, survivors, machine),
        MonadicQuery::Behaviour { is_fold, term, start } => {
            let (term, start) = (machine.compute(term, &[])?, machine.goal(start, &[])?);
            behaviour::tree(*is_fold, &term, &start, machine)
        }
        MonadicQuery::Changes { parent, variant } => {
            definitions::changes(machine.program(), *parent, *variant)
        }
        MonadicQuery::Stack { name, ty, operations } => {
            definitions::stack(machine.program(), name, ty, operations)
        }
    })
}
