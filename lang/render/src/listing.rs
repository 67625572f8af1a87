//! Source text in coloured runs, broken into lines that fit on paper.

use std::ops::Range;

use unicode_width::UnicodeWidthChar;

const TAB_STOP: usize = 4;
/// How much smaller a listing may be set to save its lines from being broken.
const SMALLEST: f32 = 0.8;

/// What a colour stands for. Each format gives it a look under this name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ink {
    Plain,
    Keyword,
    Literal,
    Program,
    Label,
    Comment,
}

impl Ink {
    pub fn name(self) -> Option<&'static str> {
        match self {
            Ink::Plain => None,
            Ink::Keyword => Some("keyword"),
            Ink::Literal => Some("literal"),
            Ink::Program => Some("program"),
            Ink::Label => Some("tag"),
            Ink::Comment => Some("comment"),
        }
    }
}

#[derive(Default)]
pub(crate) struct Line {
    /// Whether it is the rest of a line that was too long.
    pub is_continued: bool,
    characters: Vec<(char, Ink)>,
}

impl Line {
    pub fn runs(&self) -> impl Iterator<Item = (Ink, String)> {
        let runs = self.characters.chunk_by(|left, right| left.1 == right.1);
        runs.map(|run| (run[0].1, run.iter().map(|(character, _)| character).collect()))
    }

    fn width(&self) -> usize {
        self.characters.iter().map(|(character, _)| columns(*character)).sum()
    }

    /// Breaks after a space where one is near. A continued line leaves two columns for its mark.
    fn broken(&self, width: usize) -> Vec<Line> {
        let (mut lines, mut rest) = (Vec::new(), &self.characters[..]);
        loop {
            let is_continued = !lines.is_empty();
            let mut used = if is_continued { 2 } else { 0 };
            let fits = |(character, _): &&(char, Ink)| {
                used += columns(*character);
                used <= width
            };
            let mut count = rest.iter().take_while(fits).count().max(1).min(rest.len());
            if count < rest.len() {
                let space = rest[..count].iter().rposition(|(character, _)| *character == ' ');
                count = space.filter(|space| *space > count / 2).map_or(count, |space| space + 1);
            }
            lines.push(Line { is_continued, characters: rest[..count].to_vec() });
            rest = &rest[count..];
            if rest.is_empty() {
                return lines;
            }
        }
    }
}

fn columns(character: char) -> usize {
    character.width().unwrap_or(1)
}

pub struct Listing {
    pub(crate) source: String,
    /// Of ranges of bytes in the source.
    inks: Vec<(Range<usize>, Ink)>,
}

impl Listing {
    pub fn new(source: &str, highlight: impl FnOnce(&str) -> Vec<(Range<usize>, Ink)>) -> Listing {
        let source = source.trim_end().trim_start_matches(['\r', '\n']);
        Listing { source: source.into(), inks: highlight(source) }
    }

    pub fn plain(source: &str) -> Listing {
        Listing::new(source, |_| Vec::new())
    }

    pub(crate) fn lines(&self) -> Vec<Line> {
        let mut inks = vec![Ink::Plain; self.source.len()];
        self.inks.iter().for_each(|(range, ink)| inks[range.clone()].fill(*ink));
        let (mut lines, mut line) = (Vec::new(), Line::default());
        for (offset, character) in self.source.char_indices() {
            let characters = &mut line.characters;
            match character {
                '\n' => lines.push(std::mem::take(&mut line)),
                '\r' => {}
                '\t' => characters
                    .resize((characters.len() / TAB_STOP + 1) * TAB_STOP, (' ', Ink::Plain)),
                _ => characters.push((pictured(character), inks[offset])),
            }
        }
        lines.push(line);
        lines
    }

    /// Its lines on a page with this many columns, and the scale at which they fit.
    pub(crate) fn fitted(&self, page_columns: f32) -> (Vec<Line>, f32) {
        let most = (page_columns / SMALLEST) as usize;
        let whole = self.lines();
        let widths = whole.iter().map(Line::width);
        let width = widths.filter(|width| *width <= most).fold(page_columns as usize, usize::max);
        let lines = whole.iter().flat_map(|line| line.broken(width)).collect();
        (lines, (page_columns / width as f32).min(1.0))
    }
}

/// A control character as its picture, such as `␛`.
pub fn pictured(character: char) -> char {
    match character {
        '\n' | '\t' | '\r' => ' ',
        '\0'..' ' => char::from_u32(0x2400 + u32::from(character)).unwrap_or(character),
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn texts(lines: &[Line]) -> Vec<String> {
        lines.iter().map(|line| line.runs().map(|(_, run)| run).collect()).collect()
    }

    #[test]
    fn a_slightly_long_line_shrinks_the_listing() {
        let (lines, scale) = Listing::plain(&"x".repeat(50)).fitted(45.0);
        assert_eq!((lines.len(), scale), (1, 0.9));
    }

    #[test]
    fn a_long_line_breaks_after_a_space_and_loses_nothing() {
        let (lines, scale) = Listing::plain("one two three 語語語語語語\n\n\tend").fitted(10.0);
        assert_eq!(texts(&lines), ["one two ", "three ", "語語語語", "語語", "", "    end"]);
        assert_eq!(scale, 1.0);
    }
}
