//! How terminals are classed and spaced: single spaces, except where every book leaves them out.

use derivant_core::{Item, Production};

use super::Class;
use crate::grammar::{is_glyph, is_word_part};

const OPENERS: [char; 7] = ['(', '[', '⟨', '⟦', '⌊', '⌈', '⌜'];
const CLOSERS: [char; 7] = [')', ']', '⟩', '⟧', '⌋', '⌉', '⌝'];

/// A terminal's text, or `None` for a hole.
pub(super) type ShownItem = Option<&'static str>;

/// The items that show.
pub(super) fn slots(production: &Production) -> Vec<ShownItem> {
    let slots = production.items.iter().map(|item| match item {
        Item::Terminal(text) => Some(text.as_str().trim()),
        Item::Hole => None,
    });
    slots.filter(|slot| *slot != Some("")).collect()
}

pub(super) fn is_word(text: &str) -> bool {
    text.contains(is_word_part) && !is_glyph(text)
}

pub(super) fn class(text: &str) -> Class {
    let is_bracket = |c| OPENERS.contains(&c) || CLOSERS.contains(&c) || "{}".contains(c);
    match text {
        "," | ";" | "." => Class::Punctuation,
        _ if text.chars().all(|c| c.is_ascii_digit()) => Class::Number,
        _ if is_word(text) => Class::Keyword,
        _ if text.chars().all(is_bracket) => Class::Bracket,
        _ => Class::Operator,
    }
}

/// Whether a production needs no parentheses to be seen as one thing.
pub(super) fn is_enclosed(slots: &[ShownItem]) -> bool {
    let opens = |text: &str| text.ends_with(OPENERS) || ["{", "<"].contains(&text);
    let closes = |text: &str| text.ends_with(CLOSERS) || ["}", ">"].contains(&text);
    match slots {
        [Some(only)] => !only.contains(' '),
        [Some(first), second, ..] => {
            let is_applied = second.is_some_and(|text| text.ends_with(OPENERS));
            (opens(first) || is_applied) && slots[slots.len() - 1].is_some_and(closes)
        }
        _ => slots.is_empty(),
    }
}

/// Whether the item at `place` touches the one before it.
pub(super) fn touches(production: &Production, slots: &[ShownItem], place: usize) -> bool {
    // `<a, b>` and `{a, b}`, but `{ S }`.
    let is_tuple = match slots {
        [Some("<"), _, .., Some(">")] => true,
        [Some("{"), inner @ .., Some("}")] => inner.contains(&Some(",")),
        _ => false,
    };
    match (slots[place - 1], slots[place]) {
        (Some(left), _) if left.ends_with(OPENERS) => true,
        (_, Some(right)) if right.starts_with(CLOSERS) || [",", ";", "."].contains(&right) => true,
        _ if is_tuple && (place == 1 || place == slots.len() - 1) => true,
        // `a.b.nil` and `e.x`, but `λx. e`.
        (Some("."), _) => slots[0].is_none() && production.binders.is_empty(),
        (None, Some(right)) if right.starts_with(OPENERS) => true,
        // `fst(e)`, but `while (e) s`.
        (Some(left), Some(right)) if right.starts_with(OPENERS) => {
            place == 1 && (!is_word(left) || is_call(&slots[place..]))
        }
        (Some(left), None) if place == 1 && !is_word(left) => is_prefix(left, slots),
        (None, Some(right)) => place == 1 && class(right) == Class::Operator && is_end(&slots[2..]),
        _ => false,
    }
}

fn is_end(rest: &[ShownItem]) -> bool {
    matches!(rest, [] | [Some(";")])
}

/// Whether the bracket that these items start with closes at their end.
fn is_call(slots: &[ShownItem]) -> bool {
    let close = slots.iter().position(|slot| slot.is_some_and(|text| text.starts_with(CLOSERS)));
    close.is_some_and(|close| is_end(&slots[close + 1..]))
}

/// `-e`, `#3` and `λx. e`, but `+ e1 e2` and `| p -> e`.
fn is_prefix(sign: &str, slots: &[ShownItem]) -> bool {
    let binds = is_glyph(sign) || ["\\", "∀", "∃", "/\\"].contains(&sign);
    class(sign) == Class::Operator && (slots.len() == 2 || binds)
}
