"""Execute a page of the built book a second time, to see that it gives the same numbers."""

import re
from unittest import mock

from nbformat.v4 import new_code_cell

from synlib.core.resources import ROOT
from synlib.publish.book.cache import fingerprint, recorded
from synlib.publish.notebook.chapters import Chapter
from synlib.publish.notebook.execute import execute

# The figures are still made. It is only their pixels that the build has computed already.
NO_PIXELS = """\
import synlib.plot.style, synlib.publish.show
synlib.plot.style._png = lambda figure, dpi: b"png"
synlib.publish.show.render = lambda figure: (b"png", "")
del synlib"""


def as_built(job):
    """Return a page's notebook from the last build, or None if that is not up to date."""
    path = ROOT / "_build" / "executed" / f"{job.name}.ipynb"
    return recorded(path, fingerprint(job.chapter, job.parameters))


def executed(job, notebook, pixels):
    """Execute a notebook in the place of a page's own, and return its cells."""
    if not pixels:
        notebook.cells.insert(0, new_code_cell(NO_PIXELS, id="no-pixels"))
    with mock.patch.object(Chapter, "notebook", return_value=notebook):
        return [c for c in execute(job.chapter, job.parameters).cells if c.id != "no-pixels"]


def numbers(cells):
    """Return each saved table to all its digits, each table as shown, and the headline numbers."""
    by_name = {}
    for cell in cells:
        for place, output in enumerate(cell.get("outputs", [])):
            record = output.get("metadata", {}).get("synlib", {})
            by_name |= record.get("files", {}) | record.get("numbers", {})
            html = output.get("data", {}).get("text/html", "")
            if tables := re.findall("(?s)<table.*?</table>", html):
                by_name[cell.id.removesuffix("-again"), place] = tables
    return by_name
