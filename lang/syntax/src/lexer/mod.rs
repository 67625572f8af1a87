//! Text to tokens. Only the reserved words are keywords yet.

pub mod characters;
mod labels;
pub mod quotes;
mod signs;

use std::ops::Range;

use derivant_base::{Name, SourceId, Span};

use self::characters::{
    clean_word, is_blank, is_dash, is_double_quote, is_invisible, is_newline, is_single_quote,
    is_space, run_length, word_length,
};
pub use self::labels::label_text;
use self::quotes::Unclosed;
use crate::problem::{Opening, Problem, Problems};
use crate::token::{Aside, AsideKind, Token, TokenKind, Tokens};
use crate::words::{RESERVED_WORDS, STATEMENT_WORDS};

const ANNOTATIONS: &[&str] = &["@left", "@right", "@none", "@bind", "@var", "@tex", "@arrow"];

/// The tokens of a part of `text`.
pub fn lex<'a>(
    text: &'a str,
    range: Range<usize>,
    source: SourceId,
    problems: &mut Problems,
) -> Tokens<'a> {
    let mut beyond = Token::synthetic(TokenKind::Sign(""), Span::new(source, range.end..range.end));
    beyond.starts_line = true;
    let mut lexer = Lexer {
        tokens: Tokens { text, source, list: Vec::new(), asides: Vec::new(), beyond },
        rest: &text[range.clone()],
        end: range.end,
        starts_line: true,
        is_joined: false,
        indent: 0,
        braces: Vec::new(),
        problems,
    };
    while let Some(first) = lexer.rest.chars().next() {
        if lexer.problems.should_stop() {
            break;
        }
        lexer.step(first);
    }
    lexer.tokens
}

struct Lexer<'a, 'p> {
    tokens: Tokens<'a>,
    rest: &'a str,
    end: usize,
    starts_line: bool,
    is_joined: bool,
    indent: u32,
    /// The open `{` and `{|`.
    braces: Vec<&'static str>,
    problems: &'p mut Problems,
}

impl Lexer<'_, '_> {
    fn step(&mut self, first: char) {
        if is_space(first) {
            self.space(first);
        } else if self.rest.starts_with("//") {
            let is_doc = self.rest.starts_with("///") && !self.rest.starts_with("////");
            let kind = if is_doc { AsideKind::Doc } else { AsideKind::Comment };
            self.aside(kind, run_length(self.rest, |c| !is_newline(c)));
        } else if self.starts_line && self.rest.starts_with("```") {
            self.problems.report_once(Problem::MarkdownFence.at(self.span(0..3)));
            self.aside(AsideKind::Comment, run_length(self.rest, |c| !is_newline(c)));
        } else if self.rest.starts_with("/*") {
            self.block_comment();
        } else if self.rest.starts_with("@allow") && word_length(&self.rest[1..]) == "allow".len() {
            self.allow();
        } else {
            let (kind, length) = self.token(first);
            let span = self.take(length);
            if kind == TokenKind::Line && self.starts_line {
                self.braces.clear();
            }
            let Lexer { starts_line, is_joined, indent, .. } = *self;
            let token = Token { kind, span, starts_line, is_joined, indent, partner: None };
            self.tokens.list.push(token);
            (self.starts_line, self.is_joined) = (false, true);
        }
    }

    /// The span of these offsets in the rest of the text.
    fn span(&self, range: Range<usize>) -> Span {
        let at = self.end - self.rest.len();
        Span::new(self.tokens.source, at + range.start..at + range.end)
    }

    fn take(&mut self, length: usize) -> Span {
        let span = self.span(0..length);
        self.rest = &self.rest[length..];
        span
    }

    fn space(&mut self, c: char) {
        self.take(c.len_utf8());
        if is_invisible(c) {
            return;
        }
        self.is_joined = false;
        if is_newline(c) {
            (self.starts_line, self.indent) = (true, 0);
        } else if self.starts_line {
            self.indent += if c == '\t' { 4 } else { 1 };
        }
    }

    fn aside(&mut self, kind: AsideKind, length: usize) {
        let span = self.take(length);
        let after = self.rest.trim_start_matches(is_blank);
        let ends_line =
            after.is_empty() || after.starts_with(is_newline) || after.starts_with("//");
        let anchor = self.tokens.len() - usize::from(ends_line && !self.starts_line);
        // Anchors stay in order, so that they can be searched.
        let anchor = self.tokens.asides.last().map_or(anchor, |last| last.anchor.max(anchor));
        self.tokens.asides.push(Aside { kind, span, anchor });
        self.is_joined = false;
    }

    fn block_comment(&mut self) {
        let length = self.rest[2..].find("*/").map(|close| close + 4);
        if length.is_none() {
            let error = Problem::Unclosed(Opening::Comment).at(self.span(0..2));
            self.problems.report_unless_continued(error, true);
        }
        self.aside(AsideKind::Comment, length.unwrap_or(self.rest.len()));
    }

    /// `@allow code, code`
    fn allow(&mut self) {
        let mut length = "@allow".len();
        loop {
            let start = length + run_length(&self.rest[length..], is_blank);
            let code = run_length(&self.rest[start..], |c| c.is_alphanumeric() || is_dash(c));
            if code == 0 {
                self.problems.report(Problem::AllowWithoutCode.at(self.span(0..length)));
                break;
            }
            length = start + code;
            let after = self.rest[length..].trim_start_matches(is_blank);
            match after.strip_prefix(',') {
                Some(after) => length = self.rest.len() - after.len(),
                None => break,
            }
        }
        self.aside(AsideKind::Allow, length);
    }

