"""The difference between two samples of participants: in one number, or along a curve."""

import warnings
from itertools import combinations, product
from math import comb
from typing import Any

import numpy as np
from scipy import stats
from statsmodels.stats.multitest import multipletests

from synlib.core.arrays import Array
from synlib.core.seeds import generator

_N_RANK_PERMUTATIONS = 9999


def difference_test(
    first: Array, second: Array, paired: bool, *, ranks: bool = False, seed: int = 0
) -> dict[str, Any]:
    """Test the difference `second` − `first`, on two sides.

    The test is Welch's or the paired t-test, and the effect size Hedges' g or Cohen's dz. With
    `ranks` they are the Mann–Whitney or Wilcoxon test and the rank-biserial correlation. The
    confidence interval is always the t-test's, for the difference of the means.

    Where no test is possible there is no ``p``, and ``test`` says why.
    """
    row: dict[str, Any] = {"n_first": len(first), "n_second": len(second)}
    for name, x in (("first", first), ("second", second)):
        row[f"mean_{name}"] = x.mean() if len(x) else np.nan
        row[f"sd_{name}"] = x.std(ddof=1) if len(x) > 1 else np.nan
    row["difference"] = row["mean_second"] - row["mean_first"]
    if min(len(first), len(second)) < 2:
        return row | {"test": "none: fewer than two participants"}
    tiny = 1e-9 * np.abs([*first, *second]).max()
    spread = np.ptp(second - first) if paired else max(np.ptp(first), np.ptp(second))
    if spread > tiny:
        row |= _t_test(first, second, paired)
    elif not ranks or abs(row["difference"]) <= tiny:
        return row | {"test": "none: it does not vary"}
    return row | _rank_test(first, second, paired, seed) if ranks else row


def _t_test(a: Array, b: Array, paired: bool) -> dict[str, Any]:
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Precision loss")  # one sample may be constant
        test = stats.ttest_rel(b, a) if paired else stats.ttest_ind(b, a, equal_var=False)
    if paired:
        size = (b - a).mean() / (b - a).std(ddof=1)
    else:
        df = len(a) + len(b) - 2
        pooled = np.sqrt((len(a) * a.var() + len(b) * b.var()) / df)
        size = (b.mean() - a.mean()) / pooled * (1 - 3 / (4 * df - 1))
    low, high = test.confidence_interval()
    return {
        "low": low,
        "high": high,
        "effect_size": size,
        "effect": "dz" if paired else "g",
        "test": "paired t" if paired else "Welch t",
        "statistic": test.statistic,
        "df": test.df,
        "p": test.pvalue,
    }


def _rank_test(a: Array, b: Array, paired: bool, seed: int) -> dict[str, Any]:
    """Counts are full of ties, so p comes from permuting the ranks and not from a formula."""
    method = stats.PermutationMethod(_N_RANK_PERMUTATIONS, batch=1000, rng=generator(seed))
    if paired:
        changes = (b - a)[b != a]
        places = stats.rankdata(np.abs(changes))
        statistic, whole = places[changes > 0].sum(), places.sum()
        p = stats.wilcoxon(changes, method=method).pvalue if len(changes) > 1 else 1.0
    else:
        statistic, p = stats.mannwhitneyu(b, a, method=method)
        whole = len(a) * len(b)
    name = "Wilcoxon signed-rank" if paired else "Mann-Whitney U"
    effect = {"effect_size": 2 * statistic / whole - 1, "effect": "r", "test": name}
    return effect | {"statistic": statistic, "df": np.nan, "p": p}


def holm(p: Any) -> Array:
    """Return p-values with Holm's correction. One that is missing stays so, and is not counted."""
    p = np.array(p, float)
    if (tested := np.isfinite(p)).any():
        p[tested] = multipletests(p[tested], method="holm")[1]
    return p


def over_families(p: Array, least: Array) -> Array:
    """Adjust p-values that are corrected within their families for the number of families.

    `least` has each family's smallest p, and these get the adjustment of Benjamini and Hochberg.
    Any other p passes when it is under the same threshold. Bonferroni's method would not do: a few
    pairs have so few permutations that no effect at all could survive it.
    """
    least = np.sort(least)
    limits = np.append(stats.false_discovery_control(least), 1)
    n_passing = np.searchsorted(least, p, side="right")
    return np.minimum(p * len(least) / np.maximum(n_passing, 1), limits[n_passing])


def largest_t_test(
    first: Array, second: Array, paired: bool, n_permutations: int, seed: int
) -> tuple[Array, Array]:
    """Test many values at once, and return each one's t and its p, corrected over all of them.

    The samples have a participant along the first axis. Each t is set against the largest |t| of
    every permutation, so the chance of any false positive is that of a single test. Pairs are
    swapped, or else the participants are dealt into the groups anew. If there are no more
    arrangements than `n_permutations`, all are tried.
    """
    shape, rng = first.shape[1:], generator(seed)
    a, b = first.reshape(len(first), -1), second.reshape(len(second), -1)
    if paired:
        x, real = b - a, np.ones(len(a))
        if 2 ** len(a) <= n_permutations:
            labels = np.array(list(product((1.0, -1.0), repeat=len(a))))
        else:
            labels = np.vstack([real, rng.choice((1.0, -1.0), (n_permutations, len(a)))])
    else:
        x, real = np.vstack([a, b]), np.repeat([0.0, 1.0], [len(a), len(b)])
        x = x - x.mean(axis=0)
        if comb(len(x), len(b)) <= n_permutations:
            places = combinations(range(len(x)), len(b))
            labels = np.array([np.bincount(members, minlength=len(x)) for members in places], float)
        else:
            labels = np.vstack([real, rng.permuted(np.tile(real, (n_permutations, 1)), axis=1)])
    t = _paired_t if paired else _welch_t
    [observed] = t(real[None], x)
    batches = np.array_split(labels, 1 + len(labels) * x.shape[1] // 10**6)
    largest = np.sort(np.concatenate([np.abs(t(batch, x)).max(axis=1) for batch in batches]))
    p = 1 - np.searchsorted(largest, np.abs(observed) * (1 - 1e-7)) / len(largest)
    return observed.reshape(shape), p.reshape(shape)


def smallest_p(n_first: int, n_second: int, paired: bool) -> float:
    """Return the least p that a permutation test of so many participants can give."""
    if paired:
        return 2.0 ** (1 - n_first)
    return (1 + (n_first == n_second)) / comb(n_first + n_second, n_first)


def _paired_t(signs: Array, x: Array) -> Array:
    mean = signs @ x / len(x)
    return _ratio(mean, ((x**2).mean(axis=0) - mean**2) / (len(x) - 1), x)


def _welch_t(in_second: Array, x: Array) -> Array:
    means, variance = [], 0
    for members in (1 - in_second, in_second):
        n = members[0].sum()
        means.append(members @ x / n)
        variance += (members @ x**2 / n - means[-1] ** 2) / (n - 1)
    return _ratio(means[1] - means[0], variance, x)


def _ratio(mean: Array, variance: Any, x: Array) -> Array:
    """Divide by the standard error. Its floor gives 0 where nothing varies, as weights of 0 do."""
    return mean / np.sqrt(np.maximum(variance, 1e-14 * np.abs(x).max() ** 2 + 1e-300))
