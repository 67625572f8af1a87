//! Makes a counterexample as simple as it can be.

use derivant_base::{Halt, watch};

use crate::generate::Term;
use crate::search::Search;
use crate::trial::CaseVerdict;

/// How many of the simplest terms are tried in each place.
const STAND_INS: usize = 24;
/// How many random changes are tried on a counterexample that no single step improves.
const LEAPS: usize = 3_000;

impl Search<'_> {
    pub fn shrink(&mut self, mut case: Term) -> Result<Term, Halt> {
        loop {
            let simpler = match self.step(&case)? {
                None => self.leap(&case)?,
                found => found,
            };
            match simpler {
                Some(simpler) => case = simpler,
                None => return Ok(case),
            }
        }
    }

    /// A case that was tried before either did not fail, or is one that has been improved on.
    fn improves(&mut self, candidate: &Term, case: &Term) -> Result<bool, Halt> {
        Ok(candidate.weight < case.weight && self.judge(candidate)? == Some(CaseVerdict::Fails))
    }

    /// Puts for one subterm, or all like it, a part of it or something simple.
    fn step(&mut self, case: &Term) -> Result<Option<Term>, Halt> {
        for (place, old) in case.subterms().into_iter().enumerate().skip(1) {
            watch::poll()?;
            let mut stand_ins = self.generator.smallest(old.shape, STAND_INS);
            let parts = old.subterms().into_iter().skip(1);
            stand_ins.extend(parts.filter_map(|part| self.generator.convert(part, old.shape)));
            stand_ins.retain(|new| new.weight < old.weight);
            stand_ins.sort_by_key(|new| new.weight);
            for new in &stand_ins {
                for candidate in [
                    self.generator.replace_all(case, old, new),
                    self.generator.replace(case, place, new),
                ] {
                    if self.improves(&candidate, case)? {
                        return Ok(Some(candidate));
                    }
                }
            }
        }
        Ok(None)
    }

    /// Changes several places at once, since a well-typed term often has no well-typed neighbour.
    fn leap(&mut self, case: &Term) -> Result<Option<Term>, Halt> {
        for round in 0..LEAPS {
            let candidate =
                (0..2 + round % 2).fold(case.clone(), |term, _| self.generator.mutate(&term, &[]));
            if self.improves(&candidate, case)? {
                return Ok(Some(candidate));
            }
        }
        Ok(None)
    }
}
