//! The structure of a formula.

use std::ops::RangeInclusive;

use unicode_normalization::UnicodeNormalization;

#[derive(Debug, PartialEq)]
pub enum Item {
    /// A variable, a digit or a sign, spaced as its character usually is.
    Symbol(char),
    /// A name in a font of its own.
    Word(Font, String),
    /// Words, in which spaces count.
    Text(Font, String),
    /// An operator such as `lim`.
    Function(String),
    /// A delimiter and its height in ems.
    Sized(char, f32),
    /// In ems.
    Space(f32),
    Group(Vec<Item>),
    Styled(Style, Vec<Item>),
    Fraction {
        above: Vec<Item>,
        below: Vec<Item>,
        has_bar: bool,
    },
    Root {
        body: Vec<Item>,
        index: Vec<Item>,
    },
    Scripts {
        base: Vec<Item>,
        below: Vec<Item>,
        above: Vec<Item>,
        place: Place,
    },
    Accent(Accent, Vec<Item>),
    /// The delimiters grow with what they enclose.
    Fenced(Option<char>, Vec<Item>, Option<char>),
    Table(Table),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    After,
    Before,
    Stacked,
    /// Stacked on an arrow that grows to fit.
    Stretched,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Display,
    Inline,
    Script,
    Ordinary,
    Binary,
    Relation,
    Colour([u8; 3]),
    Invisible,
    /// Invisible, and with no width.
    Strut,
    Cancelled,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accent {
    /// Its LaTeX command and its combining character.
    Mark(&'static str, char),
    Overline,
    Underline,
    Overbrace,
    Underbrace,
}

#[derive(Debug, Default, PartialEq)]
pub struct Table {
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<Vec<Item>>>,
    /// The numbers of the rows and columns that have a line before them.
    pub lines_above: Vec<usize>,
    pub lines_before: Vec<usize>,
    pub is_display: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    Left,
    Centre,
    Right,
    /// Set left, and continuing the formula in the column before it.
    Continued,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Font {
    Upright,
    Italic,
    Bold,
    BoldItalic,
    Sans,
    Mono,
    SmallCaps,
}

/// Unicode's mathematical alphabets that text fonts have too.
const ALPHABETS: [(RangeInclusive<char>, Font); 11] = [
    ('\u{1D400}'..='\u{1D433}', Font::Bold),
    ('\u{1D434}'..='\u{1D467}', Font::Italic),
    ('ℎ'..='ℎ', Font::Italic),
    ('\u{1D468}'..='\u{1D49B}', Font::BoldItalic),
    ('\u{1D5A0}'..='\u{1D66F}', Font::Sans),
    ('\u{1D670}'..='\u{1D6A3}', Font::Mono),
    ('\u{1D6E2}'..='\u{1D71B}', Font::Italic),
    ('\u{1D71C}'..='\u{1D755}', Font::BoldItalic),
    ('\u{1D7CE}'..='\u{1D7D7}', Font::Bold),
    ('\u{1D7E2}'..='\u{1D7F5}', Font::Sans),
    ('\u{1D7F6}'..='\u{1D7FF}', Font::Mono),
];

impl Font {
    /// The font of a letter such as `𝐱`, and the plain letter.
    pub fn of(letter: char) -> Option<(Font, char)> {
        let (_, font) = ALPHABETS.iter().find(|(letters, _)| letters.contains(&letter))?;
        Some((*font, letter.nfkc().next()?))
    }
}

impl Item {
    /// Whether a display sets this function's scripts under and over it.
    pub fn has_limits(function: &str) -> bool {
        function.starts_with("lim") || ["max", "min", "sup", "inf"].contains(&function)
    }

    /// A rough width, in ems.
    pub fn width(&self) -> f32 {
        let of = |items: &Vec<Item>| items.iter().map(Item::width).sum::<f32>();
        match self {
            Item::Symbol(sign) if sign.is_alphanumeric() || "()[],".contains(*sign) => 0.55,
            Item::Symbol(_) | Item::Sized(..) => 1.3,
            Item::Word(_, word) | Item::Text(_, word) | Item::Function(word) => {
                0.55 * word.chars().count() as f32
            }
            Item::Space(ems) => *ems,
            Item::Group(inner) | Item::Styled(_, inner) | Item::Accent(_, inner) => of(inner),
            Item::Root { body, .. } | Item::Fenced(_, body, _) => of(body) + 1.2,
            Item::Fraction { above, below, .. } => of(above).max(of(below)),
            Item::Scripts { base, below, above, .. } => of(base) + 0.7 * of(below).max(of(above)),
            Item::Table(table) => {
                let row = |cells: &Vec<Vec<Item>>| cells.iter().map(|cell| of(cell) + 1.0).sum();
                table.rows.iter().map(row).fold(0.0, f32::max)
            }
        }
    }
}
