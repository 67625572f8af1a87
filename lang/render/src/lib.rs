//! One layout tree, and the writers that turn it into plain text, LaTeX, HTML and Typst.
//!
//! Nothing here knows what a rule or a value means. Every string in the tree is text, in every
//! format; only [`Math::tex`] and Markdown's formulas are read as TeX, against a list of commands.
#![allow(dead_code)]

mod document;
mod math;
mod symbols;
mod tex;
mod text;

pub use document::*;
pub use math::{Mark, Math};
pub use tex::validate_tex;
pub use text::{Inline, Text};
