//! `@bind x in e`: which holes it names, and whose variables it binds.

use derivant_base::Name;
use derivant_core::{Binder, Ctor, Home, Id, Key, Occurrence, Space, Type};
use derivant_syntax::ast::{self, AnnotationKind};
use rustc_hash::FxHashSet;

use super::category::{Draft, hole_name, holes};
use crate::checker::Checker;
use crate::problem::{GrammarProblem, Hint, ShownType};

impl Draft<'_> {
    /// The `Symbol` holes that are written as metavariables, other than those that `@bind` names.
    pub(super) fn occurrences(&self) -> Vec<Occurrence> {
        let holes = holes(self.source).enumerate().filter(|(_, it)| !self.is_binder(hole_name(it)));
        holes.filter_map(|(hole, _)| Some(Occurrence { hole, sort: self.sort(hole)? })).collect()
    }

    fn sort(&self, hole: usize) -> Option<Id> {
        let field = self.fields.get(hole).filter(|field| *field.ty.expanded() == Type::Symbol)?;
        let stem = self.metavars.get(field.written?.name)?.stem;
        Some(self.apart.iter().copied().find(|it| it.name == stem).unwrap_or(Id::user(stem)))
    }

    /// The names and the scopes of each `@bind`.
    fn bindings(&self) -> impl Iterator<Item = (&[ast::Ident], &[ast::Ident])> {
        self.source.annotations.iter().filter_map(|annotation| match &annotation.kind {
            AnnotationKind::Bind { binders, scopes } => Some((&binders[..], &scopes[..])),
            _ => None,
        })
    }

    fn is_binder(&self, hole: Option<Name>) -> bool {
        self.bindings().any(|(binders, _)| is_among(hole, binders))
    }

    /// The types of the holes that stand beside a binder of this sort, outside every scope.
    fn beside_binder(&self, sort: Id) -> Vec<Type> {
        let names = || holes(self.source).map(hole_name).enumerate();
        let binds =
            names().any(|(hole, name)| self.is_binder(name) && self.sort(hole) == Some(sort));
        let is_scope = |name| self.bindings().any(|(_, scopes)| is_among(name, scopes));
        let beside = names().filter(|(_, name)| binds && !is_scope(*name));
        beside.map(|(hole, _)| self.fields[hole].ty.clone()).collect()
    }
}

fn is_among(name: Option<Name>, written: &[ast::Ident]) -> bool {
    written.iter().any(|it| Some(it.name) == name)
}

