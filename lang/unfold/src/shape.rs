//! Reads off a monad's type where its parts go in a judgement.
//!
//! An argument whose type comes back in the result is a state, and joins the configuration. One
//! whose type does not is an environment, and joins the antecedent. Where a type comes back by
//! chance, or in pieces, what `unit` and `bind` do with the argument decides. Results in a list become
//! overlapping rules.

use derivant_base::Name;
use derivant_core::{Inputs, Lambda, Layer, Mark, Program, Type, curried, walk};

use crate::Stack;
use crate::build::{ANY, nest};
use crate::types::{are_same, map_type};

/// What an argument of a computation is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    State,
    Environment,
    Continuation,
    /// `()`, which only delays a computation.
    Nothing,
}

#[derive(Clone, Debug)]
pub struct Shape {
    purposes: Vec<Purpose>,
    /// These three have marks.
    computation: Type,
    arguments: Vec<Type>,
    outcome: Type,
}

impl Shape {
    pub fn of(program: &Program, stack: &Stack) -> Shape {
        let mut purposes = Vec::new();
        let marked: Vec<Type> =
            stack.layers().map(|(layer, _)| mark_layer(program, layer, &mut purposes)).collect();
        let result = marking(Mark::Result, ANY);
        let computation = stack.computation_from(0, &result, &|level| marked[level].clone());
        let mut arguments = Vec::new();
        let mut outcome = &computation;
        while let Type::Function(argument, rest) = up_to_mark(outcome)
            && mark(argument).is_some()
        {
            arguments.push(Type::clone(argument));
            outcome = rest;
        }
        let outcome = up_to_mark(outcome).clone();
        Shape { purposes, computation, arguments, outcome }
    }

    /// What a computation is applied to, in order.
    pub fn purposes(&self) -> impl ExactSizeIterator<Item = Purpose> {
        self.arguments.iter().map(|argument| self.purpose(argument).unwrap_or(Purpose::Environment))
    }

    /// The types of those arguments, for computations that give a `result`.
    pub fn arguments(&self, result: &Type) -> Vec<Type> {
        self.marked_arguments(result).iter().map(unmarked).collect()
    }

    /// What a computation gives once it has all its arguments.
    pub fn outcome(&self, result: &Type) -> Type {
        unmarked(&self.marked_outcome(result))
    }

    pub fn is_list(&self) -> bool {
        matches!(self.outcome, Type::List(_))
    }

    /// The inputs of a call whose computation is given these arguments.
    pub fn arrange<T>(
        &self,
        Inputs { antecedent, configuration }: Inputs<T>,
        arguments: Vec<T>,
        pair: impl Fn(T, T) -> T,
    ) -> Inputs<T> {
        let mut left: Vec<T> = antecedent.into_iter().collect();
        let mut beside = Vec::new();
        for (purpose, argument) in self.purposes().zip(arguments) {
            match purpose {
                Purpose::Environment => left.push(argument),
                Purpose::State | Purpose::Continuation => beside.push(argument),
                Purpose::Nothing => {}
            }
        }
        let configuration = match nest(beside, &pair) {
            Some(beside) => pair(configuration, beside),
            None => configuration,
        };
        Inputs { antecedent: nest(left, &pair), configuration }
    }

    pub(crate) fn purpose(&self, ty: &Type) -> Option<Purpose> {
        match mark(ty)? {
            Mark::Argument(place) => self.purposes.get(place).copied(),
            Mark::Result => None,
        }
    }

    /// The types of the states, with their marks.
    pub(crate) fn states(&self) -> impl Iterator<Item = Type> {
        self.arguments.iter().filter(|ty| self.purpose(ty) == Some(Purpose::State)).cloned()
    }

    /// Whether a state is to be seen in the outcome's type, and not only inside a union.
    pub(crate) fn returns(&self, state: &Type) -> bool {
        self.outcome.any(&|part| mark(part) == mark(state))
    }

    /// Whether every state is.
    pub fn returns_states(&self) -> bool {
        self.states().all(|state| self.returns(&state))
    }

    pub(crate) fn marked_computation(&self, result: &Type) -> Type {
        giving(&self.computation, result)
    }

    pub(crate) fn marked_arguments(&self, result: &Type) -> Vec<Type> {
        self.arguments.iter().map(|argument| giving(argument, result)).collect()
    }

    pub(crate) fn marked_outcome(&self, result: &Type) -> Type {
        giving(&self.outcome, result)
    }

    /// The right side of a derived rule: the outcome, or one element if it is a list.
    pub(crate) fn marked_output(&self, result: &Type) -> Type {
        match &self.outcome {
            Type::List(element) => giving(element, result),
            outcome => giving(outcome, result),
        }
    }
}

