//! Patterns, which are written as expressions.

mod binders;
mod names;

use derivant_base::{Span, deep};
use derivant_core::{Ctor, Expr, ExprKind, Pattern, PatternKind, Type, Value};
use derivant_notation::Tree;
use derivant_syntax::ast::{self, ExprKind as Written};

use names::Narrowing;
pub(crate) use names::{certain_names, mentions};

use crate::braces::{Side, Unread};
use crate::expr::{Meaning, as_name, list_of};
use crate::infer::Body;
use crate::problem::{Complaint, Culprit, Hint, NameProblem};

/// Where a pattern stands, which decides what its names mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum PatternMode {
    /// In a rule: a name has its metavariable's type, and means one value throughout.
    Rule,
    /// An arm of `match`: a name is new, and its metavariable's type counts where it makes sense.
    Arm,
    /// After `\` or `let`: a name is new, and outside braces it matches anything.
    Binder,
    /// After `is`: nothing is bound, and a domain's name matches its values.
    Test,
    /// After `expect`: every name already has a value.
    Closed,
}

#[derive(Clone, Copy)]
pub(crate) struct Matching {
    mode: PatternMode,
    /// How many variables were in scope before the pattern.
    outer: usize,
    is_in_braces: bool,
    is_in_payload: bool,
}

impl Body<'_, '_> {
    /// Checks a pattern for values of a type, and brings its variables into scope.
    pub fn pattern(&mut self, written: &ast::Expr, ty: &Type, mode: PatternMode) -> Pattern {
        let pattern = self.subpattern(written, ty, self.matching(mode));
        self.aligned(pattern)
    }

    pub fn matching(&self, mode: PatternMode) -> Matching {
        Matching { mode, outer: self.locals.len(), is_in_braces: false, is_in_payload: false }
    }

    pub fn subpattern(&mut self, written: &ast::Expr, ty: &Type, matching: Matching) -> Pattern {
        let kind = match self.may_go_on(written.span) {
            true => deep(|| self.pattern_form(written, ty, matching)),
            false => Ok(PatternKind::Wildcard),
        };
        let kind = kind.unwrap_or_else(|unread| {
            if matches!(unread, Unread::Failed) {
                self.subtype(&Type::Error, ty);
            }
            self.bind_regardless(written, matching);
            PatternKind::Wildcard
        });
        Pattern { kind, span: written.span }
    }

    fn pattern_form(
        &mut self,
        written: &ast::Expr,
        ty: &Type,
        matching: Matching,
    ) -> Result<PatternKind, Unread> {
        let span = written.span;
        match &written.kind {
            Written::Wildcard => Ok(PatternKind::Wildcard),
            Written::Name(name) => {
                self.name_pattern(ast::Ident { name: *name, span }, ty, matching)
            }
            Written::Tuple(items) => self.tuple_pattern(items, span, ty, matching),
            Written::Braces(braces) => self.braces_pattern(braces, ty, matching),
            Written::Quotation(text) if !text.splices.is_empty() => {
                self.quotation_pattern(text, span, ty, matching)
            }
            Written::Tagged(tag, payload) => {
                self.tag_pattern(*tag, payload.as_deref(), span, ty, matching)
            }
            Written::Apply(function, payload) => match as_name(function) {
                Some(tag) if self.matches_tag(tag, ty) => {
                    self.tag_pattern(tag, Some(payload), span, ty, matching)
                }
                _ => self.computed(written, ty),
            },
            Written::List(items) if !items.is_empty() && !matches!(self.head(ty), Type::Set(_)) => {
                self.list_pattern(items, None, span, ty, matching)
            }
            Written::Binary(ast::BinaryOp::Cons, head, tail) => {
                self.list_pattern(std::slice::from_ref(head), Some(tail), span, ty, matching)
            }
            Written::Annotated(inner, annotation) => {
                let declared = self.ty(annotation);
                let narrowing = self.narrow(ty, &declared, span)?;
                Ok(narrowing.around(self.subpattern(inner, &declared, matching)).kind)
            }
            _ => self.computed(written, ty),
        }
    }

