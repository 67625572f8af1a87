//! Work in which a student has renamed a bound variable.
//!
//! A book takes such terms to be the same, and so does `==`. But a rule can read the name, so unless
//! the rules are known not to, what was written must also hold as the rules spell it.

use derivant_base::Halt;
use derivant_core::{Goal, Home, Identity, Target, Value};
use derivant_eval::Machine;

use crate::{Proved, looking_ahead};

/// Whether two goals are equal as `==` has it.
pub(crate) fn is_equal(one: &Goal, other: &Goal, machine: &mut Machine) -> Result<bool, Halt> {
    let whole = |goal: &Goal| Target::only(Value::list(goal.inputs.iter().cloned()));
    // Each query derives the rules of `eval with State` for itself, so only their name is shared.
    let are_derived = [one, other].iter().all(|goal| matches!(goal.system.home, Home::Within(_)));
    let is_same_system =
        one.system == other.system || are_derived && one.system.name == other.system.name;
    Ok(is_same_system && machine.are_equal(&whole(one), &whole(other))?)
}

/// The results of a goal that are equal to a written one.
pub(crate) fn results_like(
    goal: &Goal,
    written: &Target,
    machine: &mut Machine,
) -> Result<Vec<Target>, Halt> {
    let results = looking_ahead(machine, |machine| machine.results(goal))?.items;
    equal_ones(results, written, machine)
}

pub(crate) fn equal_ones(
    results: Vec<Target>,
    written: &Target,
    machine: &mut Machine,
) -> Result<Vec<Target>, Halt> {
    let mut equal = Vec::new();
    for result in results {
        equal.extend(machine.are_equal(&result, written)?.then_some(result));
    }
    Ok(equal)
}

impl Proved {
    /// Whether this settles a goal, and gives the result if one is claimed.
    pub fn settles(&self, goal: &Goal, claim: Option<&Target>, machine: &mut Machine) -> bool {
        let mut settles = || {
            let is_claimed = claim.map(|claim| machine.are_equal(claim, &self.target));
            Ok::<_, Halt>(
                is_equal(&self.goal, goal, machine)?
                    && is_claimed.unwrap_or(Ok(true))?
                    && self.carries_over(goal, machine)?,
            )
        };
        settles() == Ok(true)
    }

    /// Whether the same holds of a goal that is equal to this one's.
    fn carries_over(&self, goal: &Goal, machine: &mut Machine) -> Result<bool, Halt> {
        if machine
            .identity(goal)
            .same_goal(goal, &Goal { system: goal.system, ..self.goal.clone() })
        {
            return Ok(true);
        }
        if !self.is_reduction {
            return Ok(!results_like(goal, &self.target, machine)?.is_empty());
        }
        let mut reached = vec![goal.configuration().clone()];
        for step in &self.steps {
            reached = along(goal, &reached, step, machine)?;
        }
        Ok(!reached.is_empty())
    }
}

/// Where a written step leads from any of some configurations, as the rules spell it.
pub(crate) fn along(
    start: &Goal,
    from: &[Value],
    written: &Target,
    machine: &mut Machine,
) -> Result<Vec<Value>, Halt> {
    let (mut reached, mut successors) = (Vec::<Value>::new(), Vec::new());
    for input in from {
        machine.successors(&start.at(input.clone()), &mut successors)?;
        for step in equal_ones(std::mem::take(&mut successors), written, machine)? {
            let is_new = !reached.iter().any(|it| Identity::Spelling.same(it, &step.value));
            reached.extend(is_new.then_some(step.value));
        }
    }
    Ok(reached)
}
