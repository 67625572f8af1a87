//! Markdown, and a handout as one web page, which has no script and loads nothing.

use base64::prelude::{BASE64_STANDARD, Engine};
use pulldown_cmark_escape::escape_html;

use super::formula::inline_formula;
use super::spaced;
use crate::markdown::{Address, Align, Element, Image, Prose};
use crate::{Handout, Listing, Part, PictureKind};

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
            page += &format!(
                "<header><h1>{}</h1>{authors}</header>\n",
                Medium::Page.prose(&self.title, &[])
            );
        }
        page.extend(self.parts.iter().map(|(_, one)| part(one) + "\n"));
        page + "</body>\n</html>\n"
    }
}

fn part(part: &Part) -> String {
    match part {
        Part::Prose(prose) => Medium::Page.prose(prose, &[]),
        Part::Source(source) => listing("listing", source),
        Part::Output(document) => {
            format!("<div class=\"output\">{}</div>", super::html(document))
        }
        Part::Message(look, text) => listing(look, text),
    }
}

fn listing(class: &str, listing: &Listing) -> String {
    let mut html = format!("<pre class=\"{class}\">");
    for line in listing.lines() {
        html.push('\n');
        html.extend(line.runs().map(|(ink, run)| match ink.name() {
            Some(name) => format!("<span class=\"{name}\">{}</span>", escaped(&run)),
            None => escaped(&run),
        }));
    }
    html + "</pre>"
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Medium {
    Page,
    /// It has no style sheet, and the sanitiser would remove MathML.
    Output,
}

impl Medium {
    /// `aligns` belongs to the table that the prose is in.
    pub fn prose(self, prose: &[Prose], aligns: &[Align]) -> String {
        let is_output = self == Medium::Output;
        let one = |(index, one): (usize, &Prose)| match one {
            Prose::Text(text) => escaped(text),
            Prose::Code(code) => format!("<code>{}</code>", escaped(code)),
            Prose::Listing(source) => listing("listing", source),
            Prose::Formula(formula) => match (self, formula.is_display) {
                (Medium::Page, true) => format!("<div class=\"scrolls\">{}</div>", formula.mathml),
                (Medium::Page, false) => formula.mathml.clone(),
                (Medium::Output, true) => {
                    spaced("overflow:auto hidden", &inline_formula(&formula.tree))
                }
                (Medium::Output, false) => inline_formula(&formula.tree),
            },
            Prose::Image(picture) => image(picture),
            Prose::LineBreak => "<br>".into(),
            Prose::Rule => "<hr>".into(),
            Prose::Element(Element::Paragraph, inner) if is_output => {
                spaced("", &self.prose(inner, aligns))
            }
            Prose::Element(Element::Table(aligns), rows) => {
                let rows = self.prose(rows, aligns);
                format!("<div class=\"scrolls\"><table class=\"table\">{rows}</table></div>\n")
            }
            Prose::Element(element, inner) => {
                let (tag, attributes) = tag(element, inner, aligns.get(index), is_output);
                format!("<{tag}{attributes}>{}</{tag}>", self.prose(inner, aligns))
            }
        };
        prose.iter().enumerate().map(one).collect()
    }
}

fn tag(
    element: &Element,
    inner: &[Prose],
    align: Option<&Align>,
    is_output: bool,
) -> (&'static str, String) {
    let attribute = |name: &str, value: &str| format!(" {name}=\"{}\"", escaped(value));
    let name = match element {
        // A `p` cannot hold a block.
        Element::Paragraph if inner.iter().any(Prose::is_block) => {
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
                // JupyterLab would set it right.
                _ if is_output => attribute("style", "text-align:left;max-width:none"),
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
    let kind = image.picture.kind;
    let format = if kind == PictureKind::Svg { "svg+xml" } else { kind.extension() };
    let width = image.width.map(|share| format!(" style=\"width:{:.1}%\"", share * 100.0));
    format!(
        "<img alt=\"{}\"{} src=\"data:image/{format};base64,{}\">",
        escaped(&image.description),
        width.unwrap_or_default(),
        BASE64_STANDARD.encode(&image.picture.bytes)
    )
}

fn escaped(text: &str) -> String {
    let mut html = String::new();
    // Writing to a string cannot fail.
    let _ = escape_html(&mut html, text);
    html
}
