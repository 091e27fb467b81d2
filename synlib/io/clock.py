"""From a column of time stamps to a sampling rate and a place for each row."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date

import numpy as np
from numpy.typing import NDArray

from synlib.core import InputError
from synlib.core.arrays import Array

_SECONDS = {
    r"s|secs?|seconds?": 1.0,
    r"ms|msecs?|milliseconds?": 1e-3,
    r"[uμ](s|secs?)|microseconds?": 1e-6,
    r"ns|nanoseconds?": 1e-9,
    r"min|minutes?": 60.0,
}
_UNIT = "|".join(_SECONDS)
_WORD = r"time_?(stamps?|vec|vector|axis)?|times|zeit|tiempo|temps|tempo|tijd|elapsed|t_?vec"
TIME_COLUMN = rf"time|(time|times|timestamp|t)(_?({_UNIT}))?"
TIME_LIKE = rf"{TIME_COLUMN}|((.*_)?({_WORD})|.*time)(_?({_UNIT}))?|{_UNIT}"
"""The names that make a column time if it also rises."""
STAMP = re.compile(
    r"(?:(\d{4}-\d\d-\d\d)[T ])?(?:(\d{1,3}):)?(\d\d?):(\d\d(?:[.,]\d+)?)(?:Z|[+-]\d\d:?\d\d)?",
    re.ASCII,
)
_SLOWEST_HZ = 10
_MOST_JITTER_S = 0.25


def seconds_per_unit(column: str) -> float | None:
    """Return the length in seconds of the unit that a time column's name gives, if it gives one."""
    for unit, seconds in _SECONDS.items():
        if re.fullmatch(rf"(.*_|.*time|timestamp|t)?({unit})", column):
            return None if column.endswith("times") else seconds
    return None


def with_unit(column: str, unit: str) -> str:
    """Add to a time column's name the unit from a row below it. Other names stay as they are."""
    suits = re.fullmatch(TIME_LIKE, column) and re.fullmatch(_UNIT, unit)
    return f"{column}_{unit}" if suits and not seconds_per_unit(column) else column


def stamp_seconds(cells: Iterable[str]) -> list[float]:
    """Return stamps in seconds since the first one's midnight, and NaN for any other text.

    >>> stamp_seconds(["2024-01-01 00:01:02.5", "2024-01-02T00:00:00", "soon"])
    [62.5, 86400.0, nan]
    """
    times, first = [], None
    for cell in cells:
        times.append(np.nan)
        if stamp := STAMP.fullmatch(cell):
            with suppress(ValueError):  # no such date
                day = date.fromisoformat(stamp[1]).toordinal() if stamp[1] else 0
                first = day if first is None else first
                minutes = 1440 * (day - first) + 60 * int(stamp[2] or 0) + int(stamp[3])
                times[-1] = 60 * minutes + float(stamp[4].replace(",", "."))
    return times


def read_clock(times: Array, name: str, notes: list[str]) -> tuple[float, NDArray[np.intp]]:
    """Return the rate in Hz and each row's sample number, which skips where rows are missing."""
    steps = np.diff(times)
    if not times[-1] > times[0] or steps.min() < -_MOST_JITTER_S:
        raise InputError(
            f"{name}: time does not advance after {times[steps.argmin()]:g} s. "
            "Keep one trial in a file, with its rows in order of time."
        )
    index = _if_steady(times, steps)
    if index is None:
        index = _despite_jitter(times, steps, name, notes)
    step, error = _fit(times, index)
    if 1 / step < _SLOWEST_HZ * 0.999:
        raise InputError(
            f"{name}: time advances by {step:g} a row, which in seconds would be {1 / step:g} Hz. "
            "If it is in milliseconds, name the column 'time_ms'; otherwise give it in seconds."
        )
    # The stamps fix the rate only so far. Within that, a whole number is the one that was meant.
    rate, slack = 1 / step, 2 * error / (times[-1] - times[0]) + 1e-9
    return (round(rate) if abs(rate - round(rate)) <= slack * rate else float(rate)), index


