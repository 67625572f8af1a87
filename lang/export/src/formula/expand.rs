//! Expands macros, which math-core does not let a formula define.

use std::collections::HashMap;

use super::environments::{environment, in_environment, with_switches_confined};
use super::reader::Reader;

const DEEPEST: usize = 200;
/// Of source read for one formula, macros included.
const MOST_BYTES: usize = 500_000;
const TEXT_COMMANDS: [&str; 8] =
    ["\\text", "\\textrm", "\\textit", "\\textbf", "\\texttt", "\\textsf", "\\textsc", "\\emph"];

#[derive(Clone)]
struct Macro {
    arity: usize,
    /// Makes the first argument optional.
    default: Option<String>,
    body: String,
}

pub struct Macros {
    defined: HashMap<String, Macro>,
    bytes_read: usize,
}

impl Macros {
    pub fn new() -> Macros {
        let mut macros = Macros { defined: HashMap::new(), bytes_read: 0 };
        macros.expand(include_str!("macros.tex")).expect("the built-in macros are well formed");
        macros
    }

    pub fn expand(&mut self, source: &str) -> Result<String, String> {
        self.bytes_read = 0;
        self.expand_within(source, 0)
            .map(|expanded| with_switches_confined(&in_environment(expanded)))
    }

    fn expand_within(&mut self, source: &str, depth: usize) -> Result<String, String> {
        self.bytes_read += source.len() + 1;
        if depth > DEEPEST || self.bytes_read > MOST_BYTES {
            return Err("it is too long or too deeply nested, or a macro calls itself".into());
        }
        let (mut reader, mut expanded) = (Reader(source), String::new());
        while let Some(token) = reader.token() {
            let piece = self.piece(token, &mut reader, depth + 1)?;
            append(&mut expanded, &piece);
        }
        Ok(expanded)
    }

    fn piece(&mut self, token: &str, reader: &mut Reader, depth: usize) -> Result<String, String> {
        if let Some(called) = self.defined.get(token) {
            let body = called.applied(reader).ok_or_else(|| lacks_argument(token))?;
            return self.expand_within(&body, depth);
        }
        let missing = || lacks_argument(token);
        Ok(match token {
            "{" => {
                let inner = reader.until("}").ok_or("a `{` is never closed")?;
                format!("{{{}}}", self.expand_within(inner, depth)?)
            }
            "%" => {
                reader.0 = reader.0.split_once('\n').map_or("", |(_, rest)| rest);
                String::new()
            }
            "\\\\" => {
                reader.skip_row_spacing();
                "\\\\ ".into()
            }
            "\\hspace" | "\\tag" => {
                reader.take('*');
                token.into()
            }
            "\\begin" | "\\end" => environment(token, reader).ok_or_else(missing)?,
            "\\def"
            | "\\gdef"
            | "\\newcommand"
            | "\\renewcommand"
            | "\\providecommand"
            | "\\DeclareMathOperator" => {
                let (name, meaning) = definition(token, reader).ok_or_else(missing)?;
                self.defined.insert(name.into(), meaning);
                String::new()
            }
            _ if TEXT_COMMANDS.contains(&token) => {
                self.text(token, reader.argument().ok_or_else(missing)?, depth)?
            }
            _ => token.into(),
        })
    }

    /// Moves formulas between dollars out of the text, and escapes what MathJax takes literally.
    fn text(&mut self, command: &str, source: &str, depth: usize) -> Result<String, String> {
        let (mut reader, mut words, mut parts) = (Reader(source), String::new(), String::new());
        loop {
            match reader.token() {
                Some(sign @ ("_" | "#" | "&" | "%")) => words.extend(["\\", sign]),
                Some("^") => words += "\\textasciicircum{}",
                Some(token) if token != "$" => words += token,
                end => {
                    let text = self.expand_within(&std::mem::take(&mut words), depth)?;
                    parts += &format!("{command}{{{text}}}");
                    if end.is_none() {
                        return Ok(if source.contains('$') {
                            format!("{{{parts}}}")
                        } else {
                            parts
                        });
                    }
                    let formula = reader.until("$").ok_or("a `$` is never closed")?;
                    parts += &format!("{{{}}}", self.expand_within(formula, depth)?);
                }
            }
        }
    }
}

fn lacks_argument(command: &str) -> String {
    format!("`{command}` lacks an argument")
}

/// Keeps a command apart from the letters that follow it.
fn append(text: &mut String, piece: &str) {
    let last_word = text.rsplit(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default();
    let is_command = !last_word.is_empty() && text[..text.len() - last_word.len()].ends_with('\\');
    if is_command && piece.starts_with(|c: char| c.is_ascii_alphabetic()) {
        text.push(' ');
    }
    text.push_str(piece);
}

impl Macro {
    fn applied(&self, reader: &mut Reader) -> Option<String> {
        let mut arguments = Vec::new();
        arguments.extend(self.default.as_deref().map(|or| reader.optional().unwrap_or(or)));
        while arguments.len() < self.arity {
            arguments.push(reader.argument()?);
        }
        let (mut body, mut applied) = (Reader(&self.body), String::new());
        while let Some(token) = body.token().filter(|_| applied.len() <= MOST_BYTES) {
            let piece = match token {
                "#" => arguments.get(body.token()?.parse::<usize>().ok()?.checked_sub(1)?)?,
                _ => token,
            };
            append(&mut applied, piece);
        }
        Some(applied)
    }
}

fn definition<'a>(command: &str, reader: &mut Reader<'a>) -> Option<(&'a str, Macro)> {
    let star = if reader.take('*') { "*" } else { "" };
    let name = reader.argument().map(str::trim).filter(|name| name.starts_with('\\'))?;
    let mut arity = reader.optional().map_or(Some(0), |count| count.trim().parse().ok())?;
    let default = reader.optional().map(String::from);
    while reader.take('#') {
        arity = reader.token()?.parse().ok()?;
    }
    let body = match (command, reader.argument()?) {
        ("\\DeclareMathOperator", word) => format!("\\operatorname{star}{{{word}}}"),
        (_, body) => body.into(),
    };
    Some((name, Macro { arity, default, body }))
}
