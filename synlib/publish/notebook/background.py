"""What a run's workers do while its kernel goes on: they start up, and draw figures for print.

The kernel calls `start` before its first cell, `printed` for each figure, and `finish` in a last
cell that the reader never sees. With one job, each figure is simply drawn in its turn.
"""

import atexit
import base64
import gc
import logging
import os
import pickle
import warnings
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from nbformat import NotebookNode

KERNEL_ARGUMENT = f"--IPKernelApp.exec_lines=__import__('{__name__}', fromlist=['start']).start()"
_LAST_CELL, _ENDINGS = "last-drawings", ("png", "pdf")
_thread: ThreadPoolExecutor | None = None  # it only hands work to the workers, and waits
_pending: list[tuple[bytes, Future[list[str | None]]]] = []


def start() -> None:
    """Set a kernel up, and have any workers import the library while it does so itself."""
    global _thread
    collect_less_often()
    jobs = os.environ.get("SYNLIB_JOBS", "")
    if os.environ.get("SYNLIB_PRINT") and jobs.isdecimal() and int(jobs) > 1:
        from synlib.core.parallel import map_tasks

        _thread = ThreadPoolExecutor(1)
        _thread.submit(map_tasks, _import_library, range(int(jobs)), "", local=True)


def collect_less_often() -> None:
    """Spare a process of ours most of the garbage collections, which take a tenth of its time."""
    gc.set_threshold(10_000)
    atexit.register(gc.freeze)  # or it would spend half a second on them as it ends


def printed(figure: "Figure") -> dict[str, Any]:
    """Return a rendered figure's files for print, in base 64, or its place among those to come."""
    if _thread:
        import cloudpickle

        from synlib.core.parallel import map_tasks

        with suppress(Exception):  # a figure that cannot be sent is drawn here
            copy = cloudpickle.dumps(figure)
            draw = partial(_draw_if_able, copy)
            _pending.append((copy, _thread.submit(map_tasks, draw, _ENDINGS, "", local=True)))
            return {"pending": len(_pending) - 1}
    return {ending: _draw(figure, ending) for ending in _ENDINGS}


def finish() -> None:
    """Wait for the figures, draw any that the workers could not, and display them for `collect`."""
    from IPython.display import display

    figures = []
    for copy, future in _pending:
        files = [None] * len(_ENDINGS) if future.exception() else future.result()
        pairs = zip(_ENDINGS, files, strict=True)
        figures.append(
            {ending: file or _draw(pickle.loads(copy), ending) for ending, file in pairs}
        )
    display({"text/plain": ""}, metadata={"figures": figures}, raw=True)


def with_last_cell(notebook: "NotebookNode") -> "NotebookNode":
    """Add the cell that calls `finish`."""
    from nbformat.v4 import new_code_cell

    notebook.cells.append(new_code_cell(f"from {__name__} import finish\nfinish()", id=_LAST_CELL))
    return notebook


def collect(notebook: "NotebookNode") -> "NotebookNode":
    """Remove that cell from an executed notebook, and give each figure its files."""
    from synlib.publish.notebook.pages import shown

    if notebook.cells[-1].id == _LAST_CELL:
        outputs = notebook.cells.pop().outputs
        figures = [x for output in outputs for x in output.get("metadata", {}).get("figures", [])]
        for output in shown(notebook, "figure"):
            if "pending" in (record := output.metadata.synlib):
                record.update(figures[record.pop("pending")])
    return notebook


def _import_library(_: int) -> None:
    collect_less_often()
    with suppress(Exception):  # the kernel meets the same fault, and reports it
        import_module("synlib.analysis")


def _draw(figure: "Figure", ending: str) -> str:
    from synlib.plot.style import render_for_print

    return base64.b64encode(render_for_print(figure, ending)).decode()


def _draw_if_able(copy: bytes, ending: str) -> str | None:
    """Draw in a worker. An error there would stop the chapter's other tasks, so none is raised."""
    logging.disable(logging.WARNING)  # the kernel has drawn this figure, and said all there is
    try:
        with warnings.catch_warnings(action="ignore"):
            return _draw(pickle.loads(copy), ending)
    except Exception:
        return None
    finally:
        logging.disable(logging.NOTSET)
