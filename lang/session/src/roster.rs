//! Which cells are still in their notebooks, from what front ends say. A kernel passes that on,
//! and runs its cells through here.

use std::collections::{BTreeSet, HashMap};
use std::time::Duration;

use crate::{Cell, Output, Session, Status};

/// Longer than the gaps between the requests of one run, and shorter than a person takes to see a
/// reply, delete a cell and run another.
const PAUSE: Duration = Duration::from_secs(1);

/// Where a request to run comes from.
#[derive(Clone, Copy, Debug, Default)]
pub struct Origin<'a> {
    /// One connection of a front end. Each notebook and console has its own.
    pub client: &'a str,
    pub cell: Option<&'a str>,
    /// The cells deleted since the client last had a reply, even those that it has put back.
    pub deleted: &'a [String],
    /// How long the kernel had been waiting since it last answered such a request.
    pub waited: Duration,
}

/// Cells that have gone lose their definitions only at the next run, so one that is put back
/// before then loses nothing.
#[derive(Default)]
pub struct Roster {
    /// The notebook of each client that lists its cells.
    notebook_of: HashMap<String, String>,
    listed: HashMap<String, BTreeSet<String>>,
    /// The latest run of each client that only tells of deletions.
    runs: HashMap<String, Run>,
    /// Left out of their notebook's list, until it has them again.
    unlisted: BTreeSet<String>,
    /// Gone, whatever a later list says.
    deleted: BTreeSet<String>,
}

/// Requests that were sent with no reply between, and so repeat the same deletions.
#[derive(Default)]
struct Run {
    deleted: Vec<String>,
    cells: BTreeSet<String>,
}

impl Roster {
    /// Takes the list of all the notebook's cells that hold code.
    pub fn list(&mut self, client: &str, notebook: &str, cells: &[String]) {
        self.notebook_of.insert(client.into(), notebook.into());
        let cells: BTreeSet<_> = cells.iter().map(|cell| self.id(client, cell)).collect();
        self.unlisted.extend(self.listed.remove(notebook).unwrap_or_default());
        self.unlisted.retain(|cell| !cells.contains(cell));
        self.listed.insert(notebook.into(), cells);
    }

    /// Notes that a cell was run while blank, so that it defines nothing whatever is typed next.
    pub fn empty(&mut self, client: &str, cell: &str) {
        self.deleted.insert(self.id(client, cell));
    }

    /// Takes the deletions from a request. One that is not run still tells of them, and only once.
    pub fn note(&mut self, origin: &Origin) {
        // A client's list is the truth. A request with no cell, as from a plugin, is in no run.
        let is_aside = origin.cell.is_none() && origin.deleted.is_empty();
        if is_aside || self.notebook_of.contains_key(origin.client) {
            return;
        }
        let earlier = self.runs.remove(origin.client).filter(|run| run.goes_on_with(origin));
        let mut run = earlier.unwrap_or_default();
        let news = &origin.deleted[run.deleted.len()..];
        // A cell that asks to be run has been put back.
        self.deleted.extend(news.iter().filter(|id| Some(id.as_str()) != origin.cell).cloned());
        run.deleted.extend_from_slice(news);
        run.cells.extend(origin.cell.map(String::from));
        if !run.deleted.is_empty() {
            self.runs.insert(origin.client.into(), run);
        }
    }

    /// Drops the definitions of the cells that have gone, and then runs this one.
    pub fn run(
        &mut self,
        session: &mut Session,
        origin: &Origin,
        text: &str,
        sink: &mut dyn FnMut(Output),
    ) -> Status {
        self.note(origin);
        let id = origin.cell.map(|cell| self.id(origin.client, cell));
        let mut gone = std::mem::take(&mut self.unlisted);
        gone.append(&mut self.deleted);
        if !gone.is_empty() {
            session.delete(&gone.iter().map(String::as_str).collect::<Vec<_>>(), sink);
        }
        session.run(&Cell { id: id.as_deref(), ..Cell::new(text) }, sink)
    }

    /// The session's name for a cell. A copy of a notebook has the same ids as the original.
    fn id(&self, client: &str, cell: &str) -> String {
        match self.notebook_of.get(client) {
            Some(notebook) => format!("{notebook}/{cell}"),
            None => cell.into(),
        }
    }
}

impl Run {
    /// Nothing in a request says whether a deletion is repeated or was made again. But a run has
    /// no pause in it, and asks for no cell twice.
    fn goes_on_with(&self, origin: &Origin) -> bool {
        origin.deleted.starts_with(&self.deleted)
            && origin.waited < PAUSE
            && origin.cell.is_none_or(|cell| !self.cells.contains(cell))
    }
}
