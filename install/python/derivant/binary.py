"""Finds the binary that came with this package, whether or not it is on PATH."""

import os
import shutil
import sys
import sysconfig
from pathlib import Path


def path() -> str:
    package = Path(__file__).resolve().parent
    # Site packages are two or three levels below the prefix; `pip install --target` has none.
    prefixes = package.parents[:4]
    folders = [str(prefix / scripts) for prefix in prefixes for scripts in ("bin", "Scripts")]
    folders += [sysconfig.get_path("scripts"), *os.get_exec_path()]
    found = shutil.which("derivant", path=os.pathsep.join(folders))
    if found is None:
        raise FileNotFoundError("the derivant program is missing; install the package again")
    return found


def environment() -> dict[str, str]:
    """Tells the binary which Python has the `typst` package."""
    return {"DERIVANT_PYTHON": sys.executable, **os.environ}
