//! The representation of a value, and all of its unsafe code.
//!
//! A value is one word. Its low bits tell a 63-bit integer, a symbol, a constructor without
//! fields or a constant from a pointer to a counted node, which is a header and then its fields.

use std::alloc::{self, Layout};
use std::cell::Cell;
use std::num::NonZeroUsize;
use std::ptr::{self, NonNull};
use std::slice;

use derivant_base::Name;
use num_bigint::BigInt;

use super::function::CodeInfo;
use crate::Ctor;

const _: () = assert!(usize::BITS == 64, "values are 64-bit words");

/// Any value of the metalanguage. Cloning is cheap, and [`Value::view`] looks inside.
#[repr(transparent)]
pub struct Value(NonNull<Header>);

const TAG: usize = 0b111;
const SYMBOL: usize = 0b010;
const NULLARY: usize = 0b100;
const CONSTANT: usize = 0b110;

#[repr(C)]
struct Header {
    owners: Cell<u32>,
    /// The hash and flags, or 0 until someone asks for them.
    summary: Cell<u32>,
    shape: Shape,
}

/// What a node is and how many fields it has: a constructor's address, or an odd number.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Shape(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Pair,
    Cons,
    Set,
    Map,
    /// Part of a large set or map.
    Branch,
    Closure,
    /// No fields, but a pointer to a [`Boxed`].
    Boxed,
    Construct,
}

pub(super) enum Boxed {
    Big(BigInt),
    String(Box<str>),
    Code(CodeInfo),
}

impl Shape {
    pub(super) const PAIR: Shape = Shape::new(Kind::Pair, 2);
    pub(super) const CONS: Shape = Shape::new(Kind::Cons, 2);
    const BOXED: Shape = Shape::new(Kind::Boxed, 0);

    #[inline]
    pub(super) const fn new(kind: Kind, fields: usize) -> Shape {
        Shape(fields << 4 | (kind as usize) << 1 | 1)
    }

    #[inline]
    pub(super) fn of(ctor: Ctor) -> Shape {
        Shape(ctor.to_address())
    }

    #[inline]
    pub(super) fn ctor(self) -> Option<Ctor> {
        // SAFETY: an even shape was made by `Shape::of`.
        (self.0 & 1 == 0).then(|| unsafe { Ctor::from_address(self.0) })
    }

    #[inline]
    pub(super) fn is(self, kind: Kind) -> bool {
        self.0 & 0xf == Shape::new(kind, 0).0
    }

    #[inline]
    pub(super) fn kind(self) -> Kind {
        use Kind::{Boxed, Branch, Closure, Cons, Construct, Map, Pair, Set};
        let kinds = [Pair, Cons, Set, Map, Branch, Closure, Boxed, Construct];
        if self.0 & 1 == 0 { Construct } else { kinds[self.0 >> 1 & 7] }
    }

    #[inline]
    fn len(self) -> usize {
        match self.ctor() {
            Some(ctor) => ctor.arity(),
            None => self.0 >> 4,
        }
    }
}

impl Value {
    pub const UNIT: Value = Value::constant(0);
    pub(super) const FALSE: Value = Value::constant(1);
    pub(super) const TRUE: Value = Value::constant(2);
    pub const NIL: Value = Value::constant(3);
    pub const EMPTY_SET: Value = Value::constant(4);
    pub const EMPTY_MAP: Value = Value::constant(5);

    const fn constant(number: usize) -> Value {
        // SAFETY: any bits will do under this tag.
        unsafe { Value::immediate(number << 3 | CONSTANT) }
    }

    /// # Safety
    /// The bits must have a tag, and hold an address if the tag says so.
    #[inline]
    const unsafe fn immediate(bits: usize) -> Value {
        // SAFETY: a tag is not zero.
        Value(NonNull::without_provenance(unsafe { NonZeroUsize::new_unchecked(bits) }))
    }

    #[inline]
    pub(super) fn bits(&self) -> usize {
        self.0.addr().get()
    }

    /// The integer, if it fits in the word.
    #[inline]
    pub fn small(number: i64) -> Option<Value> {
        // SAFETY: any odd word is an integer.
        number.checked_add(number).map(|twice| unsafe { Value::immediate(twice as usize | 1) })
    }

    /// The integer in the word itself; `None` for a wider one.
    #[inline]
    pub fn as_small(&self) -> Option<i64> {
        (self.bits() & 1 == 1).then(|| self.bits() as i64 >> 1)
    }

    #[inline]
    pub fn symbol(name: Name) -> Value {
        // SAFETY: the address is aligned, so the tag leaves it whole.
        unsafe { Value::immediate(name.to_address() | SYMBOL) }
    }

    #[inline]
    pub fn as_symbol(&self) -> Option<Name> {
        // SAFETY: only `Value::symbol` sets this tag.
        (self.bits() & TAG == SYMBOL).then(|| unsafe { Name::from_address(self.bits() - SYMBOL) })
    }

