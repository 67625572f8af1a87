//! Tuples, which are pairs nested to the right.

use derivant_base::Span;
use derivant_core::{Expr, ExprKind, Type};
use derivant_syntax::ast;

use crate::braces::Side;
use crate::infer::Body;
use crate::metavars::bare_stem;
use crate::problem::Culprit;

/// Comma-separated parts as one expression, unless there are none.
pub(crate) fn tuple_of(parts: &[ast::Expr]) -> Option<ast::Expr> {
    match parts {
        [] => None,
        [only] => Some(only.clone()),
        [first, .., last] => Some(ast::Expr {
            kind: ast::ExprKind::Tuple(parts.to_vec()),
            span: first.span.to(last.span),
        }),
    }
}

impl Body<'_, '_> {
    pub(super) fn tuple(&mut self, items: &[ast::Expr], span: Span, expected: &Type) -> Expr {
        if !self.may_nest(items.len(), span) {
            return self.failed(span, expected);
        }
        let (types, whole) = self.tuple_types(items, span, expected, Side::Expression);
        // A lambda's parameter often gets its type from the other arguments.
        let mut order: Vec<usize> = (0..items.len()).collect();
        order.sort_by_key(|place| matches!(items[*place].kind, ast::ExprKind::Lambda { .. }));
        let mut checked: Vec<(usize, Expr)> = order
            .into_iter()
            .map(|place| (place, self.check(&items[place], &types[place])))
            .collect();
        checked.sort_by_key(|(place, _)| *place);
        let pair = |second: Expr, first: Expr| {
            let span = first.span.to(second.span);
            Expr::pair(first, second, span)
        };
        let nested = checked.into_iter().map(|(_, item)| item).rev().reduce(pair);
        let kind = nested.map_or(ExprKind::Bottom, |nested| nested.kind);
        self.typed(kind, span, &whole, expected)
    }

    /// The type of each item of a tuple, and of the whole. A tuple with the wrong parts is
    /// reported as a whole, since to blame one item would mislead.
    pub fn tuple_types(
        &mut self,
        items: &[ast::Expr],
        span: Span,
        expected: &Type,
        side: Side,
    ) -> (Vec<Type>, Type) {
        if let Some(types) = self.split(expected, items.len())
            && !self.has_wrong_parts(items, &types, side)
        {
            return (types, expected.clone());
        }
        let mut parts: Vec<Type> =
            items.iter().map(|item| self.apparent_type(item, side)).collect();
        let seen = Type::tuple(parts.clone());
        let is_held = |body: &mut Self, end: &Type| body.could_be(&seen, end);
        if let (Side::Expression, Some(chain)) = (side, self.chain_to(expected, is_held))
            && let Some(types) = self.split(&chain.ty, items.len())
        {
            return (types, chain.ty);
        }
        let mut unclaimed = self.components(expected);
        let mut types = vec![Type::Error; items.len()];
        for (place, item) in items.iter().enumerate() {
            if self.is_unknown(&parts[place]) || self.is_error(&parts[place]) {
                let meant = unclaimed.iter().position(|ty| self.is_meant_for(item, ty));
                types[place] = meant.map_or(Type::Error, |meant| unclaimed.remove(meant));
                parts[place] = types[place].clone();
            }
        }
        let error = self.mismatch(span, Culprit::Expr(None), &Type::tuple(parts), expected);
        self.report(error);
        (types, Type::Error)
    }

    /// Whether an item with no evident type looks like a part of this type, so that checking can go
    /// on inside it: braces for a category, or `envF` for an `EnvF`.
    fn is_meant_for(&self, item: &ast::Expr, ty: &Type) -> bool {
        match item.kind {
            ast::ExprKind::Braces(_) | ast::ExprKind::Quotation(_) => {
                self.as_category(ty).is_some()
            }
            ast::ExprKind::Name(name) => {
                !self.is_local(name)
                    && bare_stem(name).eq_ignore_ascii_case(&self.show(ty).to_string())
            }
            _ => false,
        }
    }

    /// A type as a tuple of so many parts, the last of which may itself be a tuple.
    fn split(&mut self, ty: &Type, parts: usize) -> Option<Vec<Type>> {
        let mut types = Vec::new();
        let mut rest = ty.clone();
        for _ in 1..parts {
            let (first, second) = self.as_pair(&rest)?;
            types.push(first);
            rest = second;
        }
        types.push(rest);
        Some(types)
    }

    /// Whether the items are, by their evident types, too few or out of order.
    fn has_wrong_parts(&mut self, items: &[ast::Expr], types: &[Type], side: Side) -> bool {
        if self.is_trial() {
            return false;
        }
        let mut misfits = Vec::new();
        for (place, (item, ty)) in items.iter().zip(types).enumerate() {
            let is_short = place + 1 == items.len()
                && matches!(self.head(ty), Type::Pair(..))
                && !matches!(item.kind, ast::ExprKind::Tuple(_));
            let is_plain = matches!(item.kind, ast::ExprKind::Name(_) | ast::ExprKind::Braces(_));
            if (is_short || is_plain) && self.fit(item, ty, side).is_none() {
                if is_short {
                    let seen = self.apparent_type(item, side);
                    return !self.could_be(&seen, ty)
                        && !matches!(self.head(&seen), Type::Pair(..));
                }
                misfits.push(place);
            }
        }
        let [one, other] = misfits[..] else { return false };
        self.fit(&items[one], &types[other], side).is_some()
            && self.fit(&items[other], &types[one], side).is_some()
    }

    /// The type that an expression or a pattern seems to have, taken by itself.
    pub fn apparent_type(&mut self, expr: &ast::Expr, side: Side) -> Type {
        let (ty, _) = self.trial(|body| {
            let ty = body.fresh();
            body.visit(expr, &ty, side);
            body.known(&ty)
        });
        self.with_fresh_unknowns(&ty)
    }
}
