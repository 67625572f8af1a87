//! Judges one node of a written derivation, taking its premises on trust.

use std::rc::Rc;

use derivant_base::{Halt, deep, watch};
use derivant_core::{Expr, Goal, Pattern, Premise, Rule, Transition, Value};
use derivant_eval::{Bindings, Machine, defined};

use crate::fault::{Fault, Misuse, transitions};
use crate::written::Node;
use crate::{MOST_WAYS, solve};

pub(crate) enum Verdict {
    Right,
    /// Nothing is wrong with it, but its rule or its result is not given.
    Open,
    Wrong(Fault),
}

/// How many ways of filling in the open premises of one node are tried.
const MOST_TRIES: usize = 10_000;

pub(crate) fn judge(node: &Node, machine: &mut Machine) -> Result<Verdict, Halt> {
    let system = machine.program().system(node.goal.system).cloned();
    let rules = system.iter().flat_map(|system| &system.rules);
    // A rule with no label can be used without naming it.
    let rules =
        rules.filter(|rule| node.rule.map_or(!rule.is_labelled, |label| label == rule.label));
    let mut nearest: Option<(&Rc<Rule>, Misuse)> = None;
    for rule in rules {
        match instance(node, rule, machine)? {
            Ok(()) if node.target.is_some() => return Ok(Verdict::Right),
            Ok(()) => return Ok(Verdict::Open),
            Err(misuse)
                if nearest.as_ref().is_some_and(|(_, it)| it.progress() >= misuse.progress()) => {}
            Err(misuse) => nearest = Some((rule, misuse)),
        }
    }
    Ok(match (node.rule, nearest) {
        (None, _) => Verdict::Open,
        (Some(label), None) => Verdict::Wrong(Fault::NoSuchRule(label)),
        (Some(_), Some((rule, misuse))) => {
            Verdict::Wrong(Fault::Misapplied(Rc::clone(rule), misuse))
        }
    })
}

type Judged = Result<Result<(), Misuse>, Halt>;

fn instance(node: &Node, rule: &Rule, machine: &mut Machine) -> Judged {
    let Some(bindings) = machine.match_conclusion(rule, &node.goal)? else {
        return Ok(Err(Misuse::NoMatch));
    };
    if node.children.len() != transitions(rule) {
        return Ok(Err(Misuse::Count(node.children.len())));
    }
    let way = Way {
        bindings,
        unused: node.children.iter().map(Option::as_ref).collect(),
        is_secret: false,
    };
    Judge { node, rule, machine, tries: 0 }.from(0, way)
}

/// One way to read the node as an instance of the rule, as far as it has got.
#[derive(Clone)]
struct Way<'a> {
    bindings: Bindings,
    /// Premises may be written in any order.
    unused: Vec<Option<&'a Node>>,
    /// Whether the bindings hold a result that the student has not found yet.
    is_secret: bool,
}

struct Judge<'a> {
    node: &'a Node,
    rule: &'a Rule,
    machine: &'a mut Machine,
    tries: usize,
}

impl<'a> Judge<'a> {
    fn from(&mut self, index: usize, mut way: Way<'a>) -> Judged {
        watch::poll()?;
        match self.rule.premises.get(index) {
            None => self.conclude(&way),
            Some(Premise::Transition(system, premise)) => {
                match defined(self.machine.premise_goal(*system, premise, &way.bindings))?.ok() {
                    Some(goal) => self.transition(index, premise, &goal, &way),
                    None => Ok(Err(Misuse::Undefined)),
                }
            }
            Some(Premise::Steps(..)) => self.fill_in(index, way),
            Some(condition) => match self.machine.side_condition(condition, &mut way.bindings)? {
                Ok(()) => deep(|| self.from(index + 1, way)),
                Err(_) if way.is_secret => Ok(Err(Misuse::Condition(index, Vec::new()))),
                Err(_) => Ok(Err(Misuse::Condition(index, way.bindings))),
            },
        }
    }

    fn conclude(&mut self, way: &Way) -> Judged {
        Ok(match defined(self.machine.conclude(self.rule, &way.bindings))?.ok() {
            None => Err(Misuse::Undefined),
            Some(result) if self.node.target.as_ref().is_none_or(|claimed| *claimed == result) => {
                Ok(())
            }
            Some(_) => Err(Misuse::Result),
        })
    }

    /// Tries each written premise that is about this goal, and then a `?`.
    fn transition(
        &mut self,
        index: usize,
        premise: &Transition<Expr, Pattern>,
        goal: &Goal,
        way: &Way<'a>,
    ) -> Judged {
        let places = 0..way.unused.len();
        let written =
            places.filter(|place| way.unused[*place].is_some_and(|child| child.goal == *goal));
        let mut first_misuse = None;
        for place in written.chain(way.unused.iter().position(Option::is_none)) {
            let mut way = way.clone();
            let outcome = match way.unused.remove(place).and_then(|child| child.target.as_ref()) {
                None => self.fill_in(index, way)?,
                Some(target)
                    if self.machine.match_target(premise, target, &mut way.bindings)? =>
                {
                    deep(|| self.from(index + 1, way))?
                }
                Some(target) => Err(Misuse::PremiseResult(index, target.clone())),
            };
            let Err(misuse) = outcome else { return Ok(Ok(())) };
            first_misuse.get_or_insert(misuse);
            self.tries += 1;
            if self.tries > MOST_TRIES {
                break;
            }
        }
        let near = way
            .unused
            .iter()
            .flatten()
            .find(|child| child.goal.system == goal.system && term(&child.goal) == term(goal));
        let absent = near.map_or(Misuse::OtherPremise(index), |child| {
            Misuse::Surroundings(index, child.goal.clone())
        });
        Ok(Err(first_misuse.unwrap_or(absent)))
    }

    /// Goes on with each result that the premise really has, so that the rest can be judged.
    fn fill_in(&mut self, index: usize, way: Way<'a>) -> Judged {
        let premise = &self.rule.premises[index..=index];
        let found = solve(self.machine, premise, &way.bindings)?;
        let cut_short = found.halt.or((found.items.len() >= MOST_WAYS).then_some(Halt::Fuel));
        let mut first_misuse = None;
        for solution in found.items {
            let way = Way { bindings: solution.bindings, is_secret: true, ..way.clone() };
            let Err(misuse) = deep(|| self.from(index + 1, way))? else { return Ok(Ok(())) };
            first_misuse.get_or_insert(misuse);
            self.tries += 1;
            if self.tries > MOST_TRIES {
                return Err(Halt::Fuel);
            }
        }
        match (cut_short, premise) {
            // The `?` already keeps the whole from passing, so the doubt goes to the student.
            (Some(_), [Premise::Transition(..)]) => Ok(Ok(())),
            (Some(halt), _) => Err(halt),
            (None, _) => Ok(Err(first_misuse.unwrap_or(Misuse::Underivable(index)))),
        }
    }
}

/// The first part of the goal's configuration, which by custom is the program.
fn term(goal: &Goal) -> &Value {
    goal.input.as_pair().map_or(&goal.input, |(first, _)| first)
}
