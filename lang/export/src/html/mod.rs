//! A handout as one web page, which has no script and loads nothing.

use base64::prelude::{BASE64_STANDARD, Engine};
use pulldown_cmark_escape::escape_html;

use super::handout::{Handout, Part};
use super::images::{Image, Kind};
use super::listing::Listing;
use super::prose::{Address, Align, Element, Node};

const STYLE: &str = include_str!("style.css");
/// A second line of defence: the browser itself refuses scripts and requests.
const POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

impl Handout {
    pub fn html(&self) -> String {
        let mut page = format!(
            "<!DOCTYPE html>\n<html>\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
         <title>{}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n",
            escaped(&self.name)
        );
        if !self.title.is_empty() {
            let authors = match self.authors.as_str() {
                "" => String::new(),
                names => format!("<p>{}</p>", escaped(names)),
            };
            page += &format!("<header><h1>{}</h1>{authors}</header>\n", nodes(&self.title, &[]));
        }
        page.extend(self.parts.iter().map(|one| part(one) + "\n"));
        page + "</body>\n</html>\n"
    }
}

fn part(part: &Part) -> String {
    match part {
        Part::Prose(_, prose) => nodes(prose, &[]),
        Part::Source(source) => listing("listing", source),
        Part::Output(document) => {
            format!("<div class=\"output\">{}</div>", derivant_render::html(document))
        }
        Part::Message(look, text) => listing(look, text),
    }
}

fn listing(class: &str, listing: &Listing) -> String {
    let mut html = format!("<pre class=\"{class}\">");
    for line in &listing.lines {
        html.push('\n');
        html.extend(line.runs().map(|(ink, run)| match ink.name() {
            Some(name) => format!("<span class=\"{name}\">{}</span>", escaped(&run)),
            None => escaped(&run),
        }));
    }
    html + "</pre>"
}

/// `aligns` belongs to the table that the nodes are in.
fn nodes(nodes: &[Node], aligns: &[Align]) -> String {
    let node = |(index, node): (usize, &Node)| match node {
        Node::Text(text) => escaped(text),
        Node::Code(code) => format!("<code>{}</code>", escaped(code)),
        Node::Listing { source, is_derivant } => {
            listing("listing", &Listing::new(source, *is_derivant))
        }
        Node::Formula(formula) if formula.is_display => {
            format!("<div class=\"scrolls\">{}</div>", formula.mathml)
        }
        Node::Formula(formula) => formula.mathml.clone(),
        Node::Image(picture) => image(picture),
        Node::LineBreak => "<br>".into(),
        Node::Rule => "<hr>".into(),
        Node::Element(Element::Table(aligns), rows) => {
            format!(
                "<div class=\"scrolls\"><table class=\"table\">{}</table></div>\n",
                self::nodes(rows, aligns)
            )
        }
        Node::Element(element, inner) => {
            let (tag, attributes) = tag(element, inner, aligns.get(index));
            format!("<{tag}{attributes}>{}</{tag}>", self::nodes(inner, aligns))
        }
    };
    nodes.iter().enumerate().map(node).collect()
}

fn tag(element: &Element, inner: &[Node], align: Option<&Align>) -> (&'static str, String) {
    let attribute = |name: &str, value: &str| format!(" {name}=\"{}\"", escaped(value));
    let name = match element {
        // A `p` cannot hold a block.
        Element::Paragraph if inner.iter().any(Node::is_block) => {
            return ("div", attribute("class", "paragraph"));
        }
        Element::Heading(level, anchor) => {
            let id = if anchor.is_empty() { String::new() } else { attribute("id", anchor) };
            return (["h2", "h3", "h4", "h5", "h6"][(level - 1).min(4)], id);
        }
        Element::List(Some(first)) => return ("ol", attribute("start", &first.to_string())),
        Element::Cell { is_header } => {
            let style = match align {
                Some(Align::Centre) => attribute("style", "text-align:center"),
                Some(Align::Right) => attribute("style", "text-align:right"),
                Some(Align::Left) | None => String::new(),
            };
            return (if *is_header { "th" } else { "td" }, style);
        }
        Element::Centred => return ("div", attribute("class", "centred")),
        Element::Link(Address::External(address)) => return ("a", attribute("href", address)),
        Element::Link(Address::Internal(anchor)) => {
            return ("a", attribute("href", &format!("#{anchor}")));
        }
        Element::Paragraph => "p",
        Element::Quotation => "blockquote",
        Element::List(None) => "ul",
        Element::Item => "li",
        Element::Table(_) => "table",
        Element::Row => "tr",
        Element::Details => "details",
        Element::Summary => "summary",
        Element::Emphasis => "em",
        Element::Strong => "strong",
        Element::Struck => "del",
        Element::Underlined => "u",
        Element::Monospace => "code",
        Element::Subscript => "sub",
        Element::Superscript => "sup",
        Element::Span => "span",
    };
    (name, String::new())
}

/// In an `img`, an SVG can run no script.
fn image(image: &Image) -> String {
    let format = if image.kind == Kind::Svg { "svg+xml" } else { image.kind.extension() };
    let width = image.width.map(|share| format!(" style=\"width:{:.1}%\"", share * 100.0));
    format!(
        "<img alt=\"{}\"{} src=\"data:image/{format};base64,{}\">",
        escaped(&image.description),
        width.unwrap_or_default(),
        BASE64_STANDARD.encode(&image.bytes)
    )
}

fn escaped(text: &str) -> String {
    let mut html = String::new();
    // Writing to a string cannot fail.
    let _ = escape_html(&mut html, text);
    html
}
