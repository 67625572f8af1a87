//! How messages speak of tokens, phrases and characters.

use derivant_base::{listed, phrases};

use crate::outline::PhraseRole;
use crate::token::{Token, TokenKind};

pub fn noun(role: PhraseRole) -> &'static str {
    match role {
        PhraseRole::Statement => "statement",
        PhraseRole::Header => "header",
        PhraseRole::Rule => "rule",
        PhraseRole::Clause => "clause",
        PhraseRole::Operation => "operation",
        PhraseRole::Expression => "expression",
    }
}

pub fn describe(token: Token, text: &str) -> String {
    let written = &text[token.span.range()];
    match token.kind {
        TokenKind::Line => "a rule's line".into(),
        TokenKind::Label => "a rule's label".into(),
        TokenKind::Quotation | TokenKind::Nested(_) if !written.starts_with('{') => {
            "text in backticks".into()
        }
        _ if written.len() > 40 || written.contains(['\n', '\r', '`']) => "this".into(),
        _ => format!("`{written}`"),
    }
}

phrases! {
    /// Something that could have come next.
    #[derive(PartialEq, Eq)]
    pub enum Wanted;

    Expression => "an expression";
    Pattern => "a pattern";
    GrammarSymbol => "a terminal in quotes or a domain";
    Domain => "a domain";
    Arrow => "an arrow such as `==>`";
    Line => "the rule's line";
    Label => "a rule's label";
    Name => "a name";
    Number => "a number";
    String => "a string in double quotes";
    Production => "a production in braces";
    Mark(keyword_or_sign: String) => "`{keyword_or_sign}`";
}

pub fn choices(wanted: &[Wanted]) -> String {
    if wanted.is_empty() { "more".into() } else { listed(wanted, "or") }
}

fn code_point(c: char) -> String {
    format!("U+{:04X}", u32::from(c))
}

pub fn character(c: char) -> String {
    match c {
        _ if c.is_ascii_graphic() => format!("`{c}`"),
        _ if c.is_control() => format!("the control character {}", code_point(c)),
        _ => format!("`{c}` ({})", code_point(c)),
    }
}

pub fn character_help(c: char, is_garbled: bool) -> &'static str {
    match c {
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
    }
}

phrases! {
    /// A character, in or beside the token that does not fit, that is not what it seems.
    pub enum LookAlike;

    Invisible(c: char) =>
        "an invisible character ({}) stands next to this; type it afresh", code_point(*c);
    Dash { dash: char, read_as: &'static str } =>
        "the typeset dash {} makes this read as `{read_as}`", character(*dash);
}
