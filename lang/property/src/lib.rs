//! `check`: tests a property on generated cases, and shrinks a counterexample.
//!
//! A property is a `Trial`, which judges one case. The `search` and the `generate` modules know
//! nothing of rules, and the trials know nothing of where cases come from.

mod agree;
mod claim;
mod corpus;
mod deterministic;
mod generate;
mod reach;
mod report;
mod search;
mod shrink;
mod stalls;
mod trial;
mod unmet;

use std::rc::Rc;

use derivant_base::{Diagnostic, Halt, Limits, Name};
use derivant_core::{Claim, Id, Premise, Property, Query, System};
use derivant_eval::Machine;
use derivant_notation::type_text;
use derivant_present::{Answer, count};
use derivant_render::{Block, Text, text};

pub use generate::Generator;

use crate::agree::Agree;
use crate::claim::Forall;
use crate::deterministic::Deterministic;
use crate::generate::Functions;
use crate::reach::Reach;
use crate::report::Wording;
use crate::search::{Counterexample, Search, Tally};
use crate::trial::Trial;

/// Random programs often loop, so a case gets only this fraction of a query's fuel.
const CASES_PER_TANK: u64 = 100_000;
const LEAST_FUEL: u64 = 1_000;
/// They also square numbers and double strings in their loops.
const INTEGER_BITS: u64 = 4_096;
const TEXT_BYTES: usize = 64 << 10;

type Checked<T> = Result<T, Box<Diagnostic>>;

/// Fails on a property that cannot be tested at all, and on an interrupt.
pub fn check(query: &Query, property: &Property, limits: &Limits) -> Checked<Answer> {
    let fuel = (limits.fuel / CASES_PER_TANK).max(LEAST_FUEL).min(limits.fuel);
    let mut machine = Machine::new(query.program.clone(), Limits { fuel, ..*limits });
    machine.track_rules();
    machine.set_size_limits(INTEGER_BITS, TEXT_BYTES);
    let mut checker = Checker {
        query,
        limits,
        machine,
        tally: Tally::default(),
        notes: Vec::new(),
        tests: limits.tests,
    };
    match property {
        Property::Deterministic(system) => checker.deterministic(*system),
        Property::Agree(left, right) => checker.agree([*left, *right]),
        Property::Forall(claim) => checker.forall(claim),
        Property::Laws(monad, laws) => checker.laws(*monad, laws),
    }
}

struct Checker<'q> {
    query: &'q Query,
    limits: &'q Limits,
    machine: Machine,
    /// Over all the searches so far.
    tally: Tally,
    notes: Vec<Block>,
    /// How many cases one search asks for.
    tests: u64,
}

