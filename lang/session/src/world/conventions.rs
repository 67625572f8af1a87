use std::hash::{Hash, Hasher};
use std::rc::Rc;

use derivant_base::Name;
use derivant_check::Metavars;
use derivant_syntax::ast::{Statement, StatementKind};
use derivant_syntax::possible_names;
use imbl::OrdMap;

use crate::source::Source;

/// The `metavar` declarations in force at some point. Cloning is cheap.
#[derive(Clone, Default)]
pub(crate) struct Conventions {
    pub metavars: Metavars,
    declarations: OrdMap<Name, Declaration>,
    declared: u64,
}

#[derive(Clone)]
struct Declaration {
    statement: Rc<Statement>,
    source: Rc<Source>,
    order: u64,
}

impl Conventions {
    /// Does nothing unless the statement is a `metavar`.
    pub fn declare(&mut self, statement: &Rc<Statement>, source: &Rc<Source>) {
        let StatementKind::Metavar(metavar) = &statement.kind else { return };
        self.metavars.declare(statement);
        self.declared += 1;
        let (statement, source) = (Rc::clone(statement), Rc::clone(source));
        let declaration = Declaration { statement, source, order: self.declared };
        for stem in &metavar.stems {
            self.declarations.insert(stem.name.name, declaration.clone());
        }
    }

    /// Declares everything that `other` has in force, after what is here.
    pub fn adopt(&mut self, other: &Conventions) {
        let mut declarations: Vec<_> = other.declarations.values().collect();
        declarations.sort_by_key(|declaration| declaration.order);
        declarations.dedup_by_key(|declaration| declaration.order);
        for declaration in declarations {
            self.declare(&declaration.statement, &declaration.source);
        }
    }

    /// Drops the stems of `earlier` that `wider` covers: a `metavar e'` would win over its `e`.
    pub fn withdraw_narrower(&mut self, earlier: &Conventions, wider: &Conventions) {
        for stem in earlier.metavars.stems().filter(|stem| wider.metavars.get(*stem).is_some()) {
            if self.metavars.get(stem) == earlier.metavars.get(stem) {
                self.metavars.remove(stem);
                self.declarations.remove(&stem);
            }
        }
    }

    /// The text of the declaration that covers this name.
    pub fn declaration_of(&self, name: Name) -> Option<&str> {
        let declaration = self.declarations.get(&self.metavars.get(name)?.stem)?;
        Some(&*declaration.statement.text)
    }

    /// Hashes every declaration that could bear on `text`.
    pub fn hash_for(&self, text: &str, state: &mut impl Hasher) {
        let names = possible_names(text).collect::<Vec<_>>().join(" ");
        for (stem, declaration) in &self.declarations {
            if names.contains(stem.as_str()) {
                declaration.statement.text.hash(state);
            }
        }
    }
}
