"""A table of events, and the file that holds a recording's."""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np

from synlib.core import InputError
from synlib.core.words import count, fold, quoted
from synlib.io.clock import TIME_COLUMN, TIME_LIKE, seconds_per_unit, stamp_seconds
from synlib.io.text.files import MISSING, TABLE_SUFFIXES, number
from synlib.io.text.sidecars import sidecar
from synlib.io.text.tables import Row, read_rows

_LABELS = ("label", "event", "events", "event_label", "event_name", "event_type", "name")
_BIDS_LABELS = ("trial_type", *_LABELS, "value")
_ONSET = r"onset(_(s|secs?|seconds|ms))?"
_INSTANT_S = 0.1  # an event that lasts no longer, such as a trigger's pulse, has no end of its own
_SIDES = ("side", "context", "foot", "leg", "limb", "hand")


def events_beside(path: Path) -> Path | None:
    """Return the events file that goes with a recording by its name, if there is one."""
    for suffix in (path.suffix, *TABLE_SUFFIXES, ".CSV"):
        for ending in ("_events", "_Events", "_EVENTS"):
            if (candidate := path.with_name(path.stem + ending + suffix)).is_file():
                return candidate
    return sidecar(path, "events")


def event_label(side: str, name: str) -> str:
    """Return a motion-capture event's label, such as ``Right Foot Strike``."""
    prefix = f"{fold(side)} " if len(side) == 1 else fold(side)  # the L of Lift is not a side
    has_side = fold(name).startswith(prefix)
    return name if has_side or fold(side) in (*MISSING, "general") else f"{side} {name}".strip()


def read_events(
    path: Path, start: float, duration: float, notes: list[str]
) -> list[tuple[float, str]]:
    """Return the times and labels in a table, for a recording that spans the given seconds."""
    if (onsets := _bids_rows(path, notes)) is not None:
        return [(start + time, label) for time, label in _onsets(onsets, path, duration, notes)]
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
        events.append((time, event_label(_first(row, _SIDES), label)))
    if not events:
        raise InputError(f"{path.name}: it lists no events. Add them, or remove the file.")
    if not any(0 <= round(time - start, 9) <= duration for time, _ in events):
        raise InputError(
            f"{path.name}: none of its events lies within the recording, which runs from "
            f"{start:g} to {start + duration:g} s. Give their times in seconds on that clock."
        )
    return events


def _first(row: dict[str, str], columns: tuple[str, ...]) -> str:
    return next((row[key] for key in columns if key in row), "")


def _bids_rows(path: Path, notes: list[str]) -> list[Row] | None:
    """Return the rows of a table that has onsets in place of times, as BIDS's has."""
    said: list[str] = []
    titles: dict[str, str] = {}
    try:
        rows = read_rows(path, [_ONSET], said, titles)
    except InputError:
        if titles:  # the header was found, so the fault is this table's
            raise
        return None
    if any(re.fullmatch(TIME_COLUMN, name) for name in titles):
        return None
    notes += said
    return rows


def _onsets(
    rows: list[Row], path: Path, duration: float, notes: list[str]
) -> list[tuple[float, str]]:
    """Return events in seconds from the first sample. BIDS allows a table with none to use."""
    spans: dict[str, list[tuple[float, float]]] = {}
    values: dict[str, set[str]] = {}
    for line, whole in rows:
        row = {key: cell for key, cell in whole.items() if fold(cell) not in ("", "n/a", "nan")}
        if not (column := next((key for key in row if re.fullmatch(_ONSET, key)), "")):
            continue
        onset, length = number(row[column]), number(row.get("duration", "0"))
        if onset is None or length is None or not np.isfinite(onset + length):
            raise InputError(
                f"{path.name}, line {line}: its onset is '{row[column]}' and its duration "
                f"'{whole.get('duration', 'n/a')}'. Give each as a number of seconds, or as n/a."
            )
        label = event_label(_first(row, _SIDES), _first(row, _BIDS_LABELS) or "event")
        unit = seconds_per_unit(column) or 1
        spans.setdefault(label, []).append((onset * unit, (onset + length) * unit))
        if number(value := row.get("value", "0")) is None:
            values.setdefault(label, set()).add(value)
    if untimed := len(rows) - sum(map(len, spans.values())):
        notes.append(f"{path.name}: left out {count(untimed, 'event')} with no onset.")
    notes += [
        f"{path.name}: the events '{label}' differ in value ({quoted(sorted(kinds), 4)}), and were "
        "taken as one kind. To tell them apart, give each its own trial_type."
        for label, kinds in values.items()
        if len(kinds) > 1
    ]
    events = [
        event
        for label, label_spans in spans.items()
        for event in _with_ends(label, sorted(label_spans))
    ]
    if events and not any(0 <= time <= duration for time, _ in events):
        notes.append(
            f"{path.name}: none of its events lies within the recording's {duration:g} s, so none "
            "was used. Onsets are seconds from the first sample."
        )
        return []
    return events


def _with_ends(label: str, spans: list[tuple[float, float]]) -> list[tuple[float, str]]:
    """Give lasting events their ends, unless each runs on to the next, as strides do."""
    events = [(onset, label) for onset, _ in spans]
    gaps = [abs(after - end) for (_, end), (after, _) in pairwise(spans)]
    if gaps and max(gaps) < 0.02:
        return events
    return events + [
        (end, f"{label} end") for onset, end in spans if end - onset > _INSTANT_S + 1e-9
    ]
