//! `missing-case`: a production or a premise's result that no rule covers.

mod annotations;
mod near_miss;
mod outcomes;
mod uncovered;
mod unmatched;
mod waiting;

use derivant_base::{Diagnostic, Severity};
use derivant_core::Type;

use super::Subject;
use crate::allows;
use crate::solver::{Found, State, Term};
use crate::words::{listed, some_of};

use uncovered::Uncovered;

const CODE: &str = "missing-case";

/// How many uncovered results are reported for one system.
const MAX_REPORTS: usize = 5;

pub(super) fn check(subject: &Subject) -> Vec<Diagnostic> {
    let system = subject.system;
    // A judgement with no result, such as `e value`, says no by having no rule.
    let is_predicate =
        *system.signature.result().expanded() == Type::Unit && !system.is_small_step();
    if is_predicate || allows(&system.about, CODE) {
        return Vec::new();
    }
    // What the parent leaves out has been said there.
    let parent = system.parent.and_then(|parent| subject.solver.program.system(parent));
    let parent = parent.map(|parent| Subject::new(subject.solver, parent));
    let mut warnings = Vec::from_iter(without_rule(subject, parent.as_ref()));
    let known = parent.as_ref().map_or(Vec::new(), uncovered::cases);
    let mut found = uncovered::cases(subject);
    found.retain(|own| {
        known.iter().all(|old| (&old.case, &old.reasons) != (&own.case, &own.reasons))
    });
    warnings.extend(found.iter().take(MAX_REPORTS).map(|found| without_cover(subject, found)));
    warnings
}

fn without_rule<'p>(
    subject: &Subject<'_, 'p>,
    parent: Option<&Subject<'_, 'p>>,
) -> Option<Diagnostic> {
    let system = subject.system;
    let known: Vec<_> = parent.into_iter().flat_map(unmatched::goals).map(|old| old.case).collect();
    let mut goals = unmatched::goals(subject);
    goals.retain(|goal| !known.contains(&goal.case));
    let first = goals.first()?;
    let cases: Vec<_> = goals.iter().map(|goal| format!("`{}`", goal.case)).collect();
    let message = format!("`{}` has no rule for {}", system.id, some_of(&cases, "or"));
    let example = match first.state.witness(&[first.goal]) {
        Found::Example(found) => example(subject, &found, first.goal),
        Found::Likely | Found::Nothing | Found::Undecided => None,
    };
    let warning = Diagnostic::warning(CODE, system.about.span, message);
    Some(warning.label(example.unwrap_or_default()).help(match system.is_small_step() {
        true => format!("add a rule or a `final` pattern; {}", how_to_allow()),
        false => format!("add a rule; {}", how_to_allow()),
    }))
}

fn without_cover(subject: &Subject, found: &Uncovered) -> Diagnostic {
    let (system, reasons) = (subject.system, listed(&found.reasons, "and"));
    let when = if reasons.is_empty() { reasons } else { format!(" when {reasons}") };
    let message = format!("`{}` has no rule for `{}`{when}", system.id, found.case);
    let example = found.example.as_ref().and_then(|state| example(subject, state, found.goal));
    let mut warning = Diagnostic::warning(CODE, system.about.span, message);
    if found.is_guard {
        warning.severity = Severity::Note;
    }
    warning.label(example.unwrap_or_default()).help(format!("add a rule; {}", how_to_allow()))
}

fn example(subject: &Subject, found: &State, goal: Term) -> Option<String> {
    let fate = if subject.system.is_small_step() { "has no step" } else { "is blocked" };
    Some(format!("`{}` {fate}", found.example_goal(subject.system, goal)?))
}

fn how_to_allow() -> String {
    format!("if this is intended, write `@allow {CODE}` at the end of the header")
}
