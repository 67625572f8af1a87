//! Recovers the names that a broken definition was to define, so that their uses cause no errors.

use std::ops::Range;

use crate::ast::{Broken, DefinitionKind, Ident};
use crate::token::{TokenKind, Tokens};
use crate::words::definition_kind;

pub fn broken(tokens: &Tokens, range: Range<usize>) -> Broken {
    let word = tokens[range.start].mark();
    let Some(kind) = definition_kind(word) else { return Broken::default() };
    let first = range.start + if word == "partial" { 2 } else { 1 };
    let ident = |index: usize| match tokens[index].kind {
        TokenKind::Word(name) if index < range.end => {
            Some(Ident { name, span: tokens[index].span })
        }
        _ => None,
    };
    let head_end =
        (first..range.end).find(|&index| matches!(tokens[index].mark(), ":" | "=" | ":="));
    let names = match head_end {
        Some(end) if word == "metavar" || word == "let" && !tokens[first].is_name() => first..end,
        _ => first..first + 1,
    };
    let is_tag = |&index: &usize| {
        kind == DefinitionKind::Domain
            && matches!(tokens.before(index).mark(), "{" | "block{" | "+" | "|" | ",")
    };
    Broken {
        kind: Some(kind),
        names: names.filter_map(ident).collect(),
        tags: (head_end.unwrap_or(range.end)..range.end).filter(is_tag).filter_map(ident).collect(),
        is_extension: tokens.has(range, |token| token.is("...")),
    }
}
