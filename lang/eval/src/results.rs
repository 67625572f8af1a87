//! Every result of a goal, and every way to meet a list of premises.

use std::rc::Rc;

use derivant_base::Halt;
use derivant_core::{Derivation, Goal, Outcome, Premise, Target, Value};
use rustc_hash::FxHashSet;

use crate::compile::{Mode, Source};
use crate::search::Search;
use crate::vm::{Ending, Entry};
use crate::{Bindings, Machine};

/// The fuel for collecting results depth first, before tabled search takes over.
const DEPTH_FIRST_FUEL: u64 = 1_000_000;
/// Results after these have only the roots of their derivations.
const MOST_TREES: usize = 100;

pub struct Found<T> {
    pub items: Vec<T>,
    /// What stopped the search, which may then have missed some.
    pub halt: Option<Halt>,
}

/// Premises that a machine has been told to keep the code of.
#[derive(Clone)]
pub struct Prepared(Rc<[Premise]>);

#[derive(Clone, Copy)]
pub struct Wanted {
    pub at_most: usize,
    pub derivations: bool,
}

impl Wanted {
    pub const ALL: Wanted = Wanted { at_most: usize::MAX, derivations: false };
    pub const FIRST: Wanted = Wanted { at_most: 1, derivations: false };
}

pub struct Solution {
    pub bindings: Bindings,
    /// One for each premise that is a transition, if they were wanted.
    pub derivations: Vec<Derivation>,
}

impl Machine {
    /// Every distinct result, with a derivation.
    pub fn search(&mut self, goal: &Goal) -> Found<(Target, Derivation)> {
        let proofs = Search::for_goal(self.begin(), goal, &|_| false);
        let item = |index| {
            let tree = if index < MOST_TREES {
                proofs.derivation(self, index)
            } else {
                proofs.root(index)
            };
            (proofs.target(index).clone(), tree)
        };
        Found { items: (0..proofs.len()).map(item).collect(), halt: proofs.halt }
    }

    /// Every distinct result.
    pub fn results(&mut self, goal: &Goal) -> Found<Target> {
        let mut items = Vec::new();
        let halt = self.successors(goal, &mut items).err();
        Found { items, halt }
    }

    /// Replaces the contents of `out` with the goal's distinct results, in the order of the rules.
    pub fn successors(&mut self, goal: &Goal, out: &mut Vec<Target>) -> Result<(), Halt> {
        if self.collect_depth_first(goal, out)? {
            return Ok(());
        }
        let proofs = Search::for_goal(self.begin(), goal, &|_| false);
        out.extend((0..proofs.len()).map(|index| proofs.target(index).clone()));
        proofs.halt.map_or(Ok(()), Err)
    }

    pub fn first_successor(&mut self, goal: &Goal) -> Result<Option<Target>, Halt> {
        let mut all = Vec::new();
        if self.collect_depth_first(goal, &mut all)? {
            return Ok(all.into_iter().next());
        }
        match self.outcome(goal, &|_| false) {
            Outcome::Complete(target) => Ok(Some(target)),
            Outcome::Unfinished(Some(halt)) => Err(halt),
            _ => Ok(None),
        }
    }

    /// Says whether it got them all, which it cannot if a goal recurs or there are too many.
    fn collect_depth_first(&mut self, goal: &Goal, out: &mut Vec<Target>) -> Result<bool, Halt> {
        out.clear();
        if self.tabled.contains(&goal.system) {
            return Ok(false);
        }
        let unit = self.library.unit(Source::System(goal.system, Mode::All));
        let Some(layout) = self.library.layout(unit).copied() else { return Ok(false) };
        self.refuel(self.limits().fuel.min(DEPTH_FIRST_FUEL));
        match self.run(Entry::All(unit, layout.results()), layout.spread(goal), None) {
            Ending::Returned => {
                out.extend(
                    self.vm.results.chunks(layout.results()).map(|parts| layout.target(parts)),
                );
                self.vm.results.clear();
                remove_repeats(out);
                Ok(true)
            }
            Ending::Halted(halt @ (Halt::Interrupted | Halt::Memory)) => Err(halt),
            Ending::Loops | Ending::Deferred => {
                self.tabled.insert(goal.system);
                Ok(false)
            }
            _ => Ok(false),
        }
    }

    /// Some derivation of this very result.
    pub fn derivation_of(
        &mut self,
        goal: &Goal,
        target: &Target,
    ) -> Result<Option<Derivation>, Halt> {
        if matches!(self.first_outcome(goal), Outcome::Complete(first) if first == *target) {
            return Ok(Some(self.evaluate(goal, &|_| true).derivation));
        }
        let proofs = Search::for_goal(self.begin(), goal, &|found| found == target);
        match (0..proofs.len()).find(|index| proofs.target(*index) == target) {
            Some(index) => Ok(Some(proofs.derivation(self, index))),
            None => proofs.halt.map_or(Ok(None), Err),
        }
    }

    /// Premises in a form whose code is kept from one [`Machine::solve`] to the next.
    pub fn prepare(&self, premises: &[Premise]) -> Prepared {
        Prepared(premises.into())
    }

    /// The ways to meet the premises, starting from some bindings.
    pub fn solve(
        &mut self,
        Prepared(premises): &Prepared,
        bindings: &[Option<Value>],
        wanted: Wanted,
    ) -> Found<Solution> {
        if !self.prepared.iter().any(|known| Rc::ptr_eq(known, premises)) {
            self.prepared.push(Rc::clone(premises));
        }
        let (proofs, all) = Search::for_premises(self.begin(), premises, bindings, wanted.at_most);
        let fuel = self.fuel;
        let solution = |(bindings, trail)| {
            let derivations = wanted.derivations.then(|| proofs.derivations_on(self, trail));
            Solution { bindings, derivations: derivations.unwrap_or_default() }
        };
        let items = all.into_iter().map(solution).collect();
        self.fuel = fuel;
        Found { items, halt: proofs.halt }
    }
}

fn remove_repeats(targets: &mut Vec<Target>) {
    if targets.len() > 12 {
        let mut seen = FxHashSet::default();
        return targets.retain(|target| seen.insert(target.clone()));
    }
    for index in (1..targets.len()).rev() {
        let digest = targets[index].value.digest();
        if targets[..index].iter().any(|it| it.value.digest() == digest && *it == targets[index]) {
            targets.remove(index);
        }
    }
}
