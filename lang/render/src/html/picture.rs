//! Graphs as SVG inside an `img`, the one kind of picture that an untrusted notebook keeps.
//!
//! An image cannot see the theme, so boxes bring their own background and lines are mid-grey.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::formula::{MATH_FONT, escape};
use crate::Math;
use crate::graph::{Drawing, LINE_HEIGHT, Label, Point};
use crate::math::{Atom, Style, typographic};
use crate::measure::SMALL;

const PIXELS_PER_EM: f32 = 16.0;
const GREY: &str = "#848484";

pub(super) fn image(drawing: &Drawing) -> String {
    let width = (drawing.size.0 * PIXELS_PER_EM).ceil();
    format!(
        "<img alt=\"A graph of {} states\" style=\"width:100%;max-width:{width}px;min-width:{}px;margin:0\" \
         src=\"data:image/svg+xml;base64,{}\">",
        drawing.nodes.len(),
        (0.6 * width).ceil(),
        STANDARD.encode(svg(drawing))
    )
}

fn pixels((x, y): Point) -> (f32, f32) {
    ((x * PIXELS_PER_EM * 10.0).round() / 10.0, (y * PIXELS_PER_EM * 10.0).round() / 10.0)
}

fn points(points: &[Point]) -> String {
    points.iter().map(|point| pixels(*point)).map(|(x, y)| format!("{x},{y} ")).collect()
}

fn svg(drawing: &Drawing) -> String {
    let (width, height) = pixels(drawing.size);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
         viewBox=\"0 0 {width} {height}\" text-anchor=\"middle\" style=\"{MATH_FONT}\">"
    );
    for curve in &drawing.curves {
        let (start, rest) = (points(&[curve.start]), points(curve.segments.as_flattened()));
        svg += &format!(
            "<path d=\"M{start}C{rest}\" fill=\"none\" stroke=\"{GREY}\" stroke-width=\"1.2\"/>"
        );
        svg += &format!("<path d=\"M{}\" fill=\"{GREY}\"/>", points(&curve.head));
    }
    for node in &drawing.nodes {
        let stroke = node.tone().map_or(GREY.into(), |tone| format!("rgb({})", tone.colour()));
        let dashes = if node.is_dashed() { " stroke-dasharray=\"4 3\"" } else { "" };
        for (corner, size) in node.outlines() {
            let ((x, y), (width, height)) = (pixels(corner), pixels(size));
            svg += &format!(
                "<rect x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"5\" \
                 fill=\"#fafafa\" stroke=\"{stroke}\" stroke-width=\"1.4\"{dashes}/>"
            );
        }
        svg += &text(&node.label, 1.0, "#111");
    }
    svg.extend(drawing.labels.iter().map(|label| text(label, SMALL * 1.15, GREY)));
    svg + "</svg>"
}

fn text(label: &Label, size: f32, fill: &str) -> String {
    let lines = label.placed(LINE_HEIGHT * size).map(|((x, y), line)| {
        let ((x, y), size) = (pixels((x, y + 0.3 * size)), size * PIXELS_PER_EM);
        format!(
            "<text x=\"{x}\" y=\"{y}\" font-size=\"{size:.1}\" fill=\"{fill}\">{}</text>",
            spans(line)
        )
    });
    lines.collect()
}

fn spans(math: &Math) -> String {
    let span = |attributes: &str, inner: String| format!("<tspan {attributes}>{inner}</tspan>");
    let parts = math.0.iter().map(|atom| match atom {
        Atom::Run(style, text) => match style {
            Style::Variable | Style::BoldItalic => span("font-style=\"italic\"", escape(text)),
            Style::Keyword => span("font-weight=\"bold\"", escape(text)),
            Style::Code | Style::Quoted => {
                span("font-family=\"monospace\" font-size=\"85%\"", escape(text))
            }
            Style::Label | Style::Sans => {
                span("font-family=\"sans-serif\" font-size=\"85%\"", escape(text))
            }
            Style::Symbol => typographic(&escape(text)),
            Style::Name | Style::Words | Style::SmallCaps => escape(text),
        },
        Atom::Space => " ".into(),
        Atom::Sub(index) => span("baseline-shift=\"-18%\" font-size=\"70%\"", spans(index)),
        Atom::Sup(index) => span("baseline-shift=\"super\" font-size=\"70%\"", spans(index)),
        Atom::Arrow(head, label) => spans(&Math::symbol(head).sup(label.clone())),
        Atom::Marked(_, inner) => spans(inner),
        _ => spans(&atom.linear().flattened()),
    });
    parts.collect()
}
