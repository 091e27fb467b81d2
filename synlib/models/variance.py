"""Variance accounted for (VAF), under each definition that the field uses."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.core.errors import choose
from synlib.models.matrix import Data, Matrix, as_matrix, like_matrix, require_non_negative

DEFINITIONS = ("uncentred", "grand_mean", "channel_mean", "variance", "channel_variance")


def vaf(
    data: Data,
    reconstruction: ArrayLike,
    definition: str = "uncentred",
    mask: ArrayLike | None = None,
) -> float:
    """Compute the variance accounted for (VAF) by a reconstruction of the data.

    Parameters
    ----------
    data : Cycles, Recording, DataFrame, or array, channels × samples
        The data that were fitted, or others to be predicted.
    reconstruction : array, channels × samples
        The model's approximation of them, such as ``fit.reconstruct()``.
    definition : str, default "uncentred"
        With SSE the sum of squared residuals:

        - ``uncentred``: 1 − SSE / Σx², as in Collimore et al. (2021);
        - ``grand_mean``: 1 − SSE / Σ(x − grand mean)², as in Ye et al. (2024);
        - ``channel_mean``: 1 − SSE / Σ(x − channel's mean)²;
        - ``variance``: 1 − var(residual) / var(data), as in Bahadur and Rehman (2023);
        - ``channel_variance``: that ratio for each channel, then averaged, as in Maghsoudi et al.
          (2020).
    mask : bool array, channels × samples, optional
        Only entries that are True count.

    Returns
    -------
    float
        A fraction, which is 1 for a perfect reconstruction and can be negative for a poor one.

    Examples
    --------
    >>> round(vaf([[1, 3]], [[1, 2]]), 2), vaf([[1, 3]], [[1, 2]], "grand_mean")
    (0.9, 0.5)
    """
    definition = choose(definition, DEFINITIONS, "VAF definition")
    return float(vafs_of(as_matrix(data, mask), [like_matrix(reconstruction, data)], definition)[0])


def vafs_of(matrix: Matrix, reconstructions: Iterable[ArrayLike], definition: str) -> Array:
    """Return the `vaf` of each reconstruction, for data and a definition that have been checked."""
    each = definition == "channel_variance"
    unexplained, total = _sums_of_squares(matrix, reconstructions, definition, by_channel=each)
    if each:
        return np.mean(1 - unexplained / np.where(total > 0, total, np.nan), axis=1)
    if total.sum() == 0:
        raise InputError(f"The data do not vary, so their '{definition}' VAF is undefined.")
    return 1 - unexplained.sum(axis=1) / total.sum()


def vaf_by_channel(
    data: Data,
    reconstruction: ArrayLike,
    definition: str = "uncentred",
    mask: ArrayLike | None = None,
) -> Array:
    """Compute the variance accounted for (VAF) in each channel taken alone.

    Parameters
    ----------
    data : Cycles, Recording, DataFrame, or array, channels × samples
        The data that were fitted, or others to be predicted.
    reconstruction : array, channels × samples
        The model's approximation of them, such as ``fit.reconstruct()``.
    definition : str, default "uncentred"
        One of the definitions of `vaf`. Every mean is that of the channel.
    mask : bool array, channels × samples, optional
        Only entries that are True count.

    Returns
    -------
    array, one value per channel
        Fractions, with NaN for a channel that has nothing to account for.

    Examples
    --------
    >>> vaf_by_channel([[1, 3], [2, 2]], [[1, 2], [2, 2]]).round(2)
    array([0.9, 1. ])
    """
    definition = choose(definition, DEFINITIONS, "VAF definition")
    unexplained, total = _sums_of_squares(
        as_matrix(data, mask), [like_matrix(reconstruction, data)], definition, by_channel=True
    )
    return 1 - unexplained[0] / np.where(total > 0, total, np.nan)


def vaf1(data: Data) -> float:
    """Compute VAF1, the uncentred VAF of the best single synergy.

    For non-negative data that synergy is the leading singular pair, so no search is needed.

    Parameters
    ----------
    data : Cycles, Recording, DataFrame, or array, channels × samples
        Non-negative envelopes. In a masked array only the unmasked entries count, and the synergy
        is then found by `fit_nmf`.

    Returns
    -------
    float
        A fraction. The higher it is, the more the muscles are active together.

    Examples
    --------
    >>> round(vaf1(np.eye(4)), 2)  # four muscles that are never active together
    0.25
    """
    matrix = as_matrix(data)
    require_non_negative(matrix)
    if matrix.mask is not None:
        from synlib.models.nmf.fitting import fit_nmf  # which imports this module

        return fit_nmf(data, 1).vaf
    values = matrix.values / matrix.values.max()
    gram = values @ values.T
    return float(np.linalg.eigvalsh(gram)[-1] / np.trace(gram))


def _sums_of_squares(
    matrix: Matrix, reconstructions: Iterable[ArrayLike], definition: str, by_channel: bool
) -> tuple[Array, Array]:
    """Return those of the residuals (reconstructions × channels), and of the data's channels."""
    values, _, observed = matrix
    where = True if observed is None else observed
    axis = 1 if by_channel or definition == "channel_mean" else None

    def squares(rows: Array, centred: bool) -> Array:
        if centred:
            rows = rows - rows.mean(axis=axis, keepdims=True, where=where)
        if observed is not None:
            rows = np.where(observed, rows, 0)
        return np.einsum("ij,ij->i", rows, rows)

    unexplained = []
    for reconstruction in reconstructions:
        if np.shape(reconstruction) != values.shape:
            raise InputError(
                f"The reconstruction has shape {np.shape(reconstruction)}, "
                f"and must match the data's {values.shape}."
            )
        residual = values - np.asarray(reconstruction)
        unexplained.append(squares(residual, centred=definition.endswith("variance")))
    return np.array(unexplained), squares(values, centred=definition != "uncentred")
