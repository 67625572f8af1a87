//! Walks over core code.

use std::rc::Rc;

use derivant_base::deep;
use derivant_core::{Ctor, Expr, ExprKind, Pattern, PatternKind, Var};

use crate::build::constant;

#[derive(Clone, Copy)]
pub(crate) enum Node<'a> {
    Expr(&'a Expr),
    Pattern(&'a Pattern),
}

pub(crate) enum NodeMut<'a> {
    Expr(&'a mut Expr),
    Pattern(&'a mut Pattern),
}

/// The parts of a node, for both kinds of reference. `$open` reaches into a lambda.
macro_rules! parts {
    ($node:expr, $kind:ident, $iter:ident, $open:expr, $($borrow:tt)+) => {{
        use $kind::{Expr as E, Pattern as P};
        match $node {
            E(expr) => match $($borrow)+ expr.kind {
                ExprKind::Const(_)
                | ExprKind::Var(_)
                | ExprKind::Global(_)
                | ExprKind::Bottom
                | ExprKind::Operation(_) => Vec::new(),
                ExprKind::Pair(a, b) | ExprKind::Apply(a, b) => vec![E(a), E(b)],
                ExprKind::Construct(_, parts) | ExprKind::Primitive(_, parts) => {
                    parts.$iter().map(E).collect()
                }
                ExprKind::Lambda(lambda) => {
                    let derivant_core::Lambda { parameter, body } = $open(lambda);
                    vec![P(parameter), E(body)]
                }
                ExprKind::If(a, b, c) => vec![E(a), E(b), E(c)],
                ExprKind::Let(pattern, value, body) => vec![E(value), P(pattern), E(body)],
                ExprKind::LetRec(_, lambda, rest) => {
                    let derivant_core::Lambda { parameter, body } = $open(lambda);
                    vec![P(parameter), E(body), E(rest)]
                }
                ExprKind::Match(value, _, arms) => std::iter::once(E(value))
                    .chain(arms.$iter().flat_map(|(pattern, body)| [P(pattern), E(body)]))
                    .collect(),
                ExprKind::Is(value, pattern) => vec![E(value), P(pattern)],
                ExprKind::Payload(value, _) => vec![E(value)],
                ExprKind::Judge(_, antecedent, input) => {
                    antecedent.$iter().chain([input]).map(|part| E(part)).collect()
                }
            },
            P(pattern) => match $($borrow)+ pattern.kind {
                PatternKind::Wildcard | PatternKind::Bind(_) | PatternKind::Const(_) => Vec::new(),
                PatternKind::Equal(value) => vec![E(value)],
                PatternKind::Pair(a, b) | PatternKind::Cons(a, b) => vec![P(a), P(b)],
                PatternKind::Construct(_, fields) => fields.$iter().map(P).collect(),
                PatternKind::Member(_, inner) | PatternKind::Aligned(_, inner) => vec![P(inner)],
            },
        }
    }};
}

impl<'a> Node<'a> {
    pub(crate) fn parts(self) -> Vec<Node<'a>> {
        parts!(self, Node, iter, Rc::as_ref, &)
    }

    /// This node and all below it, each before its parts.
    pub(crate) fn all(self) -> impl Iterator<Item = Node<'a>> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let node = pending.pop()?;
            pending.extend(node.parts().into_iter().rev());
            Some(node)
        })
    }

    pub(crate) fn as_expr(self) -> Option<&'a Expr> {
        match self {
            Node::Expr(expr) => Some(expr),
            Node::Pattern(_) => None,
        }
    }
}

impl<'a> NodeMut<'a> {
    pub(crate) fn parts(self) -> Vec<NodeMut<'a>> {
        parts!(self, NodeMut, iter_mut, Rc::make_mut, &mut)
    }

    fn reborrow(&mut self) -> NodeMut<'_> {
        match self {
            NodeMut::Expr(expr) => NodeMut::Expr(expr),
            NodeMut::Pattern(pattern) => NodeMut::Pattern(pattern),
        }
    }

    /// Changes every node, each after its parts.
    pub(crate) fn rewrite(mut self, change: &mut dyn FnMut(NodeMut)) {
        for part in self.reborrow().parts() {
            deep(|| part.rewrite(change));
        }
        change(self);
    }
}

pub(crate) fn exprs(expr: &Expr) -> impl Iterator<Item = &Expr> {
    Node::Expr(expr).all().filter_map(Node::as_expr)
}

/// Changes every expression, each after its parts.
pub(crate) fn rewrite(expr: &mut Expr, change: &mut dyn FnMut(&mut Expr)) {
    NodeMut::Expr(expr).rewrite(&mut |node| {
        if let NodeMut::Expr(expr) = node {
            change(expr);
        }
    });
}

pub(crate) fn as_var(expr: &Expr) -> Option<Var> {
    match expr.kind {
        ExprKind::Var(var) => Some(var),
        _ => None,
    }
}

pub(crate) fn occurrences(expr: &Expr, var: Var) -> usize {
    exprs(expr).filter(|part| as_var(part) == Some(var)).count()
}

pub(crate) fn substitute(expr: &mut Expr, var: Var, replacement: &Expr) {
    rewrite(expr, &mut |part| {
        if as_var(part) == Some(var) {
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

/// Changes every variable, where it is bound and where it is used, in the order written.
pub(crate) fn rewrite_vars(node: NodeMut, change: &mut dyn FnMut(&mut Var)) {
    node.rewrite(&mut |node| match node {
        NodeMut::Expr(Expr { kind: ExprKind::Var(var) | ExprKind::LetRec(var, ..), .. })
        | NodeMut::Pattern(Pattern { kind: PatternKind::Bind(var), .. }) => change(var),
        _ => {}
    });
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
