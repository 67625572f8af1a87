use std::cell::OnceCell;
use std::rc::Rc;

use derivant_base::Name;
use imbl::OrdMap;

use crate::{
    About, Behaviour, Component, Ctor, Evaluator, Expr, Id, Key, Language, Monad, Pattern, Space,
    System, Type, Value, VarInfo,
};

/// Every definition that checks. Cloning is cheap, and a clone never changes.
#[derive(Clone, Debug, Default)]
pub struct Program {
    definitions: OrdMap<Key, Definition>,
}

#[derive(Clone, Debug)]
pub enum Definition {
    Domain(Rc<Domain>),
    Global(Rc<Global>),
    System(Rc<System>),
    Monad(Rc<Monad>),
    Evaluator(Rc<Evaluator>),
    Behaviour(Rc<Behaviour>),
    Component(Rc<Component>),
    Language(Rc<Language>),
}

#[derive(Clone, Debug)]
pub struct Domain {
    pub id: Id,
    pub about: About,
    pub parameters: Vec<Name>,
    /// The stems of the metavariables that range over it, for `a ::= …`.
    pub metavariables: Vec<Stem>,
    pub kind: DomainKind,
}

/// A metavariable as a grammar shows it.
#[derive(Clone, Copy, Debug)]
pub struct Stem {
    pub name: Name,
    pub tex: Option<Name>,
}

#[derive(Clone, Debug)]
pub enum DomainKind {
    Alias(Type),
    Union(Vec<Variant>),
    Category(Vec<Variant>),
    /// The members of `parent`, a category or another subset, that match one of `cases`.
    Subset {
        parent: Id,
        vars: Vec<VarInfo>,
        cases: Vec<Pattern>,
    },
}

#[derive(Clone, Debug)]
pub struct Variant {
    pub ctor: Ctor,
    pub about: About,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug)]
pub struct Field {
    pub ty: Type,
    /// The metavariable that stood for the hole, if one did.
    pub written: Option<Stem>,
}

#[derive(Clone, Debug)]
pub struct Global {
    pub id: Id,
    pub about: About,
    pub kind: GlobalKind,
    /// Polymorphic in every `Type::Parameter` that it holds.
    pub ty: Type,
    pub vars: Vec<VarInfo>,
    /// A lambda, for every kind but `Let`. It refers to itself as a global.
    pub body: Expr,
    /// The operations that it calls, if its type mentions `M`.
    pub needs: Vec<crate::Need>,
    /// Filled in by the evaluator. It cannot go stale: when anything that the body depends on
    /// changes, the session checks this definition again and so makes a new one.
    pub value: OnceCell<Value>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GlobalKind {
    Let,
    LetRec,
    Fun,
    PartialFun,
}

impl Program {
    pub fn get(&self, key: Key) -> Option<&Definition> {
        self.definitions.get(&key)
    }

    pub fn insert(&mut self, key: Key, definition: Definition) {
        self.definitions.insert(key, definition);
    }

    pub fn remove(&mut self, key: Key) {
        self.definitions.remove(&key);
    }

    pub fn iter(&self) -> impl Iterator<Item = (Key, &Definition)> {
        self.definitions.iter().map(|(key, definition)| (*key, definition))
    }

    pub fn domains(&self) -> impl Iterator<Item = &Rc<Domain>> {
        self.definitions.values().filter_map(|definition| match definition {
            Definition::Domain(domain) => Some(domain),
            _ => None,
        })
    }

    pub fn domain(&self, id: Id) -> Option<&Rc<Domain>> {
        match self.get(Key { space: Space::Type, id })? {
            Definition::Domain(domain) => Some(domain),
            _ => None,
        }
    }

    pub fn global(&self, id: Id) -> Option<&Rc<Global>> {
        match self.get(Key { space: Space::Value, id })? {
            Definition::Global(global) => Some(global),
            _ => None,
        }
    }

    pub fn system(&self, id: Id) -> Option<&Rc<System>> {
        match self.get(Key { space: Space::System, id })? {
            Definition::System(system) => Some(system),
            Definition::Language(language) => Some(&language.system),
            _ => None,
        }
    }

    pub fn is_small_step(&self, system: Id) -> bool {
        self.system(system).is_some_and(|system| system.is_small_step())
    }
}

impl Domain {
    /// The constructors of a union or category; none for an alias or a subset.
    pub fn variants(&self) -> &[Variant] {
        match &self.kind {
            DomainKind::Union(variants) | DomainKind::Category(variants) => variants,
            DomainKind::Alias(_) | DomainKind::Subset { .. } => &[],
        }
    }
}
