//! What the inner loop's operations do, apart from moving control.

use derivant_base::watch;
use derivant_core::{FailureKind, Primitive, Value};
use smallvec::SmallVec;

use super::op::{Builtin, MOST_ARGUMENTS, MOST_UPDATES, Signal, Src, Update, stub};
use super::registers::{Registers, Word, values};
use super::{Frame, ILL_TYPED, Trap, Vm, arithmetic, primitives};
use crate::compile::{Library, UnitId};

/// How an operation that is out of line has ended. The reason for a failure is left in the machine,
/// which keeps the loop's own state small enough for the processor's registers.
pub(super) struct Failed;

/// What a function does with an argument.
pub(super) enum Application<'a> {
    Entry(Word<'a>),
    Closure(UnitId, Word<'a>),
    Failed,
}

impl Vm {
    /// Moves on from an operation that has failed, unless the driver has to see to it.
    #[inline(never)]
    pub(super) fn recover(&mut self, library: &Library) -> Option<Signal> {
        self.failed_at = self.pc - 1;
        self.pc = library.code.handler(self.failed_at);
        match self.fault.take()? {
            Trap::Undefined(kind) => self.failure = Some(kind),
            Trap::Halt(halt) => return Some(Signal::Halt(halt)),
            Trap::Revisit => return Some(Signal::Revisit),
            Trap::Unlinked(closure) => {
                (self.pc, self.unlinked) = (self.failed_at, closure);
                return Some(Signal::Link);
            }
        }
        None
    }

    #[inline(never)]
    pub(super) fn unwind(&mut self, caller: Frame, is_goal: bool) {
        self.storage.release(caller.kept, &[]);
        if is_goal {
            self.failure = Some(FailureKind::Blocked);
        }
        if caller.resume != stub::ROOT {
            self.failed_at = caller.resume - 1;
        }
    }

    #[inline(always)]
    fn check<T>(&mut self, result: Result<T, Trap>) -> Result<T, Failed> {
        result.map_err(|fault| {
            self.fault = Some(fault);
            Failed
        })
    }

    /// Lets go of what the current frame has made, apart from what these need.
    #[inline(always)]
    pub(super) fn release(&mut self, survivors: &[Word]) {
        self.storage.release(self.kept_before(), survivors);
    }

    /// How many values were being kept when the current frame began.
    #[inline(always)]
    fn kept_before(&self) -> u32 {
        self.frames.last().map_or(0, |caller| caller.kept)
    }

    /// # Safety
    /// The frame must be at a verified tail call with these arguments.
    #[inline(never)]
    pub(super) unsafe fn replace_frame(&mut self, registers: Registers, arguments: &[Src]) {
        // SAFETY: the arguments are alive, and every frame has room for as many.
        unsafe {
            let words = &registers.read_all::<MOST_ARGUMENTS>(arguments)[..arguments.len()];
            (0..).zip(words).for_each(|(register, word)| registers.set(register, Word::of(word)));
            self.release(words);
        }
    }

    /// # Safety
    /// The frame must be at a verified return of these results.
    #[inline(never)]
    pub(super) unsafe fn set_outputs(&mut self, registers: Registers, srcs: &[Src]) {
        // SAFETY: the results are alive, and survive the release.
        let words = unsafe { registers.read_all(srcs) };
        self.release(&words[..srcs.len()]);
        self.storage.set_outputs(words, srcs.len());
    }

    /// Keeps a long loop from hoarding the values of its earlier turns.
    ///
    /// # Safety
    /// The frame must be at a verified turn with these live registers.
    #[inline(never)]
    pub(super) unsafe fn tidy(&mut self, registers: Registers, live: &[u32]) {
        if (self.storage.kept() - self.kept_before()) as usize > live.len() + 64 {
            // SAFETY: the values are alive, and survive the release.
            let words = live.iter().map(|register| unsafe { registers.get(*register) });
            self.release(&words.collect::<Vec<_>>());
        }
    }

    /// Tries the operation on machine integers first.
    #[inline(always)]
    pub(super) fn calculate(
        &mut self,
        operation: Primitive,
        quick: impl Fn(i64, i64) -> Option<i64>,
        left: Word,
        right: Word,
    ) -> Result<Word<'_>, Failed> {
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
    ) -> Result<Word<'_>, Failed> {
        let result = self.check(arithmetic::calculate(operation, &left, &right, &self.settings))?;
        Ok(self.storage.keep(result))
    }

    #[inline(always)]
    pub(super) fn relate(
        &mut self,
        relation: Primitive,
        left: Word,
        right: Word,
    ) -> Result<bool, Failed> {
        match (left.as_small(), right.as_small()) {
            (Some(left), Some(right)) => Ok(primitives::holds(relation, left.cmp(&right))),
            _ => self.relate_any(relation, left, right),
        }
    }

    #[inline(never)]
    fn relate_any(&mut self, relation: Primitive, left: Word, right: Word) -> Result<bool, Failed> {
        if let Primitive::Equal | Primitive::NotEqual = relation {
            let is_equal = self.equal(&left, &right)?;
            let is_equal =
                self.check(is_equal.ok_or(Trap::Undefined(FailureKind::Incomparable)))?;
            return Ok(is_equal == (relation == Primitive::Equal));
        }
        self.check(primitives::order(relation, &left, &right))
    }

    /// `None` if that would mean comparing two different closures.
    fn equal(&mut self, left: &Value, right: &Value) -> Result<Option<bool>, Failed> {
        if left.address().is_some() {
            self.check(watch::poll().map_err(Trap::Halt))?;
        }
        let is_equal = left == right;
        if is_equal || !right.has_closures() || !left.has_closures() {
            return Ok(Some(is_equal));
        }
        let compared = self.comparer.equal(left, right);
        let (is_equal, fuel) = self.check(compared.map_err(Trap::Halt))?;
        self.spend(fuel);
        Ok(is_equal)
    }

    /// Counts work that is no call of this machine as so many calls.
    fn spend(&mut self, fuel: u64) {
        self.allowed[0] = self.allowed[0].saturating_sub(fuel.try_into().unwrap_or(i32::MAX));
    }

    #[inline(always)]
    pub(super) fn same(&mut self, left: Word, right: Word) -> Result<bool, Failed> {
        if right.address().is_none() {
            Ok(left.is_identical(&right))
        } else {
            self.same_node(left, right)
        }
    }

    #[inline(never)]
    fn same_node(&mut self, left: Word, right: Word) -> Result<bool, Failed> {
        Ok(self.equal(&left, &right)? == Some(true))
    }

    /// Builds a node out of line, which keeps the loop small.
    #[inline(never)]
    pub(super) fn make(&mut self, node: impl FnOnce() -> Value) -> Word<'_> {
        self.storage.keep(node())
    }

    /// # Safety
    /// The frame must be at this update, in verified code.
    #[inline(never)]
    pub(super) unsafe fn update(
        &mut self,
        registers: Registers,
        update: &Update,
    ) -> Result<Word<'_>, Failed> {
        // SAFETY: the operands and the live registers are alive. The map changes only if the frame
        // is its one owner and no live register shows it, and those include the entries'.
        unsafe {
            let map = registers.read(&update.map);
            self.check(map.as_function().ok_or(ILL_TYPED))?;
            let words = registers.read_all::<{ 2 * MOST_UPDATES }>(&update.entries);
            let entries = values(&words[..update.entries.len()]).as_chunks().0;
            if !map.is_shared()
                && update.live.iter().all(|other| !registers.get(*other).is_identical(&map))
                && let Some(index) = self.storage.position_of_own(self.kept_before(), &map)
            {
                return Ok(self.storage.update_in_place(index, entries));
            }
            Ok(self.storage.keep(map.with_entries(entries)))
        }
    }

    #[inline(never)]
    pub(super) fn builtin(
        &mut self,
        builtin: Builtin,
        parts: impl Iterator<Item = Value>,
        library: &Library,
    ) -> Result<Word<'_>, Failed> {
        let mut parts: SmallVec<[Value; 5]> = parts.collect();
        let result =
            self.check(primitives::builtin(builtin, &mut parts, library, &self.settings))?;
        if builtin == Builtin::Labels {
            self.spend(result.as_list().map_or(0, Iterator::count) as u64);
        }
        Ok(self.storage.keep(result))
    }

    #[inline(always)]
    pub(super) fn application<'a>(
        &mut self,
        function: &'a Value,
        argument: &Value,
        library: &Library,
    ) -> Application<'a> {
        if let Some(value) = function.lookup(argument) {
            return Application::Entry(Word::of(value));
        }
        let closure = function.as_function().and_then(|function| function.closure());
        match closure.and_then(|closure| Some((library.linked(closure)?, closure.value()))) {
            Some((unit, closure)) => Application::Closure(unit, Word::of(closure)),
            None => {
                self.cannot_apply(Word::of(function), Word::of(argument));
                Application::Failed
            }
        }
    }

    #[inline(never)]
    fn cannot_apply(&mut self, function: Word, argument: Word) {
        self.fault = Some(match function.as_function().map(|function| function.closure()) {
            Some(Some(closure)) => Trap::Unlinked(closure.value().clone()),
            Some(None) => Trap::Undefined(FailureKind::NoEntry(Value::clone(&argument))),
            None => ILL_TYPED,
        });
    }
}
