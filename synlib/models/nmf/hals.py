"""The compiled inner loop of hierarchical alternating least squares (HALS).

The data are float32, scaled to unit RMS, and cut into blocks of samples that fit in the
processor's cache. One pass over the blocks updates the activations and gathers the small products
that the weights and the loss need, so the full residual is never formed. Each step starts a little
beyond the last one. If that overshoots it is taken again plainly, so the loss never rises.

Within the loop the weights are synergies × channels, padded with zeros, so that many channels are
updated at once.
"""

from typing import Any

import numpy as np
from numba import njit

from synlib.core.arrays import Array
from synlib.models.nmf.lanes import add_product, at_least, load, over, spread, store, summed, times

BLOCK = 256
_WIDE, _NARROW = 32, 16  # numbers of lanes; a block's width is a multiple of both
_PATIENCE = 5
_TINY = 1e-12
# Sums may be reordered, which lets them use vector instructions. NaN keeps its meaning.
_OPTIONS: Any = {"nogil": True, "fastmath": {"reassoc", "contract", "nsz"}, "error_model": "numpy"}
compiled = njit(cache=True, **_OPTIONS)
# For the parts of `solve`. They allocate nothing, so they need not count references to arrays,
# which is slow in an inner loop. Python never calls them, so they need no wrappers.
_PART: Any = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True, **_OPTIONS}
_part, _inlined = njit(**_PART), njit(forceinline=True, **_PART)


