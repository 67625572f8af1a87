//! The stream from which plain text and typeset output are both made.

use std::fmt;

use derivant_base::Name;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Tokens(pub Vec<Token>);

/// Two texts with no `Space` between them touch. `Begin` and `End` nest.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Token {
    Text(Class, String),
    Space,
    Begin(Group),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    /// A word terminal of the object language, or a truth value.
    Keyword,
    /// Any other terminal, or an operator of the metalanguage.
    Operator,
    Punctuation,
    Bracket,
    MetaKeyword,
    /// With the `@tex` of its stem.
    Metavariable(Option<Name>),
    /// A name in the object language.
    Symbol,
    Number,
    /// With its quotes and escapes.
    String,
    Tag,
    Function,
    Domain,
    Ellipsis,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Group {
    Marked,
    /// A production that has this `@tex`. It holds the ordinary tokens.
    Template(Name),
    /// Directly inside a template. `written` is the hole's metavariable in the production.
    Hole {
        index: usize,
        written: Option<Name>,
    },
}

impl Tokens {
    pub fn is_elided(&self) -> bool {
        self.0.iter().any(|token| matches!(token, Token::Text(Class::Ellipsis, _)))
    }
}

impl fmt::Display for Tokens {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|token| match token {
            Token::Text(_, text) => f.write_str(text),
            Token::Space => f.write_str(" "),
            Token::Begin(_) | Token::End => Ok(()),
        })
    }
}
