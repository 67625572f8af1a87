//! Rules and trees as nested fractions.

use derivant_base::deep;

use super::formula::formula;
use super::{array, space};
use crate::Math;
use crate::figure::Figure;
use crate::measure::Ruler;

pub(super) fn row(figures: &[Figure], gap: f32) -> String {
    // Fractions align on their bars, so a premise without one needs an unseen bar to line up.
    let has_bars = figures.iter().any(|figure| figure.has_bar);
    let parts = figures.iter().map(|one| match deep(|| figure(one)) {
        bare if has_bars && !one.has_bar => format!("\\genfrac{{}}{{}}{{0pt}}{{0}}{{}}{{{bare}}}"),
        drawn => drawn,
    });
    parts.collect::<Vec<_>>().join(&format!(" {} ", space(gap)))
}

pub(super) fn figure(figure: &Figure) -> String {
    let conclusion = stack("l", figure.lines.iter().map(formula).collect());
    if !figure.has_bar {
        return conclusion;
    }
    let extent = figure.extent;
    let rows = figure.rows.iter().map(|premises| row(premises, Ruler::Latex.gap()));
    // What overhangs the bar is hidden from the fraction, and given its room outside it.
    let left = (extent.bar.0 - extent.premises.0).max(0.0);
    let right = (extent.premises.1 - extent.bar.1).max(0.0);
    let premises = format!("{}{}{}", space(-left), stack("c", rows.collect()), space(-right));
    let label = figure.label.as_deref();
    let after = (right - label.map_or(0.0, |label| Ruler::Latex.label(label))).max(0.0);
    let label = label.map(|label| format!("\\,{{\\scriptstyle {}}}", formula(&Math::label(label))));
    let (before, after, label) = (space(left), space(after), label.unwrap_or_default());
    format!("{before}\\dfrac{{{premises}}}{{{conclusion}}}{label}{after}")
}

fn stack(alignment: &str, mut lines: Vec<String>) -> String {
    if lines.len() > 1 { array(alignment, lines) } else { lines.pop().unwrap_or_default() }
}
