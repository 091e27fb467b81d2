"""The counts of a drafted study, and the signs in them of a bad guess."""

import re
from collections import Counter

from synlib.core.grouping import grouped
from synlib.core.words import count, fold, listing, quoted, span
from synlib.io.study.words import UNNAMED

Rows = list[dict[str, str]]
_MANY = 15


def counts(rows: Rows, groups: list[str]) -> list[str]:
    """Return a line for each factor of the design, with its levels."""
    people = _levels(rows, "participant")
    lines = [f"{count(len(people), 'participant')}: {listing(people, most=6)}."]
    columns = {name: _levels(rows, name) for name in ("condition", "visit", "side")}
    for name, levels in {"group": list(filter(None, dict.fromkeys(groups))), **columns}.items():
        if levels:
            lines.append(f"{count(len(levels), name)}: {quoted(levels, most=8)}.")
        elif name == "condition":
            lines.append("1 condition, with no name.")
    cells = Counter(map(_cell, rows))
    each = ["participant", *(name for name, levels in columns.items() if levels[1:])]
    lines.append(f"{count(len(rows), 'trial')}: {span(cells.values())} for each {listing(each)}.")
    return lines


def doubts(rows: Rows) -> list[str]:
    """Say what makes guessed rows look wrong."""
    people, reasons = _levels(rows, "participant"), []
    for name in ("condition", "visit"):
        pairs = {(fold(row[name]), fold(row["participant"])) for row in rows if row.get(name)}
        levels = Counter(level for level, _ in pairs)
        lonely = [level for level, n in levels.items() if n == 1]
        if len(people) > 1 and len(lonely) > max(2, len(levels) / 2):
            reasons.append(f"{len(lonely)} of {count(len(levels), name)} have only one participant")
        elif len(levels) > _MANY:
            reasons.append(f"there are {count(len(levels), name)}")
    codes = _levels(rows, "condition")
    are_numbered = codes[1:] and all(re.fullmatch(r"[A-Z]{1,2}\d", code) for code in codes)
    if are_numbered and len(set(map(_cell, rows))) == len(rows):
        reasons.append(f"{quoted(codes, most=3)} may be trials")
    stems = {fold(name).rstrip("0123456789") for name in people}
    if UNNAMED in people and people[1:]:
        reasons.append("some names do not say who was recorded")
    elif len(people) == len(rows) and 2 < len(stems) <= len(rows) / 2:  # Anna01, Anna02, Ben01
        reasons.append("every file has a participant of its own")
    elif all(name.isalpha() and name.islower() for name in people) and any(
        name.istitle() for name in codes
    ):
        reasons.append("participants and conditions may have changed places")
    spelt = grouped(people, lambda name: re.sub(r"(?<!\d)0+(?=\d)|[\W_]", "", fold(name)))
    if twins := next((names for names in spelt.values() if names[1:]), None):
        reasons.append(f"{quoted(twins)} may be one person")
    trials = grouped(rows, lambda row: (_cell(row), row.get("trial"), row.get("variable")))
    if same := next((trial_rows for trial_rows in trials.values() if trial_rows[1:]), None):
        reasons.append(f"nothing tells {same[0]['file']} from {same[1]['file']}")
    if double := next((row for row in rows if re.search(r"\d \d", row.get("trial", ""))), None):
        reasons.append(
            f"every number of {double['file']} was taken to count trials, which are pooled"
        )
    return reasons


def _cell(row: dict[str, str]) -> tuple[str, ...]:
    return tuple(fold(row.get(name, "")) for name in ("participant", "condition", "visit", "side"))


def _levels(rows: Rows, column: str) -> list[str]:
    named = grouped((row[column] for row in rows if row.get(column)), fold)
    return [spellings[0] for spellings in named.values()]
