"""Claims and their verdicts as HTML, for a study's own page and for "What held up"."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from synlib.core.words import count
from synlib.publish.notebook.markup import escape

OWN_DATA, RECOMPUTED = "the paper's own data", "recomputed from the paper's own numbers"
OTHER_DATA, SIMULATION, UNTESTED = "other real data", "simulation", "cannot be tested here"
Row = Mapping[str, Any]


def of_one_run(rows: Sequence[Row]) -> str:
    """Return the main claims, and then the others under folds."""
    parts: dict[str, list[str]] = {"": [], "further claim": [], "check": []}
    for claim_rows in by_claim(rows):
        kind = "" if claim_rows[0]["main"] else "check" if is_check(claim_rows) else "further claim"
        parts[kind].append(card(claim_rows))
    html = "".join(parts.pop(""))
    for kind, cards in parts.items():
        title = count(len(cards), kind) + (" of the paper's arithmetic" if kind == "check" else "")
        html += fold(title, "".join(cards)) if cards else ""
    return html


def by_claim(rows: Sequence[Row]) -> list[list[Row]]:
    """Group the rows by claim, in their order."""
    keys = Counter(row["key"] for row in rows)
    return [[row for row in rows if row["key"] == key] for key in keys]


def is_check(rows: Sequence[Row]) -> bool:
    """Say whether a claim is only about a paper's arithmetic."""
    return rows[0]["about"] == "arithmetic"


def card(rows: Sequence[Row]) -> str:
    """Return a claim, the paper's figure, and a verdict for each piece of evidence."""
    rule = next((row["rule"] for row in rows if row["evidence"] != UNTESTED), "")
    lines = [
        f'<span class="verdict paper">{label}</span><span>{escape(words)}</span>'
        for label, words in (("the paper", rows[0]["paper"]), ("our rule", rule))
        if words
    ]
    lines += [f"{badge(row['verdict'])}<span>{_evidence(row, rule)}</span>" for row in rows]
    return f"<p><strong>{escape(rows[0]['claim'])}</strong></p><div>{''.join(lines)}</div>"


def badge(verdict: str) -> str:
    """Return a verdict as a coloured label."""
    return f'<span class="verdict {verdict.replace(" ", "-")}">{verdict}</span>'


def fold(title: str, content: str) -> str:
    """Return HTML that unfolds under a title."""
    return f"<details><summary>{escape(title)}</summary>{content}</details>"


def _evidence(row: Row, rule: str) -> str:
    if row["evidence"] == UNTESTED:
        return escape(row["why"])
    source = row.get("source") or row["evidence"]
    words = f"<em>{escape(source[0].upper() + source[1:])}:</em> {escape(row['this_run'])}"
    notes = [row["why"], f"Rule: {row['rule']}" if row["rule"] not in ("", rule) else ""]
    if row["why"] and row["evidence"] == SIMULATION:
        notes.append(f"The rule alone gives “{row['rule_gives']}”.")
    return f"{words.rstrip('.')}. <small>{escape(' '.join(filter(None, notes)))}</small>"
