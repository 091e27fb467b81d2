"""``synlib course``: each chapter as a notebook for students, and as one for their instructor."""

from itertools import groupby
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from synlib.core import InputError
from synlib.core.resources import ROOT
from synlib.io.folders import move_all, scratch_in, writing_to
from synlib.publish.notebook.chapters import Chapter, chapters, tags
from synlib.publish.notebook.jupyter import readable, relinked, with_install
from synlib.publish.run.outputs import BIBLIOGRAPHY, write_files

_HOW_TO = """\
*Run each cell in turn with Shift+Enter. Cells that only draw or word a result are
collapsed: run them too, and click one to read it. {}*"""
_FOR_STUDENTS = (
    "In the coding exercise, replace the `...` and run the check under it, which says what is off."
)
_FOR_INSTRUCTORS = "This is the instructor's copy, with the solutions."
_INDEX = """\
# Muscle synergies: the {who}'s notebooks

Open them in JupyterLab, in a Python environment that has `synlib`: [Install](install.md) says how.
They run on simulated recordings, and need no network. The first fit after installing takes some
seconds longer.

{contents}

Text and figures are under CC BY 4.0, and code under the MIT License, by the synlib developers.
"""


def student_copy(chapter: Chapter) -> NotebookNode:
    """Return the lesson with room for an answer in the place of each solution."""
    notebook = chapter.notebook()
    cells: list[NotebookNode] = []
    for is_solution, run in groupby(notebook.cells, lambda cell: "solution" in tags(cell)):
        if not is_solution:
            cells += run
        elif "exercise" not in tags(cells[-1]):  # a coding exercise has its blank already
            name, lesson = (
                f"{cells[-1].id}-working",
                {"tags": ["lesson"] if chapter.takes_data else []},
            )
            cells.append(new_code_cell("# Your working", id=name, metadata=lesson))
    notebook.cells = cells
    return _introduced(notebook, _FOR_STUDENTS)


def instructor_copy(chapter: Chapter) -> NotebookNode:
    """Return the lesson with each solution marked as one."""
    notebook = chapter.notebook()
    cells: list[NotebookNode] = []
    for is_solution, run in groupby(notebook.cells, lambda cell: "solution" in tags(cell)):
        if is_solution:
            cells.append(new_markdown_cell("**Solution**", id=f"{cells[-1].id}-solution"))
        cells += run
    notebook.cells = cells
    return _introduced(notebook, _FOR_INSTRUCTORS)


def write_course(folder: Path) -> int:
    """Write ``student/`` and ``instructor/`` in `folder`, and return the number of chapters.

    A file that is there already and differs may hold somebody's work, so nothing is written.
    """
    known, files = chapters(), {}
    contents = "\n".join(
        f"{number}. [{chapter.title}]({name}.ipynb), {sum(chapter.minutes)} minutes"
        for number, (name, chapter) in enumerate(known.items(), 1)
    )
    install = relinked((ROOT / "book" / "install.md").read_text(encoding="utf-8"))
    beside = ["install.md", *(f"{name}.ipynb" for name in known)]
    for who, copy in (("student", student_copy), ("instructor", instructor_copy)):
        files[f"{who}/README.md"] = _INDEX.format(who=who, contents=contents).encode()
        files[f"{who}/install.md"] = install.encode()
        for name, chapter in known.items():
            notebook = with_install(copy(chapter), "install.md")
            files[f"{who}/{name}.ipynb"] = readable(notebook, BIBLIOGRAPHY, beside)
    with writing_to(folder):
        for name, content in files.items():
            if (path := folder / name).exists() and path.read_bytes() != content:
                raise InputError(
                    f"{path}: it differs from what would be written, and may hold somebody's "
                    "work. Move it, or choose another folder with --out."
                )
        missing = {name: content for name, content in files.items() if not (folder / name).exists()}
        with scratch_in(folder) as scratch:  # a notebook that was cut short would pass for edited
            write_files(missing, scratch)
            move_all((scratch / name, folder / name) for name in missing)
    return len(known)


def _introduced(notebook: NotebookNode, words: str) -> NotebookNode:
    first_code = [cell.cell_type for cell in notebook.cells].index("code")
    notebook.cells.insert(first_code, new_markdown_cell(_HOW_TO.format(words), id="how-to"))
    return notebook
