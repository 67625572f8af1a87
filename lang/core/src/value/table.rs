//! The entries of sets and maps.
//!
//! A small table is one node, `[base, key, value, key, value …]`, sorted by key. A large one is
//! `[base, length, root, ()]`, over a treap whose priorities are its keys' hashes (Seidel and Aragon,
//! "Randomized Search Trees"). Either way equal tables have one shape, whatever their history, so
//! they are hashed and compared field by field like any other node. The spare field tells the two
//! forms apart, as a small table has an odd number.

use std::cmp::Ordering;
use std::mem::take;

use derivant_base::deep;

use super::word::{Kind, Shape, Value};

const MOST_FLAT: usize = 16;
const BRANCH: Shape = Shape::new(Kind::Branch, 4);
const LEFT: usize = 0;
const KEY: usize = 1;
const VALUE: usize = 2;
const RIGHT: usize = 3;

#[derive(Clone, Copy)]
pub struct Set<'a>(pub(super) &'a Value);

impl<'a> Set<'a> {
    pub fn len(self) -> usize {
        len(self.0)
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    pub fn contains(self, element: &Value) -> bool {
        find(self.0.parts(), element).is_some()
    }

    /// The elements, sorted.
    pub fn iter(self) -> impl Iterator<Item = &'a Value> + Clone {
        entries(self.0).map(|(key, _)| key)
    }
}

impl Value {
    /// What updates have made a map give for `key`.
    #[inline]
    pub fn lookup(&self, key: &Value) -> Option<&Value> {
        find(self.parts_of(Kind::Map)?, key)
    }

    /// `f[key -> value]`, in place if nothing else owns `f`.
    #[inline]
    #[must_use]
    pub fn updated(self, key: Value, value: Value) -> Value {
        put(Kind::Map, self, key, value)
    }

    /// The function with several updates, made with one copy where the map is small.
    #[inline]
    #[must_use]
    pub fn with_entries(&self, entries: &[[Value; 2]]) -> Value {
        let fields = self.parts_of(Kind::Map).unwrap_or(std::slice::from_ref(self));
        let is_plain = |[key, _]: &[Value; 2]| key.address().is_none();
        if fields.len() == 4
            || fields.len() / 2 + entries.len() > MOST_FLAT
            || !entries.iter().all(is_plain)
        {
            let update =
                |map: Value, [key, value]: &[Value; 2]| map.updated(key.clone(), value.clone());
            return entries.iter().fold(self.clone(), update);
        }
        let (mut merged, mut len) = ([self; 1 + 2 * MOST_FLAT], fields.len());
        merged.iter_mut().zip(fields).for_each(|(place, field)| *place = field);
        for [key, value] in entries {
            match (1..len).step_by(2).find(|at| merged[*at].is_identical(key)) {
                Some(at) => merged[at + 1] = value,
                None => {
                    let mut at = len;
                    while at > 1 && merged[at - 2] > key {
                        (merged[at], merged[at + 1]) = (merged[at - 2], merged[at - 1]);
                        at -= 2;
                    }
                    (merged[at], merged[at + 1], len) = (key, value, len + 2);
                }
            }
        }
        Value::node(Shape::new(Kind::Map, len), merged[..len].iter().copied().cloned())
    }

    /// Exchanges the value of a key that a small map with one owner already has; gives the old one.
    #[inline]
    pub fn replace_entry(&mut self, key: &Value, value: &Value) -> Option<Value> {
        let at = position(self.parts_of(Kind::Map).filter(|fields| fields.len() != 4)?, key)?;
        let place = self.parts_if_unique()?.get_mut(at)?;
        Some(std::mem::replace(place, value.clone()))
    }

    /// The set with one more element.
    #[must_use]
    pub fn inserted(self, element: Value) -> Value {
        put(Kind::Set, self, element, Value::UNIT)
    }

    /// The set or map without this key.
    #[must_use]
    pub fn without(mut self, key: &Value) -> Value {
        let Some(kind) = [Kind::Set, Kind::Map].into_iter().find(|kind| self.is(*kind)) else {
            return self;
        };
        if find(self.parts(), key).is_none() {
            return self;
        }
        let remaining = len(&self) - 1;
        if remaining > MOST_FLAT {
            if let [_, length, root, _] = self.parts_mut() {
                *length = Value::int(remaining as i64);
                remove(root, key);
            }
            return self;
        }
        let base = self.parts()[0].clone();
        match (remaining, kind) {
            (0, Kind::Set) => Value::EMPTY_SET,
            (0, _) => base,
            _ => {
                let kept = entries(&self).filter(|(other, _)| *other != key);
                let fields = kept.flat_map(|(key, value)| [key.clone(), value.clone()]);
                Value::node(Shape::new(kind, 1 + 2 * remaining), [base].into_iter().chain(fields))
            }
        }
    }
}

fn fields_of(table: &Value) -> &[Value] {
    if table.is(Kind::Closure) { &[] } else { table.parts() }
}

pub(super) fn len(table: &Value) -> usize {
    match fields_of(table) {
        [_, length, _, _] => length.as_small().unwrap_or(0) as usize,
        flat => flat.len() / 2,
    }
}

pub(super) fn entries(table: &Value) -> impl Iterator<Item = (&Value, &Value)> + Clone {
    let (flat, mut next) = match fields_of(table) {
        [_, _, root, _] => (&[][..], root.parts()),
        fields => (fields.get(1..).unwrap_or_default(), &[][..]),
    };
    let mut above = Vec::new();
    let in_order = std::iter::from_fn(move || {
        while !next.is_empty() {
            above.push(next);
            next = next[LEFT].parts();
        }
        let branch = above.pop()?;
        next = branch[RIGHT].parts();
        Some((&branch[KEY], &branch[VALUE]))
    });
    flat.as_chunks().0.iter().map(|[key, value]| (key, value)).chain(in_order)
}

