//! Replays one rule at a recorded goal.

use std::mem::swap;
use std::rc::Rc;

use derivant_base::{Halt, deep, watch};
use derivant_core::{
    Cause, Expr, Failure, FailureKind, Goal, GoalState, Id, Outcome, Pattern, Place, Premise, Rule,
    System, Target, Transition, Value,
};
use rustc_hash::FxHashMap;

use super::recorder::Status;
use super::replay::Replay;
use crate::compile::{Term, wants_labels};
use crate::parts::Keep;
use crate::tree::Draft;
use crate::{Bindings, Stop};

/// One rule, tried as far as it went.
#[derive(Clone)]
pub(super) struct Attempt {
    pub rule: Rc<Rule>,
    pub index: usize,
    pub bindings: Bindings,
    pub children: Vec<usize>,
}

/// Why an attempt goes no further.
#[derive(Clone)]
pub(super) enum Setback {
    Rejected(Cause),
    /// The recording ends here, with the premise done or not.
    Pending {
        is_done: bool,
    },
    Halted,
}

impl From<Stop> for Setback {
    fn from(stop: Stop) -> Setback {
        match stop {
            Stop::Undefined(failure) => Setback::Rejected(Cause::Undefined(failure)),
            Stop::Halted(_) => Setback::Halted,
        }
    }
}

impl From<Halt> for Setback {
    fn from(_: Halt) -> Setback {
        Setback::Halted
    }
}

type Progress = Result<(), (Place, Setback)>;

/// The steps that a `-->*` premise has taken.
#[derive(Clone)]
struct Sequence {
    start: Goal,
    steps: Vec<usize>,
    has_labels: bool,
    labels: Vec<Value>,
    reached: Target,
    /// Whether it ends at `reached`, rather than in a goal that did not close.
    is_closed: bool,
    /// How many steps come before the first that was not recorded.
    gap: Option<usize>,
}

