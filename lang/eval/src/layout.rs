//! How a system's goals and results are spread over registers, so that tuples need no node.

use derivant_core::{DomainKind, Goal, Id, Program, Target, Type, Value};

use crate::vm::op::MOST_ARGUMENTS;

const MOST_PARTS: usize = MOST_ARGUMENTS / 2;

/// Arguments are the parts of the antecedent, then those of the input. Results are the action,
/// the flag that marks a terminal configuration, then the parts of the output.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub system: Id,
    pub antecedent: usize,
    pub input: usize,
    pub has_action: bool,
    pub has_terminal: bool,
    pub output: usize,
    /// For a big-step system, the argument that is a term of the object language.
    pub subject: Option<u8>,
}

impl Layout {
    pub fn of(program: &Program, id: Id) -> Layout {
        let system = program.system(id);
        let small_step = system.and_then(|system| system.small_step.as_ref());
        let has_terminal = small_step.is_some_and(|steps| steps.terminal.is_some());
        let antecedent = system.and_then(|system| system.antecedent.as_ref());
        let antecedent = antecedent.map_or(0, |ty| part_types(ty).count());
        let is_term = |ty: &Type| match ty.expanded() {
            Type::Named(id, _) => program.domain(*id).is_some_and(|domain| {
                matches!(domain.kind, DomainKind::Category(_) | DomainKind::Subset { .. })
            }),
            _ => false,
        };
        let big_step = system.filter(|_| small_step.is_none());
        let subject = big_step.and_then(|system| part_types(&system.input).position(is_term));
        let width = |ty| part_types(ty).count();
        Layout {
            system: id,
            antecedent,
            subject: subject.map(|part| (antecedent + part) as u8),
            input: system.map_or(1, |system| width(&system.input)),
            has_action: small_step.is_some_and(|steps| steps.action.is_some()),
            has_terminal,
            output: system.filter(|_| !has_terminal).map_or(1, |system| width(&system.output)),
        }
    }

    pub fn arguments(&self) -> usize {
        self.antecedent + self.input
    }

    pub fn results(&self) -> usize {
        usize::from(self.has_action) + usize::from(self.has_terminal) + self.output
    }

    pub fn spread<'a>(&self, goal: &'a Goal) -> impl Iterator<Item = Value> + use<'a> {
        let antecedent = goal.antecedent.as_ref().unwrap_or(&goal.input);
        parts(antecedent, self.antecedent).chain(parts(&goal.input, self.input))
    }

    pub fn goal(&self, arguments: &[Value]) -> Goal {
        let (antecedent, input) = arguments[..self.arguments()].split_at(self.antecedent);
        Goal {
            system: self.system,
            antecedent: (self.antecedent > 0).then(|| tuple(antecedent)),
            input: tuple(input),
        }
    }

    pub fn spread_target<'a>(&self, target: &'a Target) -> impl Iterator<Item = Value> + use<'a> {
        let is_terminal = self.has_terminal.then(|| Value::bool(target.is_terminal));
        target
            .action
            .clone()
            .into_iter()
            .chain(is_terminal)
            .chain(parts(&target.value, self.output))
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

fn part_types(ty: &Type) -> impl Iterator<Item = &Type> {
    let mut rest = Some(ty);
    (1..).map_while(move |number| match rest.take()?.expanded() {
        Type::Pair(first, second) if number < MOST_PARTS => {
            rest = Some(second);
            Some(&**first)
        }
        last => Some(last),
    })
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
