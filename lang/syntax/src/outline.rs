//! Finds where each statement, header and rule ends, so that one error spoils one of them.

use std::ops::Range;

use crate::token::{Token, TokenKind, Tokens};
use crate::words::{may_start_statement, surely_starts_definition};

/// What a phrase is meant to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PhraseRole {
    Statement,
    /// The start of a system, evaluator, component or monad, up to its members.
    Header,
    Rule,
    Clause,
    Operation,
    Expression,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    Semicolon,
    /// At something that needs no `;` before it, such as `end`.
    Closed,
    /// At the end of the text.
    Text,
    /// At the start of the next phrase, with no `;` between.
    Missing,
}

/// The tokens that the parser reads in one go.
#[derive(Clone, Debug)]
pub struct Phrase {
    pub role: PhraseRole,
    /// Without the `;`.
    pub tokens: Range<usize>,
    pub ending: Ending,
}

impl Phrase {
    /// With the `;`.
    pub fn whole(&self) -> Range<usize> {
        self.tokens.start..self.tokens.end + usize::from(self.ending == Ending::Semicolon)
    }
}

/// The header that starts here, if this is a definition with members and an `end`.
pub fn header(tokens: &Tokens, start: usize) -> Option<Phrase> {
    let last = match tokens[start].mark() {
        "system" if tokens[start + 2].is("=") && names_evaluator(tokens, start + 3) => return None,
        "system" | "evaluator" | "component" => "=",
        "monad" if !tokens[start + 2].is("=") => "with",
        "monad"
            if tokens
                .has(phrase(tokens, start, PhraseRole::Statement).tokens, |t| t.is("with")) =>
        {
            "with"
        }
        _ => return None,
    };
    let is_past = |index: usize| {
        let token = &tokens[index];
        matches!(token.kind, TokenKind::Line | TokenKind::Label)
            || matches!(token.mark(), ";" | "end" | "...")
            || index > start + 1 && runs_on(tokens, index) && !continues_header(token)
    };
    let stop = tokens.level(start..tokens.len()).find(|&at| tokens[at].is(last) || is_past(at));
    let (end, ending) = match stop {
        Some(index) => (index + usize::from(tokens[index].is(last)), Ending::Closed),
        None => (tokens.len(), Ending::Text),
    };
    Some(Phrase { role: PhraseRole::Header, tokens: start..end, ending })
}

fn names_evaluator(tokens: &Tokens, index: usize) -> bool {
    tokens[index].is_name() && matches!(tokens[index + 1].mark(), "with" | ";")
}

fn continues_header(token: &Token) -> bool {
    matches!(token.word(), "extends" | "needs" | "over")
}

/// Whether a new line starts an operand right after another.
fn runs_on(tokens: &Tokens, index: usize) -> bool {
    let token = &tokens[index];
    token.starts_line && token.starts_expression() && tokens.before(index).ends_operand()
}

/// The statement or member that starts here.
pub fn phrase(tokens: &Tokens, start: usize, role: PhraseRole) -> Phrase {
    let mut first_line = tokens.level(start + 1..tokens.len()).map(|index| &tokens[index]);
    let is_final = tokens[start].word() == "final"
        && first_line
            .find(|token| token.starts_line || token.is(";") || token.marks_judgement())
            .is_none_or(|token| {
                token.starts_line && token.kind != TokenKind::Line || token.is(";")
            });
    let mut scan = EndScan {
        tokens,
        start,
        role,
        blocks: Vec::new(),
        has_open_bracket: false,
        last_semicolon: None,
        has_line: false,
        has_premises_after: false,
        has_concluded: is_final,
        next_member: None,
    };
    let stop = tokens.level(start..tokens.len()).find_map(|index| scan.stop_at(index));
    let (end, ending) = stop.unwrap_or((tokens.len(), Ending::Text));
    Phrase { role, tokens: start..end, ending }
}

struct EndScan<'t, 'a> {
    tokens: &'t Tokens<'a>,
    start: usize,
    role: PhraseRole,
    /// The open `do` and `match`, each with whether a `do` is open at or around it.
    blocks: Vec<bool>,
    has_open_bracket: bool,
    last_semicolon: Option<usize>,
    has_line: bool,
    /// Whether `\\` has been seen.
    has_premises_after: bool,
    /// Whether a member has had the arrow of its conclusion.
    has_concluded: bool,
    /// Where the next member starts, should it turn out that a `;` is missing.
    next_member: Option<usize>,
}

