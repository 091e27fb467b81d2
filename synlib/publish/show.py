"""What a chapter shows: computed prose, findings, figures and tables.

Each function displays its argument in the notebook and writes no file. The output carries what
`synlib run` needs to save it, so an executed notebook is the whole record of a run. Text is always
plain text: nothing in it is read as Markdown, HTML or mathematics.
"""

import base64
import logging
import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from IPython.core.getipython import get_ipython
from IPython.display import display

from synlib.analysis import Prepared
from synlib.analysis.preparation import quality
from synlib.analysis.preparation.cautions import cautions
from synlib.core.words import count, listing, p_value, span
from synlib.io.study.export import table_as_csv
from synlib.plot import fonts
from synlib.plot.style import SHOWN_WIDTH, render, render_frame
from synlib.publish.notebook import background, markup
from synlib.publish.run.provenance import checksums

if TYPE_CHECKING:
    from matplotlib.figure import Figure

__all__ = [
    "claims",
    "count",
    "data",
    "figure",
    "file",
    "finding",
    "left_out",
    "listing",
    "methods",
    "p_value",
    "results",
    "slider",
    "step",
    "table",
    "text",
    "verdict",
]


def text(words: str) -> None:
    """Show a paragraph whose numbers or verdict were computed.

    Parameters
    ----------
    words : str
        The paragraph.
    """
    _show("text", markup.box("text", f"<p>{markup.escape(words)}</p>"), words)


def finding(words: str, **numbers: Any) -> None:
    """Show a result that also opens the report. `numbers` go to ``results.json``.

    Parameters
    ----------
    words : str
        The result, in whole sentences.
    **numbers
        Numbers, text, lists, dicts, arrays or Series, each under the name that it gets there.
    """
    _finding(words, numbers)


def step(*, finding: str = "", methods: str = "", results: str = "", **numbers: Any) -> None:
    """State what one step of the analysis found and did, once and where it happens.

    Parameters
    ----------
    finding : str, optional
        It is shown here, and also opens the report.
    methods : str, optional
        The step's sentences for the methods paragraph. A run gathers them, in the order of the
        steps, at the chapter's call of `methods` or else at its last step.
    results : str, optional
        The step's paragraph of a Results section. A run gathers these at the call of `results`.
    **numbers
        They go to ``results.json``.
    """
    if finding:
        _finding(finding, numbers)
    elif numbers:
        _show("numbers", "", "", numbers=_plain(numbers))
    if methods:
        content = f"<p><small><strong>Methods.</strong> {markup.escape(methods)}</small></p>"
        _show("methods", markup.box("methods", content), methods, of_step=True)
    if results:
        content = f"<p><small><strong>Results.</strong> {markup.escape(results)}</small></p>"
        _show("results", markup.box("methods", content), results, of_step=True)


def left_out(what: str, why: str) -> None:
    """Say that these data do not allow a part of the chapter.

    Parameters
    ----------
    what : str
        The part, as the start of a sentence.
    why : str
        The reason, which follows after a colon.
    """
    words = f"{what}: {why}"
    content = f"<p><strong>Left out.</strong> {markup.escape(words)}</p>"
    _show("left_out", markup.box("left-out", content), words)


def figure(
    drawing: "Figure", name: str, caption: str, *, alt: str, folded: str = "", point: str = ""
) -> None:
    """Show a figure, to be saved as ``figures/NAME.png``, ``.svg`` and ``.pdf``.

    Parameters
    ----------
    drawing : Figure
        One that has just shown itself, as the last line of a cell, gets only its caption.
    name : str
        The files' name, without an ending.
    caption : str
        The page numbers it.
    alt : str
        What the figure looks like, for a reader who cannot see it.
    folded : str, optional
        On a page, the figure is folded under these words.
    point : str, optional
        What the lesson's figure shows, in a short sentence. It then has a slide with that title.
    """
    _figure(drawing, name, caption, alt, folded=folded, point=point)


def slider(
    draw: Callable[[Any], "Figure"],
    values: Iterable[Any],
    name: str,
    caption: str,
    *,
    alt: str,
    label: Callable[[Any], str],
    start: Any,
    point: str = "",
) -> None:
    """Show a figure that has a slider in the book, and is still in notebooks, reports and print.

    Parameters
    ----------
    draw : callable
        It returns the Figure for one value. Keep its axes the same for every value.
    values : iterable
        The slider's positions, from left to right. Each is drawn when the book is built.
    name : str
        The still is saved as ``figures/NAME.png``, ``.svg`` and ``.pdf``.
    caption : str
        It must be true of every position.
    alt : str
        What the figure looks like, for a reader who cannot see it.
    label : callable
        It returns the words for one value, such as "4 synergies: VAF 0.97".
    start : object
        The one of `values` that the slider starts at, and that the still shows.
    point : str, optional
        As in `figure`. The slide has the still.
    """
    values = list(values)
    record: dict[str, Any] = {"start": values.index(start), "labels": [*map(label, values)]}
    if os.environ.get("SYNLIB_SLIDERS"):  # synlib build sets it
        frames = (render_frame(draw(value)) for value in values)
        record["frames"] = [base64.b64encode(png).decode() for png in frames]
    _figure(draw(start), name, caption, alt, under=f"{label(start)}. ", slider=record, point=point)


