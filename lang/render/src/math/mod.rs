//! Formulas. Spacing is explicit, so that every format sets a formula alike.

mod atom;
mod linear;

use std::borrow::Cow;

pub(crate) use atom::*;

use crate::{Tone, symbols};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Math(pub(crate) Vec<Atom>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Mark {
    Changed,
    Wrong,
    Quiet,
    Toned(Tone),
}

impl Mark {
    /// As [`Tone::colour`]. A quiet mark has none.
    pub(crate) fn colour(self) -> Option<&'static str> {
        match self {
            Mark::Changed => Some("240,180,0"),
            Mark::Wrong => Some(Tone::Fails.colour()),
            Mark::Quiet => None,
            Mark::Toned(tone) => Some(tone.colour()),
        }
    }
}

impl From<Atom> for Math {
    fn from(atom: Atom) -> Math {
        Math(vec![atom])
    }
}

impl Math {
    pub(crate) fn run(style: Style, text: impl Into<String>) -> Math {
        let text = text.into();
        if text.is_empty() { Math::default() } else { Math(vec![Atom::Run(style, text)]) }
    }

    /// A metavariable in italics: `sigma1'` is σ₁′, and `e_if` has the subscript "if".
    pub fn variable(name: &str) -> Math {
        let (stem, _) = split_stem(name);
        let letter = symbols::greek(stem).map(String::from);
        let stem = letter.as_deref().unwrap_or(stem);
        // As in TeX, Greek capitals stand upright.
        let is_upright = stem.chars().all(|letter| ('Α'..='Ω').contains(&letter));
        Math::run(if is_upright { Style::Name } else { Style::Variable }, stem).decorated_as(name)
    }

    /// A metavariable whose stem has a `@tex`.
    pub fn variable_with_tex(name: &str, tex: &str) -> Math {
        Math::tex(tex, &[], Math::variable(split_stem(name).0)).decorated_as(name)
    }

    /// A name in italics, just as it is spelt.
    pub fn italic(name: impl Into<String>) -> Math {
        Math::run(Style::Variable, name)
    }

    /// Adds the subscript and primes of the metavariable `name`.
    fn decorated_as(self, name: &str) -> Math {
        let (_, suffix) = split_stem(name);
        let primes = suffix.chars().filter(|c| is_prime(*c)).count();
        let index: String = suffix
            .trim_start_matches('_')
            .chars()
            .filter(|c| !is_prime(*c))
            .map(|c| symbols::from_subscript(c).unwrap_or(c))
            .collect();
        let style =
            if index.starts_with(char::is_numeric) { Style::Symbol } else { Style::Variable };
        self.then(Math::symbol("′".repeat(primes))).sub(Math::run(style, index))
    }

    /// The upright name of a domain, tag, function or system.
    pub fn name(name: impl Into<String>) -> Math {
        Math::run(Style::Name, name)
    }

    pub fn keyword(word: impl Into<String>) -> Math {
        Math::run(Style::Keyword, word)
    }

    /// In a typewriter face, as for an identifier of the object language or a string.
    pub fn code(text: impl Into<String>) -> Math {
        Math::run(Style::Code, text)
    }

    /// An operator or punctuation, with no space around it.
    pub fn symbol(text: impl Into<String>) -> Math {
        Math::run(Style::Symbol, text)
    }

    /// Prose within a formula.
    pub fn words(text: &str) -> Math {
        Math::join(text.split(' ').map(|word| Math::run(Style::Words, word)), &Math::space())
    }

    pub fn number(number: impl ToString) -> Math {
        Math::symbol(number.to_string())
    }

    pub fn space() -> Math {
        Math(vec![Atom::Space])
    }

    /// The arrow `head` with `label` above it.
    pub fn arrow(head: &str, label: Math) -> Math {
        if label.is_empty() {
            Math::symbol(head)
        } else {
            Math(vec![Atom::Arrow(head.into(), label)])
        }
    }

    pub fn join(parts: impl IntoIterator<Item = Math>, separator: &Math) -> Math {
        let mut parts = parts.into_iter();
        let first = parts.next().unwrap_or_default();
        parts.fold(first, |joined, part| joined.then(separator.clone()).then(part))
    }

