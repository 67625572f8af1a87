//! Has a prebuilt Typst turn the source into a PDF, in a folder that holds nothing else to read.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use derivant_base::watch::Signals;
use derivant_export::{Gallery, Host, Warning};
use derivant_render::TypstSource;

use crate::export::write_pictures;
use crate::files::write_whole;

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

pub fn pdf(
    source: &TypstSource,
    gallery: &Gallery,
    host: &dyn Host,
    signals: &Signals,
) -> Result<Vec<u8>, String> {
    let folder =
        tempfile::tempdir().map_err(|error| format!("cannot make a temporary folder: {error}"))?;
    write_pictures(gallery, &folder.path().join(SOURCE))?;
    let mut complaint = None;
    for program in programs() {
        let job = Job { program, folder: folder.path(), signals };
        let is_rejection = |cause: &NoPdf| matches!(cause, NoPdf::Rejected(_));
        match source.compile_what_it_can(&|text| job.compile(text), is_rejection) {
            Ok((pdf, rejected)) => {
                rejected.into_iter().for_each(|risk| host.warn(Warning::rejected(risk)));
                return Ok(pdf);
            }
            Err(NoPdf::NoTypst) => {}
            // The next Typst may be newer.
            Err(NoPdf::Rejected(message)) => complaint = complaint.or(Some(message)),
            Err(NoPdf::Other(message)) => return Err(message),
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

enum NoPdf {
    NoTypst,
    Rejected(String),
    Other(String),
}

struct Job<'a> {
    program: Program,
    folder: &'a Path,
    signals: &'a Signals,
}

impl Job<'_> {
    fn compile(&self, text: &str) -> Result<Vec<u8>, NoPdf> {
        if self.signals.is_interrupted() {
            return Err(NoPdf::Other("interrupted".into()));
        }
        write_whole(&self.folder.join(SOURCE), text.as_bytes()).map_err(NoPdf::Other)?;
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
        let ended = command.output().map_err(|_| NoPdf::NoTypst)?;
        match ended.status.code() {
            Some(0) => std::fs::read(self.folder.join(PDF)).map_err(|_| NoPdf::NoTypst),
            Some(NO_PACKAGE) => Err(NoPdf::NoTypst),
            _ => Err(NoPdf::Rejected(String::from_utf8_lossy(&ended.stderr).trim_end().into())),
        }
    }
}
