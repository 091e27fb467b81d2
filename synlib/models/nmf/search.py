"""The search at one rank: the data in a standard form, the starts, and the best result."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from synlib.core import InputError
from synlib.core.arrays import Array, unit_length
from synlib.core.errors import choose, require_count, require_positive
from synlib.core.seeds import generator
from synlib.models.matrix import Matrix
from synlib.models.nmf import hals, solvers
from synlib.models.nmf.fit import Fit, weights_for, worst_cosines
from synlib.models.nmf.fixed import as_factor, fit_activations
from synlib.models.nmf.lanes import aligned
from synlib.models.nmf.starts import nndsvd, random_start

Start = str | Fit | ArrayLike | tuple[ArrayLike, ArrayLike]
_DECAY = 0.98
# Where all of a synergy's muscles are hidden, nothing would stop its activation from growing a
# thousandfold to chase noise in the rest. So hidden entries are tied, faintly, to their channel's
# mean.
_TETHER = 1e-3


@dataclass(frozen=True, eq=False, kw_only=True)
class Options:
    """The options of `fit_nmf`, checked."""

    solver: str = "hals"
    n_restarts: int | None = None
    seed: int = 0
    init: Start = "random"
    max_iter: int = 2000
    tol: float = 1e-6
    alpha: float | None = None
    decay: float | None = None
    noise_variance: float | None = None
    update_order: str = "gauss_seidel"

    def __post_init__(self) -> None:
        solver = choose(str(self.solver), ["hals", *solvers.SOLVERS], "solver")
        object.__setattr__(self, "solver", solver)
        if isinstance(self.init, str):
            object.__setattr__(self, "init", choose(self.init, ("random", "nndsvd"), "init"))
        if self.n_restarts is not None:
            require_count("n_restarts", self.n_restarts)
        require_count("max_iter", self.max_iter)
        require_positive("tol", self.tol)
        penalised = [name for name, solver in solvers.SOLVERS.items() if solver.alpha]
        users = {"alpha": penalised, "decay": ["als_step"], "noise_variance": ["als_step"]}
        for name, takers in users.items():
            if (value := getattr(self, name)) is None:
                continue
            if self.solver not in takers:
                raise InputError(
                    f"The solver '{self.solver}' has no use for {name}. "
                    f"Leave it out, or choose {' or '.join(takers)}."
                )
            if name != "alpha" or value != 0:
                require_positive(name, value)
        order = choose(str(self.update_order), ("gauss_seidel", "jacobi"), "update_order")
        object.__setattr__(self, "update_order", order)
        if order == "jacobi" and self.solver not in solvers.ALTERNATING:
            raise InputError(
                f"The solver '{self.solver}' has no use for update_order. "
                f"Leave it out, or choose {' or '.join(solvers.ALTERNATING)}."
            )
        if self.decay and (self.decay > 1 or (self.decay == 1 and self.noise_variance)):
            raise InputError(
                f"decay is {self.decay:g}. It must be at most 1, and under 1 if alpha is to fall "
                "to a noise_variance."
            )

    @property
    def init_is_random(self) -> bool:
        """Whether no first start was chosen."""
        return isinstance(self.init, str) and self.init == "random"


class _Result(NamedTuple):
    w: Array
    h: Array
    losses: Array
    converged: bool
    vaf: float


class Problem:
    """The data at unit RMS and in an order of their own, which units and labels cannot change."""

    def __init__(self, matrix: Matrix, options: Options) -> None:
        if matrix.mask is not None and options.solver != "hals":
            raise InputError(f"The solver '{options.solver}' takes no mask. Use 'hals'.")
        self.matrix, self.options = matrix, options
        peak = matrix.values.max()
        values = matrix.values / peak
        rms = np.sqrt(np.vdot(values, values) / values.size)
        values /= rms
        self.scale, self.mean = rms * peak, float(values.mean())
        # Any fixed, uneven weighting of the samples will do to order the channels.
        self.order = np.argsort(
            values @ np.sqrt(np.arange(1.0, values.shape[1] + 1)), kind="stable"
        )
        # Rounding to float32 also hides the last-digit differences that a change of units makes.
        self.x = self._blocks(values)
        self.mask = self.x[:0]  # no blocks: the compiled loop takes an array, and not None
        self.total = float(values.size)  # the sum of squares, now that the RMS is 1
        if (mask := matrix.mask) is not None:
            means = values.sum(axis=1, keepdims=True) / mask.sum(axis=1, keepdims=True)
            self.x = self._blocks(np.where(mask, values, means))
            self.mask = self._blocks(np.where(mask, 1, _TETHER))
            self.total += _TETHER * float(np.sum(~mask * means**2))

    def best(self, rank: int, advance: Callable[[int], object]) -> Fit:
        """Search from every start, and return the best result in the data's own terms."""
        best, weights, vafs = None, [], []
        for w, h in self._starts(rank):
            result = self._hals(w, h) if self.options.solver == "hals" else self._descend(w, h)
            weights.append(result.w)
            vafs.append(result.vaf)
            advance(1)
            # A later start must win by more than rounding, or rounding would pick the answer.
            if best is None or result.losses[-1] < best.losses[-1] - self.options.tol:
                best = result
        assert best is not None
        h = best.h if best.h.ndim == 2 else hals.from_blocks(best.h, self.matrix.values.shape[1])
        return Fit(
            *self._tidy(best.w, h),
            channels=self.matrix.channels,
            vaf=best.vaf,
            converged=best.converged,
            loss_history=np.maximum(best.losses, 0),
            restart_vafs=np.array(vafs),
            restart_cosines=worst_cosines(best.w, weights),
        )

    def _starts(self, rank: int) -> Iterator[tuple[Array, Array]]:
        init, shape = self.options.init, self.matrix.values.shape
        rng = generator(self.options.seed, rank)
        if self.options.init_is_random:
            n_random = self.options.n_restarts or 10
        else:
            yield nndsvd(self._dense(), rank) if isinstance(init, str) else self._given(init, rank)
            n_random = (self.options.n_restarts or 1) - 1
        for _ in range(n_random):
            yield random_start(shape, rank, self.mean, rng)

    def _given(self, init: Start, rank: int) -> tuple[Array, Array]:
        values, channels, mask = self.matrix
        parts: Any = (
            (weights_for(init, channels), init.activations) if isinstance(init, Fit) else init
        )
        pair = isinstance(parts, tuple | list) and len(parts) == 2 and np.ndim(parts[0]) == 2
        given = list(parts) if pair else [parts]
        w = as_factor(given[0], "starting weights", (len(values), rank))
        if pair:
            h = as_factor(given[1], "starting activations", (rank, values.shape[1])) / self.scale
        else:  # raised off zero, which a multiplicative update never leaves
            h = fit_activations(values, w, mask=mask) / self.scale
            h = np.maximum(h, self.mean / 100 / w.max())
        balance = np.sqrt(h.max() / w.max())
        return w[self.order] * balance, h / balance

    def _blocks(self, values: Array) -> Array:
        return aligned(hals.to_blocks(values)[:, self.order])

    def _dense(self) -> Array:
        return hals.from_blocks(self.x, self.matrix.values.shape[1]).astype(float)

    def _hals(self, w: Array, h: Array) -> _Result:
        limits = int(self.options.max_iter), float(self.options.tol)
        h = hals.to_blocks(h)
        if len(self.mask) and self.options.init_is_random:
            # Holes breed local minima, so a random start first finds its way with them filled.
            w, h, *_ = hals.solve(
                self.x, self.x[:0], w, h, float(np.vdot(self.x, self.x)), 30, 1e-4
            )
        w, h, losses, converged = hals.solve(self.x, self.mask, w, h, self.total, *limits)
        error = max(losses[-1], 0)
        if len(self.mask):
            residual = (w @ h - self.x) * (self.mask == 1)
            error = np.vdot(residual, residual) / self.matrix.values.size
        return _Result(w, h, losses, converged, 1 - error)

    def _descend(self, w: Array, h: Array) -> _Result:
        options, x = self.options, self._dense()
        solver = solvers.SOLVERS[options.solver]
        if options.update_order == "jacobi":
            solver = solvers.in_jacobi_order(options.solver)
        alpha = (solver.alpha or 0) if options.alpha is None else options.alpha
        decay = (options.decay or _DECAY) if options.solver == "als_step" else 1.0
        alphas, tol = alpha * decay ** np.arange(options.max_iter), options.tol
        if options.noise_variance:  # this rule takes the place of the tolerance
            floor = options.noise_variance / self.scale**2
            if alpha <= floor:
                raise InputError(
                    f"alpha is {alpha:g}, and the noise variance is {floor:.2g} of the data's mean "
                    "square, so the search would stop before its first step. Raise alpha."
                )
            alphas = alphas[alphas > floor]
        w, h, losses, settled = solvers.descend(
            solver, x, (w, h.astype(float)), alphas, None if options.noise_variance else tol
        )
        converged = settled or len(alphas) < options.max_iter
        return _Result(w, h, losses, converged, 1 - solvers.squared_error(x, w, h) / x.size)

    def _tidy(self, w: Array, h: Array) -> tuple[Array, Array]:
        """Restore channel order and units, with unit weights and the largest synergy first."""
        w = w[np.argsort(self.order)]
        lengths = np.linalg.norm(w, axis=0)
        order = np.argsort(-lengths * np.linalg.norm(h, axis=1), kind="stable")
        w = np.where(lengths > 0, w, 1.0)  # a synergy that found no work stays, with no activation
        h = h[order].astype(float)
        h *= (self.scale * lengths)[order, None]
        h.flags.writeable = False  # which spares `Fit` a copy
        return unit_length(w)[:, order], h
