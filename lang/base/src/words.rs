//! Small pieces of English that messages share.

use std::fmt::Display;

/// "a, b or c", where `conjunction` is "or".
pub fn listed(items: impl IntoIterator<Item: Display>, conjunction: &str) -> String {
    match &Vec::from_iter(items)[..] {
        [most @ .., last] if !most.is_empty() => {
            format!("{} {conjunction} {last}", joined(most, ", "))
        }
        few => joined(few, ""),
    }
}

/// As [`listed`], with each item in backticks.
pub fn quoted_list(items: impl IntoIterator<Item: Display>, conjunction: &str) -> String {
    listed(items.into_iter().map(|item| format!("`{item}`")), conjunction)
}

pub fn joined(items: impl IntoIterator<Item: Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

/// "1 step", "1,024 steps".
pub fn count(number: u64, noun: &str) -> String {
    let digits = number.to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    format!("{} {noun}{}", groups.join(","), if number == 1 { "" } else { "s" })
}

/// Enough of a text to find it by.
pub fn excerpt(mut text: impl Iterator<Item = char>) -> String {
    const LENGTH: usize = 60;
    let start: String = text.by_ref().take(LENGTH).collect();
    if text.next().is_some() { start + "…" } else { start }
}
