//! Compiles systems and functions, each when it is first called.
//!
//! `lower` and `rules` turn core code into steps over terms, `emit` merges alternatives into
//! instructions, `registers` places their variables, and `assemble` makes operations of them. A term
//! that is evaluated again and again gets code of its own, with the rules folded in (`goals`).

mod assemble;
mod body;
mod conditions;
mod emit;
mod goals;
mod instruction;
mod knowledge;
mod lower;
mod registers;
mod rules;
mod sequences;
mod term;

use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use derivant_core::binding::Conventions;
use derivant_core::{
    Closure, Code, CodeInfo, ExprKind, Global, Id, Lambda, Path, Program, Value, Var, walk,
};
use rustc_hash::FxHashMap;

pub(crate) use self::term::Term;
use crate::convention::Convention;
use crate::machine::address_of;
use crate::vm::VerifiedCode;
pub(crate) use crate::vm::op::UnitId;
use crate::vm::op::{MOST_ARGUMENTS, Signature};

/// Past this many, no more are made for particular terms.
const MOST_UNITS: usize = 20_000;

/// Whether a system's code gives the first result of a goal, or a list of them all.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    First,
    All,
}

/// What a unit is compiled from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum UnitSource {
    System(Id, Mode),
    /// A big-step system's first result, for the one term at this address.
    Special(Id, usize),
    /// A global function, called by name with its arguments spread.
    Function(Id),
    /// A global that is computed when first needed.
    Value(Id),
    /// The test for membership of a subset.
    Subset(Id),
    /// The lambda at this address, called with its closure and its argument.
    Lambda(usize),
}

struct Unit {
    source: UnitSource,
    convention: Option<Convention>,
    /// For a lambda, its code and a closure through which to read that.
    code: Option<(Code, Value)>,
    /// For a special unit, its term.
    term: Option<Value>,
    /// For each premise of each rule, the call that it makes. Equal calls are made once.
    calls: Vec<Vec<Option<Term>>>,
}

/// The units of one machine, and what they are compiled from.
pub(crate) struct Library {
    pub program: Program,
    pub code: VerifiedCode,
    pub tracks_rules: bool,
    units: Vec<Unit>,
    known: FxHashMap<UnitSource, UnitId>,
    conventions: OnceCell<Conventions>,
    alignments: Vec<Rc<[Path]>>,
}

impl Library {
    pub fn new(program: Program, code: VerifiedCode) -> Library {
        Library {
            program,
            code,
            tracks_rules: false,
            units: Vec::new(),
            known: FxHashMap::default(),
            conventions: OnceCell::new(),
            alignments: Vec::new(),
        }
    }

    #[inline]
    pub fn conventions(&self) -> &Conventions {
        self.conventions.get_or_init(|| Conventions::of(&self.program))
    }

    pub fn alignment(&self, number: u32) -> &[Path] {
        &self.alignments[number as usize]
    }

    fn number_alignment(&mut self, places: &Rc<[Path]>) -> u32 {
        let known = self.alignments.iter().position(|known| known == places);
        self.alignments.extend(known.is_none().then(|| Rc::clone(places)));
        known.unwrap_or(self.alignments.len() - 1) as u32
    }

    pub fn unit(&mut self, source: UnitSource) -> UnitId {
        if let Some(unit) = self.known.get(&source) {
            return *unit;
        }
        let convention = match source {
            UnitSource::System(system, _) | UnitSource::Special(system, _) => {
                Some(Convention::of(&self.program, system))
            }
            _ => None,
        };
        let unit = self.code.declare(self.signature(source, convention.as_ref()));
        self.units.push(Unit { source, convention, code: None, term: None, calls: Vec::new() });
        self.known.insert(source, unit);
        unit
    }

    /// The unit of a system, and how to call it.
    pub fn system(&mut self, system: Id, mode: Mode) -> (UnitId, Convention) {
        let unit = self.unit(UnitSource::System(system, mode));
        (unit, self.get(unit).convention.expect("a system's unit has a convention"))
    }

    fn signature(&self, source: UnitSource, convention: Option<&Convention>) -> Signature {
        let (arguments, results) = match (source, convention) {
            (UnitSource::System(_, Mode::All), Some(convention)) => (convention.arguments(), 1),
            (_, Some(convention)) => (convention.arguments(), convention.results()),
            (UnitSource::Lambda(_), _) => return Signature::LAMBDA,
            (UnitSource::Function(id), _) => (self.function_arity(id).unwrap_or(0), 1),
            (UnitSource::Subset(_), _) => (1, 1),
            _ => (0, 1),
        };
        Signature { arguments: arguments as u32, results: results as u32 }
    }

    /// The unit that solves a system's goals about one term, if there is to be one.
    pub fn special_unit(&mut self, system: Id, term: &Value) -> Option<UnitId> {
        let source = UnitSource::Special(system, term.address()?);
        if !self.can_specialise(system)
            || self.units.len() >= MOST_UNITS && !self.known.contains_key(&source)
        {
            return None;
        }
        let unit = self.unit(source);
        self.units[unit.0 as usize].term.get_or_insert_with(|| term.clone());
        Some(unit)
    }

