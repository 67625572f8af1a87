//! The answer of `trace`, and any other run.

use derivant_base::Limits;
use derivant_core::Program;
use derivant_explore::{Run, RunStep, Trace, TraceEnd};
use derivant_render::{self as render, Block, NodeState, Step, Tone, text};

use crate::{Answer, Presenter, count, halted, printed};

pub fn traced(program: &Program, trace: &Trace, limits: &Limits) -> Answer {
    let (banner, mut blocks) = banner_and_run(program, trace, limits);
    blocks.insert(0, banner);
    let outcome = match trace.ending {
        TraceEnd::Final => "final",
        TraceEnd::Stuck => "stuck",
        TraceEnd::Repeats(_) => "diverges",
        TraceEnd::Halted(_) => "unfinished",
    };
    let Run { steps, length, end, .. } = &trace.run;
    let answer = Answer::new("trace", blocks).with("outcome", outcome).with("steps", *length);
    let answer = answer.with("value", printed(program, end));
    let labels = steps.iter().map(|step| Some(printed(program, step.to.action.as_ref()?)));
    let is_whole = !steps.is_empty() && steps.len() as u64 == *length;
    answer.with_some("labels", is_whole.then(|| labels.collect::<Option<Vec<_>>>()).flatten())
}

pub(crate) fn banner_and_run(
    program: &Program,
    Trace { run, ending, dead_end }: &Trace,
    limits: &Limits,
) -> (Block, Vec<Block>) {
    let mut presenter = Presenter::new(program);
    let steps = count(run.length, "step");
    let (state, banner) = match *ending {
        TraceEnd::Final => {
            let summary = text![presenter.configuration(&run.end), ", after ", steps];
            (NodeState::Closed, Tone::Complete.banner_saying("final", summary))
        }
        TraceEnd::Stuck => {
            let when =
                if run.length == 0 { "at the start".into() } else { format!("after {steps}") };
            let summary = format!("no rule applies {when}, and the configuration is not final");
            (NodeState::Blocked, Tone::Blocked.banner_saying("stuck", summary))
        }
        TraceEnd::Repeats(earlier) => {
            let place = if earlier == 0 { "the start".into() } else { format!("step {earlier}") };
            let summary = format!("after {steps} it is back at the configuration of {place}");
            (NodeState::Repeated, Tone::Diverges.banner(summary))
        }
        TraceEnd::Halted(halt) => {
            let summary = text![format!("after {steps} "), halted(halt, limits)];
            (NodeState::Open, Tone::Unfinished.banner(summary))
        }
    };
    let mut blocks = Vec::new();
    if let Some(antecedent) = &run.start.inputs.antecedent {
        blocks.push(Block::Note(text!["Every step is under ", presenter.value(antecedent), "."]));
    }
    blocks.push(presenter.run(run, state));
    blocks.extend(dead_end.iter().flat_map(|tree| presenter.derivation(tree)));
    blocks.extend(presenter.legend());
    (banner, blocks)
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
            names => Vec::from_iter(names.iter().map(|name| name.as_str())).join(", "),
        };
        // Paper leaves a step's derivation out, so its short names are its own.
        let mut own = Presenter::new(self.program);
        let mut detail = Vec::from_iter(step.derivation.iter().flat_map(|it| own.derivation(it)));
        detail.extend(own.legend());
        Step { skipped: step.skipped, arrow, rule, target, detail, ..Step::default() }
    }
}
