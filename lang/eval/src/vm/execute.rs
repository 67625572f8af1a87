//! The inner loop.

use std::mem::take;

use derivant_base::watch;
use derivant_core::{FailureKind, Primitive, Value};

use super::op::{Binary, Op, Signal, Src, stub};
use super::{Fault, Frame, ILL_TYPED, Settings, Vm, arithmetic, primitives};
use crate::compile::Library;

#[inline(always)]
fn peek<'a>(registers: &'a [Value], src: &'a Src) -> &'a Value {
    match src {
        Src::Copy(register) | Src::Take(register) => &registers[*register as usize],
        Src::Field(register, index) => {
            let node = &registers[*register as usize];
            // Only an ill-typed value lacks the field.
            node.parts().get(*index as usize).unwrap_or(node)
        }
        Src::Const(value) => value,
    }
}

#[inline(always)]
fn fetch(registers: &mut [Value], src: &Src) -> Value {
    match src {
        Src::Take(register) => take(&mut registers[*register as usize]),
        _ => peek(registers, src).clone(),
    }
}

#[inline(always)]
fn clear(registers: &mut [Value]) {
    for register in registers {
        *register = Value::UNIT;
    }
}

/// Tries the operation on machine integers first.
#[inline(always)]
fn calculate(
    registers: &[Value],
    operands: &Binary,
    primitive: Primitive,
    settings: &Settings,
    quick: impl Fn(i64, i64) -> Option<i64>,
) -> Result<Value, Fault> {
    let (left, right) = (peek(registers, &operands.left), peek(registers, &operands.right));
    let small = left.as_small().zip(right.as_small()).and_then(|(left, right)| quick(left, right));
    match small.and_then(Value::small) {
        Some(result) => Ok(result),
        None => arithmetic::calculate(primitive, left, right, settings),
    }
}

