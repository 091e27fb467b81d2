"""Cut a recording at its events, and time-normalise each cycle."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from synlib.core import Cycles, InputError, Recording
from synlib.core.arrays import Array, sealed
from synlib.core.errors import choose, require_count
from synlib.core.memory import require_memory
from synlib.core.words import fold
from synlib.signals.contacts import checked_contacts, contact_channel
from synlib.signals.peaks import peak_channel, peak_events

Bounds = list[list[int]]
"""For each cycle, the sample at which each phase starts, then the sample after the cycle."""


def cut_cycles(
    recording: Recording,
    cycle_event: str | None = None,
    n_points: int | Sequence[int] = 101,
    *,
    phase_events: Sequence[str] = (),
) -> Cycles:
    """Cut a recording into cycles, and time-normalise each by linear interpolation.

    A cycle or phase runs from the first sample at or after its event to the sample before the
    next. A recording without events is one cycle.

    Parameters
    ----------
    recording : Recording
        Usually linear envelopes. Nothing is filtered here.
    cycle_event : str, optional
        The label that starts each cycle. It may be left out where there is one label. It may
        also name a force or foot-switch channel. A cycle then starts whenever that leaves its
        resting level, or with ``NAME off`` whenever it comes back. ``NAME max`` and
        ``NAME min`` are the peaks of any channel.
    n_points : int or sequence of int, default 101
        The points in a cycle, at least 2. With `phase_events`, give one number per phase, as in
        ``(60, 40)``.
    phase_events : sequence of str, optional
        Labels that start the second and later phases, such as toe-off. Each phase is normalised
        separately, and a cycle that lacks one of them, or has it twice, is refused.

    Returns
    -------
    Cycles
        Cycles × channels × points, in the recording's units, with each cycle's duration.

    Examples
    --------
    >>> strikes = [(0.0, "strike"), (1.0, "strike"), (2.2, "strike")]
    >>> cut_cycles(Recording(np.ones((1, 300)), ["TA"], 100, strikes)).durations_s
    array([1. , 1.2])
    """
    recording = with_channel_events(recording, [cycle_event, *phase_events])
    bounds = find_cycles(recording, cycle_event, phase_events)
    if not bounds:
        raise InputError(
            f"{recording.name}: it holds no whole cycle, which takes two events of one label "
            "within the recording. Check the events' times and labels."
        )
    for number, cycle in enumerate(bounds, 1):
        if len(cycle) != len(phase_events) + 2:
            raise InputError(
                f"{recording.name}: cycle {number}, at {cycle[0] / recording.rate_hz:.2f} s, does "
                "not hold each phase event once and in order. Correct its events."
            )
    return stretch(recording, bounds, n_points)


def event_channel(recording: Recording, label: str | None) -> tuple[str, str] | None:
    """If a label that no event has stands for a channel, return it with on, off, max or min."""
    if label is None or fold(label) in {fold(event.label) for event in recording.events}:
        return None
    if channel := contact_channel(recording, label):
        return channel, "on" if fold(label) == fold(channel) else "off"
    return peak_channel(recording, label)


def with_channel_events(recording: Recording, labels: Iterable[str | None]) -> Recording:
    """Add the contacts or peaks of each channel that one of these labels stands for."""
    for label in labels:
        if source := event_channel(recording, label):
            channel, word = source
            if word in ("on", "off"):
                events = checked_contacts(recording, channel)
            else:
                events = peak_events(recording, channel, word)
            recording = replace(recording, events=[*recording.events, *events])
    return recording


def find_cycles(
    recording: Recording, cycle_event: str | None, phase_events: Sequence[str] = ()
) -> Bounds:
    """Return each whole cycle's bounds. One with faulty phase events has only its two ends."""
    if not recording.events and cycle_event is None and not phase_events:
        return [[0, recording.n_samples]]
    require_events(recording, [cycle_event, *phase_events])
    starts = event_samples(recording, cycle_event, "cycle_event")
    phases = [event_samples(recording, label, "phase_event") for label in phase_events]
    return [with_phases(start, stop, phases) for start, stop in pairwise(starts)]


def with_phases(start: int, stop: int, phases: Sequence[Sequence[int]]) -> list[int]:
    """Return a cycle's bounds, or only its ends unless it holds each phase once and in order."""
    inside = [[i for i in phase if start < i < stop] for phase in phases]
    cycle = [start, *(i for samples in inside for i in samples), stop]
    sound = all(len(samples) == 1 for samples in inside) and cycle == sorted(set(cycle))
    return cycle if sound else [start, stop]


def require_events(recording: Recording, labels: Iterable[str | None]) -> None:
    """Refuse a recording that has no events to be cut at."""
    if not recording.events:
        label = next((f"'{label}'" for label in labels if label), "an event")
        raise InputError(
            f"{recording.name}: it has no events, so it cannot be cut at {label}. Add its events "
            "file, name a force or foot-switch channel instead, or leave the label out to treat "
            "the recording as one trial."
        )


def stretch(recording: Recording, bounds: Bounds, n_points: int | Sequence[int]) -> Cycles:
    """Interpolate each phase of each cycle to its number of points."""
    points = np.atleast_1d(n_points).tolist()
    if len(points) != len(bounds[0]) - 1:
        raise InputError(f"n_points needs one number for each of {len(bounds[0]) - 1} phases.")
    for n in points:
        require_count("n_points", n, least=2)
    require_points(recording, len(bounds), sum(points), n_copies=2)
    data = [_interpolate(recording.data, cycle, points) for cycle in bounds]
    durations = [(cycle[-1] - cycle[0]) / recording.rate_hz for cycle in bounds]
    return Cycles(sealed(np.array(data)), recording.channels, np.array(durations))


def require_points(recording: Recording, n_cycles: int, n_points: int, n_copies: float) -> None:
    """Refuse a time normalisation whose result would not fit in memory so many times over."""
    n_bytes = 8 * n_copies * n_cycles * len(recording.channels) * n_points
    work = f"time normalisation to {n_points:,} points"
    remedy = "Lower n_points, or lowpass_hz if a long trial has raised it"
    require_memory(recording.name, work, n_bytes, remedy)


def _interpolate(data: Array, cycle: list[int], points: list[int]) -> Array:
    phases = zip(pairwise(cycle), points, strict=True)
    at = np.concatenate([np.linspace(start, stop - 1, n) for (start, stop), n in phases])
    left, right = np.floor(at).astype(int), np.ceil(at).astype(int)
    return data[:, left] + (at - left) * (data[:, right] - data[:, left])


def event_samples(recording: Recording, label: str | None, parameter: str) -> list[int]:
    """Return the first sample at or after each event of one label that is within the recording."""
    label = choose(label, [event.label for event in recording.events], parameter, recording.name)
    times = np.array([e.time for e in recording.events if fold(e.label) == fold(label)])
    # An event on a sample must not slip to the next one through rounding.
    index = np.ceil(times * recording.rate_hz - 1e-4)
    return sorted({int(i) for i in index if 0 <= i <= recording.n_samples})
