//! What can be wrong with the text, as data. Only `wording` and `naming` put it into words.

mod naming;
mod wording;

use derivant_base::{Halt, Span, watch};

use crate::outline::PhraseRole;
use crate::token::Token;

/// Text with this many errors is not meant as Derivant, and reading stops.
pub const MOST_ERRORS: usize = 200;

/// A `&'static str` is a word or sign of the language. The user's own text is held by its span.
pub enum Problem {
    // Limits
    Halted(Halt),
    CellTooLarge,
    TooManyErrors,
    TooDeep,
    TooManyGroups,
    IntegerTooLarge,

    // Characters and tokens
    Unclosed(Opening),
    UnopenedBracket,
    MarkdownFence,
    HtmlEscape { meant: char },
    ForeignComment { opener: &'static str },
    ForeignCharacter { found: char, is_garbled: bool },
    BadCodePoint,
    AllowWithoutCode,
    AllowAtEnd,
    StrayTerminal,
    ReservedWord(&'static str),

    // Where no likely cause is known. Nothing is wanted if the phrase could as well end there.
    Unexpected { found: Token, wanted: Vec<Wanted>, role: PhraseRole, meant: Option<String> },
    CutShort { last: Token, wanted: Vec<Wanted> },

    // Statements
    MisspeltStatement { found: &'static str, meant: &'static str },
    NoStatement(Token),
    StrayEnd,
    StrayBar,
    StrayJudgement,
    StrayRule,
    StrayDefinition,
    StrayExpression,
    MagicCommand,
    StatementInBlock { statement: &'static str, block: &'static str },
    MissingSemicolon(PhraseRole),
    BlockWithoutEnd { block: &'static str, name: &'static str, last: Option<Span> },
    EndTakenBy(&'static str),

    // Definitions
    MissingLevel { annotation: &'static str },
    SymbolAfterAnnotation,
    UnquotedTerminal(Span),
    UnionSeparator,
    UnionWithoutBraces,
    PayloadWithoutColon,
    HeaderWithoutEquals,
    SystemWithoutMonad,
    MonadWithoutParameter,
    BareParameters,
    ArrowBeforeResult,
    MalformedLetrec,
    DefinitionWithoutEquals,

    // Rules
    WrongTransitionArrow { arrow: &'static str, role: PhraseRole },
    SpacedNamedArrow { system: &'static str },
    ColonForArrow,
    MissingArrow,
    TurnstileInParentheses,
    ShortLine,
    BareLabel,
    SecondLabel { first: Span },
    MissingComma { next: Span },
    SemicolonBetweenPremises,
    PremisesBelowLine,
    ConditionBelowLine,
    SingleBackslash,
    NoConclusion,
    SecondConclusion,
    UnmarkedConclusion,
    AfterConclusion { end: Span, has_line: bool, is_labelled: bool },

    // Expressions
    NoExpression,
    NoShape,
    Unfinished { opener: &'static str, missing: &'static str, last: Span },
    ArrowForDot(Span),
    WrongArrow(Span),
    EqualsInEntry,
    EqualsInStep,
    EqualsForComparison { may_define: bool },
    ReversedAtMost,
    ForeignNotEqual,
    DoubledAnd,
    DoubledOr,
    AngledTuple,
    ChainedComparison,
    Fraction,
    BareAnnotation,
    BareArgument,
    CaseWithoutBar,
    CaseWithoutArrow,
    SemicolonBetweenCases,
    StepWithoutSemicolon,
    BindOutsideDo,
    DoWithoutResult,

    // Queries
    MalformedCheck,
    MalformedSetting,
    NotTwoTerms,
    ResultInQuery(&'static str),
    QueryWithoutSystem(&'static str),
    ConditionInProof,
    CommaInProof,
    PremiseWithoutSemicolon,
}

pub enum Opening {
    Comment,
    Splice,
    Backtick,
    String,
    Terminal,
    Bracket { closer: &'static str, due_before: Option<Span> },
}

/// Something that could have come next.
#[derive(PartialEq, Eq)]
pub enum Wanted {
    Expression,
    Pattern,
    GrammarSymbol,
    Domain,
    Arrow,
    Line,
    Label,
    Name,
    Number,
    String,
    Production,
    /// A keyword or sign.
    Mark(String),
}

/// A character, in or beside the token that does not fit, that is not what it seems.
pub enum LookAlike {
    Invisible(char),
    Dash { dash: char, read_as: &'static str },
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
