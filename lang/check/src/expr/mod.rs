//! Expressions, checked against the type that is expected of them.

mod built_in;
mod collections;
mod control;
mod functions;
mod names;
mod operators;
mod quotation;
mod substitution;
mod tags;
mod tuples;

use derivant_base::{Span, deep, limits};
use derivant_core::{Ctor, Expr, ExprKind, Primitive, Type, Value};
use derivant_syntax::ast::{self, ExprKind as Written};

pub use built_in::BUILT_IN_FUNCTIONS;
pub(crate) use functions::{as_name, lambda};
pub(crate) use names::Meaning;
pub(crate) use operators::list_of;
pub(crate) use tags::tag_names;
pub(crate) use tuples::tuple_of;

use crate::braces::{Side, Unread};
use crate::infer::Body;
use crate::monadic;
use crate::problem::{Complaint, ExprProblem, sketch};

impl Body<'_, '_> {
    pub fn check(&mut self, expr: &ast::Expr, expected: &Type) -> Expr {
        if !self.may_go_on(expr.span) {
            return placeholder(expr.span);
        }
        deep(|| self.check_form(expr, expected))
    }

    pub fn infer(&mut self, expr: &ast::Expr) -> (Expr, Type) {
        let ty = self.fresh();
        (Expr { ty: ty.clone(), ..self.check(expr, &ty) }, ty)
    }

    /// The type that an expression seems to have, without checking it.
    pub fn probe(&mut self, expr: &ast::Expr) -> Type {
        self.apparent_type(expr, Side::Expression)
    }

    /// The liberties that it takes to read an expression or pattern at a type, if it can be done.
    pub fn fit(&mut self, expr: &ast::Expr, ty: &Type, side: Side) -> Option<u32> {
        self.trial(|body| body.visit(expr, ty, side)).1
    }

    pub fn fits(&mut self, expr: &ast::Expr, ty: &Type) -> bool {
        self.fit(expr, ty, Side::Expression).is_some()
    }

    /// Checks an expression or pattern only for what that reports and binds.
    pub fn visit(&mut self, expr: &ast::Expr, ty: &Type, side: Side) {
        match side {
            Side::Expression => drop(self.check(expr, ty)),
            Side::Pattern(matching) => drop(self.subpattern(expr, ty, matching)),
        }
    }

    /// Stands for an expression whose error has been reported.
    pub fn failed(&mut self, span: Span, expected: &Type) -> Expr {
        self.subtype(&Type::Error, expected);
        placeholder(span)
    }

    pub fn fail(&mut self, error: Complaint, expected: &Type) -> Expr {
        let span = error.span;
        self.report(error);
        self.failed(span, expected)
    }

    /// An expression of a known form and type, as an `expected`.
    pub fn typed(&mut self, kind: ExprKind, span: Span, ty: &Type, expected: &Type) -> Expr {
        self.coerce(Expr { kind, ty: ty.clone(), span }, expected)
    }

    /// Whether so many parts can be nested one inside the next. If not, that is reported.
    pub fn may_nest(&mut self, parts: usize, span: Span) -> bool {
        if parts > limits::NESTING {
            self.report(ExprProblem::TooManyParts.at(span));
        }
        parts <= limits::NESTING
    }

