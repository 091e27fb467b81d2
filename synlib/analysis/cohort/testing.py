"""A cohort's tests: of each measure, of the activation curves, and of the muscle weights."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from synlib.analysis.cohort.design import Comparison
from synlib.analysis.statistics.differences import (
    difference_test,
    holm,
    largest_t_test,
    over_families,
    smallest_p,
)
from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.core.errors import choose, require_count
from synlib.core.parallel import map_tasks

if TYPE_CHECKING:
    from synlib.analysis.cohort.cohort import Cohort

ALPHA = 0.05
OVERALL = ("n_synergies", "vaf1", "dmc", "vaf", "similarity")
TIMES = ("centre", "peak")
NAMES = ["contrast", "first", "second", "within"]
_TESTS = (
    "n_first n_second difference low high effect_size test p p_holm primary mean_first sd_first "
    "mean_second sd_second effect statistic df n_poor"
)


def parts_of(measure: str) -> tuple[str, int | None]:
    """Return a measure's kind, and the place of its synergy if it has one."""
    kind, _, number = measure.rpartition("_")
    return (kind, int(number) - 1) if number.isdecimal() else (measure, None)


def chosen_measures(cohort: "Cohort", primary: str | None) -> list[str]:
    """Read a list of measures with commas between."""
    known = list(cohort.measures)
    names = [name for name in (primary or "").split(",") if name.strip()]
    names = [choose(name, [*known, "centre", "width", "peak"], "primary measure") for name in names]
    measures = [
        measure
        for name in names
        for measure in ([name] if name in known else [x for x in known if parts_of(x)[0] == name])
    ]
    if cohort._prepared.cyclic is None and {"centre", "width"} & {parts_of(x)[0] for x in measures}:
        raise InputError(
            "A centre or a width is a primary measure, but the recordings have no events, so it is "
            "not known whether their ends join. Add -p cyclic true, or false for movements that "
            "start and end at rest."
        )
    return list(dict.fromkeys(measures))


def rows_of(table: pd.DataFrame, comparison: Comparison) -> pd.DataFrame:
    """Return the rows of a table that are about one comparison."""
    return table[(table[NAMES] == list(comparison.names.values())).all(axis=1)]


def in_step(cohort: "Cohort", comparison: Comparison) -> bool:
    """Tell whether all the fits of a comparison that have a clock have the same one."""
    clocks = {cohort._clocks[i] for rows in comparison.rows for i in rows.ravel().tolist()}
    return len(clocks - {None}) == 1


def is_circular(cohort: "Cohort", measure: str) -> bool:
    """Tell whether a measure is a time on a cycle whose ends join."""
    return bool(cohort._prepared.cyclic) and parts_of(measure)[0] in TIMES


def hangs_on_ends(cohort: "Cohort", measure: str, values: Array) -> bool:
    """Tell whether peaks lie so far apart that it matters, and is unknown, if the ends join."""
    is_unsure = parts_of(measure)[0] == "peak" and cohort._prepared.cyclic is None
    return is_unsure and len(values) > 0 and bool(np.ptp(values) > 0.5)


def samples(cohort: "Cohort", comparison: Comparison, measure: str) -> tuple[Array, Array] | None:
    """Return a comparison's two samples of a measure, or None if it cannot be compared."""
    values, kind = cohort.measures[measure].to_numpy(float), parts_of(measure)[0]
    used = values[np.concatenate([rows.ravel() for rows in comparison.known(values)])]
    if not len(used) or (kind in TIMES and not in_step(cohort, comparison)):
        return None
    if hangs_on_ends(cohort, measure, used):
        return None
    if kind == "dmc" and len(set(map(cohort._design.reference, comparison.cells))) > 1:
        return None  # each condition's index is on a scale of its own
    return comparison.samples(values, is_circular(cohort, measure))


