//! Terms with unknowns in them, the facts assumed of them, and unification.

use std::rc::Rc;

use derivant_base::{Name, deep, preorder};
use derivant_core::{Expr, Id, Lambda, Primitive, Type, Value, View};
use num_bigint::BigInt;
use smallvec::SmallVec;

use super::{Env, Solver};
use crate::budget::{Flow, Stop};
use crate::index::{self, Outline};
use crate::shape::{Head, Shape};
use crate::types;

/// A larger integer is not calculated with, so that a step of the budget stays cheap.
const MAX_INTEGER_BITS: u64 = 4096;

/// A value, of which some or all is unknown. It means something in the state that made it, and
/// in that state's copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term(u32);

pub type Terms = SmallVec<[Term; 4]>;

#[derive(Clone)]
enum Content {
    Unknown(Unknown),
    Same(Term),
    Built(Head, Terms),
}

#[derive(Clone)]
pub struct Unknown {
    pub ty: Type,
    /// The first metavariable that stood for it.
    pub name: Option<Name>,
}

/// `op(args) = result`. The fact also says that the operation is defined there.
#[derive(Clone)]
pub struct Fact<'p> {
    pub op: Op<'p>,
    pub args: Terms,
    pub result: Term,
    pub origin: Origin,
    /// Whether it may still say something that other facts do not.
    pub is_open: bool,
    /// Whether its cases have been told apart already.
    pub is_split: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Origin {
    /// How many rules, calls and subsets were unfolded to reach it.
    pub depth: usize,
    /// Whether it is a side assumption of an induction, and so no smaller than its subject.
    pub is_aside: bool,
}

#[derive(Clone)]
pub enum Op<'p> {
    Primitive(Primitive),
    /// The two differ, if only in the names of bound variables.
    Distinct,
    /// An integer without its sign.
    Magnitude,
    /// The argument has some other head.
    Lacks(Head),
    /// The argument does not match.
    Mismatch(Shape<'p>, Env<'p>),
    InSubset(Id),
    Apply,
    Global(Id),
    Closure(&'p Lambda, Env<'p>),
    /// A conditional expression whose branches have not been told apart yet.
    Deferred(&'p Expr, Env<'p>),
    /// The system takes the goal to the target.
    Derive(Id),
    /// The action of a target, whether that is terminal or not.
    Action,
    /// As `Derive`, in any number of steps.
    Steps {
        system: Id,
        runs_to_end: bool,
    },
}

/// What a question takes for granted.
#[derive(Clone, Copy, Default)]
pub struct Assumptions {
    /// A premise has at most one result.
    pub unique_results: bool,
    /// A function is defined only on its `dom`, as a textbook's environments are.
    pub finite_maps: bool,
    /// Of a call, nothing is known but that equal arguments give equal results.
    pub opaque_calls: bool,
}

#[derive(Clone)]
pub struct State<'s, 'p> {
    pub solver: &'s Solver<'p>,
    pub assumptions: Assumptions,
    nodes: Vec<Content>,
    pub(super) facts: Vec<Fact<'p>>,
    /// What new facts are stamped with.
    pub(super) origin: Origin,
    /// Counts what has been learnt, so that a loop can tell when nothing more is.
    pub(super) changes: u64,
}

impl<'s, 'p> State<'s, 'p> {
    pub fn new(solver: &'s Solver<'p>, assumptions: Assumptions) -> State<'s, 'p> {
        let origin = Origin::default();
        State { solver, assumptions, nodes: Vec::new(), facts: Vec::new(), origin, changes: 0 }
    }

    /// A copy in which to assume more.
    pub fn fork(&self) -> Flow<State<'s, 'p>> {
        self.spend(2 + (self.nodes.len() + self.facts.len()) / 4)?;
        Ok(self.clone())
    }

    pub fn spend(&self, steps: usize) -> Flow {
        self.solver.budget.spend(steps)
    }

    fn add(&mut self, node: Content) -> Term {
        self.nodes.push(node);
        Term(self.nodes.len() as u32 - 1)
    }

    pub fn fresh(&mut self) -> Term {
        self.add(Content::Unknown(Unknown { ty: Type::ANY, name: None }))
    }

    /// Any value of the type. A tuple is made of an unknown for each member.
    pub fn any(&mut self, ty: &Type) -> Term {
        if let Type::Pair(first, second) = ty.expanded() {
            let members = deep(|| [self.any(first), self.any(second)]);
            return self.built(Head::Pair, &members);
        }
        if *ty.expanded() == Type::Unit {
            return self.atom(Head::UNIT);
        }
        let term = self.fresh();
        self.describe(term, ty, None);
        term
    }

