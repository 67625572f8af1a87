//! Operators, and substitution.

use std::rc::Rc;

use derivant_base::Span;
use derivant_core::{Expr, Primitive, Type};
use derivant_syntax::ast::{self, BinaryOp, UnaryOp};

use super::{as_name, placeholder, primitive};
use crate::infer::Body;
use crate::problem::{ExprProblem, Hint};

pub(super) type Operands<'a> = [&'a ast::Expr; 2];

impl Body<'_, '_> {
    pub(super) fn unary(
        &mut self,
        op: UnaryOp,
        operand: &ast::Expr,
        span: Span,
        expected: &Type,
    ) -> Expr {
        let (op, operand, ty) = match op {
            UnaryOp::Negate => (Primitive::Negate, self.check(operand, &Type::Int), Type::Int),
            UnaryOp::Not => (Primitive::Not, self.check(operand, &Type::Bool), Type::Bool),
            UnaryOp::First | UnaryOp::Second => {
                let (pair, ty) = self.infer(operand);
                let Some((first, second)) = self.as_pair(&ty) else {
                    let error = ExprProblem::NotAPair(self.show(&ty)).at(operand.span);
                    return self.fail(error, expected);
                };
                match op {
                    UnaryOp::First => (Primitive::First, pair, first),
                    _ => (Primitive::Second, pair, second),
                }
            }
        };
        self.coerce(primitive(op, vec![operand], ty, span), expected)
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        operands: Operands,
        span: Span,
        expected: &Type,
    ) -> Expr {
        let expr = match op {
            BinaryOp::Or => self.uniform(Primitive::Or, operands, Type::Bool, span),
            BinaryOp::And => self.uniform(Primitive::And, operands, Type::Bool, span),
            BinaryOp::Add => self.uniform(Primitive::Add, operands, Type::Int, span),
            BinaryOp::Subtract => self.uniform(Primitive::Subtract, operands, Type::Int, span),
            BinaryOp::Multiply => self.uniform(Primitive::Multiply, operands, Type::Int, span),
            BinaryOp::Divide => self.uniform(Primitive::Divide, operands, Type::Int, span),
            BinaryOp::Remainder => self.uniform(Primitive::Remainder, operands, Type::Int, span),
            BinaryOp::Equal => self.equality(Primitive::Equal, operands, span),
            BinaryOp::NotEqual => self.equality(Primitive::NotEqual, operands, span),
            BinaryOp::Less => self.ordering(Primitive::Less, operands, span),
            BinaryOp::LessOrEqual => self.ordering(Primitive::LessOrEqual, operands, span),
            BinaryOp::Greater => self.ordering(Primitive::Greater, operands, span),
            BinaryOp::GreaterOrEqual => self.ordering(Primitive::GreaterOrEqual, operands, span),
            BinaryOp::Member => self.membership(operands, span),
            BinaryOp::NotMember => {
                primitive(Primitive::Not, vec![self.membership(operands, span)], Type::Bool, span)
            }
            BinaryOp::Subset => self.on_sets(Primitive::Subset, operands, span, expected),
            BinaryOp::Union => self.on_sets(Primitive::Union, operands, span, expected),
            BinaryOp::Intersection => {
                self.on_sets(Primitive::Intersection, operands, span, expected)
            }
            BinaryOp::Cons => self.cons(operands, span, expected),
            BinaryOp::Append => self.append(operands, span, expected),
        };
        self.coerce(expr, expected)
    }

    /// An operator whose operands and result all have one type.
    fn uniform(&mut self, op: Primitive, operands: Operands, ty: Type, span: Span) -> Expr {
        let operands = operands.map(|operand| {
            self.check_advising(operand, &ty, |body, error| {
                let seen = (op == Primitive::Add).then(|| body.probe(operand));
                if seen.is_some_and(|seen| matches!(body.head(&seen), Type::String | Type::List(_)))
                {
                    error.hints = vec![Hint::Append];
                }
            })
        });
        primitive(op, operands.into(), ty, span)
    }

    /// Two operands of one type, which may be any term of a category that either is in.
    fn comparands(&mut self, [left, right]: Operands) -> (Vec<Expr>, Type) {
        let (left, ty) = self.infer(left);
        if self.is_unknown(&ty) {
            let (right, other) = self.infer(right);
            let widened = self.widened(&other);
            let left = self.coerce(left, &widened);
            return (vec![left, right], widened);
        }
        let mut widened = self.widened(&ty);
        // In `n == e`, it is the number that becomes a term.
        if as_name(right).is_some() {
            let other = self.probe(right);
            let other = self.widened(&other);
            let holds_left = |body: &mut Self, end: &Type| body.could_be(&ty, end);
            if !self.could_be(&other, &widened) && self.chain_to(&other, holds_left).is_some() {
                widened = other;
            }
        }
        let left = if self.could_be(&ty, &widened) { left } else { self.coerce(left, &widened) };
        (vec![left, self.check(right, &widened)], widened)
    }

