"""Zero-phase filters, and resampling.

Each filter runs forward and then backward, which cancels its delay and squares its gain: at the
cut-off the amplitude is halved. `order` is that of one pass.
"""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import interpolate, signal

from synlib.core import InputError, Recording
from synlib.core.arrays import Array
from synlib.core.errors import choose, require_count, require_positive
from synlib.core.memory import require_memory
from synlib.signals.gaps import require_complete

_PAD_PERIODS = 3  # of a filter's slowest ringing, which has died away by then
NOTCH_WIDTH_HZ = 2.0


def highpass(
    recording: Recording, cutoff_hz: float, *, order: int = 4, edges: str = "mirror"
) -> Recording:
    """Remove what lies below `cutoff_hz`, such as offset, drift and motion artefact.

    The filter is a Butterworth, run forward and then backward as in `lowpass`.

    Parameters
    ----------
    recording : Recording
        With no gaps. Every channel is filtered.
    cutoff_hz : float
        The cut-off in Hz, under half the sampling rate.
    order : int, default 4
        The order of one pass.
    edges : {"mirror", "zeros"}, default "mirror"
        What is assumed beyond the recording's ends; see `lowpass`.

    Returns
    -------
    Recording
        The filtered signals, of the same shape, rate and units.

    Examples
    --------
    >>> wave = np.sin(2 * np.pi * 125 * np.arange(1000) / 1000)
    >>> fast = highpass(Recording([5 + wave], ["TA"], rate_hz=1000), cutoff_hz=40)
    >>> float(fast.data[0, 400:600].max().round(2))  # the offset of 5 has gone
    1.0
    """
    _require_below_nyquist(recording, "highpass_hz", cutoff_hz)
    sos = _butterworth(order, cutoff_hz, "highpass", recording.rate_hz)
    return _both_ways(recording, sos, cutoff_hz, edges)


def lowpass(
    recording: Recording, cutoff_hz: float, *, order: int = 4, edges: str = "mirror"
) -> Recording:
    """Remove what lies above `cutoff_hz`, with a Butterworth filter that has no delay.

    The filter runs forward and then backward, which squares its gain: at the cut-off, the
    amplitude is halved.

    Parameters
    ----------
    recording : Recording
        With no gaps. Every channel is filtered.
    cutoff_hz : float
        The cut-off in Hz, under half the sampling rate.
    order : int, default 4
        The order of one pass.
    edges : {"mirror", "zeros"}, default "mirror"
        What is assumed beyond the recording's ends. ``mirror`` reflects three periods of the
        cut-off, so that a steady level stays level to the last sample. ``zeros`` assumes silence,
        as R's ``signal::filtfilt`` does; use it to match that.

    Returns
    -------
    Recording
        The filtered signals, of the same shape, rate and units. Rectified EMG loses its kind
        ``emg``, since it may have become an envelope.

    Examples
    --------
    >>> wave = Recording([np.cos(2 * np.pi * 10 * np.arange(2001) / 1000)], ["TA"], rate_hz=1000)
    >>> [float(lowpass(wave, hz).data.max().round(2)) for hz in (40, 10, 4)]
    [1.0, 0.5, 0.0]
    """
    _require_below_nyquist(recording, "lowpass_hz", cutoff_hz)
    sos = _butterworth(order, cutoff_hz, "lowpass", recording.rate_hz)
    smooth = _both_ways(recording, sos, cutoff_hz, edges)
    # Rectified EMG may have become an envelope, so its kind is left to be inferred afresh.
    unsigned = dict(zip(recording.channels, recording.data.min(axis=1) >= 0, strict=True))
    kinds = {c: kind for c, kind in recording.kinds.items() if kind != "emg" or not unsigned[c]}
    return smooth if kinds == smooth.kinds else replace(smooth, kinds=kinds)


def bandpass(recording: Recording, low_hz: float, high_hz: float, *, order: int = 4) -> Recording:
    """Keep the band from `low_hz` to `high_hz`, with a Butterworth filter run as in `lowpass`.

    Parameters
    ----------
    recording : Recording
        With no gaps. Every channel is filtered.
    low_hz, high_hz : float
        The lower and upper cut-offs in Hz, both under half the sampling rate.
    order : int, default 4
        The order of one pass at each edge of the band, as in ``scipy.signal.butter``.

    Returns
    -------
    Recording
        The filtered signals, of the same shape, rate and units.
    """
    _require_below_nyquist(recording, "the band's low_hz", low_hz)
    _require_below_nyquist(recording, "the band's high_hz", high_hz)
    if low_hz >= high_hz:
        raise InputError(f"The band runs from {low_hz:g} to {high_hz:g} Hz. Put its low end first.")
    sos = _butterworth(order, (low_hz, high_hz), "bandpass", recording.rate_hz)
    return _both_ways(recording, sos, min(low_hz, high_hz - low_hz), "mirror")


