"""What a front end sees of a session."""

import os
import signal

import pytest

from project import ARITHMETIC, ENDLESS


def test_only_the_last_answer_of_a_good_cell_is_its_result(kernel):
    good = kernel.execute("evaluate 1; evaluate 2;")
    assert (good.status, good.kinds) == ("ok", ["display_data", "execute_result"])
    assert good.text == "1\n2"
    bad = kernel.execute("evaluate 1; expect false;")
    assert (bad.status, bad.kinds) == ("error", ["display_data", "display_data", "error"])


def test_every_error_of_a_cell_is_in_one_traceback(kernel):
    answer = kernel.execute("evaluate first_mistake;\nevaluate second_mistake;")
    assert answer.kinds == ["error"]
    assert "first_mistake" in answer.reply["evalue"]
    assert "second_mistake" in answer.text


def test_a_warning_is_calm_and_stays_text(kernel):
    answer = kernel.execute(
        "syntax T = 'a' | '<b>$λ';\nsystem S : T ==> Int = [[ A ]]: {'a'} ==> 1; end"
    )
    assert (answer.status, set(answer.kinds)) == ("ok", {"display_data"})
    bundles = [output["content"]["data"] for output in answer.outputs]
    (warning,) = [data for data in bundles if "warning" in data["text/plain"]]
    assert "&lt;b&gt;$" in warning["text/html"]
    assert "mathjax_ignore" in warning["text/html"]
    assert "\\lambda" in warning["text/latex"]


def test_a_flood_of_errors_stays_under_the_output_limit(kernel):
    answer = kernel.execute("".join(f"evaluate {'𝔸' * 3000}{n};\n" for n in range(100)))
    assert answer.kinds == ["error"]
    assert answer.text.endswith("more errors")
    assert len(answer.text.encode()) < 1_000_000


def test_silent_and_unstored_cells_leave_no_trace(kernel):
    assert kernel.execute("evaluate 1;").reply["execution_count"] == 1
    assert kernel.execute("evaluate 2;", silent=True).kinds == []
    assert kernel.execute("evaluate 3;", store_history=False).text == "3"
    assert kernel.execute("evaluate 4;").reply["execution_count"] == 2
    history = kernel.ask("history", hist_access_type="tail", output=True)["history"]
    assert history == [[1, 1, ["evaluate 1;", "1"]], [1, 2, ["evaluate 4;", "4"]]]


def test_user_expressions(kernel):
    answer = kernel.execute("let x = 20;", user_expressions={"good": "x + 1", "bad": "nonsense"})
    values = answer.reply["user_expressions"]
    assert values["good"]["data"]["text/plain"] == "21"
    assert values["bad"]["status"] == "error"


@pytest.mark.parametrize("cell", [{"cellId": "one"}, {"colab": {"cell_id": "one"}}])
def test_running_a_cell_again_replaces_what_it_defined(kernel, cell):
    kernel.execute("let old = 1;", cell)
    kernel.execute("let new = 2;", cell)
    assert kernel.execute("evaluate new;").text == "2"
    assert kernel.execute("evaluate old;").status == "error"


def test_a_deleted_cell_takes_its_definitions_with_it(kernel):
    kernel.execute("let x = 1;", {"cellId": "one"})
    assert kernel.execute("evaluate x;", {"cellId": "two"}).status == "ok"
    deletion = {"cellId": "two", "deletedCells": ["one"]}
    assert kernel.execute("evaluate x;", deletion).status == "error"


def test_a_cell_of_only_a_comment_drops_what_it_defined(kernel):
    cell = {"cellId": "vscode-notebook-cell:/a.ipynb#W0sZmlsZQ%3D%3D"}
    kernel.execute("let x = 1;", cell)
    assert kernel.execute("// gone", cell).status == "ok"
    assert kernel.execute("evaluate x;").status == "error"


def test_a_skipped_cell_has_no_number_and_its_deletions_count(kernel):
    kernel.execute("let x = 1;", {"cellId": "one"})
    running = kernel.submit(ENDLESS, {"cellId": "two", "deletedCells": []})
    skipped = kernel.submit("evaluate x;", {"cellId": "three", "deletedCells": ["one"]})
    kernel.await_broadcast(running, "update_display_data")
    kernel.manager.interrupt_kernel()
    kernel.answer(running)
    assert kernel.answer(skipped).reply == {"status": "aborted"}
    after = kernel.execute("evaluate x;", {"cellId": "three", "deletedCells": []})
    assert (after.status, after.reply["execution_count"]) == ("error", 3)


def test_the_deletions_of_a_malformed_request_count(kernel):
    kernel.execute("let x = 1;", {"cellId": "one"})
    assert kernel.execute(3, {"deletedCells": ["one"]}).reply["ename"] == "BadRequest"
    assert kernel.execute("evaluate x;").status == "error"


