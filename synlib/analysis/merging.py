"""Synergies that have fused into one, or split into several (after Cheung et al. 2012)."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import nnls

from synlib.analysis.matching import aligned_weights
from synlib.core.arrays import Array, unit_length
from synlib.models import Fit

_MIN_PART, _MIN_COSINE, _MIN_GAIN = 0.2, 0.9, 0.05


class Blend(NamedTuple):
    """Each synergy of one set (a whole) as a non-negative sum of those of another (the parts).

    Attributes
    ----------
    coefficients : array, parts × wholes
        The contribution of each part to each whole, with all synergies at unit length.
    cosines : array, one value per whole
        The cosine similarity between the whole and its sum of parts.
    blended : bool array, one value per whole
        True if two or more parts have a coefficient of at least 0.2, and their sum has a cosine
        similarity of at least 0.9, which is at least 0.05 above that of any single part. These
        thresholds are conventions.
    """

    coefficients: Array
    cosines: Array
    blended: NDArray[np.bool_]


def find_merges(before: Fit | ArrayLike, after: Fit | ArrayLike) -> Blend:
    """Find synergies that have merged, following Cheung et al. (2012).

    Each synergy of `after` is written as a sum of those of `before`, by non-negative least squares.

    Parameters
    ----------
    before, after : Fit, or array, channels × synergies
        Such as the unaffected and the affected side, over the same channels. Their numbers of
        synergies may differ. Two fits are aligned by channel name.

    Returns
    -------
    Blend
        The parts are the synergies of `before`, and `blended` marks those of `after` that are
        merged.

    Examples
    --------
    >>> find_merges(np.eye(3), [[1, 0], [1, 0], [0, 1]]).blended
    array([ True, False])
    """
    parts, wholes = map(unit_length, aligned_weights(before, after))
    everywhere = np.ones((parts.shape[1], wholes.shape[1]), bool)
    return _judge(parts, wholes, _solve(parts, wholes, everywhere))


def find_fractions(before: Fit | ArrayLike, after: Fit | ArrayLike) -> Blend:
    """Find synergies that have split into several (fractionation), the reverse of merging.

    Each synergy of `before` is written as a sum of those of `after`. A fraction can have come from
    only one synergy, so each is assigned to the one that uses it most.

    Parameters
    ----------
    before, after : Fit, or array, channels × synergies
        Over the same channels. Their numbers of synergies may differ. Two fits are aligned by
        channel name.

    Returns
    -------
    Blend
        The parts are the synergies of `after`, and `blended` marks those of `before` that have
        split.

    Examples
    --------
    >>> find_fractions([[1, 0], [1, 0], [0, 1]], np.eye(3)).blended
    array([ True, False])
    """
    wholes, parts = map(unit_length, aligned_weights(before, after))
    free = _solve(parts, wholes, np.ones((parts.shape[1], wholes.shape[1]), bool))
    assigned = free.argmax(axis=1)[:, None] == np.arange(wholes.shape[1])
    return _judge(parts, wholes, _solve(parts, wholes, assigned))


def _solve(parts: Array, wholes: Array, allowed: NDArray[np.bool_]) -> Array:
    coefficients = np.zeros(allowed.shape)
    for j, rows in enumerate(allowed.T):
        if rows.any():
            coefficients[rows, j] = nnls(parts[:, rows], wholes[:, j])[0]
    return coefficients


def _judge(parts: Array, wholes: Array, mix: Array) -> Blend:
    cosines = np.sum(unit_length(parts @ mix) * wholes, axis=0)
    gain = cosines - (parts.T @ wholes).max(axis=0)
    several = np.sum(mix >= _MIN_PART, axis=0) >= 2
    return Blend(mix, cosines, several & (cosines >= _MIN_COSINE) & (gain >= _MIN_GAIN))
