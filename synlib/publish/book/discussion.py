"""Prose that was written for one result: a real-data page's discussion, or a paper's conclusion.

Such a text is a Jinja template. It takes its numbers from the runs, and states with ``relies`` each
result that its words depend on. If one has changed, the text is no longer true and is left out.
"""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from jinja2 import Environment, StrictUndefined, TemplateError
from nbformat import NotebookNode

from synlib.core.words import count, listing, p_value
from synlib.publish.notebook.execute import ChapterError
from synlib.publish.notebook.pages import shown

OUTDATED = "This text was written for results that these runs no longer give, so it is left out."


class Results:
    """What a run computed: its `headline` numbers by name, its tables and its verdicts."""

    def __init__(self, notebook: NotebookNode) -> None:
        records = [output.metadata.synlib for output in shown(notebook)]
        self.headline = {k: v for record in records for k, v in record.get("numbers", {}).items()}
        self._files = {k: v for record in records for k, v in record.get("files", {}).items()}

    def table(self, name: str, index: str | list[str] | None = None) -> pd.DataFrame:
        """Return a saved table, indexed by the given columns."""
        return pd.read_csv(io.StringIO(self._files[f"tables/{name}.csv"]), index_col=index)

    def verdict(self, key: str, column: str = "verdict", recomputed: bool = False) -> str:
        """Return a claim's entry in ``claims.csv``, from these data or the paper's numbers."""
        claims = self.table("claims", "key")
        return claims[claims["evidence"].str.startswith("recomputed") == recomputed][column][key]


def written(path: Path, runs: Mapping[str, Results], this_run: Results) -> str:
    """Fill in a template from its `own` run. It reaches any other as ``runs["NAME"]``."""
    changed = []

    def relies(holds: Any, on: str) -> str:
        if not holds:
            changed.append(on)
        return ""

    jinja = Environment(undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    jinja.filters |= {"f": _figure, "p": p_value, "listing": listing, "count_of": count}
    names = {"table": this_run.table, "verdict": this_run.verdict, "runs": runs, "relies": relies}
    try:
        text = jinja.from_string(path.read_text(encoding="utf-8")).render(this_run.headline | names)
    except (TemplateError, LookupError, TypeError, ValueError) as error:
        raise ChapterError(f"{path.name}: {type(error).__name__}: {error}") from None
    if changed:
        print(f"Left out: {path.name}, which relies on this: {'; '.join(changed)}.")
    return OUTDATED if changed else text.strip()


def _figure(value: float, spec: str) -> str:
    if pd.isna(value):
        raise ValueError("a number is missing")
    return format(value, spec).replace("-", "−")
