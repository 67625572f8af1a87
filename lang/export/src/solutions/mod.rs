//! Takes out what students must not see, following nbgrader's conventions.

mod markers;
mod strays;
#[cfg(test)]
mod tests;

use derivant_notebook::{Cell, Format, Notebook, SOLUTION};

use crate::{Leak, LeakCause};
use markers::{stub, without_regions};

/// With its line in the cell, from 0.
type LeakInCell = (usize, LeakCause);

/// Whether this is a student's copy of a sheet, whose tests fail until it is solved.
pub fn is_handed_out(cells: &[Cell]) -> bool {
    cells.iter().any(|cell| {
        cell.metadata.get("nbgrader").is_some_and(|marks| marks["checksum"].is_string())
    })
}

/// What is left of each cell, if anything.
pub fn remove(notebook: &Notebook) -> Result<Vec<Option<Cell>>, Leak> {
    if let Some(doubt) = notebook.doubts.first() {
        return Err(Leak::Doubt(doubt.clone()));
    }
    let unsolved = |(cell, number): (&Cell, usize)| {
        if cell.has_tag(SOLUTION) {
            return Ok(None);
        }
        without_solution(cell).map(Some).map_err(|(line, cause)| {
            let in_cell = (notebook.format == Format::Ipynb).then_some(number);
            Leak::At { line: cell.first_line + line, cell: in_cell, cause }
        })
    };
    notebook.cells.iter().zip(1..).map(unsolved).collect()
}

fn without_solution(cell: &Cell) -> Result<Cell, LeakInCell> {
    let (mut lines, had_solution) = without_regions(&cell.source, cell.kind)?;
    if cell.is_answer() && !had_solution {
        lines = vec![(0, stub(cell.kind).into())];
    }
    strays::refuse(cell, &lines)?;
    let source = joined(lines);
    let is_whole = source == cell.source;
    let mut cell = Cell { source, ..cell.clone() };
    // A picture in a solution is part of it.
    cell.attachments.retain(|name, _| {
        let shown = |name: &str| cell.source.contains(&format!("attachment:{name}"));
        is_whole || shown(name) || shown(&name.replace(' ', "%20"))
    });
    Ok(cell)
}

/// The lines that are left of a cell, each with its place in the cell.
type Lines = Vec<(usize, String)>;

fn joined(lines: Lines) -> String {
    Vec::from_iter(lines.into_iter().map(|(_, line)| line)).join("\n")
}
