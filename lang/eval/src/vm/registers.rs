//! Registers, which only borrow their values, so that passing one costs no counting.

use std::marker::PhantomData;
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::{ptr, slice};

use derivant_core::Value;

use super::op::Src;

/// A `&'a Value` that is the value's own word, and not a pointer to that.
#[repr(transparent)]
pub(super) struct Word<'a>(ManuallyDrop<Value>, PhantomData<&'a Value>);

impl<'a> Word<'a> {
    pub const UNIT: Word<'a> = Word(ManuallyDrop::new(Value::UNIT), PhantomData);

    #[inline(always)]
    pub fn of(value: &'a Value) -> Word<'a> {
        // SAFETY: the copy is never dropped, and does not outlive the borrow.
        Word(ManuallyDrop::new(unsafe { ptr::read(value) }), PhantomData)
    }

    /// For a value that is not a node. A node would leak.
    #[inline(always)]
    pub fn small(value: Value) -> Word<'a> {
        debug_assert!(value.address().is_none());
        Word(ManuallyDrop::new(value), PhantomData)
    }

    /// # Safety
    /// The word may be looked at only while its value has an owner, and does not change.
    #[inline(always)]
    pub unsafe fn detached<'b>(self) -> Word<'b> {
        Word(self.0, PhantomData)
    }
}

impl Deref for Word<'_> {
    type Target = Value;

    #[inline(always)]
    fn deref(&self) -> &Value {
        &self.0
    }
}

pub(super) fn values<'a>(words: &'a [Word]) -> &'a [Value] {
    // SAFETY: a word has the convention of a value.
    unsafe { slice::from_raw_parts(words.as_ptr().cast(), words.len()) }
}

/// The registers of one frame. Like any raw pointer, it promises nothing.
#[derive(Clone, Copy)]
pub(super) struct Registers {
    first: *mut Word<'static>,
    #[cfg(debug_assertions)]
    end: *mut Word<'static>,
}

impl Registers {
    #[inline(always)]
    pub fn of(all: &mut Vec<Word<'static>>) -> Registers {
        let first = all.as_mut_ptr();
        Registers {
            first,
            #[cfg(debug_assertions)]
            end: first.wrapping_add(all.len()),
        }
    }

    #[inline(always)]
    pub fn above(mut self, register: u32) -> Registers {
        self.first = self.first.wrapping_add(register as usize);
        self
    }

    #[inline(always)]
    fn at<'a>(self, register: u32) -> *mut Word<'a> {
        #[cfg(debug_assertions)]
        assert!(self.above(register).first < self.end);
        self.above(register).first.cast()
    }

    /// # Safety
    /// The register must lie within its vector, which has not moved since [`Registers::of`].
    #[inline(always)]
    pub unsafe fn set(self, register: u32, word: Word) {
        // SAFETY: the caller's promise.
        unsafe { self.at(register).write(word) }
    }

    /// # Safety
    /// As for [`Registers::set`], and the word is [detached](Word::detached).
    #[inline(always)]
    pub unsafe fn get<'a>(self, register: u32) -> Word<'a> {
        // SAFETY: the caller's promise.
        unsafe { self.at(register).read() }
    }

    /// # Safety
    /// As for [`Registers::get`], and the value in the register must be alive.
    #[inline(always)]
    pub unsafe fn read(self, src: &Src) -> Word<'_> {
        // SAFETY: the caller's promise. A field lives as long as its node.
        unsafe {
            match src {
                Src::Register(register) => self.get(*register),
                // Only an ill-typed value lacks the field.
                Src::Field(register, selector) => {
                    selector.select(&self.get(*register)).map_or(Word::UNIT, Word::of).detached()
                }
                Src::Const(value) => Word::of(value),
            }
        }
    }

    /// Up to `N` words, padded with `()`.
    ///
    /// # Safety
    /// As for [`Registers::read`].
    #[inline(always)]
    pub unsafe fn read_all<const N: usize>(self, srcs: &[Src]) -> [Word<'_>; N] {
        let mut words = [Word::UNIT; N];
        // SAFETY: the caller's promise.
        words.iter_mut().zip(srcs).for_each(|(word, src)| *word = unsafe { self.read(src) });
        words
    }
}
