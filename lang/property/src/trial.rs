//! What the search needs to know about a property.

use derivant_base::Halt;
use derivant_core::{Goal, Target, Type, Value};
use derivant_eval::{Found, Machine};
use derivant_present::Presenter;
use derivant_render::{Block, Text};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Holds,
    Fails,
    /// The case does not meet the premises.
    Unmet,
    /// It meets only some of them, and so is good material for other cases.
    PartlyMet,
    Unfinished,
    /// Unfinished, though the other half of the property has finished with a result.
    Stalled,
}

/// A property of cases, each of which has a value for every one of its domains.
pub trait Trial {
    fn domains(&self) -> Vec<Type>;

    /// A case that runs into a limit gives that limit's `Halt`.
    fn run(&mut self, machine: &mut Machine, case: &[Value]) -> Result<Verdict, Halt>;

    /// Runs a stalled case again, with `_more` times the fuel and room for larger values.
    fn insist(
        &mut self,
        machine: &mut Machine,
        case: &[Value],
        _more: u64,
    ) -> Result<Verdict, Halt> {
        self.run(machine, case)
    }

    /// About how much fuel the last case took.
    fn effort(&self) -> u64;

    /// The case's values, with their names.
    fn named(&self, case: &[Value]) -> Vec<(String, Value)>;

    /// The case within a sentence.
    fn describe(&self, case: &[Value], presenter: &mut Presenter) -> Text;

    /// Shows why a case fails.
    fn evidence(
        &mut self,
        machine: &mut Machine,
        case: &[Value],
        presenter: &mut Presenter,
    ) -> Vec<Block>;
}

/// What a search found, if it got to the end.
pub fn all<T>(found: Found<T>) -> Result<Vec<T>, Halt> {
    found.halt.map_or(Ok(found.items), Err)
}

pub fn named_parts(goal: Goal) -> Vec<(String, Value)> {
    let antecedent = goal.inputs.antecedent.map(|antecedent| ("antecedent".to_owned(), antecedent));
    antecedent.into_iter().chain([("input".to_owned(), goal.inputs.configuration)]).collect()
}

/// The tree of one of a goal's results.
pub fn derivation(
    machine: &mut Machine,
    goal: &Goal,
    target: &Target,
    presenter: &mut Presenter,
) -> Vec<Block> {
    match machine.derivation_of(goal, target) {
        Ok(Some(derivation)) => presenter.derivation(&derivation),
        _ => vec![Block::Formula(presenter.judgement(goal, Some(target)))],
    }
}

/// The tree of a goal that has no result, as far as it gets.
pub fn dead_end(machine: &mut Machine, goal: &Goal, presenter: &mut Presenter) -> Vec<Block> {
    presenter.derivation(&machine.why_stuck(goal))
}
