//! The answers of `bisimilar` and `equivalent traces`.

use derivant_base::{Limits, count};
use derivant_core::{Equivalence, Program, Value};
use derivant_explore::{Comparison, Difference, Formula, Observation, Round};
use derivant_render::{Block, Math, Text, Tone, text};

use crate::{Answer, Presenter, halted};

pub fn equated(
    program: &Program,
    relation: Equivalence,
    sides: [&Value; 2],
    comparison: &Comparison,
    limits: &Limits,
) -> Answer {
    let mut presenter = Presenter::new(program);
    let both = Text::join(sides.map(|side| presenter.configuration(side).into()), " and ");
    let (kind, same, different) = match relation {
        Equivalence::Bisimilar => ("bisimilar", " are strongly bisimilar", " are not bisimilar"),
        Equivalence::Traces => ("equivalent", " have the same traces", " have different traces"),
    };
    match &comparison.difference {
        Ok(None) => presenter.answer(kind, Tone::Holds, text![both, same], []),
        Ok(Some(Difference::Play { formula, first_rounds, later_rounds })) => {
            let formula = formula.as_ref().map(|formula| presenter.formula(formula));
            let mut blocks = Vec::from_iter(formula.clone().map(|it| {
                Block::Paragraph(text!["The first satisfies ", it, " and the second does not."])
            }));
            blocks.push(Block::List(first_rounds.iter().map(|it| presenter.round(it)).collect()));
            if *later_rounds > 0 {
                let rest = count(*later_rounds, "more move");
                blocks.push(Block::Note(format!("The play ends after {rest}.").into()));
            }
            let answer = presenter.answer(kind, Tone::Fails, text![both, different], blocks);
            answer.with_some("formula", formula.map(|formula| formula.to_string()))
        }
        Ok(Some(Difference::Trace { last_steps, is_whole, is_of_left })) => {
            let gap = (!is_whole).then(|| Math::symbol("…"));
            let shown = last_steps.iter().map(|step| presenter.observation(step));
            let (trace, (has, lacks)) =
                (Math::list(gap.into_iter().chain(shown)), turn(*is_of_left));
            let field = trace.to_string();
            let why =
                text![format!("The {has} can do "), trace, format!(" and the {lacks} cannot.")];
            let summary = text![both, different];
            presenter
                .answer(kind, Tone::Fails, summary, [Block::Paragraph(why)])
                .with("trace", field)
        }
        Err(halt) => {
            let seen = count(comparison.states as u64, "state");
            let lead = format!("no difference was found in {seen}, when ");
            presenter.answer(kind, Tone::Unfinished, text![lead, halted(*halt, limits)], [])
        }
    }
}

/// The side that moves, and the other.
fn turn(is_left: bool) -> (&'static str, &'static str) {
    if is_left { ("first", "second") } else { ("second", "first") }
}

impl Presenter<'_> {
    fn round(&mut self, round: &Round) -> Text {
        let ((mover, other), to) = (turn(round.is_on_left), self.configuration(&round.to));
        let step = match &round.action {
            Some(action) => text!["does ", self.value(action), " to reach ", to],
            None => text!["steps to ", to],
        };
        let reply = match round.reply.as_ref().map(|reply| self.configuration(reply)) {
            None => text!["cannot follow."],
            Some(reply) if round.is_forced => text!["can only follow to ", reply, "."],
            Some(reply) => text!["does best to follow to ", reply, "."],
        };
        text![format!("The {mover} "), step, format!("; the {other} "), reply]
    }

    fn observation(&mut self, Observation { action, result }: &Observation) -> Math {
        match [action, result].map(|part| part.as_ref().map(|value| self.value(value))) {
            [Some(action), Some(result)] => action.infix("→", result),
            [None, Some(result)] => Math::symbol("→").spaced(result),
            [action, None] => action.unwrap_or_else(|| Math::symbol("→")),
        }
    }

    fn formula(&mut self, formula: &Formula) -> Math {
        let (open, close, connective, unit) = match formula.is_possibility {
            true => ("⟨", "⟩", "∧", "true"),
            false => ("[", "]", "∨", "false"),
        };
        let modality = self.observation(&formula.step).within(open, close);
        let parts = formula.parts.iter().map(|part| self.formula(part));
        modality.then(match parts.reduce(|left, right| left.infix(connective, right)) {
            None => Math::keyword(unit),
            Some(body) if formula.parts.len() == 1 => body,
            Some(body) => body.within("(", ")"),
        })
    }
}
