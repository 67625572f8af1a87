//! The expression for a tree that stands inside a function, where it cannot become rules.

use derivant_base::deep;
use derivant_core::{Expr, ExprKind, Pattern, PatternKind, Primitive, Type, Var};

use super::simplify::{Uses, is_total, runs_code};
use crate::build;
use crate::forms::substitute;
use crate::symbolic::Tree;

pub(crate) fn expression(tree: Tree, type_of: &dyn Fn(Var) -> Type) -> Expr {
    let of = |tree: Box<Tree>| deep(|| expression(*tree, type_of));
    match tree {
        Tree::Done(result) => result,
        Tree::Clause(_, rest) => of(rest),
        Tree::Let(var, value, rest) => let_in(var, value, of(rest)),
        Tree::Call(var, call, rest) => {
            let_in(var, build::judge(call.subject.system, call.subject.inputs), of(rest))
        }
        Tree::LetRec(var, function, rest) => {
            build::expr(ExprKind::LetRec(var, function, Box::new(of(rest))))
        }
        Tree::Split(var, form, yes, mut no) => {
            let mut arms = vec![(as_pattern(&form), of(yes))];
            while let Some(later) = no.take() {
                match *later {
                    Tree::Fail => {}
                    Tree::Split(same, form, yes, rest) if same == var => {
                        arms.push((as_pattern(&form), of(yes)));
                        no = rest;
                    }
                    _ => arms.push((build::wildcard(), of(later))),
                }
            }
            branch(var, &type_of(var), arms)
        }
        Tree::Fail | Tree::Either(_) | Tree::Rest(_) => build::expr(ExprKind::Bottom),
    }
}

fn let_in(var: Var, value: Expr, mut body: Expr) -> Expr {
    let uses = Uses::of(var, [&body]);
    let would_swap = matches!(&body.kind, ExprKind::Let(_, next, _)
        if runs_code(&value) && runs_code(next) && next.occurrences(var) == 0);
    if uses.count == 0 && is_total(&value) {
        return body;
    }
    if uses.can_take(&value) && !would_swap {
        substitute(&mut body, var, &value);
        return body;
    }
    build::let_in(build::bind(var), value, body)
}

fn branch(var: Var, ty: &Type, arms: Vec<(Pattern, Expr)>) -> Expr {
    let value = build::var(var);
    let truth = match &arms[0].0.kind {
        PatternKind::Const(constant) => constant.as_bool(),
        _ => None,
    };
    let arms = match <[_; 1]>::try_from(arms) {
        Ok([(pattern, body)]) => return build::let_in(pattern, value, body),
        Err(arms) => arms,
    };
    match (truth, &arms[..]) {
        (Some(truth), [(_, first), (_, second)]) => {
            let (yes, no) = if truth { (first, second) } else { (second, first) };
            build::expr(ExprKind::If(value.into(), yes.clone().into(), no.clone().into()))
        }
        _ => build::cases(value, ty.clone(), arms),
    }
}

/// The pattern that binds the variables of a value written with constructors.
pub(crate) fn as_pattern(form: &Expr) -> Pattern {
    let of = |part: &Expr| deep(|| as_pattern(part));
    build::pattern(match &form.kind {
        ExprKind::Var(var) => PatternKind::Bind(*var),
        ExprKind::Const(value) => PatternKind::Const(value.clone()),
        ExprKind::Pair(a, b) => PatternKind::Pair(of(a).into(), of(b).into()),
        ExprKind::Construct(ctor, fields) => {
            PatternKind::Construct(*ctor, fields.iter().map(of).collect())
        }
        ExprKind::Primitive(Primitive::Cons, parts) if parts.len() == 2 => {
            PatternKind::Cons(of(&parts[0]).into(), of(&parts[1]).into())
        }
        ExprKind::Primitive(Primitive::List, elements) => {
            let nil = PatternKind::Const(derivant_core::Value::NIL);
            elements.iter().rev().fold(nil, |tail, head| {
                PatternKind::Cons(of(head).into(), build::pattern(tail).into())
            })
        }
        _ => PatternKind::Equal(Box::new(form.clone())),
    })
}
