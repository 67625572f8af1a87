//! Judges one node of a written derivation, taking its premises on trust.

use std::rc::Rc;

use derivant_base::{Halt, deep, watch};
use derivant_core::{Goal, Identity, Rule, Subgoal, Target, Value};
use derivant_eval::{Bindings, Machine, Next, defined};

use crate::mistake::{Mistake, Misuse, transitions};
use crate::written::WrittenNode;
use crate::{MOST_WAYS, renamed, solve};

pub(crate) enum Ruling {
    /// With the result as the rules spell it.
    Right(Target),
    /// Nothing is wrong with it, but its rule or its result is not given.
    Open,
    Wrong(Mistake),
}

/// How many ways of filling in the open premises of one node are tried.
const MOST_TRIES: usize = 10_000;

/// `spelt` has the results of the premises as the rules spell them, if rules can read those names.
pub(crate) fn judge(
    node: &WrittenNode,
    spelt: Option<&[Option<Target>]>,
    machine: &mut Machine,
) -> Result<Ruling, Halt> {
    let system = machine.program().system(node.goal.system).cloned();
    let rules = system.iter().flat_map(|system| &system.rules);
    // A rule with no label can be used without naming it.
    let rules =
        rules.filter(|rule| node.rule.map_or(!rule.is_labelled, |label| label == rule.label));
    let mut nearest: Option<(&Rc<Rule>, Misuse)> = None;
    for rule in rules {
        let mut judged = instance(node, rule, None, machine)?;
        if let Some(results) = spelt.filter(|_| judged.is_ok()) {
            judged = as_spelt(node, rule, results, machine)?.map_err(|_| Misuse::Renamed);
        }
        match judged {
            Ok(result) => {
                let result = node.target.as_ref().map(|claimed| result.unwrap_or(claimed.clone()));
                return Ok(result.map_or(Ruling::Open, Ruling::Right));
            }
            Err(misuse)
                if nearest.as_ref().is_some_and(|(_, it)| it.progress() >= misuse.progress()) => {}
            Err(misuse) => nearest = Some((rule, misuse)),
        }
    }
    Ok(match (node.rule, nearest) {
        (None, _) => Ruling::Open,
        (Some(label), None) => Ruling::Wrong(Mistake::NoSuchRule(label)),
        (Some(_), Some((rule, misuse))) => {
            Ruling::Wrong(Mistake::Misapplied(Rc::clone(rule), misuse))
        }
    })
}

/// The rule's result, unless that depends on a `?` which could not be filled in.
type Judged = Result<Result<Option<Target>, Misuse>, Halt>;

/// A rule may give the written result in several spellings. The one that is written comes first,
/// since the node below may depend on it.
fn as_spelt(
    node: &WrittenNode,
    rule: &Rule,
    results: &[Option<Target>],
    machine: &mut Machine,
) -> Judged {
    let mut judge = |is_literal| instance(node, rule, Some(Spelt { results, is_literal }), machine);
    match judge(true) {
        judged @ (Ok(Ok(_)) | Err(Halt::Interrupted)) => judged,
        _ => judge(false),
    }
}

#[derive(Clone, Copy)]
struct Spelt<'a> {
    /// A premise's result is taken as the rules spell it, and not as it is written.
    results: &'a [Option<Target>],
    /// Whether the node's own result must be spelt as it is written.
    is_literal: bool,
}

fn instance(
    node: &WrittenNode,
    rule: &Rule,
    spelt: Option<Spelt>,
    machine: &mut Machine,
) -> Judged {
    let Some(bindings) = machine.match_conclusion(rule, &node.goal)? else {
        return Ok(Err(Misuse::NoMatch));
    };
    if node.children.len() != transitions(rule) {
        return Ok(Err(Misuse::Count(node.children.len())));
    }
    let way = Way {
        bindings,
        unused: node.children.iter().map(Option::as_ref).enumerate().collect(),
        is_secret: false,
    };
    Judge { node, rule, spelt, machine, tries: 0 }.from(0, way)
}

/// One way to read the node as an instance of the rule, as far as it has got.
#[derive(Clone)]
struct Way<'a> {
    bindings: Bindings,
    /// Premises may be written in any order.
    unused: Vec<(usize, Option<&'a WrittenNode>)>,
    /// Whether the bindings hold a result that the student has not found yet.
    is_secret: bool,
}

struct Judge<'a> {
    node: &'a WrittenNode,
    rule: &'a Rule,
    spelt: Option<Spelt<'a>>,
    machine: &'a mut Machine,
    tries: usize,
}

impl<'a> Judge<'a> {
    fn from(&mut self, mut index: usize, mut way: Way<'a>) -> Judged {
        watch::poll()?;
        match self.machine.next_subgoal(&self.rule.premises, &mut index, &mut way.bindings)? {
            Next::Subgoal(steps) if steps.is_steps => self.fill_in(index, way),
            Next::Subgoal(step) => {
                match defined(self.machine.goal(&step.subject, &way.bindings))? {
                    Ok(goal) => self.transition(index, step, &goal, &way),
                    Err(_) => Ok(Err(Misuse::Undefined)),
                }
            }
            Next::Failed(_) if way.is_secret => Ok(Err(Misuse::Condition(index, Vec::new()))),
            Next::Failed(_) => Ok(Err(Misuse::Condition(index, way.bindings))),
            Next::Conclusion => self.conclude(&way),
        }
    }

