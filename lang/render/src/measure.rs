//! Estimates how wide a formula is, and breaks it into lines.

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::Math;
use crate::latex::characters::{is_printable, is_safe_in_text};
use crate::math::{Atom, Effect, Mark, Style, visible};
use crate::symbols::{self, Class};

/// The area that text may fill, in ems.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Page {
    pub width: f32,
    pub height: f32,
}

impl Default for Page {
    /// What nbconvert's stock template leaves: 6.5 by 9 inches at 11 points.
    fn default() -> Page {
        Page { width: 42.0, height: 58.0 }
    }
}

/// The size of subscripts and labels.
pub(crate) const SMALL: f32 = 0.75;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Ruler {
    /// Of Computer Modern, erring on the wide side.
    Ems,
    /// The same, but a character that LaTeX lacks takes the room of its code point.
    Latex,
    /// Of a terminal.
    Columns,
}

impl Ruler {
    pub fn width(self, math: &Math) -> f32 {
        match self {
            Ruler::Ems | Ruler::Latex => math.0.iter().map(|atom| ems(self, atom)).sum(),
            Ruler::Columns => math.to_string().width() as f32,
        }
    }

    /// With the space between it and the bar.
    pub fn label(self, label: &str) -> f32 {
        match self {
            Ruler::Ems | Ruler::Latex => 0.4 + SMALL * run_ems(self, Style::Label, label),
            Ruler::Columns => 1.0 + self.width(&Math::words(label)),
        }
    }

    /// Between two premises.
    pub fn gap(self) -> f32 {
        match self {
            Ruler::Ems | Ruler::Latex => 1.5,
            Ruler::Columns => 3.0,
        }
    }

    /// Breaks at spaces where it can, and prefers those outside brackets. Never gives no lines.
    pub fn wrap(self, math: &Math, width: f32) -> Vec<Math> {
        self.wrap_by(math, width, best_break)
    }

    /// Fills each line, as for prose.
    pub fn fill(self, math: &Math, width: f32) -> Vec<Math> {
        self.wrap_by(math, width, <[Word]>::len)
    }

    fn wrap_by(self, math: &Math, width: f32, choose: fn(&[Word]) -> usize) -> Vec<Math> {
        if self.width(math) <= width {
            return vec![math.clone()];
        }
        let mut words = Words { ruler: self, widest: width.max(4.0), all: Vec::new(), depth: 0 };
        words.begin(false);
        words.add(math, None);
        let mut rest = words.all.as_slice();
        let mut lines = Vec::new();
        while !rest.is_empty() {
            let mut used = -self.width(&Math::space());
            let fitting = rest.iter().take_while(|word| {
                used += word.width + self.width(&Math::space());
                used <= width
            });
            let count = fitting.count().max(1);
            let count = if count < rest.len() { choose(&rest[..count]) } else { count };
            lines.push(line(&rest[..count]));
            rest = &rest[count..];
        }
        lines
    }
}

struct Word {
    math: Math,
    width: f32,
    /// How many brackets are open after it.
    depth: usize,
    follows_space: bool,
}

struct Words {
    ruler: Ruler,
    widest: f32,
    all: Vec<Word>,
    depth: usize,
}

impl Words {
    fn begin(&mut self, follows_space: bool) {
        self.all.push(Word { math: Math::default(), width: 0.0, depth: self.depth, follows_space });
    }

    fn add(&mut self, math: &Math, mark: Option<Mark>) {
        for atom in &math.0 {
            let single = Math(vec![atom.clone()]);
            let is_too_wide = self.ruler.width(&single) > self.widest;
            match atom {
                Atom::Space => self.begin(true),
                Atom::Marked(mark, inner) if is_too_wide => self.add(inner, Some(*mark)),
                Atom::Tex(tex) if is_too_wide => match self.ruler {
                    Ruler::Ems | Ruler::Latex => self.add(&tex.shown.flattened(), mark),
                    Ruler::Columns => self.add(&Math::words(&tex.plain), mark),
                },
                Atom::Arrow(head, label) if is_too_wide => {
                    self.add(&label.clone().within("−", head), mark);
                }
                Atom::Sub(index) | Atom::Sup(index) if is_too_wide => self.add(index, mark),
                Atom::Run(Style::Quoted, code) if is_too_wide => {
                    let quote = if self.ruler == Ruler::Columns { "`" } else { "" };
                    let words = Math::join(code.split(' ').map(Math::code), &Math::space());
                    self.add(&words.within(quote, quote), mark);
                }
                Atom::Run(style, text) if is_too_wide => {
                    text.chars().for_each(|letter| self.attach(Math::run(*style, letter), mark));
                }
                _ if is_too_wide => self.add(&atom.linear(), mark),
                _ => self.attach(single, mark),
            }
        }
    }

