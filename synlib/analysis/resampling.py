"""Two yardsticks for a VAF curve: surrogate data, and entries that the fit has not seen."""

from collections.abc import Iterable
from math import ceil

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.core.errors import require_count
from synlib.core.parallel import map_tasks
from synlib.core.seeds import generator, task_seeds
from synlib.models import sweep_ranks
from synlib.models.matrix import Data, as_matrix


def shift_channels(data: Data, *, seed: int = 0) -> Array:
    """Make surrogate data, by shifting each channel circularly in time by a random amount.

    Each keeps its values and its smoothness, and loses its timing against the rest. One shuffle for
    all channels would not do, because NMF is blind to the order of the samples.

    Parameters
    ----------
    data : Cycles, Recording, DataFrame, or array, channels × samples
        With no missing samples. Cycles are concatenated first.
    seed : int, default 0
        For the shifts.

    Returns
    -------
    array, channels × samples
        In the data's units.
    """
    values = _complete(data)
    shifts = generator(seed).integers(values.shape[1], size=len(values))
    return np.array([np.roll(row, shift) for row, shift in zip(values, shifts, strict=True)])


def surrogate_curve(
    data: Data, ranks: Iterable[int], *, n_surrogates: int = 5, n_restarts: int = 3, seed: int = 0
) -> pd.Series:
    """Compute the VAF that NMF reaches in surrogate data, which have no synergies.

    Parameters
    ----------
    data : Cycles, Recording, DataFrame, or array, channels × samples
        Non-negative, with no missing samples.
    ranks : iterable of int
        The numbers of synergies to fit.
    n_surrogates : int, default 5
        The number of surrogates to make with `shift_channels`.
    n_restarts : int, default 3
        The number of random starts of each NMF.
    seed : int, default 0
        For the shifts and the starts.

    Returns
    -------
    Series
        The uncentred VAF as a fraction, averaged over the surrogates and indexed by ``rank``.
    """
    require_count("n_surrogates", n_surrogates)
    ranks = list(ranks)

    def curve(own_seed: int) -> dict[int, float]:
        surrogate = shift_channels(data, seed=own_seed)
        sweep = sweep_ranks(surrogate, ranks, n_restarts=n_restarts, seed=own_seed, tol=1e-5)
        return {rank: fit.vaf for rank, fit in sweep.items()}

    curves = map_tasks(curve, task_seeds(seed, n_surrogates), "Surrogates")
    return pd.DataFrame(curves).mean().rename("vaf").rename_axis("rank")


def block_mask(
    shape: tuple[int, int], block: int, *, n_hidden: int = 1, seed: int = 0
) -> NDArray[np.bool_]:
    """Make a mask for cross-validation, which hides a few channels in each block of samples.

    Channels take turns in random order, so each is hidden about equally often.

    Parameters
    ----------
    shape : pair of int
        The numbers of channels and samples.
    block : int
        The length of a block, in samples. It must be shorter than the data.
    n_hidden : int, default 1
        The number of channels to hide in each block. At least one must remain.
    seed : int, default 0
        For the order of the channels.

    Returns
    -------
    bool array, channels × samples
        True where the data are observed, as the `mask` of `synlib.fit_nmf` has it.

    Examples
    --------
    >>> mask = block_mask((3, 6), block=2)
    >>> (~mask).sum(axis=0), (~mask).sum(axis=1)  # hidden at each sample, and in each channel
    (array([1, 1, 1, 1, 1, 1]), array([2, 2, 2]))
    """
    require_count("block", block)
    require_count("n_hidden", n_hidden)
    (m, n), rng = shape, generator(seed)
    if n_hidden >= m or block >= n:
        raise InputError(
            f"Hiding {n_hidden} of {m} channels, for {block} of {n} samples at a time, leaves too "
            "little to fit. Hide fewer channels, or use shorter blocks."
        )
    n_blocks, per_round = ceil(n / block), m // n_hidden
    rounds = [rng.permutation(m)[: per_round * n_hidden] for _ in range(ceil(n_blocks / per_round))]
    hidden = np.concatenate(rounds).reshape(-1, n_hidden)[:n_blocks]
    mask = np.ones((m, n_blocks), bool)
    mask[hidden, np.arange(n_blocks)[:, None]] = False
    return mask.repeat(block, axis=1)[:, :n]


def cross_validate(
    data: Data,
    ranks: Iterable[int],
    *,
    block: int | None = None,
    n_repeats: int = 5,
    n_restarts: int = 3,
    seed: int = 0,
) -> pd.DataFrame:
    """Cross-validate NMF at each rank, by predicting entries that were hidden from the fit.

    Each repeat hides one channel at a time, fits the rest, and predicts what was hidden (after
    Williams 2018). Whole blocks of samples are hidden, because a sample's neighbours share its
    noise. Predictions are capped at the channel's highest observed value, so that one wild block
    cannot decide the score.

    Parameters
    ----------
    data : Cycles, Recording, DataFrame, or array, channels × samples
        Non-negative, with no missing samples.
    ranks : iterable of int
        The numbers of synergies to fit, each below the number of channels.
    block : int, optional
        The length of a block, in samples. By default it is twice the lag at which the channels'
        autocorrelation has halved, but short enough for every channel to get a turn.
    n_repeats : int, default 5
        The number of random masks.
    n_restarts : int, default 3
        The number of random starts of each NMF.
    seed : int, default 0
        For the masks and the starts.

    Returns
    -------
    DataFrame
        The uncentred VAF of the hidden entries, as a fraction, indexed by ``rank``, with one column
        per repeat. `rank_by_validation` chooses a rank from it.
    """
    require_count("n_repeats", n_repeats)
    values, ranks = _complete(data), list(ranks)
    values = values / values.max()
    if max(ranks, default=0) >= len(values):
        raise InputError(
            f"With one of {len(values)} channels hidden, too little is left to fit rank "
            f"{max(ranks)}. Cross-validate only ranks below the number of channels."
        )
    if block is None:
        block = max(1, min(2 * _halving_lag(values), values.shape[1] // len(values)))

    def score(own_seed: int) -> pd.Series:
        mask = block_mask((len(values), values.shape[1]), block, seed=own_seed)
        sweep = sweep_ranks(
            values, ranks, mask=mask, n_restarts=n_restarts, seed=own_seed, tol=1e-5
        )
        hidden, ceiling = values[~mask], np.max(values * mask, axis=1, keepdims=True)
        predicted = {r: np.minimum(fit.reconstruct(), ceiling)[~mask] for r, fit in sweep.items()}
        errors = {r: np.sum((hidden - guess) ** 2) for r, guess in predicted.items()}
        return 1 - pd.Series(errors) / max(np.sum(hidden**2), 1e-12)

    scores = map_tasks(score, task_seeds(seed, n_repeats), "Cross-validating")
    return pd.concat(scores, axis=1).rename_axis("rank")


def _complete(data: Data) -> Array:
    matrix = as_matrix(data)
    if matrix.mask is not None:
        raise InputError("Surrogates and cross-validation need data with no masked entries.")
    return matrix.values


def _halving_lag(values: Array) -> int:
    """Return the first lag at which the channels' summed autocovariance has halved."""
    centred, n = values - values.mean(axis=1, keepdims=True), values.shape[1]
    covariance = np.fft.irfft(np.sum(np.abs(np.fft.rfft(centred, 2 * n)) ** 2, axis=0))[:n]
    return int(np.argmax(covariance <= covariance[0] / 2))
