//! Works out what the rules did at one recorded goal, by going through them again with the
//! recorded results of its premises.

use std::rc::Rc;

use derivant_base::Halt;
use derivant_core::{Cause, Goal, GoalState, Identity, Rejection, RulePart, System};

use super::attempt::{Attempt, Setback};
use super::observer::{Culprit, Impasse};
use super::recorder::{Record, Status};
use crate::Machine;
use crate::compile::Term;
use crate::tree::Draft;

/// What a replay tells besides the node.
#[derive(Default)]
pub(super) struct ReplayNotes {
    /// The rules that were given up, each with the step after which that happened.
    pub abandoned: Vec<(u64, Rejection)>,
    /// For a rule in progress, the first premise that remains.
    pub next_premise: Option<usize>,
}

pub(super) struct Replay<'a> {
    pub machine: &'a mut Machine,
    pub records: &'a [Record],
    pub culprit: Option<Culprit>,
    /// When the run took a configuration to repeat an earlier one.
    pub identity: Identity,
    /// Where to put nodes that have no record. Their numbers follow those of the records.
    pub made: &'a mut Vec<Draft>,
    pub record: &'a Record,
    /// How many of the record's children have been used, and the calls that those answer.
    pub used: usize,
    pub shared: Vec<(Term, usize)>,
    /// The last step that the replay has passed.
    pub clock: u64,
}

