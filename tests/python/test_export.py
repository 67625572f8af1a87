"""`derivant export`: every format, the options, and text that tries to be more than text."""

import base64
import os
import re
import shutil
import struct
import sys
import zlib
from pathlib import Path

import nbformat
import pytest
import typst
from nbformat.v4 import new_code_cell, new_markdown_cell, new_raw_cell

from project import ARITHMETIC, BINARY, NOTEBOOKS, call, needs, shipped_notebooks, write_notebook

EVERYTHING = Path(__file__).with_name("everything.md")
SHIPPED = [pytest.param(path, id=f"{path.parent.name}/{path.stem}") for path in shipped_notebooks()]
POINTS_PER_MM = 72 / 25.4
SIDE_MARGINS = {"a4": 28, "a5": 15, "letter": 31}
# Punctuation may hang into the margin.
OVERHANG = 4
SUM = "evaluate `" + " + ".join(["1000"] * 40) + "` in Arith;"
HOSTILE = [
    '#read("secret.txt") #panic("run") " + read("secret.txt") + " ]); #import "@preview/x:0.1.0"',
    r"\input{secret.txt} }\immediate\write18{touch run}{ ^^5cinput secret.txt % \end{document}",
    '</pre></title><script>alert(1)</script><img src=x onerror="alert(1)"><svg onload=alert(1)>',
]


def tagged(cell, *tags):
    cell.metadata.tags = list(tags)
    return cell


def png(width=40, height=30):
    def chunk(kind, data):
        checksum = zlib.crc32(kind + data)
        return struct.pack(">I", len(data)) + kind + data + struct.pack(">I", checksum)

    header = chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, 8, 0, 0, 0, 0))
    pixels = chunk(b"IDAT", zlib.compress((b"\0" + b"\x80" * width) * height))
    return b"\x89PNG\r\n\x1a\n" + header + pixels + chunk(b"IEND", b"")


def pdf_text(path):
    return call("pdftotext", "-layout", path, "-").stdout


def outside_margins(path, paper="a4"):
    """The words that pass a side margin or the foot of the page."""
    boxes = call("pdftotext", "-bbox", path, "-").stdout
    width, height = map(float, re.search(r'width="([\d.]+)" height="([\d.]+)"', boxes).groups())
    margin = SIDE_MARGINS[paper] * POINTS_PER_MM - OVERHANG
    words = re.findall(r'xMin="(\S+)" yMin="(\S+)" xMax="(\S+)" yMax="\S+">([^<]*)<', boxes)
    assert words
    return [
        word
        for left, top, right, word in words
        if float(left) < margin or float(right) > width - margin or float(top) > height - 30
    ]


def typeset(tex, engine="pdflatex"):
    call(
        engine,
        "-interaction=nonstopmode",
        "-halt-on-error",
        tex.name,
        cwd=tex.parent,
        errors="replace",
    )
    assert b"Missing character" not in tex.with_suffix(".log").read_bytes()
    return tex.with_suffix(".pdf")


def essence(path):
    notebook = nbformat.read(path, 4)
    nbformat.validate(notebook)
    return [(cell.cell_type, cell.source, cell.metadata.get("tags", [])) for cell in notebook.cells]


@pytest.fixture
def export(derivant, tmp_path):
    """Exports a file, or a notebook of these cells. Gives the new file and standard error."""

    def run(source, extension, *options, **settings):
        if isinstance(source, list):
            source = write_notebook(tmp_path / "notes.ipynb", *source)
        output = tmp_path / f"out.{extension}"
        return output, derivant("export", source, "-o", output, *options, **settings).stderr

    return run


@needs("pdftotext")
@pytest.mark.parametrize("notebook", SHIPPED)
def test_a_shipped_notebook_fits_its_pages_with_every_character(export, notebook):
    pdf, warnings = export(notebook, "pdf")
    # An exercise's tests fail until it is solved.
    assert re.sub(r"warning: cell \d+ failed\n", "", warnings) == ""
    assert outside_margins(pdf) == []
    code = "".join(
        source for kind, source, tags in essence(notebook) if kind == "code" and not tags
    )
    assert set("".join(code.split())) - set(pdf_text(pdf)) == set()


