//! Builds the tree of one cell or comment.

use pulldown_cmark::{Alignment, CodeBlockKind, Event, Parser, Tag, TagEnd};

use super::dollars::{self, Masked};
use super::picture::{Image, share_of_line, stand_in};
use super::{Address, Align, Element, Prose, Surroundings, anchor, plain, tags};
use crate::tex::{Formula, TexReader};
use crate::{Listing, Math};

/// Elements nested more deeply show only their contents.
const DEEPEST: usize = 18;
/// LaTeX nests six lists and quotations, and no more.
const DEEPEST_INDENT: usize = 5;

pub fn build<'a, 'e>(
    mut events: impl Iterator<Item = Event<'e>>,
    masked: &'a Masked,
    tex: &'a mut TexReader,
    surroundings: Option<&'a mut (dyn Surroundings + '_)>,
) -> Vec<Prose> {
    let mut builder = Builder {
        masked,
        tex,
        surroundings,
        open: Vec::new(),
        nodes: Vec::new(),
        is_in_header: false,
    };
    while let Some(event) = events.next() {
        builder.event(event, &mut events);
    }
    builder.close_from(0);
    builder.nodes
}

/// A link that can only be followed: never `javascript:`, `data:` or `file:`.
pub fn link(address: &str) -> Element {
    let scheme = address.split_once(':').map(|(scheme, _)| scheme.to_ascii_lowercase());
    match (address.strip_prefix('#'), scheme.as_deref()) {
        (Some(heading), _) => Element::Link(Address::Internal(anchor(heading))),
        (_, None | Some("http" | "https" | "mailto")) if !address.is_empty() => {
            Element::Link(Address::External(address.into()))
        }
        _ => Element::Span,
    }
}

struct Open {
    element: Element,
    /// The HTML tag that opened it, if Markdown did not.
    tag: Option<String>,
    /// The nodes that came before it.
    siblings: Vec<Prose>,
}

struct Builder<'a, 'b> {
    masked: &'a Masked,
    tex: &'a mut TexReader,
    /// A comment has none.
    surroundings: Option<&'a mut (dyn Surroundings + 'b)>,
    open: Vec<Open>,
    /// The contents so far of the innermost open element.
    nodes: Vec<Prose>,
    is_in_header: bool,
}

impl Builder<'_, '_> {
    fn is_comment(&self) -> bool {
        self.surroundings.is_none()
    }

