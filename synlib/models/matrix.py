"""The checked channels × samples matrix that every model starts from."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from synlib.core import Cycles, InputError, Recording
from synlib.core.arrays import Array, channel_names
from synlib.core.words import fold, quoted

Data = Cycles | Recording | ArrayLike
_KEY = re.compile(r"(?i)(time|frame|sample)s?([ _]*[(\[]?(m?s|sec)[)\]]?)?|unnamed: 0")


class Matrix(NamedTuple):
    """`values` is zero wherever `mask` is False. `mask` is None if all is observed."""

    values: Array
    channels: Sequence[str]
    mask: NDArray[np.bool_] | None


def as_matrix(data: Data, mask: ArrayLike | None = None) -> Matrix:
    """Unwrap a container or an array, and refuse what no model can use."""
    values, channels = _unwrap(data)
    observed = None if mask is None else _as_mask(mask, data, values.shape)
    if np.ma.is_masked(data):
        unmasked = ~np.ma.getmaskarray(np.asanyarray(data))
        observed = unmasked if observed is None else observed & unmasked
    if observed is not None:
        _refuse(
            ~observed.any(axis=1),
            channels,
            "The mask hides every sample of channel {}. True means observed; "
            "leave out a channel that has no data.",
        )
        values = np.where(observed, values, 0.0)
    _refuse(
        np.isnan(values).any(axis=1),
        channels,
        "Channel {} has missing samples (NaN). To fit around them, pass mask=~np.isnan(data).",
    )
    _refuse(
        np.isinf(values).any(axis=1),
        channels,
        "Channel {} holds an infinite value. Look for a division by zero in the scaling.",
    )
    if not values.any():
        raise InputError("The data are all zero, so there is nothing to explain. Check the input.")
    return Matrix(values, channels, None if observed is None or observed.all() else observed)


def require_non_negative(matrix: Matrix) -> None:
    """Refuse signed data, naming the channels."""
    _refuse(
        matrix.values.min(axis=1) < 0,
        matrix.channels,
        "Channel {} has negative values, which non-negative factors cannot make. "
        "Turn raw EMG into an envelope first: synlib.signals.envelope also clips its ringing.",
    )


def as_booleans(mask: np.ndarray) -> NDArray[np.bool_]:
    """Refuse a mask of weights, which would otherwise all count as True."""
    if mask.dtype != bool and not np.isin(mask, (0, 1)).all():
        raise InputError("The mask must hold only True (observed) and False (hidden).")
    return mask.astype(bool, copy=False)


def has_names(channels: Sequence[str]) -> bool:
    """Tell real names from the numbers that a plain array's channels are given."""
    return tuple(channels) != tuple(map(str, range(len(channels))))


def _unwrap(data: Data) -> tuple[Array, Sequence[str]]:
    if isinstance(data, Cycles):
        return data.matrix, data.channels
    if isinstance(data, Recording):
        return data.data, data.channels
    try:
        values = np.asarray(data, dtype=float)
    except (TypeError, ValueError):
        raise InputError("The data are not a table of numbers. Give channels × samples.") from None
    if values.ndim != 2 or values.size == 0:
        what = "are empty" if values.size == 0 else "are not a matrix"
        raise InputError(
            f"The data {what}: their shape is {values.shape}. Give channels × samples."
        )
    labels: Sequence[object] = range(len(values))
    if isinstance(data, pd.DataFrame):
        values, labels = (values.T, data.columns) if _is_tall(data) else (values, data.index)
        if keys := [label for label in labels if _KEY.fullmatch(str(label))]:
            raise InputError(
                f"The data's {quoted(keys)} is not a muscle. Drop it, or make it the index, as "
                f"in: data.set_index({keys[0]!r})"
            )
    return values, channel_names(list(map(str, labels)), len(values), "The data")


def _is_tall(table: pd.DataFrame) -> bool:
    """Tell whether a table has its channels as columns, which is so if only they have names."""
    axes = table.index, table.columns
    rows, columns = (fold(axis.name).removesuffix("s") in ("channel", "muscle") for axis in axes)
    if rows == columns:
        rows, columns = map(is_named, axes)
    if rows and columns and table.shape[0] > table.shape[1]:
        raise InputError(
            "Both the table's rows and its columns have names, so either could be the channels. "
            "Say which, as in: data.rename_axis(columns='channel')"
        )
    return columns and not rows


def is_named(axis: pd.Index) -> bool:
    """Tell the names of channels from the numbers or times of samples."""
    words = all(isinstance(label, str) for label in axis)
    return words and bool(pd.to_numeric(axis, errors="coerce").isna().any())


def rows_by_name(names: Sequence[str], channels: Sequence[str]) -> list[int] | slice:
    """Return the rows of a table of weights, with these `names`, in the order of `channels`.

    Where the names differ the rows stay as they are, unless those in common show that to be wrong.
    """
    names, channels = list(names), list(channels)
    if not (has_names(names) and has_names(channels)):
        return slice(None)
    if sorted(channels) == sorted(set(names)) and len(names) == len(channels):
        return [names.index(name) for name in channels]
    if any(a != b and a in channels for a, b in zip(names, channels, strict=False)):
        odd = sorted(set(names) ^ set(channels)) or names
        raise InputError(
            f"The weights cannot be lined up by channel: the order differs, and {quoted(odd)} "
            "cannot be paired by name. Give both the same channels, under the same names."
        )
    return slice(None)


def row_names(weights: object) -> list[str]:
    """Return the channels that a table of weights names, or none."""
    if isinstance(weights, pd.DataFrame) and is_named(weights.index):
        return list(weights.index)
    return []


def like_matrix(other: ArrayLike, data: Data) -> np.ndarray:
    """Return a mask or a reconstruction as channels × samples, if it lies as a tall table does."""
    given = np.asarray(other)
    if isinstance(data, pd.DataFrame) and _is_tall(data) and given.shape == data.shape:
        if given.shape != given.T.shape or given.dtype == bool:
            return given.T
        return given.T if isinstance(other, pd.DataFrame) and _is_tall(other) else given
    return given


def _as_mask(mask: ArrayLike, data: Data, shape: tuple[int, ...]) -> NDArray[np.bool_]:
    given = like_matrix(mask, data)
    if isinstance(data, Cycles) and given.shape == data.data.shape:
        given = np.concatenate(given, axis=1)
    if given.shape != shape:
        raise InputError(f"The mask has shape {given.shape}, and must match the data's {shape}.")
    return as_booleans(given).copy()  # a Sweep keeps it


def _refuse(bad: ArrayLike, channels: Sequence[str], message: str) -> None:
    if names := [channels[row] for row in np.flatnonzero(bad).tolist()]:
        raise InputError(message.format(quoted(names, most=5)))
