"""A table of events, and the file that holds a recording's."""

import re
from pathlib import Path

import numpy as np

from synlib.core import InputError
from synlib.core.words import fold
from synlib.io.clock import TIME_COLUMN, TIME_LIKE, seconds_per_unit, stamp_seconds
from synlib.io.text.files import MISSING, TABLE_SUFFIXES, number
from synlib.io.text.tables import read_rows

_LABELS = ("label", "event", "events", "event_label", "event_name", "event_type", "name")
_SIDES = ("side", "context", "foot", "leg", "limb", "hand")


def events_beside(path: Path) -> Path | None:
    """Return the events file that goes with a recording by its name, if there is one."""
    for suffix in (path.suffix, *TABLE_SUFFIXES, ".CSV"):
        for ending in ("_events", "_Events", "_EVENTS"):
            if (candidate := path.with_name(path.stem + ending + suffix)).is_file():
                return candidate
    return None


def event_label(side: str, name: str) -> str:
    """Return a motion-capture event's label, such as ``Right Foot Strike``."""
    prefix = f"{fold(side)} " if len(side) == 1 else fold(side)  # the L of Lift is not a side
    has_side = fold(name).startswith(prefix)
    return name if has_side or fold(side) in (*MISSING, "general") else f"{side} {name}".strip()


def read_events(
    path: Path, start: float, duration: float, notes: list[str]
) -> list[tuple[float, str]]:
    """Return the times and labels in a table, for a recording that spans the given seconds."""
    events, rows = [], read_rows(path, [TIME_LIKE, "|".join(_LABELS)], notes)
    names = list(rows[0][1]) if rows else []
    clocks = [n for pattern in (TIME_COLUMN, TIME_LIKE) for n in names if re.fullmatch(pattern, n)]
    stamps = stamp_seconds(row[clocks[0]] for _, row in rows)
    for (line, row), stamp in zip(rows, stamps, strict=True):
        cell, label = row[clocks[0]], next(row[key] for key in _LABELS if key in row)
        time = number(cell)
        time = stamp if time is None else time * (seconds_per_unit(clocks[0]) or 1)
        if not np.isfinite(time) or not label:
            raise InputError(
                f"{path.name}, line {line}: an event needs a time in seconds and a label, but "
                f"has '{cell}' and '{label}'. Correct or remove the line."
            )
        side = next((row[key] for key in _SIDES if key in row), "")
        events.append((time, event_label(side, label)))
    if not events:
        raise InputError(f"{path.name}: it lists no events. Add them, or remove the file.")
    if not any(0 <= round(time - start, 9) <= duration for time, _ in events):
        raise InputError(
            f"{path.name}: none of its events lies within the recording, which runs from "
            f"{start:g} to {start + duration:g} s. Give their times in seconds on that clock."
        )
    return events
