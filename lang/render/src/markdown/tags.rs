//! The HTML that people write in Markdown. Known tags become elements; any other stays text.

use super::{Element, builder::link};

/// Their contents are shown and they themselves are not.
const INLINE: [&str; 9] =
    ["span", "font", "small", "big", "mark", "abbr", "thead", "tbody", "tfoot"];
const BLOCKS: [&str; 6] = ["p", "div", "section", "figure", "figcaption", "caption"];

pub enum Piece<'a> {
    Text(&'a str),
    Open(String, Element),
    Close(String),
    LineBreak,
    Rule,
    Image { address: &'a str, description: &'a str, width: Option<&'a str> },
}

pub fn pieces(mut html: &str) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    while let Some(start) = html.find('<') {
        let (before, rest) = html.split_at(start);
        pieces.push(Piece::Text(before));
        if rest.starts_with("<!--") {
            html = rest.split_once("-->").map_or("", |(_, after)| after);
            continue;
        }
        let end = rest[1..].find(['<', '>']).map_or(rest.len(), |end| end + 1);
        let piece = rest[end..].starts_with('>').then(|| tag(&rest[1..end])).flatten();
        html = &rest[if piece.is_some() { end + 1 } else { end }..];
        pieces.push(piece.unwrap_or(Piece::Text(&rest[..end])));
    }
    pieces.push(Piece::Text(html));
    pieces
}

/// `text` stands between the angle brackets.
fn tag(text: &str) -> Option<Piece<'_>> {
    let (is_closing, text) = text.strip_prefix('/').map_or((false, text), |text| (true, text));
    let (name, attributes) = text.split_once([' ', '\n', '\t', '/']).unwrap_or((text, ""));
    let name = name.to_ascii_lowercase();
    let attribute = |name| attribute(attributes, name);
    let element = match name.as_str() {
        "br" => return Some(Piece::LineBreak),
        "hr" => return Some(Piece::Rule),
        "img" => {
            let description = attribute("alt").unwrap_or_default();
            let width = attribute("width");
            return Some(Piece::Image { address: attribute("src")?, description, width });
        }
        // A bare `<a>` is more likely a type's argument than a link.
        "a" if is_closing || attributes.contains('=') => {
            attribute("href").map_or(Element::Span, link)
        }
        "b" | "strong" => Element::Strong,
        "i" | "em" => Element::Emphasis,
        "del" | "strike" => Element::Struck,
        "u" | "ins" => Element::Underlined,
        "code" | "tt" | "kbd" => Element::Monospace,
        "sub" => Element::Subscript,
        "sup" => Element::Superscript,
        "center" => Element::Centred,
        "details" => Element::Details,
        "summary" => Element::Summary,
        "blockquote" => Element::Quotation,
        "ul" => Element::List(None),
        "ol" => Element::List(Some(1)),
        "li" => Element::Item,
        "table" => Element::Table(Vec::new()),
        "tr" => Element::Row,
        "td" | "th" => Element::Cell { is_header: name == "th" },
        "h1" | "h2" | "h3" | "h4" | "h5" | "h6" => {
            Element::Heading(name[1..].parse().ok()?, String::new())
        }
        name if BLOCKS.contains(&name) && attribute("align") == Some("center") => Element::Centred,
        name if BLOCKS.contains(&name) => Element::Paragraph,
        name if INLINE.contains(&name) => Element::Span,
        _ => return None,
    };
    Some(if is_closing { Piece::Close(name) } else { Piece::Open(name, element) })
}

fn attribute<'a>(mut attributes: &'a str, wanted: &str) -> Option<&'a str> {
    loop {
        let (names, rest) = attributes.split_once('=')?;
        let rest = rest.trim_start();
        let value;
        (value, attributes) = match rest.chars().next()? {
            quote @ ('"' | '\'') => rest[1..].split_once(quote)?,
            _ => rest.split_once(char::is_whitespace).unwrap_or((rest, "")),
        };
        if names.split_whitespace().next_back()?.eq_ignore_ascii_case(wanted) {
            return Some(value);
        }
    }
}