    /// Gives an unknown a type and a name, where it has none yet.
    pub fn describe(&mut self, term: Term, ty: &Type, name: Option<Name>) {
        let term = self.find(term);
        let Content::Unknown(unknown) = &mut self.nodes[term.0 as usize] else { return };
        unknown.name = unknown.name.or(name);
        if unknown.ty == Type::ANY {
            unknown.ty = ty.clone();
            if let Some(subset) = self.solver.program.subset(ty) {
                self.assume(Op::InSubset(subset), &[term], true);
            }
        }
    }

    pub fn built(&mut self, head: Head, fields: &[Term]) -> Term {
        self.add(Content::Built(head, fields.into()))
    }

    pub fn atom(&mut self, head: Head) -> Term {
        self.built(head, &[])
    }

    /// The result of an operation.
    pub fn apply(&mut self, op: Op<'p>, args: &[Term]) -> Term {
        let result = self.fresh();
        self.record(op, args, result);
        result
    }

    pub fn primitive(&mut self, primitive: Primitive, args: &[Term]) -> Term {
        self.apply(Op::Primitive(primitive), args)
    }

    /// Assumes that a test comes out this way.
    pub fn assume(&mut self, test: Op<'p>, args: &[Term], outcome: bool) {
        let result = self.atom(Head::truth(outcome));
        self.record(test, args, result);
    }

    pub fn record(&mut self, op: Op<'p>, args: &[Term], result: Term) {
        self.changes += 1;
        let (args, origin) = (args.into(), self.origin);
        self.facts.push(Fact { op, args, result, origin, is_open: true, is_split: false });
    }

    /// The one term that stands for all that have been unified with this one.
    pub fn find(&self, mut term: Term) -> Term {
        while let Content::Same(next) = self.nodes[term.0 as usize] {
            term = next;
        }
        term
    }

    pub fn view(&self, term: Term) -> Option<(&Head, &[Term])> {
        match &self.nodes[self.find(term).0 as usize] {
            Content::Built(head, fields) => Some((head, fields)),
            Content::Unknown(_) | Content::Same(_) => None,
        }
    }

    pub fn unknown(&self, term: Term) -> Option<&Unknown> {
        match &self.nodes[self.find(term).0 as usize] {
            Content::Unknown(unknown) => Some(unknown),
            Content::Built(..) | Content::Same(_) => None,
        }
    }

    pub fn literal(&self, term: Term) -> Option<&Value> {
        match self.view(term)? {
            (Head::Atom(value), _) => Some(value),
            _ => None,
        }
    }

    pub fn truth(&self, term: Term) -> Option<bool> {
        self.literal(term)?.as_bool()
    }

    pub fn int(&self, term: Term) -> Option<BigInt> {
        match self.literal(term)?.view() {
            View::Int(number) => Some(number.into()),
            View::Big(number) if number.bits() <= MAX_INTEGER_BITS => Some(number.clone()),
            _ => None,
        }
    }

    /// The members of a tuple, or the term itself.
    pub fn members(&self, term: Term) -> Flow<Vec<Term>> {
        let (mut pending, mut members) = (vec![term], Vec::new());
        while let Some(term) = pending.pop() {
            self.spend(1)?;
            match self.view(term) {
                Some((Head::Pair, fields)) => pending.extend(fields.iter().rev()),
                _ => members.push(self.find(term)),
            }
        }
        Ok(members)
    }

    /// The term and every term inside it, in pre-order.
    pub fn subterms(&self, term: Term) -> Flow<Vec<Term>> {
        let all =
            preorder([term], |term| self.view(term).map_or(&[][..], |it| it.1).iter().copied());
        all.map(|term| self.spend(1).map(|()| self.find(term))).collect()
    }

    pub fn outline(&self, term: Term) -> Flow<Outline> {
        let (mut pending, mut outline) = (vec![(term, 0)], Vec::new());
        while let Some((term, depth)) = pending.pop() {
            self.spend(1)?;
            let view = self.view(term).filter(|_| depth < index::DEPTH);
            outline.push(view.map(|(head, _)| head.clone()));
            let fields = view.into_iter().flat_map(|(_, fields)| fields.iter().rev());
            pending.extend(fields.map(|field| (*field, depth + 1)));
        }
        Ok(outline)
    }

    /// Assumes that the term has this head, and gives its fields.
    pub fn open(&mut self, term: Term, head: &Head) -> Flow<Terms> {
        if let Some((known, fields)) = self.view(term) {
            return if known == head { Ok(fields.into()) } else { Err(Stop::Contradiction) };
        }
        let ty = self.unknown(term).map_or(Type::ANY, |unknown| unknown.ty.clone());
        let types = types::fields(self.solver.program, head, &ty);
        let fields: Terms = types.iter().map(|ty| self.any(ty)).collect();
        let term = self.find(term);
        self.nodes[term.0 as usize] = Content::Built(head.clone(), fields.clone());
        self.changes += 1;
        Ok(fields)
    }

