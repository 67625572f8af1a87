//! The tags of unions: building with them, testing for them and taking their payloads.

use std::rc::Rc;

use derivant_base::{Name, Span};
use derivant_core::{
    Ctor, Dependency, Domain, DomainKind, Expr, ExprKind, Form, Home, Id, Item, Key, Pattern,
    PatternKind, Space, Type, Variant,
};
use derivant_syntax::ast;

use super::{lambda, placeholder};
use crate::braces::{Side, Unread};
use crate::infer::Body;
use crate::lookup::Lookup;
use crate::pattern::PatternMode;
use crate::problem::{ExprProblem, Hint, NameProblem};

/// A tag, or a production that is one terminal, at one instance of its domain.
pub(crate) struct Tag {
    pub ctor: Ctor,
    pub payload: Option<Type>,
    pub ty: Type,
}

impl Body<'_, '_> {
    /// Whether any union has the tag.
    pub fn is_tag(&mut self, name: Name) -> bool {
        self.checker.depend(Dependency::Tag(name));
        self.checker.scope.unions_with_tag(name).next().is_some()
    }

    pub fn has_tag(&mut self, ty: &Type, name: Name) -> bool {
        self.tag_of(ty, name).is_some()
    }

    pub fn tag_of(&mut self, ty: &Type, name: Name) -> Option<Tag> {
        let Type::Named(id, arguments) = self.head(ty) else { return None };
        let domain = self.checker.domain(id)?;
        let variant = domain.variants().iter().find(|variant| tag_name(variant) == Some(name))?;
        let payload = variant.fields.first();
        let payload = payload.map(|field| field.ty.substitute(&domain.parameters, &arguments));
        Some(Tag { ctor: variant.ctor, payload, ty: ty.clone() })
    }

    /// The production of a category or subset that is just this terminal.
    pub fn terminal_production(&mut self, ty: &Type, text: &str) -> Option<Tag> {
        let is_it = |ctor: Ctor| {
            let items = ctor.production().map(|production| &production.items[..]);
            matches!(items, Some([Item::Terminal(terminal)]) if terminal.as_str() == text)
        };
        let found = self.alternatives(ty, is_it).pop()?;
        self.depend_on(ty);
        Some(Tag { ctor: found.ctor, payload: None, ty: ty.clone() })
    }

    /// What a tag means where an `expected` is wanted.
    pub fn find_tag(&mut self, tag: ast::Ident, expected: &Type) -> Result<Tag, Unread> {
        let mut found = self.tags_named(tag, expected)?;
        if found.len() > 1 {
            self.wait_for(tag.span, expected).ok_or(Unread::Waiting)?;
            found = self.tags_named(tag, expected)?;
        }
        if found.len() > 1 && self.is_unknown(expected) {
            let owners = found.iter().map(|tag| tag.ctor.owner).collect();
            self.report(NameProblem::AmbiguousTag(tag.name, owners).at(tag.span));
            return Err(Unread::Failed);
        }
        found.into_iter().next().ok_or_else(|| {
            self.report_unknown_tag(tag, expected);
            Unread::Failed
        })
    }

    fn tags_named(&mut self, tag: ast::Ident, expected: &Type) -> Result<Vec<Tag>, Unread> {
        let (name, text) = (tag.name, tag.name.as_str());
        let own = self.tag_of(expected, name).or_else(|| self.terminal_production(expected, text));
        if let Some(own) = own {
            return Ok(vec![own]);
        }
        self.checker.depend(Dependency::Tag(name));
        let mut unions: Vec<Id> = self.checker.scope.unions_with_tag(name).collect();
        if unions.iter().any(|id| id.home != Home::Prelude) {
            unions.retain(|id| id.home != Home::Prelude);
        }
        let mut found = Vec::new();
        for id in unions {
            if self.checker.find_key(Key { space: Space::Type, id }, tag.span) == Lookup::Broken {
                return Err(Unread::Failed);
            }
            let Some(domain) = self.checker.domain(id) else { continue };
            let ty = Type::Named(id, domain.parameters.iter().map(|_| self.fresh()).collect());
            found.extend(self.tag_of(&ty, name));
        }
        if found.is_empty() {
            for category in self.all_categories() {
                found.extend(self.terminal_production(&category, text));
            }
        }
        Ok(found)
    }

