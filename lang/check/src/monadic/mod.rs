//! Monads, evaluators and components.

use derivant_base::{Diagnostic, Name, Span};
use derivant_core::{Expr, Id, Need, Query, QueryKind, Subject, System, Type};
use derivant_syntax::ast;

use crate::checker::Checker;
use crate::infer::Body;
use crate::{Declaration, Declared};

#[derive(Clone, Default)]
pub(crate) struct Context;

pub(crate) fn declared(_: &ast::Statement) -> Vec<Declared> {
    Vec::new()
}

pub(crate) fn check_definition(_: &mut Checker, _: &Declaration) {}

pub(crate) fn named_type(_: &mut Body, _: Name, _: &[Type], _: Span) -> Option<Type> {
    None
}

pub(crate) fn enter_function(_: &mut Body, _: Option<&Type>) {}

pub(crate) fn leave_function(_: &mut Body) -> Vec<Need> {
    Vec::new()
}

pub(crate) fn name(_: &mut Body, _: ast::Ident, _: crate::expr::Meaning, _: &Type) -> Option<Expr> {
    None
}

pub(crate) fn own_type(_: &mut Body, _: Name, _: &[Type], _: Span) -> Option<Type> {
    None
}

pub(crate) fn call(
    _: &mut Body,
    _: ast::Ident,
    _: &[&ast::Expr],
    _: Span,
    _: &Type,
) -> Option<Expr> {
    None
}

pub(crate) fn do_block(body: &mut Body, block: &ast::Expr, expected: &Type) -> Expr {
    body.fail(Diagnostic::error("do", block.span, "`do` needs a monad"), expected)
}

pub(crate) fn claims(_: &mut Checker, _: &ast::Target) -> bool {
    false
}

pub(crate) fn system(_: &mut Body, _: &ast::Target) -> Option<Id> {
    None
}

pub(crate) fn subject(
    _: &mut Body,
    _: &[ast::Expr],
    _: &ast::Expr,
    _: &ast::Target,
    _: bool,
) -> Option<Subject> {
    None
}

pub(crate) fn query(_: &mut Body, _: &ast::Query, _: Span) -> Option<Option<QueryKind>> {
    None
}

pub(crate) fn finish_query(_: &mut Checker, _: &Query) {}

pub(crate) fn finish_system(_: &mut Checker, _: &System) {}
