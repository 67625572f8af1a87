"""The shipped notebooks, run through the real kernel."""

import nbformat
import pytest

from project import NOTEBOOKS, shipped_notebooks
from refresh_notebooks import (
    EXERCISES,
    SOLUTIONS,
    code_cells,
    execute,
    is_answer,
    is_graded,
    is_test,
    read,
    refreshed,
)

SHEETS = sorted(path.name for path in SOLUTIONS.glob("*.ipynb"))
WORKED = [path for path in shipped_notebooks() if path.parent != EXERCISES]
# The lecture whose subject is warnings.
MAY_WARN = NOTEBOOKS / "lectures" / "3-mistakes.ipynb"


def short(path):
    return path.relative_to(NOTEBOOKS).as_posix()


def failed(cell):
    return any(output.output_type == "error" for output in cell.outputs)


def texts(notebook):
    outputs = [output for cell in code_cells(notebook) for output in cell.outputs]
    return [output.data["text/plain"] for output in outputs if "data" in output]


def test_the_course_is_whole():
    assert len(list(NOTEBOOKS.glob("lectures/*.ipynb"))) == 9
    assert len(SHEETS) >= 4
    assert sorted(path.name for path in EXERCISES.glob("*.ipynb")) == SHEETS


@pytest.mark.parametrize("path", shipped_notebooks(), ids=short)
def test_stored_outputs_are_fresh(path):
    stored, fresh = read(path), refreshed(path)
    nbformat.validate(stored)
    stale = [old.id for old, new in zip(stored.cells, fresh.cells, strict=True) if old != new]
    assert stale == [], "run tests/refresh-notebooks, and read what changed"
    assert stored.metadata == fresh.metadata


@pytest.mark.parametrize("path", WORKED, ids=short)
def test_exactly_the_tagged_cells_fail(path):
    cells = code_cells(read(path))
    tagged = [cell.id for cell in cells if "raises-exception" in cell.metadata.get("tags", [])]
    assert [cell.id for cell in cells if failed(cell)] == tagged


@pytest.mark.parametrize("path", shipped_notebooks(), ids=short)
def test_no_stray_warnings(path):
    warnings = [text for text in texts(read(path)) if text.startswith("warning")]
    assert bool(warnings) == (path == MAY_WARN), warnings


# What the prose says of the outputs, so that refreshing them cannot make it untrue unnoticed.
CLAIMS = {
    "1-evaluation": ["complete: 7", "0 ≠ 0", "e = 0 / (0 / 0)"],
    "2-while": ["not-compositional", "diverges", "ran out of fuel"],
    "3-mistakes": ["missing-case", "overlap", "2 results"],
    "4-growing-derivations": ["in 8 steps", "blocked", "diverges", "fuel ran out"],
    "5-small-steps": ["diverges", "stuck", "1 final", "3 final", "[p ↦ 0, q ↦ 0, x ↦ 1]"],
    "6-types": ["stuck", "blocked", "(λx : bool → bool. x) true"],
    "7-scope": ["[0 ↦ 1, 1 ↦ 1, 2 ↦ 2]", "[0 ↦ 2, 1 ↦ 1, 2 ↦ 2]"],
    "8-monads": [
        "(42, 2)",
        '("1972;2;986;23;42;", 42)',
        '("2;3;6;", 2)',
        '(Raise("divide by zero"), 2)',
        "[(Num(42), 3)]",
        "[(Num(42), 4)]",
        "[(Num(2), 2), (Num(4), 2)]",
        "[(Num(2), 2), (Num(3), 2), (Num(3), 2), (Num(4), 2)]",
    ],
    "9-components": ["Value(5)", "Value(7)", "Value(3)", "same traces", "not bisimilar"],
}


@pytest.mark.parametrize("lecture", CLAIMS)
def test_outputs_bear_out_the_prose(lecture):
    shown = "\n".join(texts(read(NOTEBOOKS / "lectures" / f"{lecture}.ipynb")))
    assert [claim for claim in CLAIMS[lecture] if claim not in shown] == []


@pytest.mark.parametrize("sheet", SHEETS)
def test_every_question_fails_as_handed_out(sheet):
    cells = code_cells(execute(read(EXERCISES / sheet), EXERCISES))
    tests = [cell for cell in cells if is_test(cell)]
    assert len(tests) == len([cell for cell in cells if is_answer(cell)]) > 0
    assert all(failed(cell) and cell.metadata.nbgrader.locked for cell in tests)
    assert [cell.id for cell in cells if failed(cell) and not is_graded(cell)] == []


@pytest.mark.parametrize("sheet", SHEETS)
def test_the_command_line_tells_solved_from_unsolved(derivant, sheet):
    derivant("run", EXERCISES / sheet, status=1)
    derivant("run", SOLUTIONS / sheet)
