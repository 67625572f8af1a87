//! The inner loop.

use derivant_base::watch;
use derivant_core::{Ctor, FailureKind, Primitive, Value};
use smallvec::SmallVec;

use super::op::{Binary, Builtin, Call, MOST_ARGUMENTS, Op, Signal, Src, stub};
use super::storage::{Registers, Word};
use super::{Fault, Frame, ILL_TYPED, Vm, arithmetic, primitives};
use crate::compile::{Library, UnitId};

/// How an operation that is out of line has ended. The reason for a failure is left in the machine,
/// which keeps the loop's own state small enough for the processor's registers.
struct Failed;

/// What a function does with an argument.
enum Application {
    Entry(Word),
    Closure(UnitId, Word),
    Failed,
}

impl Vm {
    /// Runs from `pc` until something needs the driver.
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
                Op::Update { dst, map, entries } => set!(dst, self.update(registers, map, entries)),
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
                    if self.allowed[0] <= 0 {
                        signal!(Signal::Entered { goal: None, is_tail: true });
                    }
                    self.allowed[0] -= 1;
                }
                Op::Spend(goals) => self.allowed[1] -= goals.cast_signed(),
                Op::Fired(unit, rule) => drop(self.fired.insert((*unit, *rule))),
                Op::Signal(signal) => signal!(*signal),
            }
        }
    }

    /// The unit for a call whose arguments are in place.
    #[inline(always)]
    fn callee(&mut self, call: &Call, registers: Registers) -> UnitId {
        match call.lookup {
            Some(subject) => self.hot.unit_for(call.unit, &registers.get(subject.into())),
            None => call.unit,
        }
    }

    /// Moves on from an operation that has failed, unless the driver has to see to it.
    #[inline(never)]
    fn recover(&mut self, library: &Library) -> Option<Signal> {
        self.failed_at = self.pc - 1;
        self.pc = library.handlers[self.failed_at as usize];
        match self.fault.take()? {
            Fault::Undefined(kind) => self.failure = Some(kind),
            Fault::Halt(halt) => return Some(Signal::Halt(halt)),
            Fault::Revisit => return Some(Signal::Revisit),
            Fault::Unlinked(closure) => {
                (self.pc, self.unlinked) = (self.failed_at, closure);
                return Some(Signal::Link);
            }
        }
        None
    }

    #[inline(never)]
    fn unwind(&mut self, caller: Frame, is_goal: bool) {
        self.storage.release(caller.kept, &[]);
        if is_goal {
            self.failure = Some(FailureKind::Blocked);
        }
        if caller.resume != stub::ROOT {
            self.failed_at = caller.resume - 1;
        }
    }

    #[inline(always)]
    fn check<T>(&mut self, result: Result<T, Fault>) -> Result<T, Failed> {
        result.map_err(|fault| {
            self.fault = Some(fault);
            Failed
        })
    }

    /// Lets go of what the current frame has made, apart from what these need.
    #[inline(always)]
    fn release(&mut self, survivors: &[Word]) {
        let kept = self.frames.last().map_or(0, |caller| caller.kept);
        self.storage.release(kept, survivors);
    }

    #[inline(never)]
    fn replace_frame(&mut self, registers: Registers, arguments: &[Src]) {
        let mut words = [Word::UNIT; MOST_ARGUMENTS];
        let words = &mut words[..arguments.len()];
        words.iter_mut().zip(arguments).for_each(|(word, src)| *word = registers.read(src));
        (0..).zip(&*words).for_each(|(register, word)| registers.set(register, Word::of(word)));
        self.release(words);
    }

    #[inline(never)]
    fn set_outputs(&mut self, registers: Registers, srcs: &[Src]) {
        let mut words = [Word::UNIT; MOST_ARGUMENTS];
        words.iter_mut().zip(srcs).for_each(|(word, src)| *word = registers.read(src));
        self.release(&words[..srcs.len()]);
        (self.storage.outputs, self.storage.output_count) = (words, srcs.len());
    }

    /// Keeps a long loop from hoarding the values of its earlier turns.
    #[inline(never)]
    fn tidy(&mut self, registers: Registers, live: &[u32]) {
        let before = self.frames.last().map_or(0, |caller| caller.kept);
        if (self.storage.kept() - before) as usize > live.len() + 64 {
            self.release(&live.iter().map(|register| registers.get(*register)).collect::<Vec<_>>());
        }
    }

    /// Tries the operation on machine integers first.
    #[inline(always)]
    fn calculate(
        &mut self,
        registers: Registers,
        operands: &Binary,
        operation: Primitive,
        quick: impl Fn(i64, i64) -> Option<i64>,
    ) -> Result<Word, Failed> {
        let (left, right) = (registers.read(&operands.left), registers.read(&operands.right));
        if let (Some(left), Some(right)) = (left.as_small(), right.as_small())
            && let Some(result) = quick(left, right).and_then(Value::small)
        {
            return Ok(Word::small(result));
        }
        self.calculate_any(operation, left, right)
    }

    #[cold]
    #[inline(never)]
    fn calculate_any(
        &mut self,
        operation: Primitive,
        left: Word,
        right: Word,
    ) -> Result<Word, Failed> {
        let result = self.check(arithmetic::calculate(operation, &left, &right, &self.settings))?;
        Ok(self.storage.keep(result))
    }

    #[inline(always)]
    fn relate(&mut self, relation: Primitive, left: Word, right: Word) -> Result<bool, Failed> {
        match (left.as_small(), right.as_small()) {
            (Some(left), Some(right)) => Ok(primitives::holds(relation, left.cmp(&right))),
            _ => self.relate_any(relation, left, right),
        }
    }

    #[inline(never)]
    fn relate_any(&mut self, relation: Primitive, left: Word, right: Word) -> Result<bool, Failed> {
        self.check(primitives::relate(relation, &left, &right))
    }

    #[inline(always)]
    fn same(&mut self, left: Word, right: Word) -> Result<bool, Failed> {
        if right.address().is_none() {
            Ok(left.is_identical(&right))
        } else {
            self.same_node(left, right)
        }
    }

    #[inline(never)]
    fn same_node(&mut self, left: Word, right: Word) -> Result<bool, Failed> {
        self.check(watch::poll().map_err(Fault::Halt))?;
        Ok(*left == *right)
    }

    #[inline(never)]
    fn join(&mut self, registers: Registers, parts: &Binary, join: impl Fn(Value, Value) -> Value) {
        let node = join(registers.copy(&parts.left), registers.copy(&parts.right));
        registers.set(parts.dst, self.storage.keep(node));
    }

    #[inline(never)]
    fn construct(&mut self, registers: Registers, ctor: Ctor, parts: &[Src]) -> Word {
        self.storage.keep(Value::construct(ctor, parts.iter().map(|part| registers.copy(part))))
    }

    #[inline(never)]
    fn close_over(
        &mut self,
        registers: Registers,
        unit: UnitId,
        parts: &[Src],
        library: &Library,
    ) -> Word {
        self.storage.keep(library.closure(unit, parts.iter().map(|part| registers.copy(part))))
    }

    #[inline(never)]
    fn update(
        &mut self,
        registers: Registers,
        map: &Src,
        entries: &[[Src; 2]],
    ) -> Result<Word, Failed> {
        let mut map = registers.copy(map);
        self.check(map.as_function().ok_or(ILL_TYPED))?;
        for [key, value] in entries {
            map = map.updated(registers.copy(key), registers.copy(value));
        }
        Ok(self.storage.keep(map))
    }

    #[inline(never)]
    fn builtin(
        &mut self,
        registers: Registers,
        builtin: Builtin,
        parts: &[Src],
        library: &Library,
    ) -> Result<Word, Failed> {
        let mut parts: SmallVec<[Value; 5]> =
            parts.iter().map(|part| registers.copy(part)).collect();
        let result =
            self.check(primitives::builtin(builtin, &mut parts, library, &self.settings))?;
        Ok(self.storage.keep(result))
    }

    #[inline(always)]
    fn application(&mut self, function: Word, argument: &Word, library: &Library) -> Application {
        if let Some(value) = function.lookup(argument) {
            return Application::Entry(Word::of(value));
        }
        let closure = function.as_function().and_then(|function| function.closure());
        match closure.and_then(|closure| Some((library.linked(closure)?, closure.value()))) {
            Some((unit, closure)) => Application::Closure(unit, Word::of(closure)),
            None => {
                self.cannot_apply(function, Word::of(argument));
                Application::Failed
            }
        }
    }

    #[inline(never)]
    fn cannot_apply(&mut self, function: Word, argument: Word) {
        self.fault = Some(match function.as_function().map(|function| function.closure()) {
            Some(Some(closure)) => Fault::Unlinked(closure.value().clone()),
            Some(None) => Fault::Undefined(FailureKind::NoEntry(Value::clone(&argument))),
            None => ILL_TYPED,
        });
    }
}
