//! The answers of `expect`.

use derivant_base::Limits;
use derivant_core::{Expr, Goal, Id, Outcome, Premise, Query};
use derivant_render::{Block, Text, Tone, text};

use crate::{Answer, Finding, Presenter, found, printed};

const LONGEST_VALUE_QUOTED: usize = 200;

pub enum Expectation<'a> {
    True(&'a Expr),
    Derivable(Id, &'a Premise),
    Blocked(&'a Goal),
    Diverges(&'a Goal),
}

/// If it does not hold, `result` has what there is instead, where that is worth showing.
pub fn expected(
    query: &Query,
    expectation: Expectation,
    result: Result<(), Option<Finding>>,
    limits: &Limits,
) -> Answer {
    let mut presenter = Presenter::in_full(&query.program);
    let claim = match expectation {
        Expectation::True(condition) => text![presenter.expression(condition, &query.vars, &[])],
        Expectation::Derivable(home, it) => text![presenter.premise(home, it, &query.vars, &[])],
        Expectation::Blocked(goal) => text![presenter.goal(goal), " is blocked"],
        Expectation::Diverges(goal) => text![presenter.goal(goal), " diverges"],
    };
    let Err(instead) = result else { return Answer::headed("expect", Tone::Holds, claim) };
    let message = format!("expected {claim}");
    let answer = Answer::headed("expect", Tone::Fails, text!["expected ", claim]);
    let Some(finding) = instead else { return answer.failing(message) };
    let Answer { fields, document, .. } = found(&query.program, &finding, limits);
    let (answer, mut blocks) = (answer.with("found", fields), document.blocks);
    // The claim is known to have no derivation. That the search for what there is instead reached
    // a limit is not why it fails, and raising the limit would not help.
    let is_refuted =
        matches!(expectation, Expectation::Derivable(..)) && !matches!(finding, Finding::Halted(_));
    let but = match finding.outcome() {
        Some(Outcome::Unfinished(_)) if is_refuted => {
            let answer = answer.then([Block::Paragraph("The rules do not derive it.".into())]);
            return answer.failing(message + ", but the rules do not derive it");
        }
        Some(Outcome::Unfinished(_)) => {
            let answer = answer.then(blocks).with("reason", "limit");
            return answer.failing(message + ", but it is unfinished");
        }
        Some(Outcome::Complete(target)) => {
            // A green banner would read as success under a claim that fails.
            if let Some(Block::Banner(banner)) = blocks.first() {
                blocks[0] = Block::Paragraph(text!["The result is ", banner.text.clone(), "."]);
            }
            let value = printed(&query.program, &target.value);
            (value.len() <= LONGEST_VALUE_QUOTED).then(|| format!(", but found {value}"))
        }
        Some(Outcome::Diverges) => Some(", but it diverges".into()),
        Some(_) if matches!(finding, Finding::Trace(_)) => Some(", but it is stuck".into()),
        Some(Outcome::Blocked) => Some(", but it is blocked".into()),
        None => None,
    };
    answer.then(blocks).failing(message + &but.unwrap_or_default())
}

/// `derived` is the system itself or one that it uses, if its rules were not written out.
pub fn expected_written(system: Id, derived: Option<Id>) -> Answer {
    let name = |id: Id| Text::code(id.to_string());
    let rules = text!["the rules of ", name(system)];
    let why = match derived {
        None => return Answer::headed("expect", Tone::Holds, text![rules, " are written out."]),
        Some(id) if id == system => text![rules, " are derived."],
        Some(id) => text![name(system), " uses ", name(id), ", whose rules are derived."],
    };
    let [start, end] = ["system", "end"].map(Text::code);
    let help = Block::Note(text!["Write each rule yourself, between ", start, " and ", end, "."]);
    Answer::headed("expect", Tone::Fails, why.clone()).then([help]).failing(why.to_string())
}
