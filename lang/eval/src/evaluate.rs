//! `evaluate`: the first rule that closes, and search when there is none.

use derivant_base::Halt;
use derivant_core::{Derivation, Goal, Id, Outcome};

use crate::Machine;
use crate::compile::Mode;
use crate::derivation::{Observer, Plan, Site, Tour};
use crate::search::{Proofs, Search};
use crate::vm::{Ending, Entry};

/// A run that stops within this much fuel is made again with care, in case a goal had recurred.
const SHORT_RUN: u64 = 200_000;

pub struct Evaluation {
    pub outcome: Outcome,
    pub derivation: Derivation,
    /// How many goals it opened.
    pub goals: u64,
    /// Whether the rules in order found nothing, and search did.
    pub by_search: bool,
}

/// What came of falling back to search.
pub(crate) enum Fallback {
    Found(Proofs),
    Outcome(Outcome),
}

impl Machine {
    /// `deterministic` is asked about the goal's system only if the rules in order find nothing.
    pub fn evaluate(&mut self, goal: &Goal, deterministic: &dyn Fn(Id) -> bool) -> Evaluation {
        let mut tour = Tour::new(self, goal, Plan { may_skip: true, ..Plan::default() });
        let (outcome, goals) = (tour.outcome.clone(), tour.machine.fuel.goals);
        match tour.machine.fall_back(goal, outcome, deterministic) {
            Fallback::Outcome(outcome) => {
                Evaluation { outcome, derivation: tour.tree(Site::ROOT), goals, by_search: false }
            }
            Fallback::Found(proofs) => Evaluation {
                outcome: proofs.outcome(),
                goals: goals + self.fuel.goals,
                derivation: proofs.derivation(self, 0),
                by_search: true,
            },
        }
    }

    /// As [`Machine::evaluate`], without the tree.
    pub fn outcome(&mut self, goal: &Goal, deterministic: &dyn Fn(Id) -> bool) -> Outcome {
        let outcome = self.first_outcome(goal);
        match self.fall_back(goal, outcome, deterministic) {
            Fallback::Outcome(outcome) => outcome,
            Fallback::Found(proofs) => proofs.outcome(),
        }
    }

    /// The tree of a goal that no rule closes, with the reasons.
    pub fn why_stuck(&mut self, goal: &Goal) -> Derivation {
        Tour::new(self, goal, Plan { may_skip: true, ..Plan::default() }).tree(Site::ROOT)
    }

    /// What the rules give in order, with no search.
    pub(crate) fn first_outcome(&mut self, goal: &Goal) -> Outcome {
        let (ending, observer) = self.run_traced(goal, &mut Plan::default());
        self.outcome_of(goal, ending, observer.diverges())
    }

    pub(crate) fn fall_back(
        &mut self,
        goal: &Goal,
        outcome: Outcome,
        deterministic: &dyn Fn(Id) -> bool,
    ) -> Fallback {
        let fuel = self.limits().fuel;
        let fuel = match outcome {
            Outcome::Blocked | Outcome::Diverges => fuel,
            // Search costs far more for each goal, and most such runs never end however they go.
            Outcome::Unfinished(Some(Halt::Fuel | Halt::Depth)) => {
                (fuel / 100).max(fuel.min(100_000))
            }
            Outcome::Complete(_) | Outcome::Unfinished(_) => return Fallback::Outcome(outcome),
        };
        if deterministic(goal.system) {
            return Fallback::Outcome(outcome);
        }
        self.refuel(fuel);
        let proofs = Search::for_goal(self, goal, &|_| true);
        match (proofs.len(), proofs.halt, outcome) {
            (1.., ..) => Fallback::Found(proofs),
            (_, Some(halt @ Halt::Interrupted), _)
            | (_, Some(halt), Outcome::Blocked | Outcome::Diverges) => {
                Fallback::Outcome(Outcome::Unfinished(Some(halt)))
            }
            (.., outcome) => Fallback::Outcome(outcome),
        }
    }

    /// Evaluates a goal as the plan says, which is made careful if it has to be.
    pub(crate) fn run_traced(&mut self, goal: &Goal, plan: &mut Plan) -> (Ending, Observer) {
        let (unit, convention) = self.library.system(goal.system, Mode::First);
        plan.identity = self.identity(goal);
        self.vm.settings.identity = plan.identity;
        loop {
            let mut observer = Observer::new(plan);
            let is_watched = plan.is_careful || plan.records || plan.probe.is_some();
            let watcher = is_watched.then_some(&mut observer);
            let ending = self.begin().run(Entry::Unit(unit), convention.spread(goal), watcher);
            observer.finish();
            let may_have_recurred = match ending {
                Ending::Loops => true,
                Ending::Stopped if plan.probe.is_some() => false,
                Ending::Stopped | Ending::Halted(Halt::Fuel | Halt::Depth) => {
                    self.spent() <= SHORT_RUN
                }
                _ => false,
            };
            if plan.is_careful || !may_have_recurred {
                return (ending, observer);
            }
            plan.is_careful = true;
        }
    }

    /// Reads the outcome of the run that has just ended.
    pub(crate) fn outcome_of(&mut self, goal: &Goal, ending: Ending, diverges: bool) -> Outcome {
        let (_, convention) = self.library.system(goal.system, Mode::First);
        match ending {
            Ending::Returned => Outcome::Complete(convention.target(&self.vm.results)),
            Ending::Halted(halt) => Outcome::Unfinished(Some(halt)),
            Ending::Stopped => Outcome::Unfinished(None),
            Ending::Failed | Ending::Loops | Ending::Deferred if diverges => Outcome::Diverges,
            Ending::Failed | Ending::Loops | Ending::Deferred => Outcome::Blocked,
        }
    }
}
