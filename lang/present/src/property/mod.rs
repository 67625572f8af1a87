//! The answer of `check`. A pass is evidence, and is never called a proof.

mod evidence;
mod phrases;

use derivant_base::{Halt, Limits, Name, count};
use derivant_core::{Id, Program, Property, Query};
use derivant_property::{CASES_PER_TANK, Counterexample, Tally, TestCase, TestResult, Unrefuted};
use derivant_render::{Block, Math, Text, Tone, text};

use self::phrases::Phrases;
use crate::{Answer, Presenter, printed};

pub fn checked(query: &Query, property: &Property, found: &TestResult, limits: &Limits) -> Answer {
    let (phrases, tally) = (Phrases::of(&query.program, property, found), found.tally);
    let answer = match &found.conclusion {
        Err(counterexample) => failed(query, &phrases, counterexample),
        Ok(Unrefuted { left_out, fuel, unfired }) => {
            let notes = if matches!(property, Property::Laws(..)) && found.law.is_none() {
                // An example of a law is a row of long functions, and tells nothing.
                let words = format!("{} {LEFT_OUT}.", count(tally.unfinished, "case"));
                Vec::from_iter((tally.unfinished > 0).then(|| Block::Note(words.into())))
            } else {
                left_out.iter().map(|it| out_of_fuel(&query.program, it, *fuel)).collect()
            };
            let labels = unfired.iter().flat_map(|(_, labels)| labels).map(|it| it.as_str());
            let answer =
                unrefuted(&phrases, tally, limits.seed).then(phrases.remark.map(Block::Note));
            answer.then(notes).then(coverage(unfired)).with("unfired", Vec::from_iter(labels))
        }
    };
    let answer = answer.with("cases", tally.tried).with("met", tally.met);
    answer.with("unfinished", tally.unfinished).with_some("law", phrases.law)
}

const LEFT_OUT: &str = "ran out of fuel and did not count";

fn failed(query: &Query, phrases: &Phrases, found: &Counterexample) -> Answer {
    let Counterexample { case, halt, has_large_integer, evidence } = found;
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
    let mut presenter = Presenter::new(&query.program);
    blocks.extend(evidence.iter().flat_map(|it| presenter.evidence(it, &query.vars)));
    blocks.extend(halt.map(|(halt, limits)| advice(halt, &limits, *has_large_integer)));
    let named: Vec<_> = match case {
        TestCase::Goal(goal) => {
            let antecedent = goal.inputs.antecedent.iter().map(|value| ("antecedent", value));
            antecedent.chain([("input", goal.configuration())]).collect()
        }
        TestCase::Variables(all) => {
            all.iter().map(|(name, value)| (name.as_str(), value)).collect()
        }
    };
    let named = named.into_iter().map(|(name, value)| (name, printed(&query.program, value)));
    presenter
        .answer("check", Tone::Fails, headline, blocks)
        .then(phrases.remark.clone().map(Block::Note))
        .with("counterexample", serde_json::Value::from_iter(named))
        .with_some("reason", halt.map(|_| "limit"))
        .failing(message)
}

/// The case within a sentence.
fn describe(program: &Program, case: &TestCase) -> Text {
    let mut presenter = Presenter::in_full(program);
    match case {
        TestCase::Goal(goal) => presenter.goal(goal).into(),
        TestCase::Variables(all) => {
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

fn out_of_fuel(program: &Program, (tally, smallest): &(Tally, TestCase), fuel: u64) -> Block {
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

fn unrefuted(phrases: &Phrases, tally: Tally, seed: u64) -> Answer {
    let Phrases { claim, met, has_premises, .. } = phrases;
    let tried = count(tally.tried, "case");
    if tally.met == 0 {
        let summary = text![claim.clone(), format!(" was not tested: of {tried}, none {met}")];
        let message = format!("{claim} was not tested: no case {met}");
        return Answer::headed("check", Tone::Fails, summary).failing(message);
    }
    let is_all = tally.met == tally.tried && !has_premises;
    let which = if is_all { String::new() } else { format!(" that {met}") };
    let summary = format!(": no counterexample in {}{which}", count(tally.met, "case"));
    let method =
        format!("Tried {tried}: small ones in order, then larger ones at random from seed {seed}.");
    Answer::headed("check", Tone::Holds, text![claim.clone(), summary])
        .then([Block::Note(method.into())])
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
