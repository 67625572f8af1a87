//! Notebook files: `.sem` (one cell), Markdown (fenced blocks are cells) and `.ipynb`.

mod decode;
mod imports;
mod ipynb;
mod markdown;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use serde_json::{Map, Value};

pub use imports::Disk;

/// Tags a cell that fails on purpose.
pub const RAISES_EXCEPTION: &str = "raises-exception";
const SKIP_EXECUTION: &str = "skip-execution";
/// Tags a cell that students are not to see.
pub const SOLUTION: &str = "solution";
/// The size of one file. A notebook holds its outputs, so this is far above the size of a cell.
const FILE_BYTES: u64 = 256 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Sem,
    Markdown,
    Ipynb,
}

impl Format {
    pub fn of(path: &Path) -> Format {
        Format::named_by(path).unwrap_or(Format::Sem)
    }

    fn named_by(path: &Path) -> Option<Format> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "sem" => Some(Format::Sem),
            "ipynb" => Some(Format::Ipynb),
            "md" | "markdown" => Some(Format::Markdown),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Code,
    Markdown,
    Raw,
}

impl Kind {
    const ALL: [Kind; 3] = [Kind::Code, Kind::Markdown, Kind::Raw];

    fn name(self) -> &'static str {
        match self {
            Kind::Code => "code",
            Kind::Markdown => "markdown",
            Kind::Raw => "raw",
        }
    }

    fn named(name: &str) -> Option<Kind> {
        Kind::ALL.into_iter().find(|kind| kind.name() == name)
    }
}

#[derive(Clone, Debug)]
pub struct Cell {
    pub kind: Kind,
    pub source: String,
    pub id: Option<String>,
    pub tags: Vec<String>,
    /// Everything but the tags.
    pub metadata: Map<String, Value>,
    pub attachments: Map<String, Value>,
    /// Where it starts in a text file. Each cell of an `.ipynb` starts at line 1.
    pub first_line: usize,
    /// The columns before a block that stands in a Markdown list or quotation.
    pub indent: usize,
    /// In nbformat's shape. Stored outputs are not read.
    pub outputs: Vec<Value>,
    pub execution_count: Option<usize>,
}

impl Cell {
    pub fn new(kind: Kind, source: impl Into<String>) -> Cell {
        Cell {
            kind,
            source: source.into(),
            id: None,
            tags: Vec::new(),
            metadata: Map::new(),
            attachments: Map::new(),
            first_line: 1,
            indent: 0,
            outputs: Vec::new(),
            execution_count: None,
        }
    }

    pub fn has_tag(&self, tag: &str) -> bool {
        self.tags.iter().any(|own| own == tag)
    }

    /// Whether nbgrader's metadata calls it a solution.
    pub fn is_answer(&self) -> bool {
        self.metadata.get("nbgrader").is_some_and(|marks| marks[SOLUTION] == true)
    }

    pub fn is_runnable(&self) -> bool {
        self.kind == Kind::Code && !self.has_tag(SKIP_EXECUTION)
    }

    /// The source at its indentation in the file, so that columns in messages are the file's.
    pub fn source_in_place(&self) -> Cow<'_, str> {
        if self.indent == 0 {
            return Cow::Borrowed(&self.source);
        }
        let margin = " ".repeat(self.indent);
        self.source.split_inclusive('\n').flat_map(|line| [&margin, line]).collect()
    }
}

#[derive(Clone, Debug)]
pub struct Notebook {
    pub format: Format,
    pub cells: Vec<Cell>,
    pub metadata: Map<String, Value>,
    /// What could not be read for certain, each as a clause. A cell or a tag may be missing for it.
    pub doubts: Vec<String>,
}

impl Notebook {
    /// Reads a file in any usual encoding. `-` is standard input.
    pub fn read(path: &Path) -> Result<Notebook, String> {
        let name = path.display();
        let unreadable = |cause| format!("cannot read {name}: {cause}");
        let bytes = read_bytes(path).map_err(|error| unreadable(describe(&error)))?;
        let text = decode::text(&bytes).map_err(unreadable)?;
        if let Some(doubt) = decode::doubt(&bytes) {
            crate::exit::tell(format_args!("note: {name} {doubt}"));
        }
        let notebook = Notebook::parse(Format::of(path), text).map_err(unreadable)?;
        if let Some(doubt) = notebook.doubts.first() {
            crate::exit::tell(format_args!("note: in {name}, {doubt}"));
        }
        Ok(notebook)
    }

    pub(crate) fn parse(format: Format, text: String) -> Result<Notebook, String> {
        match format {
            Format::Ipynb => ipynb::parse(&text),
            // A browser may save a notebook as `.ipynb.json`, and no statement starts with `{`.
            Format::Sem if text.trim_start().starts_with('{') && text.contains("\"cells\"") => {
                ipynb::parse(&text)
            }
            Format::Markdown => Ok(markdown::parse(&text)),
            Format::Sem => {
                let cells = vec![Cell::new(Kind::Code, text)];
                Ok(Notebook { format, cells, metadata: Map::new(), doubts: Vec::new() })
            }
        }
    }

    pub fn to_ipynb(&self) -> String {
        ipynb::write(self)
    }

    /// Reads back with the same sources, tags, metadata and attachments.
    pub fn to_markdown(&self) -> String {
        markdown::write(self)
    }
}

/// The language of the kernel that a notebook's metadata names.
fn language(metadata: &Map<String, Value>) -> Option<&str> {
    let kernel = metadata.get("kernelspec")?;
    kernel["language"].as_str().or(kernel["name"].as_str())
}

fn is_foreign(metadata: &Map<String, Value>) -> bool {
    language(metadata).is_some_and(|language| !language.eq_ignore_ascii_case(crate::identity::NAME))
}

fn read_bytes(path: &Path) -> io::Result<Vec<u8>> {
    let input: Box<dyn Read> =
        if path == Path::new("-") { Box::new(io::stdin()) } else { Box::new(File::open(path)?) };
    let mut bytes = Vec::new();
    if input.take(FILE_BYTES + 1).read_to_end(&mut bytes)? as u64 > FILE_BYTES {
        return Err(io::Error::other(format!("it passes the limit of {} MB", FILE_BYTES >> 20)));
    }
    Ok(bytes)
}

/// Writes all of `bytes` or leaves the file as it was.
pub fn write_whole(path: &Path, bytes: &[u8]) -> Result<(), String> {
    replace(path, bytes)
        .map_err(|error| format!("cannot write {}: {}", path.display(), describe(&error)))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // Write through a symbolic link, not over it.
    let path = path.canonicalize().or_else(|_| std::path::absolute(path))?;
    let folder = path.parent().ok_or(io::ErrorKind::IsADirectory)?;
    std::fs::create_dir_all(folder)?;
    let mut draft = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
    draft.write_all(bytes)?;
    if let Ok(old) = path.metadata() {
        draft.as_file().set_permissions(old.permissions())?;
    }
    draft.persist(&path)?;
    Ok(())
}

pub fn describe(error: &io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".into(),
        io::ErrorKind::IsADirectory => "it is a folder".into(),
        io::ErrorKind::NotADirectory => "a part of its path is a file, not a folder".into(),
        io::ErrorKind::PermissionDenied => "permission was denied".into(),
        _ => error.to_string(),
    }
}
