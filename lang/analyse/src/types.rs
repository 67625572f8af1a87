//! Questions about types: their constructors, their fields, and what they can hold.

use derivant_core::{self as core, Ctor, Item, Program, System, Type, Value};

use crate::shape::Head;

/// A goal is a pair of an antecedent, or `()`, and a configuration.
pub fn of_goal(system: &System) -> Type {
    let inputs = system.signature.inputs().clone();
    Type::pair(inputs.antecedent.unwrap_or(Type::Unit), inputs.configuration)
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
            Some(program.ctors(program.domain(program.owner(ty)?)?.id).map(Head::Ctor).collect())
        }
        _ => None,
    }
}

fn list_heads() -> Vec<Head> {
    vec![Head::Atom(Value::NIL), Head::Cons]
}

/// The types of the fields of a value of type `whole` that has this head.
pub fn fields(program: &Program, head: &Head, whole: &Type) -> Vec<Type> {
    match head {
        Head::Pair => program.part_types(core::Head::Pair, whole),
        Head::Cons => program.part_types(core::Head::Cons, whole),
        Head::Ctor(ctor) => program.field_types(*ctor, whole),
        Head::Atom(_) | Head::Target { .. } => vec![Type::ANY; head.arity()],
    }
}

pub fn holds_function(program: &Program, ty: &Type) -> bool {
    program.reaches(ty, |ty| matches!(ty, Type::Function(..) | Type::Computation(_)))
}

/// Whether the production is a `Symbol` and nothing else, as a variable is.
pub fn is_bare_symbol(program: &Program, ctor: Ctor) -> bool {
    ctor.production().is_some_and(|production| production.items == [Item::Hole])
        && matches!(program.fields(ctor), [only] if *only.ty.expanded() == Type::Symbol)
}
