//! Looks for a counterexample: among small cases in order, then at random, and by changing the
//! cases that met the premises.

use derivant_base::{Halt, watch};
use derivant_core::Value;
use derivant_eval::Machine;
use rustc_hash::FxHashSet;

use crate::Tally;
use crate::corpus::Corpus;
use crate::generate::{Generator, HUGE_INTEGER, Shape, Term};
use crate::stalls::Stalls;
use crate::trial::{CaseVerdict, Trial};

/// How many cases may miss the premises for each one that is asked for.
const ATTEMPTS_PER_TEST: u64 = 20;
/// After so many repeats in a row, the domains have nothing new to give.
const MOST_REPEATS: u32 = 500;
/// So many unfinished cases are enough to choose the smallest from.
const MOST_EARLY_STALLS: u64 = 50;
/// How far above the least size random cases grow.
const GROWTH: usize = 24;

pub struct FailedCase {
    pub case: Term,
    /// What cut it short, if it fails only in that it does not finish.
    pub halt: Option<Halt>,
}

pub struct Search<'s> {
    pub generator: Generator,
    pub trial: &'s mut dyn Trial,
    pub machine: &'s mut Machine,
    pub tally: Tally,
    pub least_unfinished: Option<Term>,
    pub stalls: Stalls,
    shape: Shape,
    seen: FxHashSet<u64>,
    corpus: Corpus,
}

impl<'s> Search<'s> {
    pub fn new(
        generator: Generator,
        shape: Shape,
        trial: &'s mut dyn Trial,
        machine: &'s mut Machine,
    ) -> Self {
        let (tally, least_unfinished, stalls, seen, corpus) = Default::default();
        Search { generator, trial, machine, tally, least_unfinished, stalls, shape, seen, corpus }
    }

    /// Tries cases until one fails or `tests` of them have met the premises.
    pub fn counterexample(&mut self, tests: u64) -> Result<Option<FailedCase>, Halt> {
        let mut found = self.in_order(tests.div_ceil(4))?;
        // Stalled cases are slow, and none that comes later will be smaller.
        if found.is_none()
            && let Some(stalled) = self.insist()?
        {
            return Ok(Some(stalled));
        }
        if found.is_none() {
            found = self.at_random(tests)?;
        }
        match found {
            Some(case) => Ok(Some(FailedCase { case: self.shrink(case)?, halt: None })),
            None => self.insist(),
        }
    }

    fn is_done(&self, tests: u64, attempts_per_test: u64) -> bool {
        let Tally { tried, met, unfinished } = self.tally;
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
                if self.attempt(&case)? == Some(CaseVerdict::Fails) {
                    return Ok(Some(case));
                }
                if !self.stalls.is_empty() && self.tally.unfinished >= MOST_EARLY_STALLS {
                    return Ok(None);
                }
            }
        }
        Ok(None)
    }

    fn at_random(&mut self, tests: u64) -> Result<Option<Term>, Halt> {
        // A small domain runs dry: it gives repeats in a row, or little else.
        let (mut repeats, mut repeats_left) = (0, tests.saturating_mul(8));
        // Cases made afresh are the most varied, so they get the share at which they do well, up
        // to a half.
        let (mut fresh, mut fresh_met) = (1, 1);
        while !self.is_done(tests, ATTEMPTS_PER_TEST) && repeats < MOST_REPEATS && repeats_left > 0
        {
            let rng = &mut self.generator.rng;
            let wants_fresh = rng.u8(..8) == 0 || rng.u64(..2 * fresh) < fresh_met;
            let changed = if wants_fresh { None } else { self.changed_case() };
            let is_fresh = changed.is_none();
            let case = changed.unwrap_or_else(|| self.fresh_case());
            let verdict = self.attempt(&case)?;
            if verdict == Some(CaseVerdict::Fails) {
                return Ok(Some(case));
            }
            repeats = if verdict.is_some() { 0 } else { repeats + 1 };
            repeats_left -= u64::from(verdict.is_none());
            fresh += u64::from(is_fresh);
            fresh_met += u64::from(is_fresh && verdict == Some(CaseVerdict::Holds));
        }
        Ok(None)
    }

    fn changed_case(&mut self) -> Option<Term> {
        let parent = self.corpus.pick(&mut self.generator.rng)?;
        let changed =
            self.generator.on_a_theme(Some(parent), |it| it.mutate(parent, &self.corpus.varied));
        (changed.size <= self.generator.least_size(self.shape) + GROWTH).then_some(changed)
    }

    fn fresh_case(&mut self) -> Term {
        let rng = &mut self.generator.rng;
        let growth = rng.usize(..=GROWTH).min(rng.usize(GROWTH / 4..=GROWTH));
        let size = self.generator.least_size(self.shape) + growth;
        self.generator.on_a_theme(None, |it| it.random_term(self.shape, size, &mut Vec::new()))
    }

    /// The verdict on a case, unless it has had one before.
    pub fn judge(&mut self, case: &Term) -> Result<Option<CaseVerdict>, Halt> {
        watch::poll()?;
        if !self.seen.insert(case.fingerprint) {
            return Ok(None);
        }
        match self.trial.run(self.machine, &case.values()) {
            Ok(verdict) => Ok(Some(verdict)),
            Err(halt @ (Halt::Interrupted | Halt::Memory)) => Err(halt),
            Err(_) => Ok(Some(CaseVerdict::Unfinished)),
        }
    }

    fn attempt(&mut self, case: &Term) -> Result<Option<CaseVerdict>, Halt> {
        let Some(verdict) = self.judge(case)? else { return Ok(None) };
        let tally = &mut self.tally;
        tally.tried += 1;
        match verdict {
            CaseVerdict::Holds | CaseVerdict::Fails => tally.met += 1,
            CaseVerdict::Unfinished | CaseVerdict::Stalled => {
                tally.unfinished += 1;
                if self.least_unfinished.as_ref().is_none_or(|old| case.weight < old.weight) {
                    self.least_unfinished = Some(case.clone());
                }
            }
            CaseVerdict::Unmet | CaseVerdict::PartlyMet => {}
        }
        // Rules that count up to the largest integer do finish, though not within any limit.
        let is_huge = |term: &&Term| term.value == Value::int(HUGE_INTEGER);
        if verdict == CaseVerdict::Stalled && !case.subterms().iter().any(is_huge) {
            self.stalls.add(case);
        }
        if matches!(verdict, CaseVerdict::Holds | CaseVerdict::PartlyMet) {
            self.corpus.keep_if_novel(case, &mut self.generator.rng);
        }
        if matches!(verdict, CaseVerdict::Holds | CaseVerdict::Unfinished | CaseVerdict::Stalled) {
            self.corpus.keep_by_effort(case, self.trial.effort(), &mut self.generator.rng);
        }
        Ok(Some(verdict))
    }
}
