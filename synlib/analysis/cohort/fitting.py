"""One factorisation for each participant, condition, visit and side."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from math import ceil
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from synlib.analysis.cohort.cohort import Cohort
from synlib.analysis.cohort.design import Cell, Design, cell_of, groups_of, settle
from synlib.analysis.cohort.reference import common_order, mean_weights
from synlib.analysis.cohort.timing import clocks, usual_clocks
from synlib.analysis.descriptors import centre_of_activity, width_at_half_maximum
from synlib.analysis.dmc import dmc_index
from synlib.analysis.matching import match_synergies
from synlib.analysis.preparation.ledger import Action, Kind
from synlib.analysis.preparation.prepared import Prepared
from synlib.analysis.rank import rank_by_threshold
from synlib.core import Cycles, InputError
from synlib.core.arrays import Array, frozen
from synlib.core.errors import require_count, require_fraction
from synlib.core.grouping import grouped
from synlib.core.parallel import map_tasks
from synlib.core.words import count
from synlib.models import fit_nmf, vaf1
from synlib.models.nmf.fit import pair_columns
from synlib.signals import scale

_RANKS_DRAWN = 6


class _Counted(NamedTuple):
    curve: pd.Series
    n_synergies: int
    weights: Array


class _Fitted(NamedTuple):
    weights: Array
    activations: Array
    vaf: float
    split_half: float


def fit_cohort(
    prepared: Prepared,
    *,
    reference_group: str | None = None,
    base_condition: str | None = None,
    base_visit: str | None = None,
    n_synergies: int | None = None,
    vaf_threshold: float = 0.9,
    poor_below: float = 0.8,
    synergy_names: str | None = None,
    n_restarts: int = 5,
    seed: int = 0,
) -> Cohort:
    """Factorise each participant, condition, visit and side, and match the synergies.

    The reference is the reference group at the base visit, condition and side. Where there are
    visits, each condition has its own. A participant is never compared with their own weights.

    Parameters
    ----------
    prepared : Prepared
        From `prepare_cohort`.
    reference_group, base_condition, base_visit : str, optional
        The levels with which the others are compared. Each is needed where there are several. The
        base side is the unaffected, or else the right.
    n_synergies : int, optional
        The number of synergies in every fit. By default it is the median of the numbers that the
        reference's participants need, rounded up.
    vaf_threshold : float, default 0.9
        A fit needs the fewest synergies whose uncentred VAF reaches this fraction.
    poor_below : float, default 0.8
        A match whose cosine similarity is lower counts as poor.
    synergy_names : str, optional
        One name per synergy, with commas between, in the order in which the reference's synergies
        peak.
    n_restarts : int, default 5
        The number of random starts of each NMF.
    seed : int, default 0
        For the random starts, and for the permutations of the result's tests.

    Returns
    -------
    Cohort
        The matched weights and activations, with methods for the tables and tests.

    Examples
    --------
    >>> from synlib.analysis import Recipe, prepare_cohort
    >>> from synlib.datasets import Group, simulate_cohort
    >>> study = simulate_cohort([Group("control", 4), Group("stroke", 4, width=1.6)], n_strides=4)
    >>> cohort = fit_cohort(prepare_cohort(study, Recipe()), reference_group="control")
    >>> cohort.tests(primary="vaf1").query("primary")[["first", "second", "test"]].values.tolist()
    [['control', 'stroke', 'Welch t']]
    """
    require_fraction("vaf_threshold", vaf_threshold)
    require_fraction("poor_below", poor_below)
    require_count("n_restarts", n_restarts)
    if n_synergies is not None:
        require_count("n_synergies", n_synergies)
        if n_synergies > (m := len(prepared.channels)):
            raise InputError(f"n_synergies is {n_synergies}, but there are {m} muscles. Lower it.")
    chosen = {"group": reference_group, "condition": base_condition, "visit": base_visit}
    design, cycles, timed = _parts(prepared, chosen)
    options: dict[str, Any] = {"n_restarts": n_restarts, "seed": seed}
    counted = map_tasks(partial(_count, threshold=vaf_threshold, **options), cycles, "Counting")
    base = design.members[design.reference(design.base)].values()
    k = n_synergies or ceil(np.median([counted[i].n_synergies for i in base]))
    names = _names(synergy_names, k)
    recipe = prepared.recipe
    own_scale = recipe.scale_within == "condition" or "condition" not in design.repeated
    scaling = recipe.scaling if own_scale and not recipe.reference_condition else "none"
    fitted = map_tasks(partial(_fit, rank=k, scaling=scaling, **options), cycles, "Fitting")
    orders, cosines, references = _matched(design, fitted)
    weights = np.array([fit.weights[:, order] for fit, order in zip(fitted, orders, strict=True)])
    curves = [fit.activations[order] for fit, order in zip(fitted, orders, strict=True)]
    fits = design.table().assign(
        n_cycles=[len(fit_cycles) for fit_cycles in cycles],
        n_synergies=[sweep.n_synergies for sweep in counted],
        vaf1=[sweep.curve[1] for sweep in counted],
        vaf=[fit.vaf for fit in fitted],
    )
    fits["dmc"] = _index(prepared, design, fits["vaf1"].to_numpy())
    fits["similarity"] = cosines.mean(axis=1)
    fits["n_poor"] = (cosines < poor_below).sum(axis=1)
    fits["split_half"] = [fit.split_half for fit in fitted]
    n_points = max(curves[i].shape[1] for i in base)
    return Cohort(
        fits=fits,
        weights=frozen(weights),
        activations=frozen([_resampled(curve, n_points) for curve in curves]),
        cycles=cycles,
        names=names,
        _prepared=prepared,
        _design=design,
        _values={"similarity": cosines, **_timing(curves, timed, prepared.cyclic)},
        _clocks=timed,
        _references=references,
        _vaf_curves=[sweep.curve for sweep in counted],
        _own_weights=[sweep.weights for sweep in counted],
        _poor_below=poor_below,
        _seed=seed,
    )


def _parts(
    prepared: Prepared, chosen: Mapping[str, str | None]
) -> tuple[Design, list[Cycles], list[str | None]]:
    """Return the design, and the cycles and the clock of each fit."""
    work, groups = prepared._work, groups_of(prepared._work)
    parts = {}
    for name, keys in work.ledger.kept.items():
        sources = [work.ledger.recordings[key.recording] for key in keys]
        cells = [cell_of(source, work, groups) for source in sources]
        for cell, rows in grouped(range(len(keys)), cells.__getitem__).items():
            parts[name, cell] = prepared.cycles[name].take(rows), [sources[i] for i in rows]
    design = settle(work, list(parts), chosen)
    place = {name: i for i, name in enumerate(work.study.people)}
    order = sorted(parts, key=lambda key: (place[key[0]], design.order(key[1])))
    design = Design([name for name, _ in order], [cell for _, cell in order], design.levels)
    cycles = [parts[key][0] for key in order]
    labels = clocks(work, [parts[key][1] for key in order], cycles)
    return design, cycles, usual_clocks(labels, [cell[1:] for cell in design.cells])


def _count(cycles: Cycles, threshold: float, n_restarts: int, seed: int) -> _Counted:
    """Fit one rank after another, as far as the figure and the rule need."""
    curve, weights = pd.Series(dtype=float), {}
    for rank in range(1, min(cycles.matrix.shape) + 1):
        fit = fit_nmf(cycles, rank, n_restarts=n_restarts, seed=seed)
        curve[rank], weights[rank] = vaf1(cycles) if rank == 1 else fit.vaf, fit.weights
        if rank >= _RANKS_DRAWN and rank_by_threshold(curve, threshold):
            break
    n = rank_by_threshold(curve, threshold) or len(curve)
    return _Counted(curve, n, weights[n])


def _fit(cycles: Cycles, rank: int, scaling: str, n_restarts: int, seed: int) -> _Fitted:
    """Fit all the cycles, and the odd and the even ones. Only the mean activation is kept.

    Two fits also differ by chance in their normalisation levels, so each half is normalised anew.
    """
    extract = partial(fit_nmf, n_synergies=rank, n_restarts=n_restarts, seed=seed)
    fit, alike = extract(cycles), np.nan
    with suppress(InputError):  # there is one cycle, or a half in which a muscle is silent
        first, second = (extract(scale(half, scaling)) for half in cycles.halves())
        alike = match_synergies(first, second).cosines.mean()
    mean = fit.activations.reshape(rank, len(cycles), -1).mean(axis=1)
    return _Fitted(fit.weights, mean, fit.vaf, alike)


def _names(text: str | None, k: int) -> list[str]:
    if text is None:
        return [f"Synergy {j + 1}" for j in range(k)]
    names = [" ".join(name.split()) for name in text.split(",")]
    if len(set(filter(None, names))) != k or len(names) != k:
        raise InputError(
            f"synergy_names has {count(len(set(filter(None, names))), 'distinct name')}, but "
            f"everyone is fitted with {count(k, 'synergy', 'synergies')}. Give one name for each, "
            "with commas between, or set n_synergies."
        )
    return names


def _matched(
    design: Design, fitted: Sequence[_Fitted]
) -> tuple[list[np.ndarray], Array, dict[Cell, Array]]:
    """Return each fit's order of synergies and their cosines, and each reference's weights."""
    stacks: dict[Cell, dict[str, Array]] = {}
    references: dict[Cell, Array] = {}
    for cell in dict.fromkeys(map(design.reference, [design.base, *design.members])):
        names = sorted(design.members[cell])
        cell_fits = [fitted[design.members[cell][name]] for name in names]
        orders = common_order([fit.weights for fit in cell_fits])
        stack = np.array(
            [fit.weights[:, order] for fit, order in zip(cell_fits, orders, strict=True)]
        )
        if references:  # other conditions' synergies take the numbers of the base's
            numbering = pair_columns(next(iter(references.values())), mean_weights(stack))[1]
        else:
            curves = [
                _resampled(f.activations[o], 101) for f, o in zip(cell_fits, orders, strict=True)
            ]
            numbering = np.argsort(np.mean(curves, axis=0).argmax(axis=1), kind="stable")
        stacks[cell] = dict(zip(names, stack[:, :, numbering], strict=True))
        references[cell] = mean_weights(stack[:, :, numbering])
    totals = {cell: np.sum(list(by_person.values()), axis=0) for cell, by_person in stacks.items()}
    orders, cosines = [], []
    for name, cell, fit in zip(design.people, design.cells, fitted, strict=True):
        stack_of, total = stacks[cell := design.reference(cell)], totals[cell]
        alone = list(stack_of) == [name]
        _, order, alike = pair_columns(total - (not alone) * stack_of.get(name, 0), fit.weights)
        orders.append(order)
        cosines.append(alike * (np.nan if alone else 1))
    return orders, np.array(cosines), references


def _index(prepared: Prepared, design: Design, values: Array) -> Array:
    """Return each fit's DMC index, or NaN for a reference with no spread or for mere noise."""
    flags = prepared._work.ledger.taking(Action.FLAG)
    noise = {flag.participant for flag in flags if flag.kind == Kind.MOSTLY_STEADY}
    values = np.where(np.isin(design.people, list(noise)), np.nan, values)
    index = np.full(len(values), np.nan)
    for cell, members in design.members.items():
        reference = values[list(design.members[design.reference(cell)].values())]
        reference, rows = reference[np.isfinite(reference)], list(members.values())
        if len(reference) > 1 and reference.std() > 1e-9:
            index[rows] = dmc_index(values[rows], reference)
    return index


def _timing(
    curves: Sequence[Array], timed: Sequence[str | None], cyclic: bool | None
) -> dict[str, Array]:
    """Return fits × synergies of each measure of timing. What cannot be known is NaN."""
    on_time = np.array([[np.nan if clock is None else 1] for clock in timed])
    known = np.nan if cyclic is None else 1
    centres = [centre_of_activity(curve, cyclic=bool(cyclic)) for curve in curves]
    peaks = [
        np.where(np.ptp(curve, axis=1) > 0, curve.argmax(axis=1) / (curve.shape[1] - 1), np.nan)
        for curve in curves
    ]
    return {
        "centre": known * on_time * np.array(centres),
        "width": known * np.array([width_at_half_maximum(curve) for curve in curves]),
        "peak": on_time * np.array(peaks),
    }


def _resampled(curves: Array, n_points: int) -> Array:
    old, new = np.linspace(0, 1, curves.shape[1]), np.linspace(0, 1, n_points)
    return np.array([np.interp(new, old, row) for row in curves])