def to_blocks(matrix: np.ndarray) -> Array:
    """Return rows × samples as float32 blocks × rows × width, padded with zeros."""
    n_rows, n = matrix.shape
    n_blocks = -(-n // BLOCK)
    width = _WIDE * -(-n // (_WIDE * n_blocks))
    blocks, whole = np.empty((n_blocks, n_rows, width), np.float32), (n_blocks - 1) * width
    blocks[:-1] = matrix[:, :whole].reshape(n_rows, n_blocks - 1, width).swapaxes(0, 1)
    blocks[-1, :, : n - whole] = matrix[:, whole:]
    blocks[-1, :, n - whole :] = 0
    return blocks


def from_blocks(blocks: Array, n: int) -> Array:
    """Undo `to_blocks`."""
    return blocks.swapaxes(0, 1).reshape(blocks.shape[1], -1)[:, :n]


@compiled
def solve(
    x: Array, mask: Array, start: Array, h: Array, total: float, max_iter: int, tol: float
) -> tuple[Array, Array, Array, bool]:
    """Descend from the weights `start` and blocked `h`. `mask` weights each entry, or is empty.

    Returns the weights, blocked activations, each step's SSE over `total`, and convergence.
    """
    (m, k), masked, width = start.shape, len(mask) > 0, x.shape[2]
    padded = _NARROW * -(-m // _NARROW)
    w, w_new = np.zeros((k, padded)), np.zeros((k, padded))
    for i in range(m):
        for j in range(k):
            w[j, i] = w_new[j, i] = start[i, j]
    h, h_new = h.copy(), h.copy()  # until it is overwritten, the new one holds the step before
    if k > m or width % _WIDE or h.shape != (len(x), k, width) or x.shape[1] != m:
        raise ValueError("The factors do not suit the blocks.")  # nothing below checks bounds
    factors, sources = np.empty((k, 2, m), np.float32), np.empty((k, 2, m + 1), np.intp)
    scratch, inverse = np.empty((m, width), np.float32), np.empty((k, padded))
    losses, done, run, converged = np.empty(max_iter), 0, 0, False
    while done < max_iter and not converged:
        momentum = run / (run + 2)
        xh, hh = np.zeros((k, padded)), np.zeros((k, k, padded if masked else 1))
        _extrapolate(w, momentum, w_new)
        if masked:
            _masked_pass(x, mask, w_new, h, momentum, h_new, xh, hh, scratch)
        else:
            _list_terms(w_new, factors, sources)
            _pass(x, factors, sources, h, momentum, h_new, xh, hh)
        loss = 1 - _update_weights(w_new, xh, hh, inverse) / total
        if done and loss > losses[done - 1]:
            converged = run == 0  # a plain step cannot go uphill, so this is rounding: the floor
            run = 0
            continue
        w, w_new, h, h_new = w_new, w, h_new, h
        losses[done] = loss
        done, run = done + 1, run + 1
        converged = run > _PATIENCE and losses[done - 1 - _PATIENCE] - loss < tol
    weights = np.empty((m, k))
    for i in range(m):
        for j in range(k):
            weights[i, j] = w[j, i]
    return weights, h, losses[:done], converged


@_part
def _pass(
    x: Array,
    factors: Array,
    sources: Array,
    h: Array,
    momentum: float,
    h_new: Array,
    xh: Array,
    hh: Array,
) -> None:
    """Take a step from `h` to `h_new`, and gather h xᵀ and the lower triangle of h hᵀ."""
    for b in range(len(x)):
        _extrapolate(h[b], momentum, h_new[b])
        _update_block(x[b], factors, sources, h_new[b])
        for j in range(len(xh)):
            _add_dots(x[b], x.shape[1], h_new[b], j, xh[j])
            _add_dots(h_new[b], j + 1, h_new[b], j, hh[j, :, 0])


@_part
def _masked_pass(
    x: Array,
    mask: Array,
    w: Array,
    h: Array,
    momentum: float,
    h_new: Array,
    xh: Array,
    hh: Array,
    scratch: Array,
) -> None:
    """The same with gaps."""
    for b in range(len(x)):
        _extrapolate(h[b], momentum, h_new[b])
        _update_masked_block(x[b], mask[b], w, h_new[b], scratch)
        _gather_masked(x[b], mask[b], h_new[b], xh, hh, scratch)


@_part
def _extrapolate(now: Array, momentum: float, before: Array) -> None:
    """Replace `before` with a point beyond `now`, on the line from one to the other."""
    for j in range(len(now)):
        for t in range(0, now.shape[1], _NARROW):
            values = load(now, (j, t), _NARROW)
            step = add_product(values, -1, load(before, (j, t), _NARROW))
            store(before, (j, t), at_least(add_product(values, momentum, step), 0))


@_part
def _list_terms(w: Array, factors: Array, sources: Array) -> None:
    """Write each synergy's best activation as a sum of rows of x (part 0) and of h (part 1).

    `sources` gets the rows' numbers, and in its last place how many there are. Many weights are
    zero, and their terms are left out.
    """
    k, _, m = factors.shape
    for j in range(k):
        size = 0.0
        for i in range(m):
            size += w[j, i] * w[j, i]
            factors[j, 1, i] = 0
        n_terms = 0
        if size > _TINY:
            for i in range(m):
                factor = w[j, i] / size
                factors[j, 0, n_terms], sources[j, 0, n_terms] = factor, i
                n_terms += factor != 0
                for other in range(k):
                    factors[j, 1, other] -= factor * w[other, i]
        factors[j, 1, j] = size <= _TINY  # if nothing depends on this activation, it stays
        sources[j, 0, m], n_terms = n_terms, 0
        for other in range(k):
            factor = factors[j, 1, other]
            factors[j, 1, n_terms], sources[j, 1, n_terms] = factor, other
            n_terms += factor != 0
        sources[j, 1, m] = n_terms


@_part
def _update_block(x: Array, factors: Array, sources: Array, h: Array) -> None:
    """Set each row of `h` to its best value given the rest."""
    m, width = x.shape
    for j in range(len(h)):
        # Two sums at a time keep the processor busy. At an odd end, both are the same.
        for t in range(0, width, 2 * _WIDE):
            u = min(t + _WIDE, width - _WIDE)
            left = right = spread(np.float32(0), _WIDE)
            for term in range(sources[j, 0, m]):
                factor, i = factors[j, 0, term], sources[j, 0, term]
                left = add_product(left, factor, load(x, (i, t), _WIDE))
                right = add_product(right, factor, load(x, (i, u), _WIDE))
            for term in range(sources[j, 1, m]):
                factor, i = factors[j, 1, term], sources[j, 1, term]
                left = add_product(left, factor, load(h, (i, t), _WIDE))
                right = add_product(right, factor, load(h, (i, u), _WIDE))
            store(h, (j, t), at_least(left, 0))
            store(h, (j, u), at_least(right, 0))


@_part
def _update_masked_block(x: Array, mask: Array, w: Array, h: Array, residual: Array) -> None:
    """The same with gaps, where each sample has its own denominator."""
    (m, width), k = x.shape, len(h)
    for i in range(m):
        for t in range(0, width, _WIDE):
            rest = load(x, (i, t), _WIDE)
            for j in range(k):
                rest = add_product(rest, -w[j, i], load(h, (j, t), _WIDE))
            store(residual, (i, t), times(rest, load(mask, (i, t), _WIDE)))
    for j in range(k):
        for t in range(0, width, _WIDE):
            slope = size = spread(np.float32(0), _WIDE)
            for i in range(m):
                weight = np.float32(w[j, i])
                if weight > 0:
                    slope = add_product(slope, weight, load(residual, (i, t), _WIDE))
                    size = add_product(size, weight * weight, load(mask, (i, t), _WIDE))
            values = load(h, (j, t), _WIDE)
            step = at_least(over(slope, at_least(size, _TINY)), times(values, -1))
            store(h, (j, t), add_product(values, 1, step))
            for i in range(m):
                weight = np.float32(w[j, i])
                if weight > 0:
                    rest, counted = load(residual, (i, t), _WIDE), load(mask, (i, t), _WIDE)
                    store(residual, (i, t), add_product(rest, times(step, -weight), counted))


@_part
def _gather_masked(x: Array, mask: Array, h: Array, xh: Array, hh: Array, weighted: Array) -> None:
    """Add to h xᵀ and to h hᵀ with gaps, where each channel has its own h hᵀ."""
    m, width = x.shape
    for i in range(m):
        for t in range(0, width, _WIDE):
            store(weighted, (i, t), times(load(x, (i, t), _WIDE), load(mask, (i, t), _WIDE)))
    for j in range(len(h)):
        _add_dots(weighted, m, h, j, xh[j])
    for j in range(len(h)):
        for i in range(m):
            for t in range(0, width, _WIDE):
                store(weighted, (0, t), times(load(h, (j, t), _WIDE), load(mask, (i, t), _WIDE)))
            _add_dots(h, j + 1, weighted, 0, hh[j, :, i])


@_inlined
def _add_dots(rows: Array, n_rows: int, others: Array, j: int, out: Array) -> None:
    """out[:n_rows] += rows[:n_rows] @ others[j], four rows at a time to spare loads."""
    whole, width = n_rows - n_rows % 4, rows.shape[1]
    for i in range(0, whole, 4):
        s0 = s1 = s2 = s3 = spread(np.float32(0), _NARROW)
        for t in range(0, width, _NARROW):
            v = load(others, (j, t), _NARROW)
            s0 = add_product(s0, v, load(rows, (i, t), _NARROW))
            s1 = add_product(s1, v, load(rows, (i + 1, t), _NARROW))
            s2 = add_product(s2, v, load(rows, (i + 2, t), _NARROW))
            s3 = add_product(s3, v, load(rows, (i + 3, t), _NARROW))
        out[i] += summed(s0)
        out[i + 1] += summed(s1)
        out[i + 2] += summed(s2)
        out[i + 3] += summed(s3)
    for i in range(whole, n_rows):
        sums = spread(np.float32(0), _WIDE)
        for t in range(0, width, _WIDE):
            sums = add_product(sums, load(others, (j, t), _WIDE), load(rows, (i, t), _WIDE))
        out[i] += summed(sums)


@_part
def _update_weights(w: Array, xh: Array, hh: Array, inverse: Array) -> float:
    """Update `w` from the products, and return the sum of squares that it explains."""
    (k, padded), shared = w.shape, hh.shape[2] == 1
    explained = 0.0
    for j in range(k):
        for i in range(padded):
            size = hh[j, j, 0 if shared else i]
            inverse[j, i] = 1 / size if size > _TINY else 0.0
    for i in range(0, padded, _NARROW):
        for sweep in range(4):
            for j in range(k):
                slope = cross = load(xh, (j, i), _NARROW)
                for other in range(k):
                    high, low = max(j, other), min(j, other)  # only that triangle is filled
                    if shared:
                        gram = spread(hh[high, low, 0], _NARROW)
                    else:
                        gram = load(hh, (high, low, i), _NARROW)
                    slope = add_product(slope, times(gram, -1), load(w, (other, i), _NARROW))
                weights = load(w, (j, i), _NARROW)
                if sweep == 3:
                    explained += summed(times(weights, add_product(cross, 1, slope)))
                else:
                    weights = add_product(weights, slope, load(inverse, (j, i), _NARROW))
                    store(w, (j, i), at_least(weights, 0))
    return explained
