//! `not-compositional`: a premise that is not on a part of the conclusion's term.

use derivant_core::{Rule, Type};

use super::Subject;
use crate::budget::Flow;
use crate::problem::{NOT_COMPOSITIONAL, Problem};
use crate::shape::Shape;
use crate::solver::{Assumptions, Env, State, Term};

pub(super) fn check<'p>(subject: &Subject<'_, 'p>) -> Vec<Problem<'p>> {
    // Recursion on numbers, as in a relation on `Int`, has no term to be a part of.
    let is_term = |ty: &&Type| matches!(ty.expanded(), Type::Named(..) | Type::List(_));
    let has_terms = subject.system.signature.configuration().members().iter().any(is_term);
    let warning = |rule| warning(subject, rule, has_terms).ok().flatten();
    subject.rules_to_check(NOT_COMPOSITIONAL).filter_map(warning).collect()
}

fn warning<'p>(
    subject: &Subject<'_, 'p>,
    rule: &'p Rule,
    has_terms: bool,
) -> Flow<Option<Problem<'p>>> {
    let (mut state, goal) = subject.any_goal(Assumptions::default());
    let mut env = Env::new(&rule.vars);
    state.fit(&Shape::of_goal(rule), goal, &mut env, None)?;
    let mut recursions = Vec::new();
    for premise in &rule.premises {
        state.premise(premise, &mut env, None)?;
        if let Some(transition) =
            premise.subgoal().filter(|it| it.subject.system == subject.system.id)
        {
            recursions.extend(state.last_transition().map(|(goal, _)| (transition.span, goal)));
        }
    }
    if !recursions.is_empty() {
        state.simplify()?;
    }
    let mut note = None;
    for (span, subgoal) in recursions {
        if state.same(subgoal, goal)? {
            return Ok(Some(Problem::RepeatsGoal(rule, span)));
        }
        if has_terms && note.is_none() && !is_on_part(&state, subgoal, goal)? {
            note = Some(Problem::NotCompositional(rule, span));
        }
    }
    Ok(note)
}

/// Whether some member of the subgoal lies strictly inside a member of the goal.
fn is_on_part(state: &State, subgoal: Term, goal: Term) -> Flow<bool> {
    let members = state.members(subgoal)?;
    for whole in state.members(goal)? {
        for part in state.subterms(whole)?.into_iter().skip(1) {
            for member in members.iter().filter(|member| state.literal(**member).is_none()) {
                if state.same(part, *member)? {
                    return Ok(true);
                }
            }
        }
    }
    Ok(false)
}