impl EndScan<'_, '_> {
    fn stop_at(&mut self, index: usize) -> Option<(usize, Ending)> {
        let token = &self.tokens[index];
        if index > self.start {
            if self.starts_statement(index) {
                return Some(self.cut_before(index));
            }
            if let Some(stop) = self.member_stop(index) {
                return Some(stop);
            }
        }
        match token.mark() {
            ";" if self.semicolon_ends(index) => return Some((index, Ending::Semicolon)),
            ";" => self.last_semicolon = Some(index),
            "do" | "match" => self.blocks.push(token.is("do") || self.is_in_do()),
            "end" if self.blocks.pop().is_none() && self.role != PhraseRole::Statement => {
                return Some((index, Ending::Closed));
            }
            "\\\\" => self.has_premises_after = true,
            _ => {}
        }
        self.has_open_bracket |= token.opens() && token.partner.is_none();
        self.has_line |= token.kind == TokenKind::Line;
        self.has_concluded |=
            token.is_arrow() && (self.has_line || self.role == PhraseRole::Clause);
        None
    }

    fn is_in_do(&self) -> bool {
        self.blocks.last() == Some(&true)
    }

    fn is_proof(&self) -> bool {
        self.tokens[self.start].is("prove")
    }

    fn cut_before(&self, index: usize) -> (usize, Ending) {
        let previous = self.tokens.before(index);
        // Such an `end` was meant for the whole definition, which will report that it has none.
        let closes_outer = previous.is("end")
            && previous.starts_line
            && previous.indent < self.tokens[self.start].indent
            && self.role != PhraseRole::Statement;
        if previous.is(";") {
            (index - 1, Ending::Semicolon)
        } else if self.is_proof() && previous.is("}") || closes_outer {
            (index, Ending::Closed)
        } else {
            (index, Ending::Missing)
        }
    }

    fn semicolon_ends(&self, index: usize) -> bool {
        let next = &self.tokens[index + 1];
        let closes_match = next.is("end")
            && (self.role == PhraseRole::Statement || self.tokens[index + 2].is(";"));
        let splits_match = !self.blocks.is_empty() && (next.is("|") || closes_match);
        let is_in_brackets = self.has_open_bracket && (!next.starts_line || self.is_proof());
        !(self.is_in_do() || splits_match || is_in_brackets || self.is_between_premises(index))
    }

    /// Whether a `;` stands where a comma should, just above a rule's line.
    fn is_between_premises(&self, index: usize) -> bool {
        const REACH: usize = 200;
        let tokens = self.tokens;
        let is_bare = !self.has_line && !self.has_premises_after && !self.has_concluded;
        if self.role != PhraseRole::Rule || !is_bare || tokens[self.start].kind == TokenKind::Label
        {
            return false;
        }
        (index + 1..index + REACH).find(|&at| tokens[at].starts_line).is_some_and(|below| {
            let gap = tokens.before(below).span.end as usize..tokens[below].span.start as usize;
            tokens[below].kind == TokenKind::Line && tokens.text[gap].matches('\n').count() <= 1
        })
    }

    fn starts_statement(&self, index: usize) -> bool {
        let (tokens, token) = (self.tokens, &self.tokens[index]);
        let previous = tokens.before(index);
        if surely_starts_definition(tokens, index) && !previous.is("partial") {
            return previous.word() != "partial" && (token.starts_line || previous.ends_operand());
        }
        let is_local = matches!(token.mark(), "let" | "letrec")
            && (self.role == PhraseRole::Rule || !self.blocks.is_empty());
        let is_placed = token.starts_line && token.indent <= tokens[self.start].indent
            || self.is_proof() && previous.is("}");
        is_placed
            && !is_local
            && (previous.ends_operand() || previous.is(";") || previous.is("|"))
            && may_start_statement(tokens, index)
    }

    /// Notices that the next member has begun, although this one has had no `;`.
    fn member_stop(&mut self, index: usize) -> Option<(usize, Ending)> {
        let (tokens, token) = (self.tokens, &self.tokens[index]);
        if self.role == PhraseRole::Statement {
            return None;
        }
        if self.role == PhraseRole::Operation {
            let after = &tokens[tokens.skip(index + 1)];
            let is_head = tokens[index + 1].is("(") && (after.is("=") || after.is(":"));
            return (is_head && runs_on(tokens, index)).then_some((index, Ending::Missing));
        }
        let is_line = token.kind == TokenKind::Line;
        let labels_line =
            tokens[index + 1].kind == TokenKind::Line && !tokens[index + 1].starts_line;
        let is_over = self.has_concluded || self.has_premises_after;
        let starts_member = match token.kind {
            TokenKind::Label => {
                tokens.before(index).kind != TokenKind::Line && (is_over || !labels_line)
            }
            _ => is_line && is_over,
        };
        let repeats_conclusion =
            self.has_concluded && !self.has_premises_after && token.marks_judgement();
        if let Some(semicolon) = self.last_semicolon.filter(|_| self.is_in_do()) {
            return (starts_member || repeats_conclusion).then_some((semicolon, Ending::Semicolon));
        }
        if is_over && runs_on(tokens, index) {
            self.next_member = self.next_member.or(Some(index));
        }
        match self.next_member {
            Some(member) if repeats_conclusion || is_line => Some((member, Ending::Missing)),
            _ => starts_member.then(|| self.cut_before(index)),
        }
    }
}
