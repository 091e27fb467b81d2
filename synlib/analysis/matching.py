"""Pair the synergies of two fits."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from synlib.core import InputError
from synlib.core.arrays import Array, require_same_channels
from synlib.models import Components, Fit
from synlib.models.matrix import row_names, rows_by_name
from synlib.models.nmf.fit import pair_columns

Weights = Fit | Components | ArrayLike


class Match(NamedTuple):
    """The one-to-one pairs that `match_synergies` finds between two sets of synergies.

    Attributes
    ----------
    first, second : int array, one value per pair
        Synergy ``first[i]`` of the first set pairs with ``second[i]`` of the second. Both count
        from 0, and `first` is in rising order.
    cosines : array, one value per pair
        The cosine similarity of each pair's weights.
    """

    first: NDArray[np.intp]
    second: NDArray[np.intp]
    cosines: Array


def match_synergies(first: Weights, second: Weights) -> Match:
    """Pair two sets of synergies one to one, for the greatest sum of cosine similarities.

    Parameters
    ----------
    first, second : Fit, Components, or array, channels × synergies
        Fits and DataFrames are aligned by channel name. An array must be in the other's order.
        If one set has more synergies, those left over have no partner. The sign of a principal or
        independent component is arbitrary, so with `Components` the absolute similarity is used.

    Returns
    -------
    Match
        As many pairs as the smaller set has synergies. For sets of one size,
        ``second.reorder(match.second)`` puts a second Fit in the order of the first.

    Examples
    --------
    >>> match = match_synergies(np.eye(2), [[0, 3], [1, 4]])
    >>> match.second.tolist(), match.cosines  # the second set has them the other way round
    ([1, 0], array([0.6, 1. ]))
    """
    return Match(*pair_columns(*aligned_weights(first, second), either_sign(first, second)))


def either_sign(first: Weights, second: Weights) -> bool:
    """Tell whether a synergy and its negative count as the same."""
    return isinstance(first, Components) or isinstance(second, Components)


def weights_of(source: Weights) -> Array:
    """Return a fit's weights, or an array as it is."""
    return np.asarray(source.weights if isinstance(source, Fit | Components) else source, float)


def aligned_weights(first: Weights, second: Weights) -> tuple[Array, Array]:
    """Return two sets of weights with their channels in the first one's order."""
    a, b = weights_of(first), weights_of(second)
    first_names, second_names = _names(first), _names(second)
    if isinstance(first, Fit | Components) and isinstance(second, Fit | Components):
        require_same_channels(first_names, "the first", second_names, "The second fit")
    if a.ndim != 2 or b.ndim != 2 or len(a) != len(b) or not (a.size and b.size):
        raise InputError(
            f"Weights of shapes {a.shape} and {b.shape} cannot be compared. "
            "Give channels × synergies, over the same channels."
        )
    if not (np.isfinite(a).all() and np.isfinite(b).all()):
        raise InputError(
            "A weight is missing or infinite. Compare only the channels that both have."
        )
    return a, b[rows_by_name(second_names, first_names)]


def _names(source: Weights) -> list[str]:
    return list(source.channels) if isinstance(source, Fit | Components) else row_names(source)
