//! Words what a search found. A pass is evidence, and is never called a proof.

use std::rc::Rc;

use derivant_base::{Halt, Limits, Name};
use derivant_core::{Id, System, Value};
use derivant_eval::Machine;
use derivant_present::{self as present, Answer, Presenter, count};
use derivant_render::{Block, Document, Text, Tone, text};

use crate::generate::Term;
use crate::search::Tally;
use crate::trial::Trial;

/// How a property is spoken of.
pub struct Wording {
    /// "`step` is deterministic"
    pub claim: Text,
    /// "`step` is not deterministic"
    pub denial: Text,
    /// What a case that counts does: "had a result".
    pub met: &'static str,
    /// Whether cases are expected not to count, so that a pass always says how many did.
    pub has_premises: bool,
    pub remark: Option<Text>,
}

fn answer(outcome: &str, tally: &Tally, blocks: Vec<Block>) -> Answer {
    let answer = Answer::new("check", Document::from(blocks)).with("outcome", outcome);
    answer.with("cases", tally.tried).with("met", tally.met).with("unfinished", tally.unfinished)
}

/// What to do about a case that does not finish.
pub fn advice(case: &Term, halt: Halt, limits: &Limits) -> Text {
    let advice = text!["Look for a rule that can be applied for ever."];
    match halt.remedy(limits) {
        // The work may grow with the number, far past any limit that could be set.
        _ if case.has_large_integer() => text![
            advice,
            " If the rules are only too slow for so large a number, compare them with ",
            Text::code("check forall"),
            " and a premise that keeps it small."
        ],
        Some(remedy) => text![advice, " If the rules are only slow, write ", Text::code(remedy)],
        None => advice,
    }
}

/// With `advice`, the case refutes nothing: it did not finish.
pub fn failed(
    wording: &Wording,
    tally: &Tally,
    trial: &mut dyn Trial,
    case: &[Value],
    advice: Option<Text>,
    machine: &mut Machine,
) -> Answer {
    let program = machine.program().clone();
    let mut presenter = Presenter::new(&program);
    let is_unfinished = advice.is_some();
    let (headline, title, link) = if is_unfinished {
        let claim = wording.claim.clone();
        let headline = text!["it could not be shown that ", claim, ", since one did not finish"];
        (headline, "Unfinished case: ", "the case is")
    } else {
        (wording.denial.clone(), "Counterexample: ", "a counterexample is")
    };
    let mut message = headline.to_string();
    let mut blocks = vec![Tone::Fails.banner(headline)];
    let described = trial.describe(case, &mut Presenter::in_full(&program));
    if !described.is_empty() {
        message = format!("{message}: {link} {described}");
        blocks.push(Block::Paragraph(text![Text::strong(title), described]));
    }
    blocks.extend(trial.evidence(machine, case, &mut presenter));
    blocks.extend(advice.map(Block::Note));
    blocks.extend(presenter.legend());
    blocks.extend(wording.remark.clone().map(Block::Note));
    let named = trial
        .named(case)
        .into_iter()
        .map(|(name, value)| (name, present::printed(&program, &value).into()));
    let answer = answer("fails", tally, blocks)
        .with("counterexample", named.collect::<serde_json::Map<_, _>>())
        .failing(message);
    if is_unfinished { answer.with("reason", "limit") } else { answer }
}

/// What is worth knowing about the cases that were left out, if any ran out of fuel.
pub fn out_of_fuel(
    tally: &Tally,
    trial: &dyn Trial,
    machine: &Machine,
    cases_per_tank: u64,
) -> Option<Block> {
    let case = tally.smallest_unfinished.as_ref()?.values();
    let example = trial.describe(&case, &mut Presenter::in_full(machine.program()));
    let mut words = text![count(tally.unfinished, "case"), " ran out of fuel and did not count"];
    if !example.is_empty() {
        words = text![words, if tally.unfinished == 1 { ": " } else { ", such as " }, example];
    }
    words = text![words, "."];
    // A few loops among random programs are to be expected.
    if tally.unfinished > tally.met / 10 {
        let fuel = machine.limits().fuel;
        let setting = format!("set fuel {};", fuel.saturating_mul(10 * cases_per_tank).max(1_000));
        words = text![
            words,
            " Each had ",
            count(fuel, "goal"),
            "; for more, write ",
            Text::code(setting)
        ];
    }
    Some(Block::Note(words))
}

/// The answer when no case failed. That is a pass only if some case was a test.
pub fn unrefuted(
    wording: &Wording,
    tally: &Tally,
    notes: Vec<Block>,
    systems: &[Rc<System>],
    machine: &Machine,
) -> Answer {
    let Wording { claim, met, remark, .. } = wording;
    let tried = count(tally.tried, "case");
    let which = if tally.met == tally.tried && !wording.has_premises {
        String::new()
    } else {
        format!(" that {met}")
    };
    let banner = match tally.met {
        0 => Tone::Fails
            .banner(text![claim.clone(), format!(" was not tested: of {tried}, none {met}")]),
        _ => Tone::Holds.banner(text![
            claim.clone(),
            format!(": no counterexample in {}{which}", count(tally.met, "case"))
        ]),
    };
    let seed = machine.limits().seed;
    let method =
        format!("Tried {tried}: small ones in order, then larger ones at random from seed {seed}.");
    let mut blocks = vec![banner];
    blocks.extend((tally.met > 0).then(|| Block::Note(method.into())));
    blocks.extend(remark.clone().map(Block::Note));
    blocks.extend(notes);
    let unfired: Vec<_> =
        systems.iter().map(|system| (system.id, unfired(system, machine))).collect();
    blocks.extend(coverage(&unfired));
    let labels = unfired.iter().flat_map(|(_, labels)| labels).map(|label| label.as_str());
    let answer = answer(if tally.met > 0 { "holds" } else { "fails" }, tally, blocks);
    let answer = answer.with("unfired", labels.collect::<Vec<_>>());
    if tally.met > 0 {
        answer
    } else {
        answer.failing(format!("{claim} was not tested: no case {met}"))
    }
}

fn unfired(system: &System, machine: &Machine) -> Vec<Name> {
    let rules = system.rules.iter().enumerate();
    rules
        .filter(|(index, _)| !machine.has_fired(system.id, *index))
        .map(|(_, rule)| rule.label)
        .collect()
}

fn coverage(unfired: &[(Id, Vec<Name>)]) -> Option<Block> {
    let name = |system: &Id| Text::code(system.to_string());
    let gaps = unfired.iter().filter(|(_, labels)| !labels.is_empty()).map(|(system, labels)| {
        text![
            Text::join(labels.iter().map(|label| Text::label(label.as_str())), ", "),
            " in ",
            name(system)
        ]
    });
    let gaps = Text::join(gaps, "; ");
    if !gaps.is_empty() {
        return Some(Block::Paragraph(text!["Rules that never fired: ", gaps, "."]));
    }
    let systems = Text::join(unfired.iter().map(|(system, _)| name(system)), ", ");
    (!systems.is_empty()).then(|| Block::Note(text!["Every rule of ", systems, " fired."]))
}
