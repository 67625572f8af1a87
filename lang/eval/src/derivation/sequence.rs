//! Replays a `-->*` premise.

use std::mem::swap;

use derivant_base::{Halt, watch};
use derivant_core::{Cause, Goal, GoalState, Identified, RulePart, Subgoal, Target, Value};
use rustc_hash::FxHashMap;

use super::attempt::{Attempt, Progress, Setback};
use super::replay::Replay;
use crate::labels::Labels;
use crate::tree::Draft;

/// The steps that a `-->*` premise has taken.
#[derive(Clone)]
struct Sequence<'p> {
    premise: &'p Subgoal,
    /// What it asks of the labels. They are listed only if it asks something.
    wanted: Option<&'p Labels<'p>>,
    start: Goal,
    steps: Vec<usize>,
    labels: Vec<Value>,
    /// How many steps it must have, if the labels fix that.
    length: Option<usize>,
    reached: Target,
    /// Whether it ends at `reached`, rather than in a goal that did not close.
    is_closed: bool,
    /// How many steps come before the first that was not recorded.
    gap: Option<usize>,
}

impl Replay<'_> {
    /// A `-->*` premise, with the rest of the rule: it takes a step whenever that fails.
    pub fn many_steps(
        &mut self,
        number: usize,
        premise: &Subgoal,
        attempt: &mut Attempt,
    ) -> Progress {
        let here = |setback: Setback| (RulePart::Premise(number), setback);
        let start = self.machine.goal_of(&premise.subject, &attempt.bindings);
        let start = start.map_err(|stop| here(stop.into()))?;
        let wanted = Labels::of(premise);
        let tested = wanted.as_ref().filter(|it| it.are_tested(&attempt.rule, number));
        let length = wanted.as_ref().map(|it| self.length(it, attempt));
        let mut sequence = Sequence {
            premise,
            wanted: wanted.as_ref(),
            reached: start.unmoved(),
            start,
            steps: Vec::new(),
            labels: Vec::new(),
            length: length.transpose().map_err(here)?.flatten(),
            is_closed: true,
            gap: None,
        };
        let (position, mut seen) = (attempt.children.len(), FxHashMap::default());
        let (shared, mut blamed) = (self.shared.len(), None);
        let mut progress = loop {
            let mismatch = || Setback::Rejected(Cause::Mismatch(sequence.reached.clone()));
            let progress = match self.suits(&sequence, attempt) {
                Ok(true) => self.go_on(number + 1, attempt),
                Ok(false) => Err(here(mismatch())),
                Err(halt) => Err(here(halt.into())),
            };
            self.shared.truncate(shared);
            if !matches!(progress, Err((_, Setback::Rejected(_)))) || sequence.reached.is_terminal {
                break progress;
            }
            if blamed.is_none()
                && attempt.children[position..].last().is_some_and(|it| self.leads(*it))
            {
                blamed = Some((progress.clone(), sequence.clone(), attempt.clone()));
            }
            let forgets = tested.is_some_and(|it| {
                sequence.length.is_some() || self.could_stop(it, &sequence, attempt)
            });
            let later = attempt.children.split_off(position);
            match self.take_step(&mut sequence, &mut seen, attempt) {
                Ok(true) if forgets => seen.clear(),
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
        reached.action = wanted.is_some().then(|| Value::list(labels));
        if let Err((RulePart::Premise(at), Setback::Rejected(Cause::Mismatch(found)))) =
            &mut progress
            && *at == number
        {
            found.action.clone_from(&reached.action);
        }
        let state = if is_closed { GoalState::Closed(reached) } else { GoalState::Open };
        let mut draft = Draft::leaf(start, state);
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

    /// Matches the sequence so far. The labels are listed only if all else suits.
    fn suits(&mut self, sequence: &Sequence, attempt: &mut Attempt) -> Result<bool, Halt> {
        let mut fits = |action| {
            let end = Target { action, ..sequence.reached.clone() };
            self.machine.right_side(sequence.premise, &end, &mut attempt.bindings)
        };
        let Some(wanted) = sequence.wanted else { return fits(None) };
        Ok(sequence.length.is_none_or(|length| length == sequence.labels.len())
            && (!wanted.come_last || fits(None)?)
            && fits(Some(Value::list(sequence.labels.iter().cloned())))?)
    }

    fn length(&mut self, labels: &Labels, attempt: &Attempt) -> Result<Option<usize>, Setback> {
        let Some(rest) = labels.known_rest() else { return Ok(None) };
        let rest = self.machine.value_of(&rest, &attempt.bindings)?;
        Ok(rest.as_list().map(|rest| labels.first.len() + rest.count()))
    }

    /// Whether other labels might have let the premise stop where the sequence is.
    fn could_stop(&mut self, labels: &Labels, sequence: &Sequence, attempt: &mut Attempt) -> bool {
        let end = Target { action: None, ..sequence.reached.clone() };
        let mut fits = || self.machine.right_side(sequence.premise, &end, &mut attempt.bindings);
        !sequence.premise.outputs.is_terminal && (labels.stops().is_none() || fits() == Ok(true))
    }

    /// Says whether there was a step to take. `seen` gives the step from each configuration.
    fn take_step(
        &mut self,
        sequence: &mut Sequence,
        seen: &mut FxHashMap<Identified, usize>,
        attempt: &mut Attempt,
    ) -> Result<bool, Setback> {
        watch::poll()?;
        if sequence.length == Some(sequence.labels.len()) {
            return Ok(false);
        }
        if let Some(next) = self.step_after_gap(sequence) {
            sequence.gap.get_or_insert(sequence.steps.len());
            // Labels that were dropped can only be found by taking the steps again.
            if sequence.wanted.is_none() {
                sequence.reached.value = next;
            }
        }
        let goal = sequence.start.at(sequence.reached.value.clone());
        if let Some(earlier) =
            seen.insert(self.identity.key(goal.configuration().clone()), sequence.steps.len())
        {
            let repeat = self.make(Draft::leaf(goal.clone(), GoalState::Repeated));
            sequence.steps.push(repeat);
            sequence.steps[earlier] = repeat;
            return Err(Setback::Rejected(Cause::Repeats(goal)));
        }
        swap(&mut attempt.children, &mut sequence.steps);
        let before = attempt.children.len();
        let target = self.answer(goal.clone(), None, attempt);
        swap(&mut attempt.children, &mut sequence.steps);
        match target {
            Err(Setback::Rejected(Cause::Blocked(_))) if !self.has_candidate(&goal, 0)? => {
                sequence.steps.truncate(before);
                Ok(false)
            }
            _ => {
                sequence.reached = target?;
                sequence.labels.extend(sequence.wanted.and(sequence.reached.action.clone()));
                if self.is_at_end() { Err(Setback::Pending { is_done: false }) } else { Ok(true) }
            }
        }
    }

    /// Where the recorded steps start again, if the next were dropped.
    fn step_after_gap(&self, sequence: &Sequence) -> Option<Value> {
        let rest = &self.record.children[self.used..];
        rest.first().filter(|next| self.records[**next].follows_gap)?;
        let mut goals = rest.iter().map(|child| &self.records[*child].goal);
        Some(goals.find(|goal| goal.system == sequence.start.system)?.configuration().clone())
    }
}
