//! Expressions.
//!
//! A computation in the evaluator's code is delayed until the monad looks at it. So the handler of
//! a `catch` becomes a premise only in the rule that runs it.

use std::rc::Rc;

use derivant_core::{Expr, ExprKind, Pattern, Primitive, Type, Value, walk};

use super::value::{Callee, Delayed, Env, Form, Head, Invocation, Path, Sym};
use super::{Machine, Out, Stop, Then, Tree};
use crate::direct::inner_code;

impl<'a> Machine<'_, 'a> {
    pub(super) fn evaluate(
        &self,
        code: &'a Expr,
        env: &Env<'a>,
        path: Path<'a>,
        then: Then<'_, 'a>,
    ) -> Out {
        let waits = match &code.kind {
            ExprKind::Primitive(Primitive::Append, _) => self.enumerates && !env.code.is_users,
            _ => env.code.is_users && self.is_computation(code),
        };
        if waits {
            return then(path, self.delay(Delayed::Code(code, env.clone())));
        }
        self.evaluate_now(code, env, path, then)
    }

    pub(super) fn delay(&self, delayed: Delayed<'a>) -> Sym<'a> {
        Sym::Delayed(self.next_serial(), Rc::new(delayed))
    }

    fn is_computation(&self, code: &Expr) -> bool {
        let (head, given) = walk::spine(code);
        let ty = match head.kind {
            ExprKind::Judge(..) => return true,
            ExprKind::Operation(name) => self.unfolding.stack.operation(0, name).map(|it| &it.1.ty),
            ExprKind::Global(id) => self.program.global(id).map(|global| &global.ty),
            _ => None,
        };
        ty.map(Type::uncurried).is_some_and(|(parameters, result)| {
            parameters.len() == given.len() && result.is_computation()
        })
    }

    fn evaluate_now(
        &self,
        code: &'a Expr,
        env: &Env<'a>,
        path: Path<'a>,
        then: Then<'_, 'a>,
    ) -> Out {
        if let Some(inner) = inner_code(code) {
            return self.evaluate(inner, &env.inner(), path, then);
        }
        let node = |head, parts: &[&'a Expr], path| {
            self.evaluate_all(parts, env, path, &|path, parts| then(path, Sym::node(head, parts)))
        };
        let fail = |_, ()| Ok(Tree::Fail);
        self.step(|| match &code.kind {
            ExprKind::Const(value) => then(path, Sym::Const(value.clone())),
            ExprKind::Var(var) => env.get(*var).map_or(Ok(Tree::Fail), |it| then(path, it.clone())),
            ExprKind::Global(id) => self.global(*id, env.code.is_users, path, then),
            ExprKind::Operation(name) => {
                then(path, Sym::Function(Callee::Operation(env.code.level, *name)))
            }
            ExprKind::Lambda(lambda) => {
                then(path, Sym::Function(Callee::Closure(lambda, env.clone(), None)))
            }
            ExprKind::Pair(first, second) => node(Head::Pair, &[first, second], path),
            ExprKind::Construct(ctor, fields) => {
                node(Head::Ctor(*ctor), &fields.iter().collect::<Vec<_>>(), path)
            }
            ExprKind::Primitive(primitive, arguments) => {
                self.primitive((*primitive, &code.ty), arguments, env, path, then)
            }
            ExprKind::Apply(function, argument) => {
                self.evaluate(function, env, path, &|path, f| {
                    self.argument(
                        argument,
                        self.parameter_type(&f),
                        env,
                        path,
                        &|path, argument| self.apply(f.clone(), argument, path, then),
                    )
                })
            }
            ExprKind::If(condition, yes, no) => self.test(condition, env, path, &|path, holds| {
                self.evaluate(if holds { yes } else { no }, env, path, then)
            }),
            ExprKind::Let(pattern, value, body) => {
                self.evaluate(value, env, path, &|path, value| {
                    let matched = |path, env| self.evaluate(body, &env, path, then);
                    self.matches(pattern, value, env.clone(), path, &matched, &fail)
                })
            }
            ExprKind::LetRec(name, lambda, body) => {
                let function = Sym::Function(Callee::Closure(lambda, env.clone(), Some(*name)));
                self.evaluate(body, &env.with(*name, function), path, then)
            }
            ExprKind::Match(value, arms) => {
                self.evaluate(value, env, path, &|path, it| self.arms(arms, &it, env, path, then))
            }
            ExprKind::Is(value, pattern) => self.evaluate(value, env, path, &|path, value| {
                let answer = |path, holds| then(path, Sym::Const(Value::bool(holds)));
                let (yes, no) = (|path, _| answer(path, true), |path, ()| answer(path, false));
                self.matches(pattern, value, env.clone(), path, &yes, &no)
            }),
            ExprKind::Payload(value, ctor) => self.evaluate(value, env, path, &|path, value| {
                let tuple = |path, fields| {
                    let tuple = crate::build::nest(fields, |a, b| Sym::node(Head::Pair, [a, b]));
                    then(path, tuple.unwrap_or(Sym::Const(Value::UNIT)))
                };
                self.split(value, &Form::Head(Head::Ctor(*ctor)), path, &tuple, &fail)
            }),
            ExprKind::Bottom => Ok(Tree::Fail),
            ExprKind::Judge(call) => {
                let evaluator = self.unfolding.dispatch(Some(self.evaluator.id), call.system);
                self.evaluate_all(&Vec::from_iter(call.inputs.iter()), env, path, &|path, given| {
                    let Some(inputs) = call.inputs.refill(given) else { return Ok(Tree::Fail) };
                    self.invoke(Invocation { evaluator, inputs, arguments: Vec::new() }, path, then)
                })
            }
        })
    }

    pub(super) fn evaluate_all(
        &self,
        parts: &[&'a Expr],
        env: &Env<'a>,
        path: Path<'a>,
        then: Then<'_, 'a, Vec<Sym<'a>>>,
    ) -> Out {
        self.sequence(parts, path, &|part, path, then| self.evaluate(part, env, path, then), then)
    }

    fn parameter_type(&self, function: &Sym<'a>) -> Option<&'a Type> {
        let Sym::Function(Callee::Operation(level, name)) = function else { return None };
        self.unfolding.stack.operation(*level, *name)?.1.ty.uncurried().0.first().copied()
    }

    /// Evaluates an argument, but for the parts that an operation takes as computations.
    fn argument(
        &self,
        code: &'a Expr,
        ty: Option<&'a Type>,
        env: &Env<'a>,
        path: Path<'a>,
        then: Then<'_, 'a>,
    ) -> Out {
        match (&code.kind, ty.map(Type::expanded)) {
            (ExprKind::Pair(first, second), Some(Type::Pair(a, b))) => {
                self.argument(first, Some(a), env, path, &|path, first| {
                    self.argument(second, Some(b), env, path, &|path, second| {
                        then(path, Sym::node(Head::Pair, [first.clone(), second]))
                    })
                })
            }
            (kind, Some(Type::Computation(_))) if !matches!(kind, ExprKind::Var(_)) => {
                then(path, self.delay(Delayed::Code(code, env.clone())))
            }
            _ => self.evaluate(code, env, path, then),
        }
    }

    fn test(
        &self,
        condition: &'a Expr,
        env: &Env<'a>,
        path: Path<'a>,
        then: Then<'_, 'a, bool>,
    ) -> Out {
        if let ExprKind::Primitive(Primitive::Not, operands) = &condition.kind
            && let [operand] = &operands[..]
        {
            return self.step(|| self.test(operand, env, path, &|path, holds| then(path, !holds)));
        }
        self.evaluate(condition, env, path, &|path, value| self.decide(value, path, then))
    }

    fn arms(
        &self,
        arms: &'a [(Pattern, Expr)],
        value: &Sym<'a>,
        env: &Env<'a>,
        path: Path<'a>,
        then: Then<'_, 'a>,
    ) -> Out {
        let Some(((pattern, body), later)) = arms.split_first() else { return Ok(Tree::Fail) };
        let matched = |path, env| self.evaluate(body, &env, path, then);
        let otherwise = |path, ()| self.arms(later, value, env, path, then);
        self.matches(pattern, value.clone(), env.clone(), path, &matched, &otherwise)
    }

    /// Runs a delayed computation, which may give another.
    pub(super) fn resume(&self, delayed: &Delayed<'a>, path: Path<'a>, then: Then<'_, 'a>) -> Out {
        match delayed {
            Delayed::Code(code, env) => self.evaluate_now(code, env, path, then),
            Delayed::Call(call) => self.emit_call(call, false, path, then),
            Delayed::Apply(callee, argument) => self.recurse(callee, argument, path, then),
        }
    }

    /// Goes on with the value's outermost form, as far as that can be known.
    pub(super) fn force(&self, value: Sym<'a>, path: Path<'a>, then: Then<'_, 'a>) -> Out {
        self.step(|| match path.resolve(value) {
            Sym::Delayed(serial, delayed) => self.resume(&delayed, path, &|path, value| {
                self.force(value, path, &|mut path, value| {
                    path.forced.insert(serial, value.clone());
                    then(path, value)
                })
            }),
            Sym::Tail(_) | Sym::Recursion(_) | Sym::Element(_) => Err(Stop::NotElementwise),
            value => then(path, value),
        })
    }
}
