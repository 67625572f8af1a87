//! Takes out what students must not see, following nbgrader's conventions.

use crate::notebook::{Cell, Kind, Notebook};

const SOLUTION_TAG: &str = "solution";
const SOLUTION: &str = "SOLUTION";
/// Each stands between `BEGIN …` and `END …`.
const REGIONS: [&str; 3] = [SOLUTION, "HIDDEN TESTS", "MARK SCHEME"];

/// Whether this is a student's copy of a sheet, whose tests fail until it is solved.
pub fn is_handed_out(cells: &[Cell]) -> bool {
    cells.iter().any(|cell| {
        cell.metadata.get("nbgrader").is_some_and(|marks| marks["checksum"].is_string())
    })
}

/// What is left of each cell, if anything.
pub fn remove(notebook: &Notebook) -> Result<Vec<Option<Cell>>, String> {
    if let Some(doubt) = notebook.doubts.first() {
        return Err(format!("cannot leave out the solutions: {doubt}"));
    }
    let unsolved = |(cell, number): (&Cell, usize)| {
        if cell.has_tag(SOLUTION_TAG) {
            return Ok(None);
        }
        let fault = |fault| format!("cannot leave out the solutions: cell {number} {fault}");
        without_solution(cell).map(Some).map_err(fault)
    };
    notebook.cells.iter().zip(1..).map(unsolved).collect()
}

fn without_solution(cell: &Cell) -> Result<Cell, String> {
    let (mut source, had_solution) = without_regions(&cell.source, cell.kind)?;
    let is_answer = cell.metadata.get("nbgrader").is_some_and(|marks| marks["solution"] == true);
    if is_answer && !had_solution {
        source = stub(cell.kind).into();
    }
    let is_whole = source == cell.source;
    let mut cell = Cell { source, ..cell.clone() };
    // A picture in a solution is part of it.
    cell.attachments.retain(|name, _| {
        let shown = |name: &str| cell.source.contains(&format!("attachment:{name}"));
        is_whole || shown(name) || shown(&name.replace(' ', "%20"))
    });
    Ok(cell)
}

fn stub(kind: Kind) -> &'static str {
    if kind == Kind::Code { "// YOUR ANSWER HERE" } else { "YOUR ANSWER HERE" }
}

/// The source with a stub for each solution, and whether there was one. Markers that do not pair
/// up are an error, since a mistyped one would publish the solution.
fn without_regions(source: &str, kind: Kind) -> Result<(String, bool), String> {
    // nbgrader finds a marker anywhere in a line. One that has no partner there is only mentioned.
    cut(source, kind, marker_within).or_else(|_| cut(source, kind, leading_marker))
}

/// Finds the region that a line opens or closes, given `BEGIN` or `END`.
type Marker = fn(&str, &str, Kind) -> Option<&'static str>;

fn cut(source: &str, kind: Kind, marker: Marker) -> Result<(String, bool), String> {
    let (mut lines, mut open, mut had_solution) = (Vec::new(), Vec::new(), false);
    for line in source.split('\n') {
        if let Some(region) = marker(line, "BEGIN", kind) {
            if region == SOLUTION && open.is_empty() {
                let indent = &line[..line.len() - line.trim_start().len()];
                lines.push(format!("{indent}{}", stub(kind)));
                had_solution = true;
            }
            open.push(region);
        } else if let Some(region) = marker(line, "END", kind) {
            if open.pop() != Some(region) {
                return Err(format!("has `END {region}` with no `BEGIN {region}`"));
            }
        } else if open.is_empty() {
            lines.push(line.into());
        }
    }
    match open.pop() {
        Some(region) => Err(format!("has `BEGIN {region}` with no `END {region}`")),
        None => Ok((lines.join("\n"), had_solution)),
    }
}

/// Any space may stand between the words, such as the non-breaking one of pasted text.
fn region_after(words: &str, edge: &str) -> Option<&'static str> {
    let rest = words.strip_prefix(edge)?;
    REGIONS.into_iter().find(|region| {
        region
            .split(' ')
            .try_fold(rest, |rest, word| rest.trim_start().strip_prefix(word))
            .is_some()
    })
}

/// Anywhere but in the inline code of prose.
fn marker_within(line: &str, edge: &str, kind: Kind) -> Option<&'static str> {
    let mut pieces = line.split('`').step_by(if kind == Kind::Code { 1 } else { 2 });
    pieces.find_map(|piece| {
        piece.match_indices(edge).find_map(|(start, _)| region_after(&piece[start..], edge))
    })
}

/// As the first words of the line, or of a comment in code.
fn leading_marker(line: &str, edge: &str, kind: Kind) -> Option<&'static str> {
    let comments = ["//", "/*"].map(|opening| Some(line.split_once(opening)?.1));
    let comments = comments.into_iter().flatten().filter(|_| kind == Kind::Code);
    comments.chain([line]).find_map(|text| {
        region_after(text.trim_start_matches(|c: char| !c.is_alphanumeric() && c != '`'), edge)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn left(source: &str, kind: Kind) -> Result<String, String> {
        without_regions(source, kind).map(|(source, _)| source)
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
