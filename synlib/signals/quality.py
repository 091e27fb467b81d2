"""Find dead and saturated sensors, mains hum, gaps and outlying cycles."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synlib.core import Cycles, Recording
from synlib.core.arrays import Array
from synlib.core.errors import require_positive
from synlib.signals.dropouts import STUCK_S
from synlib.signals.spectra import spectrum

_CLIPPED_SHARE = 0.002
_MAINS_HZ = (50, 60)
_HUM_SHARE, _HUM_HEIGHT = 0.15, 10
_STEADY_RATIO = 1.6
_FEWEST_TO_COMPARE = 5


class Problem(NamedTuple):
    """A fault in one channel. `size` is the share of samples affected, or of power for hum."""

    channel: str
    problem: str
    size: float


def check_recording(recording: Recording) -> list[Problem]:
    """List each channel's faults: ``flat``, ``gaps``, ``clipped``, ``50 Hz hum``, ``60 Hz hum``.

    A channel is flat if it never changes, or if raw EMG holds one value for 1.5 s. It is clipped
    if at least ten samples, and 0.2% of all, pile up at its extreme values, or in raw EMG within
    1% of its range from them. It hums if lines at multiples of the mains frequency, each ten times
    as high as the spectrum around it, hold 15% of the power above 20 Hz. One of them must be among
    the first three multiples.

    Parameters
    ----------
    recording : Recording
        As it was read, before any filter. Every channel is checked, and is taken for raw EMG
        unless its kind is ``envelope``, so select the muscles first.

    Returns
    -------
    list of tuple
        One named tuple per fault, or none. Each has a ``channel``, a ``problem`` and a ``size``
        from 0 to 1: the share of samples affected, or for hum the share of the power.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=2000)
    >>> check_recording(Recording([noise, 0 * noise], ["TA", "SOL"], rate_hz=1000))
    [Problem(channel='SOL', problem='flat', size=1.0)]
    """
    hum = [Problem(name, f"{hz} Hz hum", share) for name, hz, share in find_hum(recording)]
    return [*sample_problems(bad_samples(recording), recording), *hum]


def sample_problems(bad: dict[str, NDArray[np.bool_]], recording: Recording) -> list[Problem]:
    """Sum up the result of `bad_samples` by channel."""
    return [
        Problem(name, problem, float(share))
        for problem, where in bad.items()
        for name, share in zip(recording.channels, where.mean(axis=1), strict=True)
        if share
    ]


def bad_samples(recording: Recording) -> dict[str, NDArray[np.bool_]]:
    """Mark the samples that are ``gaps``, ``flat`` and ``clipped``, each channels × samples."""
    gaps = np.isnan(recording.data)
    flat, clipped = np.zeros_like(gaps), np.zeros_like(gaps)
    for row, (name, x) in enumerate(zip(recording.channels, recording.data, strict=True)):
        if gaps[row].all():
            continue
        low, high = np.nanmin(x), np.nanmax(x)
        raw = recording.kinds.get(name) != "envelope"  # an envelope may rest on its floor
        if low == high:
            flat[row] = True
            continue
        if raw:
            flat[row] = _in_runs(x, STUCK_S * recording.rate_hz)
        extreme = ((x == high) | ((x == low) & raw)) & ~flat[row]
        if extreme.sum() >= max(10, _CLIPPED_SHARE * len(x)) and _piles_up(x, raw):
            clipped[row] = extreme
        elif raw:
            clipped[row] = _at_wavering_rail(x)
    return {"gaps": gaps, "flat": flat, "clipped": clipped}


def find_hum(recording: Recording) -> list[tuple[str, int, float]]:
    """List the channels that hum, each with the mains frequency and its share of the power."""
    if recording.rate_hz / 2 <= _MAINS_HZ[0] + 5:
        return []
    hz, power = spectrum(recording)
    if hz[1] > 2:  # too short to tell a line from its surroundings
        return []
    total = power[:, hz > 20].sum(axis=1)
    excess = np.zeros((2, len(power)))
    for lines, mains in zip(excess, _MAINS_HZ, strict=True):
        for centre in np.arange(mains, min(hz[-1] - 5, 500), mains):
            # A lone high line is some other device, which happens to sit on a multiple.
            credible = (centre <= 3 * mains) | (lines > 0)
            off = np.abs(hz - centre)
            line = power[:, off <= 1.5 * hz[1]]
            around = power[:, (off > 1.5 * hz[1]) & (off < 15)].mean(axis=1, keepdims=True)
            stands_out = (line > _HUM_HEIGHT * around).any(axis=1)
            lines += (line - around).sum(axis=1) * (stands_out & credible)
    return [
        (name, _MAINS_HZ[hum_power.argmax()], float(hum_power.max() / all_power))
        for name, hum_power, all_power in zip(recording.channels, excess.T, total, strict=True)
        if hum_power.max() > _HUM_SHARE * all_power
    ]


def silent_channels(cycles: Cycles, share: float = 0.05) -> list[str]:
    """Name the channels of unscaled envelopes that hold only a dead sensor's noise.

    Such a channel is both weak (under `share` of the median channel's peak) and steady (in most
    cycles, its highest fifth is under 1.6 times its lowest). A small muscle is weak, but bursts.
    """
    parts = np.array_split(cycles.data, min(5, cycles.n_points), axis=2)
    levels = np.array([part.mean(axis=2) for part in parts])
    steady = np.mean(levels.max(axis=0) <= _STEADY_RATIO * levels.min(axis=0), axis=0) > 0.75
    peaks = cycles.data.max(axis=(0, 2))
    silent = steady & (peaks < share * np.median(peaks))
    constant = np.ptp(cycles.data, axis=(0, 2)) <= 1e-9 * peaks
    return [cycles.channels[row] for row in np.flatnonzero(silent | constant).tolist()]


def outlying_cycles(cycles: Cycles, factor: float = 5.0) -> dict[int, str]:
    """Return the positions of cycles unlike the others, each with the channel that strays most.

    In each channel, take every cycle's RMS distance from its condition's median cycle. A cycle is
    outlying if in some channel that is over `factor` times the median distance, and over half the
    peak of the median cycles. A condition with fewer than five cycles has no norm to stray from.
    """
    require_positive("outlier_factor", factor)
    conditions = np.array(cycles.conditions)
    members = [np.flatnonzero(conditions == name) for name in dict.fromkeys(cycles.conditions)]
    typicals = [np.median(cycles.data[index], axis=0) for index in members]
    outlying = {}
    for index, typical in zip(members, typicals, strict=True):
        if len(index) >= _FEWEST_TO_COMPARE:
            distance = np.sqrt(np.mean((cycles.data[index] - typical) ** 2, axis=2))
            limit = np.maximum(factor * np.median(distance, axis=0), np.max(typicals, (0, 2)) / 2)
            for i, excess in zip(index, distance / np.where(limit > 0, limit, np.inf), strict=True):
                if excess.max() > 1:
                    outlying[int(i)] = cycles.channels[excess.argmax()]
    return outlying


def _piles_up(x: Array, both_ends: bool) -> bool:
    """Tell a limit from a coarse converter, whose extreme values are common but the rarest."""
    _, counts = np.unique(x[~np.isnan(x)], return_counts=True)
    if len(counts) < 16:
        return False
    return bool(counts[-1] > 2 * counts[-2] or (both_ends and counts[0] > 2 * counts[1]))


def _at_wavering_rail(x: Array) -> NDArray[np.bool_]:
    """Mark the samples at a limit that is not one exact value: they crowd into a narrow band."""
    known, at_rail = x[~np.isnan(x)], np.zeros(len(x), bool)
    if (least := max(10, round(_CLIPPED_SHARE / 2 * len(x)))) > len(known) / 20:
        return at_rail
    ends = np.sort(known)[[least // 2, -1 - least // 2]]
    band = 0.01 * (ends[1] - ends[0])
    for depth in (x - ends[0], ends[1] - x):
        near = depth < band
        # Real peaks thin out towards the extremes, and a sine's crowd only three times over.
        n, beneath = np.count_nonzero(near), np.count_nonzero(depth < 6 * band)
        if n >= 2 * least and n > 8 * (beneath - n) / 5 and len(np.unique(x[depth < 6 * band])) > 5:
            at_rail |= near
    return at_rail


def _in_runs(x: Array, least: float) -> NDArray[np.bool_]:
    """Mark the samples in runs of one value that are at least `least` long."""
    changes = x[1:] != x[:-1]
    if len(changes) - np.count_nonzero(changes) < least - 1:
        return np.zeros(len(x), bool)
    run = np.concatenate([[0], np.cumsum(changes)])
    return np.bincount(run)[run] >= least
