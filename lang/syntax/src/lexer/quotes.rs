//! Where strings, terminals and backtick text end, and where splices lie.

use std::ops::Range;

use super::characters::{
    is_double_quote, is_newline, is_single_quote, is_space, rest_of_line, word_length,
};

/// Backticks may hold splices that hold backticks, this many levels deep.
const SPLICE_DEPTH: usize = 16;

fn first_length(text: &str) -> usize {
    text.chars().next().map_or(0, char::len_utf8)
}

/// The text between a token's first and last characters.
pub fn unquoted(text: &str) -> &str {
    let mut inside = text.chars();
    inside.next();
    inside.next_back();
    inside.as_str()
}

/// The length of the string that `text` starts with, if it is closed on its line.
pub fn string_length(text: &str) -> Option<usize> {
    let is_straight = text.starts_with('"');
    let mut curly = None;
    let mut chars = text.char_indices().skip(1);
    while let Some((index, c)) = chars.next().filter(|&(_, c)| !is_newline(c)) {
        let end = index + c.len_utf8();
        match c {
            '\\' => drop(chars.next().filter(|&(_, c)| !is_newline(c))?),
            '"' => return Some(end),
            // Between straight quotes, curly ones are text.
            _ if is_double_quote(c) && is_straight => curly = curly.or(Some(end)),
            _ if is_double_quote(c) => return Some(end),
            _ => {}
        }
    }
    curly
}

/// The length of the terminal that `text` starts with, if it is closed on its line.
pub fn terminal_length(text: &str) -> Option<usize> {
    let open = first_length(text);
    let inside = &text[open..];
    let stop = inside.find(|c| is_single_quote(c) || is_newline(c))?;
    let quotes = inside[stop..].chars().take(2).take_while(|&c| is_single_quote(c));
    // `'''` is the terminal that is a quote.
    let closing: usize = quotes.take(if stop == 0 { 2 } else { 1 }).map(char::len_utf8).sum();
    (closing > 0).then_some(open + stop + closing)
}

/// Whether a leading `‘` is a typeset backtick, as in `‘x‘`, and not a typeset quote, as in `‘+’`.
pub fn is_typeset_backtick(text: &str) -> bool {
    let line = rest_of_line(&text['‘'.len_utf8()..]);
    let Some(quote) = line.find(is_single_quote) else { return true };
    line.find('‘').is_some_and(|tick| {
        let after = &line[tick + '‘'.len_utf8()..];
        tick < quote || !line[..tick].ends_with(is_space) && !after.contains(is_single_quote)
    })
}

pub struct Backticks {
    pub length: usize,
    /// From each `$` to the end of its name or parentheses.
    pub splices: Vec<Range<usize>>,
}

pub enum Unclosed {
    /// No backtick follows, so more text may yet close it.
    AtEnd,
    /// The next backtick opens other text.
    BeforeNext,
    /// The splice that starts at this offset.
    Splice(usize),
}

/// Reads the backtick text that `text` starts with.
pub fn backticks(text: &str) -> Result<Backticks, Unclosed> {
    nested_backticks(text, 0)
}

fn nested_backticks(text: &str, depth: usize) -> Result<Backticks, Unclosed> {
    let is_typeset = text.starts_with('‘');
    let closes = |c: char| c == '`' || is_typeset && c == '‘';
    let mut splices = Vec::new();
    let mut at = first_length(text);
    let open = at;
    while let Some(c) = text[at..].chars().next() {
        let rest = &text[at..];
        let mut length = c.len_utf8();
        if closes(c) {
            if opens_other_text(&text[open..at], &rest[length..]) {
                return Err(Unclosed::BeforeNext);
            }
            return Ok(Backticks { length: at + length, splices });
        } else if rest.starts_with("$(") {
            length += parenthesised_length(&rest[1..], depth).ok_or(Unclosed::Splice(at))?;
            splices.push(at..at + length);
        } else if c == '$' && word_length(&rest[1..]) > 0 {
            length += word_length(&rest[1..]);
            splices.push(at..at + length);
        } else if is_double_quote(c) {
            let line = rest_of_line(rest);
            let line = line.find(closes).map_or(line, |tick| &line[..tick]);
            length = string_length(line).unwrap_or(length);
        }
        at += length;
    }
    Err(Unclosed::AtEnd)
}

/// A backtick with a gap before it and a word right after it is not a closing one.
fn opens_other_text(before: &str, after: &str) -> bool {
    before.ends_with(|c| is_space(c) || "([{".contains(c))
        && after.starts_with(|c: char| c.is_alphanumeric() || "(\\$".contains(c))
}

fn parenthesised_length(text: &str, depth: usize) -> Option<usize> {
    let mut open = 0_usize;
    let mut at = 0;
    let mut previous = ' ';
    loop {
        let rest = &text[at..];
        let c = rest.chars().next().filter(|_| depth < SPLICE_DEPTH)?;
        let is_prime = previous.is_alphanumeric() || is_single_quote(previous);
        at += match c {
            '`' => nested_backticks(rest, depth + 1).ok()?.length,
            _ if is_double_quote(c) => string_length(rest)?,
            _ if is_single_quote(c) && !is_prime => terminal_length(rest)?,
            _ => c.len_utf8(),
        };
        match c {
            '(' => open += 1,
            ')' if open == 1 => return Some(at),
            ')' => open -= 1,
            _ => {}
        }
        previous = c;
    }
}
