"""Non-negative matrix factorisation: the best of several starts, at one rank or many."""

import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from synlib.core import InputError
from synlib.core.arrays import frozen
from synlib.core.errors import choose, require_count
from synlib.core.memory import require_memory
from synlib.core.parallel import progress
from synlib.core.words import listing
from synlib.models.convergence import ConvergenceWarning
from synlib.models.matrix import Data, Matrix, as_matrix, require_non_negative
from synlib.models.nmf.fit import Fit
from synlib.models.nmf.search import Options, Problem
from synlib.models.variance import DEFINITIONS, vaf_by_channel, vafs_of


@dataclass(frozen=True, eq=False)
class Sweep(Mapping[int, Fit]):
    """The best fit at each rank, from `sweep_ranks`.

    It is a read-only mapping of the number of synergies to a `Fit`, in rising order: ``sweep[4]``
    is the fit with four synergies.
    """

    _fits: dict[int, Fit]
    _matrix: Matrix

    def __getitem__(self, rank: int) -> Fit:
        return self._fits[rank]

    def __iter__(self) -> Iterator[int]:
        return iter(self._fits)

    def __len__(self) -> int:
        return len(self._fits)

    def __repr__(self) -> str:
        return f"<Sweep: ranks {listing(self)}>"

    def vaf(self, definition: str = "uncentred") -> pd.Series:
        """Compute the variance accounted for (VAF) at each rank.

        Parameters
        ----------
        definition : str, default "uncentred"
            ``uncentred``, ``grand_mean``, ``channel_mean``, ``variance`` or ``channel_variance``:
            see `synlib.models.vaf`.

        Returns
        -------
        Series
            The VAF as a fraction, indexed by ``rank``.
        """
        definition = choose(definition, DEFINITIONS, "VAF definition")
        curve = vafs_of(self._matrix, (fit.reconstruct() for fit in self.values()), definition)
        return pd.Series(curve, pd.Index(np.fromiter(self, np.int64), name="rank"), name="vaf")

    def vaf_by_channel(self, definition: str = "uncentred") -> pd.DataFrame:
        """Compute the VAF of each channel at each rank.

        Parameters
        ----------
        definition : str, default "uncentred"
            One of the definitions of `synlib.models.vaf`, applied to each channel alone.

        Returns
        -------
        DataFrame
            The VAF as a fraction, indexed by ``rank``, with one column per channel. It is NaN for a
            channel with nothing to account for.
        """
        values, channels, mask = self._matrix
        rows = [vaf_by_channel(values, f.reconstruct(), definition, mask) for f in self.values()]
        return pd.DataFrame(rows, pd.Index(self, name="rank"), channels)


def fit_nmf(
    data: Data,
    n_synergies: int,
    *,
    solver: str = "hals",
    n_restarts: int | None = None,
    mask: ArrayLike | None = None,
    seed: int = 0,
    **options: Any,
) -> Fit:
    """Factorise non-negative data into weights and activations: X ≈ WH.

    X is m channels × n samples, W is m × k and H is k × n, for k synergies.

    Parameters
    ----------
    data : Cycles, Recording, DataFrame, or array, channels × samples
        Non-negative envelopes. Cycles are concatenated. A DataFrame has its channels along the axis
        that has names, be that rows or columns. A NumPy masked array brings its mask.
    n_synergies : int
        The rank k, at most the number of channels.
    solver : {"hals", "mu", "mu_kl", "als", "als_step", "als_ridge", "sparse"}, default "hals"
        - ``hals``: hierarchical alternating least squares, compiled;
        - ``mu``, ``mu_kl``: multiplicative updates for squared error and for the Kullback–Leibler
          divergence (Lee and Seung 2000);
        - ``als``: alternating least squares, clipped at zero;
        - ``als_step``: ``als`` with a decaying penalty on each step (Bahadur and Rehman 2023);
        - ``als_ridge``: ``als`` with a penalty on the factors' squared size;
        - ``sparse``: squared error with a penalty on the sum of the activations.
    n_restarts : int, optional
        The number of starts, of which the best is returned. By default 10, or 1 with an `init`.
    mask : bool array, channels × samples, optional
        True where `data` is observed. What other entries hold is ignored, and may be NaN. To keep
        the model bounded there, they count as their channel's mean, with a thousandth of the
        weight; `Fit.vaf` leaves them out. Only for ``hals``.
    seed : int, default 0
        For the random starts.
    **options
        Any of the other parameters, which are listed below.

    Returns
    -------
    Fit
        Weights have unit length. Synergies come in order of the size (norm) of their activations,
        largest first. Synergies overlap, so their sizes are not shares of the VAF and do not add up
        to it. Neither the data's units nor its order of channels matters.

    Other Parameters
    ----------------
    init : {"random", "nndsvd"}, Fit, array, or pair of arrays, default "random"
        The first start; further ones are random. ``nndsvd`` builds it from the singular vectors. An
        array holds weights (channels × synergies), and a pair adds activations
        (synergies × samples).
    max_iter : int, default 2000
        The most iterations in each start. If this stops the best start, a `ConvergenceWarning` says
        so.
    tol : float, default 1e-6
        A start has converged when five iterations move its loss by less than this.
    alpha : float, optional
        The penalty, for data at unit RMS. By default 10 for ``als_step``, 1 for ``als_ridge`` and
        0.05 for ``sparse``.
    decay : float, default 0.98
        For ``als_step``: the factor on `alpha` after each iteration. 1 holds it constant.
    noise_variance : float, optional
        For ``als_step``, in the data's units squared: stop when `alpha` has decayed to it, in place
        of the tolerance. That counts as converged.
    update_order : {"gauss_seidel", "jacobi"}, default "gauss_seidel"
        For the three ``als`` solvers: solve for the weights with the newest activations, or with
        those of the iteration before, as Bahadur and Rehman (2023) print it. Without a step
        penalty, ``jacobi`` runs two separate searches and returns the weights of one with the
        activations of the other, so their product does not fit the data.

    Examples
    --------
    >>> import numpy as np
    >>> W = np.array([[0.6, 0], [0.8, 0], [0, 1]])  # three muscles, two synergies
    >>> H = np.array([[5, 10, 5, 0, 0], [0, 0, 1, 2, 1]])
    >>> fit = fit_nmf(W @ H, 2)
    >>> fit
    <Fit: rank 2 on 3 channels, VAF 1.000>
    >>> fit.weights.round(1)
    array([[0.6, 0. ],
           [0.8, 0. ],
           [0. , 1. ]])
    """
    checked = Options(solver=solver, n_restarts=n_restarts, seed=seed, **options)
    return _fit_each(as_matrix(data, mask), [n_synergies], checked)[n_synergies]


