//! LaTeX.

pub(crate) mod characters;
mod figure;
mod formula;
mod picture;
mod prose;
mod structure;

use formula::formula;

use crate::figure::Frame;
use crate::math::{Mark, Style};
use crate::measure::Ruler;
use crate::paper::{Piece, paginate, table_as_list};
use crate::{Block, Document, Math, Page, Text, graph, markdown, text};

/// Displayed formulas and nothing else, which MathJax, KaTeX and LaTeX all take. A graph is the
/// exception: it is a picture for LaTeX alone.
pub fn latex(document: &Document, page: Page) -> String {
    Writer { page, is_paper: false, stroke: None }.blocks(&document.blocks)
}

#[derive(Clone, Copy)]
struct Writer {
    page: Page,
    /// In a `.tex` file, prose makes paragraphs and only figures are centred.
    is_paper: bool,
    /// The command that strikes out or underlines words here.
    stroke: Option<&'static str>,
}

impl Writer {
    fn blocks(&self, blocks: &[Block]) -> String {
        let frame = Frame { ruler: Ruler::Latex, width: self.page.width, height: self.page.height };
        let parts: Vec<String> =
            paginate(blocks, frame).iter().flat_map(|piece| self.piece(piece)).collect();
        parts.join("\n")
    }

    fn piece(&self, piece: &Piece) -> Vec<String> {
        match piece {
            Piece::Heading(text) => self.prose(self.lines(&embolden(text.to_math()))),
            Piece::Paragraph(text) => self.prose(self.lines(&text.to_math())),
            Piece::Note(text) => {
                let lines = self.lines(&text.to_math());
                self.prose(lines.into_iter().map(|line| line.marked(Mark::Quiet)).collect())
            }
            Piece::Banner(banner) => {
                let word = Text::strong(&banner.word).to_math().marked(Mark::Toned(banner.tone));
                self.prose(self.lines(&text![word, "  ", banner.text.clone()].to_math()))
            }
            Piece::Prose(prose) if self.is_paper => {
                vec![format!(
                    "\\par{{\\parskip=\\smallskipamount\n{}\\par}}\n",
                    self.markdown(prose).trim()
                )]
            }
            Piece::Prose(prose) => Vec::from_iter(
                Some(self.blocks(&markdown::blocks(prose))).filter(|it| !it.is_empty()),
            ),
            Piece::List(items) => self.list(items),
            Piece::Listing(source) => {
                let lines = source.lines().map(|line| Math::code(line.replace('\t', "    ")));
                self.prose(lines.flat_map(|line| self.lines(&line)).collect())
            }
            Piece::Table(header, rows) => self.table(header, rows),
            Piece::Aligned(rows) => aligned(rows).iter().map(|part| self.display(part)).collect(),
            Piece::Rules(row) => vec![self.display(&figure::row(row, 2.0 * Ruler::Latex.gap()))],
            Piece::Tree(name, tree) => {
                let name = name.as_ref().map(|name| formula(name) + " = ").unwrap_or_default();
                // TeX sets one display hard against the next, which runs the parts of a tree together.
                let below = "\\vphantom{\\dfrac{}{\\dfrac{0}{0}}}";
                vec![self.display(&(name + &figure::figure(tree) + below))]
            }
            Piece::Graph(graph) => {
                let (drawing, scale, key) = graph::for_page(graph, self.page, Ruler::Latex);
                let picture = drawing.map(|drawing| picture::picture(&drawing, scale));
                picture.into_iter().chain([self.blocks(&key)]).collect()
            }
        }
    }

    fn display(&self, source: &str) -> String {
        if self.is_paper { format!("\\[{source}\\]") } else { format!("$${source}$$") }
    }

    fn lines(&self, math: &Math) -> Vec<Math> {
        Ruler::Latex.fill(math, self.page.width - 2.0)
    }

    fn prose(&self, lines: Vec<Math>) -> Vec<String> {
        if self.is_paper {
            let lines =
                lines.iter().map(|line| format!("\\noindent${}{{}}$\\par\n", formula(line)));
            return vec![format!("\\par\\smallskip\n{}", lines.collect::<String>())];
        }
        let paragraph = |lines: &[Math]| {
            // A display is centred; filling the line out sets prose against the margin.
            let widest = lines.iter().map(|line| Ruler::Latex.width(line)).fold(0.0, f32::max);
            let filling = space((self.page.width - 2.0 - widest).max(0.0));
            self.display(&(array("l", lines.iter().map(formula).collect()) + &filling))
        };
        parts(&lines, |line| formula(line).len()).map(paragraph).collect()
    }

