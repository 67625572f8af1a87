//! What tells apart two states that are not bisimilar: a winning play, and a formula.

use derivant_core::Value;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::bisimulation::{Refinement, Sign, Steps};
use crate::space::State;

/// A step shows its label and, if it ends in a terminal configuration, that too.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Observation {
    pub action: Option<Value>,
    pub result: Option<Value>,
}

/// One move of the bisimulation game.
pub(crate) struct Attack {
    pub is_on_left: bool,
    pub sign: Sign,
    pub to: State,
    /// Every way in which the other side can make the same step; all of them lose.
    pub replies: Vec<State>,
}

impl Attack {
    /// The left and right states after this reply.
    fn position(&self, reply: State) -> (State, State) {
        if self.is_on_left { (self.to, reply) } else { (reply, self.to) }
    }
}

/// A formula of Hennessy-Milner logic.
#[derive(PartialEq)]
pub struct Formula {
    /// `⟨a⟩` over a conjunction, or else `[a]` over a disjunction.
    pub is_possibility: bool,
    pub step: Observation,
    pub parts: Vec<Formula>,
}

pub(crate) struct Game<'a> {
    pub steps: &'a Steps,
    pub signs: &'a IndexSet<Observation, FxBuildHasher>,
    pub refinement: &'a Refinement,
}

impl Game<'_> {
    /// The move that wins soonest, and among those leaves the fewest replies.
    fn attack(&self, (left, right): (State, State)) -> Option<Attack> {
        let round = self.refinement.separation(left, right)?;
        let steps = |state: State| self.steps.get(state as usize).into_iter().flatten();
        let attacks = [(true, left, right), (false, right, left)].into_iter().flat_map(
            |(is_on_left, from, other)| {
                steps(from).map(move |&(sign, to)| {
                    let replies =
                        steps(other).filter(|step| step.0 == sign).map(|step| step.1).collect();
                    Attack { is_on_left, sign, to, replies }
                })
            },
        );
        let loses = |to, reply| self.refinement.separation(to, reply).is_some_and(|at| at < round);
        let winning =
            attacks.filter(|attack| attack.replies.iter().all(|reply| loses(attack.to, *reply)));
        // Each candidate costs a pass over the other side's steps, so only some are weighed.
        winning.take(16).min_by_key(|attack| attack.replies.len())
    }

    /// Each attack with the reply that holds out longest. The last has none.
    pub fn play(&self, start: (State, State)) -> impl Iterator<Item = (Attack, Option<State>)> {
        let mut position = Some(start);
        std::iter::from_fn(move || {
            let attack = self.attack(position?)?;
            let replies = attack.replies.iter().copied();
            let reply = replies.max_by_key(|reply| self.refinement.separation(attack.to, *reply));
            position = reply.map(|reply| attack.position(reply));
            Some((attack, reply))
        })
    }

    /// True of the left state and false of the right, unless that takes more than `size` parts.
    pub fn formula(&self, position: (State, State), size: &mut usize) -> Option<Formula> {
        *size = size.checked_sub(1)?;
        let attack = self.attack(position)?;
        let mut parts = Vec::new();
        for reply in &attack.replies {
            let part = self.formula(attack.position(*reply), size)?;
            if !parts.contains(&part) {
                parts.push(part);
            }
        }
        let step = self.signs[attack.sign as usize].clone();
        Some(Formula { is_possibility: attack.is_on_left, step, parts })
    }
}
