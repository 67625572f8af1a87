//! A cell's tags and metadata on one line: `word "two words" key=["value"]`, or a JSON object.

use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use crate::{Cell, Kind, ipynb};

/// A cell's metadata, with its tags and attachments.
pub type Fields = Map<String, Value>;

#[derive(Default)]
pub struct Line {
    pub words: Vec<String>,
    pub fields: Fields,
    /// Whether a value could not be read, and was taken as words.
    pub is_unclear: bool,
}

/// Braces, brackets and commas are skipped, so that `{derivant, a}` works.
fn separates(c: char) -> bool {
    c.is_whitespace() || ",{}[]".contains(c)
}

fn is_in_key(c: char) -> bool {
    c.is_ascii_alphanumeric() || "_-./@".contains(c)
}

pub fn read(mut text: &str) -> Line {
    let mut line = Line::default();
    while let Some(first) = text.chars().next() {
        // After one bad value, looking for the ends of others could take quadratic time.
        let found = if line.is_unclear { None } else { fields_at(text) };
        line.is_unclear |= matches!(found, Some(None));
        text = if let Some(Some((fields, rest))) = found {
            line.fields.extend(fields);
            rest
        } else if separates(first) {
            &text[first.len_utf8()..]
        } else if let Some((word, rest)) = json_at(text) {
            line.words.push(word);
            rest
        } else {
            let (word, rest) = word_at(text);
            // Pandoc writes classes as `.name`.
            line.words.push(word.trim_start_matches('.').into());
            rest
        };
    }
    line
}

/// If the text starts as an object or as `key=`: what that gives, if it can be read, and the rest.
fn fields_at(text: &str) -> Option<Option<(Fields, &str)>> {
    if text.strip_prefix('{').is_some_and(|inside| inside.trim_start().starts_with(['"', '\''])) {
        return Some(value_at(text).map(|(object, rest)| (ipynb::object(Some(object)), rest)));
    }
    let (key, rest) = text.split_at(text.find(|c| !is_in_key(c)).filter(|&end| end > 0)?);
    let value = value_at(rest.trim_start().strip_prefix('=')?.trim_start());
    Some(value.map(|(value, rest)| (Fields::from_iter([(key.into(), value)]), rest)))
}

/// jupytext also takes Python's `['a']` and `True`, and YAML reads those.
fn value_at(text: &str) -> Option<(Value, &str)> {
    json_at(text).or_else(|| {
        let is_enclosed = text.starts_with(['[', '{', '"', '\'']);
        let (value, rest) = if is_enclosed { text.split_at(closed(text)?) } else { word_at(text) };
        Some((serde_saphyr::from_str(value).ok()?, rest))
    })
}

fn json_at<T: DeserializeOwned>(text: &str) -> Option<(T, &str)> {
    let mut values = serde_json::Deserializer::from_str(text).into_iter();
    let value = values.next()?.ok()?;
    Some((value, &text[values.byte_offset()..]))
}

fn word_at(text: &str) -> (&str, &str) {
    text.split_at(text.find(separates).unwrap_or(text.len()))
}

/// Where the bracket or quotation that starts the text has ended.
fn closed(text: &str) -> Option<usize> {
    let (mut depth, mut quote) = (0_usize, None);
    let last = text.bytes().position(|byte| {
        match (quote, byte) {
            (None, b'[' | b'{') => depth += 1,
            (None, b']' | b'}') => depth = depth.saturating_sub(1),
            (None, b'"' | b'\'') => quote = Some(byte),
            _ => quote = quote.filter(|&open| open != byte),
        }
        depth == 0 && quote.is_none()
    });
    Some(last? + 1)
}

/// A cell with the tags of all these fields. Of other fields, the last wins.
pub fn cell<'a>(kind: Kind, source: &str, all: impl IntoIterator<Item = &'a Fields>) -> Cell {
    let mut cell = Cell::new(kind, source);
    for (key, value) in all.into_iter().flatten() {
        let text = |tag: &Value| tag.as_str().map_or_else(|| tag.to_string(), String::from);
        match (key.as_str(), value) {
            ("tags", Value::Array(tags)) => cell.tags.extend(tags.iter().map(text)),
            ("tags", Value::Null) => {}
            ("tags", tags) => cell.tags.extend(read(&text(tags)).words),
            ("attachments", Value::Object(attachments)) => cell.attachments = attachments.clone(),
            _ => drop(cell.metadata.insert(key.clone(), value.clone())),
        }
    }
    cell
}

/// As jupytext writes them, after a space. Empty if the cell has none.
pub fn write(cell: &Cell) -> String {
    let mut fields = cell.metadata.clone();
    // When it last ran, which a file without outputs has no use for.
    fields.remove("execution");
    if !cell.tags.is_empty() {
        fields.insert("tags".into(), json!(cell.tags));
    }
    if !cell.attachments.is_empty() {
        fields.insert("attachments".into(), json!(cell.attachments));
    }
    let text = if fields.keys().all(|key| !key.is_empty() && key.chars().all(is_in_key)) {
        fields.iter().map(|(key, value)| format!(" {key}={value}")).collect()
    } else {
        format!(" {}", json!(fields))
    };
    // These would end a fence or a comment.
    text.replace('`', "\\u0060").replace('>', "\\u003e")
}
