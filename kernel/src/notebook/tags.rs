//! The info string of a fenced block: `derivant tag "another tag"`.

use crate::identity::NAME;

/// Braces, brackets and commas are skipped, so `{derivant, a}` and `derivant tags=["a"]` work.
fn separates(c: char) -> bool {
    c.is_whitespace() || ",{}[]".contains(c)
}

/// The tags, if the block is a cell.
pub fn parse(info: &str) -> Option<Vec<String>> {
    let mut words = Vec::new();
    let mut rest = info.trim_start_matches(separates);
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
    words.first()?.eq_ignore_ascii_case(NAME).then(|| words.split_off(1))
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