    /// The pattern for the values of a type, with each part named after its domain.
    pub fn pattern_for(&mut self, ty: &Type, span: Span) -> Pattern {
        let kind = deep(|| match self.head(ty) {
            Type::Pair(first, second) => {
                let first = Box::new(self.pattern_for(&first, span));
                PatternKind::Pair(first, Box::new(self.pattern_for(&second, span)))
            }
            _ => {
                let name = self.show(ty).to_string().as_str().into();
                let kind = PatternKind::Bind(self.bind(name, ty.clone(), span));
                match self.as_subset(ty) {
                    Some(subset) => PatternKind::Member(subset, Box::new(Pattern { kind, span })),
                    None => kind,
                }
            }
        });
        Pattern { kind, span }
    }

    /// How a pattern for `matched` applies to a `ty`. If it cannot, that is reported.
    fn narrow(&mut self, ty: &Type, matched: &Type, span: Span) -> Result<Narrowing, Unread> {
        self.narrowing(ty, matched, true).ok_or_else(|| {
            let error = self.mismatch(span, Culprit::Pattern, matched, ty);
            self.report(error);
            Unread::Failed
        })
    }

    /// A pattern for `matched`, as one for `ty`.
    fn adapted(&mut self, pattern: Pattern, matched: &Type, ty: &Type) -> PatternKind {
        let narrowing = self.narrow(ty, matched, pattern.span);
        narrowing.map_or(PatternKind::Wildcard, |it| it.around(pattern).kind)
    }

    /// An expression as a pattern: it matches its own value.
    fn computed(&mut self, written: &ast::Expr, ty: &Type) -> Result<PatternKind, Unread> {
        if matches!(written.kind, Written::Binary(..) | Written::Apply(..))
            && self.as_category(ty).is_some()
            && !self.is_trial()
            && !self.is_flawless(written, &self.widened(ty), Side::Expression)
        {
            let error = self.forgotten_braces(written, ty);
            self.report(error);
            return Err(Unread::Failed);
        }
        let unbound = self.unbound.len();
        let explain = |_: &mut Self, error: &mut Complaint| {
            if let Some(name) = error.undefined().filter(|_| as_name(written).is_none()) {
                error.restate(NameProblem::Unsolvable(name));
                error.hints.push(Hint::WhatPatternsDo);
            }
        };
        let expr = self.amending(|body| body.check(written, &body.widened(ty)), explain);
        for (name, span) in self.unbound.split_off(unbound) {
            self.bind(name, Type::Error, span);
        }
        Ok(equal_to(expr))
    }

    fn tuple_pattern(
        &mut self,
        items: &[ast::Expr],
        span: Span,
        ty: &Type,
        matching: Matching,
    ) -> Result<PatternKind, Unread> {
        if !self.may_nest(items.len(), span) {
            return Err(Unread::Failed);
        }
        let (types, _) = self.tuple_types(items, span, ty, Side::Pattern(matching));
        let parts: Vec<Pattern> = items
            .iter()
            .zip(&types)
            .map(|(item, ty)| self.subpattern(item, ty, matching))
            .collect();
        let pair = |second: Pattern, first: Pattern| Pattern {
            span: first.span.to(second.span),
            kind: PatternKind::Pair(Box::new(first), Box::new(second)),
        };
        parts.into_iter().rev().reduce(pair).map(|pattern| pattern.kind).ok_or(Unread::Failed)
    }

    fn list_pattern(
        &mut self,
        items: &[ast::Expr],
        tail: Option<&ast::Expr>,
        span: Span,
        ty: &Type,
        matching: Matching,
    ) -> Result<PatternKind, Unread> {
        let element = self.fresh();
        let list = list_of(&element);
        if !self.may_nest(items.len(), span) {
            return Err(Unread::Failed);
        }
        let narrowing = self.narrow(ty, &list, span)?;
        let heads: Vec<_> =
            items.iter().map(|item| self.subpattern(item, &element, matching)).collect();
        let tail = match tail {
            Some(tail) => self.subpattern(tail, &list, matching),
            None => Pattern { kind: PatternKind::Const(Value::NIL), span },
        };
        let cons =
            |tail, head| Pattern { kind: PatternKind::Cons(Box::new(head), Box::new(tail)), span };
        Ok(narrowing.around(heads.into_iter().rev().fold(tail, cons)).kind)
    }

