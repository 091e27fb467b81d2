"""The gallery of plots, made from the figures that the chapters drew."""

from collections.abc import Sequence

from nbformat import NotebookNode

from synlib import plot
from synlib.publish.notebook import markup
from synlib.publish.notebook.chapters import Job
from synlib.publish.notebook.pages import shown


def gallery(done: Sequence[tuple[Job, NotebookNode]]) -> str:
    """Return a card for each plotting function, with the first figure that it drew in the book."""
    cards: dict[str, str] = {}
    for job, notebook in done:
        for record in (output.metadata.synlib for output in shown(notebook, "figure")):
            if (function := record.get("drawn_by")) in plot.__all__ and function not in cards:
                source = f"../../_static/results/{job.name}/figures/{record.name}.png"
                title = markup.escape(job.rerun.title if job.rerun else job.chapter.title)
                cards[function] = (
                    f'<div><a href="plot.html#synlib.plot.{function}"><code>plot.{function}</code>'
                    f'<img src="{source}" alt="{markup.escape(record.alt)}"></a>'
                    f'<p>In <a href="../../{job.page}.html">{title}</a></p></div>'
                )
    return markup.box("gallery", "".join(cards.values())) + "\n"
