//! Expands macros, which math-core does not let a formula define.

use std::collections::HashMap;
use std::sync::LazyLock;

use super::TexError;
use super::environments::{environment, in_environment, with_switches_confined};
use super::tokens::Tokens;
use crate::symbols;

const DEEPEST: usize = 200;
const TEXT_COMMANDS: [&str; 8] =
    ["\\text", "\\textrm", "\\textit", "\\textbf", "\\texttt", "\\textsf", "\\textsc", "\\emph"];

const TEXT_TOO: [&str; 7] = ["emph", "mbox", "quad", "enspace", "dots", "ldots", "checkmark"];

static BUILT_IN: LazyLock<HashMap<&str, Macro>> = LazyLock::new(|| {
    let mut tokens = Tokens(include_str!("macros.tex"));
    std::iter::from_fn(|| definition(tokens.find(|token| *token == "\\def")?, &mut tokens))
        .collect()
});

struct Macro {
    arity: usize,
    /// Makes the first argument optional.
    default: Option<String>,
    body: String,
}

#[derive(Default)]
pub struct Macros {
    defined: HashMap<String, Macro>,
    /// How many more bytes the formula may have read, macros included.
    pub room: usize,
}

impl Macros {
    pub fn expand(&mut self, source: &str, room: usize) -> Result<String, TexError> {
        self.room = room;
        self.expand_within(source, 0)
            .map(|expanded| with_switches_confined(&in_environment(expanded)))
    }

    fn expand_within(&mut self, source: &str, depth: usize) -> Result<String, TexError> {
        self.room = self.room.saturating_sub(source.len() + 1);
        if depth > DEEPEST || self.room == 0 {
            return Err(TexError::Runaway);
        }
        let (mut tokens, mut expanded) = (Tokens(source), String::new());
        while let Some(token) = tokens.next() {
            let piece = self.piece(token, &mut tokens, depth + 1)?;
            append(&mut expanded, &piece);
        }
        Ok(expanded)
    }

    fn piece(
        &mut self,
        token: &str,
        tokens: &mut Tokens,
        depth: usize,
    ) -> Result<String, TexError> {
        let missing = || TexError::LacksArgument { command: token.into() };
        if let Some(called) = self.defined.get(token).or(BUILT_IN.get(token)) {
            let body = called.applied(tokens, self.room).ok_or_else(missing)?;
            return self.expand_within(&body, depth);
        }
        Ok(match token {
            "{" => {
                let inner = tokens.until("}").ok_or(TexError::Unclosed('{'))?;
                format!("{{{}}}", self.expand_within(inner, depth)?)
            }
            "%" => {
                tokens.0 = tokens.0.split_once('\n').map_or("", |(_, rest)| rest);
                String::new()
            }
            "\\\\" => {
                tokens.skip_row_spacing();
                "\\\\ ".into()
            }
            "\\hspace" | "\\tag" => {
                tokens.eat("*");
                token.into()
            }
            "\\not" if tokens.eat("\\iff") => "\\not\\Longleftrightarrow".into(),
            "\\not" if tokens.eat("\\implies") => "\\not\\Longrightarrow".into(),
            // math-core has no empty delimiter of a fixed size.
            "\\big" | "\\Big" | "\\bigg" | "\\Bigg" | "\\bigl" | "\\bigr" | "\\Bigl" | "\\Bigr"
                if tokens.eat(".") =>
            {
                "{}".into()
            }
            "\\begin" | "\\end" => environment(token, tokens).ok_or_else(missing)?,
            "\\def"
            | "\\gdef"
            | "\\newcommand"
            | "\\renewcommand"
            | "\\providecommand"
            | "\\DeclareMathOperator" => {
                let (name, meaning) = definition(token, tokens).ok_or_else(missing)?;
                self.defined.insert(name.into(), meaning);
                String::new()
            }
            _ if TEXT_COMMANDS.contains(&token) => {
                self.text(token, tokens.argument().ok_or_else(missing)?, depth)?
            }
            _ => token.into(),
        })
    }

    /// Moves formulas out of the text, and escapes what MathJax takes literally.
    fn text(&mut self, command: &str, source: &str, depth: usize) -> Result<String, TexError> {
        let (mut tokens, mut words, mut parts) = (Tokens(source), String::new(), String::new());
        while let Some(token) = tokens.next() {
            let formula = match token {
                "$" => Some(tokens.until("$").ok_or(TexError::Unclosed('$'))?.into()),
                _ => math_in_text(token, &mut tokens),
            };
            match (token, formula) {
                (_, Some(formula)) => {
                    let text = self.expand_within(&std::mem::take(&mut words), depth)?;
                    parts +=
                        &format!("{command}{{{text}}}{{{}}}", self.expand_within(&formula, depth)?);
                }
                ("_" | "#" | "&" | "%", _) => words.extend(["\\", token]),
                ("^", _) => words += "\\textasciicircum{}",
                _ => words += token,
            }
        }
        let last = format!("{command}{{{}}}", self.expand_within(&words, depth)?);
        Ok(if parts.is_empty() { last } else { format!("{{{parts}{last}}}") })
    }
}

/// A command that text cannot hold, with its arguments.
fn math_in_text(token: &str, tokens: &mut Tokens) -> Option<String> {
    let name = token.strip_prefix('\\')?;
    let is_text = name.starts_with("text") && name != "textstyle" || TEXT_TOO.contains(&name);
    let is_known = "|!".contains(name) || symbols::commands().any(|known| known == name);
    let mut formula = (is_known && !is_text).then(|| token.to_owned())?;
    while tokens.0.starts_with('{') {
        formula += &format!("{{{}}}", tokens.argument()?);
    }
    Some(formula)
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
    fn applied(&self, tokens: &mut Tokens, room: usize) -> Option<String> {
        let mut arguments = Vec::new();
        arguments.extend(self.default.as_deref().map(|or| tokens.optional().unwrap_or(or)));
        while arguments.len() < self.arity {
            arguments.push(tokens.argument()?);
        }
        let (mut body, mut applied) = (Tokens(&self.body), String::new());
        while let Some(token) = body.next().filter(|_| applied.len() <= room) {
            let piece = match token {
                "#" => arguments.get(body.next()?.parse::<usize>().ok()?.checked_sub(1)?)?,
                _ => token,
            };
            append(&mut applied, piece);
        }
        Some(applied)
    }
}

fn definition<'a>(command: &str, tokens: &mut Tokens<'a>) -> Option<(&'a str, Macro)> {
    let star = if tokens.eat("*") { "*" } else { "" };
    let name = tokens.argument().map(str::trim).filter(|name| name.starts_with('\\'))?;
    let mut arity = tokens.optional().map_or(Some(0), |count| count.trim().parse().ok())?;
    let default = tokens.optional().map(String::from);
    while tokens.eat("#") {
        arity = tokens.next()?.parse().ok()?;
    }
    let body = match (command, tokens.argument()?) {
        ("\\DeclareMathOperator", word) => format!("\\operatorname{star}{{{word}}}"),
        (_, body) => body.into(),
    };
    Some((name, Macro { arity, default, body }))
}
