//! Compares domains, and takes tuples apart.

use derivant_base::deep;
use derivant_core::{DomainKind, Id, Program, Type, Value};

/// The category that a subset lies in; any other domain is its own.
pub fn category_of(program: &Program, mut id: Id) -> Id {
    while let Some(DomainKind::Subset { parent, .. }) =
        program.domain(id).map(|domain| &domain.kind)
    {
        id = *parent;
    }
    id
}

/// The domain without aliases, and with categories for subsets.
pub fn widened(program: &Program, ty: &Type) -> Type {
    match ty.expanded() {
        Type::Named(id, arguments) if arguments.is_empty() => {
            Type::named(category_of(program, *id))
        }
        other => other.map_parts(|part| widened(program, part)),
    }
}

/// The members of a tuple, however it is nested.
pub fn members(ty: &Type) -> Vec<Type> {
    let (mut members, mut pending) = (Vec::new(), vec![ty]);
    while let Some(ty) = pending.pop() {
        match ty.expanded() {
            Type::Pair(first, second) => pending.extend([&**second, &**first]),
            _ => members.push(ty.clone()),
        }
    }
    members
}

/// A value for each of its domain's [`members`].
pub fn split(ty: &Type, value: &Value) -> Vec<Value> {
    let (mut members, mut pending) = (Vec::new(), vec![(ty, value)]);
    while let Some((ty, value)) = pending.pop() {
        match (ty.expanded(), value.as_pair()) {
            (Type::Pair(first, second), Some(parts)) => {
                pending.extend([(&**second, parts.1), (&**first, parts.0)])
            }
            _ => members.push(value.clone()),
        }
    }
    members
}

/// Undoes [`split`].
pub fn join(ty: &Type, members: &mut impl Iterator<Item = Value>) -> Value {
    match ty.expanded() {
        Type::Pair(first, second) => {
            deep(|| Value::pair(join(first, members), join(second, members)))
        }
        _ => members.next().unwrap_or(Value::UNIT),
    }
}
