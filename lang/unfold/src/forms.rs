//! Reads and compares expressions by their outermost forms.

use derivant_base::deep;
use derivant_core::{Ctor, Expr, ExprKind, Var};

use crate::build::constant;

pub(crate) fn substitute(expr: &mut Expr, var: Var, replacement: &Expr) {
    expr.rewrite(&mut |part| {
        if part.variable() == Some(var) {
            *part = replacement.clone();
        }
    });
}

/// Whether two expressions that bind no variables are written alike.
pub(crate) fn are_alike(a: &Expr, b: &Expr) -> bool {
    let all = |a: &[Expr], b: &[Expr]| {
        a.len() == b.len() && a.iter().zip(b).all(|(a, b)| are_alike(a, b))
    };
    deep(|| match (&a.kind, &b.kind) {
        (ExprKind::Const(a), ExprKind::Const(b)) => a.is_identical(b) || a == b && !a.has_binders(),
        (ExprKind::Var(a), ExprKind::Var(b)) => a == b,
        (ExprKind::Global(a), ExprKind::Global(b)) => a == b,
        (ExprKind::Pair(a, b), ExprKind::Pair(c, d))
        | (ExprKind::Apply(a, b), ExprKind::Apply(c, d)) => are_alike(a, c) && are_alike(b, d),
        (ExprKind::Construct(c, a), ExprKind::Construct(d, b)) => c == d && all(a, b),
        (ExprKind::Primitive(p, a), ExprKind::Primitive(q, b)) => p == q && all(a, b),
        _ => false,
    })
}

/// The constructor and fields of an expression that is built with one, as a constant or not.
pub(crate) fn as_construct(expr: &Expr) -> Option<(Ctor, Vec<Expr>)> {
    match &expr.kind {
        ExprKind::Construct(ctor, fields) => Some((*ctor, fields.clone())),
        ExprKind::Const(value) => value
            .as_construct()
            .map(|(ctor, fields)| (ctor, fields.iter().cloned().map(constant).collect())),
        _ => None,
    }
}

pub(crate) fn as_pair(expr: &Expr) -> Option<(Expr, Expr)> {
    match &expr.kind {
        ExprKind::Pair(a, b) => Some((Expr::clone(a), Expr::clone(b))),
        ExprKind::Const(it) => {
            it.as_pair().map(|(a, b)| (constant(a.clone()), constant(b.clone())))
        }
        _ => None,
    }
}
