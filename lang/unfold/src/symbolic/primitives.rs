//! Built-in operations, computed where their operands are known well enough.

use derivant_core::{Expr, ExprKind, Primitive, Type, Value};

use super::value::{Env, Form, Head, Path, Sym};
use super::{Machine, Out, Then, Tree};

/// The longest string that is worth joining ahead of time.
const LONGEST_TEXT: usize = 1_000;

impl<'a> Machine<'_, 'a> {
    pub(super) fn primitive(
        &self,
        (primitive, ty): (Primitive, &Type),
        operands: &'a [Expr],
        env: &Env<'a>,
        path: Path<'a>,
        then: Then<'_, 'a>,
    ) -> Out {
        if let (Primitive::And | Primitive::Or, [left, right]) = (primitive, operands) {
            return self.connective(primitive, (left, right), env, path, then);
        }
        let operands: Vec<&Expr> = operands.iter().collect();
        self.evaluate_all(&operands, env, path, &|path, values| match (primitive, &values[..]) {
            (Primitive::Cons, _) => then(path, Sym::node(Head::Cons, values)),
            (Primitive::List, _) => {
                let cons = |tail, head| Sym::node(Head::Cons, [head, tail]);
                then(path, values.into_iter().rev().fold(Sym::Const(Value::NIL), cons))
            }
            (Primitive::First | Primitive::Second, [pair]) => {
                let half = usize::from(primitive == Primitive::Second);
                let project = |path, parts: Vec<Sym<'a>>| then(path, parts[half].clone());
                let form = Form::Head(Head::Pair);
                self.split(pair.clone(), &form, path, &project, &|_, ()| Ok(Tree::Fail))
            }
            _ => self.strict((primitive, ty), &values, path, then),
        })
    }

    /// `&` and `|` stay whole, as a person would write them, and still short-circuit.
    fn connective(
        &self,
        connective: Primitive,
        (left, right): (&'a Expr, &'a Expr),
        env: &Env<'a>,
        path: Path<'a>,
        then: Then<'_, 'a>,
    ) -> Out {
        self.evaluate(left, env, path, &|path, left| {
            self.force(left, path, &|path, left| match &left {
                Sym::Const(truth) if truth.as_bool() == Some(connective == Primitive::Or) => {
                    then(path, left)
                }
                Sym::Const(_) => self.evaluate(right, env, path, then),
                _ => self.reify(&left, path, &|path, left| {
                    let right =
                        self.nested(&path, &|path, it| self.evaluate(right, env, path, it))?;
                    let both = ExprKind::Primitive(connective, vec![left, right]);
                    self.compute(both.generated(Type::Bool), path, then)
                }),
            })
        })
    }

    /// A primitive that looks at all its operands, with the type that the checker gave its result.
    pub(super) fn strict(
        &self,
        (primitive, ty): (Primitive, &Type),
        operands: &[Sym<'a>],
        path: Path<'a>,
        then: Then<'_, 'a>,
    ) -> Out {
        let force = |it: &Sym<'a>, path, then: Then<'_, 'a>| self.force(it.clone(), path, then);
        self.sequence(operands, path, &force, &|path, operands| {
            if let Some(result) = fold(primitive, &operands) {
                return then(path, result);
            }
            if let (Primitive::Append, [Sym::Node(Head::Cons, parts), right]) =
                (primitive, &operands[..])
            {
                return self.strict(
                    (primitive, ty),
                    &[parts[1].clone(), right.clone()],
                    path,
                    &|path, it| then(path, Sym::node(Head::Cons, [parts[0].clone(), it])),
                );
            }
            self.reify_all(&operands, path, &|path, operands| {
                // A state that is updated is still that state, which only its mark tells.
                let changed = operands
                    .first()
                    .filter(|it| changes_first(primitive) && it.variable().is_some());
                let ty = changed.map_or(ty, |it| &it.ty).clone();
                self.compute(ExprKind::Primitive(primitive, operands).generated(ty), path, then)
            })
        })
    }
}

/// Whether it gives its first operand with some change.
fn changes_first(primitive: Primitive) -> bool {
    use Primitive::{Append, Difference, Intersection, Remove, Substitute, Union, Update};
    matches!(primitive, Append | Update | Remove | Substitute | Union | Intersection | Difference)
}

fn fold<'a>(primitive: Primitive, operands: &[Sym<'a>]) -> Option<Sym<'a>> {
    let is_neutral = |operand: &Sym| match (primitive, operand) {
        (Primitive::Append, Sym::Const(it)) => *it == Value::NIL || it.as_str() == Some(""),
        (Primitive::Add, Sym::Const(it)) => it.as_int() == Some(0),
        (Primitive::Multiply, Sym::Const(it)) => it.as_int() == Some(1),
        (Primitive::Union, Sym::Const(it)) => *it == Value::EMPTY_SET,
        _ => false,
    };
    match operands {
        [neutral, other] | [other, neutral] if is_neutral(neutral) => Some(other.clone()),
        [Sym::Const(a), Sym::Const(b)] => fold_constants(primitive, a, b).map(Sym::Const),
        [Sym::Const(a)] if primitive == Primitive::Not => {
            Some(Sym::Const(Value::bool(!a.as_bool()?)))
        }
        [a, b] if matches!(primitive, Primitive::Equal | Primitive::NotEqual) => {
            let head = |it: &Sym| it.open().map(|(head, _)| head);
            let is_known = |it: &Sym| matches!(it, Sym::Const(_) | Sym::Node(..));
            let differ = is_known(a) && is_known(b) && head(a) != head(b);
            differ.then(|| Sym::Const(Value::bool(primitive == Primitive::NotEqual)))
        }
        _ => None,
    }
}

fn fold_constants(primitive: Primitive, a: &Value, b: &Value) -> Option<Value> {
    match primitive {
        Primitive::Equal => return Some(Value::bool(a == b)),
        Primitive::NotEqual => return Some(Value::bool(a != b)),
        Primitive::Append => {
            let (a, b) = (a.as_str()?, b.as_str()?);
            return (a.len() + b.len() <= LONGEST_TEXT).then(|| Value::string([a, b].concat()));
        }
        _ => {}
    }
    let (a, b) = (a.as_int()?, b.as_int()?);
    match primitive {
        Primitive::Add => a.checked_add(b).map(Value::int),
        Primitive::Subtract => a.checked_sub(b).map(Value::int),
        Primitive::Multiply => a.checked_mul(b).map(Value::int),
        Primitive::Less => Some(Value::bool(a < b)),
        Primitive::LessOrEqual => Some(Value::bool(a <= b)),
        Primitive::Greater => Some(Value::bool(a > b)),
        Primitive::GreaterOrEqual => Some(Value::bool(a >= b)),
        _ => None,
    }
}
