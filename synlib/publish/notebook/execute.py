"""Execute a chapter with papermill, on the interpreter that runs synlib."""

import errno
import logging
import re
import sys
from collections.abc import Callable, Mapping
from typing import Any

import papermill
from nbformat import NotebookNode

from synlib.core import InputError
from synlib.processes import raise_if_stopped, shielded
from synlib.publish.notebook import background
from synlib.publish.notebook.chapters import Chapter
from synlib.publish.notebook.kernel import private_kernel
from synlib.publish.notebook.steps import gather_steps

_MORE_MEMORY = (
    "Memory has probably run out. Close other programs, use fewer --jobs or shorter recordings, or "
    "use a machine with more memory."
)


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
    started, is_for_print = [], "SYNLIB_PRINT" in (environment or {})

    def on_cell_start(cell: NotebookNode, cell_index: int) -> None:
        started.append(cell)
        if on_section and cell.id in headings:
            on_section(list(headings).index(cell.id) + 1, len(headings), headings[cell.id])

    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # what it would log, it also raises
    raise_if_stopped()
    # A request to stop kills the kernel. It must not also raise in the midst of the event loop.
    with shielded(), private_kernel(environment or {}) as kernel:
        try:
            executed = papermill.execute_notebook(
                background.with_last_cell(notebook) if is_for_print else notebook,
                None,
                dict(parameters),
                kernel_name="python3",
                language="python",
                extra_arguments=[background.KERNEL_ARGUMENT],
                progress_bar=False,
                coalesce_streams=True,
                request_save_on_cell_execute=False,
                kernel_manager_class=kernel.manager,
                resources={"metadata": {"path": str(kernel.folder)}},
                on_cell_start=on_cell_start,
            )
        except papermill.PapermillExecutionError as error:
            raise _cell_error(chapter, started[-1], error) from None
        except RuntimeError as error:
            if not str(error).startswith(("Kernel died", "Kernel didn't respond")):
                raise
            if not started and (complaints := kernel.complaints().strip()):
                cause = complaints.splitlines()[-1]
                raise ChapterError(f"{chapter.name}: its Python did not start: {cause}") from None
            raise ChapterError(
                f"{chapter.name}: {out_of_memory('The process that ran it was killed, or crashed')}"
            ) from None
        finally:
            raise_if_stopped()
        print(kernel.complaints(), end="", file=sys.stderr)
    raise_if_stopped()
    for cell in executed.cells:
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.id = "injected-parameters"  # not a random one, so that equal runs give equal files
    return gather_steps(background.collect(executed))


def _cell_error(
    chapter: Chapter, cell: NotebookNode, error: papermill.PapermillExecutionError
) -> Exception:
    if error.ename == "InputError":
        return InputError(error.evalue)
    if error.ename.endswith("MemoryError") or error.evalue.startswith(f"[Errno {errno.ENOMEM}]"):
        return ChapterError(f"{chapter.name}: {out_of_memory(error.evalue)}")
    trace = re.sub(r"\x1b\[[\d;]*m", "", "\n".join(error.traceback))
    return ChapterError(
        f"{chapter.path.name}, {cell.id.replace('-', ' ')} "
        f"('{error.source.splitlines()[0]}') raised {error.ename}: {error.evalue}\n{trace}"
    )


def out_of_memory(cause: str) -> str:
    """Word a MemoryError for the user."""
    return f"{cause.rstrip('.') or 'An allocation failed'}. {_MORE_MEMORY}"
