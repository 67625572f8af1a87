//! Visits, or changes, every part of an expression, a pattern or a rule.

use std::rc::Rc;

use derivant_base::{deep, preorder};
use rustc_hash::FxHashSet;

use crate::{
    Expr, ExprKind, Id, Lambda, Pattern, PatternKind, Premise, PremiseKind, Rule, System, Var,
};

#[derive(Clone, Copy)]
pub enum Part<'p> {
    Expr(&'p Expr),
    Pattern(&'p Pattern),
}

pub enum PartMut<'p> {
    Expr(&'p mut Expr),
    Pattern(&'p mut Pattern),
}

/// What lies directly inside each kind of code, written once for both kinds of reference.
/// `$open` reaches into a lambda.
macro_rules! structure {
    ($part:ident, $of_lambda:ident, $of_premise:ident, $of_rule:ident, $iter:ident, $open:expr
        $(, $mutable:tt)?) => {
        impl<'p> $part<'p> {
            /// The parts directly inside, in the order in which they run.
            pub fn children(self) -> Vec<$part<'p>> {
                use $part::{Expr as E, Pattern as P};
                match self {
                    E(expr) => match &$($mutable)? expr.kind {
                        ExprKind::Const(_)
                        | ExprKind::Var(_)
                        | ExprKind::Global(_)
                        | ExprKind::Bottom
                        | ExprKind::Operation(_) => Vec::new(),
                        ExprKind::Pair(a, b) | ExprKind::Apply(a, b) => vec![E(a), E(b)],
                        ExprKind::Construct(_, parts) | ExprKind::Primitive(_, parts) => {
                            parts.$iter().map(E).collect()
                        }
                        ExprKind::Lambda(lambda) => $of_lambda($open(lambda)),
                        ExprKind::If(condition, yes, no) => vec![E(condition), E(yes), E(no)],
                        ExprKind::Let(pattern, value, body) => vec![E(value), P(pattern), E(body)],
                        ExprKind::LetRec(_, lambda, body) => {
                            $of_lambda($open(lambda)).into_iter().chain([E(body)]).collect()
                        }
                        ExprKind::Match(value, arms) => {
                            let arms = arms.$iter().flat_map(|(arm, body)| [P(arm), E(body)]);
                            std::iter::once(E(value)).chain(arms).collect()
                        }
                        ExprKind::Is(value, pattern) => vec![E(value), P(pattern)],
                        ExprKind::Payload(value, _) => vec![E(value)],
                        ExprKind::Judge(subject) => subject.inputs.$iter().map(E).collect(),
                    },
                    P(pattern) => match &$($mutable)? pattern.kind {
                        PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Const(_) => {
                            Vec::new()
                        }
                        PatternKind::Equal(value) => vec![E(value)],
                        PatternKind::Pair(a, b) | PatternKind::Cons(a, b) => vec![P(a), P(b)],
                        PatternKind::Construct(_, fields) => fields.$iter().map(P).collect(),
                        PatternKind::Member(_, inner) | PatternKind::Aligned(_, inner) => {
                            vec![P(inner)]
                        }
                    },
                }
            }
        }

        pub fn $of_lambda(Lambda { parameter, body }: &$($mutable)? Lambda) -> Vec<$part<'_>> {
            vec![$part::Pattern(parameter), $part::Expr(body)]
        }

        pub fn $of_premise(premise: &$($mutable)? Premise) -> Vec<$part<'_>> {
            use $part::{Expr as E, Pattern as P};
            match &$($mutable)? premise.kind {
                PremiseKind::Subgoal(it) => {
                    it.subject.inputs.$iter().map(E).chain(it.outputs.$iter().map(P)).collect()
                }
                PremiseKind::If(condition) => vec![E(condition)],
                PremiseKind::Let(pattern, value) => vec![E(value), P(pattern)],
                PremiseKind::LetRec(_, lambda) => $of_lambda($open(lambda)),
            }
        }

        pub fn $of_rule(Rule { premises, conclusion, .. }: &$($mutable)? Rule) -> Vec<$part<'_>> {
            let inputs = conclusion.inputs.$iter().map($part::Pattern);
            let outputs = conclusion.outputs.$iter().map($part::Expr);
            inputs.chain(premises.$iter().flat_map($of_premise)).chain(outputs).collect()
        }
    };
}

