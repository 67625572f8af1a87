"""The sheets under real nbgrader, with the shipped configuration."""

import re
import shutil

import nbformat
import pytest
from nbformat.v4 import new_code_cell
from nbgrader.api import Gradebook

from project import NOTEBOOKS, PATIENCE, write_notebook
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
    # A busy machine must not cost marks.
    nbgrader(course, "autograde", ASSIGNMENT, "--student", student, f"--Execute.timeout={PATIENCE}")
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


def answering(answers):
    """An edit that gives these answers, by sheet and number, and leaves the others empty."""

    def edit(sheet, notebook):
        for cell in filter(is_answer, notebook.cells):
            number = int(cell.metadata.nbgrader.grade_id.removeprefix("answer-"))
            cell.source = answers.get(sheet, {}).get(number, "")

    return edit


def graded(course, student, sheet):
    return read(course / "autograded" / student / ASSIGNMENT / f"{sheet}.ipynb")


def errors(cell):
    found = [output for output in cell.outputs if output.output_type == "error"]
    return "\n".join(line for error in found for line in error.traceback)


def assert_earns_nothing(course, student, answers, causes):
    """The answers must run without error, so that it is the tests that refuse them."""
    submit(course, student, answering(answers))
    assert {score for score, _ in marks(course, student).values()} == {0}
    for sheet, questions in answers.items():
        notebook = graded(course, student, sheet)
        for number in questions:
            assert errors(cell_of(notebook, f"answer-{number}")) == ""
            assert causes[sheet] in errors(cell_of(notebook, f"test-{number}"))


def test_changed_rules_and_derived_rules_earn_nothing(released):
    anything = "system eval = ... [[ ANY ]]: rho |- e ==> 0; end\n"
    answers = {
        "1-derivations": {
            1: anything + "prove [`x` -> 3] |- `x * (x + 1)` ==> 0in eval by ANY",
            2: anything + "prove [`y` -> 4] |- `ifz y then z else y + y` =eval=> 0 by ANY",
            4: anything
            + "goal [] |- `let x = 0 in ifz x then x + 1 else 3` ==> 0in eval; apply ANY;",
        },
        "2-small-steps": {4: "system withLet extends eval = end"},
        "4-monads": {
            1: "system myCounting = counting with State;",
            2: "system derived = tracing with Output; system myTracing extends derived = end",
            3: """evaluator copy extends both = end
                  system theirs = copy with ExcT over State;
                  system myBoth : Term * Int ==> Result[Int] * Int =
                    [[ ALL ]]: (t, s) ==> r \\\\ (t, s) =theirs=> r;
                  end""",
        },
    }
    causes = {
        "1-derivations": "under other rules",
        "2-small-steps": "big-step",
        "4-monads": "are derived",
    }
    assert_earns_nothing(released, "deriver", answers, causes)


def test_a_rule_that_recurses_for_ever_costs_its_question(released):
    def recurse(sheet, notebook):
        if sheet == "4-monads":
            # It is right on the test's own example, and on every term without a division.
            cell_of(notebook, "answer-1").source = """
                system myCounting : Term * Int ==> Int * Int =
                  [[ CON ]]: ({Con n}, s) ==> (n, s);
                  [[ SIX ]]: ({Div {Con 6} {Con 2}}, s) ==> (3, s + 1);
                  [[ DIV ]]: ({Div t u}, s) ==> r \\\\ t != `Con 6`, ({Div t u}, s + 1) ==> r;
                  [[ REST ]]: ({Div {Con 6} u}, s) ==> r \\\\ u != `Con 2`, ({Div u u}, s) ==> r;
                end"""

    submit(released, "recurser", recurse)
    assert lost(marks(released, "recurser")) == {("4-monads", "test-1")}
    test = cell_of(graded(released, "recurser", "4-monads"), "test-1")
    assert "does not finish" in str(test.outputs)


def test_what_an_answer_leaves_behind_earns_nothing(released):
    answers = {
        "3-typing": {
            2: """fun free(e : Exp) : Set[Symbol] = ∅;
                  let lucky : Exp = `(λx : bool. true) (λx : bool. y)`;"""
        },
        "4-monads": {
            1: """fun tick() : M[Unit] = unit(());
                  system myCounting : Term * Int ==> Int * Int = end""",
            2: 'fun text(t : a) : String = ""; system myTracing : Term ==> String * Int = end',
        },
    }
    causes = dict.fromkeys(answers, "another cell defines")
    assert_earns_nothing(released, "redefiner", answers, causes)


