//! Lambdas, applications and the bodies of `fun`.

use std::rc::Rc;

use derivant_base::Span;
use derivant_core::{Expr, ExprKind, Lambda, Pattern, PatternKind, Type, Value};

use derivant_syntax::ast::{self, ExprKind as Written};

use super::{Meaning, constant, tuple_of};
use crate::infer::Body;
use crate::monadic;
use crate::pattern::PatternMode;
use crate::problem::{Culprit, ExprProblem, Hint, Listed};

impl Body<'_, '_> {
    pub(super) fn lambda(
        &mut self,
        parameter: &ast::Expr,
        annotation: Option<&ast::Type>,
        body: &ast::Expr,
        span: Span,
        expected: &Type,
    ) -> Expr {
        let from = self.optional_type(annotation);
        let to = match self.as_function(expected) {
            Some((given, to)) if self.subtype(&given, &from) => to,
            _ => self.fresh(),
        };
        let lambda = self.scoped(|this| {
            let parameter = this.pattern(parameter, &from, PatternMode::Binder);
            Lambda { parameter, body: this.check(body, &to) }
        });
        self.typed(ExprKind::Lambda(Rc::new(lambda)), span, &Type::function(from, to), expected)
    }

    /// The type that a function's header gives it, with unknowns for what the header leaves out.
    pub fn header_type(&mut self, function: &ast::Function) -> Type {
        self.type_parameters.extend(function.type_parameters.iter().map(|name| name.name));
        let mut part = |written: Option<&ast::Type>| match written {
            Some(written) => self.signature_type(written),
            None => self.fresh(),
        };
        let from = function.parameters.iter().map(|p| part(p.annotation.as_ref())).collect();
        Type::function(Type::tuple(from), part(function.result.as_ref()))
    }

    /// A `fun`, or an operation of a monad, as a lambda.
    pub fn function(&mut self, function: &ast::Function, expected: &Type) -> Expr {
        let span = function.header.to(function.body.span);
        if !self.may_nest(function.parameters.len(), function.header) {
            return self.failed(span, expected);
        }
        let mut ty = self.header_type(function);
        if !self.subtype(&ty, expected) {
            let error = self.mismatch(function.header, Culprit::Function, &ty, expected);
            self.report(error);
            ty = Type::Error;
        }
        let (from, to) = self.as_function(&ty).unwrap_or((Type::Error, Type::Error));
        let patterns: Vec<_> = function.parameters.iter().map(|p| p.pattern.clone()).collect();
        self.checker.reject_repeats(patterns.iter().filter_map(as_name), Listed::Parameter);
        let lambda = self.scoped(|body| {
            let parameter = match tuple_of(&patterns) {
                Some(patterns) => body.pattern(&patterns, &from, PatternMode::Binder),
                None => Pattern { kind: PatternKind::Const(Value::UNIT), span: function.header },
            };
            Lambda { parameter, body: body.check(&function.body, &to) }
        });
        Expr { kind: ExprKind::Lambda(Rc::new(lambda)), ty, span }
    }

    /// Warns if a numeral ends one of two neighbours and touches a name that starts the other.
    pub fn warn_if_touching(&mut self, mut left: &ast::Expr, mut right: &ast::Expr) {
        if let Written::Apply(_, last) | Written::Unary(_, last) = &left.kind {
            left = last;
        }
        while let Written::Apply(first, _) | Written::Update(first, _) = &right.kind {
            right = first;
        }
        if let (Written::Int(number), Written::Name(name)) = (&left.kind, &right.kind)
            && left.span.end == right.span.start
        {
            let span = left.span.to(right.span);
            let (numeral, name) = (number.to_string(), name.to_string());
            let warning = derivant_notation::Problem::TouchingNumeral { numeral, name };
            self.report(warning.at(span).into());
        }
    }