    fn equality(&mut self, op: Primitive, operands: Operands, span: Span) -> Expr {
        let (operands, ty) = self.comparands(operands);
        let before = self.checker.complaints().len();
        for operand in &operands {
            self.require_comparable(operand, &ty);
        }
        self.checker.complaints().truncate(before + 1);
        primitive(op, operands, Type::Bool, span)
    }

    fn ordering(&mut self, op: Primitive, operands: Operands, span: Span) -> Expr {
        let (operands, ty) = self.comparands(operands);
        match self.wait_for(span, &ty) {
            None | Some(Type::Int | Type::String | Type::Symbol | Type::Error) => {}
            Some(Type::Unknown(_)) => drop(self.subtype(&ty, &Type::Int)),
            Some(_) => self.report(ExprProblem::NotOrdered(self.show(&ty)).at(span)),
        }
        primitive(op, operands, Type::Bool, span)
    }

    fn cons(&mut self, [head, tail]: Operands, span: Span, expected: &Type) -> Expr {
        let mut element = match self.head(expected) {
            Type::List(element) => Type::clone(&element),
            _ => self.fresh(),
        };
        let is_open = self.is_unknown(&element);
        let head = self.check(head, &element);
        if is_open && self.mentions_subset(&element) && !self.fits(tail, &list_of(&element)) {
            element = self.widened(&element);
        }
        let ty = list_of(&element);
        primitive(Primitive::Cons, vec![head, self.check(tail, &ty)], ty, span)
    }

    fn append(&mut self, operands: Operands, span: Span, expected: &Type) -> Expr {
        let wanted = match self.head(expected) {
            Type::List(_) | Type::String => expected.clone(),
            _ => self.fresh(),
        };
        let mut join = self.join(&wanted);
        let operands = operands.map(|operand| self.branch(&mut join, operand));
        let mut ty = join.ty;
        match self.wait_for(span, &ty) {
            None | Some(Type::List(_) | Type::String | Type::Error) => {}
            Some(Type::Unknown(_)) => drop(self.subtype(&ty, &Type::String)),
            Some(_) => {
                self.report(ExprProblem::NotJoinable(self.show(&ty)).at(operands[0].span));
                ty = Type::Error;
            }
        }
        primitive(Primitive::Append, operands.into(), ty, span)
    }

    /// `x ∈ s`, where `s` is a set, a list, or a map and so its keys.
    pub(super) fn membership(&mut self, [element, collection]: Operands, span: Span) -> Expr {
        let is_literal =
            matches!(collection.kind, ast::ExprKind::List(_) | ast::ExprKind::EmptySet);
        if is_literal && !matches!(element.kind, ast::ExprKind::Quotation(_)) {
            let (element, ty) = self.infer(element);
            let collection = self.check(collection, &list_of(&self.widened(&ty)));
            return primitive(Primitive::Member, vec![element, collection], Type::Bool, span);
        }
        let (mut checked, ty) = self.infer(collection);
        let held = match self.wait_for(span, &ty) {
            None => return Expr { ty: Type::Bool, ..placeholder(span) },
            Some(Type::List(held) | Type::Set(held)) => Type::clone(&held),
            Some(Type::Function(key, _)) => {
                checked =
                    primitive(Primitive::Domain, vec![checked], set_of(&key), collection.span);
                Type::clone(&key)
            }
            Some(_) => {
                let held = self.fresh();
                if !self.subtype(&ty, &set_of(&held)) {
                    self.report(ExprProblem::NoMembers(self.show(&ty)).at(collection.span));
                    self.subtype(&Type::Error, &held);
                }
                held
            }
        };
        let element = self.check(element, &self.widened(&held));
        self.require_comparable(&element, &held);
        primitive(Primitive::Member, vec![element, checked], Type::Bool, span)
    }

    pub(super) fn on_sets(
        &mut self,
        op: Primitive,
        operands: Operands,
        span: Span,
        expected: &Type,
    ) -> Expr {
        let ty = match self.head(expected) {
            Type::Set(_) => expected.clone(),
            _ => set_of(&self.fresh()),
        };
        let operands = operands.map(|operand| self.check(operand, &ty));
        primitive(op, operands.into(), if op == Primitive::Subset { Type::Bool } else { ty }, span)
    }
}

pub(crate) fn list_of(element: &Type) -> Type {
    Type::List(Rc::new(element.clone()))
}

pub(super) fn set_of(element: &Type) -> Type {
    Type::Set(Rc::new(element.clone()))
}
