//! Draws the conclusions that need no case analysis.

use derivant_core::walk::{self, Part};
use derivant_core::{Expr, GlobalKind, Id, Primitive, Type, Value, View};
use num_bigint::BigInt;
use num_integer::Integer;

use super::state::Fact;
use super::{Env, Op, State, Term};
use crate::budget::{Flow, Stop};
use crate::shape::{CONSTANT_NODES, Head, Shape};
use crate::types;

/// How long a chain of `let`s is followed.
const MAX_CONSTANT_DEPTH: usize = 16;

impl<'p> State<'_, 'p> {
    pub fn simplify(&mut self) -> Flow {
        let origin = self.origin;
        loop {
            let before = self.changes;
            let mut at = 0;
            while at < self.facts.len() {
                self.spend(1)?;
                if self.facts[at].is_open {
                    let fact = self.facts[at].clone();
                    self.origin = fact.origin;
                    self.facts[at].is_open = !self.settle(&fact)?;
                }
                at += 1;
            }
            self.merge_results()?;
            if self.changes == before {
                self.origin = origin;
                return self.check_arithmetic();
            }
        }
    }

    /// Whether the fact is now said in full by others.
    fn settle(&mut self, fact: &Fact<'p>) -> Flow<bool> {
        match (&fact.op, &*fact.args) {
            (Op::Primitive(Primitive::Not), &[operand]) => self.negation(operand, fact.result),
            (Op::Primitive(Primitive::Equal), &[left, right]) => {
                self.equality(left, right, fact.result)
            }
            (Op::Primitive(Primitive::Less), &[left, right]) => {
                self.order(left, right, fact.result)
            }
            (Op::Primitive(Primitive::Member), &[element, collection]) => {
                self.membership(element, collection, fact.result)
            }
            (Op::Primitive(primitive), _) => self.calculation(*primitive, fact),
            (Op::Distinct, &[left, right]) => self.distinction(left, right),
            (Op::Lacks(head), &[term]) => self.lack(head, term),
            (Op::InSubset(subset), &[term]) => self.exclusion(*subset, term, fact.result),
            (Op::Apply, &[function, _]) if self.literal(function).is_some() => {
                Err(Stop::Contradiction)
            }
            (Op::Derive(system), _) => self.target(*system, fact.result),
            (Op::Action, &[target]) => match self.view(target) {
                Some((_, &[action, _])) => self.unify(fact.result, action).map(|()| true),
                _ => Ok(false),
            },
            (Op::Global(id), _) => self.global(*id, fact.result),
            _ => Ok(false),
        }
    }

    fn settled(&mut self, result: Term, truth: bool) -> Flow<bool> {
        self.decide(result, truth).map(|()| true)
    }

    fn negation(&mut self, operand: Term, result: Term) -> Flow<bool> {
        match (self.truth(operand), self.truth(result)) {
            (Some(truth), _) => self.settled(result, !truth),
            (_, Some(truth)) => self.settled(operand, !truth),
            _ if self.find(operand) == self.find(result) => Err(Stop::Contradiction),
            _ => Ok(false),
        }
    }

    fn equality(&mut self, left: Term, right: Term, result: Term) -> Flow<bool> {
        if self.same(left, right)? {
            return self.settled(result, true);
        }
        if self.apart(left, right)? {
            return self.settled(result, false);
        }
        match (self.truth(result), self.truth(left), self.truth(right)) {
            (Some(true), ..) => self.equate(left, right),
            (Some(false), Some(truth), _) => self.settled(right, !truth),
            (Some(false), _, Some(truth)) => self.settled(left, !truth),
            _ => Ok(false),
        }
    }

    /// Narrows a difference down to the one place where it can be.
    fn distinction(&mut self, left: Term, right: Term) -> Flow<bool> {
        if self.binds_nothing(left) || self.binds_nothing(right) {
            self.assume(Op::Primitive(Primitive::Equal), &[left, right], false);
            return Ok(true);
        }
        let (Some((head, lefts)), Some((other, rights))) = (self.view(left), self.view(right))
        else {
            return if self.find(left) == self.find(right) {
                Err(Stop::Contradiction)
            } else {
                Ok(false)
            };
        };
        let mut places = Vec::new();
        for (left, right) in lefts.iter().zip(rights) {
            if !self.same(*left, *right)? {
                places.push([*left, *right]);
            }
        }
        match &*places {
            _ if head != other => Ok(true),
            [] => Err(Stop::Contradiction),
            [only] => {
                self.assume(Op::Distinct, only, true);
                Ok(true)
            }
            _ => Ok(false),
        }
    }

    /// `==` holds up to renaming, so it makes two terms the same only where nothing is bound.
    fn equate(&mut self, left: Term, right: Term) -> Flow<bool> {
        if self.binds_nothing(left) || self.binds_nothing(right) {
            return self.unify(left, right).map(|()| true);
        }
        let Some((head, _)) = self.view(left).or(self.view(right)) else { return Ok(false) };
        let head = head.clone();
        // Opening an unknown that is a part of the other side would never end.
        if self.subterms(left)?.contains(&self.find(right))
            || self.subterms(right)?.contains(&self.find(left))
        {
            return Err(Stop::Contradiction);
        }
        let (lefts, rights) = (self.open(left, &head)?, self.open(right, &head)?);
        if !head.binds() {
            for (left, right) in lefts.into_iter().zip(rights) {
                self.assume(Op::Primitive(Primitive::Equal), &[left, right], true);
            }
        }
        Ok(!head.binds())
    }

    fn binds_nothing(&self, term: Term) -> bool {
        let Some(unknown) = self.unknown(term) else { return self.literal(term).is_some() };
        let program = self.solver.program;
        // Equal functions may differ in an update that changes nothing, which `dom` can see.
        if !self.assumptions.finite_maps && types::holds_function(program, &unknown.ty) {
            return false;
        }
        program.types_within(&unknown.ty, |_| None).all(|ty| match (ty, program.owner(ty)) {
            (_, Some(id)) => !self.holds_binders(id, ty),
            (Type::Error | Type::Unknown(_) | Type::Parameter(_) | Type::Computation(_), _) => {
                false
            }
            _ => true,
        })
    }

    fn holds_binders(&self, id: Id, ty: &Type) -> bool {
        let program = self.solver.program;
        let has_binder = |ty: &Type| {
            let heads = program.owner(ty).and_then(|_| types::heads(program, ty));
            matches!(ty, Type::Computation(_))
                || heads.is_some_and(|all| all.iter().any(Head::binds))
        };
        let mut known = self.solver.binding.borrow_mut();
        *known.entry(id).or_insert_with(|| program.reaches(ty, has_binder))
    }

    fn order(&mut self, left: Term, right: Term, result: Term) -> Flow<bool> {
        if self.same(left, right)? {
            return self.settled(result, false);
        }
        let (Some(left), Some(right)) = (self.literal(left), self.literal(right)) else {
            return Ok(false);
        };
        let is_less = match (left.view(), right.view()) {
            (View::String(left), View::String(right)) => left < right,
            (View::Symbol(left), View::Symbol(right)) => left < right,
            _ => left.as_big() < right.as_big(),
        };
        self.settled(result, is_less)
    }

    fn calculation(&mut self, primitive: Primitive, fact: &Fact) -> Flow<bool> {
        use Primitive::{Add, Divide, Multiply, Negate, Remainder, Subtract};
        if !matches!(primitive, Add | Subtract | Multiply | Divide | Remainder | Negate) {
            return Ok(false);
        }
        fact.args
            .iter()
            .chain([&fact.result])
            .for_each(|term| self.describe(*term, &Type::Int, None));
        let operand = |place: usize| fact.args.get(place).and_then(|term| self.int(*term));
        let number = match (primitive, operand(0), operand(1)) {
            (Divide | Remainder, _, Some(divisor)) if divisor == BigInt::ZERO => {
                return Err(Stop::Contradiction);
            }
            (Add, Some(left), Some(right)) => left + right,
            (Subtract, Some(left), Some(right)) => left - right,
            (Multiply, Some(left), Some(right)) => left * right,
            (Divide, Some(left), Some(right)) => left.div_floor(&right),
            (Remainder, Some(left), Some(right)) => left.mod_floor(&right),
            (Negate, Some(operand), _) => -operand,
            _ => return Ok(false),
        };
        self.open(fact.result, &Head::int(number)).map(|_| true)
    }

    fn membership(&mut self, element: Term, collection: Term, result: Term) -> Flow<bool> {
        if self.literal(collection).is_some() {
            return self.settled(result, false);
        }
        if let Some(&[list]) = self.made_by(collection, Primitive::SetOfList) {
            self.record(Op::Primitive(Primitive::Member), &[element, list], result);
            return Ok(true);
        }
        let Some(&[map]) = self.made_by(collection, Primitive::Domain) else { return Ok(false) };
        if self.literal(map) == Some(&Value::EMPTY_MAP) {
            return self.settled(result, false);
        }
        let mut has_entry = false;
        for entry in self.entries(map) {
            has_entry |= self.same(entry.args[1], element)?;
        }
        if has_entry && self.assumptions.finite_maps {
            self.decide(result, true)?;
        } else if !has_entry && self.truth(result) == Some(true) {
            self.call(map, element);
        }
        Ok(false)
    }

    fn lack(&mut self, head: &Head, term: Term) -> Flow<bool> {
        if let Some((known, _)) = self.view(term) {
            return if known == head { Err(Stop::Contradiction) } else { Ok(true) };
        }
        if let Head::Atom(value) = head
            && matches!(value.view(), View::Int(_) | View::Big(_))
        {
            let number = self.atom(head.clone());
            self.assume(Op::Primitive(Primitive::Equal), &[term, number], false);
            return Ok(true);
        }
        self.spend(self.facts.len() / 4)?;
        let lacked = self.facts.iter().filter_map(|fact| match &fact.op {
            Op::Lacks(head) if self.find(fact.args[0]) == self.find(term) => Some(head),
            _ => None,
        });
        let (lacked, program): (Vec<_>, _) = (lacked.collect(), self.solver.program);
        if let Head::Ctor(ctor) = head
            && program.domain(ctor.owner).is_some_and(|own| own.variants().len() > lacked.len() + 1)
        {
            return Ok(false);
        }
        let Some(mut left) = types::siblings(program, head) else { return Ok(false) };
        left.retain(|head| !lacked.contains(&head));
        match &*left {
            [] => Err(Stop::Contradiction),
            [only] => self.open(term, only).map(|_| true),
            _ => Ok(false),
        }
    }

    /// A term outside a subset matches none of its alternatives.
    fn exclusion(&mut self, subset: Id, term: Term, result: Term) -> Flow<bool> {
        if self.truth(result) != Some(false) {
            return Ok(false);
        }
        let Some((head, _)) = self.view(term) else { return Ok(false) };
        let head = head.clone();
        for case in Shape::of_subset(self.solver.program, subset) {
            self.spend(1)?;
            if !matches!(&case, Shape::Built(other, _) if *other != head) {
                self.assume(Op::Mismatch(case, Env::new(&[])), &[term], true);
            }
        }
        Ok(true)
    }

    /// A target has the types that the system's header gives.
    fn target(&mut self, system: Id, target: Term) -> Flow<bool> {
        let Some(system) = self.solver.program.system(system) else { return Ok(false) };
        if system.signature.terminal().is_none() {
            self.open(target, &Head::Target { is_terminal: false })?;
        }
        if let Some((&Head::Target { is_terminal }, &[action, output])) = self.view(target) {
            self.describe(output, system.signature.outcome(is_terminal), None);
            match system.signature.action() {
                Some(label) => self.describe(action, label, None),
                None => drop(self.open(action, &Head::UNIT)?),
            }
        }
        Ok(false)
    }

    /// The value of an expression that may never run. A `let` that it names is not looked into,
    /// since one that has no value would make the whole state impossible.
    pub fn suppose(&mut self, expr: &'p Expr, env: &mut Env<'p>) -> Flow<Term> {
        let depth = std::mem::replace(&mut self.origin.depth, MAX_CONSTANT_DEPTH + 1);
        let value = self.evaluate(expr, env);
        self.origin.depth = depth;
        value
    }

    fn global(&mut self, id: Id, result: Term) -> Flow<bool> {
        let Some(global) = self.solver.program.global(id) else { return Ok(false) };
        let is_small = || walk::exprs(vec![Part::Expr(&global.body)]).nth(CONSTANT_NODES).is_none();
        if global.kind != GlobalKind::Let
            || self.origin.depth > MAX_CONSTANT_DEPTH
            || !*self.solver.small.borrow_mut().entry(id).or_insert_with(is_small)
        {
            return Ok(false);
        }
        self.origin.depth += 1;
        let value = self.evaluate(&global.body, &mut Env::new(&global.vars))?;
        self.unify(result, value).map(|()| true)
    }
}
