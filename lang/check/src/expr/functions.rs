//! Lambdas, applications and the bodies of `fun`.

use std::rc::Rc;

use derivant_base::{Diagnostic, Span};
use derivant_core::{Expr, ExprKind, Lambda, Pattern, PatternKind, Type, Value};
use derivant_notation::touching_numeral;
use derivant_syntax::ast::{self, ExprKind as Written};

use super::{Meaning, constant, tuple_of};
use crate::infer::{Body, MISMATCH};
use crate::monadic;
use crate::pattern::Mode;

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
            let parameter = this.pattern(parameter, &from, Mode::Binder);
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
            let error = self.mismatch(function.header, "this function", &ty, expected);
            self.report(error);
            ty = Type::Error;
        }
        let (from, to) = self.as_function(&ty).unwrap_or((Type::Error, Type::Error));
        let patterns: Vec<_> = function.parameters.iter().map(|p| p.pattern.clone()).collect();
        self.checker.reject_repeats(patterns.iter().filter_map(as_name), "parameter");
        let lambda = self.scoped(|body| {
            let parameter = match tuple_of(&patterns) {
                Some(patterns) => body.pattern(&patterns, &from, Mode::Binder),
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
            self.report(touching_numeral(&number.to_string(), name.as_str(), span));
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
            self.report(self.not_a_function(function, &ty, "applied"));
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
        let explain = |body: &mut Self, error: &mut Diagnostic| {
            if let Some(name) = as_name(function)
                && (error.code, error.primary.span) == (MISMATCH, argument.span)
                && !body.is_unknown(&from)
            {
                if matches!(&argument.kind, Written::List(keys) if keys.len() == 1) {
                    error.help =
                        vec![format!("a lookup is written with parentheses: `{}(…)`", name.name)];
                }
                let (from, to) = (body.show(&from), body.show(&to));
                error.help.push(format!("`{}` takes a `{from}` and gives a `{to}`", name.name));
            }
        };
        let argument = self.rewording(|body| body.check(argument, &from), explain);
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

    pub(super) fn not_a_function(&self, expr: &ast::Expr, ty: &Type, verb: &str) -> Diagnostic {
        let subject = as_name(expr).map_or("this".into(), |name| format!("`{}`", name.name));
        let message = format!("{subject} is not a function or a map, so it cannot be {verb}");
        let error = Diagnostic::error("not-a-function", expr.span, message)
            .label(format!("it has type `{}`", self.show(ty)));
        match self.head(ty) {
            Type::List(_) => error.help("`nth(xs, i)` gives an element of a list"),
            Type::Pair(..) => error.help("take the tuple apart first: `let (a, b) = … in …`"),
            _ if verb != "applied" => error,
            _ if self.as_category(ty).is_some() => {
                error.help("a term of the object language goes in braces: `{e1 e2}`")
            }
            _ => error.help("is a comma or an operator missing after it?"),
        }
    }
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
