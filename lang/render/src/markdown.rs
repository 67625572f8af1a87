//! Reads Markdown into blocks. Raw HTML stays text, and an image becomes its description.

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use crate::{Block, Inline, Math, Text};

pub(crate) fn blocks(source: &str) -> Vec<Block> {
    let mut reader = Reader::default();
    for event in Parser::new_ext(source, Options::ENABLE_MATH | Options::ENABLE_TABLES) {
        reader.read(event);
    }
    reader.end_paragraph();
    reader.blocks
}

/// Markdown that has to fit in a line.
pub(crate) fn line(source: &str) -> Text {
    let texts = blocks(source).into_iter().flat_map(|block| match block {
        Block::Heading(text) | Block::Paragraph(text) => vec![text],
        Block::List(items) => items,
        Block::Table(header, rows) => header.into_iter().chain(rows.concat()).collect(),
        Block::Listing(source) => vec![Text::code(source)],
        Block::Formula(math) => vec![math.into()],
        _ => Vec::new(),
    });
    Text::join(texts, " ")
}

#[derive(Default)]
struct Reader {
    blocks: Vec<Block>,
    text: Text,
    strong: usize,
    emphasis: usize,
    link: Option<String>,
    listing: Option<String>,
    /// For each open list, the next item's number if it is numbered.
    lists: Vec<Option<u64>>,
    rows: Vec<Vec<Text>>,
}

impl Reader {
    fn read(&mut self, event: Event) {
        match event {
            Event::Start(tag) => self.start(tag),
            Event::End(tag) => self.end(tag),
            Event::Text(words) | Event::Html(words) | Event::InlineHtml(words) => {
                self.words(&words)
            }
            Event::Code(code) => self.text.0.push(Inline::Code(code.to_string())),
            Event::InlineMath(source) => self.text.0.push(Inline::Math(Math::formula(&source))),
            Event::DisplayMath(source) => {
                self.end_paragraph();
                self.blocks.push(Block::Formula(Math::formula(&source)));
            }
            Event::SoftBreak => self.words(" "),
            Event::HardBreak | Event::Rule => self.end_paragraph(),
            Event::FootnoteReference(_) | Event::TaskListMarker(_) => {}
        }
    }

    fn words(&mut self, words: &str) {
        if let Some(listing) = &mut self.listing {
            return listing.push_str(words);
        }
        let words = words.replace('\n', " ");
        self.text.0.push(match &self.link {
            Some(address) => Inline::Link(words, address.clone()),
            None if self.strong > 0 => Inline::Strong(words),
            None if self.emphasis > 0 => Inline::Emphasis(words),
            None => Inline::Words(words),
        });
    }

    fn start(&mut self, tag: Tag) {
        match tag {
            Tag::Strong => self.strong += 1,
            Tag::Emphasis => self.emphasis += 1,
            Tag::Link { dest_url, .. } => self.link = Some(dest_url.to_string()),
            Tag::CodeBlock(_) => {
                self.end_paragraph();
                self.listing = Some(String::new());
            }
            Tag::List(first) => {
                self.end_paragraph();
                self.lists.push(first);
            }
            Tag::Item => {
                if let Some(Some(number)) = self.lists.last_mut() {
                    self.text = format!("{number}. ").into();
                    *number += 1;
                }
            }
            Tag::TableHead | Tag::TableRow => self.rows.push(Vec::new()),
            _ => {}
        }
    }

    fn end(&mut self, tag: TagEnd) {
        match tag {
            TagEnd::Strong => self.strong -= 1,
            TagEnd::Emphasis => self.emphasis -= 1,
            TagEnd::Link => self.link = None,
            TagEnd::Paragraph | TagEnd::Item | TagEnd::HtmlBlock => self.end_paragraph(),
            TagEnd::Heading(_) => self.blocks.push(Block::Heading(std::mem::take(&mut self.text))),
            TagEnd::CodeBlock => self.blocks.extend(self.listing.take().map(Block::Listing)),
            TagEnd::List(_) => drop(self.lists.pop()),
            TagEnd::TableCell => {
                if let Some(row) = self.rows.last_mut() {
                    row.push(std::mem::take(&mut self.text));
                }
            }
            TagEnd::Table => {
                let mut rows = self.rows.drain(..);
                self.blocks.push(Block::Table(rows.next().unwrap_or_default(), rows.collect()));
            }
            _ => {}
        }
    }

    fn end_paragraph(&mut self) {
        let text = std::mem::take(&mut self.text);
        match (self.lists.last(), self.blocks.last_mut()) {
            _ if text.is_empty() => {}
            (Some(None), Some(Block::List(items))) => items.push(text),
            (Some(None), _) => self.blocks.push(Block::List(vec![text])),
            _ => self.blocks.push(Block::Paragraph(text)),
        }
    }
}
