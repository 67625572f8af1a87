//! The analyses of a system's rules.

mod capture;
mod compositional;
mod determinism;
mod missing;
mod overlap;
mod unused;

use derivant_base::Span;
use derivant_core::{Final, Rule, System};
use rustc_hash::FxHashSet;

pub use determinism::is_deterministic;

use crate::budget::Flow;
use crate::index::Outline;
use crate::problem::Problem;
use crate::solver::{Assumptions, Solver, State, Term};
use crate::{allows, types};

/// The steps allowed for one analysis of a system, and for each of its rules.
const STEPS: u64 = 2_000_000;
const STEPS_PER_RULE: u64 = 2_000;

/// How a textbook reads rules. Taking each premise to have one result also puts the blame for
/// nondeterminism on the rules that cause it, and not on all that use them.
const TEXTBOOK: Assumptions =
    Assumptions { unique_results: true, finite_maps: true, opaque_calls: false };

/// A system under analysis.
struct Subject<'s, 'p> {
    solver: &'s Solver<'p>,
    system: &'p System,
    /// Where the rules that it shares with its parent are written.
    inherited: FxHashSet<Span>,
}

pub fn warnings<'p>(solver: &Solver<'p>, system: &'p System) -> Vec<Problem<'p>> {
    let subject = Subject::new(solver, system);
    let analyses =
        [missing::check, overlap::check, compositional::check, unused::check, capture::check];
    analyses.iter().flat_map(|check| subject.within_budget(|| check(&subject))).collect()
}

/// Where the rules that a variant takes from its parent are written.
pub fn inherited(solver: &Solver, system: &System) -> FxHashSet<Span> {
    let parent = system.parent.and_then(|parent| solver.program.system(parent));
    parent.iter().flat_map(|parent| &parent.rules).map(|rule| rule.about.span).collect()
}

impl<'s, 'p> Subject<'s, 'p> {
    fn new(solver: &'s Solver<'p>, system: &'p System) -> Subject<'s, 'p> {
        Subject { solver, system, inherited: inherited(solver, system) }
    }

    fn within_budget<T>(&self, work: impl FnOnce() -> T) -> T {
        self.solver.budget.within(STEPS + STEPS_PER_RULE * self.system.rules.len() as u64, work)
    }

    fn has_budget(&self) -> bool {
        self.solver.budget.spend(1).is_ok()
    }

    /// A state that holds nothing but an unknown goal.
    fn any_goal(&self, assumptions: Assumptions) -> (State<'s, 'p>, Term) {
        let mut state = State::new(self.solver, assumptions);
        let goal = state.any(&types::of_goal(self.system));
        (state, goal)
    }

    /// The rules whose conclusions may match such goals, in order.
    fn candidates(&self, goals: &Outline) -> Flow<Vec<&'p Rule>> {
        let places =
            self.solver.index(self.system).candidates(goals, usize::MAX, &self.solver.budget)?;
        Ok(places.into_iter().map(|place| &*self.system.rules[place]).collect())
    }

    fn finals(&self) -> &'p [Final] {
        &self.system.finals
    }

    fn is_own(&self, rule: &Rule) -> bool {
        !self.inherited.contains(&rule.about.span)
    }

    fn allows(&self, rule: &Rule, code: &str) -> bool {
        allows(&self.system.about, code) || allows(&rule.about, code)
    }

    /// The rules about which a warning with this code is wanted.
    fn rules_to_check(&self, code: &'static str) -> impl Iterator<Item = &'p Rule> {
        let rules = self.system.rules.iter().map(|rule| &**rule);
        rules.filter(move |rule| self.is_own(rule) && !self.allows(rule, code))
    }
}
