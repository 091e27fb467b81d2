"""Where a search for weights and activations begins."""

import math

import numpy as np

from synlib.core.arrays import Array


def random_start(
    shape: tuple[int, ...], rank: int, mean: float, rng: np.random.Generator
) -> tuple[Array, Array]:
    """Return uniform random factors whose product has about the data's mean."""
    size = 2 * math.sqrt(mean / rank)
    w, h = rng.random((shape[0], rank)), rng.random((rank, shape[1]), np.float32)
    h *= size
    return size * w, h


def nndsvd(x: Array, rank: int) -> tuple[Array, Array]:
    """Return the larger non-negative half of each singular pair, as scikit-learn does.

    Zeros are raised to 1% of the data's mean, since a multiplicative update never leaves zero.
    """
    u, s, vt = np.linalg.svd(x, full_matrices=False)
    w, h = np.zeros((len(x), rank)), np.zeros((rank, x.shape[1]))
    for j in range(rank):
        halves = [(np.maximum(sign * u[:, j], 0), np.maximum(sign * vt[j], 0)) for sign in (1, -1)]
        left, right = max(halves, key=lambda half: np.prod([part @ part for part in half]))
        if left.any() and right.any():
            balance = np.sqrt(np.linalg.norm(right) / np.linalg.norm(left))
            w[:, j], h[j] = np.sqrt(s[j]) * left * balance, np.sqrt(s[j]) * right / balance
    return np.maximum(w, x.mean() / 100), np.maximum(h, x.mean() / 100)
