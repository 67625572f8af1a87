//! Prose as simple blocks, for plain text and for LaTeX that is all formulas: neither can nest.

use super::{Address, Element, Prose, comment, plain};
use crate::math::Atom;
use crate::{Block, Inline, Math, Text, text};

pub(crate) fn blocks(prose: &[Prose]) -> Vec<Block> {
    let mut flat = Flat::default();
    flat.add(prose, Inline::Words);
    flat.end_paragraph();
    flat.blocks
}

/// A comment that has to fit in a line.
pub(crate) fn line(source: &str) -> Text {
    let texts = blocks(&comment(source)).into_iter().flat_map(|block| match block {
        Block::Paragraph(text) => vec![text],
        Block::List(items) => items,
        Block::Table(header, rows) => header.into_iter().chain(rows.concat()).collect(),
        Block::Listing(source) => vec![Text::code(source)],
        Block::Formula(math) => vec![math.into()],
        _ => Vec::new(),
    });
    Text::join(texts, " ")
}

#[derive(Default)]
struct Flat {
    blocks: Vec<Block>,
    text: Text,
    has_bullets: bool,
}

impl Flat {
    fn add(&mut self, prose: &[Prose], words: fn(String) -> Inline) {
        for one in prose {
            match one {
                Prose::Text(text) => self.text.0.push(words(text.clone())),
                Prose::Code(code) => self.text.0.push(Inline::Code(code.clone())),
                Prose::Listing(listing) => self.block(Block::Listing(listing.source.clone())),
                Prose::Formula(formula) => {
                    let tree = &formula.tree;
                    let math = Atom::tex(tree.clone(), tree.to_string(), formula.names()).into();
                    match formula.is_display {
                        true => self.block(Block::Formula(math)),
                        false => self.text.0.push(Inline::Math(math)),
                    }
                }
                Prose::Image(_) | Prose::LineBreak | Prose::Rule => self.end_paragraph(),
                Prose::Element(element, inner) => self.element(element, inner, words),
            }
        }
    }

    fn element(&mut self, element: &Element, inner: &[Prose], words: fn(String) -> Inline) {
        match element {
            Element::Strong => self.add(inner, Inline::Strong),
            Element::Emphasis => self.add(inner, Inline::Emphasis),
            Element::Struck => self.add(inner, |words| Inline::Words(format!("~~{words}~~"))),
            Element::Superscript => self.text.0.push(Inline::Words(format!("[^{}]", plain(inner)))),
            Element::Link(Address::External(address)) if plain(inner) == *address => {
                self.text.0.push(Inline::Math(Math::code(address)));
            }
            Element::Link(Address::External(address)) => {
                self.add(inner, Inline::Words);
                self.text.0.extend(text![" ", Math::code(address).within("(", ")")].0);
            }
            Element::List(first) => {
                self.end_paragraph();
                let outer = std::mem::replace(&mut self.has_bullets, first.is_none());
                for (item, index) in inner.iter().zip(0..) {
                    self.text
                        .0
                        .extend(first.map(|first| Inline::Words(format!("{}. ", first + index))));
                    self.add(std::slice::from_ref(item), words);
                }
                self.has_bullets = outer;
            }
            Element::Table(_) => {
                let cell = |cell: &Prose| {
                    let mut flat = Flat::default();
                    flat.add(cell.inner(), words);
                    flat.text
                };
                let mut rows = inner.iter().map(|row| row.inner().iter().map(cell).collect());
                self.block(Block::Table(rows.next().unwrap_or_default(), rows.collect()));
            }
            _ if element.is_inline() => self.add(inner, words),
            _ => {
                self.add(inner, words);
                self.end_paragraph();
            }
        }
    }

    fn block(&mut self, block: Block) {
        self.end_paragraph();
        self.blocks.push(block);
    }

    fn end_paragraph(&mut self) {
        let text = std::mem::take(&mut self.text);
        match self.blocks.last_mut() {
            _ if text.is_empty() => {}
            Some(Block::List(items)) if self.has_bullets => items.push(text),
            _ if self.has_bullets => self.blocks.push(Block::List(vec![text])),
            _ => self.blocks.push(Block::Paragraph(text)),
        }
    }
}
