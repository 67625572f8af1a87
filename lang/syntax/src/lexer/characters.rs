//! Characters as they arrive from books, slides and word processors.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Byte-order marks, zero-width spaces, soft hyphens, direction marks and the end-of-file mark.
pub fn is_invisible(c: char) -> bool {
    matches!(c, '\u{1a}' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}'..='\u{2064}' | '\u{feff}')
        || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fe0e}' | '\u{fe0f}')
}

pub fn is_newline(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

pub fn is_space(c: char) -> bool {
    c.is_whitespace() || is_invisible(c)
}

/// Space within a line.
pub fn is_blank(c: char) -> bool {
    is_space(c) && !is_newline(c)
}

/// How many hyphens a dash stands for: editors turn `--` into a long dash.
pub fn dash_width(c: char) -> usize {
    match c {
        '-' | '‐' | '‑' | '‒' | '–' | '−' | '﹣' | '－' => 1,
        '—' | '―' | '─' | '━' | '⎯' => 2,
        _ => 0,
    }
}

pub fn is_dash(c: char) -> bool {
    dash_width(c) > 0
}

pub fn is_lambda(c: char) -> bool {
    matches!(c, 'λ' | '𝜆' | '𝛌' | '𝝀')
}

pub fn is_single_quote(c: char) -> bool {
    matches!(c, '\'' | '’')
}

pub fn is_double_quote(c: char) -> bool {
    matches!(c, '"' | '“' | '”' | '„')
}

fn prime_count(c: char) -> usize {
    match c {
        '\'' | '’' | '′' | 'ʹ' | 'ʼ' => 1,
        '″' => 2,
        '‴' => 3,
        _ => 0,
    }
}

pub fn starts_word(c: char) -> bool {
    (c.is_alphabetic() || c == '_') && !is_lambda(c)
}

fn continues_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || (!c.is_ascii() && (is_combining_mark(c) || is_invisible(c)))
}

/// The length in bytes of the word that `text` starts with, or 0.
pub fn word_length(text: &str) -> usize {
    if !text.starts_with(starts_word) {
        return 0;
    }
    let ends_word = |&(index, c): &(usize, char)| {
        let after = &text[index + c.len_utf8()..];
        !continues_word(c) && (prime_count(c) == 0 || is_single_quote(c) && opens_terminal(after))
    };
    text.char_indices().find(ends_word).map_or(text.len(), |(index, _)| index)
}

/// Whether a quote that touches a word opens a terminal, as in `e1'+'e2`, and is not a prime.
fn opens_terminal(after: &str) -> bool {
    let is_symbol = |c: char| c.is_ascii_punctuation() && !"'\"`_{}".contains(c);
    let symbols = after.bytes().take(4).take_while(|&byte| is_symbol(char::from(byte))).count();
    symbols > 0 && after[symbols..].starts_with(is_single_quote)
}

/// Composes accents, opens up ligatures and drops what cannot be seen.
pub fn clean(text: &str) -> String {
    if text.is_ascii() {
        return text.to_owned();
    }
    let mut plain = String::new();
    for c in text.chars().filter(|&c| !is_invisible(c)) {
        match c {
            'ﬀ'..='ﬆ' => plain.extend(c.nfkc()),
            _ => plain.push(c),
        }
    }
    plain.nfc().collect()
}

/// A word in the one spelling that all its look-alikes share.
pub fn clean_word(word: &str) -> String {
    let mut plain = String::new();
    for c in clean(word).chars() {
        match prime_count(c) {
            0 => plain.push(c),
            count => plain.extend(std::iter::repeat_n('\'', count)),
        }
    }
    plain
}

/// Every word of `text`, spelt as a name is. Those in program text and comments count too.
pub fn possible_names(mut text: &str) -> impl Iterator<Item = String> {
    std::iter::from_fn(move || {
        let rest = &text[text.find(starts_word)?..];
        let word;
        (word, text) = rest.split_at(word_length(rest));
        Some(clean_word(word))
    })
}

/// A terminal or label: trimmed, with single spaces and plain minus signs.
pub fn clean_phrase(text: &str) -> String {
    let plain = clean(text).replace(|c| dash_width(c) == 1, "-");
    plain.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The start of `text`, up to the end of its line. Looking ahead no further keeps lexing linear.
pub fn rest_of_line(text: &str) -> &str {
    const HORIZON: usize = 400;
    let stop = text.char_indices().find(|&(index, c)| is_newline(c) || index > HORIZON);
    stop.map_or(text, |(index, _)| &text[..index])
}

/// The length in bytes of the longest prefix whose characters pass the test.
pub fn run_length(text: &str, test: impl Fn(char) -> bool) -> usize {
    text.len() - text.trim_start_matches(test).len()
}
