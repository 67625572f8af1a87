//! Visits every part of an expression, a pattern or a rule.

use crate::{
    Expr, ExprKind, Id, Lambda, Pattern, PatternKind, Premise, Rule, System, Transition, Var,
};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy)]
pub enum Part<'p> {
    Expr(&'p Expr),
    Pattern(&'p Pattern),
}

impl<'p> Part<'p> {
    pub fn expr(self) -> Option<&'p Expr> {
        match self {
            Part::Expr(expr) => Some(expr),
            Part::Pattern(_) => None,
        }
    }

    /// The parts directly inside, in the order in which they run.
    pub fn children(self) -> Vec<Part<'p>> {
        match self {
            Part::Expr(expr) => expr_children(expr),
            Part::Pattern(pattern) => pattern_children(pattern),
        }
    }
}

fn expr_children(expr: &Expr) -> Vec<Part<'_>> {
    use Part::{Expr as E, Pattern as P};
    match &expr.kind {
        ExprKind::Const(_)
        | ExprKind::Var(_)
        | ExprKind::Global(_)
        | ExprKind::Bottom
        | ExprKind::Operation(_) => Vec::new(),
        ExprKind::Pair(first, second) | ExprKind::Apply(first, second) => vec![E(first), E(second)],
        ExprKind::Construct(_, parts) | ExprKind::Primitive(_, parts) => {
            parts.iter().map(E).collect()
        }
        ExprKind::Lambda(lambda) => of_lambda(lambda),
        ExprKind::If(condition, yes, no) => vec![E(condition), E(yes), E(no)],
        ExprKind::Let(pattern, value, body) => vec![E(value), P(pattern), E(body)],
        ExprKind::LetRec(_, lambda, body) => vec![P(&lambda.parameter), E(&lambda.body), E(body)],
        ExprKind::Match(scrutinee, _, arms) => {
            let arms = arms.iter().flat_map(|(pattern, body)| [P(pattern), E(body)]);
            std::iter::once(E(scrutinee)).chain(arms).collect()
        }
        ExprKind::Is(tested, pattern) => vec![E(tested), P(pattern)],
        ExprKind::Payload(whole, _) => vec![E(whole)],
        ExprKind::Judge(_, antecedent, input) => {
            antecedent.as_deref().map(E).into_iter().chain([E(input)]).collect()
        }
    }
}

fn pattern_children(pattern: &Pattern) -> Vec<Part<'_>> {
    match &pattern.kind {
        PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Const(_) => Vec::new(),
        PatternKind::Equal(expr) => vec![Part::Expr(expr)],
        PatternKind::Pair(first, second) | PatternKind::Cons(first, second) => {
            vec![Part::Pattern(first), Part::Pattern(second)]
        }
        PatternKind::Construct(_, fields) => fields.iter().map(Part::Pattern).collect(),
        PatternKind::Member(_, inner) | PatternKind::Aligned(_, inner) => {
            vec![Part::Pattern(inner)]
        }
    }
}

pub fn of_lambda(lambda: &Lambda) -> Vec<Part<'_>> {
    vec![Part::Pattern(&lambda.parameter), Part::Expr(&lambda.body)]
}

pub fn of_premise(premise: &Premise) -> Vec<Part<'_>> {
    match premise {
        Premise::Transition(_, transition) | Premise::Steps(_, transition) => {
            left(transition).map(Part::Expr).chain(right(transition).map(Part::Pattern)).collect()
        }
        Premise::If(condition) => vec![Part::Expr(condition)],
        Premise::Let(pattern, value) => vec![Part::Expr(value), Part::Pattern(pattern)],
        Premise::LetRec(_, lambda) => of_lambda(lambda),
    }
}

pub fn of_rule(rule: &Rule) -> Vec<Part<'_>> {
    let patterns = left(&rule.conclusion).map(Part::Pattern);
    let results = right(&rule.conclusion).map(Part::Expr);
    patterns.chain(rule.premises.iter().flat_map(of_premise)).chain(results).collect()
}

/// Its rules, and what says which configurations are final.
pub fn of_system(system: &System) -> Vec<Part<'_>> {
    let finals = system.small_step.iter().flat_map(|steps| &steps.finals).flat_map(|case| {
        std::iter::once(Part::Pattern(&case.pattern)).chain(case.condition.iter().map(Part::Expr))
    });
    system.rules.iter().flat_map(|rule| of_rule(rule)).chain(finals).collect()
}

pub fn left<L, R>(transition: &Transition<L, R>) -> impl Iterator<Item = &L> {
    transition.antecedent.iter().chain([&transition.input])
}

pub fn right<L, R>(transition: &Transition<L, R>) -> impl Iterator<Item = &R> {
    transition.action.iter().chain([&transition.output])
}

/// The roots and all that is inside them, in pre-order.
pub fn parts(mut roots: Vec<Part<'_>>) -> impl Iterator<Item = Part<'_>> {
    roots.reverse();
    std::iter::from_fn(move || {
        let part = roots.pop()?;
        roots.extend(part.children().into_iter().rev());
        Some(part)
    })
}

pub fn exprs(roots: Vec<Part<'_>>) -> impl Iterator<Item = &Expr> {
    parts(roots).filter_map(Part::expr)
}

pub fn patterns(roots: Vec<Part<'_>>) -> impl Iterator<Item = &Pattern> {
    parts(roots).filter_map(|part| match part {
        Part::Pattern(pattern) => Some(pattern),
        Part::Expr(_) => None,
    })
}

/// The variables whose values are read.
pub fn used(roots: Vec<Part<'_>>) -> FxHashSet<Var> {
    exprs(roots).filter_map(Expr::variable).collect()
}

/// The variables that a pattern binds.
pub fn bound(pattern: &Pattern) -> impl Iterator<Item = Var> {
    patterns(vec![Part::Pattern(pattern)]).filter_map(|pattern| match pattern.kind {
        PatternKind::Bind(var) => Some(var),
        _ => None,
    })
}

/// The members of a tuple pattern, or the pattern itself.
pub fn members(pattern: &Pattern) -> Vec<&Pattern> {
    let (mut pending, mut members) = (vec![pattern], Vec::new());
    while let Some(pattern) = pending.pop() {
        match &pattern.kind {
            PatternKind::Pair(first, second) => pending.extend([&**second, &**first]),
            _ => members.push(pattern),
        }
    }
    members
}

/// The premises that are single transitions or runs of steps, with their systems.
pub fn transitions(rule: &Rule) -> impl Iterator<Item = (Id, &Transition<Expr, Pattern>)> {
    rule.premises.iter().filter_map(|premise| match premise {
        Premise::Transition(system, transition) | Premise::Steps(system, transition) => {
            Some((*system, &**transition))
        }
        Premise::If(_) | Premise::Let(..) | Premise::LetRec(..) => None,
    })
}

/// `f(a)(b)` as `f` and `[a, b]`.
pub fn spine(mut expr: &Expr) -> (&Expr, Vec<&Expr>) {
    let mut arguments = Vec::new();
    while let ExprKind::Apply(function, argument) = &expr.kind {
        arguments.push(&**argument);
        expr = function;
    }
    arguments.reverse();
    (expr, arguments)
}

/// The system that an expression calls, if it is such a call.
pub fn judged(expr: &Expr) -> Option<Id> {
    match expr.kind {
        ExprKind::Judge(system, ..) => Some(system),
        _ => None,
    }
}
