"""A bank of time-shifted synergies, and sparse reconstruction from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from synlib.core import InputError
from synlib.core.arrays import Array, frozen, unit_length
from synlib.core.errors import require_positive


@dataclass(frozen=True, eq=False)
class Bank:
    """Every synergy at every time shift. Here a synergy is a whole waveform, channels × points.

    A movement is rebuilt from a few of them, as in Olikkal et al. (2022).

    Parameters
    ----------
    synergies : array, synergies × channels × points
        Finite, and not all zero.
    shifts_s : array of float
        Delays in seconds, each shorter than a synergy; a negative one is an advance. Each channel
        is shifted separately and padded with zeros. A shift that falls between samples is
        interpolated linearly.
    rate_hz : float
        The number of points per second.
    unit_length : bool, default True
        Scale each synergy to unit length first. Otherwise the l1 penalty charges more for the use
        of a small one.

    Examples
    --------
    >>> bank = Bank([[[0, 1, 0, 0, 0]]], shifts_s=[0, 0.1, 0.2], rate_hz=10)
    >>> coefficients = bank.fit([[[0, 0, 0, 2, 0]]])  # the same burst, twice as large, 0.2 s later
    >>> coefficients.round(2)  # the penalty shrinks it by 1%
    array([[[0.  , 0.  , 1.98]]])
    >>> bank.reconstruct(coefficients).round(2)
    array([[[0.  , 0.  , 0.  , 1.98, 0.  ]]])
    """

    synergies: Array
    shifts_s: Array
    rate_hz: float
    unit_length: bool = True

    def __post_init__(self) -> None:
        synergies, shifts_s = frozen(self.synergies), frozen(self.shifts_s)
        require_positive("rate_hz", self.rate_hz)
        if synergies.ndim != 3 or not (np.isfinite(synergies).all() and synergies.any()):
            raise InputError(
                f"The synergies have shape {synergies.shape}. Give synergies × channels × points, "
                "finite and not all zero."
            )
        if shifts_s.ndim != 1 or not shifts_s.size or not np.isfinite(shifts_s).all():
            raise InputError("shifts_s must list at least one shift, in seconds.")
        if (longest := np.abs(shifts_s).max()) >= (seconds := synergies.shape[2] / self.rate_hz):
            raise InputError(
                f"A shift of {longest:g} s leaves nothing of synergies that last {seconds:g} s. "
                "Give fewer or smaller shifts, in seconds."
            )
        if self.unit_length:
            synergies = frozen(unit_length(synergies, axis=(1, 2)))
        object.__setattr__(self, "synergies", synergies)
        object.__setattr__(self, "shifts_s", shifts_s)

    def __repr__(self) -> str:
        return f"<Bank: {len(self.synergies)} synergies × {len(self.shifts_s)} shifts>"

    @cached_property
    def rows(self) -> Array:
        """The matrix B, (synergies · shifts) × (channels · points). A synergy's shifts adjoin."""
        k, m, n = self.synergies.shape
        padded = np.pad(self.synergies, ((0, 0), (0, 0), (n + 1, n + 1)))
        rows, blends = np.empty((k, len(self.shifts_s), m, n)), {}
        for i, shift in enumerate(self.shifts_s):
            whole, part = divmod(round(float(shift * self.rate_hz), 9), 1)
            if part not in blends:  # many shifts fall the same way between two samples
                blends[part] = (1 - part) * padded[..., 1:] + part * padded[..., :-1]
            rows[:, i] = blends[part][..., n - int(whole) : 2 * n - int(whole)]
        rows.flags.writeable = False
        return rows.reshape(-1, m * n)

    @cached_property
    def _gram(self) -> Array:
        return self.rows @ self.rows.T

    def fit(self, tasks: ArrayLike, penalty: float = 0.01) -> Array:
        """Reconstruct each task from a few shifted synergies, by the lasso.

        For a task m, the coefficients c minimise ‖c‖₁ + ‖cB − m‖² / λ, with
        λ = `penalty` × ‖2mBᵀ‖∞. The Gram matrix BBᵀ is computed once per bank, however many tasks
        it fits. With nearly dependent rows, its rounding limits the accuracy at penalties under
        about 1e-5.

        Parameters
        ----------
        tasks : array, tasks × channels × points
            With the channels and number of points of the synergies, and no NaN.
        penalty : float, default 0.01
            Above zero. A larger penalty gives fewer coefficients, and at 1 they are all zero.

        Returns
        -------
        array, tasks × synergies × shifts
            The coefficients, which are signed and mostly zero.
        """
        from synlib.models.lasso import solve  # numba is slow to import

        require_positive("penalty", penalty)
        tasks = np.asarray(tasks, float)
        if tasks.shape[1:] != self.synergies.shape[1:] or not np.isfinite(tasks).all():
            _, m, n = self.synergies.shape
            raise InputError(
                f"The tasks have shape {tasks.shape}. Give tasks × {m} channels × {n} points, "
                "with no gaps."
            )
        products = tasks.reshape(len(tasks), self.rows.shape[1]) @ self.rows.T
        coefficients = [solve(self._gram, row, penalty * np.abs(row).max()) for row in products]
        return np.reshape(coefficients, (len(tasks), len(self.synergies), len(self.shifts_s)))

    def reconstruct(self, coefficients: ArrayLike) -> Array:
        """Add up the shifted synergies, each times its coefficient.

        Parameters
        ----------
        coefficients : array, tasks × synergies × shifts
            As `fit` returns them.

        Returns
        -------
        array, tasks × channels × points
            The reconstructed tasks, in the units of those that were fitted.
        """
        c, shape = np.asarray(coefficients, float), (len(self.synergies), len(self.shifts_s))
        if c.shape[1:] != shape:
            raise InputError(
                f"The coefficients have shape {c.shape}. Give tasks × {shape[0]} × {shape[1]}."
            )
        return (c.reshape(-1, len(self.rows)) @ self.rows).reshape(-1, *self.synergies.shape[1:])
