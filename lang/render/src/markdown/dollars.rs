//! Finds formulas before Markdown is read, as Jupyter does, so that a `|`, a `_` or a line that
//! starts with `-` inside one means nothing to Markdown.

use std::ops::Range;

use pulldown_cmark::{Event, Parser, Tag};

// Unicode keeps these characters for a program's own use.
const OPEN: char = '\u{FDD0}';
const CLOSE: char = '\u{FDD1}';

pub struct Found {
    /// With its delimiters.
    pub written: String,
    pub source: String,
    pub is_display: bool,
}

pub enum Piece<'a> {
    Text(&'a str),
    Formula(&'a Found),
}

/// Markdown with a numbered placeholder for each formula.
pub struct Masked {
    pub text: String,
    formulas: Vec<Found>,
    /// The bytes that one formula may take.
    longest: usize,
}

impl Masked {
    pub fn new(markdown: &str, longest: usize) -> Masked {
        let markdown = markdown.replace([OPEN, CLOSE], "\u{FFFD}");
        let mut masked = Masked { text: String::new(), formulas: Vec::new(), longest };
        let mut done = 0;
        for code in code_ranges(&markdown) {
            masked.mask(&markdown[done..code.start]);
            masked.text += &markdown[code.clone()];
            done = code.end;
        }
        masked.mask(&markdown[done..]);
        masked
    }

    fn mask(&mut self, mut rest: &str) {
        while let Some(start) = rest.find(['$', '\\']) {
            self.text += &rest[..start];
            rest = &rest[start..];
            let length = match formula_at(&rest[..rest.floor_char_boundary(self.longest)]) {
                Some(mut found) => {
                    let line = || self.text.rsplit('\n').next().unwrap_or_default();
                    if found.source.contains('\n') && line().trim_start().starts_with('>') {
                        found.source = unquoted(&found.source);
                    }
                    self.text += &format!("{OPEN}{}{CLOSE}", self.formulas.len());
                    let length = found.written.len();
                    self.formulas.push(found);
                    length
                }
                None => {
                    let is_pair = ["\\$", "\\\\", "$$"].iter().any(|pair| rest.starts_with(pair));
                    let length = if is_pair { 2 } else { 1 };
                    self.text += &rest[..length];
                    length
                }
            };
            rest = &rest[length..];
        }
        self.text += rest;
    }

    pub fn pieces<'a>(&'a self, text: &'a str) -> impl Iterator<Item = Piece<'a>> {
        text.split_inclusive(CLOSE).flat_map(|part| {
            let placeholder = part.rsplit_once(OPEN).and_then(|(before, number)| {
                Some((
                    before,
                    self.formulas.get(number.strip_suffix(CLOSE)?.parse::<usize>().ok()?)?,
                ))
            });
            let (words, formula) =
                placeholder.map_or((part, None), |(words, found)| (words, Some(found)));
            (!words.is_empty())
                .then_some(Piece::Text(words))
                .into_iter()
                .chain(formula.map(Piece::Formula))
        })
    }

    /// Text in which no formula can stand, such as an address, as it was written.
    pub fn restored(&self, text: &str) -> String {
        let written = |piece| match piece {
            Piece::Text(words) => words,
            Piece::Formula(found) => &found.written,
        };
        self.pieces(text).map(written).collect()
    }
}

fn code_ranges(markdown: &str) -> impl Iterator<Item = Range<usize>> {
    let events = Parser::new(markdown).into_offset_iter();
    events.filter_map(|(event, range)| {
        matches!(event, Event::Code(_) | Event::Start(Tag::CodeBlock(_))).then_some(range)
    })
}

fn unquoted(source: &str) -> String {
    source.lines().map(|line| line.trim_start_matches(['>', ' '])).collect::<Vec<_>>().join("\n")
}

fn formula_at(text: &str) -> Option<Found> {
    if let Some(rest) = text.strip_prefix("\\begin{") {
        let end = format!("\\end{{{}}}", rest.split_once('}')?.0);
        let written = &text[..text.find(&end)? + end.len()];
        return Some(Found { written: written.into(), source: written.into(), is_display: true });
    }
    let delimiters = [
        ("$$", "$$"),
        ("$", "$"),
        ("\\\\[", "\\\\]"),
        ("\\\\(", "\\\\)"),
        ("\\[", "\\]"),
        ("\\(", "\\)"),
    ];
    let (open, close) = delimiters.into_iter().find(|(open, _)| text.starts_with(open))?;
    let inner = &text[open.len()..];
    let (source, after) = inner.split_at(closing(inner, close)?);
    let is_formula = match open {
        "$$" => true,
        _ if source.contains("\n\n") => false,
        "$" => !is_price(source, &after[1..]),
        // Markdown's own way to write a bracket.
        "\\[" | "\\(" => {
            source.contains(['\\', '^', '_', '=']) || source.len() == 1 && open == "\\("
        }
        _ => true,
    };
    let written = &text[..open.len() + source.len() + close.len()];
    let is_display = open == "$$" || open.ends_with('[');
    is_formula.then(|| Found { written: written.into(), source: source.into(), is_display })
}

/// Where the delimiter next stands. A dollar in braces, as in `\text{if $x$}`, ends nothing,
/// unless the braces never close.
fn closing(text: &str, close: &str) -> Option<usize> {
    // Far quicker than the count below, where thousands of openers are never closed.
    text.contains(close).then_some(())?;
    let (mut depth, mut first, mut is_escaped) = (0, None, false);
    for (offset, character) in text.char_indices() {
        if std::mem::take(&mut is_escaped) {
            continue;
        }
        if text[offset..].starts_with(close) {
            if depth <= 0 {
                return Some(offset);
            }
            first = first.or(Some(offset));
        }
        match character {
            '\\' => is_escaped = true,
            '{' => depth += 1,
            '}' => depth -= 1,
            '\n' if first.is_some() && text[offset..].starts_with("\n\n") => break,
            _ => {}
        }
    }
    first
}

/// As in "from $5 to $10".
fn is_price(between: &str, after: &str) -> bool {
    let is_lopsided =
        between.starts_with(char::is_whitespace) != between.ends_with(char::is_whitespace);
    let has_amounts =
        [between, after].iter().all(|text| text.starts_with(|c: char| c.is_ascii_digit()));
    !between.contains('\\') && (is_lopsided || has_amounts)
}
