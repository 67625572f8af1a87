//! Formulas, written afresh in the commands of stock LaTeX.

use super::characters::{code, sign};
use crate::formula::{Accent, Column, Font, Item, Place, Style, Table};

pub fn row(items: &[Item]) -> String {
    let mut source = String::new();
    for piece in items.iter().map(item) {
        let ends_in_command =
            source.trim_end_matches(|c: char| c.is_ascii_alphabetic()).ends_with('\\');
        if ends_in_command && source.ends_with(char::is_alphabetic) {
            source.push(' ');
        }
        source += &piece;
    }
    source
}

fn item(item: &Item) -> String {
    match item {
        Item::Symbol(symbol) => self::symbol(*symbol),
        Item::Word(font, word) => format!("\\{}{{{word}}}", math_font(*font)),
        Item::Text(Font::BoldItalic, text) => format!("\\textbf{{\\textit{{{}}}}}", code(text)),
        Item::Text(font, text) => format!("\\{}{{{}}}", text_font(*font), code(text)),
        Item::Function(name) => format!(
            "\\operatorname{}{{\\textrm{{{}}}}}",
            if Item::has_limits(name) { "*" } else { "" },
            code(name)
        ),
        Item::Sized(symbol, ems) => {
            let size = [(2.9, "Bigg"), (2.3, "bigg"), (1.7, "Big")]
                .into_iter()
                .find(|(least, _)| ems > least);
            match delimiter(*symbol) {
                Some(delimiter) => format!("\\{}{delimiter}", size.map_or("big", |(_, size)| size)),
                None => self::symbol(*symbol),
            }
        }
        Item::Space(ems) => format!("\\hspace{{{ems:.2}em}}"),
        Item::Group(inner) => match inner[..] {
            [Item::Symbol(negated), Item::Symbol('\u{338}')] => format!("\\not {}", sign(negated)),
            _ => format!("{{{}}}", row(inner)),
        },
        Item::Styled(style, inner) => styled(*style, &row(inner)),
        Item::Fraction { above, below, has_bar } => {
            let command = if *has_bar { "\\frac" } else { "\\genfrac{}{}{0pt}{}" };
            format!("{command}{{{}}}{{{}}}", row(above), row(below))
        }
        Item::Root { body, index } if index.is_empty() => format!("\\sqrt{{{}}}", row(body)),
        Item::Root { body, index } => format!("\\sqrt[{{{}}}]{{{}}}", row(index), row(body)),
        Item::Scripts { base, below, above, place } => {
            scripts(base, &row(below), &row(above), *place)
        }
        Item::Accent(accent, inner) => format!("\\{}{{{}}}", accent_command(*accent), row(inner)),
        Item::Fenced(open, inner, close) => fenced(*open, &row(inner), *close),
        Item::Table(cells) => table(cells),
    }
}

fn symbol(symbol: char) -> String {
    match symbol {
        _ if symbol.is_ascii_alphanumeric() => symbol.into(),
        '′' => "\\prime".into(),
        '″' => "\\prime\\prime".into(),
        '‴' => "\\prime\\prime\\prime".into(),
        _ => sign(symbol),
    }
}

fn math_font(font: Font) -> &'static str {
    match font {
        Font::Upright | Font::SmallCaps => "mathrm",
        Font::Italic => "mathit",
        Font::Bold => "mathbf",
        Font::BoldItalic => "boldsymbol",
        Font::Sans => "mathsf",
        Font::Mono => "mathtt",
    }
}

fn text_font(font: Font) -> &'static str {
    match font {
        Font::Upright => "text",
        Font::Italic => "textit",
        Font::Bold | Font::BoldItalic => "textbf",
        Font::Sans => "textsf",
        Font::Mono => "texttt",
        Font::SmallCaps => "textsc",
    }
}

