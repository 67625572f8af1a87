"""No file beside a notebook is taken for a Python module."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from playwright.sync_api import expect

from frontend import started
from jupyterlab_driver import Lab, serving
from project import BINARY, ROOT, call, private_jupyter, shadow_modules, write_notebook


def pythons() -> list[str]:
    """This Python, and each other version from 3.10 that runs from PATH."""
    minors = set(range(10, 20)) - {sys.version_info.minor}
    found = filter(None, (shutil.which(f"python3.{minor}") for minor in sorted(minors)))
    runs = (path for path in found if not subprocess.call([path, "-V"], stderr=subprocess.DEVNULL))
    return [sys.executable, *runs]


each_python = pytest.mark.parametrize("python", pythons(), ids=os.path.basename)


@pytest.fixture
def wheel(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Path:
    """The wheel's files, laid out as pip would, and found before any other Derivant."""
    prefix = shutil.copytree(ROOT / "install/data/data", tmp_path / "prefix")
    shutil.copytree(ROOT / "install/python", prefix / "lib")
    (prefix / "bin").mkdir()
    (prefix / "bin/derivant").symlink_to(BINARY)
    for name, value in private_jupyter(tmp_path / "home").items():
        monkeypatch.setenv(name, value)
    monkeypatch.setenv("PYTHONPATH", str(prefix / "lib"))
    monkeypatch.setenv("JUPYTER_PATH", str(prefix / "share/jupyter"))
    monkeypatch.delenv("PYTHONSAFEPATH", raising=False)
    return prefix


@pytest.fixture
def folder(tmp_path: Path) -> Path:
    (tmp_path / "notes").mkdir()
    return tmp_path / "notes"


@each_python
@pytest.mark.usefixtures("wheel")
@pytest.mark.parametrize("rival", ["derivant.py", "derivant/__init__.py", "derivant/__main__.py"])
def test_the_wheels_kernel(folder: Path, python: str, rival: str, monkeypatch) -> None:
    shadow_modules(folder, rival)
    (folder / "answer.sem").write_text("let answer = 42;")
    # jupyter_client starts `python` as the one that it runs in.
    monkeypatch.setattr(sys, "executable", python)
    with started(folder) as kernel:
        assert kernel.manager.provisioner.process.args[0] == python
        assert kernel.execute('import "answer.sem"; expect answer == 42;').status == "ok"


@pytest.mark.usefixtures("wheel")
def test_the_wheels_kernel_in_jupyterlab(browser, tmp_path: Path, folder: Path) -> None:
    shadow_modules(folder, "derivant.py")
    write_notebook(folder / "a.ipynb", "evaluate 6 * 7;")
    with serving(tmp_path) as server:
        lab = Lab(browser, server)
        lab.open("notes/a.ipynb")
        expect(lab.run(lab.cells.first).locator(".jp-OutputArea")).to_contain_text("42")
        lab.page.close()


@each_python
@pytest.mark.usefixtures("wheel")
def test_running_the_package(folder: Path, python: str) -> None:
    # Python itself needs a few modules for `-m`, and looks for those here first.
    for name in ("signal", "subprocess", "pathlib", "shutil", "sysconfig", "select", "re"):
        (folder / f"{name}.py").write_text("raise SystemExit('a file of the user was run')")
    assert call(python, "-m", "derivant", "--version", cwd=folder).stdout.startswith("derivant")


def test_the_program_is_not_looked_for_in_the_working_folder(wheel: Path, folder: Path) -> None:
    (wheel / "bin/derivant").rename(folder / "derivant")
    # Without `site`, the package cannot see a Derivant that is installed beside these tests.
    words = (Path(sys.executable).resolve(), "-S", "-m", "derivant", "--version")
    ended = call(*words, cwd=folder, env={**os.environ, "PATH": "."}, status=1)
    assert "the derivant program is missing" in ended.stderr


@each_python
def test_asking_python_for_its_prefix(tmp_path: Path, folder: Path, python: str) -> None:
    shadow_modules(folder)
    call(python, "-m", "venv", "--without-pip", tmp_path / "env")
    call(BINARY, "install", "--sys-prefix", cwd=folder, env={"PATH": str(tmp_path / "env/bin")})
    assert (tmp_path / "env/share/jupyter/kernels/derivant/kernel.json").is_file()


def test_making_a_pdf(folder: Path) -> None:
    shadow_modules(folder, "typst.py")
    write_notebook(folder / "a.ipynb", "evaluate 1;")
    call(BINARY, "export", "a.ipynb", "-o", "a.pdf", cwd=folder)
    assert (folder / "a.pdf").read_bytes().startswith(b"%PDF")
