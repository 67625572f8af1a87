//! Equality and order, up to the renaming of bound variables.

use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::rc::Rc;

use derivant_base::{Name, deep};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::word::{Boxed, Kind, Value};
use super::{View, table};
use crate::{Ctor, Id};

/// How many nodes a comparison visits before it starts to look out for sharing.
const PLAIN_VISITS: u32 = 200;

impl PartialEq for Value {
    #[inline]
    fn eq(&self, other: &Value) -> bool {
        self.is_identical(other)
            || self.address().is_some() && other.address().is_some() && nodes_equal(self, other)
    }
}

impl Eq for Value {}

impl Ord for Value {
    #[inline]
    fn cmp(&self, other: &Value) -> Ordering {
        if let (Some(left), Some(right)) = (self.as_small(), other.as_small()) {
            left.cmp(&right)
        } else if let (Some(left), Some(right)) = (self.as_symbol(), other.as_symbol()) {
            // Names are short, so this beats a call to `memcmp`.
            left.as_str().bytes().cmp(right.as_str().bytes())
        } else {
            order(self, other)
        }
    }
}

impl PartialOrd for Value {
    #[inline]
    fn partial_cmp(&self, other: &Value) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

fn nodes_equal(left: &Value, right: &Value) -> bool {
    !left.is_known_to_differ(right)
        && plain_equal(left, right, &mut { PLAIN_VISITS }).unwrap_or_else(|| {
            left.digest() == right.digest() && Walk::default().run(left, right).is_eq()
        })
}

/// Gives up on large values and at binders.
fn plain_equal(left: &Value, right: &Value, visits: &mut u32) -> Option<bool> {
    let Some(shape) = left.shape().filter(|shape| right.shape() == Some(*shape)) else {
        return Some(false);
    };
    if shape.is(Kind::Boxed) {
        return Some(head_order(left, right).is_eq());
    }
    *visits = visits.checked_sub(1).filter(|_| !shape.ctor().is_some_and(Ctor::binds))?;
    for (left, right) in left.parts().iter().zip(right.parts()) {
        let is_equal = left.is_identical(right)
            || left.address().is_some() && plain_equal(left, right, visits)?;
        if !is_equal {
            return Some(false);
        }
    }
    Some(true)
}

fn order(left: &Value, right: &Value) -> Ordering {
    plain_order(left, right, &mut { PLAIN_VISITS })
        .unwrap_or_else(|| Walk::default().run(left, right))
}

/// Gives up on large values and at binders.
fn plain_order(left: &Value, right: &Value, visits: &mut u32) -> Option<Ordering> {
    if left.is_identical(right) {
        return Some(Ordering::Equal);
    }
    let heads = head_order(left, right);
    if heads.is_ne() {
        return Some(heads);
    }
    *visits = visits.checked_sub(1).filter(|_| !left.ctor().is_some_and(Ctor::binds))?;
    for (left, right) in left.parts().iter().zip(right.parts()) {
        let order = plain_order(left, right, visits)?;
        if order.is_ne() {
            return Some(order);
        }
    }
    Some(left.parts().len().cmp(&right.parts().len()))
}

/// Compares what two values are, apart from their parts.
fn head_order(left: &Value, right: &Value) -> Ordering {
    if let (Some(Boxed::Code(left)), Some(Boxed::Code(right))) = (left.as_boxed(), right.as_boxed())
    {
        let key = |lambda: &Rc<crate::Lambda>| (lambda.body.span, Rc::as_ptr(lambda));
        return key(&left.lambda).cmp(&key(&right.lambda));
    }
    match (left.view(), right.view()) {
        (View::Bool(left), View::Bool(right)) => left.cmp(&right),
        (View::Int(left), View::Int(right)) => left.cmp(&right),
        (View::Int(_) | View::Big(_), View::Int(_) | View::Big(_)) => {
            left.as_big().cmp(&right.as_big())
        }
        (View::String(left), View::String(right)) => left.cmp(right),
        (View::Symbol(left), View::Symbol(right)) => left.cmp(&right),
        (View::Construct(left, _), View::Construct(right, _)) if left == right => Ordering::Equal,
        (View::Construct(left, _), View::Construct(right, _)) => {
            let key = |ctor: Ctor| (ctor.owner, ctor.index, FxBuildHasher.hash_one(ctor.info()));
            key(left).cmp(&key(right))
        }
        _ => rank(left).cmp(&rank(right)),
    }
}

/// Orders values of different kinds, and keeps the forms of a table apart.
fn rank(value: &Value) -> (u8, Option<u8>, bool) {
    let class = match value.view() {
        View::Unit => 0,
        View::Bool(_) => 1,
        View::Int(_) | View::Big(_) => 2,
        View::String(_) => 3,
        View::Symbol(_) => 4,
        View::Pair(..) => 5,
        View::List(_) => 6,
        View::Set(_) => 7,
        View::Construct(..) => 8,
        View::Function(_) => 9,
    };
    let is_large = value.is_table() && value.parts().len() == 4;
    (class, value.shape().map(|shape| shape.kind() as u8), is_large)
}

/// A comparison of any depth, which visits a shared pair of nodes once.
#[derive(Default)]
struct Walk<'a> {
    path: Vec<Visit<'a>>,
    scopes: Vec<Scope>,
    /// For each side, the level of the innermost binder of each name, counted from 1.
    levels: [FxHashMap<(Id, Name), usize>; 2],
    /// Numbers the renamings met so far; 0 renames nothing.
    renamings: FxHashMap<(usize, Id, [Name; 2]), usize>,
    equal: FxHashSet<(usize, usize, usize)>,
    /// The levels that belong to an enclosing comparison.
    outside: usize,
    /// The parts of the sets and maps that were put in order, by the binders around them.
    sorted: FxHashMap<(usize, Surroundings), Rc<[&'a Value]>>,
}

/// The names that are bound on one side, each with its level.
type Surroundings = Vec<((Id, Name), usize)>;

/// Stands for every renaming, in a pair of terms that are closed.
const ANY_RENAMING: usize = usize::MAX;

struct Visit<'a> {
    nodes: [&'a Value; 2],
    /// Stands for the nodes' parts, if they are sets or maps under a binder.
    sorted: Option<[Rc<[&'a Value]>; 2]>,
    next: usize,
    /// How many scopes were open outside these nodes.
    outer: usize,
    /// The outermost binder that a variable inside refers to; 0 if one is free or may be.
    reach: usize,
}

struct Scope {
    sort: Id,
    names: [Name; 2],
    hidden: [usize; 2],
    renaming: usize,
}

impl<'a> Walk<'a> {
    fn run(&mut self, left: &'a Value, right: &'a Value) -> Ordering {
        let mut order = self.enter([left, right]);
        while order.is_eq() {
            let Some(visit) = self.path.last_mut() else { break };
            let (nodes, hole, outer) = (visit.nodes, visit.next, visit.outer);
            visit.next += 1;
            let parts = match &visit.sorted {
                Some(sorted) => sorted.each_ref().map(|parts| parts.get(hole).copied()),
                None => nodes.map(|node| node.parts().get(hole)),
            };
            self.close_scopes(outer);
            let ctor = nodes[0].ctor();
            order = match parts {
                _ if ctor.is_some_and(|ctor| ctor.binder_at(hole).is_some()) => Ordering::Equal,
                [Some(left), Some(right)] => {
                    self.open_scopes(nodes, hole);
                    let sort = ctor.and_then(|ctor| ctor.sort_at(hole));
                    self.compare_names(sort, [left, right])
                        .unwrap_or_else(|| self.enter([left, right]))
                }
                [None, None] => self.leave(),
                [left, right] => left.is_some().cmp(&right.is_some()),
            };
        }
        order
    }

    fn renaming(&self) -> usize {
        self.scopes.last().map_or(0, |scope| scope.renaming)
    }

    fn reaches(&mut self, level: usize) {
        if let Some(visit) = self.path.last_mut() {
            visit.reach = visit.reach.min(level);
        }
    }

    fn enter(&mut self, nodes @ [left, right]: [&'a Value; 2]) -> Ordering {
        let renaming = self.renaming();
        let is_known = |renaming| {
            (left.is_shared() || right.is_shared())
                && self.equal.contains(&(left.bits(), right.bits(), renaming))
        };
        let is_same = left.is_identical(right);
        if is_same && !left.has_variables() || is_known(ANY_RENAMING) {
            return Ordering::Equal;
        }
        if is_same && renaming == 0 || is_known(renaming) {
            self.reaches(0);
            return Ordering::Equal;
        }
        let heads = head_order(left, right);
        if heads.is_ne() {
            return heads;
        }
        let is_reordered = left.is_table() && self.level() > 0;
        let sorted = is_reordered.then(|| [0, 1].map(|side| self.in_order(nodes[side], side)));
        let outer = self.scopes.len();
        self.path.push(Visit { nodes, sorted, next: 0, outer, reach: usize::MAX });
        Ordering::Equal
    }

    fn level(&self) -> usize {
        self.outside + self.scopes.len()
    }

    /// A table keeps its keys in the order of their free names, but here some of those are bound.
    fn in_order(&mut self, table: &'a Value, side: usize) -> Rc<[&'a Value]> {
        let mut entries: Vec<_> = table::entries(table).collect();
        let parts = |entries: Vec<(&'a Value, &'a Value)>| {
            let entries = entries.into_iter().flat_map(|(key, value)| [key, value]);
            table.parts().iter().take(1).chain(entries).collect::<Rc<[_]>>()
        };
        if entries.len() < 2 || !entries.iter().any(|(key, _)| key.has_variables()) {
            return parts(entries);
        }
        let bound = self.levels[side].iter().filter(|(_, level)| **level > 0);
        let mut surroundings: Surroundings = bound.map(|(name, level)| (*name, *level)).collect();
        surroundings.sort_unstable();
        let key = (table.bits(), surroundings);
        if let Some(known) = self.sorted.get(&key) {
            return Rc::clone(known);
        }
        entries.sort_by(|(left, _), (right, _)| {
            let levels = [(); 2].map(|()| key.1.iter().copied().collect());
            let sorted = std::mem::take(&mut self.sorted);
            let mut walk = Walk { levels, outside: self.level(), sorted, ..Walk::default() };
            let order = deep(|| walk.run(left, right));
            self.sorted = walk.sorted;
            order
        });
        Rc::clone(self.sorted.entry(key).or_insert(parts(entries)))
    }

    /// Free names come first, by their spelling, and then bound ones, by their binders.
    fn compare_names(&mut self, sort: Option<Id>, names: [&Value; 2]) -> Option<Ordering> {
        let (sort, names) = (sort?, [names[0].as_symbol()?, names[1].as_symbol()?]);
        let level = |side: usize| self.levels[side].get(&(sort, names[side])).copied().unwrap_or(0);
        let levels = (level(0), level(1));
        self.reaches(levels.0);
        Some(if levels == (0, 0) { names[0].cmp(&names[1]) } else { levels.0.cmp(&levels.1) })
    }

    fn leave(&mut self) -> Ordering {
        if let Some(Visit { nodes: [left, right], outer, reach, .. }) = self.path.pop() {
            self.reaches(reach);
            if left.is_shared() || right.is_shared() {
                let is_closed = reach > self.outside + outer;
                let renaming = if is_closed { ANY_RENAMING } else { self.renaming() };
                self.equal.insert((left.bits(), right.bits(), renaming));
            }
        }
        Ordering::Equal
    }

    fn open_scopes(&mut self, nodes: [&Value; 2], hole: usize) {
        let binders = nodes[0].ctor().map_or(&[][..], Ctor::binders);
        for binder in binders.iter().filter(|binder| binder.scope.contains(&hole)) {
            let name = |node: &Value| node.parts().get(binder.name)?.as_symbol();
            let [Some(left), Some(right)] = nodes.map(name) else { continue };
            binder.sorts.iter().for_each(|sort| self.open_scope(*sort, [left, right]));
        }
    }

    fn open_scope(&mut self, sort: Id, names: [Name; 2]) {
        let level = self.level() + 1;
        let hidden =
            [0, 1].map(|side| self.levels[side].insert((sort, names[side]), level).unwrap_or(0));
        let (outer, fresh) = (self.renaming(), self.renamings.len() + 1);
        let renaming = if outer == 0 && names[0] == names[1] {
            0
        } else {
            *self.renamings.entry((outer, sort, names)).or_insert(fresh)
        };
        self.scopes.push(Scope { sort, names, hidden, renaming });
    }

    fn close_scopes(&mut self, kept: usize) {
        for scope in self.scopes.drain(kept..).rev() {
            for (side, levels) in self.levels.iter_mut().enumerate() {
                levels.insert((scope.sort, scope.names[side]), scope.hidden[side]);
            }
        }
    }
}