    fn list(&self, items: &[Text]) -> Vec<String> {
        let lines = items.iter().flat_map(|item| {
            let lines = Ruler::Latex.fill(&item.to_math(), self.page.width - 3.5).into_iter();
            lines.enumerate().map(|(index, line)| match index {
                0 => Math::symbol("•").spaced(line),
                _ => Math::words("   ").then(line),
            })
        });
        self.prose(lines.collect())
    }

    fn table(&self, header: &[Text], rows: &[Vec<Text>]) -> Vec<String> {
        let titles: Vec<Math> = header.iter().map(|title| embolden(title.to_math())).collect();
        let body = rows.iter().map(|row| row.iter().map(Text::to_math).collect());
        let cells: Vec<Vec<Math>> =
            (!titles.is_empty()).then_some(titles).into_iter().chain(body).collect();
        let columns = cells.iter().map(Vec::len).max().unwrap_or(0);
        let widest = |column: usize| {
            let cells = cells.iter().filter_map(|row| row.get(column));
            cells.map(|cell| Ruler::Latex.width(cell) + 1.0).fold(0.0, f32::max)
        };
        if (0..columns).map(widest).sum::<f32>() > self.page.width {
            return self.list(&table_as_list(header, rows));
        }
        let line = |row: &Vec<Math>| row.iter().map(formula).collect::<Vec<_>>().join(" & ");
        let part =
            |rows: &[Vec<Math>]| array(&"l".repeat(columns), rows.iter().map(line).collect());
        parts(&cells, |row| line(row).len()).map(|rows| self.display(&part(rows))).collect()
    }
}

fn embolden(mut math: Math) -> Math {
    for atom in &mut math.0 {
        if let crate::math::Atom::Run(style @ Style::Words, _) = atom {
            *style = Style::Keyword;
        }
    }
    math
}

/// In parts that a page may break between, padded so that they line up when centred.
fn aligned(rows: &[[Math; 3]]) -> Vec<String> {
    if let [[left, sign, right]] = rows {
        return vec![formula(&left.clone().spaced(sign.clone()).spaced(right.clone()))];
    }
    let widest = |rows: &[[Math; 3]], column: usize| {
        rows.iter().map(|row| Ruler::Latex.width(&row[column])).fold(0.0, f32::max)
    };
    let all = [0, 1, 2].map(|column| widest(rows, column));
    let part = |rows: &[[Math; 3]]| {
        let [left, sign, right] = [0, 1, 2].map(|column| all[column] - widest(rows, column));
        let lines = rows.iter().map(|row| row.each_ref().map(formula).join(" & "));
        space(left + sign) + &array("rcl", lines.collect()) + &space(right)
    };
    parts(rows, |row| row.iter().map(|cell| formula(cell).len()).sum()).map(part).collect()
}

/// Splits rows into displays. A page cannot break inside one, and MathJax refuses one of 5 kB.
fn parts<T>(rows: &[T], bytes: impl Fn(&T) -> usize) -> impl Iterator<Item = &[T]> {
    const MOST_BYTES: usize = 3_500;
    let most_rows = if rows.len() <= 20 { 20 } else { 12 };
    let mut rest = rows;
    std::iter::from_fn(move || {
        let mut total = 0;
        let fitting = rest.iter().take(most_rows).take_while(|row| {
            total += bytes(row);
            total <= MOST_BYTES
        });
        let (part, others) = rest.split_at_checked(fitting.count().max(1))?;
        rest = others;
        Some(part)
    })
}

/// After `\\`, a bracket or a star would be read as part of the command.
fn guarded(row: String) -> String {
    if row.starts_with(['[', '*']) { format!("{{}}{row}") } else { row }
}

fn array(columns: &str, rows: Vec<String>) -> String {
    let rows: Vec<String> = rows.into_iter().map(guarded).collect();
    format!("\\begin{{array}}{{{columns}}}{}\\end{{array}}", rows.join(" \\\\\n"))
}

fn space(ems: f32) -> String {
    if ems.abs() < 0.1 { String::new() } else { format!("\\hspace{{{ems:.1}em}}") }
}
