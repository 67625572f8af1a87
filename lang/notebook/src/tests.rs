use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

use super::{Cell, Format, Kind, Notebook};

fn read(format: Format, text: impl ToString) -> Notebook {
    Notebook::parse(format, text.to_string()).unwrap()
}

fn essence(cells: &[Cell]) -> Vec<(Kind, &str, &[String])> {
    cells.iter().map(|cell| (cell.kind, cell.source.as_str(), &cell.tags[..])).collect()
}

#[test]
fn fenced_blocks_are_cells_at_their_place_in_the_file() {
    let text = "# Title\n\n```derivant raises-exception\nlet x = 1;\n```\n\n````\n```derivant\n\
                quoted\n```\n````\n\n1. Try:\n\n   ~~~{.Derivant tags=[\"a b\"]}\n   x;\n   y;\n   ~~~\n";
    let cells = read(Format::Markdown, text).cells;
    let code: Vec<_> = (cells.iter().filter(|cell| cell.kind == Kind::Code))
        .map(|cell| (cell.source_in_place(), cell.first_line, cell.tags.join("|")))
        .collect();
    let first = ("let x = 1;".into(), 4, "raises-exception".into());
    assert_eq!(code, [first, ("   x;\n   y;".into(), 16, "a b".into())]);
    assert_eq!(cells.len(), 4);
}

