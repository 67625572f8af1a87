//! Formulas. Those with explicit spacing are set as text, and the rest in Typst's math syntax,
//! where every character but a plain letter or digit is escaped.

use super::{content, string};
use crate::Math;
use crate::math::{Atom, Column, Effect, Style, Table, typographic};
use crate::symbols::Class;

/// Between the columns of a table, in thousandths of an em.
const GAP: i32 = 1000;
const BOUNDS: &str = "top-edge: \"bounds\", bottom-edge: \"bounds\"";
/// Shows nothing, but a sign beside it keeps its space.
const OPERAND: &str = "#operand;";

/// As text.
pub(super) fn formula(math: &Math) -> String {
    content(math.0.iter().map(atom))
}

fn atom(atom: &Atom) -> String {
    match atom {
        Atom::Run(style, text) => match style {
            Style::Variable => format!("dv-var({})", string(text)),
            Style::Keyword => format!("dv-key({})", string(text)),
            Style::Code | Style::Quoted => format!("dv-code({})", string(text)),
            Style::Label => format!("dv-label({})", string(text)),
            Style::Symbol if text.chars().all(|c| c == '′') => {
                format!("dv-primes({})", text.chars().count())
            }
            Style::Symbol => format!("dv-sign({})", string(&typographic(text))),
            Style::Name | Style::Words => string(text),
            Style::BoldItalic | Style::Sans | Style::SmallCaps => format!("${}$", in_math(atom)),
        },
        Atom::Space => string(" "),
        Atom::Sub(index) => format!("dv-sub({})", formula(index)),
        Atom::Sup(index) => format!("dv-sup({})", formula(index)),
        Atom::Arrow(head, label) => format!("dv-arrow({}, {})", string(head), formula(label)),
        Atom::Marked(mark, inner) => match mark.colour() {
            Some(colour) => format!("dv-tint(rgb({colour}), {})", formula(inner)),
            None => format!("dv-quiet({})", formula(inner)),
        },
        Atom::Kern(width) => format!("h({:.2}em)", (width - 300).max(0) as f32 / 1000.0),
        // The box makes the line as tall as the formula.
        _ => atom.contents().map_or_else(
            || format!("box(text({BOUNDS}, ${}$))", in_math(atom)),
            |inner| formula(&inner.flattened()),
        ),
    }
}

/// In math syntax.
pub(super) fn row(atoms: &[Atom]) -> String {
    let mut source = String::new();
    for piece in atoms.chunk_by(|_, next| next.is_script()).map(with_scripts) {
        let meet = |is: fn(char) -> bool| source.ends_with(is) && piece.starts_with(is);
        // Letters would otherwise spell a name. Typst ignores this space.
        if meet(char::is_alphanumeric) && !meet(|c| c.is_ascii_digit()) {
            source.push(' ');
        }
        source += &piece;
    }
    if source.is_empty() { "\"\"".into() } else { source }
}

fn with_scripts(atoms: &[Atom]) -> String {
    let [base, scripts @ ..] = atoms else { return String::new() };
    let is_operator = match base {
        Atom::Run(Style::Symbol, sign) => {
            sign.starts_with(|c| matches!(c, '∏'..='∑' | '⋀'..='⋃' | '⨀'..='⨆'))
        }
        _ => matches!(base, Atom::Set(Effect::Operator { .. }, _)),
    };
    let (mut below, mut above) = (Vec::new(), Vec::new());
    for script in scripts {
        match script {
            Atom::Sub(index) => below.extend_from_slice(&index.0),
            Atom::Sup(index) => above.extend_from_slice(&index.0),
            primes => above.push(primes.clone()),
        }
    }
    attached(in_math(base), if is_operator { "" } else { "r" }, &below, &above)
}

fn attached(base: String, side: &str, below: &[Atom], above: &[Atom]) -> String {
    let scripts = [("b", below), ("t", above)].into_iter().filter(|(_, script)| !script.is_empty());
    let scripts: String =
        scripts.map(|(place, script)| format!(", {place}{side}: {}", row(script))).collect();
    if scripts.is_empty() { base } else { format!("attach({base}{scripts})") }
}

fn in_math(atom: &Atom) -> String {
    let row = |math: &Math| row(&math.0);
    match atom {
        Atom::Run(style, text) => run(*style, text),
        Atom::Space => String::new(),
        Atom::Kern(width) => kern(*width),
        Atom::Set(effect, inner) => set(*effect, inner),
        Atom::Arrow(head, label) => arrow(head, label, &Math::default()),
        Atom::Stack { base, above, below } => match &base.0[..] {
            [Atom::Arrow(head, label)] if above.is_empty() => arrow(head, label, below),
            _ => attached(format!("limits({})", row(base)), "", &below.0, &above.0),
        },
        Atom::Fraction { above, below, has_bar } => {
            let opening = if *has_bar { "frac(" } else { "vec(delim: #none, " };
            format!("{opening}{}, {})", row(above), row(below))
        }
        Atom::Root { body, index } if index.is_empty() => format!("sqrt({})", row(body)),
        Atom::Root { body, index } => format!("root({}, {})", row(index), row(body)),
        Atom::Table(cells) => table(cells),
        Atom::Sub(_) | Atom::Sup(_) | Atom::Marked(..) | Atom::Tex(_) => {
            set(Effect::Hole(0), &atom.clone().into())
        }
    }
}

