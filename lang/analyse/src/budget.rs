//! Bounds the work of every analysis, in steps, so that answers do not depend on the machine.

use std::cell::Cell;

use derivant_base::{Halt, watch};

/// Why a line of reasoning ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// What was assumed cannot all hold.
    Contradiction,
    /// A search met a case that ends it.
    Met,
    /// The budget ran out, or the cell was stopped.
    Exhausted,
}

pub type Flow<T = ()> = Result<T, Stop>;

const STEPS_BETWEEN_POLLS: u64 = 512;

pub struct Budget {
    spent: Cell<u64>,
    limit: Cell<u64>,
    halt: Cell<Option<Halt>>,
}

impl Budget {
    pub fn new() -> Budget {
        Budget { spent: Cell::new(0), limit: Cell::new(u64::MAX), halt: Cell::new(None) }
    }

    pub fn spend(&self, steps: usize) -> Flow {
        let before = self.spent.get();
        let after = before.saturating_add(steps as u64);
        self.spent.set(after);
        if before / STEPS_BETWEEN_POLLS != after / STEPS_BETWEEN_POLLS
            && let Err(halt) = watch::poll()
        {
            self.halt.set(Some(halt));
        }
        if after > self.limit.get() || self.halt.get().is_some() {
            return Err(Stop::Exhausted);
        }
        Ok(())
    }

    /// Does work that may spend `steps`, or what is left of the enclosing allowance.
    pub fn within<T>(&self, steps: u64, work: impl FnOnce() -> T) -> T {
        let outer = self.limit.get();
        self.limit.set(outer.min(self.spent.get().saturating_add(steps)));
        let result = work();
        self.limit.set(outer);
        result
    }

    /// Does work whose result is kept for everyone, and so is not charged to whoever asked first.
    pub fn apart<T>(&self, steps: u64, work: impl FnOnce() -> T) -> T {
        let (spent, limit) = (self.spent.get(), self.limit.get());
        self.limit.set(spent.saturating_add(steps));
        let result = work();
        self.spent.set(spent);
        self.limit.set(limit);
        result
    }

    /// Fails if the watch has stopped the work, whose results then mean nothing.
    pub fn halt(&self) -> Result<(), Halt> {
        self.halt.get().map_or(Ok(()), Err)
    }
}
