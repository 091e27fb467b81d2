"""Read-only and unit-length arrays, and channels looked up by name."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from synlib.core.errors import InputError
from synlib.core.words import quoted

Array = NDArray[np.floating]


def frozen(values: ArrayLike) -> Array:
    """Return a read-only float64 copy, so that neither side can change the other's numbers."""
    if type(values) is np.ndarray and values.dtype == float and values.flags.c_contiguous:
        whole: Any = values if values.flags.owndata else values.base
        is_frozen = type(whole) is np.ndarray and whole.flags.owndata and not whole.flags.writeable
        # Most of such an array will do too. A small part would keep all the rest in memory.
        if is_frozen and not values.flags.writeable and values.size >= 0.75 * whole.size:
            return values
    return sealed(np.array(values, dtype=float, order="C"))


def sealed(array: Array) -> Array:
    """Make a new array read-only, so that a container need not copy it."""
    array.flags.writeable = False
    return array


def unit_length(values: Array, axis: int | tuple[int, int] = 0) -> Array:
    """Return each column, or each slice along another `axis`, at length 1. Zeros stay zeros."""
    lengths = np.linalg.norm(values, axis=axis, keepdims=True)
    return values / np.where(lengths > 0, lengths, 1)


def channel_names(channels: Sequence[str], n_rows: int, where: str) -> tuple[str, ...]:
    """Check that each row has a name of its own."""
    names = tuple(str(channel) for channel in channels)
    if len(names) != n_rows:
        raise InputError(
            f"{where}: there are {len(names)} channel names for {n_rows} rows of data. "
            "Give one name per row, with samples along the last axis."
        )
    if repeated := [name for name, n in Counter(names).items() if n > 1]:
        raise InputError(
            f"{where}: more than one channel is named {quoted(repeated)}. Give each its own name."
        )
    return names


def rows_of(wanted: Sequence[str], channels: Sequence[str], where: str) -> list[int]:
    """Return the row of each wanted channel."""
    if missing := [name for name in wanted if name not in channels]:
        raise InputError(
            f"{where}: there is no channel {quoted(missing)}. Its channels are {quoted(channels)}."
        )
    return [channels.index(name) for name in wanted]


def require_same_channels(
    first: Sequence[str], first_name: str, other: Sequence[str], other_name: str
) -> None:
    """Refuse two sets of channels that differ in more than order."""
    if differing := sorted(set(first) ^ set(other)):
        raise InputError(
            f"{other_name}: its channels differ from those of {first_name} in {quoted(differing)}."
            "\nIn channels.csv, give them one name and kind, or set their kind to 'ignore'."
        )