    /// Joins with commas.
    pub fn list(parts: impl IntoIterator<Item = Math>) -> Math {
        Math::join(parts, &Math::symbol(",").then(Math::space()))
    }

    #[must_use]
    pub fn then(mut self, next: Math) -> Math {
        self.push(next);
        self
    }

    pub fn push(&mut self, next: Math) {
        self.0.extend(next.0);
    }

    /// Joins letters into runs, and spaces into one.
    pub(crate) fn append(&mut self, next: Math) {
        for atom in next.0 {
            match (self.0.last_mut(), atom) {
                (Some(Atom::Space), Atom::Space) => {}
                (Some(Atom::Run(style, text)), Atom::Run(same, more)) if *style == same => {
                    text.push_str(&more);
                }
                (_, atom) => self.0.push(atom),
            }
        }
    }

    pub(crate) fn set(self, effect: Effect) -> Math {
        Atom::Set(effect, self).into()
    }

    /// Appends after a space, unless either side is empty.
    #[must_use]
    pub fn spaced(self, next: Math) -> Math {
        if self.is_empty() || next.is_empty() {
            return self.then(next);
        }
        self.then(Math::space()).then(next)
    }

    #[must_use]
    pub fn infix(self, operator: &str, right: Math) -> Math {
        self.spaced(Math::symbol(operator)).spaced(right)
    }

    #[must_use]
    pub fn within(self, open: &str, close: &str) -> Math {
        Math::symbol(open).then(self).then(Math::symbol(close))
    }

    #[must_use]
    #[expect(clippy::should_implement_trait, reason = "short for subscript")]
    pub fn sub(mut self, index: Math) -> Math {
        self.0.extend((!index.is_empty()).then_some(Atom::Sub(index)));
        self
    }

    #[must_use]
    pub fn sup(mut self, index: Math) -> Math {
        self.0.extend((!index.is_empty()).then_some(Atom::Sup(index)));
        self
    }

    #[must_use]
    pub fn marked(self, mark: Mark) -> Math {
        if self.is_empty() { self } else { Math(vec![Atom::Marked(mark, self)]) }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// About how many bytes it takes.
    pub(crate) fn weight(&self) -> usize {
        self.0.iter().map(Atom::weight).sum()
    }

    /// What it costs TeX and Typst to nest it, where a group costs 1.
    pub(crate) fn depth(&self) -> usize {
        self.0.iter().map(Atom::depth).max().unwrap_or(0)
    }

    /// The name of a rule.
    pub fn label(rule: impl Into<String>) -> Math {
        Math::run(Style::Label, rule)
    }
}

/// Spells out what would move a terminal's cursor, reorder a line or make XML invalid.
pub(crate) fn visible(text: &str) -> Cow<'_, str> {
    let is_hidden = |c: char| {
        c.is_control()
            || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}' | '\u{FFFE}' | '\u{FFFF}')
    };
    if !text.contains(is_hidden) {
        return text.into();
    }
    let spelt = |c: char| if is_hidden(c) { c.escape_default().to_string() } else { c.to_string() };
    text.chars().map(spelt).collect::<String>().into()
}

/// The signs that TeX would set for a hyphen and an asterisk.
pub(crate) fn typographic(symbol: &str) -> String {
    symbol.replace('-', "−").replace('*', "∗")
}

fn is_prime(c: char) -> bool {
    matches!(c, '\'' | '′' | '’')
}

/// Splits `e_1'` into `e` and `_1'`. A name such as `is_even` is all stem.
fn split_stem(name: &str) -> (&str, &str) {
    let is_decoration =
        |c: char| is_prime(c) || c.is_ascii_digit() || symbols::from_subscript(c).is_some();
    let bare = name.trim_end_matches(is_decoration);
    let stem = match bare.split_once('_') {
        Some((stem, index)) if index.is_empty() && name[bare.len()..].chars().all(is_prime) => {
            &bare[..=stem.len()]
        }
        Some((stem, index))
            if stem.chars().count() == 1
                || index.chars().count() <= 1
                || symbols::greek(stem).is_some() =>
        {
            stem
        }
        _ => bare,
    };
    if stem.is_empty() { (name, "") } else { name.split_at(stem.len()) }
}
