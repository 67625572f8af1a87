//! Formulas in Typst's math syntax. Every character but a plain letter or digit is escaped.

use super::string;
use crate::formula::{Accent, Column, Font, Item, Place, Style, Table};

/// Between the columns of a table, in ems.
const GAP: f32 = 1.0;
/// Shows nothing, but a sign beside it keeps its space.
const OPERAND: &str = "#operand;";

pub fn row(items: &[Item]) -> String {
    let mut source = String::new();
    for (index, one) in items.iter().enumerate() {
        let piece = item(one);
        let is_number = |item: &Item| matches!(item, Item::Symbol('0'..='9'));
        // Letters would otherwise spell a name. Typst ignores this space.
        let would_join =
            source.ends_with(char::is_alphanumeric) && piece.starts_with(char::is_alphanumeric);
        if would_join && !(is_number(one) && is_number(&items[index - 1])) {
            source.push(' ');
        }
        source += &piece;
    }
    if source.is_empty() { "\"\"".into() } else { source }
}

fn item(item: &Item) -> String {
    match item {
        Item::Symbol(sign) => symbol(*sign),
        Item::Word(font, text) | Item::Text(font, text) => words(*font, text),
        Item::Function(name) => {
            format!("op({}, limits: #{})", string(name), Item::has_limits(name))
        }
        Item::Sized(sign, ems) => format!("stretch({}, size: #{ems}em)", symbol(*sign)),
        Item::Space(ems) => space(*ems),
        Item::Group(inner) if inner.is_empty() => OPERAND.into(),
        Item::Group(inner) => row(inner),
        Item::Styled(style, inner) => styled(*style, &row(inner)),
        Item::Fraction { above, below, has_bar: true } => {
            format!("frac({}, {})", row(above), row(below))
        }
        Item::Fraction { above, below, .. } => {
            format!("vec(delim: #none, {}, {})", row(above), row(below))
        }
        Item::Root { body, index } if index.is_empty() => format!("sqrt({})", row(body)),
        Item::Root { body, index } => format!("root({}, {})", row(index), row(body)),
        Item::Scripts { base, below, above, place } => scripts(base, below, above, *place),
        Item::Accent(accent, inner) => accented(*accent, &row(inner)),
        Item::Fenced(open, inner, close) => {
            let [open, close] = [open, close].map(|sign| sign.map(symbol).unwrap_or_default());
            format!("lr({open}{}{close})", row(inner))
        }
        Item::Table(cells) => table(cells),
    }
}

fn symbol(sign: char) -> String {
    match sign {
        _ if sign.is_ascii_alphanumeric() || ('Α'..='ω').contains(&sign) => sign.into(),
        _ if sign.is_ascii_punctuation() || ('←'..='⫿').contains(&sign) => format!("\\{sign}"),
        _ => format!("\\u{{{:x}}}", u32::from(sign)),
    }
}

fn space(ems: f32) -> String {
    format!("#h({ems:.3}em);")
}

fn words(font: Font, text: &str) -> String {
    let text = string(text);
    match font {
        Font::Upright => format!("#words({text});"),
        Font::Italic => format!("#words({text}, style: \"italic\");"),
        Font::Bold => format!("#words({text}, weight: \"bold\");"),
        Font::BoldItalic => format!("#words({text}, weight: \"bold\", style: \"italic\");"),
        Font::Sans => format!("#sans-serif({text});"),
        Font::Mono => format!("#words(code({text}));"),
        Font::SmallCaps => format!("#small-caps({text});"),
    }
}

fn styled(style: Style, inner: &str) -> String {
    match style {
        Style::Display => format!("display({inner})"),
        Style::Inline => format!("inline({inner})"),
        Style::Script => format!("script({inner})"),
        Style::Ordinary => format!("class(\"normal\", {inner})"),
        Style::Binary => format!("class(\"binary\", {inner})"),
        Style::Relation => format!("class(\"relation\", {inner})"),
        Style::Colour([red, green, blue]) => {
            format!("#text(fill: rgb({red}, {green}, {blue}), ${inner}$);")
        }
        Style::Invisible => format!("#hide(${inner}$);"),
        Style::Strut => format!("#strut(${inner}$);"),
        Style::Cancelled => format!("cancel({inner})"),
    }
}

