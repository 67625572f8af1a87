"""Jupyter's own programs, with their stock settings."""

import os
import re

import nbformat
import pexpect
import pytest

from project import NOTEBOOKS, PATIENCE, call, needs, shipped_notebooks

SHIPPED = [str(path.relative_to(NOTEBOOKS)) for path in shipped_notebooks()]
# nbconvert's PDF is US Letter with margins of one inch.
RIGHT_MARGIN = 612 - 72
OVERHANG = 6


def test_jupyter_execute(course):
    call("jupyter", "execute", "tour.ipynb", "--output", "ran", cwd=course)
    notebook = nbformat.read(course / "ran.ipynb", 4)
    nbformat.validate(notebook)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    formats = {name for output in outputs for name in output.get("data", {})}
    assert {"text/plain", "text/latex", "text/html"} <= formats


def test_jupyter_console():
    env = {**os.environ, "TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1"}
    options = {"env": env, "timeout": PATIENCE, "encoding": "utf-8"}
    console = pexpect.spawn("jupyter console --kernel derivant", **options)
    console.expect("operational semantics")
    console.expect(r"In \[")
    # The first line is incomplete, so Enter must not run it.
    console.send("evaluate 1000 *\r")
    console.expect(r"\.\.\.:")
    console.send("4321;\r")
    console.expect("4321000")
    console.expect(r"In \[")
    console.sendeof()
    console.expect("really want to exit")
    console.sendline("y")
    console.expect(pexpect.EOF)
    assert console.wait() == 0


def test_nbconvert_to_html(course):
    call("jupyter", "nbconvert", "--to", "html", *SHIPPED, cwd=course)
    for name in SHIPPED:
        assert "jp-CodeCell" in (course / name).with_suffix(".html").read_text(encoding="utf-8")
    assert "<details" in (course / "tour.html").read_text(encoding="utf-8")


@needs("xelatex", "pandoc", "pdftotext")
@pytest.mark.parametrize("name", SHIPPED)
def test_nbconvert_to_pdf_stays_inside_the_margins(course, name):
    afresh = ["--execute"] if name == "tour.ipynb" else []
    # Later passes only settle cross-references.
    once = "--PDFExporter.latex_count=1"
    call("jupyter", "nbconvert", *afresh, "--to", "pdf", once, name, cwd=course)
    boxes = call("pdftotext", "-bbox", (course / name).with_suffix(".pdf"), "-").stdout
    words = re.findall(r'xMax="([\d.]+)"[^>]*>([^<]*)</word>', boxes)
    assert words
    outside = [word for right, word in words if float(right) > RIGHT_MARGIN + OVERHANG]
    # Where nbconvert wraps a line of source, it hangs a mark in the margin itself.
    assert [word for word in outside if not word.endswith("␣")] == []
