//! `unused`: a premise's result that nothing reads, or a rule that can never fire.

use derivant_base::{Diagnostic, Span};
use derivant_core::{Pattern, PatternKind, Premise, Rule, Type, Var};
use derivant_core::{PremiseKind, walk};

use super::{Subject, TEXTBOOK};
use crate::budget::Flow;
use crate::index::outline;
use crate::shape::Shape;
use crate::solver::{Assumptions, Env, State};
use crate::words::rule_name;

const CODE: &str = "unused";

pub(super) fn check(subject: &Subject) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    for rule in subject.rules_to_check(CODE) {
        warnings.extend(unread_results(subject, rule));
        warnings.extend(never_fires(subject, rule));
    }
    warnings
}

/// A result that is taken apart, as in `e ==> {t1 * t2}`, has been tested, and so is used.
fn unread_results(subject: &Subject, rule: &Rule) -> Vec<Diagnostic> {
    let used = walk::used(walk::of_rule(rule));
    let results = rule.subgoals().flat_map(|premise| premise.outputs.value.members());
    let mut warnings = Vec::new();
    for (pattern, var) in
        results.filter_map(|result| whole(result).or_else(|| wrapped(subject, rule, result)))
    {
        if !used.contains(&var) && !var.name.as_str().starts_with('_') {
            let message = format!("{} never uses the result `{}`", rule_name(rule), var.name);
            let help = "use it in a later premise or the conclusion, or write `_` to ignore it";
            warnings.push(Diagnostic::warning(CODE, pattern.span, message).help(help));
        }
    }
    warnings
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

fn never_fires<'p>(subject: &Subject<'_, 'p>, rule: &'p Rule) -> Option<Diagnostic> {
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
    let (span, reason) = match culprit {
        Some(0) => (rule.conclusion.span, "no goal matches this"),
        Some(count) => blame(&rule.premises[count - 1]).unwrap_or((rule.conclusion.span, "")),
        None => (rule.conclusion.outputs.value.span, "this never has a value"),
    };
    let message = format!("{} can never fire", rule_name(rule));
    let warning = Diagnostic::warning(CODE, rule.conclusion.span, message);
    Some(if span == rule.conclusion.span {
        warning.label(reason)
    } else {
        warning.also(span, reason)
    })
}

fn blame(premise: &Premise) -> Option<(Span, &'static str)> {
    match &premise.kind {
        PremiseKind::Subgoal(subgoal) => Some((subgoal.span, "no rule can derive this")),
        PremiseKind::If(condition) => Some((condition.span, "this is never true here")),
        PremiseKind::Let(pattern, value) => {
            Some((pattern.span.to(value.span), "this never matches"))
        }
        PremiseKind::LetRec(..) => None,
    }
}
