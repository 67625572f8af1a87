//! Carries an operation through a transformer, guided by its type alone.
//!
//! One that takes no computation goes through the transformer's `lift`. One that does, like
//! `catch`, is polymorphic in their result; so it can run on what the transformer's computations
//! become once they have been given their arguments.

use derivant_core::{Expr, Layer, Operation, Pattern, Type, Var, VarInfo};

use crate::build::{ANY, apply, bind, declare, lambda, operation, pair, pair_pattern, var};
use crate::stack::INNER;
use crate::types::{are_same, mentions_computation};

/// The operation as the transformer's own, if its type allows.
pub(crate) fn lift(transformer: &Layer, inner: &Operation) -> Option<Operation> {
    let (parameters, result) = inner.ty.uncurried();
    let Type::Computation(result) = result.expanded() else { return None };
    let is_scoped = parameters.iter().any(|parameter| mentions_computation(parameter));
    let mut lifter = Lifter { vars: Vec::new(), is_scoped, arguments: Vec::new(), result };
    if is_scoped {
        let (arguments, rest) = transformer.representation.uncurried();
        let is_inner = rest.domain().is_some_and(|id| Some(id) == transformer.inner);
        let is_plain = |ty: &&Type| !ty.mentions(transformer.result);
        let is_polymorphic = matches!(result.expanded(), Type::Parameter(_));
        if !(is_inner && is_polymorphic && arguments.iter().all(is_plain)) {
            return None;
        }
        lifter.arguments = arguments.iter().map(|_| lifter.declare("s")).collect();
    }
    let mut patterns = Vec::new();
    let mut call = inside(operation(inner.name));
    for parameter in parameters {
        let (pattern, argument) = lifter.parameter(parameter)?;
        patterns.push(pattern);
        call = apply(call, argument);
    }
    patterns.extend(lifter.arguments.iter().copied().map(bind));
    let body = if is_scoped { call } else { apply(operation("lift"), call) };
    Some(Operation {
        body: patterns.into_iter().rev().fold(body, |body, pattern| lambda(pattern, body)),
        vars: lifter.vars,
        needs: Vec::new(),
        calls: Vec::new(),
        ..inner.clone()
    })
}

fn inside(code: Expr) -> Expr {
    apply(operation(INNER), code)
}

struct Lifter<'a> {
    vars: Vec<VarInfo>,
    /// Whether the operation takes computations.
    is_scoped: bool,
    /// What the transformer's computations take, if it does.
    arguments: Vec<Var>,
    /// The result of the operation's computation.
    result: &'a Type,
}

impl Lifter<'_> {
    fn declare(&mut self, name: &str) -> Var {
        declare(&mut self.vars, name, ANY)
    }

    fn is_result(&self, ty: &Type) -> bool {
        are_same(ty, self.result)
    }

    /// Whether a value of this type means the same on both sides of the transformer.
    fn is_unaffected(&self, ty: &Type) -> bool {
        !mentions_computation(ty) && !ty.any(&|part| self.is_result(part))
    }

    /// A pattern for the lifted operation's parameter, and what to hand to the inner one.
    fn parameter(&mut self, ty: &Type) -> Option<(Pattern, Expr)> {
        if let Type::Pair(first, second) = ty.expanded() {
            let (first, second) = (self.parameter(first)?, self.parameter(second)?);
            return Some((pair_pattern(first.0, second.0), pair(first.1, second.1)));
        }
        let given = self.declare("x");
        let lowered = if self.is_scoped { self.lower(var(given), ty)? } else { var(given) };
        Some((bind(given), lowered))
    }

    /// Turns a value that holds the transformer's computations into one that holds inner ones.
    fn lower(&mut self, value: Expr, ty: &Type) -> Option<Expr> {
        match ty.expanded() {
            _ if self.is_unaffected(ty) => Some(value),
            Type::Computation(result) if self.is_result(result) => {
                Some(self.arguments.iter().copied().map(var).fold(value, apply))
            }
            Type::Function(parameter, result) => {
                let given = self.declare("x");
                let argument = self.raise(var(given), parameter)?;
                Some(lambda(bind(given), self.lower(apply(value, argument), result)?))
            }
            _ => None,
        }
    }

    /// The other way, for what the operation hands to its caller: data, or a way to escape.
    fn raise(&mut self, value: Expr, ty: &Type) -> Option<Expr> {
        match ty.expanded() {
            _ if self.is_unaffected(ty) => Some(value),
            Type::Function(parameter, result)
                if self.is_result(parameter) && result.is_computation() =>
            {
                let answer = self.declare("a");
                let arguments: Vec<Var> =
                    (0..self.arguments.len()).map(|_| self.declare("s")).collect();
                let returned = apply(operation("unit"), var(answer));
                let returned = arguments.iter().copied().map(var).fold(returned, apply);
                let escape = apply(inside(operation("bind")), pair(returned, value));
                let parameters = std::iter::once(answer).chain(arguments);
                Some(parameters.rev().fold(escape, |body, given| lambda(bind(given), body)))
            }
            _ => None,
        }
    }
}
