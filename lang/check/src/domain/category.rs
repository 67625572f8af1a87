//! Syntactic categories and their productions.

use derivant_base::{Name, Span};
use derivant_core::{
    About, Associativity, Ctor, CtorInfo, DomainKind, Field, Form, Id, Item, Precedence,
    Production, Stem, Type, Variant,
};
use derivant_syntax::ast::{self, AnnotationKind, TypeKind};
use rustc_hash::FxHashMap;

use crate::Metavars;
use crate::checker::Checker;
use crate::infer::Body;
use crate::problem::{Complaint, GrammarProblem, Hint, NameProblem, Problem};

/// A production as written, with the metavariables in force there.
pub(crate) type Written<'a> = (&'a Metavars, &'a ast::Production);

/// A production that has no constructor yet.
pub(super) struct Draft<'a> {
    pub metavars: &'a Metavars,
    pub source: &'a ast::Production,
    pub production: Production,
    pub fields: Vec<Field>,
    /// The sorts that stand in for some stems: see [`Checker::sorts_apart`].
    pub apart: Vec<Id>,
}

impl Checker<'_> {
    /// Defines a category. In its productions, `local_types` come before domains.
    pub fn category(
        &mut self,
        id: Id,
        productions: &[Written],
        about: About,
        local_types: &[(Name, Type)],
    ) {
        let drafts = productions.iter().map(|written| self.draft(*written, local_types)).collect();
        let mut drafts = self.without_repeats(drafts);
        self.mark_variable(&mut drafts);
        let define = |checker: &mut Self, drafts: &[Draft]| {
            let variants = (0..).zip(drafts).map(|(index, it)| it.variant(id, index)).collect();
            checker.define_syntax(id, productions, &about, DomainKind::Category(variants));
        };
        // What a binder binds depends on the categories in its scope, this one among them.
        define(self, &drafts);
        let apart = self.sorts_apart(id, &drafts);
        if !apart.is_empty() {
            for draft in &mut drafts {
                draft.apart.clone_from(&apart);
                draft.production.occurrences = draft.occurrences();
            }
            define(self, &drafts);
        }
        for draft in &mut drafts {
            draft.production.binders = self.binders(draft);
        }
        define(self, &drafts);
    }

    pub(super) fn draft<'a>(
        &mut self,
        (metavars, source): Written<'a>,
        local_types: &[(Name, Type)],
    ) -> Draft<'a> {
        let (fields, _) = self.body(metavars, |body| {
            body.local_types = local_types.to_vec();
            holes(source).map(|hole| body.field(hole)).collect::<Vec<_>>()
        });
        let item = |symbol: &ast::Symbol| match symbol {
            ast::Symbol::Terminal(text, _) => Item::Terminal(*text),
            ast::Symbol::Hole(_) => Item::Hole,
        };
        let items = source.symbols.iter().map(item).collect();
        let production = Production { items, ..Production::default() };
        let mut draft = Draft { metavars, source, production, fields, apart: Vec::new() };
        draft.production.occurrences = draft.occurrences();
        for annotation in &source.annotations {
            self.annotate(&mut draft, annotation);
        }
        draft
    }

    fn annotate(&mut self, draft: &mut Draft, annotation: &ast::Annotation) {
        match &annotation.kind {
            AnnotationKind::Precedence(associativity, level) => {
                let associativity = match associativity {
                    ast::Associativity::Left => Associativity::Left,
                    ast::Associativity::Right => Associativity::Right,
                    ast::Associativity::None => Associativity::None,
                };
                let precedence = Precedence { level: i64::from(*level), associativity };
                if draft.production.precedence.replace(precedence).is_some() {
                    self.report(GrammarProblem::SecondPrecedence.at(annotation.span));
                }
            }
            AnnotationKind::Var if draft.holds_one_symbol() => draft.production.is_variable = true,
            AnnotationKind::Var => {
                self.report(GrammarProblem::CannotBeVariable.at(annotation.span))
            }
            AnnotationKind::Tex(tex) => draft.production.tex = self.tex(tex, draft.fields.len()),
            AnnotationKind::Bind { .. } => {}
        }
    }

    /// The text of a `@tex`, unless it is refused.
    pub fn tex(&mut self, tex: &ast::Text, holes: usize) -> Option<Name> {
        let checked = derivant_render::validate_tex(&tex.text, holes);
        checked.map_err(|why| self.report(GrammarProblem::Tex(why.into()).at(tex.span))).ok()?;
        Some(Name::new(&tex.text))
    }

    /// Keeps each production once. An extension that repeats one gives it new annotations.
    fn without_repeats<'a>(&mut self, drafts: Vec<Draft<'a>>) -> Vec<Draft<'a>> {
        let mut kept: Vec<Draft> = Vec::new();
        let mut places = FxHashMap::default();
        for draft in drafts {
            let types: Vec<Type> = draft.fields.iter().map(|f| f.ty.clone()).collect();
            let is_faulty = types.contains(&Type::Error);
            let place =
                *places.entry((draft.production.items.clone(), types)).or_insert(kept.len());
            match kept.get_mut(place).filter(|_| !is_faulty) {
                None => kept.push(draft),
                Some(earlier) if self.in_one_statement(earlier.source.span, draft.source.span) => {
                    let problem = GrammarProblem::ProductionTwice(earlier.source.span);
                    self.report(problem.at(draft.source.span));
                }
                Some(earlier) => *earlier = draft,
            }
        }
        kept
    }

    fn in_one_statement(&self, one: Span, other: Span) -> bool {
        let declaration = self.current().and_then(|key| self.declaration(key));
        let mut statements = declaration.iter().flat_map(|d| &d.parts).map(|p| p.statement.span);
        statements.any(|statement| statement.contains(one) && statement.contains(other))
    }

    /// Settles which production is an occurrence of a variable: the one marked, or a bare symbol.
    fn mark_variable(&mut self, drafts: &mut [Draft]) {
        let marked: Vec<&Draft> = drafts.iter().filter(|d| d.production.is_variable).collect();
        if let [first, second, ..] = marked[..] {
            self.report(GrammarProblem::SecondVariable(first.source.span).at(second.source.span));
        }
        if marked.is_empty() {
            let is_bare = |d: &&mut Draft| d.production.items.len() == 1 && d.holds_one_symbol();
            if let Some(bare) = drafts.iter_mut().find(is_bare) {
                bare.production.is_variable = true;
            }
        }
    }
}

