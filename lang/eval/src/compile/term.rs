//! The middle form of code: steps over terms.
//!
//! Terms are interned and have no variables of the source in them, so what two rules compute from
//! the same goal in the same way is one term. That is how they come to share premises and tests.

use std::hash::{Hash, Hasher};
use std::rc::Rc;

use derivant_base::deep;
use derivant_core::{Ctor, Primitive, Selector, Value};
use rustc_hash::FxHashMap;

use super::UnitId;
use crate::vm::op::{Builtin, Raised};

#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Term(u32);

impl Term {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum TermKind {
    /// A parameter, or a variable of a loop.
    Local(usize),
    /// With its address if it has binders, so that it keeps their names.
    Const(Value, Option<usize>),
    Field(Term, Holder, usize),
    Build(Builtin, Rc<[Term]>),
    Call(Callee, Rc<[Term]>),
    /// Names a place where a goal is opened, within the goal of another such place or of the unit.
    Site(Option<Term>, usize),
    /// One result of a call that has several.
    Output(Term, usize),
    Apply(Term, Term),
    /// The last alternative always applies.
    Cases(Rc<[Alternative]>),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Callee {
    pub unit: UnitId,
    /// Keeps apart goals that only happen to be equal, so that all code opens as many.
    pub site: Option<Term>,
    /// The argument to look up among the terms that have code of their own.
    pub lookup: Option<u8>,
}

impl From<UnitId> for Callee {
    fn from(unit: UnitId) -> Callee {
        Callee { unit, site: None, lookup: None }
    }
}

/// What a field is taken from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Holder {
    Pair,
    Cons,
    Construct(Ctor),
    /// With so many captured values.
    Closure(usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Test {
    Ctor(Term, Ctor),
    Cons(Term),
    /// If one is a constant, it is the second.
    Same(Term, Term),
    Less(Term, Term),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Step {
    /// Computes a term whose parts have been computed.
    Eval(Term, Origin),
    /// Makes the call that is a premise.
    Goal(Term),
    /// Opens the goal of a site, whose rule follows in place of a call.
    Open(Term),
    /// Leaves the alternative unless the test comes out this way.
    Require(Test, bool),
    /// As `Require`, but the expression is undefined otherwise: this value does not fit.
    Assert(Test, bool, Term, Origin),
    Raise(Raised, Term, Origin),
    Loop(Rc<Loop>),
    /// Moves a cursor on to the next result of a goal, whose parts these name, or else leaves.
    Next(Term, Rc<[Term]>),
    /// Gives the whole run up, to tabled search.
    Defer,
    /// Notes that a rule closes, of the system whose general unit this is.
    Fired(UnitId, usize),
}

/// Runs the steps after it again, with new values of some locals, whenever they fail.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Loop {
    pub start: Vec<(Term, Term)>,
    /// Ends the loop by failing, before each turn.
    pub check: Vec<Step>,
    /// Ends the loop by failing, between turns.
    pub advance: Vec<Step>,
    /// Assigned in order, after `advance`.
    pub update: Vec<(Term, Term)>,
}

/// A rule, or an arm of a `match`.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Alternative {
    pub steps: Vec<Step>,
    pub results: Vec<Term>,
}

/// The address of the expression to blame for a failure. It plays no part in sharing.
#[derive(Clone, Copy, Default, Eq)]
pub(super) struct Origin(pub usize);

impl PartialEq for Origin {
    fn eq(&self, _: &Origin) -> bool {
        true
    }
}

impl Hash for Origin {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

#[derive(Default)]
pub(super) struct Terms {
    nodes: Vec<TermKind>,
    known: FxHashMap<TermKind, Term>,
}

impl Terms {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn node(&self, term: Term) -> &TermKind {
        &self.nodes[term.index()]
    }

    pub fn intern(&mut self, node: TermKind) -> Term {
        *self.known.entry(node).or_insert_with_key(|node| {
            self.nodes.push(node.clone());
            Term(self.nodes.len() as u32 - 1)
        })
    }

    pub fn local(&mut self) -> Term {
        self.intern(TermKind::Local(self.nodes.len()))
    }

    pub fn constant(&mut self, value: Value) -> Term {
        let address = value.address().filter(|_| value.has_binders());
        self.intern(TermKind::Const(value, address))
    }

    pub fn value(&self, term: Term) -> Option<&Value> {
        match self.node(term) {
            TermKind::Const(value, _) => Some(value),
            TermKind::Field(of, holder, index) => {
                holder.selector(*index).select(deep(|| self.value(*of))?)
            }
            _ => None,
        }
    }

    /// Whether two terms are equal, if that is plain.
    pub fn are_equal(&self, left: Term, right: Term) -> Option<bool> {
        if left == right {
            return Some(true);
        }
        let (left, right) = (self.value(left)?, self.value(right)?);
        // Functions can be equal without looking alike.
        (left == right || !left.has_closures()).then(|| left == right)
    }

    /// A small constant as such, so that it is one term wherever it is found.
    pub fn plain(&mut self, term: Term) -> Term {
        let small = self.value(term).filter(|value| value.address().is_none()).cloned();
        small.map_or(term, |value| self.constant(value))
    }

