"""Analyse a study under every combination of choices, doing each shared step once."""

import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from synlib import signals
from synlib.analysis.choices import Choices
from synlib.analysis.preparation.kept import Kept, scale_apart, scale_groups
from synlib.analysis.preparation.prepared import Prepared, kept_of
from synlib.analysis.rank import rank_by_elbow, rank_by_gain, rank_by_line, rank_by_threshold
from synlib.core import Cycles
from synlib.core.errors import require_count
from synlib.core.parallel import map_tasks
from synlib.core.seeds import person_generator
from synlib.models import ConvergenceWarning, Sweep, sweep_ranks
from synlib.models.nmf.fit import pair_columns

HIGHEST_RANK = 12
# A participant, their cycles at one cut-off, which of those are normalised together, and a solver
Task = tuple[str, Cycles, list[tuple[str, str]], str]
# What is kept of one sweep: "rows" for the table, the "weights" in recorded units at each rank that
# a rule chose, and the scaling's "divisors". It is plain JSON, so that a stopped run can resume.
Summary = dict[str, Any]


def vary_choices(
    prepared: Prepared, choices: Choices, *, n_restarts: int = 2, seed: int = 0
) -> pd.DataFrame:
    """Analyse every participant under every combination of processing choices.

    The participants, channels and cycles that passed the quality checks stay the same throughout.
    Combinations that differ only in VAF definition or rank rule share their fits.

    Parameters
    ----------
    prepared : Prepared
        From `prepare`. Its low-pass, RMS window and amplitude normalisation give way to `choices`.
    choices : Choices
        The settings to vary.
    n_restarts : int, default 2
        The number of random starts of each NMF.
    seed : int, default 0
        For the starts, and for the cycles and muscles that are drawn at random.

    Returns
    -------
    DataFrame
        One row per participant and combination, with the baseline's rows first. The columns are the
        eight lists of `Choices`, then ``participant``, ``group``, ``n_synergies`` (at most 12),
        ``vaf1`` and:

        - ``similarity``: the mean cosine similarity to the participant's baseline weights, matched
          one to one over the muscles that both have, with both in the baseline's amplitude
          normalisation;
        - ``rule_met``: False if no rank met the rule, and the highest was taken;
        - ``converged``: whether the fit at that rank had converged.

    Examples
    --------
    >>> from synlib.analysis import Recipe, prepare
    >>> from synlib.datasets import simulate_walker
    >>> prepared = prepare(simulate_walker(n_strides=5).study, Recipe(cycle_event="heel_strike"))
    >>> table = vary_choices(prepared, Choices(lowpass_hz=[4, 40]))
    >>> table["vaf1"].is_monotonic_decreasing  # less smoothing makes control look more complex
    True
    """
    require_count("n_restarts", n_restarts)
    sets = choices.muscle_sets(prepared.channels, seed)
    envelopes = _at_each_cut_off(prepared, choices.lowpass_hz)
    keys = list(product(prepared.cycles, choices.lowpass_hz, choices.solver, sets))
    groups = {p: scale_groups(prepared._work.ledger, p, prepared.recipe) for p in prepared.cycles}
    tasks = [(p, envelopes[p][hz].select(sets[m]), groups[p], solver) for p, hz, solver, m in keys]
    work = partial(_analyse, choices=choices, n_restarts=n_restarts, seed=seed)
    results = map_tasks(work, tasks, "Fitting", keep=True)
    rows = []
    baselines: dict[str, tuple[list[str], Summary]] = {}
    for (person, hz, solver, m), fits in zip(keys, results, strict=True):
        baseline = baselines.setdefault(person, (sets[m], fits[0]))  # a person's first fit
        labels = {"lowpass_hz": hz, "muscles": m, "solver": solver, "participant": person}
        for fit in fits:
            alike = {rank: _similarity(*baseline, sets[m], w) for rank, w in fit["weights"].items()}
            for row in fit["rows"]:
                rows.append(labels | row | {"similarity": alike[str(row["n_synergies"])]})
    table = pd.DataFrame(rows).merge(prepared.study.participants[["participant", "group"]])
    order = {name: list(entries) for name, entries in choices.lists.items()}
    table = table.sort_values(list(order), key=lambda c: c.map(order[c.name].index), kind="stable")
    measures = ["n_synergies", "vaf1", "similarity", "rule_met", "converged"]
    return table[[*order, "participant", "group", *measures]].reset_index(drop=True)


