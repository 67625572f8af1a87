//! The inner loop.

use derivant_core::{Primitive, Value};

use super::op::{Binary, Op, Signal};
use super::operations::{Application, Failed};
use super::storage::Word;
use super::{Fault, Frame, Vm, arithmetic};
use crate::compile::Library;

impl Vm {
    /// Runs from `pc` until something needs the driver.
    ///
    /// It is one function, with macros, so that `pc` and `registers` stay in the processor.
    pub(super) fn execute(&mut self, library: &Library) -> Signal {
        let ops = &library.ops[..];
        let mut pc = self.pc as usize;
        let mut registers = self.storage.frame(self.base);

        macro_rules! signal {
            ($signal:expr) => {{
                self.pc = pc as u32;
                return $signal;
            }};
        }
        macro_rules! fail {
            () => {{
                self.pc = pc as u32;
                match self.recover(library) {
                    Some(signal) => return signal,
                    None => pc = self.pc as usize,
                }
                continue;
            }};
        }
        macro_rules! set {
            ($dst:expr, $result:expr) => {
                match $result {
                    Ok(word) => registers.set(*$dst, word),
                    Err(Failed) => fail!(),
                }
            };
        }
        macro_rules! calculate {
            ($operands:expr, $primitive:ident, $quick:expr) => {
                set!(
                    &$operands.dst,
                    self.calculate(registers, $operands, Primitive::$primitive, $quick)
                )
            };
        }
        macro_rules! jump_if {
            ($condition:expr, $when:expr, $target:expr) => {
                match $condition {
                    Ok(truth) if truth == $when => pc = $target as usize,
                    Ok(_) => {}
                    Err(Failed) => fail!(),
                }
            };
        }
        // Starts a unit in the frame that has been set up, and pays for it.
        macro_rules! enter {
            ($unit:expr, $is_goal:expr, $is_tail:expr) => {{
                let unit = $unit;
                pc = library.entry(unit) as usize;
                let allowed = &mut self.allowed[usize::from($is_goal)];
                if *allowed <= 0 {
                    signal!(Signal::Entered { goal: $is_goal.then_some(unit), is_tail: $is_tail });
                }
                *allowed -= 1;
            }};
        }
        macro_rules! turn {
            () => {{
                if self.allowed[0] <= 0 {
                    signal!(Signal::Entered { goal: None, is_tail: true });
                }
                self.allowed[0] -= 1;
            }};
        }
        macro_rules! push_frame {
            ($dst:expr, $top:expr) => {{
                let kept = self.storage.kept();
                self.frames.push(Frame { resume: pc as u32, base: self.base, dst: *$dst, kept });
                self.base += $top;
                registers = registers.above($top);
            }};
        }
        macro_rules! pop_frame {
            () => {{
                let Some(frame) = self.frames.pop() else { return Signal::Failed };
                (pc, self.base) = (frame.resume as usize, frame.base);
                registers = self.storage.frame(frame.base);
                frame
            }};
        }
        macro_rules! give {
            ($result:expr) => {{
                let (result, frame) = ($result, pop_frame!());
                registers.set(frame.dst, Word::of(&result));
                self.storage.release(frame.kept, &[result]);
            }};
        }

        loop {
            let op = &ops[pc];
            pc += 1;
            match op {
                Op::Set { dst, src } => registers.set(*dst, registers.read(src)),
                Op::Add(operands) => calculate!(operands, Add, i64::checked_add),
                Op::Subtract(operands) => calculate!(operands, Subtract, i64::checked_sub),
                Op::Multiply(operands) => calculate!(operands, Multiply, i64::checked_mul),
                Op::Divide(operands) => calculate!(operands, Divide, arithmetic::divide),
                Op::Remainder(operands) => calculate!(operands, Remainder, arithmetic::remainder),
                Op::Relate(relation, Binary { dst, left, right }) => {
                    let truth = self.relate(*relation, registers.read(left), registers.read(right));
                    set!(dst, truth.map(|truth| Word::small(Value::bool(truth))));
                }
                Op::Pair(operands) => self.join(registers, operands, Value::pair),
                Op::Cons(operands) => self.join(registers, operands, Value::cons),
                Op::Construct { dst, ctor, parts } => {
                    registers.set(*dst, self.construct(registers, *ctor, parts));
                }
                Op::Closure { dst, unit, parts } => {
                    registers.set(*dst, self.close_over(registers, *unit, parts, library));
                }
                Op::Update { dst, update } => set!(dst, self.update(registers, update)),
                Op::Builtin { dst, builtin, parts } => {
                    set!(dst, self.builtin(registers, *builtin, parts, library));
                }
                Op::Jump(target) => pc = *target as usize,
                Op::Switch { src, cases, otherwise } => {
                    let case = registers.read(src).ctor().and_then(|ctor| {
                        cases.get(ctor.index as usize).filter(|case| case.ctor == ctor)
                    });
                    pc = case.map_or(*otherwise, |case| case.target) as usize;
                }
                Op::IfCtor { src, ctor, when, target } => {
                    jump_if!(Ok(registers.read(src).ctor() == Some(*ctor)), *when, *target);
                }
                Op::IfCons { src, when, target } => {
                    jump_if!(Ok(registers.read(src).as_cons().is_some()), *when, *target);
                }
                Op::IfSame(test) => {
                    let (left, right) = (registers.read(&test.left), registers.read(&test.right));
                    jump_if!(self.same(left, right), test.when, test.target);
                }
                Op::IfLess(test) => {
                    let (left, right) = (registers.read(&test.left), registers.read(&test.right));
                    jump_if!(self.relate(Primitive::Less, left, right), test.when, test.target);
                }
                Op::Call { call, dst } => {
                    for (register, argument) in (call.top..).zip(&call.arguments) {
                        registers.set(register, registers.read(argument));
                    }
                    push_frame!(dst, call.top);
                    enter!(self.callee(call, registers), call.is_goal, false);
                }
                Op::TailCall(call) => {
                    self.replace_frame(registers, &call.arguments);
                    enter!(self.callee(call, registers), call.is_goal, true);
                }
                Op::Apply { function, argument, dst, top } => {
                    let argument = registers.read(argument);
                    match self.application(registers.read(function), &argument, library) {
                        Application::Entry(value) => registers.set(*dst, value),
                        Application::Closure(unit, closure) => {
                            push_frame!(dst, *top);
                            registers.set(0, closure);
                            registers.set(1, argument);
                            enter!(unit, false, false);
                        }
                        Application::Failed => fail!(),
                    }
                }
                Op::TailApply { function, argument } => {
                    let argument = registers.read(argument);
                    match self.application(registers.read(function), &argument, library) {
                        Application::Entry(value) => give!(value),
                        Application::Closure(unit, closure) => {
                            registers.set(0, Word::of(&closure));
                            registers.set(1, Word::of(&argument));
                            self.release(&[closure, argument]);
                            enter!(unit, false, true);
                        }
                        Application::Failed => fail!(),
                    }
                }
                Op::Receive(outputs) => {
                    for (dst, output) in outputs.iter().zip(&self.storage.outputs) {
                        registers.set(*dst, Word::of(output));
                    }
                    self.storage.output_count = 0;
                }
                Op::Return(src) => give!(registers.read(src)),
                Op::ReturnMany(srcs) => {
                    self.set_outputs(registers, srcs);
                    pop_frame!();
                }
                Op::Relay => {
                    let (result, frame) = (registers.get(0), pop_frame!());
                    registers.set(frame.dst, result);
                }
                Op::NewList { dst } => registers.set(*dst, self.storage.lists.start()),
                Op::Collect { onward, list, results } => {
                    pc = *onward as usize;
                    self.storage
                        .lists
                        .push(&registers.read(list), results.iter().map(|src| registers.read(src)));
                }
                Op::Next { cursor, end, results } => {
                    match self.storage.lists.next(&registers.get(*cursor)) {
                        Some((next, words)) => {
                            registers.set(*cursor, next);
                            results
                                .iter()
                                .zip(words)
                                .for_each(|(dst, word)| registers.set(*dst, Word::of(word)));
                            turn!();
                        }
                        None => pc = *end as usize,
                    }
                }
                Op::ReturnList(list) => {
                    let (list, frame) = (registers.read(list), pop_frame!());
                    registers.set(frame.dst, list);
                }
                Op::Fail { is_goal } => {
                    let frame = pop_frame!();
                    self.unwind(frame, *is_goal);
                    pc = library.handlers[pc - 1] as usize;
                }
                Op::Raise(raised, about) => {
                    self.fault = Some(Fault::Undefined(raised.about(registers.copy(about))));
                    fail!();
                }
                Op::Turn(live) => {
                    self.tidy(registers, live);
                    turn!();
                }
                Op::Spend(goals) => self.allowed[1] -= goals.cast_signed(),
                Op::Fired(unit, rule) => drop(self.fired.insert((*unit, *rule))),
                Op::Signal(signal) => signal!(*signal),
            }
        }
    }
}