#[test]
fn myst_cells_and_renamed_notebooks_are_understood() {
    let myst = read(Format::Markdown, "```{code-cell} derivant\n:tags: [a, b]\nx;\n```\n").cells;
    assert_eq!(essence(&myst), [(Kind::Code, "x;", &["a".into(), "b".into()][..])]);
    assert_eq!(myst[0].first_line, 3);
    assert_eq!(read(Format::Sem, r#"{"cells": []}"#).format, Format::Ipynb);
}

#[test]
fn ordinary_markdown_is_written_back_without_markers() {
    let text =
        "# Title\n\n<!-- markdown is fine -->\n\n```derivant tags=[\"a\"]\nx;\n```\n\nThe end.\n";
    let written = read(Format::Markdown, text).to_markdown();
    assert_eq!(written.split_once("\n---\n\n").unwrap().1, text);
    assert_eq!(read(Format::Markdown, &written).to_markdown(), written);
}

#[test]
fn the_header_joins_the_front_matter_and_lines_stay_the_files() {
    let text = "---\ntitle: T\n---\n\nProse.\n\n```derivant\nx;\n```\n";
    let notebook = read(Format::Markdown, text);
    let written = notebook.to_markdown();
    assert!(written.starts_with("---\ntitle: T\njupyter:\n"), "{written}");
    let cells = read(Format::Markdown, &written).cells;
    assert_eq!(essence(&cells), essence(&notebook.cells));
    assert_eq!(written.lines().nth(cells[1].first_line - 1), Some("x;"));
}

/// Each cell of some Markdown, as `kind source tag…`.
fn outline(text: &str) -> Vec<String> {
    let notebook = read(Format::Markdown, text);
    assert_eq!(notebook.doubts, [], "{text}");
    let line =
        |cell: &Cell| [&[cell.kind.name().into(), cell.source.clone()], &cell.tags[..]].concat();
    notebook.cells.iter().map(|cell| line(cell).join(" ")).collect()
}

#[test]
fn only_the_tags_among_a_blocks_metadata_are_tags() {
    for info in [
        r#"derivant nbgrader={"solution": false} tags=["a"]"#,
        r#"derivant {"nbgrader": {"solution": false}, "tags": ["a"]}"#,
        "derivant tags = ['a'] nbgrader={'solution': False}",
        r#"{.derivant .a nbgrader={"solution":false}}"#,
    ] {
        let text = format!("```{info}\nx;\n```\n");
        assert_eq!(outline(&text), ["code x; a"], "{info}");
        let metadata = &read(Format::Markdown, text).cells[0].metadata;
        assert_eq!(json!(metadata), json!({ "nbgrader": { "solution": false } }), "{info}");
    }
}

#[test]
fn prose_is_tagged_in_every_dialect() {
    for (opening, closing) in [
        (r#"<!-- markdown {"tags": ["t"]} -->"#, "<!-- /markdown -->"),
        (r#"<!-- #region tags=["t"] -->"#, "<!-- #endregion -->"),
        (r#"<!--#region A title {"tags": ["t"]}-->  "#, "<!--#endregion-->"),
        ("<!-- #md tags=['t'] -->", "<!-- #endmd -->"),
        (r#"+++ {"tags": ["t"]}"#, "+++ {}"),
    ] {
        for header in ["", "---\njupyter:\n  title: T\n---\n"] {
            let text = format!("{header}a\n{opening}\nb\n{closing}\nc\n");
            assert_eq!(outline(&text), ["markdown a", "markdown b t", "markdown c"], "{text}");
        }
        let quoted = format!("```\n{opening}\n```");
        assert_eq!(outline(&quoted), [format!("markdown {quoted}")]);
    }
}

#[test]
fn an_editors_fold_hides_no_code_and_hands_on_its_tags() {
    let text = "<!-- #region tags=[\"t\"] -->\na\n```derivant\nx;\n```\nb\n<!-- #endregion -->\nc";
    assert_eq!(outline(text), ["markdown a t", "code x; t", "markdown b t", "markdown c"]);
}

#[test]
fn myst_options_are_not_code() {
    for options in ["---\ntags:\n  - a\nname: b\n---\n", ":name: b\n:tags: [a]\n\n", ":tags: a\n"] {
        let text = format!("```{{code-cell}}\n{options}x;\n```\n");
        assert_eq!(outline(&text), ["code x; a"]);
        let line = read(Format::Markdown, &text).cells[0].first_line;
        assert_eq!(text.lines().nth(line - 1), Some("x;"));
    }
}

#[test]
fn myst_written_by_hand_may_have_plain_blocks_too() {
    let header = "---\nkernelspec:\n  name: derivant\n---\n";
    let text = format!("{header}```{{code-cell}} text\nx;\n```\n```derivant\ny;\n```\n");
    assert_eq!(outline(&text), ["code x;", "code y;"]);
}

#[test]
fn a_mark_that_cannot_be_read_is_named() {
    for mark in [
        "+++ {\"tags\": [\"a\"",
        "<!-- #region tags=[\"a\" -->\n<!-- #endregion -->",
        "<!-- #region tags=[\"a\"] -->",
        "<!-- #endregion -->",
        "```derivant tags=[\"a\"\n```",
        "```{code-cell}\n:tags: [a\n```",
    ] {
        let doubts = read(Format::Markdown, format!("a\n\n{mark}\n")).doubts;
        assert!(
            matches!(&doubts[..], [doubt] if doubt.to_string().contains("line 3")),
            "{mark}: {doubts:?}"
        );
    }
}

#[test]
fn a_cell_after_html_that_is_left_open_is_read_or_named() {
    let header = "---\njupyter:\n  jupytext: {text_representation: {jupytext_version: a}}\n---\n";
    for rest in ["x;\n```", "a --> b;\n```", "x;\n```\n\n<!-- another -->"] {
        let body = format!("<!-- note\n\n```derivant\n{rest}\n");
        let notebook = read(Format::Markdown, &body);
        assert!(
            notebook.doubts[0].to_string().contains("block on line 3"),
            "{:?}",
            notebook.doubts
        );
        let again = read(Format::Markdown, notebook.to_markdown());
        assert_eq!(essence(&again.cells), essence(&notebook.cells));
        let code = format!("code {}", rest.lines().next().unwrap());
        assert_eq!(outline(&format!("{header}{body}"))[..2], ["markdown <!-- note", &code]);
    }
    let left_out = "<!--\n```derivant\nx;\n```\n-->";
    assert_eq!(outline(&format!("{header}{left_out}")), [format!("markdown {left_out}")]);
}

#[test]
fn a_sparse_ipynb_is_completed_and_nothing_is_lost() {
    let picture = json!({ "a.png": { "image/png": "AAAA" } });
    let file = json!({ "metadata": { "title": "T" }, "cells": [
        { "cell_type": "code", "source": "a;\nb;", "metadata": { "tags": ["t"], "nbgrader": {} } },
        { "cell_type": "markdown", "source": ["x\n", "y"], "id": "cell-1", "attachments": picture },
        { "cell_type": "raw", "id": "cell-1" },
    ]});
    let notebook = read(Format::Ipynb, file);
    let written: Value = serde_json::from_str(&notebook.to_ipynb()).unwrap();
    let cells = json!([
        { "cell_type": "code", "id": "cell-2", "source": ["a;\n", "b;"], "outputs": [],
          "execution_count": null, "metadata": { "tags": ["t"], "nbgrader": {} } },
        { "cell_type": "markdown", "id": "cell-1", "source": ["x\n", "y"], "metadata": {},
          "attachments": picture },
        { "cell_type": "raw", "id": "cell-3", "source": [], "metadata": {} },
    ]);
    assert_eq!(written["cells"], cells);
    assert_eq!(written["metadata"]["title"], "T");
    assert_eq!(json!(read(Format::Markdown, notebook.to_markdown()).cells[1].attachments), picture);
}

#[test]
fn a_broken_ipynb_names_the_cause() {
    for (text, cause) in [
        ("", "not the JSON of a notebook"),
        ("{\n<<<<<<< HEAD\n", "unfinished merge"),
        ("<!DOCTYPE html>", "a web page"),
        ("{}", "no list of cells"),
        (r#"{"worksheets": []}"#, "nbformat 3"),
        (r#"{"cells": [3]}"#, "cell 1 is not a code"),
        (r#"{"cells": [{"cell_type": "code", "source": [1]}]}"#, "cell 1 has a source"),
    ] {
        let error = Notebook::parse(Format::Ipynb, text.into()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

fn awkward_text() -> impl Strategy<Value = String> {
    const PIECES: &[&str] = &[
        "\n",
        "\n",
        "\n",
        " ",
        "    ",
        "\t",
        "word",
        "λ",
        "```",
        "````",
        "~~~",
        "```derivant",
        "- ",
        "> ",
        "<!--",
        "-->",
        "<pre>",
        "<!-- markdown -->",
        "<!-- /markdown -->",
        "<!-- raw -->",
        "<!-- /raw -->",
        "<!-- #region -->",
        "<!-- #endregion -->",
        "<!-- #raw -->",
        "<!-- #endraw -->",
        "---\n",
        "title: a\n",
        "jupyter:\n",
        "+++",
        "```{code-cell}",
        "\\",
        "\"",
        "{",
        ".",
        "tags=",
    ];
    prop::collection::vec(prop::sample::select(PIECES), 0..10).prop_map(|pieces| pieces.concat())
}

fn awkward_cell() -> impl Strategy<Value = Cell> {
    let tag = prop::option::weighted(0.3, awkward_text());
    (prop::sample::select(&Kind::ALL[..]), awkward_text(), tag).prop_map(|(kind, source, tag)| {
        Cell { tags: Vec::from_iter(tag), ..Cell::new(kind, source) }
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3_000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn both_formats_keep_sources_and_tags(cells in prop::collection::vec(awkward_cell(), 0..5)) {
        let notebook = Notebook { cells, ..read(Format::Sem, "") };
        let through_markdown = read(Format::Markdown, notebook.to_markdown());
        let through_both = read(Format::Ipynb, through_markdown.to_ipynb());
        prop_assert_eq!(essence(&through_both.cells), essence(&notebook.cells));
    }
}