    /// Special code shares just the premises that the system's own code does, so that comes first.
    fn can_specialise(&self, system: Id) -> bool {
        !self.tracks_rules && self.general(system).is_some_and(|it| !self.get(it).calls.is_empty())
    }

    /// The unit that gives a system's first results, if that has been needed.
    pub fn general(&self, system: Id) -> Option<UnitId> {
        self.known.get(&UnitSource::System(system, Mode::First)).copied()
    }

    fn get(&self, unit: UnitId) -> &Unit {
        &self.units[unit.0 as usize]
    }

    fn source(&self, unit: UnitId) -> UnitSource {
        self.get(unit).source
    }

    /// `None` unless the unit is a system.
    pub fn convention(&self, unit: UnitId) -> Option<&Convention> {
        self.get(unit).convention.as_ref()
    }

    pub fn is_goal(&self, unit: UnitId) -> bool {
        self.convention(unit).is_some()
    }

    fn can_fail(&self, unit: UnitId) -> bool {
        !matches!(self.source(unit), UnitSource::System(_, Mode::All) | UnitSource::Subset(_))
    }

    /// How many values a call gives.
    pub fn results(&self, unit: UnitId) -> usize {
        self.signature(self.source(unit), self.convention(unit)).results as usize
    }

    /// Names the call that a premise makes, alike for all the premises that share it.
    pub fn call_of(&self, system: Id, rule: usize, premise: usize) -> Option<Term> {
        *self.get(self.general(system)?).calls.get(rule)?.get(premise)?
    }

    /// The value of a global, if it needs no computing.
    pub fn known_value(&mut self, id: Id) -> Option<Value> {
        let global = Rc::clone(self.program.global(id)?);
        let ExprKind::Lambda(lambda) = &global.body.kind else {
            return global.value.get().cloned();
        };
        let unit = self.lambda_unit(lambda, None, Some(id));
        Some(unit.map_or(Value::EMPTY_MAP, |unit| self.closure(unit, std::iter::empty())))
    }

    /// The global that a `UnitSource::Value` computes.
    pub fn global(&self, unit: UnitId) -> Option<&Rc<Global>> {
        match self.source(unit) {
            UnitSource::Value(id) | UnitSource::Function(id) => self.program.global(id),
            _ => None,
        }
    }

    /// How many arguments a global takes, if it is written as a lambda.
    fn function_arity(&self, id: Id) -> Option<usize> {
        let ExprKind::Lambda(lambda) = &self.program.global(id)?.body.kind else { return None };
        (!is_empty_map(lambda)).then(|| arity(lambda))
    }

    /// `None` for a lambda that is the empty map.
    pub fn lambda_unit(
        &mut self,
        lambda: &Rc<Lambda>,
        own_name: Option<Var>,
        global: Option<Id>,
    ) -> Option<UnitId> {
        if is_empty_map(lambda) {
            return None;
        }
        let unit = self.unit(UnitSource::Lambda(address_of(&**lambda)));
        let compiled = Cell::new((self.code.identity(), unit.0));
        self.units[unit.0 as usize].code.get_or_insert_with(|| {
            let mut captured = walk::free(walk::of_lambda(lambda));
            captured.retain(|var| Some(var.index) != own_name.map(|own| own.index));
            let lambda = Rc::clone(lambda);
            let code = Code::new(CodeInfo { lambda, captured, own_name, global, compiled });
            let sample = Value::closure(&code, std::iter::empty());
            (code, sample)
        });
        Some(unit)
    }

    fn code_info(&self, unit: UnitId) -> Option<&CodeInfo> {
        Some(self.get(unit).code.as_ref()?.1.as_closure()?.info())
    }

    pub fn captured(&self, unit: UnitId) -> &[Var] {
        self.code_info(unit).map_or(&[], |info| &info.captured)
    }

    #[inline]
    pub fn closure(&self, unit: UnitId, captured: impl ExactSizeIterator<Item = Value>) -> Value {
        let code = self.get(unit).code.as_ref();
        code.map_or(Value::EMPTY_MAP, |(code, _)| Value::closure(code, captured))
    }

    /// The unit of a closure, unless another machine was the last to run it.
    #[inline]
    pub fn linked(&self, closure: Closure) -> Option<UnitId> {
        let (identity, unit) = closure.info().compiled.get();
        (identity == self.code.identity()).then_some(UnitId(unit))
    }

    pub fn link(&mut self, closure: Closure) {
        let info = closure.info();
        if let Some(unit) = self.lambda_unit(&info.lambda, info.own_name, info.global) {
            info.compiled.set((self.code.identity(), unit.0));
        }
    }
}

fn is_empty_map(lambda: &Lambda) -> bool {
    matches!(lambda.body.kind, ExprKind::Bottom)
}

fn arity(lambda: &Lambda) -> usize {
    lambda.parameter.components().take(MOST_ARGUMENTS).count()
}
