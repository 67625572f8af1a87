//! Lists, sets and maps, as literals and by update.

use derivant_base::Span;
use derivant_core::{Expr, ExprKind, Primitive, Type, Value};
use derivant_syntax::ast;

use super::operators::{list_of, set_of};
use super::{constant, placeholder, primitive};
use crate::infer::Body;
use crate::problem::{ExprProblem, Hint};

type Entry = (ast::Expr, ast::Expr);

impl Body<'_, '_> {
    /// `[a, b]` is a set where one is expected, and `[]` may be a map too.
    pub(super) fn list(&mut self, items: &[ast::Expr], span: Span, expected: &Type) -> Expr {
        let Some(head) = self.wait_for(span, expected) else { return placeholder(span) };
        let head = match self.as_category(&head) {
            Some(_) => self.held_collection(&head, items.is_empty()).unwrap_or(head),
            None => head,
        };
        let element = match &head {
            Type::Function(..) if items.is_empty() => {
                return self.typed(ExprKind::Const(Value::EMPTY_MAP), span, &head, expected);
            }
            Type::List(element) | Type::Set(element) => Type::clone(element),
            Type::Error => Type::Error,
            _ => self.fresh(),
        };
        let mut join = self.join(&element);
        let items: Vec<Expr> = items.iter().map(|item| self.branch(&mut join, item)).collect();
        let values: Option<Vec<Value>> = items.iter().map(as_constant).collect();
        let (list, set) = (list_of(&join.ty), set_of(&join.ty));
        let is_set = matches!(head, Type::Set(_));
        if is_set {
            items.iter().for_each(|item| self.require_comparable(item, &join.ty));
        }
        let listed = primitive(Primitive::List, items, list.clone(), span);
        let collection = match (values, is_set) {
            (Some(values), true) => constant(Value::set(values), set, span),
            (Some(values), false) => constant(Value::list(values), list, span),
            (None, true) => primitive(Primitive::SetOfList, vec![listed], set, span),
            (None, false) => listed,
        };
        self.coerce(collection, expected)
    }

    /// The collection that a chain production of a category holds.
    fn held_collection(&mut self, category: &Type, is_empty: bool) -> Option<Type> {
        let chain = self.chain_to(category, |body, end| match body.head(end) {
            Type::List(_) | Type::Set(_) => true,
            other => is_empty && matches!(other, Type::Function(..)),
        });
        Some(self.head(&chain?.ty))
    }

    /// `∅` is a set, unless a map or a list is expected.
    pub(super) fn empty_set(&mut self, span: Span, expected: &Type) -> Expr {
        match self.wait_for(span, expected) {
            None => placeholder(span),
            Some(Type::Function(..) | Type::List(_)) => self.list(&[], span, expected),
            Some(_) => {
                let ty = set_of(&self.fresh());
                self.typed(ExprKind::Const(Value::EMPTY_SET), span, &ty, expected)
            }
        }
    }

    pub(super) fn map(&mut self, entries: &[Entry], span: Span, expected: &Type) -> Expr {
        let (from, to) = match self.head(expected) {
            Type::Function(from, to) => (Type::clone(&from), Type::clone(&to)),
            Type::Error => (Type::Error, Type::Error),
            _ => (self.fresh(), self.fresh()),
        };
        let (mut keys, mut values) = (self.join(&from), self.join(&to));
        let mut checked = Vec::new();
        for (key, value) in entries {
            let key = self.branch(&mut keys, key);
            self.require_comparable(&key, &keys.ty);
            checked.push((key, self.branch(&mut values, value)));
        }
        let known = checked.iter().map(|(key, value)| as_constant(key).zip(as_constant(value)));
        let ty = Type::function(keys.ty, values.ty);
        let map = match known.collect::<Option<Vec<_>>>() {
            Some(known) => {
                let insert = |map: Value, (key, value)| map.updated(key, value);
                constant(known.into_iter().fold(Value::EMPTY_MAP, insert), ty, span)
            }
            None => self.updated(constant(Value::EMPTY_MAP, ty.clone(), span), ty, checked, span),
        };
        self.coerce(map, expected)
    }

    /// `function[key -> value, …]`
    pub(super) fn update(
        &mut self,
        function: &ast::Expr,
        entries: &[Entry],
        span: Span,
        expected: &Type,
    ) -> Expr {
        let (base, mut ty) = self.callee(function);
        // A map of values may be expected to be, and so be updated as, a map of any terms.
        if matches!(self.head(expected), Type::Function(..)) && self.subtype(&ty, expected) {
            ty = expected.clone();
        }
        let (from, to) = self.as_function(&ty).unwrap_or_else(|| {
            self.report_not_a_function(function, &ty, true);
            ty = Type::Error;
            (Type::Error, Type::Error)
        });
        let mut checked = Vec::new();
        for (key, value) in entries {
            let key = self.check(key, &from);
            self.require_comparable(&key, &from);
            let value = self.check_advising(value, &to, |body, error| {
                error.related.push((function.span, Hint::Maps(body.show(&from), body.show(&to))));
            });
            checked.push((key, value));
        }
        let updated = self.updated(base, ty, checked, span);
        self.coerce(updated, expected)
    }

    fn updated(&mut self, base: Expr, ty: Type, entries: Vec<(Expr, Expr)>, span: Span) -> Expr {
        if !self.may_nest(entries.len(), span) {
            return Expr { ty, ..placeholder(span) };
        }
        let update = |map, (key, value)| {
            primitive(Primitive::Update, vec![map, key, value], ty.clone(), span)
        };
        Expr { ty: ty.clone(), ..entries.into_iter().fold(base, update) }
    }

    /// Reports a value that can be neither compared nor a key. A function type is not enough to
    /// tell, since maps have function types.
    pub(super) fn require_comparable(&mut self, expr: &Expr, ty: &Type) {
        let is_function = match &expr.kind {
            ExprKind::Lambda(lambda) => !matches!(lambda.body.kind, ExprKind::Bottom),
            ExprKind::Global(id) => self.checker.is_function(*id),
            _ => false,
        };
        if is_function || self.known(ty).any(&|part| matches!(part, Type::Computation(_))) {
            self.report(ExprProblem::NotComparable { is_function }.at(expr.span));
        }
    }
}

fn as_constant(expr: &Expr) -> Option<Value> {
    match &expr.kind {
        ExprKind::Const(value) => Some(value.clone()),
        _ => None,
    }
}