    fn token(&mut self, first: char) -> (TokenKind, usize) {
        let rest = self.rest;
        match first {
            '0'..='9' => (TokenKind::Number, number_length(rest)),
            '`' => self.quotation(first),
            '‘' if quotes::is_typeset_backtick(rest) => self.quotation(first),
            '{' | '}' | '|' => self.brace(first),
            '&' => self.html_escape().unwrap_or_else(|| signs::sign(rest, first)),
            '[' | '⟦' if self.braces.last() != Some(&"{") || self.starts_line => {
                labels::label(rest, self.tokens.list.last(), self.starts_line)
                    .map_or_else(|| signs::sign(rest, first), |length| (TokenKind::Label, length))
            }
            '@' => {
                let written = &rest[..=word_length(&rest[1..])];
                let known = ANNOTATIONS.iter().find(|&&annotation| annotation == written);
                known.map_or((TokenKind::Other('@'), 1), |known| {
                    (TokenKind::Sign(known), known.len())
                })
            }
            _ if first == '‘' || is_single_quote(first) => match quotes::terminal_length(rest) {
                Some(length) => (TokenKind::Terminal, length),
                None => self.unclosed(0..first.len_utf8(), Opening::Terminal),
            },
            _ if is_double_quote(first) => match quotes::string_length(rest) {
                Some(length) => (TokenKind::String, length),
                None => self.unclosed(0..first.len_utf8(), Opening::String),
            },
            _ if is_dash(first) => signs::dashes(rest, first, self.starts_line),
            _ => match word_length(rest) {
                0 => signs::sign(rest, first),
                length => (word(&rest[..length]), length),
            },
        }
    }

    /// Tells the brackets of `cons{|h, t|}` from braces that hold a bar, as in `{|x|}`.
    fn brace(&mut self, first: char) -> (TokenKind, usize) {
        let previous = self.tokens.list.last().filter(|token| token.is_name());
        let follows_tag = previous.is_some_and(|token| {
            self.is_joined
                || self.braces.last() != Some(&"{") && !STATEMENT_WORDS.contains(&token.word())
        });
        let sign = match first {
            '{' if follows_tag && self.rest.starts_with("{|") => "{|",
            '{' => "{",
            '}' => "}",
            _ if self.braces.last() != Some(&"{|") => return signs::sign(self.rest, first),
            _ if self.rest.starts_with("|}") => "|}",
            _ if self.rest.starts_with("||}") => return (TokenKind::Sign("|"), 1),
            _ => return signs::sign(self.rest, first),
        };
        if first == '{' {
            self.braces.push(sign);
        } else {
            self.braces.pop();
        }
        (TokenKind::Sign(sign), sign.len())
    }

    fn html_escape(&mut self) -> Option<(TokenKind, usize)> {
        let escapes = [("&gt;", '>'), ("&lt;", '<'), ("&amp;", '&'), ("&quot;", '"')];
        let (escape, meant) =
            escapes.into_iter().find(|(escape, _)| self.rest.starts_with(escape))?;
        self.problems.report_once(Problem::HtmlEscape { meant }.at(self.span(0..escape.len())));
        Some((TokenKind::Invalid, escape.len()))
    }

    fn quotation(&mut self, tick: char) -> (TokenKind, usize) {
        match quotes::backticks(self.rest) {
            Ok(found) => (TokenKind::Quotation, found.length),
            Err(Unclosed::BeforeNext) => self.unclosed(0..tick.len_utf8(), Opening::Backtick),
            Err(Unclosed::Splice(at)) => self.unclosed(at..at + 2, Opening::Splice),
            // With no backtick left, the text may be a program of many lines: none of it is ours.
            Err(Unclosed::AtEnd) => {
                let error = Problem::Unclosed(Opening::Backtick).at(self.span(0..tick.len_utf8()));
                self.problems.report_unless_continued(error, true);
                (TokenKind::Invalid, self.rest.len())
            }
        }
    }

    fn unclosed(&mut self, opener: Range<usize>, opening: Opening) -> (TokenKind, usize) {
        self.problems.report(Problem::Unclosed(opening).at(self.span(opener)));
        // The rest of the line is spoilt, but not a last `;`, at which reading resumes.
        self.braces.clear();
        let line = &self.rest[..run_length(self.rest, |c| !is_newline(c))];
        let code = line.rfind(';').filter(|&at| {
            let after = line[at + 1..].trim_start_matches(is_blank);
            after.is_empty() || after.starts_with("//")
        });
        (TokenKind::Invalid, code.unwrap_or(line.len()))
    }
}

/// Digits, which single underscores may group.
fn number_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let is_digit = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
    (0..)
        .find(|&at| !(is_digit(at) || bytes.get(at) == Some(&b'_') && is_digit(at + 1)))
        .unwrap_or(0)
}

fn word(written: &str) -> TokenKind {
    let word = clean_word(written);
    if let Some(reserved) = RESERVED_WORDS.iter().find(|&&reserved| reserved == word) {
        return TokenKind::Keyword(reserved);
    }
    match word.as_str() {
        "_" => TokenKind::Sign("_"),
        _ if word.len() >= 3 && word.bytes().all(|byte| byte == b'_') => TokenKind::Line,
        _ => TokenKind::Word(Name::new(&word)),
    }
}
