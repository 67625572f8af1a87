use derivant_base::Name;
use derivant_check::BUILT_IN_FUNCTIONS;
use derivant_core::{Definition, Form, Home, Id, Item, Key, Space};
use derivant_present::{inspected, rules};
use derivant_render::Document;
use derivant_syntax::{Class, word_at};

use super::{systems, visible};
use crate::query::show;
use crate::world::World;

/// Everything that the word at the cursor names: definitions, rules, tags and metavariables.
pub(crate) fn inspect(world: &World, text: &str, cursor: usize) -> Option<Document> {
    let token = word_at(text, text.floor_char_boundary(cursor))?;
    let word = text.get(token.range)?;
    let name = Name::new(match token.class {
        Class::Label => word.trim_matches(['[', ']', ':', ' ']),
        Class::Terminal => word.trim_matches(['\'', '’', '‘', ' ']),
        _ => word,
    });
    let program = &world.scope.program;
    let mut keys: Vec<_> = visible(program)
        .filter(|(key, definition)| key.id.name == name || has_constructor(definition, name))
        .map(|(key, _)| key)
        .collect();
    if keys.iter().any(|key| key.id.home == Home::User) {
        keys.retain(|key| key.id.home == Home::User);
    }
    let mut document = show::definitions(&keys, true, program).document;
    for system in
        systems(program).filter(|system| system.rules.iter().any(|rule| rule.label == name))
    {
        document.extend(rules(program, system.id, name, &show::actions(program, system)));
    }
    let built_in = BUILT_IN_FUNCTIONS.iter().find(|(own, _)| *own == word && keys.is_empty());
    let built_in = built_in.map(|(_, ty)| format!("{name} : {ty}"));
    let metavariable = world.ledger.conventions().declaration_of(name).map(String::from);
    let spaces = [Space::Type, Space::System, Space::Value, Space::Monad, Space::Component];
    let causes = spaces.map(|space| world.why_broken(Key { space, id: Id::user(name) }));
    let causes = causes.into_iter().flatten().map(|cause| &**cause);
    document.extend(inspected(name, built_in.into_iter().chain(metavariable), causes));
    (!document.is_empty()).then_some(document)
}

/// Whether it is a union with this tag, or a category with this terminal.
fn has_constructor(definition: &Definition, word: Name) -> bool {
    let Definition::Domain(domain) = definition else { return false };
    domain.variants().iter().any(|variant| match &variant.ctor.form {
        Form::Tag { name, .. } => *name == word,
        Form::Production(production) => production.items.contains(&Item::Terminal(word)),
    })
}
