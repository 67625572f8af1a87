//! The notation of object languages, in both directions.
//!
//! `grammar` compiles a syntactic category and says what its precedence annotations mean. `parse`
//! reads program text with it, and `print` writes text that `parse` reads back as the same term.

mod grammar;
mod parse;
mod print;

pub use parse::{Parsed, Problem, ProgramText, Reading, Splice, TextError, Tree, parse};
pub use print::{Class, Group, Part, Printer, Token, Tokens, Tuple, text, type_text};
