//! Notices, at almost no cost, that a run is going round in circles.
//!
//! A goal's evaluation depends on nothing but the goal, so one that recurs as its own ancestor
//! would recur for ever. It is therefore enough to look now and then, for spells that grow with
//! the run, comparing each goal with one ancestor (after Brent's cycle-finding algorithm). The
//! run is then made again with every ancestor kept, which finds the earliest repeat.

use derivant_core::{Identity, Value};

use crate::compile::UnitId;

const FIRST_SPELL: u64 = 64;

pub(super) struct Lookout {
    /// The amount of fuel spent at which the current or next spell starts.
    start: u64,
    /// Near a limit a last spell starts, which lasts to the end and so catches longer loops.
    is_last: bool,
    ancestor: Option<Ancestor>,
    identity: Identity,
}

struct Ancestor {
    unit: UnitId,
    arguments: Vec<Value>,
    depth: u64,
}

impl Lookout {
    pub fn new(spent: u64, identity: Identity) -> Lookout {
        Lookout { start: spent + FIRST_SPELL, is_last: false, ancestor: None, identity }
    }

    /// How much fuel may be spent before the lookout must see each goal and call.
    pub fn rest(&mut self, spent: u64, is_near_limit: bool) -> u64 {
        if is_near_limit && !self.is_last {
            (self.is_last, self.ancestor) = (true, None);
        }
        if self.is_last {
            return 0;
        }
        if spent >= self.start + (self.start / 64).max(FIRST_SPELL / 2) {
            (self.start, self.ancestor) = (spent.saturating_mul(4), None);
        }
        self.start.saturating_sub(spent)
    }

    /// Notes that a frame starts at this depth, which may show that the ancestor has ended.
    pub fn pass(&mut self, depth: u64, is_tail: bool) {
        self.ancestor.take_if(|ancestor| depth + u64::from(is_tail) <= ancestor.depth);
    }

    pub fn sees_repeat(
        &mut self,
        spent: u64,
        unit: UnitId,
        arguments: &[Value],
        depth: u64,
    ) -> bool {
        match &self.ancestor {
            Some(it) => return it.unit == unit && self.identity.all_same(&it.arguments, arguments),
            None if self.is_last || spent >= self.start => {
                self.ancestor = Some(Ancestor { unit, arguments: arguments.to_vec(), depth });
            }
            None => {}
        }
        false
    }
}
