"""Runs a notebook in real JupyterLab and saves a picture of it."""

import argparse
import os
import re
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from jupyterlab_driver import Lab, chromium, serving
from project import BINARY, NOTEBOOKS, call, private_jupyter, write_notebook


def arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "notebook", type=Path, help="an .ipynb, or .sem with `// ---` between cells"
    )
    parser.add_argument("picture", type=Path, help="the PNG file to write")
    parser.add_argument("--binary", type=Path, default=BINARY)
    parser.add_argument("--dark", action="store_true")
    parser.add_argument("--untrusted", action="store_true", help="as if someone else had run it")
    parser.add_argument("--stored", action="store_true", help="show the outputs that it holds")
    parser.add_argument("--width", type=int, default=1100)
    return parser.parse_args()


def staged(source, folder):
    """A copy of the notebook, with the files that it may import."""
    source = source.resolve()
    if source.is_relative_to(NOTEBOOKS):
        shutil.copytree(NOTEBOOKS, folder)
        copy = folder / source.relative_to(NOTEBOOKS)
    else:
        folder.mkdir()
        for neighbour in {source, *source.parent.glob("*.sem")}:
            shutil.copy(neighbour, folder)
        copy = folder / source.name
    if copy.suffix == ".ipynb":
        return copy
    cells = re.split(r"^// ---$", copy.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return write_notebook(copy.with_suffix(".ipynb"), *map(str.strip, cells))


def main():
    options = arguments()
    with TemporaryDirectory() as scratch:
        folder = Path(scratch, "notebooks")
        os.environ.update(private_jupyter(Path(scratch)))
        call(options.binary.absolute(), "install")
        notebook = staged(options.notebook, folder)
        if options.untrusted:
            call(
                sys.executable, "-m", "jupyter", "execute", "--allow-errors", "--inplace", notebook
            )
        with serving(folder) as server, chromium() as browser:
            lab = Lab(browser, server, options.width)
            lab.open(notebook.relative_to(folder).as_posix())
            if options.dark:
                lab.use_theme("JupyterLab Dark")
            if not (options.untrusted or options.stored):
                lab.run_all()
            lab.screenshot(options.picture)


if __name__ == "__main__":
    main()
