//! The inner loop.

use derivant_core::{Primitive, Value};

use super::op::{Binary, Op, Signal, Signature, Src};
use super::operations::{Application, Failed};
use super::registers::Word;
use super::{Frame, Trap, Vm, arithmetic};
use crate::compile::Library;

impl Vm {
    /// Runs from `pc` until something needs the driver.
    ///
    /// It is one function, with macros, so that `pc` and `registers` stay in the processor.
    ///
    /// # Safety
    /// The frames, the storage and `pc` must be as the last signal of this run left them, or the
    /// top frame must be at the start of some code with its arguments, or at a stub that ends it.
    pub(super) unsafe fn execute(&mut self, library: &Library) -> Signal {
        let code = &library.code;
        assert_eq!(code.identity(), self.code);
        // Besides the current frame and those allowed, one more is set up before it signals.
        let frames = 2 + self.allowed.iter().map(|it| (*it).max(0) as usize).sum::<usize>();
        assert!(self.base as usize + frames * code.widest() <= self.storage.room());
        let ops = code.ops();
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
            ($operands:expr, $primitive:ident, $quick:expr) => {{
                let Binary { dst, left, right } = $operands;
                let (left, right) = (registers.read(left), registers.read(right));
                set!(dst, self.calculate(Primitive::$primitive, $quick, left, right))
            }};
        }
        macro_rules! copy {
            () => {
                move |src: &Src| Value::clone(&registers.read(src))
            };
        }
        macro_rules! join {
            ($parts:expr, $join:expr) => {{
                let node = self.make(move || $join(copy!()(&$parts.left), copy!()(&$parts.right)));
                registers.set($parts.dst, node);
            }};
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
                pc = code.unit(unit).0 as usize;
                let allowed = &mut self.allowed[usize::from($is_goal)];
                if *allowed <= 0 {
                    signal!(Signal::Entered { goal: $is_goal.then_some(unit), is_tail: $is_tail });
                }
                *allowed -= 1;
            }};
        }
        macro_rules! enter_callee {
            ($call:expr, $is_tail:expr) => {{
                let unit = match $call.lookup {
                    Some(subject) => self.hot.unit_for($call.unit, &registers.get(subject.into())),
                    None => $call.unit,
                };
                enter!(unit, $call.is_goal, $is_tail);
            }};
        }
        // A closure names its unit, so the verifier has not seen this call.
        macro_rules! enter_lambda {
            ($unit:expr, $is_tail:expr) => {{
                assert!(code.unit($unit).1 == Signature::LAMBDA);
                enter!($unit, false, $is_tail);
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

        // SAFETY: the code is verified, so `pc` stays within it, and each operation names registers
        // of its own frame and reads only those whose values are alive. There is room for every
        // frame that is allowed, and nothing here moves the registers. Constants outlast the run.
        unsafe {
            loop {
                let op = ops.get_unchecked(pc);
                pc += 1;
                match op {
                    Op::Set { dst, src } => registers.set(*dst, registers.read(src)),
                    Op::Add(operands) => calculate!(operands, Add, i64::checked_add),
                    Op::Subtract(operands) => calculate!(operands, Subtract, i64::checked_sub),
                    Op::Multiply(operands) => calculate!(operands, Multiply, i64::checked_mul),
                    Op::Divide(operands) => calculate!(operands, Divide, arithmetic::divide),
                    Op::Remainder(operands) => {
                        calculate!(operands, Remainder, arithmetic::remainder)
                    }
                    Op::Relate(relation, Binary { dst, left, right }) => {
                        let truth =
                            self.relate(*relation, registers.read(left), registers.read(right));
                        set!(dst, truth.map(|truth| Word::small(Value::bool(truth))));
                    }
                    Op::Pair(operands) => join!(operands, Value::pair),
                    Op::Cons(operands) => join!(operands, Value::cons),
                    Op::Construct { dst, ctor, parts } => {
                        let node = move || Value::construct(*ctor, parts.iter().map(copy!()));
                        registers.set(*dst, self.make(node));
                    }
                    Op::Closure { dst, unit, parts } => {
                        let closure = move || library.closure(*unit, parts.iter().map(copy!()));
                        registers.set(*dst, self.make(closure));
                    }
                    Op::Update { dst, update } => set!(dst, self.update(registers, update)),
                    Op::Builtin { dst, builtin, parts } => {
                        set!(dst, self.builtin(*builtin, parts.iter().map(copy!()), library));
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
                        let (left, right) =
                            (registers.read(&test.left), registers.read(&test.right));
                        jump_if!(self.same(left, right), test.when, test.target);
                    }
                    Op::IfLess(test) => {
                        let (left, right) =
                            (registers.read(&test.left), registers.read(&test.right));
                        jump_if!(self.relate(Primitive::Less, left, right), test.when, test.target);
                    }
                    Op::Call { call, dst } => {
                        for (register, argument) in (call.top..).zip(&call.arguments) {
                            registers.set(register, registers.read(argument));
                        }
                        push_frame!(dst, call.top);
                        enter_callee!(call, false);
                    }
                    Op::TailCall(call) => {
                        self.replace_frame(registers, &call.arguments);
                        enter_callee!(call, true);
                    }
                    Op::Apply { function, argument, dst, top } => {
                        let (function, argument) =
                            (registers.read(function), registers.read(argument));
                        match self.application(&function, &argument, library) {
                            Application::Entry(value) => registers.set(*dst, value),
                            Application::Closure(unit, closure) => {
                                push_frame!(dst, *top);
                                registers.set(0, closure);
                                registers.set(1, argument);
                                enter_lambda!(unit, false);
                            }
                            Application::Failed => fail!(),
                        }
                    }
                    Op::TailApply { function, argument } => {
                        let (function, argument) =
                            (registers.read(function), registers.read(argument));
                        match self.application(&function, &argument, library) {
                            Application::Entry(value) => give!(value),
                            Application::Closure(unit, closure) => {
                                registers.set(0, Word::of(&closure));
                                registers.set(1, Word::of(&argument));
                                self.release(&[closure, argument]);
                                enter_lambda!(unit, true);
                            }
                            Application::Failed => fail!(),
                        }
                    }
                    Op::Receive(outputs) => {
                        for (dst, output) in outputs.iter().zip(self.storage.take_outputs()) {
                            registers.set(*dst, Word::of(output));
                        }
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
                    Op::NewList { dst } => registers.set(*dst, self.storage.start_list()),
                    Op::Collect { onward, list, results } => {
                        pc = *onward as usize;
                        let results = results.iter().map(|src| registers.read(src));
                        self.storage.collect(&registers.read(list), results);
                    }
                    Op::Next { cursor, end, results } => {
                        match self.storage.lists().next(&registers.get(*cursor)) {
                            Some((next, words)) => {
                                registers.set(*cursor, next);
                                for (dst, word) in results.iter().zip(&words[..results.len()]) {
                                    registers.set(*dst, Word::of(word));
                                }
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
                        pc = code.handler(pc as u32 - 1) as usize;
                    }
                    Op::Raise(raised, about) => {
                        self.fault = Some(Trap::Undefined(raised.about(copy!()(about))));
                        fail!();
                    }
                    Op::Turn(live) => {
                        self.tidy(registers, live);
                        turn!();
                    }
                    Op::Spend(goals) => {
                        self.allowed[1] = self.allowed[1].saturating_sub_unsigned(*goals)
                    }
                    Op::Fired(unit, rule) => drop(self.fired.insert((*unit, *rule))),
                    Op::Signal(signal) => signal!(*signal),
                }
            }
        }
    }
}
