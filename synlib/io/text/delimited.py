"""A recording from delimited text or a sheet: a plain table, or a vendor's export."""

import re
from pathlib import Path

import numpy as np

from synlib.core import InputError
from synlib.io.columns import as_tracks, is_time
from synlib.io.text import vendors
from synlib.io.text.files import TextFile, number
from synlib.io.text.grid import read_grid
from synlib.io.tracks import Source, Track

_RATE = re.compile(r"(?i)(sampl(e|ing)|measurement)[ _]?(rate|freq)")
_LOWEST_SETTING = 50  # a smaller number in the first row is not suspected of being a rate
_FEWEST_TO_COMPARE = 20


def read(path: Path, rate_hz: float | None, variable: str | None) -> Source:
    """Return a file's channels. In a workbook, `variable` names the sheet."""
    notes: list[str] = []
    file = TextFile(path, notes, sheet=variable, signals=True)
    if reader := vendors.reader_for(file.head):
        return reader(file, notes)
    grid = read_grid(file, notes)
    units = dict(zip(grid.names or (), grid.units, strict=False))
    stated = _stated_rate(grid.preamble)
    timeless = rate_hz is None and not any(is_time(n or "", x) for n, x in grid.columns)
    if stated and timeless:
        notes.append(f"{path.name}: its rate of {stated:g} Hz is from the lines above its header.")
    tracks = as_tracks(grid.columns, path.name, stated or rate_hz, notes, units)
    _doubt_first_row(tracks, path.name, notes)
    if stated and all(abs(track.rate_hz / stated - 1) > 0.01 for track in tracks):
        notes.append(
            f"{path.name}: a line above its header says {stated:g} Hz, but its time column gives "
            f"{tracks[0].rate_hz:.5g} Hz, which was used. If that is wrong, remove the column."
        )
    return Source(tracks, [], notes)


def _stated_rate(lines: list[str]) -> float | None:
    """Return the rate, if the lines above the header give just one, in Hz or kHz."""
    rates = set()
    for line in filter(_RATE.search, lines):
        line = re.sub(r"(\b\d{3,})(,\1\b)+", r"\1", line)  # once for each channel
        found = re.findall(r"(?<![\w.])\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?", line)
        if len(set(found)) != 1:
            return None
        if re.fullmatch(r"\d{1,2}[.,]\d{3}", found[0]) and "khz" not in line.lower():
            return None  # 2,000 could be two or two thousand
        rates.add((number(found[0]) or 0) * (1000 if "khz" in line.lower() else 1))
    return rates.pop() if len(rates) == 1 and min(rates) >= 10 else None


def _doubt_first_row(tracks: list[Track], name: str, notes: list[str]) -> None:
    """Refuse a first sample that is plainly a row of rates or gains, and note one that may be."""
    tracks = [track for track in tracks if len(track.values) > _FEWEST_TO_COMPARE]
    tracks = [track for track in tracks if not np.isnan(track.values[0])]
    first = np.array([track.values[0] for track in tracks])
    if len(first) < 2 or first.min() < _LOWEST_SETTING:
        return
    high = np.array([np.fmax.reduce(track.values[1:]) for track in tracks])
    low = np.array([np.fmin.reduce(track.values[1:]) for track in tracks])
    if (first - high > high - low).all():
        raise InputError(
            f"{name}: its first row of numbers ({first[0]:g}, {first[1]:g}, …) lies far above all "
            "the others, like a row of sampling rates or gains, and would be read as a sample. "
            "Delete that line. A rate can go in recordings.csv, as rate_hz."
        )
    # Among a converter's counts a rate need not stand out, but channels seldom start alike.
    if (first == first[0]).all() and all(track.values[1] != first[0] for track in tracks):
        notes.append(
            f"{name}: every channel starts at {first[0]:g}, which was read as a sample. "
            "If that row holds sampling rates or gains, delete it."
        )