    fn event<'e>(&mut self, event: Event, rest: &mut impl Iterator<Item = Event<'e>>) {
        match event {
            Event::Start(Tag::CodeBlock(kind)) => {
                self.listing(&kind, &self.masked.restored(&text_until(TagEnd::CodeBlock, rest)));
            }
            Event::Start(Tag::HtmlBlock) if self.is_comment() => {
                self.enter(Element::Paragraph, None)
            }
            Event::Html(html) | Event::InlineHtml(html) if self.is_comment() => {
                self.text(&html.replace('\n', " "))
            }
            Event::Start(Tag::HtmlBlock) => self.html(&text_until(TagEnd::HtmlBlock, rest)),
            Event::Start(Tag::Image { dest_url, .. }) => {
                self.image(&dest_url, &text_until(TagEnd::Image, rest), None);
            }
            Event::Start(tag) => self.start(tag),
            Event::End(tag) => {
                self.is_in_header &= tag != TagEnd::TableHead;
                self.close(None);
            }
            Event::Text(text) | Event::InlineMath(text) | Event::DisplayMath(text) => {
                self.text(&text)
            }
            Event::Code(code) => self.nodes.push(Prose::Code(self.masked.restored(&code))),
            Event::Html(html) | Event::InlineHtml(html) => self.html(&html),
            Event::FootnoteReference(name) => self.footnote_mark(&name),
            Event::SoftBreak => self.text(" "),
            Event::HardBreak => self.nodes.push(Prose::LineBreak),
            Event::Rule => self.nodes.push(Prose::Rule),
            Event::TaskListMarker(is_done) => self.text(if is_done { "⊠ " } else { "□ " }),
        }
    }

    fn start(&mut self, tag: Tag) {
        self.is_in_header |= tag == Tag::TableHead;
        let element = match tag {
            Tag::Paragraph if self.open.last().is_some_and(is_footnote) => Element::Span,
            Tag::Paragraph => Element::Paragraph,
            Tag::Heading { level, .. } => Element::Heading(level as usize, String::new()),
            Tag::BlockQuote(_) => Element::Quotation,
            Tag::List(first) => Element::List(first),
            Tag::Item => Element::Item,
            Tag::Table(columns) => Element::Table(columns.into_iter().map(align).collect()),
            Tag::TableHead | Tag::TableRow => Element::Row,
            Tag::TableCell => Element::Cell { is_header: self.is_in_header },
            Tag::Emphasis => Element::Emphasis,
            Tag::Strong => Element::Strong,
            Tag::Strikethrough => Element::Struck,
            Tag::Link { link_type: pulldown_cmark::LinkType::Email, dest_url, .. } => {
                link(&format!("mailto:{dest_url}"))
            }
            Tag::Link { dest_url, .. } => link(&self.masked.restored(&dest_url)),
            Tag::FootnoteDefinition(name) => {
                self.enter(Element::Paragraph, None);
                self.footnote_mark(&name);
                return self.text(" ");
            }
            _ => Element::Span,
        };
        self.enter(element, None);
    }

    fn enter(&mut self, element: Element, tag: Option<String>) {
        let element = if self.admits(&element) { element } else { Element::Span };
        self.open.push(Open { element, tag, siblings: std::mem::take(&mut self.nodes) });
    }

    /// Whether the element can stand here. HTML tags may come in any order.
    fn admits(&self, element: &Element) -> bool {
        if self.open.len() >= DEEPEST {
            return false;
        }
        let mut outer =
            self.open.iter().rev().map(|open| &open.element).filter(|e| **e != Element::Span);
        match element {
            Element::Item => matches!(outer.next(), Some(Element::List(_))),
            Element::Row => matches!(outer.next(), Some(Element::Table(_))),
            Element::Cell { .. } => outer.next() == Some(&Element::Row),
            Element::Link(_) => !outer.any(|outer| matches!(outer, Element::Link(_))),
            _ if element.is_inline() => true,
            _ if outer.clone().any(holds_one_line) => false,
            Element::List(_) | Element::Quotation | Element::Centred => {
                let indents = |e: &&Element| {
                    matches!(e, Element::List(_) | Element::Quotation | Element::Centred)
                };
                outer.filter(indents).count() < DEEPEST_INDENT
            }
            _ => true,
        }
    }

    /// Closes the innermost element that this tag, or Markdown, opened.
    fn close(&mut self, tag: Option<&str>) -> bool {
        let mut reachable = self.open.iter().rev();
        let found = reachable.position(|open| open.tag.is_none() || open.tag.as_deref() == tag);
        let index = found.map(|outward| self.open.len() - 1 - outward);
        let index = index.filter(|&index| self.open[index].tag.as_deref() == tag);
        index.inspect(|&index| self.close_from(index)).is_some()
    }

    fn close_from(&mut self, index: usize) {
        for Open { mut element, siblings, .. } in self.open.split_off(index).into_iter().rev() {
            let inner = std::mem::replace(&mut self.nodes, siblings);
            if let Element::Heading(_, name) = &mut element {
                *name = anchor(&plain(&inner));
            }
            match element {
                Element::Heading(..) if self.is_comment() => {
                    let words = vec![Prose::Element(Element::Strong, inner)];
                    self.nodes.push(Prose::Element(Element::Paragraph, words));
                }
                Element::Link(Address::Internal(_)) if self.is_comment() => {
                    self.nodes.extend(inner)
                }
                Element::Span => self.nodes.extend(inner),
                _ => self.nodes.push(Prose::Element(element, inner)),
            }
        }
    }

    fn text(&mut self, text: &str) {
        let starts_paragraph = self.nodes.is_empty()
            && self.open.last().is_some_and(|open| open.element == Element::Paragraph);
        for piece in
            self.masked.pieces(if starts_paragraph { text.trim_ascii_start() } else { text })
        {
            match (piece, self.nodes.last_mut()) {
                (dollars::Piece::Text(words), Some(Prose::Text(before))) => {
                    *before = continued(std::mem::take(before), words)
                }
                (dollars::Piece::Text(words), _) => {
                    self.nodes.push(Prose::Text(continued(String::new(), words)))
                }
                (dollars::Piece::Formula(found), _) => {
                    self.formula(&found.source, &found.written, found.is_display);
                }
            }
        }
    }

    fn formula(&mut self, source: &str, written: &str, is_display: bool) {
        let is_display = is_display && !self.open.iter().any(|open| holds_one_line(&open.element));
        let node = match (self.tex.read(source, is_display), &mut self.surroundings) {
            // It only defined macros.
            (Ok(formula), _) if formula.tree.is_empty() => return,
            (Ok(formula), _) => Prose::Formula(formula),
            (Err(_), None) => {
                let tree = Math::code(source.replace('\n', " "));
                Prose::Formula(Formula {
                    source: source.into(),
                    is_display,
                    mathml: String::new(),
                    tree,
                })
            }
            (Err(cause), Some(surroundings)) => {
                surroundings.unread(source, cause);
                match is_display {
                    true => Prose::Listing(Listing::plain(written)),
                    false => Prose::Code(written.replace('\n', " ")),
                }
            }
        };
        self.nodes.push(node);
    }

    fn listing(&mut self, kind: &CodeBlockKind, source: &str) {
        let listing = match (kind, &self.surroundings) {
            (CodeBlockKind::Fenced(info), _) if info.trim() == "math" => {
                return self.formula(source, source, true);
            }
            (CodeBlockKind::Fenced(info), Some(surroundings)) => surroundings.listing(info, source),
            _ => Listing::plain(source),
        };
        self.nodes.push(Prose::Listing(listing));
    }

    fn html(&mut self, html: &str) {
        for piece in tags::pieces(html) {
            match piece {
                tags::Piece::Text(text) => self.text(&decoded(text)),
                tags::Piece::Open(tag, element) => self.enter(element, Some(tag)),
                tags::Piece::Close(tag) => drop(self.close(Some(&tag))),
                tags::Piece::LineBreak => self.nodes.push(Prose::LineBreak),
                tags::Piece::Rule => self.nodes.push(Prose::Rule),
                tags::Piece::Image { address, description, width } => {
                    self.image(address, description, width);
                }
            }
        }
    }

    fn image(&mut self, address: &str, description: &str, width: Option<&str>) {
        let (address, description) =
            (self.masked.restored(address), self.masked.restored(description));
        match self.surroundings.as_mut().map(|surroundings| surroundings.picture(&address)) {
            None => self.text(&description),
            Some(Some(picture)) => {
                let width = width.and_then(share_of_line);
                self.nodes.push(Prose::Image(Image { address, description, picture, width }));
            }
            Some(None) => {
                self.enter(link(&address), None);
                self.text(&stand_in(&description));
                self.close(None);
            }
        }
    }

    fn footnote_mark(&mut self, name: &str) {
        self.nodes.push(Prose::Element(Element::Superscript, vec![Prose::Text(name.into())]));
    }
}

