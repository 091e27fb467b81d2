"""Mixed-matrix factorisation (Scano, Mira and d'Avella 2022): NMF in which some rows are signed."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from synlib.core.arrays import Array, rows_of
from synlib.core.errors import require_between, require_count, require_positive
from synlib.core.seeds import generator
from synlib.models.components import centred
from synlib.models.convergence import check_convergence
from synlib.models.matrix import Data, require_non_negative
from synlib.models.nmf.fit import Fit, worst_cosines
from synlib.models.variance import vaf


def fit_mmf(
    data: Data,
    n_synergies: int,
    *,
    signed: Sequence[str] | Sequence[int],
    ridge: float = 0.01,
    n_restarts: int = 5,
    max_iter: int = 3000,
    tol: float = 1e-6,
    seed: int = 0,
) -> Fit:
    """Factorise muscles and kinematics together, with signed weights for the kinematics only.

    This is the mixed-matrix factorisation of Scano, Mira and d'Avella (2022). Activations and the
    other channels' weights are non-negative. The loss is ‖X − WH‖² + ridge Σⱼ ‖wⱼ‖²‖hⱼ‖²: a ridge
    on the weights, at activations of unit length. Without that length, the weights could shrink to
    nothing while the activations grew. Each synergy is solved for in turn, where the source takes
    gradient steps, so the loss never rises.

    Parameters
    ----------
    data : Cycles, Recording, DataFrame, or array, channels × samples
        Scale the two kinds of signal to comparable sizes, and do not centre the muscles.
    n_synergies : int
        At most the number of channels.
    signed : sequence of str or of int
        The channels whose data and weights may be negative, by name or by row counted from 0.
    ridge : float, default 0.01
        It discourages large synergies that cancel each other. Zero turns it off.
    n_restarts : int, default 5
        The number of random starts, of which the best is returned.
    max_iter : int, default 3000
        The most iterations in each start. If this stops the best start, a `ConvergenceWarning` says
        so.
    tol : float, default 1e-6
        A search stops when an iteration lowers the loss by less than this share of ‖X‖².
    seed : int, default 0
        For the random starts.

    Returns
    -------
    Fit
        The start with the lowest loss, with its largest synergy first.

    Examples
    --------
    >>> flexor, extensor, velocity = [3, 0, 6, 0], [0, 3, 0, 3], [4, -4, 8, -4]
    >>> fit_mmf([flexor, extensor, velocity], 2, signed=[2], ridge=0).weights.round(1)
    array([[ 0.6,  0. ],
           [ 0. ,  0.6],
           [ 0.8, -0.8]])
    """
    require_count("n_synergies", n_synergies)
    matrix, _ = centred(data, n_synergies, centre=False)
    require_count("n_restarts", n_restarts)
    require_count("max_iter", max_iter)
    require_positive("tol", tol)
    require_between("ridge", ridge, 0)
    free = _signed_rows(signed, matrix.channels)
    require_non_negative(matrix._replace(values=matrix.values * ~free[:, None]))
    size, rng = np.linalg.norm(matrix.values), generator(seed)
    x, floor = matrix.values / size, np.where(free, -np.inf, 0)
    runs = [_search(x, n_synergies, floor, ridge, max_iter, tol, rng) for _ in range(n_restarts)]
    w, h, losses = min(runs, key=lambda run: run[2][-1])
    lengths = np.linalg.norm(w, axis=0)
    order = np.argsort(-lengths * np.linalg.norm(h, axis=1), kind="stable")
    return Fit(
        weights=(w / lengths)[:, order],
        activations=(size * h * lengths[:, None])[order],
        channels=matrix.channels,
        vaf=vaf(x, w @ h),
        converged=check_convergence(len(losses) < max_iter, "The mixed factorisation", max_iter),
        loss_history=np.array(losses),
        restart_vafs=np.array([vaf(x, run[0] @ run[1]) for run in runs]),
        restart_cosines=worst_cosines(w, [run[0] for run in runs]),
    )


def _signed_rows(
    signed: Sequence[str] | Sequence[int], channels: Sequence[str]
) -> NDArray[np.bool_]:
    places = range(len(channels))
    names = [channels[c] if not isinstance(c, str) and c in places else str(c) for c in signed]
    return np.isin(places, rows_of(names, channels, "signed"))


def _search(
    x: Array,
    rank: int,
    floor: Array,
    ridge: float,
    max_iter: int,
    tol: float,
    rng: np.random.Generator,
) -> tuple[Array, Array, list[float]]:
    """Descend from one random start. `x` has unit norm, and `floor` bounds each row's weights."""
    h = rng.random((rank, x.shape[1])) ** 4  # sparse, so that the synergies start apart
    w, losses = np.zeros((len(x), rank)), [np.inf]
    stiffer = 1 + ridge * np.eye(rank)  # the penalty only adds to each Gram matrix's diagonal
    xh, hh = x @ h.T, h @ h.T * stiffer
    for _ in range(max_iter):
        for j in range(rank):
            w[:, j] = _kept(np.maximum(w[:, j] + (xh[:, j] - w @ hh[j]) / hh[j, j], floor))
        wx, ww = w.T @ x, w.T @ w * stiffer
        for j in range(rank):
            h[j] = _kept(np.maximum(h[j] + (wx[j] - ww[j] @ h) / ww[j, j], 0))
        xh, hh = x @ h.T, h @ h.T * stiffer
        losses.append(float(1 - 2 * np.sum(w * xh) + np.sum(w.T @ w * hh)))
        if losses[-2] - losses[-1] < tol:
            break
    return w, h, losses[1:]


def _kept(values: Array) -> Array:
    """Keep a synergy that has fallen to zero just alive, so that it can come back."""
    return values if values.any() else values + 1e-9
