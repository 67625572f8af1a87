//! What cannot be exported as it was meant, and the words for it.

use std::fmt::{self, Display};

use derivant_notebook::{Doubt, SOLUTION};
use derivant_render::{Risk, Risky, TexError, pictured};

/// The export goes on. Cells count from 1.
#[derive(Debug)]
pub enum Warning {
    CellFailed { cell: usize },
    UnreadFormula { cell: usize, source: String, cause: TexError },
    RejectedFormula { cell: usize, source: String },
    Picture { cell: usize, address: String, cause: PictureError },
}

#[derive(Debug)]
pub enum PictureError {
    NoAttachment,
    OnNetwork,
    NotRelative,
    /// In the host's words.
    Unreadable(String),
    UnknownFormat,
    NotForLatex,
    Rejected,
}

/// A reason to fear that a solution would be published.
#[derive(Debug)]
pub enum Leak {
    Doubt(Doubt),
    /// With the cell, if lines are counted in it and not in the file.
    At {
        line: usize,
        cell: Option<usize>,
        cause: LeakCause,
    },
}

#[derive(Debug)]
pub enum LeakCause {
    NoBegin { region: &'static str },
    NoEnd { region: &'static str, ends_on_its_line: bool },
    MisspeltMarker { meant: String },
    MisspeltTag { tag: String },
    StrayTag,
}

impl Warning {
    /// For what Typst would not set.
    pub fn rejected(risk: &Risk) -> Warning {
        let cell = risk.cell;
        match risk.what.clone() {
            Risky::Formula { source } => Warning::RejectedFormula { cell, source },
            Risky::Picture { address } => {
                Warning::Picture { cell, address, cause: PictureError::Rejected }
            }
        }
    }
}

impl Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let as_source = |cell, source, cause: &dyn Display| {
            format!(
                "in cell {cell}, the formula `{}` is printed as source: {cause}",
                excerpt(source)
            )
        };
        f.write_str(&match self {
            Warning::CellFailed { cell } => format!("cell {cell} failed"),
            Warning::UnreadFormula { cell, source, cause } => as_source(cell, source, cause),
            Warning::RejectedFormula { cell, source } => {
                as_source(cell, source, &"Typst rejects it")
            }
            Warning::Picture { cell, address, cause } => {
                format!("in cell {cell}, the picture `{}` is left out: {cause}", excerpt(address))
            }
        })
    }
}

impl Display for PictureError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            PictureError::NoAttachment => "the cell has no such attachment",
            PictureError::OnNetwork => "nothing is fetched from the network",
            PictureError::NotRelative => "its path must be relative to the notebook",
            PictureError::Unreadable(cause) => cause,
            PictureError::UnknownFormat => "it is not a PNG, JPEG, GIF, WebP or SVG picture",
            PictureError::NotForLatex => "LaTeX takes only PNG and JPEG",
            PictureError::Rejected => "Typst cannot read it",
        })
    }
}

impl Display for Leak {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("cannot leave out the solutions: ")?;
        match self {
            Leak::Doubt(doubt) => doubt.fmt(f),
            Leak::At { line, cell: None, cause } => write!(f, "line {line} {cause}"),
            Leak::At { line, cell: Some(cell), cause } => {
                write!(f, "line {line} of cell {cell} {cause}")
            }
        }
    }
}

impl Display for LeakCause {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        use LeakCause::*;
        match self {
            NoBegin { region } => write!(f, "has `END {region}` with no `BEGIN {region}`"),
            NoEnd { region, ends_on_its_line } => {
                let advice = " on a later line; give each its own line, or put them in backticks to print them";
                let advice = if *ends_on_its_line { advice } else { "" };
                write!(f, "has `BEGIN {region}` with no `END {region}`{advice}")
            }
            MisspeltMarker { meant } => write!(f, "looks like `{meant}`, but is not spelt so"),
            MisspeltTag { tag } => {
                write!(f, "starts a cell with the tag `{tag}`, which is not spelt `{SOLUTION}`")
            }
            StrayTag => f.write_str(
                "looks like the tag of a solution, but is not read as one where it stands; \
                 tag a cell of its own, or put the words in backticks to print them",
            ),
        }
    }
}

/// Enough of a text to find it by.
fn excerpt(text: &str) -> String {
    const LENGTH: usize = 60;
    let mut characters = text.trim().chars().map(pictured);
    let start: String = characters.by_ref().take(LENGTH).collect();
    if characters.next().is_some() { start + "…" } else { start }
}