/// A run of spaces counts as one.
fn continued(mut text: String, words: &str) -> String {
    for character in words.chars() {
        if character != ' ' || !text.ends_with(' ') {
            text.push(character);
        }
    }
    text
}

/// Only a footnote is a paragraph that Markdown puts paragraphs in.
fn is_footnote(open: &Open) -> bool {
    open.tag.is_none() && open.element == Element::Paragraph
}

fn holds_one_line(element: &Element) -> bool {
    use Element::*;
    matches!(element, Heading(..) | Cell { .. } | Summary)
        || element.is_inline() && *element != Span
}

fn align(alignment: Alignment) -> Align {
    match alignment {
        Alignment::None | Alignment::Left => Align::Left,
        Alignment::Center => Align::Centre,
        Alignment::Right => Align::Right,
    }
}

fn text_until<'e>(end: TagEnd, events: &mut impl Iterator<Item = Event<'e>>) -> String {
    let (mut text, mut depth) = (String::new(), 0);
    for event in events {
        match event {
            Event::Text(piece) | Event::Html(piece) | Event::Code(piece) => text += &piece,
            Event::Start(tag) if tag.to_end() == end => depth += 1,
            Event::End(tag) if tag == end && depth == 0 => break,
            Event::End(tag) if tag == end => depth -= 1,
            _ => {}
        }
    }
    text
}

/// Text between HTML tags, on one line and with its entities read.
fn decoded(text: &str) -> String {
    let mut decoded = String::new();
    for piece in text.replace('\n', " ").split_inclusive(';') {
        let (words, entity) = piece.split_at(piece.rfind('&').unwrap_or(piece.len()));
        decoded += words;
        match entity.trim_matches(['&', '#', ';']).chars().all(char::is_alphanumeric) {
            true => decoded += &text_until(TagEnd::Paragraph, &mut Parser::new(entity)),
            false => decoded += entity,
        }
    }
    decoded
}
