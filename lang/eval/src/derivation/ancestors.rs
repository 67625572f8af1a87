//! The goals that are open, indexed so that a repeat is found at once.

use derivant_core::{Identity, Value};

use crate::compile::UnitId;
use crate::index::{Index, hash_of};

#[derive(Default)]
pub(super) struct Ancestors {
    /// Each goal's unit, and where its arguments start.
    goals: Vec<(UnitId, usize)>,
    arguments: Vec<Value>,
    index: Index,
    identity: Identity,
}

impl Ancestors {
    pub fn new(identity: Identity) -> Ancestors {
        Ancestors { identity, ..Ancestors::default() }
    }

    /// Gives the depth of an ancestor that is equal to the new goal.
    pub fn push(&mut self, unit: UnitId, arguments: &[Value]) -> Option<u64> {
        let add = |hash, argument| hash_of((hash, self.identity.digest(argument)));
        let hash = arguments.iter().fold(hash_of(unit), add);
        let equal = self.index.find(hash, |depth| {
            let (other, start) = self.goals[depth];
            other == unit
                && self.identity.all_same(&self.arguments[start..][..arguments.len()], arguments)
        });
        self.goals.push((unit, self.arguments.len()));
        self.arguments.extend_from_slice(arguments);
        self.index.push(hash);
        equal.map(|depth| depth as u64)
    }

    pub fn pop(&mut self) {
        if let Some((_, start)) = self.goals.pop() {
            self.arguments.truncate(start);
            self.index.pop();
        }
    }
}