@needs("pdflatex", "pdftotext")
@pytest.mark.parametrize("notebook", SHIPPED)
def test_a_shipped_notebook_compiles_as_latex(export, notebook):
    pdf = typeset(export(notebook, "tex")[0])
    assert outside_margins(pdf) == []
    assert "[U+" not in pdf_text(pdf)


@pytest.mark.parametrize("notebook", SHIPPED)
def test_a_shipped_notebook_survives_the_round_trip(export, notebook):
    # Its imports are relative, so the Markdown must stand where the notebook does.
    markdown = export(notebook, "md")[0]
    course = shutil.copytree(NOTEBOOKS, markdown.parent / "course")
    beside = markdown.rename((course / notebook.relative_to(NOTEBOOKS)).with_suffix(".md"))
    assert essence(export(beside, "ipynb", "--allow-errors")[0]) == essence(notebook)


@pytest.mark.parametrize(
    "solved", sorted(NOTEBOOKS.glob("solutions/*.ipynb")), ids=lambda path: path.stem
)
def test_a_solved_sheet_without_its_solutions_is_the_exercise(export, solved):
    sheet = NOTEBOOKS / "exercises" / solved.name
    assert essence(export(solved, "ipynb", "--no-solutions")[0]) == essence(sheet)


def test_markdown_keeps_the_marks_of_nbgrader(export):
    cell = new_code_cell("evaluate 90001;", metadata={"nbgrader": {"solution": True}})
    sheet = export(export([cell], "md")[0], "ipynb", "--no-solutions")[0]
    assert essence(sheet) == [("code", "// YOUR ANSWER HERE", [])]


def test_awkward_cells_survive_the_round_trip(export, tmp_path):
    cells = [
        tagged(new_markdown_cell("```derivant\nnot a cell\n```\n"), "remove-cell"),
        new_markdown_cell("two in a row"),
        new_raw_cell("\\raw"),
        tagged(new_code_cell("// ```\nevaluate 1;\n\n"), "remove-output", "a b"),
        new_code_cell(""),
    ]
    markdown = export(cells, "md")[0]
    assert essence(export(markdown, "ipynb")[0]) == essence(tmp_path / "notes.ipynb")


def test_a_notebook_gets_the_outputs_that_the_kernel_gives(export, tmp_path):
    failing = tagged(new_code_cell("evaluate 1; expect 1 > 2;"), "raises-exception")
    written = export([ARITHMETIC, "evaluate 1; evaluate `1 + 2` in Arith;", failing], "ipynb")[0]
    call("jupyter", "execute", "--inplace", tmp_path / "notes.ipynb")
    ours, theirs = (nbformat.read(path, 4).cells for path in (written, tmp_path / "notes.ipynb"))
    assert [cell.outputs for cell in ours] == [cell.outputs for cell in theirs]
    assert [cell.execution_count for cell in ours] == [1, 2, 3]


@pytest.mark.parametrize("extension", ["pdf", "html", "tex", "typ", "ipynb", "md"])
def test_the_same_notebook_gives_the_same_bytes(export, extension):
    first = export(EVERYTHING, extension)[0].read_bytes()
    assert export(EVERYTHING, extension)[0].read_bytes() == first


@needs("pdftotext")
@pytest.mark.parametrize("paper", SIDE_MARGINS)
def test_all_of_markdown_is_typeset_within_the_margins(export, paper):
    pdf, warnings = export(EVERYTHING, "pdf", "--paper", paper)
    text = pdf_text(pdf)
    assert warnings == ""
    assert outside_margins(pdf, paper) == []
    assert "\\" not in text
    for words in ["Everything in prose", "A. Lecturer", "$5 or $10", "List<Int>", "(bound)"]:
        assert words in text
    comment = re.search(r"// (⊢.*)", EVERYTHING.read_text(encoding="utf-8"))[1]
    assert set(comment) - set(text) == set()


@needs("pdftotext")
@pytest.mark.parametrize(
    "engine", [pytest.param(name, marks=needs(name)) for name in ("pdflatex", "xelatex")]
)
def test_all_of_markdown_compiles_as_latex(export, engine):
    tex, warnings = export(EVERYTHING, "tex")
    assert warnings == ""
    assert outside_margins(typeset(tex, engine)) == []


