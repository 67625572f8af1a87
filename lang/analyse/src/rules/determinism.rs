//! Whether a system is known to give at most one result for each goal.
//!
//! The argument is by induction on derivations, over the system and all that it calls at once:
//! if premises have one result each, so has the conclusion, unless two rules disagree on a goal.

use derivant_core::walk;
use derivant_core::{Id, Premise, Program, Rule};
use rustc_hash::FxHashSet;

use super::{Subject, overlap};
use crate::solver::{Assumptions, Op, Solver};

const HYPOTHESIS: Assumptions =
    Assumptions { unique_results: true, finite_maps: false, opaque_calls: false };

/// Whether no goal of the system, or of one that it calls, has two results. `false` means only
/// that this was not shown.
pub fn is_deterministic(program: &Program, system: Id) -> bool {
    let solver = Solver::new(program);
    let (mut pending, mut seen) = (vec![system], FxHashSet::from_iter([system]));
    while let Some(id) = pending.pop() {
        let Some(system) = program.system(id) else { return false };
        let subject = Subject::new(&solver, system);
        if !subject.within_budget(|| rules_agree(&subject)) {
            return false;
        }
        let called = system.rules.iter().flat_map(|rule| callees(rule));
        pending.extend(called.filter(|callee| seen.insert(*callee)));
    }
    true
}

fn callees(rule: &Rule) -> impl Iterator<Item = Id> {
    let judged = walk::exprs(walk::of_rule(rule)).filter_map(walk::judged);
    walk::transitions(rule).map(|(system, _)| system).chain(judged)
}

fn rules_agree(subject: &Subject) -> bool {
    let rules = &subject.system.rules;
    rules.iter().enumerate().all(|(place, rule)| {
        // A run of steps may stop at several places, so such a rule can disagree with itself.
        let has_steps = rule.premises.iter().any(|premise| matches!(premise, Premise::Steps(..)));
        overlap::rivals(subject, place)
            .is_ok_and(|rivals| rivals.into_iter().all(|rival| agree(subject, rival, rule)))
            && (!has_steps || agree(subject, rule, rule))
    })
}

fn agree<'p>(subject: &Subject<'_, 'p>, first: &'p Rule, second: &'p Rule) -> bool {
    let (state, goal) = subject.any_goal(HYPOTHESIS);
    state.rules_out(|state| {
        let targets = [state.close(first, goal)?, state.close(second, goal)?];
        state.assume(Op::Distinct, &targets, true);
        Ok(())
    })
}
