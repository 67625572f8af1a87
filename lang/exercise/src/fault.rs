//! The ways in which a step can be wrong, and how each is put to a student.

use std::rc::Rc;

use derivant_base::{Name, closest};
use derivant_core::{Goal, Program, Rule, Target};
use derivant_eval::Bindings;
use derivant_present::{Presenter, count};
use derivant_render::{Block, Text, text};

use crate::is_transition;

#[derive(Clone)]
pub(crate) enum Fault {
    NoSuchRule(Name),
    Misapplied(Rc<Rule>, Misuse),
}

/// A number is the index of one of the rule's premises.
#[derive(Clone)]
pub(crate) enum Misuse {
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

impl Fault {
    /// The `reason` of the JSON record.
    pub fn reason(&self) -> &'static str {
        let Fault::Misapplied(rule, misuse) = self else { return "no-such-rule" };
        match misuse {
            Misuse::NoMatch => "no-match",
            Misuse::Count(written) if *written < transitions(rule) => "missing-premise",
            Misuse::Count(_) => "extra-premise",
            Misuse::OtherPremise(_)
            | Misuse::Surroundings(..)
            | Misuse::PremiseResult(..)
            | Misuse::Underivable(_)
            | Misuse::Renamed => "wrong-premise",
            Misuse::Condition(..) => "false-condition",
            Misuse::Undefined | Misuse::Result => "wrong-value",
        }
    }

    /// Whether it is wrong whatever stands above it.
    pub fn is_in_shape(&self) -> bool {
        matches!(
            self,
            Fault::NoSuchRule(_) | Fault::Misapplied(_, Misuse::NoMatch | Misuse::Count(_))
        )
    }

    pub fn explain(&self, goal: &Goal, program: &Program, presenter: &mut Presenter) -> Text {
        let (rule, misuse) = match self {
            Fault::NoSuchRule(label) => return no_such_rule(*label, goal, program),
            Fault::Misapplied(rule, misuse) => (rule, misuse),
        };
        let label = Text::label(rule.label.as_str());
        let mut premise = |index: usize, bindings: &[_]| {
            presenter.premise(goal.system, &rule.premises[index], &rule.vars, bindings)
        };
        match misuse {
            Misuse::NoMatch => text!["the conclusion of ", label, " does not match this goal."],
            Misuse::Count(written) => {
                let needed = count(transitions(rule) as u64, "premise");
                let verdict = if *written < transitions(rule) {
                    "too few premises"
                } else {
                    "too many premises"
                };
                text![
                    verdict,
                    ": ",
                    label,
                    format!(" has {needed} to derive, and this node has {written}.")
                ]
            }
            Misuse::OtherPremise(index) => {
                text![
                    label,
                    " needs the premise ",
                    premise(*index, &[]),
                    ", and none here is an instance of it."
                ]
            }
            Misuse::Surroundings(index, written) => {
                let needed = premise(*index, &[]);
                text![
                    "the premise ",
                    presenter.goal(written),
                    " has the right term, but not the environment or state that ",
                    label,
                    " gives it in ",
                    needed,
                    "."
                ]
            }
            Misuse::PremiseResult(index, found) => {
                let needed = premise(*index, &[]);
                text![
                    label,
                    " needs ",
                    needed,
                    ", but that premise gives ",
                    presenter.configuration(&found.value),
                    "."
                ]
            }
            Misuse::Underivable(index) => {
                text![label, " needs ", premise(*index, &[]), ", which cannot be derived here."]
            }
            Misuse::Condition(index, bindings) if bindings.is_empty() => {
                text!["the condition ", premise(*index, &[]), " of ", label, " does not hold here."]
            }
            Misuse::Condition(index, bindings) => {
                let (condition, instance) = (premise(*index, &[]), premise(*index, bindings));
                text![
                    "the condition ",
                    condition,
                    " of ",
                    label,
                    " does not hold: here it is ",
                    instance,
                    "."
                ]
            }
            Misuse::Undefined => text![label, " gives no result here: part of it has no value."],
            Misuse::Renamed => text![
                "a premise of ",
                label,
                " has a bound variable renamed, and here the rules depend on its name. Keep the \
                 names that the rules give."
            ],
            Misuse::Result => text!["the result is not the one that ", label, " gives."],
        }
    }

    /// The rule to hold the step against.
    pub fn reminder(&self, goal: &Goal, program: &Program) -> Option<Block> {
        let Fault::Misapplied(rule, _) = self else { return None };
        Some(Block::Rules(vec![derivant_present::rule(program, goal.system, rule)]))
    }
}

pub(crate) fn transitions(rule: &Rule) -> usize {
    rule.premises.iter().filter(is_transition).count()
}

pub(crate) fn no_such_rule(label: Name, goal: &Goal, program: &Program) -> Text {
    let rules = program.system(goal.system).into_iter().flat_map(|system| &system.rules);
    let near = closest(label.as_str(), rules.map(|rule| rule.label.as_str()));
    let ending = near.map_or(text!["."], |near| text!["; did you mean ", Text::label(near), "?"]);
    text![
        Text::code(goal.system.name.as_str()),
        " has no rule ",
        Text::label(label.as_str()),
        ending
    ]
}
