"""Power spectra."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, signal

from synlib.core import Recording
from synlib.core.arrays import Array
from synlib.core.errors import require_positive
from synlib.signals.gaps import bridge_gaps

_AT_ONCE = 2**16  # samples, which fit in the processor's cache


def spectrum(recording: Recording, segment_s: float = 1.0) -> tuple[Array, Array]:
    """Estimate each channel's power spectrum by Welch's method. Gaps are bridged first.

    Parameters
    ----------
    recording : Recording
        Any signals. Each segment's mean is subtracted.
    segment_s : float, default 1.0
        The length in seconds of the segments whose spectra are averaged, cut to the recording's
        if that is shorter. The frequencies lie 1 / `segment_s` apart, so a longer segment shows
        finer detail, with more noise.

    Returns
    -------
    hz : array, one value per frequency
        From 0 to half the sampling rate, in Hz.
    power : array, channels × frequencies
        The power spectral density, in the recording's units squared per Hz.

    Examples
    --------
    >>> hum = np.sin(2 * np.pi * 50 * np.arange(2000) / 1000)
    >>> hz, power = spectrum(Recording([hum], ["TA"], rate_hz=1000))
    >>> float(hz[power[0].argmax()])
    50.0
    """
    require_positive("segment_s", segment_s)
    length = min(recording.n_samples, max(2, round(segment_s * recording.rate_hz)))
    # This is scipy.signal.welch, which takes one segment at a time and so is several times slower.
    window, step = signal.get_window("hann", length), max(1, _AT_ONCE // length)
    power = np.zeros((len(recording.channels), length // 2 + 1))
    segments = sliding_window_view(bridge_gaps(recording).data, length, axis=1)
    segments = segments[:, :: length - length // 2]
    for total, row in zip(power, segments, strict=True):
        for start in range(0, len(row), step):
            some = row[start : start + step]
            waves = fft.rfft((some - some.mean(axis=1, keepdims=True)) * window)
            total += (waves.real**2 + waves.imag**2).sum(axis=0)
    power[:, 1 : (length + 1) // 2] *= 2  # for the negative frequencies
    power /= segments.shape[1] * recording.rate_hz * (window @ window)
    return fft.rfftfreq(length, 1 / recording.rate_hz), power
