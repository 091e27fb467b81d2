"""Whether a channel has bursts at all, and whether and how often the muscles repeat themselves."""

from collections.abc import Sequence

import numpy as np
from scipy import ndimage, signal

from synlib.core import Recording
from synlib.core.arrays import Array

# Ratios of a channel's loud to its quiet level. Steady noise gives about 1.4.
STEADY, BURSTING = 1.6, 2.5
# Mean correlations between a channel's cycles. Noise gives about 0, and walking about 0.75.
IRREGULAR, REGULAR = 0.15, 0.4
# A block of raw EMG needs this many samples for steady noise to give a steady level.
_BLOCK_S, _BLOCK_SAMPLES = 0.1, 80
_STEP_S, _SHORTEST_S, _LONGEST_S = 0.02, 0.25, 8
_REPEATS = 0.5  # the autocorrelation above which muscles are said to have a period


def burst_sizes(recording: Recording, beside_raw: bool = False) -> Array | None:
    """Return each channel's level in its bursts, and how many times its quiet level that is.

    The levels are the 98th and 10th percentile over blocks of about 0.1 s. Steady noise has a
    contrast of about 1.4. The result is 2 × channels, or None for under six blocks, which cannot
    tell. `beside_raw` says that these channels are to be compared with others of raw EMG.

    Examples
    --------
    >>> noise = np.random.default_rng(0).normal(size=(2, 4000))
    >>> noise[1, 1000:1500] *= 10
    >>> burst_sizes(Recording(noise, ["dead", "alive"], 1000))[1] > 2
    array([False,  True])
    """
    width = round(_BLOCK_S * recording.rate_hz)
    raw = any(recording.kinds.get(name) != "envelope" for name in recording.channels)
    levels = _block_levels(recording, max(width, _BLOCK_SAMPLES if raw or beside_raw else 1))
    return _sizes(levels) if levels.shape[1] >= 6 else None


def cycle_contrasts(recording: Recording, bounds: Sequence[Sequence[int]]) -> Array:
    """Return raw EMG's contrast in each cycle, as cycles × channels: NaN under four blocks."""
    width = max(round(_BLOCK_S * recording.rate_hz), _BLOCK_SAMPLES)
    levels = _block_levels(recording, width)
    starts, stops = (np.array([round(cycle[i] / width) for cycle in bounds]) for i in (0, -1))
    lengths = np.minimum(stops, levels.shape[1]) - starts
    contrasts = np.full((len(bounds), len(levels)), np.nan)
    for length in np.unique(lengths[lengths >= 4]):  # cycles of one length are taken together
        blocks = starts[lengths == length, None] + np.arange(length)
        contrasts[lengths == length] = _sizes(levels[:, blocks])[1].T
    return contrasts


def cycle_profiles(recording: Recording, bounds: Sequence[Sequence[int]]) -> Array:
    """Return cycles × channels × 10: the level in each tenth, whatever the recipe's filters are."""
    edges = np.array([np.linspace(cycle[0], cycle[-1], 11) for cycle in bounds]).round().astype(int)
    edges = edges.clip(max=recording.n_samples - 1)
    profiles = np.empty((len(bounds), len(recording.channels), 10), np.float32)
    for row, (name, x) in enumerate(zip(recording.channels, recording.data, strict=True)):
        sizes = x[:-1] if recording.kinds.get(name) == "envelope" else np.abs(np.diff(x))
        sums = np.concatenate([[0], np.cumsum(sizes)])
        profiles[:, row] = np.diff(sums[edges]) / np.diff(edges).clip(min=1)
    return profiles


def regularity(cycles: Array) -> Array:
    """Return each channel's mean correlation between two cycles, or NaN for under three cycles.

    `cycles` is cycles × channels × points. A cycle that is constant correlates with none.

    Examples
    --------
    >>> rising, falling = [0, 1, 2], [2, 1, 0]
    >>> regularity(np.array([[rising, rising], [rising, falling], [rising, rising]])).round(2)
    array([ 1.  , -0.33])
    """
    if (n := len(cycles)) < 3:
        return np.full(cycles.shape[1], np.nan)
    x = cycles - cycles.mean(axis=2, keepdims=True)
    lengths = np.linalg.norm(x, axis=2, keepdims=True)
    x /= np.where(lengths > 0, lengths, 1)
    return ((x.sum(axis=0) ** 2).sum(axis=1) - (x**2).sum(axis=(0, 2))) / (n * (n - 1))


def fine_levels(recording: Recording) -> Array:
    """Return channels × steps of 0.02 s: the levels in which `own_period` looks."""
    return _block_levels(recording, max(1, round(_STEP_S * recording.rate_hz)))


def own_period(recording: Recording, levels: Array) -> tuple[float, float] | None:
    """Return the seconds after which the muscles' pattern repeats, if it clearly does.

    The two answers are the first peak of their median autocorrelation that is fairly high, and the
    first that is nearly as high as any. They differ where a pattern half repeats within its cycle.
    The recording must hold the period three times. `levels` are its `fine_levels`.

    Examples
    --------
    >>> bursts = np.sin(np.pi * np.arange(800) / 100 / 1.2) ** 8
    >>> recording = Recording([bursts], ["TA"], 100, kinds={"TA": "envelope"})
    >>> own_period(recording, fine_levels(recording))
    (1.2, 1.2)
    """
    step_s = max(1, round(_STEP_S * recording.rate_hz)) / recording.rate_hz
    longest = int(min(_LONGEST_S, recording.duration_s / 3) / step_s) + 2
    if longest * step_s < 2 * _SHORTEST_S:
        return None
    x = ndimage.gaussian_filter1d(levels, 0.03 / step_s)
    x = np.minimum(x, np.quantile(x, 0.95, axis=1, keepdims=True))  # one artefact is no pattern
    x -= x.mean(axis=1, keepdims=True)
    x = x[x.any(axis=1)]
    if not len(x):
        return None
    n = x.shape[1]
    products = signal.fftconvolve(x, x[:, ::-1], axes=1)[:, n - 1 :][:, :longest]
    r = np.median(products / products[:, :1], axis=0) * n / (n - np.arange(products.shape[1]))
    peaks = signal.find_peaks(r, height=_REPEATS, prominence=0.3)[0]
    peaks = peaks[peaks * step_s >= _SHORTEST_S]
    if not len(peaks):
        return None
    shortest, surest = (peaks[r[peaks] > share * r[peaks].max()][0] for share in (0.6, 0.9))
    return round(float(shortest * step_s), 3), round(float(surest * step_s), 3)


def _sizes(levels: Array) -> Array:
    quiet, loud = np.quantile(levels, (0.1, 0.98), axis=-1)
    contrast = np.divide(loud, quiet, out=np.where(loud > 0, np.inf, 1), where=quiet > 0)
    return np.array([loud, contrast])


def _block_levels(recording: Recording, width: int) -> Array:
    """Return channels × blocks: an envelope's mean, or the RMS of raw EMG's steps."""
    n = (recording.n_samples - 1) // width
    levels = np.empty((len(recording.channels), n))
    for row, (name, x) in enumerate(zip(recording.channels, recording.data, strict=True)):
        if recording.kinds.get(name) == "envelope":
            levels[row] = x[: n * width].reshape(n, width).mean(axis=1)
        else:
            steps = np.diff(x[: n * width + 1]).reshape(n, width)
            levels[row] = np.sqrt(np.einsum("ij,ij->i", steps, steps) / width)
    return levels
