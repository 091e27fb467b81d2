"""How much a person's weights would move with other cycles."""

import numpy as np

from synlib.analysis.matching import match_synergies
from synlib.core import Cycles, InputError
from synlib.core.arrays import Array, require_same_channels
from synlib.core.errors import require_count
from synlib.core.parallel import map_tasks
from synlib.core.seeds import generator
from synlib.models import Fit, fit_nmf


def bootstrap_weights(
    cycles: Cycles, fit: Fit, *, n_resamples: int = 200, n_restarts: int = 3, seed: int = 0
) -> Array:
    """Estimate the uncertainty of muscle weights, by refitting cycles drawn with replacement.

    Whole cycles are drawn within each condition, because neighbouring samples are not independent.
    Each refit has new random starts, and is matched to `fit`.

    Parameters
    ----------
    cycles : Cycles
        The cycles that were fitted. At least one condition must have two or more.
    fit : Fit
        Their fit, which gives the number and the order of the synergies.
    n_resamples : int, default 200
        The number of bootstrap samples.
    n_restarts : int, default 3
        The number of random starts in each refit.
    seed : int, default 0
        For the samples and the starts.

    Returns
    -------
    array, resamples × channels × synergies
        Weights of unit length, in the order of the channels and synergies of `fit`.
        ``np.percentile(result, (2.5, 97.5), axis=0)`` gives 95% confidence intervals; with fewer
        than about ten cycles they are too narrow.
    """
    require_count("n_resamples", n_resamples)
    require_same_channels(fit.channels, "the fit", cycles.channels, "The cycles")
    cycles, conditions = cycles.select(fit.channels), np.array(cycles.conditions)
    strata = [np.flatnonzero(conditions == name) for name in dict.fromkeys(conditions)]
    if len(strata) == len(cycles):
        raise InputError("There is only one cycle of each condition, so nothing can be resampled.")
    rng = generator(seed)
    seeds = rng.integers(2**32, size=n_resamples).tolist()
    draws = [np.concatenate([rng.choice(rows, len(rows)) for rows in strata]) for _ in seeds]

    def refit(task: tuple[int, Array]) -> Array:
        own_seed, drawn = task
        again = fit_nmf(
            cycles.take(drawn), fit.n_synergies, n_restarts=n_restarts, seed=own_seed, tol=1e-5
        )
        return again.weights[:, match_synergies(fit, again).second]

    return np.array(map_tasks(refit, zip(seeds, draws, strict=True), "Resampling"))
