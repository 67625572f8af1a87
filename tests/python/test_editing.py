"""What editing a notebook in real JupyterLab does to its definitions."""

import re
import shutil
import sys
from collections.abc import Iterator
from secrets import token_hex

import nbformat
import pytest
from playwright.sync_api import expect

from jupyterlab_driver import Lab, serving
from project import ENDLESS, EXTENSIONS, wait_until, write_notebook
from recordings import Recorder

# The definition is the second cell, and two cells after it use it.
CELLS = ("let w = 1;", "let x = 20;", "let y = x + 1;", "evaluate y * 2;")
DEFINITION, QUERY = 1, -1

either_way = pytest.mark.parametrize("extension", ["extension", "plain"])


@pytest.fixture
def extension() -> str:
    return "extension"


@pytest.fixture
def recorder(lab: Lab) -> Recorder:
    return Recorder(lab)


@pytest.fixture
def ran(lab: Lab, extension: str, recorder: Recorder) -> Lab:
    if extension == "plain":
        lab.block_extension()
    name = f"{token_hex(4)}.ipynb"
    cells = [nbformat.v4.new_code_cell(code, id=f"cell-{n}") for n, code in enumerate(CELLS)]
    write_notebook(lab.server.folder / name, *cells)
    lab.open(name)
    lab.run_all()
    assert_defined(lab)
    return lab


@pytest.fixture
def recorded(ran: Lab, recorder: Recorder, request: pytest.FixtureRequest) -> Iterator[Lab]:
    """As `ran`, for a test that `test_replay.py` repeats without a browser."""
    yield ran
    if request.config.getoption("--record") and not request.session.testsfailed:
        recorder.save(re.sub(r"\W+", "_", request.node.name).removeprefix("test_").strip("_"))


def assert_defined(lab: Lab) -> None:
    expect(lab.cells.last.locator(".jp-OutputArea-executeResult")).to_contain_text("42")


def assert_gone(lab: Lab) -> None:
    output = lab.run(lab.cells.last).locator(".jp-OutputArea")
    expect(output).to_contain_text("error")
    expect(output).to_contain_text("`x`")


def assert_kept(lab: Lab) -> None:
    lab.run(lab.cells.last)
    assert_defined(lab)


@either_way
@pytest.mark.parametrize("keys", ["x k v", "d d z"], ids=["cut_paste", "delete_undo"])
def test_run_all_after(recorded: Lab, keys: str) -> None:
    recorded.press(DEFINITION, keys)
    wait_until(lambda: recorded.sources() == list(CELLS))
    recorded.run_all()
    assert_defined(recorded)
    assert_kept(recorded)


@either_way
def test_a_restored_cell_can_be_deleted_again(recorded: Lab) -> None:
    recorded.press(DEFINITION, "d d z")
    recorded.run_all()
    recorded.press(DEFINITION, "d d")
    assert_gone(recorded)


@pytest.mark.parametrize("keys", ["x k v", "d d z", "Control+Shift+ArrowUp", "m y"])
def test_a_cell_that_is_put_back_or_moved_need_not_run_again(ran: Lab, keys: str) -> None:
    ran.press(DEFINITION, keys)
    wait_until(lambda: sorted(ran.sources()) == sorted(CELLS))
    assert_kept(ran)


@pytest.mark.parametrize("key", ["m", "r"], ids=["markdown", "raw"])
def test_a_cell_turned_into(recorded: Lab, key: str) -> None:
    recorded.press(DEFINITION, key)
    assert_gone(recorded)


def test_an_emptied_cell(recorded: Lab) -> None:
    recorded.rewrite(DEFINITION, " ")
    assert_gone(recorded)


def test_a_cell_run_while_blank_and_then_typed_in(recorded: Lab) -> None:
    recorded.rewrite(DEFINITION, "")
    recorded.press(DEFINITION, "Control+Enter")
    recorded.rewrite(DEFINITION, "let z = 0;")
    assert_gone(recorded)


def test_merged_cells(recorded: Lab) -> None:
    recorded.press(0, "Shift+M")
    assert recorded.sources()[0].split() == " ".join(CELLS[:2]).split()
    recorded.run(recorded.cells.first)
    assert_kept(recorded)
    recorded.rewrite(0, CELLS[0])
    recorded.run(recorded.cells.first)
    assert_gone(recorded)


def test_a_split_cell(recorded: Lab) -> None:
    recorded.rewrite(DEFINITION, "let x = 20;\nlet z = 0;")
    recorded.run(recorded.cells.nth(DEFINITION))
    recorded.cells.nth(DEFINITION).locator(".cm-content").click()
    for key in ("Control+End", "Home", "Control+Shift+Minus"):
        recorded.page.keyboard.press(key)
    assert recorded.sources()[1:3] == ["let x = 20;", "let z = 0;"]
    assert_kept(recorded)
    recorded.run_all()
    assert_defined(recorded)
    recorded.press(DEFINITION, "d d")
    assert_gone(recorded)


