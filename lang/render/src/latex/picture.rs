//! Graphs in PGF's basic layer, which nbconvert's stock template loads.

use super::formula::{colour, formula};
use crate::graph::{Drawing, LINE_HEIGHT, Label, Point};
use crate::measure::SMALL;

pub(super) fn picture(drawing: &Drawing, scale: f32) -> String {
    let at = |(x, y): Point| format!("{{\\pgfpoint{{{:.2}em}}{{{:.2}em}}}}", x * scale, -y * scale);
    let text = |label: &Label, size: f32| -> String {
        let lines = label.placed(LINE_HEIGHT * size).map(|(centre, line)| {
            let (shift, size, line) = (at(centre), size * scale, formula(line));
            format!("{{\\pgftransformshift{shift}\\pgftransformscale{{{size:.3}}}\\pgftext{{${line}$}}}}\n")
        });
        lines.collect()
    };
    let mut source = String::from("\\begin{center}\\begin{pgfpicture}\n");
    source += &format!("\\pgfsetlinewidth{{{:.2}pt}}\n", 0.5 * scale.max(0.4));
    for curve in &drawing.curves {
        source += &format!("\\pgfpathmoveto{}", at(curve.start));
        for [first, second, end] in &curve.segments {
            source += &format!("\\pgfpathcurveto{}{}{}", at(*first), at(*second), at(*end));
        }
        let [tip, left, right] = curve.head.map(at);
        source += "\\pgfusepath{stroke}\n";
        source += &format!("\\pgfpathmoveto{tip}\\pgfpathlineto{left}\\pgfpathlineto{right}");
        source += "\\pgfusepath{fill}\n";
    }
    for node in &drawing.nodes {
        let stroke = node.tone().map_or("black", colour);
        source += &format!(
            "\\begin{{pgfscope}}\\pgfsetstrokecolor{{{stroke}}}\\pgfsetfillcolor{{white}}"
        );
        if node.is_dashed() {
            source += "\\pgfsetdash{{2pt}{2pt}}{0pt}";
        }
        for (corner, (width, height)) in node.outlines() {
            let opposite = (corner.0 + width, corner.1 + height);
            source += &format!("\\pgfpathrectanglecorners{}{}", at(corner), at(opposite));
            source += "\\pgfusepath{fill,stroke}";
        }
        source += "\\end{pgfscope}\n";
        source += &text(&node.label, 1.0);
    }
    source.extend(drawing.labels.iter().map(|label| text(label, SMALL)));
    source + "\\end{pgfpicture}\\end{center}"
}
