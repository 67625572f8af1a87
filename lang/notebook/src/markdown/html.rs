//! Finds a code cell that Markdown reads as part of the HTML before it.

use super::myst;
use crate::identity::NAME;

/// What follows the fence, if the line has one.
fn info(line: &str) -> Option<&str> {
    let text = line.trim_start_matches([' ', '\t', '>']);
    let is_fence = text.starts_with("```") || text.starts_with("~~~");
    is_fence.then(|| text.trim_start_matches(['`', '~', ' ']))
}

/// Where the first line of a block of HTML that would otherwise open a cell starts.
pub fn hidden_cell(html: &str) -> Option<usize> {
    let opens_cell = |info: &str| {
        info.split_whitespace().next() == Some(NAME) || myst::directive(info).is_some()
    };
    let lines = html.split_inclusive('\n');
    let before = lines.take_while(|line| !info(line).is_some_and(opens_cell)).map(str::len).sum();
    (before < html.len()).then_some(before)
}

pub fn is_comment(html: &str) -> bool {
    html.trim_start().starts_with("<!--")
}

/// Whether a comment ends with a `-->` of its own, and not another comment's or a step's in code.
pub fn is_closed(comment: &str) -> bool {
    let fences = comment.lines().filter_map(info).count();
    comment.contains("-->") && comment.matches("<!--").count() == 1 && fences % 2 == 0
}
