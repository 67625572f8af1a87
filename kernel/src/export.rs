//! The `export` command: runs a notebook afresh and writes it in another format.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use derivant_base::watch::Signals;
use derivant_export::{Gallery, Host, Ran, Stop, Warning};
use derivant_notebook::{Format, Notebook, RAISES_EXCEPTION};
use derivant_render::Paper;
use derivant_session::{Files, Imported, Output};

use crate::exit::{Exit, Outcome, tell};
use crate::files::{describe, read_notebook, write_whole};
use crate::imports::Disk;
use crate::{typst, worker};

const PICTURE_BYTES: u64 = 64 << 20;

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
    #[arg(long, value_name = "SIZE", value_parser = papers(), default_value = "a4", ignore_case = true)]
    paper: Paper,
    #[command(flatten)]
    files: Disk,
}

fn papers() -> impl TypedValueParser<Value = Paper> {
    let names = PossibleValuesParser::new(Paper::ALL.map(|paper| paper.name));
    names.try_map(|name| Paper::named(&name).ok_or("there is no such size"))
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
    let notebook = read_notebook(&options.notebook)?;
    let Options { no_solutions, allow_errors, .. } = *options;
    let cells = match derivant_export::run(&notebook, no_solutions, allow_errors, options, signals)
    {
        Ok(cells) => cells,
        Err(Stop::Interrupted) => return Ok(Exit::Interrupted),
        Err(Stop::Solutions(leak)) => return Err(leak.to_string()),
        Err(Stop::Failed(cells)) => {
            cells.iter().for_each(|ran| complain(ran, &options.notebook, notebook.format));
            tell(format_args!(
                "note: nothing was written; tag a cell `{RAISES_EXCEPTION}` if it is meant to fail, \
                 or add --allow-errors"
            ));
            return Ok(Exit::Failed);
        }
    };
    let contents = written(target, notebook, cells, options, signals);
    if signals.is_interrupted() {
        return Ok(Exit::Interrupted);
    }
    write_whole(&options.output, &contents?)?;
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
    let mut gallery = Gallery::new(&stem(&options.output), target == Target::Latex);
    let mut handout = |cells| {
        let (name, shows_source) = (stem(&options.notebook), !options.hide_source);
        derivant_export::handout(
            cells,
            &notebook.metadata,
            &name,
            shows_source,
            &mut gallery,
            options,
        )
    };
    let text = match target {
        Target::Pdf => {
            return typst::pdf(&handout(cells).typst(options.paper), &gallery, options, signals);
        }
        Target::Html => return Ok(handout(cells).html().into_bytes()),
        Target::Latex => handout(cells).latex(options.paper),
        Target::Typst => handout(cells).typst(options.paper).text,
        Target::Ipynb => {
            let cells = derivant_export::with_outputs(cells, options.hide_source);
            Notebook { cells, ..notebook }.to_ipynb()
        }
        Target::Markdown => {
            Notebook { cells: cells.into_iter().map(|ran| ran.cell).collect(), ..notebook }
                .to_markdown()
        }
    };
    write_pictures(&gallery, &options.output)?;
    Ok(text.into_bytes())
}

fn stem(path: &Path) -> String {
    path.file_stem().unwrap_or_default().to_string_lossy().into()
}

pub fn write_pictures(gallery: &Gallery, document: &Path) -> Result<(), String> {
    let mut files = gallery.files.iter();
    files.try_for_each(|(path, bytes)| write_whole(&document.with_file_name(path), bytes))
}

impl Host for Options {
    fn imports(&self) -> Box<dyn Files> {
        Box::new(Beside { files: self.files.clone(), notebook: Disk::name(&self.notebook) })
    }

    fn picture(&self, path: &str) -> Result<Vec<u8>, String> {
        let path = self.notebook.with_file_name(path);
        let facts = path.metadata().map_err(|error| describe(&error))?;
        if !facts.is_file() || facts.len() > PICTURE_BYTES {
            return Err(format!(
                "it is not an ordinary file of at most {} MB",
                PICTURE_BYTES >> 20
            ));
        }
        std::fs::read(path).map_err(|error| describe(&error))
    }

    fn warn(&self, warning: Warning) {
        tell(format_args!("warning: {warning}"));
    }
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
