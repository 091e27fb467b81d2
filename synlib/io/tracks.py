"""What every format is read into, and how its channels are brought to one clock."""

from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.core.recording import SLOWEST_RAW_HZ
from synlib.core.words import listing, quoted
from synlib.io.limits import require_growth, require_shape

_FAST_HZ = 500
GIVE_RATE = "Give it with --rate-hz, or as rate_hz in a study's recordings.csv"


class Track(NamedTuple):
    """One channel on its own clock."""

    name: str
    values: Array
    rate_hz: float
    start_s: float = 0.0
    unit: str = ""


class Key(NamedTuple):
    """What one column, such as ``subject``, says of one of a table's recordings."""

    column: str
    role: str
    value: str


@dataclass
class Source:
    """A file's channels, its events on the same clock, and what its reader has to say.

    `kinds` has those that the file gives, apart from its names and units. `remarks` says
    that the events are an operator's marks or comments, which need not be of cycles.
    """

    tracks: list[Track]
    events: list[tuple[float, str]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    envelopes: bool = False
    normalised: bool = False
    kinds: dict[str, str] = field(default_factory=dict)
    remarks: bool = False


class SeveralSignals(InputError):
    """A file holds more than one thing that could be the recording."""

    def __init__(self, name: str, what: str, choices: Sequence[str]) -> None:
        self.arguments, self.choices = (name, what, list(choices)), list(choices)
        self.cause = f"it holds several {what} that could be the recording: {quoted(choices)}."
        super().__init__(
            f"{name}: {self.cause}\nName one in the column 'variable' of a study's recordings.csv; "
            "'synlib init FOLDER' drafts that table."
        )

    def in_study(self, name: str) -> str:
        """Return the message for a file that a recordings.csv lists already."""
        return (
            f"{name}: {self.cause} Name one in the column 'variable' of recordings.csv, "
            "or give the file a row for each."
        )


class SeveralRecordings(InputError):
    """A table holds recordings one below another, where one was asked for."""


def unknown_rate(name: str) -> InputError:
    """Return the error for a file that does not say how fast it was sampled."""
    return InputError(
        f"{name}: it has no time column, so its sampling rate is unknown. "
        f"{GIVE_RATE}, or add a column 'time' in seconds. "
        "If it is time-normalised, add a column '% cycle'."
    )


def no_choice(name: str, variable: str) -> InputError:
    """Return the error for a variable that is asked of a file with only one recording."""
    return InputError(
        f"{name}: it holds one recording, so there is no variable '{variable}' to choose. "
        "Leave that empty."
    )


def is_slow_noise(track: Track, rate_hz: float) -> bool:
    """Tell a channel that is too slow for raw EMG, but could pass for it on a faster clock."""
    if not track.rate_hz < SLOWEST_RAW_HZ <= rate_hz:
        return False
    if len(x := track.values[np.isfinite(track.values)]) < 2:
        return False
    x = x / (np.abs(x).max() or 1)  # so that a wild value cannot overflow
    power = np.abs(np.fft.rfft(x - x.mean())) ** 2
    fast = power[np.fft.rfftfreq(len(x), 1 / track.rate_hz) > 20].sum()
    return bool(x.min() < -0.2 * x.max() or fast > 0.03 * power.sum())  # and so no envelope


def distinct(names: Sequence[str], name: str, notes: list[str]) -> list[str]:
    """Number the names that an instrument left empty or gave twice."""
    names = [label or f"ch{i}" for i, label in enumerate(names, 1)]
    totals, seen, result = Counter(names), Counter[str](), []
    for label in names:
        seen[label] += 1
        result.append(label if totals[label] == 1 else f"{label} ({seen[label]})")
    if repeated := [label for label, n in totals.items() if n > 1]:
        notes.append(f"{name}: several channels are called {quoted(repeated)}, and were numbered.")
    return result


def told_apart(tracks: list[Track], name: str, notes: list[str]) -> list[Track]:
    """Return the tracks with `distinct` names."""
    names = distinct([track.name for track in tracks], name, notes)
    return [track._replace(name=new) for track, new in zip(tracks, names, strict=True)]


def one_clock(tracks: list[Track], name: str, notes: list[str]) -> tuple[Array, float, float]:
    """Return the samples, rate and starting time of all tracks, on the fastest ones' clock."""
    if not tracks:
        raise InputError(f"{name}: it has no channels. Export it with its EMG.")
    if not all(0 < t.rate_hz < np.inf and np.isfinite(t.start_s) for t in tracks):
        raise InputError(f"{name}: its sampling rate is not a number above zero. Export it again.")
    rate = max(track.rate_hz for track in tracks)
    fastest = [track for track in tracks if track.rate_hz > rate * (1 - 1e-5)]
    start = min(track.start_s for track in fastest)
    length = max((track.start_s - start) * rate + len(track.values) for track in fastest)
    require_growth(name, len(tracks), length, sum(len(track.values) for track in tracks))
    require_shape(name, len(tracks), length)
    notes += _off_the_clock(tracks, start, start + length / rate, name)
    data = np.empty((len(tracks), round(length)))
    moved: dict[str, list[str]] = {}
    copies = []
    for row, track in zip(data, tracks, strict=True):
        offset = (track.start_s - start) * rate
        drift = abs(rate / track.rate_hz - 1) * len(track.values)
        if drift < 0.1 and abs(offset - round(offset)) < 0.01 and offset > -0.5:
            begin, end = round(offset), round(offset) + len(track.values)
            row[:begin] = row[end:] = np.nan
            copies.append((row[begin:end], track.values[: len(row[begin:])]))
        else:
            row[:] = np.nan
            way = _interpolate(track, start + np.arange(len(row)) / rate, row)
            moved.setdefault(f"from {track.rate_hz:.6g} Hz {way}", []).append(track.name)
    with ThreadPoolExecutor(4 if data.size > 10**6 else 1) as pool:  # fresh memory is slow to fill
        list(pool.map(lambda pair: np.copyto(*pair), copies))
    for how, names in moved.items():
        notes.append(f"{name}: brought to {rate:.6g} Hz {how}: {listing(names, most=6)}.")
    return data, rate, start


def _off_the_clock(tracks: list[Track], start: float, stop: float, name: str) -> list[str]:
    """Name the slower tracks of which much lies outside the fastest ones' time."""
    lost = []
    for track in tracks:
        seconds = len(track.values) / track.rate_hz
        inside = min(stop, track.start_s + seconds) - max(start, track.start_s)
        if inside < 0.8 * seconds - 2 / track.rate_hz:
            lost.append(track.name)
    if not lost:
        return []
    return [
        f"{name}: its fastest channels run from {start:g} to {stop:g} s, and what lies outside "
        f"that in {listing(lost, most=6)} was cut off. Check that their times share a start."
    ]


def _interpolate(track: Track, times: Array, out: Array) -> str:
    """Fill `out` wherever the track has samples, and say how."""
    places = (times - track.start_s) * track.rate_hz
    inside, values = (places > -1) & (places < len(track.values)), track.values
    places, index = places[inside].clip(0, len(values) - 1), np.arange(len(values))
    if not len(values):
        return "by straight lines"
    out[inside] = np.interp(places, index, values)
    known = np.isfinite(values)
    if track.rate_hz < _FAST_HZ or known.sum() < 4:  # a spline would ring at a switch's edges
        return "by straight lines"
    from scipy.interpolate import CubicSpline  # straight lines would dull raw EMG

    gaps = np.isnan(out[inside])
    out[inside] = np.where(gaps, np.nan, CubicSpline(index[known], values[known])(places))
    return "by cubic splines"
