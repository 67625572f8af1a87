//! Finds the number of a state from its hash.
//!
//! A large graph spends most of its time here, waiting for memory. A general hash table reads
//! three places for each key; this one reads one, and can be asked to fetch that ahead of time.

use std::hint::black_box;

use crate::space::State;

const EMPTY: State = State::MAX;

/// Open addressing, at most half full.
pub(crate) struct Numbering {
    slots: Vec<(u32, State)>,
    len: usize,
}

impl Default for Numbering {
    fn default() -> Numbering {
        Numbering { slots: vec![(0, EMPTY); 64], len: 0 }
    }
}

impl Numbering {
    /// The slots in which a hash may be, in order.
    fn places(&self, hash: u32) -> impl Iterator<Item = usize> + use<> {
        let mask = self.slots.len() - 1;
        (hash as usize..).map(move |place| place & mask)
    }

    pub fn expect(&self, hash: u32) {
        black_box(self.slots[hash as usize & (self.slots.len() - 1)]);
    }

    pub fn find(&self, hash: u32, is_wanted: impl Fn(State) -> bool) -> Option<State> {
        let slots = self.places(hash).map(|place| self.slots[place]);
        let mut taken = slots.take_while(|(_, state)| *state != EMPTY);
        taken.find(|(other, state)| *other == hash && is_wanted(*state)).map(|(_, state)| state)
    }

    pub fn insert(&mut self, hash: u32, state: State) {
        self.len += 1;
        if 2 * self.len > self.slots.len() {
            let larger = vec![(0, EMPTY); 2 * self.slots.len()];
            let old = std::mem::replace(&mut self.slots, larger);
            old.into_iter().filter(|(_, state)| *state != EMPTY).for_each(|slot| self.put(slot));
        }
        self.put((hash, state));
    }

    fn put(&mut self, slot: (u32, State)) {
        if let Some(place) = self.places(slot.0).find(|place| self.slots[*place].1 == EMPTY) {
            self.slots[place] = slot;
        }
    }
}
