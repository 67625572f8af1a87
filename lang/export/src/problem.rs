//! What cannot be exported as it was meant, and the words for it.

use derivant_base::{excerpt, phrases};
use derivant_notebook::{Doubt, SOLUTION};
use derivant_render::{Risk, Risky, TexError, pictured};

phrases! {
    /// The export goes on. Cells count from 1.
    #[derive(Debug)]
    pub enum Warning;

    CellFailed { cell: usize } => "cell {cell} failed";
    UnreadFormula { cell: usize, source: String, cause: TexError } =>
        "in cell {cell}, the formula `{}` is printed as source: {cause}", brief(source);
    RejectedFormula { cell: usize, source: String } =>
        "in cell {cell}, the formula `{}` is printed as source: Typst rejects it", brief(source);
    Picture { cell: usize, address: String, cause: PictureError } =>
        "in cell {cell}, the picture `{}` is left out: {cause}", brief(address);
}

phrases! {
    #[derive(Debug)]
    pub enum PictureError;

    NoAttachment => "the cell has no such attachment";
    OnNetwork => "nothing is fetched from the network";
    NotRelative => "its path must be relative to the notebook";
    Unreadable(in_the_hosts_words: String) => "{in_the_hosts_words}";
    UnknownFormat => "it is not a PNG, JPEG, GIF, WebP or SVG picture";
    NotForLatex => "LaTeX takes only PNG and JPEG";
    Rejected => "Typst cannot read it";
}

const REFUSAL: &str = "cannot leave out the solutions";

phrases! {
    /// A reason to fear that a solution would be published.
    #[derive(Debug)]
    pub enum Leak;

    Doubt(doubt: Doubt) => "{REFUSAL}: {doubt}";
    // With the cell, if lines are counted in it and not in the file.
    At { line: usize, cell: Option<usize>, cause: LeakCause } => "{REFUSAL}: line {line}{} {cause}",
        cell.map(|cell| format!(" of cell {cell}")).unwrap_or_default();
}

phrases! {
    #[derive(Debug)]
    pub enum LeakCause;

    NoBegin { region: &'static str } => "has `END {region}` with no `BEGIN {region}`";
    NoEnd { region: &'static str, ends_on_its_line: bool } =>
        "has `BEGIN {region}` with no `END {region}`{}", match ends_on_its_line {
            true => " on a later line; give each its own line, or put them in backticks to print them",
            false => "",
        };
    MisspeltMarker { meant: String } => "looks like `{meant}`, but is not spelt so";
    MisspeltTag { tag: String } =>
        "starts a cell with the tag `{tag}`, which is not spelt `{SOLUTION}`";
    StrayTag => "looks like the tag of a solution, but is not read as one where it stands; \
        tag a cell of its own, or put the words in backticks to print them";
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

fn brief(text: &str) -> String {
    excerpt(text.trim().chars().map(pictured))
}
