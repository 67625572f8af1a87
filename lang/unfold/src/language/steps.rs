//! Writes an outcome that holds a behaviour as a labelled step.
//!
//! The term that goes on and the states make the next configuration. All the rest is the label, so
//! that is what `bisimilar` compares. A behaviour with no term to go on ends in `stop`.

use std::rc::Rc;

use derivant_base::{Name, deep};
use derivant_core::{Behaviour, Domain, Expr, Id, Inputs, Mark, Outputs, Signature, Type, Value};

use super::{behaviour_union, union, within};
use crate::build::{self, nest, pair};
use crate::forms::{as_construct, as_pair};
use crate::shape::{Purpose, Shape, holds_result, mark, unmarked, up_to_mark};
use crate::types::map_type;
use crate::unfolding::Unfolding;

pub(crate) struct Steps {
    behaviours: Vec<Rc<Behaviour>>,
    /// The behaviours without the terms that go on.
    pub(super) actions: Rc<Domain>,
    pub(super) end: Rc<Domain>,
}

/// What has been taken out of an outcome.
#[derive(Default)]
struct Taken {
    next: Option<Expr>,
    states: Vec<(Mark, Expr)>,
}

impl Steps {
    pub(super) fn new(language: Id, behaviours: &[Rc<Behaviour>]) -> Steps {
        let name = |name: &str| {
            if language.name.as_str() == name { format!("{name}'") } else { name.into() }
        };
        Steps {
            behaviours: behaviours.to_vec(),
            actions: behaviour_union(within(language, name("Action").as_str()), behaviours, None)
                .into(),
            end: union(within(language, name("Stop").as_str()), [(Name::new("stop"), None)]).into(),
        }
    }

    pub(crate) fn signature(&self, shape: &Shape, inputs: Inputs<Type>) -> Signature {
        let outcome = shape.marked_output(&Type::named(self.actions.id));
        let action = unmarked(&without_states(shape, &outcome));
        let end = Inputs::only(Type::named(self.end.id));
        let terminal = shape.arrange(end, shape.arguments(&Type::Unit), Type::pair).configuration;
        let next = inputs.configuration.clone();
        Signature::small_step(inputs, Some(action), next, Some(terminal))
    }

    /// The step from the configuration `from` that has this outcome, whose type has marks.
    pub(crate) fn step(
        &self,
        unfolding: &Unfolding,
        from: &Expr,
        outcome: &Expr,
        ty: &Type,
    ) -> Outputs<Expr> {
        let shape = &unfolding.shape;
        let mut taken = Taken::default();
        let action = self.label(unfolding, outcome, ty, &mut taken);
        let marks: Vec<Mark> = shape.states().filter_map(|state| mark(&state)).collect();
        let before = untuple(from, marks.len() + 1).into_iter().skip(1);
        let states = marks.into_iter().zip(before).map(|(wanted, before)| {
            let after = taken.states.iter().find(|(found, _)| *found == wanted);
            after.map_or(before, |(_, after)| after.clone())
        });
        let stop = || build::constant(Value::construct(self.end.variants()[0].ctor, []));
        let term = taken.next.clone().unwrap_or_else(stop);
        let value = nest(std::iter::once(term).chain(states).collect(), pair).unwrap_or_else(stop);
        Outputs { action, value, is_terminal: taken.next.is_none() }
    }

    fn label(
        &self,
        unfolding: &Unfolding,
        part: &Expr,
        ty: &Type,
        taken: &mut Taken,
    ) -> Option<Expr> {
        let mut label = |part: &Expr, ty: &Type| deep(|| self.label(unfolding, part, ty, taken));
        match (mark(ty), up_to_mark(ty), as_pair(part), as_construct(part)) {
            (Some(Mark::Result), _, _, Some((ctor, payload))) => {
                let behaviour = self.behaviours.get(ctor.index as usize)?;
                let count = behaviour.observed.len() + usize::from(behaviour.continues);
                let mut parts = payload.first().map(|it| untuple(it, count)).unwrap_or_default();
                taken.next = behaviour.continues.then(|| parts.pop()).flatten();
                let action = self.actions.variants().get(ctor.index as usize)?.ctor;
                Some(build::construct(action, nest(parts, pair).into_iter().collect()))
            }
            (Some(state @ Mark::Argument(_)), ..) => {
                taken.states.push((state, part.clone()));
                None
            }
            (None, Type::Pair(a, b), Some((first, second)), _) => {
                nest([label(&first, a), label(&second, b)].into_iter().flatten().collect(), pair)
            }
            (None, Type::Named(..), _, Some((ctor, fields))) if holds_result(ty) => {
                let typed = fields.iter().zip(unfolding.program.field_types(ctor, ty));
                let nothing = || build::constant(Value::UNIT);
                let fields = typed.map(|(field, ty)| label(field, &ty).unwrap_or_else(nothing));
                Some(build::construct(ctor, fields.collect()))
            }
            _ => Some(part.clone()),
        }
    }
}

fn without_states(shape: &Shape, ty: &Type) -> Type {
    let is_state = |ty: &Type| shape.purpose(ty) == Some(Purpose::State);
    map_type(ty, &mut |part| match part {
        _ if is_state(part) => Some(Type::Unit),
        Type::Pair(state, rest) | Type::Pair(rest, state) if is_state(state) => {
            Some(without_states(shape, rest))
        }
        _ => None,
    })
}

/// The parts of a tuple of `count`.
fn untuple(tuple: &Expr, count: usize) -> Vec<Expr> {
    let mut parts = Vec::new();
    let mut rest = tuple.clone();
    while parts.len() + 1 < count
        && let Some((first, later)) = as_pair(&rest)
    {
        parts.push(first);
        rest = later;
    }
    parts.push(rest);
    parts
}
