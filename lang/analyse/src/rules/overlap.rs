//! `overlap`: two rules that can both close on one goal.

use derivant_core::{Primitive, Rule};

use super::{Subject, TEXTBOOK};
use crate::budget::Flow;
use crate::index::outline;
use crate::problem::{OVERLAP, Problem};
use crate::shape::Shape;
use crate::solver::{Found, Op, State, Term};

/// The steps allowed for finding a better example than the first.
const DISAGREEMENT_STEPS: u64 = 80_000;

/// Two rules that are assumed to close one goal.
struct Clash<'s, 'p> {
    state: State<'s, 'p>,
    rules: [&'p Rule; 2],
    goal: Term,
    targets: [Term; 2],
}

pub(super) fn check<'p>(subject: &Subject<'_, 'p>) -> Vec<Problem<'p>> {
    let (mut warnings, mut blamed) = (Vec::new(), Vec::new());
    for (place, later) in subject.system.rules.iter().enumerate() {
        if subject.allows(later, OVERLAP) {
            continue;
        }
        let Ok(rivals) = rivals(subject, place) else { break };
        let warning = rivals
            .into_iter()
            .filter(|earlier| !subject.allows(earlier, OVERLAP))
            .find_map(|earlier| {
                // In a variant, a new rule can stand before an inherited one.
                let rules = match (subject.is_own(earlier), subject.is_own(later)) {
                    (_, true) => [earlier, later],
                    (true, false) if !blamed.contains(&earlier.conclusion.span) => [later, earlier],
                    _ => return None,
                };
                compare(subject, rules).inspect(|_| blamed.push(rules[1].conclusion.span))
            });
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
fn compare<'p>(subject: &Subject<'_, 'p>, rules: [&'p Rule; 2]) -> Option<Problem<'p>> {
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
    let sketch = || clash.state.sketch_goal(subject.system, goal);
    example.or_else(|| subject.has_budget().then(|| Problem::MayOverlap { rules, goal: sketch() }))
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

    fn example(&self, subject: &Subject, found: &State) -> Option<Problem<'p>> {
        let goal = found.example_goal(subject.system, self.goal)?;
        let [first, second] = self.targets.map(|it| found.example_target(subject.system, it));
        Some(Problem::Overlap {
            rules: self.rules,
            goal,
            results: first.zip(second).map(Into::into),
        })
    }
}
