"""Hierarchical alternating least squares (HALS) for a tensor of any order.

The modes are split into two sides, so that the tensor is a float32 matrix. One matrix product
sums it over the far side, and every mode of the near side is then updated from that small result.
A sweep therefore reads the data twice, whatever their order, and the loss comes from the same
products. Each sweep starts a little beyond the last. If that overshoots it is taken again plainly,
so the loss never rises.

A side's factors lie end to end in one array, with one row per component.
"""

from itertools import combinations
from math import prod

import numpy as np
from numpy.typing import NDArray

from synlib.core.arrays import Array
from synlib.models.ncp.multiway import Multiway, khatri_rao
from synlib.models.nmf.hals import compiled

Sizes = NDArray[np.intp]
_PATIENCE = 5
_ROUNDS = 2  # over a side's modes, for each matrix product
_TINY = 1e-20
# A spare component could fit one trial's noise while it grew without limit on the masked ones. So
# masked entries count, faintly, as zeros.
_TETHER = 1e-3


class Unfolded:
    """The tensor as a matrix at unit RMS, with zeros where it is masked."""

    def __init__(self, data: Multiway) -> None:
        values, _, mask = data
        self.sides = _split(values.shape, mask.shape)
        self.sizes = [np.array([values.shape[n] for n in side]) for side in self.sides]
        order, shape = [*self.sides[0], *self.sides[1]], [int(s.prod()) for s in self.sizes]
        where = True if mask.all() else mask.transpose(order)
        peak = float(np.max(values.transpose(order), where=where, initial=0))
        x = np.zeros([values.shape[n] for n in order], np.float32)
        np.divide(values.transpose(order), peak, out=x, where=where, dtype=float, casting="unsafe")
        self.x = x.reshape(shape)
        # The number of entries observed is the total sum of squares, once the RMS is 1.
        self.total = float(mask.sum() * (values.size // mask.size))
        rms = np.sqrt(np.einsum("ij,ij->", self.x, self.x, dtype=float) / self.total)
        self.x /= np.float32(rms)
        self.scale, self.mean = rms * peak, float(self.x.sum(dtype=float) / self.total)
        self.mask = None
        if not mask.all():  # one row, unless it changes along the first side too
            rows = shape[0] if any(mask.shape[n] > 1 for n in self.sides[0]) else 1
            whole = np.broadcast_to(where, x.shape)
            whole = whole if rows > 1 else whole[(0,) * len(self.sides[0])]
            self.mask = np.where(whole, np.float32(1), np.float32(_TETHER)).reshape(rows, -1)

    def solve(
        self, start: list[Array], max_iter: int, tol: float
    ) -> tuple[list[Array], Array, bool]:
        """Return the factors, each sweep's loss over the sum of squares, and convergence."""
        now = [
            np.vstack([start[n] for n in side]).T.astype(float, order="C") for side in self.sides
        ]
        before, run, converged = now, 0, False
        losses: list[float] = []
        while len(losses) < max_iter and not converged:
            momentum = run / (run + 3)
            new = [np.maximum(a + momentum * (a - b), 0) for a, b in zip(now, before, strict=True)]
            self._update(0, new)
            loss = 1 - self._update(1, new) / self.total
            if losses and loss > losses[-1]:
                converged, run = run == 0, 0  # a plain step cannot go uphill, except by rounding
                continue
            before, now, run = now, new, run + 1
            losses.append(loss)
            converged = run > _PATIENCE and losses[-1 - _PATIENCE] - loss < tol * max(loss, 1e-4)
        by_mode: dict[int, Array] = {}
        for side, sizes, joined in zip(self.sides, self.sizes, now, strict=True):
            by_mode |= dict(zip(side, np.split(joined.T, sizes.cumsum()[:-1]), strict=True))
        return [by_mode[n] for n in range(len(by_mode))], np.array(losses), converged

    def tether(self, factors: list[Array]) -> float:
        """Return the part of the loss that comes from masked entries."""
        if self.mask is None:
            return 0.0
        hidden = self.mask < 1
        columns = hidden.any(axis=0)
        left, right = (khatri_rao([factors[n] for n in side]) for side in self.sides)
        if len(hidden) == 1:
            energy = float(np.sum((left.T @ left) * (right[columns].T @ right[columns])))
        else:
            energy = sum(
                np.sum((right[masked] @ row) ** 2) for row, masked in zip(left, hidden, strict=True)
            )
        return float(_TETHER * energy / self.total)

    def _update(self, near: int, factors: list[Array]) -> float:
        """Update one side in place, and return the sum of squares that the model explains."""
        sizes = self.sizes[1 - near]
        far = _outer(factors[1 - near], sizes, 0, len(sizes))
        single = far.astype(np.float32)
        sums = single @ self.x if near else (self.x @ single.T).T
        seen: Array = np.ones(1)
        grams: Array
        if self.mask is None:
            grams = (far @ far.T)[None]
        elif len(self.mask) > 1:  # every entry of this side has seen other data
            pairs = (single[:, None] * single).reshape(-1, far.shape[1])
            grams = (self.mask.T if near else self.mask) @ pairs.T
            grams = grams.astype(float).reshape(-1, len(far), len(far))
        elif near:
            grams, seen = (far @ far.T)[None], self.mask[0].astype(float)
        else:
            grams = (far * self.mask @ far.T)[None]
        sums = sums.astype(float, order="C")
        return _update_side(factors[near], self.sizes[near], sums, grams, seen)


def _split(shape: tuple[int, ...], mask_shape: tuple[int, ...]) -> tuple[list[int], list[int]]:
    """Return two sides of about equal size, if possible with the mask's modes on the second."""
    modes = range(len(shape))
    free = [n for n in modes if mask_shape[n] == 1 and shape[n] > 1] or list(modes)
    options = [c for k in range(1, len(shape)) for c in combinations(free, k)]
    sizes = [prod(shape[n] for n in option) for option in options]
    first = options[np.argmin([size + prod(shape) // size for size in sizes])]
    return list(first), [n for n in modes if n not in first]


@compiled
def _outer(factors: Array, sizes: Sizes, start: int, stop: int) -> Array:
    """Return one row per component: the flat outer product of its modes `start` to `stop`."""
    product, at = np.ones((len(factors), 1)), 0
    for n in range(stop):
        size = sizes[n]
        if n >= start:
            wider = np.empty((len(factors), product.shape[1] * size))
            for r in range(len(factors)):
                factor = factors[r, at : at + size]
                for a in range(product.shape[1]):
                    out, weight = wider[r, a * size : (a + 1) * size], product[r, a]
                    for i in range(size):
                        out[i] = weight * factor[i]
            product = wider
        at += size
    return product


@compiled
def _update_side(factors: Array, sizes: Sizes, sums: Array, grams: Array, seen: Array) -> float:
    """Update each mode of a side in turn, and return the sum of squares that is explained.

    `sums` is the data times the far side. `grams` is the far side's Gram matrix, or one for each
    entry of this side. `seen` is the weight of each entry of this side, or one for all.
    """
    explained = 0.0
    for _ in range(_ROUNDS):
        at = 0
        for n in range(len(sizes)):
            earlier = _outer(factors, sizes, 0, n)
            later = _outer(factors, sizes, n + 1, len(sizes))
            targets = _targets(sums, earlier, later)
            mode_grams = _mode_grams(grams, seen, earlier, later, sizes[n])
            explained = _update_mode(factors, at, targets, mode_grams)
            at += sizes[n]
    return explained


@compiled
def _targets(sums: Array, earlier: Array, later: Array) -> Array:
    """Sum over the side's other modes too, which leaves components × this mode's positions."""
    rank, n_earlier, n_later = len(sums), earlier.shape[1], later.shape[1]
    size = sums.shape[1] // (n_earlier * n_later)
    targets = np.zeros((rank, size))
    for r in range(rank):
        out, weights = targets[r], later[r]
        for a in range(n_earlier):
            block = sums[r, a * size * n_later : (a + 1) * size * n_later]
            if n_later == 1:
                weight = earlier[r, a] * weights[0]
                for i in range(size):
                    out[i] += weight * block[i]
            else:
                for i in range(size):
                    out[i] += earlier[r, a] * _dot(block[i * n_later : (i + 1) * n_later], weights)
    return targets


@compiled
def _mode_grams(grams: Array, seen: Array, earlier: Array, later: Array, size: int) -> Array:
    """Return the Gram matrix of all the other modes: one, or with a mask one per position."""
    rank, shared = len(earlier), len(grams) == len(seen) == 1
    mode_grams = np.zeros((1 if shared else size, rank, rank))
    if shared:
        for r in range(rank):
            for s in range(rank):
                mode_grams[0, r, s] = (
                    grams[0, r, s] * _dot(earlier[r], earlier[s]) * _dot(later[r], later[s])
                )
        return mode_grams
    entry, v = 0, np.empty(rank)
    for a in range(earlier.shape[1]):
        for i in range(size):
            for b in range(later.shape[1]):
                weight, g = seen[min(entry, len(seen) - 1)], min(entry, len(grams) - 1)
                for r in range(rank):
                    v[r] = earlier[r, a] * later[r, b]
                for r in range(rank):
                    for s in range(rank):
                        mode_grams[i, r, s] += weight * v[r] * grams[g, r, s] * v[s]
                entry += 1
    return mode_grams


@compiled
def _update_mode(factors: Array, at: int, targets: Array, grams: Array) -> float:
    """Set each component to its best value given the rest, in the columns from `at`."""
    rank, size = targets.shape
    explained, row = 0.0, np.empty(rank)
    for i in range(size):
        g = min(i, len(grams) - 1)
        for r in range(rank):
            row[r] = factors[r, at + i]
        for sweep in range(4):
            for r in range(rank):
                slope = targets[r, i]
                for s in range(rank):
                    slope -= grams[g, r, s] * row[s]
                if sweep == 3:
                    explained += row[r] * (targets[r, i] + slope)
                    factors[r, at + i] = row[r]
                elif grams[g, r, r] > _TINY:  # an idle component stays, and may find work later
                    row[r] = max(0.0, row[r] + slope / grams[g, r, r])
    return explained


@compiled
def _dot(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i] * b[i]
    return total
