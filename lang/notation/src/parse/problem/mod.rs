//! What can be wrong with program text, as data. Only `wording` puts it into words.

mod wording;

use derivant_base::{Halt, Span};
use derivant_core::{Associativity, Id, Type};

/// A `String` is in the object language: a piece of the text, a term or a production.
#[derive(Clone, Debug)]
pub enum Problem {
    Halted(Halt),
    NotSyntax(Type),
    NoGrammar,
    UnclosedComment,
    UnclosedString,
    Unexpected(Unexpected),
    TooManyReadings,
    Ambiguous { piece: String, readings: [String; 2], remedies: Vec<Remedy> },
    // The readings print alike. Each is given as its category and then a chain of productions.
    DerivedTwice { piece: String, derivations: [Vec<String>; 2], has_splice: bool },
    SeveralCategories { text: String, categories: Vec<Type> },
    NotInSubset(Id),
    SpliceTooDeep,
    // The only warning.
    TouchingNumeral { numeral: String, name: String },
}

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

/// Something that could have come next.
#[derive(Clone, Debug)]
pub enum Wanted {
    End,
    Terminal(String),
    Splice,
    Number,
    Name,
    String,
    TruthValue,
    Term(Id),
}

/// A likely cause of text that does not parse.
#[derive(Clone, Debug)]
pub enum Hint {
    PrintedSign { sign: &'static str, tab_name: &'static str },
    TypedSign(&'static str),
    SpliceType { splice: String, ty: Type },
    UnknownToken { token: String, category: Type },
    KeywordAsName(String),
    DoesNotChain(String),
    SameLevel(String, String),
    Misspelt { meant: String },
    ReadAsName { name: String, meant: String },
    OtherCategory { found: Type, expected: Type },
    NearestCategory(Type),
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
    pub(super) fn hint(mut self, hint: Option<Hint>) -> TextError {
        self.hints.extend(hint);
        self
    }
}
