//! Checks a student's work step by step. It says where and why a step is wrong, and never what
//! would be right.

mod goal;
mod hint;
mod judge;
mod mistake;
mod problem;
mod prove;
mod reduce;
mod renamed;
mod written;

use derivant_base::Halt;
use derivant_core::{Goal, Premise, Target};
use derivant_eval::{Bindings, Found, Machine, Solution, Wanted};

pub use goal::{Attempt, MOST_APPLICATIONS, OpenRule, Refusal, State, Tip};
pub use hint::Hint;
pub use mistake::{Mistake, Misuse, transitions};
pub use problem::{LARGEST_PROBLEM, problem};
pub use prove::{MarkedProof, prove};
pub use reduce::{MarkedStep, Reduction, ReductionEnd, Slip, reduce};
pub use written::{WrittenNode, target};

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

impl Proved {
    fn derivation(goal: &Goal, target: &Target) -> Proved {
        Proved {
            goal: goal.clone(),
            target: target.clone(),
            is_reduction: false,
            steps: Vec::new(),
        }
    }
}

/// How one step of a student's work stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grade {
    Right,
    Open,
    Wrong,
}

/// The fuel for looking ahead on a student's behalf. Work done by hand is small.
const LOOKAHEAD_FUEL: u64 = 200_000;
/// How many ways to meet a premise are followed.
const MOST_WAYS: usize = 200;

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