impl Checker<'_> {
    /// With `Type = x` and `Exp = x | 'λ' x ':' t '.' e`, the names of types are not the binder's.
    /// So `Exp` gets a sort of its own for `x`, which the categories that hold it take over.
    pub(super) fn sorts_apart(&mut self, category: Id, drafts: &[Draft]) -> Vec<Id> {
        let has_sort = |it: &Draft| (0..it.fields.len()).any(|hole| it.sort(hole).is_some());
        if !drafts.iter().any(has_sort) {
            return Vec::new();
        }
        let ctors = self.ctors_in(&[Type::named(category)]);
        let sorts = ctors.iter().filter(|it| it.is_variable()).filter_map(|it| it.sort_at(0));
        let mut apart: Vec<Id> = sorts.filter(|it| matches!(it.home, Home::Within(_))).collect();
        let variable = drafts.iter().find(|draft| draft.production.is_variable);
        let Some(sort) = variable.and_then(|draft| draft.sort(0)) else { return apart };
        let mut annotations = Vec::new();
        for ty in drafts.iter().flat_map(|draft| draft.beside_binder(sort)) {
            let held = self.ctors_in(&[ty]);
            if held.iter().all(|ctor| ctor.owner != category) {
                annotations.extend(held);
            }
        }
        let binds = |ctor: &Ctor| ctor.binders().iter().any(|it| it.sorts.contains(&sort));
        let names = |ctor: &Ctor| ctor.occurrences().iter().any(|it| it.sort == sort);
        let mut others =
            ctors.iter().filter(|it| it.owner != category && (binds(it) || names(it))).peekable();
        let is_base_type = |it: &Ctor| it.is_variable() && annotations.contains(it);
        if others.peek().is_some() && others.all(is_base_type) {
            apart.push(Id { name: sort.name, home: Home::Within(category.name) });
        }
        apart
    }

    pub(super) fn binders(&mut self, draft: &Draft) -> Vec<Binder> {
        let mut found: Vec<Binder> = Vec::new();
        for (binders, scopes) in draft.bindings() {
            let scope: Vec<_> = scopes.iter().map(|name| self.hole_named(draft, *name)).collect();
            let Some(scope) = scope.into_iter().collect::<Option<Vec<usize>>>() else { continue };
            for binder in binders.iter().filter_map(|name| self.binder(draft, *name, &scope)) {
                match found.iter_mut().find(|earlier| earlier.name == binder.name) {
                    Some(earlier) => earlier.scope.extend(binder.scope),
                    None => found.push(binder),
                }
            }
        }
        for binder in &mut found {
            binder.scope.sort_unstable();
            binder.scope.dedup();
        }
        found
    }

    fn binder(&mut self, draft: &Draft, name: ast::Ident, scope: &[usize]) -> Option<Binder> {
        let hole = self.hole_named(draft, name)?;

        let ty = &draft.fields[hole].ty;
        if !matches!(ty.expanded(), Type::Symbol | Type::Error) {
            self.report(GrammarProblem::BindsNoSymbol(ShownType(ty.clone())).at(name.span));
            return None;
        }
        let inside: Vec<Type> = scope.iter().map(|hole| draft.fields[*hole].ty.clone()).collect();
        let ctors = self.ctors_in(&inside);
        let own = draft.sort(hole);
        let variables =
            || ctors.iter().filter(|it| it.is_variable()).filter_map(|it| it.sort_at(0));
        // With no variables of its own sort, as the `f` of `rec f x. e`, it binds the nearest too.
        let nearest = variables().next().filter(|_| !variables().any(|sort| Some(sort) == own));
        let mut occurrences = ctors.iter().flat_map(|ctor| ctor.occurrences());
        if nearest.is_none() && !occurrences.any(|it| Some(it.sort) == own) {
            if !inside.contains(&Type::Error) {
                let stem = own.map_or(name.name, |sort| sort.name);
                self.report(GrammarProblem::BindsNothing { name: name.name, stem }.at(name.span));
            }
            return None;
        }
        let sorts = nearest.into_iter().chain(own).collect();
        Some(Binder { name: hole, scope: scope.to_vec(), sorts })
    }

    fn hole_named(&mut self, draft: &Draft, name: ast::Ident) -> Option<usize> {
        let names: Vec<Option<Name>> = holes(draft.source).map(hole_name).collect();
        let mut places = (0..names.len()).filter(|place| names[*place] == Some(name.name));
        let error = match (places.next(), places.next()) {
            (Some(place), None) => return Some(place),
            (Some(_), Some(_)) => GrammarProblem::SeveralHoles(name.name).at(name.span),
            (None, _) => {
                let names: Vec<Name> = names.iter().flatten().copied().collect();
                let hint = (!names.is_empty()).then_some(Hint::ItHas(names));
                GrammarProblem::NoHole(name.name).at(name.span).hint(hint)
            }
        };
        self.report(error);
        None
    }

    /// The constructors that can occur in values of these types, nearest first.
    pub fn ctors_in(&mut self, types: &[Type]) -> Vec<Ctor> {
        let mut waiting: std::collections::VecDeque<Type> = types.iter().cloned().collect();
        let mut seen = FxHashSet::default();
        let mut ctors = Vec::new();
        while let Some(ty) = waiting.pop_front() {
            waiting.extend(ty.parts().cloned());
            let Type::Named(id, _) = ty else { continue };
            if !seen.insert(id) || self.is_halted() {
                continue;
            }
            // A subset of this group waits until its category is finished.
            let declaration = self.declaration(Key { space: Space::Type, id });
            let parent = declaration.and_then(super::superset).map(|name| Id::user(name.name));
            if let Some(parent) = self.parent_of(id).or(parent) {
                waiting.push_front(Type::named(parent));
                continue;
            }
            for variant in self.domain(id).iter().flat_map(|domain| domain.variants()) {
                waiting.extend(variant.fields.iter().map(|field| field.ty.clone()));
                ctors.push(variant.ctor);
            }
        }
        ctors
    }
}
