//! Looks for a counterexample: among small cases in order, then at random, and by changing the
//! cases that met the premises.

use derivant_base::{Halt, watch};
use derivant_eval::Machine;
use rustc_hash::FxHashSet;

use crate::generate::{Generator, Shape, Term};
use crate::trial::{Trial, Verdict};

/// How many cases may miss the premises for each one that is asked for.
const ATTEMPTS_PER_TEST: u64 = 20;
/// After so many repeats in a row, the domains have nothing new to give.
const MOST_REPEATS: u32 = 500;
/// How far above the least size random cases grow.
const GROWTH: usize = 24;
const MOST_KEPT: usize = 2_000;

/// How the distinct cases came out.
#[derive(Default)]
pub struct Tally {
    pub tried: u64,
    pub met: u64,
    pub unfinished: u64,
    pub smallest_unfinished: Option<Term>,
}

pub struct Search<'s> {
    pub generator: Generator,
    pub trial: &'s mut dyn Trial,
    pub machine: &'s mut Machine,
    pub tally: Tally,
    shape: Shape,
    seen: FxHashSet<u64>,
    /// Cases worth changing: each met a premise, and had a piece that no earlier one had.
    kept: Vec<Term>,
    pieces: FxHashSet<u64>,
}

impl<'s> Search<'s> {
    pub fn new(
        generator: Generator,
        shape: Shape,
        trial: &'s mut dyn Trial,
        machine: &'s mut Machine,
    ) -> Self {
        let (seen, kept, pieces) = Default::default();
        Search { generator, trial, machine, tally: Tally::default(), shape, seen, kept, pieces }
    }

    /// Tries cases until one fails or `tests` of them have met the premises.
    pub fn counterexample(&mut self, tests: u64) -> Result<Option<Term>, Halt> {
        match self.in_order(tests.div_ceil(2))? {
            None => self.at_random(tests),
            found => Ok(found),
        }
    }

    fn is_done(&self, tests: u64, attempts_per_test: u64) -> bool {
        let Tally { tried, met, unfinished, .. } = self.tally;
        met + unfinished >= tests || tried >= tests.saturating_mul(attempts_per_test)
    }

    fn in_order(&mut self, tests: u64) -> Result<Option<Term>, Halt> {
        let mut made = 0;
        for size in self.generator.small_sizes(self.shape) {
            for index in 0..self.generator.count(self.shape, size) {
                made += 1;
                if self.is_done(tests, ATTEMPTS_PER_TEST / 2) || made / ATTEMPTS_PER_TEST > tests {
                    return Ok(None);
                }
                let case = self.generator.nth(self.shape, size, index);
                if self.attempt(&case)? == Some(Verdict::Fails) {
                    return Ok(Some(case));
                }
            }
        }
        Ok(None)
    }

    fn at_random(&mut self, tests: u64) -> Result<Option<Term>, Halt> {
        let least = self.generator.least_size(self.shape);
        let mut repeats = 0;
        while !self.is_done(tests, ATTEMPTS_PER_TEST) && repeats < MOST_REPEATS {
            let case = self.invent(least);
            match self.attempt(&case)? {
                Some(Verdict::Fails) => return Ok(Some(case)),
                Some(_) => repeats = 0,
                None => repeats += 1,
            }
        }
        Ok(None)
    }

    fn invent(&mut self, least: usize) -> Term {
        let rng = &mut self.generator.rng;
        let pair = [rng.choice(&self.kept), rng.choice(&self.kept)];
        let parent =
            pair.into_iter().flatten().min_by_key(|case| case.size).filter(|_| rng.u8(..4) > 0);
        let changed = parent.map(|parent| self.generator.mutate(parent, &self.kept));
        changed.filter(|case| case.size <= least + GROWTH).unwrap_or_else(|| {
            let size = least + self.generator.rng.usize(..=GROWTH);
            self.generator.random_term(self.shape, size, &mut Vec::new())
        })
    }

    /// The verdict on a case, unless it has had one before.
    pub fn judge(&mut self, case: &Term) -> Result<Option<Verdict>, Halt> {
        watch::poll()?;
        if !self.seen.insert(case.fingerprint) {
            return Ok(None);
        }
        match self.trial.run(self.machine, &case.values()) {
            Ok(verdict) => Ok(Some(verdict)),
            Err(halt @ (Halt::Interrupted | Halt::Memory)) => Err(halt),
            Err(_) => Ok(Some(Verdict::Unfinished)),
        }
    }

    fn attempt(&mut self, case: &Term) -> Result<Option<Verdict>, Halt> {
        let Some(verdict) = self.judge(case)? else { return Ok(None) };
        let tally = &mut self.tally;
        tally.tried += 1;
        match verdict {
            Verdict::Holds | Verdict::Fails => tally.met += 1,
            Verdict::Unfinished => {
                tally.unfinished += 1;
                let smallest =
                    tally.smallest_unfinished.take().filter(|old| old.weight <= case.weight);
                tally.smallest_unfinished = smallest.or_else(|| Some(case.clone()));
            }
            Verdict::Unmet | Verdict::PartlyMet => {}
        }
        if matches!(verdict, Verdict::Holds | Verdict::PartlyMet) {
            self.keep_if_novel(case);
        }
        Ok(Some(verdict))
    }

    fn keep_if_novel(&mut self, case: &Term) {
        let known = self.pieces.len();
        self.pieces.extend(case.subterms().into_iter().map(|part| part.outline(3)));
        if self.pieces.len() == known {
            return;
        }
        if self.kept.len() == MOST_KEPT {
            self.kept.swap_remove(self.generator.rng.usize(..MOST_KEPT));
        }
        self.kept.push(case.clone());
    }
}
