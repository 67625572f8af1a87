"""Real JupyterLab in a real browser."""

import pytest
from playwright.sync_api import expect

from project import ARITHMETIC, ENDLESS, call, write_notebook

SUM = "`1 + 2 + 40`"


@pytest.fixture
def blank(lab, request):
    name = f"{request.node.originalname}.ipynb"
    write_notebook(lab.server.folder / name, "")
    lab.open(name)
    return lab


def open_untrusted(lab, name, *cells):
    """Opens a notebook that was run elsewhere, so that its HTML is sanitised."""
    call("jupyter", "execute", "--inplace", write_notebook(lab.server.folder / name, *cells))
    lab.open(name)
    assert lab.evaluate("content.widgets.every(cell => !cell.model.trusted)")
    return lab.cells.last


def assert_folds(cell):
    fold = cell.locator(".jp-OutputArea details[open]").first
    leaf = cell.locator(".jp-OutputArea").get_by_text("NUM").first
    expect(leaf).to_be_visible()
    summary = fold.locator("> summary").element_handle()
    summary.click()
    expect(leaf).to_be_hidden()
    summary.click()
    expect(leaf).to_be_visible()


def assert_replays(cell):
    """Clicks as a lecturer does, with the pointer left on a button from step to step."""
    replay = cell.locator(".derivant-replay")
    replay.evaluate("node => node.scrollIntoView({ block: 'start' })")

    def click(button):
        box = button.bounding_box()
        return lambda: cell.page.mouse.click(
            box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
        )

    def in_window():
        frame = """node => {
            const { left, top } = node.getBoundingClientRect();
            const seen = document.elementFromPoint(left + 300, top + 10);
            return seen.closest('.derivant-frame').innerText;
        }"""
        return replay.evaluate(frame)

    frames = [in_window()]
    forward = click(replay.get_by_text("Next").first)
    for _ in range(5):
        forward()
        frames.append(in_window())
    assert [frame.split("\n")[0] for frame in frames] == [f"{n} of 6" for n in range(1, 7)]
    assert "NUM" in frames[-1]
    assert "NUM" not in frames[0]
    back = click(replay.get_by_text("Back").last)
    for earlier in reversed(frames[:-1]):
        back()
        assert in_window() == earlier


def test_typed_cells_give_typeset_rules_and_a_tree_that_folds(blank):
    rules = blank.type_cell(ARITHMETIC)
    expect(rules.locator("mjx-container mjx-mfrac").first).to_be_visible()
    expect(rules.locator("mjx-merror")).to_have_count(0)
    tree = blank.type_cell(f"evaluate {SUM} in Arith;")
    expect(tree.locator(".jp-OutputArea")).to_contain_text("43")
    assert_folds(tree)
    assert_replays(blank.type_cell(f"derive {SUM} in Arith replay 6;"))


def test_a_fraction_stacks_in_an_untrusted_notebook(lab):
    grammar = r"""syntax Exp = Int '/' Int @tex "\frac{#1}{#2}";"""
    cell = open_untrusted(lab, "fraction.ipynb", grammar, "evaluate `701 / 801`;")
    output = cell.locator(".jp-OutputArea")
    above, below = (output.get_by_text(side).bounding_box() for side in ("701", "801"))
    assert above["y"] + above["height"] <= below["y"] + 1


def test_a_tree_folds_in_an_untrusted_notebook(lab):
    assert_folds(open_untrusted(lab, "tree.ipynb", ARITHMETIC, f"evaluate {SUM} in Arith;"))


def test_a_replay_works_in_an_untrusted_notebook(lab):
    replay = f"derive {SUM} in Arith replay 6;"
    assert_replays(open_untrusted(lab, "replay.ipynb", ARITHMETIC, replay))


def test_deleting_a_cell_deletes_its_definitions(blank):
    definition = blank.type_cell("let x = 1;")
    definition.locator(".cm-content").click()
    blank.command("notebook:delete-cell")
    expect(blank.type_cell("evaluate x;").locator(".jp-OutputArea")).to_contain_text("error")


def test_the_stop_button_ends_a_run_and_its_progress(blank):
    cell = blank.cells.first
    cell.locator(".cm-content").fill(ENDLESS)
    blank.page.keyboard.press("Shift+Enter")
    output = cell.locator(".jp-OutputArea")
    expect(output).to_contain_text("Running")
    blank.page.get_by_title("Interrupt the kernel").first.click()
    expect(output).to_contain_text("interrupted")
    expect(output).not_to_contain_text("Running")


def test_run_all_stops_at_the_first_error(lab):
    # Only cells that have reached the kernel can be aborted, so the first takes a while to fail.
    slow = ENDLESS.replace("1000000000000000", "300000000") + "expect false;"
    write_notebook(lab.server.folder / "stop.ipynb", slow, *["evaluate 1;"] * 20)
    lab.open("stop.ipynb")
    lab.run_all()
    expect(lab.cells.first).to_contain_text("failed")
    expect(lab.page.get_by_text("[*]:")).to_have_count(0)
    expect(lab.page.locator(".jp-OutputArea-executeResult")).to_have_count(0)
    expect(lab.cells.locator(".jp-InputPrompt")).to_have_text(["[1]:", *["[ ]:"] * 20])


def test_a_wrong_rule_that_is_undone_does_not_stop_run_all(lab):
    choice = "system Pick : Int ==> Int = [[ SAME ]]: n ==> n; [[ NEXT ]]: n ==> n + 1; end"
    outer = "system Two : Int ==> Int = [[ TWO ]]: n ==> 2 \\\\ n =Pick=> 2; end"
    work = "goal 1 in Two; apply TWO; apply SAME; undo; apply NEXT; qed;"
    write_notebook(lab.server.folder / "undo.ipynb", f"{choice}\n{outer}", work, "evaluate 6 * 7;")
    lab.open("undo.ipynb")
    lab.run_all()
    expect(lab.cells.nth(1)).to_contain_text("Go back with")
    expect(lab.cells.nth(1).locator(".jp-OutputArea-executeResult")).to_contain_text("whole")
    expect(lab.cells.last).to_contain_text("42")


def test_the_extension_colours_the_language(blank):
    cell = blank.type_cell(f"{ARITHMETIC}evaluate {SUM} in Arith;")
    colour = "node => getComputedStyle(node).color"
    editor = cell.locator(".cm-content")
    tokens = ["system", "-" * 22, "[ADD]", "'+'", SUM]
    colours = [editor.get_by_text(token, exact=True).evaluate(colour) for token in tokens]
    assert len({*colours, editor.evaluate(colour)}) == len(tokens) + 1