impl Vm {
    /// Runs from `pc` until something needs the driver.
    ///
    /// It is one long function so that its state stays in machine registers.
    pub(super) fn execute(&mut self, library: &Library) -> Signal {
        let (ops, stack) = (&library.ops[..], &mut self.stack[..]);
        let (mut pc, mut base) = (self.pc as usize, self.base);
        let mut registers = &mut stack[base..];

        let signal = 'run: loop {
            let op = &ops[pc];
            pc += 1;

            macro_rules! set {
                ($dst:expr, $value:expr) => {{
                    let value = $value;
                    registers[*$dst as usize] = value;
                }};
            }
            macro_rules! jump_if {
                ($condition:expr, $target:expr) => {
                    if $condition {
                        pc = *$target as usize;
                    }
                };
            }
            // Spends one of an allowance on the frame that has just been set up.
            macro_rules! spend {
                ($allowance:expr, $goal:expr, $is_tail:expr) => {
                    match $allowance.checked_sub(1) {
                        Some(left) => $allowance = left,
                        None => break 'run Signal::Entered { goal: $goal, is_tail: $is_tail },
                    }
                };
            }
            macro_rules! enter {
                ($call:expr, $is_tail:expr) => {{
                    pc = library.entry($call.unit) as usize;
                    if $call.is_goal {
                        spend!(self.goals_allowed, Some($call.unit), $is_tail);
                    } else {
                        spend!(self.calls_allowed, None, $is_tail);
                    }
                }};
            }
            macro_rules! push_frame {
                ($dst:expr, $top:expr) => {{
                    self.frames.push(Frame { resume: pc as u32, base: base as u32, dst: *$dst });
                    base += $top as usize;
                    registers = &mut stack[base..];
                }};
            }
            macro_rules! pop_frame {
                ($written:expr) => {{
                    clear(&mut registers[..*$written as usize]);
                    let Some(frame) = self.frames.pop() else { break 'run Signal::Failed };
                    (pc, base) = (frame.resume as usize, frame.base as usize);
                    registers = &mut stack[base..];
                    frame
                }};
            }

            let fault = 'step: {
                macro_rules! attempt {
                    ($result:expr) => {
                        match $result {
                            Ok(value) => value,
                            Err(fault) => break 'step Fault::from(fault),
                        }
                    };
                }
                macro_rules! calculate {
                    ($operands:expr, $primitive:ident, $quick:expr) => {{
                        let result = calculate(
                            registers,
                            $operands,
                            Primitive::$primitive,
                            &self.settings,
                            $quick,
                        );
                        set!(&$operands.dst, attempt!(result));
                    }};
                }
                // Looks the argument up among the function's updates, or else finds its code.
                macro_rules! resolve {
                    ($function:expr, $argument:expr, $value:ident => $found:expr) => {{
                        let (function, key) =
                            (peek(registers, $function), peek(registers, $argument));
                        if let Some($value) = function.lookup(key) {
                            let $value = $value.clone();
                            $found;
                            continue 'run;
                        }
                        let Some(closure) =
                            attempt!(function.as_function().ok_or(ILL_TYPED)).closure()
                        else {
                            break 'step Fault::Undefined(FailureKind::NoEntry(key.clone()));
                        };
                        let Some(unit) = library.linked(closure) else {
                            self.results = vec![closure.value().clone()];
                            pc -= 1;
                            break 'run Signal::Link;
                        };
                        (unit, closure.value().clone(), fetch(registers, $argument))
                    }};
                }

                match op {
                    Op::Set { dst, src } => set!(dst, fetch(registers, src)),
                    Op::Add(operands) => calculate!(operands, Add, i64::checked_add),
                    Op::Subtract(operands) => calculate!(operands, Subtract, i64::checked_sub),
                    Op::Multiply(operands) => calculate!(operands, Multiply, i64::checked_mul),
                    Op::Divide(operands) => calculate!(operands, Divide, arithmetic::divide),
                    Op::Remainder(operands) => {
                        calculate!(operands, Remainder, arithmetic::remainder)
                    }
                    Op::Relate(relation, Binary { dst, left, right }) => {
                        let (left, right) = (peek(registers, left), peek(registers, right));
                        set!(
                            dst,
                            Value::bool(attempt!(primitives::relate(*relation, left, right)))
                        );
                    }
                    Op::Pair(Binary { dst, left, right }) => {
                        set!(dst, Value::pair(fetch(registers, left), fetch(registers, right)));
                    }
                    Op::Cons(Binary { dst, left, right }) => {
                        set!(dst, Value::cons(fetch(registers, left), fetch(registers, right)));
                    }
                    Op::Construct { dst, ctor, parts } => {
                        set!(
                            dst,
                            Value::construct(*ctor, parts.iter().map(|it| fetch(registers, it)))
                        );
                    }
                    Op::Closure { dst, unit, parts } => {
                        set!(
                            dst,
                            library.closure(*unit, parts.iter().map(|it| fetch(registers, it)))
                        );
                    }
                    Op::Update { dst, parts } => {
                        let [map, key, value] = &parts[..] else { break 'step ILL_TYPED };
                        attempt!(peek(registers, map).as_function().ok_or(ILL_TYPED));
                        let (key, value) = (fetch(registers, key), fetch(registers, value));
                        set!(dst, fetch(registers, map).updated(key, value));
                    }
                    Op::Builtin { dst, builtin, parts } => {
                        let parts = parts.iter().map(|it| fetch(registers, it)).collect();
                        set!(
                            dst,
                            attempt!(primitives::builtin(*builtin, parts, library, &self.settings))
                        );
                    }
                    Op::Jump(target) => pc = *target as usize,
                    Op::Switch { src, cases, otherwise } => {
                        let case = peek(registers, src).ctor().and_then(|ctor| {
                            cases.get(ctor.index as usize).filter(|case| case.ctor == ctor)
                        });
                        pc = case.map_or(*otherwise, |case| case.target) as usize;
                    }
                    Op::IfCtor { src, ctor, when, target } => {
                        jump_if!((peek(registers, src).ctor() == Some(*ctor)) == *when, target);
                    }
                    Op::IfCons { src, when, target } => {
                        jump_if!(peek(registers, src).as_cons().is_some() == *when, target);
                    }
                    Op::IfSame(test) => {
                        let (left, right) =
                            (peek(registers, &test.left), peek(registers, &test.right));
                        if right.address().is_some() {
                            attempt!(watch::poll());
                        }
                        jump_if!((left == right) == test.when, &test.target);
                    }
                    Op::IfLess(test) => {
                        let (left, right) =
                            (peek(registers, &test.left), peek(registers, &test.right));
                        let is_less = attempt!(primitives::relate(Primitive::Less, left, right));
                        jump_if!(is_less == test.when, &test.target);
                    }
                    Op::Call { call, dst } => {
                        for (index, argument) in call.arguments.iter().enumerate() {
                            set!(&(call.top as usize + index), fetch(registers, argument));
                        }
                        push_frame!(dst, call.top);
                        enter!(call, false);
                    }
                    Op::TailCall { call, written } => {
                        let (top, count) = (call.top as usize, call.arguments.len());
                        for (index, argument) in call.arguments.iter().enumerate() {
                            set!(&(top + index), fetch(registers, argument));
                        }
                        for index in 0..count {
                            set!(&index, take(&mut registers[top + index]));
                        }
                        clear(&mut registers[count..count.max(*written as usize)]);
                        enter!(call, true);
                    }
                    Op::Apply { function, argument, dst, top } => {
                        let (unit, closure, argument) =
                            resolve!(function, argument, value => set!(dst, value));
                        push_frame!(dst, *top);
                        (registers[0], registers[1]) = (closure, argument);
                        pc = library.entry(unit) as usize;
                        spend!(self.calls_allowed, None, false);
                    }
                    Op::TailApply { function, argument, written } => {
                        let (unit, closure, argument) = resolve!(function, argument, value => {
                            let frame = pop_frame!(written);
                            set!(&frame.dst, value);
                        });
                        clear(&mut registers[..*written as usize]);
                        (registers[0], registers[1]) = (closure, argument);
                        pc = library.entry(unit) as usize;
                        spend!(self.calls_allowed, None, true);
                    }
                    Op::Receive(outputs) => {
                        for dst in outputs.iter().rev() {
                            set!(dst, self.results.pop().unwrap_or_default());
                        }
                    }
                    Op::Return { src, written } => {
                        let result = fetch(registers, src);
                        let frame = pop_frame!(written);
                        set!(&frame.dst, result);
                    }
                    Op::ReturnMany { srcs, written } => {
                        self.results.extend(srcs.iter().map(|it| fetch(registers, it)));
                        pop_frame!(written);
                    }
                    Op::Fail { is_goal, written } => {
                        if *is_goal {
                            self.failure = Some(FailureKind::Blocked);
                        }
                        let frame = pop_frame!(written);
                        if frame.resume != stub::ROOT {
                            self.failed_at = frame.resume - 1;
                        }
                        pc = library.handlers[pc - 1] as usize;
                    }
                    Op::Raise(raised, about) => {
                        break 'step Fault::Undefined(raised.about(peek(registers, about).clone()));
                    }
                    Op::Turn => spend!(self.calls_allowed, None, true),
                    Op::Fired(unit, rule) => drop(self.fired.insert((*unit, *rule))),
                    Op::Signal(signal) => break 'run *signal,
                }
                continue 'run;
            };

            self.failed_at = pc as u32 - 1;
            pc = library.handlers[pc - 1] as usize;
            match fault {
                Fault::Undefined(kind) => self.failure = Some(kind),
                Fault::Halt(halt) => break Signal::Halt(halt),
                Fault::Revisit => break Signal::Revisit,
            }
        };
        (self.pc, self.base) = (pc as u32, base);
        signal
    }
}