    fn conclude(&mut self, way: &Way) -> Judged {
        let Ok(result) = defined(self.machine.conclude(self.rule, &way.bindings))? else {
            return Ok(Err(Misuse::Undefined));
        };
        let is_literal = self.spelt.is_some_and(|spelt| spelt.is_literal);
        Ok(match &self.node.target {
            Some(claimed) if is_literal && !Identity::Spelling.same_target(claimed, &result) => {
                Err(Misuse::Result)
            }
            Some(claimed) if !self.machine.are_equal(claimed, &result)? => Err(Misuse::Result),
            _ => Ok(Some(result)),
        })
    }

    /// Tries each written premise that is about this goal, and then a `?`.
    fn transition(
        &mut self,
        index: usize,
        premise: &Subgoal,
        goal: &Goal,
        way: &Way<'a>,
    ) -> Judged {
        let mut places = Vec::new();
        for (place, (_, child)) in way.unused.iter().enumerate() {
            if let Some(child) = child
                && renamed::is_equal(&child.goal, goal, self.machine)?
            {
                places.push(place);
            }
        }
        places.extend(way.unused.iter().position(|(_, child)| child.is_none()));
        let mut first_misuse = None;
        for place in places {
            let mut way = way.clone();
            let outcome = match way.unused.remove(place) {
                (number, Some(WrittenNode { goal: written, target: Some(target), .. })) => {
                    let results = self.results(goal, (number, written, target))?;
                    self.with_result(index, premise, &results, &way)?
                }
                _ => self.fill_in(index, way)?,
            };
            let Err(misuse) = outcome else { return Ok(outcome) };
            first_misuse.get_or_insert(misuse);
            self.tries += 1;
            if self.tries > MOST_TRIES {
                break;
            }
        }
        let near = way
            .unused
            .iter()
            .filter_map(|(_, child)| *child)
            .find(|child| child.goal.system == goal.system && term(&child.goal) == term(goal));
        let absent = near.map_or(Misuse::OtherPremise(index), |child| {
            Misuse::Surroundings(index, child.goal.clone())
        });
        Ok(Err(first_misuse.unwrap_or(absent)))
    }

    /// What to take as the result of a goal, for which the premise with this number is written.
    fn results(
        &mut self,
        goal: &Goal,
        (number, written, target): (usize, &Goal, &Target),
    ) -> Result<Vec<Target>, Halt> {
        match self.spelt {
            Some(_) if !Identity::Spelling.same_goal(written, goal) => {
                renamed::results_like(goal, target, self.machine)
            }
            Some(spelt) => Ok(vec![spelt.results[number].as_ref().unwrap_or(target).clone()]),
            None => Ok(vec![target.clone()]),
        }
    }

    /// Goes on with the first of a premise's results that suits the rest of the rule.
    fn with_result(
        &mut self,
        index: usize,
        premise: &Subgoal,
        results: &[Target],
        way: &Way<'a>,
    ) -> Judged {
        let mut outcome = Err(Misuse::Renamed);
        for result in results {
            let mut way = way.clone();
            outcome = match self.machine.match_target(premise, result, &mut way.bindings)? {
                true => deep(|| self.from(index + 1, way))?,
                false => Err(Misuse::PremiseResult(index, result.clone())),
            };
            if outcome.is_ok() {
                break;
            }
        }
        Ok(outcome)
    }

    /// Goes on with each result that the premise really has, so that the rest can be judged.
    fn fill_in(&mut self, index: usize, way: Way<'a>) -> Judged {
        let premise = &self.rule.premises[index..=index];
        let found = solve(self.machine, premise, &way.bindings)?;
        let cut_short = found.halt.or((found.items.len() >= MOST_WAYS).then_some(Halt::Fuel));
        let mut first_misuse = None;
        for solution in found.items {
            let way = Way { bindings: solution.bindings, is_secret: true, ..way.clone() };
            let outcome = deep(|| self.from(index + 1, way))?;
            let Err(misuse) = outcome else { return Ok(outcome) };
            first_misuse.get_or_insert(misuse);
            self.tries += 1;
            if self.tries > MOST_TRIES {
                return Err(Halt::Fuel);
            }
        }
        match (cut_short, premise) {
            // The `?` already keeps the whole from passing, so the doubt goes to the student.
            (Some(_), [open]) if !open.is_steps() => Ok(Ok(None)),
            (Some(halt), _) => Err(halt),
            (None, _) => Ok(Err(first_misuse.unwrap_or(Misuse::Underivable(index)))),
        }
    }
}

/// The first part of the goal's configuration, which by custom is the program.
fn term(goal: &Goal) -> &Value {
    goal.configuration().components().next().unwrap_or(goal.configuration())
}
