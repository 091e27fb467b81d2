"""Where a recording's cycles lie, and their envelopes at one length."""

from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from synlib.analysis.preparation.ledger import Kind
from synlib.analysis.preparation.recipe import Recipe, event_labels, has_window, make_envelopes
from synlib.core import Cycles, InputError, Recording
from synlib.core.arrays import Array, sealed
from synlib.core.words import fold, quoted
from synlib.signals.batches import batches
from synlib.signals.cutting import (
    Bounds,
    event_samples,
    require_events,
    require_points,
    stretch,
    with_phases,
)
from synlib.signals.gaps import bridge_gaps

LONG_S = 3  # what lasts longer than this is a trial, and not a stride
_FEWEST_SAMPLES = 4
_CYCLE_COPIES = 5  # of the envelope cycles, at the peak of screening and normalising them
_TWICE_S, _TWICE_SHARE = (
    0.15,
    0.15,
)  # events closer than both, in seconds and in usual cycles, are one


class Candidate(NamedTuple):
    """The samples at which a cycle and its phases start and it stops, and why it cannot be cut."""

    bounds: list[int]
    fault: Kind | None = None


def undelayed(recording: Recording, muscles: Sequence[str], delay_s: float) -> Recording:
    """Move the muscles earlier, onto the clock of the events and the other signals.

    The end that this leaves empty is mirrored for the filters' sake, and no cycle may reach it.
    """
    if delay_s and recording.normalised:
        raise InputError(
            f"{recording.name}: it is time-normalised already, so a delay in seconds cannot be "
            "undone. Leave delay_s out."
        )
    if not (shift := round(delay_s * recording.rate_hz)):
        return recording
    if abs(shift) > recording.n_samples / 2:
        raise InputError(
            f"{recording.name}: delay_s is {delay_s:g} s, but the recording lasts "
            f"{recording.duration_s:.3g} s. Give the delay in seconds: 48 ms is 0.048."
        )
    data, rows = recording.data.copy(), [recording.channels.index(name) for name in muscles]
    padded = np.pad(data[rows], ((0, 0), (abs(shift), abs(shift))), mode="reflect")
    data[rows] = padded[:, abs(shift) + shift :][:, : recording.n_samples]
    return recording.with_data(data)


def without_remarks(recording: Recording, recipe: Recipe) -> Recording:
    """Drop an operator's marks if none comes twice, and the recipe asks for no event."""
    labels = [event.label for event in recording.events]
    if not (recording._remarks and 0 < len(labels) == len({*labels})):
        return recording
    if event_labels(recipe) or has_window(recipe):
        return recording
    note = (
        f"{recording.name}: none of its marks ({quoted(labels, most=4)}) comes twice, so it was "
        "taken whole. To cut it at them, set cycle_event and end_event."
    )
    return replace(recording, events=(), notes=[*recording.notes, note])


def find_candidates(recording: Recording, recipe: Recipe) -> list[Candidate]:
    """Return every cycle in order, whether or not it can be cut. Its place here is its number."""
    shift, before, after = (
        round(seconds * recording.rate_hz)
        for seconds in (recipe.delay_s, recipe.before_s, recipe.after_s)
    )
    first, last = max(0, -shift), recording.n_samples - max(0, shift)
    if not (recording.events or event_labels(recipe) or has_window(recipe)):
        return [Candidate([first, last])]
    require_events(recording, event_labels(recipe))
    if has_window(recipe) and not recipe.end_event and before + after < _FEWEST_SAMPLES:
        raise InputError(
            f"{recording.name}: before_s and after_s make a window of {before + after} samples. "
            "Give a longer one, in seconds."
        )
    phases = []
    if recipe.phase_event:
        phases = [_once(recording, recipe.phase_event, "phase_event")]
    candidates = []
    for start, stop in _starts_and_stops(recording, recipe):
        if stop is None:
            candidates.append(Candidate([start, start], Kind.NO_END))
            continue
        ends = [start - before, stop + after]
        within = ends if stop == start else [start, stop]  # a bare window has no other span
        inner = with_phases(within[0], within[1], phases)[1:-1]
        fault = Kind.NO_PHASE if len(inner) < len(phases) else None
        fault = Kind.WINDOW_OUTSIDE if ends[0] < first or ends[1] > last else fault
        candidates.append(Candidate([ends[0], *inner, ends[1]], fault))
    return candidates


def marked_twice(recording: Recording, label: str | None) -> int:
    """Count the events of a label that follow another too closely to be a new one."""
    return len(event_samples(recording, label, "event")) - len(_once(recording, label, "event"))


