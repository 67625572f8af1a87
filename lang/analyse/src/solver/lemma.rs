//! Facts of the form "values do not step", proved by induction on derivations when first needed.

use derivant_core::{GlobalKind, Id, Value};
use rustc_hash::FxHashMap;

use super::state::{Fact, Origin};
use super::{Assumptions, Op, Solver, State, Term};
use crate::budget::Flow;
use crate::shape::Head;
use crate::types;

/// The steps allowed for one lemma, and for each rule of its system.
const STEPS: u64 = 100_000;
const STEPS_PER_RULE: u64 = 500;
/// How many lemmas may wait on one another.
const MAX_NESTING: usize = 4;

/// The system has no derivation for a goal whose member at this place has the property.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Lemma {
    system: Id,
    /// The way through the goal's pairs: 0 for a first half, 1 for a second.
    path: Vec<usize>,
    property: Property,
}

/// The three ways in which books say what a value is.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Property {
    InSubset(Id),
    Satisfies(Id),
    /// A system without an antecedent takes it to some result, or to this one.
    Judged(Id, Option<Value>),
}

#[derive(Default)]
pub struct Lemmas {
    /// One that is being proved counts as true: it is the induction hypothesis.
    verdicts: FxHashMap<Lemma, bool>,
    /// Those that hold, oldest first. One may rest on the hypothesis of an older one.
    held: Vec<Lemma>,
    nesting: usize,
}

impl State<'_, '_> {
    pub(super) fn breaks_lemma(&self) -> Flow<bool> {
        let properties: Vec<_> = self.facts.iter().filter_map(|fact| self.property(fact)).collect();
        for fact in self.facts.iter().filter(|fact| !fact.origin.is_aside) {
            let Op::Derive(system) = fact.op else { continue };
            let mut pending = vec![(fact.args[0], Vec::new())];
            while let Some((term, path)) = pending.pop() {
                self.spend(1 + path.len() + properties.len())?;
                if let Some((Head::Pair, halves)) = self.view(term) {
                    let halves = halves.iter().enumerate();
                    pending
                        .extend(halves.map(|(side, half)| (*half, [&path, &[side][..]].concat())));
                    continue;
                }
                for (subject, property) in &properties {
                    let is_itself = matches!(property, Property::Judged(own, _) if *own == system);
                    if !is_itself && self.same(*subject, term)? {
                        let lemma =
                            Lemma { system, path: path.clone(), property: property.clone() };
                        if self.solver.holds(lemma) {
                            return Ok(true);
                        }
                    }
                }
            }
        }
        Ok(false)
    }

    fn property(&self, fact: &Fact) -> Option<(Term, Property)> {
        let program = self.solver.program;
        let is_true = self.truth(fact.result) == Some(true);
        match (&fact.op, &*fact.args) {
            (Op::InSubset(subset), &[term]) if is_true => Some((term, Property::InSubset(*subset))),
            (Op::Apply, &[function, term]) if is_true => {
                let id = self.definers(function).find_map(|definer| match definer.op {
                    Op::Global(id) if program.global(id)?.kind != GlobalKind::Let => Some(id),
                    _ => None,
                })?;
                Some((term, Property::Satisfies(id)))
            }
            (Op::Derive(id), &[goal]) => {
                let system = program.system(*id)?;
                let (input, output) = (self.view(goal)?.1[1], self.view(fact.result)?.1[1]);
                let verdict = self.literal(output).filter(|value| value.as_bool().is_some());
                (system.signature.inputs().antecedent.is_none() && !system.is_small_step())
                    .then(|| (input, Property::Judged(*id, verdict.cloned())))
            }
            _ => None,
        }
    }

    fn assume_property(&mut self, property: &Property, term: Term) {
        match property {
            Property::InSubset(subset) => self.assume(Op::InSubset(*subset), &[term], true),
            Property::Satisfies(id) => {
                let function = self.apply(Op::Global(*id), &[]);
                self.assume(Op::Apply, &[function, term], true);
            }
            Property::Judged(system, verdict) => {
                let unit = self.atom(Head::UNIT);
                let output = match verdict {
                    Some(verdict) => self.atom(Head::Atom(verdict.clone())),
                    None => self.fresh(),
                };
                let goal = self.built(Head::Pair, &[unit, term]);
                let target = self.built(Head::Target { is_terminal: false }, &[unit, output]);
                self.record(Op::Derive(*system), &[goal], target);
            }
        }
    }
}

impl Solver<'_> {
    fn holds(&self, lemma: Lemma) -> bool {
        let older = {
            let mut lemmas = self.lemmas.borrow_mut();
            if let Some(verdict) = lemmas.verdicts.get(&lemma) {
                return *verdict;
            }
            if lemmas.nesting >= MAX_NESTING {
                return false;
            }
            lemmas.nesting += 1;
            lemmas.verdicts.insert(lemma.clone(), true);
            lemmas.held.push(lemma.clone());
            lemmas.held.len() - 1
        };
        let is_proved = self.prove(&lemma);
        let mut lemmas = self.lemmas.borrow_mut();
        lemmas.nesting -= 1;
        if !is_proved {
            for withdrawn in lemmas.held.split_off(older) {
                lemmas.verdicts.remove(&withdrawn);
            }
            lemmas.verdicts.insert(lemma, false);
        }
        is_proved
    }

    fn prove(&self, lemma: &Lemma) -> bool {
        let Some(system) = self.program.system(lemma.system) else { return false };
        let mut state = State::new(self, Assumptions::default());
        let goal = state.any(&types::of_goal(system));
        let half = |term, side: &usize| Some(state.view(term)?.1[*side]);
        let Some(subject) = lemma.path.iter().try_fold(goal, half) else { return false };
        state.origin.is_aside = true;
        state.assume_property(&lemma.property, subject);
        state.origin = Origin::default();
        self.budget.apart(STEPS + STEPS_PER_RULE * system.rules.len() as u64, || {
            system.rules.iter().all(|rule| state.rules_out(|case| case.close(rule, goal).map(drop)))
        })
    }
}
