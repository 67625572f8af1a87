//! What a known result says about the results of a rule's premises.
//!
//! A wanted result is a part of an earlier one, or is made of what the rule has bound. So a search
//! that is guided in this way ends whenever one that is not does.

use derivant_base::{Halt, deep};
use derivant_core::{Expr, ExprKind, Pattern, PatternKind, Value, Var};

use crate::Machine;
use crate::parts::defined;

/// The values that variables must come to have.
#[derive(Default)]
pub(super) struct Hints(Vec<(Var, Value)>);

impl Hints {
    /// `None` if the rule's result cannot be the wanted one, given what it has bound.
    pub fn of(result: &Expr, wanted: &Value, bindings: &[Option<Value>]) -> Option<Hints> {
        let (mut hints, mut pending) = (Vec::new(), vec![(result, wanted)]);
        while let Some((expr, value)) = pending.pop() {
            match &expr.kind {
                ExprKind::Var(var) => match bindings.get(var.index as usize) {
                    Some(Some(bound)) if bound != value => return None,
                    _ => hints.push((*var, value.clone())),
                },
                ExprKind::Const(constant) if constant != value => return None,
                ExprKind::Pair(first, second) => {
                    pending.extend([&**first, second].into_iter().zip(value.parts()));
                }
                ExprKind::Construct(ctor, _) if value.ctor() != Some(*ctor) => return None,
                // Under a binder, the parts of equal terms need not be equal.
                ExprKind::Construct(ctor, fields) if ctor.binders().is_empty() => {
                    pending.extend(fields.iter().zip(value.parts()));
                }
                _ => {}
            }
        }
        Some(Hints(hints))
    }

    fn get(&self, var: Var) -> Option<&Value> {
        self.0.iter().find(|(other, _)| *other == var).map(|(_, value)| value)
    }
}

impl Machine {
    /// The one value that is of use for a pattern, if there is only one.
    pub(super) fn wanted(
        &mut self,
        pattern: &Pattern,
        hints: &Hints,
        bindings: &[Option<Value>],
    ) -> Result<Option<Value>, Halt> {
        let mut parts = |hints: &Hints| {
            let parts = pattern.fields().into_iter();
            let parts = parts.map(|part| deep(|| self.wanted(part, hints, bindings)));
            parts.collect::<Result<Option<Vec<Value>>, Halt>>()
        };
        // Building on a wanted result could go on for ever.
        let small =
            || Hints(hints.0.iter().filter(|it| it.1.parts().is_empty()).cloned().collect());
        let wanted = match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Aligned(..) => None,
            PatternKind::Bind(var) => hints.get(*var).cloned(),
            PatternKind::Const(value) => Some(value.clone()),
            PatternKind::Equal(expr) => defined(self.value_of(expr, bindings))?.ok(),
            PatternKind::Member(_, inner) => self.wanted(inner, hints, bindings)?,
            PatternKind::Pair(..) => parts(hints)?.map(Value::tuple),
            PatternKind::Construct(ctor, _) => {
                parts(&small())?.map(|it| Value::construct(*ctor, it))
            }
            PatternKind::Cons(..) => {
                parts(&small())?.map(|it| Value::cons(it[0].clone(), it[1].clone()))
            }
        };
        // Functions can be equal without looking alike.
        Ok(wanted.filter(|value| !value.has_closures()))
    }
}
