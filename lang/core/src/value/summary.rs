//! A node's hash and flags, computed on first use and kept in its header.

use std::cell::Cell;
use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::table;
use super::word::{Boxed, Value};

const HASH: u32 = (1 << 28) - 1;
const KNOWN: u32 = 1 << 28;
const VARIABLES: u32 = 1 << 29;
const BINDERS: u32 = 1 << 30;
const CLOSURES: u32 = 1 << 31;

impl Value {
    /// A hash that is the same in every run, and for terms that differ only in bound names.
    #[inline]
    pub fn digest(&self) -> u32 {
        self.summary() & HASH
    }

    /// Whether a name that can be bound occurs inside, free or not.
    #[inline]
    pub fn has_variables(&self) -> bool {
        self.address().is_some() && self.summary() & VARIABLES != 0
    }

    pub fn has_binders(&self) -> bool {
        self.summary() & BINDERS != 0
    }

    pub fn has_closures(&self) -> bool {
        self.summary() & CLOSURES != 0
    }

    /// Whether hashes that are already known show the two to differ.
    #[inline]
    pub(super) fn is_known_to_differ(&self, other: &Value) -> bool {
        let known = |value: &Value| value.summary_cell().map_or(0, |cell| cell.get());
        known(self) != known(other) && known(self) != 0 && known(other) != 0
    }

    #[inline]
    fn summary(&self) -> u32 {
        match self.summary_cell() {
            None => self.immediate_hash(),
            Some(cell) if cell.get() != 0 => cell.get(),
            Some(_) => summarise(self, 24),
        }
    }

    #[inline]
    fn immediate_hash(&self) -> u32 {
        if self.as_small().is_some() {
            return narrow(self.bits() as u64);
        }
        narrow(match (self.as_symbol(), self.as_nullary()) {
            (Some(name), _) => FxBuildHasher.hash_one(name),
            (_, Some(ctor)) => ctor.digest(),
            _ => self.bits() as u64,
        })
    }

    #[inline]
    fn lacks_summary(&self) -> bool {
        self.summary_cell().is_some_and(|cell| cell.get() == 0)
    }

    fn binds(&self) -> bool {
        self.ctor().is_some_and(|ctor| ctor.binds())
    }
}

impl Hash for Value {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.digest());
    }
}

#[inline]
fn narrow(word: u64) -> u32 {
    let word = word.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    ((word ^ word >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93) >> 36) as u32
}

/// One-to-one in each argument, so that a long chain of nodes does not fall into a short cycle.
#[inline]
fn mix(hash: u32, part: u32) -> u32 {
    let hash = hash.wrapping_mul(0x2c1b_3c6d).wrapping_add(part).wrapping_mul(0x297a_2d39) & HASH;
    hash ^ hash >> 14
}

/// Recurses while that is safe, which is quicker for the few new nodes of a typical value.
fn summarise(node: &Value, levels: u32) -> u32 {
    let (mut hash, mut flags) = own_summary(node);
    let mut previous = 0;
    for part in node.parts() {
        let summary = match part.summary_cell().map(Cell::get) {
            None => part.immediate_hash(),
            Some(0) if levels > 0 => summarise(part, levels - 1),
            Some(0) => summarise_deep(part),
            Some(known) => known,
        };
        // A repeated part counts as a constant, so that doubling a term is one-to-one too.
        hash = mix(hash, if summary == previous { 1 } else { summary & HASH });
        previous = summary;
        flags |= summary & !HASH;
    }
    if flags & BINDERS != 0 && node.binds() {
        hash = nameless_hash(node, &mut FxHashMap::default());
    }
    node.summary_cell().inspect(|cell| cell.set(hash | flags | KNOWN));
    hash | flags | KNOWN
}

#[cold]
fn summarise_deep(root: &Value) -> u32 {
    let mut path = vec![(root, root.parts().iter())];
    while let Some((node, rest)) = path.last_mut() {
        if let Some(part) = rest.find(|part| part.lacks_summary()) {
            path.push((part, part.parts().iter()));
        } else {
            summarise(node, 0);
            path.pop();
        }
    }
    root.summary()
}

/// What a node adds to the hash and flags of its parts.
#[inline(always)]
fn own_summary(node: &Value) -> (u32, u32) {
    if let Some(ctor) = node.ctor() {
        let has_names = !ctor.occurrences().is_empty();
        let flags = (u32::from(has_names) * VARIABLES) | (u32::from(ctor.binds()) * BINDERS);
        return (ctor.digest() as u32 & HASH, flags);
    }
    let kind = || (node.shape().map_or(0, |shape| shape.kind() as u32 + 1), 0);
    node.as_boxed().map_or_else(kind, boxed_summary)
}

fn boxed_summary(content: &Boxed) -> (u32, u32) {
    match content {
        Boxed::Big(number) => (narrow(FxBuildHasher.hash_one(number)), 0),
        Boxed::String(text) => (narrow(FxBuildHasher.hash_one(text)), 0),
        Boxed::Code(code) => (narrow(code.lambda.body.span.range().len() as u64), CLOSURES),
    }
}

/// The hash of a node without the names of any binder or variable in it.
///
/// Those of free variables go too: a binder further out may yet bind them, and its hash can then
/// be made from this one.
fn nameless_hash(node: &Value, shared: &mut FxHashMap<usize, u32>) -> u32 {
    let (own, _) = own_summary(node);
    if node.is_table() {
        // The order of the entries depends on names, so it may not count.
        let mut part = |part| nameless_part(part, shared);
        let base = mix(own, part(&node.parts()[0]));
        let entries = table::entries(node).map(|(key, value)| mix(part(key), part(value)));
        return mix(base, entries.fold(0, u32::wrapping_add) & HASH);
    }
    let is_name = |hole| {
        node.ctor().is_some_and(|it| it.binder_at(hole).is_some() || it.sort_at(hole).is_some())
    };
    let parts = node.parts().iter().enumerate().filter(|(hole, _)| !is_name(*hole));
    parts.fold(own, |hash, (_, part)| mix(hash, nameless_part(part, shared)))
}

fn nameless_part(part: &Value, shared: &mut FxHashMap<usize, u32>) -> u32 {
    if !part.has_variables() || part.binds() {
        return part.digest();
    }
    if let Some(known) = shared.get(&part.bits()) {
        return *known;
    }
    let hash = derivant_base::deep(|| nameless_hash(part, shared));
    if part.is_shared() && part.parts().len() > 1 {
        shared.insert(part.bits(), hash);
    }
    hash
}
