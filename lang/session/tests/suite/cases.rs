//! Runs the `.sem` files under `tests/cases` and compares their records with their comments:
//!
//! - `//> {"value": "8"}`: the next query's record has these fields (`"name#"` is a list's
//!   length, and `"name~"` a list in any order);
//! - `//! error [CODE]`, `//! warning CODE`: such a report points at this line;
//! - `//! no CODE`: no report has this code.

use derivant_session::{Cell, Status};
use serde_json::{Map, Value};

use crate::harness::{Notebook, files};

#[test]
fn every_case_agrees_with_its_comments() {
    let mut all = Vec::new();
    for (path, text) in files("tests/cases", "sem") {
        let found = faults(&mut Notebook::new(), &Cell::new(&text));
        all.extend(found.iter().map(|fault| format!("{}: {fault}", path.display())));
    }
    assert!(all.is_empty(), "\n{}", all.join("\n"));
}

#[test]
fn a_wrong_comment_is_a_fault() {
    for text in [
        "evaluate 1; //> {\"value\": \"2\"}",
        "evaluate 1;",
        "let x = 1; //! error",
        "let x = y;",
        "let x = y; //! error\nlet z = w;",
        "letrec f : Int -> Int = \\n . f(n); //! no not-total",
    ] {
        assert!(!faults(&mut Notebook::new(), &Cell::new(text)).is_empty(), "{text}");
    }
}

pub fn faults(notebook: &mut Notebook, cell: &Cell) -> Vec<String> {
    let ran = notebook.run_cell(cell);
    let (reports, answers): (Vec<_>, Vec<_>) = ran
        .records()
        .into_iter()
        .partition(|record| record["kind"] == "error" || record["kind"] == "warning");
    let wanted: Vec<Map<String, Value>> = cell
        .text
        .lines()
        .filter_map(|line| line.split_once("//> "))
        .map(|(_, json)| serde_json::from_str(json).expect("JSON after //>"))
        .collect();
    let mut faults = report_faults(cell, &reports);
    if answers.len() != wanted.len() {
        faults.push(format!("{} answers, expected {}", answers.len(), wanted.len()));
    }
    for (answer, fields) in answers.iter().zip(&wanted) {
        if !fields.iter().all(|(key, value)| agrees(answer, key, value)) {
            faults.push(format!(
                "expected {}, got {:.400}",
                Value::from(fields.clone()),
                answer.to_string()
            ));
        }
    }
    let is_comparison =
        |answer: &Value| answer["kind"] == "bisimilar" || answer["kind"] == "equivalent";
    let should_fail = cell.text.contains("//! error")
        || answers.iter().zip(&wanted).any(|(answer, fields)| {
            fields.get("outcome").is_some_and(|outcome| outcome == "fails")
                && !is_comparison(answer)
                && !fields.contains_key("tolerated")
        });
    if should_fail != (ran.status == Status::Failed) {
        faults.push(format!("the status is {:?}", ran.status));
    }
    faults
}

fn report_faults(cell: &Cell, reports: &[Value]) -> Vec<String> {
    let mut faults = Vec::new();
    let mut error_lines = Vec::new();
    for (number, line) in (cell.first_line..).zip(cell.text.lines()) {
        for comment in line.split("//! ").skip(1) {
            let mut words = comment.split_whitespace();
            let (kind, code) = (words.next().unwrap_or_default(), words.next());
            let mut same =
                reports.iter().filter(|report| code.is_none_or(|code| report["code"] == code));
            let is_met = match kind {
                "no" => same.next().is_none(),
                _ => same.any(|report| report["kind"] == kind && report["line"] == number),
            };
            faults.extend((!is_met).then(|| format!("line {number}: expected {}", comment.trim())));
            error_lines.extend((kind == "error").then_some(Value::from(number)));
        }
    }
    let errors = reports.iter().filter(|report| report["kind"] == "error");
    let unexpected = errors.filter(|error| !error_lines.contains(&error["line"]));
    faults.extend(unexpected.map(|error| format!("line {}: {}", error["line"], error["message"])));
    faults
}

fn agrees(record: &Value, key: &str, wanted: &Value) -> bool {
    let found = &record[key.trim_end_matches(['#', '~'])];
    let sorted = |list: &Value| {
        let mut items: Vec<_> = list.as_array()?.iter().map(Value::to_string).collect();
        items.sort();
        Some(items)
    };
    match key.chars().next_back() {
        Some('#') => found.as_array().is_some_and(|items| *wanted == items.len()),
        Some('~') => sorted(found).is_some_and(|items| Some(items) == sorted(wanted)),
        _ => found == wanted,
    }
}
