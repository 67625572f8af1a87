"""Where things are, and the specifications that several tests share."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).absolute()
BINARY = Path(os.environ.get("DERIVANT", TARGET / "release" / "derivant")).absolute()
NOTEBOOKS = ROOT / "notebooks"
EXTENSIONS = ROOT / "install/data/data/share/jupyter/labextensions"
PATIENCE = 120

ARITHMETIC = """\
metavar a : Aexp;  metavar n, v : Int;
syntax Aexp = n | a1 '+' a2 @left 6;

/// Adds things up.
system Arith : Aexp ==> Int =
  --------- [NUM]
  {n} ==> n;

  a1 ==> v1,   a2 ==> v2
  ---------------------- [ADD]
  {a1 + a2} ==> v1 + v2;
end
"""
ENDLESS = """\
set fuel 1000000000000000;
partial fun spin(n : Int) : Int = if n < 0 then 0 else spin(n + 1);
evaluate spin(0);
"""


def needs(*programs):
    missing = [program for program in programs if shutil.which(program) is None]
    return pytest.mark.skipif(bool(missing), reason=f"not installed: {', '.join(missing)}")


def shipped_notebooks():
    found = NOTEBOOKS.rglob("*.ipynb")
    return sorted(path for path in found if ".ipynb_checkpoints" not in path.parts)


def call(*command, status=0, **options):
    """Runs a program and checks its exit status."""
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)
    assert done.returncode == status, f"{done.stdout[-3000:]}\n{done.stderr[-3000:]}"
    return done


def wait_until(condition, patience=PATIENCE):
    deadline = time.monotonic() + patience
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)
    return found


def private_jupyter(folder):
    """Environment variables that keep Jupyter away from the user's own settings."""
    kinds = ("DATA", "CONFIG", "RUNTIME")
    return {f"JUPYTER_{kind}_DIR": str(folder / kind.lower()) for kind in kinds}


def write_notebook(path, *cells):
    """Each cell is Derivant source, or a cell that nbformat made."""
    made = [nbformat.v4.new_code_cell(cell) if isinstance(cell, str) else cell for cell in cells]
    kernelspec = {"name": "derivant", "display_name": "Derivant", "language": "derivant"}
    nbformat.write(nbformat.v4.new_notebook(cells=made, metadata={"kernelspec": kernelspec}), path)
    return path


def shadow_modules(folder: Path, *others: str) -> None:
    """Fills the folder with files named as Python's own modules, which end whoever imports them."""
    for name in (*(f"{module}.py" for module in sys.stdlib_module_names), *others):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(f"raise SystemExit('{name} was imported from the folder')")
