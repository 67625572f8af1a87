//! Walks over core expressions.

use derivant_base::deep;
use derivant_core::{Expr, ExprKind, Lambda, Pattern, PatternKind, Var};
use rustc_hash::FxHashSet;

enum Part<'a> {
    Expr(&'a Expr),
    Binder(Var),
}

/// The variables that an expression reads and does not bind, in order of index.
pub(crate) fn free_variables(expr: &Expr) -> Vec<Var> {
    free_among(|visit| walk(expr, visit))
}

pub(crate) fn captured_variables(lambda: &Lambda, own_name: Option<Var>) -> Vec<Var> {
    free_among(|visit| walk_lambda(lambda, own_name, visit))
}

/// The part of an expression that lies at an address.
pub(crate) fn part_at(expr: &Expr, address: usize) -> Option<&Expr> {
    let mut found = None;
    walk(expr, &mut |part| match part {
        Part::Expr(part) if address_of(part) == address => found = Some(part),
        _ => {}
    });
    found
}

pub(crate) fn address_of<T>(item: &T) -> usize {
    std::ptr::from_ref(item).addr()
}

fn free_among<'a>(walk: impl FnOnce(&mut dyn FnMut(Part<'a>))) -> Vec<Var> {
    let (mut seen, mut free) = (FxHashSet::default(), Vec::new());
    walk(&mut |part| match part {
        Part::Binder(var) => drop(seen.insert(var.index)),
        Part::Expr(Expr { kind: ExprKind::Var(var), .. }) if seen.insert(var.index) => {
            free.push(*var);
        }
        Part::Expr(_) => {}
    });
    free.sort_by_key(|var| var.index);
    free
}

/// Visits a binder before the expressions in its scope.
fn walk<'a>(expr: &'a Expr, visit: &mut dyn FnMut(Part<'a>)) {
    visit(Part::Expr(expr));
    deep(|| match &expr.kind {
        ExprKind::Const(_)
        | ExprKind::Var(_)
        | ExprKind::Global(_)
        | ExprKind::Bottom
        | ExprKind::Operation(_) => {}
        ExprKind::Pair(first, second) | ExprKind::Apply(first, second) => {
            walk(first, visit);
            walk(second, visit);
        }
        ExprKind::Construct(_, parts) | ExprKind::Primitive(_, parts) => {
            parts.iter().for_each(|part| walk(part, visit));
        }
        ExprKind::Lambda(lambda) => walk_lambda(lambda, None, visit),
        ExprKind::If(condition, yes, no) => {
            [condition, yes, no].into_iter().for_each(|part| walk(part, visit));
        }
        ExprKind::Let(pattern, value, body) => {
            walk(value, visit);
            walk_pattern(pattern, visit);
            walk(body, visit);
        }
        ExprKind::LetRec(name, lambda, body) => {
            walk_lambda(lambda, Some(*name), visit);
            walk(body, visit);
        }
        ExprKind::Match(value, _, arms) => {
            walk(value, visit);
            for (pattern, body) in arms {
                walk_pattern(pattern, visit);
                walk(body, visit);
            }
        }
        ExprKind::Is(value, pattern) => {
            walk(value, visit);
            walk_pattern(pattern, visit);
        }
        ExprKind::Payload(value, _) => walk(value, visit),
        ExprKind::Judge(_, antecedent, input) => {
            antecedent.iter().chain([input]).for_each(|part| walk(part, visit));
        }
    });
}

fn walk_lambda<'a>(lambda: &'a Lambda, own_name: Option<Var>, visit: &mut dyn FnMut(Part<'a>)) {
    if let Some(name) = own_name {
        visit(Part::Binder(name));
    }
    walk_pattern(&lambda.parameter, visit);
    walk(&lambda.body, visit);
}

fn walk_pattern<'a>(pattern: &'a Pattern, visit: &mut dyn FnMut(Part<'a>)) {
    deep(|| match &pattern.kind {
        PatternKind::Wildcard | PatternKind::Const(_) => {}
        PatternKind::Bind(var) => visit(Part::Binder(*var)),
        PatternKind::Equal(expr) => walk(expr, visit),
        PatternKind::Pair(first, second) | PatternKind::Cons(first, second) => {
            walk_pattern(first, visit);
            walk_pattern(second, visit);
        }
        PatternKind::Construct(_, parts) => parts.iter().for_each(|part| walk_pattern(part, visit)),
        PatternKind::Member(_, inner) | PatternKind::Aligned(_, inner) => {
            walk_pattern(inner, visit)
        }
    });
}
