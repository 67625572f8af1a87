//! What a cell answers when it defines a monad, an evaluator, a component or a language: what was
//! learnt of it, since its text is right above.

use derivant_base::count;
use derivant_core::{
    About, Component, Definition, Evaluator, Id, Key, Language, Layer, MonadKind, Program,
    Signature, Space, Type,
};
use derivant_render::{Block, Document, Math, Text, text};

use super::definitions::{name, needs_note};
use crate::definitions::equation;
use crate::{Listed, definitions, header, type_of};

/// A language with more rules than this does not list them unasked.
const FEW_RULES: usize = 6;

pub fn announced(program: &Program, listed: Vec<Listed>) -> Document {
    let (mut document, mut typeset) = (Document::default(), Vec::new());
    for entry in listed {
        let Some((about, blocks)) = program.get(entry.key).and_then(|it| summary(program, it))
        else {
            typeset.push(entry);
            continue;
        };
        document.extend(definitions(program, &std::mem::take(&mut typeset)).blocks);
        let doc = about.doc.as_deref().filter(|_| entry.shows(about));
        document.extend(doc.map(|doc| Block::Markdown(doc.into())).into_iter().chain(blocks));
    }
    document.extend(definitions(program, &typeset).blocks);
    document
}

fn summary<'d>(program: &Program, definition: &'d Definition) -> Option<(&'d About, Vec<Block>)> {
    Some(match definition {
        Definition::Monad(monad) => match &monad.kind {
            MonadKind::Layer(layer) => (&monad.about, vec![of_layer(program, layer)]),
            _ => return None,
        },
        Definition::Evaluator(it) => (&it.about, of_evaluator(program, it)),
        Definition::Component(it) => (&it.about, vec![of_component(it)]),
        Definition::Language(it) if it.system.rules.len() > FEW_RULES => {
            (&it.about, of_language(program, it))
        }
        _ => return None,
    })
}

fn of_layer(program: &Program, layer: &Layer) -> Block {
    let parameters = layer.parameters.iter().chain([&layer.result]);
    let parameters = Math::list(parameters.map(|it| Math::variable(it.as_str())));
    let applied = Math::name(layer.id.name.as_str()).then(parameters.within("[", "]"));
    let own = layer.operations.iter().filter(|it| !["unit", "bind"].contains(&it.name.as_str()));
    let typed = own.map(|it| equation(Math::name(it.name.as_str()), ":", type_of(program, &it.ty)));
    let first = equation(applied, "=", type_of(program, &layer.representation));
    Block::Equations(std::iter::once(first).chain(typed).collect())
}

fn of_evaluator(program: &Program, evaluator: &Evaluator) -> Vec<Block> {
    let gives = Type::Computation(evaluator.signature.result().clone().into());
    let signature = Signature::big_step(evaluator.signature.inputs().clone(), gives);
    let line = header(program, evaluator.id, &signature);
    vec![Block::Equations(vec![line]), needs_note(program, evaluator.id)]
}

fn of_component(component: &Component) -> Block {
    let behaviours = component.behaviours.iter().map(|it| it.id);
    let needs: Vec<Id> = component.components.iter().copied().chain(behaviours).collect();
    let mut operations: Vec<_> =
        component.clauses.iter().flat_map(|it| &it.needs).map(|need| need.name.as_str()).collect();
    operations.sort_unstable();
    operations.dedup();
    let needs: Vec<Text> =
        needs.into_iter().map(name).chain(operations.into_iter().map(Text::code)).collect();
    let brings = count(component.own_productions as u64, "production");
    let needs = if needs.is_empty() { "nothing".into() } else { Text::join(needs, ", ") };
    Block::Note(text![name(component.id), format!(" brings {brings}, and needs "), needs, "."])
}

fn of_language(program: &Program, language: &Language) -> Vec<Block> {
    let grammar = Listed::whole(Key { space: Space::Type, id: language.terms });
    let rules = count(language.system.rules.len() as u64, "rule");
    let show = Text::code(format!("show {};", language.id.name));
    let note = text![name(language.id), format!(" has {rules}; "), show, " lists them."];
    let grammar = definitions(program, &[grammar]);
    grammar.blocks.into_iter().chain([Block::Note(note)]).collect()
}
