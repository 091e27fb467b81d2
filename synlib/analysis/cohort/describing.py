"""A cohort without its tests: who was analysed, the means, and change within a participant."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from synlib.analysis.cohort.design import KEYS, Cell, cell_of, groups_of, unwrapped
from synlib.analysis.cohort.testing import is_circular
from synlib.analysis.matching import match_synergies
from synlib.analysis.merging import find_fractions, find_merges
from synlib.analysis.similarity import cross_vaf
from synlib.core.grouping import grouped
from synlib.core.parallel import map_tasks

if TYPE_CHECKING:
    from synlib.analysis.cohort.cohort import Cohort


def flow(cohort: "Cohort") -> pd.DataFrame:
    """Return each cell's participants, recordings and cycles, as recorded and as analysed."""
    work, design = cohort._prepared._work, cohort._design
    sources, groups = work.ledger.recordings, groups_of(work)
    places = [place for plan in work.selection.plans for place in plan.trials]
    cycle_counts = Counter(key.recording for key in work.ledger.cycles)
    cells, rows = grouped(places, lambda place: cell_of(sources[place], work, groups)), []
    for cell in sorted(cells, key=design.order):
        recorded = dict.fromkeys(sources[place].participant for place in cells[cell])
        analysed = design.members.get(cell, {})
        kept = sum(len(cohort.cycles[i]) for i in analysed.values())
        lost = ", ".join(name for name in recorded if name not in analysed)
        n_found = sum(cycle_counts[place] for place in cells[cell])
        rows.append((*cell, len(recorded), len(analysed), len(cells[cell]), n_found, kept, lost))
    columns = "n_recorded n_analysed n_recordings cycles_found cycles_kept left_out"
    return pd.DataFrame(rows, columns=[*Cell._fields, *columns.split()])


def summary(cohort: "Cohort") -> pd.DataFrame:
    """Return each measure's n, mean, SD, median and range in each cell."""
    rows = []
    for cell, members in cohort._design.members.items():
        for measure, values in cohort.measures.loc[list(members.values())].items():
            if len(x := values.dropna().to_numpy(float)):
                x = unwrapped(x) if is_circular(cohort, str(measure)) else x
                sd = x.std(ddof=1) if len(x) > 1 else np.nan
                rows.append((*cell, measure, len(x), x.mean(), sd, np.median(x), x.min(), x.max()))
    columns = ["measure", "n", "mean", "sd", "median", "min", "max"]
    return pd.DataFrame(rows, columns=[*Cell._fields, *columns])


def stability(cohort: "Cohort") -> pd.DataFrame:
    """See `Cohort.stability`."""
    pairs = [
        (comparison, i, j)
        for comparison in cohort._design.comparisons
        if comparison.paired
        for i, j in np.hstack(comparison.rows).tolist()
    ]
    fits, weights, own_weights = cohort.fits, cohort.weights, cohort._own_weights
    tasks = [
        (weights[i], weights[j], own_weights[i], own_weights[j], cohort.cycles[j])
        for _, i, j in pairs
    ]
    rows = []
    for (comparison, i, j), change in zip(
        pairs, map_tasks(_change, tasks, "Comparing"), strict=True
    ):
        similarity, borrowed, *blends = change
        noise = (fits["split_half"][i] + fits["split_half"][j]) / 2
        sizes = similarity, noise, borrowed, fits["vaf"][j] - borrowed, *blends
        rows.append((*fits.loc[j, KEYS], *comparison.names.values(), *sizes))
    columns = "contrast first second within similarity split_half cross_vaf vaf_lost"
    return pd.DataFrame(rows, columns=[*KEYS, *columns.split(), "n_merged", "n_split"])


def _change(task: Sequence[Any]) -> tuple[float, float, int, int]:
    first, second, own_first, own_second, cycles = task
    return (
        float(match_synergies(first, second).cosines.mean()),
        cross_vaf(cycles.matrix, first),
        int(find_merges(own_first, own_second).blended.sum()),
        int(find_fractions(own_first, own_second).blended.sum()),
    )
