"""The sheets under real nbgrader, with the shipped configuration."""

import re
import shutil

import nbformat
import pytest
from nbgrader.api import Gradebook

from refresh_notebooks import (
    ASSIGNMENT,
    EXERCISES,
    SOLUTIONS,
    code_cells,
    hand_out,
    is_answer,
    is_test,
    nbgrader,
    read,
)

SHEETS = sorted(path.stem for path in SOLUTIONS.glob("*.ipynb"))
SOLUTION = re.compile(r"// BEGIN SOLUTION\n(.*?)// END SOLUTION", re.DOTALL)

# For each question, a piece of the right answer and a slip to put in its place.
SLIPS = {
    "1-derivations": {
        1: ("`1` ==> 1", "`1` ==> 2"),
        2: ("by NONZERO", "by ZERO"),
        3: ("[`x` -> 7] |- `x` ==> 7", "[`x` -> 2] |- `x` ==> 2"),
        4: ("apply ZERO", "apply NONZERO"),
    },
    "2-small-steps": {
        1: ("--> `3 * 23`", ""),
        2: ("by ADD-LEFT", "by ADD-RIGHT"),
        3: ("n != 0", "n > 0"),
        4: ("{let x = n in e2} --> e2[x := {n}]", "{let x = e1 in e2} --> e2[x := e1]"),
    },
    "3-typing": {
        1: ("[`x` -> `bool`]", "[]"),
        2: ("bool -> bool", "bool"),
        3: ("{snd e} ==> tau2", "{snd e} ==> tau1"),
        4: ("<a, b>", "<b, a>"),
    },
    "4-monads": {
        1: ("(u, s1)", "(u, s)"),
        2: ("o1 ++ o2", "o2 ++ o1"),
        3: ('zero"), s2 + 1', 'zero"), s2'),
    },
}
CHANGED_RULES = """\
system eval = ... [[ ANY ]]: rho |- e ==> 8; end
prove [`y` -> 4] |- `ifz y then z else y + y` ==> 8 in eval by ANY
"""


def cell_of(notebook, name):
    return next(c for c in notebook.cells if c.metadata.get("nbgrader", {}).get("grade_id") == name)


def submit(course, student, edit=lambda sheet, notebook: None):
    """Fills in the released sheets with the right answers, and then edits them."""
    folder = course / "submitted" / student / ASSIGNMENT
    shutil.copytree(course / "release" / ASSIGNMENT, folder)
    for sheet in SHEETS:
        path = folder / f"{sheet}.ipynb"
        notebook, solved = read(path), read(SOLUTIONS / path.name)
        for cell in filter(is_answer, notebook.cells):
            cell.source = cell_of(solved, cell.metadata.nbgrader.grade_id).source
        edit(sheet, notebook)
        nbformat.write(notebook, path)


def marks(course, student):
    """Autogrades, and gives each test cell's score and full score."""
    nbgrader(course, "autograde", ASSIGNMENT, "--student", student)
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as book:
        notebooks = book.find_submission(ASSIGNMENT, student).notebooks
        return {(n.name, g.name): (g.score, g.max_score) for n in notebooks for g in n.grades}


def lost(scores):
    return {question for question, (score, full) in scores.items() if score < full}


@pytest.fixture(scope="module")
def released(tmp_path_factory):
    course = tmp_path_factory.mktemp("nbgrader")
    hand_out(course)
    return course


def test_generating_gives_the_shipped_handouts(released):
    generated = released / "release" / ASSIGNMENT
    shipped = sorted(path.name for path in EXERCISES.glob("[!.]*"))
    assert sorted(path.name for path in generated.iterdir()) == shipped
    for name in shipped:
        if name.endswith(".ipynb"):
            ours, theirs = read(EXERCISES / name), read(generated / name)
            for cell in code_cells(ours):
                cell.execution_count, cell.outputs = None, []
            assert ours.cells == theirs.cells
        else:
            assert (EXERCISES / name).read_bytes() == (generated / name).read_bytes()


@pytest.mark.parametrize("sheet", SHEETS)
def test_generating_strips_the_solutions(released, sheet):
    handout = read(released / "release" / ASSIGNMENT / f"{sheet}.ipynb")
    in_sight = [cell.source for cell in handout.cells]
    in_sight += [path.read_text(encoding="utf-8") for path in EXERCISES.glob("*.sem")]
    for cell in filter(is_answer, read(SOLUTIONS / f"{sheet}.ipynb").cells):
        (solution,) = SOLUTION.findall(cell.source)
        assert "// YOUR ANSWER HERE" in cell_of(handout, cell.metadata.nbgrader.grade_id).source
        assert not any(solution.strip() in text for text in in_sight)


def test_right_answers_get_full_marks(released):
    submit(released, "right")
    scores = marks(released, "right")
    assert lost(scores) == set()
    assert sum(score for score, _ in scores.values()) == 10 * len(SHEETS)


# Some questions build on the one before, so a slip is made in every other one.
@pytest.mark.parametrize(
    ("parity", "knock_on"),
    [(0, set()), (1, {("2-small-steps", "test-4"), ("3-typing", "test-4")})],
    ids=["even", "odd"],
)
def test_a_slip_costs_its_question(released, parity, knock_on):
    slipped = set()

    def slip(sheet, notebook):
        for number, (right, wrong) in SLIPS[sheet].items():
            if number % 2 == parity:
                cell = cell_of(notebook, f"answer-{number}")
                assert right in cell.source
                cell.source = cell.source.replace(right, wrong)
                slipped.add((sheet, f"test-{number}"))

    submit(released, f"slip{parity}", slip)
    assert slipped <= lost(marks(released, f"slip{parity}")) <= slipped | knock_on


def test_easier_claims_changed_rules_and_emptied_tests_earn_nothing(released):
    def dodge(sheet, notebook):
        for cell in notebook.cells:
            if is_answer(cell) or is_test(cell):
                cell.source = "expect true;"
        if sheet == "1-derivations":
            cell_of(notebook, "answer-1").source = "prove [`x` -> 3] |- `x` ==> 3 in eval by VAR"
            cell_of(notebook, "answer-2").source = CHANGED_RULES

    submit(released, "dodger", dodge)
    assert {score for score, _ in marks(released, "dodger").values()} == {0}
