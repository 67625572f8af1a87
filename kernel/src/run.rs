//! The `run` and `check` commands.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use anstream::{AutoStream, ColorChoice};
use derivant_base::Limits;
use derivant_base::watch::Signals;
use derivant_notebook::{Format, Kind, RAISES_EXCEPTION};
use derivant_session::{Cell, Output, Session, Status};

use crate::exit::{self, Exit, Outcome};
use crate::files::read_notebook;
use crate::imports::Disk;
use crate::worker;

#[derive(clap::Args)]
pub struct Options {
    /// A .sem, .md or .ipynb file, or - for standard input
    file: PathBuf,
    /// Print one JSON record for each query and each diagnostic
    #[arg(long)]
    json: bool,
    /// The goals and calls that one query may spend
    #[arg(long, value_name = "N", default_value_t = Limits::default().fuel)]
    fuel: u64,
    #[command(flatten)]
    files: Disk,
}

pub fn run(options: Options) -> Outcome {
    worker::interruptible(move |signals| process(&options, &signals, false))
}

pub fn check(options: Options) -> Outcome {
    worker::interruptible(move |signals| process(&options, &signals, true))
}

fn process(options: &Options, signals: &Arc<Signals>, check_only: bool) -> Outcome {
    let notebook = read_notebook(&options.file)?;
    if !notebook.cells.iter().any(|cell| cell.kind == Kind::Code) {
        let cells = if notebook.format == Format::Markdown { "```derivant blocks" } else { "code" };
        exit::tell(format_args!("note: {} has no {cells}", options.file.display()));
    }
    let limits = Limits { fuel: options.fuel, ..Limits::default() };
    let mut session = Session::new(Box::new(options.files.clone()), Arc::clone(signals), limits);
    let file = Disk::name(&options.file);
    let mut exit = Exit::Success;
    for (cell, number) in notebook.cells.iter().zip(1..).filter(|(cell, _)| cell.is_runnable()) {
        let printer = Printer {
            json: options.json,
            cell: (notebook.format == Format::Ipynb).then_some(number),
            may_fail: cell.has_tag(RAISES_EXCEPTION),
        };
        let mut printed = Ok(());
        let (text, first_line) = (&cell.source_in_place(), cell.first_line);
        let placed = Cell { text, id: None, file: Some(&file), first_line, check_only };
        let status = session.run(&placed, &mut |output| {
            if printed.is_ok() {
                printed = printer.print(&output).inspect_err(|_| signals.interrupt());
            }
        });
        match (printed, status) {
            (Err(error), _) if error.kind() == io::ErrorKind::BrokenPipe => {
                return Ok(Exit::BrokenPipe);
            }
            (Err(error), _) => return Err(format!("cannot write the output: {error}")),
            (Ok(()), Status::Interrupted) => return Ok(Exit::Interrupted),
            (Ok(()), Status::Failed) if !printer.may_fail => exit = Exit::Failed,
            (Ok(()), Status::Ok | Status::Failed) => {}
        }
    }
    // The process is about to end, and freeing a large session would only delay that.
    std::mem::forget(session);
    Ok(exit)
}

/// Prints the outputs of one cell.
struct Printer {
    json: bool,
    /// The cell's number, where lines alone do not say which it is.
    cell: Option<usize>,
    may_fail: bool,
}

impl Printer {
    fn print(&self, output: &Output) -> io::Result<()> {
        if self.json { self.record(output) } else { self.text(output) }
    }

    fn record(&self, output: &Output) -> io::Result<()> {
        let mut record = match output {
            Output::Answer(answer) => answer.record(),
            Output::Report(report) => report.record(),
            Output::Definitions(_) => return Ok(()),
            Output::Note(_) => return self.text(output),
        };
        if let Some(number) = self.cell {
            record["cell"] = number.into();
        }
        if self.may_fail && output.is_failure() {
            record["tolerated"] = true.into();
        }
        io::stdout().write_all(format!("{record}\n").as_bytes())
    }

    /// Answers go to standard output and everything else to standard error.
    fn text(&self, output: &Output) -> io::Result<()> {
        match output {
            Output::Definitions(_) => {}
            Output::Answer(answer) => {
                writeln!(io::stdout(), "{}\n", derivant_render::plain(&answer.document))?;
                if let Some(failure) = &answer.failure {
                    self.complain(output, &format!("failed: {failure}"));
                }
            }
            Output::Report(report) => {
                let is_plain = AutoStream::choice(&io::stderr()) == ColorChoice::Never;
                self.complain(output, if is_plain { &report.plain } else { &report.ansi });
            }
            Output::Note(note) => self.complain(output, &format!("note: {note}")),
        }
        Ok(())
    }

    fn complain(&self, output: &Output, text: &str) {
        let mut text = text.trim_end().to_owned();
        if let Some(number) = self.cell {
            text = format!("In cell {number}:\n{text}");
        }
        if self.may_fail && output.is_failure() {
            text +=
                &format!("\nnote: the cell is tagged `{RAISES_EXCEPTION}`, so this is expected");
        }
        // As with any complaint, a closed standard error is no reason to stop.
        let _ = writeln!(anstream::stderr(), "{text}\n");
    }
}