@needs("pdftotext")
def test_a_wide_and_tall_tree_stays_on_small_pages(export):
    pdf = export([ARITHMETIC, SUM], "pdf", "--paper", "a5", "--hide-source")[0]
    assert outside_margins(pdf, "a5") == []
    # One for each addition, and one for the rule itself.
    assert pdf_text(pdf).count("ADD") == 40


@needs("pdfinfo")
@pytest.mark.parametrize(("options", "size"), [([], "A4"), (["--paper", "letter"], "letter")])
def test_paper_size(export, options, size):
    assert f"({size})" in call("pdfinfo", export(["evaluate 1;"], "pdf", *options)[0]).stdout


def test_the_web_page_works_offline(export, browser):
    cells = [new_markdown_cell(r"# Sums $$\frac{a}{b}$$"), ARITHMETIC, "evaluate `1 + 2` in Arith;"]
    address = export(cells, "html")[0].as_uri()
    page, requests = browser.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address)
    above, below = (letter.bounding_box() for letter in page.locator("mfrac mi").all())
    assert above["y"] + above["height"] <= below["y"]
    tree = page.locator(".output").last
    assert tree.get_by_text("NUM").first.is_visible()
    tree.locator("summary").first.click()
    assert not tree.get_by_text("NUM").first.is_visible()
    assert requests == [address]


FRACTIONS = [
    new_markdown_cell(r"$\frac{701}{801}$"),
    "/// $\\frac{702}{802}$\nsyntax Exp = Int '/' Int @tex \"\\frac{#1}{#2}\";",
    "evaluate `703 / 803`;",
]


@needs("pdftotext")
@pytest.mark.parametrize("extension", ["pdf", pytest.param("tex", marks=needs("pdflatex"))])
def test_a_fraction_stacks_in_a_cell_a_comment_and_a_term(export, extension):
    written = export(FRACTIONS, extension, "--hide-source")[0]
    pdf = typeset(written) if extension == "tex" else written
    boxes = call("pdftotext", "-bbox", pdf, "-").stdout
    words = re.findall(r'xMin="(\S+)" yMin="(\S+)"[^>]*>(\d+)<', boxes)
    places = {int(word): (round(float(left)), float(top)) for left, top, word in words}
    for above in 701, 702, 703:
        (left, top), (same, lower) = places[above], places[above + 100]
        assert left == same
        assert top < lower


@pytest.mark.parametrize("extension", ["html", "tex", "typ"])
def test_tags_and_hidden_source(export, extension):
    cells = [
        tagged(new_code_cell("let one = 1; evaluate 70000 + one;"), "remove-cell"),
        tagged(new_code_cell("evaluate 71000 + one;"), "remove-input"),
        tagged(new_code_cell("evaluate 72000 + one;"), "remove-output"),
        tagged(new_code_cell("evaluate nowhere;"), "raises-exception", "remove_input"),
        tagged(new_markdown_cell("73000"), "remove-cell"),
    ]
    shown = export(cells, extension)[0].read_text(encoding="utf-8")
    assert re.findall(r"\b7\d00\d\b", shown) == ["71001", "72000"]
    assert "nowhere" in shown
    shown = export(cells, extension, "--hide-source")[0].read_text(encoding="utf-8")
    assert re.findall(r"\b7\d00\d\b", shown) == ["71001"]


@pytest.mark.parametrize("extension", ["html", "tex", "typ", "ipynb", "md"])
def test_no_trace_of_a_solution_is_left(export, extension):
    cells = [
        "fun f(n : Int) : Int =\n  // BEGIN SOLUTION\n  n + 90001\n  // END SOLUTION\n;",
        "evaluate f(1);\n// BEGIN HIDDEN TESTS\nexpect f(2) == 90003;\n// END HIDDEN TESTS",
        new_code_cell("evaluate 90004;", metadata={"nbgrader": {"solution": True}}),
        tagged(new_markdown_cell("90005"), "solution"),
        new_markdown_cell("Why?\n\nBEGIN SOLUTION\n90006\nEND SOLUTION"),
        "/* BEGIN HIDDEN TESTS */\nexpect f(6) == 90007;\n/* END HIDDEN TESTS */",
        "evaluate 80000 + 1;",
    ]
    full = export(cells, extension)[0].read_text(encoding="utf-8")
    assert {f"9000{n}" for n in "134567"} <= set(re.findall(r"9000\d", full))
    shown = export(cells, extension, "--no-solutions")[0].read_text(encoding="utf-8")
    assert re.findall(r"9000\d", shown) == []
    assert shown.replace("\\ ", " ").count("YOUR ANSWER HERE") == 3
    assert ("80000" if extension == "md" else "80001") in shown


