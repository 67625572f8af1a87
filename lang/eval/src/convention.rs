//! The calling convention: a system's slots go in registers, so that tuples need no node.

use derivant_core::{DomainKind, Goal, Id, Inputs, Program, Role, Slot, Target, Type, Value};

use crate::vm::op::MOST_ARGUMENTS;

/// Beyond this many slots of one role, the last register holds the rest as a tuple.
const MOST_PARTS: usize = MOST_ARGUMENTS / 2;

/// Arguments are the inputs. Results are the action, the flag that marks a terminal configuration,
/// then the parts of the output.
#[derive(Clone, Copy)]
pub(crate) struct Convention {
    pub system: Id,
    /// How many registers each takes.
    pub inputs: Inputs<usize>,
    pub has_action: bool,
    pub has_terminal: bool,
    pub output: usize,
    /// For a big-step system, the argument that is a term of the object language.
    pub subject: Option<u8>,
}

impl Convention {
    pub fn of(program: &Program, id: Id) -> Convention {
        let signature = program.system(id).map(|system| &system.signature);
        let all = signature.map_or(&[][..], |it| it.slots());
        let slots = |role| all.iter().filter(move |slot| slot.role == role);
        let width = |role| slots(role).count().min(MOST_PARTS);
        let is_term = |slot: &Slot| match slot.ty.expanded() {
            Type::Named(id, _) => program.domain(*id).is_some_and(|domain| {
                matches!(domain.kind, DomainKind::Category(_) | DomainKind::Subset { .. })
            }),
            _ => false,
        };
        let (before, has_terminal) = (width(Role::Antecedent), width(Role::Terminal) > 0);
        let has_own_register = |part: &usize| {
            part + usize::from(slots(Role::Configuration).count() > MOST_PARTS) < MOST_PARTS
        };
        let subject = slots(Role::Configuration).position(is_term).filter(has_own_register);
        Convention {
            system: id,
            inputs: Inputs {
                antecedent: Some(before).filter(|width| *width > 0),
                configuration: width(Role::Configuration).max(1),
            },
            has_action: width(Role::Action) > 0,
            has_terminal,
            output: if has_terminal { 1 } else { width(Role::Result).max(1) },
            subject: subject.filter(|_| !program.is_small_step(id)).map(|it| (before + it) as u8),
        }
    }

    pub fn arguments(&self) -> usize {
        self.inputs.iter().sum()
    }

    /// The registers of each input.
    pub fn group<'a, T>(&self, mut arguments: &'a [T]) -> Inputs<&'a [T]> {
        self.inputs.map(|width| arguments.split_off(..*width).unwrap_or_default())
    }

    pub fn results(&self) -> usize {
        usize::from(self.has_action) + usize::from(self.has_terminal) + self.output
    }

    pub fn spread<'a>(&self, goal: &'a Goal) -> impl Iterator<Item = Value> + use<'a> {
        let (widths, inputs) = (self.inputs, &goal.inputs);
        let antecedent = inputs.antecedent.as_ref().unwrap_or(&inputs.configuration);
        parts(antecedent, widths.antecedent.unwrap_or(0))
            .chain(parts(&inputs.configuration, widths.configuration))
    }

    pub fn goal(&self, arguments: &[Value]) -> Goal {
        Goal { system: self.system, inputs: self.group(arguments).map(|parts| tuple(parts)) }
    }

    pub fn spread_target<'a>(&self, target: &'a Target) -> impl Iterator<Item = Value> + use<'a> {
        let is_terminal = self.has_terminal.then(|| Value::bool(target.is_terminal));
        let first = target.action.clone().into_iter().chain(is_terminal);
        first.chain(parts(&target.value, self.output))
    }

    pub fn target(&self, results: &[Value]) -> Target {
        let (first, output) = results[..self.results()].split_at(self.results() - self.output);
        Target {
            action: first.first().filter(|_| self.has_action).cloned(),
            is_terminal: self.has_terminal && first.last().and_then(Value::as_bool) == Some(true),
            value: tuple(output),
        }
    }
}

fn parts(mut rest: &Value, count: usize) -> impl Iterator<Item = Value> {
    (1..=count).map(move |number| match rest.as_pair() {
        Some((first, second)) if number < count => {
            rest = second;
            first.clone()
        }
        _ => rest.clone(),
    })
}

fn tuple(parts: &[Value]) -> Value {
    if let [first, second] = parts {
        return Value::pair(first.clone(), second.clone());
    }
    parts.iter().rev().cloned().reduce(|rest, part| Value::pair(part, rest)).unwrap_or_default()
}
