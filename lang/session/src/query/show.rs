//! `show` and `latex`, and the same documents for inspection.

use derivant_base::Name;
use derivant_core::{Id, Key, Program, Shown, Space, System};
use derivant_present::{self as present, Answer, Listed};
use derivant_render::{Block, Page, Text, latex, text};

use super::{Answered, Context, Interpreter};
use crate::monadic;

impl Interpreter {
    pub(super) fn show(&mut self, what: &Shown, as_latex: bool, cx: &mut Context) -> Answered {
        let program = cx.program();
        let mut answer = match what {
            Shown::Definitions(keys) => definitions(keys, !as_latex, program),
            Shown::Rules(system, label) => {
                let mut document = present::rules(program, *system, *label);
                document.extend(rule_actions(program, *system, *label).filter(|_| !as_latex));
                Answer::new("show", document).with("rules", vec![label.as_str()])
            }
            Shown::Result(query) => self.answer(query, cx)?,
            Shown::Latest => match &self.latest {
                Some(document) => Answer::new("show", document.clone()),
                None => return Err(cx.error("no-answer", "there is no earlier answer to show")),
            },
        };
        answer.kind = if as_latex { "latex" } else { "show" };
        if as_latex {
            let source = latex(&answer.document, Page::default());
            answer.document = vec![Block::Listing(source.clone())].into();
            answer = answer.with("source", source);
        }
        Ok(answer)
    }
}

/// The definitions typeset; for a system, also what is known of how its rules behave.
pub(crate) fn definitions(keys: &[Key], with_facts: bool, program: &Program) -> Answer {
    let keys_shown =
        keys.iter().flat_map(|key| monadic::grammar(*key, program).into_iter().chain([*key]));
    let entries: Vec<_> = keys_shown.map(Listed::whole).collect();
    let mut answer = Answer::new("show", present::definitions(program, &entries));
    for key in keys.iter().filter(|key| with_facts && key.space == Space::System) {
        answer.document.extend(monadic::facts(key.id, program));
    }
    let systems = keys.iter().filter(|key| key.space == Space::System);
    for system in systems.filter_map(|key| program.system(key.id)) {
        let is_deterministic = derivant_analyse::is_deterministic(program, system.id);
        let actions = actions(program, system);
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

fn actions(program: &Program, system: &System) -> Vec<String> {
    derivant_analyse::action_types(program, system).iter().map(ToString::to_string).collect()
}

/// The action types of the rules that have this label.
pub(crate) fn rule_actions(
    program: &Program,
    system: Id,
    label: Name,
) -> impl Iterator<Item = Block> {
    let described = program.system(system).into_iter().flat_map(move |system| {
        system
            .rules
            .iter()
            .zip(actions(program, system))
            .filter(move |(rule, _)| rule.label == label)
    });
    described
        .map(move |(_, action)| Block::Note(text![Text::label(label.as_str()), " ", action, "."]))
}
