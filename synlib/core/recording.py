"""One continuous recording of signals on one clock."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

import numpy as np

from synlib.core.arrays import Array, channel_names, frozen, rows_of, sealed
from synlib.core.errors import InputError, choose, require_positive

KINDS = ("emg", "envelope", "force", "angle", "ignore")
MUSCLE_KINDS = ("emg", "envelope")
ROLES = ("flexor", "extensor")
SLOWEST_RAW_HZ = 150  # a channel that is sampled more slowly cannot be raw EMG
# Read-only samples that have passed the check below, which a new name or kind need not repeat.
_FINITE: "WeakValueDictionary[int, Array]" = WeakValueDictionary()


class Event(NamedTuple):
    """A labelled instant, such as a heel strike.

    Attributes
    ----------
    time : float
        In seconds from the recording's first sample.
    label : str
        What happened, such as ``heel_strike``.
    """

    time: float
    label: str


@dataclass(frozen=True, eq=False)
class Recording:
    """Named channels sampled at one rate.

    Parameters
    ----------
    data : array, channels × samples
        At least one channel and two samples, of which a read-only copy is kept. NaN marks a
        missing sample.
    channels : sequence of str
        One name per row of `data`, each different.
    rate_hz : float
        The sampling rate in Hz.
    events : sequence of Event, optional
        Plain pairs of a time in seconds and a label will do. They are kept in order of time.
    name : str, default "recording"
        What messages call this recording, usually its file.
    kinds : dict of str to str, optional
        By channel: ``emg`` (raw), ``envelope``, ``force``, ``angle`` or ``ignore``. Here and
        below, a channel for which the value is not known is left out.
    roles : dict of str to str, optional
        By channel: ``flexor`` or ``extensor``.
    notes : sequence of str, optional
        What had to be assumed or set aside when the file was read.
    units : dict of str to str, optional
        By channel: its unit, such as ``mV``.
    sides : dict of str to str, optional
        By channel: ``left`` or ``right``.
    normalised : bool, default False
        Whether the samples are the points of one time-normalised cycle. `rate_hz` is then only
        nominal: it is the number of points, so that the duration is 1.

    Examples
    --------
    >>> recording = Recording(np.zeros((2, 500)), ["TA", "SOL"], 1000, events=[(0.1, "strike")])
    >>> recording.select(["SOL"]).data.shape, recording.duration_s
    ((1, 500), 0.5)
    """

    data: Array
    channels: Sequence[str]
    rate_hz: float
    events: Sequence[Event] = ()
    name: str = "recording"
    kinds: Mapping[str, str] = field(default_factory=dict)
    roles: Mapping[str, str] = field(default_factory=dict)
    notes: Sequence[str] = ()
    units: Mapping[str, str] = field(default_factory=dict)
    sides: Mapping[str, str] = field(default_factory=dict)
    normalised: bool = False
    _remarks: bool = False  # the events are an operator's marks, which need not be of cycles

    def __post_init__(self) -> None:
        data = frozen(self.data)
        if data.ndim != 2 or data.shape[0] < 1 or data.shape[1] < 2:
            raise InputError(
                f"{self.name}: the data have shape {data.shape}. "
                "Give channels × samples, with at least one channel and two samples."
            )
        channels = channel_names(self.channels, len(data), self.name)
        if id(data) not in _FINITE and id(data.base) not in _FINITE:
            _require_finite(data, channels, self.name)
            _FINITE[id(data)] = data
        require_positive(f"{self.name}: rate_hz", self.rate_hz)
        checked = {
            "data": data,
            "channels": channels,
            "rate_hz": float(self.rate_hz),
            "events": tuple(sorted({Event(float(t), str(label)) for t, label in self.events})),
            "kinds": {c: choose(self.kinds[c], KINDS, "kind") for c in channels if c in self.kinds},
            "roles": {c: choose(self.roles[c], ROLES, "role") for c in channels if c in self.roles},
            "notes": tuple(self.notes),
            "units": {c: self.units[c] for c in channels if c in self.units},
            "sides": {c: self.sides[c] for c in channels if c in self.sides},
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        length = f"{self.duration_s:.1f} s at {self.rate_hz:g} Hz"
        if self.normalised:
            length = f"one cycle of {self.n_samples} points"
        return (
            f"<Recording '{self.name}': {len(self.channels)} channels, {length}, "
            f"{len(self.events)} events>"
        )

    @property
    def n_samples(self) -> int:
        """The number of samples in each channel."""
        return self.data.shape[1]

    @property
    def duration_s(self) -> float:
        """The length in seconds."""
        return self.n_samples / self.rate_hz

    @property
    def times(self) -> Array:
        """An array of each sample's time in seconds, from zero."""
        return np.arange(self.n_samples) / self.rate_hz

    def with_data(self, data: Array) -> "Recording":
        """Return the same recording with other samples.

        Parameters
        ----------
        data : array, channels × samples
            One row for each of this recording's channels. The number of samples may differ.

        Returns
        -------
        Recording
            With the same channels, rate, events, kinds and units.
        """
        return replace(self, data=data)

    def select(self, channels: Sequence[str]) -> "Recording":
        """Return some of the channels.

        Parameters
        ----------
        channels : sequence of str
            Their names, spelt exactly as in this recording.

        Returns
        -------
        Recording
            Those channels in the order given, with all the events.
        """
        rows = rows_of(channels, self.channels, self.name)
        in_a_run = rows and rows == list(range(rows[0], rows[-1] + 1))
        data = self.data[rows[0] : rows[-1] + 1] if in_a_run else sealed(self.data[rows])
        return replace(self, data=data, channels=channels)

    def renamed(self, channels: Sequence[str]) -> "Recording":
        """Return the same recording with a new name for each channel.

        Parameters
        ----------
        channels : sequence of str
            One name per channel, in the present order, each different.

        Returns
        -------
        Recording
            Each channel keeps its kind, role, unit and side.
        """
        names = channel_names(channels, len(self.data), self.name)
        new = dict(zip(self.channels, names, strict=True))
        moved: dict[str, Any] = {
            known: {new[channel]: value for channel, value in getattr(self, known).items()}
            for known in ("kinds", "roles", "units", "sides")
        }
        return replace(self, channels=names, **moved)


def _require_finite(data: Array, channels: Sequence[str], name: str) -> None:
    # No instrument gives 1e100, and a few steps on, its square would overflow.
    infinite = (np.fmax.reduce(data, axis=1) > 1e100) | (np.fmin.reduce(data, axis=1) < -1e100)
    if infinite.any():
        raise InputError(
            f"{name}: channel '{channels[infinite.argmax()]}' holds an infinite or "
            "absurdly large value. Leave a missing sample empty, or write NaN."
        )
