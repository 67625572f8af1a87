//! All that the protocol asks of a language.

use std::ops::Range;

pub use derivant_notebook::{Bundle, Failure, Shown};
use jupyter_protocol::KernelInfoReply;

use super::{Listing, Origin};

#[derive(Default)]
pub struct Completions {
    /// The bytes that a match replaces.
    pub range: Range<usize>,
    pub matches: Vec<String>,
}

pub enum Completeness {
    Complete,
    Incomplete,
    Invalid,
}

/// Lives on a thread of its own and handles one request at a time. Cursors count bytes.
pub trait Language: 'static {
    fn info() -> KernelInfoReply
    where
        Self: Sized;
    fn execute(
        &mut self,
        code: &str,
        origin: &Origin,
        show: &mut dyn FnMut(Shown),
    ) -> Result<(), Failure>;
    /// Hears of a request that will not be run.
    fn skip(&mut self, origin: &Origin);
    fn list_cells(&mut self, client: &str, listing: &Listing);
    /// The value of one of a request's `user_expressions`.
    fn evaluate(&mut self, expression: &str) -> Result<Bundle, Failure>;
    fn complete(&self, code: &str, cursor: usize) -> Completions;
    fn inspect(&self, code: &str, cursor: usize) -> Option<Bundle>;
    fn completeness(&self, code: &str) -> Completeness;
    /// Called once when requests have stopped coming.
    fn rest(&mut self);
}

/// Reaches the language from outside while it is busy.
pub trait Monitor {
    /// Forgets earlier interrupts and progress.
    fn reset(&self);
    fn interrupt(&self);
    fn is_interrupted(&self) -> bool;
    /// The work done so far, such as "3,000 goals", if the language can tell.
    fn progress(&self) -> Option<String>;
}
