//! The one check of compiled code, on which the inner loop's unchecked access rests.
//!
//! In code that passes,
//! - control stays within the code until it returns, fails or calls;
//! - each register lies within the frame;
//! - each call and return has as many values as the signature says;
//! - a register is read only while its value is alive: it has been written on every way there, and
//!   no call, turn of a loop or update has since been free to overwrite, drop or change the value.
//!
//! Constants lie in the operations, and every other table is indexed with a check.

use std::slice;

use derivant_base::{Halt, watch};
use fixedbitset::FixedBitSet;
use smallvec::SmallVec;

use super::code::VerifiedCode;
use super::op::{Call, Draft, Line, MOST_ARGUMENTS, Op, Signal, Signature, Src, stub};

#[derive(Debug, PartialEq)]
pub(super) enum Rejection {
    Halted(Halt),
    LeavesTheCode,
    OutsideTheFrame,
    /// Values passed or returned that do not fit the signature, or a call of no unit.
    BreaksSignature,
    /// An operation that only the machine's own stubs may have.
    Reserved,
    ReadsUnwritten,
    ReadsLostValue,
}

fn require(holds: bool, otherwise: Rejection) -> Result<(), Rejection> {
    if holds { Ok(()) } else { Err(otherwise) }
}

/// Checks a draft that is to go at the end of `code`.
pub(super) fn verify(
    draft: &Draft,
    signature: Signature,
    code: &VerifiedCode,
) -> Result<(), Rejection> {
    let lines = &draft.lines;
    let mut steps = Vec::with_capacity(lines.len());
    let mut live_at = vec![None; lines.len()];
    for (index, line) in lines.iter().enumerate() {
        watch::poll().map_err(Rejection::Halted)?;
        let mut step = Effects::of(line)?;
        let fits = step.reads.iter().chain(&step.writes).all(|it| *it < draft.registers)
            && step.top.is_none_or(|top| top <= draft.registers);
        require(fits, Rejection::OutsideTheFrame)?;
        for target in &mut step.jumps {
            *target = target.wrapping_sub(code.end());
            let live = live_at.get_mut(*target as usize).ok_or(Rejection::LeavesTheCode)?;
            live.get_or_insert_with(|| FixedBitSet::with_capacity(draft.registers as usize));
            let is_receive = matches!(lines[*target as usize].op, Op::Receive(_));
            require(!is_receive, Rejection::BreaksSignature)?;
        }
        require(keeps_signatures(lines, index, signature, code), Rejection::BreaksSignature)?;
        steps.push(step);
    }
    require(steps.last().is_some_and(|last| !last.goes_on), Rejection::LeavesTheCode)?;
    let needed = live_at_entry(draft, &steps, &mut live_at)?;
    require(needed.ones().all(|it| it < signature.arguments as usize), Rejection::ReadsUnwritten)
}

fn keeps_signatures(lines: &[Line], index: usize, own: Signature, code: &VerifiedCode) -> bool {
    let op = |index: usize| lines.get(index).map(|line| &line.op);
    let gives = |call: &Call, results: usize| {
        let arguments = call.arguments.len();
        let signature = Signature { arguments: arguments as u32, results: results as u32 };
        code.signature(call.unit) == Some(signature)
            && arguments <= MOST_ARGUMENTS
            && call.lookup.is_none_or(|subject| usize::from(subject) < arguments)
    };
    let are_several = |count| (2..=MOST_ARGUMENTS).contains(&count);
    match &lines[index].op {
        Op::Call { call, .. } => match op(index + 1) {
            Some(Op::Receive(results)) => gives(call, results.len()),
            _ => gives(call, 1),
        },
        Op::Receive(results) => {
            are_several(results.len()) && matches!(op(index.wrapping_sub(1)), Some(Op::Call { .. }))
        }
        Op::TailCall(call) => gives(call, own.results as usize),
        Op::Return(_) | Op::ReturnList(_) | Op::TailApply { .. } => own.results == 1,
        Op::ReturnMany(srcs) => are_several(srcs.len()) && srcs.len() == own.results as usize,
        _ => true,
    }
}

/// Works backwards to the registers that may be read before they are written.
fn live_at_entry(
    draft: &Draft,
    steps: &[Effects],
    live_at: &mut [Option<FixedBitSet>],
) -> Result<FixedBitSet, Rejection> {
    let loops = (0..).zip(steps).any(|(index, step)| step.jumps.iter().any(|to| *to <= index));
    let mut live = FixedBitSet::with_capacity(draft.registers as usize);
    loop {
        let (mut has_changed, mut is_received) = (false, false);
        for (index, step) in steps.iter().enumerate().rev() {
            watch::poll().map_err(Rejection::Halted)?;
            if !step.goes_on {
                live.clear();
            }
            for register in step.writes.iter().map(|register| *register as usize) {
                // A call that has several results leaves rubbish in place of a single one.
                require(!(is_received && live[register]), Rejection::ReadsLostValue)?;
                live.remove(register);
            }
            let targets = step.jumps.iter().flat_map(|target| &live_at[*target as usize]);
            targets.for_each(|needed| live.union_with(needed));
            let op = &draft.lines[index].op;
            let is_spared = step.top.is_none_or(|top| !live.contains_any_in_range(top as usize..));
            require(is_spared && lists_all(op, &live), Rejection::ReadsLostValue)?;
            step.reads.iter().for_each(|register| live.insert(*register as usize));
            if let Some(known) = live_at[index].as_mut().filter(|known| **known != live) {
                known.clone_from(&live);
                has_changed = true;
            }
            is_received = matches!(op, Op::Receive(_));
        }
        if !(loops && has_changed) {
            return Ok(live);
        }
    }
}

