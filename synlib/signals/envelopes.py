"""The slowly varying size of a fast signal."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from synlib.core import InputError, Recording
from synlib.core.arrays import Array, sealed
from synlib.core.errors import require_positive
from synlib.signals.filters import lowpass
from synlib.signals.gaps import require_complete


def rectify(recording: Recording) -> Recording:
    """Full-wave rectify: subtract each channel's mean, then take absolute values.

    Parameters
    ----------
    recording : Recording
        Raw EMG with no gaps.

    Returns
    -------
    Recording
        Non-negative, of the same shape, rate and units.
    """
    require_complete(recording)
    centred = recording.data - recording.data.mean(axis=1, keepdims=True)
    return recording.with_data(sealed(np.abs(centred, out=centred)))


def envelope(recording: Recording, cutoff_hz: float, *, order: int = 4) -> Recording:
    """Return the linear envelope: rectify and low-pass EMG, and clip the result at zero.

    Parameters
    ----------
    recording : Recording
        Raw EMG with no gaps, best high-passed first.
    cutoff_hz : float
        The low-pass cut-off in Hz, under half the sampling rate. The lower it is, the smoother
        the envelopes, and the fewer synergies they need.
    order : int, default 4
        The Butterworth filter's order in each of its two passes; see `lowpass`.

    Returns
    -------
    Recording
        Non-negative, of the same shape, rate and units. Its muscles have the kind ``envelope``,
        so that nothing filters them again.

    Examples
    --------
    >>> wave = np.sin(2 * np.pi * 83 * np.arange(2000) / 1000)
    >>> smooth = envelope(Recording([wave], ["TA"], 1000), cutoff_hz=4)
    >>> float(smooth.data.mean().round(2))  # a rectified sine averages 2/π
    0.64
    """
    smooth = lowpass(rectify(recording), cutoff_hz, order=order)
    return as_envelopes(recording, sealed(np.maximum(smooth.data, 0)))


def rms_envelope(recording: Recording, window_s: float) -> Recording:
    """Return the root mean square (RMS) in a centred window around each sample.

    Each channel's mean is subtracted first, and the ends are mirrored.

    Parameters
    ----------
    recording : Recording
        Raw EMG with no gaps, best high-passed first.
    window_s : float
        The window's length in seconds, at most the recording's. It is rounded to an odd number of
        samples, so that the envelope has no delay.

    Returns
    -------
    Recording
        Non-negative, of the same shape, rate and units. Its muscles have the kind ``envelope``.
    """
    require_positive("rms_window_s", window_s)
    if window_s > recording.duration_s:
        raise InputError(
            f"{recording.name}: rms_window_s is {window_s:g} s, but the recording lasts "
            f"{recording.duration_s:.3g} s. Give a shorter window, in seconds."
        )
    width = 2 * round(window_s * recording.rate_hz / 2) + 1  # odd, so that it has no delay
    power = ndimage.uniform_filter1d(rectify(recording).data ** 2, width, mode="mirror")
    return as_envelopes(recording, np.sqrt(np.maximum(power, 0)))  # rounding can dip below zero


def as_envelopes(recording: Recording, data: Array) -> Recording:
    """Return the recording with these samples, and its muscles marked as envelopes."""
    kinds = {name: recording.kinds.get(name, "emg") for name in recording.channels}
    kinds |= {name: "envelope" for name, kind in kinds.items() if kind == "emg"}
    return replace(recording, data=data, kinds=kinds)


def clip_at_zero(recording: Recording) -> Recording:
    """Remove the dips below zero that a filter rings into a sharp burst."""
    return recording.with_data(sealed(np.maximum(recording.data, 0)))
