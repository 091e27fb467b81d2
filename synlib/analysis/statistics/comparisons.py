"""Do groups of people differ in a measure?"""

import warnings
from collections.abc import Sequence
from itertools import combinations

import numpy as np
import pandas as pd
from scipy import stats

from synlib.core import InputError
from synlib.core.words import quoted

_COLUMNS = ["measure", "first", "second", "n_first", "n_second", "difference", "low", "high"]


def pairwise_tests(
    table: pd.DataFrame, measures: Sequence[str], *, welch: bool = True
) -> pd.DataFrame:
    """Compare each pair of groups in each measure, by a two-sided t-test.

    Parameters
    ----------
    table : DataFrame
        One row per participant, with a column ``group`` and one for each measure. A missing value
        leaves that participant out of that measure's tests.
    measures : sequence of str
        The names of the numeric columns to test.
    welch : bool, default True
        True gives Welch's test. False pools the two variances, as Student's test does.

    Returns
    -------
    DataFrame
        One row per measure and pair of groups. The columns are ``measure``, the groups ``first``
        and ``second``, their sizes ``n_first`` and ``n_second``, the ``difference`` of their means
        (second − first) with its 95% confidence limits ``low`` and ``high``, ``t``, ``df``, ``p``,
        and ``p_bonferroni``: p times the number of tests made. A pair with a group of one, or with
        no spread at all, is listed untested.

    Examples
    --------
    >>> people = pd.DataFrame({"group": list("aaabbb"), "dmc": [99, 100, 101, 89, 90, 91]})
    >>> pairwise_tests(people, ["dmc"])["difference"].tolist()
    [-10.0]
    """
    if missing := [name for name in ["group", *measures] if name not in table]:
        raise InputError(f"There is no column {quoted(missing)} among {quoted(table.columns)}.")
    if "participant" in table and table["participant"].duplicated().any():
        twice = table["participant"][table["participant"].duplicated()].unique()
        raise InputError(
            f"There are several rows for {quoted(twice, most=5)}, and a t-test would count each as "
            "a participant. Average them first."
        )
    rows = []
    for measure in measures:
        by_group = table.groupby("group", sort=False)[measure]
        groups = {name: values.dropna().to_numpy(float) for name, values in by_group}
        for (first, a), (second, b) in combinations(groups.items(), 2):
            difference = b.mean() - a.mean() if len(a) and len(b) else np.nan
            rows.append([measure, first, second, len(a), len(b), difference, *_t_test(a, b, welch)])
    tests = pd.DataFrame(rows, columns=[*_COLUMNS, "t", "df", "p"])
    return tests.assign(p_bonferroni=np.minimum(1, tests["p"] * tests["p"].count()))


def _t_test(a: np.ndarray, b: np.ndarray, welch: bool) -> list[float]:
    if min(len(a), len(b)) < 2 or max(np.ptp(a), np.ptp(b)) <= 1e-12 * np.abs([*a, *b]).max():
        return [np.nan] * 5
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Precision loss")  # one group may be constant
        test = stats.ttest_ind(b, a, equal_var=not welch)
    return [*test.confidence_interval(), test.statistic, test.df, test.pvalue]
