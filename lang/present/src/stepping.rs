//! The answers of `derive`, `next`, `back`, `finish` and `resumption`.

use derivant_base::{Limits, count};
use derivant_core::{Derivation, Outcome, Program, Resumption, Step, StepKind};
use derivant_render::{Block, Replay, Text, text};

use crate::big_step::tone;
use crate::blocked::name;
use crate::tree::View;
use crate::{Answer, Presenter, rule, tokens};

/// Every frame holds a tree of its own, and they all go in one output.
pub const MOST_FRAMES: usize = 50;
const MOST_ABANDONED: usize = 10;

/// A derivation as it stands after one step.
pub struct Moment {
    pub step: Step,
    pub outcome: Outcome,
    pub tree: Derivation,
}

impl Moment {
    fn is_growing(&self) -> bool {
        matches!(self.outcome, Outcome::Unfinished(None))
    }

    fn answer(&self, kind: &'static str, program: &Program, blocks: Vec<Block>) -> Answer {
        Answer::new(kind, blocks)
            .recording(program, &self.outcome, &self.tree)
            .with("step", self.step.number)
    }
}

pub fn stepped(kind: &'static str, program: &Program, moment: &Moment, limits: &Limits) -> Answer {
    moment.answer(kind, program, Presenter::new(program).frame(moment, true, limits))
}

/// The screen opens on the first frame, which is where the derivation stands. Paper shows the last.
pub fn replayed(program: &Program, moments: &[Moment], limits: &Limits) -> Answer {
    let (first, last) = match &moments[..moments.len().min(MOST_FRAMES)] {
        [] => return Answer::new("derive", Vec::new()),
        [only] => return stepped("derive", program, only, limits),
        [first, .., last] => (first, last),
    };
    let frame = |moment: &Moment| Presenter::new(program).frame(moment, false, limits);
    let mut printed = frame(last);
    let mut frames: Vec<_> = moments.iter().take(MOST_FRAMES).map(frame).collect();
    let goes_on = text![Text::code("next;"), format!(" goes on from step {}.", first.step.number)];
    let length = format!("This replays {}. ", count(last.step.number, "step"));
    printed.push(Block::Note(text![length, goes_on]));
    if let Some(frame) =
        frames.last_mut().filter(|_| last.is_growing() && moments.len() < MOST_FRAMES)
    {
        let longer = Text::code(format!("replay {}", (2 * moments.len()).min(MOST_FRAMES)));
        let lead = text!["For a longer replay, end the ", Text::code("derive"), " with "];
        frame.push(Block::Note(text![lead, longer, "."]));
    }
    first.answer("derive", program, vec![Block::Replay(Replay { frames, printed })])
}

impl Presenter<'_> {
    fn frame(&mut self, moment: &Moment, can_focus: bool, limits: &Limits) -> Vec<Block> {
        let Moment { step, outcome, tree } = moment;
        let newest = moment.is_growing().then_some(step.number);
        let view = View { path: can_focus.then_some(&[]), newest, ..View::default() };
        let mut blocks = self.explained(tree, &view);
        let sentence = match (&step.kind, outcome) {
            (StepKind::Opened, Outcome::Unfinished(None)) => {
                text![format!("step {} opens ", step.number), self.goal(&step.goal), "."]
            }
            (StepKind::Closed(rule, target), Outcome::Unfinished(None)) => {
                let judgement = self.judgement_in(tree.goal.system, &step.goal, Some(target));
                text![format!("step {} closes ", step.number), judgement, " by ", name(rule), "."]
            }
            (_, Outcome::Complete(_)) => {
                let length = format!(", in {}.", count(step.number, "step"));
                text![self.verdict(outcome, tree, limits), length]
            }
            _ => {
                text![format!("after step {}, ", step.number), self.verdict(outcome, tree, limits)]
            }
        };
        blocks.insert(0, tone(outcome).banner(sentence));
        if !step.abandoned.is_empty() && !matches!(outcome, Outcome::Blocked | Outcome::Diverges) {
            let abandoned = step.abandoned.iter().take(MOST_ABANDONED);
            blocks.push(Block::List(
                abandoned.map(|(goal, rejection)| self.abandoned(goal, rejection)).collect(),
            ));
        }
        blocks.extend(self.legend());
        blocks
    }
}

/// The innermost rule in progress: what it has bound, and what it has left to do.
pub fn resumption(program: &Program, resumption: Option<&Resumption>) -> Answer {
    let Some(Resumption { goal, rule: current, bindings, next_premise }) = resumption else {
        return Answer::new("resumption", vec![Block::Paragraph("No rule is in progress.".into())]);
    };
    let mut presenter = Presenter::in_full(program);
    let mut blocks = vec![
        Block::Paragraph(text![name(current), " is in progress on ", presenter.goal(goal), "."]),
        Block::Rules(vec![rule(program, goal.system, current)]),
    ];
    let bound =
        current.vars.iter().zip(bindings).filter_map(|(var, value)| Some((var, value.as_ref()?)));
    let rows = bound.clone().map(|(var, value)| {
        vec![tokens::metavariable(var.name, var.tex).into(), presenter.value(value).into()]
    });
    let rows: Vec<Vec<Text>> = rows.collect();
    blocks
        .extend((!rows.is_empty()).then(|| Block::Table(vec!["bound".into(), "to".into()], rows)));
    let remaining = current.premises.iter().skip(*next_premise).filter(|it| it.is_shown());
    let steps = remaining
        .clone()
        .map(|premise| text![presenter.premise(goal.system, premise, &current.vars, bindings)]);
    let mut steps: Vec<Text> = steps.collect();
    steps.push(text!["then conclude ", presenter.conclusion(goal.system, current, bindings)]);
    blocks.extend([Block::Paragraph("What remains:".into()), Block::List(steps)]);
    let bound = bound.map(|(var, value)| (var.name.as_str(), crate::printed(program, value)));
    Answer::new("resumption", blocks)
        .with("rule", current.label.as_str())
        .with("bound", serde_json::Value::from_iter(bound))
        .with("remaining", remaining.count())
}
