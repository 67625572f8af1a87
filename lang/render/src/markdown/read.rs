//! How a cell is read, and how a comment is.

use std::collections::HashMap;

use pulldown_cmark::{BrokenLink, Options, Parser};

use super::builder::build;
use super::dollars::Masked;
use super::{Picture, Prose};
use crate::Listing;
use crate::math::visible;
use crate::tex::{LONGEST, TexError, TexReader};

/// In bytes. A formula that is never closed costs a search this long, while a cell runs.
const LONGEST_IN_COMMENT: usize = 2_000;

/// What a cell needs from outside its text.
pub trait Surroundings {
    fn picture(&mut self, address: &str) -> Option<Picture>;
    /// `info` is what follows the block's opening fence.
    fn listing(&self, info: &str, source: &str) -> Listing;
    /// Hears of a formula that is printed as source.
    fn unread(&mut self, formula: &str, cause: TexError);
}

/// The cells of one notebook share their macros and their `[name]: address` lines.
pub struct CellReader {
    tex: TexReader,
    links: HashMap<String, String>,
}

impl CellReader {
    pub fn new<'a>(cells: impl Iterator<Item = &'a str>) -> CellReader {
        let mut links = HashMap::new();
        for markdown in cells {
            for (name, link) in Parser::new(markdown).reference_definitions().iter() {
                links.entry(name.to_lowercase()).or_insert(link.dest.to_string());
            }
        }
        CellReader { tex: TexReader::for_notebook(), links }
    }

    pub fn read(&mut self, markdown: &str, surroundings: &mut dyn Surroundings) -> Vec<Prose> {
        self.parse(markdown, Some(surroundings))
    }

    fn parse<'a>(
        &'a mut self,
        markdown: &str,
        surroundings: Option<&'a mut (dyn Surroundings + '_)>,
    ) -> Vec<Prose> {
        let masked = Masked::new(
            markdown,
            if surroundings.is_some() { LONGEST } else { LONGEST_IN_COMMENT },
        );
        let mut options = Options::ENABLE_TABLES
            | Options::ENABLE_FOOTNOTES
            | Options::ENABLE_STRIKETHROUGH
            | Options::ENABLE_TASKLISTS;
        // A comment may well have `-->` or `e'` in it.
        options.set(Options::ENABLE_SMART_PUNCTUATION, surroundings.is_some());
        let elsewhere = |link: BrokenLink| {
            Some((self.links.get(&link.reference.to_lowercase())?.clone().into(), "".into()))
        };
        let events = Parser::new_with_broken_link_callback(&masked.text, options, Some(elsewhere));
        build(events, &masked, &mut self.tex, surroundings)
    }
}

/// A comment is no part of the document around it: it adds no section, and links to none. Its raw
/// HTML stays text, and an image becomes its description.
pub fn comment(markdown: &str) -> Vec<Prose> {
    let markdown = markdown.replace('\t', "    ");
    let markdown = Vec::from_iter(markdown.lines().map(visible)).join("\n");
    CellReader { tex: TexReader::for_output(markdown.len()), links: HashMap::new() }
        .parse(&markdown, None)
}
