//! What is known of the parts of an expression without running it agrees with running them.

use derivant_core::walk::{self, Part};
use derivant_core::{Expr, ExprKind, Matcher, Pattern, Primitive, Sketch, Value};
use derivant_eval::Machine;

use crate::inhabits;

pub fn check(machine: &mut Machine, whole: &Expr, text: &str) {
    // The bounds of a substitution are no value of the language.
    let bounds = whole.exprs().filter_map(|part| match &part.kind {
        ExprKind::Primitive(Primitive::Substitute, operands) => operands.get(3),
        _ => None,
    });
    let bounds: Vec<&Expr> = bounds.collect();
    for part in whole.exprs().filter(|it| !bounds.iter().any(|bound| std::ptr::eq(*it, *bound))) {
        let Some(value) = value_of(machine, part) else { continue };
        assert!(inhabits(machine, &value, &part.ty), "in {text}, {value:?} is no {:?}", part.ty);
    }
    for part in whole.exprs() {
        let (tested, patterns): (&Expr, Vec<&Pattern>) = match &part.kind {
            ExprKind::Match(tested, arms) => (tested, arms.iter().map(|arm| &arm.0).collect()),
            ExprKind::Is(tested, pattern) | ExprKind::Let(pattern, tested, _) => {
                (tested, vec![pattern])
            }
            _ => continue,
        };
        if let Some(value) = value_of(machine, tested) {
            check_matcher(machine, (tested, &value), &patterns, text);
        }
    }
}

fn value_of(machine: &mut Machine, expr: &Expr) -> Option<Value> {
    walk::free(vec![Part::Expr(expr)]).is_empty().then(|| machine.compute(expr, &[]).ok())?
}

/// Whatever the matcher says of a sketch holds of each value in it.
fn check_matcher(
    machine: &mut Machine,
    (expr, value): (&Expr, &Value),
    patterns: &[&Pattern],
    text: &str,
) {
    let program = machine.program().clone();
    let mut fits = |pattern| machine.matches(pattern, value, &mut Vec::new()) == Ok(true);
    let fitting = patterns.iter().filter(|pattern| fits(pattern)).map(|it| Sketch::Pattern(it));
    let sketches: Vec<_> =
        fitting.chain([Sketch::Any, Sketch::Expr(expr), Sketch::Value(value)]).collect();
    for pattern in patterns {
        for matcher in [Matcher::SHALLOW, Matcher { program: Some(&program) }] {
            let mut answers =
                sketches.iter().filter_map(|sketch| matcher.matches(pattern, *sketch));
            assert!(answers.all(|answer| answer == fits(pattern)), "{text}: {pattern:?}");
        }
    }
}
