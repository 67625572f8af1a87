//! Checks a student's work step by step. It says where and why a step is wrong, and never what
//! would be right.

mod fault;
mod goal;
mod hint;
mod judge;
mod problem;
mod prove;
mod reduce;
mod renamed;
mod written;

use derivant_base::Halt;
use derivant_core::{Goal, Premise, Target};
use derivant_eval::{Bindings, Found, Machine, Solution, Wanted};
use derivant_present::Answer;
use derivant_render::{Block, Text, Tone};

pub use goal::Attempt;
pub use problem::problem;
pub use prove::prove;
pub use reduce::reduce;
pub use written::target;

/// What a student has shown, by hand.
#[derive(Clone, Debug, PartialEq)]
pub struct Proved {
    pub goal: Goal,
    pub target: Target,
    /// Whether it was a reduction sequence, which `target` ends.
    pub is_reduction: bool,
    /// The steps of that sequence.
    steps: Vec<Target>,
}

pub struct Marked {
    pub answer: Answer,
    pub proved: Option<Proved>,
}

/// The fuel for looking ahead on a student's behalf. Work done by hand is small.
const LOOKAHEAD_FUEL: u64 = 200_000;
/// How many ways to meet a premise are followed.
const MOST_WAYS: usize = 200;

fn passed(kind: &'static str, summary: Text, blocks: Vec<Block>) -> Answer {
    let mut answer = Answer::new(kind, vec![Tone::Holds.banner_saying("right", summary)]);
    answer.document.extend(blocks);
    answer.with("outcome", "holds")
}

/// A wrong or unfinished answer fails its cell, so that a grader sees it.
fn failed(kind: &'static str, reason: &'static str, summary: Text, blocks: Vec<Block>) -> Answer {
    let (tone, word) =
        if reason == "open" { (Tone::Unfinished, "unfinished") } else { (Tone::Fails, "wrong") };
    let message = summary.to_string();
    let mut answer = Answer::new(kind, vec![tone.banner_saying(word, summary)]);
    answer.document.extend(blocks);
    answer.with("outcome", "fails").with("reason", reason).failing(message)
}

/// The ways to meet some of a rule's premises, from what it has bound so far.
fn solve(
    machine: &mut Machine,
    premises: &[Premise],
    bindings: &Bindings,
) -> Result<Found<Solution>, Halt> {
    let prepared = machine.prepare(premises);
    let wanted = Wanted { at_most: MOST_WAYS, derivations: true };
    looking_ahead(machine, |machine| machine.solve(&prepared, bindings, wanted))
}

/// Runs a search with little fuel. Running out of it leaves the search incomplete.
fn looking_ahead<T>(
    machine: &mut Machine,
    search: impl FnOnce(&mut Machine) -> Found<T>,
) -> Result<Found<T>, Halt> {
    let fuel = machine.limits().fuel;
    machine.set_fuel(fuel.min(LOOKAHEAD_FUEL));
    let found = search(machine);
    machine.set_fuel(fuel);
    derivant_base::watch::poll()?;
    Ok(found)
}

fn is_transition(premise: &&Premise) -> bool {
    premise.transition().is_some()
}
