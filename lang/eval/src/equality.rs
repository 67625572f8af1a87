//! `==` on values that hold functions: an update that changes nothing gives an equal function.

use derivant_base::{Halt, Limits, Span, deep, watch};
use derivant_core::{Expr, ExprKind, Function, Program, Target, Type, Value};
use rustc_hash::FxHashSet;

use crate::Machine;
use crate::parts::defined;

/// How many comparisons may wait on one another, each for a function that makes the next.
const MOST_NESTED: u32 = 100;

impl Machine {
    /// Whether two results are equal as `==` has it.
    pub fn are_equal(&mut self, left: &Target, right: &Target) -> Result<bool, Halt> {
        let whole = |it: &Target| Value::list(it.iter().cloned());
        Ok(left.is_terminal == right.is_terminal
            && self.begin().equal(&whole(left), &whole(right))? == Some(true))
    }

    /// `None` if that would mean comparing two different closures.
    pub(crate) fn equal(&mut self, left: &Value, right: &Value) -> Result<Option<bool>, Halt> {
        let (mut pending, mut seen) = (vec![(left.clone(), right.clone())], FxHashSet::default());
        // A key that only one side has updated costs a call, so those come last.
        let (mut lone_keys, mut is_decided) = (Vec::new(), true);
        loop {
            watch::poll()?;
            let Some((left, right)) = pending.pop() else {
                let Some((other, key, value)) = lone_keys.pop() else { break };
                let Ok(found) = defined(self.applied(&other, &key))? else {
                    return Ok(Some(false));
                };
                pending.push((value, found));
                continue;
            };
            if left == right || !seen.insert((left.clone(), right.clone())) {
                continue;
            }
            match (left.as_function(), right.as_function()) {
                _ if !left.has_closures() || !right.has_closures() => return Ok(Some(false)),
                (Some(one), Some(other)) if base(one).is_some() == base(other).is_some() => {
                    is_decided &= base(one) == base(other);
                    for (own, other, whole) in [(one, other, &right), (other, one, &left)] {
                        for (key, value) in own.entries() {
                            match other.get(key) {
                                Some(found) => pending.push((value.clone(), found.clone())),
                                None => lone_keys.push((whole.clone(), key.clone(), value.clone())),
                            }
                        }
                    }
                }
                (None, None) if left.as_set().is_some() => is_decided = false,
                (None, None) if left.ctor() == right.ctor() => {
                    pending.extend(left.parts().iter().cloned().zip(right.parts().to_vec()));
                }
                _ => return Ok(Some(false)),
            }
        }
        Ok(is_decided.then_some(true))
    }

    pub(crate) fn applied(&mut self, function: &Value, to: &Value) -> Result<Value, crate::Stop> {
        let [function, to] =
            [function, to].map(|it| ExprKind::Const(it.clone()).generated(Type::ANY));
        self.transiently(|it| it.value_of(&Expr::apply(function, to, Span::default()), &[]))
    }
}

fn base(function: Function<'_>) -> Option<&Value> {
    function.closure().map(|closure| closure.value())
}

/// Makes such comparisons for a machine that is in the middle of a run, on a second machine.
#[derive(Default)]
pub(crate) struct Comparer {
    program: Program,
    machine: Option<Box<Machine>>,
    nesting: u32,
    /// What the run has left.
    pub limits: Limits,
}

impl Comparer {
    pub fn new(program: Program) -> Comparer {
        Comparer { program, ..Comparer::default() }
    }

    /// The answer, and the fuel that it took.
    pub fn equal(&mut self, left: &Value, right: &Value) -> Result<(Option<bool>, u64), Halt> {
        if self.nesting == MOST_NESTED {
            return Err(Halt::Depth);
        }
        let new = || Box::new(Machine::new(self.program.clone(), self.limits));
        let machine = self.machine.get_or_insert_with(new);
        machine.vm.comparer.nesting = self.nesting + 1;
        machine.set_limits(self.limits);
        Ok((deep(|| machine.begin().equal(left, right))?, machine.spent()))
    }
}
