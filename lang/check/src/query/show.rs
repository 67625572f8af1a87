//! `show`, `latex` and `changes`.

use derivant_base::{Diagnostic, Name, Span, closest};
use derivant_core::{Key, QueryKind, Shown, Space};
use derivant_syntax::ast;

use crate::expr::BUILT_IN_FUNCTIONS;
use crate::infer::Body;
use crate::lookup::Lookup;
use crate::wording::quoted_list;

const SPACES: [Space; 6] =
    [Space::Type, Space::System, Space::Value, Space::Monad, Space::Component, Space::Behaviour];

impl Body<'_, '_> {
    pub(super) fn shown(&mut self, what: &ast::Shown, span: Span) -> Option<Shown> {
        match what {
            ast::Shown::Latest => Some(Shown::Latest),
            ast::Shown::Result(query) => Some(Shown::Result(Box::new(self.query(query, span)?))),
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
            let error = self.nothing_to_show(name);
            self.report(error);
        }
        Some(Shown::Definitions(keys))
    }

    fn nothing_to_show(&mut self, ast::Ident { name, span }: ast::Ident) -> Diagnostic {
        if let Some((_, ty)) = BUILT_IN_FUNCTIONS.iter().find(|(known, _)| *known == name.as_str())
        {
            let message = format!("`{name}` is built in, so it has no definition to show");
            return Diagnostic::error("unknown-name", span, message)
                .label(format!("its type is `{ty}`"));
        }
        let error =
            Diagnostic::error("unknown-name", span, format!("nothing named `{name}` is defined"));
        let names: Vec<Name> =
            SPACES.iter().flat_map(|space| self.checker.names_in(*space)).collect();
        let meant = closest(name.as_str(), names.iter().map(|name| name.as_str()));
        meant.into_iter().fold(error, |error, meant| error.help(format!("did you mean `{meant}`?")))
    }

    fn shown_rules(&mut self, target: &ast::Target, label: ast::Ident) -> Option<Shown> {
        let id = self.target(target).id;
        let system = self.checker.scope.program.system(id)?;
        let mut labels: Vec<Name> = system.rules.iter().map(|rule| rule.label).collect();
        if labels.contains(&label.name) {
            return Some(Shown::Rules(id, label.name));
        }
        labels.dedup();
        let message = format!("`{}` has no rule labelled `{}`", target.name.name, label.name);
        let error = Diagnostic::error("unknown-rule", label.span, message);
        self.report(
            match closest(label.name.as_str(), labels.iter().map(|label| label.as_str())) {
                Some(meant) => error.help(format!("did you mean `{meant}`?")),
                None if (1..=12).contains(&labels.len()) => {
                    error.help(format!("it has {}", quoted_list(&labels, "and")))
                }
                None => error,
            },
        );
        None
    }

    pub(super) fn changes(&mut self, target: &ast::Target) -> Option<QueryKind> {
        let variant = self.target(target).id;
        let parent = self.checker.scope.program.system(variant)?.parent;
        if parent.is_none() {
            let message =
                format!("`{variant}` extends no system, so there is nothing to compare it with");
            let help =
                format!("a variant is made by `system {variant}2 extends {variant} = … end`");
            self.report(Diagnostic::error("no-parent", target.span, message).help(help));
        }
        Some(QueryKind::Changes { parent: parent?, variant })
    }
}
