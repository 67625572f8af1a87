//! From conditions and patterns to the tests that they require.

use std::mem::replace;

use derivant_base::deep;
use derivant_core::{Expr, ExprKind, Id, Pattern, PatternKind, Primitive, Value};

use super::UnitSource;
use super::lower::Lowerer;
use super::term::{Holder, Origin, Step, Term, Test};
use crate::machine::address_of;
use crate::vm::op::Builtin;

/// How deep a constant in a pattern is taken apart into tests that other rules can share.
const CONSTANT_DEPTH: usize = 3;

impl Lowerer<'_> {
    /// Requires a condition to be `wanted`.
    pub fn condition(&mut self, expr: &Expr, wanted: bool) {
        use Primitive::{And, Equal, Not, NotEqual, Or};
        let outer = replace(&mut self.origin, Origin(address_of(expr)));
        deep(|| match &expr.kind {
            ExprKind::Primitive(primitive, arguments) => {
                match (primitive, &arguments[..], wanted) {
                    (Not, [inner], _) => self.condition(inner, !wanted),
                    (And, [left, right], true) | (Or, [left, right], false) => {
                        self.condition(left, wanted);
                        self.condition(right, wanted);
                    }
                    (Equal | NotEqual, [left, right], _) => {
                        self.equality(left, right, wanted == (*primitive == Equal));
                    }
                    _ => self.plain_condition(expr, wanted),
                }
            }
            ExprKind::Is(value, pattern) => {
                let value = self.expr(value);
                self.is(value, pattern, wanted);
            }
            _ => self.plain_condition(expr, wanted),
        });
        self.origin = outer;
    }

    fn plain_condition(&mut self, expr: &Expr, wanted: bool) {
        let value = self.expr(expr);
        self.require_truth(value, wanted);
    }

    fn is(&mut self, value: Term, pattern: &Pattern, wanted: bool) {
        let (steps, ()) = self.block(|this| this.pattern(pattern, value));
        match steps[..] {
            _ if wanted => self.steps.extend(steps),
            [Step::Require(test, way)] => self.steps.push(Step::Require(test, !way)),
            _ => {
                let holds = self.holds(|this| this.steps = steps);
                self.require_truth(holds, false);
            }
        }
    }

    fn equality(&mut self, left: &Expr, right: &Expr, wanted: bool) {
        let (left, right) = (self.expr(left), self.expr(right));
        let is_plain = |term| self.terms.value(term).is_some_and(|value| !value.has_closures());
        if is_plain(left) || is_plain(right) {
            return self.require_same(left, right, wanted);
        }
        let equal = self.build(Builtin::Primitive(Primitive::Equal), &[left, right]);
        self.require_truth(equal, wanted);
    }

    pub fn require_truth(&mut self, term: Term, wanted: bool) {
        let truth = self.truth(true);
        self.require_same(term, truth, wanted);
    }

    fn require_same(&mut self, left: Term, right: Term, wanted: bool) {
        let (test, is_negated) = self.terms.same(left, right);
        self.steps.push(Step::Require(test, wanted != is_negated));
    }

    /// Requires `value` to match, and binds the pattern's variables.
    pub fn pattern(&mut self, pattern: &Pattern, value: Term) {
        deep(|| match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Bind(var) => self.bind(*var, value),
            PatternKind::Const(constant) => self.constant_pattern(constant, value, CONSTANT_DEPTH),
            PatternKind::Equal(expr) => {
                let other = self.expr(expr);
                self.require_same(value, other, true);
            }
            PatternKind::Pair(first, second) => {
                self.fields([&**first, second], value, Holder::Pair);
            }
            PatternKind::Cons(head, tail) => {
                self.steps.push(Step::Require(Test::Cons(value), true));
                self.fields([&**head, tail], value, Holder::Cons);
            }
            PatternKind::Construct(ctor, fields) => {
                self.steps.push(Step::Require(Test::Ctor(value, *ctor), true));
                self.fields(fields.iter().take(ctor.arity()), value, Holder::Construct(*ctor));
            }
            PatternKind::Member(subset, inner) => {
                self.pattern(inner, value);
                self.member(*subset, value);
            }
            PatternKind::Aligned(places, inner) => {
                let name = inner.given_name(places).map(|name| self.expr(name));
                let name = name.unwrap_or_else(|| self.terms.constant(Value::UNIT));
                let align = Builtin::Align(self.library.number_alignment(places));
                let aligned = self.build(align, &[value, name]);
                self.pattern(inner, aligned);
            }
        });
    }

    pub fn member(&mut self, subset: Id, value: Term) {
        let is_member = self.call_unit(UnitSource::Subset(subset), &[value]);
        self.require_truth(is_member, true);
    }

    fn fields<'p>(
        &mut self,
        parts: impl IntoIterator<Item = &'p Pattern>,
        of: Term,
        holder: Holder,
    ) {
        for (index, part) in parts.into_iter().enumerate() {
            let field = self.terms.field(of, holder, index);
            self.pattern(part, field);
        }
    }

    fn constant_pattern(&mut self, constant: &Value, value: Term, depth: usize) {
        let holder = match constant.ctor() {
            _ if constant.is_identical(&Value::UNIT) => return,
            Some(ctor) if depth > 0 && ctor.binders().is_empty() => {
                self.steps.push(Step::Require(Test::Ctor(value, ctor), true));
                Holder::Construct(ctor)
            }
            None if depth > 0 && constant.as_pair().is_some() => Holder::Pair,
            _ => {
                let constant = self.terms.constant(constant.clone());
                return self.require_same(value, constant, true);
            }
        };
        for (index, part) in constant.parts().iter().enumerate() {
            let field = self.terms.field(value, holder, index);
            self.constant_pattern(part, field, depth - 1);
        }
    }
}
