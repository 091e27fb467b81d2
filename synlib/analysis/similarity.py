"""How alike two sets of synergies are, and how alike they would be by chance.

Chance here is the second set with its muscles' names shuffled. That keeps how sparse its synergies
are and how they overlap, and removes only their tie to the anatomy.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.linalg import subspace_angles

from synlib.analysis.matching import Weights, aligned_weights, either_sign, weights_of
from synlib.core import InputError
from synlib.core.arrays import Array, require_same_channels, rows_of, unit_length
from synlib.core.errors import choose, require_count
from synlib.core.seeds import generator
from synlib.models import Fit
from synlib.models.matrix import (
    Data,
    as_matrix,
    has_names,
    require_non_negative,
    row_names,
    rows_by_name,
)
from synlib.models.nmf.fit import pair_columns
from synlib.models.nmf.fixed import as_factor, improve_rows


def similarity_matrix(first: Weights, second: Weights, measure: str = "cosine") -> Array:
    """Compute the similarity of every synergy of one set to every synergy of another.

    Parameters
    ----------
    first, second : Fit, Components, or array, channels × synergies
        Over the same channels. Two fits are aligned by channel name.
    measure : {"cosine", "correlation"}, default "cosine"
        The cosine similarity of the weights, or Pearson's correlation. A synergy whose weights are
        all equal has a correlation of 0.

    Returns
    -------
    array, synergies of `first` × synergies of `second`
        From −1 to 1. The cosine similarity of non-negative weights is never below 0.

    Examples
    --------
    >>> a, b = [[3], [4]], [[4], [3]]
    >>> similarity_matrix(a, b).round(2), similarity_matrix(a, b, "correlation").round(2)
    (array([[0.96]]), array([[-1.]]))
    """
    a, b = map(unit_length, aligned_weights(first, second))
    if choose(measure, ("cosine", "correlation"), "measure") == "correlation":
        a, b = (unit_length((x - x.mean(axis=0)).round(12)) for x in (a, b))
    return a.T @ b


def principal_angles(first: Weights, second: Weights) -> Array:
    """Compute the principal angles between the subspaces that two sets of synergies span.

    No matching is needed. Sets of k and l synergies over m channels always have at least k + l − m
    angles of zero.

    Parameters
    ----------
    first, second : Fit, Components, or array, channels × synergies
        Over the same channels. Two fits are aligned by channel name.

    Returns
    -------
    array
        The angles in degrees, from 0 to 90, smallest first. There are as many as the smaller set
        has linearly independent synergies.

    Examples
    --------
    >>> principal_angles([[1], [0]], [[1], [1]]).round(1)
    array([45.])
    """
    return np.degrees(subspace_angles(*aligned_weights(first, second))[::-1])


def cross_vaf(data: Data, weights: Weights) -> float:
    """Compute how well fixed weights reconstruct other data (cross-reconstruction).

    The activations are fitted afresh, by non-negative least squares.

    Parameters
    ----------
    data : Cycles, Recording, DataFrame, or array, channels × samples
        Non-negative, with no missing samples, and normalised in amplitude as the data behind the
        weights were.
    weights : Fit, or array, channels × synergies
        Non-negative. A Fit or a DataFrame is aligned with the data by channel name, if both have
        names. The rows of an array must be in the order of the data's channels.

    Returns
    -------
    float
        The uncentred VAF, as a fraction.

    Examples
    --------
    >>> round(cross_vaf(np.eye(2), [[1], [0]]), 2)
    0.5
    """
    x = _in_order(data, weights)
    return _vaf(x, unit_length(as_factor(weights_of(weights), "weights", (len(x), None))))


def chance_cosines(
    first: Weights, second: Weights, *, n_shuffles: int = 200, seed: int = 0
) -> Array:
    """Compute the cosine similarities that one-to-one matching finds by chance.

    Chance is the second set with its muscles' names shuffled.

    Parameters
    ----------
    first, second : Fit, Components, or array, channels × synergies
        Over the same channels. Two fits are aligned by channel name.
    n_shuffles : int, default 200
        The number of shuffles.
    seed : int, default 0
        For the shuffles.

    Returns
    -------
    array, shuffles × pairs
        The cosine similarity of each matched pair. There are as many pairs as the smaller set has
        synergies.
    """
    a, b = aligned_weights(first, second)
    shuffles, signless = _shuffles(b, n_shuffles, seed), either_sign(first, second)
    return np.array([pair_columns(a, other, signless)[2] for other in shuffles])


def compare_synergies(
    first: Weights,
    second: Weights,
    data: Data | None = None,
    *,
    n_shuffles: int = 200,
    seed: int = 0,
) -> pd.DataFrame:
    """Compare two sets of synergies by four measures, each beside its chance level.

    Chance is the second set with its muscles' names shuffled, which keeps how sparse its synergies
    are and removes only their tie to the anatomy.

    Parameters
    ----------
    first, second : Fit, or array, channels × synergies
        Over the same channels. Two fits are aligned by channel name.
    data : Cycles, Recording, DataFrame, or array, channels × samples, optional
        The data behind `first`, for the cross-reconstruction.
    n_shuffles : int, default 200
        The number of shuffles.
    seed : int, default 0
        For the shuffles.

    Returns
    -------
    DataFrame
        Indexed by ``measure``:

        - ``cosine`` and ``correlation``: the mean cosine similarity and Pearson's correlation of
          the pairs that `match_synergies` finds;
        - ``angle``: the mean principal angle, in degrees;
        - ``cross_vaf``, if `data` are given: their VAF under the weights of `second`.

        The columns are ``value``, ``chance`` (the mean of the shuffles), ``limit`` (only 5% of
        shuffles are more alike) and the one-sided ``p``.
    """
    a, b = map(unit_length, aligned_weights(first, second))
    named = first if isinstance(first, Fit) or row_names(first) else second
    x = None if data is None else _in_order(data, named)

    def measures(other: Array) -> dict[str, float]:
        rows, columns, cosines = pair_columns(a, other, signless := either_sign(first, second))
        signs = np.sign(np.sum(a[:, rows] * other[:, columns], axis=0)) if signless else 1
        correlations = signs * similarity_matrix(a, other, "correlation")[rows, columns]
        scores = {
            "cosine": cosines.mean(),
            "correlation": correlations.mean(),
            "angle": principal_angles(a, other).mean(),
        }
        return scores if x is None else scores | {"cross_vaf": cross_vaf(x, other)}

    value = pd.Series(measures(b)).rename_axis("measure")
    null = pd.DataFrame(map(measures, _shuffles(b, n_shuffles, seed)))
    sign = np.where(value.index == "angle", -1, 1)  # a smaller angle is more alike
    as_alike = (sign * null >= sign * value - 1e-5).sum()
    return value.to_frame("value").assign(
        chance=null.mean(),
        limit=sign * (sign * null).quantile(0.95),
        p=(1 + as_alike) / (1 + n_shuffles),
    )


def _shuffles(weights: Array, n: int, seed: int) -> Iterator[Array]:
    require_count("n_shuffles", n)
    rng = generator(seed)
    return (rng.permutation(weights) for _ in range(n))


def _in_order(data: Data, weights: Weights) -> Array:
    """Return the data at unit size, with named channels in the order of the weights'."""
    matrix = as_matrix(data)
    require_non_negative(matrix)
    if matrix.mask is not None:
        raise InputError("Cross-reconstruction needs data with no masked entries.")
    values = matrix.values
    if isinstance(weights, Fit) and has_names(weights.channels) and has_names(matrix.channels):
        require_same_channels(weights.channels, "the fit", matrix.channels, "The data")
        values = values[rows_of(weights.channels, matrix.channels, "The data")]
    elif names := row_names(weights):
        values = values[rows_by_name(matrix.channels, names)]
    return values / np.linalg.norm(values)


def _vaf(x: Array, weights: Array) -> float:
    # All samples at once: SciPy's solver takes one at a time, too slowly for hundreds of shuffles.
    gram, cross = weights.T @ weights, weights.T @ x
    activations, explained = np.maximum(np.linalg.pinv(gram) @ cross, 0), -np.inf
    while True:
        improve_rows(activations, gram, cross)
        previous, explained = explained, np.sum(activations * (2 * cross - gram @ activations))
        if explained - previous < 1e-8:
            return float(explained)
