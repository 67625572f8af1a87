//! `not-compositional`: a premise that is not on a part of the conclusion's term.

use derivant_base::Diagnostic;
use derivant_core::{Rule, Type};

use super::Subject;
use crate::budget::Flow;
use crate::shape::Shape;
use crate::solver::{Assumptions, Env, State, Term};
use crate::words::rule_name;

const CODE: &str = "not-compositional";

pub(super) fn check(subject: &Subject) -> Vec<Diagnostic> {
    // Recursion on numbers, as in a relation on `Int`, has no term to be a part of.
    let is_term = |ty: &&Type| matches!(ty.expanded(), Type::Named(..) | Type::List(_));
    let has_terms = subject.system.signature.configuration().members().iter().any(is_term);
    let warning = |rule| warning(subject, rule, has_terms).ok().flatten();
    subject.rules_to_check(CODE).filter_map(warning).collect()
}

fn warning<'p>(
    subject: &Subject<'_, 'p>,
    rule: &'p Rule,
    has_terms: bool,
) -> Flow<Option<Diagnostic>> {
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
    let (name, mut note) = (rule_name(rule), None);
    for (span, subgoal) in recursions {
        if state.same(subgoal, goal)? {
            let message = format!("this premise of {name} repeats the rule's own goal");
            return Ok(Some(Diagnostic::warning(CODE, span, message).help(format!(
                "`evaluate` abandons a rule whose goal recurs, and only `search` can use it; \
                 if that is intended, write `@allow {CODE}` before the rule"
            ))));
        }
        if has_terms && note.is_none() && !is_on_part(&state, subgoal, goal)? {
            let message =
                format!("{name} is not compositional: a premise is not on a part of its term");
            note = Some(Diagnostic::note(CODE, span, message));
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
