//! `do` blocks, which are short for `bind`.

use std::rc::Rc;

use derivant_base::{Diagnostic, Span};
use derivant_core::{Expr, ExprKind, Lambda, Pattern, PatternKind, Type};
use derivant_syntax::ast::{self, DoStep};

use super::{Place, operation, pair};
use crate::infer::{Body, MISMATCH};
use crate::pattern::Mode;

enum Step {
    /// With the type of what the pattern matches.
    Bind(Pattern, Type, Expr),
    Let(Pattern, Expr),
}

pub(crate) fn do_block(body: &mut Body, block: &ast::Expr, expected: &Type) -> Expr {
    let span = block.span;
    let ast::ExprKind::Do(steps, last) = &block.kind else { return body.failed(span, expected) };
    if matches!(body.monadic.place, Place::Plain) {
        let error =
            Diagnostic::error("needs-monad", span, "`do` needs a monad, and there is none here")
                .help("it belongs in an evaluator, a monad, or a function whose type mentions `M`")
                .help(
                    "to run a computation by itself, write `evaluate do … end with State from 0;`",
                );
        return body.fail(error, expected);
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
            let (pattern, value) = body.binding(binding, Mode::Binder);
            return Step::Let(pattern, value);
        }
        DoStep::Bind(pattern, computation) => (Some(pattern), computation),
        DoStep::Run(computation) => (None, computation),
    };
    let result = body.fresh();
    let computation = body.computation(written, &wrap(result.clone()));
    let pattern = match pattern {
        Some(pattern) => body.pattern(pattern, &result, Mode::Binder),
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
            let kind = ExprKind::Lambda(Rc::new(Lambda { parameter, body: rest }));
            let both =
                pair(computation, Expr { kind, ty: Type::function(result, ty.clone()), span });
            Expr::apply(operation("bind", Type::function(both.ty.clone(), ty), span), both, span)
        }
    }
}

/// Whether a type, as a message spells it, is a function or has arguments, as monads' types do.
fn is_built(ty: &str) -> bool {
    ty.contains('[') || ty.contains("->")
}

impl Body<'_, '_> {
    /// Checks a computation, with advice on mixing computations up with their results.
    pub(super) fn computation(&mut self, written: &ast::Expr, ty: &Type) -> Expr {
        let advise = |_: &mut Self, error: &mut Diagnostic| {
            let sides =
                error.primary.text.split_once(", found ").filter(|_| error.code == MISMATCH);
            let Some((wanted, found)) = sides else { return };
            let advice = match (wanted.starts_with("expected `M["), found.starts_with("`M[")) {
                (true, false) if is_built(found) => {
                    "this code is for any monad, so it makes its computations with `unit(…)` and \
                     with operations, and not as one monad represents them"
                }
                (true, false) => {
                    "this is a plain value: `unit(…)` makes a computation of it, and in a `do` \
                     block `let x = …;` names it"
                }
                (false, true) => {
                    "this is a computation; to use its result, run it first: `do x <- …; … end`"
                }
                _ => return,
            };
            error.help = vec![advice.into()];
        };
        self.rewording(|body| body.check(written, ty), advise)
    }
}