def table(
    frame: pd.DataFrame,
    name: str,
    caption: str | None,
    *,
    formats: Mapping[str, str] | None = None,
    headings: Mapping[str, str] | None = None,
    labels: Mapping[str, Mapping[str, str]] | None = None,
) -> None:
    """Show a table, to be saved in full as ``tables/NAME.csv``. A named index becomes a column.

    Parameters
    ----------
    frame : DataFrame
        The table. The file keeps every name and digit, whatever is shown.
    name : str
        The file's name, without an ending. If it is empty, the table is shown but not saved, and
        the page names the tables that the same cell saved without showing them.
    caption : str or None
        With None, the table is saved but not shown.
    formats : dict of str to str, optional
        A format for each column, such as ``".1%"``. Other numbers get three decimals.
    headings : dict of str to str, optional
        Words to show in the place of a column's name.
    labels : dict of str to dict, optional
        For each column, words to show in the place of its entries.
    """
    frame = frame.reset_index(allow_duplicates=True) if any(frame.index.names) else frame
    saved = _saved({name: frame} if name else {})
    if caption is None:
        _show("saved", "", "", **saved)
    else:
        grid = markup.table(frame.replace(labels) if labels else frame, formats, headings)
        content = markup.box("table", f"<p><em>{markup.escape(caption)}</em></p>{grid}")
        _show("table", content, caption, grid=grid, **saved)


def verdict(held: Any, evidence: str, *, otherwise: str = "Did not hold") -> str:
    """Word this run's result for a row of `claims`. It applies no rule, so prefer `Claims`.

    Parameters
    ----------
    held : bool
        Whether the claim held.
    evidence : str
        This run's figures, in words.
    otherwise : str, default "Did not hold"
        Where failing only means that the evidence is too weak, make it "Not shown".

    Returns
    -------
    str

    Examples
    --------
    >>> verdict(0.2 < 0.05, "p = 0.2", otherwise="Not shown")
    'Not shown: p = 0.2'
    """
    return f"{'Held' if held else otherwise}: {evidence}"


def claims(
    tested: Iterable[tuple[str, str, Any]],
    recomputed: Iterable[tuple[str, str, str]],
    caption: str,
    *,
    simulated: bool,
    papers_data: bool = False,
) -> None:
    """Show a claims table that has no verdicts, as `Claims` has.

    Parameters
    ----------
    tested : iterable of (str, str, str)
        Each claim, the paper's figure and this run's, which is empty if these data cannot test it.
    recomputed : iterable of (str, str, str)
        The same for claims that were checked against the paper's own numbers.
    caption : str
        The table's caption.
    simulated : bool
        Whether the run's data are simulated.
    papers_data : bool, default False
        Whether they are the paper's own recordings.
    """
    kind = (
        "simulation" if simulated else "the paper's own data" if papers_data else "other real data"
    )
    rows = [
        (a, b, result or "–", kind if result else "cannot be tested here")
        for a, b, result in tested
    ]
    rows += [(*row, "recomputed from the paper's own numbers") for row in recomputed]
    frame = pd.DataFrame(rows, columns=["claim", "paper", "this_run", "evidence"])
    table(frame, "claims", caption)
    blanks = dict.fromkeys(["verdict", "why", "rule", "about", "main"], "")
    records = frame.assign(key=frame["claim"], **blanks).to_dict("records")
    _show("claims", "", "", paper="", claims=records)  # for the page that gathers them


def file(name: str, content: str, words: str) -> None:
    """Have a text file saved beside the report, and say what it is for.

    Parameters
    ----------
    name : str
        The file's name, with its ending.
    content : str
        Its text.
    words : str
        What the page says of it.
    """
    _show(
        "text", markup.box("text", f"<p>{markup.escape(words)}</p>"), words, files={name: content}
    )


def methods(paragraph: str = "") -> None:
    """Show the methods paragraph, to be saved as ``methods.md``.

    Parameters
    ----------
    paragraph : str, optional
        Closing sentences. A run puts those of every `step` before them.
    """
    words = paragraph or "In a report, the sentences of the steps above are gathered here."
    _show("methods", markup.box("methods", f"<p>{markup.escape(words)}</p>"), paragraph)


def results() -> None:
    """Show the paragraphs that the steps gave as `results`, to be saved as ``results.md``."""
    words = "In a report, the results of the steps above are gathered here."
    _show("results", markup.box("methods", f"<p>{words}</p>"), "")


