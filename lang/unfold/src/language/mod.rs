//! A language as a sum of components, after Jaskelioff, Ghani and Hutton's "Modularity and
//! Implementation of Mathematical Operational Semantics".
//!
//! The sum is an evaluator whose result is a behaviour, and it is unfolded like any other.

mod fold;
mod format;
pub(crate) mod steps;
mod sum;

use std::rc::Rc;

use derivant_base::{Halt, Name};
use derivant_core::{
    About, Behaviour, Component, Ctor, CtorInfo, Definition, Domain, DomainKind, Evaluator, Field,
    Form, Home, Id, Key, Program, Space, Type, Variant,
};

pub use self::format::{Violation, check_format, inspects_values};
use self::steps::Steps;
use self::sum::Sum;
use crate::forms::as_construct;
use crate::{Obstacle, Stack, Unfolding};

/// The operation by which a component hands on a behaviour that it does not know.
pub const PASS: &str = "pass";

pub struct Assembled {
    /// Among them, under the language's own id, the system of its rules.
    pub definitions: Vec<(Key, Definition)>,
    pub fold: Id,
    pub meanings: Id,
    pub obstacle: Option<Obstacle>,
}

/// The components must have all that they need, and no production in common.
pub fn assemble(
    program: &Program,
    stack: &Stack,
    id: Id,
    components: &[Rc<Component>],
) -> Result<Assembled, Halt> {
    let sum = Sum::new(id, components);
    let steps = Steps::new(id, &sum.behaviours);
    let domains =
        [sum.terms.clone(), sum.behaviour.clone(), steps.actions.clone(), steps.end.clone()];
    let mut definitions: Vec<(Key, Definition)> = domains
        .into_iter()
        .map(|domain| (Key { space: Space::Type, id: domain.id }, Definition::Domain(domain)))
        .collect();

    // What only unfolding reads stays out of the session's program.
    let step = sum.evaluator();
    let (step_id, fold) = (step.id, fold::Fold::new(id, &sum, &step));
    let mut program = program.clone();
    for (key, definition) in definitions.iter().cloned().chain(fold.definitions) {
        program.insert(key, definition);
    }
    for (key, definition) in [evaluator_definition(step), sum.pass()] {
        program.insert(key, definition);
    }

    let unfolding = Unfolding::new(&program, stack, id, Some(step_id)).with_steps(&steps);
    unfolding.rules(step_id);
    let rules = unfolding.finish()?;

    let unfolding = Unfolding::new(&program, stack, fold.meanings, Some(fold.meanings));
    let unfolding = unfolding.with_steps(&steps);
    unfolding.rules(fold.meanings);
    let function = unfolding.function(fold.function);
    let meanings = unfolding.finish()?;

    definitions.extend(rules.definitions.into_iter().chain(meanings.definitions));
    let obstacle = rules.obstacle.or(meanings.obstacle);
    Ok(Assembled { definitions, fold: function, meanings: fold.meanings, obstacle })
}

/// The category of a language's terms, which goes by the language's name.
pub fn terms_id(language: Id) -> Id {
    within(language, language.name)
}

/// Whether some clause of the component makes this behaviour.
pub fn gives(component: &Component, behaviour: Name) -> bool {
    let parts = component.clauses.iter().flat_map(|clause| clause.body.exprs());
    parts.filter_map(as_construct).any(|(ctor, _)| {
        ctor.owner == component.behaviour_type && tag_name(ctor) == Some(behaviour)
    })
}

/// The union with a tag for each behaviour, in which terms of type `term` go on.
pub fn behaviour_union(id: Id, behaviours: &[Rc<Behaviour>], term: Option<&Type>) -> Domain {
    let tags = behaviours.iter().map(|behaviour| {
        let next = term.filter(|_| behaviour.continues);
        let parts: Vec<Type> = behaviour.observed.iter().chain(next).cloned().collect();
        (behaviour.id.name, (!parts.is_empty()).then(|| Type::tuple(parts)))
    });
    union(id, tags)
}

fn union(id: Id, tags: impl IntoIterator<Item = (Name, Option<Type>)>) -> Domain {
    let variant = |(index, (name, payload)): (u32, (Name, Option<Type>))| Variant {
        ctor: Ctor::new(CtorInfo {
            owner: id,
            index,
            form: Form::Tag { name, has_payload: payload.is_some() },
        }),
        about: About::default(),
        fields: payload.into_iter().map(|ty| Field { ty, written: None }).collect(),
    };
    Domain {
        id,
        about: About::default(),
        parameters: Vec::new(),
        metavariables: Vec::new(),
        kind: DomainKind::Union((0..).zip(tags).map(variant).collect()),
    }
}

fn tag_name(ctor: Ctor) -> Option<Name> {
    match ctor.form {
        Form::Tag { name, .. } => Some(name),
        Form::Production(_) => None,
    }
}

fn within(language: Id, name: impl Into<Name>) -> Id {
    Id { name: name.into(), home: Home::Within(language.name) }
}

fn evaluator_definition(evaluator: Evaluator) -> (Key, Definition) {
    (Key { space: Space::System, id: evaluator.id }, Definition::Evaluator(Rc::new(evaluator)))
}

fn global_definition(global: derivant_core::Global) -> (Key, Definition) {
    (Key { space: Space::Value, id: global.id }, Definition::Global(Rc::new(global)))
}