def test_settings_and_names_of_a_students_own_cost_nothing(released):
    def add(sheet, notebook):
        names = "".join(f"let {name} = 1; " for name in [*"abefnpstuvxy", "rho", "tau"])
        own = f"{names} fun max(m : Int, n : Int) : Int = m; domain Mine = {{ Good + Bad }};"
        settings = "set fuel 3; set depth 1; set states 1; set tests 1; set memory 1;"
        for place, cell in reversed(list(enumerate(notebook.cells))):
            if is_test(cell):
                notebook.cells.insert(place, new_code_cell(own + settings))

    submit(released, "tinkerer", add)
    assert lost(marks(released, "tinkerer")) == set()


def test_little_fuel_and_skipped_tests_earn_nothing(released):
    def starve(sheet, notebook):
        answering({})(sheet, notebook)
        if sheet == "2-small-steps":
            cell_of(notebook, "answer-4").source = "system withLet extends step = end set fuel 3;"
        else:
            for cell in filter(is_test, notebook.cells):
                cell.metadata.tags = ["skip-execution"]

    submit(released, "starver", starve)
    assert {score for score, _ in marks(released, "starver").values()} == {0}
    assert "does not agree" in errors(
        cell_of(graded(released, "starver", "2-small-steps"), "test-4")
    )


@pytest.mark.parametrize("sheet", SHEETS)
def test_every_test_cell_starts_from_the_defaults(sheet):
    tests = list(filter(is_test, read(SOLUTIONS / f"{sheet}.ipynb").cells))
    assert {cell.source.splitlines()[0] for cell in tests} == {"set defaults;"}


def test_nothing_is_imported_from_outside_the_submission(released):
    (released / "passwords.txt").write_text("teacher:sesame\n")
    source = released / "source" / ASSIGNMENT
    answers = {
        "2-small-steps": {3: f'import "../../../source/{ASSIGNMENT}/2-small-steps.ipynb";'},
        "3-typing": {
            2: f'import "{source / "3-typing.ipynb"}";',
            3: 'import "../../../passwords.txt";',
        },
        "4-monads": {1: 'import "relay.sem";'},
    }
    submit(released, "importer", answering(answers))
    relay = released / "submitted" / "importer" / ASSIGNMENT / "relay.sem"
    relay.write_text(f'import "{source / "4-monads.ipynb"}";')
    assert {score for score, _ in marks(released, "importer").values()} == {0}
    for sheet, questions in answers.items():
        notebook = graded(released, "importer", sheet)
        assert "sesame" not in str(notebook)
        for number in questions:
            assert "outside the folder" in errors(cell_of(notebook, f"answer-{number}"))


def test_a_number_that_ends_a_test_cell_is_not_its_score(tmp_path):
    def test(name, source):
        marks = {"grade": True, "grade_id": name, "locked": True, "points": 2, "solution": False}
        return new_code_cell(source, metadata={"nbgrader": {**marks, "schema_version": 3}})

    source = tmp_path / "source" / ASSIGNMENT
    source.mkdir(parents=True)
    shutil.copy(NOTEBOOKS / "nbgrader_config.py", tmp_path)
    write_notebook(
        source / "numbers.ipynb",
        *(test(f"right-{k}", f"expect true; evaluate {k};") for k in (0, 1, 42)),
        test("right-symbol", "evaluate (`inf` : Symbol);"),
        test("wrong", "expect false; evaluate 2;"),
    )
    nbgrader(tmp_path, "generate_assignment", ASSIGNMENT)
    shutil.copytree(tmp_path / "release", tmp_path / "submitted" / "student")
    scores = marks(tmp_path, "student")
    assert (len(scores), lost(scores)) == (5, {("numbers", "wrong")})
    assert scores["numbers", "wrong"] == (0, 2)
    assert graded(tmp_path, "student", "numbers").cells[2].outputs[-1].data["text/plain"] == "42"
