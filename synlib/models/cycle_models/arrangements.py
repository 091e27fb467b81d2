"""Five models of a set of cycles, which differ in what they hold fixed from one to the next."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from synlib.core import Cycles, InputError
from synlib.core.arrays import Array, frozen, require_same_channels, unit_length
from synlib.core.errors import choose, require_count
from synlib.models.convergence import ConvergenceWarning
from synlib.models.cycle_models import space_by_time, time_varying
from synlib.models.matrix import as_matrix, require_non_negative
from synlib.models.nmf.fitting import fit_nmf
from synlib.models.nmf.fixed import fit_activations

_ARRANGEMENTS = ("spatial", "temporal", "spatiotemporal")
MODELS = (*_ARRANGEMENTS, "space_by_time", "time_varying")
_PARTS = ("coefficients", "weights", "profiles", "patterns")


@dataclass(frozen=True, eq=False, kw_only=True)
class CycleFit:
    """A fitted model of cycles, from `fit_model`. A part that the model does not have is None.

    Attributes
    ----------
    model : str
        ``spatial``, ``temporal``, ``spatiotemporal``, ``space_by_time`` or ``time_varying``.
    channels : sequence of str
        The channels' names, in the order of every channel axis.
    n_points : int
        The number of points per cycle.
    coefficients : array
        What is free in each cycle. The fixed parts have unit length, so these carry the data's
        units. The shape depends on the model:

        - ``spatial``: cycles × synergies × points;
        - ``temporal``: cycles × channels × synergies;
        - ``space_by_time``: cycles × synergies × profiles;
        - ``spatiotemporal`` and ``time_varying``: cycles × synergies.
    weights : array, channels × synergies
        Fixed in ``spatial`` and ``space_by_time``.
    profiles : array, synergies × points
        Fixed in ``temporal`` and ``space_by_time``.
    patterns : array, synergies × channels × points
        Fixed in ``spatiotemporal`` and, with fewer points, in ``time_varying``.
    onsets : int array, cycles × synergies
        For ``time_varying``, the point at which each pattern starts. Negative is before the cycle.
    cyclic : bool
        Whether a pattern that runs past the end comes back in at the start.
    vaf : float
        The uncentred VAF, as a fraction, of the cycles that the coefficients belong to.
    """

    model: str
    channels: Sequence[str]
    n_points: int
    coefficients: Array
    weights: Array | None = None
    profiles: Array | None = None
    patterns: Array | None = None
    onsets: time_varying.Onsets | None = None
    cyclic: bool = False
    vaf: float = 1.0

    def __post_init__(self) -> None:
        for name in _PARTS:
            if (part := getattr(self, name)) is not None:
                object.__setattr__(self, name, frozen(part))
        if self.onsets is not None:
            self.onsets.flags.writeable = False

    def __repr__(self) -> str:
        return f"<CycleFit: {self.model}, {len(self.coefficients)} cycles, VAF {self.vaf:.3f}>"

    @property
    def n_fixed(self) -> int:
        """The number of parameters that all cycles share."""
        return sum(p.size for p in (self.weights, self.profiles, self.patterns) if p is not None)

    @property
    def n_free(self) -> int:
        """The number of free parameters in each cycle."""
        return self.coefficients[0].size * (1 if self.onsets is None else 2)

    def reconstruct(self) -> Array:
        """Compute the model's approximation of the cycles.

        Returns
        -------
        array, cycles × channels × points
            In the data's units.
        """
        data = self.coefficients
        if self.patterns is None:
            data = data if self.weights is None else self.weights @ data
            return data if self.profiles is None else data @ self.profiles
        if self.onsets is None:
            return np.tensordot(data, self.patterns, 1)
        return time_varying.place(self.patterns, data, self.onsets, self.n_points, self.cyclic)

    def apply(self, cycles: Cycles) -> "CycleFit":
        """Keep the fixed parts, and fit only the free parts to other cycles.

        Parameters
        ----------
        cycles : Cycles
            Non-negative, with the same channels in any order, and normalised in amplitude as the
            fitted cycles were. Except for ``spatial``, they must have the same number of points.

        Returns
        -------
        CycleFit
            The same fixed parts, with the `coefficients`, `onsets` and `vaf` of these cycles.
        """
        require_same_channels(self.channels, "the fit", cycles.channels, "The cycles")
        cycles, onsets = _checked(cycles).select(self.channels), None
        n, m, t = cycles.data.shape
        if t != self.n_points and self.model != "spatial":
            raise InputError(
                f"These cycles have {t} points and the fit has {self.n_points}. Cut them alike."
            )
        parts: Any = self  # each model has the parts that its own branch uses
        if self.model == "spatial":
            free = fit_activations(cycles, parts.weights).reshape(-1, n, t).swapaxes(0, 1)
        elif self.model == "temporal":
            free = fit_activations(arrange(cycles, "temporal"), parts.profiles.T)
            free = free.T.reshape(n, m, -1)
        elif self.model == "time_varying":
            free, onsets = time_varying.locate(cycles.data, parts.patterns, self.cyclic)
        else:
            shape = self.coefficients.shape[1:]
            if self.patterns is None:  # every pairing of a weight with a profile is a pattern
                basis = np.kron(parts.weights, parts.profiles.T)
            else:
                basis = self.patterns.reshape(*shape, -1).T
            free = fit_activations(arrange(cycles, "spatiotemporal"), basis).T.reshape(n, *shape)
        return scored(replace(self, coefficients=free, onsets=onsets, n_points=t), cycles)


def arrange(cycles: Cycles, model: str) -> Array:
    """Lay cycles out as the matrix whose NMF weights are a model's fixed part.

    Parameters
    ----------
    cycles : Cycles
        The time-normalised envelopes.
    model : {"spatial", "temporal", "spatiotemporal"}
        The model for which to arrange them.

    Returns
    -------
    array
        Channels × (cycles · points) for ``spatial``, points × (cycles · channels) for ``temporal``,
        and (channels · points) × cycles for ``spatiotemporal``.

    Examples
    --------
    >>> cycles = Cycles(np.ones((30, 2, 101)), ["TA", "SOL"], np.ones(30))
    >>> arrange(cycles, "temporal").shape
    (101, 60)
    """
    model = choose(model, _ARRANGEMENTS, "arrangement")
    if model == "spatial":
        return cycles.matrix
    if model == "temporal":
        return cycles.data.reshape(-1, cycles.n_points).T
    return cycles.data.reshape(len(cycles), -1).T


def fit_model(
    cycles: Cycles,
    model: str,
    n_synergies: int,
    *,
    n_profiles: int | None = None,
    length: int | None = None,
    cyclic: bool = False,
    n_restarts: int = 5,
    seed: int = 0,
) -> CycleFit:
    """Fit one of five non-negative models of cycles, by least squares.

    Parameters
    ----------
    cycles : Cycles
        Non-negative envelopes, with no missing samples.
    model : {"spatial", "temporal", "spatiotemporal", "space_by_time", "time_varying"}
        ``spatial``, ``temporal`` and ``spatiotemporal`` are `fit_nmf` on the matrix that `arrange`
        makes. ``space_by_time`` fixes both weights and profiles (Delis et al. 2014).
        ``time_varying`` gives each pattern an onset and an amplitude in each cycle (d'Avella,
        Saltiel and Bizzi 2003).
    n_synergies : int
        At most the number of channels for ``spatial`` and ``space_by_time``, of points for
        ``temporal``, and of cycles for ``spatiotemporal``.
    n_profiles : int, optional
        For ``space_by_time``, the number of temporal profiles; by default `n_synergies`.
    length : int, optional
        For ``time_varying``, the points in a pattern; by default half a cycle. A pattern and its
        onsets can slide against each other, so only differences between onsets have meaning.
    cyclic : bool, default False
        For ``time_varying``: let a pattern wrap around the cycle's end, as in walking. Otherwise
        what falls outside is lost, up to half of it.
    n_restarts : int, default 5
        The number of random starts, of which the best is returned.
    seed : int, default 0
        For the random starts.

    Returns
    -------
    CycleFit
        Synergies come in order of the time at which they peak, on average.

    Examples
    --------
    >>> bursts = Cycles([[[0, 2, 0], [0, 0, 1]], [[0, 4, 0], [0, 0, 2]]], ["a", "b"], [1, 1])
    >>> [round(fit_model(bursts, model, 1).vaf, 2) for model in ("spatial", "spatiotemporal")]
    [0.8, 1.0]
    """
    model, t = choose(model, MODELS, "model"), _checked(cycles).n_points
    n_profiles = n_synergies if n_profiles is None else n_profiles
    length = max(1, t // 2) if length is None else length
    _require_sizes(model, cycles, n_synergies, n_profiles, length)
    require_count("n_restarts", n_restarts)
    if model in _ARRANGEMENTS:  # fit_nmf gives its own warning
        parts, done = _fit_arranged(cycles, model, n_synergies, n_restarts, seed), True
    elif model == "space_by_time":
        parts, done = space_by_time.fit(cycles.data, n_synergies, n_profiles, n_restarts, seed)
    else:
        parts, done = time_varying.fit(cycles.data, n_synergies, length, cyclic, n_restarts, seed)
    if not done:
        words = f"The {model} model was still improving when its search was stopped."
        warnings.warn(words, ConvergenceWarning, stacklevel=2)
    fit = CycleFit(model=model, channels=cycles.channels, n_points=t, **parts)
    return scored(_by_peak_time(fit), cycles)


def _fit_arranged(
    cycles: Cycles, model: str, rank: int, n_restarts: int, seed: int
) -> dict[str, Any]:
    """Factorise the matrix that `arrange` makes, and fold its factors back into their shapes."""
    n, m, t = cycles.data.shape
    fixed, free = _nmf(arrange(cycles, model), rank, n_restarts, seed)
    if model == "spatial":
        return {"weights": fixed, "coefficients": free.reshape(-1, n, t).swapaxes(0, 1)}
    if model == "temporal":
        return {"profiles": fixed.T, "coefficients": free.T.reshape(n, m, -1)}
    return {"patterns": fixed.T.reshape(-1, m, t), "coefficients": free.T}


def _nmf(matrix: Array, rank: int, n_restarts: int, seed: int) -> tuple[Array, Array]:
    options: dict[str, Any] = {"n_restarts": n_restarts, "seed": seed, "max_iter": 10_000}
    if len(matrix) <= matrix.shape[1]:
        fit = fit_nmf(matrix, rank, **options)
        return fit.weights, fit.activations
    fit = fit_nmf(matrix.T, rank, **options)  # the same problem, and the solver likes it wide
    lengths = np.linalg.norm(fit.activations, axis=1, keepdims=True)
    return unit_length(fit.activations, axis=1).T, fit.weights.T * lengths


def _by_peak_time(fit: CycleFit) -> CycleFit:
    free = fit.coefficients
    if fit.patterns is not None:
        alone = (replace(fit, coefficients=free * only) for only in np.eye(len(fit.patterns)))
        times = [single.reconstruct().sum(axis=(0, 1)).argmax() for single in alone]
        order = np.argsort(times, kind="stable")
        onsets = None if fit.onsets is None else fit.onsets[:, order]
        return replace(
            fit, patterns=fit.patterns[order], coefficients=free[:, order], onsets=onsets
        )
    if fit.profiles is not None:
        order = np.argsort(fit.profiles.argmax(axis=1), kind="stable")
        fit = replace(fit, profiles=fit.profiles[order], coefficients=free[:, :, order])
    if fit.weights is not None:
        mean = fit.coefficients.mean(axis=0)
        mean = mean if fit.profiles is None else mean @ fit.profiles
        order = np.argsort(mean.argmax(axis=1), kind="stable")
        fit = replace(fit, weights=fit.weights[:, order], coefficients=fit.coefficients[:, order])
    return fit


def scored(fit: CycleFit, cycles: Cycles) -> CycleFit:
    """Return the fit with its uncentred VAF on these cycles."""
    error = np.sum((cycles.data - fit.reconstruct()) ** 2) / np.sum(cycles.data**2)
    return replace(fit, vaf=float(1 - error))


def _checked(cycles: Cycles) -> Cycles:
    if not isinstance(cycles, Cycles):
        raise InputError("These models need Cycles. Cut the data with synlib.signals.cut_cycles.")
    require_non_negative(as_matrix(cycles))
    return cycles


def _require_sizes(model: str, cycles: Cycles, rank: int, n_profiles: int, length: int) -> None:
    n, m, t = cycles.data.shape
    channels, points = (m, "channels"), (t, "points in a cycle")
    curves = (n * m, "curves, one per channel and cycle")
    limits = {
        "spatial": [("n_synergies", rank, channels)],
        "temporal": [("n_synergies", rank, min(points, curves))],
        "spatiotemporal": [("n_synergies", rank, (n, "cycles"))],
        "space_by_time": [
            ("n_synergies", rank, channels),
            ("n_profiles", n_profiles, min(points, curves)),
        ],
        "time_varying": [("n_synergies", rank, curves), ("length", length, points)],
    }
    for name, value, (most, things) in limits[model]:
        require_count(name, value)
        if value > most:
            raise InputError(
                f"{name} is {value}, and the {model} model can have no more than the number of "
                f"{things}, which is {most}. Lower it."
            )
