//! The ways from a step that fails to the next alternative.

use std::mem::take;
use std::rc::Rc;

use derivant_base::{Halt, deep, watch};
use rustc_hash::FxHashMap;

use super::{Emitter, Route, Sink};
use crate::compile::instruction::{Action, Label};
use crate::compile::knowledge::Knowledge;
use crate::compile::term::{Alternative, Step, Term, Terms, Test};

/// Past this many copies of a rule, further ways into it share nothing.
const MOST_VERSIONS: usize = 24;

pub(super) struct Choice {
    alternatives: Rc<[Alternative]>,
    current: usize,
    /// For each alternative, its versions and what is known on entering each.
    entries: Vec<Vec<(Label, Knowledge)>>,
    /// The last alternative that has each goal as a premise.
    last_use: FxHashMap<Term, usize>,
    exhausted: Label,
}

impl Emitter<'_> {
    pub(super) fn choose(
        &mut self,
        alternatives: Rc<[Alternative]>,
        sink: Sink,
        exhausted: Label,
        catches_undefined: bool,
    ) -> Result<(), Halt> {
        self.pay();
        let mut last_use = FxHashMap::default();
        for (index, alternative) in alternatives.iter().enumerate() {
            for step in &alternative.steps {
                if let Step::Goal(goal) | Step::Open(goal) = step {
                    last_use.insert(*goal, index);
                }
            }
        }
        let mut entries = vec![Vec::new(); alternatives.len()];
        match entries.first_mut() {
            Some(first) => first.push((self.listing.label(), self.known.clone())),
            None => self.listing.jump(exhausted),
        }
        let (depth, outer) = (self.choices.len(), (self.unmet, self.undefined));
        let shared = Rc::clone(&alternatives);
        let choice = Choice { alternatives: shared, current: 0, entries, last_use, exhausted };
        self.choices.push(choice);
        for (index, alternative) in alternatives.iter().enumerate() {
            self.choices[depth].current = index;
            for (label, known) in take(&mut self.choices[depth].entries[index]) {
                watch::poll()?;
                self.listing.place(label);
                self.known = known;
                self.unmet = Route::Onward(depth);
                self.undefined = if catches_undefined { self.unmet } else { outer.1 };
                deep(|| self.alternative(alternative, sink))?;
                self.place_detours();
            }
        }
        self.choices.pop();
        (self.unmet, self.undefined) = outer;
        Ok(())
    }

    /// The next alternative that may succeed, if the route is to one.
    pub(super) fn next_alternative(&self, depth: usize, known: &Knowledge) -> Option<usize> {
        let choice = &self.choices[depth];
        (choice.current + 1..choice.alternatives.len())
            .find(|index| !known.refutes(&choice.alternatives[*index].steps, &self.terms))
    }

    pub(super) fn pay(&mut self) {
        if self.unpaid > 0 {
            self.listing.push(Action::Spend(take(&mut self.unpaid)), &[], Vec::new());
        }
    }

    fn place_detours(&mut self) {
        self.unpaid = 0;
        for (label, unpaid, target) in take(&mut self.detours) {
            self.listing.place(label);
            self.listing.push(Action::Spend(unpaid), &[], Vec::new());
            self.listing.jump(target);
        }
    }

    /// The label to go to along a route, knowing what is known now and what `learn` adds.
    pub(super) fn edge(
        &mut self,
        route: Route,
        learn: impl FnOnce(&mut Knowledge, &Terms),
    ) -> Label {
        let target = self.destination(route, learn);
        if self.unpaid == 0 {
            return target;
        }
        let detour = self.listing.label();
        self.detours.push((detour, self.unpaid, target));
        detour
    }

    fn destination(&mut self, route: Route, learn: impl FnOnce(&mut Knowledge, &Terms)) -> Label {
        let depth = match route {
            Route::To(label) => return label,
            Route::Onward(depth) => depth,
        };
        let mut known = self.known.clone();
        learn(&mut known, &self.terms);
        let next = self.next_alternative(depth, &known);
        let choice = &mut self.choices[depth];
        let Some(next) = next else { return choice.exhausted };
        known.forget_old_facts();
        let versions = &mut choice.entries[next];
        // Only a unit's own alternatives have premises, so the arms inside them have one version.
        let are_rules = depth == 0;
        if are_rules {
            known.goals.retain(|(goal, _)| choice.last_use.get(goal).is_some_and(|at| *at >= next));
            known.goals.sort_unstable();
            if versions.len() >= MOST_VERSIONS
                && versions.iter().all(|it| it.1.goals != known.goals)
            {
                known.goals.clear();
            }
        }
        let is_alike = |version: &Knowledge| !are_rules || version.goals == known.goals;
        if let Some((label, version)) = versions.iter_mut().find(|it| is_alike(&it.1)) {
            version.meet(&known);
            return *label;
        }
        let label = self.listing.label();
        versions.push((label, known));
        label
    }

    /// Tests at once for every constructor that later alternatives ask of the same term.
    pub(super) fn switch(&mut self, test: Test) -> Result<bool, Halt> {
        let (Test::Ctor(term, own), Route::Onward(depth)) = (test, self.unmet) else {
            return Ok(false);
        };
        let choice = &self.choices[depth];
        let mut ctors = vec![own];
        for step in choice.alternatives[choice.current + 1..].iter().flat_map(|later| &later.steps)
        {
            if let Step::Require(other @ Test::Ctor(tested, ctor), true) = *step
                && tested == term
                && ctors.iter().all(|known| known.index != ctor.index)
                && self.known.decide(other, &self.terms).is_none()
            {
                ctors.push(ctor);
            }
        }
        if ctors.len() == 1 {
            return Ok(false);
        }
        self.emit(Action::Switch(ctors.clone()), &[], &[term])?;
        let here = self.listing.label();
        let mut targets = vec![here];
        for ctor in &ctors[1..] {
            watch::poll()?;
            let test = Test::Ctor(term, *ctor);
            targets.push(self.edge(self.unmet, |known, terms| known.learn(test, true, terms)));
        }
        targets.push(self.edge(self.unmet, |known, terms| {
            ctors.iter().for_each(|ctor| known.learn(Test::Ctor(term, *ctor), false, terms));
        }));
        self.listing.last().targets = targets;
        self.listing.place(here);
        Ok(true)
    }
}
