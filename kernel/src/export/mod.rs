//! The `export` command: runs a notebook afresh and writes it in another format.
//!
//! The cells and their outputs become a [`Handout`], which the Typst, LaTeX and HTML writers share.

mod execute;
mod fit;
mod formula;
mod handout;
mod html;
mod images;
mod ipynb;
mod latex;
mod listing;
mod paper;
mod prose;
mod solutions;
mod typst;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use derivant_base::Limits;
use derivant_base::watch::{self, Signals};

use crate::exit::{Exit, Outcome};
use crate::notebook::{self, Disk, Notebook};
use crate::worker;
use execute::Ran;
use handout::Handout;
use images::Gallery;
use paper::Paper;

#[derive(clap::Args)]
pub struct Options {
    /// A .sem, .md or .ipynb file
    notebook: PathBuf,
    /// The file to write: .pdf, .html, .tex, .typ, .ipynb or .md
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Show the prose and the outputs, but not the source cells
    #[arg(long)]
    hide_source: bool,
    /// Leave out solutions, hidden tests and the outputs that depend on them
    #[arg(long)]
    no_solutions: bool,
    /// Write the file even if cells fail, with their errors in it
    #[arg(long)]
    allow_errors: bool,
    /// The size of the page in .pdf, .tex and .typ
    #[arg(long, value_name = "SIZE", value_enum, default_value_t, ignore_case = true)]
    paper: Paper,
    #[command(flatten)]
    files: Disk,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Target {
    Pdf,
    Html,
    Latex,
    Typst,
    Ipynb,
    Markdown,
}

impl Options {
    fn target(&self) -> Result<Target, String> {
        let name = self.output.display();
        let target = match self.output.extension().unwrap_or_default().to_ascii_lowercase().to_str()
        {
            Some("pdf") => Target::Pdf,
            Some("html" | "htm") => Target::Html,
            Some("tex") => Target::Latex,
            Some("typ") => Target::Typst,
            Some("ipynb") => Target::Ipynb,
            Some("md" | "markdown") => Target::Markdown,
            _ => {
                return Err(format!(
                    "cannot tell what to write to {name}: its name must end in .pdf, .html, .tex, .typ, .ipynb or .md"
                ));
            }
        };
        if self.hide_source && target == Target::Markdown {
            return Err("a Markdown notebook holds no outputs, so it cannot hide its source".into());
        }
        let keeps_everything =
            matches!(target, Target::Ipynb | Target::Markdown) && !self.no_solutions;
        if !keeps_everything && is_same_file(&self.notebook, &self.output) {
            return Err(format!(
                "{name} is the notebook itself; name another file, so that nothing is lost"
            ));
        }
        Ok(target)
    }
}

fn is_same_file(left: &Path, right: &Path) -> bool {
    left.canonicalize().is_ok_and(|left| right.canonicalize().is_ok_and(|right| left == right))
}

pub fn export(options: Options) -> Outcome {
    worker::interruptible(move |signals| process(&options, &signals))
}

fn process(options: &Options, signals: &Arc<Signals>) -> Outcome {
    let target = options.target()?;
    let notebook = Notebook::read(&options.notebook)?;
    let student = options.no_solutions.then(|| solutions::remove(&notebook)).transpose()?;
    let cells = match execute::run(&notebook, student, options, signals) {
        Ok(cells) => cells,
        Err(exit) => return Ok(exit),
    };
    // The last cell's `set memory` does not bind the writers.
    watch::begin(signals, &Limits::default());
    let contents = written(target, notebook, cells, options, signals);
    if signals.is_interrupted() {
        return Ok(Exit::Interrupted);
    }
    notebook::write_whole(&options.output, &contents?)?;
    Ok(Exit::Success)
}

/// The contents of the file. Pictures that it refers to are written beside it.
fn written(
    target: Target,
    notebook: Notebook,
    cells: Vec<Ran>,
    options: &Options,
    signals: &Signals,
) -> Result<Vec<u8>, String> {
    let handout =
        |cells| Handout::new(cells, &notebook.metadata, &options.notebook, !options.hide_source);
    let text = match target {
        Target::Pdf => return typst::pdf(&handout(cells), options.paper, signals),
        Target::Html => html::write(&handout(cells)),
        Target::Latex | Target::Typst => {
            let handout = handout(cells);
            let mut gallery = Gallery::beside(&options.output);
            let text = match target {
                Target::Latex => latex::write(&handout, options.paper, &mut gallery),
                _ => typst::write(&handout, options.paper, &mut gallery).text,
            };
            gallery.write(&options.output)?;
            text
        }
        Target::Ipynb => {
            Notebook { cells: ipynb::with_outputs(cells, options.hide_source), ..notebook }
                .to_ipynb()
        }
        Target::Markdown => {
            Notebook { cells: cells.into_iter().map(|ran| ran.cell).collect(), ..notebook }
                .to_markdown()
        }
    };
    Ok(text.into_bytes())
}
