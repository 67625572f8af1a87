"""Stores in every shipped notebook what the kernel now answers, and remakes the handouts."""

import os
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import nbformat

from frontend import started
from project import BINARY, NOTEBOOKS, call, private_jupyter, shipped_notebooks

SOLUTIONS = NOTEBOOKS / "solutions"
EXERCISES = NOTEBOOKS / "exercises"
ASSIGNMENT = "sheets"


def read(path):
    return nbformat.read(path, nbformat.NO_CONVERT)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def is_answer(cell):
    return cell.metadata.get("nbgrader", {}).get("solution", False)


def is_test(cell):
    return cell.metadata.get("nbgrader", {}).get("grade", False) and not is_answer(cell)


def is_graded(cell):
    return is_answer(cell) or is_test(cell)


def execute(notebook, folder):
    """Runs every cell as JupyterLab does, with its id, and goes on after a failure."""
    with started(folder) as kernel:
        language = kernel.ask("kernel_info")["language_info"]
        # A new release alone should not make a notebook stale.
        notebook.metadata.language_info = {k: v for k, v in language.items() if k != "version"}
        for cell in code_cells(notebook):
            answer = kernel.execute(cell.source, {"cellId": cell.id}, stop_on_error=False)
            cell.execution_count = answer.reply["execution_count"]
            cell.outputs = [nbformat.v4.output_from_msg(output) for output in answer.outputs]
    return notebook


def refreshed(path):
    """The notebook as it is to be stored. A handout shows its rules, and no failures yet."""
    notebook = execute(read(path), path.parent)
    if path.parent == EXERCISES:
        for cell in code_cells(notebook):
            if is_graded(cell):
                cell.execution_count, cell.outputs = None, []
    return notebook


def nbgrader(course, *words):
    # nbgrader runs `alembic`, which is beside this Python.
    env = {**os.environ, "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    return call(sys.executable, "-m", "nbgrader", *words, cwd=course, env=env)


def hand_out(course):
    """Makes `course` an nbgrader course of all the sheets, and gives the students' folder."""
    leftovers = shutil.ignore_patterns(".*")
    shutil.copytree(SOLUTIONS, course / "source" / ASSIGNMENT, ignore=leftovers)
    shutil.copy(NOTEBOOKS / "nbgrader_config.py", course)
    nbgrader(course, "generate_assignment", ASSIGNMENT)
    return course / "release" / ASSIGNMENT


def main():
    with TemporaryDirectory() as scratch:
        os.environ.update(private_jupyter(Path(scratch)))
        call(BINARY, "install")
        shutil.copytree(hand_out(Path(scratch, "course")), EXERCISES, dirs_exist_ok=True)
        for path in shipped_notebooks():
            nbformat.write(refreshed(path), path)
            print(path.relative_to(NOTEBOOKS))


if __name__ == "__main__":
    main()