    #[inline]
    pub(super) fn nullary(ctor: Ctor) -> Value {
        // SAFETY: the address is aligned, so the tag leaves it whole.
        unsafe { Value::immediate(ctor.to_address() | NULLARY) }
    }

    #[inline]
    pub(super) fn as_nullary(&self) -> Option<Ctor> {
        // SAFETY: only `Value::nullary` sets this tag.
        (self.bits() & TAG == NULLARY).then(|| unsafe { Ctor::from_address(self.bits() - NULLARY) })
    }

    /// A node with the first of `fields`, padded with `()` if they are too few.
    #[inline(always)]
    pub(super) fn node(shape: Shape, fields: impl IntoIterator<Item = Value>) -> Value {
        assert!(!shape.is(Kind::Boxed));
        let mut fields = fields.into_iter();
        let len = shape.len();
        let node = allocate(shape, len);
        for index in 0..len {
            // SAFETY: the node has room for `len` fields. If `next` panics, it merely leaks.
            unsafe { first_field(node).add(index).write(fields.next().unwrap_or(Value::UNIT)) };
        }
        Value(node)
    }

    /// A new node with the same fields; any other value as it is.
    #[inline]
    pub(super) fn copy_of_node(&self) -> Value {
        let fields = self.parts();
        let Some(shape) = self.shape().filter(|_| !fields.is_empty()) else { return self.clone() };
        let node = allocate(shape, fields.len());
        for (index, field) in fields.iter().enumerate() {
            // SAFETY: the node has room for as many fields.
            unsafe { first_field(node).add(index).write(field.clone()) };
        }
        Value(node)
    }

    pub(super) fn boxed(content: Boxed) -> Value {
        let node = allocate(Shape::BOXED, 1);
        // SAFETY: the node has room for one word.
        unsafe { first_field(node).cast::<Box<Boxed>>().write(Box::new(content)) };
        Value(node)
    }

    #[inline]
    pub(super) fn as_boxed(&self) -> Option<&Boxed> {
        self.shape().filter(|shape| *shape == Shape::BOXED)?;
        // SAFETY: only `Value::boxed` makes a node of this shape.
        Some(unsafe { &**first_field(self.0).cast::<Box<Boxed>>() })
    }

    #[inline]
    fn header(&self) -> Option<&Header> {
        if self.bits() & TAG != 0 {
            return None;
        }
        // SAFETY: an untagged word points to a node, which this value keeps alive.
        Some(unsafe { self.0.as_ref() })
    }

    #[inline]
    pub(super) fn shape(&self) -> Option<Shape> {
        self.header().map(|header| header.shape)
    }

    /// The fields, if this is a node of a kind other than `Construct`.
    #[inline]
    pub(super) fn parts_of(&self, kind: Kind) -> Option<&[Value]> {
        let shape = self.shape().filter(|shape| shape.is(kind))?;
        // SAFETY: as in `parts`.
        Some(unsafe { slice::from_raw_parts(first_field(self.0), shape.0 >> 4) })
    }

    /// Every value directly inside this one, whatever its kind.
    #[inline]
    pub fn parts(&self) -> &[Value] {
        let Some(shape) = self.shape() else { return &[] };
        // SAFETY: a node has as many initialised fields as its shape says.
        unsafe { slice::from_raw_parts(first_field(self.0), shape.len()) }
    }

    /// The fields of a node that has one owner, to change in place.
    #[inline]
    pub(super) fn parts_if_unique(&mut self) -> Option<&mut [Value]> {
        let header = self.header().filter(|header| header.owners.get() == 1)?;
        header.summary.set(0);
        // SAFETY: as in `parts`; no other value points here, and this one is borrowed mutably.
        Some(unsafe { slice::from_raw_parts_mut(first_field(self.0), header.shape.len()) })
    }

    #[inline]
    pub(super) fn summary_cell(&self) -> Option<&Cell<u32>> {
        self.header().map(|header| &header.summary)
    }

    /// Whether this is a node that other values also point to.
    #[inline]
    pub fn is_shared(&self) -> bool {
        self.header().is_some_and(|header| header.owners.get() > 1)
    }

    /// Identifies a node for as long as it lives. Small values have none.
    #[inline]
    pub fn address(&self) -> Option<usize> {
        self.header().map(|_| self.bits())
    }

    /// Whether the two are the same word, which implies that they are equal.
    #[inline]
    pub fn is_identical(&self, other: &Value) -> bool {
        self.bits() == other.bits()
    }
}

/// Picks one field out of the nodes of one shape, more quickly than looking at what a value is.
#[derive(Clone, Copy)]
pub struct Selector {
    shape: Shape,
    index: usize,
}

impl Selector {
    pub fn of_pair(index: usize) -> Selector {
        Selector::new(Shape::PAIR, index)
    }

    pub fn of_cons(index: usize) -> Selector {
        Selector::new(Shape::CONS, index)
    }

    pub fn of_ctor(ctor: Ctor, index: usize) -> Selector {
        Selector::new(Shape::of(ctor), index)
    }