    fn attach(&mut self, piece: Math, mark: Option<Mark>) {
        if let [Atom::Run(Style::Symbol, text)] = piece.0.as_slice() {
            self.depth += text.matches(['(', '[', '{', '⟨']).count();
            self.depth = self.depth.saturating_sub(text.matches([')', ']', '}', '⟩']).count());
        }
        let width = self.ruler.width(&piece);
        if self.all.last().is_some_and(|word| word.width + width > self.widest) {
            self.begin(false);
        }
        if let Some(word) = self.all.last_mut() {
            word.math.push(mark.into_iter().fold(piece, Math::marked));
            word.width += width;
            word.depth = self.depth;
        }
    }
}

/// How many of the words that fit to keep on this line.
fn best_break(words: &[Word]) -> usize {
    let ends_clause = |word: &Word| match word.math.0.last() {
        Some(Atom::Run(Style::Symbol, text)) => text.ends_with([',', ';', '⊢', '⇓', '⟶']),
        _ => false,
    };
    let late = (words.len() / 2..words.len()).rev();
    late.min_by_key(|last| (words[*last].depth, !ends_clause(&words[*last])))
        .map_or(1, |last| last + 1)
}

fn line(words: &[Word]) -> Math {
    let mut line = Math::default();
    for (index, word) in words.iter().enumerate() {
        if index > 0 && word.follows_space {
            line.push(Math::space());
        }
        for atom in word.math.0.iter().cloned() {
            match (line.0.last_mut(), atom) {
                (Some(Atom::Marked(mark, inner)), Atom::Marked(same, more)) if *mark == same => {
                    inner.push(more);
                }
                (_, atom) => line.0.push(atom),
            }
        }
    }
    line
}

fn ems(ruler: Ruler, atom: &Atom) -> f32 {
    match atom {
        Atom::Run(style, text) => run_ems(ruler, *style, text),
        Atom::Space => 0.31,
        Atom::Sub(index) | Atom::Sup(index) => 0.05 + 0.8 * ruler.width(index),
        Atom::Arrow(head, label) => {
            (0.8 * ruler.width(label) + 0.8).max(run_ems(ruler, Style::Symbol, head))
        }
        Atom::Marked(Mark::Quiet, inner) => ruler.width(inner),
        Atom::Marked(_, inner) => ruler.width(inner) + 0.3,
        Atom::Tex(tex) => ruler.width(&tex.shown),
        // The `Space` after it has a part of its width.
        Atom::Kern(width) => (*width as f32 / 1000.0 - 0.31).max(0.0),
        Atom::Set(Effect::Fenced(..), body) | Atom::Root { body, .. } => ruler.width(body) + 1.2,
        Atom::Set(_, inner) => ruler.width(inner),
        Atom::Stack { base, above, below } => {
            ruler.width(base).max(0.8 * ruler.width(above).max(ruler.width(below)))
        }
        Atom::Fraction { above, below, .. } => ruler.width(above).max(ruler.width(below)) + 0.3,
        Atom::Table(table) => {
            let row = |cells: &Vec<Math>| cells.iter().map(|cell| ruler.width(cell) + 1.0).sum();
            table.rows.iter().map(row).fold(0.0, f32::max)
        }
    }
}

fn run_ems(ruler: Ruler, style: Style, text: &str) -> f32 {
    let text = visible(text);
    let each = text.chars().map(|character| match style {
        _ if !is_printable(character) => match (ruler, character.width()) {
            (Ruler::Latex, _) => 4.7,
            (_, Some(0)) => 0.0,
            (_, Some(2)) => 1.05,
            _ => 0.75,
        },
        Style::Code | Style::Quoted if is_safe_in_text(character) => 0.53,
        Style::Keyword => 1.15 * character_ems(character),
        Style::Variable => character_ems(character).max(0.33) + 0.03,
        Style::Words | Style::Label if character == '-' => 0.34,
        _ => character_ems(character),
    });
    each.sum()
}

fn character_ems(character: char) -> f32 {
    match character {
        'i' | 'l' | 'j' | 'f' | '.' | ',' | ';' | ':' | '!' | '[' | ']' | '|' | '\'' | '′' => {
            0.29
        }
        'r' | 's' | 't' | 'I' | '(' | ')' | '⟨' | '⟩' | ' ' => 0.39,
        'c' | 'e' | 'z' => 0.45,
        'b' | 'd' | 'h' | 'n' | 'p' | 'u' => 0.56,
        'm' | 'w' | '#' | '%' | '&' | '@' | '_' | '~' => 0.82,
        'M' | 'W' => 1.0,
        '⊢' | '⇓' => 0.62,
        '⟵'..='⟿' => 1.65,
        '←'..='⇿' | '…' | '⋯' | '—' => 1.05,
        _ if character.is_uppercase() => 0.74,
        _ if symbols::class(character) != Class::Ordinary => 0.78,
        _ if character.is_ascii() => 0.52,
        _ => 0.62,
    }
}