fn scripts(base: &[Item], below: &[Item], above: &[Item], place: Place) -> String {
    let is_operator =
        matches!(base, [Item::Function(_) | Item::Symbol('∏'..='∑' | '⋀'..='⋃' | '⨀'..='⨆')]);
    let (base, [low, high]) = match place {
        Place::After if is_operator => (row(base), ["b", "t"]),
        Place::After => (row(base), ["br", "tr"]),
        Place::Before => (row(base), ["bl", "tl"]),
        Place::Stacked => (format!("limits({})", row(base)), ["b", "t"]),
        Place::Stretched => {
            (format!("limits(stretch({}, size: #(100% + 0.8em)))", row(base)), ["b", "t"])
        }
    };
    let mut source = format!("attach({base}");
    if !below.is_empty() {
        source += &format!(", {low}: {}", row(below));
    }
    if !above.is_empty() {
        source += &format!(", {high}: {}", row(above));
    }
    source + ")"
}

fn accented(accent: Accent, inner: &str) -> String {
    match accent {
        Accent::Mark(_, mark) => format!("accent({inner}, {})", symbol(mark)),
        Accent::Overline => format!("overline({inner})"),
        Accent::Underline => format!("underline({inner})"),
        Accent::Overbrace => format!("overbrace({inner})"),
        Accent::Underbrace => format!("underbrace({inner})"),
    }
}

/// A matrix has one gap for all its columns, so each cell brings its own.
fn table(table: &Table) -> String {
    let size = if table.is_display { Style::Display } else { Style::Inline };
    let padding = |boundary: usize| match table.columns.get(boundary) {
        _ if table.lines_before.contains(&boundary) => space(GAP / 2.0),
        Some(Column::Continued) => OPERAND.into(),
        Some(_) if boundary > 0 => space(GAP / 2.0),
        _ => String::new(),
    };
    let cell = |cells: &[Vec<Item>], index: usize| {
        let inner = row(cells.get(index).map_or(&[], Vec::as_slice));
        let body = styled(size, &format!("{}{inner}{}", padding(index), padding(index + 1)));
        match table.columns[index] {
            Column::Left | Column::Continued => format!("&{body}"),
            Column::Centre => body,
            Column::Right => format!("{body}&"),
        }
    };
    let line = |cells: &Vec<Vec<Item>>| {
        (0..table.columns.len()).map(|index| cell(cells, index)).collect::<Vec<_>>().join(", ")
            + "; "
    };
    let (height, width) = (table.rows.len(), table.columns.len());
    let inner = |lines: &[usize], end: usize| -> String {
        lines
            .iter()
            .filter(|line| (1..end).contains(line))
            .map(|line| format!("{line}, "))
            .collect()
    };
    let row_gap = if table.is_display || !table.lines_above.is_empty() { 0.6 } else { 0.3 };
    let matrix = format!(
        "mat(delim: #none, column-gap: #0em, row-gap: #{row_gap}em, \
         augment: #(hline: ({}), vline: ({}), stroke: 0.4pt), {})",
        inner(&table.lines_above, height),
        inner(&table.lines_before, width),
        table.rows.iter().map(line).collect::<String>()
    );
    framed(table, matrix)
}

/// A matrix would draw its outer lines through its cells.
fn framed(table: &Table, matrix: String) -> String {
    let sides = [
        ("top", table.lines_above.contains(&0)),
        ("bottom", table.lines_above.contains(&table.rows.len())),
        ("left", table.lines_before.contains(&0)),
        ("right", table.lines_before.contains(&table.columns.len())),
    ];
    let drawn: String = sides
        .iter()
        .filter(|(_, is_drawn)| *is_drawn)
        .map(|(side, _)| string(side) + ", ")
        .collect();
    if drawn.is_empty() { matrix } else { format!("#framed({drawn}${matrix}$);") }
}
