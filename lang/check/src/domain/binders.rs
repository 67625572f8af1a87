//! `@bind x in e`: which holes it names, and whose variables it binds.

use derivant_base::{Diagnostic, Name};
use derivant_core::{Binder, Id, Key, Space, Type};
use derivant_syntax::ast::{self, AnnotationKind};
use rustc_hash::FxHashSet;

use super::category::{Draft, hole_name, holes};
use crate::checker::Checker;
use crate::wording::quoted_list;

/// A category that has variables, and the metavariable that its variable production is written as.
pub(crate) struct Sort {
    pub category: Id,
    written: Option<Name>,
}

impl Checker<'_> {
    pub(super) fn binders(&mut self, draft: &Draft) -> Vec<Binder> {
        let mut found: Vec<Binder> = Vec::new();
        for annotation in &draft.source.annotations {
            let AnnotationKind::Bind { binders, scopes } = &annotation.kind else { continue };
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
        let refusal = |message: String| Diagnostic::error("binder", name.span, message);
        let ty = &draft.fields[hole].ty;
        if !matches!(ty.expanded(), Type::Symbol | Type::Error) {
            let found = derivant_notation::type_text(ty);
            let message = format!("only a `Symbol` can be bound, and this has type `{found}`");
            self.report(refusal(message).help("the bound name comes first: `@bind x in e`"));
            return None;
        }
        let inside: Vec<Type> = scope.iter().map(|hole| draft.fields[*hole].ty.clone()).collect();
        let sorts = self.sorts_in(&inside);
        let stem = |name: Name| draft.metavars.get(name).map(|metavar| metavar.stem);
        let is_alike = |sort: &&Sort| {
            stem(name.name).is_some_and(|own| sort.written.and_then(stem) == Some(own))
        };
        let Some(sort) = sorts.iter().find(is_alike).or(sorts.first()) else {
            if !inside.contains(&Type::Error) {
                let message = format!("nothing in the scope of `{}` can be a variable", name.name);
                self.report(refusal(message).help(
                    "a variable is a production that is a bare symbol, or one marked `@var`",
                ));
            }
            return None;
        };
        Some(Binder { name: hole, scope: scope.to_vec(), sort: sort.category })
    }

    fn hole_named(&mut self, draft: &Draft, name: ast::Ident) -> Option<usize> {
        let names: Vec<Option<Name>> = holes(draft.source).map(hole_name).collect();
        let mut places = (0..names.len()).filter(|place| names[*place] == Some(name.name));
        let error = match (places.next(), places.next()) {
            (Some(place), None) => return Some(place),
            (Some(_), Some(_)) => {
                let message = format!("more than one hole here is written `{}`", name.name);
                Diagnostic::error("binder", name.span, message)
                    .help("write the holes as metavariables with names of their own: `e1`, `e2`")
            }
            (None, _) => {
                let message = format!("this production has no hole written `{}`", name.name);
                let names: Vec<Name> = names.iter().flatten().copied().collect();
                let error = Diagnostic::error("binder", name.span, message);
                match &names[..] {
                    [] => error,
                    names => error.help(format!("it has {}", quoted_list(names, "and"))),
                }
            }
        };
        self.report(error);
        None
    }

    /// The categories whose variables can occur in values of these types, nearest first.
    pub fn sorts_in(&mut self, types: &[Type]) -> Vec<Sort> {
        let mut waiting: std::collections::VecDeque<Type> = types.iter().cloned().collect();
        let mut seen = FxHashSet::default();
        let mut sorts = Vec::new();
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
                if variant.ctor.is_variable() {
                    let written = variant.fields.first().and_then(|field| field.written);
                    sorts.push(Sort { category: id, written: written.map(|stem| stem.name) });
                }
            }
        }
        sorts
    }
}
