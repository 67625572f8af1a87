//! `check`: tests a property on generated cases, and shrinks a counterexample.
//!
//! A property is a `Trial`, which judges one case. The `search` and the `generate` modules know
//! nothing of rules, and the trials know nothing of where cases come from.

mod agree;
mod claim;
mod corpus;
mod deterministic;
mod findings;
mod generate;
mod problem;
mod reach;
mod search;
mod shrink;
mod stalls;
mod trial;
mod unmet;

use derivant_base::{Limits, Name};
use derivant_core::{Claim, Id, Premise, Property, Query, System};
use derivant_eval::Machine;

pub use findings::*;
pub use generate::Generator;
pub use problem::Untestable;

use crate::agree::Agree;
use crate::claim::Forall;
use crate::deterministic::Deterministic;
use crate::generate::Functions;
use crate::reach::Reachable;
use crate::search::{FailedCase, Search};
use crate::trial::Trial;

/// Random programs often loop, so a case gets only this fraction of a query's fuel.
pub const CASES_PER_TANK: u64 = 100_000;
const LEAST_FUEL: u64 = 1_000;
/// They also square numbers and double strings in their loops.
const INTEGER_BITS: u64 = 4_096;
const TEXT_BYTES: usize = 64 << 10;

type Checked = Result<TestResult, Untestable>;

/// Fails on a property that cannot be tested at all, and on an interrupt.
pub fn check(query: &Query, property: &Property, limits: &Limits) -> Checked {
    let fuel = (limits.fuel / CASES_PER_TANK).max(LEAST_FUEL).min(limits.fuel);
    let mut machine = Machine::new(query.program.clone(), Limits { fuel, ..*limits });
    machine.track_rules();
    machine.set_size_limits(INTEGER_BITS, TEXT_BYTES);
    let mut checker = Checker { query, machine, tests: limits.tests };
    let system = |id: Id| query.program.system(id).cloned().ok_or(Untestable::NotASystem(id));
    let reach = |ids: &[Id]| Reachable::of(&query.program, ids, std::iter::empty());
    match *property {
        Property::Deterministic(id) => {
            let mut trial = Deterministic { system: system(id)?, effort: 0 };
            checker.test(&mut trial, reach(&[id]), Functions::Finite)
        }
        Property::Agree(left, right) => {
            let mut trial = Agree::new([system(left)?, system(right)?], &checker.machine)?;
            let findings = checker.test(&mut trial, reach(&[left, right]), Functions::Finite)?;
            Ok(TestResult { compared: trial.compared_part(), ..findings })
        }
        Property::Forall(ref claim) => checker.claim(claim, false),
        Property::Laws(_, ref laws) => checker.laws(laws),
    }
}

struct Checker<'q> {
    query: &'q Query,
    machine: Machine,
    /// How many cases one search asks for.
    tests: u64,
}

impl Checker<'_> {
    fn claim(&mut self, claim: &Claim, is_law: bool) -> Checked {
        let reach = Reachable::of(&self.query.program, &[], premises_of(claim));
        // With no system about, a function is there to be applied, and is no store.
        let is_applied = is_law || reach.systems.is_empty();
        let mut trial = Forall::new(claim, &self.query.vars, is_law, &mut self.machine);
        self.test(&mut trial, reach, if is_applied { Functions::Total } else { Functions::Finite })
    }

    /// Stops at the first that does not pass.
    fn laws(&mut self, laws: &[Claim]) -> Checked {
        self.tests = self.tests.div_ceil(laws.len().max(1) as u64);
        let (mut total, mut left_out) = (Tally::default(), Vec::new());
        for (place, law) in laws.iter().enumerate() {
            let mut findings = TestResult { law: Some(place), ..self.claim(law, true)? };
            total.tried += findings.tally.tried;
            total.met += findings.tally.met;
            total.unfinished += findings.tally.unfinished;
            let Ok(unrefuted) = &mut findings.conclusion else {
                return Ok(TestResult { tally: total, ..findings });
            };
            left_out.append(&mut unrefuted.left_out);
            if findings.tally.met == 0 {
                unrefuted.left_out = left_out;
                return Ok(findings);
            }
        }
        let passed = Unrefuted { left_out, fuel: self.machine.limits().fuel, unfired: Vec::new() };
        Ok(TestResult { tally: total, law: None, compared: None, conclusion: Ok(passed) })
    }

    /// Runs one search.
    fn test(&mut self, trial: &mut dyn Trial, reach: Reachable, functions: Functions) -> Checked {
        let (program, limits) = (&self.query.program, *self.machine.limits());
        let mut generator = Generator::with(program, limits.seed, reach.atoms, functions);
        let domains = trial.domains();
        let shape =
            generator.cases(&domains).map_err(|it| Untestable::NoSmallValues(it.clone()))?;
        let rules = reach.systems.iter().flat_map(|system| &system.rules);
        rules.for_each(|rule| generator.learn(&rule.conclusion.inputs.configuration));
        let mut search = Search::new(generator, shape, trial, &mut self.machine);
        let found = search.counterexample(self.tests).map_err(Untestable::Halted)?;
        let Search { tally, least_unfinished, .. } = search;
        let conclusion = match found {
            Some(failed) => Err(Box::new(self.explain(failed, trial))),
            None => {
                let left_out = least_unfinished.map(|case| (tally, trial.case(&case.values())));
                let unfired = reach.systems.iter().map(|it| (it.id, self.unfired(it))).collect();
                Ok(Unrefuted { left_out: Vec::from_iter(left_out), fuel: limits.fuel, unfired })
            }
        };
        Ok(TestResult { tally, law: None, compared: None, conclusion })
    }

    fn explain(&mut self, failed: FailedCase, trial: &mut dyn Trial) -> Counterexample {
        let (values, limits) = (failed.case.values(), *self.machine.limits());
        // A case has a fraction of the fuel that is set.
        let fuel = limits.fuel.max(LEAST_FUEL).saturating_mul(CASES_PER_TANK);
        // Trees cost more than verdicts, and a counterexample must not lose its own.
        self.machine.set_fuel(limits.fuel.saturating_mul(20));
        Counterexample {
            case: trial.case(&values),
            halt: failed.halt.map(|halt| (halt, Limits { fuel, ..limits })),
            has_large_integer: failed.case.has_large_integer(),
            evidence: trial.evidence(&mut self.machine, &values),
        }
    }

    fn unfired(&self, system: &System) -> Vec<Name> {
        let rules = system.rules.iter().enumerate();
        let unfired = rules.filter(|(index, _)| !self.machine.has_fired(system.id, *index));
        unfired.map(|(_, rule)| rule.label).collect()
    }
}

fn premises_of(claim: &Claim) -> impl Iterator<Item = &Premise> {
    claim.premises.iter().chain(claim.alternatives.iter().flatten())
}
