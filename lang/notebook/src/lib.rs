//! Notebook files: `.sem` (one cell), Markdown (fenced blocks are cells) and `.ipynb`.
//!
//! [`decode`] turns a file's bytes into text, and [`Notebook::parse`] the text into cells.

pub mod decode;
pub mod identity;
mod ipynb;
mod markdown;
mod outputs;
mod problem;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::path::Path;

use serde_json::{Map, Value};

pub use outputs::{Bundle, Failure, Shown};
pub use problem::{Doubt, EncodingDoubt, ReadError};

/// Tags a cell that fails on purpose.
pub const RAISES_EXCEPTION: &str = "raises-exception";
const SKIP_EXECUTION: &str = "skip-execution";
/// Tags a cell that students are not to see.
pub const SOLUTION: &str = "solution";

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

    pub fn named_by(path: &Path) -> Option<Format> {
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
    /// What could not be read for certain. A cell or a tag may be missing for it.
    pub doubts: Vec<Doubt>,
}

impl Notebook {
    pub fn parse(format: Format, text: String) -> Result<Notebook, ReadError> {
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

/// Whether the metadata names another language's kernel.
pub fn is_foreign(metadata: &Map<String, Value>) -> bool {
    language(metadata).is_some_and(|language| !language.eq_ignore_ascii_case(identity::NAME))
}
