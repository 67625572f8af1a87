//! The part of a file's YAML front matter that holds the notebook's metadata.

use serde_json::{Value, json};

use super::fields::Fields;
use crate::identity::{self, NAME};
use crate::ipynb;

/// jupytext's Markdown has all metadata under this key.
const JUPYTER: &str = "jupyter";
/// MyST has these at the top.
const MYST_KEYS: [&str; 3] = ["jupytext", "kernelspec", "language_info"];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Dialect {
    /// There is no header to say.
    #[default]
    Plain,
    Jupytext,
    Myst,
}

#[derive(Default)]
pub struct Header {
    pub dialect: Dialect,
    pub metadata: Fields,
    /// The front matter with only its other keys, such as `title`. Empty if there are none.
    pub front_matter: String,
    /// Of the whole front matter, in bytes.
    pub length: usize,
}

/// The opening rule, the YAML and the closing rule.
fn front_matter(text: &str) -> Option<[&str; 3]> {
    let is_rule = |line: &str| line.trim_end() == "---";
    let mut lines = text.split_inclusive('\n');
    let opening = lines.next().filter(|line| is_rule(line))?;
    let length: usize = lines.take_while(|line| !is_rule(line)).map(str::len).sum();
    let (yaml, rest) = text[opening.len()..].split_at(length);
    Some([opening, yaml, rest.split_inclusive('\n').next()?])
}

/// `None` if the file has a header that is not YAML.
pub fn read(text: &str) -> Option<Header> {
    let Some(parts @ [opening, yaml, closing]) = front_matter(text) else {
        return Some(Header::default());
    };
    let (mut ours, mut others, mut is_ours) = (String::new(), String::new(), false);
    for line in yaml.split_inclusive('\n') {
        if !line.starts_with(char::is_whitespace) {
            // Quarto's `jupyter: name` is no metadata.
            is_ours = line.split_once(':').is_some_and(|(key, value)| {
                (key == JUPYTER || MYST_KEYS.contains(&key))
                    && !value.trim_start().starts_with(char::is_alphanumeric)
            });
        }
        *if is_ours { &mut ours } else { &mut others } += line;
    }
    if ours.is_empty() {
        return Some(Header::default());
    }
    let mut metadata: Fields = serde_saphyr::from_str(&ours).ok()?;
    let nested = ipynb::object(metadata.remove(JUPYTER));
    let dialect = if metadata.is_empty() { Dialect::Jupytext } else { Dialect::Myst };
    metadata.extend(nested);
    let front_matter =
        if others.trim().is_empty() { String::new() } else { [opening, &others, closing].concat() };
    Some(Header { dialect, metadata, front_matter, length: parts.concat().len() })
}

impl Header {
    pub fn is_by_jupytext(&self) -> bool {
        let version = |it: &Value| it["text_representation"]["jupytext_version"].is_string();
        self.metadata.get("jupytext").is_some_and(version)
    }
}

/// Puts the header before `body`, or in the front matter that `body` starts with.
pub fn write(metadata: &Fields, body: &str) -> String {
    let mut metadata = metadata.clone();
    // These come from running the notebook.
    metadata.retain(|key, _| key != "language_info" && key != "widgets");
    metadata.insert("kernelspec".into(), identity::kernelspec());
    let format = json!({ "extension": ".md", "format_name": "markdown", "format_version": "1.3" });
    // Without the first, jupytext reads the blocks of a language that it does not know as prose.
    let options = json!({ "custom_language_magics": NAME, "text_representation": format });
    metadata.insert("jupytext".into(), options);
    let yaml = serde_saphyr::to_string(&json!({ JUPYTER: metadata }))
        .expect("a JSON value can be written as YAML");

    let merged = front_matter(body).and_then(|[opening, own, _]| {
        let text = [opening, own, &yaml, &body[opening.len() + own.len()..]].concat();
        let header = read(&text)?;
        let has_keys = serde_saphyr::from_str::<Fields>(own).is_ok_and(|own| !own.is_empty());
        (has_keys && header.front_matter + &text[header.length..] == body).then_some(text)
    });
    merged.unwrap_or_else(|| format!("---\n{yaml}---\n\n{body}"))
}
