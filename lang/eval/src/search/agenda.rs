//! The order in which a search does its work: small derivations first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The most that a premise adds to the size of a larger one. A derivation that uses one result
/// twice at each level is then found as soon as its height allows, though its tree is huge.
const MOST_ADDED: u32 = 8;

/// The size of a rule's premises so far, with one more.
pub(super) fn combined(size: u32, more: u32) -> u32 {
    size.max(more).saturating_add(size.min(more).min(MOST_ADDED))
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Task {
    /// Try every rule of a table's system.
    Start {
        table: u32,
    },
    Rule {
        table: u32,
        rule: u32,
    },
    /// Give a waiter the first answer that it has not had.
    Next {
        waiter: u32,
    },
    Resume {
        waiter: u32,
        answer: u32,
    },
}

/// Lower goes first. Only so many tasks have each size, so every task has its turn.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Rank {
    /// The size of the derivation that the task is a part of, as far as that is known.
    pub size: u32,
    /// When the things that it needs came to be, the later first.
    pub times: (u32, u32),
}

#[derive(Default)]
pub(super) struct Agenda {
    tasks: BinaryHeap<Reverse<(Rank, Task)>>,
    clock: u32,
}

impl Agenda {
    pub fn tick(&mut self) -> u32 {
        self.clock = self.clock.saturating_add(1);
        self.clock
    }

    pub fn push(&mut self, rank: Rank, task: Task) {
        self.tasks.push(Reverse((rank, task)));
    }

    pub fn pop(&mut self) -> Option<Task> {
        self.tasks.pop().map(|Reverse((_, task))| task)
    }

    pub fn is_empty(&self) -> bool {
        self.tasks.is_empty()
    }

    pub fn growth(&self) -> usize {
        crate::index::growth::<(Rank, Task)>(self.tasks.len(), self.tasks.capacity())
    }
}
