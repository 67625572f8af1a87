//! `bisimilar` and `equivalent traces`.

use std::collections::BTreeMap;

use derivant_base::{Halt, watch};
use derivant_core::{Equivalence, Goal, Identity, Value};
use derivant_eval::Machine;
use derivant_present::{self as present, Answer, Presenter, count};
use derivant_render::{Block, Document, Math, Text, Tone, text};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::bisimulation::{Refinement, Sign};
use crate::space::{Space, State, Walker};
use crate::witness::Game;

const LARGEST_FORMULA: usize = 40;
const MOST_MOVES_SHOWN: usize = 30;

/// The states that either side reaches, expanded breadth first as far as is needed.
struct Arena<'m> {
    space: Space<'m>,
    steps: Vec<Vec<(Sign, State)>>,
    /// A step shows its label and, if it ends in a terminal configuration, that too.
    signs: IndexSet<(Option<Value>, Option<Value>), FxBuildHasher>,
}

/// A difference between the two sides, in blocks to show and in fields to record.
struct Difference {
    blocks: Vec<Block>,
    field: Option<(&'static str, String)>,
}

pub fn equivalent(
    relation: Equivalence,
    left: &Goal,
    right: &Value,
    machine: &mut Machine,
) -> Answer {
    let (program, limits) = (machine.program().clone(), *machine.limits());
    let mut presenter = Presenter::new(&program);
    let both = text![
        presenter.configuration(left.configuration()),
        " and ",
        presenter.configuration(right)
    ];
    // Either side may hold a function that reads bound names.
    let on_right = machine.identity(&left.at(right.clone()));
    let mut walker = Walker::new(left, machine);
    if on_right == Identity::Spelling {
        walker.identity = on_right;
    }
    let mut arena =
        Arena { space: Space::new(walker), steps: Vec::new(), signs: IndexSet::default() };
    let found = arena.space.number(right.clone(), false).and_then(|right| match relation {
        Equivalence::Bisimilar => arena.bisimulate((0, right), &mut presenter),
        Equivalence::Traces => arena.compare_traces((0, right), &mut presenter),
    });
    let (kind, same, different) = match relation {
        Equivalence::Bisimilar => ("bisimilar", " are strongly bisimilar", " are not bisimilar"),
        Equivalence::Traces => ("equivalent", " have the same traces", " have different traces"),
    };
    let (outcome, banner) = match &found {
        Ok(None) => ("holds", Tone::Holds.banner(text![both, same])),
        Ok(Some(_)) => ("fails", Tone::Fails.banner(text![both, different])),
        Err(halt) => {
            let seen = count(arena.space.len() as u64, "state");
            let summary = text![
                format!("no difference was found in {seen}, when "),
                present::halted(*halt, &limits)
            ];
            ("unfinished", Tone::Unfinished.banner(summary))
        }
    };
    let mut answer = Answer::new(kind, Document::from(vec![banner])).with("outcome", outcome);
    if let Ok(Some(Difference { blocks, field })) = found {
        answer.document.extend(blocks);
        answer.fields.extend(field.map(|(name, text)| (name.to_owned(), text.into())));
    }
    answer.document.extend(presenter.legend());
    answer
}

impl Arena<'_> {
    /// Expands every state below this number.
    fn expand_below(&mut self, end: usize) -> Result<(), Halt> {
        let mut moves = Vec::new();
        while self.steps.len() < end {
            self.space.expand(self.steps.len() as State, &mut moves)?;
            let steps = moves.drain(..).map(|step| {
                let target = self.space.target(step.to, step.action);
                let sign = (target.action, target.is_terminal.then_some(target.value));
                (self.signs.insert_full(sign).0 as Sign, step.to)
            });
            let steps = steps.collect();
            self.steps.push(steps);
        }
        Ok(())
    }

    /// Looks ever deeper, so that a difference is found even between infinite systems.
    fn bisimulate(
        &mut self,
        start: (State, State),
        presenter: &mut Presenter,
    ) -> Result<Option<Difference>, Halt> {
        let (mut depth, mut next_look) = (0, 1_000);
        if start.0 == start.1 {
            return Ok(None);
        }
        loop {
            let grown = self.expand_below(self.space.len());
            depth += u32::from(grown.is_ok());
            let is_whole = self.steps.len() == self.space.len();
            if is_whole || grown.is_err() || self.space.len() >= next_look {
                // A game of `depth` moves meets only states that have been expanded.
                let rounds = if is_whole { u32::MAX } else { depth };
                let refinement = Refinement::new(&self.steps, self.space.len(), start, rounds)?;
                if refinement.separation(start.0, start.1).is_some() {
                    let game = Game { steps: &self.steps, refinement: &refinement };
                    return Ok(Some(self.explain(&game, start, presenter)));
                }
                next_look = 8 * self.space.len();
            }
            grown?;
            if is_whole {
                return Ok(None);
            }
        }
    }