impl Replay<'_> {
    pub fn run(mut self) -> (Draft, ReplayNotes) {
        let record = self.record;
        let mut draft = Draft::leaf(record.goal.clone(), self.state());
        let mut story = ReplayNotes::default();
        let system = self.machine.program().system(record.goal.system).cloned();
        draft.node.is_elided = record.lacks_children();
        if self.is_derived() {
            self.give_children();
        }
        let is_new = self.is_open() && record.children.is_empty();
        if let Some(system) =
            system.filter(|_| !record.is_refused && !is_new && !draft.node.is_elided)
            && self.try_rules(&system, &mut draft, &mut story).is_err()
        {
            draft.children.clone_from(&record.children);
        }
        self.machine.vm.given.clear();
        let has_gap = |child: &usize| self.records.get(*child).is_some_and(|it| it.follows_gap);
        draft.node.is_elided |= draft.children.iter().any(has_gap);
        (draft, story)
    }

    /// Saves evaluating again the goals that an evaluator's expressions call.
    fn give_children(&mut self) {
        let ended = self.record.children.iter().filter_map(|child| {
            let Record { goal, status, .. } = &self.records[*child];
            match status {
                Status::Closed(target) => Some((goal.clone(), Some(target.clone()))),
                Status::Failed => Some((goal.clone(), None)),
                Status::Open => None,
            }
        });
        self.machine.vm.given.extend(ended);
    }

    pub fn is_derived(&self) -> bool {
        self.machine.program().system(self.record.goal.system).is_some_and(|it| it.is_derived())
    }

    pub fn is_open(&self) -> bool {
        matches!(self.record.status, Status::Open)
    }

    fn state(&self) -> GoalState {
        let record = self.record;
        let culprit = self.culprit.filter(|culprit| record.leads_to(culprit.spot));
        match (&record.status, culprit) {
            (Status::Closed(target), _) => GoalState::Closed(target.clone()),
            (Status::Open, _) => GoalState::Open,
            _ if record.is_refused => GoalState::Repeated,
            (_, Some(culprit)) if culprit.impasse == Impasse::Repeats(record.depth) => {
                GoalState::Repeated
            }
            (_, Some(culprit))
                if culprit.impasse.is_loop() || record.depth < culprit.spot.depth =>
            {
                GoalState::Open
            }
            _ => GoalState::Blocked,
        }
    }

    fn try_rules(
        &mut self,
        system: &System,
        draft: &mut Draft,
        story: &mut ReplayNotes,
    ) -> Result<(), Halt> {
        let mut failed = Vec::new();
        for (index, rule) in system.rules.iter().enumerate() {
            let Some(bindings) = self.machine.conclusion_bindings(rule, &self.record.goal)? else {
                continue;
            };
            let mut attempt =
                Attempt { rule: Rc::clone(rule), index, bindings, children: Vec::new() };
            let (at, cause) = match self.attempt(&mut attempt) {
                Err((at, Setback::Rejected(cause))) => (at, cause),
                Err((_, Setback::Halted)) => return Err(Halt::Interrupted),
                going => {
                    story.next_premise = going.err().map(|stop| match stop {
                        (RulePart::Premise(at), Setback::Pending { is_done }) => {
                            at + usize::from(is_done)
                        }
                        _ => rule.premises.len(),
                    });
                    draft.node.rejected = story.abandoned.iter().map(|it| it.1.clone()).collect();
                    adopt(draft, attempt);
                    return Ok(());
                }
            };
            let (rule, bindings) = (Rc::clone(rule), attempt.bindings.clone());
            story.abandoned.push((self.clock, Rejection { rule, bindings, at, cause }));
            failed.push(attempt);
        }
        let rejected = story.abandoned.iter().map(|(_, rejection)| rejection.clone()).collect();
        self.show_failure(system, draft, failed, rejected)
    }

    /// Shows the attempt that leads to the culprit, or else makes this the goal that is stuck.
    fn show_failure(
        &mut self,
        system: &System,
        draft: &mut Draft,
        mut attempts: Vec<Attempt>,
        mut rejected: Vec<Rejection>,
    ) -> Result<(), Halt> {
        let leading =
            attempts.iter().position(|it| it.children.last().is_some_and(|it| self.leads(*it)));
        if let Some(index) = leading
            && !self.merely_does_not_step(system, &attempts[index])?
        {
            rejected.remove(index);
            draft.node.rejected = rejected;
            adopt(draft, attempts.swap_remove(index));
            return Ok(());
        }
        if !matches!(self.record.status, Status::Failed) {
            return Ok(());
        }
        draft.node.state = GoalState::Blocked;
        for attempt in &mut attempts {
            attempt.children.retain(|child| self.has_closed(*child));
        }
        let furthest = attempts.into_iter().rev().max_by_key(|attempt| attempt.children.len());
        if let Some(attempt) = furthest.filter(|attempt| !attempt.children.is_empty()) {
            adopt(draft, attempt);
        }
        let mut tried = rejected.into_iter().peekable();
        let whole = self.record.goal.unmoved();
        for rule in &system.rules {
            let rejection = tried.next_if(|rejection| Rc::ptr_eq(&rejection.rule, rule));
            draft.node.rejected.push(rejection.unwrap_or_else(|| Rejection {
                rule: Rc::clone(rule),
                bindings: vec![None; rule.vars.len()],
                at: RulePart::Pattern,
                cause: Cause::Mismatch(whole.clone()),
            }));
        }
        Ok(())
    }

    pub fn has_closed(&self, child: usize) -> bool {
        match self.records.get(child) {
            Some(record) => matches!(record.status, Status::Closed(_)),
            None => {
                matches!(self.made[child - self.records.len()].node.state, GoalState::Closed(_))
            }
        }
    }

    /// Whether the way to the culprit goes through a child.
    pub fn leads(&self, child: usize) -> bool {
        let Some(culprit) = self.culprit.filter(|it| self.record.leads_to(it.spot)) else {
            return false;
        };
        let Some(record) = self.records.get(child) else {
            let made = &self.made[child - self.records.len()];
            let is_repeat = matches!(made.node.state, GoalState::Repeated);
            return is_repeat && culprit.impasse == Impasse::Circles
                || made.children.last().is_some_and(|last| self.leads(*last));
        };
        record.leads_to(culprit.spot)
    }

    /// A part that no small-step rule matches, such as a value, is not what is wrong.
    fn merely_does_not_step(&mut self, system: &System, attempt: &Attempt) -> Result<bool, Halt> {
        let child = attempt.children.last().and_then(|child| self.records.get(*child));
        let Some(child) = child.filter(|it| system.is_small_step() && it.goal.system == system.id)
        else {
            return Ok(false);
        };
        Ok(!self.has_candidate(&child.goal, 0)?)
    }

    /// Whether the conclusion of some rule, from the one with this index on, matches a goal.
    pub fn has_candidate(&mut self, goal: &Goal, first: usize) -> Result<bool, Halt> {
        let system = self.machine.program().system(goal.system).cloned();
        for rule in system.iter().flat_map(|system| &system.rules[first..]) {
            if self.machine.conclusion_bindings(rule, goal)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

fn adopt(draft: &mut Draft, attempt: Attempt) {
    (draft.node.rule, draft.node.bindings) = (Some(attempt.rule), attempt.bindings);
    draft.children = attempt.children;
}
