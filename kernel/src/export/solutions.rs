//! Takes out what students must not see, following nbgrader's conventions.

use crate::notebook::{Cell, Kind};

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
pub fn remove(cells: &[Cell]) -> Result<Vec<Option<Cell>>, String> {
    let unsolved = |(cell, number): (&Cell, usize)| {
        if cell.has_tag(SOLUTION_TAG) {
            return Ok(None);
        }
        let fault = |fault| format!("cannot leave out the solutions: cell {number} {fault}");
        without_solution(cell).map(Some).map_err(fault)
    };
    cells.iter().zip(1..).map(unsolved).collect()
}

fn without_solution(cell: &Cell) -> Result<Cell, String> {
    let (mut source, had_solution) = without_regions(&cell.source, cell.kind)?;
    let is_answer = cell.metadata.get("nbgrader").is_some_and(|marks| marks["solution"] == true);
    if is_answer && !had_solution {
        source = stub(cell.kind).into();
    }
    let mut cell = Cell { source, ..cell.clone() };
    // A picture in a solution is part of it.
    cell.attachments.retain(|name, _| {
        let shown = |name: &str| cell.source.contains(&format!("attachment:{name}"));
        !(is_answer || had_solution) || shown(name) || shown(&name.replace(' ', "%20"))
    });
    Ok(cell)
}

fn stub(kind: Kind) -> &'static str {
    if kind == Kind::Code { "// YOUR ANSWER HERE" } else { "YOUR ANSWER HERE" }
}

/// The source with a stub for each solution, and whether there was one. Markers that do not pair
/// up are an error, since a mistyped one would publish the solution.
fn without_regions(source: &str, kind: Kind) -> Result<(String, bool), String> {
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

/// The region that this line opens or closes. Prose may mention a marker in a sentence.
fn marker(line: &str, edge: &str, kind: Kind) -> Option<&'static str> {
    let text = if kind == Kind::Code { line.split_once("//")?.1 } else { line };
    let words = text.trim_start_matches(|c: char| !c.is_alphanumeric() && c != '`');
    let rest = words.strip_prefix(edge)?.trim_start();
    REGIONS.into_iter().find(|region| rest.starts_with(region))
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
        assert_eq!(
            fault("// BEGIN SOLUTON\n// END SOLUTION"),
            "has `END SOLUTION` with no `BEGIN SOLUTION`"
        );
    }
}
