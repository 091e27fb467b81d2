"""channels.csv: the names, kinds, roles and sides that a study gives its recordings' channels."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from synlib.core import InputError, Recording
from synlib.core.arrays import Array
from synlib.core.errors import Problems, choose
from synlib.core.recording import KINDS, ROLES
from synlib.core.sides import SIDES, side_named
from synlib.core.words import fold, quoted
from synlib.io.keyed.roles import role_of
from synlib.io.study.tables import study_rows
from synlib.io.text.files import MISSING

Described = dict[str, dict[str, str]]
"""The table's rows, each by its channel's folded name."""


def read_channels(path: Path, notes: list[str], problems: Problems) -> Described:
    """Return the table's sound rows, and add each fault to `problems`."""
    described: Described = {}
    rows = []
    with problems.gathered():
        rows = study_rows(path, ["channel"], notes)
    for line, row in rows:
        where = f"{path.name}, line {line}"
        with problems.gathered():
            if not row["channel"] or fold(row["channel"]) in described:
                raise InputError(f"{where}: its channel is empty or repeated. List each once.")
            described[fold(row["channel"])] = row
        # Any word passes for a side, which is refused only by an analysis that needs it.
        row["side"] = "" if fold(row.get("side", "")) in MISSING else side_named(row["side"])
        for column, options in (("kind", KINDS), ("role", ROLES)):
            given, row[column] = row.get(column, ""), ""
            with problems.gathered():
                if fold(given) not in MISSING:
                    row[column] = choose(given, options, column, where)
    return described


def as_described(recording: Recording, described: Described) -> Recording:
    """Return a recording with the table's names, kinds, roles and sides.

    Twins that share a name get their side before it, as in ``left TA``.
    """
    rows = [described.get(fold(channel), {"channel": channel}) for channel in recording.channels]
    rows = [
        row | {"side": row.get("side") or recording.sides.get(channel, "")}
        for row, channel in zip(rows, recording.channels, strict=True)
    ]
    names = [row.get("name") or row["channel"] for row in rows]
    present = {fold(label) for label in [*recording.channels, *names]}
    pairs = [(fold(name), row.get("side", "")) for name, row in zip(names, rows, strict=True)]
    spelling = dict(zip(map(fold, names), names, strict=True))
    for i, (key, side) in enumerate(pairs):
        if side in SIDES and all((key, either) in pairs for either in SIDES):
            names[i] = f"{side} {spelling[key]}"
    _require_distinct(recording, names)
    notes = list(recording.notes)
    absent = [
        row["channel"]
        for key, row in described.items()
        if key not in present and fold(row.get("name", "")) not in present
    ]
    if absent:
        notes.append(f"channels.csv lists {quoted(absent, 6)}, which a recording does not have.")
    kinds, roles, sides = (
        {label: row[column] for label, row in zip(names, rows, strict=True) if row.get(column)}
        for column in ("kind", "role", "side")
    )
    recording = recording.renamed(names)
    # In a study, an empty channel may be a muscle whose sensor died. The quality checks decide.
    known = {
        label: kind
        for label, kind in recording.kinds.items()
        if kind != "ignore" or not _may_be_dead(label, recording.data[names.index(label)])
    }
    return replace(recording, kinds=known | kinds, roles=roles, sides=sides, notes=notes)


def _may_be_dead(label: str, values: Array) -> bool:
    return bool(np.isnan(values).all()) and not role_of(label, values)


def _require_distinct(recording: Recording, names: list[str]) -> None:
    pairs = list(zip(recording.channels, map(fold, names), strict=True))
    for name in names:
        key = fold(name)
        if len(twins := [channel for channel, new in pairs if new == key]) > 1:
            raise InputError(
                f"{recording.name}: channels.csv gives its channels {quoted(twins)} the one name "
                f"'{name}'. Give each its own name there, or each its side."
            )