def start_endless_cell(lab: Lab) -> None:
    lab.rewrite(0, ENDLESS)
    lab.press(0, "Control+Enter")
    expect(lab.cells.first).to_contain_text("Running")


def interrupt(lab: Lab) -> None:
    lab.command("notebook:interrupt-kernel")
    expect(lab.cells.first).to_contain_text("interrupted")
    expect(lab.page.get_by_text("[*]:")).to_have_count(0)


@either_way
def test_a_deletion_told_by_a_skipped_cell_counts_and_that_cell_has_no_number(ran: Lab) -> None:
    start_endless_cell(ran)
    ran.press(DEFINITION, "d d")
    ran.press(QUERY, "Control+Enter")
    expect(ran.cells.last).to_contain_text("[*]:")
    interrupt(ran)
    expect(ran.cells.last.locator(".jp-InputPrompt")).to_have_text("[ ]:")
    assert_gone(ran)


def test_a_deletion_during_a_run_counts(ran: Lab) -> None:
    start_endless_cell(ran)
    ran.press(DEFINITION, "d d")
    interrupt(ran)
    assert_gone(ran)


def test_a_restarted_kernel_is_told_too(ran: Lab) -> None:
    assert_kept(ran)
    ran.press(DEFINITION, "d d z")
    ran.page.evaluate("void window.jupyterapp.commands.execute('notebook:restart-run-all')")
    ran.page.get_by_role("button", name="Confirm Kernel Restart").click()
    expect(ran.cells.last.locator(".jp-InputPrompt")).to_have_text("[4]:")
    assert_defined(ran)
    ran.press(DEFINITION, "m")
    assert_gone(ran)


def test_a_reloaded_page_has_the_same_cells(ran: Lab, browser) -> None:
    ran.command("docmanager:save")
    again = Lab(browser, ran.server)
    again.open(ran.evaluate("context.path"))
    ran.page.close()
    assert_kept(again)
    again.rewrite(DEFINITION, "")
    assert_gone(again)
    again.page.close()


def test_a_console_shares_the_session(ran: Lab) -> None:
    notebook = ran.evaluate("id")
    ran.command("notebook:create-console")
    console = ran.page.locator(".jp-CodeConsole")

    def enter(code: str):
        console.locator(".jp-CodeConsole-promptCell .cm-content").fill(code)
        ran.page.keyboard.press("Shift+Enter")
        return console.locator(".jp-CodeConsole-content .jp-CodeCell", has_text=code)

    expect(console).to_contain_text("operational semantics")
    expect(enter("let mine = 5000; evaluate x + 1000;")).to_contain_text("1020")
    ran.activate(notebook)
    ran.run(ran.cells.first)
    ran.rewrite(DEFINITION, "")
    expect(enter("evaluate x + 2000;")).to_contain_text("error")
    expect(enter("evaluate mine + 1;")).to_contain_text("5001")


def test_a_copy_of_the_notebook_on_the_same_kernel_has_cells_of_its_own(ran: Lab) -> None:
    original, path = ran.evaluate("id"), ran.evaluate("context.path")
    kernel = {"id": ran.evaluate("sessionContext.session.kernel.id")}
    shutil.copy(ran.server.folder / path, ran.server.folder / f"copy-{path}")
    ran.command("docmanager:open", path=f"copy-{path}", kernel=kernel)
    ran.await_kernel(f"copy-{path}")
    assert_kept(ran)
    ran.rewrite(DEFINITION, "let x = 50;")
    ran.run(ran.cells.nth(DEFINITION))
    expect(ran.run(ran.cells.last)).to_contain_text("102")
    ran.press(DEFINITION, "d d")
    assert_kept(ran)
    ran.activate(original)
    assert_kept(ran)
    ran.press(DEFINITION, "m")
    assert_gone(ran)


def test_other_kernels_are_told_nothing(lab: Lab, recorder: Recorder) -> None:
    kernelspec = {"name": "python3", "display_name": "Python", "language": "python"}
    cells, metadata = [nbformat.v4.new_code_cell("6 * 7")], {"kernelspec": kernelspec}
    notebook = nbformat.v4.new_notebook(cells=cells, metadata=metadata)
    nbformat.write(notebook, lab.server.folder / "python.ipynb")
    lab.open("python.ipynb")
    assert_kept(lab)
    assert "6 * 7" in str(recorder.messages)
    assert "derivant" not in str(recorder.messages)


def test_jupyter_notebook_has_the_extension_too(browser, tmp_path) -> None:
    write_notebook(tmp_path / "a.ipynb", *CELLS)
    # Notebook lists the extensions, and JupyterLab's handler serves their files.
    apps = ("JupyterNotebookApp", "LabApp")
    options = [f"--{app}.extra_labextensions_path={EXTENSIONS}" for app in apps]
    with serving(tmp_path, (sys.executable, "-m", "notebook", *options)) as server:
        tab = Lab(browser, server)
        tab.page.goto(server.url("notebooks/a.ipynb"))
        tab.await_kernel("a.ipynb")
        tab.run_all()
        assert_defined(tab)
        tab.press(DEFINITION, "m")
        assert_gone(tab)
        tab.page.close()