impl Checker<'_> {
    fn error(&self, message: String) -> Box<Diagnostic> {
        Box::new(Diagnostic::error("check", self.query.span, message))
    }

    fn system(&self, id: Id) -> Checked<Rc<System>> {
        self.query
            .program
            .system(id)
            .cloned()
            .ok_or_else(|| self.error(format!("`{id}` is not a system")))
    }

    fn deterministic(&mut self, id: Id) -> Checked<Answer> {
        let system = self.system(id)?;
        let name = Text::code(id.to_string());
        let wording = Wording {
            claim: text![name.clone(), " is deterministic"],
            denial: text![name, " is not deterministic"],
            met: if system.is_small_step() { "had a step" } else { "had a result" },
            has_premises: true,
            remark: None,
        };
        let reach = Reach::of(&self.query.program, &[id], std::iter::empty());
        self.conclude(&mut Deterministic { system, effort: 0 }, &wording, reach, Functions::Finite)
    }

    fn agree(&mut self, ids: [Id; 2]) -> Checked<Answer> {
        let systems = [self.system(ids[0])?, self.system(ids[1])?];
        let mut trial = Agree::new(systems, &self.machine)
            .map_err(|reason| self.error(format!("these systems cannot be compared: {reason}")))?;
        let [left, right] = ids.map(|id| Text::code(id.to_string()));
        let wording = Wording {
            claim: text![left.clone(), " agrees with ", right.clone()],
            denial: text![left, " does not agree with ", right],
            met: "had a result",
            has_premises: true,
            remark: trial.remark(),
        };
        let reach = Reach::of(&self.query.program, &ids, std::iter::empty());
        self.conclude(&mut trial, &wording, reach, Functions::Finite)
    }

    fn forall(&mut self, claim: &Claim) -> Checked<Answer> {
        let name = claim.name.map_or(text!["the property"], |name| Text::code(name.as_str()));
        let wording = Wording {
            claim: name.clone(),
            denial: text![name, " does not hold"],
            met: if claim.premises.is_empty() { "ran to an end" } else { "met the premises" },
            has_premises: !claim.premises.is_empty(),
            remark: None,
        };
        let reach = Reach::of(&self.query.program, &[], premises_of(claim));
        // With no system about, a function is there to be applied, and is no store.
        let functions = if reach.systems.is_empty() { Functions::Total } else { Functions::Finite };
        let mut trial = Forall::new(claim, &self.query.vars, false, &mut self.machine);
        self.conclude(&mut trial, &wording, reach, functions)
    }

    fn laws(&mut self, monad: Name, laws: &[Claim]) -> Checked<Answer> {
        let name = Text::code(monad.as_str());
        let met = "had both sides defined";
        let mut wording = Wording {
            claim: Text::default(),
            denial: Text::default(),
            met,
            has_premises: false,
            remark: None,
        };
        self.tests = self.tests.div_ceil(laws.len().max(1) as u64);
        for law in laws {
            let title = law.name.map_or("a law", Name::as_str);
            wording.claim = text![title, " for ", name.clone()];
            wording.denial = text![name.clone(), " breaks ", title];
            wording.remark =
                statement_of(title).map(|it| text!["The law says ", Text::code(it), "."]);
            let reach = Reach::of(&self.query.program, &[], premises_of(law));
            let mut trial = Forall::new(law, &self.query.vars, true, &mut self.machine);
            if let Some(failure) = self.test(&mut trial, &wording, reach, Functions::Total)? {
                return Ok(failure.with("law", title));
            }
        }
        // An example of a law that ran out of fuel is a row of long functions, and tells nothing.
        let left_out =
            format!("{} ran out of fuel and did not count.", count(self.tally.unfinished, "case"));
        self.notes =
            Vec::from_iter((self.tally.unfinished > 0).then(|| Block::Note(left_out.into())));
        let claim = text![name, " obeys left identity, right identity and associativity"];
        Ok(self.pass(&Wording { claim, remark: None, ..wording }, &[]))
    }

    fn conclude(
        &mut self,
        trial: &mut dyn Trial,
        wording: &Wording,
        reach: Reach,
        functions: Functions,
    ) -> Checked<Answer> {
        let systems = reach.systems.clone();
        let failure = self.test(trial, wording, reach, functions)?;
        Ok(failure.unwrap_or_else(|| self.pass(wording, &systems)))
    }

    fn pass(&mut self, wording: &Wording, systems: &[Rc<System>]) -> Answer {
        report::unrefuted(
            wording,
            &self.tally,
            std::mem::take(&mut self.notes),
            systems,
            &self.machine,
        )
    }

    /// Runs one search, and gives an answer if that did not pass.
    fn test(
        &mut self,
        trial: &mut dyn Trial,
        wording: &Wording,
        reach: Reach,
        functions: Functions,
    ) -> Checked<Option<Answer>> {
        let (tests, seed) = (self.tests, self.limits.seed);
        let mut generator = Generator::with(&self.query.program, seed, reach.atoms, functions);
        let shape = generator.cases(&trial.domains()).map_err(|ty| {
            self.error(format!("`{}` has no values that are small enough to try", type_text(ty)))
        })?;
        let rules = reach.systems.iter().flat_map(|system| &system.rules);
        rules.for_each(|rule| generator.learn(&rule.conclusion.inputs.configuration));
        let mut search = Search::new(generator, shape, trial, &mut self.machine);
        let found = search.counterexample(tests);
        let found = found.map_err(|halt: Halt| halt.diagnostic(self.query.span, self.limits))?;
        let tally = search.tally;
        self.tally.tried += tally.tried;
        self.tally.met += tally.met;
        self.tally.unfinished += tally.unfinished;
        if let Some(Counterexample { case, halt }) = found {
            // A case has a fraction of the fuel that is set.
            let fuel = self.machine.limits().fuel.max(LEAST_FUEL).saturating_mul(CASES_PER_TANK);
            let advice =
                halt.map(|halt| report::advice(&case, halt, &Limits { fuel, ..*self.limits }));
            // Trees cost more than verdicts, and a counterexample must not lose its own.
            self.machine.set_fuel(self.machine.limits().fuel.saturating_mul(20));
            let (tally, machine) = (&self.tally, &mut self.machine);
            return Ok(Some(report::failed(
                wording,
                tally,
                trial,
                &case.values(),
                advice,
                machine,
            )));
        }
        self.notes.extend(report::out_of_fuel(&tally, trial, &self.machine, CASES_PER_TANK));
        let notes = &mut self.notes;
        Ok((tally.met == 0).then(|| {
            report::unrefuted(wording, &tally, std::mem::take(notes), &reach.systems, &self.machine)
        }))
    }
}

fn premises_of(claim: &Claim) -> impl Iterator<Item = &Premise> {
    claim.premises.iter().chain(claim.alternatives.iter().flatten())
}

fn statement_of(law: &str) -> Option<&'static str> {
    match law {
        "left identity" => Some("bind(unit(a), k) = k(a)"),
        "right identity" => Some("bind(m, unit) = m"),
        "associativity" => Some("bind(bind(m, k), h) = bind(m, \\a . bind(k(a), h))"),
        _ => None,
    }
}
