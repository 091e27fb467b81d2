"""Non-negative canonical polyadic (NCP) decomposition: the best of several starts."""

import warnings
from collections.abc import Iterable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from synlib.core import InputError
from synlib.core.arrays import Array, unit_length
from synlib.core.errors import choose, require_count, require_positive
from synlib.core.parallel import map_tasks
from synlib.core.seeds import generator
from synlib.core.tensor import Labels, Tensor
from synlib.core.words import listing
from synlib.models.convergence import ConvergenceWarning
from synlib.models.ncp.fit import TensorFit, match_factors
from synlib.models.ncp.hals import Unfolded
from synlib.models.ncp.multiway import Multiway, as_multiway, refuse

SOLVERS = ("hals", "tensorly_hals", "tensorly_mu")


def fit_ncp(
    tensor: Tensor | ArrayLike,
    rank: int,
    *,
    solver: str = "hals",
    n_restarts: int = 10,
    mask: ArrayLike | None = None,
    seed: int = 0,
    max_iter: int = 1000,
    tol: float = 3e-4,
) -> TensorFit:
    """Decompose a non-negative tensor into a sum of non-negative outer products.

    This is non-negative canonical polyadic (NCP) decomposition, also called non-negative PARAFAC.

    Parameters
    ----------
    tensor : Tensor, or array with three or more axes
        A Tensor's NaNs are masked, and a NumPy masked array brings its mask.
    rank : int
        The number of components.
    solver : {"hals", "tensorly_hals", "tensorly_mu"}, default "hals"
        - ``hals``: hierarchical alternating least squares, compiled;
        - ``tensorly_hals``, ``tensorly_mu``: tensorly's HALS and multiplicative updates, from the
          same starts. They are far slower, and serve as a reference. The first takes no mask.
    n_restarts : int, default 10
        The number of random starts, of which the best is returned.
    mask : bool array, optional
        True where the tensor is observed. What other entries hold is ignored, and may be NaN. It
        may have length 1 along modes in which it does not change. To keep the model bounded there,
        ``hals`` counts them as zeros with a thousandth of the weight; the VAF does not.
    seed : int, default 0
        For the random starts.
    max_iter : int, default 1000
        The most sweeps over the modes in each start. If this stops the best start, a
        `ConvergenceWarning` says so.
    tol : float, default 3e-4
        A start has converged when five sweeps remove less than this share of its remaining error.
        tensorly's solvers stop when one sweep moves their relative error by a thousandth of it.

    Returns
    -------
    TensorFit
        Every column has unit length, and components come in order of size, largest first. The
        data's units do not matter.

    Examples
    --------
    >>> muscles, burst, people = [3, 4], [1, 0, 2], [1, 2]
    >>> model = fit_ncp(np.einsum("i,j,k", muscles, burst, people), 1)
    >>> model
    <TensorFit: rank 1 on 2 × 3 × 2, VAF 1.000>
    >>> model.factors[0].round(2).ravel()  # the muscles, at unit length
    array([0.6, 0.8])
    """
    data = as_multiway(tensor, mask)
    return _fit_each(data, [rank], solver, n_restarts, seed, max_iter, tol)[rank]


def sweep_ncp(
    tensor: Tensor | ArrayLike,
    ranks: Iterable[int],
    *,
    solver: str = "hals",
    n_restarts: int = 10,
    mask: ArrayLike | None = None,
    seed: int = 0,
    max_iter: int = 1000,
    tol: float = 3e-4,
) -> dict[int, TensorFit]:
    """Fit `fit_ncp` at each of several ranks, to see how the VAF grows with the rank.

    Parameters
    ----------
    tensor : Tensor, or array with three or more axes
        Non-negative. A Tensor's NaNs are masked.
    ranks : iterable of int
        The numbers of components to fit, such as ``range(1, 9)``.
    solver : {"hals", "tensorly_hals", "tensorly_mu"}, default "hals"
        As in `fit_ncp`.
    n_restarts : int, default 10
        The number of random starts at each rank, of which the best is kept.
    mask : bool array, optional
        True where the tensor is observed, as in `fit_ncp`.
    seed : int, default 0
        For the random starts.
    max_iter : int, default 1000
        The most sweeps over the modes in each start.
    tol : float, default 3e-4
        The tolerance for convergence, as in `fit_ncp`.

    Returns
    -------
    dict of int to TensorFit
        The fit at each rank, in rising order. Each is what `fit_ncp` gives with the same options.

    Examples
    --------
    >>> cube = np.eye(4)[:, :, None] * np.eye(4)  # ones along its diagonal
    >>> [round(model.vaf, 2) for model in sweep_ncp(cube, range(1, 5)).values()]
    [0.25, 0.5, 0.75, 1.0]
    """
    if not isinstance(ranks, Iterable) or not (ranks := list(ranks)):
        raise InputError(f"ranks is {ranks}. Give several, such as range(1, 9), or use fit_ncp.")
    return _fit_each(as_multiway(tensor, mask), ranks, solver, n_restarts, seed, max_iter, tol)