def test_a_picture_in_a_mark_scheme_is_left_out(export):
    source = "Draw it.\n\n=== BEGIN MARK SCHEME ===\n![](attachment:a.png)\n=== END MARK SCHEME ==="
    picture = base64.b64encode(png()).decode()
    cell = new_markdown_cell(source, attachments={"a.png": {"image/png": picture}})
    assert picture in export([cell], "ipynb")[0].read_text(encoding="utf-8")
    assert picture not in export([cell], "ipynb", "--no-solutions")[0].read_text(encoding="utf-8")


def test_a_definition_is_not_listed_twice(export):
    cells = ["monad Stack = StateT[Int] over Exc;"]
    for options in [], ["--hide-source"]:
        assert export(cells, "html", *options)[0].read_text(encoding="utf-8").count("Stack") == 1


def test_leaving_out_solutions_never_overwrites_them(derivant, tmp_path):
    notebook = write_notebook(tmp_path / "sheet.ipynb", "evaluate 1;")
    refused = derivant("export", notebook, "-o", "sheet.ipynb", "--no-solutions", status=2)
    assert "is the notebook itself" in refused.stderr


def test_a_failing_cell_is_named_and_the_old_file_stays(export, tmp_path):
    source = tmp_path / "notes.md"
    source.write_text("# Notes\n\n```derivant\nexpect 1 > 2;\n```\n")
    (tmp_path / "out.pdf").write_text("good")
    pdf, complaint = export(source, "pdf", status=1)
    assert re.search(r"Cell 2 of \S*notes.md, which starts on line 4, failed", complaint)
    assert pdf.read_text() == "good"


def test_errors_can_be_allowed(export):
    page, warnings = export(["evaluate 1;", "evaluate nowhere;"], "html", "--allow-errors")
    assert warnings == "warning: cell 2 failed\n"
    assert '<pre class="error">' in page.read_text(encoding="utf-8")


def test_an_unknown_extension_lists_the_known_ones(export):
    assert ".pdf, .html, .tex, .typ, .ipynb or .md" in export([], "docx", status=2)[1]


def test_without_typst_the_command_to_install_it_is_given(tmp_path):
    # Away from the checkout, whose Python has Typst.
    alone = shutil.copy(BINARY, tmp_path)
    notebook = write_notebook(tmp_path / "notes.ipynb")
    refused = call(alone, "export", notebook, "-o", tmp_path / "x.pdf", env={"PATH": ""}, status=2)
    assert "`pip install typst`" in refused.stderr


@needs("pdftotext")
def test_a_formula_that_cannot_be_converted_prints_as_source(export):
    pdf, warnings = export(["", new_markdown_cell(r"$\nosuch{x}$ and $\alpha$")], "pdf")
    assert r"in cell 2, the formula `\nosuch{x}` is printed as source: unknown command" in warnings
    assert r"$\nosuch{x}$ and 𝛼" in pdf_text(pdf)


@needs("pdftotext")
@pytest.mark.skipif(os.name == "nt", reason="needs a script as a program")
def test_a_formula_that_typst_rejects_prints_as_source(export, tmp_path):
    picky = tmp_path / "bin" / "typst"
    picky.parent.mkdir()
    picky.write_text(
        f"#!{sys.executable}\nimport sys, typst\n_, verb, source, pdf = sys.argv\n"
        "assert verb == 'compile' and b'sqrt(' not in open(source, 'rb').read()\n"
        "typst.compile(source, output=pdf)\n"
    )
    picky.chmod(0o755)
    cells = [new_markdown_cell(r"$\alpha$, $\sqrt{x}$, $\beta$")]
    pdf, warnings = export(cells, "pdf", env={**os.environ, "PATH": str(picky.parent)})
    assert warnings.count("warning") == 1
    assert r"`\sqrt{x}` is printed as source: Typst rejects it" in warnings
    assert r"𝛼, $\sqrt{x}$, 𝛽" in pdf_text(pdf)


