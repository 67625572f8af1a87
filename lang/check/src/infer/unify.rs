//! Unknown types, and solving for them.
//!
//! Types share their parts, so a small one in memory may be vast as a tree. Every walk here counts
//! what it visits and gives up at `limits::TYPE_NODES`.

use std::cell::Cell;

use derivant_base::limits::TYPE_NODES;
use derivant_base::{Span, deep};
use derivant_core::{Id, Type};
use rustc_hash::FxHashMap;

use super::Body;

#[derive(Default)]
pub(super) struct Unknowns {
    solutions: Vec<Option<Type>>,
    /// The unknowns that have been solved, in order.
    solved: Vec<u32>,
    /// What is being checked.
    place: Span,
    overflow: Cell<Option<Span>>,
}

impl Unknowns {
    pub fn mark(&self) -> usize {
        self.solved.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for unknown in self.solved.drain(mark..) {
            self.solutions[unknown as usize] = None;
        }
    }

    pub fn move_to(&mut self, span: Span) {
        self.place = span;
    }

    /// Where a type first grew past the limit, if one did.
    pub fn overflowed_at(&self) -> Option<Span> {
        self.overflow.get()
    }

    /// Counts one node against a walk's budget. False once that is spent.
    fn spend(&self, budget: &mut usize) -> bool {
        if *budget == 0 {
            self.overflow.set(self.overflow.get().or(Some(self.place)));
            return false;
        }
        *budget -= 1;
        true
    }

    pub fn follow<'a>(&'a self, mut ty: &'a Type) -> &'a Type {
        while let Type::Unknown(unknown) = ty
            && let Some(Some(solution)) = self.solutions.get(*unknown as usize)
        {
            ty = solution;
        }
        ty
    }

    fn known(&self, ty: &Type, budget: &mut usize) -> Type {
        if !self.spend(budget) {
            return Type::Error;
        }
        match self.follow(ty) {
            // Nothing in an alias without arguments can be unknown.
            alias @ Type::Alias(_, arguments, _) if arguments.is_empty() => alias.clone(),
            ty => ty.map_parts(|part| self.known(part, budget)),
        }
    }

    fn occurs(&self, unknown: u32, ty: &Type, budget: &mut usize) -> bool {
        match self.follow(ty) {
            Type::Unknown(other) => *other == unknown,
            ty => ty
                .parts()
                .any(|part| self.spend(budget) && deep(|| self.occurs(unknown, part, budget))),
        }
    }

    fn solve(&mut self, unknown: u32, ty: &Type) -> bool {
        if self.occurs(unknown, ty, &mut { TYPE_NODES }) {
            return false;
        }
        let solution = if self.overflowed_at().is_some() { Type::Error } else { ty.clone() };
        if let Some(slot) = self.solutions.get_mut(unknown as usize) {
            *slot = Some(solution);
            self.solved.push(unknown);
        }
        true
    }
}

impl Body<'_, '_> {
    pub fn fresh(&mut self) -> Type {
        self.unknowns.solutions.push(None);
        Type::Unknown(u32::try_from(self.unknowns.solutions.len() - 1).unwrap_or(u32::MAX))
    }

    /// The type with an unknown in the place of each parameter.
    pub fn instantiate(&mut self, ty: &Type) -> Type {
        self.refresh(ty, &|part| matches!(part, Type::Parameter(_)), &mut FxHashMap::default())
    }

    /// A type from another run or from a trial, whose unknowns mean nothing here.
    pub fn with_fresh_unknowns(&mut self, ty: &Type) -> Type {
        self.refresh(ty, &|part| matches!(part, Type::Unknown(_)), &mut FxHashMap::default())
    }

    /// The type with a new unknown for each stale part. `made` holds those so far.
    pub fn refresh(
        &mut self,
        ty: &Type,
        is_stale: &impl Fn(&Type) -> bool,
        made: &mut FxHashMap<Type, Type>,
    ) -> Type {
        match ty {
            _ if is_stale(ty) => made.entry(ty.clone()).or_insert_with(|| self.fresh()).clone(),
            Type::Alias(_, arguments, _) if arguments.is_empty() => ty.clone(),
            _ => ty.map_parts(|part| self.refresh(part, is_stale, made)),
        }
    }

    /// The type, with no solved unknown and no alias at its head.
    pub fn head(&self, ty: &Type) -> Type {
        let mut ty = self.unknowns.follow(ty);
        while let Type::Alias(_, _, meaning) = ty {
            ty = self.unknowns.follow(meaning);
        }
        ty.clone()
    }

    /// The type, with no solved unknown anywhere. Aliases stay.
    pub fn known(&self, ty: &Type) -> Type {
        self.unknowns.known(ty, &mut { TYPE_NODES })
    }

    /// Whether the type is within the limit on size. One that is not is reported.
    pub fn is_small_enough(&self, ty: &Type) -> bool {
        self.unknowns.occurs(u32::MAX, ty, &mut { TYPE_NODES });
        self.unknowns.overflowed_at().is_none()
    }

