//! Hints, from a nudge to the rule's name. They lead to a derivation that fits what is there.

use std::rc::Rc;

use derivant_base::Halt;
use derivant_core::{Goal, Identity, Premise, Rule, Target};
use derivant_eval::{Bindings, Machine, defined};
use derivant_present::{Answer, Presenter, count};
use derivant_render::{Block, Text, text};

use crate::fault::transitions;
use crate::goal::{Attempt, Frame, State, Tip};
use crate::{MOST_WAYS, looking_ahead, solve};

/// The level at which a hint names the rule.
const PLAINEST: usize = 3;

pub(crate) fn hint(attempt: &Attempt, level: usize, machine: &mut Machine) -> Result<Answer, Halt> {
    let program = machine.program().clone();
    let mut presenter = Presenter::new(&program);
    let mut named = None;
    let go_back =
        || text!["An earlier choice leads nowhere. Go back with ", Text::code("undo;"), "."];
    let words = match &attempt.state.tip {
        Tip::Done(..) => text!["No goal is open: the derivation is whole."],
        Tip::DeadEnd(_) => go_back(),
        Tip::Open(goal) => {
            let matching = matching_rules(goal, machine)?;
            match way_on(&matching, attempt, machine)? {
                None if attempt.state.frames.is_empty() => {
                    text!["No derivation of this goal can be found."]
                }
                None => go_back(),
                Some(rule) if level >= PLAINEST => {
                    named = Some(rule.label.as_str());
                    text!["Try ", Text::code(format!("apply {};", rule.label))]
                }
                Some(rule) if level > 1 => describe(rule, goal, matching.len(), &mut presenter),
                Some(_) => {
                    let shape = presenter.configuration(goal.configuration());
                    let rules = count(matching.len() as u64, "rule");
                    text![
                        "Look at the outermost form of ",
                        shape,
                        format!(": it matches the conclusion of {rules}.")
                    ]
                }
            }
        }
    };
    let mut answer =
        Answer::new("hint", vec![Block::Paragraph(words)]).with("level", level.min(PLAINEST));
    answer.document.extend(presenter.legend());
    answer.fields.extend(named.map(|label| ("rule".to_owned(), label.into())));
    Ok(answer)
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
) -> Result<Option<&'r Rule>, Halt> {
    let mut best: Option<(usize, &Rule)> = None;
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

fn describe(rule: &Rule, goal: &Goal, matching: usize, presenter: &mut Presenter) -> Text {
    let premises = match transitions(rule) {
        0 => "no premise".to_owned(),
        some => count(some as u64, "premise"),
    };
    let deciding = rule
        .premises
        .iter()
        .find(|premise| premise.subgoal().is_some() || premise.condition().is_some());
    match deciding.filter(|_| matching > 1) {
        Some(premise) => {
            let premise = presenter.premise(goal.system, premise, &rule.vars, &[]);
            text![
                format!("The rule that you need has {premises} to derive, and begins with "),
                premise,
                "."
            ]
        }
        None => format!("The rule that you need has {premises} to derive.").into(),
    }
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
    frames: &[Frame],
    target: Target,
    claim: Option<&Target>,
    machine: &mut Machine,
) -> Result<bool, Halt> {
    let mut targets = vec![target];
    for Frame { rule, bindings, premise, .. } in frames.iter().rev() {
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
