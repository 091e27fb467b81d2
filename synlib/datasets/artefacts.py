"""Faults of real recordings, to add to any raw EMG."""

from collections.abc import Sequence

import numpy as np

from synlib.core import Recording
from synlib.core.arrays import Array, rows_of
from synlib.core.errors import choose
from synlib.core.seeds import generator

ARTEFACTS = (
    "noise",
    "hum",
    "drift",
    "knocks",
    "crosstalk",
    "clipping",
    "dead",
    "gaps",
    "heartbeat",
    "pulses",
)


def add_artefact(
    recording: Recording,
    artefact: str,
    channels: Sequence[str] | None = None,
    *,
    size: float = 1.0,
    mains_hz: float = 50,
    seed: int = 0,
) -> Recording:
    """Return raw EMG with a fault in some channels, by default all.

    Parameters
    ----------
    recording : Recording
        Raw EMG. It is not changed.
    artefact : str
        The fault. Its size at ``size=1`` is given in standard deviations (SD) of the channel:

        - ``noise``: white noise of 1 SD;
        - ``hum``: a sine wave at `mains_hz`, with a root mean square (RMS) of 1 SD;
        - ``drift``: a wander of the baseline below 2 Hz, with an RMS of 3 SD;
        - ``knocks``: motion artefacts, as 0.1 s of noise of 20 SD, about every 10 s;
        - ``crosstalk``: each channel picks up the one before it (the first, the last), scaled to
          0.5 SD;
        - ``clipping``: the largest tenth of the samples are cut off;
        - ``dead``: only noise is left, at 1% of the median channel's SD;
        - ``gaps``: 0.2 s is missing, about every 10 s;
        - ``heartbeat``: a wave 8 SD high, about 75 times per minute;
        - ``pulses``: a stimulator's biphasic spike, 20 SD high, 25 times per second.

        Motion artefacts and gaps come at random times, and a recording shorter than 10 s may get
        none.
    channels : sequence of str, optional
        The channels that get the fault. By default, all.
    size : float, default 1
        A factor on the fault's amplitude, on the share that is clipped, or on a gap's length.
    mains_hz : float, default 50
        The frequency of the hum, in Hz.
    seed : int, default 0
        For the fault's random noise, phases and times.

    Returns
    -------
    Recording
        A copy with the fault, in the same units. Missing samples are NaN.

    Examples
    --------
    >>> from synlib.datasets import simulate_walker
    >>> from synlib.signals import check_recording
    >>> humming = add_artefact(simulate_walker(n_strides=5).recording, "hum", ["TA"])
    >>> [(fault.channel, fault.problem) for fault in check_recording(humming)]
    [('TA', '50 Hz hum')]
    """
    artefact = choose(artefact, ARTEFACTS, "artefact")
    rng = generator(seed)
    data, t = recording.data.copy(), recording.times
    centred = data - np.nanmean(data, axis=1, keepdims=True)
    sds = np.nanstd(data, axis=1)
    for row in rows_of(channels or recording.channels, recording.channels, recording.name):
        x, s = data[row], size * sds[row]
        match artefact:
            case "noise":
                x += s * rng.standard_normal(len(x))
            case "hum":
                x += s * np.sqrt(2) * np.sin(2 * np.pi * (mains_hz * t + rng.random()))
            case "drift":
                hz, phase = rng.uniform(0.1, 2, (8, 1)), rng.random((8, 1))
                x += 1.5 * s * np.sin(2 * np.pi * (hz * t + phase)).sum(axis=0)
            case "knocks":
                x += 20 * s * _now_and_then(t, 0.1, rng) * rng.standard_normal(len(x))
            case "crosstalk":
                x += 0.5 * s * centred[row - 1] / (sds[row - 1] or 1)
            case "clipping":
                share = min(0.05 * size, 0.5)
                np.clip(x, *np.nanquantile(x, [share, 1 - share]), out=x)
            case "dead":
                x[:] = 0.01 * size * np.median(sds) * rng.standard_normal(len(x))
            case "gaps":
                x[_now_and_then(t, 0.2 * size, rng) > 0] = np.nan
            case "heartbeat":
                x += 8 * s * _heart(t, generator(seed))  # one heart for all the channels
            case "pulses":
                at = np.round(np.arange(0.01, t[-2], 1 / 25) * recording.rate_hz).astype(int)
                x[at.clip(max=len(x) - 2)] += 20 * s
                x[at.clip(max=len(x) - 2) + 1] -= 20 * s
    return recording.with_data(data)


def _heart(t: Array, rng: np.random.Generator) -> Array:
    """Return a QRS complex of height 1 at each beat, whose intervals vary by 4%."""
    beats = np.cumsum(0.8 * rng.lognormal(0, 0.04, int(t[-1] / 0.6) + 2)) - 0.5
    u = (t - beats[np.searchsorted((beats[1:] + beats[:-1]) / 2, t)]) / 0.01
    return (1 - u**2) * np.exp(-0.5 * u**2)


def _now_and_then(t: Array, length_s: float, rng: np.random.Generator) -> Array:
    """Return 1 during periods that begin at random, once in 10 s on average, and else 0."""
    n = int(t[-1] / 10 + rng.random())
    starts = rng.uniform(0, t[-1], (n, 1))
    return ((t >= starts) & (t < starts + length_s)).any(axis=0).astype(float)
