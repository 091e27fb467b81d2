"""The compiled inner loop of hierarchical alternating least squares (HALS).

The data are float32, scaled to unit RMS, and cut into blocks of samples that fit in the
processor's cache. One pass over the blocks updates the activations and gathers the small products
that the weights and the loss need, so the full residual is never formed. Each step starts a little
beyond the last one. If that overshoots it is taken again plainly, so the loss never rises.
"""

import numpy as np
from numba import njit

from synlib.core.arrays import Array

BLOCK = 256
_PATIENCE = 5
_TINY = 1e-12
# Sums may be reordered, which lets them use vector instructions. NaN keeps its meaning.
compiled = njit(
    cache=True, nogil=True, fastmath={"reassoc", "contract", "nsz"}, error_model="numpy"
)


def to_blocks(matrix: np.ndarray, order: np.ndarray | slice = slice(None)) -> Array:
    """Return rows × samples as float32 blocks × rows × width, padded with zeros."""
    n_rows, n = matrix.shape
    n_blocks = -(-n // BLOCK)
    width = 32 * -(-n // (32 * n_blocks))
    padded = np.zeros((n_rows, n_blocks * width), np.float32)
    padded[:, :n] = matrix
    return np.ascontiguousarray(padded.reshape(n_rows, n_blocks, width).swapaxes(0, 1)[:, order])


def from_blocks(blocks: Array, n: int) -> Array:
    """Undo `to_blocks`."""
    return blocks.swapaxes(0, 1).reshape(blocks.shape[1], -1)[:, :n]


@compiled
def solve(
    x: Array, mask: Array, w: Array, h: Array, total: float, max_iter: int, tol: float
) -> tuple[Array, Array, Array, bool]:
    """Descend from `w` and blocked `h`. `mask` holds each entry's weight, or no blocks.

    Returns the weights, blocked activations, each step's SSE over `total`, and convergence.
    """
    (m, k), masked = w.shape, len(mask) > 0
    w, w_old, w_new = w.copy(), w.copy(), w.copy()
    h, h_old, h_new = h.copy(), h.copy(), h.copy()
    xh, hh = np.zeros((m, k)), np.zeros((m if masked else 1, k, k))
    scratch = np.empty(x.shape[2], np.float32)
    losses, done, run = np.empty(max_iter), 0, 0
    while done < max_iter:
        momentum = run / (run + 2)
        for i in range(m):
            for j in range(k):
                w_new[i, j] = max(0.0, w[i, j] + momentum * (w[i, j] - w_old[i, j]))
        xh.fill(0.0)
        hh.fill(0.0)
        rows = _coefficients(w_new)
        for b in range(len(x)):
            _extrapolate(h[b], h_old[b], np.float32(momentum), h_new[b])
            if masked:
                _update_masked_block(x[b], mask[b], w_new, h_new[b], xh, hh)
            else:
                _update_block(x[b], rows, h_new[b], xh, hh[0], scratch)
        loss = 1 - _update_weights(w_new, xh, hh) / total
        if done and loss > losses[done - 1]:
            if run == 0:  # a plain step cannot go uphill, so this is rounding: the floor
                return w, h, losses[:done], True
            run = 0
            continue
        w_old, w, w_new = w, w_new, w_old
        h_old, h, h_new = h, h_new, h_old
        losses[done] = loss
        done, run = done + 1, run + 1
        if run > _PATIENCE and losses[done - 1 - _PATIENCE] - loss < tol:
            return w, h, losses[:done], True
    return w, h, losses, False


@compiled
def _extrapolate(h: Array, h_old: Array, momentum: np.float32, out: Array) -> None:
    for j in range(h.shape[0]):
        for t in range(h.shape[1]):
            out[j, t] = max(np.float32(0), h[j, t] + momentum * (h[j, t] - h_old[j, t]))


@compiled
def _coefficients(w: Array) -> Array:
    """Return one row per synergy: its best activation as a sum of the rows of x, then of h."""
    m, k = w.shape
    rows = np.zeros((k, m + k), np.float32)
    for j in range(k):
        size = np.sum(w[:, j] * w[:, j])
        if size <= _TINY:  # nothing depends on this activation, so it stays
            rows[j, m + j] = 1
            continue
        for i in range(m):
            rows[j, i] = w[i, j] / size
            for other in range(k):
                rows[j, m + other] -= (other != j) * w[i, j] * w[i, other] / size
    return rows


@compiled
def _update_block(x: Array, rows: Array, h: Array, xh: Array, hh: Array, new: Array) -> None:
    """Set each row of `h` to its best value given the rest, then add to x hᵀ and h hᵀ."""
    m = len(x)
    for j in range(len(h)):
        new.fill(0)
        _add_rows(rows[j, :m], x, new)
        _add_rows(rows[j, m:], h, new)
        for t in range(len(new)):
            h[j, t] = max(np.float32(0), new[t])
        _add_dots(x, m, h[j], xh[:, j])
        _add_dots(h, j + 1, h[j], hh[:, j])


@compiled
def _update_masked_block(x: Array, mask: Array, w: Array, h: Array, xh: Array, hh: Array) -> None:
    """The same with gaps: each sample has its own denominator, each channel its own h hᵀ."""
    (m, k), n = w.shape, x.shape[1]
    row, size = np.empty(n, np.float32), np.empty(n, np.float32)
    residual, weighted, column = x.copy(), x * mask, np.empty(m, np.float32)
    for i in range(m):
        _add_rows((-w[i]).astype(np.float32), h, residual[i])
        for t in range(n):
            residual[i, t] *= mask[i, t]
    for j in range(k):
        row.fill(0)
        size.fill(0)
        for i in range(m):
            column[i] = w[i, j]
        _add_rows(column, residual, row)
        _add_rows(column * column, mask, size)
        for t in range(n):
            step = max(-h[j, t], row[t] / max(size[t], np.float32(_TINY)))
            row[t] = step
            h[j, t] += step
        for i in range(m):
            for t in range(n):
                residual[i, t] -= column[i] * row[t] * mask[i, t]
        _add_dots(weighted, m, h[j], xh[:, j])
        for i in range(m):
            for t in range(n):
                row[t] = h[j, t] * mask[i, t]
            _add_dots(h, j + 1, row, hh[i, :, j])


@compiled
def _update_weights(w: Array, xh: Array, hh: Array) -> float:
    """Update `w` from the products, and return the sum of squares that it explains."""
    m, k = w.shape
    explained = 0.0
    for i in range(m):
        gram = hh[i % len(hh)]  # only its upper triangle is filled
        for sweep in range(4):
            for j in range(k):
                slope = xh[i, j]
                for other in range(k):
                    slope -= w[i, other] * gram[min(j, other), max(j, other)]
                if sweep == 3:
                    explained += w[i, j] * (xh[i, j] + slope)
                elif gram[j, j] > _TINY:
                    w[i, j] = max(0.0, w[i, j] + slope / gram[j, j])
    return explained


@compiled
def _add_rows(c: Array, rows: Array, out: Array) -> None:
    """out += c @ rows, four rows at a time to spare loads and stores."""
    whole = len(c) - len(c) % 4
    for i in range(0, whole, 4):
        c0, c1, c2, c3 = c[i], c[i + 1], c[i + 2], c[i + 3]
        r0, r1, r2, r3 = rows[i], rows[i + 1], rows[i + 2], rows[i + 3]
        for t in range(len(out)):
            out[t] += c0 * r0[t] + c1 * r1[t] + c2 * r2[t] + c3 * r3[t]
    for i in range(whole, len(c)):
        c0, r0 = c[i], rows[i]
        for t in range(len(out)):
            out[t] += c0 * r0[t]


@compiled
def _add_dots(rows: Array, n_rows: int, v: Array, out: Array) -> None:
    """out[:n_rows] += rows[:n_rows] @ v, four rows at a time."""
    whole = n_rows - n_rows % 4
    for i in range(0, whole, 4):
        s0 = s1 = s2 = s3 = np.float32(0)
        r0, r1, r2, r3 = rows[i], rows[i + 1], rows[i + 2], rows[i + 3]
        for t in range(len(v)):
            s0 += r0[t] * v[t]
            s1 += r1[t] * v[t]
            s2 += r2[t] * v[t]
            s3 += r3[t] * v[t]
        out[i] += s0
        out[i + 1] += s1
        out[i + 2] += s2
        out[i + 3] += s3
    for i in range(whole, n_rows):
        s0, r0 = np.float32(0), rows[i]
        for t in range(len(v)):
            s0 += r0[t] * v[t]
        out[i] += s0
