//! Reads the metalanguage into a tree with spans. Reading never fails: it reports and goes on.
//!
//! `lexer` makes tokens and `brackets` pairs them. `statements` walks the text one phrase at a
//! time: `outline` finds its end, `keywords` marks the words that are keywords there, `feed` and
//! `braces` prepare it for the parser that `grammar.lalrpop` describes, and `explain` words the
//! error if there is one.

#![expect(clippy::result_large_err, reason = "a phrase has one error at most, so none is hot")]

pub mod ast;
mod braces;
mod brackets;
mod build;
mod commas;
mod explain;
mod feed;
mod highlight;
mod keywords;
mod lexer;
mod literals;
mod members;
mod outline;
mod phrases;
mod problems;
mod salvage;
mod statements;
mod token;
mod words;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, clippy::restriction, unused_qualifications)]
    grammar
);

use std::ops::Range;
use std::rc::Rc;

use derivant_base::{Diagnostic, Limits, SourceId, Span, limits, watch};

pub use highlight::{Class, Highlight, highlight, word_at};
pub use lexer::characters::possible_names;
pub use words::{CLAUSE_WORDS, RESERVED_WORDS, STATEMENT_WORDS};

use crate::problems::{MOST_ERRORS, Problems};
use crate::statements::Reader;
use crate::token::Tokens;

#[derive(Debug)]
pub struct Parsed {
    pub statements: Vec<Rc<ast::Statement>>,
    /// In the order of the text.
    pub diagnostics: Vec<Diagnostic>,
}

/// Reads one cell or file. Spans are byte offsets in `text`, exactly as given.
pub fn parse(text: &str, source: SourceId) -> Parsed {
    let start = Span::new(source, 0..0);
    let refuse = |error| Parsed { statements: Vec::new(), diagnostics: vec![error] };
    if text.len() > limits::CELL_BYTES {
        let message =
            format!("this cell is larger than the limit of {} MB", limits::CELL_BYTES >> 20);
        return refuse(
            Diagnostic::error("limit", start, message).help("split it into smaller ones"),
        );
    }
    let (mut statements, reader) = read(text, source);
    let Problems { mut diagnostics, halt, .. } = reader.problems;
    if let Some(halt) = halt.or(watch::poll().err()) {
        return refuse(halt.diagnostic(start, &Limits::default()));
    }
    diagnostics.sort_by_key(|diagnostic| diagnostic.primary.span.start);
    if let Some(last) = diagnostics.last().filter(|_| diagnostics.len() >= MOST_ERRORS) {
        let message = format!("reading stopped here, after {MOST_ERRORS} errors");
        diagnostics.push(Diagnostic::error("limit", last.primary.span, message));
        statements.clear();
    }
    Parsed { statements, diagnostics }
}

/// Whether a console should run the text, wait for more, or run it to show the error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Completeness {
    Complete,
    Incomplete,
    Invalid,
}

pub fn completeness(text: &str) -> Completeness {
    if text.len() > limits::CELL_BYTES {
        return Completeness::Invalid;
    }
    let problems = read(text, SourceId::default()).1.problems;
    if problems.is_hopeless {
        Completeness::Invalid
    } else if problems.diagnostics.is_empty() {
        Completeness::Complete
    } else {
        Completeness::Incomplete
    }
}

/// Whether the text is one name, and not a reserved word.
pub fn is_name(text: &str) -> bool {
    let tokens = lexer::lex(text, 0..text.len(), SourceId::default(), &mut Problems::default());
    tokens[0].is_name() && tokens[0].span.range() == (0..text.len())
}

fn read(text: &str, source: SourceId) -> (Vec<Rc<ast::Statement>>, Reader<'_>) {
    let mut problems = Problems::default();
    let tokens = tokenize(text, 0..text.len(), source, &mut problems);
    let mut reader = Reader::new(tokens, problems);
    (reader.statements(), reader)
}

fn tokenize<'a>(
    text: &'a str,
    range: Range<usize>,
    source: SourceId,
    problems: &mut Problems,
) -> Tokens<'a> {
    let mut tokens = lexer::lex(text, range, source, problems);
    brackets::pair_brackets(&mut tokens, problems);
    words::mark_expression_words(&mut tokens);
    tokens
}
