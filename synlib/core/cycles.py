"""Repetitions of a movement, time-normalised to one length."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from synlib.core.arrays import Array, channel_names, frozen, require_same_channels, rows_of, sealed
from synlib.core.errors import InputError


@dataclass(frozen=True, eq=False)
class Cycles:
    """Time-normalised repetitions of a movement, such as gait cycles, reaches or whole trials.

    Parameters
    ----------
    data : array, cycles × channels × points
        The values, of which a read-only copy is kept.
    channels : sequence of str
        One name per channel, each different.
    durations_s : array, one value per cycle
        How long each cycle lasted before time normalisation, in seconds.
    conditions : sequence of str, optional
        One condition per cycle. By default each is the empty string.
    divisors : array, one value per channel, optional
        The normalisation level by which each channel has been divided; by default 1.
        ``data * divisors[:, None]`` is in the recorded units.
    noun : str, default "cycle"
        What a figure calls one repetition: ``cycle``, ``gait cycle``, ``movement`` or ``trial``.

    Examples
    --------
    >>> cycles = Cycles(np.ones((30, 2, 101)), ["TA", "SOL"], durations_s=np.full(30, 1.1))
    >>> cycles.matrix.shape
    (2, 3030)
    """

    data: Array
    channels: Sequence[str]
    durations_s: Array
    conditions: Sequence[str] = ()
    divisors: Array = field(default_factory=lambda: np.ones(1))
    noun: str = "cycle"

    def __post_init__(self) -> None:
        data = frozen(self.data)
        if data.ndim != 3 or data.size == 0:
            raise InputError(
                f"Cycles: the data have shape {data.shape}. Give cycles × channels × points, with "
                "at least one of each."
            )
        conditions = tuple(map(str, self.conditions)) or ("",) * len(data)
        if np.shape(self.durations_s) != (len(data),) or len(conditions) != len(data):
            raise InputError(f"Cycles: give a duration and a condition for each of {len(data)}.")
        checked = {
            "data": data,
            "channels": channel_names(self.channels, data.shape[1], "Cycles"),
            "durations_s": frozen(self.durations_s),
            "conditions": conditions,
            "divisors": frozen(np.broadcast_to(self.divisors, data.shape[1])),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def __len__(self) -> int:
        return len(self.data)

    def __repr__(self) -> str:
        return "<Cycles: {} cycles × {} channels × {} points>".format(*self.data.shape)

    @property
    def n_points(self) -> int:
        """The number of points in each cycle."""
        return self.data.shape[2]

    @property
    def matrix(self) -> Array:
        """The cycles end to end, as an array of channels × (cycles · points)."""
        return np.concatenate(self.data, axis=1)

    def take(self, which: ArrayLike) -> "Cycles":
        """Return some of the cycles, with their durations and conditions.

        Parameters
        ----------
        which : sequence of int, or of bool
            The cycles' positions, counted from 0, or a mask with one value per cycle.
            It must choose at least one.

        Returns
        -------
        Cycles
            The chosen cycles, in the order of `which`.
        """
        index = np.arange(len(self))[np.asarray(which)]
        return replace(
            self,
            data=sealed(self.data[index]),
            durations_s=self.durations_s[index],
            conditions=[self.conditions[i] for i in index],
        )

    def halves(self) -> tuple["Cycles", "Cycles"]:
        """Split the cycles alternately into two sets, each with its share of every condition.

        There must be at least two cycles.

        Returns
        -------
        first, second : Cycles
            Each keeps the original order. Of an odd number, `first` has one more.
        """
        if len(self) < 2:
            raise InputError("One cycle cannot be split into two sets. Give at least two.")
        order = np.argsort(self.conditions, kind="stable")
        return self.take(np.sort(order[::2])), self.take(np.sort(order[1::2]))

    def select(self, channels: Sequence[str]) -> "Cycles":
        """Return some of the channels.

        Parameters
        ----------
        channels : sequence of str
            Their names, spelt exactly as in these cycles.

        Returns
        -------
        Cycles
            Every cycle, with the channels in the order given.
        """
        rows = rows_of(channels, self.channels, "Cycles")
        data = self.data if tuple(channels) == self.channels else sealed(self.data.take(rows, 1))
        return replace(self, data=data, channels=channels, divisors=self.divisors[rows])

    @staticmethod
    def join(parts: Sequence["Cycles"]) -> "Cycles":
        """Put several sets of cycles one after another, with channels aligned by name.

        Parameters
        ----------
        parts : sequence of Cycles
            At least one. All must have the same channels, number of points and normalisation
            levels, so join them before amplitude normalisation.

        Returns
        -------
        Cycles
            All their cycles, with the channels in the order of the first part.
        """
        first = parts[0]
        for part in parts:
            require_same_channels(first.channels, "the first", part.channels, "Cycles")
        parts = [part.select(first.channels) for part in parts]
        if any(p.n_points != first.n_points or (p.divisors != first.divisors).any() for p in parts):
            raise InputError(
                "Cycles of different lengths or scales cannot be joined. "
                "Cut them to one number of points, join them, and then scale them together."
            )
        return replace(
            first,
            data=sealed(np.concatenate([part.data for part in parts])),
            durations_s=np.concatenate([part.durations_s for part in parts]),
            conditions=[condition for part in parts for condition in part.conditions],
        )