#[inline]
fn find<'a>(fields: &'a [Value], key: &Value) -> Option<&'a Value> {
    if fields.len() != 4 {
        let mut at = 1;
        while at + 1 < fields.len() {
            if fields[at].is_identical(key) {
                return Some(&fields[at + 1]);
            }
            at += 2;
        }
        key.address()?;
    }
    find_by_comparing(fields, key)
}

#[inline(never)]
fn find_by_comparing<'a>(fields: &'a [Value], key: &Value) -> Option<&'a Value> {
    match fields {
        [_, _, root, _] => find_in_tree(root, key),
        _ => position(fields, key).map(|at| &fields[at]),
    }
}

/// Where a flat table holds the value for `key`.
#[inline]
fn position(fields: &[Value], key: &Value) -> Option<usize> {
    let mut keys = fields.get(1..)?.as_chunks::<2>().0.iter().map(|[key, _]| key);
    let entry = match key.address() {
        None => keys.position(|other| other.is_identical(key)),
        Some(_) => keys.position(|other| other == key),
    };
    entry.map(|entry| 2 + 2 * entry)
}

fn find_in_tree<'a>(mut tree: &'a Value, key: &Value) -> Option<&'a Value> {
    while let [left, other, value, right] = tree.parts() {
        tree = match key.cmp(other) {
            Ordering::Less => left,
            Ordering::Equal => return Some(value),
            Ordering::Greater => right,
        };
    }
    None
}

#[inline]
fn put(kind: Kind, mut table: Value, key: Value, value: Value) -> Value {
    if !table.is(kind) {
        return Value::node(Shape::new(kind, 3), [table, key, value]);
    }
    let fields = table.parts();
    if fields.len() == 4 {
        return put_in_large(table, key, value);
    }
    match position(fields, &key) {
        Some(at) => {
            table.parts_mut()[at] = value;
            table
        }
        None => extend_flat(kind, &table, key, value),
    }
}

fn extend_flat(kind: Kind, table: &Value, key: Value, value: Value) -> Value {
    let fields = table.parts();
    if fields.len() / 2 == MOST_FLAT {
        let mut root = Value::UNIT;
        for (key, value) in entries(table) {
            insert(&mut root, key.clone(), value.clone());
        }
        let large = [fields[0].clone(), Value::int(MOST_FLAT as i64), root];
        return put_in_large(Value::node(Shape::new(kind, 4), large), key, value);
    }
    let at = 1 + 2 * fields[1..].iter().step_by(2).take_while(|other| **other < key).count();
    let mut entry = [key, value];
    let field = |index: usize| match index.checked_sub(at) {
        None => fields[index].clone(),
        Some(offset @ 0..2) => take(&mut entry[offset]),
        Some(_) => fields[index - 2].clone(),
    };
    Value::node(Shape::new(kind, fields.len() + 2), (0..).map(field))
}

#[inline(never)]
fn put_in_large(mut table: Value, key: Value, value: Value) -> Value {
    let before = len(&table);
    if let [_, length, root, _] = table.parts_mut()
        && insert(root, key, value)
    {
        *length = Value::int(before as i64 + 1);
    }
    table
}

fn outranks(key: &Value, other: &Value) -> bool {
    key.digest().cmp(&other.digest()).then_with(|| key.cmp(other)).is_gt()
}

/// Says whether the key is new.
fn insert(mut tree: &mut Value, key: Value, value: Value) -> bool {
    while tree.parts().get(KEY).is_some_and(|top| !outranks(&key, top)) {
        let branch = tree.parts_mut();
        tree = match key.cmp(&branch[KEY]) {
            Ordering::Less => &mut branch[LEFT],
            Ordering::Greater => &mut branch[RIGHT],
            Ordering::Equal => {
                branch[VALUE] = value;
                return false;
            }
        };
    }
    let (left, right) = split(take(tree), &key);
    *tree = Value::node(BRANCH, [left, key, value, right]);
    true
}

/// The entries below and above a key that is absent.
fn split(mut tree: Value, key: &Value) -> (Value, Value) {
    let [left, top, _, right] = tree.parts_mut() else { return (Value::UNIT, Value::UNIT) };
    let rest;
    if key < top {
        (rest, *left) = deep(|| split(take(left), key));
        (rest, tree)
    } else {
        (*right, rest) = deep(|| split(take(right), key));
        (tree, rest)
    }
}

fn remove(mut tree: &mut Value, key: &Value) {
    while let Some(order) = tree.parts().get(KEY).map(|top| key.cmp(top)) {
        if order.is_eq() {
            let branch = tree.parts_mut();
            *tree = join(take(&mut branch[LEFT]), take(&mut branch[RIGHT]));
            return;
        }
        tree = &mut tree.parts_mut()[if order.is_lt() { LEFT } else { RIGHT }];
    }
}

fn join(mut low: Value, mut high: Value) -> Value {
    match (low.parts().get(KEY), high.parts().get(KEY)) {
        (None, _) => high,
        (_, None) => low,
        (Some(left), Some(right)) if outranks(left, right) => {
            let inner = &mut low.parts_mut()[RIGHT];
            *inner = deep(|| join(take(inner), high));
            low
        }
        _ => {
            let inner = &mut high.parts_mut()[LEFT];
            *inner = deep(|| join(low, take(inner)));
            high
        }
    }
}
