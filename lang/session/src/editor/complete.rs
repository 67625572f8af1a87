use std::collections::BTreeSet;
use std::ops::Range;

use derivant_core::{Definition, Form, Program, Space};
use derivant_syntax::{CLAUSE_WORDS, Class, RESERVED_WORDS, STATEMENT_WORDS, highlight};

use super::symbols::symbols;
use super::{systems, visible};
use crate::world::World;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Completions {
    /// The bytes that a match replaces.
    pub range: Range<usize>,
    pub matches: Vec<String>,
}

const MOST_MATCHES: usize = 200;
const ANNOTATIONS: &[&str] = &["allow", "arrow", "bind", "left", "none", "right", "tex", "var"];

pub(crate) fn complete(world: &World, text: &str, cursor: usize) -> Completions {
    let before = &text[..text.floor_char_boundary(cursor)];
    let program = &world.scope.program;
    let in_name = |c: char| c.is_alphanumeric() || c == '_' || c == '\'';
    let (lead, word) = split_last(before, in_name);
    if let Some(symbol) = complete_symbol(lead, word) {
        return symbol;
    }
    let (label_lead, label) = split_last(before, |c| in_name(c) || c == '-');
    if ["apply", "by", "[["].contains(&last_word(label_lead)) {
        return matching(label_lead, label, labels(program));
    }
    if lead.ends_with('@') {
        return matching(lead, word, ANNOTATIONS.iter().copied());
    }
    let mut candidates: Vec<&str> = Vec::new();
    match last_word(lead) {
        "in" | "extends" | "agrees" | "deterministic" if word.is_empty() => {
            candidates.extend(names(program, |space| space == Space::System));
        }
        "with" | "over" | "laws" if word.is_empty() => {
            candidates.extend(names(program, |space| space == Space::Monad));
        }
        _ => {
            candidates.extend(names(program, |_| true).chain(tags(program)).chain(labels(program)));
            candidates
                .extend(world.ledger.conventions().metavars.stems().map(|stem| stem.as_str()));
            candidates.extend([STATEMENT_WORDS, CLAUSE_WORDS, RESERVED_WORDS].concat());
            candidates.extend(derivant_check::built_in_names().collect::<Vec<_>>());
            candidates.extend(written_names(text, lead.len()));
        }
    }
    matching(lead, word, candidates)
}

/// `\vdash` becomes `⊢`. A lambda such as `\x` is left to the names.
fn complete_symbol(lead: &str, word: &str) -> Option<Completions> {
    let start = lead.strip_suffix('\\')?.len();
    let exact = symbols().find(|(name, _)| *name == word);
    let mut near = symbols().filter(|(name, _)| name.starts_with(word)).peekable();
    let matches = match (exact, near.peek().copied()) {
        (Some((_, symbol)), _) => vec![symbol.to_owned()],
        (None, Some(_)) => near.map(|(name, _)| format!("\\{name}")).collect(),
        (None, None) => return None,
    };
    Some(Completions { range: start..lead.len() + word.len(), matches })
}

fn split_last(text: &str, belongs: impl Fn(char) -> bool) -> (&str, &str) {
    let lead = text.trim_end_matches(belongs).len();
    // A quote that starts a word opens a terminal; it is no prime.
    let word = text[lead..].trim_start_matches('\'');
    text.split_at(text.len() - word.len())
}

fn last_word(text: &str) -> &str {
    text.split_whitespace().next_back().unwrap_or_default()
}

fn matching<'a>(
    lead: &str,
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Completions {
    let matches: BTreeSet<_> =
        candidates.into_iter().filter(|name| name.starts_with(word)).collect();
    let matches = matches.into_iter().take(MOST_MATCHES).map(str::to_owned).collect();
    Completions { range: lead.len()..lead.len() + word.len(), matches }
}

fn names(program: &Program, wanted: impl Fn(Space) -> bool) -> impl Iterator<Item = &str> {
    visible(program).filter(move |(key, _)| wanted(key.space)).map(|(key, _)| key.id.name.as_str())
}

fn tags(program: &Program) -> impl Iterator<Item = &str> {
    let variants = visible(program).flat_map(|(_, definition)| match definition {
        Definition::Domain(domain) => domain.variants(),
        _ => &[],
    });
    variants.filter_map(|variant| match variant.ctor.form {
        Form::Tag { name, .. } => Some(name.as_str()),
        Form::Production(_) => None,
    })
}

fn labels(program: &Program) -> impl Iterator<Item = &str> {
    let rules = systems(program).flat_map(|system| &system.rules);
    rules.filter(|rule| rule.is_labelled).map(|rule| rule.label.as_str())
}

/// The names in the cell itself, but for the one being typed.
fn written_names(text: &str, typed_at: usize) -> impl Iterator<Item = &str> {
    let names = highlight(text).into_iter().filter(|token| token.class == Class::Name);
    names
        .filter(move |token| token.range.start != typed_at)
        .filter_map(|token| text.get(token.range))
}
