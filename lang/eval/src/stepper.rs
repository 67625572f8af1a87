//! A derivation that grows one step at a time, and the focus on a part of it.
//!
//! Nothing of a run is kept but what is shown: every move evaluates the goal again, up to the step
//! that is wanted. That is why going back is as easy as going on.

use derivant_base::{Halt, Limits};
use derivant_core::{Derivation, Focus, Focused, Goal, Id, Outcome, Program, Resumption, Step};

use crate::Machine;
use crate::derivation::{Plan, Site, Tour, step_at};
use crate::evaluate::Fallback;
use crate::search::Proofs;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FocusError {
    /// The node at the first `depth` numbers of the path has only so many children.
    NoSuchChild {
        depth: usize,
        children: usize,
    },
    AtRoot,
    /// No goal is blocked or repeats.
    NotStuck,
    Halted(Halt),
}

enum FocusedAt {
    Path(Vec<usize>),
    Deep(Site),
}

pub struct Stepper {
    machine: Machine,
    goal: Goal,
    deterministic: Box<dyn Fn(Id) -> bool>,
    /// How to get to the current step.
    plan: Plan,
    position: FocusedAt,
    step: u64,
    outcome: Outcome,
    derivation: Derivation,
    newest: Step,
    resumption: Option<Resumption>,
    by_search: bool,
}

impl Stepper {
    /// At step 1, where the goal has just been opened.
    pub fn new(
        program: Program,
        limits: Limits,
        goal: Goal,
        deterministic: Box<dyn Fn(Id) -> bool>,
    ) -> Stepper {
        let mut stepper = Stepper::finished(program, limits, goal, deterministic);
        stepper.go_to(Some(1));
        stepper
    }

    /// To [`focus`](Stepper::focus) on what `evaluate` found. Until then it does no work.
    pub fn finished(
        program: Program,
        limits: Limits,
        goal: Goal,
        deterministic: Box<dyn Fn(Id) -> bool>,
    ) -> Stepper {
        Stepper {
            machine: Machine::new(program, limits),
            deterministic,
            plan: Plan { may_skip: true, ..Plan::default() },
            position: FocusedAt::Path(Vec::new()),
            step: 1,
            outcome: Outcome::Unfinished(None),
            derivation: Derivation::open(goal.clone()),
            newest: step_at(&Derivation::open(goal.clone()), 1),
            resumption: None,
            by_search: false,
            goal,
        }
    }

    pub fn next(&mut self, steps: u64) {
        self.go_to(Some(self.step.saturating_add(steps)));
    }

    pub fn back(&mut self, steps: u64) {
        self.go_to(Some(self.step.saturating_sub(steps).max(1)));
    }

    pub fn finish(&mut self) {
        self.go_to(None);
    }

    pub fn set_limits(&mut self, limits: Limits) {
        self.machine.set_limits(limits);
    }

    pub fn program(&self) -> &Program {
        self.machine.program()
    }

    pub fn goal(&self) -> &Goal {
        &self.goal
    }

    pub fn step(&self) -> u64 {
        self.step
    }

    pub fn outcome(&self) -> Outcome {
        self.outcome.clone()
    }

    pub fn derivation(&self) -> Derivation {
        self.derivation.clone()
    }

    pub fn newest(&self) -> Step {
        self.newest.clone()
    }

    /// Of the innermost rule in progress.
    pub fn resumption(&self) -> Option<Resumption> {
        self.resumption.clone()
    }

    /// Whether the rules in order found nothing, so that the last step was to search.
    pub fn by_search(&self) -> bool {
        self.by_search
    }

    fn go_to(&mut self, last_step: Option<u64>) {
        let is_careful = self.plan.is_careful;
        let plan = Plan { is_careful, is_numbered: true, last_step, ..Plan::default() };
        let mut tour = Tour::new(&mut self.machine, &self.goal, plan.clone());
        (self.step, self.position) = (tour.steps().max(1), FocusedAt::Path(Vec::new()));
        self.plan = Plan { is_careful: tour.plan.is_careful, ..plan };
        self.by_search = false;
        self.outcome =
            match tour.machine.fall_back(&self.goal, tour.outcome.clone(), &self.deterministic) {
                Fallback::Outcome(outcome) => outcome,
                Fallback::Found(_) if last_step == Some(self.step) => Outcome::Unfinished(None),
                Fallback::Found(proofs) => return self.show_search(&proofs),
            };
        self.derivation = tour.tree(Site::ROOT);
        (self.newest, self.resumption) = (tour.newest(), tour.resumption());
    }

    fn show_search(&mut self, proofs: &Proofs) {
        self.step += 1;
        self.derivation = proofs.derivation(&mut self.machine, 0);
        (self.derivation.opened, self.derivation.closed) = (Some(1), Some(self.step));
        self.newest = step_at(&self.derivation, self.step);
        (self.outcome, self.resumption, self.by_search) = (proofs.outcome(), None, true);
    }

    /// Shows the part of the derivation under one node, and remembers which that was.
    pub fn focus(&mut self, focus: &Focus) -> Result<Focused, FocusError> {
        let wanted = match (focus, &self.position) {
            (Focus::Blocked, _) => None,
            (Focus::Path(path), _) => Some(path.clone()),
            (Focus::Parent, FocusedAt::Path(path)) => {
                Some(path.split_last().ok_or(FocusError::AtRoot)?.1.to_vec())
            }
            (Focus::Parent, FocusedAt::Deep(_)) => None,
        };
        let plan = Plan { guide: (1, wanted.clone().unwrap_or_default()), ..self.plan.clone() };
        let mut tour = Tour::new(&mut self.machine, &self.goal, plan);
        self.plan.is_careful = tour.plan.is_careful;
        if let Outcome::Unfinished(Some(halt @ Halt::Interrupted)) = tour.outcome {
            return Err(FocusError::Halted(halt));
        }
        if (self.by_search || !self.plan.is_numbered)
            && let Fallback::Found(proofs) =
                tour.machine.fall_back(&self.goal, tour.outcome.clone(), &self.deterministic)
        {
            let path = wanted.ok_or(FocusError::NotStuck)?;
            let derivation = proofs.focus(&mut self.machine, &path)?;
            return Ok(self.settle(derivation, FocusedAt::Path(path)));
        }
        let (site, path) = match (wanted, focus, &self.position) {
            (Some(path), ..) => (tour.follow(&path)?, Some(path)),
            (None, Focus::Parent, FocusedAt::Deep(site)) => (tour.parent(*site)?, None),
            (None, ..) => tour.stuck()?,
        };
        let derivation = tour.tree(site);
        Ok(self.settle(derivation, path.map_or(FocusedAt::Deep(site), FocusedAt::Path)))
    }

    fn settle(&mut self, derivation: Derivation, position: FocusedAt) -> Focused {
        let (depth, path) = match &position {
            FocusedAt::Path(path) => (path.len() as u64, Some(path.clone())),
            FocusedAt::Deep(site) => (site.depth, None),
        };
        self.position = position;
        Focused { derivation, depth, path }
    }
}
