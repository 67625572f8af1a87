//! Tells rules that run for ever from rules that are slow, as far as trying can.

use derivant_base::Halt;

use crate::generate::Term;
use crate::search::{FailedCase, Search};
use crate::trial::CaseVerdict;

/// How many times its usual fuel the smallest stalled case gets before it is held not to finish.
const LAST_FUEL: u64 = 1_000;
/// The most that a later one gets, and all that the later ones that finish may take between them.
const MOST_FUEL: u64 = 4 * LAST_FUEL;
/// Slow rules are taken to cost at most this many times more from one case to the next.
const STEEPEST_CLIMB: u64 = 32;
/// So many later cases in a row must not finish.
const WITNESSES: usize = 3;
const MOST_RETRIES: usize = 200;

/// The cases on which only one half of a property has finished.
#[derive(Default)]
pub struct Stalls {
    waiting: Vec<Term>,
    count: u64,
    /// The fuel that the smallest took, once it has finished.
    first_cost: Option<u64>,
    /// The fuel and the number of the later ones.
    spent: u64,
    retries: usize,
    /// Whether the rules have shown that they are slow enough to explain the rest.
    is_explained: bool,
}

impl Stalls {
    pub fn add(&mut self, case: &Term) {
        self.count += 1;
        let place = self.waiting.partition_point(|other| other.weight <= case.weight);
        self.waiting.insert(place, case.clone());
        self.waiting.truncate(MOST_RETRIES);
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }
}

impl Search<'_> {
    /// Gives the stalled cases their last chance, smallest first.
    pub fn insist(&mut self) -> Result<Option<FailedCase>, Halt> {
        let mut cases = std::mem::take(&mut self.stalls.waiting).into_iter();
        if self.stalls.first_cost.is_none()
            && let Some(case) = cases.next()
        {
            match self.retry(case, LAST_FUEL)? {
                Ok(cost) => self.stalls.first_cost = Some(cost),
                Err(failure) => return Ok(Some(failure)),
            }
        }
        // A few costly cases are to be expected, and so is any cost at all from a large number.
        if self.stalls.count <= self.tally.met / 10 {
            return Ok(None);
        }
        self.insist_on_later(cases.filter(|case| !case.has_large_integer()))
    }

    fn insist_on_later(
        &mut self,
        cases: impl Iterator<Item = Term>,
    ) -> Result<Option<FailedCase>, Halt> {
        let usual = self.machine.limits().fuel.max(1);
        let first_cost = self.stalls.first_cost.unwrap_or_default();
        let more = (first_cost.saturating_mul(STEEPEST_CLIMB) / usual).clamp(LAST_FUEL, MOST_FUEL);
        let steep = (usual.saturating_mul(more) / STEEPEST_CLIMB).max(first_cost.saturating_mul(2));
        let mut unfinished = Vec::new();
        for case in cases {
            let Stalls { is_explained, spent, retries, .. } = self.stalls;
            if is_explained || spent / usual >= MOST_FUEL || retries >= MOST_RETRIES {
                break;
            }
            self.stalls.retries += 1;
            match self.retry(case, more)? {
                Ok(cost) => {
                    self.stalls.spent = spent.saturating_add(cost);
                    // The next may pass any limit, where the cost climbs or goes up and down.
                    self.stalls.is_explained = cost > steep || !unfinished.is_empty();
                }
                Err(wrong @ FailedCase { halt: None, .. }) => return Ok(Some(wrong)),
                Err(failure) => unfinished.push(failure),
            }
            if unfinished.len() == WITNESSES {
                return Ok(unfinished.into_iter().next());
            }
        }
        Ok(None)
    }

    /// The fuel that the case takes to pass, or else how it fails.
    fn retry(&mut self, case: Term, more: u64) -> Result<Result<u64, FailedCase>, Halt> {
        match self.trial.insist(self.machine, &case.values(), more) {
            Ok(CaseVerdict::Fails) => Ok(Err(FailedCase { case, halt: None })),
            Ok(_) => Ok(Ok(self.trial.effort())),
            Err(Halt::Interrupted) => Err(Halt::Interrupted),
            Err(halt) => Ok(Err(FailedCase { case, halt: Some(halt) })),
        }
    }
}