/// Whether an operation that spares only the registers that it lists has listed all that matter.
fn lists_all(op: &Op, live: &FixedBitSet) -> bool {
    let (listed, entries) = match op {
        Op::Turn(listed) => (listed, &[][..]),
        Op::Update { update, .. } => (&update.live, &update.entries[..]),
        _ => return true,
    };
    let mut unlisted = live.clone();
    unlisted.extend(entries.iter().filter_map(Src::register).map(|it| it as usize));
    listed.iter().for_each(|register| unlisted.remove(*register as usize));
    unlisted.is_clear()
}

/// What the inner loop does with registers and control at one operation.
#[derive(Default)]
struct Effects {
    reads: SmallVec<[u32; 4]>,
    /// Only on the way to the next operation.
    writes: SmallVec<[u32; 4]>,
    jumps: SmallVec<[u32; 4]>,
    goes_on: bool,
    /// For a call, the first register that the callee overwrites.
    top: Option<u32>,
}

impl Effects {
    fn of(line: &Line) -> Result<Effects, Rejection> {
        let mut effects = Effects { goes_on: true, ..Effects::default() };
        let it = effects.jumps((line.handler != stub::FAIL).then_some(line.handler));
        match &line.op {
            Op::Set { dst, src } => it.reads([src]).writes([dst]),
            Op::Add(binary)
            | Op::Subtract(binary)
            | Op::Multiply(binary)
            | Op::Divide(binary)
            | Op::Remainder(binary)
            | Op::Relate(_, binary)
            | Op::Pair(binary)
            | Op::Cons(binary) => it.reads([&binary.left, &binary.right]).writes([&binary.dst]),
            Op::Construct { dst, parts, .. }
            | Op::Closure { dst, parts, .. }
            | Op::Builtin { dst, parts, .. } => it.reads(parts).writes([dst]),
            Op::Update { dst, update } => {
                it.reads([&update.map]).reads(&update.entries).needs(&update.live).writes([dst])
            }
            Op::Jump(target) => it.jumps([*target]).ends(),
            Op::Switch { otherwise, src, cases } => {
                it.reads([src]).jumps(cases.iter().map(|it| it.target)).jumps([*otherwise]).ends()
            }
            Op::IfCtor { target, src, .. } | Op::IfCons { target, src, .. } => {
                it.reads([src]).jumps([*target])
            }
            Op::IfSame(test) | Op::IfLess(test) => {
                it.reads([&test.left, &test.right]).jumps([test.target])
            }
            Op::Call { dst, call } => it.reads(&call.arguments).calls(call.top).writes([dst]),
            Op::TailCall(call) => it.reads(&call.arguments).ends(),
            Op::Apply { dst, function, argument, top } => {
                it.reads([function, argument]).calls(*top).writes([dst])
            }
            Op::TailApply { function, argument } => it.reads([function, argument]).ends(),
            Op::Receive(results) => it.writes(results),
            Op::Return(src) | Op::ReturnList(src) | Op::Raise(_, src) => it.reads([src]).ends(),
            Op::ReturnMany(srcs) => it.reads(srcs).ends(),
            Op::Fail { .. } | Op::Signal(Signal::Defer) => it.ends(),
            Op::NewList { dst } => it.writes([dst]),
            Op::Collect { onward, list, results } => {
                it.reads([list]).reads(results).jumps([*onward]).ends()
            }
            Op::Next { cursor, end, results } => {
                it.needs(slice::from_ref(cursor)).writes(results).jumps([*end])
            }
            Op::Turn(live) => it.needs(live),
            Op::Spend(_) | Op::Fired(..) => it,
            Op::Relay | Op::Signal(_) => return Err(Rejection::Reserved),
        };
        Ok(effects)
    }

    fn reads<'a>(&mut self, srcs: impl IntoIterator<Item = &'a Src>) -> &mut Effects {
        srcs.into_iter().filter_map(Src::register).for_each(|register| self.reads.push(register));
        self
    }

    fn needs(&mut self, registers: &[u32]) -> &mut Effects {
        self.reads.extend_from_slice(registers);
        self
    }

    fn writes<'a>(&mut self, registers: impl IntoIterator<Item = &'a u32>) -> &mut Effects {
        registers.into_iter().for_each(|register| self.writes.push(*register));
        self
    }

    fn jumps(&mut self, targets: impl IntoIterator<Item = u32>) -> &mut Effects {
        targets.into_iter().for_each(|target| self.jumps.push(target));
        self
    }

    fn calls(&mut self, top: u32) -> &mut Effects {
        self.top = Some(top);
        self
    }

    fn ends(&mut self) -> &mut Effects {
        self.goes_on = false;
        self
    }
}

#[cfg(test)]
mod tests;
