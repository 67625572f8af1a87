//! Rewrites the environments that MathJax takes into those that math-core does.

use super::reader::Reader;

/// Each lasts until the end of its group or cell.
const SWITCHES: [&str; 10] = [
    "\\displaystyle",
    "\\textstyle",
    "\\scriptstyle",
    "\\scriptscriptstyle",
    "\\color",
    "\\rm",
    "\\bf",
    "\\it",
    "\\sf",
    "\\tt",
];

/// `\begin` or `\end`, with the nearest environment that math-core has.
pub fn environment(edge: &str, reader: &mut Reader) -> Option<String> {
    let written = reader.argument()?;
    let (name, mut columns) = match written.trim_end_matches('*') {
        "split" | "alignat" | "alignedat" | "flalign" => ("aligned", String::new()),
        "eqnarray" => ("darray", "rcl".into()),
        "smallmatrix" => ("matrix", String::new()),
        _ => (written, String::new()),
    };
    if edge == "\\end" {
        return Some(format!("\\end{{{name}}}"));
    }
    if written.starts_with("alignat") || written == "alignedat" {
        reader.argument()?;
    }
    if written == "array" {
        reader.optional();
        let mut layout = Reader(reader.argument()?);
        while let Some(token) = layout.token() {
            if token == "@" {
                layout.argument()?;
            } else {
                columns += token;
            }
        }
    }
    let columns = if columns.is_empty() { columns } else { format!("{{{columns}}}") };
    Some(format!("\\begin{{{name}}}{columns}"))
}

/// MathJax allows line breaks and a tag outside any environment.
pub fn in_environment(source: String) -> String {
    let (mut reader, mut depth, mut name) = (Reader(&source), 0, None);
    while let Some(token) = reader.token() {
        match token {
            "{" | "\\begin" => depth += 1,
            "}" | "\\end" => depth -= 1,
            "&" if depth == 0 => name = Some("align*"),
            "\\\\" | "\\tag" if depth == 0 => name = name.or(Some("gather*")),
            _ => {}
        }
    }
    match name {
        Some(name) => format!("\\begin{{{name}}}{source}\\end{{{name}}}"),
        None => source,
    }
}

/// Puts braces from a switch to the end of its cell, which math-core would let it pass.
pub fn with_switches_confined(source: &str) -> String {
    let (mut reader, mut confined) = (Reader(source), String::new());
    // For each open environment, the braces that its cell has to close. Other groups have `None`.
    let mut groups: Vec<Option<usize>> = Vec::new();
    while let Some(token) = reader.token() {
        if let Some(Some(unclosed)) = groups.last_mut() {
            if SWITCHES.contains(&token) {
                *unclosed += 1;
                confined.push('{');
            } else if matches!(token, "&" | "\\\\" | "\\end" | "\\tag" | "\\label") {
                confined += &"}".repeat(std::mem::take(unclosed));
            }
        }
        match token {
            "\\begin" => groups.push(Some(0)),
            "{" | "\\left" => groups.push(None),
            "\\end" | "}" | "\\right" => groups.truncate(groups.len().saturating_sub(1)),
            _ => {}
        }
        confined += token;
    }
    confined
}
