"""Text and tables as HTML in which every character of a user's text stays text."""

import html
import re
from collections.abc import Iterable, Mapping

import pandas as pd

_LONGEST_OPEN_TABLE = 18
_HEADINGS = {
    "dmc": "DMC",
    "n_synergies": "synergies",
    "this_run": "this run",
    "vaf": "VAF",
    "vaf1": "VAF₁",
}


def escape(text: object) -> str:
    """Escape text for HTML, on one line, so that Markdown around it leaves it alone too."""
    return html.escape(re.sub(r"[^\S\xa0]+", " ", str(text)).strip())


def box(style: str, content: str) -> str:
    """Wrap HTML in a block that MathJax skips."""
    return f'<div class="synlib-{style} tex2jax_ignore mathjax_ignore">{content}</div>'


def bullets(items: Iterable[str]) -> str:
    """Return a list of plain-text items."""
    return "<ul>" + "".join(f"<li>{escape(item)}</li>" for item in items) + "</ul>"


def saved_as(paths: Iterable[str]) -> str:
    """Return the line under a table that names its files."""
    names = ", ".join(f"<code>{escape(path)}</code>" for path in paths)
    return f'<p class="file">In full: {names}</p>' if names else ""


def table(
    frame: pd.DataFrame,
    formats: Mapping[str, str] | None = None,
    headings: Mapping[str, str] | None = None,
) -> str:
    """Return a table without its index. Numbers get three decimals unless `formats` says so."""
    formats, headings = formats or {}, {**_HEADINGS, **(headings or {})}
    numeric = [frame[name].dtype.kind in "iuf" for name in frame]
    classes = [' class="number"' if is_number else "" for is_number in numeric]
    titles = [escape(headings.get(name, name)).replace("_", "_<wbr>") for name in frame]
    head = "".join(f"<th{c}>{title}</th>" for title, c in zip(titles, classes, strict=True))
    body = "".join(
        "<tr>"
        + "".join(
            f"<td{c}>{escape(_cell(value, name, formats.get(name, '.3f')))}</td>"
            for value, name, c in zip(row, frame, classes, strict=True)
        )
        + "</tr>"
        for row in frame.itertuples(index=False)
    )
    grid = f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"
    if len(frame) <= _LONGEST_OPEN_TABLE:
        return f'<div class="scroll" tabindex="0">{grid}</div>'
    cue = f'<p class="more">{len(frame)} rows in all: scroll within the table.</p>'
    return f'<div class="scroll long" tabindex="0">{grid}</div>{cue}'


def _cell(value: object, column: str, spec: str) -> str:
    if pd.isna(value):
        return "–"
    if pd.api.types.is_bool(value):
        return "yes" if value else "no"
    if pd.api.types.is_integer(value):
        return str(value).replace("-", "−")
    if not isinstance(value, float):
        return str(value)
    if str(column).partition("_")[0] == "p" and value < 0.001:
        return "< 0.001"
    return format(value, ".2g" if abs(value) >= 1e5 else f"z{spec}").replace("-", "−")