    /// One of the `count` values that a closure has captured.
    pub fn of_closure(count: usize, index: usize) -> Selector {
        Selector::new(Shape::new(Kind::Closure, count + 1), index + 1)
    }

    fn new(shape: Shape, index: usize) -> Selector {
        assert!(index < shape.len());
        Selector { shape, index }
    }

    #[inline]
    pub fn select(self, value: &Value) -> Option<&Value> {
        // SAFETY: `new` checked that nodes of this shape have the field.
        (value.shape()? == self.shape).then(|| unsafe { &*first_field(value.0).add(self.index) })
    }
}

impl Clone for Value {
    #[inline]
    fn clone(&self) -> Value {
        if let Some(header) = self.header() {
            let owners = header.owners.get().wrapping_add(1);
            header.owners.set(owners);
            if owners == 0 {
                std::process::abort();
            }
        }
        Value(self.0)
    }
}

impl Drop for Value {
    #[inline]
    fn drop(&mut self) {
        // SAFETY: this value is not used again, and the node is destroyed only if it was the last.
        unsafe {
            if self.disown() {
                destroy(self.0);
            }
        }
    }
}

impl Value {
    /// Gives up one count, and says whether it was the last.
    ///
    /// # Safety
    /// The value may not be used or dropped afterwards.
    #[inline]
    unsafe fn disown(&self) -> bool {
        self.header().is_some_and(|header| {
            header.owners.set(header.owners.get() - 1);
            header.owners.get() == 0
        })
    }
}

#[inline]
fn first_field(node: NonNull<Header>) -> *mut Value {
    node.as_ptr().wrapping_add(1).cast()
}

/// The first word of a dead node, which chains it to others.
#[inline]
fn link(node: NonNull<Header>) -> *mut *mut Header {
    node.as_ptr().cast()
}

/// Frees a node and what only it owns, without recursion: dead nodes wait in a chain.
///
/// # Safety
/// Nothing may point to the node.
#[inline(never)]
unsafe fn destroy(mut node: NonNull<Header>) {
    let mut waiting = ptr::null_mut();
    // SAFETY: each node here is dead, so its fields are ours to give up and its count to reuse.
    unsafe {
        loop {
            let shape = node.as_ref().shape;
            let mut words = shape.len();
            for field in slice::from_raw_parts(first_field(node), words) {
                if field.disown() {
                    link(field.0).write(waiting);
                    waiting = field.0.as_ptr();
                }
            }
            if shape == Shape::BOXED {
                first_field(node).cast::<Box<Boxed>>().drop_in_place();
                words = 1;
            }
            release(node, words);
            let Some(next) = NonNull::new(waiting) else { return };
            waiting = link(next).read();
            node = next;
        }
    }
}

/// Freed nodes of one size. The list is short, so that a large run gives its memory back.
struct Spares {
    first: Cell<*mut Header>,
    count: Cell<usize>,
}

const POOLED_SIZES: usize = 36;
const MOST_SPARES: usize = 256;

thread_local! {
    static POOL: [Spares; POOLED_SIZES] = const {
        [const { Spares { first: Cell::new(ptr::null_mut()), count: Cell::new(0) } }; POOLED_SIZES]
    };
}

/// Makes this thread free each node at once, so that a memory checker can see a later use of it.
pub fn keep_no_spare_nodes() {
    POOL.with(|pool| pool.iter().for_each(|spares| spares.count.set(usize::MAX)));
}

fn layout(words: usize) -> Layout {
    Layout::array::<usize>(words + 2).expect("a node's fields already fit in memory")
}

#[inline(always)]
fn allocate(shape: Shape, words: usize) -> NonNull<Header> {
    let spare = POOL.with(|pool| {
        let spares = pool.get(words)?;
        let node = NonNull::new(spares.first.get())?;
        // SAFETY: `release` wrote the link of each spare node.
        spares.first.set(unsafe { link(node).read() });
        spares.count.set(spares.count.get() - 1);
        Some(node)
    });
    let node = spare.unwrap_or_else(|| allocate_fresh(words));
    // SAFETY: the block is unused, and begins with room for a header.
    unsafe { node.write(Header { owners: Cell::new(1), summary: Cell::new(0), shape }) };
    node
}

#[inline(never)]
fn allocate_fresh(words: usize) -> NonNull<Header> {
    // SAFETY: the layout is not empty.
    let block = unsafe { alloc::alloc(layout(words)) };
    NonNull::new(block.cast()).unwrap_or_else(|| alloc::handle_alloc_error(layout(words)))
}

/// # Safety
/// The node must be dead, and have been allocated with this many words.
#[inline]
unsafe fn release(node: NonNull<Header>, words: usize) {
    // SAFETY: the block is ours, and its layout is the one that `allocate_fresh` used.
    POOL.with(|pool| unsafe {
        match pool.get(words) {
            Some(spares) if spares.count.get() < MOST_SPARES => {
                link(node).write(spares.first.replace(node.as_ptr()));
                spares.count.set(spares.count.get() + 1);
            }
            _ => alloc::dealloc(node.as_ptr().cast(), layout(words)),
        }
    });
}
