//! Reads the metalanguage into a tree with spans. Reading never fails: it reports and goes on.
//!
//! `lexer` makes tokens and `brackets` pairs them. `statements` walks the text one phrase at a
//! time: `outline` finds its end, `keywords` marks the words that are keywords there, `feed` and
//! `braces` prepare it for the parser that `grammar.lalrpop` describes, and `explain` finds the
//! cause of any error. `problem` lists all that can be wrong, and alone puts it into words.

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
mod problem;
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

use derivant_base::{Diagnostic, SourceId, Span, limits, watch};

pub use highlight::{Class, Highlight, highlight, word_at};
pub use lexer::characters::possible_names;
pub use words::{CLAUSE_WORDS, RESERVED_WORDS, STATEMENT_WORDS};

use crate::problem::{MOST_ERRORS, Problem, Problems};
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
    let refuse = |problem: Problem| Parsed {
        statements: Vec::new(),
        diagnostics: vec![problem.at(Span::new(source, 0..0)).diagnostic(text)],
    };
    if text.len() > limits::CELL_BYTES {
        return refuse(Problem::CellTooLarge);
    }
    let (mut statements, reader) = read(text, source);
    let Problems { mut errors, halt, .. } = reader.problems;
    if let Some(halt) = halt.or(watch::poll().err()) {
        return refuse(Problem::Halted(halt));
    }
    errors.sort_by_key(|error| error.span.start);
    if let Some(last) = errors.last().filter(|_| errors.len() >= MOST_ERRORS) {
        errors.push(Problem::TooManyErrors.at(last.span));
        statements.clear();
    }
    let diagnostics = errors.into_iter().map(|error| error.diagnostic(text)).collect();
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
    } else if problems.errors.is_empty() {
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
