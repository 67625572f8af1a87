//! The types in whose values a binder's name can be free.

use derivant_core::{Binder, Ctor, Id, Program, Type, Variant};
use rustc_hash::FxHashSet;

/// Whether a value of the type can hold an occurrence that the binder, of this category, could bind.
pub(super) fn may_hold(program: &Program, ty: &Type, category: Id, binder: &Binder) -> bool {
    let (mut pending, mut seen) = (vec![ty.clone()], FxHashSet::default());
    while let Some(ty) = pending.pop() {
        pending.extend(ty.expanded().parts().cloned());
        let Type::Named(id, _) = *ty.expanded() else { continue };
        let Some(domain) = program.domain(id).filter(|_| seen.insert(id)) else { continue };
        let mut cases = program.cases_of(id);
        cases.extend(domain.variants().iter().map(|variant| (variant.ctor, Vec::new())));
        for (ctor, bounds) in cases {
            let is_bound = ctor.occurrences().iter().any(|it| binder.sorts.contains(&it.sort));
            if is_bound && holds(program, &Type::named(category), ctor.owner) {
                return true;
            }
            let variant = program.variant(ctor).filter(|it| !is_closure(program, it));
            for (hole, field) in variant.iter().flat_map(|it| it.fields.iter().enumerate()) {
                let bound = bounds.get(hole).copied().flatten();
                pending.push(bound.map_or_else(|| field.ty.clone(), Type::named));
            }
        }
    }
    false
}

/// The production for the variables that the binder, of this category, binds.
pub(super) fn variable(program: &Program, category: Id, binder: &Binder) -> Option<Ctor> {
    let variants = program.domains().flat_map(|domain| domain.variants());
    variants.map(|variant| variant.ctor).find(|ctor| {
        ctor.is_variable()
            && ctor.sort_at(0).is_some_and(|sort| binder.sorts.contains(&sort))
            && holds(program, &Type::named(category), ctor.owner)
    })
}

fn holds(program: &Program, ty: &Type, domain: Id) -> bool {
    program.reaches(ty, |ty| matches!(ty, Type::Named(id, _) if *id == domain))
}

/// Whether it has a term and an environment, in which the term's names have their own meanings.
pub(super) fn is_closure(program: &Program, variant: &Variant) -> bool {
    let owner = variant.ctor.owner;
    let has_variables = |id| program.ctors(id).any(|ctor| ctor.is_variable());
    let is_environment = |ty: &Type| match ty.expanded() {
        Type::Function(key, _) => *key.expanded() == Type::Symbol,
        _ if program.owner(ty).is_some_and(|id| id == owner || has_variables(id)) => false,
        _ => !has_variables(owner) && holds(program, ty, owner),
    };
    let members = || variant.fields.iter().flat_map(|field| field.ty.members());
    members().any(is_environment) && members().any(|ty| program.category(ty).is_some())
}
