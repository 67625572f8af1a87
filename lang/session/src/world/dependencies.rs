use derivant_base::reachable;
use std::collections::BTreeSet;
use std::rc::Rc;

use derivant_core::{Dependency, Key};
use imbl::{OrdMap, OrdSet};

/// What each definition looked up when it was last checked, in both directions.
#[derive(Clone, Default)]
pub(super) struct Dependencies {
    uses: OrdMap<Key, Rc<[Dependency]>>,
    users: OrdMap<Dependency, OrdSet<Key>>,
}

impl Dependencies {
    pub fn record(&mut self, key: Key, uses: &[Dependency]) {
        self.forget(key);
        for used in uses {
            self.users.entry(*used).or_default().insert(key);
        }
        self.uses.insert(key, uses.into());
    }

    pub fn forget(&mut self, key: Key) {
        for used in self.uses.remove(&key).iter().flat_map(|uses| uses.iter()) {
            let Some(users) = self.users.get_mut(used) else { continue };
            users.remove(&key);
            if users.is_empty() {
                self.users.remove(used);
            }
        }
    }

    pub fn users(&self, used: Dependency) -> impl Iterator<Item = Key> {
        self.users.get(&used).into_iter().flatten().copied()
    }

    /// The definitions that this one looked up.
    pub fn used_by(&self, key: Key) -> impl Iterator<Item = Key> {
        let uses = self.uses.get(&key).into_iter().flat_map(|uses| uses.iter());
        uses.filter_map(|used| used.definition())
    }

    /// The definition, and everything that it depends on.
    pub fn needed_by(&self, key: Key) -> BTreeSet<Key> {
        reachable([key], |user| self.used_by(user)).collect()
    }

    /// Everything that depends on one of `changed`, directly or not.
    pub fn affected_by(&self, mut changed: Vec<Dependency>) -> BTreeSet<Key> {
        let mut affected = BTreeSet::new();
        while let Some(used) = changed.pop() {
            let new = self.users(used).filter(|user| affected.insert(*user));
            changed.extend(new.flat_map(super::lookups_of));
        }
        affected
    }
}
