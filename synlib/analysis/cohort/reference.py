"""A reference group's synergies, and the matching of every fit to them."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from synlib.core.arrays import Array, unit_length
from synlib.models.nmf.fit import pair_columns

_N_STARTS = 8


def common_order(weights: Sequence[Array]) -> list[NDArray[np.intp]]:
    """Return an order for each set of synergies, such that the sets agree as well as they can.

    Each set in turn is matched one to one to the mean of the others, until none changes. The best
    of several starts is kept.
    """
    best, best_orders = -1.0, []
    for start in weights[:_N_STARTS]:
        orders = [pair_columns(start, synergies)[1] for synergies in weights]
        total = sum(synergies[:, order] for synergies, order in zip(weights, orders, strict=True))
        for _ in range(20):
            before = np.array(orders)
            for i, member in enumerate(weights if len(weights) > 1 else ()):
                others = total - member[:, orders[i]]
                orders[i] = pair_columns(others, member)[1]
                total = others + member[:, orders[i]]
            if (before == orders).all():
                break
        if (agreement := np.linalg.norm(total, axis=0).sum()) > best + 1e-9:
            best, best_orders = agreement, orders
    return best_orders


def mean_weights(stack: Array) -> Array:
    """Return the mean of participants × channels × synergies, with columns of unit length."""
    return unit_length(stack.mean(axis=0))
