//! Operators, arrows and the rule line.

use super::characters::{
    dash_width, is_blank, is_dash, is_lambda, is_newline, rest_of_line, run_length, word_length,
};
use crate::token::TokenKind;

/// Longer signs come before their prefixes.
const SIGNS: &[&str] = &[
    "(<)", "(>)", "(", ")", "[", "]", "{", "}", ",", ";", "...", ".", "==>", "==", "=>", "=", "!=",
    "!", "<=", "<:", "<-", "<", ">=", ">>", ">", "::", ":=", ":", "++", "+", "*", "/", "%", "&&",
    "&", "||", "|-", "|", "\\\\", "\\", "?", "⟨", "⟩", "∈", "∉", "∪", "∩", "⊆", "∅",
];

/// Other spellings, and the sign that they stand for. They are tried first.
const ALTERNATIVES: &[(&[&str], &str)] = &[
    (&["::="], "="),
    (&["|->", "→", "↦", "⟼"], "->"),
    (&["⊢"], "|-"),
    (&["⇓", "⇒", "⟹"], "==>"),
    (&["⟶"], "-->"),
    (&["←"], "<-"),
    (&["×", "∗"], "*"),
    (&["≠", "=\u{338}"], "!="),
    (&["≤", "⩽"], "<="),
    (&["≥", "⩾"], ">="),
    (&["∧"], "&"),
    (&["∨", "∣"], "|"),
    (&["¬"], "!"),
    (&["≔"], ":="),
    (&["…", "⋯"], "..."),
    (&["\u{2329}", "\u{3008}"], "⟨"),
    (&["\u{232a}", "\u{3009}"], "⟩"),
    (&["∈\u{338}"], "∉"),
];

/// The sign that `text` starts with, and its length.
pub fn sign(text: &str, first: char) -> (TokenKind, usize) {
    if is_lambda(first) {
        return (TokenKind::Sign("\\"), first.len_utf8());
    }
    if first == '∀' {
        return (TokenKind::Keyword("forall"), first.len_utf8());
    }
    if let Some(found) = named_arrow(text).or_else(|| typeset_bar(text)) {
        return found;
    }
    let is_here =
        |sign: &&&str| sign.as_bytes()[0] == text.as_bytes()[0] && text.starts_with(*sign);
    let other =
        ALTERNATIVES.iter().find_map(|(others, sign)| Some((others.iter().find(is_here)?, sign)));
    match other.or_else(|| SIGNS.iter().find(is_here).map(|sign| (sign, sign))) {
        Some((written, sign)) => (TokenKind::Sign(sign), written.len()),
        None => (TokenKind::Other(first), first.len_utf8()),
    }
}

/// `|-` and `<-` whose hyphen has become a dash.
fn typeset_bar(text: &str) -> Option<(TokenKind, usize)> {
    let sign = ["|-", "<-"].into_iter().find(|sign| text.starts_with(&sign[..1]))?;
    let dash = text[1..].chars().next().filter(|&c| c != '-' && is_dash(c))?;
    Some((TokenKind::Sign(sign), 1 + dash.len_utf8()))
}

/// `=name=>`, or the `=name=` of `=name=action=>`.
fn named_arrow(text: &str) -> Option<(TokenKind, usize)> {
    let name = word_length(text.strip_prefix('=')?);
    let after = text[1 + name..].strip_prefix('=').filter(|_| name > 0)?;
    if after.starts_with('>') {
        return Some((TokenKind::NamedArrow, name + 3));
    }
    let head = rest_of_line(after).find("=>")?;
    let is_action = head > 0 && !after.starts_with('=') && !after[..head].ends_with('=');
    is_action.then_some((TokenKind::NamedArrowStart, name + 2))
}

/// What a run of dashes is: a minus, part of an arrow or of `-|D|`, or a rule line.
pub fn dashes(text: &str, first: char, starts_line: bool) -> (TokenKind, usize) {
    let length = run_length(text, is_dash);
    let width: usize = text[..length].chars().map(dash_width).sum();
    let after = &text[length..];
    if after.starts_with('>') {
        return (TokenKind::Sign(if width == 1 { "->" } else { "-->" }), length + 1);
    }
    if width >= 3 || starts_line && first != '-' && stands_alone(after) {
        return (TokenKind::Line, length);
    }
    if width == 2 && action_follows(after) {
        return (TokenKind::Sign("--"), length);
    }
    if length == first.len_utf8() && after.starts_with('|') && !after.starts_with("|}") {
        return (TokenKind::Sign("-|"), length + 1);
    }
    (TokenKind::Sign("-"), first.len_utf8())
}

/// Whether nothing but a label follows on the line. Typesetting shrinks `---` to one dash.
fn stands_alone(after: &str) -> bool {
    after.trim_start_matches(is_blank).starts_with(|c| c == '[' || is_newline(c))
}

/// Whether `--` opens a labelled arrow, and is not two minus signs.
fn action_follows(after: &str) -> bool {
    let line = rest_of_line(after);
    let is_long = |head: usize| {
        line[..head].chars().rev().map(dash_width).take_while(|&width| width > 0).sum::<usize>() > 1
    };
    line.contains('⟶') || line.match_indices('>').any(|(head, _)| is_long(head))
}
