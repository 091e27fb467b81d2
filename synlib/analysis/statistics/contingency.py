"""Does the share of people with some trait differ between groups?"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special, stats

from synlib.core import InputError
from synlib.core.seeds import generator

_MOST_TABLES = 2_000_000


class Proportions(NamedTuple):
    """Two tests of whether groups share one proportion.

    Attributes
    ----------
    chi2 : float
        Pearson's χ² statistic.
    df : int
        Its degrees of freedom: the number of groups minus one.
    p : float
        Its p-value.
    exact_p : float
        The p-value of Fisher's exact test.
    n_sparse : int
        The number of cells whose expected count is under five, where χ² is not to be trusted.
    """

    chi2: float
    df: int
    p: float
    exact_p: float
    n_sparse: int


def compare_proportions(counts: ArrayLike, sizes: ArrayLike, *, seed: int = 0) -> Proportions:
    """Test whether the proportion of participants with a trait is the same in every group.

    χ² has no continuity correction. The exact test is Fisher's, extended to several groups: it adds
    the chances of all tables with these margins that are no likelier than this one. Beyond two
    million tables, it is estimated from 99,999 random ones.

    Parameters
    ----------
    counts : array of int, one per group
        The number who have the trait. Over all groups, some must have it and some must not.
    sizes : array of int, one per group
        The number of participants, in each of two or more groups.
    seed : int, default 0
        For the random tables, if they are needed.

    Returns
    -------
    Proportions
        Pearson's χ² test and Fisher's exact test.

    Examples
    --------
    >>> round(compare_proportions([2, 5, 4], [18, 13, 5]).chi2, 3)
    9.351
    """
    counts, sizes = np.asarray(counts, int), np.asarray(sizes, int)
    if counts.shape != sizes.shape or not ((counts >= 0) & (counts <= sizes) & (sizes > 0)).all():
        raise InputError(
            f"The counts are {counts.tolist()} and the sizes {sizes.tolist()}. Give each group a "
            "size of at least one, and a count from zero to that size."
        )
    if sizes.size < 2 or not 0 < counts.sum() < sizes.sum():
        raise InputError(
            "Proportions need two groups, and participants with and without the trait."
        )
    table = np.array([counts, sizes - counts])
    chi2, p, df, expected = stats.chi2_contingency(table, correction=False)
    if np.prod(np.sort(sizes)[:-1] + 1.0) <= _MOST_TABLES:
        exact = _enumerate(counts, sizes)
    else:
        method = stats.MonteCarloMethod(99_999, rng=generator(seed))
        exact = stats.fisher_exact(table, method=method).pvalue
    return Proportions(float(chi2), int(df), float(p), float(exact), int((expected < 5).sum()))


def _enumerate(counts: NDArray[np.int_], sizes: NDArray[np.int_]) -> float:
    *free, largest = np.sort(sizes)
    used, log_ways = np.zeros(1, int), np.zeros(1)
    for n in free:
        used = np.add.outer(used, np.arange(n + 1)).ravel()
        log_ways = np.add.outer(log_ways, _log_choose(n, np.arange(n + 1))).ravel()
    rest = counts.sum() - used
    possible = (rest >= 0) & (rest <= largest)
    log_ways = log_ways[possible] + _log_choose(largest, rest[possible])
    as_rare = log_ways <= _log_choose(sizes, counts).sum() + 1e-7
    return min(1.0, np.exp(special.logsumexp(log_ways[as_rare]) - special.logsumexp(log_ways)))


def _log_choose(n: ArrayLike, k: ArrayLike) -> NDArray[np.floating]:
    n, k = np.asarray(n), np.asarray(k)
    return special.gammaln(n + 1) - special.gammaln(k + 1) - special.gammaln(n - k + 1)
