//! `reduce`: a reduction sequence written by hand.

use derivant_base::{Halt, Name, deep};
use derivant_core::{Goal, GoalState, Identity, Target, Value, WrittenStep};
use derivant_eval::{Machine, Stop, defined};

use crate::{Grade, Proved, renamed, solve, written};

/// How far ahead a configuration is looked for, to tell a skipped step from a wrong one.
const MOST_SKIPPED: usize = 5;
const MOST_CONFIGURATIONS: usize = 200;
/// How many nodes of a step's derivations are looked through for the rule that it names.
const MOST_NODES: usize = 2_000;

pub struct Reduction {
    pub start: Goal,
    pub steps: Vec<MarkedStep>,
    pub end: ReductionEnd,
    pub proved: Option<Proved>,
}

pub struct MarkedStep {
    /// `None` for a `?`.
    pub to: Option<Target>,
    pub rule: Option<Name>,
    pub grade: Grade,
}

pub enum ReductionEnd {
    /// The first wrong step, by its index.
    Wrong(usize, Slip),
    Open,
    CanStep,
    Repeats,
    Final,
    Stuck,
}

pub enum Slip {
    AtEnd,
    Skips,
    Action,
    NoSuchStep,
    NoSuchRule(Name),
    OtherRule(Name),
    Renamed,
}

pub fn reduce(
    start: &Goal,
    steps: &[Option<WrittenStep>],
    machine: &mut Machine,
) -> Result<Reduction, Stop> {
    let mut marked = Vec::new();
    let mut visited = vec![Some(start.unmoved())];
    // Where the sequence has got to, as the rules spell it, if they can read bound names.
    let mut spelt = (machine.identity(start) == Identity::Spelling)
        .then(|| vec![start.configuration().clone()]);
    let mut first_slip = None;
    for (index, step) in steps.iter().enumerate() {
        let to = step.as_ref().map(|step| written::target(&step.target, machine)).transpose()?;
        let rule = step.as_ref().and_then(|step| step.rule);
        let grade = match visited[index].as_ref().zip(to.as_ref()) {
            None => Grade::Open,
            Some((from, to)) => {
                let mut slip = slip(start, from, to, rule, machine)?;
                if let Some(spelt) = &mut spelt {
                    *spelt = renamed::along(start, spelt, to, machine)?;
                    slip = slip.or(spelt.is_empty().then_some(Slip::Renamed));
                }
                let grade = if slip.is_some() { Grade::Wrong } else { Grade::Right };
                first_slip = first_slip.or(slip.map(|slip| ReductionEnd::Wrong(index, slip)));
                grade
            }
        };
        if grade != Grade::Right {
            spelt = None;
        }
        marked.push(MarkedStep { to: to.clone(), rule, grade });
        visited.push(to);
    }
    let (end, proved) = match first_slip {
        Some(wrong) => (wrong, None),
        None => conclude(start, visited, &spelt.unwrap_or_default(), machine)?,
    };
    Ok(Reduction { start: start.clone(), steps: marked, end, proved })
}

/// No step is wrong. The sequence is right if it is whole and goes as far as it can.
fn conclude(
    start: &Goal,
    visited: Vec<Option<Target>>,
    spelt: &[Value],
    machine: &mut Machine,
) -> Result<(ReductionEnd, Option<Proved>), Halt> {
    let visited: Vec<_> = visited.into_iter().collect::<Option<_>>().unwrap_or_default();
    let Some((end, earlier)) = visited.split_last() else { return Ok((ReductionEnd::Open, None)) };
    let is_written = spelt.is_empty() || spelt.iter().any(|it| it.is_spelt_like(&end.value));
    let end =
        &Target { value: if is_written { &end.value } else { &spelt[0] }.clone(), ..end.clone() };
    let identity = machine.identity(start);
    let repeats = |other: &Target| !end.is_terminal && identity.same(&other.value, &end.value);
    let ending = if earlier.iter().any(repeats) {
        ReductionEnd::Repeats
    } else if !successors(start, end, machine)?.is_empty() {
        return Ok((ReductionEnd::CanStep, None));
    } else if end.is_terminal || machine.is_final(start.system, &end.value)? {
        ReductionEnd::Final
    } else {
        ReductionEnd::Stuck
    };
    let proved = Proved {
        goal: start.clone(),
        target: Target { action: None, ..end.clone() },
        is_reduction: true,
        steps: visited[1..].to_vec(),
    };
    Ok((ending, Some(proved)))
}

fn successors(start: &Goal, from: &Target, machine: &mut Machine) -> Result<Vec<Target>, Halt> {
    let mut found = Vec::new();
    if !from.is_terminal {
        machine.successors(&start.at(from.value.clone()), &mut found)?;
    }
    Ok(found)
}

fn slip(
    start: &Goal,
    from: &Target,
    to: &Target,
    rule: Option<Name>,
    machine: &mut Machine,
) -> Result<Option<Slip>, Halt> {
    let mut reached = successors(start, from, machine)?;
    if let Some(to) = renamed::equal_ones(reached.clone(), to, machine)?.first() {
        let Some(label) = rule else { return Ok(None) };
        if uses(&start.at(from.value.clone()), to, label, &mut { MOST_NODES }, machine)? {
            return Ok(None);
        }
        let system = machine.program().system(start.system);
        let exists =
            system.is_some_and(|system| system.rules.iter().any(|rule| rule.label == label));
        return Ok(Some(if exists { Slip::OtherRule(label) } else { Slip::NoSuchRule(label) }));
    }
    if reached.is_empty() {
        return Ok(Some(Slip::AtEnd));
    }
    for skipped in 0..=MOST_SKIPPED {
        if reached.iter().any(|target| target.value == to.value) {
            return Ok(Some(if skipped == 0 { Slip::Action } else { Slip::Skips }));
        }
        let further =
            reached.iter().take(MOST_CONFIGURATIONS).map(|from| successors(start, from, machine));
        reached = further.collect::<Result<Vec<_>, _>>()?.concat();
    }
    Ok(Some(Slip::NoSuchStep))
}

/// Whether some derivation of the transition has a rule with this label anywhere in it.
fn uses(
    goal: &Goal,
    target: &Target,
    label: Name,
    budget: &mut usize,
    machine: &mut Machine,
) -> Result<bool, Halt> {
    let (Some(system), Some(rest)) =
        (machine.program().system(goal.system).cloned(), budget.checked_sub(1))
    else {
        return Ok(false);
    };
    *budget = rest;
    let mut premises = Vec::new();
    for rule in &system.rules {
        let Some(bindings) = machine.match_conclusion(rule, goal)? else { continue };
        for solution in solve(machine, &rule.premises, &bindings)?.items {
            if defined(machine.conclude(rule, &solution.bindings))?.ok().as_ref() != Some(target) {
                continue;
            }
            let mut labels = solution.derivations.iter().filter_map(|tree| tree.labels()).flatten();
            if rule.label == label || labels.any(|used| used == label) {
                return Ok(true);
            }
            premises.extend(solution.derivations);
        }
    }
    for premise in premises.iter().filter(|premise| !premise.is_steps) {
        if let GoalState::Closed(target) = &premise.state
            && deep(|| uses(&premise.goal, target, label, budget, machine))?
        {
            return Ok(true);
        }
    }
    Ok(false)
}
