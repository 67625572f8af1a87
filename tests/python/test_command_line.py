import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from jupyter_client.kernelspec import KernelSpec
from nbformat.v4 import new_code_cell, new_markdown_cell

from project import ARITHMETIC, BINARY, ENDLESS, NOTEBOOKS, call, write_notebook


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(name, text, encoding="utf-8"):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_bytes(text.encode(encoding))
    return name


def fields(run, *names):
    return [tuple(map(json.loads(line).get, names)) for line in run.stdout.splitlines()]


def tagged(source, tag):
    return new_code_cell(source, metadata={"tags": [tag]})


def test_answers_and_complaints_go_to_their_own_streams(derivant):
    good = derivant("run", "-", input="evaluate 6 * 7;")
    assert (good.stdout.strip(), good.stderr) == ("42", "")
    bad = derivant("run", write("bad.sem", "evaluate nonsense;"), status=1)
    assert bad.stdout == ""
    assert "bad.sem:1:10" in bad.stderr
    assert "\x1b" not in bad.stderr


def test_check_finds_errors_and_runs_nothing(derivant):
    assert derivant("check", "--json", write("a.sem", f"expect false; {ENDLESS}")).stdout == ""
    derivant("run", write("b.sem", "expect false;"), status=1)
    derivant("check", write("c.sem", "evaluate 1 + true;"), status=1)


def test_fuel(derivant):
    file = write("a.sem", f"{ARITHMETIC} evaluate `1 + 2 + 3` in Arith;")
    assert fields(derivant("run", "--json", file), "value") == [("6",)]
    assert fields(derivant("run", "--json", "--fuel", "2", file), "outcome") == [("unfinished",)]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "Usage"),
        (["run"], "<FILE>"),
        (["run", "a.sem", "--fuel", "lots"], "--fuel"),
        (["run", "absent.sem"], "absent.sem: there is no such file"),
        (["run", "."], "it is a folder"),
        (["run", BINARY], "not a text file"),
        (["install", "--user", "--sys-prefix"], "cannot be used with"),
    ],
)
def test_a_wrong_call_exits_with_2(derivant, words, cause):
    assert cause in derivant(*words, status=2).stderr


def test_places_in_markdown_are_the_files(derivant):
    text = "# T\n\n```derivant\nlet x = 1;\n```\n\n- Try:\n\n  ```derivant\n  evaluate y;\n  ```\n"
    text += "\n```python\nnot ours\n```\n\n```derivant\nevaluate x;\n```\n"
    run = derivant("run", "--json", write("a.md", text), status=1)
    found = fields(run, "kind", "line", "column", "value")
    assert found[0] == ("error", 10, 12, None)
    assert [record[3] for record in found[1:]] == ["1"]


def test_tags_in_a_notebook(derivant):
    cells = [new_markdown_cell("# T"), tagged("evaluate y;", "raises-exception")]
    cells += [tagged("expect false;", "skip-execution"), "evaluate 2;"]
    run = derivant("run", "--json", write_notebook("a.ipynb", *cells))
    assert fields(run, "kind", "cell", "tolerated") == [("error", 2, True), ("evaluate", 4, None)]
    failing = write_notebook("b.ipynb", "evaluate 1;", "evaluate y;")
    assert "In cell 2:" in derivant("run", failing, status=1).stderr


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings(derivant, encoding):
    code = "let café = “é”;\r\nevaluate café;\r\n"
    notebook = json.dumps({"cells": [{"cell_type": "code", "source": code}]}, ensure_ascii=False)
    for name, text in {
        "a.sem": code,
        "a.md": f"```derivant\r\n{code}```",
        "a.ipynb": notebook,
    }.items():
        assert fields(derivant("run", "--json", write(name, text, encoding)), "value") == [('"é"',)]


def test_imports_are_relative_to_the_importing_file(derivant):
    write("lib/base.md", "```derivant\nlet x = 20;\n```\n")
    cells = ['import "base.md";', tagged("let y = true + 1;", "raises-exception"), "let y = x + 1;"]
    write_notebook("lib/more.ipynb", *cells)
    main = write("work/main.sem", 'import "../lib/more.ipynb"; evaluate y;')
    assert fields(derivant("run", "--json", main), "value") == [("21",)]


def test_bad_imports_name_the_cause(derivant):
    write("lib/b.sem", 'import "../a.sem";')
    assert "cycle" in derivant("run", write("a.sem", 'import "lib/b.sem";'), status=1).stderr
    misspelt = derivant("run", write("c.sem", 'import "lib/b.sme";'), status=1)
    assert "did you mean `b.sem`" in misspelt.stderr


def running(source):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    return subprocess.Popen([BINARY, "run", "--json", write("a.sem", source)], **pipes)


def test_a_closed_pipe_ends_the_run_quietly():
    with running("evaluate 1;\n" * 20_000 + ENDLESS) as run:
        run.stdout.readline()
        run.stdout.close()
        assert (run.wait(), run.stderr.read()) == (141, "")


def test_ctrl_c():
    with running(f"evaluate 1; {ENDLESS}") as run:
        assert json.loads(run.stdout.readline())["value"] == "1"
        run.send_signal(signal.SIGINT)
        assert run.wait() == 130


@pytest.mark.parametrize(
    ("words", "variables", "data"),
    [
        ([], {"JUPYTER_DATA_DIR": "mine"}, "mine"),
        (["--sys-prefix"], {"VIRTUAL_ENV": "env"}, "env/share/jupyter"),
        (["--prefix", "a b"], {}, "a b/share/jupyter"),
    ],
)
def test_install_and_uninstall(derivant, words, variables, data):
    folder, env = Path(data, "kernels/derivant"), {**os.environ, **variables}
    derivant("install", *words, env=env)
    assert Path(KernelSpec.from_resource_dir(str(folder)).argv[0]).samefile(BINARY)
    assert (folder / "logo-64x64.png").read_bytes().startswith(b"\x89PNG")
    assert "Removed" in derivant("uninstall", *words, env=env).stdout
    assert not folder.exists()
    assert "There is no" in derivant("uninstall", *words, env=env).stdout


def test_the_default_place_is_where_jupyter_looks(derivant, tmp_path):
    env = {"HOME": str(tmp_path)}
    derivant("install", env=env)
    data = call(sys.executable, "-m", "jupyter", "--data-dir", env=env).stdout.strip()
    assert Path(data, "kernels/derivant/kernel.json").is_file()


def test_examples_keep_what_the_user_changed(derivant):
    tour, shipped = Path("course/tour.ipynb"), (NOTEBOOKS / "tour.ipynb").read_bytes()
    derivant("examples", "course")
    assert tour.read_bytes() == shipped
    tour.write_text("mine")
    assert "kept course/tour.ipynb" in derivant("examples", "course").stderr
    assert tour.read_text() == "mine"
    assert "Wrote 1 file " in derivant("examples", "course", "--force").stdout
    assert tour.read_bytes() == shipped