fn arrow(head: &str, above: &Math, below: &Math) -> String {
    let head = run(Style::Symbol, &head.replace('⟶', "→"));
    attached(format!("limits(stretch({head}, size: #(100% + 0.8em)))"), "", &below.0, &above.0)
}

fn symbol(sign: char) -> String {
    match sign {
        _ if sign.is_ascii_alphanumeric() || ('Α'..='ω').contains(&sign) => sign.into(),
        _ if sign.is_ascii_punctuation() || ('←'..='⫿').contains(&sign) => format!("\\{sign}"),
        _ => format!("\\u{{{:x}}}", u32::from(sign)),
    }
}

fn kern(width: i32) -> String {
    format!("#h({:.3}em);", width as f32 / 1000.0)
}

fn run(style: Style, text: &str) -> String {
    let signs =
        || typographic(text).replace("′′′", "‴").replace("′′", "″").chars().map(symbol).collect();
    let is_letter = text.chars().count() == 1 && text.starts_with(char::is_alphabetic);
    let text = string(text);
    match style {
        Style::Symbol => signs(),
        Style::Variable if is_letter => signs(),
        Style::Variable => format!("#words({text}, style: \"italic\");"),
        Style::Name | Style::Words | Style::Label => format!("#words({text});"),
        Style::Keyword => format!("#words({text}, weight: \"bold\");"),
        Style::BoldItalic => format!("#words({text}, weight: \"bold\", style: \"italic\");"),
        Style::Sans => format!("#sans-serif({text});"),
        Style::Code | Style::Quoted => format!("#words(code({text}));"),
        Style::SmallCaps => format!("#small-caps({text});"),
    }
}

fn set(effect: Effect, math: &Math) -> String {
    let inner = match effect {
        Effect::Hole(_) => return format!("#box(dv-math({}));", formula(math)),
        Effect::Group if math.is_empty() => return OPERAND.into(),
        Effect::Operator { has_limits } => {
            return format!("op({}, limits: #{has_limits})", string(&math.to_string()));
        }
        _ => row(&math.0),
    };
    match effect {
        Effect::Group | Effect::Hole(_) | Effect::Operator { .. } => inner,
        Effect::Class(Class::Ordinary) => format!("class(\"normal\", {inner})"),
        Effect::Class(Class::Binary) => format!("class(\"binary\", {inner})"),
        Effect::Class(Class::Relation) => format!("class(\"relation\", {inner})"),
        Effect::Size(size) => format!("{}({inner})", size.unwrap_or("inline")),
        Effect::Tall(height) => format!("stretch({inner}, size: #{}em)", height as f32 / 1000.0),
        Effect::Fenced(open, close) => {
            let [open, close] = [open, close].map(|sign| sign.map(symbol).unwrap_or_default());
            format!("lr({open}{inner}{close})")
        }
        Effect::Accent(line, '\u{305}' | '\u{332}') => format!("{line}({inner})"),
        Effect::Accent(_, mark) => format!("accent({inner}, {})", symbol(mark)),
        Effect::Colour([red, green, blue]) => {
            format!("#text(fill: rgb({red}, {green}, {blue}), ${inner}$);")
        }
        Effect::Invisible => format!("#hide(${inner}$);"),
        Effect::Strut => format!("#strut(${inner}$);"),
        Effect::Cancelled => format!("cancel({inner})"),
    }
}

/// A matrix has one gap for all its columns, so each cell brings its own.
fn table(table: &Table) -> String {
    let size = if table.is_display { "display" } else { "inline" };
    let padding = |boundary: usize| match table.columns.get(boundary) {
        _ if table.lines_before.contains(&boundary) => kern(GAP / 2),
        Some(Column::Continued) => OPERAND.into(),
        Some(_) if boundary > 0 => kern(GAP / 2),
        _ => String::new(),
    };
    let cell = |cells: &[Math], index: usize| {
        let inner = row(&cells[index].0);
        let body = format!("{size}({}{inner}{})", padding(index), padding(index + 1));
        match table.columns[index] {
            Column::Left | Column::Continued => format!("&{body}"),
            Column::Centre => body,
            Column::Right => format!("{body}&"),
        }
    };
    let line = |cells: &Vec<Math>| {
        (0..cells.len()).map(|index| cell(cells, index)).collect::<Vec<_>>().join(", ") + "; "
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
