use std::fmt;

use derivant_base::Name;

/// Keeps apart definitions that have the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Home {
    Prelude,
    /// The user's current definition of the name.
    User,
    /// A `let` that a later one shadows, while something still refers to it.
    Shadowed(u32),
    /// Made by the checker for the named definition: a monad's operation, a language's terms.
    Within(Name),
}

/// Names a definition within one [`Space`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Id {
    pub name: Name,
    pub home: Home,
}

impl Id {
    pub fn user(name: impl Into<Name>) -> Id {
        Id { name: name.into(), home: Home::User }
    }

    pub fn prelude(name: impl Into<Name>) -> Id {
        Id { name: name.into(), home: Home::Prelude }
    }
}

impl fmt::Display for Id {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name.fmt(f)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Space {
    /// Domains, syntactic categories and subsets.
    Type,
    /// Systems, evaluators and languages: what may follow `in`.
    System,
    /// `let`, `letrec` and `fun`.
    Value,
    Monad,
    Component,
    Behaviour,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Key {
    pub space: Space,
    pub id: Id,
}

/// Something that checking a definition looked up, whether or not it was found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Dependency {
    Definition(Key),
    /// A value that only a reading which was tried out refers to, and so is not itself used.
    Tried(Key),
    /// Which unions have this tag.
    Tag(Name),
    /// Every category, as when braces or backticks have no expected type.
    AllSyntax,
}

impl Dependency {
    pub fn definition(self) -> Option<Key> {
        match self {
            Dependency::Definition(key) => Some(key),
            Dependency::Tried(_) | Dependency::Tag(_) | Dependency::AllSyntax => None,
        }
    }
}
