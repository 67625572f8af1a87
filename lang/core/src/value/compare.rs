//! Equality and order, up to the renaming of bound variables.

use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::rc::Rc;

use derivant_base::Name;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::View;
use super::word::{Boxed, Kind, Value};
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

impl Value {
    /// Equality as `==` decides it: `None` if that would mean comparing two different closures.
    pub fn equals(&self, other: &Value) -> Option<bool> {
        if self == other {
            return Some(true);
        }
        if !self.has_closures() && !other.has_closures() {
            return Some(false);
        }
        let mut walk = Walk::default();
        walk.run(self, other);
        (!walk.is_within_closure()).then_some(false)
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
    let is_large = (value.is(Kind::Set) || value.is(Kind::Map)) && value.parts().len() == 4;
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
}

/// Stands for every renaming, in a pair of terms that are closed.
const ANY_RENAMING: usize = usize::MAX;

struct Visit<'a> {
    nodes: [&'a Value; 2],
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
            self.close_scopes(outer);
            order = match nodes.map(|node| node.parts().get(hole)) {
                [Some(_), Some(_)] if is_binder_name(nodes[0], hole) => Ordering::Equal,
                [Some(left), Some(right)] => {
                    self.open_scopes(nodes, hole);
                    self.enter([left, right])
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
        if let Some(order) = self.compare_variables(nodes) {
            return order;
        }
        self.path.push(Visit { nodes, next: 0, outer: self.scopes.len(), reach: usize::MAX });
        Ordering::Equal
    }

    fn compare_variables(&mut self, nodes: [&Value; 2]) -> Option<Ordering> {
        let sort = nodes[0].ctor().filter(|ctor| ctor.is_variable())?.owner;
        let name = |side: usize| nodes[side].parts().first()?.as_symbol();
        let names = [name(0)?, name(1)?];
        let level = |side: usize| self.levels[side].get(&(sort, names[side])).copied().unwrap_or(0);
        let levels = (level(0), level(1));
        self.reaches(levels.0);
        Some(if levels == (0, 0) { names[0].cmp(&names[1]) } else { levels.0.cmp(&levels.1) })
    }

    fn leave(&mut self) -> Ordering {
        if let Some(Visit { nodes: [left, right], outer, reach, .. }) = self.path.pop() {
            self.reaches(reach);
            if left.is_shared() || right.is_shared() {
                let renaming = if reach > outer { ANY_RENAMING } else { self.renaming() };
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
            let (sort, names, level) = (binder.sort, [left, right], self.scopes.len() + 1);
            let hidden = [0, 1]
                .map(|side| self.levels[side].insert((sort, names[side]), level).unwrap_or(0));
            let (outer, fresh) = (self.renaming(), self.renamings.len() + 1);
            let renaming = if outer == 0 && left == right {
                0
            } else {
                *self.renamings.entry((outer, sort, names)).or_insert(fresh)
            };
            self.scopes.push(Scope { sort, names, hidden, renaming });
        }
    }

    fn close_scopes(&mut self, kept: usize) {
        for scope in self.scopes.drain(kept..).rev() {
            for (side, levels) in self.levels.iter_mut().enumerate() {
                levels.insert((scope.sort, scope.names[side]), scope.hidden[side]);
            }
        }
    }

    /// After a run, whether the difference lay between two closures.
    fn is_within_closure(&self) -> bool {
        self.path.iter().any(|visit| visit.nodes[0].is(Kind::Closure))
    }
}

fn is_binder_name(node: &Value, hole: usize) -> bool {
    node.ctor().is_some_and(|ctor| ctor.binders().iter().any(|binder| binder.name == hole))
}
