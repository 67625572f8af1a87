//! Takes the cells of one file through a session of their own.

use std::path::Path;
use std::sync::Arc;

use derivant_base::Limits;
use derivant_base::watch::Signals;
use derivant_notebook::{Cell, RAISES_EXCEPTION};
use derivant_session::{Output, Session, Status};

use crate::imports::Disk;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    /// It failed, and is tagged `raises-exception`.
    FailedAsTagged,
    Failed,
    Interrupted,
}

pub struct Runner {
    session: Session,
    file: String,
    check_only: bool,
}

impl Runner {
    pub fn new(
        path: &Path,
        files: Disk,
        signals: Arc<Signals>,
        limits: Limits,
        check_only: bool,
    ) -> Runner {
        let session = Session::new(Box::new(files), signals, limits);
        Runner { session, file: Disk::name(path), check_only }
    }

    /// Prose and cells tagged `skip-execution` pass without running.
    pub fn run(&mut self, cell: &Cell, sink: &mut dyn FnMut(Output)) -> Verdict {
        if !cell.is_runnable() {
            return Verdict::Passed;
        }
        let placed = derivant_session::Cell {
            text: &cell.source_in_place(),
            id: None,
            file: Some(&self.file),
            first_line: cell.first_line,
            check_only: self.check_only,
        };
        match self.session.run(&placed, sink) {
            Status::Ok => Verdict::Passed,
            Status::Failed if cell.has_tag(RAISES_EXCEPTION) => Verdict::FailedAsTagged,
            Status::Failed => Verdict::Failed,
            Status::Interrupted => Verdict::Interrupted,
        }
    }
}
