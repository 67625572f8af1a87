//! Replays one rule at a recorded goal.

use std::rc::Rc;

use derivant_base::{Halt, deep};
use derivant_core::{Cause, Failure, FailureKind, Goal, Outcome, Rule, RulePart, Subgoal, Target};

use super::recorder::Status;
use super::replay::Replay;
use crate::compile::Term;
use crate::parts::Next;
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

pub(super) type Progress = Result<(), (RulePart, Setback)>;

impl Replay<'_> {
    pub fn attempt(&mut self, attempt: &mut Attempt) -> Progress {
        let progress = self.go_on(0, attempt);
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
            self.adopt_calls(self.record.children.len(), attempt);
        }
        progress
    }

    /// The goals that an evaluator's expressions opened are children too, with no premise.
    fn adopt_calls(&self, until: usize, attempt: &mut Attempt) {
        if self.is_derived() {
            attempt.children.extend(&self.record.children[self.used..until]);
        }
    }

    /// Goes through the premises from `place`, and then the conclusion.
    pub fn go_on(&mut self, mut place: usize, attempt: &mut Attempt) -> Progress {
        let rule = Rc::clone(&attempt.rule);
        loop {
            match self.machine.advance(&rule.premises, &mut place, &mut attempt.bindings) {
                Ok(Next::Subgoal(steps)) if steps.is_steps => {
                    return deep(|| self.many_steps(place, steps, attempt));
                }
                Ok(Next::Subgoal(step)) => self.transition(place, step, attempt),
                Ok(Next::Failed(cause)) => Err(Setback::Rejected(cause)),
                Ok(Next::Conclusion) => break,
                Err(halt) => Err(halt.into()),
            }
            .map_err(|setback| (RulePart::Premise(place), setback))?;
            place += 1;
        }
        self.conclude(attempt).map_err(|setback| (RulePart::Result, setback))
    }

    /// Computes the result only where it may be undefined, as it may have taken long.
    fn conclude(&mut self, attempt: &Attempt) -> Result<(), Setback> {
        let is_in_doubt = match self.record.status {
            Status::Open if self.is_derived() => return Err(Setback::Pending { is_done: false }),
            Status::Closed(_) => self.has_candidate(&self.record.goal, attempt.index + 1)?,
            Status::Open | Status::Failed => true,
        };
        if is_in_doubt {
            self.machine.conclusion_target(&attempt.rule, &attempt.bindings)?;
        }
        Ok(())
    }

    fn transition(
        &mut self,
        number: usize,
        premise: &Subgoal,
        attempt: &mut Attempt,
    ) -> Result<(), Setback> {
        let call = self.machine.library.call_of(self.record.goal.system, attempt.index, number);
        let goal = self.machine.goal_of(&premise.subject, &attempt.bindings)?;
        let target = self.answer(goal, call, attempt)?;
        let fits = self.machine.right_side(premise, &target, &mut attempt.bindings)?;
        match (self.is_at_end(), fits) {
            (true, is_done) => Err(Setback::Pending { is_done }),
            (false, true) => Ok(()),
            (false, false) => Err(Setback::Rejected(Cause::Mismatch(target))),
        }
    }

    pub fn is_at_end(&self) -> bool {
        self.is_open() && self.used == self.record.children.len()
    }

    /// Finds how a premise's goal came out, and makes it a child.
    pub fn answer(
        &mut self,
        goal: Goal,
        call: Option<Term>,
        attempt: &mut Attempt,
    ) -> Result<Target, Setback> {
        let (records, children) = (self.records, &self.record.children);
        let is_it = |child: &usize| records[*child].goal == goal;
        let shared = self.shared.iter().filter(|it| Some(it.0) == call).map(|it| it.1).find(is_it);
        let found = shared.or_else(|| {
            let position = self.used + children[self.used..].iter().position(is_it)?;
            self.adopt_calls(position, attempt);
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

    pub fn make(&mut self, draft: Draft) -> usize {
        self.made.push(draft);
        self.records.len() + self.made.len() - 1
    }
}
