//! What a run holds: its registers, and the values that they borrow.
//!
//! What a frame makes goes on a second stack, which keeps it alive until the frame ends. Everything
//! else that the frame can reach is part of an argument or a constant, and those outlive it.
//! Registers and outputs go stale when values are released, so it is reading them that is unsafe.

use std::mem::{forget, take};
use std::ptr;

use derivant_base::{Halt, watch};
use derivant_core::Value;

use super::lists::Lists;
use super::op::MOST_ARGUMENTS;
use super::registers::{Registers, Word, values};

pub(super) struct Storage {
    registers: Vec<Word<'static>>,
    kept: Vec<Value>,
    lists: Lists<'static>,
    /// How many of the kept values the lists may borrow from. Those stay until the run ends.
    pinned: usize,
    /// The results of a call that has several, until they are received.
    outputs: [Word<'static>; MOST_ARGUMENTS],
    output_count: usize,
}

impl Default for Storage {
    fn default() -> Storage {
        Storage {
            registers: Vec::new(),
            kept: Vec::new(),
            lists: Lists::default(),
            pinned: 0,
            outputs: [Word::UNIT; MOST_ARGUMENTS],
            output_count: 0,
        }
    }
}

impl Storage {
    /// Fills the first registers, and says how many.
    pub fn start(&mut self, arguments: impl IntoIterator<Item = Value>) -> usize {
        self.output_count = 0;
        let mut count = 0;
        for argument in arguments {
            // SAFETY: whoever reads a register promises that its value is alive.
            let word = unsafe { self.keep(argument).detached() };
            match self.registers.get_mut(count) {
                Some(register) => *register = word,
                None => self.registers.push(word),
            }
            count += 1;
        }
        count
    }

    pub fn finish(&mut self, capacity: usize) {
        self.lists.clear(capacity);
        self.pinned = 0;
        self.kept.clear();
        self.kept.shrink_to(capacity);
        if self.registers.len() > capacity {
            self.registers = Vec::new();
        }
    }

    pub fn room(&self) -> usize {
        self.registers.len()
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
        Registers::of(&mut self.registers).above(base)
    }

    /// # Safety
    /// The frame at `base` must just have been entered, with `count` arguments.
    pub unsafe fn arguments(&self, base: u32, count: u32) -> &[Value] {
        values(&self.registers[base as usize..][..count as usize])
    }

    /// # Safety
    /// A call must just have returned to the first register of the frame at `base`.
    pub unsafe fn results(&self, base: u32) -> &[Value] {
        values(match self.output_count {
            0 => &self.registers[base as usize..][..1],
            count => &self.outputs[..count],
        })
    }

    #[inline(always)]
    pub fn set_outputs(&mut self, words: [Word; MOST_ARGUMENTS], count: usize) {
        // SAFETY: whoever reads an output promises that its value is alive.
        self.outputs = unsafe { std::mem::transmute::<[Word; _], [Word<'static>; _]>(words) };
        self.output_count = count;
    }

    /// # Safety
    /// Only the results of a call that has just returned may be looked at.
    #[inline(always)]
    pub unsafe fn take_outputs(&mut self) -> &[Word<'_>] {
        self.output_count = 0;
        &self.outputs
    }

    #[inline(always)]
    pub fn lists(&self) -> &Lists<'_> {
        &self.lists
    }

    #[inline(always)]
    pub fn start_list(&mut self) -> Word<'_> {
        self.lists.start()
    }

    /// # Safety
    /// Each part must lie in a value that is kept, or in a constant that lasts until `finish`.
    #[inline(always)]
    pub unsafe fn collect<'a>(&mut self, list: &Value, parts: impl Iterator<Item = Word<'a>>) {
        self.pinned = self.kept.len();
        // SAFETY: pinned values are neither released nor changed until the lists are cleared.
        self.lists.push(list, parts.map(|part| unsafe { part.detached() }));
    }

    #[inline(always)]
    pub fn kept(&self) -> u32 {
        self.kept.len() as u32
    }

    /// Keeps a value alive until the current frame ends.
    #[inline(always)]
    pub fn keep(&mut self, value: Value) -> Word<'_> {
        // SAFETY: a node stays in `kept` for as long as the storage is borrowed.
        let word = unsafe { Word::of(&value).detached() };
        if value.address().is_some() {
            self.kept.push(value);
        }
        word
    }

    /// Where a map is kept, if that is among the latest of the values after the first `count`.
    #[inline]
    pub fn position_of_own(&self, count: u32, map: &Value) -> Option<usize> {
        let mut own = (self.pinned.max(count as usize)..self.kept.len()).rev().take(8);
        own.find(|index| self.kept[*index].is_identical(map))
    }

    /// Changes a kept map. What its entries held stays alive, as registers may have borrowed that.
    #[inline]
    pub fn update_in_place(&mut self, index: usize, entries: &[[Value; 2]]) -> Word<'_> {
        assert!(index >= self.pinned);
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
        Word::of(&self.kept[index])
    }

    /// Makes these the results of the frame at `base`, as if it had computed them. Says how many.
    pub fn give(&mut self, base: u32, results: impl Iterator<Item = Value>) -> usize {
        let mut count = 0;
        for result in results {
            // SAFETY: whoever reads an output or a register promises that its value is alive.
            unsafe {
                self.outputs[count] = self.keep(result).detached();
                self.registers[base as usize] = Word::of(&self.outputs[count]).detached();
            }
            count += 1;
        }
        self.output_count = if count > 1 { count } else { 0 };
        count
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
        self.kept.truncate(count.max(self.pinned));
        for survivor in survivors.iter().filter(|survivor| survivor.address().is_some()) {
            // SAFETY: this takes over the count of the clone that was forgotten above.
            self.kept.push(unsafe { ptr::read(&**survivor) });
        }
    }
}
