//! Hints, from a nudge to the rule's name. They lead to a derivation that fits what is there.

use std::rc::Rc;

use derivant_base::Halt;
use derivant_core::{Goal, Identity, Premise, Rule, Target};
use derivant_eval::{Bindings, Machine, defined};

use crate::goal::{Attempt, OpenRule, State, Tip};
use crate::{MOST_WAYS, looking_ahead, solve};

pub enum Hint {
    Whole,
    GoBack,
    NoDerivation,
    /// The rule to go on with at the open goal, among so many whose conclusions match it.
    Rule {
        goal: Goal,
        rule: Rc<Rule>,
        matching: usize,
    },
}

pub(crate) fn hint(attempt: &Attempt, machine: &mut Machine) -> Result<Hint, Halt> {
    let goal = match &attempt.state.tip {
        Tip::Done(..) => return Ok(Hint::Whole),
        Tip::DeadEnd(_) => return Ok(Hint::GoBack),
        Tip::Open(goal) => goal.clone(),
    };
    let matching = matching_rules(&goal, machine)?;
    Ok(match way_on(&matching, attempt, machine)? {
        Some(rule) => Hint::Rule { goal, rule: Rc::clone(rule), matching: matching.len() },
        None if attempt.state.frames.is_empty() => Hint::NoDerivation,
        None => Hint::GoBack,
    })
}

fn matching_rules(goal: &Goal, machine: &mut Machine) -> Result<Vec<(Rc<Rule>, Bindings)>, Halt> {
    let system = machine.program().system(goal.system).cloned();
    let mut matching = Vec::new();
    for rule in system.iter().flat_map(|system| &system.rules) {
        matching.extend(
            machine.match_conclusion(rule, goal)?.map(|bindings| (Rc::clone(rule), bindings)),
        );
    }
    Ok(matching)
}

/// The rule that starts the smallest derivation with which the whole can be finished. Taking the
/// smallest means that following the hints comes to an end.
fn way_on<'r>(
    matching: &'r [(Rc<Rule>, Bindings)],
    attempt: &Attempt,
    machine: &mut Machine,
) -> Result<Option<&'r Rc<Rule>>, Halt> {
    let mut best: Option<(usize, &Rc<Rule>)> = None;
    for (rule, bindings) in matching {
        for way in solve(machine, &rule.premises, bindings)?.items {
            let sizes = way
                .derivations
                .iter()
                .map(|tree| tree.labels().map_or(usize::MAX, |all| all.len()));
            let size = sizes.fold(0, usize::saturating_add);
            if best.is_none_or(|(least, _)| size < least)
                && let Ok(target) = defined(machine.conclude(rule, &way.bindings))?
                && leads_to_claim(&attempt.state.frames, target, attempt.claim.as_ref(), machine)?
            {
                best = Some((size, rule));
            }
        }
    }
    Ok(best.map(|(_, rule)| rule))
}

pub(crate) fn can_finish(
    state: &State,
    claim: Option<&Target>,
    machine: &mut Machine,
) -> Result<bool, Halt> {
    let Tip::Open(goal) = &state.tip else { return Ok(matches!(state.tip, Tip::Done(..))) };
    for target in
        looking_ahead(machine, |machine| machine.results(goal))?.items.into_iter().take(MOST_WAYS)
    {
        if leads_to_claim(&state.frames, target, claim, machine)? {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether the rules in progress can all close, if the open goal gets this result.
pub(crate) fn leads_to_claim(
    frames: &[OpenRule],
    target: Target,
    claim: Option<&Target>,
    machine: &mut Machine,
) -> Result<bool, Halt> {
    let mut targets = vec![target];
    for OpenRule { rule, bindings, premise, .. } in frames.iter().rev() {
        let Some(awaited) = rule.premises.get(*premise).and_then(Premise::transition) else {
            return Ok(false);
        };
        let later = &rule.premises[premise + 1..];
        for target in std::mem::take(&mut targets).iter().take(MOST_WAYS) {
            let mut bindings = bindings.clone();
            if !machine.match_target(awaited, target, &mut bindings)? {
                continue;
            }
            for way in solve(machine, later, &bindings)?.items {
                let result = defined(machine.conclude(rule, &way.bindings))?.ok();
                let is_new = |new: &Target| {
                    !targets.iter().any(|it| Identity::Spelling.same_target(it, new))
                };
                targets.extend(result.filter(is_new));
            }
        }
    }
    if let Some(claim) = claim {
        targets = crate::renamed::equal_ones(targets, claim, machine)?;
    }
    Ok(!targets.is_empty())
}