    fn check_form(&mut self, expr: &ast::Expr, expected: &Type) -> Expr {
        let span = expr.span;
        if let Some((value, ty)) = literal(expr) {
            if let Some(production) = self.literal_as_terminal(expr, &ty, expected) {
                return production;
            }
            return self.typed(ExprKind::Const(value), span, &ty, expected);
        }
        match &expr.kind {
            Written::Name(name) => self.name(*name, span, expected),
            Written::Quotation(quotation) => self.quotation(quotation, span, expected),
            Written::Braces(braces) => self.braces(braces, expected),
            Written::Tuple(items) => self.tuple(items, span, expected),
            Written::List(items) => self.list(items, span, expected),
            Written::Map(entries) => self.map(entries, span, expected),
            Written::EmptySet => self.empty_set(span, expected),
            Written::Tagged(tag, payload) => self.tagged(*tag, payload.as_deref(), span, expected),
            Written::Apply(function, argument) => self.apply(function, argument, span, expected),
            Written::Update(function, entries) => self.update(function, entries, span, expected),
            Written::Substitute { term, variable, value } => {
                self.substitution([term, variable, value], span, expected)
            }
            Written::Lambda { parameter, annotation, body } => {
                self.lambda(parameter, annotation.as_deref(), body, span, expected)
            }
            Written::Bottom(ty) => {
                let ty = self.ty(ty);
                let is_wider = self.could_be(expected, &ty) && !self.is_unknown(expected);
                self.typed(ExprKind::Bottom, span, if is_wider { expected } else { &ty }, expected)
            }
            Written::Is(subject, shape) => self.test(subject, shape, span, expected),
            Written::Payload(subject, shape) => self.payload(subject, shape, span, expected),
            Written::Unary(op, operand) => self.unary(*op, operand, span, expected),
            Written::Binary(..) if self.lacks_braces(expr, expected) => {
                let error = self.forgotten_braces(expr, expected);
                self.fail(error, expected)
            }
            Written::Binary(op, left, right) => self.binary(*op, [left, right], span, expected),
            Written::Annotated(inner, ty) => {
                let ty = self.ty(ty);
                let inner = self.check(inner, &ty);
                self.typed(inner.kind, span, &ty, expected)
            }
            Written::If { condition, then, otherwise } => {
                self.conditional([condition, then, otherwise], span, expected)
            }
            Written::Let(binding, body) => self.let_in(binding, body, span, expected),
            Written::LetRec(binding, body) => self.letrec_in(binding, body, span, expected),
            Written::Match(subject, arms) => self.cases(subject, arms, span, expected),
            Written::Do(..) => monadic::do_block(self, expr, expected),
            Written::Hole => self.fail(ExprProblem::Hole.at(span), expected),
            _ => self.fail(ExprProblem::Wildcard.at(span), expected),
        }
    }

    /// `true` or `0` where a grammar has it as a terminal, and has no hole for such values.
    fn literal_as_terminal(
        &mut self,
        expr: &ast::Expr,
        ty: &Type,
        expected: &Type,
    ) -> Option<Expr> {
        let is_word = matches!(&expr.kind, Written::Bool(_) | Written::Int(_));
        self.as_category(expected).filter(|_| is_word)?;
        let tag = self.terminal_production(expected, &sketch(expr))?;
        if self.chains_from(expected).iter().any(|chain| self.could_be(ty, &chain.ty)) {
            return None;
        }
        self.take_liberty();
        Some(Expr { ty: expected.clone(), ..construct(tag.ctor, Vec::new(), expr.span) })
    }

    fn braces(&mut self, braces: &ast::Braces, expected: &Type) -> Expr {
        let span = braces.span;
        match self.read_braces(braces, expected, Side::Expression) {
            Ok(reading) => {
                let holes = reading.holes.iter().map(|(hole, ty)| self.check(hole, ty)).collect();
                let build = |ctor, holes| construct(ctor, holes, span);
                let term = reading.assemble(holes, build).unwrap_or_else(|| placeholder(span));
                self.coerce(Expr { ty: reading.ty, ..term }, expected)
            }
            Err(Unread::Waiting) => placeholder(span),
            Err(Unread::Failed) => self.failed(span, expected),
        }
    }
}

/// Stands for an expression in a body that will not be kept.
pub(crate) fn placeholder(span: Span) -> Expr {
    Expr { kind: ExprKind::Bottom, ty: Type::Error, span }
}

pub(crate) fn constant(value: Value, ty: Type, span: Span) -> Expr {
    Expr { kind: ExprKind::Const(value), ty, span }
}

pub(crate) fn primitive(op: Primitive, operands: Vec<Expr>, ty: Type, span: Span) -> Expr {
    Expr { kind: ExprKind::Primitive(op, operands), ty, span }
}

/// A term of a category.
pub(crate) fn construct(ctor: Ctor, holes: Vec<Expr>, span: Span) -> Expr {
    Expr { kind: ExprKind::Construct(ctor, holes), ty: Type::named(ctor.owner), span }
}

fn literal(expr: &ast::Expr) -> Option<(Value, Type)> {
    Some(match &expr.kind {
        Written::Int(number) => (Value::big(number.clone()), Type::Int),
        Written::Unary(ast::UnaryOp::Negate, operand) => match &operand.kind {
            Written::Int(number) => (Value::big(-number), Type::Int),
            _ => return None,
        },
        Written::Bool(truth) => (Value::bool(*truth), Type::Bool),
        Written::String(text) => (Value::string(&**text), Type::String),
        Written::Unit => (Value::UNIT, Type::Unit),
        _ => return None,
    })
}
