//! Typst markup. Users' text appears only inside string literals.

mod formula;
mod prose;
mod source;

use derivant_base::deep;

pub use source::{Risk, Risky, TypstSource};

use crate::figure::{Figure, Frame};
use crate::graph::{self, Drawing, LINE_HEIGHT, Label, Point};
use crate::math::{Atom, visible};
use crate::measure::{Ruler, SMALL};
use crate::paper::{Piece, paginate};
use crate::{Block, Document, Inline, Math, Page, Text, Tone};
use formula::formula;

/// It calls what a handout defines.
pub fn typst(document: &Document, page: Page) -> String {
    let mut writer = Writer { source: TypstSource::default(), page, cell: 1 };
    writer.blocks(&document.blocks);
    writer.source.text
}

struct Writer {
    source: TypstSource,
    /// What is left of it at this depth of lists.
    page: Page,
    cell: usize,
}

impl Writer {
    fn push(&mut self, markup: &str) {
        self.source.text += markup;
    }

    fn blocks(&mut self, blocks: &[Block]) {
        let frame = Frame { ruler: Ruler::Ems, width: self.page.width, height: self.page.height };
        for piece in paginate(blocks, frame) {
            self.piece(&piece);
            self.push("\n");
        }
    }

    fn piece(&mut self, piece: &Piece) {
        let page = self.page;
        let prose = |text| prose(text, page.width - 8.0);
        let markup = match piece {
            Piece::Prose(prose) => return self.around("#block[", prose, "]"),
            Piece::Heading(text) => format!("#block(sticky: true, strong({}))", prose(text)),
            Piece::Paragraph(text) => format!("#block({})", prose(text)),
            Piece::Note(text) => format!("#block(dv-quiet({}))", prose(text)),
            Piece::Banner(banner) => {
                let (colour, word) = (colour(banner.tone), string(&banner.word));
                format!("#dv-banner({colour}, {word}, {})", prose(&banner.text))
            }
            Piece::List(items) => format!("#list({})", arguments(items.iter().map(prose))),
            Piece::Listing(source) => {
                let lines = source.lines().map(|line| string(&line.replace('\t', "    ")));
                format!("#raw(block: true, ({}).join(\"\\n\", default: \"\"))", arguments(lines))
            }
            Piece::Table(header, rows) => table(header, rows, page),
            Piece::Aligned(rows) => {
                format!("#dv-aligned({})", arguments(rows.iter().flatten().map(formula)))
            }
            Piece::Rules(row) => {
                format!("#dv-figures(() => ({}))", arguments(row.iter().map(figure)))
            }
            Piece::Tree(name, tree) => {
                let name = name
                    .clone()
                    .map_or("none".into(), |name| formula(&name.spaced(Math::symbol("="))));
                format!("#dv-figures(name: {name}, () => ({},))", figure(tree))
            }
            Piece::Graph(states) => {
                let (drawing, scale, key) = graph::for_page(states, page, Ruler::Ems);
                self.source.text.extend(drawing.map(|drawing| picture(&drawing, scale) + "\n"));
                return self.blocks(&key);
            }
        };
        self.push(&markup);
    }
}

/// Each is followed by a comma, so that one alone makes an array too.
fn arguments(items: impl Iterator<Item = String>) -> String {
    items.map(|item| item + ", ").collect()
}

fn string(text: &str) -> String {
    quoted(&visible(text))
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

fn content(parts: impl Iterator<Item = String>) -> String {
    format!("[{}]", parts.map(|part| format!("#{part};")).collect::<String>())
}

fn colour(tone: Tone) -> String {
    format!("rgb({})", tone.colour())
}

/// Typst breaks lines at spaces only, so a word wider than `width` is given breaks of its own.
fn prose(text: &Text, width: f32) -> String {
    let broken = |math: &Math| {
        let words = math.0.split(|atom| *atom == Atom::Space);
        let is_unbreakable =
            words.map(|word| Math(word.to_vec())).any(|word| Ruler::Ems.width(&word) > width);
        let lines = if is_unbreakable { Ruler::Ems.fill(math, width) } else { vec![math.clone()] };
        format!("({}).join(linebreak())", arguments(lines.iter().map(formula)))
    };
    content(text.0.iter().map(|inline| match inline {
        Inline::Strong(words) => format!("strong({})", string(words)),
        Inline::Emphasis(words) => format!("emph({})", string(words)),
        Inline::Math(math) => format!("dv-math({})", broken(math)),
        other => broken(&Text::from(other.clone()).to_math()),
    }))
}

fn table(header: &[Text], rows: &[Vec<Text>], page: Page) -> String {
    let columns = rows.iter().map(Vec::len).fold(header.len(), usize::max).max(1);
    let cell = |text: &Text| prose(text, page.width / columns as f32);
    let titles = header.iter().map(|title| format!("strong({})", cell(title)));
    let head = if header.is_empty() {
        String::new()
    } else {
        format!("table.header({}), table.hline(stroke: 0.4pt), ", arguments(titles))
    };
    let cells = rows
        .iter()
        .flat_map(|row| (0..columns).map(|column| row.get(column).map_or("[]".into(), cell)));
    format!("#table(columns: {columns}, stroke: none, align: left, {head}{})", arguments(cells))
}

fn figure(one: &Figure) -> String {
    let conclusion = format!("dv-leaf({})", arguments(one.lines.iter().map(formula)));
    if !one.has_bar {
        return conclusion;
    }
    let label = one.label.as_deref().map_or("none".into(), string);
    let row =
        |row: &Vec<Figure>| format!("({})", arguments(row.iter().map(|one| deep(|| figure(one)))));
    format!("dv-infer({label}, {conclusion}, {})", arguments(one.rows.iter().map(row)))
}

fn picture(drawing: &Drawing, scale: f32) -> String {
    let point = |(x, y): Point| format!("({x:.2}, {y:.2})");
    let points =
        |points: &[Point; 3]| format!("({})", arguments(points.iter().copied().map(point)));
    let text = |label: &Label, size: f32| -> Vec<String> {
        let lines = label.placed(LINE_HEIGHT * size);
        lines
            .map(|(centre, line)| format!("dv-at({}, {size}, {})", point(centre), formula(line)))
            .collect()
    };
    let mut parts = Vec::new();
    for curve in &drawing.curves {
        let segments = arguments(curve.segments.iter().map(points));
        parts.push(format!("dv-edge({}, {}, {segments})", point(curve.start), points(&curve.head)));
    }
    for node in &drawing.nodes {
        let stroke = node.tone().map_or("black".into(), colour);
        let dash = if node.is_dashed() { "\"dashed\"" } else { "none" };
        for (corner, size) in node.outlines() {
            parts.push(format!("dv-box({}, {}, {stroke}, {dash})", point(corner), point(size)));
        }
        parts.extend(text(&node.label, 1.0));
    }
    parts.extend(drawing.labels.iter().flat_map(|label| text(label, SMALL)));
    let (width, height) = drawing.size;
    format!("#dv-graph({width:.2}, {height:.2}, {scale:.3}, {})", content(parts.into_iter()))
}
