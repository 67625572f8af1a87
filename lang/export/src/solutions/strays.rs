//! The last guard: text that is about to be published may not look like the tag of a solution.
//!
//! Markdown has more ways to write a tag than we read, and more places for one to go unseen.

use derivant_notebook::{Cell, Kind, SOLUTION};

use super::markers::outside_code;
use super::{LeakInCell, Lines};
use crate::LeakCause;

pub fn refuse(cell: &Cell, lines: &Lines) -> Result<(), LeakInCell> {
    if let Some(tag) = cell.tags.iter().find(|tag| is_solution(tag)) {
        return Err((0, LeakCause::MisspeltTag { tag: tag.clone() }));
    }
    // Whether the last line began or continued a list of tags.
    let mut is_in_tags = false;
    for (place, line) in lines {
        let text = line.trim_start_matches(|c: char| c.is_whitespace() || c == '>');
        if text.is_empty() || cell.kind == Kind::Code && is_statement(text) {
            is_in_tags = false;
            continue;
        }
        let bare = text.trim_start_matches(|c: char| "-+*.) ".contains(c) || c.is_ascii_digit());
        let info = ["```", "~~~", ":::"].into_iter().find_map(|fence| bare.strip_prefix(fence));
        let info = info.map(|info| info.trim_start_matches('`')).filter(|it| !it.contains('`'));
        // Inline code only speaks of a tag.
        let said = info.map_or_else(|| outside_code(text, |_| true), String::from);
        let is_item =
            is_in_tags && said.trim_start_matches([':', ' ']).starts_with(['-', '"', '\'']);
        let tags = if is_item { Some(&*said) } else { values_of("tags", &said).next() };
        is_in_tags = tags.is_some();
        let is_true = |value: &str| value.starts_with("true") || value.starts_with("True");
        if info.or(tags).is_some_and(has_tag) || values_of(SOLUTION, &said).any(is_true) {
            return Err((*place, LeakCause::StrayTag));
        }
    }
    Ok(())
}

/// Code may have a variable named `tags`. Options that went unread start with no other word.
fn is_statement(line: &str) -> bool {
    line.starts_with(char::is_alphanumeric) && !line.starts_with("tags:")
}

fn is_solution(word: &str) -> bool {
    word.trim_end_matches(['s', 'S']).eq_ignore_ascii_case(SOLUTION)
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || "-_".contains(c)
}

/// Whether the word is there other than as a key, as it is in `"solution": false`.
fn has_tag(text: &str) -> bool {
    let words = text.split(|c| !is_in_word(c)).filter(|word| is_solution(word));
    words.count() > values_of(SOLUTION, text).count()
}

/// The rest of the text after each `key:` or `key=`, whose key may be quoted.
fn values_of<'a>(key: &'a str, text: &'a str) -> impl Iterator<Item = &'a str> {
    text.match_indices(key).filter_map(|(start, key)| {
        let after = text[start + key.len()..].trim_start_matches(['"', '\'', ' ']);
        let value = after.strip_prefix([':', '='])?.trim_start();
        (!text[..start].ends_with(is_in_word)).then_some(value)
    })
}