def tests(cohort: "Cohort", primary: str | None) -> pd.DataFrame:
    """See `Cohort.tests`."""
    chosen, rows, tasks = chosen_measures(cohort, primary), [], []
    for measure in cohort.measures:
        values, synergy = cohort.measures[measure].to_numpy(float), parts_of(measure)[1]
        for comparison in cohort._design.comparisons:
            if (both := samples(cohort, comparison, measure)) is not None:
                poor = np.nan if synergy is None else n_poor(cohort, comparison, values, synergy)
                rows.append({"measure": measure, **comparison.names, "n_poor": poor})
                tasks.append((*both, comparison.paired, measure == "n_synergies"))
    outcomes = map_tasks(partial(_test, seed=cohort._seed), tasks, "Testing")
    table = pd.DataFrame([row | outcome for row, outcome in zip(rows, outcomes, strict=True)])
    table = table.reindex(columns=["measure", *NAMES, *_TESTS.split()])
    on_circle = table["measure"].map(partial(is_circular, cohort)) & (table["contrast"] != "change")
    table.loc[on_circle.astype(bool), ["mean_first", "mean_second"]] %= 1
    table["primary"] = table["measure"].isin(chosen)
    table["p_holm"] = holm(table["p"].where(table["primary"]) if chosen else table["p"])
    return table.astype({"n_poor": "Int64"})


def n_poor(cohort: "Cohort", comparison: Comparison, values: Array, synergy: int) -> int:
    """Count a synergy's poor matches among the fits of a comparison that have these values."""
    poor = cohort._values["similarity"][:, synergy] < cohort._poor_below
    return sum(int(poor[rows].sum()) for rows in comparison.known(values))


def permutable(cohort: "Cohort", curves: bool) -> list[Comparison]:
    """Return the comparisons that have enough participants for a permutation test to reject."""
    values, able = cohort._timed_activations if curves else cohort.weights, []
    for comparison in cohort._design.comparisons:
        n, m = map(len, comparison.known(values))
        can_reject = min(n, m) > 1 and smallest_p(n, m, comparison.paired) < ALPHA
        if can_reject and (not curves or in_step(cohort, comparison)):
            able.append(comparison)
    return able


def curve_tests(cohort: "Cohort", n_permutations: int) -> pd.DataFrame:
    """See `Cohort.curve_tests`."""
    rows, last = [], cohort.activations.shape[2] - 1
    for comparison, (a, b), _, p, adjusted in _permuted(cohort, True, n_permutations):
        difference = b.mean(axis=0) - a.mean(axis=0)
        for j, signs in enumerate(np.sign(difference) * (p < ALPHA)):
            for points in np.split(np.arange(last + 1), 1 + np.flatnonzero(np.diff(signs))):
                if signs[points[0]]:
                    least = p[j, points].min()
                    where = points[0] / last, points[-1] / last
                    size = len(a), len(b), difference[j, points].mean()
                    corrected = adjusted[j, points].min()
                    rows.append(
                        (j + 1, *comparison.names.values(), *where, least, corrected, *size)
                    )
    columns = ["start", "end", "p", "p_fdr", "n_first", "n_second", "difference"]
    return pd.DataFrame(rows, columns=["synergy", *NAMES, *columns])


def weight_tests(cohort: "Cohort", n_permutations: int) -> pd.DataFrame:
    """See `Cohort.weight_tests`."""
    rows = []
    for comparison, (a, b), t, p, adjusted in _permuted(cohort, False, n_permutations):
        for j, i in np.ndindex(p.T.shape):
            means = a[:, i, j].mean(), b[:, i, j].mean()
            labels = j + 1, cohort._prepared.channels[i], *comparison.names.values()
            statistics = means[1] - means[0], t[i, j], p[i, j], adjusted[i, j]
            rows.append((*labels, len(a), len(b), *means, *statistics))
    columns = "n_first n_second mean_first mean_second difference t p p_fdr"
    return pd.DataFrame(rows, columns=["synergy", "channel", *NAMES, *columns.split()])


def _permuted(cohort: "Cohort", curves: bool, n_permutations: int) -> list[Any]:
    """Return each comparison that can be tested, with its samples, t, p and adjusted p."""
    require_count("n_permutations", n_permutations, least=100)
    values = cohort._timed_activations if curves else cohort.weights
    able = permutable(cohort, curves)
    tasks = [(*comparison.samples(values), comparison.paired) for comparison in able]
    work = partial(_largest_t, n_permutations=n_permutations, seed=cohort._seed)
    outcomes = map_tasks(work, tasks, "Permuting")
    least = np.array([p.min() for _, p in outcomes])
    return [
        (comparison, task[:2], t, p, over_families(p, least))
        for comparison, task, (t, p) in zip(able, tasks, outcomes, strict=True)
    ]


def _test(task: Sequence[Any], seed: int) -> dict[str, Any]:
    return difference_test(task[0], task[1], task[2], ranks=task[3], seed=seed)


def _largest_t(task: Sequence[Any], n_permutations: int, seed: int) -> tuple[Array, Array]:
    return largest_t_test(task[0], task[1], task[2], n_permutations, seed)
