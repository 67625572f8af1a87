//! What every traversal needs: any depth, any sharing, and an ear for interrupts.

use std::hash::Hash;

use derivant_base::{Halt, deep, watch};
use rustc_hash::FxHashMap;

use crate::{Value, View};

/// Most terms are walked in fewer visits, and never pay for a table of shared nodes.
const PLAIN_VISITS: usize = 2048;
const LEVELS_PER_STACK_CHECK: usize = 32;

/// The state of a traversal that computes a `T` for each node in each `Context`.
pub(super) struct Walk<T, Context = ()> {
    visits: usize,
    depth: usize,
    halt: Option<Halt>,
    shared: FxHashMap<(usize, Context), T>,
}

impl<T, Context> Walk<T, Context> {
    pub(super) fn new() -> Self {
        Walk { visits: 0, depth: 0, halt: None, shared: FxHashMap::default() }
    }

    pub(super) fn stop(&mut self, halt: Halt) {
        self.halt = Some(halt);
    }

    /// Once a walk has halted, its results mean nothing.
    pub(super) fn finish<R>(&self, result: R) -> Result<R, Halt> {
        self.halt.map_or(Ok(result), Err)
    }
}

pub(super) trait Visitor: Sized {
    /// Its default is the result for a value that holds no variable.
    type Output: Clone + Default;
    type Context: Copy + Eq + Hash;

    fn walk(&mut self) -> &mut Walk<Self::Output, Self::Context>;

    fn compute(&mut self, node: &Value, context: Self::Context) -> Self::Output;

    fn is_worth_remembering(node: &Value) -> bool {
        node.is_shared()
    }

    #[inline(always)]
    fn visit(&mut self, node: &Value, context: Self::Context) -> Self::Output {
        let Some(address) = node.address() else { return Self::Output::default() };
        let walk = self.walk();
        walk.visits += 1;
        if walk.visits > PLAIN_VISITS {
            self.visit_in_large(node, (address, context))
        } else {
            self.descend(node, context)
        }
    }

    #[inline(never)]
    fn visit_in_large(&mut self, node: &Value, key: (usize, Self::Context)) -> Self::Output {
        let walk = self.walk();
        walk.halt = walk.halt.or_else(|| watch::poll().err());
        if walk.halt.is_some() {
            return Self::Output::default();
        }
        if !Self::is_worth_remembering(node) {
            return self.descend(node, key.1);
        }
        if let Some(known) = walk.shared.get(&key) {
            return known.clone();
        }
        let output = self.descend(node, key.1);
        self.walk().shared.insert(key, output.clone());
        output
    }

    #[inline(always)]
    fn descend(&mut self, node: &Value, context: Self::Context) -> Self::Output {
        let walk = self.walk();
        walk.depth += 1;
        let output = if walk.depth.is_multiple_of(LEVELS_PER_STACK_CHECK) {
            deep(|| self.compute(node, context))
        } else {
            self.compute(node, context)
        };
        self.walk().depth -= 1;
        output
    }
}

/// The parts of a value in which variables count.
#[inline]
pub(super) fn open_parts(node: &Value) -> &[Value] {
    if node.ctor().is_none() && node.as_closure().is_some() { &[] } else { node.parts() }
}

/// `node` with the parts that `change` replaces, or `None` if it replaces none. Each comes with
/// its place: a set's elements and a map's keys have 0, and a map's values 1.
#[inline]
pub(super) fn rebuild(
    node: &Value,
    mut change: impl FnMut(usize, &Value) -> Option<Value>,
) -> Option<Value> {
    let Some((ctor, fields)) = node.as_construct() else { return rebuild_data(node, &mut change) };
    let (first, mut changed) = fields
        .iter()
        .enumerate()
        .find_map(|(hole, field)| Some((hole, Some(change(hole, field)?))))?;
    let fields = fields.iter().enumerate().map(|(hole, field)| {
        let new = match hole.cmp(&first) {
            std::cmp::Ordering::Less => None,
            std::cmp::Ordering::Equal => changed.take(),
            std::cmp::Ordering::Greater => change(hole, field),
        };
        new.unwrap_or_else(|| field.clone())
    });
    Some(Value::construct(ctor, fields))
}

fn rebuild_data(
    node: &Value,
    change: &mut dyn FnMut(usize, &Value) -> Option<Value>,
) -> Option<Value> {
    let mut has_changed = false;
    let mut new = |place, part: &Value| {
        change(place, part).inspect(|_| has_changed = true).unwrap_or_else(|| part.clone())
    };
    let rebuilt = match node.view() {
        View::Pair(first, second) => Value::pair(new(0, first), new(1, second)),
        View::List(_) => {
            node.as_cons().map(|(head, tail)| Value::cons(new(0, head), new(1, tail)))?
        }
        View::Set(set) => Value::set(set.iter().map(|element| new(0, element))),
        View::Function(function) => {
            let base = function.closure().map_or(Value::EMPTY_MAP, |base| base.value().clone());
            function
                .entries()
                .fold(base, |map, (key, value)| map.updated(new(0, key), new(1, value)))
        }
        _ => return None,
    };
    has_changed.then_some(rebuilt)
}
