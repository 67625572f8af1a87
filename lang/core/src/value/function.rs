//! Functions: a finite map over a base, which is empty or a closure.

use std::cell::Cell;
use std::rc::Rc;

use super::table;
use super::word::{Boxed, Kind, Shape, Value};
use crate::{Id, Lambda, Var};

/// What the closures of one lambda have in common.
#[derive(Clone)]
pub struct Code(Value);

pub struct CodeInfo {
    pub lambda: Rc<Lambda>,
    /// The lambda's free variables, in the order in which a closure holds their values.
    pub captured: Vec<Var>,
    /// The name by which a local `letrec` calls itself.
    pub own_name: Option<Var>,
    /// The definition whose body this is.
    pub global: Option<Id>,
    /// For the evaluator: the last machine that compiled it, and where that put the code.
    pub compiled: Cell<(u64, u32)>,
}

impl Code {
    pub fn new(info: CodeInfo) -> Code {
        Code(Value::boxed(Boxed::Code(info)))
    }
}

#[derive(Clone, Copy)]
pub struct Function<'a>(pub(super) &'a Value);

#[derive(Clone, Copy)]
pub struct Closure<'a> {
    value: &'a Value,
    info: &'a CodeInfo,
}

impl Value {
    /// `captured` has a value for each of the code's captured variables.
    #[inline]
    pub fn closure(code: &Code, captured: impl ExactSizeIterator<Item = Value>) -> Value {
        let shape = Shape::new(Kind::Closure, captured.len() + 1);
        Value::node(shape, std::iter::once(code.0.clone()).chain(captured))
    }

    /// A closure that has no updates.
    #[inline]
    pub fn as_closure(&self) -> Option<Closure<'_>> {
        match self.parts_of(Kind::Closure)?.first()?.as_boxed()? {
            Boxed::Code(info) => Some(Closure { value: self, info }),
            Boxed::Big(_) | Boxed::String(_) => None,
        }
    }
}

impl<'a> Function<'a> {
    /// The number of keys that updates have given it.
    pub fn len(self) -> usize {
        table::len(self.0)
    }

    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// Looks among the updates only.
    #[inline]
    pub fn get(self, key: &Value) -> Option<&'a Value> {
        self.0.lookup(key)
    }

    /// The updates, sorted by key.
    pub fn entries(self) -> impl Iterator<Item = (&'a Value, &'a Value)> + Clone {
        table::entries(self.0)
    }

    /// What answers for the other keys, if anything does.
    #[inline]
    pub fn closure(self) -> Option<Closure<'a>> {
        self.0.as_closure().or_else(|| self.0.parts().first()?.as_closure())
    }
}

impl<'a> Closure<'a> {
    pub fn lambda(self) -> &'a Rc<Lambda> {
        &self.info.lambda
    }

    pub fn own_name(self) -> Option<Var> {
        self.info.own_name
    }

    pub fn global(self) -> Option<Id> {
        self.info.global
    }

    pub fn captured(self) -> impl Iterator<Item = (Var, &'a Value)> {
        self.info.captured.iter().copied().zip(self.value.parts().iter().skip(1))
    }

    #[inline]
    pub fn info(self) -> &'a CodeInfo {
        self.info
    }

    /// The closure as a value, without the updates that may lie over it.
    #[inline]
    pub fn value(self) -> &'a Value {
        self.value
    }
}
