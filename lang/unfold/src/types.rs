//! The little that unfolding asks of types. Its input has been checked, so nothing here fails.

use derivant_base::deep;
use derivant_core::Type;

/// Rebuilds a type, outermost parts first, with whatever `change` gives in place of a part.
pub fn map_type(ty: &Type, change: &mut dyn FnMut(&Type) -> Option<Type>) -> Type {
    change(ty).unwrap_or_else(|| ty.map_parts(|part| deep(|| map_type(part, change))))
}

/// A type and all its parts.
pub fn all_parts(ty: &Type) -> impl Iterator<Item = &Type> {
    let mut pending = vec![ty];
    std::iter::from_fn(move || {
        let part = pending.pop()?;
        pending.extend(part.parts());
        Some(part)
    })
}

pub(crate) fn without_aliases(ty: &Type) -> Type {
    map_type(ty, &mut |part| match part {
        Type::Alias(_, _, meaning) | Type::Marked(_, meaning) => Some(without_aliases(meaning)),
        _ => None,
    })
}

pub fn are_same(a: &Type, b: &Type) -> bool {
    without_aliases(a) == without_aliases(b)
}

pub(crate) fn mentions_computation(ty: &Type) -> bool {
    ty.any(&|part| matches!(part, Type::Computation(_)))
}

/// Whether nothing in it is left to be guessed.
pub(crate) fn is_definite(ty: &Type) -> bool {
    !ty.any(&|part| matches!(part, Type::Unknown(_) | Type::Parameter(_) | Type::Error))
}