def _once(recording: Recording, label: str | None, parameter: str) -> list[int]:
    """Return a label's events as samples, and of one that was marked twice, only the first."""
    samples = event_samples(recording, label, parameter)
    gaps = np.diff(samples)
    usual = np.quantile(gaps, 0.85, method="higher") if len(gaps) > 1 else recording.n_samples
    least = min(_TWICE_S * recording.rate_hz, _TWICE_SHARE * usual)
    return samples[:1] + [i for i, gap in zip(samples[1:], gaps, strict=True) if gap >= least]


def _starts_and_stops(recording: Recording, recipe: Recipe) -> Sequence[tuple[int, int | None]]:
    starts = _once(recording, recipe.cycle_event, "cycle_event")
    if not recipe.end_event:
        return [(start, start) for start in starts] if has_window(recipe) else [*pairwise(starts)]
    if fold(recipe.end_event) == fold(recipe.cycle_event):
        return [*pairwise(starts)]
    try:
        ends = _once(recording, recipe.end_event, "end_event")
    except InputError as error:
        raise InputError(
            f"{error} Name one of them, add the event, or list the file in exclusions.csv."
        ) from None
    movements: list[tuple[int, int | None]] = []
    for start, following in pairwise([*starts, recording.n_samples]):
        # An end that comes only after the next start belongs to that movement.
        after = ends[bisect_right(ends, start) :]
        movements.append((start, after[0] if after and after[0] <= following else None))
    return movements


class Cutter:
    """Makes one participant's envelope cycles, with only one recording in memory at a time.

    It makes them under each of several recipes, which differ only after rectification.
    """

    def __init__(self, *recipes: Recipe) -> None:
        self.recipes = recipes
        self._bounds: dict[int, Bounds] = {}
        self._parts: dict[Recipe, dict[int, Cycles]] = {recipe: {} for recipe in recipes}

    def add(self, place: int, muscles: Recording, bounds: Bounds) -> None:
        """Cut a recording, at the number of points that its own cycles suggest."""
        self._bounds[place] = bounds
        for recipe, cycles in zip(
            self.recipes, _cycles(muscles, bounds, self.recipes), strict=True
        ):
            self._parts[recipe][place] = cycles

    def join(self, load: Callable[[int], Recording], conditions: Mapping[int, str]) -> list[Cycles]:
        """Bring each recipe's to one length, loading again a recording that suggested another."""
        joined = []
        for recipe in self.recipes:
            parts = dict(self._parts[recipe])
            n = _n_points(recipe, np.concatenate([part.durations_s for part in parts.values()]))
            for place, cycles in parts.items():
                if cycles.n_points != n:
                    [cycles] = _cycles(load(place), self._bounds[place], [recipe], n)
                parts[place] = replace(cycles, conditions=[conditions[place]] * len(cycles))
            joined.append(Cycles.join(list(parts.values())))
        return joined


def _cycles(
    muscles: Recording, bounds: Bounds, recipes: Sequence[Recipe], n: int = 0
) -> list[Cycles]:
    """Filter and cut a recording under each recipe, at `n` points or as its cycles suggest."""
    durations_s = np.array([cycle[-1] - cycle[0] for cycle in bounds]) / muscles.rate_hz
    n_points = n or max(_n_points(recipe, durations_s) for recipe in recipes)
    require_points(muscles, len(bounds), n_points, _CYCLE_COPIES)
    by_batch = [
        [
            _cut(smooth, bounds, muscles.rate_hz, recipe, n)
            for recipe, smooth in zip(recipes, make_envelopes(batch, recipes), strict=True)
        ]
        for batch in map(bridge_gaps, batches(muscles, "Filtering"))
    ]
    return [
        Cycles(sealed(np.hstack([p.data for p in parts])), muscles.channels, parts[0].durations_s)
        for parts in zip(*by_batch, strict=True)
    ]


def _cut(smooth: Recording, bounds: Bounds, rate_hz: float, recipe: Recipe, n: int) -> Cycles:
    """Cut envelopes at bounds that count in samples of `rate_hz`."""
    if (factor := smooth.rate_hz / rate_hz) != 1:
        bounds = [[min(round(i * factor), smooth.n_samples) for i in b] for b in bounds]
    n = n or _n_points(recipe, np.array([b[-1] - b[0] for b in bounds]) / smooth.rate_hz)
    return stretch(smooth, bounds, [n - n // 2, n // 2] if recipe.phase_event else [n])


def _n_points(recipe: Recipe, durations_s: Array) -> int:
    seconds, n = np.median(durations_s), recipe.n_points or 101
    # A stride keeps its customary 101 points unless that would alias. A long trial gets plenty.
    if seconds > LONG_S or n < 2 * recipe.bandwidth_hz * seconds:
        return max(n, int(np.ceil(8 * recipe.bandwidth_hz * seconds)))
    return n
