"""Round trips between Derivant and real jupytext, in its Markdown and in MyST."""

import re

import nbformat
import pytest
from jupytext import cli
from nbformat.v4 import new_code_cell, new_markdown_cell, new_raw_cell

from project import NOTEBOOKS, write_notebook

SHEETS = sorted(path.name for path in NOTEBOOKS.glob("solutions/*.ipynb"))
FORMATS = {
    "markdown": ["--to", "md"],
    "json": ["--to", "md", "--opt", "cell_metadata_json=true"],
    "myst": ["--to", "md:myst"],
}
each_format = pytest.mark.parametrize("dialect", FORMATS)


def jupytext(source, output, *options):
    assert cli.jupytext([str(source), "-o", str(output), *options]) == 0
    return output


def cells(path):
    notebook = nbformat.read(path, 4)
    assert notebook.metadata.kernelspec.name == "derivant"
    return [(cell.cell_type, cell.source, cell.metadata) for cell in notebook.cells]


def sources(path):
    return [cell[:2] for cell in cells(path)]


@pytest.fixture
def awkward(tmp_path):
    """A notebook with every kind of cell, whose solutions are the numbers from 90001."""
    return write_notebook(
        tmp_path / "awkward.ipynb",
        new_markdown_cell("# Two cells"),
        new_markdown_cell("in a row,\n\n\nwith a gap"),
        new_markdown_cell(
            "90001\n\n```derivant\n90002\n```\n\n\n90003", metadata={"tags": ["solution"]}
        ),
        new_markdown_cell("```python\nprint(1)\n```"),
        new_markdown_cell("90004", metadata={"nbgrader": {"solution": True}}),
        new_raw_cell("90005", metadata={"tags": ["solution"]}),
        new_code_cell("evaluate 90006;", metadata={"tags": ["a b", "solution"]}),
        new_code_cell("evaluate 90007;", metadata={"nbgrader": {"solution": True}}),
        new_code_cell("evaluate 80001;", metadata={"nbgrader": {"solution": False}}),
        new_code_cell("expect false;", metadata={"tags": ["raises-exception"], "note": "é = {"}),
        new_markdown_cell("80002"),
    )


@each_format
def test_we_read_what_jupytext_writes(derivant, tmp_path, awkward, dialect):
    markdown = jupytext(awkward, tmp_path / "theirs.md", *FORMATS[dialect])
    derivant("export", markdown, "-o", "back.ipynb")
    assert cells(tmp_path / "back.ipynb") == cells(awkward)


def test_jupytext_reads_what_we_write_and_hands_it_back(derivant, tmp_path, awkward):
    derivant("export", awkward, "-o", "ours.md")
    theirs = jupytext(tmp_path / "ours.md", tmp_path / "theirs.ipynb")
    assert cells(theirs) == cells(awkward)
    again = jupytext(theirs, tmp_path / "again.md")
    assert cells(jupytext(again, tmp_path / "again.ipynb")) == cells(awkward)


@each_format
@pytest.mark.parametrize("header", [[], ["--opt", "notebook_metadata_filter=-all"]])
def test_solutions_are_left_out_and_nothing_else(derivant, tmp_path, awkward, dialect, header):
    markdown = jupytext(awkward, tmp_path / "theirs.md", *FORMATS[dialect], *header)
    # Without a header, the block in the solution's prose is a cell, and fails.
    derivant("export", markdown, "-o", "sheet.md", "--no-solutions", "--allow-errors")
    shown = (tmp_path / "sheet.md").read_text(encoding="utf-8")
    assert re.findall(r"[89]000\d", shown) == ["80001", "80002"]


@each_format
@pytest.mark.parametrize("sheet", SHEETS)
def test_a_sheet_through_jupytext_gives_its_exercise(derivant, course, sheet, dialect):
    solved = course / "solutions" / sheet
    markdown = jupytext(solved, solved.with_suffix(".md"), *FORMATS[dialect])
    derivant("export", markdown, "-o", course / "sheet.ipynb", "--no-solutions")
    assert sources(course / "sheet.ipynb") == sources(course / "exercises" / sheet)


@pytest.mark.parametrize("sheet", SHEETS)
def test_a_sheet_in_our_markdown_opens_whole_in_jupytext(derivant, course, sheet):
    solved = course / "solutions" / sheet
    derivant("export", solved, "-o", course / "ours.md")
    assert cells(jupytext(course / "ours.md", course / "theirs.ipynb")) == cells(solved)


def test_a_title_survives_jupytext(derivant, tmp_path):
    (tmp_path / "notes.md").write_text("---\ntitle: Steps\n---\n\n```derivant\nevaluate 1;\n```\n")
    derivant("export", "notes.md", "-o", "ours.md")
    theirs = jupytext(tmp_path / "ours.md", tmp_path / "theirs.ipynb")
    assert sources(theirs) == [("raw", "---\ntitle: Steps\n---"), ("code", "evaluate 1;")]
    for options in FORMATS.values():
        derivant("export", jupytext(theirs, tmp_path / "again.md", *options), "-o", "page.html")
        page = (tmp_path / "page.html").read_text(encoding="utf-8")
        assert "<title>Steps</title>" in page
        assert "kernelspec" not in page


def test_a_tag_that_cannot_be_read_publishes_nothing(derivant, tmp_path):
    (tmp_path / "notes.md").write_text('Why?\n\n+++ {"tags": ["solution"]\n\nBecause.\n')
    refused = derivant("export", "notes.md", "-o", "sheet.html", "--no-solutions", status=2)
    assert "cannot leave out the solutions: the tags or metadata on line 3" in refused.stderr
    assert not (tmp_path / "sheet.html").exists()
