//! The notebook's state: what the cells wrote, and the checked program that follows from it.

mod conventions;
mod dependencies;
mod ledger;

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use derivant_base::{Diagnostic, Halt, watch};
use derivant_check::{Declaration, Scope, check_definitions};
use derivant_core::{Dependency, Home, Key, Space};
use imbl::OrdMap;

pub(crate) use conventions::Conventions;
use dependencies::Dependencies;
pub(crate) use ledger::{CellId, Entry, Fingerprint, Ledger, Role, fingerprint};

/// Cloning is cheap, which is how a cell is all or nothing: it works on a clone.
#[derive(Clone)]
pub(crate) struct World {
    pub ledger: Ledger,
    pub scope: Scope,
    /// What was checked to make `scope`.
    checked: OrdMap<Key, Rc<[Rc<Entry>]>>,
    dependencies: Dependencies,
    /// Why each definition that does not check fails.
    broken: OrdMap<Key, Rc<str>>,
    clock: u64,
}

/// What the checker and the analyses said of each definition that was checked.
pub(crate) type Findings = BTreeMap<Key, Vec<Diagnostic>>;

impl World {
    pub fn new() -> World {
        World {
            ledger: Ledger::default(),
            scope: Scope::with_prelude(),
            checked: OrdMap::new(),
            dependencies: Dependencies::default(),
            broken: OrdMap::new(),
            clock: 0,
        }
    }

    /// A number that no earlier call gave.
    pub fn tick(&mut self) -> u64 {
        self.clock += 1;
        self.clock
    }

    /// A hash of the definition's text and of all that it depends on.
    pub fn digest(&self, key: Key) -> Option<u64> {
        self.checked.get(&key)?;
        let mut state = DefaultHasher::new();
        let needed = self.needed_by(key);
        // A shadowed value is known by its place among the others, which a new run leaves as it is.
        let shadowed: Vec<_> =
            needed.iter().filter(|key| matches!(key.id.home, Home::Shadowed(_))).collect();
        for (key, entries) in needed.iter().filter_map(|key| Some((key, self.checked.get(key)?))) {
            entries.iter().for_each(|entry| entry.fingerprint.text.hash(&mut state));
            let places = self.used_by(*key).filter_map(|used| shadowed.binary_search(&&used).ok());
            places.for_each(|place| place.hash(&mut state));
        }
        Some(state.finish())
    }

    /// The definition, and everything that it depends on.
    pub fn needed_by(&self, key: Key) -> BTreeSet<Key> {
        self.dependencies.needed_by(key)
    }

    /// The definitions that checking this one looked up.
    pub fn used_by(&self, key: Key) -> impl Iterator<Item = Key> {
        self.dependencies.used_by(key)
    }

    pub fn why_broken(&self, key: Key) -> Option<&Rc<str>> {
        self.broken.get(&key)
    }

    /// Brings the program up to date, after the ledger's entries for `touched` were changed.
    pub fn update(&mut self, touched: &[Key]) -> Result<Findings, Halt> {
        let mut stale = self.stale(touched);
        // The rest mean what they did, but their messages must point into the new text.
        stale.extend(touched);
        let mut group = Vec::new();
        for key in stale {
            watch::poll()?;
            let entries = self.ledger.current(key);
            self.forget(key);
            if !entries.is_empty() {
                let parts = entries.iter().map(|entry| entry.part.clone()).collect();
                group.push(Declaration { key, parts });
                self.checked.insert(key, entries.into());
            }
        }
        group.sort_by_key(|declaration| declaration.parts.first().map(|part| part.order));
        self.check(&group)
    }

    /// Drops a shadowed value if no definition refers to it.
    pub fn release(&mut self, key: Key) {
        if self.dependencies.users(Dependency::Definition(key)).next().is_none() {
            self.ledger.remove(key);
            self.forget(key);
        }
    }

    fn forget(&mut self, key: Key) {
        self.scope.remove(key);
        self.checked.remove(&key);
        self.dependencies.forget(key);
        self.broken.remove(&key);
    }

    /// Those of `touched` whose meaning has changed, and all that depends on them.
    fn stale(&self, touched: &[Key]) -> BTreeSet<Key> {
        let (mut changed, mut lookups) = (Vec::new(), Vec::new());
        for &key in touched {
            let before = self.checked.get(&key).map_or(&[][..], |entries| entries);
            let after = self.ledger.current(key);
            let meaning = |entry: &Rc<Entry>| entry.fingerprint;
            if !before.iter().map(meaning).eq(after.iter().map(meaning)) {
                changed.push(key);
                lookups.extend(lookups_of(key));
                let tags = before.iter().chain(&after).flat_map(|entry| &entry.tags);
                lookups.extend(tags.map(|tag| Dependency::Tag(*tag)));
            }
        }
        let mut stale = self.dependencies.affected_by(lookups);
        stale.extend(changed);
        stale
    }

    fn check(&mut self, group: &[Declaration]) -> Result<Findings, Halt> {
        let mut findings = Findings::new();
        for checked in check_definitions(&mut self.scope, group) {
            self.dependencies.record(checked.key, &checked.dependencies);
            findings.insert(checked.key, checked.diagnostics);
        }
        watch::poll()?;
        self.break_faulty(group, &findings);
        let keys = group.iter().map(|declaration| declaration.key);
        let sound: Vec<_> = keys.filter(|key| !self.broken.contains_key(key)).collect();
        for (key, diagnostics) in derivant_analyse::analyse(&self.scope.program, &sound)? {
            findings.entry(key).or_default().extend(diagnostics);
        }
        self.break_faulty(group, &findings);
        Ok(findings)
    }

    /// Takes the definitions with errors out of the program, and all that depends on them.
    fn break_faulty(&mut self, group: &[Declaration], findings: &Findings) {
        let mut faulty = Vec::new();
        for Declaration { key, parts } in group {
            let error = findings.get(key).and_then(|found| found.iter().find(|d| d.is_error()));
            let is_unread = parts.iter().any(|part| part.statement.has_errors);
            let cause =
                error.map(|error| &*error.message).or(is_unread.then_some("it has a syntax error"));
            if let Some(cause) = cause {
                faulty.extend(self.mark_broken(*key, cause.into()).then_some((*key, *key, cause)));
            }
        }
        while let Some((key, root, cause)) = faulty.pop() {
            for user in self.dependencies.users(Dependency::Definition(key)).collect::<Vec<_>>() {
                let inherited = format!("it depends on `{}`, where {cause}", root.id);
                faulty.extend(
                    self.mark_broken(user, inherited.into()).then_some((user, root, cause)),
                );
            }
        }
    }

    /// Says whether the definition was sound until now.
    fn mark_broken(&mut self, key: Key, cause: Rc<str>) -> bool {
        let was_sound = !self.broken.contains_key(&key);
        if was_sound {
            self.scope.remove(key);
            self.scope.mark_broken(key, Rc::clone(&cause));
            self.broken.insert(key, cause);
        }
        was_sound
    }
}

/// The lookups whose answer may differ once this definition has changed.
fn lookups_of(key: Key) -> impl Iterator<Item = Dependency> {
    let grammar = (key.space == Space::Type).then_some(Dependency::AllSyntax);
    [Dependency::Definition(key), Dependency::Tried(key)].into_iter().chain(grammar)
}
