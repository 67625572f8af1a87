//! The answers of `show`, `latex`, `compare` and `import`, and what inspection adds to them.

use derivant_base::Name;
use derivant_core::{Key, Program, Space, System};
use derivant_render::{Block, Document, Text, text};
use serde_json::Value as Json;

use crate::monadic::definitions::{facts, grammar};
use crate::{Answer, Listed, definitions};

const MOST_IMPORTS_NAMED: usize = 40;

/// What is known of how a system's rules behave.
pub struct Analysed<'p> {
    pub system: &'p System,
    pub is_deterministic: bool,
    /// What each rule can do.
    pub actions: Vec<String>,
}

pub fn shown(program: &Program, keys: &[Key], systems: Vec<Analysed>, with_facts: bool) -> Answer {
    let keys_shown = keys.iter().flat_map(|key| grammar(*key, program).into_iter().chain([*key]));
    let entries: Vec<_> = keys_shown.map(Listed::whole).collect();
    let mut answer = Answer::new("show", definitions(program, &entries));
    for key in keys.iter().filter(|key| with_facts && key.space == Space::System) {
        answer.document.extend(facts(key.id, program));
    }
    for Analysed { system, is_deterministic, actions } in systems {
        let labels: Vec<_> = system.rules.iter().map(|rule| rule.label.as_str()).collect();
        if with_facts {
            let verdict = if is_deterministic { " is" } else { " is not known to be" };
            let name = Text::code(system.id.name.as_str());
            answer.document.push(Block::Note(text![name, verdict, " deterministic."]));
            let rows =
                labels.iter().zip(&actions).map(|(l, a)| vec![Text::label(*l), a.as_str().into()]);
            let table = Block::Table(Vec::new(), rows.collect());
            answer.document.push(Block::Fold("What each rule can do".into(), vec![table]));
        }
        answer = answer.with("rules", labels).with("actions", actions);
        answer = answer.with("deterministic", is_deterministic);
    }
    answer
}

/// The answer with its source in place of its document.
pub fn as_latex(answer: Answer, source: String) -> Answer {
    let document = vec![Block::Listing(source.clone())].into();
    Answer { kind: "latex", document, ..answer }.with("source", source)
}

/// Each answer has its variant's caption.
pub fn compared(answers: Vec<(&str, Answer)>) -> Answer {
    let (mut columns, mut records) = (Vec::new(), Vec::new());
    for (caption, answer) in answers {
        let answer = answer.with("variant", caption);
        columns.push((Text::code(caption), answer.document.blocks));
        records.push(answer.fields);
    }
    let values = records.iter().map(|fields| fields.get("value").cloned().unwrap_or(Json::Null));
    let answer = Answer::new("compare", vec![Block::Columns(columns)]);
    answer.with("values", values.collect::<Json>()).with("results", records)
}

pub fn imported(names: &[Name]) -> Document {
    let ending = if names.len() > MOST_IMPORTS_NAMED { " …" } else { "." };
    let codes = names.iter().take(MOST_IMPORTS_NAMED).map(|name| Text::code(name.as_str()));
    let note = Block::Note(text!["Imported ", Text::join(codes, ", "), ending]);
    Vec::from_iter((!names.is_empty()).then_some(note)).into()
}

/// The declarations of a name that are no definitions, and why any of its definitions is broken.
pub fn inspected<'a>(
    name: Name,
    declarations: impl Iterator<Item = String>,
    causes: impl Iterator<Item = &'a str>,
) -> impl Iterator<Item = Block> {
    let broken = move |cause| text![Text::code(name.as_str()), " no longer checks: ", cause];
    declarations.map(Block::Listing).chain(causes.map(broken).map(Block::Paragraph))
}
