//! The machine's registers, and all of its unsafe code.
//!
//! A register only borrows its value, so that passing one costs no counting. What a frame makes
//! goes on a second stack, which keeps it alive until the frame ends; everything else that it can
//! reach is part of an argument or a constant, and those outlive it.
//!
//! This is sound as long as
//! - a register is written before it is read, which the compiler checks for each unit;
//! - a frame has room for its registers, which the driver sees to before each run of the loop;
//! - what is still of use when a frame's values are released is named to [`Storage::release`],
//!   and a map that is changed in place is in no register that is still of use.

use std::mem::{ManuallyDrop, forget, take};
use std::ops::Deref;
use std::{ptr, slice};

use derivant_base::{Halt, watch};
use derivant_core::Value;

use super::lists::Lists;
use super::op::{MOST_ARGUMENTS, Src};

/// A value that something else keeps alive.
#[repr(transparent)]
pub(super) struct Word(ManuallyDrop<Value>);

impl Word {
    pub const UNIT: Word = Word(ManuallyDrop::new(Value::UNIT));

    /// `value` must be a constant, or lie inside the value of some other word.
    #[inline(always)]
    pub fn of(value: &Value) -> Word {
        // SAFETY: the copy is never dropped.
        Word(ManuallyDrop::new(unsafe { ptr::read(value) }))
    }

    /// For a value that is not a node.
    #[inline(always)]
    pub fn small(value: Value) -> Word {
        debug_assert!(value.address().is_none());
        Word(ManuallyDrop::new(value))
    }
}

impl Deref for Word {
    type Target = Value;

    #[inline(always)]
    fn deref(&self) -> &Value {
        &self.0
    }
}

pub(super) fn values(words: &[Word]) -> &[Value] {
    // SAFETY: a word has the layout of a value.
    unsafe { slice::from_raw_parts(words.as_ptr().cast(), words.len()) }
}

/// The registers of one frame.
#[derive(Clone, Copy)]
pub(super) struct Registers {
    first: *mut Word,
    #[cfg(debug_assertions)]
    end: *mut Word,
}

impl Registers {
    #[inline(always)]
    pub fn above(mut self, register: u32) -> Registers {
        self.first = self.first.wrapping_add(register as usize);
        self
    }

    #[inline(always)]
    fn at(self, register: u32) -> *mut Word {
        #[cfg(debug_assertions)]
        assert!(self.above(register).first < self.end);
        self.above(register).first
    }

    #[inline(always)]
    pub fn get(self, register: u32) -> Word {
        // SAFETY: the frame has room for the register.
        unsafe { self.at(register).read() }
    }

    #[inline(always)]
    pub fn set(self, register: u32, word: Word) {
        // SAFETY: the frame has room for the register.
        unsafe { self.at(register).write(word) }
    }

    #[inline(always)]
    pub fn read(self, src: &Src) -> Word {
        match src {
            Src::Register(register) => self.get(*register),
            Src::Field(register, selector) => {
                let node = self.get(*register);
                // Only an ill-typed value lacks the field.
                selector.select(&node).map_or(Word::UNIT, Word::of)
            }
            Src::Const(value) => Word::of(value),
        }
    }

    #[inline(always)]
    pub fn copy(self, src: &Src) -> Value {
        Value::clone(&self.read(src))
    }
}

pub(super) struct Storage {
    registers: Vec<Word>,
    kept: Vec<Value>,
    pub lists: Lists,
    /// The results of a call that has several, until they are received.
    pub outputs: [Word; MOST_ARGUMENTS],
    pub output_count: usize,
}

impl Default for Storage {
    fn default() -> Storage {
        let outputs = [Word::UNIT; MOST_ARGUMENTS];
        Storage {
            registers: Vec::new(),
            kept: Vec::new(),
            lists: Lists::default(),
            outputs,
            output_count: 0,
        }
    }
}

impl Storage {
    /// Fills the first registers.
    pub fn start(&mut self, arguments: impl IntoIterator<Item = Value>) {
        self.output_count = 0;
        for (register, argument) in arguments.into_iter().enumerate() {
            let word = self.keep(argument);
            match self.registers.get_mut(register) {
                Some(register) => *register = word,
                None => self.registers.push(word),
            }
        }
    }

