"""Other electrical sources in the EMG: the heart, and a stimulator's pulses."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from synlib.core import Recording
from synlib.core.arrays import Array
from synlib.core.recording import SLOWEST_RAW_HZ
from synlib.signals.gaps import require_complete

Samples = NDArray[np.intp]
_NONE: Samples = np.zeros(0, np.intp)
_BEAT_S = (0.3, 1.7)  # from 200 beats a minute to 35
_QRS_S, _COARSE_HZ, _FEWEST_BEATS = 0.1, 200, 5
_FEWEST_PULSES, _PULSE_S, _TRAIN_S = 12, 0.001, 1.5


def remove_heartbeat(recording: Recording) -> Recording:
    """Subtract the median heartbeat, at every beat, from each channel that picks up the heart.

    Parameters
    ----------
    recording : Recording
        Raw EMG with no gaps, at least 3 s long and holding at least five beats. A channel whose
        kind is given and is not ``emg`` is left as it is.

    Returns
    -------
    Recording
        Of the same shape, rate and units. A channel in which no heartbeat is found is unchanged.

    Examples
    --------
    >>> from synlib.datasets import add_artefact, simulate_walker
    >>> clean = simulate_walker(n_strides=10).recording.select(["TA"])
    >>> spoilt = add_artefact(clean, "heartbeat")
    >>> before, after = (np.std(x.data - clean.data) for x in (spoilt, remove_heartbeat(spoilt)))
    >>> bool(after < before / 2)
    True
    """
    require_complete(recording)
    return without_beats(recording, find_heartbeats(recording))


def without_beats(recording: Recording, channel_beats: Sequence[Samples]) -> Recording:
    """Subtract each channel's median beat at these samples."""
    if not any(map(len, channel_beats)):
        return recording
    data, half = recording.data.copy(), round(_QRS_S * recording.rate_hz)
    for x, beats in zip(data, channel_beats, strict=True):
        if len(beats):
            beat = np.median(signal.detrend(_around(x, beats, half)), axis=0)
            beat -= np.linspace(beat[: half // 4].mean(), beat[-half // 4 :].mean(), len(beat))
            beat *= signal.windows.tukey(len(beat), 0.3)
            at = beats[:, None] + np.arange(-half, half + 1)
            inside = (at >= 0) & (at < len(x))
            np.subtract.at(x, at[inside], np.broadcast_to(beat, at.shape)[inside])
    return recording.with_data(data)


def remove_pulses(recording: Recording) -> Recording:
    """Draw a straight line across each pulse of a stimulator, in the channels that show them.

    The response that a pulse evokes in the muscle, the M-wave, stays in the signal.

    Parameters
    ----------
    recording : Recording
        Raw EMG with no gaps. To be found, a train needs at least 12 regular pulses over 1.5 s or
        more. A channel whose kind is given and is not ``emg`` is left as it is.

    Returns
    -------
    Recording
        Of the same shape, rate and units. A channel in which no train is found is unchanged.

    Examples
    --------
    >>> from synlib.datasets import add_artefact, simulate_walker
    >>> spoilt = add_artefact(simulate_walker(n_strides=5).recording.select(["TA"]), "pulses")
    >>> bool(np.ptp(remove_pulses(spoilt).data) < 0.5 * np.ptp(spoilt.data))
    True
    """
    require_complete(recording)
    return without_pulses(recording, find_pulses(recording))


def without_pulses(recording: Recording, channel_pulses: Sequence[Samples]) -> Recording:
    """Blank each channel around these samples."""
    if not any(map(len, channel_pulses)):
        return recording
    data, index = recording.data.copy(), np.arange(recording.n_samples)
    for x, pulses in zip(data, channel_pulses, strict=True):
        if len(pulses):
            # The blank reaches as far as the usual pulse stands out, within a third of the period.
            half = min(int(np.median(np.diff(pulses))) // 3, round(0.01 * recording.rate_hz))
            around = _around(x, pulses, half)
            shape = np.median(np.abs(around - np.median(around, axis=1, keepdims=True)), axis=0)
            reach = np.flatnonzero(shape >= min(2 * shape.min(), shape.max())) - half
            at = pulses[:, None] + np.arange(reach.min() - 1, reach.max() + 2)
            blank = np.isin(index, at)
            x[blank] = np.interp(index[blank], index[~blank], x[~blank])
    return recording.with_data(data)


def find_pulses(recording: Recording) -> list[Samples]:
    """Return for each channel the samples of sharp spikes that come as regularly as a clock's."""
    return [
        _pulses(x, recording.rate_hz) if recording.kinds.get(name, "emg") == "emg" else _NONE
        for name, x in zip(recording.channels, recording.data, strict=True)
    ]


def find_heartbeats(recording: Recording) -> list[Samples]:
    """Return for each channel the samples of the heartbeats that it picks up.

    A heartbeat is a brief wave of one shape that returns at a steady pace. One that keeps step with
    an event of the recording is a motion artefact, and is not returned.
    """
    channel_beats, factor = [], max(1, int(recording.rate_hz // _COARSE_HZ))
    if recording.duration_s < _FEWEST_BEATS * _BEAT_S[0] * 2 or recording.rate_hz < SLOWEST_RAW_HZ:
        return [_NONE] * len(recording.channels)
    # Block means are enough for the search, since a beat has little above 40 Hz.
    n, rate_hz = recording.n_samples // factor, recording.rate_hz / factor
    coarse = sum(recording.data[:, i : n * factor : factor] for i in range(factor))
    slow = signal.sosfiltfilt(signal.butter(2, (8, 35), "band", fs=rate_hz, output="sos"), coarse)
    for name, x, band in zip(recording.channels, recording.data, slow, strict=True):
        beats = _beats(band, rate_hz) if recording.kinds.get(name, "emg") == "emg" else _NONE
        if len(beats) and not _keeps_step(beats / rate_hz, recording):
            channel_beats.append(
                _refined(x, beats * factor + factor // 2, factor, recording.rate_hz)
            )
        else:
            channel_beats.append(_NONE)
    return channel_beats


def _pulses(x: Array, rate_hz: float) -> Samples:
    steps, best = np.abs(np.diff(x)), _NONE
    if len(steps) < max(_TRAIN_S * rate_hz, 8 * _FEWEST_PULSES):
        return best
    sample = np.sort(steps[:: 1 + len(x) // 997])
    tall = np.flatnonzero(steps > 5 * sample[len(sample) // 2])
    heights = steps[tall]
    if len(tall) < _FEWEST_PULSES:
        return best
    top = np.partition(heights, -_FEWEST_PULSES)[-_FEWEST_PULSES]
    # Some threshold lies above the EMG and below most of the pulses, whose heights may vary.
    for share in (0.7, 0.5, 0.3, 0.15):
        over = tall[heights > share * top]
        is_new = over[1:] - over[:-1] > max(3, 3 * _PULSE_S * rate_hz)
        spikes = np.append(over[0], over[1:][is_new])
        if len(spikes) >= _FEWEST_PULSES and spikes[-1] - spikes[0] >= _TRAIN_S * rate_hz:
            best = max(best, _train(spikes, rate_hz), key=len)
    return best


def _train(spikes: Samples, rate_hz: float) -> Samples:
    """Return spikes that keep time, with any that were missed between them, or else none."""
    gaps = spikes[1:] - spikes[:-1]
    period = np.sort(gaps)[len(gaps) // 3]
    multiples = np.maximum(1, np.round(gaps / period))
    slack = 1 + multiples / 2 + _PULSE_S * rate_hz * (period > 0.02 * rate_hz)
    on_time = (np.abs(gaps - multiples * period) <= slack) & (multiples <= 4)
    if period < 8 or on_time.mean() <= 0.8:
        return _NONE
    runs = zip(spikes, gaps, np.where(on_time, multiples, 1).astype(int), strict=False)
    return np.concatenate(
        [*(start + gap * np.arange(k) // k for start, gap, k in runs), spikes[-1:]]
    )


def _beats(band: Array, rate_hz: float) -> Samples:
    """Find waves of one shape at a heart's pace, in a signal of 8 to 35 Hz."""
    half, apart = round(_QRS_S * rate_hz), round(_BEAT_S[0] * rate_hz)
    peaks = signal.find_peaks(np.abs(band), distance=apart)[0]
    peaks = peaks[np.argsort(-np.abs(band[peaks]))[: int(len(band) / rate_hz / 1.2) + 1]]
    if len(peaks) < _FEWEST_BEATS - 1:
        return _NONE
    for _ in range(2):  # the first shape, from the tallest peaks, may still be blurred by bursts
        shape = np.sort(_around(band, peaks, half), axis=0)[len(peaks) // 2]
        if not (energy := shape @ shape):
            return _NONE
        size = np.correlate(np.pad(band, half), shape) / energy
        power = np.convolve(band**2, np.ones(len(shape)), "same")
        likeness = size * np.sqrt(energy / np.maximum(power, 1e-6 * energy))
        fitting = size * ((likeness > 0.75) & (size < 2))
        if len(peaks := signal.find_peaks(fitting, height=0.5, distance=apart)[0]) < _FEWEST_BEATS:
            return _NONE
    gaps = np.diff(peaks) / rate_hz
    usual = np.median(gaps)
    regular = np.abs(gaps / usual - 1) < 0.2
    is_steady = regular.mean() > 0.65 and gaps[regular].sum() > 0.5 * len(band) / rate_hz
    alike = np.median(likeness[peaks]) > 0.88 and np.median(np.abs(size[peaks] - 1)) < 0.15
    is_brief = np.abs(shape).max() > 5 * np.median(np.abs(band))
    return peaks if usual < _BEAT_S[1] and is_steady and alike and is_brief else _NONE


def _refined(x: Array, beats: Samples, slack: int, rate_hz: float) -> Samples:
    """Date each beat to the sample."""
    fast = signal.sosfiltfilt(signal.butter(2, 8, "high", fs=rate_hz, output="sos"), x)
    half, shifts = round(_QRS_S * rate_hz), np.arange(-slack, slack + 1)
    for _ in range(2):
        shape = np.median(_around(fast, beats, half), axis=0)
        fits = [_around(fast, beats + shift, half) @ shape for shift in shifts]
        beats = beats + shifts[np.argmax(fits, axis=0)]
    return beats


def _keeps_step(times: Array, recording: Recording) -> bool:
    """Tell whether these instants come at one lag after the events of some label."""
    for label in {event.label for event in recording.events}:
        event_times = np.array([time for time, other in recording.events if other == label])
        following = np.searchsorted(times, event_times - 0.1)
        lags = times[following[following < len(times)]] - event_times[following < len(times)]
        if len(lags) >= 4 and np.mean(np.abs(lags - np.median(lags)) < 0.04) > 0.75:
            return True
    return False


def _around(x: Array, centres: Samples, half: int) -> Array:
    """Return the segment around each centre, centres × samples."""
    return x[np.clip(centres[:, None] + np.arange(-half, half + 1), 0, len(x) - 1)]
