//! Rules' labels, which hold any text and so have to be told from lists.

use super::characters::{
    clean_phrase, is_blank, is_dash, is_newline, rest_of_line, run_length, starts_word,
};
use super::signs;
use crate::token::{Token, TokenKind};

/// The length of the label that `text` starts with, with any colon after it.
pub fn label(text: &str, previous: Option<&Token>, starts_line: bool) -> Option<usize> {
    let line = rest_of_line(text);
    let (open, close) = [("[[", "]]"), ("⟦", "⟧"), ("[", "]")]
        .into_iter()
        .find(|(open, close)| line.starts_with(open) && line.contains(close))?;
    let inside = &line[open.len()..][..line[open.len()..].find(close)?];
    let length = open.len() + inside.len() + close.len();
    let gap = run_length(&text[length..], is_blank);
    let after = &text[length + gap..];
    if inside.trim().is_empty() || inside.matches('[').count() != inside.matches(']').count() {
        return None;
    }
    let has_colon = after.starts_with(':') && !after[1..].starts_with([':', '=']);
    let follows_line = previous.is_some_and(|token| token.kind == TokenKind::Line) && !starts_line;
    let may_start_rule = previous.is_none_or(|token| {
        matches!(token.mark(), ";" | "=" | "...") || starts_line && token.ends_operand()
    });
    if has_colon && (may_start_rule || follows_line) {
        return Some(length + gap + 1);
    }
    let is_label = if follows_line {
        !continues_judgement(after)
    } else if is_rule_line(after) {
        starts_line || previous.is_some_and(|token| token.is(";"))
    } else {
        open != "[" && may_start_rule && inside.starts_with(' ') && starts_rule(after)
    };
    is_label.then_some(length)
}

fn is_rule_line(text: &str) -> bool {
    let first = text.chars().next().filter(|&c| is_dash(c));
    first.is_some_and(|first| signs::dashes(text, first, false).0 == TokenKind::Line)
}

/// In `--- [x] ==> 1`, the brackets are a list.
fn continues_judgement(after: &str) -> bool {
    after.starts_with(['|', '⊢', '=', '⇓', '⇒', '⟶', ',']) || after.starts_with("--")
}

/// Whether a judgement follows on the same line, as after `[[ LABEL ]]` without its colon.
fn starts_rule(after: &str) -> bool {
    let line = rest_of_line(after);
    after.starts_with(|c| starts_word(c) || "({⟨".contains(c))
        && !after.starts_with(is_newline)
        && ["==>", "-->", "⇓", "⇒", "⟶"].iter().any(|arrow| line.contains(arrow))
}

/// A label without its brackets, quotes or colon.
pub fn label_text(written: &str) -> String {
    let text = written.trim_end_matches(':').trim_end_matches(is_blank);
    let inside = [("[[", "]]"), ("⟦", "⟧"), ("[", "]"), ("\"", "\"")]
        .into_iter()
        .find_map(|(open, close)| text.strip_prefix(open)?.strip_suffix(close));
    clean_phrase(inside.unwrap_or(written)).replace(['’', '′'], "'")
}
