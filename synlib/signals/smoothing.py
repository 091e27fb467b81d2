"""Smoothing by a sliding window: Gaussian for envelopes, Savitzky–Golay for joint velocities."""

import numpy as np
from scipy import ndimage, signal

from synlib.core import Recording
from synlib.core.errors import require_positive
from synlib.signals.filters import lowpass

SAVGOL_S = 0.1


def gaussian_smooth(recording: Recording, sd_s: float) -> Recording:
    """Average each sample with its neighbours under a Gaussian of this SD, mirrored at the ends."""
    require_positive("sd_s", sd_s)
    sd = sd_s * recording.rate_hz
    return recording.with_data(ndimage.gaussian_filter1d(recording.data, sd, mode="mirror"))


def angular_velocity(angles: Recording, cutoff_hz: float = 5) -> Recording:
    """Return the rate of change of smoothed joint angles.

    The smoothing is a second-order Butterworth low-pass, run both ways, and then a cubic
    Savitzky–Golay filter over 0.1 s (five samples at least).

    Parameters
    ----------
    angles : Recording
        One channel per joint angle, with no gaps.
    cutoff_hz : float, default 5
        The low-pass cut-off in Hz, under half the sampling rate.

    Returns
    -------
    Recording
        Of the same shape and rate, in the angles' unit per second: degrees give degrees per
        second. Its `kinds` and `units` are still those of the angles.

    Examples
    --------
    >>> ramp = Recording([30 * np.arange(200) / 100], ["elbow"], rate_hz=100)
    >>> angular_velocity(ramp).data[0, [0, 100, -1]].round(3)
    array([30., 30., 30.])
    """
    # Linear steps can come in any order. The slope is taken first because the filters mirror
    # their input, and a mirrored angle would seem to stop at each end of the trial.
    slope = angles.with_data(np.gradient(angles.data, 1 / angles.rate_hz, axis=1))
    width = max(5, 2 * round(SAVGOL_S * angles.rate_hz / 2) + 1)
    smooth = lowpass(slope, cutoff_hz, order=2).data
    return angles.with_data(signal.savgol_filter(smooth, width, 3, mode="mirror"))
