//! The cases that are worth changing into new ones.

use std::collections::BTreeMap;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::generate::Term;

const MOST_VARIED: usize = 2_000;
const MOST_PER_LEVEL: usize = 32;

#[derive(Default)]
pub struct Corpus {
    /// Each met a premise, and had a piece that no earlier one had.
    pub varied: Vec<Term>,
    pieces: FxHashSet<u64>,
    /// Small cases, by how hard they made the rules work for their size. A loop that runs a few
    /// times and ends is rare among random programs, but has a level to itself here.
    by_effort: BTreeMap<u32, Vec<Term>>,
}

impl Corpus {
    pub fn keep_if_novel(&mut self, case: &Term, rng: &mut Rng) {
        let known = self.pieces.len();
        self.pieces.extend(case.subterms().into_iter().map(|part| part.outline(3)));
        if self.pieces.len() == known {
            return;
        }
        if self.varied.len() == MOST_VARIED {
            self.varied.swap_remove(rng.usize(..MOST_VARIED));
        }
        self.varied.push(case.clone());
    }

    /// `goals` is the fuel that the case took.
    pub fn keep_by_effort(&mut self, case: &Term, goals: u64, rng: &mut Rng) {
        // A case that visits each of its nodes once at most is ordinary.
        let size = case.size.max(1) as u64;
        if goals <= size {
            return;
        }
        let level = self
            .by_effort
            .entry((goals.saturating_mul(goals) / (size * size)).ilog2().min(6))
            .or_default();
        if level.len() < MOST_PER_LEVEL {
            level.push(case.clone());
        } else if let Some(rival) =
            level.get_mut(rng.usize(..MOST_PER_LEVEL)).filter(|rival| case.size <= rival.size + 1)
        {
            *rival = case.clone();
        }
    }

    /// Small ones are preferred.
    pub fn pick(&self, rng: &mut Rng) -> Option<&Term> {
        let level = rng.choice(self.by_effort.values()).filter(|_| rng.u8(..3) == 0);
        let rivals = [(); 3].map(|()| rng.choice(level.unwrap_or(&self.varied)));
        rivals.into_iter().flatten().min_by_key(|case| case.size)
    }
}
