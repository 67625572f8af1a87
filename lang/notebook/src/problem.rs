//! What is wrong or unclear in a file, and the words for it. Each is a clause.

use derivant_base::phrases;

use crate::SOLUTION;

const RESAVE: &str = "save it again as UTF-8";

phrases! {
    /// Cells and lines count from 1.
    #[derive(Debug)]
    pub enum ReadError;

    NotText => "it holds zero bytes, so it is not a text file";
    Damaged { encoding: &'static str } =>
        "it starts as {encoding} but is not valid {encoding}; {RESAVE}";
    MixedEncodings { line: usize } => "line {line} is not UTF-8, though other parts are; {RESAVE}";
    UnfinishedMerge => "it holds the markers of an unfinished merge";
    WebPage => "it is a web page, not a notebook; download the raw file";
    NotJson(error: serde_json::Error) => "it is not the JSON of a notebook: {error}";
    OldNbformat => "it is in nbformat 3; `jupyter nbconvert --to notebook` upgrades it";
    NoCells => "it has no list of cells, so it is not a notebook";
    UnknownKind { cell: usize } => "cell {cell} is not a code, markdown or raw cell";
    SourceNotText { cell: usize } => "cell {cell} has a source that is not text";
    TagsNotText { cell: usize } => "cell {cell} has tags that are not text";
}

phrases! {
    #[derive(Debug, PartialEq, Eq)]
    pub enum EncodingDoubt;

    OtherCodePage { line: usize } =>
        "was read as Windows-1252; if line {line} comes out wrong, {RESAVE}";
}

phrases! {
    /// Markdown that may not mean what it was read as.
    #[derive(Clone, Debug, PartialEq, Eq)]
    pub enum Doubt;

    HeaderNotYaml => "the header on line 1 is not valid YAML";
    UnclearFields { line: usize } => "the tags or metadata on line {line} cannot be read";
    UnclosedRegion { line: usize, closing: &'static str } =>
        "the region on line {line} has no `<!-- {closing} -->`";
    UnopenedRegion { line: usize } => "line {line} ends a region that has not begun";
    TitleLikeTag { line: usize } =>
        "the word on line {line} is a title; as a tag it is `tags=[\"{SOLUTION}\"]`";
    BlockAfterBreak { line: usize } => "the block on line {line} may or may not be part of the \
        solution that `+++` began; end that with a line `+++` before the block";
    BlockInComment { line: usize, opening: usize } => "the block on line {line} is not read as a \
        cell, since the comment on line {opening} has no `-->`";
    BlockInHtml { line: usize, opening: usize } => "the block on line {line} is not read as a \
        cell, since the HTML on line {opening} runs on over it";
}
