//! From instructions to the machine's operations.

use derivant_base::Halt;
use derivant_core::{Ctor, Primitive};

use super::Library;
use super::instruction::{Action, Instruction, Label, Listing, Operand};
use super::registers::{Allocation, Usage};
use super::term::{Callee, Term};
use crate::vm::op::{
    Binary, Builtin, Call, Case, Compare, Draft, Line, Op, Signal, Src, Update, stub,
};

struct Assembler<'a> {
    library: &'a Library,
    listing: &'a Listing,
    allocation: Allocation,
    addresses: Vec<u32>,
}

impl Library {
    /// The code, with the addresses that it will have if it is the next to be added.
    pub(super) fn assemble(&self, listing: &Listing) -> Result<Draft, Halt> {
        let mut allocation = Allocation::new(listing)?;
        for (index, instruction) in listing.instructions.iter().enumerate() {
            if let (Action::Jump, [target]) = (&instruction.action, &instruction.targets[..]) {
                allocation.usage[index].is_needed = listing.index_of(*target) != index + 1;
            }
        }
        let addresses = allocation.usage.iter().scan(self.code.end(), |next, usage| {
            Some(std::mem::replace(next, *next + u32::from(usage.is_needed)))
        });
        let addresses = addresses.collect();
        let assembler = Assembler { library: self, listing, allocation, addresses };

        let mut lines = Vec::new();
        for (instruction, usage) in listing.instructions.iter().zip(&assembler.allocation.usage) {
            if usage.is_needed {
                let handler = instruction.on_failure.map_or(stub::FAIL, |to| assembler.address(to));
                let op = assembler.op(instruction, usage);
                lines.push(Line { op, handler, origin: instruction.origin });
            }
        }
        Ok(Draft { registers: assembler.allocation.count(), lines })
    }
}

impl Assembler<'_> {
    fn address(&self, label: Label) -> u32 {
        self.addresses[self.listing.index_of(label)]
    }

    fn src(&self, operand: &Operand) -> Src {
        match *operand {
            Operand::Variable(variable) => Src::Register(self.allocation.register(variable)),
            Operand::Field(of, selector) => Src::Field(self.allocation.register(of), selector),
            Operand::Const(ref value) => Src::Const(value.clone()),
        }
    }

    fn op(&self, instruction: &Instruction, usage: &Usage) -> Op {
        let Instruction { action, sets, reads, targets, .. } = instruction;
        let dst = sets.first().map_or(0, |variable| self.allocation.register(*variable));
        let src = |index: usize| self.src(&reads[index]);
        let srcs = || (0..reads.len()).map(src).collect();
        let target = || self.address(targets[0]);
        let compare = |when| Compare { left: src(0), right: src(1), when, target: target() };
        let dsts = |sets: &[Term]| sets.iter().map(|it| self.allocation.register(*it)).collect();
        let top = usage.top;
        let call = |Callee { unit, lookup, .. }| Call {
            unit,
            lookup,
            top,
            is_goal: self.library.is_goal(unit),
            arguments: srcs(),
        };
        match *action {
            Action::Set => Op::Set { dst, src: src(0) },
            Action::Build(Builtin::Primitive(Primitive::Update)) => {
                let live = usage.live.as_slice().into();
                let entries = (1..reads.len()).map(src).collect();
                Op::Update { dst, update: Box::new(Update { map: src(0), entries, live }) }
            }
            Action::Build(builtin) => build(builtin, dst, srcs()),
            Action::Jump => Op::Jump(target()),
            Action::Switch(ref ctors) => self.switch(src(0), ctors, targets),
            Action::IfCtor(ctor, when) => Op::IfCtor { src: src(0), ctor, when, target: target() },
            Action::IfCons(when) => Op::IfCons { src: src(0), when, target: target() },
            Action::IfSame(when) => Op::IfSame(compare(when)),
            Action::IfLess(when) => Op::IfLess(compare(when)),
            Action::Call(callee) => Op::Call { call: call(callee), dst },
            Action::TailCall(callee) => Op::TailCall(call(callee)),
            Action::Apply => Op::Apply { function: src(0), argument: src(1), dst, top },
            Action::TailApply => Op::TailApply { function: src(0), argument: src(1) },
            Action::Receive => Op::Receive(dsts(sets)),
            Action::Return if reads.len() == 1 => Op::Return(src(0)),
            Action::Return => Op::ReturnMany(srcs()),
            Action::Fail { is_goal } => Op::Fail { is_goal },
            Action::Raise(raised) => Op::Raise(raised, src(0)),
            Action::Turn => Op::Turn(usage.live.as_slice().into()),
            Action::NewList => Op::NewList { dst },
            Action::Collect => Op::Collect {
                onward: target(),
                list: src(0),
                results: (1..reads.len()).map(src).collect(),
            },
            Action::Next => Op::Next { cursor: dst, end: target(), results: dsts(&sets[1..]) },
            Action::ReturnList => Op::ReturnList(src(0)),
            Action::Spend(goals) => Op::Spend(goals),
            Action::Fired(unit, rule) => Op::Fired(unit, rule),
            Action::Defer => Op::Signal(Signal::Defer),
        }
    }

    fn switch(&self, src: Src, ctors: &[Ctor], targets: &[Label]) -> Op {
        let otherwise = self.address(targets[ctors.len()]);
        let size = ctors.iter().map(|ctor| ctor.index as usize + 1).max().unwrap_or(0);
        let mut cases = vec![Case { ctor: ctors[0], target: self.address(targets[0]) }; size];
        for (ctor, target) in ctors.iter().zip(targets) {
            cases[ctor.index as usize] = Case { ctor: *ctor, target: self.address(*target) };
        }
        Op::Switch { src, cases: cases.into(), otherwise }
    }
}

/// The commonest operations have their own codes.
fn build(builtin: Builtin, dst: u32, parts: Box<[Src]>) -> Op {
    use Primitive::{Equal, Greater, GreaterOrEqual, Less, LessOrEqual, NotEqual};
    let binary = || Binary { dst, left: parts[0].clone(), right: parts[1].clone() };
    match (builtin, parts.len()) {
        (Builtin::Pair, 2) => Op::Pair(binary()),
        (Builtin::Primitive(primitive), 2) => match primitive {
            Primitive::Cons => Op::Cons(binary()),
            Primitive::Add => Op::Add(binary()),
            Primitive::Subtract => Op::Subtract(binary()),
            Primitive::Multiply => Op::Multiply(binary()),
            Primitive::Divide => Op::Divide(binary()),
            Primitive::Remainder => Op::Remainder(binary()),
            Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual => {
                Op::Relate(primitive, binary())
            }
            _ => Op::Builtin { dst, builtin, parts },
        },
        (Builtin::Construct(ctor), _) => Op::Construct { dst, ctor, parts },
        (Builtin::Closure(unit), _) => Op::Closure { dst, unit, parts },
        _ => Op::Builtin { dst, builtin, parts },
    }
}
