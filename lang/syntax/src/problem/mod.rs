//! What can be wrong with the text, as data. Only `wording` and `naming` put it into words.

mod naming;
mod wording;

use derivant_base::{Diagnostic, Halt, Span, watch};

pub use self::naming::{LookAlike, Wanted};
pub use self::wording::Problem;

/// Text with this many errors is not meant as Derivant, and reading stops.
pub const MOST_ERRORS: usize = 200;

pub enum Opening {
    Comment,
    Splice,
    Backtick,
    String,
    Terminal,
    Bracket { closer: &'static str, due_before: Option<Span> },
}

pub struct SyntaxError {
    pub problem: Problem,
    pub span: Span,
    pub look_alike: Option<LookAlike>,
}

impl Problem {
    pub fn at(self, span: Span) -> SyntaxError {
        SyntaxError { problem: self, span, look_alike: None }
    }
}

impl SyntaxError {
    /// `text` is the whole text that was read.
    pub fn diagnostic(self, text: &str) -> Diagnostic {
        let worded = self.problem.word(wording::written(self.span, text), text);
        worded.at(self.span).helps(self.look_alike.map(|it| it.to_string()))
    }
}

#[derive(Default)]
pub struct Problems {
    pub errors: Vec<SyntaxError>,
    /// Whether there is an error that more text could not mend.
    pub is_hopeless: bool,
    pub halt: Option<Halt>,
}

impl Problems {
    pub fn report(&mut self, error: SyntaxError) {
        self.report_unless_continued(error, false);
    }

    /// `could_continue` says that the error is only that the text ends too soon.
    pub fn report_unless_continued(&mut self, error: SyntaxError, could_continue: bool) {
        self.is_hopeless |= !could_continue;
        self.errors.push(error);
    }

    /// For a fault of the whole text, which one mending cures everywhere.
    pub fn report_once(&mut self, error: SyntaxError) {
        let kind = |error: &SyntaxError| std::mem::discriminant(&error.problem);
        if self.errors.iter().all(|other| kind(other) != kind(&error)) {
            self.report(error);
        }
    }

    pub fn should_stop(&mut self) -> bool {
        self.halt = self.halt.or_else(|| watch::poll().err());
        self.halt.is_some() || self.errors.len() >= MOST_ERRORS
    }
}
