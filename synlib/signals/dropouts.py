"""Missing samples that a file stores as zeros, a held value, a straight line or a code."""

import numpy as np
from numpy.typing import NDArray

from synlib.core import Recording
from synlib.core.arrays import Array, sealed
from synlib.core.recording import MUSCLE_KINDS

STUCK_S = 1.5  # longer than any muscle's pause within a stride
_SHORTEST_S, _HARMLESS_S = 0.01, 0.04
_FEWEST, _BESIDE = 12, 12  # samples


def blank_dropouts(recording: Recording) -> Recording:
    """Return the recording with its muscles' drop-outs as NaN, like any other gap.

    Examples
    --------
    >>> emg = np.random.default_rng(0).normal(size=(1, 1000))
    >>> emg[0, 200:300] = 0
    >>> int(np.isnan(blank_dropouts(Recording(emg, ["TA"], 1000, kinds={"TA": "emg"})).data).sum())
    100
    """
    if recording.normalised:  # its points may be too few to be smooth
        return recording
    data = recording.data
    for row in np.flatnonzero(_suspect(recording)).tolist():
        x, kind = recording.data[row], recording.kinds[recording.channels[row]]
        lost = _coded(x)
        x = np.where(lost, np.nan, x) if lost.any() else x
        for start, stop in (_stilled if kind == "emg" else _zeroed)(x, recording.rate_hz):
            lost[start:stop] = True
        if lost.any():
            data = data.copy() if data is recording.data else data
            data[row, lost] = np.nan
    return recording if data is recording.data else recording.with_data(sealed(data))


def _suspect(recording: Recording) -> NDArray[np.bool_]:
    """Mark the muscles that are worth a closer look. This is quick, and most are not."""
    x = recording.data
    kinds = np.array([recording.kinds.get(name, "") for name in recording.channels])
    low, high = np.fmin.reduce(x, axis=1), np.fmax.reduce(x, axis=1)
    # A code leaves the middle of the range empty.
    middle = np.abs(x - ((low + high) / 2)[:, None]) < ((high - low) / 4)[:, None]
    suspect = ~middle.any(axis=1) | ((kinds == "envelope") & (x == 0).any(axis=1))
    if "emg" in kinds:
        # A straight segment covers a whole block of half its length, wherever it starts.
        width = (_FEWEST - 2) // 2
        bends = np.abs(np.diff(x, 2))[:, : (x.shape[1] - 2) // width * width]
        if bends.size:
            calm = bends <= 0.03 * np.nan_to_num(bends).mean(axis=1, keepdims=True)
            blocks = np.logical_and.reduce([calm[:, i::width] for i in range(width)])
            suspect |= (kinds == "emg") & blocks.any(axis=1)
    return suspect & np.isin(kinds, MUSCLE_KINDS) & (high > low)


def _coded(x: Array) -> NDArray[np.bool_]:
    """Mark one repeated value, such as −9999, that lies far beyond all the others."""
    for extreme in (np.nanmin(x), np.nanmax(x)):
        if np.count_nonzero(same := x == extreme) > 2 and np.isfinite(rest := x[~same]).sum() > 20:
            low, high = np.nanmin(rest), np.nanmax(rest)
            if max(low - extreme, extreme - high) > 3 * (high - low) > 0:
                return same
    return np.zeros(len(x), bool)


def _stilled(x: Array, rate_hz: float) -> list[tuple[int, int]]:
    """Find where raw EMG suddenly runs level or straight, away from the amplifier's limits."""
    bends = np.abs(np.diff(x, 2))
    sampled = bends[:: 1 + len(x) // 2000]
    if not len(moving := sampled[sampled > 0]):
        return []
    tolerance = 0.01 * np.sort(moving)[len(moving) // 2]
    runs = _runs(bends <= tolerance, max(_FEWEST, _SHORTEST_S * rate_hz) - 2)
    if not runs or sum(stop - start for start, stop in runs) > 0.9 * len(x):
        return []
    # A resting muscle on a coarse converter also holds still, but it fades to that step by step.
    step = np.diff(np.unique(x[np.isfinite(x)])).min()
    limits, dropouts = (np.nanmin(x), np.nanmax(x)), []
    for start, stop in runs:
        sides = [
            bends[max(0, start - _BESIDE - 1) : max(0, start - 1)],
            bends[stop + 1 :][:_BESIDE],
        ]
        lively = [np.nanmedian(side) for side in sides if np.isfinite(side).sum() > _BESIDE / 2]
        is_stuck = x[start] == x[stop + 1] and (stop - start) >= STUCK_S * rate_hz - 2
        at_limit = x[start] == x[stop + 1] and x[start] in limits and x[start] != 0
        if lively and min(lively) > max(10 * tolerance, 3.5 * step) and not (is_stuck or at_limit):
            dropouts.append((start, stop + 2))
    # A brief hold or two does nothing to an envelope, and is not worth a cycle.
    return [(a, b) for a, b in dropouts if dropouts[4:] or b - a >= _HARMLESS_S * rate_hz]


def _zeroed(x: Array, rate_hz: float) -> list[tuple[int, int]]:
    """Find where an envelope, which is smooth, jumps to zero and back."""
    runs = _runs(x == 0, 2)
    if not runs or np.mean(x == 0) > 0.4:
        return []
    steps = np.abs(np.diff(x))
    smooth = steps[(x[1:] != 0) & (x[:-1] != 0) & np.isfinite(steps)]
    if not smooth.any():
        return []
    jump = max(3 * np.quantile(smooth, 0.99), 0.1 * np.nanmax(x))
    padded = np.pad(x, 1)
    return [(start, stop) for start, stop in runs if max(padded[start], padded[stop + 1]) > jump]


def _runs(marks: NDArray[np.bool_], least: float) -> list[tuple[int, int]]:
    """Return the start and stop of each run of True that is at least this long."""
    padded = np.concatenate([[False], marks, [False]])
    edges = np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)
    return [(start, stop) for start, stop in edges[edges[:, 1] - edges[:, 0] >= least].tolist()]
