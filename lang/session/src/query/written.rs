//! `expect written rules in S`: a question that asks for rules is not answered by deriving them.

use derivant_core::{Definition, Id, Key, Space};
use derivant_present::Answer;
use derivant_render::{Block, Text, Tone, text};

use super::Context;

pub(super) fn expect(system: Id, cx: &Context) -> Answer {
    let own = Key { space: Space::System, id: system };
    let is_derived = |key: &Key| match cx.program().get(*key) {
        Some(Definition::System(system)) => system.is_derived(),
        Some(Definition::Evaluator(_) | Definition::Language(_)) => true,
        _ => false,
    };
    let name = |id: Id| Text::code(id.to_string());
    let why = match [own].into_iter().chain(cx.world.needed_by(own)).find(is_derived) {
        None => {
            let banner =
                Tone::Holds.banner(text!["the rules of ", name(system), " are written out."]);
            return Answer::new("expect", vec![banner]).with("outcome", "holds");
        }
        Some(key) if key == own => text!["the rules of ", name(system), " are derived."],
        Some(key) => text![name(system), " uses ", name(key.id), ", whose rules are derived."],
    };
    let help = text![
        "Write each rule yourself, between ",
        Text::code("system"),
        " and ",
        Text::code("end"),
        "."
    ];
    let message = why.to_string();
    let answer = Answer::new("expect", vec![Tone::Fails.banner(why), Block::Note(help)]);
    answer.with("outcome", "fails").failing(message)
}
