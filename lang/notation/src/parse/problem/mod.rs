//! What can be wrong with program text, as data. Only `wording` puts it into words.

mod wording;

use derivant_base::{Diagnostic, Span};
use derivant_core::{Associativity, Type};

pub use self::wording::{Hint, Problem, Wanted};

#[derive(Clone, Debug)]
pub struct Unexpected {
    pub category: Type,
    /// At the end of the text, the last token.
    pub found: String,
    pub is_at_start: bool,
    pub is_at_end: bool,
    pub wanted: Vec<Wanted>,
    /// The same in brief, or nothing if it cannot be brief.
    pub due: Vec<Wanted>,
    pub open_bracket: Option<Span>,
}

/// The productions to annotate, each with a side and a level, so that one reading is chosen.
#[derive(Clone, Debug)]
pub struct Remedy {
    pub reading: String,
    pub annotations: Vec<(String, Associativity, i64)>,
}

#[derive(Clone, Debug)]
pub struct TextError {
    pub problem: Problem,
    pub span: Span,
    pub hints: Vec<Hint>,
}

impl Problem {
    pub fn at(self, span: Span) -> TextError {
        TextError { problem: self, span, hints: Vec::new() }
    }
}

impl TextError {
    pub fn diagnostic(self) -> Diagnostic {
        self.problem.word().at(self.span).helps(self.hints.iter().map(Hint::to_string))
    }

    pub(super) fn hint(mut self, hint: Option<Hint>) -> TextError {
        self.hints.extend(hint);
        self
    }
}
