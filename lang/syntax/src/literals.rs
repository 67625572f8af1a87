//! The values of numbers, strings and terminals.

use std::rc::Rc;

use derivant_base::{Name, Span, limits};
use num_bigint::BigInt;
use unicode_normalization::UnicodeNormalization;

use crate::lexer::characters::{clean_phrase, is_double_quote};
use crate::lexer::quotes::unquoted;
use crate::problem::{Problem, SyntaxError};

pub fn integer(written: &str, span: Span) -> Result<BigInt, SyntaxError> {
    // A digit is more than three bits, so a longer number is refused unread.
    let could_fit = written.len() as u64 <= limits::INTEGER_BITS / 3;
    let value = could_fit.then(|| decimal(written.replace('_', "").as_bytes()));
    let error = Problem::IntegerTooLarge.at(Span { end: span.start + 1, ..span });
    value.filter(|value| value.bits() <= limits::INTEGER_BITS).ok_or(error)
}

/// Halving keeps long numbers quick: reading digit by digit takes quadratic time.
fn decimal(digits: &[u8]) -> BigInt {
    if digits.len() <= 2_000 {
        return BigInt::parse_bytes(digits, 10).unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    decimal(high) * BigInt::from(10).pow(u32::try_from(low.len()).unwrap_or(0)) + decimal(low)
}

/// A count or a limit, where the largest number serves for all larger ones.
pub fn count(written: &str) -> u64 {
    written.replace('_', "").parse().unwrap_or(u64::MAX)
}

pub fn terminal(written: &str) -> Name {
    Name::new(&clean_phrase(unquoted(written)))
}

/// A backslash that starts no escape stands for itself.
pub fn string(written: &str, span: Span) -> Result<Rc<str>, SyntaxError> {
    let composed: String = unquoted(written).nfc().collect();
    let mut text = String::new();
    let mut rest = composed.as_str();
    while let Some((before, after)) = rest.split_once('\\') {
        let (c, length) = match after.chars().next() {
            Some('n') => ('\n', 1),
            Some('t') => ('\t', 1),
            Some('r') => ('\r', 1),
            Some(c) if c == '\\' || c == '\'' || is_double_quote(c) => (c, c.len_utf8()),
            _ if after.starts_with("u{") => {
                code_point(after).ok_or(Problem::BadCodePoint.at(span))?
            }
            _ => ('\\', 0),
        };
        text.push_str(before);
        text.push(c);
        rest = &after[length..];
    }
    Ok((text + rest).into())
}

/// The character of `u{…}`, and the length of that.
fn code_point(escape: &str) -> Option<(char, usize)> {
    let close = escape.find('}')?;
    let code = u32::from_str_radix(&escape[2..close], 16).ok()?;
    Some((char::from_u32(code)?, close + 1))
}

/// The string after `@tex` or `@arrow`, in which `\to` is no tab.
pub fn display_text(written: &str) -> Rc<str> {
    let parts: Vec<_> =
        unquoted(written).split("\\\\").map(|part| part.replace("\\\"", "\"")).collect();
    parts.join("\\").nfc().collect::<String>().into()
}