    /// The term that a chain of fields starts from.
    pub fn whole(&self, mut term: Term) -> Term {
        while let TermKind::Field(of, ..) = self.node(term) {
            term = *of;
        }
        term
    }

    pub fn field(&mut self, of: Term, holder: Holder, index: usize) -> Term {
        match self.node(of) {
            TermKind::Build(builtin, parts) if Holder::of(*builtin) == Some(holder) => parts[index],
            _ => self.intern(TermKind::Field(of, holder, index)),
        }
    }

    /// A node that is put together from the fields of another is that other.
    pub fn build(&mut self, builtin: Builtin, parts: &[Term]) -> Term {
        if let (Some(holder), Some(first)) = (Holder::of(builtin), parts.first())
            && let TermKind::Field(whole, ..) = *self.node(*first)
            && (parts.iter().enumerate())
                .all(|(index, part)| *self.node(*part) == TermKind::Field(whole, holder, index))
        {
            return whole;
        }
        let constants = parts.iter().map(|part| self.value(*part).cloned());
        match (builtin, constants.collect::<Option<Vec<Value>>>()) {
            (Builtin::Construct(ctor), Some(fields)) => {
                self.constant(Value::construct(ctor, fields))
            }
            _ => self.intern(TermKind::Build(builtin, parts.into())),
        }
    }

    pub fn tuple(&mut self, parts: &[Term]) -> Term {
        let nested = parts.iter().rev().copied();
        let nested = nested.reduce(|rest, part| self.build(Builtin::Pair, &[part, rest]));
        nested.unwrap_or_else(|| self.constant(Value::UNIT))
    }

    /// The first parts of a tuple, and then the rest of it.
    pub fn spread(&mut self, mut tuple: Term, count: usize) -> Vec<Term> {
        let mut parts = Vec::new();
        for _ in 1..count {
            parts.push(self.field(tuple, Holder::Pair, 0));
            tuple = self.field(tuple, Holder::Pair, 1);
        }
        parts.push(tuple);
        parts
    }

    pub fn outputs(&mut self, call: Term, count: usize) -> Vec<Term> {
        match count {
            1 => vec![call],
            _ => (0..count).map(|index| self.intern(TermKind::Output(call, index))).collect(),
        }
    }

    /// Equality, in the one form by which it is known, and whether that form is its negation.
    pub fn same(&mut self, left: Term, right: Term) -> (Test, bool) {
        let key = |term| (self.value(term).is_some(), term);
        let (left, right) = if key(left) <= key(right) { (left, right) } else { (right, left) };
        match self.value(right) {
            Some(value) if value.is_identical(&Value::NIL) => (Test::Cons(left), true),
            Some(value) if value.as_bool().is_some() => {
                let is_false = value.as_bool() == Some(false);
                let (test, is_negated) = self.is_true(left);
                (test, is_negated != is_false)
            }
            Some(value) => match value.as_construct() {
                Some((ctor, [])) => (Test::Ctor(left, ctor), false),
                _ => (Test::Same(left, right), false),
            },
            None => (Test::Same(left, right), false),
        }
    }

    /// The test that a condition's value stands for, and whether it is its negation.
    fn is_true(&mut self, mut condition: Term) -> (Test, bool) {
        let mut is_negated = false;
        while let TermKind::Build(Builtin::Primitive(primitive), parts) = self.node(condition) {
            match (primitive, &parts[..]) {
                (Primitive::Not, [inner]) => (condition, is_negated) = (*inner, !is_negated),
                (_, [left, right]) => match Terms::ordering(*primitive, *left, *right) {
                    Some((test, is_reversed)) => return (test, is_negated != is_reversed),
                    None => break,
                },
                _ => break,
            }
        }
        (Test::Same(condition, self.constant(Value::bool(true))), is_negated)
    }

    /// An ordering, as a test of `<` and whether that is its negation.
    fn ordering(relation: Primitive, left: Term, right: Term) -> Option<(Test, bool)> {
        match relation {
            Primitive::Less => Some((Test::Less(left, right), false)),
            Primitive::Greater => Some((Test::Less(right, left), false)),
            Primitive::LessOrEqual => Some((Test::Less(right, left), true)),
            Primitive::GreaterOrEqual => Some((Test::Less(left, right), true)),
            _ => None,
        }
    }
}

impl Holder {
    pub fn selector(self, index: usize) -> Selector {
        match self {
            Holder::Pair => Selector::of_pair(index),
            Holder::Cons => Selector::of_cons(index),
            Holder::Construct(ctor) => Selector::of_ctor(ctor, index),
            Holder::Closure(count) => Selector::of_closure(count, index),
        }
    }

    fn of(builtin: Builtin) -> Option<Holder> {
        match builtin {
            Builtin::Pair => Some(Holder::Pair),
            Builtin::Primitive(Primitive::Cons) => Some(Holder::Cons),
            Builtin::Construct(ctor) => Some(Holder::Construct(ctor)),
            _ => None,
        }
    }
}