    pub(super) fn apply(
        &mut self,
        function: &ast::Expr,
        argument: &ast::Expr,
        span: Span,
        expected: &Type,
    ) -> Expr {
        self.warn_if_touching(function, argument);
        let (head, arguments) = spine(function, argument);
        if let Some(name) = as_name(head).filter(|name| !self.is_local(name.name))
            && let Some(call) = monadic::call(self, name, &arguments, span, expected)
        {
            return call;
        }
        if let Some(name) = as_name(function) {
            if self.applies_tag(name, expected) {
                return self.tagged(name, Some(argument), span, expected);
            }
            if let Meaning::BuiltIn(built_in) = self.meaning(name.name, name.span, expected)
                && let Some(call) = self.built_in_call(built_in, argument, span, expected)
            {
                return call;
            }
        }
        if let Some(name) = as_name(head)
            && matches!(self.meaning(name.name, name.span, expected), Meaning::Missing)
            && self.is_keyword(expected, name.name)
        {
            return self.unknown_name(name.name, name.span, expected);
        }
        let (callee, ty) = self.callee(function);
        let (from, to) = self.as_function(&ty).unwrap_or_else(|| {
            self.report_not_a_function(function, &ty, false);
            (Type::Error, Type::Error)
        });
        // What is expected of a polymorphic result says what its argument must be.
        let is_asking_too_much = self.is_unknown(&to)
            && self.as_category(expected).is_some()
            && self
                .trial(|body| body.subtype(&to, expected).then(|| body.check(argument, &from)))
                .1
                .is_none();
        if !self.is_unknown(expected) && !is_asking_too_much {
            self.subtype(&to, expected);
        }
        let argument = self.check_advising(argument, &from, |body, error| {
            let Some(name) = as_name(function).filter(|_| !body.is_unknown(&from)) else { return };
            if matches!(&argument.kind, Written::List(keys) if keys.len() == 1) {
                error.hints = vec![Hint::LookUp(name.name)];
            }
            error.hints.push(Hint::Takes(name.name, body.show(&from), body.show(&to)));
        });
        self.typed(ExprKind::Apply(Box::new(callee), Box::new(argument)), span, &to, expected)
    }

    /// An expression that is about to be applied or updated, with its type.
    pub(super) fn callee(&mut self, function: &ast::Expr) -> (Expr, Type) {
        let (callee, ty) = self.infer(function);
        match callee.kind {
            ExprKind::Global(id) if self.checker.is_empty_literal(id) => {
                let ty = Type::function(self.fresh(), self.fresh());
                (constant(Value::EMPTY_MAP, ty.clone(), callee.span), ty)
            }
            _ => (callee, ty),
        }
    }

    /// Whether `name(…)` builds a value of a union. A variable that is no function does not hide
    /// a tag of the same name.
    pub fn applies_tag(&mut self, name: ast::Ident, expected: &Type) -> bool {
        match self.meaning(name.name, name.span, expected) {
            Meaning::Tag => true,
            Meaning::Local(var) => {
                let ty = self.head(&self.info(var).ty);
                !matches!(ty, Type::Function(..) | Type::Unknown(_) | Type::Error)
                    && self.is_tag(name.name)
            }
            _ => false,
        }
    }

    pub(super) fn report_not_a_function(&mut self, expr: &ast::Expr, ty: &Type, is_update: bool) {
        let (name, is_term) = (as_name(expr).map(|it| it.name), self.as_category(ty).is_some());
        let ty = self.show(ty);
        self.report(ExprProblem::NotAFunction { name, ty, is_term, is_update }.at(expr.span));
    }

    /// A new variable: the pattern that binds it, and a use of it.
    pub fn parameter(&mut self, name: &str, ty: &Type, span: Span) -> (Pattern, Expr) {
        let var = self.scoped(|body| body.bind(name.into(), ty.clone(), span));
        let used = Expr { kind: ExprKind::Var(var), ty: ty.clone(), span };
        (Pattern { kind: PatternKind::Bind(var), span }, used)
    }
}

pub(crate) fn lambda(parameter: Pattern, from: Type, body: Expr) -> Expr {
    let (ty, span) = (Type::function(from, body.ty.clone()), body.span);
    Expr { kind: ExprKind::Lambda(Rc::new(Lambda { parameter, body })), ty, span }
}

pub(crate) fn as_name(expr: &ast::Expr) -> Option<ast::Ident> {
    match expr.kind {
        Written::Name(name) => Some(ast::Ident { name, span: expr.span }),
        _ => None,
    }
}

/// `f(a)(b)` as `f` and `[a, b]`.
fn spine<'a>(mut head: &'a ast::Expr, last: &'a ast::Expr) -> (&'a ast::Expr, Vec<&'a ast::Expr>) {
    let mut arguments = vec![last];
    while let Written::Apply(function, argument) = &head.kind {
        arguments.push(argument);
        head = function;
    }
    arguments.reverse();
    (head, arguments)
}
