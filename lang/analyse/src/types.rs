//! Questions about types: their constructors, their fields, and what they can hold.

use derivant_core::{Ctor, DomainKind, Id, Item, Program, System, Type, Value};

use crate::shape::Head;

/// Stands for a type that an analysis has not learnt.
pub const UNTYPED: Type = Type::Error;

/// A goal is a pair of an antecedent, or `()`, and a configuration.
pub fn of_goal(system: &System) -> Type {
    let inputs = system.signature.inputs().clone();
    Type::pair(inputs.antecedent.unwrap_or(Type::Unit), inputs.configuration)
}

/// The union or category whose constructors build the type's values.
pub fn owner(program: &Program, ty: &Type) -> Option<Id> {
    let Type::Named(id, _) = ty.expanded() else { return None };
    Some(program.root_of(*id))
}

pub fn subset(program: &Program, ty: &Type) -> Option<Id> {
    let Type::Named(id, _) = ty.expanded() else { return None };
    program.is_subset(*id).then_some(*id)
}

pub fn category(program: &Program, ty: &Type) -> Option<Id> {
    let owner = owner(program, ty)?;
    matches!(program.domain(owner)?.kind, DomainKind::Category(_)).then_some(owner)
}

/// Every head of the type that `sample` belongs to, unless there is no end to them.
pub fn siblings(program: &Program, sample: &Head) -> Option<Vec<Head>> {
    match sample {
        Head::Ctor(ctor) => heads(program, &Type::named(ctor.owner)),
        Head::Atom(value) if value.as_bool().is_some() => heads(program, &Type::Bool),
        Head::Atom(value) if *value == Value::NIL => Some(list_heads()),
        Head::Cons => Some(list_heads()),
        Head::Atom(value) if *value != Value::UNIT => None,
        Head::Atom(_) | Head::Pair => Some(vec![sample.clone()]),
        Head::Target { .. } => None,
    }
}

/// Every head of a type, unless there is no end to them.
pub fn heads(program: &Program, ty: &Type) -> Option<Vec<Head>> {
    match ty.expanded() {
        Type::Unit => Some(vec![Head::UNIT]),
        Type::Bool => Some(vec![Head::truth(true), Head::truth(false)]),
        Type::Pair(..) => Some(vec![Head::Pair]),
        Type::List(_) => Some(list_heads()),
        Type::Named(..) => {
            let variants = program.domain(owner(program, ty)?)?.variants();
            Some(variants.iter().map(|variant| Head::Ctor(variant.ctor)).collect())
        }
        _ => None,
    }
}

fn list_heads() -> Vec<Head> {
    vec![Head::Atom(Value::NIL), Head::Cons]
}

/// The types of the fields of a value of type `whole` that has this head.
pub fn fields(program: &Program, head: &Head, whole: &Type) -> Vec<Type> {
    let known = match (head, whole.expanded()) {
        (Head::Pair, Type::Pair(first, second)) => {
            Some(vec![(**first).clone(), (**second).clone()])
        }
        (Head::Cons, Type::List(element)) => Some(vec![(**element).clone(), whole.clone()]),
        (Head::Ctor(ctor), Type::Named(_, arguments)) => ctor_fields(program, *ctor, arguments),
        (Head::Ctor(ctor), _) => ctor_fields(program, *ctor, &[]),
        _ => None,
    };
    known.unwrap_or_else(|| vec![UNTYPED; head.arity()])
}

fn ctor_fields(program: &Program, ctor: Ctor, arguments: &[Type]) -> Option<Vec<Type>> {
    let parameters = &program.domain(ctor.owner)?.parameters;
    let mut arguments = arguments.to_vec();
    arguments.resize(parameters.len(), UNTYPED);
    let fields = &program.variant(ctor)?.fields;
    Some(fields.iter().map(|field| field.ty.substitute(parameters, &arguments)).collect())
}

/// The types written directly inside.
pub fn children(ty: &Type) -> Vec<&Type> {
    match ty.expanded() {
        Type::Pair(first, second) | Type::Function(first, second) => vec![first, second],
        Type::List(inner) | Type::Set(inner) | Type::Computation(inner) => vec![inner],
        Type::Named(_, arguments) => arguments.iter().collect(),
        _ => Vec::new(),
    }
}

/// The types of all fields of a union or category, as declared.
pub fn field_types(program: &Program, id: Id) -> impl Iterator<Item = &Type> {
    let variants = program.domain(id).into_iter().flat_map(|domain| domain.variants());
    variants.flat_map(|variant| &variant.fields).map(|field| &field.ty)
}

pub fn holds_function(program: &Program, ty: &Type) -> bool {
    program.reaches(ty, |ty| matches!(ty, Type::Function(..) | Type::Computation(_)))
}

/// Whether the production is a `Symbol` and nothing else, as a variable is.
pub fn is_bare_symbol(program: &Program, ctor: Ctor) -> bool {
    ctor.production().is_some_and(|production| production.items == [Item::Hole])
        && program.variant(ctor).is_some_and(|variant| {
            variant.fields.iter().all(|field| *field.ty.expanded() == Type::Symbol)
        })
}
