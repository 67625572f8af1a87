//! The comments around a prose or raw cell: jupytext's `<!-- #region tags=["a"] -->` and
//! `<!-- #endregion -->`, or `<!-- markdown {"tags": ["a"]} -->` and `<!-- /markdown -->`.

use super::fields::{self, Fields};
use crate::{Cell, Kind};

/// The word that opens each kind of region, and the word that closes it.
const JUPYTEXT: [(&str, &str, Kind); 4] = [
    ("#region", "#endregion", Kind::Markdown),
    ("#markdown", "#endmarkdown", Kind::Markdown),
    ("#md", "#endmd", Kind::Markdown),
    ("#raw", "#endraw", Kind::Raw),
];
const OWN: [(&str, &str, Kind); 2] =
    [("markdown", "/markdown", Kind::Markdown), ("raw", "/raw", Kind::Raw)];

pub struct Region {
    pub kind: Kind,
    pub fields: Fields,
    pub closing: &'static str,
    pub is_unclear: bool,
    pub title: Vec<String>,
}

fn comment(line: &str) -> Option<&str> {
    Some(line.trim().strip_prefix("<!--")?.strip_suffix("-->")?.trim())
}

/// Whether the line closes any of jupytext's regions.
pub fn is_closing(line: &str) -> bool {
    JUPYTEXT.iter().any(|(_, closing, _)| comment(line) == Some(closing))
}

/// Whether the line is the closing comment, after any number of escaping backslashes.
fn resembles(line: &str, closing: &str) -> bool {
    let line = line.trim_start_matches('\\');
    line.starts_with('<') && comment(line) == Some(closing)
}

impl Region {
    pub fn of_jupytext(line: &str) -> Option<Region> {
        let (closing, kind, rest) = opened(line, &JUPYTEXT)?;
        let fields::Line { fields, is_unclear, words: title } = fields::read(rest);
        Some(Region { kind, fields, closing, is_unclear, title })
    }

    pub fn of_our_own(line: &str) -> Option<Region> {
        let (closing, kind, rest) = opened(line, &OWN)?;
        let fields =
            if rest.is_empty() { Fields::new() } else { serde_json::from_str(rest).ok()? };
        Some(Region { kind, fields, closing, is_unclear: false, title: Vec::new() })
    }

    /// The source up to the closing comment, and how much of `text` the two take.
    pub fn source(&self, text: &str) -> Option<(String, usize)> {
        let (mut lines, mut length) = (Vec::new(), 0);
        for line in text.split('\n') {
            length = text.len().min(length + line.len() + 1);
            match line.strip_prefix('\\') {
                _ if !resembles(line, self.closing) => lines.push(line),
                Some(escaped) => lines.push(escaped),
                None => return Some((lines.join("\n"), length)),
            }
        }
        None
    }
}

fn opened<'a>(
    line: &'a str,
    kinds: &[(&str, &'static str, Kind)],
) -> Option<(&'static str, Kind, &'a str)> {
    let words = comment(line)?;
    let (first, rest) = words.split_once(char::is_whitespace).unwrap_or((words, ""));
    let &(_, closing, kind) = kinds.iter().find(|(opening, ..)| *opening == first)?;
    Some((closing, kind, rest))
}

pub fn write(cell: &Cell) -> String {
    let name = if cell.kind == Kind::Raw { "raw" } else { "region" };
    let closing = format!("#end{name}");
    let mut text = format!("<!-- #{name}{} -->\n", fields::write(cell));
    for line in cell.source.split('\n') {
        text.extend([if resembles(line, &closing) { "\\" } else { "" }, line, "\n"]);
    }
    format!("{text}<!-- {closing} -->\n")
}
