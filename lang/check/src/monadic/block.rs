//! `do` blocks, which are short for `bind`.

use derivant_base::{Span, deep};
use derivant_core::{Expr, ExprKind, Pattern, PatternKind, Type};
use derivant_syntax::ast::{self, DoStep};

use super::{Enclosing, operation, pair};
use crate::expr::lambda;
use crate::infer::Body;
use crate::pattern::PatternMode;
use crate::problem::{Complaint, Culprit, Hint, Mismatch, MonadProblem};

enum Step {
    /// With the type of what the pattern matches.
    Bind(Pattern, Type, Expr),
    Let(Pattern, Expr),
}

pub(crate) fn do_block(body: &mut Body, block: &ast::Expr, expected: &Type) -> Expr {
    let span = block.span;
    let ast::ExprKind::Do(steps, last) = &block.kind else { return body.failed(span, expected) };
    if matches!(body.monadic.enclosing, Enclosing::Plain) {
        return body.fail(MonadProblem::StrayDo.at(span), expected);
    }
    if !body.may_nest(steps.len(), span) {
        return body.failed(span, expected);
    }
    body.use_monad("do", span);
    body.use_operation("bind".into());
    let (wrap, result) = (body.computations(), body.fresh());
    let ty = wrap(result);
    body.subtype(&ty, expected);
    let block = body.scoped(|body| {
        let steps: Vec<Step> = steps.iter().map(|step| check_step(body, step, &*wrap)).collect();
        let last = body.computation(last, &ty);
        steps.into_iter().rev().fold(last, |rest, step| lower(step, rest, span))
    });
    body.coerce(Expr { span, ty, ..block }, expected)
}

fn check_step(body: &mut Body, step: &DoStep, wrap: &dyn Fn(Type) -> Type) -> Step {
    let (pattern, written) = match step {
        DoStep::Let(binding) => {
            let (pattern, value) = body.binding(binding, PatternMode::Binder);
            return Step::Let(pattern, value);
        }
        DoStep::Bind(pattern, computation) => (Some(pattern), computation),
        DoStep::Run(computation) => (None, computation),
    };
    let result = body.fresh();
    let computation = body.computation(written, &wrap(result.clone()));
    let pattern = match pattern {
        Some(pattern) => body.pattern(pattern, &result, PatternMode::Binder),
        None => Pattern { kind: PatternKind::Wildcard, span: written.span },
    };
    Step::Bind(pattern, result, computation)
}

fn lower(step: Step, rest: Expr, span: Span) -> Expr {
    let ty = rest.ty.clone();
    match step {
        Step::Let(pattern, value) => {
            Expr { kind: ExprKind::Let(pattern.into(), value.into(), rest.into()), ty, span }
        }
        Step::Bind(parameter, result, computation) => {
            let both = pair(computation, Expr { span, ..lambda(parameter, result, rest) });
            Expr::apply(operation("bind", Type::function(both.ty.clone(), ty), span), both, span)
        }
    }
}

/// Whether a type is written with `M[…]` first. A transformer may call its inner monad `M` too.
fn starts_with_monad(ty: &Type) -> bool {
    match ty {
        Type::Computation(_) => true,
        Type::Named(id, given) | Type::Alias(id, given, _) => {
            id.name.as_str() == "M" && !given.is_empty()
        }
        Type::Pair(first, _) if matches!(**first, Type::Pair(..)) => false,
        Type::Pair(first, _) | Type::Function(first, _) => {
            !matches!(**first, Type::Function(..)) && starts_with_monad(first)
        }
        _ => false,
    }
}

/// Whether a type is written with a function or with arguments in it, as monads' types are.
fn is_built(ty: &Type) -> bool {
    ty.written_components().into_iter().any(|part| match part {
        Type::Pair(..) => deep(|| is_built(part)),
        Type::Alias(_, given, _) => !given.is_empty(),
        _ => part.parts().next().is_some(),
    })
}

impl Body<'_, '_> {
    /// Checks a computation, with advice on mixing computations up with their results.
    pub(super) fn computation(&mut self, written: &ast::Expr, ty: &Type) -> Expr {
        let advise = |_: &mut Self, error: &mut Complaint| {
            let Some(Mismatch { culprit, found, wanted }) = error.mismatch() else { return };
            error.hints = vec![match (starts_with_monad(&wanted.0), starts_with_monad(&found.0)) {
                _ if matches!(culprit, Culprit::BuiltIn(_)) => return,
                (true, false) if is_built(&found.0) => Hint::AnyMonad,
                (true, false) => Hint::PlainValue,
                (false, true) => Hint::RunFirst,
                _ => return,
            }];
        };
        self.amending(|body| body.check(written, ty), advise)
    }
}
