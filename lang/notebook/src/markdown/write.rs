//! Writes the Markdown that jupytext reads.

use super::header::{self, Dialect, Header};
use super::{Reader, fields, region};
use crate::identity::NAME;
use crate::{Cell, Kind, Notebook};

pub fn write(notebook: &Notebook) -> String {
    let mut blocks = Vec::new();
    let mut follows_bare = false;
    for cell in &notebook.cells {
        follows_bare = !follows_bare && can_stand_bare(cell);
        blocks.push(match cell.kind {
            Kind::Code => fenced(cell),
            _ if follows_bare => format!("{}\n", cell.source),
            _ => region::write(cell),
        });
    }
    header::write(&notebook.metadata, &blocks.join("\n"))
}

/// Whether the prose reads back unchanged, and leaves the cell after it alone.
fn can_stand_bare(cell: &Cell) -> bool {
    // jupytext takes a block in any language that it knows for a cell.
    let has_fence = cell.source.lines().any(|line| line.starts_with("```"));
    if cell.kind != Kind::Markdown || has_fence || !fields::write(cell).is_empty() {
        return false;
    }
    let followers = [Kind::Markdown, Kind::Raw].map(|kind| region::write(&Cell::new(kind, "")));
    let text = format!("{}\n\n{}", cell.source, followers.join("\n"));
    let header = Header { dialect: Dialect::Jupytext, ..Header::default() };
    let (cells, doubts) = Reader::new(&text, &header, 1).read();
    doubts.is_empty()
        && matches!(&cells[..], [prose, _, _] if prose.kind == cell.kind && prose.source == cell.source)
}

fn fenced(cell: &Cell) -> String {
    let longest_run = cell.source.split(|c| c != '`').map(str::len).max().unwrap_or_default();
    let fence = "`".repeat(longest_run.max(2) + 1);
    format!("{fence}{NAME}{}\n{}\n{fence}\n", fields::write(cell), cell.source)
}
