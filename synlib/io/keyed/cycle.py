"""Recordings that are one time-normalised cycle, and so have points and no rate."""

import re

import numpy as np

from synlib.core import InputError
from synlib.core.labels import names_another_signal
from synlib.core.words import listing
from synlib.io.keyed.roles import Cells, Table, is_signed, role_of
from synlib.io.keyed.split import Stack, looks_raw
from synlib.io.limits import require_shape
from synlib.io.text.files import column_key
from synlib.io.tracks import Track

_MOST_POINTS = 2001  # more than this, and numbered points are a recording's samples
_MECHANICAL = re.compile(
    r"force|angle|torque|moment|grf|power|veloc|trigger|switch|(flex|extens|[ad][bd]duct|rotat)ion"
    r"|(^|_)([fm][xyz]|cop[xyz]?|acc(el\w*)?[xyz]?|gyro?[xyz]?|load|pin|aux|sync|status)_?\d*(_|$)"
    r"|^([lr]_|left_|right_)?(hip|knee|ankle|pelvis|shoulder|elbow|wrist)(_[lrxyz])?$"
)


def is_normalised(stack: Stack, has_rate: bool) -> bool:
    """Tell whether each recording is one cycle: by its per cent, or by equal numbers of points."""
    if stack.position is None or stack.role != "point":
        return stack.role == "percent"
    places = stack.table[stack.position]
    alike = len({(places[rows[0]], places[rows[-1]]) for rows in stack.rows}) == 1
    are_samples = has_rate and (len(stack.rows) == 1 or looks_raw(stack.table))
    return alike and len(stack.rows[0]) <= _MOST_POINTS and not are_samples


def cycle_note(stack: Stack, name: str) -> str:
    """Say what was made of the position column, and refuse one that runs past a cycle."""
    assert stack.position
    places = stack.table[stack.position]
    span = f"its column '{stack.position}' runs from {places.min():g} to {places.max():g}"
    if stack.role == "percent" and not np.ptp(places) <= 101:
        raise InputError(
            f"{name}: {span}, which is more than one cycle. Start it again at 0 for each cycle, "
            "or add a column 'time' in seconds."
        )
    each = "each recording in it" if len(stack.rows) > 1 else "it"
    return f"{name}: {span}, so {each} is one time-normalised cycle."


def cycle_tracks(stack: Stack, rows: Cells, span: Cells, name: str) -> list[Track]:
    """Return one cycle's signals at a nominal rate, with gaps for what it lacks of `span`."""
    assert stack.position
    places = stack.table[stack.position][rows]
    steps = np.diff(places)
    counts = np.rint(steps / np.median(steps)) if steps.min() > 0 else np.zeros(len(steps))
    index = np.concatenate([[0], np.cumsum(counts)])
    step = np.ptp(places) / max(1, index[-1])
    if not counts.all() or not np.abs(places - places[0] - index * step).max() <= 0.3 * step:
        at = np.abs(steps - np.median(steps)).argmax() if steps.min() > 0 else steps.argmin()
        raise InputError(
            f"{name}: its column '{stack.position}' goes from {places[at]:g} to "
            f"{places[at + 1]:g}, so its points are repeated or unevenly spaced. Give one row for "
            "each of a cycle's equal steps."
        )
    # A cycle that stops short of the others must not be interpolated to their length.
    ends = np.array([places[0] - span[0], span[1] - places[-1]])
    before, after = np.floor(ends / step + 0.01)
    signals = {c: cells for c, cells in stack.table.items() if c != stack.position}
    require_shape(name, len(signals), 10 * (n_points := before + index[-1] + 1 + after))
    data = np.full((len(signals), int(n_points)), np.nan)
    for row, cells in zip(data, signals.values(), strict=True):
        row[(before + index).astype(int)] = cells[rows]
    return [Track(c, row, float(n_points)) for c, row in zip(signals, data, strict=True)]


def cycle_kinds(signals: Table, name: str, notes: list[str]) -> dict[str, str]:
    """Return ``envelope`` for each channel that could be one. A spectrum would need a rate."""
    others = [
        column
        for column, x in signals.items()
        if _MECHANICAL.search(column_key(column))
        or names_another_signal(column)
        or role_of(column, x)
        or is_signed(x)
    ]
    if others:
        notes.append(
            f"{name}: not envelopes, by their names or negative values: {listing(others, most=6)}. "
            "If one is, give it that kind in channels.csv."
        )
    return {column: "ignore" if column in others else "envelope" for column in signals}
