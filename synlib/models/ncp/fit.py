"""The result of a tensor decomposition, and how alike two results are."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from synlib.core import InputError
from synlib.core.arrays import Array, frozen
from synlib.core.errors import choose
from synlib.core.tensor import Labels, positions
from synlib.models.ncp.multiway import khatri_rao
from synlib.models.nmf.fit import require_order

NORMALISATIONS = ("unit", "frobenius")


@dataclass(frozen=True, eq=False)
class TensorFit:
    """A sum of components, each a size times the outer product of one column from every factor.

    Attributes
    ----------
    factors : sequence of array
        For each mode, in the order of `labels`, an array of that mode's size × components. Every
        column has unit length.
    sizes : array, one value per component
        Each component's norm, in the data's units. Components overlap, so these are not shares.
    labels : dict of str to tuple
        Each mode's name and labels. A plain array's modes are ``mode_0``, ``mode_1``, …, and its
        labels count from 0.
    vaf, vaf_grand_mean : float
        The VAF of the observed entries, as a fraction: uncentred, and about the grand mean as in Ye
        et al. (2024).
    converged : bool
        False if the search was stopped by ``max_iter``.
    loss_history : array, one value per iteration
        The solver's loss. With no mask, that is one minus the uncentred VAF.
    restart_vafs, restart_matches : array, one value per start
        For each start, its uncentred VAF, and its `match_factors` score against the best start.
    """

    factors: Sequence[Array]
    sizes: Array
    labels: Labels
    vaf: float
    vaf_grand_mean: float
    converged: bool
    loss_history: Array
    restart_vafs: Array
    restart_matches: Array

    def __post_init__(self) -> None:
        object.__setattr__(self, "factors", tuple(map(frozen, self.factors)))
        for name in ("sizes", "loss_history", "restart_vafs", "restart_matches"):
            object.__setattr__(self, name, frozen(getattr(self, name)))

    def __repr__(self) -> str:
        shape = " × ".join(str(len(factor)) for factor in self.factors)
        state = "" if self.converged else ", not converged"
        return f"<TensorFit: rank {self.rank} on {shape}, VAF {self.vaf:.3f}{state}>"

    @property
    def rank(self) -> int:
        """The number of components."""
        return len(self.sizes)

    @property
    def agreement(self) -> float:
        """The share of starts, the best included, that match the best with a score ≥ 0.95."""
        return float(np.mean(self.restart_matches >= 0.95))

    def reconstruct(self) -> Array:
        """Compute the model's approximation of the tensor, which also predicts what was masked.

        Returns
        -------
        array
            With the shape and units of the tensor.
        """
        flat = self.factors[0] * self.sizes @ khatri_rao(self.factors[1:]).T
        return flat.reshape([len(factor) for factor in self.factors])

    def reorder(self, order: Sequence[int]) -> "TensorFit":
        """Put the components in another order.

        Parameters
        ----------
        order : sequence of int
            Each component's position, counted from 0, exactly once: ``[2, 0, 1]`` puts the third
            first.

        Returns
        -------
        TensorFit
            A new fit with the same reconstruction.
        """
        require_order(order, self.rank)
        columns = np.asarray(order)
        return replace(
            self, factors=[f[:, columns] for f in self.factors], sizes=self.sizes[columns]
        )

    def to_tensorly(self) -> Any:
        """Convert the model for use with tensorly.

        Returns
        -------
        tensorly.cp_tensor.CPTensor
            Copies of the `factors`, with `sizes` as its weights.
        """
        from tensorly.cp_tensor import CPTensor

        return CPTensor((self.sizes.copy(), [factor.copy() for factor in self.factors]))

    def tables(self, normalisation: str = "unit") -> dict[str, pd.DataFrame]:
        """Label each mode's factor matrix.

        The tables multiply back to the model. The scale goes into the mode ``condition``, or if
        there is none, into the last mode.

        Parameters
        ----------
        normalisation : {"unit", "frobenius"}, default "unit"
            With ``unit``, each column of the other modes has length 1. With ``frobenius``, each of
            those matrices as a whole has, as in Ye et al. (2024). That leaves open how a
            component's size is shared among its modes, and here it is shared evenly.

        Returns
        -------
        dict of str to DataFrame
            For each mode, a table indexed by its labels, with the columns ``component_1``,
            ``component_2``, …
        """
        modes = list(self.labels)
        carrier = modes.index("condition") if "condition" in modes else len(modes) - 1
        lengths: Array = np.ones(self.rank)
        if choose(normalisation, NORMALISATIONS, "normalisation") == "frobenius":
            lengths = self.sizes ** (1 / len(modes))
            lengths /= np.linalg.norm(lengths)
        rest = self.sizes / np.where(lengths > 0, lengths, 1) ** (len(modes) - 1)
        return {
            mode: component_table(
                factor * (rest if n == carrier else lengths), mode, self.labels[mode]
            )
            for n, (mode, factor) in enumerate(zip(modes, self.factors, strict=True))
        }

    def factor(self, mode: str, labels: Sequence[Any] | None = None) -> Array:
        """Select one mode's factor matrix.

        Parameters
        ----------
        mode : str
            The mode's name, such as ``"channel"``.
        labels : sequence, optional
            The labels of the rows to return, in the order wanted. By default all are returned.

        Returns
        -------
        array, labels × components
            Over all of the mode's labels, each column has unit length.
        """
        mode = choose(mode, self.labels, "mode", "The model")
        whole = self.factors[list(self.labels).index(mode)]
        if labels is None:
            return whole
        return whole[positions(labels, self.labels[mode], mode, "The model")]


class FactorMatch(NamedTuple):
    """How alike two tensor models are.

    Attributes
    ----------
    score : float
        From 0 to 1: see `match_factors`.
    order : int array, one value per component
        Component ``i`` of the first model pairs with component ``order[i]`` of the second.
    """

    score: float
    order: NDArray[np.intp]


def match_factors(
    first: TensorFit | Sequence[ArrayLike],
    second: TensorFit | Sequence[ArrayLike],
) -> FactorMatch:
    """Pair the components of two models one to one, and compute the factor match score.

    A pair's score is the product of its cosine similarities in every mode, and the result is the
    mean over the best pairing. It is 1 only if the models are the same apart from order and size.

    Parameters
    ----------
    first, second : TensorFit, or sequence of array
        Two models of the same rank. A sequence has one factor matrix per mode, of that mode's
        size × components. Two fits are aligned by their modes' names and labels.

    Returns
    -------
    FactorMatch
        The `score`, and the `order` of the second model's components that matches the first's.

    Examples
    --------
    >>> match_factors([np.eye(2)] * 3, [[[0, 3], [1, 4]]] * 3)  # 0.6³ and 1³
    FactorMatch(score=0.608, order=array([1, 0]))
    """
    from tensorly.metrics import congruence_coefficient

    if isinstance(first, TensorFit) and isinstance(second, TensorFit):
        modes = list(dict.fromkeys([*first.labels, *second.labels]))
        a = [first.factor(mode) for mode in modes]
        b = [second.factor(mode, first.labels.get(mode)) for mode in modes]
    else:
        a, b = _matrices(first), _matrices(second)
    shapes = [[factor.shape for factor in model] for model in (a, b)]
    if shapes[0] != shapes[1] or not all(f.ndim == 2 and f.any(axis=0).all() for f in a + b):
        raise InputError(
            f"Factors of shapes {shapes[0]} and {shapes[1]} cannot be matched. Give both the same "
            "modes and rank, as positions × components with no column of zeros."
        )
    score, order = congruence_coefficient(a, b)
    return FactorMatch(round(float(score), 12), np.array(order))


def component_table(values: Array, mode: str, labels: Sequence[Any]) -> pd.DataFrame:
    """Label a matrix of positions × components."""
    columns = [f"component_{r}" for r in range(1, values.shape[1] + 1)]
    return pd.DataFrame(values, pd.Index(labels, name=mode), columns)


def _matrices(model: TensorFit | Sequence[ArrayLike]) -> list[Array]:
    factors = model.factors if isinstance(model, TensorFit) else model
    return [np.asarray(factor, float) for factor in factors]
