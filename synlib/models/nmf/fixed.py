"""One factor when the other is given: non-negative least squares."""

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import nnls

from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.models.matrix import Data, as_matrix, require_non_negative, row_names, rows_by_name
from synlib.models.nmf.fit import Fit, weights_for


def fit_activations(
    data: Data, weights: Fit | ArrayLike, *, mask: ArrayLike | None = None
) -> Array:
    """Find the non-negative activations H that best suit fixed weights W, by least squares.

    Parameters
    ----------
    data : Cycles, Recording, DataFrame, or array, channels × samples
        Non-negative, and normalised in amplitude as the data behind the weights were.
    weights : Fit, or array, channels × synergies
        A Fit or a DataFrame is aligned with the data by channel name, if both have names. The
        rows of an array must be in the order of the data's channels.
    mask : bool array, channels × samples, optional
        True where `data` is observed.

    Returns
    -------
    array, synergies × samples
        In the data's units, if the weights have unit length.

    Examples
    --------
    >>> fit_activations([[2, 0], [2, 3]], weights=[[1, 0], [1, 1]]).round(2)
    array([[2., 0.],
           [0., 3.]])
    """
    matrix = as_matrix(data, mask)
    require_non_negative(matrix)
    if isinstance(weights, Fit):
        weights = weights_for(weights, matrix.channels)
    basis = as_factor(weights, "weights", (len(matrix.values), None))
    basis = basis[rows_by_name(row_names(weights), matrix.channels)]
    return _columns(basis, matrix.values, matrix.mask)


def fit_weights(
    data: Data, activations: Fit | ArrayLike, *, mask: ArrayLike | None = None
) -> Array:
    """Find the non-negative weights W that best suit fixed activations H, by least squares.

    Parameters
    ----------
    data : Cycles, Recording, DataFrame, or array, channels × samples
        Non-negative envelopes.
    activations : Fit, or array, synergies × samples
        Non-negative, with as many samples as `data`.
    mask : bool array, channels × samples, optional
        True where `data` is observed.

    Returns
    -------
    array, channels × synergies
        The weights carry the data's scale, so their length is not 1.

    Examples
    --------
    >>> fit_weights([[2, 0, 4], [3, 0, 6]], activations=[[1, 0, 2]]).round(2).ravel()
    array([2., 3.])
    """
    matrix = as_matrix(data, mask)
    require_non_negative(matrix)
    activations = activations.activations if isinstance(activations, Fit) else activations
    basis = as_factor(activations, "activations", (None, matrix.values.shape[1]))
    return _columns(basis.T, matrix.values.T, None if matrix.mask is None else matrix.mask.T).T


def improve_rows(rows: Array, gram: Array, cross: Array) -> None:
    """Lower ‖X − B @ rows‖ in place, given ``gram = B.T @ B`` and ``cross = B.T @ X``.

    Each row in turn gets its best non-negative value with the others held still.
    """
    for k, size in enumerate(np.diag(gram)):
        if size > 0:
            rows[k] = np.maximum(rows[k] + (cross[k] - gram[k] @ rows) / size, 0)


def as_factor(values: ArrayLike, name: str, shape: tuple[int | None, int | None]) -> Array:
    """Check weights or activations that a user supplies. None in `shape` stands for any size."""
    factor = np.asarray(values, float)
    sizes_agree = all(n in (None, m) for n, m in zip(shape, factor.shape, strict=False))
    if factor.ndim != 2 or not sizes_agree or factor.size == 0:
        wanted = " × ".join("synergies" if n is None else str(n) for n in shape)
        raise InputError(f"The {name} have shape {factor.shape}, and these data need {wanted}.")
    if not (np.isfinite(factor).all() and factor.min() >= 0 and factor.any()):
        raise InputError(f"The {name} must be finite and non-negative, and not all zero.")
    return factor


def _columns(basis: Array, targets: Array, mask: NDArray[np.bool_] | None) -> Array:
    """Solve for each column of `targets` alone, over its observed rows."""
    sizes = targets.max(), basis.max()  # SciPy's tolerances are absolute
    targets, basis = targets / sizes[0], basis / sizes[1]
    solved = np.zeros((basis.shape[1], targets.shape[1]))
    for i, target in enumerate(targets.T):
        rows = slice(None) if mask is None else mask[:, i]
        if target.any():
            solved[:, i] = nnls(basis[rows], target[rows], maxiter=50 * len(solved))[0]
    return solved * sizes[0] / sizes[1]
