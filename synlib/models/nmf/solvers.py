"""The NMF solvers other than HALS, each a step of a few lines in plain NumPy.

A step takes the data, weights, activations and penalty, and returns new weights and activations.
The data have unit RMS, so a penalty means the same whatever their units.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import kl_div

from synlib.core.arrays import Array

_TINY = 1e-12
_PATIENCE = 5
Factors = tuple[Array, Array]


def multiplicative(x: Array, w: Array, h: Array, alpha: float) -> Factors:
    """Lee and Seung's (2000) updates for squared error."""
    h = h * (w.T @ x) / (w.T @ w @ h + _TINY)
    return w * (x @ h.T) / (w @ (h @ h.T) + _TINY), h


def multiplicative_kl(x: Array, w: Array, h: Array, alpha: float) -> Factors:
    """Lee and Seung's (2000) updates for the Kullback–Leibler divergence."""
    h = h * (w.T @ (x / (w @ h + _TINY))) / (w.sum(axis=0)[:, None] + _TINY)
    return w * (x / (w @ h + _TINY) @ h.T) / (h.sum(axis=1) + _TINY), h


def step_penalty(x: Array, w: Array, h: Array, alpha: float) -> Factors:
    """Least squares plus ``alpha`` ‖new − old‖², clipped at zero (Bahadur and Rehman 2023)."""
    h = _step_half(x, w, h, alpha)
    return _step_half(x.T, h.T, w.T, alpha).T, h


def ridge(x: Array, w: Array, h: Array, alpha: float) -> Factors:
    """Least squares plus ``alpha`` ‖new‖², clipped at zero. With no penalty this is plain ALS."""
    h = _ridge_half(x, w, h, alpha)
    return _ridge_half(x.T, h.T, w.T, alpha).T, h


def sparse(x: Array, w: Array, h: Array, alpha: float) -> Factors:
    """HALS with ``2 alpha`` Σ activations added to the error.

    The weights are held to unit length, or the penalty could be dodged by growing them.
    """
    lengths = np.linalg.norm(w, axis=0) + _TINY
    w, h = w / lengths, h * lengths[:, None]
    wx, ww = w.T @ x, w.T @ w
    for j in range(len(h)):
        h[j] = np.maximum(h[j] + wx[j] - ww[j] @ h - alpha, 0)
    xh, hh = x @ h.T, h @ h.T
    for j in range(len(h)):
        column = np.maximum(xh[:, j] - w @ hh[:, j] + w[:, j] * hh[j, j], 0)
        if (length := np.sqrt(column @ column)) > _TINY:
            w[:, j] = column / length
    return w, h


def _step_half(x: Array, w: Array, h: Array, alpha: float) -> Array:
    right = w.T @ x
    right += alpha * h
    return _clipped(w.T @ w, right, alpha)


def _ridge_half(x: Array, w: Array, h: Array, alpha: float) -> Array:
    return _clipped(w.T @ w, w.T @ x, alpha)


def _clipped(gram: Array, right: Array, alpha: float) -> Array:
    # Clipping can empty a synergy and make the Gram matrix singular, so it gets a faint ridge.
    gram.flat[:: len(gram) + 1] += alpha + _TINY * (1 + gram.trace())  # its diagonal
    solution = np.linalg.inv(gram) @ right
    return np.maximum(solution, 0, out=solution)


def squared_error(x: Array, w: Array, h: Array, alpha: float = 0) -> float:
    """Return the sum of squared residuals."""
    residual = w @ h
    residual -= x
    return float(np.vdot(residual, residual))


def _divergence(x: Array, w: Array, h: Array, alpha: float) -> float:
    return float(kl_div(x, w @ h + _TINY).sum())


def _ridge_loss(x: Array, w: Array, h: Array, alpha: float) -> float:
    return squared_error(x, w, h) + alpha * float(np.vdot(w, w) + np.vdot(h, h))


def _sparse_loss(x: Array, w: Array, h: Array, alpha: float) -> float:
    return squared_error(x, w, h) + 2 * alpha * float(h.sum())


class Solver(NamedTuple):
    """A step, the loss that it aims at, and its default penalty if it has one."""

    step: Callable[[Array, Array, Array, float], Factors]
    loss: Callable[[Array, Array, Array, float], float]
    alpha: float | None = None


SOLVERS = {
    "mu": Solver(multiplicative, squared_error),
    "mu_kl": Solver(multiplicative_kl, _divergence),
    "als": Solver(ridge, squared_error),
    "als_step": Solver(step_penalty, squared_error, alpha=10),
    "als_ridge": Solver(ridge, _ridge_loss, alpha=1),
    "sparse": Solver(sparse, _sparse_loss, alpha=0.05),
}


_HALVES = {"als": _ridge_half, "als_step": _step_half, "als_ridge": _ridge_half}
ALTERNATING = list(_HALVES)


def in_jacobi_order(name: str) -> Solver:
    """Return an ALS solver that updates each factor from the other's previous value."""
    half = _HALVES[name]

    def step(x: Array, w: Array, h: Array, alpha: float) -> Factors:
        return half(x.T, h.T, w.T, alpha).T, half(x, w, h, alpha)

    return SOLVERS[name]._replace(step=step)


def descend(
    solver: Solver, x: Array, start: Factors, alphas: Array, tol: float | None
) -> tuple[Array, Array, Array, bool]:
    """Take a step for each of `alphas`, or until the loss settles to within `tol`.

    Returns the weights, activations, each step's loss over the data's size, and if it settled.
    """
    (w, h), losses = start, []
    for alpha in alphas:
        w, h = solver.step(x, w, h, alpha)
        losses.append(solver.loss(x, w, h, alpha) / x.size)
        recent = losses[-1 - _PATIENCE :]  # clipped ALS can go up as well as down
        if tol and len(recent) > _PATIENCE and max(recent) - min(recent) < tol:
            return w, h, np.array(losses), True
    return w, h, np.array(losses), False