/// The layer's representation, with its arguments marked and their purposes added to `purposes`.
fn mark_layer(program: &Program, layer: &Layer, purposes: &mut Vec<Purpose>) -> Type {
    let (arguments, mut outcome) = arguments_of(layer);
    let mut marked = Vec::new();
    for (place, argument) in arguments.iter().enumerate().rev() {
        let with_mark = marking(Mark::Argument(purposes.len()), (*argument).clone());
        let has_twin = arguments[..place].iter().any(|other| are_same(other, argument));
        let uses = |operation| uses_of_argument(layer, operation, place);
        purposes.push(if argument.mentions(layer.result) {
            Purpose::Continuation
        } else if *argument.expanded() == Type::Unit {
            Purpose::Nothing
        } else if uses("unit") == Some(0) && uses("bind") > Some(1) {
            Purpose::Environment
        } else if mark_returned(&mut outcome, &with_mark, has_twin)
            || uses("unit") > Some(0) && matches!(argument.expanded(), Type::Pair(..))
            || is_stored_with_result(program, &outcome, argument, layer.result)
        {
            Purpose::State
        } else {
            Purpose::Environment
        });
        marked.push(with_mark);
    }
    marked.into_iter().fold(outcome, |rest, argument| Type::function(argument, rest))
}

/// What a layer's computations take and give. An answer that is a named map, such as a store, is
/// given as it is: its keys are not further arguments.
fn arguments_of(layer: &Layer) -> (Vec<&Type>, Type) {
    let mut arguments = Vec::new();
    let mut rest = &layer.representation;
    loop {
        match rest {
            Type::Function(argument, result) => {
                arguments.push(&**argument);
                rest = result;
            }
            Type::Alias(_, _, meaning) if meaning.mentions(layer.result) => rest = meaning,
            _ => return (arguments, rest.clone()),
        }
    }
}

/// How often an operation that is written as `\x . \y . …` mentions the argument at `place`.
fn uses_of_argument(layer: &Layer, operation: &str, place: usize) -> Option<usize> {
    let operation = layer.operations.iter().find(|it| it.name.as_str() == operation)?;
    let Lambda { parameter, body } = curried(operation.body.lambda()).nth(place + 1)?;
    Some(walk::bound(parameter).map(|var| body.occurrences(var)).sum())
}

/// Marks where `state` comes back in `outcome`, and says whether it does.
fn mark_returned(outcome: &mut Type, state: &Type, only_last: bool) -> bool {
    let replace = |skipped: usize| {
        let mut seen = 0;
        let marked = map_type(outcome, &mut |part| {
            let is_state = mark(part).is_none() && are_same(part, state);
            seen += usize::from(is_state);
            let stays = is_state || mark(part).is_some();
            stays.then(|| if is_state && seen > skipped { state } else { part }.clone())
        });
        (seen, marked)
    };
    let (count, all) = replace(0);
    *outcome = if only_last && count > 1 { replace(count - 1).1 } else { all };
    count > 0
}

/// Whether a union in `outcome` has a tag that holds both a result and a `state`.
fn is_stored_with_result(program: &Program, outcome: &Type, state: &Type, result: Name) -> bool {
    outcome.any(&|part| {
        let Type::Named(id, _) = part else { return false };
        program
            .ctors(*id)
            .flat_map(|ctor| program.field_types(ctor, part))
            .any(|field| field.mentions(result) && field.any(&|inner| are_same(inner, state)))
    })
}

fn marking(mark: Mark, ty: Type) -> Type {
    Type::Marked(mark, ty.into())
}

pub(crate) fn mark(ty: &Type) -> Option<Mark> {
    if let Type::Marked(mark, _) = up_to_mark(ty) { Some(*mark) } else { None }
}

/// The type behind any aliases at its head.
pub(crate) fn up_to_mark(mut ty: &Type) -> &Type {
    while let Type::Alias(_, _, meaning) = ty {
        ty = meaning;
    }
    ty
}

pub(crate) fn holds_result(ty: &Type) -> bool {
    ty.any(&|part| mark(part) == Some(Mark::Result))
}

pub(crate) fn unmarked(ty: &Type) -> Type {
    map_type(ty, &mut |part| match part {
        Type::Marked(_, meaning) => Some(unmarked(meaning)),
        _ => None,
    })
}

fn giving(ty: &Type, result: &Type) -> Type {
    map_type(ty, &mut |part| {
        (mark(part) == Some(Mark::Result)).then(|| marking(Mark::Result, result.clone()))
    })
}