def notch(recording: Recording, mains_hz: float) -> Recording:
    """Remove a band 2 Hz wide at `mains_hz`, and at each of its multiples below half the rate.

    The filter has no delay. EMG within those bands goes with the hum.

    Parameters
    ----------
    recording : Recording
        With no gaps. Every channel is filtered.
    mains_hz : float
        The mains frequency in Hz, usually 50 or 60. It must be at least 10, and under half the
        sampling rate.

    Returns
    -------
    Recording
        The filtered signals, of the same shape, rate and units.
    """
    _require_below_nyquist(recording, "notch_hz", mains_hz)
    if mains_hz < 5 * NOTCH_WIDTH_HZ:
        raise InputError(
            f"notch_hz is {mains_hz:g}, and notches at its multiples would remove most of the "
            "signal. Give the mains frequency, 50 or 60."
        )
    lines = np.arange(mains_hz, recording.rate_hz / 2, mains_hz)
    sos = [
        np.concatenate(signal.iirnotch(f, f / NOTCH_WIDTH_HZ, fs=recording.rate_hz)) for f in lines
    ]
    require_complete(recording)
    pad = round(_PAD_PERIODS * recording.rate_hz / NOTCH_WIDTH_HZ)
    cycles = lines / recording.rate_hz
    before = _lead_in(recording.data, cycles, pad)
    after = _lead_in(recording.data[:, ::-1], cycles, pad)[:, ::-1]
    padded = np.hstack([before, recording.data, after])
    return recording.with_data(signal.sosfiltfilt(sos, padded, padtype=None)[:, pad:-pad])


def resample(recording: Recording, rate_hz: float) -> Recording:
    """Bring a recording to any other rate, by cubic splines.

    Going down, what lies above 40% of the new rate is removed first, so that it cannot alias.

    Parameters
    ----------
    recording : Recording
        With no gaps.
    rate_hz : float
        The new sampling rate in Hz.

    Returns
    -------
    Recording
        Channels × ``round(duration_s * rate_hz)`` samples, with the same units and event times.
    """
    require_positive("rate_hz", rate_hz)
    if rate_hz == recording.rate_hz:
        return recording
    require_complete(recording)
    # The result and its copy, and the new times with theirs.
    n_bytes = 16 * (len(recording.channels) + 1) * recording.duration_s * rate_hz
    require_memory(recording.name, f"resampling it to {rate_hz:g} Hz", n_bytes, "Give a lower rate")
    data = recording.data
    if rate_hz < recording.rate_hz:
        data = lowpass(recording, 0.4 * rate_hz, order=8).data
    times = np.arange(max(2, round(recording.duration_s * rate_hz))) / rate_hz
    spline = interpolate.CubicSpline(recording.times, data, axis=1)
    return replace(recording, data=spline(times.clip(max=recording.times[-1])), rate_hz=rate_hz)


def _lead_in(data: Array, cycles_per_sample: Array, pad: int) -> Array:
    """Return `pad` samples to go before the data: their mirror image, but with the hum unbroken.

    A mirrored sine jumps in phase, and a narrow notch would ring at the jump.
    """
    start = data[:, : pad // 5]
    t = np.arange(-pad, start.shape[1])
    angles = 2 * np.pi * np.outer(cycles_per_sample, t)
    waves = np.vstack([np.sin(angles), np.cos(angles)])
    # The mains is never quite at its nominal frequency, so the waves may drift in phase.
    waves = np.vstack([waves, waves * t / start.shape[1], np.ones(len(t))])
    hum = np.linalg.lstsq(waves[:, pad:].T, start.T, rcond=0.01)[0].T @ waves
    return (hum + np.pad(start - hum[:, pad:], ((0, 0), (pad, 0)), mode="reflect"))[:, :pad]


@lru_cache
def _butterworth(order: int, hz: float | tuple[float, float], kind: str, rate_hz: float) -> Array:
    # Second-order sections stay stable where a narrow band's b, a coefficients would not.
    require_count("order", order)
    return signal.butter(order, hz, kind, fs=rate_hz, output="sos")


def _both_ways(recording: Recording, sos: Array, slowest_hz: float, edges: str) -> Recording:
    require_complete(recording)
    n = recording.n_samples
    if choose(edges, ("mirror", "zeros"), "edges") == "zeros":
        padded = np.pad(recording.data, ((0, 0), (0, 2 * (2 * len(sos) + 1))))
        backward = signal.sosfilt(sos, signal.sosfilt(sos, padded)[:, ::-1])
        return recording.with_data(backward[:, ::-1][:, :n])
    pad = int(np.ceil(_PAD_PERIODS * recording.rate_hz / slowest_hz))
    # A signal shorter than the padding is reflected again and again, within a bound on memory.
    pad = min(pad, 10 * n)
    padded = np.pad(recording.data, ((0, 0), (pad, pad)), mode="reflect")
    return recording.with_data(signal.sosfiltfilt(sos, padded, padtype=None)[:, pad : pad + n])


def _require_below_nyquist(recording: Recording, name: str, hz: float) -> None:
    require_positive(name, hz)
    if hz >= recording.rate_hz / 2:
        raise InputError(
            f"{recording.name}: {name} is {hz:g} Hz, but a recording at {recording.rate_hz:.4g} Hz "
            f"holds only frequencies below {recording.rate_hz / 2:.4g} Hz. Choose a lower value."
        )
