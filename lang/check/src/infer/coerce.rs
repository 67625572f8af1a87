//! Makes a value of one type serve as another, through chain productions such as `Exp = Int`.

use derivant_core::{Ctor, Expr, Item, Type};
use rustc_hash::FxHashSet;

use super::Body;
use crate::expr::construct;

/// A production, with the types that its holes have in some category or subset.
#[derive(Clone, Debug)]
pub(crate) struct Alternative {
    pub ctor: Ctor,
    pub holes: Vec<Type>,
}

/// A type whose values are, through these productions from the outside in, those of another.
#[derive(Clone, Debug)]
pub(crate) struct Chain {
    pub links: Vec<Ctor>,
    pub ty: Type,
}

impl Body<'_, '_> {
    /// The expression as an `expected`. If it cannot be one, that is reported.
    pub fn coerce(&mut self, expr: Expr, expected: &Type) -> Expr {
        let actual = &expr.ty.clone();
        if self.subtype(actual, expected) {
            return expr;
        }
        if let Some(chain) = self.chain_to(expected, |body, end| body.could_be(actual, end)) {
            self.subtype(actual, &chain.ty);
            let span = expr.span;
            let wrap = |inner, link: &Ctor| construct(*link, vec![inner], span);
            return Expr { ty: expected.clone(), ..chain.links.iter().rev().fold(expr, wrap) };
        }
        self.report_mismatch(&expr, actual, expected);
        expr
    }

    /// The one shortest chain from `outer` to a type that passes the test.
    pub fn chain_to(
        &mut self,
        outer: &Type,
        mut test: impl FnMut(&mut Self, &Type) -> bool,
    ) -> Option<Chain> {
        let mut chains = self.chains_from(outer);
        chains.retain(|chain| test(self, &chain.ty));
        let shortest = chains.first()?;
        let is_rival = |other: &Chain| {
            other.links.len() == shortest.links.len() && other.links != shortest.links
        };
        if chains.iter().any(is_rival) {
            return None;
        }
        for _ in &shortest.links {
            self.take_liberty();
        }
        Some(shortest.clone())
    }

    /// Every type that chain productions lead to from `outer`, nearest first.
    pub fn chains_from(&mut self, outer: &Type) -> Vec<Chain> {
        let mut chains = vec![Chain { links: Vec::new(), ty: outer.clone() }];
        let mut seen = FxHashSet::default();
        let mut next = 0;
        while let Some(chain) = chains.get(next).cloned() {
            next += 1;
            if !matches!(self.head(&chain.ty), Type::Named(id, _) if seen.insert(id)) {
                continue;
            }
            let is_link = |ctor: Ctor| ctor.production().is_some_and(|p| p.items == [Item::Hole]);
            for Alternative { ctor, holes } in self.alternatives(&chain.ty, is_link) {
                let links = chain.links.iter().copied().chain([ctor]).collect::<Vec<_>>();
                chains.extend(holes.into_iter().map(|ty| Chain { links: links.clone(), ty }));
            }
        }
        chains.split_off(1)
    }

    /// The ways to build a value of a category or subset with the productions that are `wanted`.
    pub fn alternatives(
        &mut self,
        ty: &Type,
        mut wanted: impl FnMut(Ctor) -> bool,
    ) -> Vec<Alternative> {
        let Some(category) = self.as_category(ty).and_then(|id| self.checker.glance_at(id)) else {
            return Vec::new();
        };
        let cases = self.as_subset(ty).map(|subset| self.checker.scope.program.cases_of(subset));
        let mut found = Vec::new();
        for variant in category.variants().iter().filter(|variant| wanted(variant.ctor)) {
            let ctor = variant.ctor;
            let declared = || variant.fields.iter().map(|field| field.ty.clone());
            let Some(cases) = &cases else {
                found.push(Alternative { ctor, holes: declared().collect() });
                continue;
            };
            for (_, bounds) in cases.iter().filter(|(other, _)| *other == ctor) {
                let holes = declared().zip(bounds).map(|(ty, bound)| bound.map_or(ty, Type::named));
                found.push(Alternative { ctor, holes: holes.collect() });
            }
        }
        found
    }
}
