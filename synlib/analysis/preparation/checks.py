"""The quality checks of the muscles. Each returns faults, and changes nothing."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from synlib.analysis.preparation.ledger import CycleId, Fault, Kind
from synlib.core import Cycles, Recording
from synlib.core.words import listing
from synlib.signals.quality import (
    bad_samples,
    find_hum,
    outlying_cycles,
    sample_problems,
    silent_channels,
)

# A channel is spoilt for a cycle when more than this share of its samples is bad.
TOLERATED = {Kind.GAPS: 0.02, Kind.FLAT: 0.02, Kind.CLIPPED: 0.05}
DURATION_RATIO = 1.6  # a missed event doubles a cycle, and an extra one halves it
_WEAK_SHARE = 0.25


def sample_faults(
    recording: Recording, place: int, cycles: Mapping[CycleId, Sequence[int]]
) -> list[Fault]:
    """Return the faults in the raw samples: those of the whole recording, and of each cycle."""
    bad = bad_samples(recording)
    faults = [
        Fault(Kind(problem), channel, place, size=share)
        for channel, problem, share in sample_problems(bad, recording)
    ]
    faults += [
        Fault(Kind.HUM, channel, place, size=share, norm=hz)
        for channel, hz, share in find_hum(recording)
    ]
    # An envelope that is flat for one trial may be a resting muscle: it is flagged, not dropped.
    bad["flat"][[recording.kinds.get(name) == "envelope" for name in recording.channels]] = False
    for problem, where in bad.items():
        for key, bounds in cycles.items() if where.any() else ():
            shares = where[:, bounds[0] : bounds[-1]].mean(axis=1)
            faults += [
                Fault(Kind(problem), channel, *key, size=float(share))
                for channel, share in zip(recording.channels, shares, strict=True)
                if share > TOLERATED[Kind(problem)]
            ]
    return faults


def unusable_channels(cycles: Cycles, spoilt: Sequence[Mapping[str, Fault]]) -> dict[str, Fault]:
    """Find the channels that are silent, or spoilt in most of these cycles."""
    faults = {name: Fault(Kind.SILENT, name) for name in silent_channels(cycles)}
    for name in cycles.channels:
        kinds = [own[name].kind for own in spoilt if name in own]
        if len(kinds) > len(cycles) / 2:
            what = listing(sorted(set(kinds)))
            faults[name] = Fault(
                Kind.MOSTLY_SPOILT, name, size=len(kinds), norm=len(cycles), detail=what
            )
    return faults


def weak_channels(cycles: Cycles) -> list[Fault]:
    """Find the channels that are faint and steady, though not enough so to be called silent."""
    return [Fault(Kind.WEAK, name) for name in silent_channels(cycles, _WEAK_SHARE)]


def odd_durations(cycles: Cycles, keys: Sequence[CycleId]) -> list[Fault]:
    """Find the cycles that are far longer or shorter than the median of their condition."""
    peers, faults = defaultdict(list), []
    for key, condition, seconds in zip(keys, cycles.conditions, cycles.durations_s, strict=True):
        peers[condition].append((key, float(seconds)))
    for own in peers.values():
        usual = float(np.median([seconds for _, seconds in own]))
        faults += [
            Fault(Kind.ODD_DURATION, "", *key, size=seconds, norm=usual)
            for key, seconds in own
            if len(own) >= 3 and not 1 / DURATION_RATIO < seconds / usual < DURATION_RATIO
        ]
    return faults


def odd_shapes(cycles: Cycles, keys: Sequence[CycleId], factor: float) -> list[Fault]:
    """Find the cycles in which a channel strays far from its median cycle."""
    found = outlying_cycles(cycles, factor)
    return [Fault(Kind.ODD_SHAPE, channel, *keys[i]) for i, channel in found.items()]
