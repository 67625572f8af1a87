//! Values that are known in part, and what a path has learnt about the rest.

use std::rc::Rc;

use derivant_base::{Name, deep};
pub(super) use derivant_core::Head;
use derivant_core::{Expr, Id, Inputs, Lambda, Sketch, Value, Var, VarInfo};
use imbl::{OrdMap, Vector};

use super::lists::Induction;

#[derive(Clone)]
pub(super) enum Sym<'a> {
    Unknown(Var),
    Const(Value),
    Node(Head, Rc<[Sym<'a>]>),
    Function(Callee<'a>),
    /// A call of an evaluator that still lacks some of the monad's arguments.
    Call(Rc<Invocation<'a>>),
    /// A computation that nothing has run yet. The number identifies it.
    Delayed(u32, Rc<Delayed<'a>>),
    /// The rest of a list that a function recurses over; see `lists`.
    Tail(Rc<Induction<'a>>),
    /// What that function gives for it, and an element of that.
    Recursion(u32),
    Element(u32),
}

/// A form that a value can be tested for.
#[derive(Clone, PartialEq, Eq)]
pub(super) enum Form {
    Head(Head),
    Const(Value),
}

#[derive(Clone)]
pub(super) enum Callee<'a> {
    /// With its own name, if it is a `letrec`.
    Closure(&'a Lambda, Env<'a>, Option<Var>),
    /// Any definition of a value. The flag says whether the user's code named it, not a monad's.
    Global(Id, bool),
    Operation(usize, Name),
}

#[derive(Clone)]
pub(super) struct Invocation<'a> {
    pub(super) evaluator: Id,
    pub(super) inputs: Inputs<Sym<'a>>,
    pub(super) arguments: Vec<Sym<'a>>,
}

pub(super) enum Delayed<'a> {
    Code(&'a Expr, Env<'a>),
    Call(Invocation<'a>),
    /// A recursive function, and its argument.
    Apply(Callee<'a>, Sym<'a>),
}

/// Where a piece of code comes from.
#[derive(Clone, Copy)]
pub(super) struct Code<'a> {
    pub(super) vars: &'a [VarInfo],
    /// The level of the stack whose operations it calls.
    pub(super) level: usize,
    /// Whether it is part of the evaluator, not of a monad.
    pub(super) is_users: bool,
}

#[derive(Clone)]
pub(super) struct Env<'a> {
    pub(super) code: Code<'a>,
    values: OrdMap<u32, Sym<'a>>,
}

/// What is known on the way from the root of the tree to one of its nodes.
#[derive(Clone, Default)]
pub(super) struct Path<'a> {
    pub(super) known: OrdMap<u32, Sym<'a>>,
    pub(super) excluded: OrdMap<u32, Vec<Form>>,
    /// The values of the delayed computations that have run.
    pub(super) forced: OrdMap<u32, Sym<'a>>,
    pub(super) computed: Vector<Rc<(Expr, Var)>>,
    /// How many calls of recursive functions were unfolded.
    pub(super) unfoldings: u32,
    /// Whether this is inside an expression, where no premise can stand.
    pub(super) is_nested: bool,
    /// Whether the tree is only made to be looked at; see `lists`.
    pub(super) is_probing: bool,
}

impl<'a> Sym<'a> {
    pub(super) fn node(head: Head, parts: impl IntoIterator<Item = Sym<'a>>) -> Sym<'a> {
        Sym::Node(head, parts.into_iter().collect())
    }

    /// Its outermost form and its parts, if it is known to have some.
    pub(super) fn open(&self) -> Option<(Head, Vec<Sym<'a>>)> {
        match self {
            Sym::Node(head, parts) => Some((*head, parts.to_vec())),
            Sym::Const(value) => Some((
                Sketch::Value(value).head()?,
                value.parts().iter().cloned().map(Sym::Const).collect(),
            )),
            _ => None,
        }
    }

    /// Whether it holds, in the open, something that passes the test.
    pub(super) fn holds(&self, test: &dyn Fn(&Sym<'a>) -> bool) -> bool {
        // Parts may be shared so often that there is no time to see them all.
        const MOST_SEEN: usize = 1_000;
        let mut pending = vec![self];
        for _ in 0..MOST_SEEN {
            match pending.pop() {
                None => return false,
                Some(Sym::Node(_, parts)) => pending.extend(parts.iter()),
                Some(part) if test(part) => return true,
                Some(_) => {}
            }
        }
        true
    }

    /// True only of two values that are certainly the same.
    pub(super) fn is_same(&self, other: &Sym<'a>) -> bool {
        match (self, other) {
            (Sym::Unknown(a), Sym::Unknown(b)) => a == b,
            (Sym::Const(a), Sym::Const(b)) => a == b,
            (Sym::Node(a, these), Sym::Node(b, those)) => {
                let alike = || these.iter().zip(&**those).all(|(a, b)| deep(|| a.is_same(b)));
                a == b && (Rc::ptr_eq(these, those) || *a == Head::Pair && alike())
            }
            (Sym::Function(a), Sym::Function(b)) => a.is_same(b),
            (Sym::Call(a), Sym::Call(b)) => Rc::ptr_eq(a, b),
            (Sym::Tail(a), Sym::Tail(b)) => Rc::ptr_eq(a, b),
            (Sym::Delayed(a, _), Sym::Delayed(b, _))
            | (Sym::Recursion(a), Sym::Recursion(b))
            | (Sym::Element(a), Sym::Element(b)) => a == b,
            _ => false,
        }
    }
}

impl<'a> Callee<'a> {
    pub(super) fn is_same(&self, other: &Callee<'a>) -> bool {
        match (self, other) {
            (Callee::Closure(a, this, _), Callee::Closure(b, that, _)) => {
                std::ptr::eq(*a, *b) && this.values.ptr_eq(&that.values)
            }
            (Callee::Global(a, _), Callee::Global(b, _)) => a == b,
            (Callee::Operation(a, this), Callee::Operation(b, that)) => (a, this) == (b, that),
            _ => false,
        }
    }
}

impl<'a> Env<'a> {
    pub(super) fn new(code: Code<'a>) -> Env<'a> {
        Env { code, values: OrdMap::new() }
    }

    pub(super) fn get(&self, var: Var) -> Option<&Sym<'a>> {
        self.values.get(&var.index)
    }

    pub(super) fn with(&self, var: Var, value: Sym<'a>) -> Env<'a> {
        Env { code: self.code, values: self.values.update(var.index, value) }
    }

    pub(super) fn inner(&self) -> Env<'a> {
        Env { code: Code { level: self.code.level + 1, ..self.code }, values: self.values.clone() }
    }
}

impl<'a> Path<'a> {
    /// The value, as far as this path has come to know it.
    pub(super) fn resolve(&self, mut value: Sym<'a>) -> Sym<'a> {
        loop {
            let better = match &value {
                Sym::Unknown(var) => self.known.get(&var.index),
                Sym::Delayed(serial, _) => self.forced.get(serial),
                _ => None,
            };
            match better {
                Some(better) => value = better.clone(),
                None => return value,
            }
        }
    }
}
