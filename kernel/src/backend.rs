//! A Derivant session as the language behind the Jupyter protocol.

use std::path::Path;
use std::sync::Arc;

use derivant_base::Limits;
use derivant_base::watch::Signals;
use derivant_session::{Cell, Session, Status};
use jupyter_protocol::KernelInfoReply;

use crate::allocator;
use crate::exit::{Exit, Outcome};
use crate::jupyter::{
    self, Bundle, Completeness, Completions, Execution, Failure, Language, Monitor, Shown,
};
use crate::notebook::Disk;
use crate::outputs::{self, Presenter};

pub fn serve(connection_file: &Path, files: Disk) -> Outcome {
    allocator::avoid_huge_pages();
    let signals = Arc::new(Signals::default());
    let shared = Arc::clone(&signals);
    let start = move || Backend(Session::new(Box::new(files), shared, Limits::default()));
    jupyter::serve(connection_file, signals, start).map(|()| Exit::Success)
}

struct Backend(Session);

impl Language for Backend {
    fn info() -> KernelInfoReply {
        crate::identity::kernel_info()
    }

    fn execute(&mut self, cell: &Execution, show: &mut dyn FnMut(Shown)) -> Result<(), Failure> {
        let mut presenter = Presenter::for_kernel();
        let mut sink = |output| presenter.show(output).into_iter().for_each(&mut *show);
        if !cell.deleted_cells.is_empty() {
            let ids: Vec<_> = cell.deleted_cells.iter().map(String::as_str).collect();
            self.0.delete(&ids, &mut sink);
        }
        let cell = Cell { id: cell.cell_id.as_deref(), ..Cell::new(&cell.code) };
        let status = self.0.run(&cell, &mut sink);
        presenter.finish(status == Status::Interrupted).map_or(Ok(()), Err)
    }

    fn evaluate(&mut self, expression: &str) -> Result<Bundle, Failure> {
        let code = format!("evaluate {expression}");
        let mut value = Bundle::new();
        self.execute(
            &Execution { code, cell_id: None, deleted_cells: Vec::new() },
            &mut |shown| {
                if let Shown::Result(result) = shown {
                    value = result;
                }
            },
        )?;
        Ok(value)
    }

    fn complete(&self, code: &str, cursor: usize) -> Completions {
        let found = self.0.complete(code, cursor);
        Completions { range: found.range, matches: found.matches }
    }

    fn inspect(&self, code: &str, cursor: usize) -> Option<Bundle> {
        self.0.inspect(code, cursor).as_ref().map(outputs::bundle)
    }

    fn completeness(&self, code: &str) -> Completeness {
        match derivant_session::completeness(code) {
            derivant_session::Completeness::Complete => Completeness::Complete,
            derivant_session::Completeness::Incomplete => Completeness::Incomplete,
            derivant_session::Completeness::Invalid => Completeness::Invalid,
        }
    }

    fn rest(&mut self) {
        allocator::release();
    }
}

impl Monitor for Signals {
    fn reset(&self) {
        Signals::reset(self);
    }

    fn interrupt(&self) {
        Signals::interrupt(self);
    }

    fn is_interrupted(&self) -> bool {
        Signals::is_interrupted(self)
    }

    fn progress(&self) -> Option<String> {
        let goals = Signals::progress(self);
        (goals > 0).then(|| derivant_present::count(goals, "goal"))
    }
}
