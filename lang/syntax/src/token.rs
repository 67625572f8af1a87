//! Tokens, and ways to walk a list of them.

use std::ops::{Index, Range};

use derivant_base::{Name, SourceId, Span, watch};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Word(Name),
    Keyword(&'static str),
    /// An operator, bracket or `@` word, in its ASCII spelling where it has one.
    Sign(&'static str),
    Number,
    String,
    Terminal,
    /// Text in backticks.
    Quotation,
    /// A rule's label, with its brackets.
    Label,
    /// The line between premises and a conclusion.
    Line,
    /// `=name=>`
    NamedArrow,
    /// The `=name=` of `=name=action=>`.
    NamedArrowStart,
    /// A character that only an object language may use.
    Other(char),
    /// Text whose error has been reported.
    Invalid,
    /// Braces or backticks that have been read already, and their place in the builder.
    Nested(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
    pub starts_line: bool,
    /// Whether it touches the token before it.
    pub is_joined: bool,
    /// How far its line is indented.
    pub indent: u32,
    /// The index of the matching bracket.
    pub partner: Option<u32>,
}

impl Token {
    pub fn synthetic(kind: TokenKind, span: Span) -> Token {
        Token { kind, span, starts_line: false, is_joined: false, indent: 0, partner: None }
    }

    /// The spelling of a sign or keyword; otherwise empty.
    pub fn mark(&self) -> &'static str {
        match self.kind {
            TokenKind::Sign(mark) | TokenKind::Keyword(mark) => mark,
            _ => "",
        }
    }

    /// The spelling of a word, whether or not it is a keyword here; otherwise empty.
    pub fn word(&self) -> &'static str {
        match self.kind {
            TokenKind::Word(name) => name.as_str(),
            TokenKind::Keyword(word) => word,
            _ => "",
        }
    }

    pub fn is(&self, mark: &str) -> bool {
        self.mark() == mark
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, TokenKind::Word(_))
    }

    pub fn partner(&self) -> Option<usize> {
        self.partner.map(|index| index as usize)
    }

    pub fn opens(&self) -> bool {
        matches!(self.mark(), "(" | "call(" | "[" | "update[" | "{" | "block{" | "{|" | "⟨")
    }

    pub fn closes(&self) -> bool {
        matches!(self.mark(), ")" | "]" | "}" | "|}" | "⟩")
    }

    pub fn is_arrow(&self) -> bool {
        self.kind == TokenKind::NamedArrow || matches!(self.mark(), "==>" | "-->")
    }

    /// Whether only a judgement holds it.
    pub fn marks_judgement(&self) -> bool {
        self.is_arrow() || self.kind == TokenKind::NamedArrowStart || self.is("|-")
    }

    fn is_operand(&self) -> bool {
        use TokenKind::{Invalid, Nested, Number, Quotation, String, Terminal, Word};
        matches!(self.kind, Word(_) | Number | String | Terminal | Quotation | Invalid | Nested(_))
            || matches!(self.mark(), "_" | "?" | "∅" | "true" | "false")
    }

    pub fn ends_operand(&self) -> bool {
        self.is_operand() || self.closes() || matches!(self.mark(), "end" | "{}")
    }

    /// Whether it could start an argument, and so continue an expression unnoticed.
    pub fn starts_operand(&self) -> bool {
        self.is_operand() || matches!(self.mark(), "(" | "[" | "{" | "⟨" | "-|" | "match" | "do")
    }

    /// Leaves out `-`, which may as well continue an expression.
    pub fn starts_expression(&self) -> bool {
        self.starts_operand()
            || matches!(self.mark(), "\\" | "!" | "(<)" | "(>)" | "if" | "let" | "letrec")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AsideKind {
    Comment,
    Doc,
    Allow,
}

/// Text that the grammar does not see.
#[derive(Clone, Copy, Debug)]
pub struct Aside {
    pub kind: AsideKind,
    pub span: Span,
    /// The index of the token it is about: the next one or, at the end of a line, the last.
    pub anchor: usize,
}

pub struct Tokens<'a> {
    pub text: &'a str,
    pub source: SourceId,
    pub list: Vec<Token>,
    pub asides: Vec<Aside>,
    /// Stands for every index out of range, so that looking ahead needs no checks.
    pub beyond: Token,
}

impl Index<usize> for Tokens<'_> {
    type Output = Token;

    fn index(&self, index: usize) -> &Token {
        self.list.get(index).unwrap_or(&self.beyond)
    }
}

impl<'a> Tokens<'a> {
    pub fn len(&self) -> usize {
        self.list.len()
    }

    pub fn before(&self, index: usize) -> &Token {
        &self[index.wrapping_sub(1)]
    }

    pub fn text_of(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    pub fn span_of(&self, range: &Range<usize>) -> Span {
        self[range.start].span.to(self[range.end.saturating_sub(1).max(range.start)].span)
    }

    /// The index after a token or, if it opens brackets, after them.
    pub fn skip(&self, index: usize) -> usize {
        self[index].partner().map_or(index, |partner| partner.max(index)) + 1
    }

    /// The indexes in a range that are not inside brackets. An opening bracket stands for the pair.
    ///
    /// An interrupt cuts it short, and whatever is then read is thrown away.
    pub fn level(&self, range: Range<usize>) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(range.start), |&index| Some(self.skip(index)))
            .take_while(move |&index| index < range.end && watch::poll().is_ok())
    }

    pub fn find(&self, range: Range<usize>, test: impl Fn(&Token) -> bool) -> Option<usize> {
        self.level(range).find(|&index| test(&self[index]))
    }

    pub fn has(&self, range: Range<usize>, test: impl Fn(&Token) -> bool) -> bool {
        self.find(range, test).is_some()
    }

    pub fn asides_in(&self, range: &Range<usize>) -> &[Aside] {
        let first = self.asides.partition_point(|aside| aside.anchor < range.start);
        let last = self.asides.partition_point(|aside| aside.anchor < range.end);
        &self.asides[first..last.max(first)]
    }
}
