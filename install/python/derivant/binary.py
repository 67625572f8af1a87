"""Finds the binary that came with this package, whether or not it is on PATH."""

import os
import sys
import sysconfig
from pathlib import Path


def path() -> str:
    package = Path(__file__).resolve().parent
    # Site packages are two or three levels below the prefix; `pip install --target` has none.
    prefixes = package.parents[:4]
    folders = [prefix / scripts for prefix in prefixes for scripts in ("bin", "Scripts")]
    folders += map(Path, [sysconfig.get_path("scripts"), *os.get_exec_path()])
    # Not `shutil.which`: on Windows it tries the working folder first, which is the notebook's.
    name = "derivant.exe" if os.name == "nt" else "derivant"
    for program in (folder / name for folder in folders if folder.is_absolute()):
        if os.access(program, os.X_OK) and program.is_file():
            return str(program)
    raise FileNotFoundError("the derivant program is missing; install the package again")


def environment() -> dict[str, str]:
    """Tells the binary which Python has the `typst` package."""
    return {"DERIVANT_PYTHON": sys.executable, **os.environ}
