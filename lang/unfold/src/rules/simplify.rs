//! Puts computations back where they are used, and tidies what the monad left behind.

use derivant_base::preorder;
use std::rc::Rc;

use derivant_core::walk::Part;
use derivant_core::{Expr, ExprKind, Pattern, PatternKind, Primitive, Value, Var};

use super::draft::{Draft, Step};
use crate::build;
use crate::forms::substitute;

pub(super) fn draft(draft: &mut Draft) {
    for step in &mut draft.steps {
        if let Step::Let(Expr { kind: ExprKind::Const(wanted), .. }, value) = step
            && *wanted != Value::UNIT
        {
            *step = Step::If(equals(value.clone(), wanted));
        }
    }
    for place in (0..draft.steps.len()).rev() {
        inline(draft, place);
    }
    draft.exprs_mut().for_each(|part| part.rewrite(&mut tidy));
}

fn equals(value: Expr, wanted: &Value) -> Expr {
    match wanted.as_bool() {
        Some(true) => value,
        Some(false) => build::not(value),
        None => build::primitive(Primitive::Equal, vec![value, build::constant(wanted.clone())]),
    }
}

fn inline(draft: &mut Draft, place: usize) {
    let Step::Let(pattern, value) = &draft.steps[place] else { return };
    let (Some(var), value) = (pattern.variable(), value.clone()) else { return };
    let mut uses = Uses::default();
    let mut would_swap = false;
    for step in &mut draft.steps[place + 1..] {
        let is_call = matches!(step, Step::Call(..));
        let is_function = matches!(step, Step::LetRec(..));
        let parts = step.exprs_mut();
        let here = Uses::of(var, parts.iter().map(|part| &**part));
        uses.count += here.count;
        uses.is_guarded |= here.is_guarded || is_function && here.count > 0;
        would_swap |= uses.count == 0 && (is_call || parts.iter().any(|part| runs_code(part)));
    }
    let last = Uses::of(var, [&draft.result]);
    uses = Uses { count: uses.count + last.count, is_guarded: uses.is_guarded || last.is_guarded };
    let is_needless = uses.count == 0 && is_total(&value);
    if is_needless || uses.can_take(&value) && !(would_swap && runs_code(&value)) {
        draft.steps.remove(place);
        draft.exprs_mut().for_each(|part| substitute(part, var, &value));
    }
}

#[derive(Default)]
pub(super) struct Uses {
    pub(super) count: usize,
    /// Whether one of them may not be evaluated, or not now.
    is_guarded: bool,
}

impl Uses {
    pub(super) fn of<'e>(var: Var, code: impl IntoIterator<Item = &'e Expr>) -> Uses {
        let mut uses = Uses::default();
        for part in code {
            let count = part.occurrences(var);
            uses.count += count;
            uses.is_guarded |=
                count > certain(part).filter(|it| it.variable() == Some(var)).count();
        }
        uses
    }

    /// Whether the value can stand in the variable's places and mean the same.
    pub(super) fn can_take(&self, value: &Expr) -> bool {
        use Primitive::{Add, Divide, Multiply, Remainder, Subtract};
        let is_atom = |part: &Expr| matches!(part.kind, ExprKind::Var(_) | ExprKind::Const(_));
        match &value.kind {
            ExprKind::Global(_) => true,
            // `s + 1` is quicker to read twice than a name for it.
            ExprKind::Primitive(Add | Subtract | Multiply | Divide | Remainder, operands)
                if self.count == 2 && operands.iter().all(is_atom) =>
            {
                !self.is_guarded || is_total(value)
            }
            _ => self.count == 1 && (!self.is_guarded || is_total(value)),
        }
    }
}

/// The parts of an expression that are evaluated whenever it has a value.
fn certain(code: &Expr) -> impl Iterator<Item = &Expr> {
    let inside = preorder([Part::Expr(code)], |part| match part.expr().map(|it| &it.kind) {
        None | Some(ExprKind::Lambda(_)) => Vec::new(),
        Some(ExprKind::LetRec(_, _, next) | ExprKind::If(next, ..) | ExprKind::Match(next, _)) => {
            vec![Part::Expr(next)]
        }
        Some(ExprKind::Primitive(Primitive::And | Primitive::Or, parts)) => {
            parts.iter().take(1).map(Part::Expr).collect()
        }
        _ => part.children(),
    });
    inside.filter_map(Part::expr)
}

/// The parts of an expression that are outside its functions and patterns.
fn immediate(code: &Expr) -> impl Iterator<Item = &Expr> {
    let inside = preorder([Part::Expr(code)], |part| match part.expr().map(|it| &it.kind) {
        None | Some(ExprKind::Lambda(_)) => Vec::new(),
        _ => part.children(),
    });
    inside.filter_map(Part::expr)
}

