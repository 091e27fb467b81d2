"""Within one trial: its rest, its active part, and its RMS window by window."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from synlib.core import Event, InputError, Recording
from synlib.core.arrays import Array
from synlib.core.errors import require_positive
from synlib.signals.envelopes import as_envelopes, clip_at_zero
from synlib.signals.gaps import require_complete


def excerpt(recording: Recording, start_s: float, stop_s: float) -> Recording:
    """Return the part of a recording between two times.

    Parameters
    ----------
    recording : Recording
        Any signals.
    start_s, stop_s : float
        In seconds from the first sample, rounded to samples; the sample at `stop_s` is left out.
        The part ends where the recording does, and must hold at least two samples.

    Returns
    -------
    Recording
        That part, with the events in it. Their times count from its own start.
    """
    start, stop = (max(0, round(t * recording.rate_hz)) for t in (start_s, stop_s))
    zero = start / recording.rate_hz
    events = [Event(t - zero, label) for t, label in recording.events if zero <= t <= stop_s]
    return replace(recording, data=recording.data[:, start:stop], events=events)


def quietest(recording: Recording, seconds: float) -> Recording:
    """Return the segment in which the channels' summed power is least, such as a rest.

    Parameters
    ----------
    recording : Recording
        The mean is not subtracted, so high-pass raw EMG first. Gaps are passed over.
    seconds : float
        The segment's length. If the recording is shorter, all of it is returned.

    Returns
    -------
    Recording
        That segment, with times counted from its own start.
    """
    require_positive("seconds", seconds)
    n = min(recording.n_samples, max(2, round(seconds * recording.rate_hz)))
    power = np.concatenate([[0], np.sum(recording.data**2, axis=0)])
    energy, n_missing = np.nancumsum(power), np.cumsum(np.isnan(power))
    if not (is_whole := n_missing[n:] == n_missing[:-n]).any():
        raise InputError(
            f"{recording.name}: it has no {seconds:g} s without a gap. Ask for fewer seconds."
        )
    start = int(np.argmin(np.where(is_whole, energy[n:] - energy[:-n], np.inf)))
    return excerpt(recording, start / recording.rate_hz, (start + n) / recording.rate_hz)


def windowed_rms(recording: Recording, window_s: float, overlap_s: float = 0) -> Recording:
    """Return one root mean square (RMS) value for each whole window.

    Parameters
    ----------
    recording : Recording
        Long enough for two windows. Its mean is not subtracted.
    window_s : float
        The windows' length in seconds, rounded to samples.
    overlap_s : float, default 0
        The seconds that each window shares with the next, from 0 to under `window_s`.

    Returns
    -------
    Recording
        Channels × windows, in the same units, at the rate of the windows: about
        1 / (`window_s` − `overlap_s`) Hz. A value is dated at its window's start. Its muscles
        have the kind ``envelope``.

    Examples
    --------
    >>> windowed_rms(Recording([[3, -3, 4, -4]], ["a"], rate_hz=10), window_s=0.2).data
    array([[3., 4.]])
    """
    require_positive("window_s", window_s)
    width = round(window_s * recording.rate_hz)
    step = width - round(overlap_s * recording.rate_hz)
    if overlap_s < 0 or step < 1 or width + step > recording.n_samples:
        raise InputError(
            f"{recording.name}: two windows of {window_s:g} s that overlap by {overlap_s:g} s do "
            f"not fit in its {recording.duration_s:.3g} s at {recording.rate_hz:g} Hz. "
            "Give a shorter window_s, and an overlap_s from zero to under the window."
        )
    windows = sliding_window_view(recording.data**2, width, axis=1)[:, ::step]
    rms = as_envelopes(recording, np.sqrt(windows.mean(axis=2)))
    return replace(rms, rate_hz=recording.rate_hz / step)


def remove_baseline(envelopes: Recording, levels: Array) -> Recording:
    """Subtract each channel's resting level, but stop at zero.

    Parameters
    ----------
    envelopes : Recording
        Linear or RMS envelopes.
    levels : array, one value per channel
        The resting levels, in the channels' order and the envelopes' units.

    Returns
    -------
    Recording
        Non-negative, of the same shape, rate and units.
    """
    if np.size(levels) not in (1, len(envelopes.channels)):
        raise InputError(
            f"{envelopes.name}: there are {np.size(levels)} resting levels. Give one for each of "
            f"its channels, which number {len(envelopes.channels)}."
        )
    return clip_at_zero(envelopes.with_data(envelopes.data - np.reshape(levels, (-1, 1))))


def active_span(envelopes: Recording) -> tuple[float, float]:
    """Return the first and last times at which the channels' sum reaches a tenth of its peak.

    Parameters
    ----------
    envelopes : Recording
        With no gaps, and with the baseline removed; see `remove_baseline`.

    Returns
    -------
    start_s, stop_s : float
        In seconds from the first sample, as `excerpt` takes them. They are at least two samples
        apart.
    """
    require_complete(envelopes)
    total = envelopes.data.sum(axis=0)
    above = np.flatnonzero(total >= 0.1 * total.max())
    start = min(above[0], envelopes.n_samples - 2)
    return start / envelopes.rate_hz, max(above[-1] + 1, start + 2) / envelopes.rate_hz
