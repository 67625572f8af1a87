//! Pairs up brackets. One that is left over is an error only if the parser gets to see it.

use std::ops::Range;

use derivant_base::limits;

use crate::problem::{Opening, Problem, Problems, SyntaxError};
use crate::token::{Token, TokenKind, Tokens};
use crate::words;

pub fn closer_of(opener: &str) -> &'static str {
    match opener {
        "(" => ")",
        "[" => "]",
        "{" => "}",
        "{|" => "|}",
        _ => "⟩",
    }
}

/// Braces pair first, since an object language's brackets need not balance within them.
pub fn pair_brackets(tokens: &mut Tokens, problems: &mut Problems) {
    pair(tokens, problems, |mark| matches!(mark, "{" | "}" | "{|" | "|}"));
    pair(tokens, problems, |mark| matches!(mark, "(" | ")" | "[" | "]" | "⟨" | "⟩"));
}

fn pair(tokens: &mut Tokens, problems: &mut Problems, is_paired_now: impl Fn(&str) -> bool) {
    let mut open: Vec<usize> = Vec::new();
    let mut has_overflowed = false;
    for index in 0..tokens.len() {
        let token = tokens[index];
        if problems.should_stop() {
            return;
        }
        if !open.is_empty() && is_never_in_brackets(tokens, index) {
            open.retain(|&opener| tokens[opener].partner() > Some(index));
        }
        has_overflowed &= !open.is_empty();
        if token.opens() && (is_paired_now(token.mark()) || token.partner.is_some()) {
            open.push(index);
            if open.len() > limits::NESTING && !has_overflowed {
                has_overflowed = true;
                if !tokens.list[open[0]..index].iter().any(|token| token.kind == TokenKind::Invalid)
                {
                    problems.report(Problem::TooDeep.at(token.span));
                }
                tokens.list[index].kind = TokenKind::Invalid;
            }
        } else if let Some(opener) = token.partner().filter(|_| token.closes()) {
            open.truncate(open.partition_point(|&other| other < opener));
        } else if token.closes() && is_paired_now(token.mark()) {
            close(tokens, &mut open, index);
        }
    }
}

fn close(tokens: &mut Tokens, open: &mut Vec<usize>, closer: usize) {
    /// A closing bracket overlooks at most this many that were left open.
    const REACH: usize = 8;
    let mark = tokens[closer].mark();
    let fits =
        |opener: &Token| opener.kind == TokenKind::Invalid || closer_of(opener.mark()) == mark;
    let unpaired = open.iter().rev().take(REACH).take_while(|&&at| tokens[at].partner.is_none());
    if let Some(skipped) = unpaired.map(|&at| &tokens[at]).position(fits) {
        let opener = open[open.len() - 1 - skipped];
        open.truncate(open.len() - 1 - skipped);
        tokens.list[opener].partner = u32::try_from(closer).ok();
        tokens.list[closer].partner = u32::try_from(opener).ok();
    }
}

/// Keeps a bracket that was left open from pairing with a stray one in a later rule or statement.
fn is_never_in_brackets(tokens: &Tokens, index: usize) -> bool {
    let token = &tokens[index];
    let follows_statement = matches!(tokens.before(index).mark(), ";" | "end");
    token.starts_line
        && (matches!(token.kind, TokenKind::Line | TokenKind::Label)
            || follows_statement && words::surely_starts_definition(tokens, index)
            || follows_statement && token.indent == 0 && token.word() == "evaluate")
}

/// The error for a bracket that has no partner, within the phrase that holds it.
pub fn unpaired(tokens: &Tokens, index: usize, phrase: &Range<usize>) -> SyntaxError {
    let token = &tokens[index];
    if token.closes() {
        return Problem::UnopenedBracket.at(token.span);
    }
    let due_before = tokens.find(index + 1..phrase.end, Token::closes).map(|at| tokens[at].span);
    Problem::Unclosed(Opening::Bracket { closer: closer_of(token.mark()), due_before })
        .at(token.span)
}
