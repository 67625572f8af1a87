//! Every result of a goal, and every way to meet a list of premises.

use std::rc::Rc;

use derivant_base::Halt;
use derivant_core::{Derivation, Goal, Identity, Outcome, Premise, Target, Value};
use rustc_hash::FxHashSet;

use crate::compile::Mode;
use crate::search::{Guidance, Search, Wish};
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
        let tree = |index| match index {
            ..MOST_TREES => proofs.derivation(self, index),
            _ => proofs.root(index),
        };
        Found { items: proofs.targets().cloned().zip((0..).map(tree)).collect(), halt: proofs.halt }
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
        out.extend(proofs.targets().cloned());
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
        let (unit, convention) = self.library.system(goal.system, Mode::All);
        self.vm.settings.identity = Identity::Spelling;
        self.refuel(self.limits().fuel.min(DEPTH_FIRST_FUEL));
        match self.run(Entry::All(unit, convention.results()), convention.spread(goal), None) {
            Ending::Returned => {
                let results = self.vm.results.chunks(convention.results());
                out.extend(results.map(|parts| convention.target(parts)));
                self.vm.results.clear();
                let has_binders = |it: &Target| it.iter().any(Value::has_binders);
                let may_differ = out.len() > 1 && out.iter().any(has_binders);
                let identity = if may_differ { self.identity(goal) } else { Identity::Renaming };
                remove_repeats(out, identity);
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
        let identity = self.identity(goal);
        let is_it = |found: &Target| identity.same_target(found, target);
        if matches!(self.first_outcome(goal), Outcome::Complete(first) if is_it(&first)) {
            return Ok(Some(self.evaluate(goal, &|_| true).derivation));
        }
        let proofs = Search::for_goal(self.begin(), goal, &is_it);
        match proofs.targets().position(is_it) {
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
        premises: &Prepared,
        bindings: &[Option<Value>],
        wanted: Wanted,
    ) -> Found<Solution> {
        self.solve_with(premises, bindings, wanted, Guidance::None)
    }

    /// Whether the premises can be met. The results that they name guide the search, which is
    /// mostly far quicker; if that reaches a limit, it is made again as `search` would make it.
    pub fn can_meet(&mut self, premises: &Prepared) -> Result<bool, Halt> {
        let mut attempt = |guidance| match self.solve_with(premises, &[], Wanted::FIRST, guidance) {
            Found { halt: Some(halt), .. } => Err(halt),
            Found { items, .. } => Ok(!items.is_empty()),
        };
        match attempt(Guidance::ByResults) {
            Err(halt) if halt != Halt::Interrupted => attempt(Guidance::None),
            answer => answer,
        }
    }

    fn solve_with(
        &mut self,
        Prepared(premises): &Prepared,
        bindings: &[Option<Value>],
        wanted: Wanted,
        guidance: Guidance,
    ) -> Found<Solution> {
        if !self.prepared.iter().any(|known| Rc::ptr_eq(known, premises)) {
            self.prepared.push(Rc::clone(premises));
        }
        let wish = Wish::Solutions { premises, at_most: wanted.at_most, guidance };
        let mut proofs = Search::for_premises(self.begin(), wish, bindings.into());
        let all = std::mem::take(&mut proofs.solutions);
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

fn remove_repeats(targets: &mut Vec<Target>, identity: Identity) {
    if targets.len() > 12 {
        let mut seen = FxHashSet::default();
        let key = |value: &Value| identity.key(value.clone());
        return targets.retain(|it| {
            seen.insert((it.action.as_ref().map(key), key(&it.value), it.is_terminal))
        });
    }
    for index in (1..targets.len()).rev() {
        let (later, digest) = (&targets[index], targets[index].value.digest());
        let is_same = |it: &Target| it.value.digest() == digest && identity.same_target(it, later);
        if targets[..index].iter().any(is_same) {
            targets.remove(index);
        }
    }
}