def sweep_ranks(
    data: Data, ranks: Iterable[int], *, mask: ArrayLike | None = None, **options: Any
) -> Sweep:
    """Fit NMF at each of several ranks, to see how the VAF grows with the number of synergies.

    Parameters
    ----------
    data : Cycles, Recording, DataFrame, or array, channels × samples
        Non-negative envelopes. Cycles are concatenated. A DataFrame has its channels along the axis
        that has names, be that rows or columns.
    ranks : iterable of int
        The numbers of synergies to fit, such as ``range(1, 9)``. None may exceed the number of
        channels.
    mask : bool array, channels × samples, optional
        True where `data` is observed, as in `fit_nmf`.
    **options
        Those of `fit_nmf`, such as `n_restarts` and `seed`.

    Returns
    -------
    Sweep
        ``sweep[rank]`` is what `fit_nmf` gives for that rank.

    Examples
    --------
    >>> import numpy as np
    >>> sweep = sweep_ranks(np.eye(4), range(1, 5))  # four muscles, never active together
    >>> sweep.vaf().round(2).to_dict()
    {1: 0.25, 2: 0.5, 3: 0.75, 4: 1.0}
    >>> sweep[2].weights.shape
    (4, 2)
    """
    if not isinstance(ranks, Iterable):
        raise InputError(f"ranks is {ranks}. Give several, such as range(1, 9), or use fit_nmf.")
    matrix = as_matrix(data, mask)
    fits = _fit_each(matrix, list(ranks), Options(**options))
    return Sweep(fits, matrix._replace(values=frozen(matrix.values)))


def _fit_each(matrix: Matrix, ranks: list[int], options: Options) -> dict[int, Fit]:
    require_non_negative(matrix)
    _require_ranks(ranks, matrix.values.shape)
    ranks, (n_channels, n) = sorted(set(map(int, ranks))), matrix.values.shape
    # Every rank's activations are kept, beside the search's copies of the data and of the last.
    n_bytes = 8 * n * (sum(ranks) + 2 * n_channels + 2 * ranks[-1])
    remedy = "Take fewer ranks, fewer cycles (n_cycles) or fewer points in each (n_points)"
    require_memory("NMF", f"fitting {n:,} time points", n_bytes, remedy)
    problem = Problem(matrix, options)
    n_starts = len(ranks) * (options.n_restarts or (10 if options.init_is_random else 1))
    is_long = n * sum(ranks) > 50_000  # for a quick fit, a bar would cost more than it tells
    with progress("Fitting, start", n_starts if is_long else 0) as advance:
        fits = {rank: problem.best(rank, advance) for rank in ranks}
    if stopped := [rank for rank, fit in fits.items() if not fit.converged]:
        warnings.warn(
            f"NMF had not converged after {options.max_iter} iterations at rank "
            f"{listing(stopped)}. Raise max_iter.",
            ConvergenceWarning,
            stacklevel=3,
        )
    empty = [rank for rank, fit in fits.items() if not fit.activations.any(axis=1).all()]
    if empty and options.solver != "hals":  # HALS leaves one empty only if none is needed
        warnings.warn(
            f"'{options.solver}' lost a synergy, whose activation is all zero, at rank "
            f"{listing(empty)}. Lower the rank or the penalty, or use 'hals'.",
            ConvergenceWarning,
            stacklevel=3,
        )
    return fits


def _require_ranks(ranks: list[int], shape: tuple[int, ...]) -> None:
    if not ranks:
        raise InputError("There are no ranks to fit. Give at least one.")
    for rank in ranks:
        require_count("n_synergies", rank)
        if rank > min(shape):
            limit = f"{shape[0]} channels" if shape[0] <= shape[1] else f"{shape[1]} samples"
            raise InputError(
                f"n_synergies is {rank}, but the data have only {limit}. "
                f"Choose a rank from 1 to {min(shape)}."
            )
