//! The one reader of TeX, for `@tex` and for the formulas of comments and Markdown cells.
//!
//! Macros are expanded, math-core makes MathML of the rest, and that is read into a [`Math`]. The
//! writers see only the tree, so a user's TeX never reaches LaTeX or Typst.

mod attributes;
mod environments;
mod error;
mod expand;
mod mathml;
mod spacing;
mod template;
#[cfg(test)]
mod tests;
mod tokens;

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use math_core::{LatexToMathML, MathCoreConfig, MathDisplay};

pub use error::{TemplateError, TexError};
pub use template::validate_tex;

use crate::Math;
use crate::math::Atom;
use crate::measure::Ruler;
use crate::symbols::{self, Symbol};
use expand::Macros;
use tokens::Tokens;

/// Stands in for a straight quotation mark, which math-core would curl the wrong way half the time.
const STRAIGHT_QUOTE: &str = "\u{FF02}";
/// In bytes. It bounds the depth to which math-core recurses.
pub(crate) const LONGEST: usize = 20_000;
/// Of source read for one formula, macros included.
const MOST_BYTES: usize = 500_000;
/// Each costs a new pass over the formula.
const MOST_MENDS: usize = 8;

pub struct Formula {
    pub(crate) source: String,
    pub(crate) is_display: bool,
    pub(crate) mathml: String,
    pub(crate) tree: Math,
}

impl Formula {
    /// The commands that its author chose for its signs.
    pub(crate) fn names(&self) -> Vec<Symbol> {
        let commands = Tokens(&self.source).filter_map(|token| token.strip_prefix('\\'));
        let mut names: Vec<_> = commands.filter_map(symbols::by_command).collect();
        names.sort_by_key(|name| name.character);
        names.dedup_by_key(|name| name.character);
        names
    }

    /// Whether it may pass this many ems, however its lines are broken.
    pub(crate) fn is_wider_than(&self, line: f32) -> bool {
        let is_break = |atom: &Atom| spacing::class(atom) != symbols::Class::Ordinary;
        let mut pieces = self.tree.0.split(is_break);
        pieces.any(|piece| Ruler::Ems.width(&Math(piece.to_vec())) > 0.8 * line)
    }
}

/// Reads formulas that share their macros and equation numbers.
pub(crate) struct TexReader {
    macros: Macros,
    mathml: LatexToMathML,
    /// How many more bytes its formulas may have it read, macros included.
    room: usize,
}

impl TexReader {
    pub fn for_notebook() -> TexReader {
        TexReader::for_output(usize::MAX)
    }

    /// An output is made while a cell runs, so its macros may not cost much more than its text.
    pub fn for_output(bytes: usize) -> TexReader {
        let config = MathCoreConfig { allow_unreliable_rendering: true, ..Default::default() };
        let mathml = LatexToMathML::new(config).unwrap_or_default();
        TexReader {
            macros: Macros::default(),
            mathml,
            room: bytes.saturating_add(100).saturating_mul(30),
        }
    }

    pub fn read(&mut self, source: &str, is_display: bool) -> Result<Formula, TexError> {
        let room = self.room.min(MOST_BYTES);
        let expanded = self.macros.expand(source, room);
        self.room -= room - self.macros.room;
        let mut plain = expanded?.replace('"', STRAIGHT_QUOTE);
        if plain.len() > LONGEST {
            return Err(TexError::TooLong);
        }
        let display = if is_display { MathDisplay::Block } else { MathDisplay::Inline };
        let mut mended = 0;
        let mathml = loop {
            let converted = quietly(|| self.mathml.convert_with_global_state(&plain, display));
            match converted.ok_or(TexError::ConverterFailed)? {
                Ok(converted) => break converted.mathml,
                // The second script of `x_1_2` needs a base of its own.
                Err(error) if error.label() == "duplicate" && mended < MOST_MENDS => {
                    plain.insert_str(plain.floor_char_boundary(error.0.start), "{}");
                    mended += 1;
                }
                Err(error) => return Err(TexError::Refused(error, plain)),
            }
        };
        let mathml = mathml.replace(STRAIGHT_QUOTE, "&quot;");
        Ok(Formula { source: source.into(), is_display, tree: mathml::read(&mathml)?, mathml })
    }
}

/// math-core panics on a few formulas, such as one with `\over` in a table. That earns a warning
/// like any other failure, and no backtrace.
fn quietly<T>(convert: impl FnOnce() -> T) -> Option<T> {
    thread_local!(static IS_QUIET: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |fault| {
            if !IS_QUIET.get() {
                report(fault)
            }
        }));
    });
    IS_QUIET.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(convert));
    IS_QUIET.set(false);
    outcome.ok()
}
