"""Put signals of different kinds on one scale, stack them, and take them apart again."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from numpy.typing import ArrayLike

from synlib.core import Cycles, InputError
from synlib.core.arrays import Array, frozen, require_same_channels, rows_of
from synlib.core.errors import choose
from synlib.core.words import quoted

STANDARDISATIONS = ("signal", "channel", "none")


@dataclass(frozen=True, eq=False)
class Fusion:
    """A scaling learnt from training data: a stacked channel is ``(x − offset) / scale``.

    The steps are those of Olikkal et al. (2022). Make one with `Fusion.of`.

    Attributes
    ----------
    channels : dict of str to sequence of str
        Each signal's name and its channels, in the order of the stack.
    offsets, scales : array, one value per stacked channel
        All the steps combined, in the recorded units. An inverted channel has a negative scale.

    Examples
    --------
    >>> emg = Cycles([[[0, 2], [2, 0]]], ["flexor", "extensor"], [1])
    >>> signals = {"muscle": emg, "kinematic": Cycles([[[-90, 90]]], ["wrist"], [1])}
    >>> fusion = Fusion.of(signals, invert=["extensor"])
    >>> fusion.stack(signals)[0]
    array([[-1.,  1.],
           [-1.,  1.],
           [-1.,  1.]])
    >>> fusion.restore(fusion.split(fusion.stack(signals)))["kinematic"]
    array([[[-90.,  90.]]])
    """

    channels: Mapping[str, Sequence[str]]
    offsets: Array
    scales: Array

    @staticmethod
    def of(
        training: Mapping[str, Cycles], *, invert: Iterable[str] = (), standardise: str = "signal"
    ) -> "Fusion":
        """Standardise each signal, invert some channels, stack, and standardise the whole again.

        Parameters
        ----------
        training : dict of str to Cycles
            Each kind of signal by name, such as ``"muscle"`` and ``"kinematic"``. All hold the same
            cycles, with the same number of points. Leave the test data out.
        invert : iterable of str, optional
            The names of the channels that change sign between the two steps, as extensors do to
            match extension.
        standardise : {"signal", "channel", "none"}, default "signal"
            The first step takes one mean and SD for each signal, or for each channel. The second
            takes one for the whole stack. ``none`` skips both.

        Returns
        -------
        Fusion
            The offsets and scales, for `stack` to apply.
        """
        standardise = choose(standardise, STANDARDISATIONS, "standardise")
        channels = {name: cycles.channels for name, cycles in training.items()}
        names = [channel for signal_channels in channels.values() for channel in signal_channels]
        signs = np.ones(len(names))
        signs[rows_of(list(invert), names, "invert")] = -1
        raw = Fusion(channels, np.zeros(len(names)), signs).stack(training)
        if standardise == "none":
            return Fusion(channels, frozen(np.zeros(len(names))), frozen(signs))
        moments = [_moments(name, cycles, standardise) for name, cycles in training.items()]
        offsets, scales = np.hstack(moments)
        once = (raw - (signs * offsets)[:, None]) / scales[:, None]
        scales = scales * signs
        return Fusion(channels, frozen(offsets + scales * once.mean()), frozen(scales * once.std()))

    def stack(self, signals: Mapping[str, Cycles]) -> Array:
        """Put cycles on the training data's scale, and stack their channels.

        Parameters
        ----------
        signals : dict of str to Cycles
            Training or test data, with the training data's signals and channels. All signals must
            have the same numbers of cycles and points.

        Returns
        -------
        array, cycles × channels × points
            The channels of all signals in the order of `channels`, standardised.
        """
        parts = []
        for name, channels in self.channels.items():
            if (cycles := signals.get(name)) is None:
                raise InputError(f"There is no signal '{name}', which the training data had.")
            require_same_channels(channels, "the training data", cycles.channels, name)
            parts.append(cycles.data[:, rows_of(channels, cycles.channels, name)])
        _require_one_clock({name: signals[name].data.shape[::2] for name in self.channels})
        return (np.concatenate(parts, axis=1) - self.offsets[:, None]) / self.scales[:, None]

    def split(self, stacked: ArrayLike) -> dict[str, Array]:
        """Separate stacked cycles or synergies into their signals, without changing the scale.

        Parameters
        ----------
        stacked : array, … × channels × points
            With all the stacked channels along the last axis but one.

        Returns
        -------
        dict of str to array
            For each signal, … × its channels × points.
        """
        stacked = np.asarray(stacked, float)
        if stacked.ndim < 2 or stacked.shape[-2] != len(self.scales):
            raise InputError(
                f"The stack has shape {stacked.shape}. Give … × {len(self.scales)} channels × "
                "points."
            )
        edges = np.cumsum([len(channels) for channels in self.channels.values()])[:-1]
        return dict(zip(self.channels, np.split(stacked, edges, axis=-2), strict=True))

    def restore(self, parts: Mapping[str, Array]) -> dict[str, Array]:
        """Undo the standardisation and the changes of sign.

        Parameters
        ----------
        parts : dict of str to array
            For any of the signals, … × its channels × points, as `split` returns them.

        Returns
        -------
        dict of str to array
            The same keys and shapes, in the recorded units.
        """
        scales, offsets = self.split(self.scales[:, None]), self.split(self.offsets[:, None])
        return {name: part * scales[name] + offsets[name] for name, part in parts.items()}


def _moments(name: str, cycles: Cycles, standardise: str) -> Array:
    """Return the mean and the SD that each channel is given, as two rows."""
    x = cycles.matrix
    axis = 1 if standardise == "channel" else None
    mean, sd = (np.broadcast_to(value, len(x)) for value in (x.mean(axis), x.std(axis)))
    varies = sd > 1e-9 * np.abs(mean)  # False for NaN too
    if bad := list(compress(cycles.channels, ~varies)):
        raise InputError(
            f"The {name} channel {quoted(bad, most=5)} is constant in the training data, or has "
            "gaps, so it cannot be standardised.\nSet its kind to 'ignore' in channels.csv."
        )
    return np.array([mean, sd])


def _require_one_clock(sizes: Mapping[str, tuple[int, ...]]) -> None:
    if len(set(sizes.values())) > 1:
        shapes = "; ".join(f"{name} has {n} cycles of {p} points" for name, (n, p) in sizes.items())
        raise InputError(
            f"The signals cannot be stacked: {shapes}. If their rates differ, time-normalise the "
            "same cycles of each to one number of points."
        )
