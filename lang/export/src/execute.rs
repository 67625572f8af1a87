//! Runs the cells as a kernel would, so that outputs name no file and count lines in their cell.

use std::sync::Arc;

use derivant_base::Limits;
use derivant_base::watch::{self, Signals};
use derivant_notebook::{Cell, Notebook, RAISES_EXCEPTION};
use derivant_session::{Output, Session, Status};

use crate::{Host, Leak, Warning, solutions};

pub struct Ran {
    pub cell: Cell,
    /// Its place in the notebook, from 1.
    pub number: usize,
    pub outputs: Vec<Output>,
}

/// Why there is nothing to write.
pub enum Stop {
    /// With the cells that failed.
    Failed(Vec<Ran>),
    Solutions(Leak),
    Interrupted,
}

/// Without the solutions, an output is kept only if it needs none.
pub fn run(
    notebook: &Notebook,
    hides_solutions: bool,
    allows_errors: bool,
    host: &dyn Host,
    signals: &Arc<Signals>,
) -> Result<Vec<Ran>, Stop> {
    let student = hides_solutions.then(|| solutions::remove(notebook));
    let student = student.transpose().map_err(Stop::Solutions)?;
    let full = run_cells(notebook.cells.iter().cloned().map(Some), host, signals)?;
    if full.iter().any(has_failed) && !allows_errors && !solutions::is_handed_out(&notebook.cells) {
        return Err(Stop::Failed(full.into_iter().filter(has_failed).collect()));
    }
    for ran in full.iter().filter(|ran| has_failed(ran)) {
        host.warn(Warning::CellFailed { cell: ran.number });
    }
    let Some(student) = student else { return Ok(full) };
    let mut cells = run_cells(student.into_iter(), host, signals)?;
    for ran in &mut cells {
        let solved = &full[ran.number - 1].outputs;
        ran.outputs.retain(|output| solved.iter().any(|other| says_the_same(output, other)));
    }
    Ok(cells)
}

fn run_cells(
    cells: impl Iterator<Item = Option<Cell>>,
    host: &dyn Host,
    signals: &Arc<Signals>,
) -> Result<Vec<Ran>, Stop> {
    let mut session = Session::new(host.imports(), Arc::clone(signals), Limits::default());
    let mut ran = Vec::new();
    for (cell, number) in cells.zip(1..) {
        let Some(cell) = cell else { continue };
        let mut outputs = Vec::new();
        if cell.is_runnable() {
            let text = derivant_session::Cell::new(&cell.source);
            if session.run(&text, &mut |output| outputs.push(output)) == Status::Interrupted {
                return Err(Stop::Interrupted);
            }
        }
        ran.push(Ran { cell, number, outputs });
    }
    // The last cell's `set memory` does not bind the writers.
    watch::begin(signals, &Limits::default());
    Ok(ran)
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
