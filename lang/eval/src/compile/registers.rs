//! Gives variables registers, and finds which are still of use at each instruction.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use derivant_base::{Halt, watch};
use derivant_core::Primitive;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::instruction::{Action, Instruction, Listing, Operand};
use super::term::Term;
use crate::vm::op::Builtin;

pub(super) struct Allocation {
    registers: Vec<u32>,
    pub usage: Vec<Usage>,
}

/// What an instruction may assume about the registers.
#[derive(Clone, Default)]
pub(super) struct Usage {
    pub is_needed: bool,
    /// For a call, the first register that holds nothing of use: the callee's start there.
    pub top: u32,
    /// For a turn of a loop or an update, the registers whose values must stay as they are.
    pub live: Vec<u32>,
}

impl Allocation {
    pub fn new(listing: &Listing) -> Result<Allocation, Halt> {
        let usage = vec![Usage::default(); listing.instructions.len()];
        let mut allocation = Allocation { registers: assign(listing), usage };
        let mut live_at = FxHashMap::default();
        while allocation.find_live(listing, &mut live_at)? {}
        Ok(allocation)
    }

    pub fn count(&self) -> u32 {
        self.registers.iter().max().map_or(0, |last| last + 1)
    }

    pub fn register(&self, variable: Term) -> u32 {
        self.registers[variable.index()]
    }

    /// One backward pass of liveness. Says whether a loop calls for another.
    fn find_live(
        &mut self,
        listing: &Listing,
        live_at: &mut FxHashMap<usize, FixedBitSet>,
    ) -> Result<bool, Halt> {
        let targets = |instruction| Instruction::labels(instruction).map(|to| listing.index_of(to));
        let empty = FixedBitSet::with_capacity(listing.variables);
        for target in listing.instructions.iter().flat_map(targets) {
            watch::poll()?;
            live_at.entry(target).or_insert_with(|| empty.clone());
        }
        let (mut live, mut has_changed) = (empty, false);
        for (index, instruction) in listing.instructions.iter().enumerate().rev() {
            watch::poll()?;
            if !instruction.falls_through() {
                live.clear();
            }
            let is_read = instruction.sets.iter().any(|variable| live[variable.index()]);
            if is_read || !instruction.is_pure() {
                instruction.sets.iter().for_each(|variable| live.remove(variable.index()));
                targets(instruction).for_each(|target| live.union_with(&live_at[&target]));
                self.note_reads(index, instruction, &mut live);
            }
            if let Some(known) = live_at.get_mut(&index).filter(|known| **known != live) {
                known.clone_from(&live);
                has_changed = true;
            }
        }
        Ok(has_changed && back_edges(listing).next().is_some())
    }

    fn note_reads(&mut self, index: usize, instruction: &Instruction, live: &mut FixedBitSet) {
        let registers = &self.registers;
        let in_use = |live: &FixedBitSet| {
            live.ones().map(|variable| registers[variable]).collect::<Vec<_>>()
        };
        let (usage, reads) = (&mut self.usage[index], &instruction.reads);
        let variable = |operand: &Operand| operand.variable().map(Term::index);
        usage.is_needed = true;
        live.extend(reads.iter().skip(1).filter_map(variable));
        if let Action::Turn | Action::Build(Builtin::Primitive(Primitive::Update)) =
            instruction.action
        {
            usage.live = in_use(live);
        }
        live.extend(reads.first().and_then(variable));
        if let Action::Call(_) | Action::Apply = instruction.action {
            usage.top = in_use(live).into_iter().max().map_or(0, |last| last + 1);
        }
    }
}

/// Each jump backwards, as the indexes of its target and of itself.
fn back_edges(listing: &Listing) -> impl Iterator<Item = (usize, usize)> {
    listing.instructions.iter().enumerate().flat_map(|(index, instruction)| {
        let targets = instruction.labels().map(|label| listing.index_of(label));
        targets.filter(move |target| *target <= index).map(move |target| (target, index))
    })
}

/// The first and last moments at which each variable matters. An instruction reads, then writes.
fn lifetimes(listing: &Listing) -> Vec<(usize, usize, usize)> {
    let mut spans: Vec<Option<(usize, usize)>> = vec![None; listing.variables];
    let mut touch = |variable: Term, moment| {
        spans[variable.index()].get_or_insert((moment, moment)).1 = moment;
    };
    listing.parameters.iter().for_each(|parameter| touch(*parameter, 0));
    for (index, instruction) in listing.instructions.iter().enumerate() {
        instruction.variables_read().for_each(|variable| touch(variable, 2 * index + 1));
        instruction.sets.iter().for_each(|variable| touch(*variable, 2 * index + 2));
    }
    for (head, foot) in back_edges(listing) {
        for (start, end) in spans.iter_mut().flatten() {
            if (*start..=*end).contains(&(2 * head + 1)) {
                *end = (*end).max(2 * foot + 2);
            }
        }
    }
    let spans = spans.into_iter().enumerate();
    spans.filter_map(|(variable, span)| span.map(|(start, end)| (start, variable, end))).collect()
}

/// Linear scan. Parameters are the oldest variables, so they get the first registers in order.
fn assign(listing: &Listing) -> Vec<u32> {
    let mut lifetimes = lifetimes(listing);
    lifetimes.sort_unstable();
    let mut registers = vec![0; listing.variables];
    let (mut free, mut taken) = (BinaryHeap::new(), BinaryHeap::new());
    for (start, variable, end) in lifetimes {
        while let Some(&Reverse((until, register))) = taken.peek()
            && until < start
        {
            taken.pop();
            free.push(Reverse(register));
        }
        let register = free.pop().map_or(taken.len() as u32, |Reverse(register)| register);
        registers[variable] = register;
        taken.push(Reverse((end, register)));
    }
    registers
}