fn styled(style: Style, inner: &str) -> String {
    match style {
        Style::Display => format!("{{\\displaystyle {inner}}}"),
        Style::Inline => format!("{{\\textstyle {inner}}}"),
        Style::Script => format!("{{\\scriptstyle {inner}}}"),
        Style::Ordinary => format!("{{{inner}}}"),
        Style::Binary => format!("\\mathbin{{{inner}}}"),
        Style::Relation => format!("\\mathrel{{{inner}}}"),
        Style::Colour([red, green, blue]) => {
            format!("{{\\color[RGB]{{{red},{green},{blue}}}{inner}}}")
        }
        Style::Invisible => format!("\\phantom{{{inner}}}"),
        Style::Strut => format!("\\vphantom{{{inner}}}"),
        Style::Cancelled => format!("\\cancel{{{inner}}}"),
    }
}

fn scripts(base: &[Item], below: &str, above: &str, place: Place) -> String {
    let script = |mark: char, script: &str| {
        if script.is_empty() { String::new() } else { format!("{mark}{{{script}}}") }
    };
    let (both, inner) = (script('_', below) + &script('^', above), row(base));
    match (place, base) {
        (Place::Stretched, [Item::Symbol('→')]) => {
            format!("\\xrightarrow[{{{below}}}]{{{above}}}")
        }
        (Place::Stretched, [Item::Symbol('←')]) => {
            format!("\\xleftarrow[{{{below}}}]{{{above}}}")
        }
        (Place::Stacked | Place::Stretched, _) => {
            let stack = |inner: String, (command, script): (&str, &str)| match script {
                "" => inner,
                _ => format!("\\{command}{{{script}}}{{{inner}}}"),
            };
            [("underset", below), ("overset", above)].into_iter().fold(inner, stack)
        }
        (Place::Before, _) => format!("{{}}{both}{inner}"),
        (Place::After, [Item::Symbol(_) | Item::Function(_)]) if !inner.contains(['_', '^']) => {
            inner + &both
        }
        (Place::After, _) => format!("{{{inner}}}{both}"),
    }
}

fn accent_command(accent: Accent) -> &'static str {
    match accent {
        Accent::Mark(command, _) => command,
        Accent::Overline => "overline",
        Accent::Underline => "underline",
        Accent::Overbrace => "overbrace",
        Accent::Underbrace => "underbrace",
    }
}

/// A character that TeX can enlarge.
fn delimiter(symbol: char) -> Option<String> {
    "()[]{}⟨⟩⌈⌉⌊⌋|‖/".contains(symbol).then(|| sign(symbol) + " ")
}

fn fenced(open: Option<char>, inner: &str, close: Option<char>) -> String {
    // Stock LaTeX has no double brackets, so they are two single ones.
    let single = |symbol: Option<char>| match symbol? {
        '⟦' => Some('['),
        '⟧' => Some(']'),
        '⟪' => Some('⟨'),
        '⟫' => Some('⟩'),
        other => Some(other),
    };
    let side = |symbol: Option<char>| single(symbol).and_then(delimiter).unwrap_or(".".into());
    let once = |inner: &str| format!("\\left{}{inner}\\right{}", side(open), side(close));
    if single(open) == open { once(inner) } else { once(&format!("\\!{}\\!", once(inner))) }
}

fn table(table: &Table) -> String {
    let bar = |boundary: usize| if table.lines_before.contains(&boundary) { "|" } else { "" };
    let column = |(index, column): (usize, &Column)| {
        let letter = match column {
            Column::Left => "l",
            Column::Centre => "c",
            Column::Right => "r",
            Column::Continued => "@{}>{{}}l",
        };
        format!("{letter}{}", bar(index + 1))
    };
    let columns: String = table.columns.iter().enumerate().map(column).collect();
    let rule =
        |boundary: usize| if table.lines_above.contains(&boundary) { "\\hline " } else { "" };
    let (size, gap) = if table.is_display { ("\\displaystyle ", "[0.6ex]") } else { ("", "") };
    let mut source = format!(
        "\\begin{{array}}{{{}{}}}",
        bar(0),
        if columns.is_empty() { "c" } else { &columns }
    );
    for (index, cells) in table.rows.iter().enumerate() {
        let cells: Vec<_> = cells.iter().map(|cell| format!("{size}{}", row(cell))).collect();
        source += &format!("{}\\relax {}\\\\{gap}\n", rule(index), cells.join(" & "));
    }
    source + rule(table.rows.len()) + "\\end{array}"
}
