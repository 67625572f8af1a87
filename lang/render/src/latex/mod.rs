//! LaTeX.

mod figure;
pub(crate) mod formula;
mod picture;

use formula::formula;

use crate::figure::Frame;
use crate::math::{Mark, Style};
use crate::measure::Ruler;
use crate::paper::{Piece, page_sized, paginate, table_as_list};
use crate::{Block, Document, Math, Page, Text, graph, text};

/// What a document needs in its preamble to hold [`latex_paper`].
pub const LATEX_PACKAGES: &str = "\\usepackage{amsmath,amssymb,xcolor,pgf}";

/// Displayed formulas and nothing else, which MathJax, KaTeX and LaTeX all take. A graph is the
/// exception: it is a picture for LaTeX alone.
pub fn latex(document: &Document, page: Page) -> String {
    Writer { page, is_paper: false }.blocks(&document.blocks)
}

/// For a `.tex` file: the same, but prose makes paragraphs and only figures are centred.
pub fn latex_paper(document: &Document, page: Page) -> String {
    Writer { page, is_paper: true }.blocks(&document.blocks)
}

struct Writer {
    page: Page,
    is_paper: bool,
}

impl Writer {
    fn blocks(&self, blocks: &[Block]) -> String {
        let frame = Frame { ruler: Ruler::Ems, width: self.page.width, height: self.page.height };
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
            Piece::List(items) => self.list(items),
            Piece::Listing(source) => {
                let lines = source.lines().map(|line| Math::code(line.replace('\t', "    ")));
                self.prose(lines.flat_map(|line| self.lines(&line)).collect())
            }
            Piece::Table(header, rows) => self.table(header, rows),
            Piece::Aligned(rows) => {
                page_sized(rows).map(|rows| self.display(&aligned(rows))).collect()
            }
            Piece::Rules(row) => vec![self.display(&figure::row(row, 2.0 * Ruler::Ems.gap()))],
            Piece::Tree(name, tree) => {
                let name = name.as_ref().map(|name| formula(name) + " = ").unwrap_or_default();
                vec![self.display(&(name + &figure::figure(tree)))]
            }
            Piece::Graph(graph) => {
                let (drawing, scale, key) = graph::for_page(graph, self.page);
                let picture = drawing.map(|drawing| picture::picture(&drawing, scale));
                picture.into_iter().chain([self.blocks(&key)]).collect()
            }
        }
    }

    fn display(&self, source: &str) -> String {
        if self.is_paper { format!("\\[{source}\\]") } else { format!("$${source}$$") }
    }

    fn lines(&self, math: &Math) -> Vec<Math> {
        Ruler::Ems.fill(math, self.page.width - 2.0)
    }

    fn prose(&self, lines: Vec<Math>) -> Vec<String> {
        if self.is_paper {
            let lines =
                lines.iter().map(|line| format!("\\noindent${}{{}}$\\par\n", formula(line)));
            return vec![format!("\\par\\smallskip\n{}", lines.collect::<String>())];
        }
        let paragraph = |lines: &[Math]| {
            // A display is centred; filling the line out sets prose against the margin.
            let widest = lines.iter().map(|line| Ruler::Ems.width(line)).fold(0.0, f32::max);
            let filling = space((self.page.width - 2.0 - widest).max(0.0));
            self.display(&(array("l", lines.iter().map(formula).collect()) + &filling))
        };
        page_sized(&lines).map(paragraph).collect()
    }

    fn list(&self, items: &[Text]) -> Vec<String> {
        let lines = items.iter().flat_map(|item| {
            let lines = Ruler::Ems.fill(&item.to_math(), self.page.width - 3.5).into_iter();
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
            cells.map(|cell| Ruler::Ems.width(cell) + 1.0).fold(0.0, f32::max)
        };
        if (0..columns).map(widest).sum::<f32>() > self.page.width {
            return self.list(&table_as_list(header, rows));
        }
        let line = |row: &Vec<Math>| row.iter().map(formula).collect::<Vec<_>>().join(" & ");
        let part =
            |rows: &[Vec<Math>]| array(&"l".repeat(columns), rows.iter().map(line).collect());
        page_sized(&cells).map(|rows| self.display(&part(rows))).collect()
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

fn aligned(rows: &[[Math; 3]]) -> String {
    if let [[left, sign, right]] = rows {
        return formula(&left.clone().spaced(sign.clone()).spaced(right.clone()));
    }
    array("rcl", rows.iter().map(|row| row.each_ref().map(formula).join(" & ")).collect())
}

fn array(columns: &str, rows: Vec<String>) -> String {
    // After `\\`, a bracket or a star would be read as part of the command.
    let guarded =
        |row: String| if row.starts_with(['[', '*']) { format!("{{}}{row}") } else { row };
    let rows: Vec<String> = rows.into_iter().map(guarded).collect();
    format!("\\begin{{array}}{{{columns}}}{}\\end{{array}}", rows.join(" \\\\\n"))
}

fn space(ems: f32) -> String {
    if ems.abs() < 0.1 { String::new() } else { format!("\\hspace{{{ems:.1}em}}") }
}