    fn explain(&self, game: &Game, start: (State, State), presenter: &mut Presenter) -> Difference {
        let formula = game.formula(start, &mut { LARGEST_FORMULA });
        let formula = formula.map(|formula| formula.draw(&mut |sign| self.sign(sign, presenter)));
        let field = formula.as_ref().map(|formula| ("formula", formula.to_string()));
        let mut blocks = Vec::new();
        blocks.extend(formula.map(|formula| {
            Block::Paragraph(text!["The first satisfies ", formula, " and the second does not."])
        }));
        let mut play = game.play(start);
        let moves = play.by_ref().take(MOST_MOVES_SHOWN).map(|(attack, reply)| {
            let (mover, other) =
                if attack.is_on_left { ("first", "second") } else { ("second", "first") };
            let step = text![format!("The {mover} "), self.step(attack.sign, attack.to, presenter)];
            let answer = match reply.map(|reply| self.state(reply, presenter)) {
                None => text!["cannot follow."],
                Some(reply) if attack.replies.len() == 1 => {
                    text!["can only follow to ", reply, "."]
                }
                Some(reply) => text!["does best to follow to ", reply, "."],
            };
            text![step, format!("; the {other} "), answer]
        });
        blocks.push(Block::List(moves.collect()));
        let rest = play.take_while(|_| watch::poll().is_ok()).count() as u64;
        blocks.extend((rest > 0).then(|| {
            Block::Note(format!("The play ends after {}.", count(rest, "more move")).into())
        }));
        Difference { blocks, field }
    }

    fn state(&self, state: State, presenter: &mut Presenter) -> Math {
        presenter.configuration(&self.space.target(state, None).value)
    }

    fn step(&self, sign: Sign, to: State, presenter: &mut Presenter) -> Text {
        let to = self.state(to, presenter);
        match &self.signs[sign as usize].0 {
            Some(action) => text!["does ", presenter.value(action), " to reach ", to],
            None => text!["steps to ", to],
        }
    }

    fn sign(&self, sign: Sign, presenter: &mut Presenter) -> Math {
        let (action, result) = &self.signs[sign as usize];
        let action = action.as_ref().map(|action| presenter.value(action));
        match (action, result.as_ref().map(|result| presenter.value(result))) {
            (Some(action), Some(result)) => action.infix("→", result),
            (None, Some(result)) => Math::symbol("→").spaced(result),
            (action, None) => action.unwrap_or_else(|| Math::symbol("→")),
        }
    }

    /// Searches the pairs of sets of states that a trace leads to, shortest trace first.
    fn compare_traces(
        &mut self,
        start: (State, State),
        presenter: &mut Presenter,
    ) -> Result<Option<Difference>, Halt> {
        let mut reached: IndexMap<[Vec<State>; 2], (usize, Sign), FxBuildHasher> =
            IndexMap::default();
        reached.insert([vec![start.0], vec![start.1]], (0, 0));
        let mut next = 0;
        while let Some((sides, _)) = reached.get_index(next) {
            if sides.iter().any(Vec::is_empty) {
                let back = std::iter::successors(Some(next), |&index| Some(reached[index].0));
                let trace =
                    back.take_while(|index| *index != 0).map(|index| reached[index].1).collect();
                return Ok(Some(self.explain_trace(trace, sides[1].is_empty(), presenter)));
            }
            for (sign, sides) in self.after(sides)? {
                if sides[0] != sides[1] {
                    reached.entry(sides).or_insert((next, sign));
                }
            }
            if reached.len() as u64 > self.space.walker.machine.limits().states {
                return Err(Halt::States);
            }
            next += 1;
        }
        Ok(None)
    }

    /// Where each sign takes the two sides.
    fn after(&mut self, sides: &[Vec<State>; 2]) -> Result<BTreeMap<Sign, [Vec<State>; 2]>, Halt> {
        let mut after = BTreeMap::<Sign, [Vec<State>; 2]>::new();
        for (side, states) in sides.iter().enumerate() {
            for &state in states {
                watch::poll()?;
                self.expand_below(state as usize + 1)?;
                for &(sign, to) in &self.steps[state as usize] {
                    after.entry(sign).or_default()[side].push(to);
                }
            }
        }
        for states in after.values_mut().flatten() {
            states.sort_unstable();
            states.dedup();
        }
        Ok(after)
    }

    fn explain_trace(
        &self,
        backwards: Vec<Sign>,
        is_of_left: bool,
        presenter: &mut Presenter,
    ) -> Difference {
        let shown =
            backwards.iter().take(MOST_MOVES_SHOWN).rev().map(|sign| self.sign(*sign, presenter));
        let gap = (backwards.len() > MOST_MOVES_SHOWN).then(|| Math::symbol("…"));
        let trace = Math::list(gap.into_iter().chain(shown));
        let (has, lacks) = if is_of_left { ("first", "second") } else { ("second", "first") };
        let field = Some(("trace", trace.to_string()));
        let sentence =
            text![format!("The {has} can do "), trace, format!(" and the {lacks} cannot.")];
        Difference { blocks: vec![Block::Paragraph(sentence)], field }
    }
}
