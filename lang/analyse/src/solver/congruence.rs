//! Equal arguments give equal results.

use std::hash::BuildHasher;
use std::mem::discriminant;

use derivant_core::Primitive;
use rustc_hash::FxBuildHasher;

use super::state::Fact;
use super::{Op, State, Term};
use crate::budget::Flow;

impl State<'_, '_> {
    pub(super) fn merge_results(&mut self) -> Flow {
        self.spend(self.facts.len())?;
        let functions = self
            .facts
            .iter()
            .zip(0..)
            .filter(|(fact, _)| self.is_same_function(&fact.op, &fact.op));
        let mut order: Vec<_> = functions.map(|(fact, place)| (self.digest(fact), place)).collect();
        order.sort_unstable();
        for alike in order.chunk_by(|(first, _), (second, _)| first == second) {
            for (count, (_, later)) in alike.iter().enumerate() {
                for (_, earlier) in &alike[..count] {
                    if self.merge(*earlier, *later)? {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// The same for two facts that can merge, whichever way round their arguments are.
    fn digest(&self, fact: &Fact) -> u64 {
        let of_term = |term: &Term| match self.view(*term) {
            Some((head, _)) => FxBuildHasher.hash_one(head),
            None => FxBuildHasher.hash_one(self.find(*term)),
        };
        fact.args
            .iter()
            .map(of_term)
            .fold(FxBuildHasher.hash_one(discriminant(&fact.op)), u64::wrapping_add)
    }

    fn merge(&mut self, earlier: usize, later: usize) -> Flow<bool> {
        let (first, second) = (&self.facts[earlier], &self.facts[later]);
        self.spend(1)?;
        if !self.is_same_function(&first.op, &second.op) || !self.same_arguments(first, second)? {
            return Ok(false);
        }
        let is_repeat = first.is_open;
        self.unify(first.result, second.result)?;
        self.facts[later].is_open &= !is_repeat;
        Ok(true)
    }

    fn is_same_function(&self, first: &Op, second: &Op) -> bool {
        match (first, second) {
            (Op::Primitive(first), Op::Primitive(second)) => first == second,
            (Op::InSubset(first), Op::InSubset(second))
            | (Op::Global(first), Op::Global(second)) => first == second,
            (Op::Apply, Op::Apply) | (Op::Magnitude, Op::Magnitude) | (Op::Action, Op::Action) => {
                true
            }
            (Op::Derive(first), Op::Derive(second))
            | (
                Op::Steps { system: first, runs_to_end: true },
                Op::Steps { system: second, runs_to_end: true },
            ) => first == second && self.assumptions.unique_results,
            _ => false,
        }
    }

    fn same_arguments(&self, first: &Fact, second: &Fact) -> Flow<bool> {
        if self.all_same(&first.args, &second.args)? {
            return Ok(true);
        }
        let commutes = [Primitive::Equal, Primitive::Add, Primitive::Multiply];
        match *second.args {
            [left, right] if commutes.iter().any(|primitive| first.is(*primitive)) => {
                self.all_same(&first.args, &[right, left])
            }
            _ => Ok(false),
        }
    }
}
