"""What the sheets' test cells make of other answers than the shipped ones."""

import json
import subprocess

import nbformat
import pytest

from project import BINARY
from refresh_notebooks import read

END = "// END SOLUTION"
PAIR = "Gamma |- e1 ==> tau1,   Gamma |- e2 ==> tau2"
IFZ = "system withIfz extends step @allow missing-case = "
IFZ_STEP = r"[[ C ]]: {ifz e1 then e2 else e3} --> {ifz e1' then e2 else e3} \\ e1 --> e1';"


def swap(*pieces):
    """An edit of the right answer that puts each second piece in place of the one before it."""

    def edit(source):
        for right, wrong in zip(pieces[::2], pieces[1::2], strict=True):
            assert right in source
            source = source.replace(right, wrong, 1)
        return source

    return edit


def add(rule):
    return swap(END, f"[[ MORE ]]: {rule};")


def write(answer):
    return lambda _: answer


def ifz_at_once(zero, other):
    return write(
        rf"""{IFZ}
        [[ A ]]: {{ifz e1 then e2 else e3}} --> e2 \\ {zero};
        [[ B ]]: {{ifz e1 then e2 else e3}} --> e3 \\ {other}, n != 0; end"""
    )


# The sheet, the question, the edit, and the later questions that build on the fault.
WRONG = {
    "ifz-in-big-steps": (2, 3, ifz_at_once("[] |- e1 =eval=> 0", "[] |- e1 =eval=> n"), []),
    "ifz-in-many-steps": (2, 3, ifz_at_once("e1 -->* {0}", "e1 -->* {n}"), []),
    "ifz-only-negative": (2, 3, swap("n != 0", "n < 0"), [4]),
    "ifz-from-a-table": (
        2,
        3,
        write(
            rf"""{IFZ}
            [[ A ]]: e --> `1 + 1` \\ e == `ifz 2 * 0 * 3 then 1 + 1 else x`;
            [[ B ]]: e --> `2 * 2` \\ e == `ifz 1 + -3 then x else 2 * 2`; end"""
        ),
        [4],
    ),
    "branch-steps-early": (
        2,
        3,
        add(r"{ifz x then e2 else e3} --> {ifz x then e2' else e3} \\ e2 --> e2'"),
        [],
    ),
    "variable-chooses": (2, 3, add("{ifz x then e2 else e3} --> e2"), [4]),
    "variable-loops": (2, 4, add("{x} --> {x}"), []),
    "let-in-many-steps": (2, 4, swap("e1 --> e1'", "e1 --> _, e1 -->* {n}, let e1' = {n}"), []),
    "fst-needs-bool": (3, 3, swap("e ==> {tau1 * tau2}", "e ==> {tau1 * bool}"), []),
    "fst-of-no-pair": (3, 3, swap("e ==> {tau1 * tau2}", "e ==> {tau1 * _}, !(e is {<_, _>})"), []),
    "pair-needs-bool": (3, 3, swap(PAIR, PAIR + ", tau1 == `bool`"), []),
    "pair-drops-context": (3, 3, swap(PAIR, PAIR.replace("Gamma", "[]")), [4]),
    "pair-of-values": (3, 3, swap(PAIR, PAIR + ", e1 is Val, e2 is Val"), [4]),
    "curry-is-constant": (3, 4, swap("<a, b>", "<true, false>"), []),
    "curry-drops-a": (3, 4, swap("<a, b>", "<true, b>"), []),
    "curry-drops-b": (3, 4, swap("<a, b>", "<a, false>"), []),
    "zero-loops": (4, 1, add(r"({Div t {Con 0}}, s) ==> r \\ ({Div t {Con 0}}, s + 1) ==> r"), []),
}
RIGHT = {
    "ifz-in-one-rule": (
        2,
        3,
        write(
            f"""{IFZ}{IFZ_STEP}
            [[ A ]]: {{ifz n then e2 else e3}} --> (if n == 0 then e2 else e3); end"""
        ),
    ),
    "premises-swapped": (3, 3, swap(PAIR, "Gamma |- e2 ==> tau2,   Gamma |- e1 ==> tau1")),
    "curry-the-long-way": (3, 4, swap("<a, b>", "<snd <b, a>, (λc : bool. c) b>")),
}


def failures(course, sheet, number, edit):
    """The nbgrader ids of the cells that fail, once the answer is edited."""
    (path,) = course.glob(f"solutions/{sheet}-*.ipynb")
    notebook = read(path)
    names = [cell.metadata.get("nbgrader", {}).get("grade_id") for cell in notebook.cells]
    answer = notebook.cells[names.index(f"answer-{number}")]
    answer.source = edit(answer.source)
    nbformat.write(notebook, path)
    ran = subprocess.run([BINARY, "run", "--json", path], capture_output=True, check=False)
    records = map(json.loads, ran.stdout.splitlines())
    failed = [it for it in records if it["kind"] == "error" or it.get("outcome") == "fails"]
    assert ran.returncode == bool(failed)
    return {names[record["cell"] - 1] for record in failed}


@pytest.mark.parametrize("name", WRONG)
def test_a_wrong_answer_costs_its_question(course, name):
    sheet, number, edit, knock_on = WRONG[name]
    assert failures(course, sheet, number, edit) == {f"test-{n}" for n in [number, *knock_on]}


@pytest.mark.parametrize("name", RIGHT)
def test_another_right_answer_costs_nothing(course, name):
    assert failures(course, *RIGHT[name]) == set()
