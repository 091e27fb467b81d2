"""Envelopes made by exactly one of the five models of cycles, with a little noise."""

from typing import Any

import numpy as np

from synlib.core import Cycles
from synlib.core.arrays import Array
from synlib.core.errors import choose, require_between, require_count
from synlib.core.seeds import generator
from synlib.datasets.emg import burst
from synlib.models import CycleFit
from synlib.models.cycle_models.arrangements import MODELS, scored

_CHANNELS, _RANK, _POINTS, _LENGTH = 8, 3, 60, 30


def simulate_model(
    model: str, n_cycles: int = 30, *, noise: float = 0.1, seed: int = 0
) -> tuple[Cycles, CycleFit]:
    """Simulate cycles that follow one of the five synergy models, with three synergies.

    Whatever the model leaves free varies widely from cycle to cycle, far more than in steady
    walking. These data copy no movement: they are for telling the models apart.

    Parameters
    ----------
    model : {"spatial", "temporal", "spatiotemporal", "space_by_time", "time_varying"}
        See `synlib.models.fit_model`. Time-varying patterns last half a cycle, and do not wrap.
    n_cycles : int, default 30
        The number of cycles.
    noise : float, default 0.1
        Each sample is multiplied by a random factor of its own, whose logarithm has this SD.
    seed : int, default 0
        The same seed gives the same data.

    Returns
    -------
    cycles : Cycles
        Non-negative envelopes in arbitrary units, `n_cycles` × 8 channels × 60 points.
    truth : CycleFit
        The true synergies and coefficients, with their VAF on the noisy cycles.

    Examples
    --------
    >>> cycles, truth = simulate_model("temporal", n_cycles=10)
    >>> cycles, truth.profiles.shape
    (<Cycles: 10 cycles × 8 channels × 60 points>, (3, 60))
    """
    model = choose(model, MODELS, "model")
    require_count("n_cycles", n_cycles)
    require_between("noise", noise, 0)
    rng = generator(seed)
    parts = _true_parts(model, n_cycles, rng)
    names = [f"muscle {i + 1}" for i in range(_CHANNELS)]
    truth = CycleFit(model=model, channels=names, n_points=_POINTS, **parts)
    clean = truth.reconstruct()
    cycles = Cycles(clean * rng.lognormal(0, noise, clean.shape), names, np.ones(n_cycles))
    return cycles, scored(truth, cycles)


def _true_parts(model: str, n: int, rng: np.random.Generator) -> dict[str, Any]:
    """Return a model's fixed parts, and what it leaves free in each of `n` cycles."""
    # Each muscle belongs to one synergy, and some lend a little to another.
    membership = np.eye(_RANK)[np.arange(_CHANNELS) * _RANK // _CHANNELS]
    lent = np.roll(membership, 1, axis=1) * (np.arange(_CHANNELS)[:, None] % 3 == 1)
    weights = membership * rng.uniform(0.5, 1, membership.shape) + 0.4 * lent
    weights /= np.linalg.norm(weights, axis=0)
    profiles = _unit(_bursts(np.array([0.2, 0.5, 0.8]), 0.08, _POINTS))
    if model == "spatial":
        bursts = _bursts(rng.uniform(0.1, 0.9, (n, _RANK, 2)), 0.05, _POINTS)
        free = np.sum(_sizes(rng, n, _RANK, 2, 1) * bursts, axis=2)
        return {"weights": weights, "coefficients": free}
    if model == "temporal":
        return {"profiles": profiles, "coefficients": _sizes(rng, n, _CHANNELS, _RANK)}
    if model == "space_by_time":
        free = _sizes(rng, n, _RANK, _RANK)
        return {"weights": weights, "profiles": profiles, "coefficients": free}
    if model == "spatiotemporal":
        bursts = _bursts(rng.uniform(0.1, 0.9, (_RANK, _CHANNELS)), 0.05, _POINTS)
        patterns = _unit(bursts * rng.uniform(0.2, 1, (_RANK, _CHANNELS, 1)))
        return {"patterns": patterns, "coefficients": _sizes(rng, n, _RANK)}
    lags = np.array([np.roll(np.tile([0.3, 0.5, 0.7], 3), k)[:_CHANNELS] for k in range(_RANK)])
    patterns = _unit(_bursts(lags, 0.1, _LENGTH) * weights.T[:, :, None])
    onsets = rng.integers(0, _POINTS - _LENGTH + 1, (n, _RANK))
    free = rng.uniform(0.3, 1.5, (n, _RANK))
    return {"patterns": patterns, "coefficients": free, "onsets": onsets}


def _bursts(centres: Array, width: float, n_points: int) -> Array:
    return burst(np.linspace(0, 1, n_points) - centres[..., None], width)


def _sizes(rng: np.random.Generator, *shape: int) -> Array:
    return rng.exponential(1, shape)


def _unit(parts: Array) -> Array:
    return np.array([part / np.linalg.norm(part) for part in parts])
