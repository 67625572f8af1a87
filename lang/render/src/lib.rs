//! One layout tree, and the writers that turn it into plain text, LaTeX, HTML and Typst.
//!
//! Nothing here knows what a rule or a value means. Every string in the tree is text, in every
//! format; only [`Math::tex`] and Markdown's formulas are read as TeX, against a list of commands.

mod abridge;
mod bundle;
mod document;
mod figure;
mod graph;
mod html;
mod latex;
mod markdown;
mod math;
mod measure;
mod paper;
mod plain;
mod symbols;
mod tex;
mod text;
mod typst;

pub use abridge::abridged;
pub use bundle::{Bundle, bundle};
pub use document::*;
pub use html::html;
pub use latex::formula::formula as latex_formula;
pub use latex::{LATEX_PACKAGES, latex, latex_paper};
pub use math::{Mark, Math};
pub use measure::Page;
pub use plain::plain;
pub use tex::validate_tex;
pub use text::{Inline, Text};
pub use typst::{TYPST_PREAMBLE, typst};
