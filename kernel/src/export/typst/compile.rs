//! Has a prebuilt Typst turn the source into a PDF, in a folder that holds nothing else to read.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use derivant_base::watch::Signals;

use super::{Risk, Source};
use crate::export::handout::{self, Handout};
use crate::export::images::Gallery;
use crate::export::paper::Paper;
use crate::notebook::write_whole;

const SOURCE: &str = "handout.typ";
const PDF: &str = "handout.pdf";
const NO_PACKAGE: i32 = 97;
const SCRIPT: &str = "\
import sys
try:
    from typst import compile
except ImportError:
    sys.exit(97)
try:
    compile('handout.typ', output='handout.pdf')
except Exception as error:
    sys.exit(getattr(error, 'diagnostic', None) or str(error))
";

pub fn pdf(handout: &Handout, paper: Paper, signals: &Signals) -> Result<Vec<u8>, String> {
    let folder =
        tempfile::tempdir().map_err(|error| format!("cannot make a temporary folder: {error}"))?;
    let path = folder.path().join(SOURCE);
    let mut gallery = Gallery::beside(&path);
    let source = super::write(handout, paper, &mut gallery);
    gallery.write(&path)?;
    let mut complaint = None;
    for program in programs() {
        match (Job { program, folder: folder.path(), signals }).compile_what_it_can(&source) {
            Ok(pdf) => return Ok(pdf),
            Err(Fault::Missing) => {}
            // The next Typst may be newer.
            Err(Fault::Rejected(message)) => complaint = complaint.or(Some(message)),
            Err(Fault::Other(message)) => return Err(message),
        }
    }
    Err(match complaint {
        Some(message) => format!(
            "Typst could not make the PDF; if it is older than 0.15, `pip install --upgrade typst` \
             brings a new one. It said:\n{message}"
        ),
        None => "a PDF needs Typst, which is not installed; `pip install typst` brings it".into(),
    })
}

enum Program {
    Typst,
    Python(PathBuf),
}

/// Where Typst may be, best first.
fn programs() -> Vec<Program> {
    let named = std::env::var_os("DERIVANT_PYTHON").map(PathBuf::from);
    // It will start in another folder.
    let named = named
        .map(|path| std::path::absolute(&path).ok().filter(|full| full.is_file()).unwrap_or(path));
    let binary = std::env::current_exe().unwrap_or_default();
    let (python, venv) = match cfg!(windows) {
        true => ("python.exe", ".venv/Scripts/python.exe"),
        false => ("python", ".venv/bin/python"),
    };
    let above = binary.ancestors().skip(1).map(|folder| folder.join(venv));
    let nearby =
        [binary.with_file_name(python)].into_iter().chain(above).filter(|path| path.is_file());
    let pythons = named.into_iter().chain(nearby).chain(["python3", "python"].map(PathBuf::from));
    [Program::Typst].into_iter().chain(pythons.map(Program::Python)).collect()
}

enum Fault {
    Missing,
    Rejected(String),
    Other(String),
}

struct Job<'a> {
    program: Program,
    folder: &'a Path,
    signals: &'a Signals,
}

impl Job<'_> {
    /// Formulas and pictures that Typst rejects give way to their fallbacks.
    fn compile_what_it_can(&self, source: &Source) -> Result<Vec<u8>, Fault> {
        match self.compile(&source.text) {
            Err(Fault::Rejected(_)) if !source.risks.is_empty() => {}
            outcome => return outcome,
        }
        self.compile(&source.text[..source.body])?;
        let rejected = self.rejected(source, &source.risks)?;
        let mut text = source.text.clone();
        for risk in rejected.iter().rev() {
            text.replace_range(risk.range.clone(), &risk.fallback);
        }
        let pdf = self.compile(&text)?;
        rejected.iter().for_each(|risk| handout::warn(risk.cell, &risk.warning));
        Ok(pdf)
    }

    /// Searches by halves, which needs no reading of Typst's messages.
    fn rejected<'r>(&self, source: &Source, risks: &'r [Risk]) -> Result<Vec<&'r Risk>, Fault> {
        let trials = risks.iter().flat_map(|risk| [&source.text[risk.range.clone()], "\n\n"]);
        let trial: String = [&source.text[..source.body]].into_iter().chain(trials).collect();
        match (self.compile(&trial), risks) {
            (Ok(_), _) => Ok(Vec::new()),
            (Err(Fault::Rejected(_)), [risk]) => Ok(vec![risk]),
            (Err(Fault::Rejected(_)), [_, _, ..]) => {
                let (front, back) = risks.split_at(risks.len() / 2);
                Ok([self.rejected(source, front)?, self.rejected(source, back)?].concat())
            }
            (Err(fault), _) => Err(fault),
        }
    }

    fn compile(&self, text: &str) -> Result<Vec<u8>, Fault> {
        if self.signals.is_interrupted() {
            return Err(Fault::Other("interrupted".into()));
        }
        write_whole(&self.folder.join(SOURCE), text.as_bytes()).map_err(Fault::Other)?;
        let (program, arguments) = match &self.program {
            Program::Typst => (Path::new("typst"), &["compile", SOURCE, PDF][..]),
            Program::Python(python) => (python.as_path(), &["-c", SCRIPT][..]),
        };
        let mut command = Command::new(program);
        command
            .args(arguments)
            .current_dir(self.folder)
            .env_remove("TYPST_ROOT")
            .stdin(Stdio::null());
        let ended = command.output().map_err(|_| Fault::Missing)?;
        match ended.status.code() {
            Some(0) => std::fs::read(self.folder.join(PDF)).map_err(|_| Fault::Missing),
            Some(NO_PACKAGE) => Err(Fault::Missing),
            _ => Err(Fault::Rejected(String::from_utf8_lossy(&ended.stderr).trim_end().into())),
        }
    }
}
