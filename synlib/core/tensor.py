"""An array with a name for each mode, a label for each position, and a mask."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from synlib.core.arrays import Array, frozen
from synlib.core.errors import InputError, choose
from synlib.core.words import quoted

Labels = Mapping[str, Sequence[Any]]


@dataclass(frozen=True, eq=False)
class Tensor:
    """Data laid out along named modes, such as channel × time × participant.

    Parameters
    ----------
    data : array, with one axis per mode
        NaN marks what was not observed. A model masks it, and nothing fills it in.
    labels : dict of str to sequence
        One entry per axis, in order: the mode's name, and a different label for each position.
    notes : sequence of str, optional
        What had to be assumed in laying the data out.

    Examples
    --------
    >>> labels = {"channel": ["TA", "SOL"], "time": range(50), "trial": [1, 2, 3]}
    >>> Tensor(np.ones((2, 50, 3)), labels).select("trial", [3, 1])
    <Tensor: 2 × 50 × 2 (channel × time × trial)>
    """

    data: Array
    labels: Labels
    notes: Sequence[str] = ()

    def __post_init__(self) -> None:
        data = frozen(self.data)
        labels = {str(mode): tuple(names) for mode, names in self.labels.items()}
        if (sizes := tuple(map(len, labels.values()))) != data.shape or data.size == 0:
            raise InputError(
                f"Tensor: the data have shape {data.shape}, and the labels {sizes}. "
                "Give each axis a mode, with a label for each of its positions and at least one."
            )
        if repeating := [mode for mode, names in labels.items() if len(set(names)) < len(names)]:
            raise InputError(f"Tensor: a label is repeated in {quoted(repeating)}. Give each once.")
        for name, value in {"data": data, "labels": labels, "notes": tuple(self.notes)}.items():
            object.__setattr__(self, name, value)

    def __repr__(self) -> str:
        return f"<Tensor: {self.layout}>"

    @property
    def modes(self) -> tuple[str, ...]:
        """The names of the axes."""
        return tuple(self.labels)

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of positions in each mode."""
        return self.data.shape

    @property
    def layout(self) -> str:
        """The sizes and modes in words."""
        return f"{' × '.join(map(str, self.shape))} ({' × '.join(self.modes)})"

    @property
    def mask(self) -> NDArray[np.bool_]:
        """A boolean array of the data's shape, True where they were observed."""
        return ~np.isnan(self.data)

    def axis(self, mode: str) -> int:
        """Return a mode's place among the axes.

        Parameters
        ----------
        mode : str
            One of `modes`.

        Returns
        -------
        int
            Its axis in `data`, counted from 0.
        """
        return self.modes.index(choose(mode, self.modes, "mode", "The tensor"))

    def with_data(self, data: Array) -> "Tensor":
        """Return the same modes and labels with other values.

        Parameters
        ----------
        data : array
            Of this tensor's shape, with NaN for what was not observed.

        Returns
        -------
        Tensor
            The new values, with this tensor's labels and notes.
        """
        return Tensor(data, self.labels, self.notes)

    def select(self, mode: str, labels: Sequence[Any]) -> "Tensor":
        """Return some of the positions along one mode.

        Parameters
        ----------
        mode : str
            One of `modes`.
        labels : sequence
            The labels to keep, as they appear in ``tensor.labels[mode]``; not their positions.

        Returns
        -------
        Tensor
            With the same modes, and those labels in the order given.
        """
        axis = self.axis(mode)
        mode = self.modes[axis]
        data = self.data.take(positions(labels, self.labels[mode], mode, "The tensor"), axis)
        return Tensor(data, {**self.labels, mode: labels}, self.notes)

    def mean(self, mode: str) -> "Tensor":
        """Average what was observed along one mode.

        Parameters
        ----------
        mode : str
            One of `modes`.

        Returns
        -------
        Tensor
            Without that mode. An entry is NaN only if nothing was observed along it.
        """
        axis, seen = self.axis(mode), self.mask
        counts = seen.sum(axis)
        means = self.data.sum(axis, where=seen) / np.where(counts > 0, counts, np.nan)
        labels = {name: names for name, names in self.labels.items() if name != self.modes[axis]}
        return Tensor(means, labels, self.notes)


def positions(wanted: Sequence[Any], labels: Sequence[Any], mode: str, where: str) -> list[int]:
    """Return the position of each wanted label."""
    place = {label: i for i, label in enumerate(labels)}
    if missing := [label for label in wanted if label not in place]:
        raise InputError(
            f"{where}: it has no {mode} {quoted(missing, most=5)}. "
            f"Its labels there are {quoted(labels, most=12)}."
        )
    return [place[label] for label in wanted]
