"""The space-by-time model: each cycle is weights @ its own coefficients @ profiles."""

from typing import Any

import numpy as np

from synlib.core.arrays import Array
from synlib.core.seeds import task_seeds
from synlib.models.nmf.fitting import fit_nmf
from synlib.models.nmf.fixed import improve_rows

_MAX_ITER, _TOL = 5000, 1e-6


def fit(
    data: Array, n_weights: int, n_profiles: int, n_restarts: int, seed: int
) -> tuple[dict[str, Array], bool]:
    """Fit cycles × channels × points. Return the best start's parts, and whether it converged.

    Each start takes its weights from a spatial NMF and its profiles from a temporal one.
    """
    size = np.linalg.norm(data)
    x, results = data / size, []
    for start_seed in task_seeds(seed, n_restarts):
        rough: dict[str, Any] = {"n_restarts": 1, "seed": start_seed, "tol": 1e-4}
        weights = fit_nmf(np.hstack(list(x)), n_weights, **rough).weights
        profiles = fit_nmf(np.vstack(list(x)).T, n_profiles, **rough).weights
        results.append(_descend(x, weights.copy(), profiles.T.copy()))
    _, weights, mix, profiles, converged = min(results, key=lambda result: result[0])
    return {"weights": weights, "profiles": profiles, "coefficients": mix * size}, converged


def _descend(x: Array, w: Array, p: Array) -> tuple[float, Array, Array, Array, bool]:
    """Improve coefficients, weights and profiles in turn. No step can raise the error."""
    n, k, r = len(x), w.shape[1], len(p)
    flat, loss = np.zeros((k * r, n)), np.inf
    for _ in range(_MAX_ITER):
        gram, cross = np.kron(w.T @ w, p @ p.T), (w.T @ x @ p.T).reshape(n, -1).T
        for _ in range(2):
            improve_rows(flat, gram, cross)
        mix = flat.T.reshape(n, k, r)
        previous, loss = loss, 1 - float(np.sum(flat * (2 * cross - gram @ flat)))
        if converged := previous - loss < _TOL:
            break
        in_time, in_space = np.hstack(list(mix @ p)), np.hstack(list(x))
        improve_rows(w.T, in_time @ in_time.T, in_time @ in_space.T)
        by_muscle = (w @ mix).reshape(-1, r)
        improve_rows(p, by_muscle.T @ by_muscle, by_muscle.T @ x.reshape(len(by_muscle), -1))
    across, along = (np.maximum(np.linalg.norm(a, axis=0), 1e-12) for a in (w, p.T))
    return loss, w / across, mix * np.outer(across, along), p / along[:, None], converged
