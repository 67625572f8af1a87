//! Markdown cells as a tree that holds only what every format can show safely.

mod builder;
mod dollars;
mod tags;
#[cfg(test)]
mod tests;

use super::formula::Formula;
use super::images::Image;

pub use builder::{Context, link_definitions, read};

pub enum Node {
    Text(String),
    Code(String),
    /// Highlighted if it is Derivant.
    Listing {
        source: String,
        is_derivant: bool,
    },
    Formula(Formula),
    Image(Image),
    LineBreak,
    Rule,
    Element(Element, Vec<Node>),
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
pub fn plain(nodes: &[Node]) -> String {
    let words = |node: &Node| match node {
        Node::Text(text) | Node::Code(text) | Node::Listing { source: text, .. } => text.clone(),
        Node::Formula(formula) => formula.source.clone(),
        Node::Image(image) => image.description.clone(),
        Node::LineBreak | Node::Rule => " ".into(),
        Node::Element(_, inner) => plain(inner),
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
pub fn each_element(nodes: &mut [Node], visit: &mut impl FnMut(&mut Element)) {
    for node in nodes {
        if let Node::Element(element, inner) = node {
            visit(element);
            each_element(inner, visit);
        }
    }
}

impl Node {
    pub fn is_blank(&self) -> bool {
        matches!(self, Node::Text(text) if text.trim_ascii().is_empty())
    }

    pub fn is_block(&self) -> bool {
        match self {
            Node::Text(_) | Node::Code(_) | Node::Image(_) | Node::LineBreak => false,
            Node::Listing { .. } | Node::Rule => true,
            Node::Formula(formula) => formula.is_display,
            Node::Element(element, _) => !element.is_inline(),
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