def data(prepared: Prepared) -> None:
    """Say what the data are, what was assumed of them, and what was dropped and why.

    Parameters
    ----------
    prepared : Prepared
        Its log is saved as ``tables/quality.csv``, and its ledger as ``tables/ledger.csv``.
    """
    study, log, ledger, noun = (
        prepared.study,
        prepared.log,
        prepared._work.ledger,
        prepared._work.noun,
    )
    kept = [len(cycles) for cycles in prepared.cycles.values()]
    who = f"'{study.people[0]}'" if len(kept) == 1 else count(len(kept), "participant")
    each = f" ({span(kept)} per participant)" if len(kept) > 1 else ""
    candidates = count(prepared.n_found, noun)
    share = candidates if sum(kept) == prepared.n_found else f"{sum(kept)} of {candidates}"
    summary = (
        f"The data are {study.source or study.name}. The analysis uses {len(prepared.channels)} "
        f"channels of {who}, and {share}{each}. {quality.verdict(ledger, prepared.recipe, noun)}"
    )
    if limit := prepared.recipe.n_cycles:
        summary += f" At most {limit} clean {noun}s of each participant are used."
    content = f"<p>{markup.escape(summary)}</p>"
    warnings = cautions(prepared._work)
    if notes := [note for note in prepared.notes if note not in warnings]:
        content += markup.bullets(notes[:6])
        if notes[6:]:
            more = count(len(notes) - 6, "more note")
            content += f"<details><summary>{more}</summary>{markup.bullets(notes[6:])}</details>"
    if len(log):
        alone = len(kept) == 1 and set(log["participant"]) <= {"", *prepared.cycles}
        grid = markup.table(log.drop(columns="participant") if alone else log)
        title = "What was dropped or flagged, and why"
        opening = "<details open>" if len(log) <= 6 else "<details>"
        grid += markup.saved_as(["tables/quality.csv"])
        content += f"{opening}<summary>{title}</summary>{grid}</details>"
    record = {
        **_saved({"quality": log, "ledger": prepared.ledger}),
        "inputs": checksums(study.files),
        "name": study.name,
        "simulated": study.simulated,
        "recipe": _plain(asdict(prepared.recipe)),
    }
    _show("data", markup.box("data", content), summary, **record)
    for words in (f"Warning. {warning}" for warning in warnings):
        _show("finding", markup.box("caution", f"<p>{markup.escape(words)}</p>"), words, numbers={})
    for what, why in quality.left_out(ledger, noun):
        left_out(what, why)


def _figure(
    drawing: "Figure", name: str, caption: str, alt: str, under: str = "", **details: Any
) -> None:
    png, svg = render(drawing)
    record = {"kind": "figure", "name": name, "caption": caption, "alt": alt, "svg": svg}
    record |= {"drawn_by": getattr(drawing, "drawn_by", ""), **details}
    if os.environ.get("SYNLIB_PRINT"):  # synlib run sets it; the book has no use for these
        record |= background.printed(drawing)
    image = {"image/png": base64.b64encode(png).decode(), "text/plain": alt}
    if getattr(drawing, "displayed", False):
        image, record["image"] = {"text/plain": ""}, image  # type: ignore[assignment]
    looks = {"width": SHOWN_WIDTH, "alt": alt}
    display(image, metadata={"synlib": record, "image/png": looks}, raw=True)
    words = under + caption
    _show("caption", markup.box("caption", f"<p><em>{markup.escape(words)}</em></p>"), words)


def _caution_of_fonts(record: logging.LogRecord) -> bool:
    """In a notebook, put the sentence about a missing font on the page, and not in the log."""
    if get_ipython() is None:
        return True
    words = record.getMessage()
    _show("text", markup.box("caution", f"<p>{markup.escape(words)}</p>"), words)
    return False


fonts.log.addFilter(_caution_of_fonts)


def _saved(tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    """Return tables as files, with the kinds of their columns, which CSV does not keep."""
    return {
        "files": {f"tables/{name}.csv": table_as_csv(frame) for name, frame in tables.items()},
        "kinds": {
            name: [x.kind for x in frame.infer_objects().dtypes] for name, frame in tables.items()
        },
    }


def _finding(words: str, numbers: dict[str, Any]) -> None:
    content = markup.box("finding", f"<p>{markup.escape(words)}</p>")
    _show("finding", content, words, numbers=_plain(numbers))


def _show(kind: str, content: str, words: str, **record: Any) -> None:
    bundle = {"text/html": content, "text/plain": words}
    display(bundle, metadata={"synlib": {"kind": kind, **record}}, raw=True)


def _plain(value: Any) -> Any:
    """Return a value that strict JSON can hold."""
    if isinstance(value, dict | pd.Series):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not np.isfinite(value) else value