    pub fn decide(&mut self, term: Term, truth: bool) -> Flow {
        self.open(term, &Head::truth(truth)).map(drop)
    }

    /// Assumes that two terms are the very same value.
    pub fn unify(&mut self, left: Term, right: Term) -> Flow {
        let mut pending: SmallVec<[_; 8]> = SmallVec::from_elem((left, right), 1);
        while let Some((left, right)) = pending.pop() {
            self.spend(1)?;
            let (left, right) = (self.find(left), self.find(right));
            match (self.view(left), self.view(right)) {
                _ if left == right => {}
                (Some((head, _)), Some((other, _))) if head != other => {
                    return Err(Stop::Contradiction);
                }
                (Some((_, fields)), Some((_, others))) => {
                    pending.extend(fields.iter().copied().zip(others.iter().copied()));
                }
                (Some(_), None) => self.replace(right, left)?,
                (None, Some(_)) => self.replace(left, right)?,
                (None, None) => self.replace(left.max(right), left.min(right))?,
            }
        }
        Ok(())
    }

    fn replace(&mut self, unknown: Term, term: Term) -> Flow {
        // Values are finite, so none is a part of itself.
        if self.view(term).is_some() && self.subterms(term)?.contains(&unknown) {
            return Err(Stop::Contradiction);
        }
        let old = std::mem::replace(&mut self.nodes[unknown.0 as usize], Content::Same(term));
        if let Content::Unknown(Unknown { ty, name }) = old {
            self.describe(term, &ty, name);
        }
        self.changes += 1;
        Ok(())
    }

    /// Whether two terms are known to be the very same value.
    pub fn same(&self, left: Term, right: Term) -> Flow<bool> {
        self.spend(1)?;
        if self.find(left) == self.find(right) {
            return Ok(true);
        }
        match (self.view(left), self.view(right)) {
            (Some((head, fields)), Some((other, others))) if head == other => {
                deep(|| self.all_same(fields, others))
            }
            _ => Ok(false),
        }
    }

    pub fn all_same(&self, left: &[Term], right: &[Term]) -> Flow<bool> {
        for (left, right) in left.iter().zip(right) {
            if !self.same(*left, *right)? {
                return Ok(false);
            }
        }
        Ok(left.len() == right.len())
    }

    /// Whether two terms are known to differ, even if bound variables are renamed.
    pub fn apart(&self, left: Term, right: Term) -> Flow<bool> {
        self.spend(1)?;
        let (Some((head, fields)), Some((other, others))) = (self.view(left), self.view(right))
        else {
            return Ok(false);
        };
        if head != other || head.binds() {
            return Ok(head != other);
        }
        for (left, right) in fields.iter().zip(others) {
            if deep(|| self.apart(*left, *right))? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The facts that have this unknown as their result.
    pub fn definers(&self, term: Term) -> impl Iterator<Item = &Fact<'p>> {
        let term = self.find(term);
        self.facts.iter().filter(move |fact| self.find(fact.result) == term)
    }

    /// The arguments of a primitive operation that is known to give this term.
    pub fn made_by(&self, term: Term, primitive: Primitive) -> Option<&[Term]> {
        self.definers(term).find(|fact| fact.is(primitive)).map(|fact| &*fact.args)
    }

    /// The facts that say what a function gives for some argument.
    pub fn entries(&self, function: Term) -> impl Iterator<Item = &Fact<'p>> {
        let function = self.find(function);
        let is_entry =
            move |fact: &&Fact| matches!(fact.op, Op::Apply) && self.find(fact.args[0]) == function;
        self.facts.iter().filter(is_entry)
    }

    /// The goal and target of the transition that was assumed last.
    pub fn last_transition(&self) -> Option<(Term, Term)> {
        let is_transition = |fact: &&Fact| matches!(fact.op, Op::Derive(_) | Op::Steps { .. });
        self.facts.iter().rfind(is_transition).map(|fact| (fact.args[0], fact.result))
    }

    /// A tuple like `whole`, but with `new` for its member `old`.
    pub fn with_member(&mut self, whole: Term, old: Term, new: Term) -> Term {
        match self.view(whole) {
            Some((Head::Pair, &[first, second])) => {
                let halves = deep(|| [first, second].map(|half| self.with_member(half, old, new)));
                self.built(Head::Pair, &halves)
            }
            _ if self.find(whole) == self.find(old) => new,
            _ => whole,
        }
    }
}

impl Fact<'_> {
    pub fn is(&self, primitive: Primitive) -> bool {
        matches!(self.op, Op::Primitive(own) if own == primitive)
    }
}

/// The terms of a rule's or function's variables, by index.
pub type Bindings = Rc<Vec<Option<Term>>>;
