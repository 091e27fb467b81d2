"""The result of a matrix factorisation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from synlib.core import InputError
from synlib.core.arrays import Array, frozen, require_same_channels, rows_of, unit_length
from synlib.core.errors import require_count
from synlib.models.matrix import has_names


@dataclass(frozen=True, eq=False)
class Fit:
    """Synergies and their activations: X ≈ WH, or ``data ≈ weights @ activations``.

    Attributes
    ----------
    weights : array, channels × synergies
        W, the muscle weights. Each column has unit length.
    activations : array, synergies × samples
        H, the activation coefficients, in the data's units. Cycles are concatenated along the
        samples.
    channels : sequence of str
        The name of each row of `weights`. A plain array's channels are "0", "1", …
    vaf : float
        The uncentred variance accounted for in the observed entries, as a fraction.
    converged : bool
        False if the search was stopped by ``max_iter``.
    loss_history : array, one value per iteration
        The solver's loss, penalty included, divided by the data's sum of squares. For plain squared
        error that is 1 − VAF.
    restart_vafs, restart_cosines : array, one value per start
        The VAF that each start reached, and the cosine similarity of its worst-matched synergy to
        the best start's. Equal VAFs with low similarities mean that the solution is not unique.
    """

    weights: Array
    activations: Array
    channels: Sequence[str]
    vaf: float
    converged: bool
    loss_history: Array
    restart_vafs: Array
    restart_cosines: Array

    def __post_init__(self) -> None:
        for name in ("weights", "activations", "loss_history", "restart_vafs", "restart_cosines"):
            object.__setattr__(self, name, frozen(getattr(self, name)))

    def __repr__(self) -> str:
        n_channels, rank = self.weights.shape
        state = "" if self.converged else ", not converged"
        return f"<Fit: rank {rank} on {n_channels} channels, VAF {self.vaf:.3f}{state}>"

    @property
    def n_synergies(self) -> int:
        """The number of synergies, which is the rank of the factorisation."""
        return self.weights.shape[1]

    @property
    def agreement(self) -> float:
        """The fraction of starts, the best included, whose `restart_cosines` is 0.99 or more."""
        return float(np.mean(self.restart_cosines >= 0.99))

    def reconstruct(self) -> Array:
        """Compute the model's approximation of the data.

        Returns
        -------
        array, channels × samples
            ``weights @ activations``, in the data's units.
        """
        return self.weights @ self.activations

    def reorder(self, order: Sequence[int]) -> "Fit":
        """Put the synergies in another order.

        Parameters
        ----------
        order : sequence of int
            Each synergy's position, counted from 0, exactly once: ``[2, 0, 1]`` puts the third
            first.

        Returns
        -------
        Fit
            A new fit with the same reconstruction.
        """
        require_order(order, self.n_synergies)
        rows = np.asarray(order)
        return replace(self, weights=self.weights[:, rows], activations=self.activations[rows])

    def by_peak_time(self, n_points: int) -> "Fit":
        """Order the synergies by the time at which their mean activation peaks.

        Parameters
        ----------
        n_points : int
            The number of points per cycle in the data that were fitted: ``cycles.n_points``.

        Returns
        -------
        Fit
            A new fit, whose first synergy peaks earliest in the cycle.
        """
        require_count("n_points", n_points)
        if self.activations.shape[1] % n_points:
            raise InputError(
                f"The fit has {self.activations.shape[1]} samples, which are not whole cycles of "
                f"{n_points} points. Give the n_points of the cycles that were fitted."
            )
        mean = self.activations.reshape(self.n_synergies, -1, n_points).mean(axis=1)
        return self.reorder(np.argsort(mean.argmax(axis=1), kind="stable").tolist())

    def weights_table(self) -> pd.DataFrame:
        """Label the muscle weights.

        Returns
        -------
        DataFrame
            One row per channel, with the columns ``channel``, ``synergy_1``, ``synergy_2``, …
        """
        columns = {f"synergy_{k}": column for k, column in enumerate(self.weights.T, 1)}
        return pd.DataFrame({"channel": self.channels, **columns})


def pair_columns(
    a: Array, b: Array, either_sign: bool = False
) -> tuple[NDArray[np.intp], NDArray[np.intp], Array]:
    """Pair columns one to one for the greatest sum of cosines; return their places and cosines."""
    lengths = np.outer(np.linalg.norm(a, axis=0), np.linalg.norm(b, axis=0))
    cosines = a.T @ b / np.where(lengths > 0, lengths, 1)
    cosines = np.abs(cosines) if either_sign else cosines
    rows, columns = linear_sum_assignment(cosines, maximize=True)
    return rows, columns, cosines[rows, columns]


def worst_cosines(best: Array, starts: Sequence[Array]) -> Array:
    """Pair each start's weights with the best, as `pair_columns` does; return its least cosine."""
    cosines = unit_length(best).T @ unit_length(np.array(starts), axis=1)
    return -np.array([costs[linear_sum_assignment(costs)] for costs in -cosines]).max(axis=1)


def require_order(order: Sequence[int], rank: int) -> None:
    """Refuse an order that would lose or repeat a synergy."""
    if sorted(order) != list(range(rank)):
        raise InputError(f"The order must list each of 0 to {rank - 1} once.")


def weights_for(fit: Fit, channels: Sequence[str]) -> Array:
    """Return a fit's weights in the order of some data's channels, if both have names."""
    if not (has_names(fit.channels) and has_names(channels)):
        return fit.weights
    require_same_channels(fit.channels, "the fit", channels, "The data")
    return fit.weights[rows_of(channels, fit.channels, "The fit")]
