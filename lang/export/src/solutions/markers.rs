//! Cuts the lines between `BEGIN …` and `END …`.

use derivant_notebook::Kind;
use pulldown_cmark::{Event, Parser};

use super::{LeakInCell, Lines};
use crate::LeakCause;

const SOLUTION: &str = "SOLUTION";
const REGIONS: [&str; 3] = [SOLUTION, "HIDDEN TESTS", "MARK SCHEME"];
const BEGIN: &str = "BEGIN";
const END: &str = "END";

pub fn stub(kind: Kind) -> &'static str {
    if kind == Kind::Code { "// YOUR ANSWER HERE" } else { "YOUR ANSWER HERE" }
}

/// The source with a stub for each solution, and whether there was one. Markers that do not pair
/// up are an error, since a mistyped one would publish the solution.
pub fn without_regions(source: &str, kind: Kind) -> Result<(Lines, bool), LeakInCell> {
    let (mut lines, mut open, mut had_solution) = (Vec::new(), Vec::new(), false);
    for (place, line) in source.split('\n').enumerate() {
        // In code, backticks hold terms too, and one may have begun on an earlier line.
        let text = outside_code(line, |code| kind != Kind::Code || spelling_of(code).is_some());
        match (marker(&text, BEGIN), marker(&text, END)) {
            (Some(region), end) => {
                if region == SOLUTION && open.is_empty() {
                    let indent = &line[..line.len() - line.trim_start().len()];
                    lines.push((place, format!("{indent}{}", stub(kind))));
                    had_solution = true;
                }
                open.push((region, place, end.is_some()));
            }
            (None, Some(region)) => {
                if open.pop().is_none_or(|(opened, ..)| opened != region) {
                    return Err((place, LeakCause::NoBegin { region }));
                }
            }
            _ if !open.is_empty() => {}
            _ => match spelling_of(&text) {
                Some(meant) => return Err((place, LeakCause::MisspeltMarker { meant })),
                None => lines.push((place, line.into())),
            },
        }
    }
    match open.pop() {
        Some((region, line, ends_on_its_line)) => {
            Err((line, LeakCause::NoEnd { region, ends_on_its_line }))
        }
        None => Ok((lines, had_solution)),
    }
}

/// The line with letters in place of the inline code that `is_quoted` picks.
pub fn outside_code(line: &str, is_quoted: impl Fn(&str) -> bool) -> String {
    // After a word, the line starts no block.
    const WORD: &str = "a ";
    if !line.contains('`') {
        return line.into();
    }
    let mut text = format!("{WORD}{line}");
    let quoted = Parser::new(&text).into_offset_iter().filter_map(|(event, range)| {
        matches!(event, Event::Code(code) if is_quoted(&code)).then_some(range)
    });
    for range in Vec::from_iter(quoted) {
        text.replace_range(range.clone(), &"q".repeat(range.len()));
    }
    text.split_off(WORD.len())
}

/// The region that the line opens or closes. As for nbgrader, a marker may stand anywhere in it.
fn marker(line: &str, edge: &str) -> Option<&'static str> {
    line.match_indices(edge).find_map(|(start, _)| {
        let before = &line[..start];
        let (region, after) = region_at(&line[start + edge.len()..])?;
        // "Write after BEGIN SOLUTION." If it is meant as a marker, its `END` is refused.
        let ends_sentence =
            after.starts_with('.') && before.trim_end().ends_with(char::is_alphabetic);
        let is_mention = edge == BEGIN && ends_sentence;
        (!is_mention && !before.ends_with(char::is_alphabetic)).then_some(region)
    })
}

/// Any space may stand between the words, such as the non-breaking one of pasted text.
fn region_at(text: &str) -> Option<(&'static str, &str)> {
    REGIONS.into_iter().find_map(|region| {
        let mut words = region.split(' ');
        Some((region, words.try_fold(text, |rest, word| rest.trim_start().strip_prefix(word))?))
    })
}

/// The marker that is all the text says, but for case, punctuation and a plural.
fn spelling_of(text: &str) -> Option<String> {
    let letters = |text: &str| {
        let all: String = text.chars().filter(|c| c.is_alphanumeric()).collect();
        all.to_uppercase().trim_end_matches('S').to_owned()
    };
    let written = letters(text);
    [BEGIN, END].into_iter().find_map(|edge| {
        let rest = written.strip_prefix(edge)?;
        let region = REGIONS.into_iter().find(|region| letters(region) == rest)?;
        Some(format!("{edge} {region}"))
    })
}

#[cfg(test)]
mod tests {
    use super::super::joined;
    use super::*;

    fn left(source: &str, kind: Kind) -> Result<String, String> {
        without_regions(source, kind).map(|(lines, _)| joined(lines)).map_err(|it| it.1.to_string())
    }

    #[test]
    fn a_solution_leaves_a_stub_and_a_hidden_test_nothing() {
        let source = "a\n  // ### BEGIN SOLUTION\nb\n// END SOLUTION\n//BEGIN HIDDEN TESTS\nc\n//END HIDDEN TESTS\nd";
        assert_eq!(left(source, Kind::Code).unwrap(), "a\n  // YOUR ANSWER HERE\nd");
    }

    #[test]
    fn a_marker_may_stand_in_any_comment() {
        for (before, after) in [("/* ", " */"), ("/** ", "*/"), ("x; /* ", " */"), ("// Q1: ", "")]
        {
            let source = format!(
                "a\n{before}BEGIN HIDDEN TESTS{after}\nb\n{before}END HIDDEN TESTS{after}\nc"
            );
            assert_eq!(left(&source, Kind::Code).unwrap(), "a\nc");
        }
        let pasted = "a\n// BEGIN\u{a0}HIDDEN\u{a0}TESTS\nb\n// END HIDDEN  TESTS";
        assert_eq!(left(pasted, Kind::Code).unwrap(), "a");
        let one_comment = "a\n/*\n * BEGIN MARK SCHEME\n * b\n * END MARK SCHEME\n */";
        assert_eq!(left(one_comment, Kind::Code).unwrap(), "a\n/*\n */");
        let mention = "// Write after BEGIN SOLUTION.\n/* BEGIN SOLUTION */\nb\n/* END SOLUTION */";
        assert_eq!(
            left(mention, Kind::Code).unwrap(),
            "// Write after BEGIN SOLUTION.\n// YOUR ANSWER HERE"
        );
    }

    #[test]
    fn prose_may_mention_a_marker() {
        let source =
            "Write after `// BEGIN SOLUTION`.\n<!-- BEGIN SOLUTION -->\n42\n<!-- END SOLUTION -->";
        assert_eq!(
            left(source, Kind::Markdown).unwrap(),
            "Write after `// BEGIN SOLUTION`.\nYOUR ANSWER HERE"
        );
    }

    #[test]
    fn markers_must_pair_up() {
        let fault = |source| left(source, Kind::Code).unwrap_err();
        assert_eq!(fault("// BEGIN SOLUTION\n1"), "has `BEGIN SOLUTION` with no `END SOLUTION`");
        assert!(fault("/* BEGIN SOLUTION */ 1 /* END SOLUTION */").contains("with no `END"));
        assert_eq!(
            fault("// BEGIN SOLUTON\n// END SOLUTION"),
            "has `END SOLUTION` with no `BEGIN SOLUTION`"
        );
    }
}
