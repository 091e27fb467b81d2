"""From columns of numbers to channels: which are time, which count rows, which are signals."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.core.words import count
from synlib.io.clock import (
    TIME_COLUMN,
    TIME_LIKE,
    is_even,
    read_clock,
    repeated_rows,
    seconds_per_unit,
)
from synlib.io.limits import require_growth, require_shape
from synlib.io.text.files import column_key
from synlib.io.tracks import Track, unknown_rate

_COUNTER = re.compile(r"|unnamed_0|index|((sub_?)?frames?|samples?)(_?(no|nr|number|index))?")
_DOUBTFUL_HZ = 25  # milliseconds at up to 25 kHz, taken for seconds
_PROBED = 5000  # rows
Column = tuple[str | None, Array]
"""A column's name, or None if its file has no names, and its numbers."""
Block = tuple[Array | None, list[tuple[str, Array]]]
"""A column of times in seconds, if there is one, and the named signals that follow it."""


def as_tracks(
    columns: Sequence[Column],
    name: str,
    rate_hz: float | None,
    notes: list[str],
    units: Mapping[str, str] | None = None,
    exact: bool = False,
) -> list[Track]:
    """Return the signals. A lone time column serves all; of several, each serves those after it.

    `rate_hz` is for columns that have no time column. `exact` is as in `timed`.
    """
    blocks: list[Block] = [(None, [])]
    named, counters, unitless = _named(columns, name, notes), [], False
    if rate_hz and named and not any(is_time(*column) for column in named):
        named[0] = _by_its_pace(*named[0], rate_hz, name, notes)
    for label, values in named:
        key = column_key(label)
        if is_time(label, values):
            blocks.append((values * (seconds_per_unit(key) or 1), []))
            unitless |= not seconds_per_unit(key)
            if not re.fullmatch(TIME_COLUMN, key):
                notes.append(f"{name}: column '{label}' is its time.")
        elif not label and np.isnan(values).all():
            continue
        elif is_counter(label, values):
            counters.append(values)
            which = f"column '{label}'" if label else "a column with no name"
            notes.append(f"{name}: {which} counts rows, and is not a channel.")
        elif not label:
            raise InputError(f"{name}: a column of numbers has no name. Give it one.")
        else:
            blocks[-1][1].append((label, values))
    blocks = _paired(blocks, name)
    if blocks[0][0] is None and rate_hz:
        for counter in counters:
            if (places := skipped_places(counter)) is not None:
                blocks = [(places / rate_hz, blocks[0][1])]
                notes.append(f"{name}: its row counter skips, and the rows it skips are gaps.")
    tracks = [
        t for times, signals in blocks for t in timed(times, signals, name, rate_hz, notes, exact)
    ]
    if unitless and not rate_hz and (rate := max(t.rate_hz for t in tracks)) <= _DOUBTFUL_HZ:
        notes.append(
            f"{name}: its time was taken as seconds, which gives only {rate:g} Hz. "
            "If it is in milliseconds, name the column 'time_ms'."
        )
    return [track._replace(unit=(units or {}).get(track.name, "")) for track in tracks]


def is_time(label: str, values: Array) -> bool:
    """Tell a time column by its name. One like TS or stance_time could be data, so it must rise."""
    key = column_key(label)
    if len(key) > 2 and re.fullmatch(TIME_COLUMN, key):
        return True
    return bool(re.fullmatch(TIME_LIKE, key)) and _rises(values)


def names_a_clock(label: str, values: Array) -> bool:
    """Tell a column such as ``t`` that is time in a table of recordings, though it starts again."""
    if not re.fullmatch(TIME_LIKE, column_key(label)) or not (steps := _steps(values)).any():
        return False
    steps = steps[steps != 0]
    return bool(np.mean(np.abs(steps / np.abs(steps).min() - 1) < 0.2) > 0.8)


