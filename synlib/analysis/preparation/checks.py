"""The quality checks of the muscles. Each returns faults, and changes nothing."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from synlib.analysis.preparation.ledger import CycleId, Fault, Kind
from synlib.analysis.preparation.recipe import Recipe
from synlib.core import Cycles, Recording
from synlib.core.arrays import Array
from synlib.core.words import listing
from synlib.signals.activity import BURSTING, STEADY, cycle_contrasts
from synlib.signals.batches import batches
from synlib.signals.gaps import bridge_gaps
from synlib.signals.interference import (
    Samples,
    find_heartbeats,
    find_pulses,
    without_beats,
    without_pulses,
)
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
PERIOD_RATIO = 1.25  # how far a cycle may be from the EMG's own period, and still agree with it
INTERFERENCE_SHARE = 0.1
_WEAK_SHARE = 0.25


def interference(
    recording: Recording, place: int, recipe: Recipe
) -> tuple[list[Fault], dict[str, Samples]]:
    """Find pulses, a heartbeat and hum. Return them, and the samples of each channel's pulses."""
    faults, pulses = list[Fault](), dict[str, Samples]()
    for batch in batches(recording, "Looking for interference in"):
        batch_faults, batch_pulses = _interference(batch, recipe)
        faults += [replace(fault, recording=place) for fault in batch_faults]
        pulses |= zip(batch.channels, batch_pulses, strict=True)
    order = [Kind.PULSES, Kind.HEARTBEAT, Kind.HUM]
    return sorted(faults, key=lambda fault: order.index(fault.kind)), pulses


def _interference(recording: Recording, recipe: Recipe) -> tuple[list[Fault], list[Samples]]:
    """Pulses can pass for hum or for an amplifier's limit, so they are taken out first."""
    whole = bridge_gaps(recording)
    pulses = find_pulses(whole)
    # The mains, too, can come as spikes. Unless they dominate, they are left to the check for hum.
    faults = [
        fault
        for fault in _interfering(Kind.PULSES, whole, pulses, without_pulses, recipe)
        if fault.size > 0.6 or all(abs(fault.norm - hz) > 0.5 for hz in (50, 60, 100, 120))
    ]
    named = [fault.channel for fault in faults]
    pulses = [
        samples if c in named else samples[:0]
        for c, samples in zip(whole.channels, pulses, strict=True)
    ]
    clean = without_pulses(whole, pulses)
    faults += _interfering(Kind.HEARTBEAT, clean, find_heartbeats(clean), without_beats, recipe)
    faults += [Fault(Kind.HUM, name, size=share, norm=hz) for name, hz, share in find_hum(clean)]
    return faults, pulses


