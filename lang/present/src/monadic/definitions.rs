//! Monads, evaluators and components are shown as they were written, with what they need.

use std::rc::Rc;

use derivant_base::{Name, count};
use derivant_core::{Clause, Definition, Id, Key, Need, Program, Space, Type};
use derivant_render::{Block, Math, Text, text};
use derivant_unfold::{Reach, evaluator};

use crate::{Answer, type_of};

/// The category that is shown before a language's rules.
pub(crate) fn grammar(key: Key, program: &Program) -> Option<Key> {
    let Definition::Language(language) = program.get(key)? else { return None };
    Some(Key { space: Space::Type, id: language.terms })
}

/// What an evaluator inherits and needs, which its own text does not say.
pub(crate) fn facts(id: Id, program: &Program) -> Vec<Block> {
    let Some(shown) = evaluator(program, id) else { return Vec::new() };
    let is_own =
        |clause: &Clause| shown.statements.iter().any(|it| it.span.contains(clause.about.span));
    let inherited = listing(shown.clauses.iter().filter(|clause| !is_own(clause)));
    let mut blocks = Vec::new();
    if let (Some(inherited), Some(parent)) = (inherited, shown.ancestors.first()) {
        blocks.extend([Block::Paragraph(text!["From ", name(*parent), " it keeps:"]), inherited]);
    }
    blocks.push(needs_note(program, id));
    blocks
}

pub(super) fn needs_note(program: &Program, evaluator: Id) -> Block {
    let needs = needs(program, evaluator);
    Block::Note(match needs.is_empty() {
        true => "It runs in any monad.".into(),
        false => text!["It runs in any monad that has ", listed(program, &needs), "."],
    })
}

pub fn changed_clauses(program: &Program, parent: Id, variant: Id) -> Answer {
    let clauses = |id| evaluator(program, id).map_or(&[][..], |found| &found.clauses);
    let only_in = |one, other| {
        let is_shared =
            |it: &&Rc<Clause>| clauses(other).iter().any(|to| to.about.span == it.about.span);
        clauses(one).iter().filter(|clause| !is_shared(clause)).collect::<Vec<_>>()
    };
    let (gone, new) = (only_in(parent, variant), only_in(variant, parent));
    let kept = count((clauses(variant).len() - new.len()) as u64, "clause");
    let summary = text![name(variant), format!(" keeps {kept} of "), name(parent), "."];
    let mut blocks = vec![Block::Paragraph(summary)];
    let columns = [(parent, &gone), (variant, &new)]
        .into_iter()
        .filter_map(|(id, clauses)| Some((name(id), vec![listing(clauses.iter().copied())?])));
    blocks.extend(Some(Vec::from_iter(columns)).filter(|it| !it.is_empty()).map(Block::Columns));
    let (before, mut added) = (needs(program, parent), needs(program, variant));
    added.retain(|need| before.iter().all(|known| known.name != need.name));
    if !added.is_empty() {
        blocks.push(Block::Note(text!["It also needs ", listed(program, &added), "."]));
    }
    let added = Vec::from_iter(added.iter().map(|need| need.name.as_str()));
    Answer::new("changes", blocks)
        .with("replaced", gone.len())
        .with("new", new.len())
        .with("needs", added)
}

pub fn stack(
    program: &Program,
    name: &str,
    ty: &Type,
    operations: &[(Name, Type, Name)],
) -> Answer {
    let computation = type_of(program, &Type::Computation(Type::Parameter("a".into()).into()));
    let rows = operations.iter().map(|(operation, ty, layer)| {
        let ty = text![type_of(program, ty)];
        vec![Text::code(operation.as_str()), ty, Text::code(layer.as_str())]
    });
    let meaning = computation.infix("=", type_of(program, ty));
    let blocks = vec![
        Block::Paragraph(text!["In ", Text::code(name), ", ", meaning, "."]),
        Block::Table(vec!["operation".into(), "type".into(), "from".into()], rows.collect()),
    ];
    let names = operations.iter().map(|(operation, ..)| operation.as_str());
    Answer::new("show", blocks).with("operations", Vec::from_iter(names))
}

pub(super) fn name(id: Id) -> Text {
    Text::code(id.name.as_str())
}

fn listing<'a>(clauses: impl Iterator<Item = &'a Rc<Clause>>) -> Option<Block> {
    let texts: Vec<&str> = clauses.map(|clause| &*clause.text).collect();
    (!texts.is_empty()).then(|| Block::Listing(texts.join("\n")))
}

/// The first use of each operation that an evaluator needs, by name.
fn needs(program: &Program, id: Id) -> Vec<&Need> {
    let mut needs: Vec<&Need> =
        Reach::of(program, Some(id), &[]).needs.into_iter().flatten().collect();
    needs.sort_by_key(|need| need.name);
    needs.dedup_by_key(|need| need.name);
    needs
}

fn listed(program: &Program, needs: &[&Need]) -> Text {
    let typed =
        |need: &&Need| text![Math::name(need.name.as_str()).infix(":", type_of(program, &need.ty))];
    Text::join(needs.iter().map(typed), ", ")
}