def is_even(times: Array) -> bool:
    """Tell times that are evenly spaced, but for their rounding."""
    step, error = _fit(times, np.arange(len(times)))
    unit = _last_decimal_and_step(np.diff(times))[0] if error > 0.01 * step else 0
    return bool(error <= 1.01 * max(0.01 * step, unit))


def repeated_rows(times: Array, values: Array) -> NDArray[np.intp]:
    """Return the rows that the next one repeats the time of, where the clock is otherwise exact.

    Stamps that are rounded too coarsely repeat as well, but at even intervals and with new samples.
    """
    again = np.flatnonzero(times[1:] == times[:-1])
    if not 0 < len(again) < len(times) - 2:
        return again[:0]
    rest, same = np.delete(times, again), values[1:] == values[:-1]
    step, error = _fit(rest, np.arange(len(rest)))
    copies = same[again].all() and np.delete(same, again).mean() < 0.5
    is_rounding = len(again) > 2 and (np.ptp(np.diff(again)) <= 1 or len(again) > len(times) / 10)
    exact = step > 0 and (error <= 0.01 * step or (copies and is_even(rest)))
    return again if exact and (copies or not is_rounding) else again[:0]


def _if_steady(times: Array, steps: Array) -> NDArray[np.intp] | None:
    """Return each row's sample number, if a steady clock with gaps and rounding explains them."""
    step, error = _fit(times, index := np.arange(len(times)))
    if error <= 0.75 * step:  # the usual file, which needs no closer look
        return index
    unit, typical = _last_decimal_and_step(steps)
    for jump in (np.inf, 1.5 * typical, 2.5 * typical):
        index = _sample_numbers(steps, jump)
        step, error = _fit(times, index)
        if error <= 1.01 * max(0.75 * step, unit):
            return index
    return None


def _despite_jitter(times: Array, steps: Array, name: str, notes: list[str]) -> NDArray[np.intp]:
    """Return each row's sample number where the stamps only roughly follow a steady clock."""
    index = np.arange(len(times))
    step, error = _fit(times, index)
    # A long step is a dropout if later stamps never make up for it.
    for jump in (2 * np.quantile(np.abs(steps), 0.99), 2.5 * _last_decimal_and_step(steps)[1]):
        gapped = _sample_numbers(steps, jump)
        if (fit := _fit(times, gapped))[1] < error / 2:
            index, (step, error) = gapped, fit
    if error > _MOST_JITTER_S:
        raise InputError(
            f"{name}: its samples are not evenly spaced; see the step after "
            f"{times[steps.argmax()]:g} s. Export it at one rate, one trial in a file."
        )
    n_missing = index[-1] + 1 - len(index)
    missing = f", with {n_missing} missing" if n_missing > 0 else ""
    notes.append(
        f"{name}: its time stamps stray by up to {1000 * error:.0f} ms from a steady "
        f"{1 / step:.5g} Hz. The samples were taken as evenly spaced{missing}."
    )
    return index


def _last_decimal_and_step(steps: Array) -> tuple[float, float]:
    # Stamps rounded to a few decimals repeat or skip, by up to one unit of the last decimal.
    unit = next((10.0**-d for d in range(7) if _whole(steps * 10**d)), 0.0)
    return unit, max(float(np.median(steps)), unit)


def _fit(times: Array, index: NDArray[np.intp]) -> tuple[float, float]:
    """Return the step of a steady clock through the first and last stamps, and its worst error."""
    step = (times[-1] - times[0]) / index[-1]
    errors = index * -step
    errors += times  # in place, since a long file's clock is read several times
    return step, max(errors.max() - times[0], times[0] - errors.min())


def _whole(values: Array) -> bool:
    return bool(np.abs(values - values.round()).max() < 1e-3 and values.round().any())


def _sample_numbers(steps: Array, jump: float) -> NDArray[np.intp]:
    ordinary = steps <= jump
    counts = np.ones(len(steps))
    if ordinary.any() and steps[ordinary].mean() > 0:
        counts[~ordinary] = np.round(steps[~ordinary] / steps[ordinary].mean())
    if counts.sum() > 10 * len(steps):  # a wild stamp, not a gap worth the memory
        counts[:] = 1
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.intp)
