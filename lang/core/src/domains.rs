//! What a program's domains say of a type: which constructors build its values, and of what.

use crate::{Ctor, DomainKind, Field, Head, Id, Program, Type, Variant};

impl Program {
    /// The union or category whose constructors build the type's values.
    pub fn owner(&self, ty: &Type) -> Option<Id> {
        Some(self.root_of(ty.domain()?))
    }

    pub fn subset(&self, ty: &Type) -> Option<Id> {
        ty.domain().filter(|id| self.is_subset(*id))
    }

    /// The owner, if the type's values are terms of an object language.
    pub fn category(&self, ty: &Type) -> Option<Id> {
        let owner = self.owner(ty)?;
        matches!(self.domain(owner)?.kind, DomainKind::Category(_)).then_some(owner)
    }

    /// The type without aliases, and with categories for subsets.
    pub fn widened(&self, ty: &Type) -> Type {
        match ty.expanded() {
            Type::Named(id, arguments) if arguments.is_empty() => Type::named(self.root_of(*id)),
            other => other.map_parts(|part| self.widened(part)),
        }
    }

    pub fn variants(&self, domain: Id) -> &[Variant] {
        self.domain(domain).map_or(&[], |domain| domain.variants())
    }

    pub fn variant(&self, ctor: Ctor) -> Option<&Variant> {
        self.variants(ctor.owner).get(ctor.index as usize).filter(|variant| variant.ctor == ctor)
    }

    pub fn ctors(&self, domain: Id) -> impl Iterator<Item = Ctor> + Clone {
        self.variants(domain).iter().map(|variant| variant.ctor)
    }

    /// As they are declared.
    pub fn fields(&self, ctor: Ctor) -> &[Field] {
        self.variant(ctor).map_or(&[], |variant| &variant.fields)
    }

    /// The types of the fields of all a domain's constructors, as they are declared.
    pub fn held_types(&self, domain: Id) -> impl Iterator<Item = &Type> {
        self.variants(domain).iter().flat_map(|variant| &variant.fields).map(|field| &field.ty)
    }

    /// The types of a constructor's fields in a value of type `whole`, as far as that tells them.
    pub fn field_types(&self, ctor: Ctor, whole: &Type) -> Vec<Type> {
        let (Some(domain), Some(variant)) = (self.domain(ctor.owner), self.variant(ctor)) else {
            return vec![Type::ANY; ctor.arity()];
        };
        let mut arguments = match whole.expanded() {
            Type::Named(id, arguments) if *id == ctor.owner => arguments.to_vec(),
            _ => Vec::new(),
        };
        arguments.resize(domain.parameters.len(), Type::ANY);
        variant.fields.iter().map(|it| it.ty.substitute(&domain.parameters, &arguments)).collect()
    }

    /// The same for the parts under any head.
    pub fn part_types(&self, head: Head, whole: &Type) -> Vec<Type> {
        match (head, whole.expanded()) {
            (Head::Ctor(ctor), _) => self.field_types(ctor, whole),
            (Head::Pair, Type::Pair(a, b)) => vec![Type::clone(a), Type::clone(b)],
            (Head::Cons, Type::List(element)) => vec![Type::clone(element), whole.clone()],
            _ => vec![Type::ANY; 2],
        }
    }
}
