//! Shows that a state is impossible, by case analysis and induction.

use derivant_base::deep;

use super::split::{Split, passed};
use super::state::Fact;
use super::{Op, State};
use crate::budget::{Flow, Stop};
use crate::shape::Head;

/// The steps allowed for one question, and for each fact that it starts from.
const STEPS: u64 = 60_000;
const STEPS_PER_FACT: u64 = 50;
/// How many rules and calls deep an argument goes.
const MAX_DEPTH: usize = 4;
/// A premise that more rules than this may close is not worth a case for each.
const MAX_RULES: usize = 24;
/// The same, when nothing is known of its goal.
const MAX_RULES_BLIND: usize = 4;

impl<'p> State<'_, 'p> {
    /// Whether no values satisfy the state. `false` means only that it was not shown.
    pub fn is_impossible(&self) -> bool {
        self.rules_out(|_| Ok(()))
    }

    /// Whether no values satisfy both the state and some further assumption.
    pub fn rules_out(&self, assume: impl FnOnce(&mut Self) -> Flow) -> bool {
        let steps = STEPS + STEPS_PER_FACT * self.facts.len() as u64;
        self.solver.budget.within(steps, || self.case(&mut State::refute, assume).is_ok())
    }

    fn refute(mut self) -> Flow {
        passed(self.simplify().and_then(|()| {
            if self.breaks_lemma()? {
                return Ok(());
            }
            let at = self.most_telling()?.ok_or(Stop::Met)?;
            deep(|| self.split(at, usize::MAX, &mut State::refute))
        }))
    }

    fn most_telling(&self) -> Flow<Option<usize>> {
        let mut splits: Vec<_> = self.splits().collect();
        // A test whose outcome is known constrains the state; one whose outcome is not seldom does.
        splits.sort_by_key(|(_, fact, split)| {
            let is_constraint = *split <= Split::Sign && self.view(fact.result).is_some();
            (!is_constraint, fact.origin.depth, *split)
        });
        for (at, fact, split) in splits {
            if self.is_telling(fact, split)? {
                return Ok(Some(at));
            }
        }
        Ok(None)
    }

    fn is_telling(&self, fact: &Fact<'p>, split: Split) -> Flow<bool> {
        self.spend(1 + self.facts.len() / 8)?;
        let is_shallow = fact.origin.depth < MAX_DEPTH;
        Ok(match (split, &fact.op) {
            (Split::Branch | Split::Sign, _) => true,
            (Split::Subset, _) => {
                self.view(fact.args[0]).is_some() || is_shallow && self.is_tested_again(fact)
            }
            (Split::Rule, Op::Derive(system)) if is_shallow => {
                let Some(system) = self.solver.program.system(*system) else { return Ok(false) };
                let goal = self.outline(fact.args[0])?;
                let is_blind =
                    goal.iter().flatten().all(|head| [Head::Pair, Head::UNIT].contains(head));
                let at_most = if is_blind { MAX_RULES_BLIND } else { MAX_RULES };
                let index = self.solver.index(system);
                index.candidates(&goal, at_most, &self.solver.budget)?.len() <= at_most
            }
            (Split::Call | Split::Rule, _) => is_shallow,
        })
    }

    /// Whether another fact says something about the shape of the member of a subset.
    fn is_tested_again(&self, membership: &Fact<'p>) -> bool {
        let member = self.find(membership.args[0]);
        self.facts.iter().any(|fact| {
            fact.is_open
                && !std::ptr::eq(fact, membership)
                && matches!(fact.op, Op::InSubset(_) | Op::Lacks(_))
                && self.find(fact.args[0]) == member
        })
    }
}
