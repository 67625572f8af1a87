//! One layout tree, and the writers that turn it into plain text, LaTeX, HTML and Typst.
//!
//! An output is a [`Document`], and a whole notebook a [`Handout`]. `markdown` reads the prose of
//! both, and `tex` their formulas, into the [`Math`] that outputs are built of.
//!
//! Nothing here knows what a rule or a value means. Every string in the tree is text, in every
//! format; only [`Math::tex`] and Markdown's formulas are read as TeX, and written afresh.

mod abridge;
mod bundle;
mod document;
mod figure;
mod graph;
mod handout;
mod html;
mod latex;
mod listing;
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
pub use handout::{Handout, Paper, Part};
pub use html::html;
pub use latex::latex;
pub use listing::{Ink, Listing, pictured};
pub use markdown::{CellReader, Picture, PictureKind, Surroundings};
pub use math::{Mark, Math};
pub use measure::Page;
pub use plain::plain;
pub use tex::{TemplateError, TexError, validate_tex};
pub use text::{Inline, Text};
pub use typst::{Risk, Risky, TypstSource, typst};
