//! Prose with formulas and code in it.

use crate::Math;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Text(pub Vec<Inline>);

#[derive(Clone, Debug, PartialEq)]
pub enum Inline {
    Words(String),
    Strong(String),
    Emphasis(String),
    Code(String),
    /// The name of a rule.
    Label(String),
    Math(Math),
}

/// Joins strings, formulas, [`Inline`]s and other texts: `text!["the goal ", goal, " recurs"]`.
#[macro_export]
macro_rules! text {
    ($($part:expr),* $(,)?) => { $crate::Text::default()$(.then($part))* };
}

impl Text {
    #[must_use]
    pub fn then(mut self, more: impl Into<Text>) -> Text {
        self.0.extend(more.into().0);
        self
    }

    pub fn code(source: impl Into<String>) -> Text {
        Inline::Code(source.into()).into()
    }

    pub fn strong(words: impl Into<String>) -> Text {
        Inline::Strong(words.into()).into()
    }

    pub fn label(rule: impl Into<String>) -> Text {
        Inline::Label(rule.into()).into()
    }

    pub fn join(parts: impl IntoIterator<Item = Text>, separator: &str) -> Text {
        let mut parts = parts.into_iter();
        let first = parts.next().unwrap_or_default();
        parts.fold(first, |joined, part| joined.then(separator).then(part))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl From<Inline> for Text {
    fn from(inline: Inline) -> Text {
        Text(vec![inline])
    }
}

impl From<String> for Text {
    fn from(words: String) -> Text {
        if words.is_empty() { Text::default() } else { Inline::Words(words).into() }
    }
}

impl From<&str> for Text {
    fn from(words: &str) -> Text {
        words.to_owned().into()
    }
}

impl From<Math> for Text {
    fn from(math: Math) -> Text {
        Inline::Math(math).into()
    }
}
