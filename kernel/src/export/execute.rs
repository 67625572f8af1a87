//! Runs the cells as a kernel would, so that outputs name no file and count lines in their cell.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use derivant_base::Limits;
use derivant_base::watch::Signals;
use derivant_session::{Files, Imported, Output, Session, Status};

use super::{Options, solutions};
use crate::exit::{self, Exit};
use crate::notebook::{Cell, Disk, Format, Notebook, RAISES_EXCEPTION};

pub struct Ran {
    pub cell: Cell,
    /// Its place in the notebook, from 1.
    pub number: usize,
    pub outputs: Vec<Output>,
}

/// Runs the notebook. `student` holds what is left of each cell without the solutions: if it is
/// given, those cells are returned, and an output is kept only if it needs no solution.
pub fn run(
    notebook: &Notebook,
    student: Option<Vec<Option<Cell>>>,
    options: &Options,
    signals: &Arc<Signals>,
) -> Result<Vec<Ran>, Exit> {
    let path = &options.notebook;
    let full = run_cells(notebook.cells.iter().cloned().map(Some), options, signals)?;
    let failed: Vec<_> = full.iter().filter(|ran| has_failed(ran)).collect();
    if !failed.is_empty() && !options.allow_errors && !solutions::is_handed_out(&notebook.cells) {
        failed.iter().for_each(|ran| complain(ran, path, notebook.format));
        exit::tell(format_args!(
            "note: nothing was written; tag a cell `{RAISES_EXCEPTION}` if it is meant to fail, \
             or add --allow-errors"
        ));
        return Err(Exit::Failed);
    }
    failed.iter().for_each(|ran| exit::tell(format_args!("warning: cell {} failed", ran.number)));
    let Some(student) = student else { return Ok(full) };
    let mut cells = run_cells(student.into_iter(), options, signals)?;
    for ran in &mut cells {
        let solved = &full[ran.number - 1].outputs;
        ran.outputs.retain(|output| solved.iter().any(|other| says_the_same(output, other)));
    }
    Ok(cells)
}

fn run_cells(
    cells: impl Iterator<Item = Option<Cell>>,
    options: &Options,
    signals: &Arc<Signals>,
) -> Result<Vec<Ran>, Exit> {
    let files =
        Box::new(Beside { files: options.files.clone(), notebook: Disk::name(&options.notebook) });
    let mut session = Session::new(files, Arc::clone(signals), Limits::default());
    let mut ran = Vec::new();
    for (cell, number) in cells.zip(1..) {
        let Some(cell) = cell else { continue };
        let mut outputs = Vec::new();
        if cell.is_runnable() {
            let text = derivant_session::Cell::new(&cell.source);
            if session.run(&text, &mut |output| outputs.push(output)) == Status::Interrupted {
                return Err(Exit::Interrupted);
            }
        }
        ran.push(Ran { cell, number, outputs });
    }
    Ok(ran)
}

/// Imports from the notebook's folder.
struct Beside {
    files: Disk,
    notebook: String,
}

impl Files for Beside {
    fn import(&mut self, path: &str, from: Option<&str>) -> Result<Imported, String> {
        self.files.import(path, from.or(Some(&self.notebook)))
    }
}

fn has_failed(ran: &Ran) -> bool {
    !ran.cell.has_tag(RAISES_EXCEPTION) && ran.outputs.iter().any(Output::is_failure)
}

fn says_the_same(left: &Output, right: &Output) -> bool {
    match (left, right) {
        (Output::Definitions(left), Output::Definitions(right)) => left == right,
        (Output::Answer(left), Output::Answer(right)) => left.document == right.document,
        (Output::Report(left), Output::Report(right)) => left.message == right.message,
        (Output::Note(left), Output::Note(right)) => left == right,
        _ => false,
    }
}

fn complain(ran: &Ran, path: &Path, format: Format) {
    let (name, number) = (path.display(), ran.number);
    let mut text = match format {
        Format::Sem => format!("{name} failed:\n"),
        Format::Ipynb => format!("Cell {number} of {name} failed:\n"),
        Format::Markdown => {
            format!(
                "Cell {number} of {name}, which starts on line {}, failed:\n",
                ran.cell.first_line
            )
        }
    };
    for output in ran.outputs.iter().filter(|output| output.is_failure()) {
        match output {
            Output::Report(report) => text += &format!("{}\n\n", report.plain.trim_end()),
            Output::Answer(answer) => {
                let failure = answer.failure.as_deref().unwrap_or_default();
                text +=
                    &format!("{}\nfailed: {failure}\n\n", derivant_render::plain(&answer.document));
            }
            Output::Definitions(_) | Output::Note(_) => {}
        }
    }
    let _ = write!(anstream::stderr(), "{text}");
}