@pytest.fixture
def pictures(tmp_path):
    (tmp_path / "a figure.png").write_bytes(png(4000, 30))
    attachments = {"b.png": {"image/png": base64.b64encode(png(30, 4000)).decode()}}
    prose = '![a](a%20figure.png) ![b](attachment:b.png) <img src="a figure.png" width="50%">'
    return [new_markdown_cell(prose, attachments=attachments)]


@needs("pdfimages")
def test_pictures_come_from_files_and_attachments(export, pictures):
    pdf, warnings = export(pictures, "pdf")
    assert warnings == ""
    assert len(re.findall(r"\d image ", call("pdfimages", "-list", pdf).stdout)) == 3
    assert export(pictures, "html")[0].read_text().count("data:image/png;base64,") == 3
    assert typst.compile(export(pictures, "typ")[0]) == pdf.read_bytes()


@needs("pdflatex", "pdfimages")
def test_latex_finds_its_pictures(export, pictures):
    pdf = typeset(export(pictures, "tex")[0])
    assert len(re.findall(r"\d image ", call("pdfimages", "-list", pdf).stdout)) == 3


def test_a_picture_that_cannot_be_shown_is_named(export, tmp_path):
    (tmp_path / "secret.txt").write_text("classified")
    (tmp_path / "torn.png").write_bytes(png()[:40])
    causes = {
        "https://example.invalid/a.png": "nothing is fetched from the network",
        "missing.png": "there is no such file",
        "secret.txt": "it is not a PNG",
        "/a.png": "its path must be relative",
        "torn.png": "Typst cannot read it",
    }
    warnings = export([new_markdown_cell(f"![]({address})") for address in causes], "pdf")[1]
    for address, cause in causes.items():
        assert f"the picture `{address}` is left out: {cause}" in warnings


@pytest.fixture
def hostile(tmp_path):
    """Each attack in every place that a user's text can stand."""
    (tmp_path / "secret.txt").write_text("classified")
    places = [
        "# {0}", "{0}", "`{0}`", "```\n{0}\n```", "${0}$", "$\\text{{{0}}}$",
        "$\\operatorname{{{0}}}$", "[{0}](<https://example.org/{1}>)", "![{0}](<{1}>)",
        "| {0} |\n|---|\n| {0} |", "[a](javascript:alert(1))",
    ]  # fmt: skip
    cells = []
    for attack in HOSTILE:
        address = re.sub("[<>]", "", attack)
        cells += [new_markdown_cell(place.format(attack, address)) for place in places]
        literal = attack.replace("\\", "\\\\").replace('"', '\\"')
        cells += [
            new_raw_cell(attack),
            f'// {attack}\n/// {attack}\nlet s = "{literal}"; evaluate s;',
        ]
    return write_notebook(tmp_path / 'a"]#panic()\\input{x}<b>.ipynb', *cells)


@needs("pdftotext")
def test_hostile_text_stays_text_in_typst(export, hostile):
    source = export(hostile, "typ")[0]
    typst.compile(source, output=source.with_suffix(".pdf"))
    text = pdf_text(source.with_suffix(".pdf"))
    assert "classified" not in text
    assert '#read("secret.txt")' in text


@needs("pdflatex", "pdftotext")
def test_hostile_text_stays_text_in_latex(export, hostile):
    text = pdf_text(typeset(export(hostile, "tex")[0]))
    assert "classified" not in text
    assert r"\input{secret.txt}" in text


def test_hostile_text_stays_text_in_html(export, hostile, browser):
    page = browser.new_page()
    page.goto(export(hostile, "html")[0].as_uri())
    assert page.locator("script, svg, img, [onerror], [onload], [href^=javascript]").count() == 0
    assert "<script>alert(1)</script>" in page.inner_text("body")
