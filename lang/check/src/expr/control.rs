//! `if`, `match`, `let` and `letrec`.

use std::rc::Rc;

use derivant_base::Span;
use derivant_core::{Expr, ExprKind, Lambda, Pattern, Type, Var};
use derivant_syntax::ast;

use super::as_name;
use crate::infer::Body;
use crate::pattern::PatternMode;
use crate::problem::ExprProblem;

/// The one type of several branches or elements.
pub(super) struct Join {
    pub ty: Type,
    /// Whether the branches decide it, so that it may grow from a subset to its category.
    is_open: bool,
}

impl Body<'_, '_> {
    pub(super) fn join(&mut self, expected: &Type) -> Join {
        let is_open = self.is_unknown(expected);
        Join { ty: if is_open { self.fresh() } else { expected.clone() }, is_open }
    }

    pub(super) fn branch(&mut self, join: &mut Join, expr: &ast::Expr) -> Expr {
        if join.is_open && self.mentions_subset(&join.ty) && !self.fits(expr, &join.ty) {
            join.ty = self.widened(&join.ty);
        }
        self.check(expr, &join.ty)
    }

    pub(super) fn conditional(
        &mut self,
        parts: [&ast::Expr; 3],
        span: Span,
        expected: &Type,
    ) -> Expr {
        let [condition, then, otherwise] = parts;
        let condition = Box::new(self.check(condition, &Type::Bool));
        let mut join = self.join(expected);
        let then = Box::new(self.scoped(|body| {
            body.assume(&condition);
            body.branch(&mut join, then)
        }));
        let otherwise = Box::new(self.branch(&mut join, otherwise));
        self.typed(ExprKind::If(condition, then, otherwise), span, &join.ty, expected)
    }

    pub(super) fn cases(
        &mut self,
        subject: &ast::Expr,
        arms: &[ast::Arm],
        span: Span,
        expected: &Type,
    ) -> Expr {
        let (subject, ty) = self.infer(subject);
        let mut join = self.join(expected);
        let arm = |arm: &ast::Arm| {
            self.scoped(|body| {
                let pattern = body.pattern(&arm.pattern, &ty, PatternMode::Arm);
                (pattern, body.branch(&mut join, &arm.body))
            })
        };
        let arms = arms.iter().map(arm).collect();
        let kind = ExprKind::Match(Box::new(subject), arms);
        self.typed(kind, span, &join.ty, expected)
    }

    pub(super) fn let_in(
        &mut self,
        binding: &ast::Binding,
        body: &ast::Expr,
        span: Span,
        expected: &Type,
    ) -> Expr {
        self.scoped(|this| {
            let (pattern, value) = this.binding(binding, PatternMode::Binder);
            let body = Box::new(this.check(body, expected));
            Expr {
                ty: body.ty.clone(),
                kind: ExprKind::Let(pattern.into(), value.into(), body),
                span,
            }
        })
    }

    /// Checks `pattern = value`, and brings the pattern's variables into scope.
    pub fn binding(&mut self, binding: &ast::Binding, mode: PatternMode) -> (Pattern, Expr) {
        let mut ty = self.optional_type(binding.annotation.as_ref());
        if mode == PatternMode::Rule
            && self.is_unknown(&ty)
            && let Some(name) = as_name(&binding.pattern)
            && let Some(declared) = self.metavar_type(name.name)
        {
            let candidates = [declared.clone(), self.widened(&declared)];
            ty = candidates.into_iter().find(|ty| self.fits(&binding.value, ty)).unwrap_or(ty);
        }
        let value = self.check(&binding.value, &ty);
        (self.pattern(&binding.pattern, &ty, mode), value)
    }

    pub(super) fn letrec_in(
        &mut self,
        binding: &ast::RecursiveBinding,
        body: &ast::Expr,
        span: Span,
        expected: &Type,
    ) -> Expr {
        self.scoped(|this| {
            let function = this.recursive_binding(binding);
            let body = Box::new(this.check(body, expected));
            let ty = body.ty.clone();
            let kind = function.map(|(var, lambda)| ExprKind::LetRec(var, lambda, body));
            Expr { kind: kind.unwrap_or(ExprKind::Bottom), ty, span }
        })
    }

    /// Checks a local `letrec`, and brings its name into scope.
    pub fn recursive_binding(
        &mut self,
        binding: &ast::RecursiveBinding,
    ) -> Option<(Var, Rc<Lambda>)> {
        let ty = self.optional_type(binding.annotation.as_ref());
        let var = self.bind(binding.name.name, ty.clone(), binding.name.span);
        match self.recursive_value(&binding.value, &ty).kind {
            ExprKind::Lambda(lambda) => Some((var, lambda)),
            _ => None,
        }
    }

    /// The value of a `letrec`, which must be a lambda.
    pub fn recursive_value(&mut self, value: &ast::Expr, ty: &Type) -> Expr {
        if !matches!(value.kind, ast::ExprKind::Lambda { .. }) {
            self.report(ExprProblem::LetRecOfValue.at(value.span));
        } else if self.as_function(ty).is_none() {
            self.report(ExprProblem::LetRecType(self.show(ty)).at(value.span));
            return self.check(value, &Type::Error);
        }
        self.check(value, ty)
    }
}
