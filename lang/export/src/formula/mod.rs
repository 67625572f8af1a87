//! LaTeX formulas in prose. math-core turns each into MathML, which a web page shows as it is and
//! the other formats write afresh, so a user's TeX never reaches Typst or LaTeX.

mod environments;
mod expand;
mod mathml;
mod reader;
#[cfg(test)]
mod tests;
mod tree;

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use math_core::{LatexToMathML, MathCoreConfig, MathDisplay};

use expand::Macros;
pub use tree::*;

/// Stands in for a straight quotation mark, which math-core would curl the wrong way half the time.
const STRAIGHT_QUOTE: &str = "\u{FF02}";
/// In bytes. It bounds the depth to which math-core recurses.
pub const LONGEST: usize = 20_000;

pub struct Formula {
    pub source: String,
    pub is_display: bool,
    pub mathml: String,
    pub tree: Vec<Item>,
}

impl Formula {
    /// Whether it may pass this many ems, however its lines are broken.
    pub fn is_wider_than(&self, line: f32) -> bool {
        let is_break = |item: &Item| {
            matches!(item, Item::Symbol('=' | '+' | '<' | '>' | '←'..='⇿' | '−' | '⊢'))
        };
        let mut pieces = self.tree.split(is_break);
        pieces.any(|piece| piece.iter().map(Item::width).sum::<f32>() > 0.8 * line)
    }
}

/// Converts the formulas of one notebook, which share their macros and equation numbers.
pub struct Converter {
    macros: Macros,
    mathml: LatexToMathML,
}

impl Converter {
    pub fn new() -> Converter {
        let config = MathCoreConfig { allow_unreliable_rendering: true, ..Default::default() };
        Converter { macros: Macros::new(), mathml: LatexToMathML::new(config).unwrap_or_default() }
    }

    /// The error is a clause.
    pub fn convert(&mut self, source: &str, is_display: bool) -> Result<Formula, String> {
        let plain = self.macros.expand(source)?.replace('"', STRAIGHT_QUOTE);
        if plain.len() > LONGEST {
            return Err("it is too long".into());
        }
        let display = if is_display { MathDisplay::Block } else { MathDisplay::Inline };
        let converted = quietly(|| self.mathml.convert_with_global_state(&plain, display));
        let converted = converted.ok_or("the converter failed on it")?;
        let mathml = converted.map_err(|error| clause(&error.to_string()))?.mathml;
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

fn clause(sentence: &str) -> String {
    let mut rest = sentence.trim_end_matches('.').chars();
    let first = rest.next().into_iter().flat_map(char::to_lowercase);
    first.chain(rest).collect::<String>().replace('"', "`")
}