def is_counter(label: str, values: Array) -> bool:
    """Tell a column that numbers the rows."""
    return bool(_COUNTER.fullmatch(column_key(label)) and (_steps(values) % 1 == 0).all())


def timed(
    times: Array | None,
    signals: list[tuple[str, Array]],
    name: str,
    rate_hz: float | None,
    notes: list[str],
    exact: bool = False,
) -> list[Track]:
    """Return signals that share one column of times, with any rows that it skips as gaps.

    Uneven times are a steady clock's jitter, unless they are `exact`, as a simulation's are, or
    the signals are plainly smoother on them.
    """
    filled = np.zeros(len(signals[0][1]), bool)
    for _, values in signals:
        filled |= ~np.isnan(values)
        if filled.all():
            break
    if times is None:
        if rate_hz is None:
            raise unknown_rate(name)
        end = len(filled) - filled[::-1].argmax() if len(filled) else 0
        return [Track(label, values[:end], rate_hz) for label, values in signals]
    stamped = np.isfinite(times)
    if (filled & ~stamped).any() or stamped.sum() < 2:
        raise InputError(
            f"{name}: it needs at least two rows, and a time in every row that has samples. "
            "Fill in the time column, or remove those rows."
        )
    if not stamped.all():
        times, signals = times[stamped], [(label, values[stamped]) for label, values in signals]
    if len(again := repeated_rows(times, signals[0][1])):
        notes.append(
            f"{name}: a time is repeated in {count(len(again), 'row')}, first at "
            f"{times[again[0]]:g} s. The later row of each pair was kept."
        )
        times, signals = np.delete(times, again), [(c, np.delete(x, again)) for c, x in signals]
    steps = np.diff(times)
    if steps.min() >= 0 < steps.max() and (exact or _follow(steps, signals)) and not is_even(times):
        kept = np.append(steps > 0, True)
        signals = [(label, values[kept]) for label, values in signals]
        return on_own_stamps(times[kept], signals, name, notes, np.inf if exact else 0.1)
    rate, index = read_clock(times, name, notes)
    if index[-1] >= len(index):
        require_shape(name, len(signals), index[-1])
        spread = np.full((len(signals), index[-1] + 1), np.nan)
        for row, (_, values) in zip(spread, signals, strict=True):
            row[index] = values
        signals = [(label, row) for (label, _), row in zip(signals, spread, strict=True)]
    return [Track(label, values, rate, float(times[0])) for label, values in signals]


def on_own_stamps(
    times: Array,
    signals: list[tuple[str, Array]],
    name: str,
    notes: list[str],
    gap_s: float = np.inf,
) -> list[Track]:
    """Interpolate at the median of the steps. One over `gap_s`, and ten times that, is a gap."""
    step = float(np.median(steps := np.diff(times)))
    require_growth(
        name, len(signals), n := float(steps.sum()) / step + 1.001, len(signals) * len(times)
    )
    require_shape(name, len(signals), n, len(signals) * n)
    even = times[0] + step * np.arange(int(n))
    within = np.searchsorted(times, even - step / 2).clip(1, len(steps)) - 1
    lost = (steps[within] > max(gap_s, 10 * step)) & (times[within + 1] - even > step / 2)
    notes.append(f"{name}: its uneven steps were interpolated to {1 / step:.6g} Hz.")
    rate = float(f"{1 / step:.9g}")
    return [
        Track(label, np.where(lost, np.nan, np.interp(even, times, values)), rate, float(times[0]))
        for label, values in signals
    ]


