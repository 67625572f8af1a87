//! What MyST adds to Markdown: directives for cells, their options, and `+++` between prose cells.

use super::fields::Fields;
use crate::Kind;

const CODE_CELL: &str = "{code-cell}";

pub fn has_code_cells(text: &str) -> bool {
    let mut fences = text.lines().filter(|line| line.starts_with("```") || line.starts_with("~~~"));
    fences.any(|line| line.trim_start_matches(['`', '~', ' ']).starts_with(CODE_CELL))
}

/// The kind of cell that a fence's info string makes, and the rest of that string.
pub fn directive(info: &str) -> Option<(Kind, &str)> {
    let code = info.strip_prefix(CODE_CELL).map(|rest| (Kind::Code, rest));
    code.or_else(|| Some((Kind::Raw, info.strip_prefix("{raw-cell}")?)))
}

/// The options that start a directive, and the source after them. `None` if they are not YAML.
pub fn split_options(content: &str) -> Option<(Fields, &str)> {
    let lines = content.split_inclusive('\n');
    let (yaml, length) = if content.starts_with("---") {
        let mut lines = lines;
        let opening = lines.next()?;
        let yaml: String = lines.take_while(|line| !line.starts_with("---")).collect();
        let closing = content[opening.len() + yaml.len()..].split_inclusive('\n').next()?;
        let length = opening.len() + yaml.len() + closing.len();
        (yaml, length)
    } else {
        let options = lines.map_while(|line| Some((line.trim_start().strip_prefix(':')?, line)));
        options.fold((String::new(), 0), |(yaml, length), (option, line)| {
            (yaml + option, length + line.len())
        })
    };
    let fields: Option<Fields> = serde_saphyr::from_str(&yaml).ok()?;
    let source = &content[length..];
    Some((fields.unwrap_or_default(), source.strip_prefix('\n').unwrap_or(source)))
}

/// What follows the `+++` on a line that starts a prose cell.
pub fn after_break(line: &str) -> Option<&str> {
    Some(line.trim().strip_prefix("+++")?.trim_start_matches(['+', ' ', '\t']))
}