    fn report_unknown_tag(&mut self, tag: ast::Ident, expected: &Type) {
        let union = match self.head(expected) {
            Type::Named(id, _) => self.checker.domain(id),
            _ => None,
        };
        let union = union.filter(|domain| matches!(domain.kind, DomainKind::Union(_)));
        let tags = union.as_deref().map_or_else(|| self.checker.scope.tags().collect(), tag_names);
        let hint =
            Hint::meant(tag.name, tags.clone()).or(union.is_some().then_some(Hint::ItHas(tags)));
        let problem = union.map_or(NameProblem::UnknownTag(tag.name), |it| {
            NameProblem::NotItsTag(it.id, tag.name)
        });
        self.report(problem.at(tag.span).hint(hint));
    }

    /// The payload as written, with its type, unless the tag has none. A payload that is missing
    /// or unwanted is reported.
    pub fn match_payload(
        &mut self,
        tag: &Tag,
        name: ast::Ident,
        written: Option<&ast::Expr>,
    ) -> Option<(ast::Expr, Type)> {
        let stand_in = |kind| ast::Expr { kind, span: name.span };
        match (&tag.payload, written) {
            (Some(ty), Some(written)) => Some((written.clone(), ty.clone())),
            (None, None | Some(ast::Expr { kind: ast::ExprKind::Unit, .. })) => None,
            (Some(ty), None) => {
                if !self.subtype(&Type::Unit, ty) {
                    self.report(
                        ExprProblem::MissingPayload(name.name, self.show(ty)).at(name.span),
                    );
                }
                Some((stand_in(ast::ExprKind::Unit), Type::Error))
            }
            (None, Some(written)) => {
                self.report(ExprProblem::UnwantedPayload(name.name).at(written.span));
                Some((written.clone(), Type::Error))
            }
        }
    }

    pub fn tagged(
        &mut self,
        name: ast::Ident,
        payload: Option<&ast::Expr>,
        span: Span,
        expected: &Type,
    ) -> Expr {
        let tag = match self.find_tag(name, expected) {
            Ok(tag) => tag,
            Err(Unread::Waiting) => return placeholder(span),
            Err(Unread::Failed) => {
                payload.inspect(|payload| self.visit(payload, &Type::Error, Side::Expression));
                return self.failed(span, expected);
            }
        };
        let fields = self.match_payload(&tag, name, payload).map(|(payload, ty)| {
            self.check_advising(&payload, &ty, |body, error| {
                error.hints.push(Hint::Holds(name.name, body.show(&ty)));
            })
        });
        self.typed(ExprKind::Construct(tag.ctor, Vec::from_iter(fields)), span, &tag.ty, expected)
    }

    /// A tag on its own: a value if it holds nothing, and otherwise a function.
    pub(super) fn bare_tag(&mut self, name: ast::Ident, expected: &Type) -> Expr {
        let span = name.span;
        let Type::Function(_, result) = self.head(expected) else {
            return self.tagged(name, None, span, expected);
        };
        let Ok(Tag { ctor, payload: Some(payload), ty }) = self.find_tag(name, &result) else {
            return self.tagged(name, None, span, expected);
        };
        let (parameter, field) = self.parameter("x", &payload, span);
        let built = Expr { kind: ExprKind::Construct(ctor, vec![field]), ty, span };
        self.coerce(lambda(parameter, payload, built), expected)
    }