def _fit_each(
    data: Multiway,
    ranks: list[int],
    solver: str,
    n_restarts: int,
    seed: int,
    max_iter: int,
    tol: float,
) -> dict[int, TensorFit]:
    solver = choose(str(solver), SOLVERS, "solver")
    require_count("n_restarts", n_restarts)
    require_count("max_iter", max_iter)
    require_positive("tol", tol)
    _require_fittable(data, ranks)
    if solver == "tensorly_hals" and not data.mask.all():
        raise InputError("The solver 'tensorly_hals' takes no mask. Use 'hals' or 'tensorly_mu'.")
    unfolded, shape, labels = Unfolded(data), data.values.shape, data.labels
    solve = unfolded.solve if solver == "hals" else partial(_tensorly, solver, data, unfolded.scale)

    def fit_one(rank: int) -> TensorFit:
        rng = generator(seed, rank)
        size = 2 * (unfolded.mean / rank) ** (1 / len(shape))  # the start has the data's mean
        starts = ([size * rng.random((n, rank)) for n in shape] for _ in range(n_restarts))
        results = [solve(start, max_iter, tol) for start in starts]
        tethers = [unfolded.tether(factors) if solver == "hals" else 0 for factors, _, _ in results]
        return _best(results, tethers, labels, unfolded)

    ranks = sorted(set(map(int, ranks)))
    fits = dict(zip(ranks, map_tasks(fit_one, ranks, "Fitting ranks"), strict=True))
    if stopped := [rank for rank, fit in fits.items() if not fit.converged]:
        warnings.warn(
            f"NCP had not converged after {max_iter} sweeps at rank {listing(stopped)}. "
            "Raise max_iter.",
            ConvergenceWarning,
            stacklevel=3,
        )
    return fits


def _best(
    results: list[tuple[list[Array], Array, bool]],
    tethers: list[float],
    labels: Labels,
    unfolded: Unfolded,
) -> TensorFit:
    last = np.array([losses[-1] for _, losses, _ in results])
    errors = np.maximum(last - tethers, 0)
    # The first start within rounding of the best, or rounding would pick the answer.
    best = int(np.argmax(last <= last.min() + 1e-6))
    factors, losses, converged = results[best]
    sizes = unfolded.scale * np.prod([np.linalg.norm(f, axis=0) for f in factors], axis=0)
    units = [[_unit(f) for f in start_factors] for start_factors, _, _ in results]
    matches = [
        1 if i == best else match_factors(units[best], start_factors).score
        for i, start_factors in enumerate(units)
    ]
    variance = 1 - unfolded.mean**2  # of data whose RMS is 1
    return TensorFit(
        factors=units[best],
        sizes=sizes,
        labels=labels,
        vaf=float(1 - errors[best]),
        vaf_grand_mean=float(1 - errors[best] / variance) if variance > 1e-6 else np.nan,
        converged=converged,
        loss_history=np.maximum(losses, 0),
        restart_vafs=1 - errors,
        restart_matches=np.array(matches),
    ).reorder(np.argsort(-sizes, kind="stable").tolist())


def _unit(factor: Array) -> Array:
    factor = np.where(factor.any(axis=0), factor, 1.0)  # a component with no work stays, at size 0
    return unit_length(factor)


def _tensorly(
    solver: str, data: Multiway, scale: float, start: list[Array], max_iter: int, tol: float
) -> tuple[list[Array], Array, bool]:
    from tensorly import cp_to_tensor, decomposition
    from tensorly.cp_tensor import CPTensor

    x, rank = np.where(data.mask, data.values, 0).astype(float) / scale, start[0].shape[1]
    options = {"init": CPTensor((np.ones(rank), start)), "n_iter_max": max_iter, "tol": tol / 1000}
    if not data.mask.all():
        options["mask"] = np.broadcast_to(data.mask, x.shape).astype(float)
    decompose = decomposition.non_negative_parafac
    if solver == "tensorly_hals":
        decompose = decomposition.non_negative_parafac_hals
    model, errors = decompose(x, rank, return_errors=True, **options)
    losses = np.square(errors)  # with a mask, tensorly's own error counts what it filled in
    losses[-1] = np.sum((x - cp_to_tensor(model)) ** 2, where=data.mask) / np.sum(x**2)
    return [model.factors[0] * model.weights, *model.factors[1:]], losses, len(errors) < max_iter


def _require_fittable(data: Multiway, ranks: list[int]) -> None:
    shape = data.values.shape
    if len(shape) < 3:
        raise InputError(
            f"The data have shape {shape}, and a tensor decomposition needs three modes or more. "
            "For channels × samples, use fit_nmf."
        )
    most = data.values.size // max(shape)  # so many components can make any tensor of this shape
    for rank in ranks:
        require_count("rank", rank)
        if rank > most:
            raise InputError(
                f"rank is {rank}, and {most} components can fit these data exactly. Choose fewer."
            )
    for axis in range(len(shape)):
        seen = data.mask.any(axis=tuple(n for n in range(len(shape)) if n != axis))
        refuse(data, axis, ~seen, "is wholly masked, so it has no factor to find. Leave it out.")
