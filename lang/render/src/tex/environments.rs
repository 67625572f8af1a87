//! Rewrites the environments that MathJax takes into those that math-core does.

use super::tokens::Tokens;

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
pub fn environment(edge: &str, tokens: &mut Tokens) -> Option<String> {
    let written = tokens.argument()?;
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
        tokens.argument()?;
    }
    if written == "array" {
        tokens.optional();
        let mut layout = Tokens(tokens.argument()?);
        while let Some(token) = layout.next() {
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
    let (mut depth, mut name) = (0, None);
    for token in Tokens(&source) {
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
    let mut confined = String::new();
    // For each open environment, the braces that its cell has to close. Other groups have `None`.
    let mut groups: Vec<Option<usize>> = Vec::new();
    for token in Tokens(source) {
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
