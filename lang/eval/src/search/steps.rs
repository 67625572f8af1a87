//! The tables of `-->*` premises, whose answers grow a step at a time.

use std::rc::Rc;

use derivant_base::Halt;
use derivant_core::{PatternKind, Subgoal, Target, Value};

use super::agenda::combined;
use super::proofs::{Answer, Inquiry};
use super::wanted::Hints;
use super::{Bindings, Question, Search, Sequel};
use crate::labels::Labels;

/// What is known beforehand of the labels that a premise will take.
#[derive(PartialEq, Eq)]
pub(super) struct LabelWord {
    /// One for each of the first steps.
    first: Vec<Option<Value>>,
    /// Whether there are to be no more.
    is_whole: bool,
}

impl Search<'_> {
    pub(super) fn word(
        &mut self,
        premise: &Subgoal,
        hints: &Hints,
        bindings: &Bindings,
    ) -> Result<Option<Rc<LabelWord>>, Halt> {
        let Some(labels) = Labels::of(premise) else { return Ok(None) };
        let mut known = |pattern| self.machine.wanted(pattern, hints, bindings);
        let mut first: Vec<_> =
            labels.first.iter().copied().map(&mut known).collect::<Result<_, _>>()?;
        let is_named = matches!(labels.rest.kind, PatternKind::Bind(_));
        let rest =
            if is_named || labels.known_rest().is_some() { known(labels.rest)? } else { None };
        first.extend(rest.iter().filter_map(Value::as_list).flatten().cloned().map(Some));
        Ok(Some(Rc::new(LabelWord { first, is_whole: rest.is_some() })))
    }

    /// Waits for a step from the end of a new sequence, if it may be longer.
    pub(super) fn seek_step(&mut self, sequence: u32) -> Result<(), Halt> {
        let Answer { table, ref target, steps, size, .. } = self.proofs.answers[sequence as usize];
        let table = &self.proofs.tables[table as usize];
        let Inquiry::Steps(word) = &table.question.kind else { return Ok(()) };
        let is_full =
            word.as_ref().is_some_and(|it| it.is_whole && it.first.len() == steps as usize);
        if target.is_terminal || is_full {
            return Ok(());
        }
        let goal = table.question.goal.at(target.value.clone());
        let question = Question { goal, kind: Inquiry::Rules, wanted: None };
        self.wait(question, (table.depth + 1, table.base), size, Sequel::Extension(sequence))
    }

    /// A sequence of steps, and one more. Its labels are kept last first.
    pub(super) fn extend(&mut self, sequence: u32, step: u32) -> Result<(), Halt> {
        let [before, next] = [sequence, step].map(|it| &self.proofs.answers[it as usize]);
        let Answer { table, trail, steps, .. } = *before;
        if let Inquiry::Steps(Some(word)) = &self.proofs.tables[table as usize].question.kind
            && let Some(label @ Some(_)) = word.first.get(steps as usize)
            && *label != next.target.action
        {
            return Ok(());
        }
        let action = before.target.action.clone().map(|labels| match next.target.action.clone() {
            Some(label) => Value::cons(label, labels),
            None => labels,
        });
        let (target, size) =
            (Target { action, ..next.target.clone() }, combined(before.size, next.size));
        let trail = self.proofs.link(trail, step);
        self.add(Answer { table, target, rule: 0, trail, size, steps: steps + 1, time: 0 })
    }

    /// Whether a sequence is worth listing the labels of, which costs fuel for each.
    pub(super) fn may_suit(
        &mut self,
        premise: &Subgoal,
        sequence: u32,
        bindings: &mut Bindings,
    ) -> Result<bool, Halt> {
        let Answer { table, ref target, steps, .. } = self.proofs.answers[sequence as usize];
        let Inquiry::Steps(Some(word)) = &self.proofs.tables[table as usize].question.kind else {
            return Ok(true);
        };
        let end = Target { action: None, ..target.clone() };
        let may_suit = steps as usize >= word.first.len()
            && (Labels::of(premise).is_none_or(|labels| !labels.come_last)
                || self.machine.right_side(premise, &end, bindings)?);
        self.machine.fuel.calls += u64::from(steps) * u64::from(may_suit);
        Ok(may_suit)
    }
}
