//! Source text in coloured runs, broken into lines that fit on paper.

use derivant_syntax::Class;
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
    fn of(class: Class) -> Ink {
        match class {
            Class::Keyword | Class::Annotation => Ink::Keyword,
            Class::Number | Class::String => Ink::Literal,
            Class::Terminal | Class::Program => Ink::Program,
            Class::Label | Class::RuleLine => Ink::Label,
            Class::Comment | Class::Doc => Ink::Comment,
            Class::Name | Class::Operator | Class::Punctuation | Class::Invalid => Ink::Plain,
        }
    }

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
pub struct Line {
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
    pub lines: Vec<Line>,
}

impl Listing {
    pub fn new(source: &str, is_derivant: bool) -> Listing {
        let source = source.trim_end().trim_start_matches(['\r', '\n']);
        let mut inks = vec![Ink::Plain; source.len()];
        for piece in is_derivant.then(|| derivant_syntax::highlight(source)).into_iter().flatten() {
            inks[piece.range].fill(Ink::of(piece.class));
        }
        let (mut lines, mut line) = (Vec::new(), Line::default());
        for (offset, character) in source.char_indices() {
            let characters = &mut line.characters;
            match character {
                '\n' => lines.push(std::mem::take(&mut line)),
                '\r' => {}
                '\t' => characters
                    .resize((characters.len() / TAB_STOP + 1) * TAB_STOP, (' ', Ink::Plain)),
                _ => characters.push((visible(character), inks[offset])),
            }
        }
        lines.push(line);
        Listing { lines }
    }

    /// Its lines on a page with this many columns, and the scale at which they fit.
    pub fn fitted(&self, page_columns: f32) -> (Vec<Line>, f32) {
        let most = (page_columns / SMALLEST) as usize;
        let widths = self.lines.iter().map(Line::width);
        let width = widths.filter(|width| *width <= most).fold(page_columns as usize, usize::max);
        let lines = self.lines.iter().flat_map(|line| line.broken(width)).collect();
        (lines, (page_columns / width as f32).min(1.0))
    }
}

/// A control character as its picture, such as `␛`.
pub fn visible(character: char) -> char {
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
        let (lines, scale) = Listing::new(&"x".repeat(50), false).fitted(45.0);
        assert_eq!((lines.len(), scale), (1, 0.9));
    }

    #[test]
    fn a_long_line_breaks_after_a_space_and_loses_nothing() {
        let (lines, scale) =
            Listing::new("one two three 語語語語語語\n\n\tend", false).fitted(10.0);
        assert_eq!(texts(&lines), ["one two ", "three ", "語語語語", "語語", "", "    end"]);
        assert_eq!(scale, 1.0);
    }

    #[test]
    fn keywords_and_comments_have_their_ink() {
        let runs: Vec<_> = Listing::new("let x = 1; // é", true).lines[0].runs().collect();
        assert_eq!(runs[0], (Ink::Keyword, "let".into()));
        assert_eq!(runs.last(), Some(&(Ink::Comment, "// é".into())));
    }
}