    pub fn finish(&mut self, capacity: usize) {
        self.lists.clear(capacity);
        self.kept.clear();
        self.kept.shrink_to(capacity);
        if self.registers.len() > capacity {
            self.registers = Vec::new();
        }
    }

    pub fn make_room(&mut self, registers: usize) -> Result<(), Halt> {
        let (len, capacity) = (self.registers.len(), self.registers.capacity());
        u32::try_from(registers.max(self.kept.len() + registers)).map_err(|_| Halt::Depth)?;
        if registers > capacity {
            let more = registers - len + len / 2;
            watch::reserve(more * size_of::<Word>())?;
            self.registers.reserve_exact(more);
        }
        if registers > len {
            self.registers.resize_with(registers, || Word::UNIT);
        }
        Ok(())
    }

    /// Valid until the next call of `make_room`.
    #[inline(always)]
    pub fn frame(&mut self, base: u32) -> Registers {
        let first = self.registers.as_mut_ptr();
        let all = Registers {
            first,
            #[cfg(debug_assertions)]
            end: first.wrapping_add(self.registers.len()),
        };
        all.above(base)
    }

    /// Of a frame that has just been entered.
    pub fn arguments(&self, base: u32, count: usize) -> &[Value] {
        values(&self.registers[base as usize..][..count])
    }

    /// Of a call that has just returned to the first register of a frame.
    pub fn results(&self, base: u32) -> &[Value] {
        values(match self.output_count {
            0 => &self.registers[base as usize..][..1],
            count => &self.outputs[..count],
        })
    }

    #[inline(always)]
    pub fn kept(&self) -> u32 {
        self.kept.len() as u32
    }

    /// Keeps a value alive until the current frame ends.
    #[inline(always)]
    pub fn keep(&mut self, value: Value) -> Word {
        let word = Word::of(&value);
        if value.address().is_some() {
            self.kept.push(value);
        }
        word
    }

    /// Changes a map that has one owner, if that is among the latest of the values after the first
    /// `count`. What its entries held before stays alive, as registers may have borrowed that.
    #[inline]
    pub fn update_in_place(
        &mut self,
        count: u32,
        map: &Word,
        entries: &[[Value; 2]],
    ) -> Option<Word> {
        let mut own = (count as usize..self.kept.len()).rev().take(8);
        let index = own.find(|index| self.kept[*index].is_identical(map))?;
        let mut map = take(&mut self.kept[index]);
        for [key, value] in entries {
            let old = map.replace_entry(key, value).or_else(|| {
                let old = map.lookup(key).cloned();
                map = take(&mut map).updated(key.clone(), value.clone());
                old
            });
            self.keep(old.unwrap_or_default());
        }
        self.kept[index] = map;
        Some(Word::of(&self.kept[index]))
    }

    /// Makes these the results of the frame at `base`, as if it had computed them.
    pub fn give(&mut self, base: u32, results: impl Iterator<Item = Value>) {
        let mut count = 0;
        for result in results {
            self.outputs[count] = self.keep(result);
            count += 1;
        }
        self.registers[base as usize] = Word::of(&self.outputs[0]);
        self.output_count = if count > 1 { count } else { 0 };
    }

    /// Lets go of all but the first `count` values that are kept, and of none that `survivors` need.
    #[inline(always)]
    pub fn release(&mut self, count: u32, survivors: &[Word]) {
        match (self.kept.get(count as usize..), survivors) {
            (None | Some([]), _) => {}
            (Some([only]), _) if survivors.iter().any(|survivor| survivor.is_identical(only)) => {}
            _ => self.release_some(count as usize, survivors),
        }
    }

    #[inline(never)]
    fn release_some(&mut self, count: usize, survivors: &[Word]) {
        survivors.iter().for_each(|survivor| forget(Value::clone(survivor)));
        self.kept.truncate(count);
        for survivor in survivors.iter().filter(|survivor| survivor.address().is_some()) {
            self.kept.push(ManuallyDrop::into_inner(Word::of(survivor).0));
        }
    }
}
