//! The machine as its users see it, and what it does with expressions.

use std::rc::Rc;

use derivant_base::{Halt, Limits, deep};
use derivant_core::{
    Expr, ExprKind, Failure, FailureKind, Goal, Id, Identity, Lambda, Premise, Program, Type,
    Value, Var, binding, walk,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::compile::{Library, UnitSource};
use crate::derivation::{Observer, Plan};
use crate::vm::{Ending, Entry, ExpressionId, Fuel, Vm};

/// The values of variables, by index.
pub type Bindings = Vec<Option<Value>>;

/// Why an expression gave no value.
#[derive(Clone, Debug)]
pub enum Stop {
    Undefined(Failure),
    Halted(Halt),
}

impl From<Halt> for Stop {
    fn from(halt: Halt) -> Stop {
        Stop::Halted(halt)
    }
}

/// Answers queries about one program. It compiles what they need as they go, so reuse it; each
/// query has the whole of the fuel afresh.
pub struct Machine {
    pub(crate) library: Library,
    pub(crate) vm: Vm,
    pub(crate) fuel: Fuel,
    limits: Limits,
    /// The code and free variables of expressions that outlive the machine, by address.
    expressions: FxHashMap<usize, (ExpressionId, Rc<[Var]>)>,
    /// Whether those that are being evaluated do: they are the program's, or have been prepared.
    keeps_code: bool,
    /// Keeps alive the premises that have been prepared.
    pub(crate) prepared: Vec<Rc<[Premise]>>,
    /// Systems whose results have needed tabled search.
    pub(crate) tabled: FxHashSet<Id>,
    /// Whether each system is blind to bound names, along with some closures' code.
    is_blind: FxHashMap<(Id, Vec<usize>), Blindness>,
}

/// The answer, and the lambdas whose addresses it is filed under, so that those are not reused.
type Blindness = (bool, Vec<Rc<Lambda>>);

impl Machine {
    pub fn new(program: Program, limits: Limits) -> Machine {
        let (vm, code) = Vm::new(program.clone());
        Machine {
            vm,
            library: Library::new(program, code),
            fuel: Fuel::default(),
            limits,
            expressions: FxHashMap::default(),
            keeps_code: true,
            prepared: Vec::new(),
            tabled: FxHashSet::default(),
            is_blind: FxHashMap::default(),
        }
    }

    pub fn program(&self) -> &Program {
        &self.library.program
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    pub(crate) fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    pub fn set_fuel(&mut self, fuel: u64) {
        self.limits.fuel = fuel;
    }

    /// Lowers the limits on the size of one integer and of one string.
    pub fn set_size_limits(&mut self, integer_bits: u64, text_bytes: usize) {
        (self.vm.settings.integer_bits, self.vm.settings.text_bytes) = (integer_bits, text_bytes);
    }

    /// The fuel that the last query used.
    pub fn spent(&self) -> u64 {
        self.fuel.spent()
    }

    /// Starts to note which rules close goals. Call it before the first query.
    pub fn track_rules(&mut self) {
        self.library.tracks_rules = true;
    }

    /// `rule` is an index into the system's rules.
    pub fn has_fired(&self, system: Id, rule: usize) -> bool {
        self.library.general(system).is_some_and(|unit| self.vm.fired.contains(&(unit, rule)))
    }

    /// When the goals, results and states that arise from this goal count as one.
    pub fn identity(&mut self, goal: &Goal) -> Identity {
        let conventions = self.library.conventions();
        if !conventions.has_binders() {
            return Identity::Renaming;
        }
        let lambdas = binding::lambdas_in(goal.inputs.iter());
        let key = (goal.system, lambdas.iter().map(|lambda| address_of(&**lambda)).collect());
        // The entry keeps the lambdas alive, so that no other can take their addresses.
        let new = || (binding::is_blind(conventions, goal.system, &lambdas), lambdas);
        if self.is_blind.entry(key).or_insert_with(new).0 {
            Identity::Renaming
        } else {
            Identity::Spelling
        }
    }

    /// Starts a query.
    pub(crate) fn begin(&mut self) -> &mut Machine {
        self.refuel(self.limits.fuel);
        self
    }

    pub(crate) fn refuel(&mut self, limit: u64) {
        self.fuel = Fuel { goals: 0, calls: 0, limit, depth_limit: self.limits.depth };
    }

    /// For work on a caller's expressions. Their addresses may be reused, so no code is kept.
    pub(crate) fn transiently<T>(&mut self, work: impl FnOnce(&mut Machine) -> T) -> T {
        let outer = std::mem::replace(&mut self.keeps_code, false);
        let result = work(self);
        self.keeps_code = outer;
        result
    }

    pub fn compute(&mut self, expr: &Expr, bindings: &[Option<Value>]) -> Result<Value, Stop> {
        self.begin().transiently(|it| it.value_of(expr, bindings))
    }

    pub fn global(&mut self, id: Id) -> Result<Value, Stop> {
        self.compute(&ExprKind::Global(id).generated(Type::ANY), &[])
    }

    pub fn apply(&mut self, function: &Value, argument: &Value) -> Result<Value, Stop> {
        self.begin().applied(function, argument)
    }

    pub fn is_member(&mut self, subset: Id, value: &Value) -> Result<bool, Halt> {
        self.begin().belongs(subset, value)
    }

    pub(crate) fn belongs(&mut self, subset: Id, value: &Value) -> Result<bool, Halt> {
        let unit = self.library.unit(UnitSource::Subset(subset));
        let truth = self.call(Entry::Unit(unit), std::slice::from_ref(value))?;
        Ok(truth.and_then(|truth| truth.as_bool()) == Some(true))
    }

    pub(crate) fn value_of(
        &mut self,
        expr: &Expr,
        bindings: &[Option<Value>],
    ) -> Result<Value, Stop> {
        let mut part = |part: &Expr| deep(|| self.value_of(part, bindings));
        match &expr.kind {
            ExprKind::Const(value) => Ok(value.clone()),
            ExprKind::Var(var) => bound(*var, bindings),
            ExprKind::Pair(first, second) => Ok(Value::pair(part(first)?, part(second)?)),
            _ => self.run_expression(expr, bindings),
        }
    }

    fn run_expression(&mut self, expr: &Expr, bindings: &[Option<Value>]) -> Result<Value, Stop> {
        let known = self.expressions.get(&address_of(expr)).cloned();
        let is_new = known.is_none();
        let (entry, variables) = match known {
            Some(known) => known,
            None => {
                let variables = walk::free(vec![walk::Part::Expr(expr)]);
                (self.library.compile_expression(expr, &variables)?, variables.into())
            }
        };
        if is_new && self.keeps_code {
            self.expressions.insert(address_of(expr), (entry, Rc::clone(&variables)));
        }
        let arguments = variables.iter().map(|var| bound(*var, bindings));
        let arguments: smallvec::SmallVec<[Value; 8]> = arguments.collect::<Result<_, _>>()?;
        let result = self.call(Entry::Expression(entry), &arguments)?.ok_or_else(|| {
            let origin = self.library.code.origin(self.vm.failed_at);
            Stop::Undefined(Failure {
                kind: self.vm.failure.take().unwrap_or(FailureKind::IllTyped),
                expr: expr.exprs().find(|part| address_of(*part) == origin).cloned().map(Box::new),
            })
        });
        if is_new && !self.keeps_code {
            self.vm.discard(&mut self.library.code, entry);
        }
        result
    }

    /// Runs code that has one result, or is undefined.
    fn call(&mut self, entry: Entry, arguments: &[Value]) -> Result<Option<Value>, Halt> {
        let fuel = self.fuel;
        self.vm.settings.identity = Identity::Spelling;
        let mut ending = self.run(entry, arguments.iter().cloned(), None);
        if ending == Ending::Loops {
            self.fuel = fuel;
            let mut observer = Observer::new(&Plan { is_careful: true, ..Plan::default() });
            ending = self.run(entry, arguments.iter().cloned(), Some(&mut observer));
            observer.finish();
            if observer.diverges() {
                self.vm.failure = Some(FailureKind::Repeats);
            }
        }
        match ending {
            Ending::Halted(halt) => Err(halt),
            _ => Ok(self.vm.results.pop()),
        }
    }

    pub(crate) fn run(
        &mut self,
        entry: Entry,
        arguments: impl IntoIterator<Item = Value>,
        observer: Option<&mut Observer>,
    ) -> Ending {
        self.vm.run(&mut self.library, &mut self.fuel, entry, arguments, observer)
    }
}

pub(crate) fn address_of<T>(item: &T) -> usize {
    std::ptr::from_ref(item).addr()
}

pub(crate) fn bound(var: Var, bindings: &[Option<Value>]) -> Result<Value, Stop> {
    let value = bindings.get(var.index as usize).cloned().flatten();
    value.ok_or(Stop::Undefined(Failure { kind: FailureKind::IllTyped, expr: None }))
}