impl Replay<'_> {
    pub fn attempt(&mut self, system: &System, attempt: &mut Attempt) -> Progress {
        let progress = self.go_on(0, system, attempt);
        let may_hold_calls = match &progress {
            Ok(()) => true,
            Err((_, Setback::Rejected(Cause::Undefined(Failure { kind, .. })))) => {
                matches!(kind, FailureKind::Blocked)
            }
            Err((_, Setback::Pending { .. })) => {
                attempt.children.last().is_none_or(|child| self.has_closed(*child))
            }
            Err(_) => false,
        };
        if may_hold_calls {
            self.adopt_calls(system, self.record.children.len(), attempt);
        }
        progress
    }

    /// The goals that an evaluator's expressions opened are children too, with no premise.
    fn adopt_calls(&self, system: &System, until: usize, attempt: &mut Attempt) {
        if system.is_derived {
            attempt.children.extend(&self.record.children[self.used..until]);
        }
    }

    /// Goes through the premises from `first`, and then the conclusion.
    fn go_on(&mut self, first: usize, system: &System, attempt: &mut Attempt) -> Progress {
        let rule = Rc::clone(&attempt.rule);
        for (number, premise) in rule.premises.iter().enumerate().skip(first) {
            match premise {
                Premise::Steps(id, steps) => {
                    return deep(|| self.many_steps(number, *id, steps, system, attempt));
                }
                Premise::Transition(id, step) => {
                    self.transition(number, *id, step, system, attempt)
                }
                _ => self.side_condition(premise, attempt),
            }
            .map_err(|setback| (Place::Premise(number), setback))?;
        }
        self.conclude(system, attempt).map_err(|setback| (Place::Result, setback))
    }

    /// Computes the result only where it may be undefined, as it may have taken long.
    fn conclude(&mut self, system: &System, attempt: &Attempt) -> Result<(), Setback> {
        let is_in_doubt = match self.record.status {
            Status::Open if system.is_derived => return Err(Setback::Pending { is_done: false }),
            Status::Closed(_) => self.has_candidate(&self.record.goal, attempt.index + 1)?,
            Status::Open | Status::Failed => true,
        };
        if is_in_doubt {
            self.machine.conclusion_target(&attempt.rule, &attempt.bindings, Keep::Code)?;
        }
        Ok(())
    }

    fn side_condition(&mut self, premise: &Premise, attempt: &mut Attempt) -> Result<(), Setback> {
        self.machine.meet(premise, &mut attempt.bindings, Keep::Code)?.map_err(Setback::Rejected)
    }

    fn transition(
        &mut self,
        number: usize,
        id: Id,
        premise: &Transition<Expr, Pattern>,
        system: &System,
        attempt: &mut Attempt,
    ) -> Result<(), Setback> {
        let call = self.machine.library.call_of(system.id, attempt.index, number);
        let goal = self.machine.left_side(id, premise, &attempt.bindings, Keep::Code)?;
        let target = self.answer(goal, call, system, attempt)?;
        let fits = self.machine.right_side(premise, &target, &mut attempt.bindings, Keep::Code)?;
        match (self.is_at_end(), fits) {
            (true, is_done) => Err(Setback::Pending { is_done }),
            (false, true) => Ok(()),
            (false, false) => Err(Setback::Rejected(Cause::Mismatch(target))),
        }
    }

    /// A `-->*` premise, with the rest of the rule: it takes a step whenever that fails.
    fn many_steps(
        &mut self,
        number: usize,
        id: Id,
        premise: &Transition<Expr, Pattern>,
        system: &System,
        attempt: &mut Attempt,
    ) -> Progress {
        let here = |setback: Setback| (Place::Premise(number), setback);
        let start = self.machine.left_side(id, premise, &attempt.bindings, Keep::Code);
        let start = start.map_err(|stop| here(stop.into()))?;
        let reached = Target { action: None, value: start.input.clone(), is_terminal: false };
        let mut sequence = Sequence {
            start,
            steps: Vec::new(),
            labels: Vec::new(),
            reached,
            is_closed: true,
            gap: None,
            has_labels: wants_labels(premise),
        };
        let (position, mut seen) = (attempt.children.len(), FxHashMap::default());
        let (shared, mut blamed) = (self.shared.len(), None);
        let mut progress = loop {
            let progress = self.stop_here(number, premise, &mut sequence, system, attempt);
            self.shared.truncate(shared);
            if !matches!(progress, Err((_, Setback::Rejected(_)))) || sequence.reached.is_terminal {
                break progress;
            }
            if blamed.is_none()
                && attempt.children[position..].last().is_some_and(|it| self.leads(*it))
            {
                blamed = Some((progress.clone(), sequence.clone(), attempt.clone()));
            }
            let later = attempt.children.split_off(position);
            match self.take_step(&mut sequence, &mut seen, system, attempt) {
                Ok(true) => {}
                Ok(false) => {
                    attempt.children.extend(later);
                    break progress;
                }
                Err(setback) => {
                    sequence.is_closed = false;
                    break Err(here(setback));
                }
            }
        };
        if let (Some(earlier), Err((_, Setback::Rejected(_)))) = (blamed, &progress) {
            (progress, sequence, *attempt) = earlier;
        }
        let Sequence { start, mut steps, labels, mut reached, is_closed, gap, .. } = sequence;
        reached.action = wants_labels(premise).then(|| Value::list(labels));
        let mut draft = Draft::leaf(
            start,
            if is_closed { GoalState::Closed(reached) } else { GoalState::Open },
        );
        (draft.node.is_steps, draft.node.is_elided) = (true, gap.is_some());
        if let Some(gap) = gap {
            let unclosed = steps.pop_if(|_| !is_closed);
            steps.truncate(gap);
            steps.extend(unclosed);
        }
        draft.children = steps;
        attempt.children.insert(position, self.make(draft));
        progress
    }

    fn stop_here(
        &mut self,
        number: usize,
        premise: &Transition<Expr, Pattern>,
        sequence: &mut Sequence,
        system: &System,
        attempt: &mut Attempt,
    ) -> Progress {
        let here = |setback| (Place::Premise(number), setback);
        let reached = &mut sequence.reached;
        reached.action =
            wants_labels(premise).then(|| Value::list(sequence.labels.iter().cloned()));
        match self.machine.right_side(premise, reached, &mut attempt.bindings, Keep::Code) {
            Ok(true) => self.go_on(number + 1, system, attempt),
            Ok(false) => Err(here(Setback::Rejected(Cause::Mismatch(reached.clone())))),
            Err(halt) => Err(here(halt.into())),
        }
    }

    /// Says whether there was a step to take. `seen` gives the step from each configuration.
    fn take_step(
        &mut self,
        sequence: &mut Sequence,
        seen: &mut FxHashMap<Value, usize>,
        system: &System,
        attempt: &mut Attempt,
    ) -> Result<bool, Setback> {
        watch::poll()?;
        if let Some(next) = self.step_after_gap(sequence) {
            sequence.gap.get_or_insert(sequence.steps.len());
            // Labels that were dropped can only be found by taking the steps again.
            if !sequence.has_labels {
                sequence.reached.value = next;
            }
        }
        let goal = Goal { input: sequence.reached.value.clone(), ..sequence.start.clone() };
        if let Some(earlier) = seen.insert(goal.input.clone(), sequence.steps.len()) {
            let repeat = self.make(Draft::leaf(goal.clone(), GoalState::Repeated));
            sequence.steps.push(repeat);
            sequence.steps[earlier] = repeat;
            return Err(Setback::Rejected(Cause::Repeats(goal)));
        }
        swap(&mut attempt.children, &mut sequence.steps);
        let before = attempt.children.len();
        let target = self.answer(goal.clone(), None, system, attempt);
        swap(&mut attempt.children, &mut sequence.steps);
        match target {
            Err(Setback::Rejected(Cause::Blocked(_))) if !self.has_candidate(&goal, 0)? => {
                sequence.steps.truncate(before);
                Ok(false)
            }
            _ => {
                sequence.reached = target?;
                sequence
                    .labels
                    .extend(sequence.reached.action.clone().filter(|_| sequence.has_labels));
                if self.is_at_end() { Err(Setback::Pending { is_done: false }) } else { Ok(true) }
            }
        }
    }

    /// Where the recorded steps start again, if the next were dropped.
    fn step_after_gap(&self, sequence: &Sequence) -> Option<Value> {
        let mut rest =
            self.record.children[self.used..].iter().map(|child| &self.records[*child]).peekable();
        rest.peek().filter(|record| record.follows_gap)?;
        Some(rest.find(|record| record.goal.system == sequence.start.system)?.goal.input.clone())
    }

    fn is_at_end(&self) -> bool {
        self.is_open() && self.used == self.record.children.len()
    }

    /// Finds how a premise's goal came out, and makes it a child.
    fn answer(
        &mut self,
        goal: Goal,
        call: Option<Term>,
        system: &System,
        attempt: &mut Attempt,
    ) -> Result<Target, Setback> {
        let (records, children) = (self.records, &self.record.children);
        let is_it = |child: &usize| records[*child].goal == goal;
        let shared = self.shared.iter().filter(|it| Some(it.0) == call).map(|it| it.1).find(is_it);
        let found = shared.or_else(|| {
            let position = self.used + children[self.used..].iter().position(is_it)?;
            self.adopt_calls(system, position, attempt);
            self.used = position + 1;
            self.shared.extend(call.map(|call| (call, children[position])));
            Some(children[position])
        });
        let recent = &children[self.used.saturating_sub(64)..self.used];
        let Some(child) = found.or_else(|| recent.iter().copied().rfind(is_it)) else {
            return self.answer_afresh(goal);
        };
        attempt.children.push(child);
        let record = &records[child];
        self.clock = self.clock.max(record.ended);
        match &record.status {
            Status::Closed(target) => Ok(target.clone()),
            Status::Open => Err(Setback::Pending { is_done: false }),
            Status::Failed if record.is_refused => Err(Setback::Rejected(Cause::Repeats(goal))),
            Status::Failed => Err(Setback::Rejected(Cause::Blocked(goal))),
        }
    }

    /// For a goal that was dropped from among too many siblings.
    fn answer_afresh(&mut self, goal: Goal) -> Result<Target, Setback> {
        if self.is_at_end() {
            return Err(Setback::Pending { is_done: false });
        }
        match self.machine.first_outcome(&goal) {
            Outcome::Complete(target) => Ok(target),
            Outcome::Blocked | Outcome::Diverges => Err(Setback::Rejected(Cause::Blocked(goal))),
            Outcome::Unfinished(_) => Err(Setback::Halted),
        }
    }

    fn make(&mut self, draft: Draft) -> usize {
        self.made.push(draft);
        self.records.len() + self.made.len() - 1
    }
}
