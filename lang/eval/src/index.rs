//! A hash index over the entries of a vector that is kept elsewhere.
//!
//! It holds hashes and numbers only, so growing or dropping a huge one is quick.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

#[derive(Default)]
pub(crate) struct Index {
    newest: FxHashMap<u32, u32>,
    /// For each entry, its hash and the entry before it that has the same.
    entries: Vec<(u32, Option<u32>)>,
}

pub(crate) fn hash_of(key: impl Hash) -> u32 {
    FxBuildHasher.hash_one(key) as u32
}

/// The bytes that a vector of `T` is about to ask for, if it is nearly full.
pub(crate) fn growth<T>(len: usize, capacity: usize) -> usize {
    if len > capacity - capacity / 64 { 2 * capacity * size_of::<T>() } else { 0 }
}

impl Index {
    pub fn growth(&self) -> usize {
        // A hash table has up to twice as many slots as it says.
        2 * growth::<(u32, u32)>(self.newest.len(), self.newest.capacity())
            + growth::<(u32, Option<u32>)>(self.entries.len(), self.entries.capacity())
    }

    pub fn find(&self, hash: u32, is_wanted: impl Fn(usize) -> bool) -> Option<usize> {
        let earlier = |entry: &u32| self.entries[*entry as usize].1;
        let alike = std::iter::successors(self.newest.get(&hash).copied(), earlier);
        alike.map(|entry| entry as usize).find(|entry| is_wanted(*entry))
    }

    pub fn push(&mut self, hash: u32) {
        let earlier = self.newest.insert(hash, self.entries.len() as u32);
        self.entries.push((hash, earlier));
    }

    pub fn pop(&mut self) {
        match self.entries.pop() {
            Some((hash, Some(earlier))) => self.newest.insert(hash, earlier),
            Some((hash, None)) => self.newest.remove(&hash),
            None => None,
        };
    }
}
