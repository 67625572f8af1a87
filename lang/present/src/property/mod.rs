//! The answer of `check`. A pass is evidence, and is never called a proof.

mod evidence;
mod phrases;

use derivant_base::{Halt, Limits, Name};
use derivant_core::{Id, Program, Property, Query};
use derivant_property::{CASES_PER_TANK, Case, Counterexample, Findings, Tally, Unrefuted};
use derivant_render::{Block, Math, Text, Tone, text};

use self::phrases::Phrases;
use crate::{Answer, Presenter, count, printed};

pub fn checked(query: &Query, property: &Property, found: &Findings, limits: &Limits) -> Answer {
    let (phrases, tally) = (Phrases::of(&query.program, property, found), found.tally);
    let answer = match &found.conclusion {
        Err(counterexample) => failed(query, &phrases, tally, counterexample, limits),
        Ok(passed) => {
            let left_out = passed.left_out.iter();
            let notes = if matches!(property, Property::Laws(..)) && found.law.is_none() {
                // An example of a law is a row of long functions, and tells nothing.
                let words = format!("{} {LEFT_OUT}.", count(tally.unfinished, "case"));
                Vec::from_iter((tally.unfinished > 0).then(|| Block::Note(words.into())))
            } else {
                left_out.map(|it| out_of_fuel(&query.program, it, passed.fuel)).collect()
            };
            unrefuted(&phrases, tally, passed, notes, limits.seed)
        }
    };
    answer.with_some("law", phrases.law)
}

const LEFT_OUT: &str = "ran out of fuel and did not count";

fn with_tally(answer: Answer, tally: Tally) -> Answer {
    answer.with("cases", tally.tried).with("met", tally.met).with("unfinished", tally.unfinished)
}

fn failed(
    query: &Query,
    phrases: &Phrases,
    tally: Tally,
    Counterexample { case, halt, has_large_integer, evidence }: &Counterexample,
    limits: &Limits,
) -> Answer {
    let (headline, title, link) = if halt.is_some() {
        let claim = phrases.claim.clone();
        let headline = text!["it could not be shown that ", claim, ", since one did not finish"];
        (headline, "Unfinished case: ", "the case is")
    } else {
        (phrases.denial.clone(), "Counterexample: ", "a counterexample is")
    };
    let (mut message, mut blocks) = (headline.to_string(), Vec::new());
    let described = describe(&query.program, case);
    if !described.is_empty() {
        message = format!("{message}: {link} {described}");
        blocks.push(Block::Paragraph(text![Text::strong(title), described]));
    }
    let (mut presenter, is_law) = (Presenter::new(&query.program), phrases.law.is_some());
    blocks.extend(evidence.iter().flat_map(|it| presenter.evidence(it, is_law, query, limits)));
    blocks.extend(halt.map(|(halt, limits)| advice(halt, &limits, *has_large_integer)));
    let mut answer = presenter.answer("check", Tone::Fails, headline, blocks);
    answer.document.extend(phrases.remark.clone().map(Block::Note));
    let named: Vec<_> = match case {
        Case::Goal(goal) => {
            let antecedent = goal.inputs.antecedent.iter().map(|value| ("antecedent", value));
            antecedent.chain([("input", goal.configuration())]).collect()
        }
        Case::Variables(all) => all.iter().map(|(name, value)| (name.as_str(), value)).collect(),
    };
    let named = named.into_iter().map(|(name, value)| (name, printed(&query.program, value)));
    with_tally(answer, tally)
        .with("counterexample", serde_json::Value::from_iter(named))
        .with_some("reason", halt.map(|_| "limit"))
        .failing(message)
}

/// The case within a sentence.
fn describe(program: &Program, case: &Case) -> Text {
    let mut presenter = Presenter::in_full(program);
    match case {
        Case::Goal(goal) => presenter.goal(goal).into(),
        Case::Variables(all) => {
            let equations = all.iter().map(|(name, value)| {
                Math::variable(name.as_str()).infix("=", presenter.value(value)).into()
            });
            Text::join(equations, ", ")
        }
    }
}

/// What to do about a case that does not finish.
fn advice(halt: Halt, limits: &Limits, has_large_integer: bool) -> Block {
    let advice = text!["Look for a rule that can be applied for ever."];
    Block::Note(match halt.remedy(limits) {
        // The work may grow with the number, far past any limit that could be set.
        _ if has_large_integer => text![
            advice,
            " If the rules are only too slow for so large a number, compare them with ",
            Text::code("check forall"),
            " and a premise that keeps it small."
        ],
        Some(remedy) => text![advice, " If the rules are only slow, write ", Text::code(remedy)],
        None => advice,
    })
}

fn out_of_fuel(program: &Program, (tally, smallest): &(Tally, Case), fuel: u64) -> Block {
    let example = describe(program, smallest);
    let mut words = text![count(tally.unfinished, "case"), format!(" {LEFT_OUT}")];
    if !example.is_empty() {
        words = text![words, if tally.unfinished == 1 { ": " } else { ", such as " }, example];
    }
    words = text![words, "."];
    // A few loops among random programs are to be expected.
    if tally.unfinished > tally.met / 10 {
        let more = fuel.saturating_mul(10 * CASES_PER_TANK).max(1_000);
        let setting = Text::code(format!("set fuel {more};"));
        words = text![words, " Each had ", count(fuel, "goal"), "; for more, write ", setting];
    }
    Block::Note(words)
}

fn unrefuted(
    Phrases { claim, met, has_premises, remark, .. }: &Phrases,
    tally: Tally,
    Unrefuted { unfired, .. }: &Unrefuted,
    notes: Vec<Block>,
    seed: u64,
) -> Answer {
    let tried = count(tally.tried, "case");
    let mut answer = if tally.met == 0 {
        let summary = text![claim.clone(), format!(" was not tested: of {tried}, none {met}")];
        Answer::headed("check", Tone::Fails, summary)
            .failing(format!("{claim} was not tested: no case {met}"))
    } else {
        let is_all = tally.met == tally.tried && !has_premises;
        let which = if is_all { String::new() } else { format!(" that {met}") };
        let summary = format!(": no counterexample in {}{which}", count(tally.met, "case"));
        let method = format!(
            "Tried {tried}: small ones in order, then larger ones at random from seed {seed}."
        );
        Answer::headed("check", Tone::Holds, text![claim.clone(), summary])
            .then([Block::Note(method.into())])
    };
    answer = answer.then(remark.clone().map(Block::Note)).then(notes).then(coverage(unfired));
    let labels = unfired.iter().flat_map(|(_, labels)| labels).map(|label| label.as_str());
    with_tally(answer, tally).with("unfired", labels.collect::<Vec<_>>())
}

fn coverage(unfired: &[(Id, Vec<Name>)]) -> Option<Block> {
    let name = |system: &Id| Text::code(system.to_string());
    let gaps = unfired.iter().filter(|(_, labels)| !labels.is_empty()).map(|(system, labels)| {
        let labels = labels.iter().map(|label| Text::label(label.as_str()));
        text![Text::join(labels, ", "), " in ", name(system)]
    });
    let gaps = Text::join(gaps, "; ");
    if !gaps.is_empty() {
        return Some(Block::Paragraph(text!["Rules that never fired: ", gaps, "."]));
    }
    let systems = Text::join(unfired.iter().map(|(system, _)| name(system)), ", ");
    (!systems.is_empty()).then(|| Block::Note(text!["Every rule of ", systems, " fired."]))
}
