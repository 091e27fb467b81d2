"""Guess where cycles start and end, for a study that is checked without being told."""

import re
from collections import Counter
from typing import Any

import numpy as np

from synlib.core import Recording, Trial
from synlib.core.words import fold
from synlib.signals.contacts import contact_events

STARTS, ENDS = "start|begin|onset", "end|stop|finish|offset"
_UNSTEADY = 0.1  # strides differ from their median by a few per cent, and rests by far more


def likely_switches(recording: Recording, kinds: dict[str, str]) -> list[str]:
    """Name the channels that could give cycles: at rest near zero, and loaded at a steady pace."""
    if len({event.label for event in recording.events}) < len(recording.events):
        return []  # a label repeats, so the events give the cycles already
    names = []
    for name in recording.channels:
        if kinds[name] in ("force", "ignore"):
            events = contact_events(recording, name)
            steps = np.diff([event.time for event in events if event.label == name])
            x = np.abs(np.nan_to_num(recording.data[recording.channels.index(name)]))
            steady = (
                len(steps) > 1
                and steps.min() > 0.2
                and np.median(np.abs(steps / np.median(steps) - 1)) < 0.2
            )
            at_zero, resting, below_half = (
                np.mean(x < share * x.max()) for share in (0.05, 0.2, 0.5)
            )
            # A plate whose zero drifts still has two levels, and next to nothing between them.
            if steady and (at_zero > 0.2 or (resting > 0.2 and below_half - resting < 0.15)):
                names.append(name)
    return names


def usual_switches(trials: list[Trial], switches: list[list[str]]) -> list[str]:
    """Name the switches that most recordings of some condition have, the commonest first."""
    sizes = Counter(trial.condition for trial in trials)
    held: Counter[tuple[str, str]] = Counter()
    for trial, names in zip(trials, switches, strict=True):
        held.update((name, trial.condition) for name in names)
    usual = [name for (name, condition), n in held.most_common() if n > sizes[condition] / 2]
    return list(dict.fromkeys(usual))


def is_end_of(views: list[dict[str, Any]], start: str, end: str) -> bool:
    """Tell an end by its name, or as it follows each start steadily while the starts are uneven."""
    starts, ends = (
        [
            np.array([e["time"] for e in r["events"] if fold(e["label"]) == fold(label)])
            for r in views
        ]
        for label in (start, end)
    )
    if not all(len(a) and len(b) >= len(a) / 2 for a, b in zip(starts, ends, strict=True)):
        return False
    if says(start, STARTS) and says(end, ENDS):
        return True
    if any(len(a) != len(b) or (a >= b).any() for a, b in zip(starts, ends, strict=True)):
        return False
    spreads = [
        [np.median(np.abs(x / np.median(x) - 1)) for x in (np.diff(a), b - a)]
        for a, b in zip(starts, ends, strict=True)
        if len(a) > 3
    ]
    between, within = np.median(spreads or [[0, 0]], axis=0)
    return bool(between > max(_UNSTEADY, 2 * within))


def says(label: str, words: str) -> bool:
    return bool(re.search(rf"(?<![a-z])({words})s?(?![a-z])", fold(label)))
