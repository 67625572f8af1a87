//! Plain text, for terminals and as every output's fallback.

mod formula;

use derivant_base::deep;
use unicode_width::UnicodeWidthStr;

use crate::figure::{Figure, Frame};
use crate::math::visible;
use crate::measure::Ruler;
use crate::paper::{Piece, paginate, table_as_list};
use crate::{Document, Inline, Math, Text, graph, markdown, text};

const FRAME: Frame = Frame { ruler: Ruler::Columns, width: 100.0, height: 120.0 };

pub fn plain(document: &Document) -> String {
    let pieces = paginate(&document.blocks, FRAME);
    let paragraphs = pieces
        .iter()
        .map(lines)
        .filter(|lines| !lines.is_empty())
        .map(|lines| lines.iter().map(|line| line.trim_end()).collect::<Vec<_>>().join("\n"));
    paragraphs.collect::<Vec<_>>().join("\n\n")
}

fn lines(piece: &Piece) -> Vec<String> {
    match piece {
        // A value stays on one line, to be searched for and copied.
        Piece::Paragraph(text) if is_one_formula(text) => vec![text.to_string()],
        Piece::Banner(banner) if is_one_formula(&banner.text) => {
            vec![text![banner.word.as_str(), ": ", banner.text.clone()].to_string()]
        }
        Piece::Heading(text) | Piece::Paragraph(text) | Piece::Note(text) => prose("", text),
        Piece::Banner(banner) if banner.text.is_empty() => prose("", &banner.word.as_str().into()),
        Piece::Banner(banner) => prose("", &text![banner.word.as_str(), ": ", banner.text.clone()]),
        Piece::Prose(prose) => {
            plain(&markdown::blocks(prose).into()).lines().map(String::from).collect()
        }
        Piece::List(items) => list(items),
        Piece::Listing(source) => {
            source.lines().map(|line| visible(&line.replace('\t', "    ")).into_owned()).collect()
        }
        Piece::Table(header, rows) => table(header, rows),
        Piece::Aligned(rows) => aligned(rows),
        Piece::Rules(row) => side_by_side(row, 2.0 * FRAME.ruler.gap()),
        Piece::Tree(None, figure) => draw(figure),
        Piece::Tree(Some(name), figure) => named(name, draw(figure)),
        Piece::Graph(states) => {
            paginate(&[graph::table(states)], FRAME).iter().flat_map(lines).collect()
        }
    }
}

fn is_one_formula(text: &Text) -> bool {
    matches!(text.0.as_slice(), [Inline::Math(_)])
}

fn prose(bullet: &str, text: &Text) -> Vec<String> {
    let lines = FRAME.ruler.fill(&text.to_math(), FRAME.width - bullet.width() as f32);
    let lead = |index| if index == 0 { bullet.to_owned() } else { " ".repeat(bullet.width()) };
    lines.iter().enumerate().map(|(index, line)| format!("{}{line}", lead(index))).collect()
}

fn list(items: &[Text]) -> Vec<String> {
    items.iter().flat_map(|item| prose("- ", item)).collect()
}

fn padding(text: &str, width: usize) -> String {
    " ".repeat(width.saturating_sub(text.width()))
}

fn column_widths(rows: &[Vec<String>]) -> Vec<usize> {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let width =
        |column| rows.iter().filter_map(|row| row.get(column)).map(|c: &String| c.width()).max();
    (0..columns).map(|column| width(column).unwrap_or(0)).collect()
}

fn table(header: &[Text], rows: &[Vec<Text>]) -> Vec<String> {
    let all = std::iter::once(header).chain(rows.iter().map(Vec::as_slice));
    let cells: Vec<Vec<String>> = all
        .filter(|row| !row.is_empty())
        .map(|row| row.iter().map(Text::to_string).collect())
        .collect();
    let widths = column_widths(&cells);
    if widths.iter().map(|width| width + 3).sum::<usize>() as f32 > FRAME.width + 3.0 {
        return list(&table_as_list(header, rows));
    }
    let line = |row: &Vec<String>| {
        let padded =
            row.iter().zip(&widths).map(|(cell, width)| cell.clone() + &padding(cell, *width));
        padded.collect::<Vec<_>>().join("   ")
    };
    let mut lines: Vec<String> = cells.iter().map(line).collect();
    if !header.is_empty() {
        lines.insert(1, line(&widths.iter().map(|width| "─".repeat(*width)).collect()));
    }
    lines
}

fn aligned(rows: &[[Math; 3]]) -> Vec<String> {
    let cells: Vec<Vec<String>> =
        rows.iter().map(|row| row.iter().map(Math::to_string).collect()).collect();
    let widths = column_widths(&cells);
    let line = |row: &Vec<String>| {
        let leading = (0..2).filter(|column| widths[*column] > 0);
        let leading =
            leading.map(|column| padding(&row[column], widths[column]) + &row[column] + " ");
        leading.collect::<String>() + &row[2]
    };
    cells.iter().map(line).collect()
}

fn indented(by: f32, line: &str) -> String {
    " ".repeat(by as usize) + line
}

fn draw(figure: &Figure) -> Vec<String> {
    let extent = figure.extent;
    let mut lines = Vec::new();
    for row in &figure.rows {
        let slack = extent.premises.1 - extent.premises.0 - FRAME.row_width(row);
        let drawn = deep(|| side_by_side(row, FRAME.ruler.gap()));
        lines.extend(drawn.iter().map(|line| indented(extent.premises.0 + slack / 2.0, line)));
    }
    if figure.has_bar {
        let bar = "─".repeat((extent.bar.1 - extent.bar.0) as usize);
        let label = figure.label.as_deref().map(|label| format!(" {}", visible(label)));
        lines.push(indented(extent.bar.0, &(bar + &label.unwrap_or_default())));
    }
    lines.extend(figure.lines.iter().map(|line| indented(extent.conclusion.0, &line.to_string())));
    lines
}

/// Stands figures on a common last line.
fn side_by_side(row: &[Figure], gap: f32) -> Vec<String> {
    let drawn: Vec<Vec<String>> = row.iter().map(draw).collect();
    let height = drawn.iter().map(Vec::len).max().unwrap_or(0);
    let mut lines = vec![String::new(); height];
    let mut column = 0.0;
    for (figure, own) in row.iter().zip(&drawn) {
        for (line, part) in lines[height - own.len()..].iter_mut().zip(own) {
            *line += &(padding(line, column as usize) + part);
        }
        column += figure.extent.width + gap;
    }
    lines
}

fn named(name: &Math, lines: Vec<String>) -> Vec<String> {
    let lead = format!("{name} = ");
    let last_bar = lines.iter().rposition(|line| line.trim_start().starts_with('─')).unwrap_or(0);
    let lead_of = |index| if index == last_bar { lead.clone() } else { padding("", lead.width()) };
    lines.iter().enumerate().map(|(index, line)| lead_of(index) + line).collect()
}
