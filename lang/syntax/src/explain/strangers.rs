//! Characters and comments from other languages.

use std::ops::Range;

use derivant_base::Diagnostic;

use crate::lexer::characters::{is_dash, is_invisible};
use crate::problems::syntax_error;
use crate::token::{Kind, Token, Tokens};

pub fn comment(token: &Token, next: &Token) -> Option<Diagnostic> {
    let written = match (token.kind, next.mark()) {
        (Kind::Other('#'), _) => "#",
        (Kind::Sign("-"), "-") if next.is_joined => "--",
        (Kind::Sign("("), "*") if next.is_joined => "(*",
        _ => return None,
    };
    let error = syntax_error(token.span, format!("`{written}` does not start a comment"));
    Some(error.help("write `// …` or `/* … */`"))
}

/// The error for a character that only an object language may use.
pub fn character(tokens: &Tokens, token: &Token) -> Option<Diagnostic> {
    let Kind::Other(c) = token.kind else { return None };
    let name = match c {
        _ if c.is_ascii_graphic() => format!("`{c}`"),
        _ if c.is_control() => format!("the control character U+{:04X}", u32::from(c)),
        _ => format!("`{c}` (U+{:04X})", u32::from(c)),
    };
    let before = tokens.text[..token.span.range().start].chars().rev().take(2);
    let is_garbled =
        !c.is_ascii() && before.take_while(|c| !c.is_ascii()).any(|c| "ÃÂâÎÏ".contains(c));
    let help = match c {
        _ if is_garbled => {
            "this looks like UTF-8 that was read as Windows-1252; save or copy it again as UTF-8"
        }
        '\u{1b}' => "it starts a terminal's colour code; copy the text without its colours",
        '´' => "it looks like a backtick or a prime, but is an accent",
        '@' => {
            "the annotations are `@left`, `@right`, `@none`, `@bind`, `@var`, `@tex`, `@arrow` and `@allow`"
        }
        '$' => "`$` splices a value into text in backticks; elsewhere, the name alone will do",
        '⊥' => "bottom is written with its domain, as in `-|Int|`",
        '′' | '″' => {
            "a prime touches its name, as in `s'`; terminals go in quotes and programs in backticks"
        }
        '·' | '⋅' => "multiplication is `*`",
        '÷' => "division is `/`",
        '\u{37e}' | '；' => "it looks like `;`, but is another character",
        '，' | '‚' => "it looks like `,`, but is another character",
        '\u{fffd}' => "it marks where a file was read in the wrong encoding",
        '\0' => "the text may be UTF-16 that was read as UTF-8",
        _ => "your own language's symbols go in quotes, braces or backticks",
    };
    Some(syntax_error(token.span, format!("{name} means nothing here")).help(help))
}

/// Names the typeset dash or invisible character that may be at fault.
pub fn name_look_alike(tokens: &Tokens, token: &Token, error: Diagnostic) -> Diagnostic {
    let Range { start, end } = token.span.range();
    let neighbours = [tokens.text[..start].chars().next_back(), tokens.text[end..].chars().next()];
    if let Some(hidden) =
        neighbours.into_iter().flatten().find(|&c| is_invisible(c) && !token.mark().is_empty())
    {
        return error.help(format!(
            "an invisible character (U+{:04X}) stands next to this; type it afresh",
            u32::from(hidden)
        ));
    }
    let dash = tokens.text_of(token.span).chars().find(|&c| is_dash(c) && c != '-');
    match (dash, token.kind) {
        (Some(dash), Kind::Sign(sign)) => error.help(format!(
            "the typeset dash `{dash}` (U+{:04X}) makes this read as `{sign}`",
            u32::from(dash)
        )),
        _ => error,
    }
}
