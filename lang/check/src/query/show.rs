//! `show`, `latex` and `changes`.

use derivant_base::Name;
use derivant_core::{Key, QueryKind, Shown, Space};
use derivant_syntax::ast;

use crate::expr::BUILT_IN_FUNCTIONS;
use crate::infer::Body;
use crate::lookup::Lookup;
use crate::problem::{Complaint, Hint, NameProblem, SystemProblem};

const SPACES: [Space; 6] =
    [Space::Type, Space::System, Space::Value, Space::Monad, Space::Component, Space::Behaviour];

impl Body<'_, '_> {
    pub(super) fn shown(&mut self, what: &ast::Shown) -> Option<Shown> {
        match what {
            ast::Shown::Latest => Some(Shown::Latest),
            ast::Shown::Result(query) => Some(Shown::Result(Box::new(self.query(query)?))),
            ast::Shown::Definition { target, label: Some(label) } => {
                self.shown_rules(target, *label)
            }
            ast::Shown::Definition { target, label: None } => self.shown_definitions(target.name),
            // `monadic::query` has answered this.
            ast::Shown::Monad(_) => None,
        }
    }

    fn shown_definitions(&mut self, name: ast::Ident) -> Option<Shown> {
        let mut keys = Vec::new();
        for space in SPACES {
            match self.checker.find(space, name.name, name.span) {
                Lookup::Found(id) => keys.push(Key { space, id }),
                Lookup::Broken => return None,
                Lookup::Missing => {}
            }
        }
        let is_provided = |key: &Key| key.id.home == derivant_core::Home::Prelude;
        if !keys.iter().all(is_provided) {
            keys.retain(|key| !is_provided(key));
        }
        if keys.is_empty() {
            let unions = self.checker.scope.unions_with_tag(name.name);
            keys.extend(unions.map(|id| Key { space: Space::Type, id }));
            keys.retain(|key| self.checker.scope.program.get(*key).is_some());
        }
        if keys.is_empty() {
            self.report(self.nothing_to_show(name));
        }
        Some(Shown::Definitions(keys))
    }

    fn nothing_to_show(&self, ast::Ident { name, span }: ast::Ident) -> Complaint {
        if let Some((_, ty)) = BUILT_IN_FUNCTIONS.iter().find(|(known, _)| *known == name.as_str())
        {
            return NameProblem::BuiltInShown(name, ty).at(span);
        }
        let names = SPACES.map(|space| self.checker.names_in(space)).concat();
        NameProblem::NothingToShow(name).at(span).hint(Hint::meant(name, names))
    }

    fn shown_rules(&mut self, target: &ast::Target, label: ast::Ident) -> Option<Shown> {
        let id = self.target(target).id;
        let system = self.checker.scope.program.system(id)?;
        let mut labels: Vec<Name> = system.rules.iter().map(|rule| rule.label).collect();
        if labels.contains(&label.name) {
            return Some(Shown::Rules(id, label.name));
        }
        labels.dedup();
        let meant = Hint::meant(label.name, labels.clone());
        let hint = meant.or((1..=12).contains(&labels.len()).then_some(Hint::ItHas(labels)));
        let problem = NameProblem::UnknownRule(target.name.name, label.name);
        self.report(problem.at(label.span).hint(hint));
        None
    }

    pub(super) fn changes(&mut self, target: &ast::Target) -> Option<QueryKind> {
        let variant = self.target(target).id;
        let parent = self.checker.scope.program.system(variant)?.parent;
        if parent.is_none() {
            self.report(SystemProblem::NoParent("system", variant).at(target.span));
        }
        Some(QueryKind::Changes { parent: parent?, variant })
    }
}
