"""Power spectra."""

from scipy import signal

from synlib.core import Recording
from synlib.core.arrays import Array
from synlib.core.errors import require_positive
from synlib.signals.gaps import bridge_gaps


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
    >>> import numpy as np
    >>> hum = np.sin(2 * np.pi * 50 * np.arange(2000) / 1000)
    >>> hz, power = spectrum(Recording([hum], ["TA"], rate_hz=1000))
    >>> float(hz[power[0].argmax()])
    50.0
    """
    require_positive("segment_s", segment_s)
    length = min(recording.n_samples, max(2, round(segment_s * recording.rate_hz)))
    return signal.welch(bridge_gaps(recording).data, recording.rate_hz, nperseg=length)
