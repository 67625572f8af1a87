//! `problem`: a goal drawn from a seed, whose solution has a given size.

use std::collections::BTreeSet;

use derivant_base::{Halt, deep, watch};
use derivant_core::{Goal, Inputs, Outcome, System, Value, View};
use derivant_eval::Machine;
use derivant_property::Generator;

/// Nobody does more by hand.
pub const LARGEST_PROBLEM: u64 = 100;
const MOST_TRIES: usize = 30_000;
/// Of so many goals of the right size, the one that uses the most rules is set.
const CANDIDATES: usize = 8;
/// Fuel for each unit of size, which leaves room for the rules that are tried and given up.
const FUEL_PER_STEP: u64 = 200;

/// `None` if no goal of this size turned up. The size counts the
/// nodes of a big-step derivation, or the steps of a small-step run.
pub fn problem(
    system: &System,
    seed: &Value,
    size: usize,
    machine: &mut Machine,
) -> Result<Option<Goal>, Halt> {
    let program = machine.program().clone();
    let mut dice = scramble(FNV_START, &derivant_notation::text(&program, seed)?);
    let mut generator = Generator::new(&program, dice);
    let mut draw = |ty, size| Some(with_digits(&generator.random(ty, size)?, &mut dice));
    machine.set_fuel(FUEL_PER_STEP.saturating_mul(size as u64));
    let mut found = Vec::new();
    for attempt in 0..MOST_TRIES {
        watch::poll()?;
        let types = system.signature.inputs();
        let drawn = Inputs {
            antecedent: types.antecedent.as_ref().map(|ty| draw(ty, 1 + attempt % 3)),
            configuration: draw(&types.configuration, 1 + attempt % (2 * size + 2)),
        };
        let Ok(inputs) = drawn.try_map(|input| input.clone().ok_or(())) else { continue };
        let goal = Goal { system: system.id, inputs };
        let variety = match system.is_small_step() {
            true => run_variety(&goal, size, machine),
            false => derivation_variety(&goal, size, machine),
        };
        found.extend(variety.map(|variety| (variety, goal)));
        if found.len() == CANDIDATES {
            break;
        }
    }
    let best = found.into_iter().max_by_key(|(variety, _)| *variety);
    Ok(best.map(|(_, goal)| goal))
}

const FNV_START: u64 = 0xcbf2_9ce4_8422_2325;

/// FNV-1a, which is the same on every machine.
fn scramble(start: u64, text: &str) -> u64 {
    text.bytes().fold(start, |hash, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3))
}

/// Puts a digit for each integer: the generator favours zeros and extremes, which make poor sums.
fn with_digits(value: &Value, dice: &mut u64) -> Value {
    let mut part = |part| deep(|| with_digits(part, dice));
    match value.view() {
        View::Int(_) | View::Big(_) => {
            *dice = scramble(*dice, "next");
            Value::int((*dice >> 32).cast_signed() % 10)
        }
        View::Pair(first, second) => Value::pair(part(first), part(second)),
        View::Construct(ctor, fields) => {
            Value::construct(ctor, fields.iter().map(part).collect::<Vec<_>>())
        }
        View::List(items) => Value::list(items.map(part).collect::<Vec<_>>()),
        View::Function(map) if map.closure().is_none() => {
            Value::map(map.entries().map(|(key, value)| (key.clone(), part(value))))
        }
        _ => value.clone(),
    }
}

/// How many different rules the goal's derivation uses, if it has this many nodes.
fn derivation_variety(goal: &Goal, size: usize, machine: &mut Machine) -> Option<usize> {
    // Only what trying the rules in order finds is wanted, so no search is asked for.
    let evaluation = machine.evaluate(goal, &|_| true);
    let Outcome::Complete(_) = evaluation.outcome else { return None };
    let labels = evaluation.derivation.labels().filter(|labels| labels.len() == size)?;
    Some(labels.into_iter().collect::<BTreeSet<_>>().len())
}

/// The same for a run that ends well after this many steps.
fn run_variety(start: &Goal, size: usize, machine: &mut Machine) -> Option<usize> {
    let (mut goal, mut run) = (start.clone(), Vec::new());
    let mut is_terminal = false;
    while !is_terminal && run.len() <= size {
        let Some(next) = machine.first_successor(&goal).ok()? else { break };
        is_terminal = next.is_terminal;
        let input = next.value.clone();
        run.push((goal.clone(), next));
        goal.inputs.configuration = input;
    }
    if run.len() != size
        || !(is_terminal || machine.is_final(goal.system, goal.configuration()).ok()?)
    {
        return None;
    }
    let trees =
        run.iter().filter_map(|(goal, target)| machine.derivation_of(goal, target).ok()??.labels());
    Some(trees.flatten().collect::<BTreeSet<_>>().len())
}
