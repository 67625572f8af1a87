//! A Derivant session as the language behind the Jupyter protocol.

use std::path::Path;
use std::sync::Arc;

use derivant_base::Limits;
use derivant_base::watch::Signals;
use derivant_export::{Presenter, bundle};
use derivant_notebook::identity::{DISPLAY_NAME, NAME, VERSION, language_info};
use derivant_session::{Roster, Session, Status};
use jupyter_protocol::{KernelInfoReply, ReplyStatus};

use crate::allocator;
use crate::exit::{Exit, Outcome};
use crate::imports::Disk;
use crate::jupyter::{
    self, Bundle, Completeness, Completions, Failure, Language, Listing, Monitor, Origin, Shown,
};

pub fn serve(connection_file: &Path, files: Disk) -> Outcome {
    allocator::avoid_huge_pages();
    let signals = Arc::new(Signals::default());
    let shared = Arc::clone(&signals);
    let start = move || {
        let session = Session::new(Box::new(files), shared, Limits::default());
        Backend { session, roster: Roster::default() }
    };
    jupyter::serve(connection_file, signals, start).map(|()| Exit::Success)
}

struct Backend {
    session: Session,
    roster: Roster,
}

impl<'a> From<&'a Origin> for derivant_session::Origin<'a> {
    fn from(origin: &'a Origin) -> Self {
        let Origin { client, cell_id, deleted_cells, waited } = origin;
        Self { client, cell: cell_id.as_deref(), deleted: deleted_cells, waited: *waited }
    }
}

impl Language for Backend {
    fn info() -> KernelInfoReply {
        KernelInfoReply {
            status: ReplyStatus::Ok,
            protocol_version: jupyter::PROTOCOL_VERSION.into(),
            implementation: NAME.into(),
            implementation_version: VERSION.into(),
            language_info: serde_json::from_value(language_info())
                .expect("it has the fields that Jupyter needs"),
            banner: format!("{DISPLAY_NAME} {VERSION}: operational semantics that runs"),
            help_links: Vec::new(),
            debugger: false,
            error: None,
        }
    }

    fn execute(
        &mut self,
        code: &str,
        origin: &Origin,
        show: &mut dyn FnMut(Shown),
    ) -> Result<(), Failure> {
        // nbgrader sets this variable for the kernels that it starts.
        let mut presenter = Presenter::new(std::env::var_os("NBGRADER_EXECUTION").is_some());
        let mut sink = |output| presenter.show(output).into_iter().for_each(&mut *show);
        let status = self.roster.run(&mut self.session, &origin.into(), code, &mut sink);
        presenter.finish(status == Status::Interrupted).map_or(Ok(()), Err)
    }

    fn skip(&mut self, origin: &Origin) {
        self.roster.note(&origin.into());
    }

    fn list_cells(&mut self, client: &str, listing: &Listing) {
        self.roster.list(client, &listing.notebook, &listing.cells);
        listing.emptied.iter().for_each(|cell| self.roster.empty(client, cell));
    }

    fn evaluate(&mut self, expression: &str) -> Result<Bundle, Failure> {
        let code = format!("evaluate {expression}");
        let mut value = Bundle::new();
        self.execute(&code, &Origin::default(), &mut |shown| {
            if let Shown::Result(result) = shown {
                value = result;
            }
        })?;
        Ok(value)
    }

    fn complete(&self, code: &str, cursor: usize) -> Completions {
        let found = self.session.complete(code, cursor);
        Completions { range: found.range, matches: found.matches }
    }

    fn inspect(&self, code: &str, cursor: usize) -> Option<Bundle> {
        self.session.inspect(code, cursor).as_ref().map(bundle)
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
        (goals > 0).then(|| derivant_base::count(goals, "goal"))
    }
}
