//! Goals that some rule nearly closes and that no other rule covers.

use derivant_base::deep;
use derivant_core::Rule;

use super::near_miss::{NearMiss, NearMisses, Purpose};
use crate::budget::Flow;
use crate::problem::{MISSING_CASE, Uncovered};
use crate::rules::{Subject, TEXTBOOK, is_deterministic};
use crate::solver::{Found, State, Term};

/// The steps allowed for the near misses of one rule.
const STEPS_PER_RULE: u64 = 600_000;
/// How many uncovered cases are looked for.
const MAX_CASES: usize = 20;

pub(super) struct Omission<'s, 'p> {
    pub case: Uncovered,
    /// Whether the condition only keeps the rule from an undefined operation.
    pub is_guard: bool,
    pub goal: Term,
    pub example: Option<State<'s, 'p>>,
}

pub(super) fn cases<'s, 'p>(subject: &Subject<'s, 'p>) -> Vec<Omission<'s, 'p>> {
    let system = subject.system;
    // A process that cannot act, and a term that has no type, are meant to have no rule.
    let is_process = system.signature.action().is_some() && system.may_rest_anywhere();
    if is_process || system.is_typing {
        return Vec::new();
    }
    let (state, goal) = subject.any_goal(TEXTBOOK);
    let misses = NearMisses::new(subject, goal);
    let (mut found, mut productions) = (Vec::new(), Vec::new());
    // One report is enough for each production.
    let mut pursue = |seeds: Vec<NearMiss<'s, 'p>>| {
        for seed in seeds {
            let production = seed.production(goal);
            let culprit = seed.culprit.or(production);
            if found.len() < MAX_CASES
                && !productions.iter().any(|known| [production, culprit].contains(known))
                && let Ok(Some(case)) = report(&misses, seed)
            {
                productions.push(culprit);
                found.push(case);
            }
        }
    };
    let budget = &subject.solver.budget;
    budget.within(STEPS_PER_RULE, || pursue(misses.in_values(&state)));
    let rules = system.rules.iter().filter(|rule| !subject.allows(rule, MISSING_CASE));
    for rule in rules.take_while(|_| subject.has_budget()) {
        budget.within(STEPS_PER_RULE, || pursue(misses.of_rule(&state, rule, Purpose::Seed)));
    }
    found
}

fn report<'s, 'p>(
    misses: &NearMisses<'_, 's, 'p>,
    seed: NearMiss<'s, 'p>,
) -> Flow<Option<Omission<'s, 'p>>> {
    let (subject, goal) = (misses.subject, misses.goal);
    let rules = subject.candidates(&seed.state.outline(goal)?)?;
    let Some(NearMiss { state, reasons, is_guard, .. }) = escape(misses, seed, rules.clone())?
    else {
        return Ok(None);
    };
    let example = match state.witness(&[goal]) {
        Found::Example(found) => Some(found),
        Found::Likely => None,
        Found::Nothing | Found::Undecided => return Ok(None),
    };
    // A premise that has one result that a rule does not take may have another that it does.
    let mut strict = example.as_ref().unwrap_or(&state).fork()?;
    strict.assumptions.unique_results = false;
    let is_blocked = rules.iter().all(|rule| !may_close(&strict, rule, goal))
        || is_deterministic(subject.solver.program, subject.system.id);
    let case = Uncovered { goals: state.sketch_goal(subject.system, goal), when: reasons };
    Ok(is_blocked.then_some(Omission { case, is_guard, goal, example }))
}

fn may_close<'p>(state: &State<'_, 'p>, rule: &'p Rule, goal: Term) -> bool {
    !state.rules_out(|state| state.close(rule, goal).map(drop))
}

/// Narrows a near miss until none of the rules applies. A rule that may apply, and has no near
/// miss of its own, covers the case.
fn escape<'s, 'p>(
    misses: &NearMisses<'_, 's, 'p>,
    miss: NearMiss<'s, 'p>,
    mut rules: Vec<&'p Rule>,
) -> Flow<Option<NearMiss<'s, 'p>>> {
    let (state, goal) = (&miss.state, misses.goal);
    let mut finals = misses.subject.finals().iter();
    if state.is_impossible() || finals.any(|last| !state.rules_out(|state| state.ends(last, goal)))
    {
        return Ok(None);
    }
    rules.retain(|rule| may_close(state, rule, goal));
    for (place, rule) in rules.iter().enumerate() {
        let mut further = misses.of_rule(state, rule, Purpose::Narrow);
        further.retain(|next| !next.state.is_impossible());
        if further.is_empty() {
            continue;
        }
        rules.remove(place);
        for next in further {
            if let Some(found) = deep(|| escape(misses, next.after(&miss), rules.clone()))? {
                return Ok(Some(found));
            }
        }
        return Ok(None);
    }
    Ok(rules.is_empty().then_some(miss))
}
