//! Formulas and prose in HTML and Unicode alone, since VS Code typesets no math inside HTML.

use crate::math::{Atom, Column, Effect, Mark, Style, Table, typographic, visible};
use crate::{Inline, Math, Text};

pub(super) const MATH_FONT: &str = "font-family:'STIX Two Text',Cambria,'Times New Roman',\
    'STIX Two Math','Cambria Math','Latin Modern Roman','Latin Modern Math',serif";
pub(super) const QUIET: &str = "opacity:.65";
pub(super) const LABEL_FONT: &str = "font-family:sans-serif;font-size:.66em";

const PILE: &str = "display:inline-table;text-align:center;white-space:nowrap";

pub(super) fn escape(text: &str) -> String {
    visible(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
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
        Atom::Marked(mark, inner) => span(&mark_style(*mark), &formula(inner)),
        Atom::Tex(tex) => formula(&tex.shown.flattened()),
        Atom::Kern(width @ 500..) => {
            span(&format!("margin-left:{:.2}em", (width - 250) as f32 / 1000.0), "")
        }
        Atom::Kern(_) => String::new(),
        Atom::Set(effect, inner) => match effect {
            Effect::Accent("overline" | "overbrace", _) => {
                span("border-top:1px solid", &formula(inner))
            }
            Effect::Accent("underline" | "underbrace", _) => {
                span("border-bottom:1px solid", &formula(inner))
            }
            Effect::Accent(..) | Effect::Strut => formula(&atom.linear()),
            Effect::Colour([red, green, blue]) => {
                span(&format!("color:rgb({red},{green},{blue})"), &formula(inner))
            }
            Effect::Invisible => span("opacity:0", &formula(inner)),
            Effect::Cancelled => span("text-decoration:line-through", &formula(inner)),
            Effect::Fenced(open, close) => {
                fence(*open, inner) + &formula(inner) + &fence(*close, inner)
            }
            _ => formula(inner),
        },
        Atom::Stack { base, above, below } => {
            let small = |script| span("display:block;font-size:.72em", &formula(script));
            // A block stands on its last line, and a table on its first.
            let upper = span("display:inline-block", &(small(above) + &formula(base)));
            span(
                &format!("{PILE};line-height:.9"),
                &(span("display:table-row", &upper) + &small(below)),
            )
        }
        Atom::Fraction { above, below, has_bar } => {
            // A row with no cell on its baseline stands on its lower edge, which is the bar.
            let cell = |side, bar: &str| {
                let style =
                    format!("display:table-cell;vertical-align:bottom;padding:0 .12em{bar}");
                span("display:table-row", &span(&style, &formula(side)))
            };
            let rows = cell(above, if *has_bar { ";border-bottom:1px solid" } else { "" })
                + &cell(below, "");
            span(&format!("{PILE};vertical-align:.27em;line-height:1.25;margin:.1em"), &rows)
        }
        Atom::Root { body, index } => {
            let sign = formula(&Math::default().sup(index.clone()).then(Math::symbol("√")));
            sign + &span(
                "display:inline-block;line-height:1.1;border-top:1px solid",
                &formula(body),
            )
        }
        Atom::Table(cells) => table(cells),
    }
}

fn span(style: &str, inner: &str) -> String {
    format!("<span style=\"{style}\">{inner}</span>")
}

/// A delimiter about as tall as what it encloses.
fn fence(sign: Option<char>, inner: &Math) -> String {
    let lines = inner.flattened().0.into_iter().map(|atom| match atom {
        Atom::Fraction { .. } => 2,
        Atom::Table(table) => table.rows.len().min(5),
        _ => 1,
    });
    let sign = escape(&String::from_iter(sign));
    match lines.max() {
        Some(lines @ 2..) => {
            span(&format!("font-size:{lines}.2em;line-height:1;vertical-align:-.15em"), &sign)
        }
        _ => sign,
    }
}

/// Of spans, since JupyterLab gives a `table` stripes and a font of its own.
fn table(table: &Table) -> String {
    let cell = |row: usize, column: usize| {
        let setting = match table.columns[column] {
            Column::Left => "left",
            Column::Centre => "center",
            Column::Right => "right;padding-right:.15em",
            Column::Continued => "left;padding-left:.15em",
        };
        let sides = [
            ("top", table.lines_above.contains(&row)),
            ("bottom", table.lines_above.contains(&(row + 1))),
            ("left", table.lines_before.contains(&column)),
            ("right", table.lines_before.contains(&(column + 1))),
        ];
        let mut style = format!("display:table-cell;padding:.1em .4em;text-align:{setting}");
        style.extend(
            sides.iter().filter(|side| side.1).map(|side| format!(";border-{}:1px solid", side.0)),
        );
        span(&style, &formula(&table.rows[row][column]))
    };
    let row = |row: usize| {
        let cells = (0..table.rows[row].len()).map(|column| cell(row, column));
        span("display:table-row", &String::from_iter(cells))
    };
    let rows = String::from_iter((0..table.rows.len()).map(row));
    span(&format!("{PILE};vertical-align:middle;border-collapse:collapse"), &rows)
}

fn run(style: Style, text: &str) -> String {
    let escaped = escape(text);
    let is_spaced = text.contains("  ");
    let escaped = if is_spaced { escaped.replace(' ', "\u{a0}") } else { escaped };
    match style {
        Style::Variable => format!("<i>{escaped}</i>"),
        Style::Keyword => format!("<b>{escaped}</b>"),
        Style::Code | Style::Quoted => format!("<tt style=\"font-size:.84em\">{escaped}</tt>"),
        Style::Label => span("font-family:sans-serif;font-size:.8em", &escaped),
        Style::Sans => span("font-family:sans-serif;font-size:.88em", &escaped),
        Style::SmallCaps => span("font-variant:small-caps", &escaped),
        Style::BoldItalic => format!("<b><i>{escaped}</i></b>"),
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
        Inline::Label(label) => span("font-size:.9em;font-weight:600", &escape(label)),
        Inline::Math(math) => inline_formula(math),
    });
    parts.collect()
}