/// Whether evaluating it may call a function or an evaluator.
pub(super) fn runs_code(code: &Expr) -> bool {
    immediate(code).any(|part| matches!(part.kind, ExprKind::Apply(..) | ExprKind::Judge(..)))
}

pub(crate) fn is_total(code: &Expr) -> bool {
    use ExprKind::{Bottom, Let, Match, Payload};
    use Primitive::{Divide, Remainder, Substitute};
    let may_fail = |part: &Expr| {
        matches!(part.kind, Bottom | Let(..) | Match(..) | Payload(..))
            || matches!(part.kind, ExprKind::Primitive(Divide | Remainder | Substitute, _))
    };
    !runs_code(code) && !immediate(code).any(may_fail)
}

fn tidy(code: &mut Expr) {
    let tidier = match &mut code.kind {
        ExprKind::Primitive(primitive, parts) => tidy_primitive(*primitive, parts),
        ExprKind::Let(pattern, value, body) if rebuilds(pattern, body) => Some(Expr::clone(value)),
        ExprKind::Lambda(function) => {
            if let (PatternKind::Bind(var), ExprKind::Let(pattern, value, body)) =
                (&function.parameter.kind, &function.body.kind)
                && value.variable() == Some(*var)
                && body.occurrences(*var) == 0
            {
                let (parameter, body) = (Pattern::clone(pattern), Expr::clone(body));
                *function = Rc::new(derivant_core::Lambda { parameter, body });
            }
            None
        }
        _ => None,
    };
    if let Some(tidier) = tidier {
        *code = tidier;
    }
}

/// Whether `body` only puts together again the tuple that `pattern` took apart.
fn rebuilds(pattern: &Pattern, body: &Expr) -> bool {
    derivant_base::deep(|| match (&pattern.kind, &body.kind) {
        (PatternKind::Bind(bound), ExprKind::Var(used)) => bound == used,
        (PatternKind::Pair(a, b), ExprKind::Pair(c, d)) => rebuilds(a, c) && rebuilds(b, d),
        _ => false,
    })
}

fn tidy_primitive(primitive: Primitive, parts: &[Expr]) -> Option<Expr> {
    use Primitive::{Add, Append, Cons, List, Not};
    let number = |part: &Expr| match &part.kind {
        ExprKind::Const(value) => value.as_int(),
        _ => None,
    };
    match (primitive, parts) {
        (Not, [operand]) => match applied(operand)? {
            (Not, [inner]) => Some(inner.clone()),
            (test, operands) => Some(build::primitive(opposite(test)?, operands.to_vec())),
        },
        (Cons, [head, tail]) => {
            let later = match &tail.kind {
                ExprKind::Const(value) if *value == Value::NIL => &[][..],
                ExprKind::Primitive(List, later) => later,
                _ => return None,
            };
            Some(build::primitive(List, std::iter::once(head).chain(later).cloned().collect()))
        }
        (Add, [left, right]) => match (applied(left), applied(right)) {
            (Some((Add, [inner, first])), _) if number(first).and(number(right)).is_some() => {
                let sum = Value::int(number(first)?.checked_add(number(right)?)?);
                Some(build::primitive(Add, vec![inner.clone(), build::constant(sum)]))
            }
            (_, Some((Add, [first, second]))) => {
                Some(joined(Add, joined(Add, left.clone(), first.clone()), second.clone()))
            }
            _ => None,
        },
        (Append, [left, right]) => match (applied(left), applied(right)) {
            (Some((Append, [first, second])), _) => {
                Some(joined(Append, first.clone(), joined(Append, second.clone(), right.clone())))
            }
            (_, Some((Append, [first, rest]))) => {
                let both = Value::string([text(left)?, text(first)?].concat());
                Some(build::primitive(Append, vec![build::constant(both), rest.clone()]))
            }
            _ => None,
        },
        _ => None,
    }
}

fn text(code: &Expr) -> Option<&str> {
    match &code.kind {
        ExprKind::Const(value) => value.as_str(),
        _ => None,
    }
}

fn joined(primitive: Primitive, left: Expr, right: Expr) -> Expr {
    let mut code = build::primitive(primitive, vec![left, right]);
    derivant_base::deep(|| tidy(&mut code));
    code
}

fn applied(code: &Expr) -> Option<(Primitive, &[Expr])> {
    match &code.kind {
        ExprKind::Primitive(primitive, operands) => Some((*primitive, operands)),
        _ => None,
    }
}

fn opposite(comparison: Primitive) -> Option<Primitive> {
    use Primitive::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
    let pairs = [(Equal, NotEqual), (Less, GreaterOrEqual), (Greater, LessOrEqual)];
    let mut both_ways = pairs.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]);
    both_ways.find(|(one, _)| *one == comparison).map(|(_, other)| other)
}
