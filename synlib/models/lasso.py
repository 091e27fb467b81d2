"""The lasso from a Gram matrix, by a compiled active-set method.

Neighbouring shifts of a smooth waveform are nearly parallel, and coordinate descent crawls among
them. Here one row at a time joins the set in use, and the set's coefficients are solved for
exactly. A coefficient that would change sign stops at zero and leaves, as in Lawson and Hanson's
non-negative least squares. Every step lowers the objective.
"""

import numpy as np

from synlib.core.arrays import Array
from synlib.models.nmf.hals import compiled

_RIDGE = 1e-11  # keeps the factor finite when one row is a mixture of others
_SLACK = 1e-9


@compiled
def solve(gram: Array, products: Array, threshold: float) -> Array:
    """Return the c that minimises ½ cᵀ gram c − cᵀ products + threshold ‖c‖₁."""
    n, k = len(products), 0
    c, signs, slope, goal = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(n)
    used, factor = np.zeros(n, np.int64), np.zeros((n, n))
    for _ in range(100 * n):
        for j in range(n):
            slope[j] = products[j]
        for i in range(k):
            row, size = gram[used[i]], c[used[i]]
            for j in range(n):
                slope[j] -= size * row[j]
        best, steepest = -1, threshold * (1 + _SLACK)
        for j in range(n):
            if signs[j] == 0 and abs(slope[j]) > steepest:
                best, steepest = j, abs(slope[j])
        if best < 0:
            return c
        used[k], signs[best] = best, np.sign(slope[best])
        k, sound = k + 1, k  # the factor's first `sound` rows still hold
        while True:
            _factorise(gram, used, factor, sound, k)
            for i in range(k):
                goal[i] = products[used[i]] - threshold * signs[used[i]]
            _substitute(factor, goal, k)
            leaving = _advance(c, signs, used, goal, k)
            if leaving < 0:
                break
            if used[leaving] == best:
                return c  # the newcomer cannot help: its slope was only rounding
            k -= 1
            for i in range(leaving, k):
                used[i] = used[i + 1]
            sound, best = leaving, -1
    raise RuntimeError("The lasso did not converge. Raise the penalty.")


@compiled
def _factorise(gram: Array, used: np.ndarray, factor: Array, start: int, k: int) -> None:
    """Bring rows `start` to `k` of the used rows' Cholesky factor up to date."""
    for i in range(start, k):
        for j in range(i + 1):
            rest = gram[used[i], used[j]]
            for m in range(j):
                rest -= factor[i, m] * factor[j, m]
            least = _RIDGE * gram[used[i], used[i]]
            factor[i, j] = rest / factor[j, j] if j < i else np.sqrt(max(rest, least))


@compiled
def _substitute(factor: Array, x: Array, k: int) -> None:
    """Solve factor factorᵀ y = x, in place."""
    for i in range(k):
        rest = x[i]
        for j in range(i):
            rest -= factor[i, j] * x[j]
        x[i] = rest / factor[i, i]
    for i in range(k - 1, -1, -1):
        x[i] /= factor[i, i]
        for j in range(i):
            x[j] -= factor[i, j] * x[i]


@compiled
def _advance(c: Array, signs: Array, used: np.ndarray, goal: Array, k: int) -> int:
    """Move towards `goal` until a coefficient reaches zero. Return its place, or −1 if none did."""
    leaving, share = -1, 1.0
    for i in range(k):
        now = c[used[i]]
        if goal[i] * signs[used[i]] < 0 and now / (now - goal[i]) < share:
            leaving, share = i, now / (now - goal[i])
    for i in range(k):
        c[used[i]] += share * (goal[i] - c[used[i]])
    if leaving >= 0:
        c[used[leaving]] = signs[used[leaving]] = 0
    return leaving