def _interfering(
    kind: Kind,
    recording: Recording,
    occurrences: Sequence[Samples],
    remove: Callable[[Recording, Sequence[Samples]], Recording],
    recipe: Recipe,
) -> list[Fault]:
    """Return each source's rate in Hz, and its share of the power after the high-pass."""
    if not any(map(len, occurrences)):
        return []
    filters, faults = Recipe(highpass_hz=recipe.highpass_hz), []
    before, after = (
        filters.filtered(x).data.var(axis=1) for x in (recording, remove(recording, occurrences))
    )
    for name, samples, share in zip(
        recording.channels, occurrences, 1 - after / np.where(before, before, np.inf), strict=True
    ):
        if len(samples) and share > INTERFERENCE_SHARE:
            gaps = np.diff(samples)
            usual = np.sort(gaps)[len(gaps) // 2]
            near = np.abs(gaps - usual) <= (1 if kind == Kind.PULSES else 0.2 * usual)
            hz = recording.rate_hz / gaps[near].mean()
            faults.append(Fault(kind, name, size=float(share), norm=float(hz)))
    return faults


def floors_below_zero(recording: Recording, place: int) -> list[Fault]:
    """Find the envelopes that rest well below zero, as opposed to ringing or noise about it."""
    names = [name for name in recording.channels if recording.kinds.get(name) == "envelope"]
    if not names or not np.fmin.reduce(recording.data, axis=None) < 0:
        return []
    rows = (bridge_gaps(recording.select([name])).data for name in names)
    floors, peaks = np.transpose([(np.quantile(x, 0.2), np.ptp(x)) for x in rows])
    return [
        Fault(Kind.BELOW_ZERO, name, place, size=float(-floor / peak))
        for name, floor, peak in zip(names, floors, peaks, strict=True)
        if peak and -floor > 0.05 * max(peak, np.median(peaks))
    ]


def sample_faults(
    recording: Recording, place: int, cycles: Mapping[CycleId, Sequence[int]]
) -> list[Fault]:
    """Return the gaps, flat segments and clipping: of the whole recording, and of each cycle."""
    bad = bad_samples(recording)
    faults = [
        Fault(Kind(problem), channel, place, size=share)
        for channel, problem, share in sample_problems(bad, recording)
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


def in_order(faults: Sequence[Fault]) -> list[Fault]:
    """Sort the `sample_faults` of several batches as those of one would be."""
    kinds = list(TOLERATED)
    return sorted(faults, key=lambda f: (bool(f.cycle), kinds.index(f.kind), f.cycle or 0))


def lost_leads(recording: Recording, cycles: Mapping[CycleId, Sequence[int]]) -> list[Fault]:
    """Find raw EMG that bursts in every cycle but for one period, where it is steady noise.

    There is a fault for each cycle of that period. A muscle that fades, or that works in some
    cycles only, has no such single period with sharp ends.
    """
    keys, faults = list(cycles), []
    if len(keys) < 5:
        return []
    contrasts = cycle_contrasts(recording, list(cycles.values()))
    for name, channel_contrasts in zip(recording.channels, contrasts.T, strict=True):
        if recording.kinds.get(name) != "envelope" and (
            off := keys[_dead_period(channel_contrasts)]
        ):
            which = f"{off[0].number} to {off[-1].number}"
            faults += [Fault(Kind.LEAD_LOST, name, *key, detail=which) for key in off]
    return faults


def _dead_period(contrasts: Array) -> slice:
    alive, dead = contrasts > BURSTING, np.flatnonzero(contrasts < STEADY)
    if len(dead) < 3 or alive.sum() < 2:
        return slice(0)
    start, stop = int(dead[0]), int(dead[-1]) + 1
    is_whole = not alive[start:stop].any() and len(dead) >= 0.75 * (stop - start)
    n_unclear = len(contrasts) - (stop - start) - alive.sum()
    beside = np.r_[contrasts[:start][-2:], contrasts[stop:][:2]]
    is_sudden = (beside > np.median(contrasts[alive]) / 2).any()
    return slice(start, stop) if is_whole and is_sudden and n_unclear <= 2 else slice(0)


def unusable_channels(cycles: Cycles, spoilt: Sequence[Mapping[str, Fault]]) -> dict[str, Fault]:
    """Find the channels that are silent, or spoilt in most of these cycles."""
    faults = {name: Fault(Kind.SILENT, name) for name in silent_channels(cycles)}
    for name in cycles.channels:
        kinds = [
            by_channel[name].kind.replace("_", " ") for by_channel in spoilt if name in by_channel
        ]
        if len(kinds) > len(cycles) / 2:
            what = listing(sorted(set(kinds)))
            faults[name] = Fault(
                Kind.MOSTLY_SPOILT, name, size=len(kinds), norm=len(cycles), detail=what
            )
    return faults


def weak_channels(cycles: Cycles) -> list[Fault]:
    """Find the channels that are faint and steady, though not enough so to be called silent."""
    return [Fault(Kind.WEAK, name) for name in silent_channels(cycles, _WEAK_SHARE)]


def rhythm_faults(
    periods: tuple[float, float] | None, place: int, seconds: Mapping[CycleId, float]
) -> list[Fault]:
    """Set cycles that follow one another against the EMG's `own_period`, if it has one.

    Where many disagree, their median cannot be trusted. The first fault is then the recording's.
    If some do agree, a fault follows for each of the others.
    """
    keys, durations = list(seconds), np.array(list(seconds.values()))
    if len(keys) < 3:
        return []
    short, long = sorted((np.median(durations[::2]), np.median(durations[1::2])))
    turns = np.sign(np.diff(durations))
    if len(keys) > 5 and long > 1.3 * short and np.mean(turns[1:] == -turns[:-1]) > 0.85:
        by_turns = [Fault(Kind.ALTERNATING, "", place, size=short, norm=long)]
    else:
        by_turns = []
    if periods is None:
        return by_turns
    odd = (durations < periods[0] / PERIOD_RATIO) | (durations > periods[1] * PERIOD_RATIO)
    if odd.mean() < 0.45:
        return []
    if odd.mean() > 0.8 and by_turns:
        return by_turns
    size, share = float(np.median(durations[odd])), f"{odd.sum()} of {len(keys)}"
    return [Fault(Kind.OFF_PERIOD, "", place, size=size, norm=periods[1], detail=share)] + [
        Fault(Kind.ODD_DURATION, "", *keys[i], size=durations[i], norm=periods[1])
        for i in np.flatnonzero(odd).tolist()
        if odd.mean() <= 0.8
    ]


def odd_durations(cycles: Cycles, keys: Sequence[CycleId]) -> list[Fault]:
    """Find the cycles that are far longer or shorter than the median of their condition."""
    peers, faults = defaultdict(list), []
    for key, condition, seconds in zip(keys, cycles.conditions, cycles.durations_s, strict=True):
        peers[condition].append((key, float(seconds)))
    for timed in peers.values():
        usual = float(np.median([seconds for _, seconds in timed]))
        faults += [
            Fault(Kind.ODD_DURATION, "", *key, size=seconds, norm=usual)
            for key, seconds in timed
            if len(timed) >= 3 and not 1 / DURATION_RATIO < seconds / usual < DURATION_RATIO
        ]
    return faults


def odd_shapes(cycles: Cycles, keys: Sequence[CycleId], factor: float) -> list[Fault]:
    """Find the cycles in which a channel strays far from its median cycle."""
    outliers = outlying_cycles(cycles, factor)
    return [Fault(Kind.ODD_SHAPE, channel, *keys[i]) for i, channel in outliers.items()]
