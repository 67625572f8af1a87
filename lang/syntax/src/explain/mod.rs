//! Finds the cause of a parser's error: one of the common `mistakes`, or else what could come next.

mod mistakes;
mod proofs;
mod strangers;

pub use self::proofs::misjoined_premises;
use crate::outline::{Ending, Phrase};
use crate::problem::{Problem, SyntaxError, Wanted};
use crate::token::{Token, TokenKind, Tokens};

/// Where the parser could not go on.
struct Stumble<'s> {
    tokens: &'s Tokens<'s>,
    phrase: &'s Phrase,
    fed: &'s [Token],
    /// The index in `fed` of the token that does not fit; its length if more was expected.
    at: usize,
    /// The terminals of the grammar that would have fitted.
    expected: Vec<String>,
}

/// The error for a phrase whose token at `at` does not fit.
pub fn stumble(
    tokens: &Tokens,
    phrase: &Phrase,
    fed: &[Token],
    at: usize,
    expected: &[String],
) -> SyntaxError {
    let plain = |terminal: &String| terminal.trim_matches('"').replace("\\\\", "\\");
    let it = Stumble { tokens, phrase, fed, at, expected: expected.iter().map(plain).collect() };
    let error = mistakes::recognise(&it).unwrap_or_else(|| it.unexpected(None));
    SyntaxError { look_alike: strangers::look_alike(tokens, it.found()), ..error }
}

impl Stumble<'_> {
    fn is_at_end(&self) -> bool {
        self.at == self.fed.len()
    }

    /// The token that does not fit, which may be the one after the phrase.
    fn found(&self) -> &Token {
        self.fed.get(self.at).unwrap_or(&self.tokens[self.phrase.tokens.end])
    }

    fn near(&self, offset: isize) -> &Token {
        self.fed.get(self.at.wrapping_add_signed(offset)).unwrap_or(&self.tokens.beyond)
    }

    /// The tokens that did fit.
    fn read(&self) -> &[Token] {
        &self.fed[..self.at]
    }

    /// The keyword that the phrase starts with.
    fn statement(&self) -> &'static str {
        self.tokens[self.phrase.tokens.start].mark()
    }

    fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|expected| expected == terminal)
    }

    fn last(&self) -> &Token {
        self.tokens.before(self.phrase.tokens.end)
    }

    /// Points at what was found or, if the phrase stops short, at its last token.
    fn error(&self, problem: Problem) -> SyntaxError {
        let is_abrupt = self.is_at_end() && self.phrase.ending != Ending::Semicolon;
        problem.at(if is_abrupt { self.last().span } else { self.found().span })
    }

    fn unexpected(&self, meant: Option<&str>) -> SyntaxError {
        let (wanted, meant) = (self.wanted(), meant.map(String::from));
        self.error(if self.is_at_end() {
            Problem::CutShort { last: *self.last(), wanted }
        } else {
            Problem::Unexpected { found: *self.found(), wanted, role: self.phrase.role, meant }
        })
    }

    /// What could come next, leaving out all that would merely continue an operand.
    fn wanted(&self) -> Vec<Wanted> {
        let continues = self.near(-1).ends_operand() && self.statement() != "focus";
        if self.expects("true") && !continues {
            let is_expression = self.expects("if") || self.expects("!") && !self.near(-1).is("let");
            return vec![if is_expression { Wanted::Expression } else { Wanted::Pattern }];
        }
        if self.expects("Terminal") {
            return vec![Wanted::GrammarSymbol];
        }
        if self.expects("Word") && self.expects("⟨") && !self.expects("true") {
            return vec![Wanted::Domain];
        }
        let is_expression = self.expects("true") || self.expects("is");
        let mark = |mark: &str| Wanted::Mark(mark.into());
        let mut choices = Vec::new();
        for terminal in &self.expected {
            let choice = match terminal.as_str() {
                "==>" | "-->" | "--" | "NamedArrow" | "NamedArrowStart" => Wanted::Arrow,
                "Line" => Wanted::Line,
                "Label" => Wanted::Label,
                "in" | "then" | "else" | "end" | "with" | "implies" | "seed" | "size" => {
                    mark(terminal)
                }
                "=" | "." | "," | "=>" | ")" | "]" | "|}" | "⟩" | "}" => mark(terminal),
                "->" if !self.expects("*") || is_expression => mark(terminal),
                _ if is_expression => continue,
                "Word" => Wanted::Name,
                "Number" => Wanted::Number,
                "StringLiteral" => Wanted::String,
                "Nested" => Wanted::Production,
                "call(" | "update[" | "[" | "*" | "->" | "@tex" | "@arrow" | "|-" => continue,
                "block{" => mark("{"),
                "arm|" => mark("|"),
                other => mark(other),
            };
            if !choices.contains(&choice) {
                choices.push(choice);
            }
        }
        if choices.len() > 1 && self.is_at_end() {
            choices.retain(|choice| *choice != mark(","));
        }
        choices
    }
}

/// Finds a rule's line or label that is written in a way that would be read as an expression.
pub fn misdrawn_line(rule: &[Token]) -> Option<SyntaxError> {
    let Some(line) = rule.iter().position(|token| token.kind == TokenKind::Line) else {
        let is_doubled = |pair: &&[Token]| {
            pair[0].starts_line
                && matches!(pair[0].mark(), "-" | "==")
                && pair[1].kind == pair[0].kind
        };
        let pair = rule.windows(2).find(is_doubled)?;
        return Some(Problem::ShortLine.at(pair[0].span.to(pair[1].span)));
    };
    let after = &rule[line + 1..];
    let (beside, below) = after.split_at(after.iter().position(|token| token.starts_line)?);
    let first = beside.iter().find(|token| token.kind != TokenKind::Label)?;
    let last = beside.last()?;
    if beside.iter().any(Token::marks_judgement)
        || !last.ends_operand()
        || !below[0].starts_operand()
    {
        return None;
    }
    let is_condition = beside[0].kind == TokenKind::Label || first.is("if");
    let problem = if is_condition { Problem::ConditionBelowLine } else { Problem::BareLabel };
    Some(problem.at(first.span.to(last.span)))
}

/// The error for text that starts with no statement's word.
pub fn stray_text(tokens: &Tokens, phrase: &Phrase, is_rule: bool) -> SyntaxError {
    let first = &tokens[phrase.tokens.start];
    let second = &tokens[phrase.tokens.start + 1];
    let is_query = is_rule && tokens.has(phrase.tokens.clone(), |token| token.is("in"));
    let problem = match first.mark() {
        "end" => Problem::StrayEnd,
        "|" => Problem::StrayBar,
        "%" | "!" if second.is_joined || second.is("%") => Problem::MagicCommand,
        _ if is_query => Problem::StrayJudgement,
        _ if is_rule => Problem::StrayRule,
        _ if first.is_name() && second.is("=") => Problem::StrayDefinition,
        _ if first.starts_expression() || first.is("-") => Problem::StrayExpression,
        _ => Problem::NoStatement(*first),
    };
    let foreign = strangers::comment(first, second).or_else(|| strangers::character(tokens, first));
    foreign.unwrap_or(problem.at(first.span))
}
