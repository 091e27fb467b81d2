"""Events at the peaks of a channel, such as a crank or knee angle."""

import re

import numpy as np
from scipy import signal

from synlib.core import Event, InputError, Recording
from synlib.core.arrays import Array
from synlib.core.words import fold
from synlib.signals.envelopes import envelope
from synlib.signals.filters import highpass
from synlib.signals.gaps import bridge_gaps

PROMINENCE, _EDGE_FALL = 0.5, 0.1  # shares of the channel's range
BAND_HZ = (20, 4)  # the high-pass and low-pass that give raw EMG its peaks


def peak_channel(recording: Recording, label: str | None) -> tuple[str, str] | None:
    """Return the channel and the word, if a label such as ``NAME max`` stands for one's peaks."""
    match = re.fullmatch(r"(.+) (max|min)", fold(label or ""))
    names = {fold(name): name for name in recording.channels}
    return (names[match[1]], match[2]) if match and match[1] in names else None


def peak_events(recording: Recording, channel: str, word: str) -> list[Event]:
    """Return when a channel is highest (``max``) or lowest (``min``), labelled ``NAME WORD``.

    A peak must stand out by half of the channel's range, so the small flexion of the knee in stance
    is none. Raw EMG gives the peaks of its envelope.

    Examples
    --------
    >>> knee = Recording([[0, 20, 5, 60, 0, 20, 5, 58, 0]], ["knee"], rate_hz=10)
    >>> [event.time for event in peak_events(knee, "knee", "max")]
    [0.3, 0.7]
    """
    trace = bridge_gaps(recording.select([channel]))
    if trace.kinds.get(channel) == "emg":
        trace = envelope(highpass(trace, BAND_HZ[0]), BAND_HZ[1])
    x = trace.data[0] if word == "max" else -trace.data[0]
    low, high = np.quantile(x, (0.01, 0.99))
    peaks = _peaks((x - low) / (high - low)) if high > low else []
    if not peaks or (len(peaks) > 3 and np.median(np.diff(peaks)) < 0.2 * recording.rate_hz):
        raise InputError(
            f"{recording.name}: '{channel}' has no clear peaks at the pace of a movement, so "
            f"'{channel} {word}' gives no events. Check that sensor, or name another channel."
        )
    return [Event(i / recording.rate_hz, f"{channel} {word}") for i in peaks]


def _peaks(x: Array) -> list[int]:
    """Return the peaks of a signal that runs from about 0 to 1."""
    # Padding lets a peak near an end stand out, where the recording stops before it has fallen far.
    padded = np.pad(x, 1, constant_values=x.min() - 1)
    peaks: list[int] = []
    for i in (signal.find_peaks(padded, height=PROMINENCE, prominence=PROMINENCE)[0] - 1).tolist():
        # A coarse sensor gives one summit several equal tops, which SciPy counts apart.
        again = peaks and x[i] - x[peaks[-1] : i].min() < PROMINENCE
        if not again and x[i] - max(x[: i + 1].min(), x[i:].min()) > _EDGE_FALL:
            peaks.append(i)
    return peaks
