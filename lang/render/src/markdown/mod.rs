//! The one reader of Markdown, for comments and for cells. Its tree holds only what every format
//! can show safely.

mod builder;
mod dollars;
pub(crate) mod fit;
mod flatten;
mod picture;
mod read;
mod tags;
#[cfg(test)]
mod tests;

use crate::Listing;
use crate::tex::Formula;

pub(crate) use flatten::{blocks, line};
pub(crate) use picture::{Image, stand_in};
pub use picture::{Picture, PictureKind};
pub(crate) use read::comment;
pub use read::{CellReader, Surroundings};

pub enum Prose {
    Text(String),
    Code(String),
    Listing(Listing),
    Formula(Formula),
    Image(Image),
    LineBreak,
    Rule,
    Element(Element, Vec<Prose>),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Element {
    Paragraph,
    /// Its level, from 1, and its anchor.
    Heading(usize, String),
    Quotation,
    /// With the first number, if it is numbered.
    List(Option<u64>),
    Item,
    Table(Vec<Align>),
    Row,
    Cell {
        is_header: bool,
    },
    Centred,
    Details,
    Summary,
    Emphasis,
    Strong,
    Struck,
    Underlined,
    Monospace,
    Subscript,
    Superscript,
    Link(Address),
    /// Shows its contents and no more.
    Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Address {
    External(String),
    /// A heading's anchor.
    Internal(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Align {
    Left,
    Centre,
    Right,
}

/// The words alone.
pub fn plain(nodes: &[Prose]) -> String {
    let words = |node: &Prose| match node {
        Prose::Text(text) | Prose::Code(text) | Prose::Listing(Listing { source: text, .. }) => {
            text.clone()
        }
        Prose::Formula(formula) => formula.source.clone(),
        Prose::Image(image) => image.description.clone(),
        Prose::LineBreak | Prose::Rule => " ".into(),
        Prose::Element(_, inner) => plain(inner),
    };
    nodes.iter().map(words).collect()
}

/// The same for a heading's words and for a link to it, in Jupyter's spelling or GitHub's.
pub fn anchor(words: &str) -> String {
    let words = words.to_lowercase().replace("%20", " ");
    let words =
        words.split([' ', '-']).map(|word| word.replace(|c: char| !c.is_alphanumeric(), ""));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-")
}

/// Calls `visit` on every element, outermost first.
pub fn each_element(nodes: &mut [Prose], visit: &mut impl FnMut(&mut Element)) {
    for node in nodes {
        if let Prose::Element(element, inner) = node {
            visit(element);
            each_element(inner, visit);
        }
    }
}

impl Prose {
    fn inner(&self) -> &[Prose] {
        if let Prose::Element(_, inner) = self { inner } else { &[] }
    }

    pub fn is_blank(&self) -> bool {
        matches!(self, Prose::Text(text) if text.trim_ascii().is_empty())
    }

    pub fn is_block(&self) -> bool {
        match self {
            Prose::Text(_) | Prose::Code(_) | Prose::Image(_) | Prose::LineBreak => false,
            Prose::Listing(_) | Prose::Rule => true,
            Prose::Formula(formula) => formula.is_display,
            Prose::Element(element, _) => !element.is_inline(),
        }
    }
}

impl Element {
    fn is_inline(&self) -> bool {
        use Element::*;
        matches!(
            self,
            Emphasis
                | Strong
                | Struck
                | Underlined
                | Monospace
                | Subscript
                | Superscript
                | Link(_)
                | Span
        )
    }
}
