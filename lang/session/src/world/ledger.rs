//! Which cell wrote which definition, and so which definition of each name is current.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use derivant_base::Name;
use derivant_check::Part;
use derivant_core::Key;
use imbl::{OrdMap, OrdSet, Vector};

use super::Conventions;
use crate::source::Source;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum CellId {
    Given(Rc<str>),
    /// A request with no id, which can be neither run again nor deleted.
    Anonymous(u64),
}

impl CellId {
    fn is_anonymous(&self) -> bool {
        matches!(self, CellId::Anonymous(_))
    }
}

/// One statement's contribution to one name.
#[derive(Clone)]
pub(crate) struct Entry {
    pub cell: CellId,
    pub part: Part,
    pub source: Rc<Source>,
    pub tags: Vec<Name>,
    pub role: Role,
    pub fingerprint: Fingerprint,
}

/// Equal for two entries that mean the same.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Fingerprint {
    pub text: u64,
    /// Which shadowed values it sees. They get new ids each time that their cell is run.
    shadowed: u64,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Role {
    Base,
    /// A `...`, and the cell whose definition was current when it ran.
    Extension(Option<CellId>),
}

pub(crate) fn fingerprint(part: &Part, conventions: &Conventions) -> Fingerprint {
    let mut state = DefaultHasher::new();
    let text = &*part.statement.text;
    let notes = &part.statement.notes;
    (text, &notes.doc).hash(&mut state);
    notes.allow.iter().for_each(|code| code.name.hash(&mut state));
    conventions.hash_for(text, &mut state);
    let mut shadowed = DefaultHasher::new();
    part.shadowed.hash(&mut shadowed);
    Fingerprint { text: state.finish(), shadowed: shadowed.finish() }
}

#[derive(Clone, Default)]
pub(crate) struct Ledger {
    /// In the order in which they were run.
    entries: OrdMap<Key, Vec<Rc<Entry>>>,
    keys_of: OrdMap<CellId, OrdSet<Key>>,
    /// What cells declared, in the order in which they were run.
    conventions_of: Vector<(CellId, Conventions)>,
    conventions: Conventions,
}

impl Ledger {
    /// The definition in force: its base, then its extensions. Empty if there is none.
    pub fn current(&self, key: Key) -> Vec<Rc<Entry>> {
        let Some(entries) = self.entries.get(&key) else { return Vec::new() };
        let bases: Vec<_> = (0..entries.len()).map(|index| base_of(entries, index)).collect();
        // Extensions with nothing to extend stand as a definition until a real one is made.
        let newest = bases.iter().copied().max().flatten();
        let extensions = (0..entries.len()).filter(|&i| bases[i] == newest && Some(i) != newest);
        newest.into_iter().chain(extensions).map(|index| Rc::clone(&entries[index])).collect()
    }

    pub fn defines(&self, key: Key) -> bool {
        self.entries.contains_key(&key)
    }

    /// The role of a `...` that is run now.
    pub fn extension_of(&self, key: Key) -> Role {
        let base = self.current(key).into_iter().next().filter(|entry| entry.role == Role::Base);
        Role::Extension(base.map(|entry| entry.cell.clone()))
    }

    pub fn add(&mut self, key: Key, entry: Entry) {
        let entries = self.entries.entry(key).or_default();
        entries.retain(|earlier| !supersedes(&entry, earlier));
        if !entry.cell.is_anonymous() {
            self.keys_of.entry(entry.cell.clone()).or_default().insert(key);
        }
        entries.push(Rc::new(entry));
    }

    pub fn remove(&mut self, key: Key) {
        self.entries.remove(&key);
    }

    /// Forgets all that the cell wrote, and says which names that touches.
    pub fn retract(&mut self, cell: &CellId) -> Vec<Key> {
        let keys: Vec<_> = self.keys_of.remove(cell).into_iter().flatten().collect();
        for key in &keys {
            let Some(entries) = self.entries.get_mut(key) else { continue };
            entries.retain(|entry| entry.cell != *cell);
            if entries.is_empty() {
                self.entries.remove(key);
            }
        }
        if let Some(index) = self.conventions_of.iter().position(|(owner, _)| owner == cell) {
            self.conventions_of.remove(index);
            self.conventions = Conventions::default();
            self.conventions_of.iter().for_each(|(_, theirs)| self.conventions.adopt(theirs));
        }
        keys
    }

    pub fn conventions(&self) -> &Conventions {
        &self.conventions
    }

    pub fn add_conventions(&mut self, cell: &CellId, declared: Conventions) {
        self.conventions.adopt(&declared);
        match self.conventions_of.back_mut() {
            // They are never retracted, so a long session without ids keeps one set.
            Some((owner, earlier)) if owner.is_anonymous() && cell.is_anonymous() => {
                earlier.adopt(&declared);
            }
            _ => self.conventions_of.push_back((cell.clone(), declared)),
        }
    }
}

/// The base that an entry belongs to. An extension whose own base has gone falls to the one
/// before it, as it would if the notebook were run afresh.
fn base_of(entries: &[Rc<Entry>], index: usize) -> Option<usize> {
    let Role::Extension(extended) = &entries[index].role else { return Some(index) };
    let is_base = |entry: &Rc<Entry>| entry.role == Role::Base;
    entries
        .iter()
        .position(|entry| is_base(entry) && Some(&entry.cell) == extended.as_ref())
        .or_else(|| entries[..index].iter().rposition(is_base))
}

/// Whether `earlier` can never be current again once `entry` is there.
fn supersedes(entry: &Entry, earlier: &Entry) -> bool {
    let are_anonymous = entry.cell.is_anonymous() && earlier.cell.is_anonymous();
    match (&entry.role, &earlier.role) {
        (Role::Base, _) if entry.cell == earlier.cell => true,
        (Role::Base, Role::Extension(Some(CellId::Given(_)))) => false,
        (Role::Base, _) => are_anonymous,
        (role, earlier_role) => {
            are_anonymous && role == earlier_role && entry.fingerprint == earlier.fingerprint
        }
    }
}
