//! Gives a passage its order of events. Definitions may refer to one another in any order, yet a
//! query must not see a later change to something that was already defined.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use derivant_base::{Diagnostic, Name, Span};
use derivant_check::{Declared, Part, declared};
use derivant_core::{Home, Id, Key, Space};
use derivant_syntax::ast::{Statement, StatementKind};
use derivant_syntax::possible_names;

use crate::load::Passage;
use crate::problem::Problem;
use crate::world::{CellId, Entry, Fingerprint, Role, World, fingerprint};

/// A statement whose names have been settled.
pub(crate) struct Item {
    pub part: Part,
    pub fingerprint: Fingerprint,
    pub defines: Vec<(Key, Declared)>,
}

impl Item {
    pub fn is_query(&self) -> bool {
        matches!(self.part.statement.kind, StatementKind::Query(_))
    }
}

#[derive(Default)]
pub(crate) struct Segmented {
    /// The definitions of each are checked together, and its queries see them all.
    pub segments: Vec<Vec<Item>>,
    /// Earlier cells' values that were entered again under a shadowed name.
    pub recalled: Vec<Key>,
    pub errors: Vec<Diagnostic>,
}

pub(crate) fn segment(passage: &Passage, world: &mut World) -> Segmented {
    let mut result = Segmented::default();
    let items = settle_names(passage, world, &mut result.recalled);
    let mut segment: Vec<Item> = Vec::new();
    let mut defined = BTreeSet::new();
    let mut since_query: BTreeMap<Key, Span> = BTreeMap::new();
    let mut has_query = false;
    for mut item in items {
        item.defines.retain(|(_, new)| {
            let may_repeat = new.is_extension || is_let(&item.part.statement);
            let key = user_key(new.space, new.name);
            let first = if may_repeat { None } else { since_query.insert(key, new.span) };
            let twice = |first| Problem::DefinedTwice { name: new.name, space: new.space, first };
            result.errors.extend(first.map(|first| twice(first).at(new.span)));
            first.is_none()
        });
        let exists = |key: &Key| {
            let in_prelude = Key { id: Id::prelude(key.id.name), ..*key };
            defined.contains(key)
                || world.ledger.defines(*key)
                || world.scope.program.get(in_prelude).is_some()
        };
        if has_query && item.defines.iter().any(|(key, _)| exists(key)) {
            result.segments.push(std::mem::take(&mut segment));
            has_query = false;
        }
        if item.is_query() {
            has_query = true;
            since_query.clear();
        }
        defined.extend(item.defines.iter().map(|(key, _)| *key));
        segment.push(item);
    }
    result.segments.push(segment);
    result
}

fn user_key(space: Space, name: Name) -> Key {
    Key { space, id: Id::user(name) }
}

fn is_let(statement: &Statement) -> bool {
    matches!(statement.kind, StatementKind::Let(_))
}

fn shadowed_id(name: Name, order: u64) -> Id {
    // The number only keeps apart values that are alive together, so it may wrap.
    Id { name, home: Home::Shadowed(order as u32) }
}

/// Where a value is defined more than once, each use means the nearest definition before it.
fn settle_names(passage: &Passage, world: &mut World, recalled: &mut Vec<Key>) -> Vec<Item> {
    let declarations: Vec<_> = passage
        .statements
        .iter()
        .map(|written| (world.tick(), declared(&written.statement)))
        .collect();
    let mut last: BTreeMap<Name, u64> = BTreeMap::new();
    let mut meaning: BTreeMap<Name, Id> = BTreeMap::new();
    for (order, names) in &declarations {
        for name in names.iter().filter(|new| new.space == Space::Value).map(|new| new.name) {
            if let Some(first) = last.insert(name, *order)
                && !world.ledger.defines(user_key(Space::Value, name))
            {
                meaning.entry(name).or_insert(shadowed_id(name, first));
            }
        }
    }
    let mut seen = BTreeSet::new();
    let mut items = Vec::new();
    for (written, (order, names)) in passage.statements.iter().zip(declarations) {
        let statement = Rc::clone(&written.statement);
        let text = &*written.statement.text;
        let mut defines = Vec::new();
        let mut before = Vec::new();
        for new in names {
            let mut key = user_key(new.space, new.name);
            if new.space == Space::Value {
                // A `let` is not recursive: its own name means what it takes over from.
                if is_let(&statement) {
                    let is_used =
                        possible_names(text).filter(|name| name == new.name.as_str()).count() > 1;
                    let earlier = match seen.contains(&new.name) {
                        true => meaning.get(&new.name).copied(),
                        false => is_used.then(|| recall(key, world, recalled)).flatten(),
                    };
                    before.extend(earlier.map(|id| (new.name, id)));
                }
                seen.insert(new.name);
                if last.get(&new.name) == Some(&order) {
                    meaning.remove(&new.name);
                } else {
                    key.id = shadowed_id(new.name, order);
                    meaning.insert(new.name, key.id);
                }
            }
            defines.push((key, new));
        }
        let shadowed = meaning.clone().into_iter().chain(before).collect::<BTreeMap<_, _>>();
        let metavars = written.conventions.metavars.clone();
        let part = Part { statement, metavars, order, shadowed: shadowed.into_iter().collect() };
        let fingerprint = fingerprint(&part, &written.conventions);
        items.push(Item { part, fingerprint, defines });
    }
    items
}

/// Keeps an earlier cell's value reachable under a shadowed name, for as long as that cell stands.
fn recall(key: Key, world: &mut World, recalled: &mut Vec<Key>) -> Option<Id> {
    let mut entry = Entry::clone(world.ledger.current(key).first()?);
    let id = shadowed_id(key.id.name, entry.part.order);
    if !is_let(&entry.part.statement) {
        entry.part.shadowed.push((id.name, id));
    }
    let key = Key { id, ..key };
    world.ledger.add(key, entry);
    recalled.push(key);
    Some(id)
}

/// Writes a segment's definitions in the ledger, and says which names that touches.
pub(crate) fn enter(
    segment: &[Item],
    passage: &Passage,
    cell: &CellId,
    world: &mut World,
) -> Vec<Key> {
    let mut entries: Vec<_> =
        segment.iter().flat_map(|item| item.defines.iter().map(move |new| (item, new))).collect();
    // An extension may stand before the definition that it extends.
    entries.sort_by_key(|(_, (_, new))| new.is_extension);
    for (item, (key, new)) in &entries {
        let entry = Entry {
            cell: cell.clone(),
            part: item.part.clone(),
            source: Rc::clone(&passage.source),
            tags: new.tags.clone(),
            role: if new.is_extension { world.ledger.extension_of(*key) } else { Role::Base },
            fingerprint: item.fingerprint,
        };
        world.ledger.add(*key, entry);
    }
    entries.into_iter().map(|(_, (key, _))| *key).collect()
}
