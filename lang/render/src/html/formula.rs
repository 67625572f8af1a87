//! Formulas and prose in HTML and Unicode alone, since VS Code typesets no math inside HTML.

use crate::math::{Atom, Mark, Style, typographic, visible};
use crate::{Inline, Math, Text};

pub(super) const MATH_FONT: &str = "font-family:'STIX Two Text',Cambria,'Times New Roman',\
    'STIX Two Math','Cambria Math','Latin Modern Roman','Latin Modern Math',serif";
pub(super) const QUIET: &str = "opacity:.65";
pub(super) const LABEL_FONT: &str = "font-family:sans-serif;font-size:.66em";

pub(super) fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in visible(text).chars() {
        match character {
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '&' => escaped.push_str("&amp;"),
            '"' => escaped.push_str("&quot;"),
            other => escaped.push(other),
        }
    }
    escaped
}

/// For a place that has [`MATH_FONT`] already.
pub(super) fn formula(math: &Math) -> String {
    math.0.iter().map(atom).collect()
}

fn atom(atom: &Atom) -> String {
    match atom {
        Atom::Run(style, text) => run(*style, text),
        Atom::Space => " ".into(),
        Atom::Sub(index) => format!("<sub style=\"line-height:0\">{}</sub>", formula(index)),
        Atom::Sup(index) => format!("<sup style=\"line-height:0\">{}</sup>", formula(index)),
        Atom::Arrow(head, label) => arrow(head, &formula(label)),
        Atom::Marked(mark, inner) => {
            format!("<span style=\"{}\">{}</span>", mark_style(*mark), formula(inner))
        }
        Atom::Tex(tex) => formula(&tex.shown),
    }
}

fn run(style: Style, text: &str) -> String {
    let escaped = escape(text);
    let is_spaced = text.contains("  ");
    let escaped = if is_spaced { escaped.replace(' ', "\u{a0}") } else { escaped };
    match style {
        Style::Variable => format!("<i>{escaped}</i>"),
        Style::Keyword => format!("<b>{escaped}</b>"),
        Style::Code | Style::Quoted => format!("<tt style=\"font-size:.84em\">{escaped}</tt>"),
        Style::Label => {
            format!("<span style=\"font-family:sans-serif;font-size:.8em\">{escaped}</span>")
        }
        Style::Symbol => typographic(&escaped),
        Style::Name | Style::Words => escaped,
    }
}

/// The label sits over the arrow without making the line taller.
fn arrow(head: &str, label: &str) -> String {
    if head == "⟶" {
        return format!(
            "<span style=\"display:inline-block;position:relative;top:-.55em;line-height:1.1;font-size:.8em;\
             white-space:nowrap;text-align:center;min-width:.8em;padding:0 .6em 0 .3em;border-bottom:1px solid\">{label}\
             <span style=\"position:absolute;right:-1px;bottom:-3.5px;border-left:7px solid;\
             border-top:3px solid transparent;border-bottom:3px solid transparent\"></span></span>"
        );
    }
    format!(
        "<span style=\"display:inline-block;text-align:center;line-height:.6;white-space:nowrap\">\
         <span style=\"display:block;font-size:.72em;padding:0 .3em\">{label}</span>{}</span>",
        escape(head)
    )
}

fn mark_style(mark: Mark) -> String {
    match mark.colour() {
        Some(colour) => format!("background:rgba({colour},.24);border-radius:3px;padding:0 .15em"),
        None => format!("{QUIET};font-size:.8em"),
    }
}

pub(super) fn inline_formula(math: &Math) -> String {
    format!("<span style=\"{MATH_FONT};font-size:1.15em\">{}</span>", formula(math))
}

pub(super) fn prose(text: &Text) -> String {
    let parts = text.0.iter().map(|inline| match inline {
        Inline::Words(words) => escape(words),
        Inline::Strong(words) => format!("<b>{}</b>", escape(words)),
        Inline::Emphasis(words) => format!("<i>{}</i>", escape(words)),
        Inline::Code(code) => format!("<code>{}</code>", escape(code)),
        Inline::Label(label) => {
            format!("<span style=\"font-size:.9em;font-weight:600\">{}</span>", escape(label))
        }
        Inline::Math(math) => inline_formula(math),
        Inline::Link(words, address) if is_web_address(address) => {
            format!("<a href=\"{}\">{}</a>", escape(address), escape(words))
        }
        Inline::Link(words, _) => escape(words),
    });
    parts.collect()
}

fn is_web_address(address: &str) -> bool {
    ["https://", "http://", "mailto:"].iter().any(|scheme| address.starts_with(scheme))
}