def _follow(steps: Array, signals: list[tuple[str, Array]]) -> bool:
    """Tell whether most signals bend far less on their own time stamps than on a steady clock."""
    if len(steps) < 20 or np.ptp(steps) < 0.01 * steps.max() or not steps.all():
        return False
    if np.mean(np.abs(steps / np.median(steps) - 1) > 0.02) < 0.1:  # steady, but for some gaps
        return False
    share = steps[:-1] / (steps[:-1] + steps[1:])
    at, votes = np.flatnonzero(np.abs(share - 0.5) > 0.005)[:_PROBED], []
    for _, x in signals if len(at) else ():
        first, both = np.nan_to_num([x[at + 1] - x[at], x[at + 2] - x[at]])
        steady, stamped = (
            np.median(np.abs(first - fraction * both)) for fraction in (0.5, share[at])
        )
        if steady:
            votes.append(stamped < 0.7 * steady)
    return bool(votes and np.mean(votes) > 0.5)


def _paired(blocks: list[Block], name: str) -> list[Block]:
    """Settle which time column each signal has. The first block is what comes before any."""
    (_, before), *timed_blocks = blocks
    if len(timed_blocks) == 1:
        [(times, after)] = timed_blocks
        blocks = [(times, before + after)]
    elif timed_blocks:
        if before or not all(signals for _, signals in timed_blocks):
            raise InputError(
                f"{name}: it has more than one time column, and it is not clear which channels "
                "each belongs to. Keep one, or put each just before its own channels."
            )
        blocks = timed_blocks
    if not blocks[0][1]:
        raise InputError(f"{name}: it has no channels. Add one column of numbers per muscle.")
    return blocks


def _named(columns: Sequence[Column], name: str, notes: list[str]) -> list[tuple[str, Array]]:
    """Name the columns of a file that has no names: ch1, ch2, …, after any that counts time."""
    named = [(label, values) for label, values in columns if label is not None]
    bare = [values for label, values in columns if label is None]
    if not bare:
        return named
    words = f"{name}: its channels have no names, and are called ch1, ch2, …"
    steps = _steps(bare[0])
    if len(bare) > 1 and len(steps) >= 9 and steps.min() >= 0 and steps.mean() > 0:
        counts = bool(named) or (np.median(steps) == 1 and (steps % 1 == 0).all())
        if not named:
            named = [("" if counts else "time", bare[0])]
        bare = bare[1:]
        words += f" The first column only rises, so it is {'a counter' if counts else 'time'}."
    notes.append(words)
    return named + [(f"ch{i}", values) for i, values in enumerate(bare, 1)]


def _by_its_pace(
    label: str, values: Array, rate_hz: float, name: str, notes: list[str]
) -> tuple[str, Array]:
    """Rename a first column that keeps step with the known rate, whatever it is called."""
    steps = _steps(values)
    if len(steps) >= 9 and not _COUNTER.fullmatch(column_key(label)) and _rises(values):
        step = float(np.median(steps))
        for new, pace in (("", 1), ("time_s", 1 / rate_hz), ("time_ms", 1000 / rate_hz)):
            if abs(step / pace - 1) < 0.01 and np.mean(np.abs(steps - step) < step / 2) > 0.9:
                if not new and (steps % 1).any():
                    continue
                what = "time" if new else "a counter"
                notes.append(
                    f"{name}: column '{label}' rises steadily, so it is {what}. If that is not "
                    "its name, a title was taken for the header: add one."
                )
                return new, values
    return label, values


def skipped_places(counter: Array) -> Array | None:
    """Return each row's sample number if a counter skips some. It may wrap round, as at 255."""
    if len(steps := _steps(counter)) < 9:
        return None
    steps %= np.nanmax(counter) - np.nanmin(counter) + 1
    if not 0 < steps.min() == np.median(steps) < steps.max():
        return None
    places = np.full(len(counter), np.nan)
    places[np.isfinite(counter)] = np.concatenate([[0], np.cumsum(steps / steps.min())])
    return places


def _rises(values: Array) -> bool:
    """Tell whether values climb, and never fall back by more than jitter would."""
    x = values[np.isfinite(values)]
    return len(x) > 1 and bool((np.maximum.accumulate(x) - x).max() < 0.01 * np.ptp(x))


def _steps(values: Array) -> Array:
    return np.diff(values[np.isfinite(values)])
