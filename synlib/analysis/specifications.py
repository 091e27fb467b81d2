"""Sum up a sensitivity analysis: the difference between groups under each combination."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from synlib.analysis.choices import Choices
from synlib.analysis.dmc import dmc_index
from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.core.errors import choose
from synlib.core.study import UNGROUPED


def summarise_choices(
    people: pd.DataFrame, reference_group: str | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Add the DMC index to the table of `vary_choices`, and summarise each combination.

    The reference is scored afresh under each combination. It is compared with all other
    participants who have a group, if there are two or more, by Welch's 95% confidence interval.

    Parameters
    ----------
    people : DataFrame
        The result of `vary_choices`, with one row per participant and combination, in any order.
    reference_group : str, optional
        A group with at least two participants. It may be left out if there is only one group.

    Returns
    -------
    people : DataFrame
        A copy of `people`, with the column ``dmc`` added.
    specifications : DataFrame
        One row per combination. The columns are the eight choices; the means of ``n_synergies``,
        ``vaf1`` and ``similarity``; and ``dmc``, the other participants' mean. For both ``dmc`` and
        ``n_synergies``, ``…_difference`` is their mean minus the reference's, ``…_low`` and
        ``…_high`` are its confidence limits, and ``…_d`` is Cohen's d.
    """
    names = list(Choices().lists)
    combination = people.groupby(names, sort=False).ngroup().to_numpy()
    person, everyone = pd.factorize(people["participant"])
    n_rows = pd.crosstab(combination, person).to_numpy()
    if (odd := np.argwhere(n_rows != 1)).size:
        raise InputError(
            f"{everyone[odd[0, 1]]} has {n_rows[*odd[0]]} rows under one combination of choices. "
            "Give one row for each participant under each combination, as vary_choices does."
        )

    def folded(column: str) -> Array:  # combinations × participants
        values = np.empty(n_rows.shape)
        values[combination, person] = people[column]
        return values

    groups = people.drop_duplicates("participant")["group"].to_numpy()
    reference = groups == choose(reference_group, groups, "reference_group")
    if reference.sum() < 2:
        raise InputError(
            f"The reference group has only {everyone[reference.argmax()]}, and the "
            "index needs a group's spread. Give a study with at least two participants in it."
        )
    others = ~reference & (groups != UNGROUPED)
    index = np.array([dmc_index(row, row[reference]) for row in folded("vaf1")])
    table = people.groupby(names, sort=False)[["n_synergies", "vaf1", "similarity"]].mean()
    table["dmc"] = index[:, others].mean(axis=1) if others.any() else np.nan
    for name, values in {"dmc": index, "n_synergies": folded("n_synergies")}.items():
        for part, column in _contrast(values[:, reference], values[:, others]).items():
            table[f"{name}_{part}"] = column
    return people.assign(dmc=index[combination, person]), table.reset_index()


def _contrast(a: Array, b: Array) -> dict[str, Any]:
    """Return Welch's confidence interval and Cohen's d for b − a (combinations × participants)."""
    if b.shape[1] < 2:
        return dict.fromkeys(("difference", "low", "high", "d"), np.nan)
    n = np.array([[a.shape[1]], [b.shape[1]]])
    variances = np.array([a.var(axis=1, ddof=1), b.var(axis=1, ddof=1)])
    difference, error = b.mean(axis=1) - a.mean(axis=1), np.sum(variances / n, axis=0)
    # Where everyone in each group has the same count, the interval shrinks to the difference.
    spread = np.where(error > 0, np.sum((variances / n) ** 2 / (n - 1), axis=0), np.nan)
    margin = np.nan_to_num(stats.t.ppf(0.975, error**2 / spread)) * np.sqrt(error)
    pooled = np.sqrt(np.sum((n - 1) * variances, axis=0) / (n.sum() - 2))
    d = difference / np.where(pooled > 0, pooled, np.where(difference == 0, 1, np.nan))
    return {
        "difference": difference,
        "low": difference - margin,
        "high": difference + margin,
        "d": d,
    }