    pub fn is_unknown(&self, ty: &Type) -> bool {
        matches!(self.head(ty), Type::Unknown(_))
    }

    pub fn is_error(&self, ty: &Type) -> bool {
        self.head(ty) == Type::Error
    }

    /// Whether every `actual` is an `expected`, solving unknowns to make it so. If not, nothing is
    /// solved.
    pub fn subtype(&mut self, actual: &Type, expected: &Type) -> bool {
        let mark = self.unknowns.mark();
        let holds = self.relate(actual, expected, &mut { 2 * TYPE_NODES });
        if !holds {
            self.unknowns.undo(mark);
        }
        holds
    }

    /// As [`subtype`](Self::subtype), but nothing is solved either way.
    pub fn could_be(&mut self, actual: &Type, expected: &Type) -> bool {
        let mark = self.unknowns.mark();
        let holds = self.subtype(actual, expected);
        self.unknowns.undo(mark);
        holds
    }

    pub fn same_type(&mut self, one: &Type, other: &Type) -> bool {
        self.could_be(one, other) && self.could_be(other, one)
    }

    fn relate(&mut self, actual: &Type, expected: &Type, budget: &mut usize) -> bool {
        if !self.unknowns.spend(budget) {
            return true;
        }
        deep(|| match (self.head(actual), self.head(expected)) {
            (Type::Unknown(one), Type::Unknown(other)) if one == other => true,
            (_, Type::Unknown(unknown)) => self.unknowns.solve(unknown, actual),
            (Type::Unknown(unknown), _) => self.unknowns.solve(unknown, expected),
            (Type::Error, other) | (other, Type::Error) => {
                other.parts().all(|part| self.relate(part, &Type::Error, budget))
            }
            (Type::Pair(a, b), Type::Pair(c, d)) => {
                self.relate(&a, &c, budget) && self.relate(&b, &d, budget)
            }
            (Type::Function(a, b), Type::Function(c, d)) => {
                self.relate(&c, &a, budget) && self.relate(&b, &d, budget)
            }
            (Type::List(a), Type::List(b))
            | (Type::Set(a), Type::Set(b))
            | (Type::Computation(a), Type::Computation(b)) => self.relate(&a, &b, budget),
            (Type::Named(one, these), Type::Named(other, those)) if one == other => {
                let is_covariant = these.is_empty() || self.is_covariant(one);
                these.iter().zip(those.iter()).all(|(this, that)| {
                    self.relate(this, that, budget)
                        && (is_covariant || self.relate(that, this, budget))
                })
            }
            (Type::Named(one, _), Type::Named(other, _)) => self.checker.is_within(one, other),
            (one, other) => one.parts().next().is_none() && one == other,
        })
    }

    /// Whether a union holds its parameters only as plain data, so that `Option[Val]` is an
    /// `Option[Exp]`.
    pub(super) fn is_covariant(&self, id: Id) -> bool {
        let has_parameter = |ty: &Type| ty.any(&|part| matches!(part, Type::Parameter(_)));
        let may_reverse = |ty: &Type| match ty {
            Type::Function(parameter, _) => has_parameter(parameter),
            Type::Named(other, _) => *other != id && has_parameter(ty),
            _ => false,
        };
        self.checker.scope.program.domain(id).is_some_and(|domain| {
            let mut fields = domain.variants().iter().flat_map(|variant| &variant.fields);
            !fields.any(|field| field.ty.any(&may_reverse))
        })
    }

    /// The two sides of a function type, which an unknown type becomes.
    pub fn as_function(&mut self, ty: &Type) -> Option<(Type, Type)> {
        self.as_binary(ty, Type::function)
    }

    pub fn as_pair(&mut self, ty: &Type) -> Option<(Type, Type)> {
        self.as_binary(ty, Type::pair)
    }

    fn as_binary(&mut self, ty: &Type, build: fn(Type, Type) -> Type) -> Option<(Type, Type)> {
        let head = self.head(ty);
        let same_form =
            std::mem::discriminant(&head) == std::mem::discriminant(&build(Type::Unit, Type::Unit));
        match head {
            Type::Pair(a, b) | Type::Function(a, b) if same_form => {
                Some((Type::clone(&a), Type::clone(&b)))
            }
            Type::Error => Some((Type::Error, Type::Error)),
            Type::Unknown(_) => {
                let (a, b) = (self.fresh(), self.fresh());
                self.subtype(&build(a.clone(), b.clone()), ty).then_some((a, b))
            }
            _ => None,
        }
    }

    /// The parts of a tuple type. Any other type is its own only part.
    pub fn components(&self, ty: &Type) -> Vec<Type> {
        let mut parts = Vec::new();
        let mut rest = ty.clone();
        while let Type::Pair(first, second) = self.head(&rest) {
            parts.push(Type::clone(&first));
            rest = Type::clone(&second);
        }
        parts.push(rest);
        parts
    }
}
