//! The info string of a fenced block: `derivant tag "another tag"`.

use crate::identity::NAME;

/// Braces, brackets and commas are skipped, so `{derivant, a}` and `derivant tags=["a"]` work.
fn separates(c: char) -> bool {
    c.is_whitespace() || ",{}[]".contains(c)
}

/// The tags, if the block is a cell. MyST writes `{code-cell}` before the language.
pub fn parse(info: &str) -> Option<Vec<String>> {
    let mut words = words(info.trim_start_matches("{code-cell}"));
    words.first()?.eq_ignore_ascii_case(NAME).then(|| words.split_off(1))
}

/// The tags that MyST puts on a cell's first line, as `:tags: [a, b]`, and the code after them.
pub fn split_option<'a>(info: &str, code: &'a str) -> Option<(Vec<String>, &'a str)> {
    let option = code.strip_prefix(":tags:").filter(|_| info.starts_with("{code-cell}"))?;
    let (list, code) = option.split_once('\n')?;
    Some((words(list), code))
}

fn words(list: &str) -> Vec<String> {
    let mut words = Vec::new();
    let mut rest = list.trim_start_matches(separates);
    while !rest.is_empty() {
        let mut quoted = serde_json::Deserializer::from_str(rest).into_iter::<String>();
        if let Some(Ok(word)) = quoted.next() {
            words.push(word);
            rest = &rest[quoted.byte_offset()..];
        } else {
            let word;
            (word, rest) = rest.split_once(separates).unwrap_or((rest, ""));
            // Pandoc writes classes as `.name`.
            words.extend((word != "tags=").then(|| word.trim_start_matches('.').to_owned()));
        }
        rest = rest.trim_start_matches(separates);
    }
    words
}

pub fn write(tags: &[String]) -> String {
    let mut info = String::from(NAME);
    for tag in tags {
        info.push(' ');
        if !tag.is_empty() && tag.chars().all(|c| c.is_alphanumeric() || "-_:/".contains(c)) {
            info += tag;
        } else {
            // A backtick would end the fence.
            info += &serde_json::json!(tag).to_string().replace('`', "\\u0060");
        }
    }
    info
}
