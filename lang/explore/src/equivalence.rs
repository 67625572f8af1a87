//! `bisimilar` and `equivalent traces`.

use std::collections::BTreeMap;

use derivant_base::{Halt, watch};
use derivant_core::{Equivalence, Goal, Identity, Value};
use derivant_eval::Machine;
use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use crate::bisimulation::{Refinement, Sign};
use crate::space::{Space, State, Walker};
use crate::witness::{Formula, Game, Observation};

const LARGEST_FORMULA: usize = 40;
const MOST_MOVES_SHOWN: usize = 30;

pub struct Comparison {
    /// How many were met.
    pub states: usize,
    pub difference: Result<Option<Difference>, Halt>,
}

pub enum Difference {
    /// A formula that only the left side satisfies, if a small one does, and a winning play.
    Play { formula: Option<Formula>, first_rounds: Vec<Round>, later_rounds: u64 },
    /// The end of a trace that only one side has.
    Trace { last_steps: Vec<Observation>, is_whole: bool, is_of_left: bool },
}

/// One side takes a step, and the other follows as best it can.
pub struct Round {
    pub is_on_left: bool,
    pub action: Option<Value>,
    pub to: Value,
    pub reply: Option<Value>,
    pub is_forced: bool,
}

/// The states that either side reaches, expanded breadth first as far as is needed.
struct Arena<'m> {
    space: Space<'m>,
    steps: Vec<Vec<(Sign, State)>>,
    signs: IndexSet<Observation, FxBuildHasher>,
}

pub fn equivalent(
    relation: Equivalence,
    left: &Goal,
    right: &Value,
    machine: &mut Machine,
) -> Comparison {
    // Either side may hold a function that reads bound names.
    let on_right = machine.identity(&left.at(right.clone()));
    let mut walker = Walker::new(left, machine);
    if on_right == Identity::Spelling {
        walker.identity = on_right;
    }
    let mut arena =
        Arena { space: Space::new(walker), steps: Vec::new(), signs: IndexSet::default() };
    let difference = arena.space.number(right.clone(), false).and_then(|right| match relation {
        Equivalence::Bisimilar => arena.bisimulate((0, right)),
        Equivalence::Traces => arena.compare_traces((0, right)),
    });
    Comparison { states: arena.space.len(), difference }
}

impl Arena<'_> {
    /// Expands every state below this number.
    fn expand_below(&mut self, end: usize) -> Result<(), Halt> {
        let mut moves = Vec::new();
        while self.steps.len() < end {
            self.space.expand(self.steps.len() as State, &mut moves)?;
            let steps = moves.drain(..).map(|step| {
                let target = self.space.target(step.to);
                let result = target.is_terminal.then_some(target.value);
                let sign = Observation { action: step.action, result };
                (self.signs.insert_full(sign).0 as Sign, step.to)
            });
            let steps = steps.collect();
            self.steps.push(steps);
        }
        Ok(())
    }

    /// Looks ever deeper, so that a difference is found even between infinite systems.
    fn bisimulate(&mut self, start: (State, State)) -> Result<Option<Difference>, Halt> {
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
                    return Ok(Some(self.winning_play(&refinement, start)));
                }
                next_look = 8 * self.space.len();
            }
            grown?;
            if is_whole {
                return Ok(None);
            }
        }
    }

    fn winning_play(&self, refinement: &Refinement, start: (State, State)) -> Difference {
        let game = Game { steps: &self.steps, signs: &self.signs, refinement };
        let formula = game.formula(start, &mut { LARGEST_FORMULA });
        let mut play = game.play(start);
        let rounds = play.by_ref().take(MOST_MOVES_SHOWN).map(|(attack, reply)| Round {
            is_on_left: attack.is_on_left,
            action: self.signs[attack.sign as usize].action.clone(),
            to: self.space.value(attack.to).clone(),
            reply: reply.map(|reply| self.space.value(reply).clone()),
            is_forced: attack.replies.len() == 1,
        });
        let first_rounds = rounds.collect();
        let later_rounds = play.take_while(|_| watch::poll().is_ok()).count() as u64;
        Difference::Play { formula, first_rounds, later_rounds }
    }

    /// Searches the pairs of sets of states that a trace leads to, shortest trace first.
    fn compare_traces(&mut self, start: (State, State)) -> Result<Option<Difference>, Halt> {
        let mut reached: IndexMap<[Vec<State>; 2], (usize, Sign), FxBuildHasher> =
            IndexMap::default();
        reached.insert([vec![start.0], vec![start.1]], (0, 0));
        let mut next = 0;
        while let Some((sides, _)) = reached.get_index(next) {
            if sides.iter().any(Vec::is_empty) {
                let back = std::iter::successors(Some(next), |&index| Some(reached[index].0));
                let mut signs = back.take_while(|index| *index != 0).map(|index| reached[index].1);
                let last = signs.by_ref().take(MOST_MOVES_SHOWN);
                let mut last_steps = Vec::from_iter(last.map(|it| self.signs[it as usize].clone()));
                last_steps.reverse();
                let (is_whole, is_of_left) = (signs.next().is_none(), sides[1].is_empty());
                return Ok(Some(Difference::Trace { last_steps, is_whole, is_of_left }));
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
}
