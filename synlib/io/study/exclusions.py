"""exclusions.csv: the participants, recordings, cycles and channels that a study leaves out."""

import re
from collections.abc import Iterable
from dataclasses import asdict, replace
from pathlib import Path

from synlib.core import InputError, Study
from synlib.core.errors import Problems
from synlib.core.exclusion import Exclusion
from synlib.core.sides import SIDES, side_named
from synlib.core.study import EVERY, with_exclusion
from synlib.core.words import fold
from synlib.io.study.channels import Described
from synlib.io.study.tables import COLUMNS, column_meant, study_rows
from synlib.io.text.files import MISSING, number

_KEYS = [column for column in COLUMNS["exclusions"] if column != "reason"]
_MOST_CYCLES = 10_000


def read_exclusions(
    path: Path, study: Study, described: Described, notes: list[str], problems: Problems
) -> Study:
    """Return the study with the table's sound rows, and add each fault to `problems`."""
    rows = study_rows(path, ["|".join(_KEYS)], notes)
    for column in rows[0][1] if rows else ():
        # An absent column means all, so a misspelt one would exclude far too much.
        meant = column if column in COLUMNS["exclusions"] else column_meant(column, "exclusions")
        if meant in _KEYS and meant not in rows[0][1]:
            raise InputError(
                f"{path.name}: it has a column '{column}', and no '{meant}'. Rename it, so that no "
                "row excludes more than was meant."
            )
    names = {fold(name) for t in study.trials for name in (t.participant, t.condition, t.visit)}
    for line, row in rows:
        with problems.gathered():
            every = {*MISSING, EVERY, "*"} - names
            cells = {key: row.get(key, "") for key in _KEYS}
            cells = {key: "" if fold(cell) in every else cell for key, cell in cells.items()}
            for exclusion in _parsed(cells, described, f"{path.name}, line {line}"):
                study = with_exclusion(study, replace(exclusion, reason=row.get("reason", "")))
    return study


def exclusion_rows(study: Study, files: Iterable[str]) -> list[dict[str, object]]:
    """Return the table of a study whose trials are saved under these names."""
    rows = {}
    for trial, file in zip(study.trials, files, strict=True):
        for exclusion in trial.exclusions:
            saved = replace(exclusion, file=file if exclusion.file else "")
            cells = asdict(saved) | {"cycle": saved.cycle or ""}
            rows[saved] = {column: cells[column] for column in COLUMNS["exclusions"]}
    return list(rows.values())


def _parsed(cells: dict[str, str], described: Described, where: str) -> list[Exclusion]:
    cycles, side = _numbers(cells.pop("cycle"), where), side_named(cells.pop("side"))
    if side not in ("", *SIDES):
        raise InputError(f"{where}: its side is '{side}'. Write left or right, or leave it empty.")
    channel, channel_side = _channel(cells.pop("channel"), described)
    whole = Exclusion(channel=channel, side=channel_side or side, origin=where)
    return [replace(whole, cycle=cycle, **cells) for cycle in cycles]  # type: ignore[arg-type]


def _channel(text: str, described: Described) -> tuple[str, str]:
    """Return the name and side of a channel, given its name or its label in the files."""
    rows = [
        (label, row.get("name") or row["channel"], row["side"]) for label, row in described.items()
    ]
    matches = [(name, side) for _, name, side in rows if fold(text) == fold(name)] or [
        (name, side) for label, name, side in rows if fold(text) in (label, fold(f"{side} {name}"))
    ]
    if not matches:
        return text, ""
    name, side = matches[0]
    is_one_side = side in SIDES and all(match_side == side for _, match_side in matches)
    return name, side if is_one_side else ""


def _numbers(cell: str, where: str) -> list[int | None]:
    """Read one cycle's number, or several as in ``2, 5-7``."""
    if not cell:
        return [None]
    if (value := number(cell)) is not None and value.is_integer():  # a spreadsheet's 3.0
        cell = f"{value:.0f}"
    cycles: list[int | None] = []
    for part in re.split(r"\s*[,;]\s*|\s+", re.sub(r"\s*(-|–|to)\s*", "-", cell.strip())):
        ends = re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part)
        first, last = (int(ends[1]), int(ends[2] or ends[1])) if ends else (0, 0)
        if not 1 <= first <= last < first + _MOST_CYCLES:
            raise InputError(
                f"{where}: its cycle is '{cell[:40]}'. Give a cycle's number within its file, "
                "counting from 1, or several as in '2, 5-7'."
            )
        cycles += range(first, last + 1)
    return list(dict.fromkeys(cycles))
