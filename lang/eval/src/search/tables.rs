//! Finds the table of a question, and brings its answers to those who wait for them.

use derivant_base::Halt;
use derivant_core::{Target, Value};
use smallvec::SmallVec;

use super::agenda::{Rank, Task, combined};
use super::proofs::{Answer, Inquiry, Question, Table};
use super::{Search, Sequel, Wish};
use crate::index::hash_of;

/// It has one task at a time, however many answers it has yet to get, so the agenda stays small.
pub(super) struct Waiter {
    pub sequel: Sequel,
    table: u32,
    /// How many of the table's answers it has had.
    served: u32,
    /// The size of the derivation around its rule, and that of the premises before it.
    base: u32,
    size: u32,
    time: u32,
}

impl Search<'_> {
    pub(super) fn table(&mut self, question: Question, depth: u32, base: u32) -> Result<u32, Halt> {
        let (hash, tables) = (hash_of((&question.goal, &question.wanted)), &mut self.proofs.tables);
        if let Some(known) = self.tables.find(hash, |index| tables[index].question == question) {
            return Ok(known as u32);
        }
        if u64::from(depth) >= self.machine.limits().depth {
            return Err(Halt::Depth);
        }
        let (table, kind) = (tables.len() as u32, question.kind.clone());
        let value = question.goal.configuration().clone();
        self.tables.push(hash);
        let system = self.machine.program().system(question.goal.system).cloned();
        let (answers, idle) = (SmallVec::new(), SmallVec::new());
        tables.push(Table { question, system, depth, base, answers, idle });
        if let Inquiry::Steps(word) = kind {
            let target = Target { action: word.map(|_| Value::NIL), value, is_terminal: false };
            self.add(Answer { table, target, rule: 0, trail: None, size: 1, steps: 0, time: 0 })?;
        } else {
            let rank = Rank { size: base, times: (self.agenda.tick(), 0) };
            self.agenda.push(rank, Task::Start { table });
        }
        Ok(table)
    }

    /// `depth` is that of the question, and `base` and `size` are as in [`Waiter`].
    pub(super) fn wait(
        &mut self,
        question: Question,
        (depth, base): (u32, u32),
        size: u32,
        sequel: Sequel,
    ) -> Result<(), Halt> {
        let table = self.table(question, depth, base.saturating_add(size).saturating_add(1))?;
        let time = self.agenda.tick();
        self.waiters.push(Waiter { sequel, table, served: 0, base, size, time });
        self.schedule(self.waiters.len() as u32 - 1);
        Ok(())
    }

    fn schedule(&mut self, waiter: u32) {
        let Waiter { table, served, base, size, time, .. } = self.waiters[waiter as usize];
        let table = &mut self.proofs.tables[table as usize];
        let Some(&answer) = table.answers.get(served as usize) else {
            return table.idle.push(waiter);
        };
        let answer = &self.proofs.answers[answer as usize];
        let size = base.saturating_add(combined(size, answer.size));
        let times = (time.max(answer.time), time.min(answer.time));
        self.agenda.push(Rank { size, times }, Task::Next { waiter });
    }

    pub(super) fn next_answer(&mut self, waiter: u32) -> u32 {
        let Waiter { table, served, .. } = &mut self.waiters[waiter as usize];
        let answer = self.proofs.tables[*table as usize].answers[*served as usize];
        *served += 1;
        self.schedule(waiter);
        answer
    }

    pub(super) fn add(&mut self, new: Answer) -> Result<(), Halt> {
        let (identity, answers) = (self.identity, &mut self.proofs.answers);
        let table = &mut self.proofs.tables[new.table as usize];
        let hash = hash_of((new.table, identity.digest(&new.target.value), &new.target.action));
        let is_it = |index: usize| {
            let old = &answers[index];
            old.table == new.table && identity.same_target(&old.target, &new.target)
        };
        let is_wanted = table.question.wanted.as_ref().is_none_or(|it| *it == new.target.value);
        if !is_wanted || self.answers.find(hash, is_it).is_some() {
            return Ok(());
        }
        if let (0, Wish::Answers(is_enough)) = (new.table, &self.wish) {
            if table.answers.len() as u64 >= self.machine.limits().states {
                return Err(Halt::States);
            }
            self.is_satisfied |= is_enough(&new.target);
        }
        let answer = answers.len() as u32;
        table.answers.push(answer);
        self.answers.push(hash);
        answers.push(Answer { time: self.agenda.tick(), ..new });
        std::mem::take(&mut table.idle).into_iter().for_each(|waiter| self.schedule(waiter));
        self.seek_step(answer)
    }
}
