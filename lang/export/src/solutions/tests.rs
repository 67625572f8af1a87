//! In these sheets `SECRET` must never be published, and `KEEP` never dropped.

use derivant_notebook::{Format, Notebook};

use super::remove;

const JUPYTEXT: &str = "---\njupyter:\n  title: T\n---\n";
const MYST: &str = "---\nkernelspec:\n  name: derivant\n---\n";

fn published(format: Format, text: &str) -> Result<String, String> {
    let cells =
        remove(&Notebook::parse(format, text.into()).unwrap()).map_err(|leak| leak.to_string())?;
    Ok(cells.into_iter().flatten().map(|cell| cell.source + "\n").collect())
}

/// The line that must be named is the one with `HERE`, which is taken out.
fn assert_refused(header: &str, body: &str) {
    let text = format!("{header}KEEP\n\n{body}\n");
    let line = 1 + text.lines().position(|line| line.contains("HERE")).unwrap();
    let error = published(Format::Markdown, &text.replace("HERE", "")).expect_err(&text);
    assert!(error.contains(&format!("line {line} ")), "{text}\n{error}");
}

fn assert_published(header: &str, body: &str) {
    let shown = published(Format::Markdown, &format!("{header}{body}\n")).expect(body);
    assert!(!shown.contains("SECRET"), "{shown}");
    assert_eq!(shown.matches("KEEP").count(), body.matches("KEEP").count(), "{shown}");
}

#[test]
fn a_marker_with_no_partner_on_another_line_is_refused() {
    for body in [
        "It is <!-- BEGIN SOLUTION --> SECRET <!-- END SOLUTION -->.HERE",
        "It`s BEGIN SOLUTION SECRET END SOLUTION.HERE",
        "It is after BEGIN SOLUTION.\nSECRET\nup to END SOLUTION.HERE",
        "A: <!-- BEGIN SOLUTION -->HERE\n```derivant\nSECRET\n```\nB <!-- END SOLUTION -->",
        "```derivant\nlet a = /* Q1: BEGIN SOLUTION */ SECRET /* END SOLUTION */;HERE\n```",
        "```derivant\n`a\nb` /* BEGIN SOLUTION */ SECRET /* END SOLUTION */ `c`HERE\n```",
        "```derivant\nx;\n// Q // BEGIN HIDDEN TESTSHERE\nSECRET\n```",
        "```derivant\n// begin solutionHERE\nSECRET\n// end solution\n```",
        "<!-- BEGIN_HIDDEN_TEST -->HERE\nSECRET",
    ] {
        assert_refused("", body);
    }
}

#[test]
fn talk_of_markers_and_tags_is_published() {
    for body in [
        "KEEP between `BEGIN SOLUTION` and ``// END SOLUTION``.\n`begin solution`",
        "KEEP: write `tags=[\"solution\"]`, or\n```` ```derivant solution ````.",
        "KEEP the solution. APPEND SOLUTIONS here.\n\n## Solution\n\ntags: a\n\n- solution",
        "```derivant\nlet tags = [solution]; // KEEP to `END SOLUTION`\n```",
        "```derivant\n// KEEP after BEGIN SOLUTION.\n// Q1: BEGIN SOLUTION\nSECRET\n// Q1: END SOLUTION\n```",
        "```python nbgrader={\"solution\": false} tags=[\"no-solution\"]\nKEEP\n```",
        "KEEP\nBEGIN SOLUTION\n:tags: [solution]\nSECRET\nEND SOLUTION",
    ] {
        assert_published("", body);
    }
}

#[test]
fn a_tag_that_is_not_read_is_refused() {
    for (header, body) in [
        ("", "<details>\n```derivant solutionHERE\nSECRET\n```\n</details>"),
        ("", "> <!-- #region tags=[\"solution\"] -->HERE\n> SECRET"),
        ("", "- ```python solutionHERE\n  SECRET\n  ```"),
        ("", "```{code-cell} ipython3\n:tags: [solution]HERE\nSECRET\n```"),
        ("", "<!-- #region solution -->HERE\nSECRET\n<!-- #endregion -->"),
        ("", "<!-- markdown {'nbgrader': {'solution': True}} -->HERE\nSECRET"),
        ("", "```derivant Solutions\nSECRETHERE\n```"),
        (JUPYTEXT, "<!-- #region -->\n```derivant solutionHERE\nSECRET\n```\n<!-- #endregion -->"),
        (MYST, ":::{code-cell}\n:tags: [solution]HERE\nSECRET\n:::"),
        (MYST, "````{note}\n```{code-cell}\n:tags: [a, solution]HERE\nSECRET\n```\n````"),
        (MYST, "```{code-cell}\n\n:tags: [solution]HERE\nSECRET\n```"),
        (MYST, "+++\n:tags: [solution]HERE\n\nSECRET"),
        (MYST, "+++\n---\ntags:\n  - a\n  - solutionHERE\n---\nSECRET"),
        (MYST, "```{solution} firstHERE\nSECRET\n```"),
    ] {
        assert_refused(header, body);
    }
}

#[test]
fn a_fold_keeps_its_cells_under_a_header() {
    let fold =
        "<!-- #region Part 1 -->\nKEEP\n\n```derivant solution\nSECRET\n```\n<!-- #endregion -->";
    assert_published(JUPYTEXT, fold);
}

#[test]
fn a_solution_takes_no_later_cell_with_it() {
    let solution = "+++ {\"tags\": [\"solution\"]}\n\nSECRET\n\n";
    for header in ["", JUPYTEXT, MYST] {
        assert_refused(header, &format!("{solution}```derivantHERE\nKEEP\n```\n\nKEEP"));
        assert_published(header, &format!("{solution}+++\n\n```derivant\nKEEP\n```\n\nKEEP"));
    }
    let (plain, directive) = ("```derivant\nSECRET\n```\n", "```{code-cell}\nKEEP\n```\n");
    assert_published(MYST, &format!("{solution}{plain}SECRET\n{directive}KEEP"));
    assert_refused(MYST, &format!("{plain}{directive}{solution}```derivantHERE\nKEEP\n```"));
    let unclosed = "<!-- #region tags=[\"solution\"] -->HERE\nSECRET\n\nKEEP\n\n";
    assert_refused(JUPYTEXT, &format!("{unclosed}<!-- #region -->\nKEEP\n<!-- #endregion -->"));
}

#[test]
fn a_line_of_an_ipynb_is_counted_in_its_cell() {
    let cell = r#"{"cell_type": "markdown", "source": "a\nb END SOLUTION"}"#;
    let error = published(Format::Ipynb, &format!(r#"{{"cells": [{cell}]}}"#)).unwrap_err();
    assert!(error.contains("line 2 of cell 1 has `END SOLUTION`"), "{error}");
}
