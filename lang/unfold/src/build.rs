//! Short ways to write generated code, which has no place in any source.

use std::rc::Rc;

use derivant_base::{Name, Span};
use derivant_core::{
    About, Ctor, Expr, ExprKind, Global, GlobalKind, Id, Lambda, Pattern, PatternKind, Primitive,
    Type, Value, Var, VarInfo,
};

/// Stands where generated code has no use for a type.
pub(crate) const ANY: Type = Type::Unknown(0);

pub(crate) fn expr(kind: ExprKind) -> Expr {
    Expr { kind, span: Span::default() }
}

pub(crate) fn pattern(kind: PatternKind) -> Pattern {
    Pattern { kind, span: Span::default() }
}

pub(crate) fn var(var: Var) -> Expr {
    expr(ExprKind::Var(var))
}

pub(crate) fn constant(value: Value) -> Expr {
    expr(ExprKind::Const(value))
}

pub(crate) fn global(id: Id) -> Expr {
    expr(ExprKind::Global(id))
}

pub(crate) fn operation(name: impl Into<Name>) -> Expr {
    expr(ExprKind::Operation(name.into()))
}

pub(crate) fn pair(first: Expr, second: Expr) -> Expr {
    expr(ExprKind::Pair(Box::new(first), Box::new(second)))
}

pub(crate) fn construct(ctor: Ctor, fields: Vec<Expr>) -> Expr {
    expr(ExprKind::Construct(ctor, fields))
}

pub(crate) fn primitive(primitive: Primitive, arguments: Vec<Expr>) -> Expr {
    expr(ExprKind::Primitive(primitive, arguments))
}

pub(crate) fn apply(function: Expr, argument: Expr) -> Expr {
    expr(ExprKind::Apply(Box::new(function), Box::new(argument)))
}

pub(crate) fn lambda(parameter: Pattern, body: Expr) -> Expr {
    expr(ExprKind::Lambda(Rc::new(Lambda { parameter, body })))
}

pub(crate) fn let_in(pattern: Pattern, value: Expr, body: Expr) -> Expr {
    expr(ExprKind::Let(Box::new(pattern), Box::new(value), Box::new(body)))
}

pub(crate) fn judge(system: Id, antecedent: Option<Expr>, input: Expr) -> Expr {
    expr(ExprKind::Judge(system, antecedent.map(Box::new), Box::new(input)))
}

pub(crate) fn bind(var: Var) -> Pattern {
    pattern(PatternKind::Bind(var))
}

pub(crate) fn wildcard() -> Pattern {
    pattern(PatternKind::Wildcard)
}

pub(crate) fn pair_pattern(first: Pattern, second: Pattern) -> Pattern {
    pattern(PatternKind::Pair(Box::new(first), Box::new(second)))
}

/// Nests the parts to the right, as a tuple does.
pub(crate) fn nest<T>(parts: Vec<T>, pair: impl Fn(T, T) -> T) -> Option<T> {
    parts.into_iter().rev().reduce(|rest, part| pair(part, rest))
}

/// Adds a variable to those of a definition.
pub(crate) fn declare(vars: &mut Vec<VarInfo>, name: impl Into<Name>, ty: Type) -> Var {
    let var = Var { index: index(vars.len()), name: name.into() };
    vars.push(VarInfo { name: var.name, ty, tex: None, span: Span::default() });
    var
}

pub(crate) fn index(count: usize) -> u32 {
    u32::try_from(count).unwrap_or(u32::MAX)
}

pub(crate) fn function(id: Id, ty: Type, vars: Vec<VarInfo>, body: Expr) -> Global {
    let is_lambda = matches!(body.kind, ExprKind::Lambda(_));
    Global {
        id,
        about: About::default(),
        kind: if is_lambda { GlobalKind::PartialFun } else { GlobalKind::Let },
        ty,
        vars,
        body,
        needs: Vec::new(),
        value: std::cell::OnceCell::new(),
    }
}
