"""What can be asked of a tensor once a model's factors are fixed."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import nnls

from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.core.errors import choose
from synlib.core.tensor import Tensor
from synlib.core.words import quoted
from synlib.models.ncp.fit import TensorFit, component_table
from synlib.models.ncp.multiway import Multiway, as_multiway, khatri_rao, refuse


def fit_scores(
    tensor: Tensor | ArrayLike,
    model: TensorFit,
    mode: str = "participant",
    *,
    mask: ArrayLike | None = None,
) -> pd.DataFrame:
    """Score new participants by non-negative least squares, with a model's other factors fixed.

    Parameters
    ----------
    tensor : Tensor or array
        The new data, prepared and normalised as the model's were. A Tensor's channels, conditions
        and trials are aligned by label, and some may be absent. For one participant, `mode` itself
        may be absent. An array must have the model's shape, except along `mode`.
    model : TensorFit
        The model whose other factors are held fixed.
    mode : str, default "participant"
        The mode whose labels are new.
    mask : bool array, optional
        True where `tensor` is observed. It has the tensor's shape, or length 1 along modes in which
        it does not change.

    Returns
    -------
    DataFrame
        Indexed by the labels of `mode`, with the columns ``component_1``, ``component_2``, … The
        scores are on the scale of ``model.factor(mode)``.

    Examples
    --------
    >>> from synlib.models.ncp.fitting import fit_ncp
    >>> known = np.einsum("i,j,k", [1, 2], [1, 0, 2], [3, 4])
    >>> fit_scores(2 * known[:, :, :1], fit_ncp(known, 1), "mode_2").round(2).values
    array([[1.2]])
    """
    mode = choose(mode, model.labels, "mode", "The model")
    if isinstance(tensor, Tensor) and mode not in tensor.modes:
        tensor = Tensor(tensor.data[..., None], {**tensor.labels, mode: ["new"]})
        mask = None if mask is None else np.asarray(mask)[..., None]
    data = _named(tensor, model, mask, free=mode)
    axis, others = list(data.labels).index(mode), [m for m in data.labels if m != mode]
    basis = khatri_rao([model.factor(m, data.labels[m]) for m in others])
    values = np.moveaxis(data.values, axis, 0)
    seen = np.moveaxis(np.broadcast_to(data.mask, data.values.shape), axis, 0)
    refuse(data, axis, [not observed.any() for observed in seen], "is wholly masked. Leave it out.")
    # SciPy's tolerances are absolute, so the largest component is taken as the unit.
    unit = model.sizes.max()
    basis *= model.sizes / unit
    rows = zip(values, seen, strict=True)
    scores = [nnls(basis[where.ravel()], x[where] / unit)[0] for x, where in rows]
    return component_table(np.array(scores), mode, data.labels[mode])


def core_consistency(
    tensor: Tensor | ArrayLike, model: TensorFit, *, mask: ArrayLike | None = None
) -> float:
    """Compute the core consistency diagnostic (CORCONDIA) of a tensor model.

    With the factors fixed, least squares finds how much each component's first mode should pair
    with every other's second and third. If the model suits the data, no such cross-term helps, and
    the result is near 1. With too many components it falls, often far below 0.

    Modes after the second are merged into one, because a mode with fewer positions than components,
    such as two conditions, cannot tell the cross-terms apart. If one of the three still cannot, the
    result is NaN. Masked entries are taken to agree with the model.

    Parameters
    ----------
    tensor : Tensor or array
        The data that were fitted. An array must have the model's shape.
    model : TensorFit
        The model to check.
    mask : bool array, optional
        True where `tensor` is observed, as in `fit_ncp`.

    Returns
    -------
    float
        A fraction, and not a percentage: at most 1, and possibly negative or NaN.

    Examples
    --------
    >>> from synlib.models.ncp.fitting import fit_ncp
    >>> cube = np.eye(2)[:, :, None] * np.eye(2)
    >>> round(core_consistency(cube, fit_ncp(cube, 2)), 2)
    1.0
    """
    data = _named(tensor, model, mask)
    first, second, *rest = (model.factor(mode, labels) for mode, labels in data.labels.items())
    three = [f * np.cbrt(model.sizes) for f in (first, second, khatri_rao(rest))]
    if min(np.linalg.matrix_rank(factor) for factor in three) < model.rank:
        return np.nan
    fitted = (three[0] @ khatri_rao(three[1:]).T).reshape(data.values.shape)
    # What the residual adds to the core is the core's departure from ones on its diagonal.
    residual = np.where(data.mask, data.values - fitted, 0).reshape([len(f) for f in three])
    excess: Array = np.einsum("ijk,ai,bj,ck", residual, *map(np.linalg.pinv, three), optimize=True)
    return float(1 - np.sum(excess**2) / model.rank)


def _named(
    tensor: Tensor | ArrayLike, model: TensorFit, mask: ArrayLike | None, free: str = ""
) -> Multiway:
    """Return the data with the model's modes. A plain array is taken to be laid out like it."""
    data = as_multiway(tensor, mask)
    if not isinstance(tensor, Tensor) and len(data.labels) == len(model.labels):
        pairs = zip(model.labels.items(), data.labels.values(), strict=True)
        data = data._replace(labels={m: new if m == free else known for (m, known), new in pairs})
        if tuple(map(len, data.labels.values())) != data.values.shape:
            raise InputError(
                f"The data have shape {data.values.shape}, which does not suit {model!r}. "
                "Give them the model's layout, or pass a Tensor with labels."
            )
    if set(data.labels) != set(model.labels):
        raise InputError(
            f"The data have the modes {quoted(data.labels)}, and the model has "
            f"{quoted(model.labels)}. Build both tensors in the same way."
        )
    return data
