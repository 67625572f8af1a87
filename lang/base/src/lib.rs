//! What every phase shares: names, spans, diagnostics, limits, and the watch that stops a cell.

mod diagnostic;
pub mod limits;
mod memory;
mod name;
mod span;
mod suggest;
mod tables;
mod traverse;
pub mod watch;
mod words;

pub use diagnostic::{Diagnostic, Label, Severity};
pub use limits::Limits;
pub use memory::Meter;
pub use name::Name;
pub use span::{Excerpt, SourceId, Span};
pub use suggest::closest;
pub use traverse::{preorder, reachable};
pub use watch::Halt;
pub use words::{count, excerpt, joined, listed, quoted_list};

/// Runs one level of a recursion whose depth the user controls, growing the stack on the heap.
#[inline]
pub fn deep<T>(level: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(256 << 10, 8 << 20, level)
}
