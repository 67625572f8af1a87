//! `overlap`: two rules that can both close on one goal.

use derivant_base::Diagnostic;
use derivant_core::{Primitive, Rule};

use super::{Subject, TEXTBOOK};
use crate::budget::Flow;
use crate::index::outline;
use crate::shape::Shape;
use crate::solver::{Found, Op, State, Term};
use crate::words::rule_name;

const CODE: &str = "overlap";

/// The steps allowed for finding a better example than the first.
const DISAGREEMENT_STEPS: u64 = 80_000;

/// Two rules that are assumed to close one goal.
struct Clash<'s, 'p> {
    state: State<'s, 'p>,
    rules: [&'p Rule; 2],
    goal: Term,
    targets: [Term; 2],
}

pub(super) fn check(subject: &Subject) -> Vec<Diagnostic> {
    let mut warnings: Vec<Diagnostic> = Vec::new();
    for (place, later) in subject.system.rules.iter().enumerate() {
        if subject.allows(later, CODE) {
            continue;
        }
        let Ok(rivals) = rivals(subject, place) else { break };
        let warning = rivals.into_iter().filter(|earlier| !subject.allows(earlier, CODE)).find_map(
            |earlier| {
                // In a variant, a new rule can stand before an inherited one.
                match (subject.is_own(earlier), subject.is_own(later)) {
                    (_, true) => compare(subject, [earlier, later]),
                    (true, false)
                        if warnings.iter().all(|w| w.primary.span != earlier.conclusion.span) =>
                    {
                        compare(subject, [later, earlier])
                    }
                    _ => None,
                }
            },
        );
        warnings.extend(warning);
    }
    warnings
}

/// The earlier rules whose conclusions may match a goal that this one's does.
pub(super) fn rivals<'p>(subject: &Subject<'_, 'p>, place: usize) -> Flow<Vec<&'p Rule>> {
    let rule = &*subject.system.rules[place];
    let candidates = subject.candidates(&outline(&Shape::of_goal(rule)))?;
    Ok(candidates.into_iter().take_while(|other| !std::ptr::eq(*other, rule)).collect())
}

/// The warning, which is about the second rule, if the two overlap.
fn compare<'p>(subject: &Subject<'_, 'p>, rules: [&'p Rule; 2]) -> Option<Diagnostic> {
    let (mut state, goal) = subject.any_goal(TEXTBOOK);
    let targets = [state.close(rules[0], goal).ok()?, state.close(rules[1], goal).ok()?];
    if state.is_impossible() {
        return None;
    }
    let clash = Clash { state, rules, goal, targets };
    let wanted = [goal, targets[0], targets[1]];
    let example = match clash.state.witness(&wanted) {
        Found::Example(found) => clash.example(subject, &clash.disagreement().unwrap_or(found)),
        // Rules that have small examples apart and none together are taken to be disjoint.
        Found::Nothing if rules.iter().all(|rule| has_example(subject, rule)) => return None,
        Found::Likely | Found::Nothing | Found::Undecided => None,
    };
    (example.is_some() || subject.has_budget()).then(|| clash.warning(subject, example))
}

fn has_example<'p>(subject: &Subject<'_, 'p>, rule: &'p Rule) -> bool {
    let (mut state, goal) = subject.any_goal(TEXTBOOK);
    state.close(rule, goal).is_ok()
        && matches!(state.witness(&[]), Found::Example(_) | Found::Likely)
}

impl<'s, 'p> Clash<'s, 'p> {
    /// An example on which the results differ, which shows the fault best.
    fn disagreement(&self) -> Option<State<'s, 'p>> {
        let mut state = self.state.fork().ok()?;
        state.assume(Op::Primitive(Primitive::Equal), &self.targets, false);
        if state.is_impossible() {
            return None;
        }
        let wanted = [self.goal, self.targets[0], self.targets[1]];
        match state.solver.budget.within(DISAGREEMENT_STEPS, || state.witness(&wanted)) {
            Found::Example(found) => Some(found),
            Found::Likely | Found::Nothing | Found::Undecided => None,
        }
    }

    /// The goal, and a sentence on what each rule makes of it.
    fn example(&self, subject: &Subject, found: &State) -> Option<(String, Option<String>)> {
        let goal = found.example_goal(subject.system, self.goal)?;
        let [other, own] = self.rules.map(rule_name);
        let results = match self.targets.map(|target| found.example_target(subject.system, target))
        {
            [Some(first), Some(second)] if first == second => Some(format!("both give `{first}`")),
            [Some(first), Some(second)] => {
                Some(format!("{other} gives `{first}` and {own} gives `{second}`"))
            }
            _ => None,
        };
        Some((goal, results))
    }

    fn warning(&self, subject: &Subject, example: Option<(String, Option<String>)>) -> Diagnostic {
        let [other, own] = self.rules.map(rule_name);
        let (message, results) = match example {
            Some((goal, results)) => (format!("{other} and {own} both apply to `{goal}`"), results),
            None => {
                let goal = self.state.sketch_goal(subject.system, self.goal);
                (format!("{other} and {own} may both apply to `{goal}`"), None)
            }
        };
        Diagnostic::warning(CODE, self.rules[1].conclusion.span, message)
            .label(results.unwrap_or_default())
            .help(format!(
                "tell them apart by a pattern or a condition; if the choice is intended, write \
                 `@allow {CODE}` before this rule or at the end of the system's header"
            ))
    }
}
