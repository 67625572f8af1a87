//! What is wrong or unclear in a file, and the words for it. Each is a clause.

use std::fmt::{self, Display};

use crate::SOLUTION;

const RESAVE: &str = "save it again as UTF-8";

/// Cells and lines count from 1.
#[derive(Debug)]
pub enum ReadError {
    NotText,
    Damaged { encoding: &'static str },
    MixedEncodings { line: usize },
    UnfinishedMerge,
    WebPage,
    NotJson(serde_json::Error),
    OldNbformat,
    NoCells,
    UnknownKind { cell: usize },
    SourceNotText { cell: usize },
    TagsNotText { cell: usize },
}

/// The file was read as Windows-1252, but this line looks like another code page.
#[derive(Debug, PartialEq, Eq)]
pub struct EncodingDoubt {
    pub line: usize,
}

/// Markdown that may not mean what it was read as.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Doubt {
    HeaderNotYaml,
    UnclearFields { line: usize },
    UnclosedRegion { line: usize, closing: &'static str },
    UnopenedRegion { line: usize },
    TitleLikeTag { line: usize },
    BlockAfterBreak { line: usize },
    BlockInComment { line: usize, opening: usize },
    BlockInHtml { line: usize, opening: usize },
}

impl Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        use ReadError::*;
        match self {
            NotText => write!(f, "it holds zero bytes, so it is not a text file"),
            Damaged { encoding } => {
                write!(f, "it starts as {encoding} but is not valid {encoding}; {RESAVE}")
            }
            MixedEncodings { line } => {
                write!(f, "line {line} is not UTF-8, though other parts are; {RESAVE}")
            }
            UnfinishedMerge => write!(f, "it holds the markers of an unfinished merge"),
            WebPage => write!(f, "it is a web page, not a notebook; download the raw file"),
            NotJson(error) => write!(f, "it is not the JSON of a notebook: {error}"),
            OldNbformat => {
                write!(f, "it is in nbformat 3; `jupyter nbconvert --to notebook` upgrades it")
            }
            NoCells => write!(f, "it has no list of cells, so it is not a notebook"),
            UnknownKind { cell } => write!(f, "cell {cell} is not a code, markdown or raw cell"),
            SourceNotText { cell } => write!(f, "cell {cell} has a source that is not text"),
            TagsNotText { cell } => write!(f, "cell {cell} has tags that are not text"),
        }
    }
}

impl Display for EncodingDoubt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "was read as Windows-1252; if line {} comes out wrong, {RESAVE}", self.line)
    }
}

impl Display for Doubt {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        use Doubt::*;
        f.write_str(&match self {
            HeaderNotYaml => "the header on line 1 is not valid YAML".into(),
            UnclearFields { line } => format!("the tags or metadata on line {line} cannot be read"),
            UnclosedRegion { line, closing } => format!("the region on line {line} has no `<!-- {closing} -->`"),
            UnopenedRegion { line } => format!("line {line} ends a region that has not begun"),
            TitleLikeTag { line } => format!("the word on line {line} is a title; as a tag it is `tags=[\"{SOLUTION}\"]`"),
            BlockAfterBreak { line } => format!(
                "the block on line {line} may or may not be part of the solution that `+++` began; \
                 end that with a line `+++` before the block"
            ),
            BlockInComment { line, opening } => format!(
                "the block on line {line} is not read as a cell, since the comment on line {opening} has no `-->`"
            ),
            BlockInHtml { line, opening } => format!(
                "the block on line {line} is not read as a cell, since the HTML on line {opening} runs on over it"
            ),
        })
    }
}
