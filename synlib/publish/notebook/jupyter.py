"""A chapter as a notebook that reads properly in plain JupyterLab, away from the book."""

import copy
import re
from collections.abc import Collection
from pathlib import Path, PurePosixPath

import nbformat
from nbformat import NotebookNode

from synlib.publish.lesson import MARK
from synlib.publish.notebook.chapters import tags, teaching_cells
from synlib.publish.notebook.citations import Citations
from synlib.publish.notebook.pages import quiz, shown

_BOOK_LINK = re.compile(r"\[([^\]]+)\]\((?!https?:)([^)\s#]+\.(?:ipynb|md))(?:#[\w-]+)?\)")


def relinked(markdown: str, beside: Collection[str] = ()) -> str:
    """Keep links to the files that lie `beside` this one, and of other links only the words."""

    def write(link: re.Match[str]) -> str:
        words, target = link[1], PurePosixPath(link[2])
        if target.name in beside:
            return f"[{words}]({target.name})"
        is_a_guides_title = target.suffix == ".md" and words[0].isupper()
        return f"“{words}” in the book" if is_a_guides_title else words

    return _BOOK_LINK.sub(write, markdown)


def with_install(notebook: NotebookNode, address: str) -> NotebookNode:
    """Return a copy that says, under its title, what it needs. `address` is the page on that."""
    words = (
        "*This notebook needs `synlib`: in a copy of the project, and in a virtual environment, "
        f'run `pip install ".[lab]"`. [Install]({address}) gives every step, and says '
        "how to run the notebook on a recording of your own.*"
    )
    notebook = copy.deepcopy(notebook)
    notebook.cells.insert(1, nbformat.v4.new_markdown_cell(words, id="install"))
    return notebook


def readable(notebook: NotebookNode, bibliography: Path, beside: Collection[str] = ()) -> bytes:
    """Return an .ipynb file with its citations written out and its quiz and long code folded."""
    notebook, citations = copy.deepcopy(notebook), Citations(bibliography)
    for output in list(shown(notebook)):
        del output.metadata["synlib"]
    for bookkeeping in ("papermill", "fingerprint"):
        notebook.metadata.pop(bookkeeping, None)
    for cell in teaching_cells(notebook):
        cell.source = f"{MARK}\n{cell.source}"
    for cell in notebook.cells:
        cell.metadata = {"tags": tags(cell)}
        if "check" in tags(cell):  # its hints would give too much away
            cell.source = f"# Run this cell to check the answer\n{cell.source}"
        if {"hide-input", "check"} & set(tags(cell)):
            cell.metadata["jupyter"] = {"source_hidden": True}
        if cell.cell_type == "markdown":
            cell.source = citations.resolve(relinked(cell.source, beside))
        if "quiz" in tags(cell):
            cell.source = re.sub(r"</details>\s+(?=\*\*)", "</details><br>\n\n", quiz(cell.source))
    if references := citations.section():
        notebook.cells.append(nbformat.v4.new_markdown_cell(references, id="references"))
    return nbformat.writes(notebook).encode() + b"\n"
