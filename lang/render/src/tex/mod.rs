//! `@tex`, and formulas in Markdown. The source is parsed and written afresh, never passed on.

mod parse;

/// Checks the text of a `@tex` on something with this many holes. The error is a sentence.
pub fn validate_tex(source: &str, holes: usize) -> Result<(), String> {
    parse::parse(source, holes).map(drop)
}