    /// Whether `name(…)` in a pattern is a tag, or an attempt at one, and not a call.
    fn matches_tag(&mut self, name: ast::Ident, ty: &Type) -> bool {
        self.has_tag(ty, name.name)
            || self.applies_tag(name, ty)
            || matches!(self.meaning(name.name, name.span, ty), Meaning::Missing)
                && (!self.union_tags(ty).is_empty() || names::is_capitalised_word(name.name))
    }

    fn tag_pattern(
        &mut self,
        name: ast::Ident,
        payload: Option<&ast::Expr>,
        span: Span,
        ty: &Type,
        matching: Matching,
    ) -> Result<PatternKind, Unread> {
        let whole = if self.as_subset(ty).is_some() { self.widened(ty) } else { ty.clone() };
        let tag = self.find_tag(name, &whole)?;
        let narrowing = self.narrow(ty, &tag.ty, span)?;
        let payload = self.match_payload(&tag, name, payload);
        let matching = Matching { is_in_payload: true, ..matching };
        let fields = payload.iter().map(|(payload, ty)| self.subpattern(payload, ty, matching));
        Ok(narrowing.around(construct(tag.ctor, fields.collect(), span)).kind)
    }

    fn braces_pattern(
        &mut self,
        braces: &ast::Braces,
        ty: &Type,
        matching: Matching,
    ) -> Result<PatternKind, Unread> {
        let matching = Matching { is_in_braces: true, ..matching };
        let reading = self.read_braces(braces, ty, Side::Pattern(matching)).inspect_err(|_| {
            for (name, ty) in self.names_before_the_fault(braces, ty) {
                self.bind_unless_repeated(name, ty, matching);
            }
        })?;
        let holes = reading.holes.iter().map(|(hole, ty)| self.subpattern(hole, ty, matching));
        let pattern =
            reading.assemble(holes.collect(), |ctor, holes| construct(ctor, holes, braces.span));
        Ok(self.adapted(pattern.ok_or(Unread::Failed)?, &reading.ty, ty))
    }

    fn quotation_pattern(
        &mut self,
        quotation: &ast::Quotation,
        span: Span,
        ty: &Type,
        matching: Matching,
    ) -> Result<PatternKind, Unread> {
        let matching = Matching { is_in_braces: true, ..matching };
        let reading = self.read_quotation(quotation, &self.widened(ty), Side::Pattern(matching))?;
        let pattern = self.spliced_pattern(reading.tree, quotation, span, matching);
        Ok(self.adapted(pattern, &reading.ty, ty))
    }

    fn spliced_pattern(
        &mut self,
        tree: Tree,
        quotation: &ast::Quotation,
        span: Span,
        matching: Matching,
    ) -> Pattern {
        deep(|| match tree {
            Tree::Const(value) => Pattern { kind: PatternKind::Const(value), span },
            Tree::Splice { index, expected } => {
                self.subpattern(&quotation.splices[index].expr, &expected, matching)
            }
            Tree::Construct(ctor, parts) => {
                let part = |part| self.spliced_pattern(part, quotation, span, matching);
                construct(ctor, parts.into_iter().map(part).collect(), span)
            }
        })
    }
}

fn construct(ctor: Ctor, fields: Vec<Pattern>, span: Span) -> Pattern {
    Pattern { kind: PatternKind::Construct(ctor, fields), span }
}

/// The pattern that matches only the value of an expression.
pub(crate) fn equal_to(expr: Expr) -> PatternKind {
    match expr.kind {
        ExprKind::Const(value) => PatternKind::Const(value),
        // A literal or a variable that a chain production wraps is still that production.
        ExprKind::Construct(ctor, fields) if ctor.binders().is_empty() => {
            let field = |field: Expr| Pattern { span: field.span, kind: deep(|| equal_to(field)) };
            PatternKind::Construct(ctor, fields.into_iter().map(field).collect())
        }
        _ => PatternKind::Equal(Box::new(expr)),
    }
}
