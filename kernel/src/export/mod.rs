//! The `export` command: runs a notebook afresh and writes it in another format.

mod execute;
mod ipynb;
mod solutions;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use derivant_base::watch::Signals;

use crate::exit::{Exit, Outcome};
use crate::notebook::{self, Notebook};
use crate::worker;

#[derive(clap::Args)]
pub struct Options {
    /// A .sem, .md or .ipynb file
    notebook: PathBuf,
    /// The file to write: .pdf, .html, .tex, .typ, .ipynb or .md
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Leave out solutions, hidden tests and the outputs that depend on them
    #[arg(long)]
    no_solutions: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Target {
    Ipynb,
    Markdown,
}

impl Target {
    fn of(path: &Path) -> Result<Target, String> {
        match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("ipynb") => Ok(Target::Ipynb),
            Some("md" | "markdown") => Ok(Target::Markdown),
            _ => Err(format!(
                "cannot tell what to write to {}: its name must end in .ipynb or .md",
                path.display()
            )),
        }
    }
}

pub fn export(options: Options) -> Outcome {
    worker::interruptible(move |signals| process(&options, &signals))
}

fn process(options: &Options, signals: &Arc<Signals>) -> Outcome {
    let target = Target::of(&options.output)?;
    let notebook = Notebook::read(&options.notebook)?;
    let student = options.no_solutions.then(|| solutions::remove(&notebook.cells)).transpose()?;
    let cells = match execute::run(&notebook, student, &options.notebook, signals) {
        Ok(cells) => cells,
        Err(exit) => return Ok(exit),
    };
    let text = match target {
        Target::Ipynb => Notebook { cells: ipynb::with_outputs(cells), ..notebook }.to_ipynb(),
        Target::Markdown => {
            Notebook { cells: cells.into_iter().map(|ran| ran.cell).collect(), ..notebook }
                .to_markdown()
        }
    };
    notebook::write_whole(&options.output, text.as_bytes())?;
    Ok(Exit::Success)
}
