"""Execute a chapter with papermill, on the interpreter that runs synlib."""

import json
import logging
import os
import re
import sys
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import papermill
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbformat import NotebookNode

from synlib.core import InputError
from synlib.datasets.catalog import data_folder
from synlib.publish.notebook.chapters import Chapter
from synlib.publish.notebook.steps import gather_steps

# The matrices are small, so more BLAS threads only get in each other's way.
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class ChapterError(RuntimeError):
    """A cell raised an error that is not the input's fault."""


def execute(
    chapter: Chapter,
    parameters: Mapping[str, Any],
    on_section: Callable[[int, int, str], None] | None = None,
    environment: Mapping[str, str] | None = None,
) -> NotebookNode:
    """Return the executed notebook: the lesson, or with ``data`` set, the rerun.

    `on_section` is told the number, total and heading of each section as it starts. `environment`
    is added to the kernel's, which by default works alone and shows no progress.
    """
    for name in parameters or chapter.settings:  # also refuses a parameters cell without its tag
        chapter.setting(name)
    notebook = chapter.notebook(lesson=not parameters.get("data"))
    headings = {
        cell.id: heading[1]
        for cell in notebook.cells
        if cell.cell_type == "markdown" and (heading := re.match("## (.*)", cell.source))
    }
    started = []

    def on_cell_start(cell: NotebookNode, cell_index: int) -> None:
        started.append(cell)
        if on_section and cell.id in headings:
            on_section(list(headings).index(cell.id) + 1, len(headings), headings[cell.id])

    logging.getLogger("papermill").setLevel(logging.ERROR)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        try:
            executed = papermill.execute_notebook(
                notebook,
                None,
                dict(parameters),
                kernel_name="python3",
                language="python",
                progress_bar=False,
                coalesce_streams=True,
                request_save_on_cell_execute=False,
                kernel_manager_class=_own_kernel(Path(scratch), environment or {}),
                resources={"metadata": {"path": scratch}},
                on_cell_start=on_cell_start,
            )
        except papermill.PapermillExecutionError as error:
            if error.ename == "InputError":
                raise InputError(error.evalue) from None
            trace = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback))
            raise ChapterError(
                f"{chapter.path.name}, {started[-1].id.replace('-', ' ')} "
                f"('{error.source.splitlines()[0]}') raised {error.ename}: {error.evalue}\n{trace}"
            ) from None
    return gather_steps(executed)


def _own_kernel(scratch: Path, extra: Mapping[str, str]) -> type[AsyncKernelManager]:
    """Return a manager that sees one kernel: this Python, without the user's IPython profile."""
    environment = {name: os.environ.get(name, value) for name, value in _ONE_THREAD.items()}
    environment |= {"IPYTHONDIR": str(scratch / "ipython"), "SYNLIB_DATA": str(data_folder())}
    environment |= {"SYNLIB_PROGRESS": os.devnull, **extra}
    launch = ["-m", "ipykernel_launcher", "-f", "{connection_file}", "--log-level=CRITICAL"]
    spec = {
        "argv": [sys.executable, *launch],
        "display_name": "Python 3",
        "language": "python",
        "env": {name: value.replace("$", "$$") for name, value in environment.items()},
    }
    (scratch / "python3").mkdir()
    (scratch / "python3" / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")

    class OwnKernel(AsyncKernelManager):
        def __init__(self, **options: Any) -> None:
            specs = KernelSpecManager(kernel_dirs=[str(scratch)])
            super().__init__(kernel_spec_manager=specs, **options)

    return OwnKernel