def test_a_wrong_rule_fails_its_cell_unless_it_is_put_right(kernel):
    start = "goal `1 + 2` in Arith; apply NUM;"
    kernel.execute(ARITHMETIC)
    assert kernel.execute(start).status == "error"
    mended = kernel.execute(f"{start} undo; apply ADD; apply NUM; apply NUM; qed;")
    assert (mended.status, mended.kinds[-1]) == ("ok", "execute_result")


def test_imports_start_from_the_working_directory(kernel, tmp_path):
    (tmp_path / "arith.sem").write_text(ARITHMETIC)
    assert kernel.execute('import "arith.sem"; expect `1 + 2` ==> 3 in Arith;').status == "ok"


def test_cursors_count_code_points_and_are_clamped(kernel):
    kernel.execute(ARITHMETIC)
    code = "/* 𝔸𝔹 λ */ show Ari"
    for position in (len(code), len(code.encode("utf-16-le")) // 2, 10**6):
        reply = kernel.ask("complete", code=code, cursor_pos=position)
        assert "Arith" in reply["matches"]
        assert code[reply["cursor_start"] : reply["cursor_end"]] == "Ari"
    found = kernel.ask("inspect", code="/* 𝔸𝔹 */ show Arith;", cursor_pos=16)
    assert "Adds things up." in found["data"]["text/plain"]


@pytest.mark.parametrize(("stops", "later"), [(True, "aborted"), (False, "ok")])
def test_an_error_aborts_the_queued_cells(kernel, stops, later):
    # The queue builds up behind a cell that is still running.
    running = kernel.submit(ENDLESS, stop_on_error=False)
    requests = [kernel.submit("evaluate nonsense;", stop_on_error=stops)]
    requests += [kernel.submit("evaluate 1;") for _ in range(3)]
    kernel.await_broadcast(running, "update_display_data")
    kernel.manager.interrupt_kernel()
    kernel.answer(running)
    assert [kernel.answer(request).status for request in requests] == ["error", *[later] * 3]
    assert kernel.execute("evaluate 2;").text == "2"


@pytest.mark.parametrize("how", ["message", "signal"])
def test_an_interrupt_stops_the_cell_and_keeps_the_session(kernel, how):
    kernel.execute("let kept = 7;")
    request = kernel.submit(ENDLESS)
    kernel.await_broadcast(request, "update_display_data")
    if how == "message":
        assert kernel.ask("interrupt", "control")["status"] == "ok"
    else:
        os.kill(kernel.manager.provisioner.pid, signal.SIGINT)
    assert kernel.answer(request).reply["ename"] == "Interrupted"
    assert kernel.execute("evaluate kept + spin(0 - 1);").text == "7"


def test_a_cell_that_is_slow_to_free_its_memory_does_not_disturb_the_next(kernel):
    hoard = "partial fun hoard(l : List[Int]) : Int = hoard(1 :: l); evaluate hoard([]);"
    request = kernel.submit(f"set fuel 1000000000000; set memory 8000; {hoard}")
    kernel.await_broadcast(request, "update_display_data")
    kernel.ask("interrupt", "control")
    assert kernel.answer(request).reply["ename"] == "Interrupted"
    assert kernel.execute("evaluate 1;").text == "1"


def test_an_interrupt_while_idle_is_forgotten(kernel):
    kernel.ask("interrupt", "control")
    assert kernel.execute("evaluate 1;").text == "1"


def test_progress_shows_in_place_and_then_goes(kernel):
    kernel.execute(ENDLESS.removesuffix("evaluate spin(0);\n"))
    request = kernel.submit("evaluate spin(0);")
    first = kernel.await_broadcast(request, "display_data")["content"]
    update = kernel.await_broadcast(request, "update_display_data")["content"]
    assert first["data"]["text/plain"].startswith("Running")
    assert update["transient"] == first["transient"]
    kernel.manager.interrupt_kernel()
    assert kernel.answer(request).contents("clear_output") == [{"wait": False}]


def test_earlier_answers_show_during_a_long_run_and_outlast_its_progress(kernel):
    request = kernel.submit(f"evaluate 41; {ENDLESS}")
    shown = (m["content"].get("data", {}).get("text/plain") for m in kernel.broadcasts(request))
    assert "41" in shown
    kernel.await_broadcast(request, "update_display_data")
    kernel.manager.interrupt_kernel()
    answer = kernel.answer(request)
    assert answer.contents("clear_output") == []
    assert answer.contents("update_display_data")[-1]["data"] == {"text/plain": ""}


@pytest.mark.parametrize(
    ("target", "data"),
    [("widgets", {"notebook": "n", "cells": []}), ("derivant.cells", {"cells": 3})],
)
def test_a_comm_that_is_no_list_of_cells_is_closed(kernel, target, data):
    assert kernel.ask("comm_info")["comms"] == {}
    request = kernel.send("comm_open", comm_id="c", target_name=target, data=data)
    assert kernel.await_broadcast(request, "comm_close")["content"]["comm_id"] == "c"
    assert kernel.execute("evaluate 1;").text == "1"