    /// `e is shape`
    pub(super) fn test(
        &mut self,
        subject: &ast::Expr,
        shape: &ast::Shape,
        span: Span,
        expected: &Type,
    ) -> Expr {
        let (subject, ty) = self.infer(subject);
        let pattern = match shape {
            ast::Shape::Production(braces) => {
                let kind = ast::ExprKind::Braces(Rc::clone(braces));
                let written = ast::Expr { kind, span: braces.span };
                self.scoped(|body| body.pattern(&written, &ty, PatternMode::Test))
            }
            ast::Shape::Tag(name) if self.names_domain(*name, &ty) => {
                let written = ast::Expr { kind: ast::ExprKind::Name(name.name), span: name.span };
                self.pattern(&written, &ty, PatternMode::Test)
            }
            ast::Shape::Tag(name) => {
                let wildcard = Pattern { kind: PatternKind::Wildcard, span: name.span };
                self.tag_in(*name, &subject, &ty).map_or(wildcard.clone(), |tag| Pattern {
                    kind: PatternKind::Construct(tag.ctor, vec![wildcard; tag.ctor.arity()]),
                    span: name.span,
                })
            }
        };
        self.typed(ExprKind::Is(Box::new(subject), Box::new(pattern)), span, &Type::Bool, expected)
    }

    /// Whether a name after `is` is that of a domain, and not of one of the subject's tags.
    fn names_domain(&mut self, name: ast::Ident, subject: &Type) -> bool {
        let whole = self.widened(subject);
        !self.has_tag(subject, name.name)
            && self.terminal_production(&whole, name.name.as_str()).is_none()
            && (self.as_category(subject).is_some() || !self.is_tag(name.name))
            && self.trial(|body| body.named_type(name.name, &[], name.span)).0.is_some()
    }

    /// The tag that a subject of this type may have.
    fn tag_in(&mut self, name: ast::Ident, subject: &Expr, ty: &Type) -> Option<Tag> {
        let whole = self.widened(ty);
        let tag =
            self.find_tag(name, if self.as_subset(ty).is_some() { &whole } else { ty }).ok()?;
        if !self.subtype(ty, &tag.ty) {
            self.report_mismatch(subject, ty, &tag.ty);
        }
        Some(tag)
    }

    /// `e >> shape`
    pub(super) fn payload(
        &mut self,
        subject: &ast::Expr,
        shape: &ast::Shape,
        span: Span,
        expected: &Type,
    ) -> Expr {
        let (subject, ty) = self.infer(subject);
        let found = match shape {
            ast::Shape::Tag(name) => self
                .tag_in(*name, &subject, &ty)
                .map(|tag| (vec![tag.ctor], tag.payload.unwrap_or(Type::Unit))),
            ast::Shape::Production(braces) => {
                let side = Side::Pattern(self.matching(PatternMode::Test));
                self.read_braces(braces, &ty, side).ok().map(|reading| {
                    if !self.subtype(&ty, &reading.ty) {
                        self.report_mismatch(&subject, &ty, &reading.ty);
                    }
                    let holes = reading.holes.into_iter().map(|(_, ty)| ty).collect();
                    (reading.path, Type::tuple(holes))
                })
            }
        };
        let Some((path, payload)) = found else { return self.failed(span, expected) };
        // Each production on the way holds a term for the next.
        let held = path.iter().skip(1).map(|next| Type::named(next.owner)).chain([payload]);
        let take =
            |outer, (ctor, ty)| Expr { kind: ExprKind::Payload(Box::new(outer), ctor), ty, span };
        self.coerce(path.iter().copied().zip(held).fold(subject, take), expected)
    }
}

fn tag_name(variant: &Variant) -> Option<Name> {
    match variant.ctor.form {
        Form::Tag { name, .. } => Some(name),
        Form::Production(_) => None,
    }
}

pub(crate) fn tag_names(union: &Domain) -> Vec<Name> {
    union.variants().iter().filter_map(tag_name).collect()
}
