"""Tests of a tensor model on data that it has not seen: other people, and hidden trials."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from synlib.analysis.preparation.tensors import trials_seen
from synlib.core import InputError
from synlib.core.errors import require_count
from synlib.core.parallel import map_tasks
from synlib.core.seeds import generator
from synlib.core.tensor import Tensor
from synlib.models.ncp.fit import component_table, match_factors
from synlib.models.ncp.fitting import fit_ncp, sweep_ncp
from synlib.models.ncp.fixed import fit_scores


def split_half(
    tensor: Tensor, ranks: Iterable[int], *, n_splits: int = 3, n_restarts: int = 3, seed: int = 0
) -> pd.DataFrame:
    """Check that a tensor model replicates in two random halves of the participants.

    Each half is decomposed separately, and the two are compared in every mode but ``participant``,
    over the conditions and trials that both halves have.

    Parameters
    ----------
    tensor : Tensor
        With a mode ``participant`` of four or more.
    ranks : iterable of int
        The numbers of components to fit.
    n_splits : int, default 3
        The number of random splits.
    n_restarts : int, default 3
        The number of random starts of each decomposition.
    seed : int, default 0
        For the splits and the starts.

    Returns
    -------
    DataFrame
        The factor match score of `synlib.models.match_factors`, from 0 to 1, indexed by ``rank``,
        with one column per split.
    """
    require_count("n_splits", n_splits)
    people, ranks = tensor.labels.get("participant", ()), list(ranks)
    if len(people) < 4:
        raise InputError("Two halves need at least four participants. Give a tensor with more.")
    shared = [mode for mode in tensor.modes if mode != "participant"]

    def compare(order: np.ndarray) -> dict[int, float]:
        parts = [[people[i] for i in part] for part in np.array_split(order, 2)]
        halves = [_drop_empty(tensor.select("participant", part)) for part in parts]
        both = {m: [x for x in halves[0].labels[m] if x in halves[1].labels[m]] for m in shared}
        sweeps = [sweep_ncp(half, ranks, n_restarts=n_restarts, seed=seed) for half in halves]
        scores = {}
        for rank in ranks:
            # The floor lets a component that lies wholly outside what is shared score zero.
            a, b = ([s[rank].factor(m, both[m]) + 1e-12 for m in shared if both[m]] for s in sweeps)
            scores[rank] = match_factors(a, b).score
        return scores

    rng = generator(seed)
    orders = [rng.permutation(len(people)) for _ in range(n_splits)]
    return pd.DataFrame(map_tasks(compare, orders, "Comparing halves")).T.rename_axis("rank")


def held_out_trials(
    tensor: Tensor,
    ranks: Iterable[int],
    *,
    n_repeats: int = 3,
    n_restarts: int = 3,
    seed: int = 0,
) -> pd.DataFrame:
    """Cross-validate a tensor model, by predicting trials that were hidden from the fit.

    Each repeat masks a fifth of the trials, fits the rest and predicts them. Every participant,
    condition and trial number keeps some data.

    Parameters
    ----------
    tensor : Tensor
        With at least two of the modes ``participant``, ``condition`` and ``trial``.
    ranks : iterable of int
        The numbers of components to fit.
    n_repeats : int, default 3
        The number of random masks.
    n_restarts : int, default 3
        The number of random starts of each decomposition.
    seed : int, default 0
        For the masks and the starts.

    Returns
    -------
    DataFrame
        The VAF of the hidden trials about their grand mean, as a fraction, indexed by ``rank``,
        with one column per repeat.
    """
    require_count("n_repeats", n_repeats)
    seen, ranks = trials_seen(tensor), list(ranks)
    shape = [
        n if m in seen.index.names else 1 for m, n in zip(tensor.modes, tensor.shape, strict=True)
    ]

    def predict(mask: np.ndarray) -> pd.Series:
        hidden = tensor.mask & ~mask
        if not hidden.any():
            raise InputError(
                "No trial can be hidden, since each is the only one of its participant, condition "
                "or number. Give a tensor with at least two of those modes."
            )
        sweep = sweep_ncp(tensor, ranks, mask=mask, n_restarts=n_restarts, seed=seed)
        x = tensor.data[hidden]
        errors = {
            rank: np.mean((x - fit.reconstruct()[hidden]) ** 2) for rank, fit in sweep.items()
        }
        return 1 - pd.Series(errors) / x.var()

    rng = generator(seed)
    masks = [_hide(seen.to_numpy().reshape(shape), 0.2, rng) for _ in range(n_repeats)]
    return pd.concat(map_tasks(predict, masks, "Hiding trials"), axis=1).rename_axis("rank")


def scores_without_each(
    tensor: Tensor, rank: int, *, n_restarts: int = 2, seed: int = 0
) -> dict[str, pd.DataFrame]:
    """Leave each participant out of the decomposition in turn, and score them on its factors.

    Parameters
    ----------
    tensor : Tensor
        With a mode ``participant`` of three or more.
    rank : int
        The number of components.
    n_restarts : int, default 2
        The number of random starts of each decomposition.
    seed : int, default 0
        For the random starts.

    Returns
    -------
    dict of str to DataFrame
        For each participant, everyone's scores in the model that was fitted without them: indexed
        by ``participant``, with the columns ``component_1``, ``component_2``, … Components need not
        keep their order from one model to the next. Someone who shares no condition or trial with
        the rest cannot be scored, and has no entry.
    """
    people = tensor.labels.get("participant", ())
    if len(people) < 3:
        raise InputError("Leaving one out needs at least three participants. Give more.")

    def without(person: str) -> pd.DataFrame | None:
        rest = _drop_empty(tensor.select("participant", [p for p in people if p != person]))
        new = tensor.select("participant", [person])
        for mode in set(tensor.modes) - {"participant"}:
            new = new.select(mode, rest.labels[mode])
        if not np.nansum(new.data) > 0:
            return None
        model = fit_ncp(rest, rank, n_restarts=n_restarts, seed=seed, tol=1e-3)
        known = component_table(
            model.factor("participant"), "participant", rest.labels["participant"]
        )
        return pd.concat([known, fit_scores(new, model)]).loc[list(people)]

    results = zip(people, map_tasks(without, people, "Leaving each participant out"), strict=True)
    return {person: scores for person, scores in results if scores is not None}


def _drop_empty(tensor: Tensor) -> Tensor:
    """Remove the labels that have no data, as happens when some people are taken out."""
    seen = tensor.mask
    for axis, (mode, labels) in enumerate(tensor.labels.items()):
        used = seen.any(axis=tuple(n for n in range(seen.ndim) if n != axis))
        if not used.all():
            tensor = tensor.select(mode, [labels[i] for i in np.flatnonzero(used).tolist()])
    return tensor


def _hide(seen: np.ndarray, share: float, rng: np.random.Generator) -> np.ndarray:
    """Return `seen` with a share of it turned False, but never the last of any label."""
    mask, wanted = seen.copy(), max(1, round(share * seen.sum()))
    for place in rng.permutation(np.argwhere(seen)):
        if wanted and all(mask.take(i, axis).sum() > 1 for axis, i in enumerate(place)):
            mask[tuple(place)] = False
            wanted -= 1
    return mask
