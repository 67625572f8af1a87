//! Characters and comments from other languages.

use std::ops::Range;

use crate::lexer::characters::{is_dash, is_invisible};
use crate::problem::{LookAlike, Problem, SyntaxError};
use crate::token::{Token, TokenKind, Tokens};

pub fn comment(token: &Token, next: &Token) -> Option<SyntaxError> {
    let opener = match (token.kind, next.mark()) {
        (TokenKind::Other('#'), _) => "#",
        (TokenKind::Sign("-"), "-") if next.is_joined => "--",
        (TokenKind::Sign("("), "*") if next.is_joined => "(*",
        _ => return None,
    };
    Some(Problem::ForeignComment { opener }.at(token.span))
}

/// The error for a character that only an object language may use.
pub fn character(tokens: &Tokens, token: &Token) -> Option<SyntaxError> {
    let TokenKind::Other(c) = token.kind else { return None };
    let before = tokens.text[..token.span.range().start].chars().rev().take(2);
    let is_garbled =
        !c.is_ascii() && before.take_while(|c| !c.is_ascii()).any(|c| "ÃÂâÎÏ".contains(c));
    Some(Problem::ForeignCharacter { found: c, is_garbled }.at(token.span))
}

/// The typeset dash or invisible character that may be at fault.
pub fn look_alike(tokens: &Tokens, token: &Token) -> Option<LookAlike> {
    let Range { start, end } = token.span.range();
    let neighbours = [tokens.text[..start].chars().next_back(), tokens.text[end..].chars().next()];
    let hidden = neighbours.into_iter().flatten().find(|&c| is_invisible(c));
    let dash = tokens.text_of(token.span).chars().find(|&c| is_dash(c) && c != '-');
    match (hidden, dash, token.kind) {
        (Some(hidden), ..) if !token.mark().is_empty() => Some(LookAlike::Invisible(hidden)),
        (_, Some(dash), TokenKind::Sign(read_as)) => Some(LookAlike::Dash { dash, read_as }),
        _ => None,
    }
}
