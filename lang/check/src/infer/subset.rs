//! Subsets of a syntactic category, as subtypes of it.

use derivant_base::{deep, watch};
use derivant_core::{Case, DomainKind, Expr, ExprKind, Id, PatternKind, Primitive, Type, Var};
use rustc_hash::FxHashSet;

use super::Body;
use crate::checker::Checker;

impl Checker<'_> {
    pub fn parent_of(&self, id: Id) -> Option<Id> {
        self.scope.program.parent_of(id)
    }

    pub fn root_of(&self, id: Id) -> Id {
        self.scope.program.root_of(id)
    }

    /// Whether every member of `inner` is one of `outer`: by declaration, or case by case.
    pub fn is_within(&self, inner: Id, outer: Id) -> bool {
        self.is_within_assuming(inner, outer, &mut FxHashSet::default())
    }

    fn is_within_assuming(&self, inner: Id, outer: Id, assumed: &mut FxHashSet<(Id, Id)>) -> bool {
        if std::iter::successors(Some(inner), |id| self.parent_of(*id)).any(|id| id == outer) {
            return true;
        }
        if self.parent_of(inner).is_none() || self.root_of(inner) != self.root_of(outer) {
            return false;
        }
        // Members are finite, so a question that comes up again may be taken as settled.
        if !assumed.insert((inner, outer)) {
            return true;
        }
        let holds = self.cases_within(inner, outer, assumed);
        if !holds {
            assumed.remove(&(inner, outer));
        }
        holds
    }

    /// Whether each case of one subset falls under a case of another.
    pub fn cases_are_within(&self, inner: Id, outer: Id) -> bool {
        self.cases_within(inner, outer, &mut FxHashSet::default())
    }

    fn cases_within(&self, inner: Id, outer: Id, assumed: &mut FxHashSet<(Id, Id)>) -> bool {
        let [cases, outer_cases] = [inner, outer].map(|id| self.scope.program.cases_of(id));
        let is_covered = |(ctor, holes): &Case| {
            outer_cases.iter().filter(|(other, _)| other == ctor).any(|(_, bounds)| {
                holes.iter().zip(bounds).all(|pair| match pair {
                    (_, None) => true,
                    (None, Some(_)) => false,
                    (Some(hole), Some(bound)) => {
                        deep(|| self.is_within_assuming(*hole, *bound, assumed))
                    }
                })
            })
        };
        // A subset that is still being checked has no cases yet, and nothing is known of it.
        !cases.is_empty() && watch::poll().is_ok() && cases.iter().all(is_covered)
    }
}

impl Body<'_, '_> {
    /// The subset that a type is, if it is one.
    pub fn as_subset(&self, ty: &Type) -> Option<Id> {
        match self.head(ty) {
            Type::Named(id, _) => self.checker.parent_of(id).map(|_| id),
            _ => None,
        }
    }

    /// Takes note of what a condition shows about variables, for as long as it is known to hold.
    pub fn assume(&mut self, condition: &Expr) {
        match &condition.kind {
            ExprKind::Is(subject, pattern) => {
                if let (ExprKind::Var(var), PatternKind::Member(subset, _)) =
                    (&subject.kind, &pattern.kind)
                {
                    self.narrowed.push((*var, *subset));
                }
            }
            ExprKind::Primitive(Primitive::And, parts) => {
                parts.iter().for_each(|part| deep(|| self.assume(part)));
            }
            _ => {}
        }
    }

    /// A variable's type, or the subset that it is known to be in if that is what is `expected`.
    pub fn variable_type(&mut self, var: Var, expected: &Type) -> Type {
        let wanted = self.as_subset(expected);
        let serves = |subset| wanted.is_some_and(|wanted| self.checker.is_within(subset, wanted));
        let known = self.narrowed.iter().find(|(known, subset)| *known == var && serves(*subset));
        known.map_or_else(|| self.info(var).ty.clone(), |(_, subset)| Type::named(*subset))
    }

    /// The category that a type is, or is a subset of.
    pub fn as_category(&self, ty: &Type) -> Option<Id> {
        let Type::Named(id, _) = self.head(ty) else { return None };
        let root = self.checker.root_of(id);
        let domain = self.checker.scope.program.domain(root)?;
        matches!(domain.kind, DomainKind::Category(_)).then_some(root)
    }

    pub fn mentions_subset(&self, ty: &Type) -> bool {
        self.known(ty).any(&|part| self.as_subset(part).is_some())
    }

    /// The type with each subset in it, other than in a function's parameter, replaced by its
    /// category.
    pub fn widened(&self, ty: &Type) -> Type {
        if self.mentions_subset(ty) { self.widen(&self.known(ty)) } else { ty.clone() }
    }

    fn widen(&self, ty: &Type) -> Type {
        match ty.expanded() {
            Type::Named(id, arguments) if arguments.is_empty() => {
                Type::named(self.checker.root_of(*id))
            }
            Type::Function(parameter, result) => {
                Type::function(Type::clone(parameter), deep(|| self.widen(result)))
            }
            Type::Named(id, _) if !self.is_covariant(*id) => ty.clone(),
            other => other.map_parts(|part| self.widen(part)),
        }
    }
}
