//! The answer of `trace`, and any other run.

use derivant_base::{Limits, count, joined};
use derivant_core::Program;
use derivant_explore::{Run, RunStep, Trace, TraceEnd};
use derivant_render::{self as render, Block, Math, NodeState, Step, Tone, text};

use crate::{Answer, Presenter, halted, printed};

pub(crate) fn traced(program: &Program, trace: &Trace, limits: &Limits) -> Answer {
    let Run { steps, length, end, .. } = &trace.run;
    let (last, blocks) = run_and_legend(program, trace);
    let after = format!("after {}", count(*length, "step"));
    let (tone, outcome, summary) = match trace.ending {
        TraceEnd::Final => {
            (Tone::Complete, "final", text![last, ", after ", count(*length, "step")])
        }
        TraceEnd::Stuck => {
            let when = if *length == 0 { "at the start" } else { &after };
            let summary = format!("no rule applies {when}, and the configuration is not final");
            (Tone::Blocked, "stuck", summary.into())
        }
        TraceEnd::Repeats(earlier) => {
            let place = if earlier == 0 { "the start".into() } else { format!("step {earlier}") };
            let summary = format!("{after} it is back at the configuration of {place}");
            (Tone::Diverges, "diverges", summary.into())
        }
        TraceEnd::Halted(it) => {
            (Tone::Unfinished, "unfinished", text![after + " ", halted(it, limits)])
        }
    };
    let labels = steps.iter().map(|step| Some(printed(program, step.to.action.as_ref()?)));
    let is_whole = !steps.is_empty() && steps.len() as u64 == *length;
    Answer::new("trace", vec![tone.banner_saying(outcome, summary)])
        .then(blocks)
        .with("outcome", outcome)
        .with("steps", *length)
        .with("value", printed(program, end))
        .with_some("labels", is_whole.then(|| labels.collect::<Option<Vec<_>>>()).flatten())
}

/// With its final configuration, if it has one, which has the first claim to short names.
pub(crate) fn run_and_legend(program: &Program, trace: &Trace) -> (Math, Vec<Block>) {
    let (mut presenter, mut blocks) = (Presenter::new(program), Vec::new());
    let (state, last) = match trace.ending {
        TraceEnd::Final => (NodeState::Closed, presenter.configuration(&trace.run.end)),
        TraceEnd::Stuck => (NodeState::Blocked, Math::default()),
        TraceEnd::Repeats(_) => (NodeState::Repeated, Math::default()),
        TraceEnd::Halted(_) => (NodeState::Open, Math::default()),
    };
    if let Some(antecedent) = &trace.run.start.inputs.antecedent {
        blocks.push(Block::Note(text!["Every step is under ", presenter.value(antecedent), "."]));
    }
    blocks.push(presenter.run(&trace.run, state));
    blocks.extend(trace.dead_end.iter().flat_map(|tree| presenter.derivation(tree)));
    blocks.extend(presenter.legend());
    (last, blocks)
}

impl Presenter<'_> {
    /// `ending` marks the last configuration.
    pub(crate) fn run(&mut self, run: &Run, ending: NodeState) -> Block {
        let start = self.configuration(run.start.configuration());
        let mut steps = Vec::from_iter(run.steps.iter().map(|step| self.run_step(run, step)));
        if let Some(last) = steps.last_mut() {
            last.state = ending;
        }
        Block::Trace(render::Trace { start, steps })
    }

    fn run_step(&mut self, run: &Run, step: &RunStep) -> Step {
        let arrow = self.arrow(run.start.system, step.to.action.as_ref());
        let target = self.changed(&step.from, &step.to.value);
        let rule = match &step.rules[..] {
            [outer, _, _, .., inner] => format!("{outer}, …, {inner}"),
            names => joined(names, ", "),
        };
        // Paper leaves a step's derivation out, so its short names are its own.
        let mut own = Presenter::new(self.program);
        let mut detail = Vec::from_iter(step.derivation.iter().flat_map(|it| own.derivation(it)));
        detail.extend(own.legend());
        Step { skipped: step.skipped, arrow, rule, target, detail, ..Step::default() }
    }
}
