//! Finds what a name means among the definitions.

use std::rc::Rc;

use derivant_base::{Name, Span};
use derivant_core::{Dependency, Domain, Home, Id, Key, Space};

use crate::checker::Checker;
use crate::problem::{Complaint, Hint, NameProblem};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Lookup {
    Found(Id),
    /// Its definition failed. Whatever needs saying has been said.
    Broken,
    Missing,
}

impl Checker<'_> {
    /// Looks among the user's definitions, and then in the prelude.
    pub fn find(&mut self, space: Space, name: Name, span: Span) -> Lookup {
        let shadowed = self.shadowed.iter().find(|(known, _)| *known == name);
        let own = shadowed.filter(|_| space == Space::Value).map_or(Id::user(name), |(_, id)| *id);
        match self.find_key(Key { space, id: own }, span) {
            Lookup::Missing => self.find_key(Key { space, id: Id::prelude(name) }, span),
            found => found,
        }
    }

    pub fn find_key(&mut self, key: Key, span: Span) -> Lookup {
        self.depend(Dependency::Definition(key));
        if let Some(declaration) = self.declaration(key) {
            if !declaration.is_unreadable() {
                return Lookup::Found(key.id);
            }
            self.spoil();
            return Lookup::Broken;
        }
        if let Some(cause) = self.scope.cause_of_break(key).cloned() {
            self.report(NameProblem::Broken(key.id, cause).at(span));
            return Lookup::Broken;
        }
        match self.scope.program.get(key) {
            Some(_) => Lookup::Found(key.id),
            None => Lookup::Missing,
        }
    }

    /// As [`find`](Self::find), and a missing name is an error.
    pub fn resolve(&mut self, space: Space, name: Name, span: Span) -> Option<Id> {
        match self.find(space, name, span) {
            Lookup::Found(id) => return Some(id),
            Lookup::Broken => {}
            Lookup::Missing => self.report(self.unknown(space, name, span, &[])),
        }
        None
    }

    /// The error for a name that is not defined. `others` are further names that it may have meant.
    pub fn unknown(&self, space: Space, name: Name, span: Span, others: &[Name]) -> Complaint {
        let names = self.names_in(space);
        let meant = Hint::meant(name, names.iter().chain(others).copied());
        let spaces = [Space::Type, Space::System, Space::Value, Space::Monad, Space::Component];
        let other =
            spaces.into_iter().find(|it| meant.is_none() && self.names_in(*it).contains(&name));
        NameProblem::Unknown(space, name, other).at(span).hint(meant.unwrap_or(match space {
            _ if other.is_some() => Hint::NeededHere(space),
            Space::System if (1..=8).contains(&names.len()) => Hint::OnlySystems(names),
            _ => Hint::DefineIt,
        }))
    }

    /// Every name in a space. This reads the whole session, so it is for messages only.
    pub fn names_in(&self, space: Space) -> Vec<Name> {
        // A cell with hundreds of unknown names is better answered quickly than helpfully.
        const MOST_SEARCHES: u32 = 500;
        if self.searches.replace(self.searches.get().saturating_add(1)) > MOST_SEARCHES {
            return Vec::new();
        }
        let keys = self.scope.program.iter().map(|(key, _)| key);
        let keys = keys.chain(self.group.iter().map(|declaration| declaration.key));
        let is_visible = |key: &Key| matches!(key.id.home, Home::User | Home::Prelude);
        let mut names: Vec<Name> = keys
            .filter(|key| key.space == space && is_visible(key))
            .map(|key| key.id.name)
            .collect();
        names.sort();
        names.dedup();
        names
    }

    /// A domain that a type names, checked now if need be.
    pub fn domain(&mut self, id: Id) -> Option<Rc<Domain>> {
        self.depend(Dependency::Definition(Key { space: Space::Type, id }));
        self.glance_at(id)
    }

    /// As [`domain`](Self::domain), for one that may turn out not to matter.
    pub fn glance_at(&mut self, id: Id) -> Option<Rc<Domain>> {
        self.complete(Key { space: Space::Type, id });
        self.scope.program.domain(id).cloned()
    }
}
