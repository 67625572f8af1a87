//! Collects syntax errors.

use derivant_base::{Diagnostic, Halt, Span, limits, watch};

/// Text with this many errors is not meant as Derivant, and reading stops.
pub const MOST_ERRORS: usize = 200;

#[derive(Default)]
pub struct Problems {
    pub diagnostics: Vec<Diagnostic>,
    /// Whether there is an error that more text could not mend.
    pub is_hopeless: bool,
    pub halt: Option<Halt>,
}

impl Problems {
    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.report_unless_continued(diagnostic, false);
    }

    /// `could_continue` says that the error is only that the text ends too soon.
    pub fn report_unless_continued(&mut self, diagnostic: Diagnostic, could_continue: bool) {
        self.is_hopeless |= !could_continue;
        self.diagnostics.push(diagnostic);
    }

    pub fn should_stop(&mut self) -> bool {
        self.halt = self.halt.or_else(|| watch::poll().err());
        self.halt.is_some() || self.diagnostics.len() >= MOST_ERRORS
    }
}

pub fn syntax_error(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("syntax", span, message)
}

pub fn too_deep(span: Span) -> Diagnostic {
    let message = format!("this nests deeper than the limit of {} levels", limits::NESTING);
    Diagnostic::error("limit", span, message)
        .help("name some of its parts with `let`, or write a long program in backticks")
}
