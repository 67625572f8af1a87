//! `syntax Val <: Exp = …`: each alternative picks out part of the category.

use derivant_base::{Name, Span, reachable};
use derivant_core::{
    About, Domain, DomainKind, Field, Id, Item, Key, Pattern, PatternKind, Space, Type, Var,
    VarInfo, Variant,
};
use derivant_syntax::ast;

use super::category::{Draft, Written};

use crate::braces::{item_text, nearest_production};
use crate::checker::{Checker, name_span};
use crate::infer::Body;
use crate::problem::GrammarProblem;
use crate::{Declaration, Metavars};

impl Checker<'_> {
    pub(super) fn subset(
        &mut self,
        id: Id,
        superset: ast::Ident,
        written: &[Written],
        about: About,
    ) {
        let Some(parent) = self.superset_named(id, superset) else { return self.spoil() };
        let kind = |vars, cases| DomainKind::Subset { parent, vars, cases };
        // Its holes may mention it, and so need to know what it is a subset of.
        self.define_syntax(id, written, &about, kind(Vec::new(), Vec::new()));
        let (mut vars, mut cases) = (Vec::new(), Vec::new());
        for written in written {
            let draft = self.draft(*written, &[]);
            cases.extend(self.case(id, &draft, &mut vars));
        }
        self.define_syntax(id, written, &about, kind(vars, cases));
    }

    fn superset_named(&mut self, id: Id, name: ast::Ident) -> Option<Id> {
        let written = ast::Type { kind: ast::TypeKind::Named(name, Vec::new()), span: name.span };
        let (ty, _) = self.body(&Metavars::default(), |body| body.ty(&written));
        let mut problem = GrammarProblem::NotACategory(name.name);
        match ty.expanded() {
            Type::Error => return None,
            Type::Named(parent, _) => match self.domain(*parent).as_deref().map(|d| &d.kind) {
                Some(DomainKind::Category(_) | DomainKind::Subset { .. }) => return Some(*parent),
                Some(_) => {}
                None if self.cycle_through(Key { space: Space::Type, id: *parent }).is_empty() => {
                    return None;
                }
                None => problem = GrammarProblem::SubsetOfItself(id),
            },
            _ => {}
        }
        self.report(problem.at(name.span));
        None
    }

    fn case(&mut self, subset: Id, draft: &Draft, vars: &mut Vec<VarInfo>) -> Option<Pattern> {
        let span = draft.source.span;
        for field in &draft.fields {
            if let Type::Named(id, _) = field.ty.expanded() {
                self.domain(*id);
            }
        }
        let category = self.domain(self.root_of(subset))?;
        if let ([Item::Hole], [only]) = (&draft.production.items[..], &draft.fields[..])
            && let Type::Named(included, _) = *only.ty.expanded()
            && included != category.id
            && self.root_of(included) == category.id
        {
            return Some(hole_pattern(only, Some(included), span, vars));
        }
        let (variant, _) = self.body(draft.metavars, |body| body.variant_for(&category, draft));
        let variant = variant?;
        let holes = draft.fields.iter().zip(&variant.fields).map(|(field, declared)| {
            let restriction = match (field.ty.expanded(), declared.ty.expanded()) {
                (Type::Named(id, _), Type::Named(whole, _)) if id != whole => Some(*id),
                _ => None,
            };
            hole_pattern(field, restriction, span, vars)
        });
        Some(Pattern { kind: PatternKind::Construct(variant.ctor, holes.collect()), span })
    }

    /// Checks what can be checked only once all the group's subsets have their cases.
    pub(super) fn verify_subset(&mut self, declaration: &Declaration) {
        let id = declaration.key.id;
        let (Some(parent), Some(part)) = (self.parent_of(id), declaration.parts.first()) else {
            return;
        };
        if reachable(self.included_by(id), |it| self.included_by(it)).any(|it| it == id) {
            self.report(GrammarProblem::IncludesItself(id).at(name_span(part)));
        } else if self.parent_of(parent).is_some()
            && !self.is_faulty(declaration.key)
            && !self.cases_are_within(id, parent)
        {
            let problem = GrammarProblem::NotWithin(id, parent, self.root_of(id));
            self.report(problem.at(name_span(part)));
        }
    }

    fn included_by(&self, id: Id) -> Vec<Id> {
        let kind = self.scope.program.domain(id).map(|domain| &domain.kind);
        let Some(DomainKind::Subset { cases, .. }) = kind else { return Vec::new() };
        let included = cases.iter().filter_map(|case| match case.kind {
            PatternKind::Member(included, _) => Some(included),
            _ => None,
        });
        included.collect()
    }
}

impl Body<'_, '_> {
    /// The production of the category that an alternative of a subset is a case of.
    fn variant_for(&mut self, category: &Domain, draft: &Draft) -> Option<Variant> {
        let items = &draft.production.items;
        let has_shape = |v: &&Variant| v.ctor.production().is_some_and(|p| p.items == *items);
        let fitting = category.variants().iter().filter(has_shape).find(|variant| {
            draft.fields.iter().zip(&variant.fields).all(|(field, declared)| {
                let (narrow, whole) = (&field.ty, &declared.ty);
                self.same_type(narrow, whole)
                    || self.as_subset(narrow).is_some() && self.could_be(narrow, whole)
            })
        });
        if fitting.is_none() {
            let terminals: Vec<String> = items.iter().map(item_text).collect();
            let nearest = nearest_production(category, &terminals).map(|it| self.outline(it));
            self.report(GrammarProblem::NotACase(category.id, nearest).at(draft.source.span));
        }
        fitting.cloned()
    }
}

/// A pattern for a hole, named as it was written so that the grammar can be shown.
fn hole_pattern(field: &Field, subset: Option<Id>, span: Span, vars: &mut Vec<VarInfo>) -> Pattern {
    let type_name = || Name::new(&derivant_notation::type_text(&field.ty));
    let name = field.written.map_or_else(type_name, |stem| stem.name);
    let var = Var { index: u32::try_from(vars.len()).unwrap_or(u32::MAX), name };
    let tex = field.written.and_then(|stem| stem.tex);
    vars.push(VarInfo { name, ty: field.ty.clone(), tex, span });
    let bind = Pattern { kind: PatternKind::Bind(var), span };
    match subset {
        Some(subset) => Pattern { kind: PatternKind::Member(subset, Box::new(bind)), span },
        None => bind,
    }
}
