"""The checked array that every tensor model starts from, and the algebra that they share."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.core.tensor import Labels, Tensor
from synlib.core.words import quoted
from synlib.models.matrix import as_booleans


class Multiway(NamedTuple):
    """`values` may hold anything where `mask` is False.

    `mask` has length one along each mode in which it does not change, so a missing trial costs one
    entry. It is a single True if all is observed.
    """

    values: Array
    labels: Labels
    mask: NDArray[np.bool_]


def as_multiway(tensor: Tensor | ArrayLike, mask: ArrayLike | None = None) -> Multiway:
    """Unwrap a container or an array without copying it, and refuse what no model can use."""
    if isinstance(tensor, Tensor):
        values, labels, observed = tensor.data, tensor.labels, tensor.mask
    else:
        values = _numbers(tensor)
        labels = {f"mode_{n}": tuple(range(size)) for n, size in enumerate(values.shape)}
        observed = np.ones([1] * values.ndim, bool)
        if np.ma.is_masked(tensor):
            observed = ~np.ma.getmaskarray(np.asanyarray(tensor))
    if mask is not None:
        observed = observed & _as_mask(mask, values.shape)
    for axis in range(values.ndim):  # shrink the mask along each mode in which it does not change
        if (observed == (first := observed.take([0], axis))).all():
            observed = first
    data = Multiway(values, labels, observed)
    others = tuple(range(1, values.ndim))
    # Two reductions show every NaN, infinity and negative value.
    where = True if observed.all() else observed
    low, high = (f(values, others, where=where, initial=0) for f in (np.min, np.max))
    refuse(data, 0, np.isnan(low), "has missing values (NaN). Pass mask=~np.isnan(tensor).")
    refuse(data, 0, np.isinf(high), "holds an infinite value. Look for a division by zero.")
    refuse(
        data,
        0,
        low < 0,
        "has negative values, which non-negative factors cannot make. Turn raw EMG into an "
        "envelope, and split any other signed signal into its two directions or leave it out.",
    )
    if not high.any():
        raise InputError(
            "The tensor is all zero or all masked, so there is nothing to explain. "
            "In a mask, True means observed."
        )
    return data


def refuse(data: Multiway, axis: int, bad: ArrayLike, fault: str) -> None:
    """Raise an error that names the labels of one mode for which `bad` is True."""
    mode, labels = list(data.labels.items())[axis]
    if names := [labels[i] for i in np.flatnonzero(bad).tolist()]:
        raise InputError(f"In the tensor, {mode} {quoted(names, most=5)} {fault}")


def khatri_rao(factors: Sequence[Array]) -> Array:
    """Return one column per component: the flat outer product of its columns in `factors`."""
    product = factors[0]
    for factor in factors[1:]:
        product = (product[:, None] * factor).reshape(-1, factor.shape[1])
    return product


def _numbers(tensor: ArrayLike) -> Array:
    try:
        values = np.asarray(tensor)
        values = values if values.dtype.kind == "f" else values.astype(float)
    except (TypeError, ValueError):
        raise InputError(
            "The tensor is not an array of numbers. Give a Tensor, or trials of one length."
        ) from None
    if values.size == 0 or values.ndim == 0:
        raise InputError(f"The tensor is empty: its shape is {values.shape}. Check the input.")
    return values


def _as_mask(mask: ArrayLike, shape: tuple[int, ...]) -> NDArray[np.bool_]:
    given = np.asarray(mask)
    if given.ndim != len(shape) or any(
        n not in (1, size) for n, size in zip(given.shape, shape, strict=True)
    ):
        raise InputError(
            f"The mask has shape {given.shape}. It must match the tensor's {shape}, "
            "or be 1 along the modes in which it does not change."
        )
    return as_booleans(given)
