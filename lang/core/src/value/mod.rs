//! Run-time values: how to make them and how to look inside.

mod compare;
mod debug;
mod function;
mod spelling;
mod summary;
mod table;
#[cfg(test)]
mod tests;
mod word;

use derivant_base::Name;
use num_bigint::BigInt;

pub use self::function::{Closure, Code, CodeInfo, Function};
pub use self::table::Set;
use self::word::{Boxed, Kind, Shape};
pub use self::word::{Selector, Value, keep_no_spare_nodes};
use crate::Ctor;

/// The outermost layer of a value.
#[derive(Clone)]
pub enum View<'a> {
    Unit,
    Bool(bool),
    Int(i64),
    /// An integer too wide for 63 bits.
    Big(&'a BigInt),
    String(&'a str),
    Symbol(Name),
    Pair(&'a Value, &'a Value),
    List(List<'a>),
    Set(Set<'a>),
    Construct(Ctor, &'a [Value]),
    Function(Function<'a>),
}

/// The elements of a list.
#[derive(Clone)]
pub struct List<'a>(&'a Value);

impl List<'_> {
    pub fn is_empty(&self) -> bool {
        self.0.as_cons().is_none()
    }
}

impl<'a> Iterator for List<'a> {
    type Item = &'a Value;

    fn next(&mut self) -> Option<&'a Value> {
        let (head, tail) = self.0.as_cons()?;
        self.0 = tail;
        Some(head)
    }
}

impl Default for Value {
    #[inline]
    fn default() -> Value {
        Value::UNIT
    }
}

impl Value {
    #[inline]
    pub fn bool(truth: bool) -> Value {
        if truth { Value::TRUE } else { Value::FALSE }
    }

    #[inline]
    pub fn int(number: i64) -> Value {
        Value::small(number).unwrap_or_else(|| Value::big(number.into()))
    }

    /// Any integer; it is narrowed to a word if it fits.
    pub fn big(number: BigInt) -> Value {
        let small = i64::try_from(&number).ok().and_then(Value::small);
        small.unwrap_or_else(|| Value::boxed(Boxed::Big(number)))
    }

    pub fn string(text: impl Into<Box<str>>) -> Value {
        Value::boxed(Boxed::String(text.into()))
    }

    #[inline]
    pub fn pair(first: Value, second: Value) -> Value {
        Value::node(Shape::PAIR, [first, second])
    }

    /// `(a, (b, c))`; the value itself if there is one, and `()` if there is none.
    pub fn tuple(parts: impl IntoIterator<Item = Value>) -> Value {
        let parts: Vec<Value> = parts.into_iter().collect();
        parts.into_iter().rev().reduce(|rest, part| Value::pair(part, rest)).unwrap_or_default()
    }

    #[inline]
    pub fn cons(head: Value, tail: Value) -> Value {
        Value::node(Shape::CONS, [head, tail])
    }

    pub fn list(elements: impl IntoIterator<Item = Value>) -> Value {
        let elements: Vec<Value> = elements.into_iter().collect();
        elements.into_iter().rfold(Value::NIL, |tail, head| Value::cons(head, tail))
    }

    pub fn set(elements: impl IntoIterator<Item = Value>) -> Value {
        elements.into_iter().fold(Value::EMPTY_SET, Value::inserted)
    }

    /// A finite map, in which a later entry replaces an earlier one.
    pub fn map(entries: impl IntoIterator<Item = (Value, Value)>) -> Value {
        entries.into_iter().fold(Value::EMPTY_MAP, |map, (key, value)| map.updated(key, value))
    }

    /// `fields` must number the constructor's arity.
    #[inline(always)]
    pub fn construct(ctor: Ctor, fields: impl IntoIterator<Item = Value>) -> Value {
        if ctor.arity() == 0 { Value::nullary(ctor) } else { Value::node(Shape::of(ctor), fields) }
    }

    pub fn view(&self) -> View<'_> {
        let Some(shape) = self.shape() else { return self.view_immediate() };
        if let Some(ctor) = shape.ctor() {
            return View::Construct(ctor, self.parts());
        }
        match (shape.kind(), self.parts(), self.as_boxed()) {
            (Kind::Pair, [first, second], _) => View::Pair(first, second),
            (Kind::Cons, ..) => View::List(List(self)),
            (Kind::Set, ..) => View::Set(Set(self)),
            (Kind::Map | Kind::Closure, ..) => View::Function(Function(self)),
            (.., Some(Boxed::Big(number))) => View::Big(number),
            (.., Some(Boxed::String(text))) => View::String(text),
            _ => View::Unit,
        }
    }

    fn view_immediate(&self) -> View<'_> {
        if let Some(number) = self.as_small() {
            View::Int(number)
        } else if let Some(name) = self.as_symbol() {
            View::Symbol(name)
        } else if let Some(ctor) = self.as_nullary() {
            View::Construct(ctor, &[])
        } else if let Some(truth) = self.as_bool() {
            View::Bool(truth)
        } else if self.is_identical(&Value::NIL) {
            View::List(List(self))
        } else if self.is_identical(&Value::EMPTY_SET) {
            View::Set(Set(self))
        } else if self.is_identical(&Value::EMPTY_MAP) {
            View::Function(Function(self))
        } else {
            View::Unit
        }
    }

    #[inline]
    pub fn as_bool(&self) -> Option<bool> {
        let truth = self.is_identical(&Value::TRUE);
        (truth || self.is_identical(&Value::FALSE)).then_some(truth)
    }

    /// An integer that fits in 64 bits.
    pub fn as_int(&self) -> Option<i64> {
        self.as_small().or_else(|| i64::try_from(self.as_big()?).ok())
    }

    /// Any integer.
    pub fn as_big(&self) -> Option<BigInt> {
        match self.view() {
            View::Int(number) => Some(number.into()),
            View::Big(number) => Some(number.clone()),
            _ => None,
        }
    }

    pub fn as_str(&self) -> Option<&str> {
        match self.as_boxed()? {
            Boxed::String(text) => Some(text),
            Boxed::Big(_) | Boxed::Code(_) => None,
        }
    }

    #[inline]
    pub fn as_pair(&self) -> Option<(&Value, &Value)> {
        self.two_parts(Shape::PAIR)
    }

    #[inline]
    pub fn as_cons(&self) -> Option<(&Value, &Value)> {
        self.two_parts(Shape::CONS)
    }

    #[inline]
    fn two_parts(&self, shape: Shape) -> Option<(&Value, &Value)> {
        if self.shape()? != shape {
            return None;
        }
        self.parts().first_chunk().map(|[first, second]| (first, second))
    }

    #[inline]
    pub fn ctor(&self) -> Option<Ctor> {
        self.shape().map_or_else(|| self.as_nullary(), Shape::ctor)
    }

    #[inline]
    pub fn as_construct(&self) -> Option<(Ctor, &[Value])> {
        Some((self.ctor()?, self.parts()))
    }

    pub fn as_list(&self) -> Option<List<'_>> {
        (self.as_cons().is_some() || self.is_identical(&Value::NIL)).then_some(List(self))
    }

    pub fn as_set(&self) -> Option<Set<'_>> {
        (self.is(Kind::Set) || self.is_identical(&Value::EMPTY_SET)).then_some(Set(self))
    }

    #[inline]
    pub fn as_function(&self) -> Option<Function<'_>> {
        (self.is(Kind::Map) || self.is(Kind::Closure) || self.is_identical(&Value::EMPTY_MAP))
            .then_some(Function(self))
    }

    /// The same node with each of its parts exchanged for an equal one.
    #[must_use]
    pub fn with_equal_parts(mut self, mut exchange: impl FnMut(Value) -> Value) -> Value {
        if !self.parts().is_empty() {
            for part in self.parts_mut() {
                *part = exchange(std::mem::take(part));
            }
        }
        self
    }

    #[inline]
    fn is(&self, kind: Kind) -> bool {
        self.shape().is_some_and(|shape| shape.is(kind))
    }

    /// Whether this is a set or a map with an entry.
    fn is_table(&self) -> bool {
        self.is(Kind::Set) || self.is(Kind::Map)
    }

    /// The fields to change in place, after copying the node if it has other owners.
    #[inline]
    fn parts_mut(&mut self) -> &mut [Value] {
        if self.is_shared() {
            *self = self.copy_of_node();
        }
        self.parts_if_unique().unwrap_or_default()
    }
}
