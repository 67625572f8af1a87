//! `missing-case`: a production or a premise's result that no rule covers.

mod annotations;
mod near_miss;
mod outcomes;
mod uncovered;
mod unmatched;
mod waiting;

use derivant_core::Type;

use super::Subject;
use crate::allows;
use crate::problem::{MISSING_CASE, Problem};
use crate::solver::Found;

/// How many uncovered results are reported for one system.
const MAX_REPORTS: usize = 5;

pub(super) fn check<'p>(subject: &Subject<'_, 'p>) -> Vec<Problem<'p>> {
    let system = subject.system;
    // A judgement with no result, such as `e value`, says no by having no rule.
    let is_predicate =
        *system.signature.result().expanded() == Type::Unit && !system.is_small_step();
    if is_predicate || allows(&system.about, MISSING_CASE) {
        return Vec::new();
    }
    // What the parent leaves out has been said there.
    let parent = system.parent.and_then(|parent| subject.solver.program.system(parent));
    let parent = parent.map(|parent| Subject::new(subject.solver, parent));
    let mut warnings = Vec::from_iter(without_rule(subject, parent.as_ref()));
    let known = parent.as_ref().map_or(Vec::new(), uncovered::cases);
    let mut found = uncovered::cases(subject);
    found.retain(|own| known.iter().all(|old| old.case != own.case));
    warnings.extend(found.into_iter().take(MAX_REPORTS).map(|found| {
        let example = found.example.and_then(|state| state.example_goal(system, found.goal));
        Problem::NoRuleWhen { system, case: found.case, is_guard: found.is_guard, example }
    }));
    warnings
}

fn without_rule<'p>(
    subject: &Subject<'_, 'p>,
    parent: Option<&Subject<'_, 'p>>,
) -> Option<Problem<'p>> {
    let system = subject.system;
    let known: Vec<_> = parent.into_iter().flat_map(unmatched::goals).map(|old| old.case).collect();
    let mut goals = unmatched::goals(subject);
    goals.retain(|goal| !known.contains(&goal.case));
    let first = goals.first()?;
    let example = match first.state.witness(&[first.goal]) {
        Found::Example(found) => found.example_goal(system, first.goal),
        Found::Likely | Found::Nothing | Found::Undecided => None,
    };
    Some(Problem::NoRule { system, cases: goals.into_iter().map(|it| it.case).collect(), example })
}
