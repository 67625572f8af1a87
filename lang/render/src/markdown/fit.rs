//! Fits tables and long words on paper, where nothing can scroll.

use super::{Align, Element, Prose};
use crate::Listing;
use crate::measure::Ruler;

/// In ems, erring on the wide side.
const LETTER: f32 = 0.55;
pub const PADDING: f32 = 1.2;
/// A longer word may be broken anywhere.
const LONGEST_WORD: usize = 28;

pub struct Grid<'a> {
    /// Every row has a cell for each column.
    pub rows: Vec<Vec<&'a [Prose]>>,
    pub has_header: bool,
    pub aligns: Vec<Align>,
    /// Each column's share of the line, if the table is too wide to take its natural width.
    pub shares: Option<Vec<f32>>,
    /// Of the text, below 1 if even the longest words would not fit side by side.
    pub scale: f32,
}

impl<'a> Grid<'a> {
    pub fn new(aligns: &[Align], contents: &'a [Prose], line: f32) -> Grid<'a> {
        let rows: Vec<_> = children(contents).map(|(_, cells)| cells).collect();
        let first = rows.first().and_then(|cells| children(cells).next());
        let has_header = first.is_some_and(|(cell, _)| *cell == Element::Cell { is_header: true });
        let mut rows: Vec<Vec<_>> =
            rows.into_iter().map(|cells| children(cells).map(|(_, cell)| cell).collect()).collect();
        let count = rows.iter().map(Vec::len).fold(1, usize::max);
        rows.iter_mut().for_each(|row| row.resize(count, &[]));
        let widest = |column: usize| {
            let extents = rows.iter().map(|row| extent(row[column]));
            let (least, natural) = extents.fold((0.0, 0.0), |(a, b), (c, d)| (c.max(a), d.max(b)));
            (least + PADDING, natural + PADDING)
        };
        let (shares, scale) = shared(&(0..count).map(widest).collect::<Vec<_>>(), line);
        let aligns = (0..count).map(|column| aligns.get(column).copied().unwrap_or(Align::Left));
        Grid { rows, has_header, aligns: aligns.collect(), shares, scale }
    }
}

fn children(nodes: &[Prose]) -> impl Iterator<Item = (&Element, &[Prose])> {
    nodes.iter().filter_map(|node| match node {
        Prose::Element(element @ (Element::Row | Element::Cell { .. }), inner) => {
            Some((element, &inner[..]))
        }
        _ => None,
    })
}

/// The width of the widest part that cannot be broken, and of the whole on one line.
fn extent(nodes: &[Prose]) -> (f32, f32) {
    let of = |node: &Prose| match node {
        Prose::Text(text) | Prose::Code(text) | Prose::Listing(Listing { source: text, .. }) => {
            let longest = text.split(' ').map(|word| word.chars().count()).fold(0, usize::max);
            (longest.min(LONGEST_WORD) as f32 * LETTER, text.chars().count() as f32 * LETTER)
        }
        Prose::Formula(formula) => {
            let width = Ruler::Ems.width(&formula.tree);
            (width, width)
        }
        Prose::Image(_) => (6.0, 50.0),
        Prose::LineBreak | Prose::Rule => (0.0, 0.0),
        Prose::Element(_, inner) => extent(inner),
    };
    nodes
        .iter()
        .map(of)
        .fold((0.0, 0.0), |(least, whole), (part, more)| (part.max(least), whole + more))
}

/// Gives each column its least width, and shares out the rest by how much more each could use.
fn shared(columns: &[(f32, f32)], line: f32) -> (Option<Vec<f32>>, f32) {
    let least: f32 = columns.iter().map(|(least, _)| least).sum();
    let natural: f32 = columns.iter().map(|(_, natural)| natural).sum();
    if natural <= line {
        return (None, 1.0);
    }
    let room = line.max(least);
    let growth = if least < line { (line - least) / (natural - least) } else { 0.0 };
    let share = |(least, natural): &(f32, f32)| (least + growth * (natural - least)) / room;
    (Some(columns.iter().map(share).collect()), line / room)
}

/// The pieces of a text between which a line may break although no space stands there.
pub fn breakable(text: &str) -> Vec<&str> {
    let (mut pieces, mut start, mut offset) = (Vec::new(), 0, 0);
    for word in text.split_inclusive(' ') {
        if word.chars().count() > LONGEST_WORD {
            let letters = word
                .char_indices()
                .filter(|(_, letter)| letter.is_ascii_graphic() || letter.is_alphabetic());
            for (inner, _) in letters.step_by(4).skip(1) {
                pieces.push(&text[start..offset + inner]);
                start = offset + inner;
            }
        }
        offset += word.len();
    }
    pieces.push(&text[start..]);
    pieces
}
