"""Puts Derivant's PDF in nbconvert, and so in JupyterLab's File menu."""

import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from uuid import uuid4

import nbformat
from nbconvert.exporters import Exporter
from nbconvert.utils.exceptions import ConversionException
from nbformat import NotebookNode

from derivant import binary


class PdfExporter(Exporter):
    """Runs the notebook afresh with `derivant export`, which needs no TeX."""

    export_from_notebook = "PDF via Derivant"
    output_mimetype = "application/pdf"

    def _file_extension_default(self) -> str:
        return ".pdf"

    def from_notebook_node(  # type: ignore[override]  # nbconvert's own exporters return bytes too
        self, nb: NotebookNode, resources: Any = None, **options: Any
    ) -> tuple[bytes, dict[str, Any]]:
        notebook, resources = super().from_notebook_node(nb, resources, **options)
        place = resources["metadata"]
        original = Path(place.get("path") or ".", f"{place['name']}.ipynb").absolute()
        with saved(notebook, original) as source, TemporaryDirectory() as scratch:
            pdf = Path(scratch, "notebook.pdf")
            export = subprocess.run(
                [binary.path(), "export", source.name, "-o", str(pdf)],
                cwd=source.parent,
                env=binary.environment(),
                capture_output=True,
                encoding="utf-8",
                errors="replace",
                check=False,
            )
            if export.returncode != 0:
                raise ConversionException(export.stderr)
            if export.stderr:
                self.log.warning("%s", export.stderr.rstrip())
            return pdf.read_bytes(), resources


@contextmanager
def saved(notebook: NotebookNode, original: Path) -> Iterator[Path]:
    """A file that holds the notebook, in the folder from which its imports and images start."""
    if original.is_file() and essence(nbformat.read(original, 4)) == essence(notebook):
        yield original
        return
    copy = original.with_name(f".{original.stem}-{uuid4().hex[:8]}.ipynb")
    try:
        nbformat.write(notebook, copy)
        yield copy
    finally:
        copy.unlink(missing_ok=True)


def essence(notebook: NotebookNode) -> list[tuple[object, ...]]:
    return [
        (cell.cell_type, cell.source, cell.metadata.get("tags"), cell.get("attachments"))
        for cell in notebook.cells
    ]
