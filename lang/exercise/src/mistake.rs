//! The ways in which a step can be wrong.

use std::rc::Rc;

use derivant_base::Name;
use derivant_core::{Goal, Rule, Target};
use derivant_eval::Bindings;

use crate::is_transition;

#[derive(Clone)]
pub enum Mistake {
    NoSuchRule(Name),
    Misapplied(Rc<Rule>, Misuse),
}

/// A number is the index of one of the rule's premises.
#[derive(Clone)]
pub enum Misuse {
    NoMatch,
    /// So many premises were written.
    Count(usize),
    /// None of those written is about the right thing.
    OtherPremise(usize),
    /// One is about the right term, in this goal, but its antecedent or state is off.
    Surroundings(usize, Goal),
    /// Its result is not of the form that the rule demands.
    PremiseResult(usize, Target),
    /// It is left open, and nothing could be put there.
    Underivable(usize),
    /// The bindings are empty if they would give away a result that is left open.
    Condition(usize, Bindings),
    Undefined,
    Result,
    /// It is an instance of the rule only if a bound variable is renamed, and that matters here.
    Renamed,
}

impl Misuse {
    /// Of several rules with one label, the one that got furthest is the one that was meant.
    pub fn progress(&self) -> usize {
        match self {
            Misuse::NoMatch => 0,
            Misuse::Count(_) => 1,
            Misuse::OtherPremise(index) | Misuse::Surroundings(index, _) => 2 + 2 * index,
            Misuse::PremiseResult(index, _)
            | Misuse::Underivable(index)
            | Misuse::Condition(index, _) => 3 + 2 * index,
            Misuse::Undefined | Misuse::Result | Misuse::Renamed => usize::MAX,
        }
    }
}

impl Mistake {
    /// Whether it is wrong whatever stands above it.
    pub fn is_in_shape(&self) -> bool {
        matches!(
            self,
            Mistake::NoSuchRule(_) | Mistake::Misapplied(_, Misuse::NoMatch | Misuse::Count(_))
        )
    }
}

/// How many of the rule's premises a student has to derive.
pub fn transitions(rule: &Rule) -> usize {
    rule.premises.iter().filter(is_transition).count()
}
