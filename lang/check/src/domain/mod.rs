//! Domains: aliases and unions here, and categories and subsets in the modules below.

mod binders;
mod category;
mod finite;
mod subset;

use std::rc::Rc;

use derivant_base::Name;
use derivant_core::{
    About, Ctor, CtorInfo, Definition, Domain, DomainKind, Field, Form, Id, Key, Space, Stem,
    Variant,
};
use derivant_syntax::ast::{self, StatementKind, TypeKind};
use rustc_hash::FxHashMap;

use self::category::Written;
use crate::checker::{Checker, name_span};
use crate::infer::{Body, FIXED_TYPES};
use crate::problem::{GrammarProblem, Listed, NameProblem};
use crate::{Declaration, Metavars, Part};

impl<'g> Checker<'g> {
    /// Checks the group's domains, on which everything else relies.
    pub fn check_domains(&mut self) {
        let domains = self.group.iter().filter(|declaration| declaration.key.space == Space::Type);
        // A subset holds its category's constructors, so those must be finished first.
        let (subsets, others): (Vec<_>, Vec<_>) = domains.partition(|d| superset(d).is_some());
        for declaration in others.iter().chain(&subsets) {
            self.complete(declaration.key);
        }
        self.reject_infinite_domains(&others);
        for declaration in subsets {
            self.on_behalf_of(declaration.key, |checker| checker.verify_subset(declaration));
        }
    }

    pub fn check_domain(&mut self, id: Id, part: &Part, domain: &ast::Domain) {
        self.reject_built_in_name(domain.name);
        self.reject_repeats(domain.parameters.iter().copied(), Listed::Parameter);
        let parameters: Vec<Name> = domain.parameters.iter().map(|name| name.name).collect();
        let (kind, _) = self.body(&part.metavars, |body| {
            body.type_parameters.clone_from(&parameters);
            match &domain.body {
                ast::DomainBody::Alias(meaning) => DomainKind::Alias(body.ty(meaning)),
                ast::DomainBody::Union(variants) => DomainKind::Union(body.union(id, variants)),
            }
        });
        let metavariables = stems_over(id, &part.metavars);
        let about = part.about(domain.name.span);
        self.define_domain(Domain { id, about, parameters, metavariables, kind });
    }

    pub fn check_syntax(&mut self, declaration: &'g Declaration) {
        let parts: Vec<(&Part, &ast::Syntax)> = syntax_parts(declaration).collect();
        let Some(&(base, syntax)) = parts.first() else { return };
        self.reject_built_in_name(syntax.name);
        let superset = superset(declaration);
        for (_, extension) in &parts[1..] {
            let Some(other) = extension.superset else { continue };
            if superset.is_none_or(|superset| superset.name != other.name) {
                let problem = GrammarProblem::OtherSuperset(syntax.name.name, other.name);
                self.report(problem.at(other.span));
            }
        }
        let productions: Vec<_> = parts
            .iter()
            .flat_map(|(part, syntax)| syntax.productions.iter().map(|p| (&part.metavars, p)))
            .collect();
        let (id, about) = (declaration.key.id, base.about(syntax.name.span));
        match superset {
            Some(superset) => self.subset(id, superset, &productions, about),
            None => self.category(id, &productions, about, &[]),
        }
    }

    /// Defines a category or a subset, or does so again as more of it is known.
    fn define_syntax(&mut self, id: Id, written: &[Written], about: &About, kind: DomainKind) {
        let metavariables = written.last().map(|(m, _)| stems_over(id, m)).unwrap_or_default();
        let (about, parameters) = (about.clone(), Vec::new());
        self.define_domain(Domain { id, about, parameters, metavariables, kind });
    }

    fn define_domain(&mut self, domain: Domain) {
        let key = Key { space: Space::Type, id: domain.id };
        self.define(key, Definition::Domain(Rc::new(domain)));
    }

    fn reject_built_in_name(&mut self, name: ast::Ident) {
        if FIXED_TYPES.contains(&name.name.as_str()) {
            self.report(NameProblem::BuiltInDomain(name.name).at(name.span));
        }
    }

    /// Reports each name that comes a second time.
    pub fn reject_repeats(&mut self, names: impl Iterator<Item = ast::Ident>, listed: Listed) {
        let mut seen = FxHashMap::default();
        for ast::Ident { name, span } in names {
            if let Some(first) = seen.insert(name, span) {
                self.report(NameProblem::Twice(listed, name, first).at(span));
            }
        }
    }

    /// Reports each alias on the way from `key` back to itself.
    pub fn reject_alias_cycle(&mut self, key: Key) {
        self.spoil();
        let cycle = self.cycle_through(key);
        for (place, member) in cycle.iter().enumerate() {
            let Some(part) = self.base_of(*member) else { continue };
            let onward = cycle.iter().cycle().skip(place + 1).take((cycle.len() - 1).min(5));
            let onward = onward.map(|key| key.id).collect();
            let error = NameProblem::CircularAlias(member.id, onward).at(name_span(part));
            self.on_behalf_of(*member, |checker| checker.report(error));
        }
    }
}

impl Body<'_, '_> {
    fn union(&mut self, owner: Id, variants: &[ast::Variant]) -> Vec<Variant> {
        self.checker.reject_repeats(variants.iter().map(|variant| variant.tag), Listed::Tag);
        let variant = |(index, variant): (u32, &ast::Variant)| {
            let form = Form::Tag { name: variant.tag.name, has_payload: variant.payload.is_some() };
            let fields = variant.payload.iter().map(|ty| Field { ty: self.ty(ty), written: None });
            Variant {
                ctor: Ctor::new(CtorInfo { owner, index, form }),
                about: About { span: variant.tag.span, ..About::default() },
                fields: fields.collect(),
            }
        };
        (0..).zip(variants).map(variant).collect()
    }
}

fn syntax_parts(declaration: &Declaration) -> impl Iterator<Item = (&Part, &ast::Syntax)> {
    declaration.parts.iter().filter_map(|part| match &part.statement.kind {
        StatementKind::Syntax(syntax) => Some((part, syntax)),
        _ => None,
    })
}

/// The name after `<:`, if the declaration is of a subset.
fn superset(declaration: &Declaration) -> Option<ast::Ident> {
    syntax_parts(declaration).next()?.1.superset
}

/// The stems declared to range over a domain, in the order of their declarations.
fn stems_over(id: Id, metavars: &Metavars) -> Vec<Stem> {
    let is_over =
        |ty: &ast::Type| matches!(&ty.kind, TypeKind::Named(name, _) if name.name == id.name);
    let mut found: Vec<_> =
        metavars.iter().filter(|m| m.ty.as_deref().is_some_and(is_over)).collect();
    found.sort_by_key(|metavar| metavar.span);
    found.into_iter().map(|metavar| Stem { name: metavar.stem, tex: metavar.tex }).collect()
}
