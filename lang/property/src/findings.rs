//! What a `check` found.

use derivant_base::{Halt, Limits, Name};
use derivant_core::{Derivation, Goal, Id, Premise, Target, Type, Value};
use derivant_explore::{Run, Trace};

pub struct TestResult {
    pub tally: Tally,
    /// Of a monad's laws, the place of the one that did not pass.
    pub law: Option<usize>,
    /// The part of two systems' results that is compared, if that is not all.
    pub compared: Option<Type>,
    pub conclusion: Result<Unrefuted, Box<Counterexample>>,
}

/// How the distinct cases came out.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub tried: u64,
    pub met: u64,
    pub unfinished: u64,
}

pub enum TestCase {
    Goal(Goal),
    Variables(Vec<(Name, Value)>),
}

/// No case failed. That is a pass only if some case met the premises.
pub struct Unrefuted {
    /// For each search in which cases ran out of fuel, its own tally and the smallest of them.
    pub left_out: Vec<(Tally, TestCase)>,
    /// What each case had.
    pub fuel: u64,
    /// Each system that could be reached, with its rules that never fired.
    pub unfired: Vec<(Id, Vec<Name>)>,
}

pub struct Counterexample {
    pub case: TestCase,
    /// Set if it fails only in that it does not finish. The limits are those of a whole query.
    pub halt: Option<(Halt, Limits)>,
    pub has_large_integer: bool,
    pub evidence: Option<Evidence>,
}

pub enum Evidence {
    TwoResults(Id, [Support; 2]),
    Disagreement([(Id, SystemEnd); 2]),
    Refutation(Refutation),
}

/// How a result comes about.
pub enum Support {
    Derivation(Box<Derivation>),
    /// Its derivation could not be had.
    Judgement(Goal, Target),
    Run(Run),
}

/// What one of two systems makes of a case. A result is extra if the other system lacks it.
pub enum SystemEnd {
    Result { value: Value, is_extra: bool, has_others: bool, support: Support },
    Stuck(Run, Box<Derivation>),
    Loop(Run),
    NoResult(Box<Derivation>),
    Unfinished(Halt, Limits),
}

/// A way to meet a claim's premises for which no alternative of its conclusion holds.
pub struct Refutation {
    pub premises: usize,
    pub met: MetPremises,
    /// For a law, how many of its two sides are known to be defined.
    pub sides: Option<usize>,
    /// How far each alternative gets and, unless it is a law, what stops it.
    pub alternatives: Vec<(MetPremises, Option<UnmetPremise>)>,
}

/// What some premises that hold have bound and derived.
#[derive(Default)]
pub struct MetPremises {
    pub bound: Vec<(Name, Value)>,
    pub derivations: Vec<Derivation>,
}

pub struct UnmetPremise {
    pub premise: Premise,
    pub bindings: Vec<Option<Value>>,
    pub shortfall: Shortfall,
}

pub enum Shortfall {
    Undefined,
    Mismatch,
    False,
    UndefinedGoal,
    /// No run gets there, and this is the first.
    OtherRun(Box<Trace>),
    NoDerivation(Box<Derivation>),
    OtherResults(Vec<Support>),
}
