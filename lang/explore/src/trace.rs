//! `trace`: follows first successors.

use derivant_base::Halt;
use derivant_core::{Derivation, Goal, Target};
use derivant_eval::Machine;
use rustc_hash::FxHashMap;

use crate::path::{Path, Run};
use crate::space::Walker;

const STEPS_AT_EACH_END: usize = 20;
/// So many configurations are all remembered. After that only ever rarer ones are, which still
/// finds every loop but keeps a long run small.
const REMEMBERED: u64 = 10_000;

pub struct Trace {
    pub run: Run,
    pub ending: TraceEnd,
    /// How far the rules get with the last configuration, if that is stuck.
    pub dead_end: Option<Derivation>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum TraceEnd {
    Final,
    Stuck,
    /// The last configuration was also reached after this many steps.
    Repeats(u64),
    Halted(Halt),
}

pub fn trace(start: &Goal, machine: &mut Machine) -> Trace {
    let mut walker = Walker::new(start, machine);
    let mut path = Path::new(start.configuration(), STEPS_AT_EACH_END);
    let ending = follow(&mut path, &mut walker).unwrap_or_else(TraceEnd::Halted);
    let run = path.explain(true, &mut walker);
    let stuck = (ending == TraceEnd::Stuck).then(|| start.at(run.end.clone()));
    Trace { run, ending, dead_end: stuck.map(|goal| machine.why_stuck(&goal)) }
}

/// Finds the derivations of a run whose steps are known.
pub fn explain_run(start: &Goal, steps: Vec<Target>, machine: &mut Machine) -> Run {
    let mut path = Path::new(start.configuration(), STEPS_AT_EACH_END);
    steps.into_iter().for_each(|step| path.push(step));
    path.explain(true, &mut Walker::new(start, machine))
}

fn follow(path: &mut Path, walker: &mut Walker) -> Result<TraceEnd, Halt> {
    let mut seen = FxHashMap::default();
    while !path.end.is_terminal {
        let configuration = walker.identity.key(path.end.value.clone());
        if let Some(earlier) = seen.get(&configuration) {
            return Ok(TraceEnd::Repeats(*earlier));
        }
        if path.steps < REMEMBERED || path.steps.is_power_of_two() {
            seen.insert(configuration, path.steps);
        }
        match walker.ask(&path.end.value, Machine::first_successor)? {
            Some(next) => path.push(next),
            None => break,
        }
    }
    Ok(if walker.is_final(&path.end)? { TraceEnd::Final } else { TraceEnd::Stuck })
}
