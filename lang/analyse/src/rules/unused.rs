//! `unused`: a premise's result that nothing reads, or a rule that can never fire.

use derivant_core::{Pattern, PatternKind, Rule, RulePart, Type, Var, walk};

use super::{Subject, TEXTBOOK};
use crate::budget::Flow;
use crate::index::outline;
use crate::problem::{Problem, UNUSED};
use crate::shape::Shape;
use crate::solver::{Assumptions, Env, State};

pub(super) fn check<'p>(subject: &Subject<'_, 'p>) -> Vec<Problem<'p>> {
    let mut warnings = Vec::new();
    for rule in subject.rules_to_check(UNUSED) {
        warnings.extend(unread_results(subject, rule));
        warnings.extend(never_fires(subject, rule));
    }
    warnings
}

/// A result that is taken apart, as in `e ==> {t1 * t2}`, has been tested, and so is used.
fn unread_results<'p>(subject: &Subject, rule: &'p Rule) -> Vec<Problem<'p>> {
    let used = walk::used(walk::of_rule(rule));
    let results = rule.subgoals().flat_map(|premise| premise.outputs.value.members());
    let named = results.filter_map(|it| whole(it).or_else(|| wrapped(subject, rule, it)));
    let unread =
        named.filter(|(_, var)| !used.contains(var) && !var.name.as_str().starts_with('_'));
    unread.map(|(pattern, var)| Problem::UnusedResult(rule, var.name, pattern.span)).collect()
}

/// The variable that takes all of a result.
fn whole(pattern: &Pattern) -> Option<(&Pattern, Var)> {
    match &pattern.kind {
        PatternKind::Bind(var) => Some((pattern, *var)),
        PatternKind::Member(_, inner) => whole(inner),
        _ => None,
    }
}

/// The `n` of `e ==> Num(n)`, unless the tag may be there to tell this rule from another.
fn wrapped<'p>(subject: &Subject, rule: &Rule, pattern: &'p Pattern) -> Option<(&'p Pattern, Var)> {
    let PatternKind::Construct(_, fields) = &pattern.kind else { return None };
    let [field] = &fields[..] else { return None };
    let (field, var) = whole(field)?;
    let is_scalar =
        matches!(rule.vars.get(var.index as usize)?.ty.expanded(), Type::Int | Type::Bool);
    (is_scalar && subject.candidates(&outline(&Shape::of_goal(rule))).ok()?.len() == 1)
        .then_some((field, var))
}

fn never_fires<'p>(subject: &Subject<'_, 'p>, rule: &'p Rule) -> Option<Problem<'p>> {
    // A nondeterministic premise may give one result and then another.
    let (state, goal) = subject.any_goal(Assumptions { unique_results: false, ..TEXTBOOK });
    if !state.rules_out(|state| state.close(rule, goal).map(drop)) {
        return None;
    }
    let up_to = |count: usize, state: &mut State<'_, 'p>| -> Flow {
        let mut env = Env::new(&rule.vars);
        state.fit(&Shape::of_goal(rule), goal, &mut env, None)?;
        rule.premises[..count].iter().try_for_each(|premise| state.premise(premise, &mut env, None))
    };
    let culprit =
        (0..=rule.premises.len()).find(|count| state.rules_out(|state| up_to(*count, state)));
    let part = match culprit {
        Some(0) => RulePart::Pattern,
        Some(count) => RulePart::Premise(count - 1),
        None => RulePart::Result,
    };
    Some(Problem::NeverFires(rule, part))
}