structure!(Part, of_lambda, of_premise, of_rule, iter, Rc::as_ref);
structure!(PartMut, of_lambda_mut, of_premise_mut, of_rule_mut, iter_mut, Rc::make_mut, mut);

impl<'p> Part<'p> {
    pub fn expr(self) -> Option<&'p Expr> {
        match self {
            Part::Expr(expr) => Some(expr),
            Part::Pattern(_) => None,
        }
    }
}

impl PartMut<'_> {
    /// Changes every part, each after those inside it.
    pub fn rewrite(mut self, change: &mut dyn FnMut(PartMut)) {
        let whole = match &mut self {
            PartMut::Expr(expr) => PartMut::Expr(expr),
            PartMut::Pattern(pattern) => PartMut::Pattern(pattern),
        };
        whole.children().into_iter().for_each(|part| deep(|| part.rewrite(change)));
        change(self);
    }

    pub fn rewrite_exprs(self, change: &mut dyn FnMut(&mut Expr)) {
        self.rewrite(&mut |part| {
            if let PartMut::Expr(expr) = part {
                change(expr);
            }
        });
    }

    /// Changes every variable, where it is bound and where it is used, in the order written.
    pub fn rewrite_vars(self, change: &mut dyn FnMut(&mut Var)) {
        self.rewrite(&mut |part| match part {
            PartMut::Expr(Expr {
                kind: ExprKind::Var(var) | ExprKind::LetRec(var, ..), ..
            })
            | PartMut::Pattern(Pattern { kind: PatternKind::Bind(var), .. }) => change(var),
            _ => {}
        });
    }
}

impl Expr {
    /// This expression and all inside it, in pre-order.
    pub fn exprs(&self) -> impl Iterator<Item = &Expr> {
        exprs(vec![Part::Expr(self)])
    }

    /// Changes every expression, each after those inside it.
    pub fn rewrite(&mut self, change: &mut dyn FnMut(&mut Expr)) {
        PartMut::Expr(self).rewrite_exprs(change);
    }

    pub fn occurrences(&self, var: Var) -> usize {
        self.exprs().filter(|part| part.variable() == Some(var)).count()
    }
}

/// Its rules, and what says which configurations are final.
pub fn of_system(system: &System) -> Vec<Part<'_>> {
    let finals = system.finals.iter().flat_map(|case| {
        std::iter::once(Part::Pattern(&case.pattern)).chain(case.condition.iter().map(Part::Expr))
    });
    system.rules.iter().flat_map(|rule| of_rule(rule)).chain(finals).collect()
}

/// The roots and all that is inside them, in pre-order.
pub fn parts(roots: Vec<Part<'_>>) -> impl Iterator<Item = Part<'_>> {
    preorder(roots, Part::children)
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

/// The variables that are read and not bound, in order of index.
pub fn free(roots: Vec<Part<'_>>) -> Vec<Var> {
    let (mut seen, mut free) = (FxHashSet::default(), Vec::new());
    // Pre-order comes to a binder before anything in its scope.
    for part in parts(roots) {
        match part {
            Part::Expr(Expr { kind: ExprKind::LetRec(var, ..), .. })
            | Part::Pattern(Pattern { kind: PatternKind::Bind(var), .. }) => {
                seen.insert(var.index);
            }
            _ => {
                free.extend(part.expr().and_then(Expr::variable).filter(|it| seen.insert(it.index)))
            }
        }
    }
    free.sort_by_key(|var| var.index);
    free
}

/// The variables that a pattern binds.
pub fn bound(pattern: &Pattern) -> impl Iterator<Item = Var> {
    patterns(vec![Part::Pattern(pattern)]).filter_map(|pattern| match pattern.kind {
        PatternKind::Bind(var) => Some(var),
        _ => None,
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
    if let ExprKind::Judge(subject) = &expr.kind { Some(subject.system) } else { None }
}