impl Draft<'_> {
    fn holds_one_symbol(&self) -> bool {
        matches!(&self.fields[..], [only] if matches!(only.ty.expanded(), Type::Symbol | Type::Error))
    }

    fn variant(&self, owner: Id, index: u32) -> Variant {
        let form = Form::Production(self.production.clone());
        let ast::Production { span, doc, .. } = self.source;
        let about = About { span: *span, doc: doc.clone(), allow: Vec::new() };
        let ctor = Ctor::new(CtorInfo { owner, index, form });
        Variant { ctor, about, fields: self.fields.clone() }
    }
}

impl Body<'_, '_> {
    /// A hole, which is written as a domain or as a metavariable.
    fn field(&mut self, hole: &ast::Type) -> Field {
        let Some(name) = hole_name(hole) else { return Field { ty: self.ty(hole), written: None } };
        let Some(metavar) = self.metavars.get(name) else {
            let advise = |_: &mut Self, error: &mut Complaint| {
                if let Problem::Name(NameProblem::Unknown(_, _, other)) = error.problem
                    && name.as_str().starts_with(char::is_lowercase)
                {
                    error.restate(NameProblem::UnknownHole(name, other));
                    error.hints.push(Hint::TerminalOrMetavar(name));
                }
            };
            return Field { ty: self.amending(|body| body.ty(hole), advise), written: None };
        };
        let is_domain = self.checker.find(derivant_core::Space::Type, name, hole.span);
        if is_domain != crate::lookup::Lookup::Missing {
            return Field { ty: self.ty(hole), written: None };
        }
        let written = Some(Stem { name, tex: metavar.tex });
        Field { ty: self.metavar_type(name).unwrap_or(Type::Error), written }
    }
}

pub(super) fn holes(production: &ast::Production) -> impl Iterator<Item = &ast::Type> {
    production.symbols.iter().filter_map(|symbol| match symbol {
        ast::Symbol::Hole(ty) => Some(ty),
        ast::Symbol::Terminal(..) => None,
    })
}

/// The one word that a hole is written as, if it is no more than that.
pub(super) fn hole_name(hole: &ast::Type) -> Option<Name> {
    match &hole.kind {
        TypeKind::Named(name, arguments) if arguments.is_empty() => Some(name.name),
        _ => None,
    }
}
