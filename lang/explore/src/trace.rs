//! `trace`: follows first successors.

use derivant_base::Halt;
use derivant_core::{Goal, Target, Value};
use derivant_eval::Machine;
use derivant_present::{self as present, Answer, Presenter, count};
use derivant_render::{Block, Document, NodeState, Tone, text};
use rustc_hash::FxHashMap;

use crate::path::Path;
use crate::space::Walker;

const STEPS_AT_EACH_END: usize = 20;
/// So many configurations are all remembered. After that only ever rarer ones are, which still
/// finds every loop but keeps a long run small.
const REMEMBERED: u64 = 10_000;

enum Ending {
    Final,
    Stuck,
    /// The last configuration was also reached after this many steps.
    Repeats(u64),
}

pub fn trace(start: &Goal, machine: &mut Machine) -> Answer {
    let (program, limits) = (machine.program().clone(), *machine.limits());
    let mut walker = Walker::new(start, machine);
    let mut path = Path::new(start.configuration(), STEPS_AT_EACH_END);
    let ending = follow(&mut path, &mut walker);

    let mut presenter = Presenter::new(&program);
    let steps = count(path.steps, "step");
    let (outcome, state, banner) = match ending {
        Ok(Ending::Final) => {
            let summary = text![presenter.configuration(&path.end.value), ", after ", steps];
            ("final", NodeState::Closed, Tone::Complete.banner_saying("final", summary))
        }
        Ok(Ending::Stuck) => {
            let when =
                if path.steps == 0 { "at the start".into() } else { format!("after {steps}") };
            let summary = format!("no rule applies {when}, and the configuration is not final");
            ("stuck", NodeState::Blocked, Tone::Blocked.banner_saying("stuck", summary))
        }
        Ok(Ending::Repeats(earlier)) => {
            let place = if earlier == 0 { "the start".into() } else { format!("step {earlier}") };
            let summary = format!("after {steps} it is back at the configuration of {place}");
            ("diverges", NodeState::Repeated, Tone::Diverges.banner(summary))
        }
        Err(halt) => {
            let summary = text![format!("after {steps} "), present::halted(halt, &limits)];
            ("unfinished", NodeState::Open, Tone::Unfinished.banner(summary))
        }
    };
    let mut document = Document::from(vec![banner]);
    if let Some(antecedent) = &start.inputs.antecedent {
        document.push(Block::Note(text!["Every step is under ", presenter.value(antecedent), "."]));
    }
    document.push(path.draw(state, &mut walker, &mut presenter));
    if let Ok(Ending::Stuck) = ending {
        let stuck = walker.goal_at(&path.end.value);
        document.extend(presenter.derivation(&walker.machine.why_stuck(&stuck)));
    }
    document.extend(presenter.legend());

    let printed = |value: &Value| present::printed(&program, value);
    let answer = Answer::new("trace", document).with("outcome", outcome).with("steps", path.steps);
    let answer = answer.with("value", printed(&path.end.value));
    match path.actions().filter(|actions| !actions.is_empty()) {
        Some(actions) => {
            answer.with("labels", actions.into_iter().map(printed).collect::<Vec<_>>())
        }
        None => answer,
    }
}

/// Draws a run whose steps are known.
pub fn draw_run(
    start: &Goal,
    steps: &[Target],
    machine: &mut Machine,
    presenter: &mut Presenter,
) -> Block {
    let mut path = Path::new(start.configuration(), STEPS_AT_EACH_END);
    steps.iter().for_each(|step| path.push(step.clone()));
    path.draw(NodeState::Closed, &mut Walker::new(start, machine), presenter)
}

fn follow(path: &mut Path, walker: &mut Walker) -> Result<Ending, Halt> {
    let mut seen = FxHashMap::default();
    while !path.end.is_terminal {
        let configuration = walker.identity.key(path.end.value.clone());
        if let Some(earlier) = seen.get(&configuration) {
            return Ok(Ending::Repeats(*earlier));
        }
        if path.steps < REMEMBERED || path.steps.is_power_of_two() {
            seen.insert(configuration, path.steps);
        }
        match walker.ask(&path.end.value, Machine::first_successor)? {
            Some(next) => path.push(next),
            None => break,
        }
    }
    Ok(if walker.is_final(&path.end)? { Ending::Final } else { Ending::Stuck })
}
