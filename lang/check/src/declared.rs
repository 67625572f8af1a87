//! Which names a statement defines.

use derivant_base::{Name, Span};
use derivant_core::Space;
use derivant_syntax::ast::{self, DefinitionKind, StatementKind};

use crate::{monadic, pattern};

#[derive(Clone, Debug)]
pub struct Declared {
    pub space: Space,
    pub name: Name,
    pub span: Span,
    /// Whether it adds, with `...`, to what is already there.
    pub is_extension: bool,
    /// The tags of a union.
    pub tags: Vec<Name>,
}

impl Declared {
    pub(crate) fn new(space: Space, name: ast::Ident) -> Declared {
        Declared { space, name: name.name, span: name.span, is_extension: false, tags: Vec::new() }
    }
}

/// The definitions that a statement makes: none for a query, several for `let (a, b) = …`.
pub fn declared(statement: &ast::Statement) -> Vec<Declared> {
    let one =
        |space, name, is_extension| vec![Declared { is_extension, ..Declared::new(space, name) }];
    match &statement.kind {
        StatementKind::Import { .. } | StatementKind::Metavar(_) | StatementKind::Query(_) => {
            Vec::new()
        }
        StatementKind::Domain(domain) => {
            let tags = match &domain.body {
                ast::DomainBody::Alias(_) => Vec::new(),
                ast::DomainBody::Union(variants) => variants.iter().map(|v| v.tag.name).collect(),
            };
            vec![Declared { tags, ..Declared::new(Space::Type, domain.name) }]
        }
        StatementKind::Syntax(syntax) => one(Space::Type, syntax.name, syntax.is_extension),
        StatementKind::Let(binding) => {
            let names = pattern::certain_names(&binding.pattern);
            names.into_iter().map(|name| Declared::new(Space::Value, name)).collect()
        }
        StatementKind::LetRec(binding) => one(Space::Value, binding.name, false),
        StatementKind::Fun(function) => one(Space::Value, function.name, false),
        StatementKind::System(system) => {
            one(Space::System, system.name, system.is_extension && system.parent.is_none())
        }
        StatementKind::Broken(broken) => declared_by_broken(broken),
        _ => monadic::declared(statement),
    }
}

fn declared_by_broken(broken: &ast::Broken) -> Vec<Declared> {
    let space = match broken.kind {
        None | Some(DefinitionKind::Metavar) => return Vec::new(),
        Some(DefinitionKind::Domain | DefinitionKind::Syntax) => Space::Type,
        Some(DefinitionKind::Value) => Space::Value,
        Some(DefinitionKind::System | DefinitionKind::Evaluator | DefinitionKind::Language) => {
            Space::System
        }
        Some(DefinitionKind::Monad) => Space::Monad,
        Some(DefinitionKind::Behaviour) => Space::Behaviour,
        Some(DefinitionKind::Component) => Space::Component,
    };
    let declare = |name: &ast::Ident| Declared {
        is_extension: broken.is_extension,
        tags: broken.tags.iter().map(|tag| tag.name).collect(),
        ..Declared::new(space, *name)
    };
    broken.names.iter().map(declare).collect()
}
