//! The definitions that check, with the indexes that the checker keeps beside them.

use std::rc::Rc;

use derivant_base::Name;
use derivant_core::{Definition, DomainKind, Home, Id, Key, MonadKind, Program, Space};
use imbl::{OrdMap, OrdSet};

use crate::expr::{BUILT_IN_FUNCTIONS, tag_names};
use crate::infer::BUILT_IN_TYPES;

/// What a statement is checked against. Cloning is cheap.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    pub program: Program,
    /// The unions that have each tag. A broken union stays, so that its tags can give the cause.
    unions_by_tag: OrdMap<Name, OrdSet<Id>>,
    tags_by_union: OrdMap<Id, Rc<[Name]>>,
    categories: OrdSet<Id>,
    /// What was made for a definition, and goes when it goes.
    companions: OrdMap<Key, Rc<[Key]>>,
    broken: OrdMap<Key, Rc<str>>,
}

impl Scope {
    /// Forgets a definition, broken or not.
    pub fn remove(&mut self, key: Key) {
        self.withdraw(key);
        self.broken.remove(&key);
        if key.space == Space::Type {
            self.set_tags(key.id, Vec::new());
        }
    }

    /// Takes a definition out, so that using its name is an error that gives `cause`.
    pub fn mark_broken(&mut self, key: Key, cause: Rc<str>) {
        self.withdraw(key);
        self.broken.insert(key, cause);
    }

    /// Whether a user's definition with this key takes the name of something that is provided, or
    /// of a tag or a monad's operation.
    pub fn is_hidden_by(&self, key: Key) -> bool {
        let name = key.id.name;
        let has_operation = |(_, definition): (Key, &Definition)| {
            matches!(definition, Definition::Monad(monad) if matches!(&monad.kind,
                MonadKind::Layer(layer) if layer.operations.iter().any(|it| it.name == name)))
        };
        self.program.get(Key { id: Id::prelude(name), ..key }).is_some()
            || match key.space {
                Space::Type => BUILT_IN_TYPES.contains(&name.as_str()),
                Space::Value => {
                    BUILT_IN_FUNCTIONS.iter().any(|(known, _)| *known == name.as_str())
                        || self.unions_by_tag.contains_key(&name)
                        || self.program.iter().any(has_operation)
                }
                _ => false,
            }
    }

    fn withdraw(&mut self, key: Key) {
        self.program.remove(key);
        if key.space == Space::Type {
            self.categories.remove(&key.id);
        }
        for companion in self.companions.remove(&key).unwrap_or_default().iter() {
            self.program.remove(*companion);
        }
    }

    pub(crate) fn insert(&mut self, key: Key, definition: Definition) {
        if let Definition::Domain(domain) = &definition
            && !matches!(key.id.home, Home::Within(_))
        {
            if matches!(domain.kind, DomainKind::Category(_)) {
                self.categories.insert(key.id);
            }
            self.set_tags(key.id, tag_names(domain));
        }
        self.broken.remove(&key);
        self.program.insert(key, definition);
    }

    pub(crate) fn set_companions(&mut self, key: Key, companions: &[Key]) {
        if !companions.is_empty() {
            self.companions.insert(key, companions.into());
        }
    }

    pub(crate) fn set_tags(&mut self, union: Id, tags: Vec<Name>) {
        for tag in self.tags_by_union.remove(&union).unwrap_or_default().iter() {
            let others = self.unions_by_tag.remove(tag).unwrap_or_default().without(&union);
            if !others.is_empty() {
                self.unions_by_tag.insert(*tag, others);
            }
        }
        for tag in &tags {
            self.unions_by_tag.entry(*tag).or_default().insert(union);
        }
        if !tags.is_empty() {
            self.tags_by_union.insert(union, tags.into());
        }
    }

    pub(crate) fn cause_of_break(&self, key: Key) -> Option<&Rc<str>> {
        self.broken.get(&key)
    }

    pub(crate) fn unions_with_tag(&self, tag: Name) -> impl Iterator<Item = Id> {
        self.unions_by_tag.get(&tag).into_iter().flatten().copied()
    }

    pub(crate) fn tags(&self) -> impl Iterator<Item = Name> {
        self.unions_by_tag.keys().copied()
    }

    pub(crate) fn categories(&self) -> impl Iterator<Item = Id> {
        self.categories.iter().copied()
    }
}