def _at_each_cut_off(
    prepared: Prepared, cutoffs_hz: Sequence[float]
) -> dict[str, dict[float, Cycles]]:
    """Return each person's kept cycles at several low-pass cut-offs, unscaled."""
    recipes = [replace(prepared.recipe, lowpass_hz=hz, rms_window_s=None) for hz in cutoffs_hz]
    shares = {name: kept_of(prepared, name) for name in prepared.cycles}
    envelopes = map_tasks(partial(Kept.envelopes, recipes=recipes), shares, "Smoothing", local=True)
    return {name: dict(zip(cutoffs_hz, cycles, strict=True)) for name, cycles in envelopes.items()}


def _analyse(task: Task, choices: Choices, n_restarts: int, seed: int) -> list[Summary]:
    """Fit every matrix that one person's envelopes give, and read each with every rule."""
    person, cycles, groups, solver = task
    drawn = person_generator(seed, person).permutation(len(cycles))
    fits = []
    for scaling, way, n in product(choices.scaling, choices.cycles, choices.n_cycles):
        rows = np.sort(drawn[: None if n == "all" else int(n)])
        scaled = _matrix(cycles.take(rows), [groups[i] for i in rows], scaling, way)
        ranks = range(1, min(len(scaled.channels), scaled.n_points, HIGHEST_RANK) + 1)
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            sweep = sweep_ranks(
                scaled, ranks, solver=solver, n_restarts=n_restarts, seed=seed, tol=1e-5
            )
        labels = {"scaling": scaling, "cycles": way, "n_cycles": n}
        read = [labels | row for row in _read(sweep, choices)]
        chosen = {row["n_synergies"] for row in read}
        weights = {str(k): (sweep[k].weights * scaled.divisors[:, None]).tolist() for k in chosen}
        fits.append({"rows": read, "weights": weights, "divisors": scaled.divisors.tolist()})
    return fits


def _matrix(cycles: Cycles, groups: list[tuple[str, str]], scaling: str, way: str) -> Cycles:
    """Normalise the amplitude of the cycles, or of their mean, separately in each group."""
    if way == "concatenated":
        return scale_apart(cycles, groups, scaling)[0]
    if len(set(groups)) > 1:  # or the louder visit would outweigh the other in the mean
        cycles = scale_apart(cycles, groups, scaling)[0]
    mean = replace(cycles.take([0]), data=cycles.data.mean(axis=0, keepdims=True))
    return signals.scale(mean, scaling)


def _read(sweep: Sweep, choices: Choices) -> Iterator[dict[str, Any]]:
    """Yield the number of synergies that each rule finds under each definition of VAF."""
    m, threshold, gain = len(sweep[1].channels), choices.vaf_threshold, choices.min_gain
    rules = {
        "threshold_or_gain": lambda curve: rank_by_threshold(curve, threshold, min_gain=gain),
        "threshold": lambda curve: rank_by_threshold(curve, threshold),
        "gain": lambda curve: rank_by_gain(curve, gain),
        "line": lambda curve: rank_by_line(curve.loc[: m - round(m / 4)]),
        "elbow": rank_by_elbow,
    }
    for definition in choices.vaf:
        curve = sweep.vaf(definition)
        for rule in choices.rule:
            rule_rank = rules[rule](curve)
            rank = rule_rank or len(curve)
            row = {"vaf": definition, "rule": rule, "n_synergies": rank, "vaf1": float(curve[1])}
            yield row | {
                "rule_met": rule_rank is not None,
                "converged": bool(sweep[rank].converged),
            }


def _similarity(names: list[str], baseline: Summary, other: list[str], weights: Any) -> float:
    """Return the mean cosine similarity of `weights`, of the muscles `other`, to the baseline."""
    if len(shared := [name for name in names if name in other]) < 2:
        return np.nan
    baseline_rows, other_rows = (
        [muscles.index(name) for name in shared] for muscles in (names, other)
    )
    units = np.array(baseline["divisors"])[baseline_rows, None]
    first = np.array(baseline["weights"][str(baseline["rows"][0]["n_synergies"])])[baseline_rows]
    return float(pair_columns(first / units, np.array(weights)[other_rows] / units)[2].mean())
