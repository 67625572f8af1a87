//! What the search needs to know about a property.

use derivant_base::Halt;
use derivant_core::{Goal, Target, Type, Value};
use derivant_eval::{Found, Machine};

use crate::{Evidence, Support, TestCase};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CaseVerdict {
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

/// A case that runs into a limit gives that limit's `Halt`.
pub type Judged = Result<CaseVerdict, Halt>;

/// A property of cases, each of which has a value for every one of its domains.
pub trait Trial {
    fn domains(&self) -> Vec<Type>;

    fn run(&mut self, machine: &mut Machine, case: &[Value]) -> Judged;

    /// Runs a stalled case again, with `_more` times the fuel and room for larger values.
    fn insist(&mut self, machine: &mut Machine, case: &[Value], _more: u64) -> Judged {
        self.run(machine, case)
    }

    /// About how much fuel the last case took.
    fn effort(&self) -> u64;

    /// What the values stand for.
    fn case(&self, case: &[Value]) -> TestCase;

    /// Why a case fails.
    fn evidence(&mut self, machine: &mut Machine, case: &[Value]) -> Option<Evidence>;
}

/// What a search found, if it got to the end.
pub fn all<T>(found: Found<T>) -> Result<Vec<T>, Halt> {
    found.halt.map_or(Ok(found.items), Err)
}

/// The tree of one of a goal's results.
pub fn support(machine: &mut Machine, goal: &Goal, target: &Target) -> Support {
    match machine.derivation_of(goal, target) {
        Ok(Some(derivation)) => Support::Derivation(derivation.into()),
        _ => Support::Judgement(goal.clone(), target.clone()),
    }
}
