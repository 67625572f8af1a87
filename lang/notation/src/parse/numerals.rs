//! Numerals that are not what they seem: the `-2` of `-2^2`, and the `0` of `0x1F`.

use derivant_base::{Halt, watch};
use num_bigint::BigInt;

use super::phrase::{PhraseId, PhraseKind};
use super::recognise::{Attempt, Outcome, Token};
use super::scanner::Scanner;
use super::{Problem, Text, TextError};
use crate::grammar::{Lexeme, Sort, is_signed};

/// How many warnings about touching numerals one text gets.
const MOST_WARNINGS: usize = 10;

/// The places, in order, of the signs that were read as part of a number, though the operator
/// after that number binds tighter than the grammar's own minus.
pub(super) fn false_signs(scanner: Scanner, attempt: &Attempt) -> Result<Vec<usize>, Halt> {
    let (Attempt { outcome, tokens, phrases }, grammar) = (attempt, scanner.grammar);
    let has_sign = |token: &Token| {
        token.lexeme == Lexeme::Literal(Sort::Int) && is_signed(&scanner.text[token.range.clone()])
    };
    let (Outcome::Read(root), true) = (outcome, tokens.iter().any(has_sign)) else {
        return Ok(Vec::new());
    };
    let is_number_at = |mut id: PhraseId, start: u32| loop {
        match phrases.get(id).kind {
            PhraseKind::Production(it) if grammar.productions[it].passes_sign() => {
                id = phrases.children(id)[0];
            }
            kind => {
                break kind == PhraseKind::Literal(Sort::Int)
                    && phrases.get(id).tokens.start == start;
            }
        }
    };
    let (mut places, mut pending) = (Vec::new(), vec![*root]);
    while let Some(id) = pending.pop() {
        watch::poll()?;
        let (phrase, children) = (phrases.get(id), phrases.children(id));
        let (PhraseKind::Production(production), false) = (phrase.kind, phrase.tokens.is_empty())
        else {
            continue;
        };
        let first = &tokens[phrase.tokens.start as usize];
        if has_sign(first)
            && grammar.binds_tighter_than_minus(&grammar.productions[production])
            && is_number_at(children[0], phrase.tokens.start)
        {
            places.push(first.range.start);
        }
        pending.extend(children);
    }
    places.sort_unstable();
    Ok(places)
}

impl Text<'_> {
    pub(super) fn touching_numerals(&self) -> Vec<TextError> {
        let text = |token: &Token| &self.source.text[token.range.clone()];
        let is_numeral = |token: &Token| {
            token.lexeme == Lexeme::Literal(Sort::Int)
                || text(token).bytes().all(|byte| byte.is_ascii_digit())
        };
        let is_name =
            |token: &Token| matches!(token.lexeme, Lexeme::Literal(Sort::Symbol | Sort::Bool));
        let pairs = self.tokens.iter().zip(self.tokens.iter().skip(1));
        let touching = pairs.filter(|(numeral, name)| {
            numeral.range.end == name.range.start && is_name(name) && is_numeral(numeral)
        });
        let warn = |(numeral, name): (&Token, &Token)| {
            let span = self.span(&(numeral.range.start..name.range.end));
            Problem::TouchingNumeral { numeral: text(numeral).into(), name: text(name).into() }
                .at(span)
        };
        touching.take(MOST_WARNINGS).map(warn).collect()
    }
}

/// The number that other languages spell in this way.
pub(super) fn meant(numeral: &str, name: &str) -> Option<BigInt> {
    const LARGEST_EXPONENT: u32 = 40;
    let (digits, rest) =
        (numeral.trim_start_matches(|c: char| !c.is_ascii_digit()), name.get(1..)?);
    let read = |digits: &str, radix| BigInt::parse_bytes(digits.as_bytes(), radix);
    let magnitude = match (digits, name.chars().next()?.to_ascii_lowercase()) {
        ("0", 'x') => read(rest, 16)?,
        ("0", 'o') => read(rest, 8)?,
        ("0", 'b') => read(rest, 2)?,
        (_, '_') => read(&format!("{digits}{name}"), 10)?,
        (_, 'e') => {
            let exponent = rest.parse().ok().filter(|it| *it <= LARGEST_EXPONENT)?;
            read(digits, 10)? * BigInt::from(10).pow(exponent)
        }
        _ => return None,
    };
    Some(if is_signed(numeral) { -magnitude } else { magnitude })
}
