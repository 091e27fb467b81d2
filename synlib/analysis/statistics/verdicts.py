"""The rules that turn a result into a verdict on a claim.

A claim is *supported* by a rule that data without the effect pass at most 5% of the time, and
*contradicted* where a confidence interval, or plain arithmetic, excludes it. All else is
*inconclusive*. Whether the data can bear on the claim at all is not a matter for these rules.
"""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

SUPPORTED, CONTRADICTED, INCONCLUSIVE = "supported", "contradicted", "inconclusive"
NOT_APPLICABLE = "not applicable"
VERDICTS = (SUPPORTED, CONTRADICTED, INCONCLUSIVE, NOT_APPLICABLE)
_ALPHA = 0.05


def judge_interval(
    interval: ArrayLike, *, above: float = -math.inf, below: float = math.inf
) -> str:
    """Judge the claim that a quantity lies above one limit, below another, or between two.

    A claim of no effect needs both limits: the largest effect each way that would not matter.

    Parameters
    ----------
    interval : pair of float
        The quantity's 95% confidence interval. One with a NaN is inconclusive.
    above, below : float, optional
        The claim's limits, of which at least one is needed.

    Returns
    -------
    str
        "supported" if the whole interval agrees with the claim, "contradicted" if none of it
        does, and otherwise "inconclusive".

    Examples
    --------
    >>> judge_interval((0.2, 1.4), above=0), judge_interval((-0.1, 1.4), above=0)
    ('supported', 'inconclusive')
    >>> judge_interval((0.2, 1.4), above=-0.1, below=0.1)
    'contradicted'
    """
    low, high = np.asarray(interval, float)
    if not above < below or (above, below) == (-math.inf, math.inf):
        raise ValueError("A claim needs a limit: give above, below, or both with above < below.")
    if low > high:
        raise ValueError(f"The interval runs from {low} down to {high}. Give its lower end first.")
    if np.isnan([low, high]).any():
        return INCONCLUSIVE
    if (above < low or above == -math.inf) and (high < below or below == math.inf):
        return SUPPORTED
    return CONTRADICTED if high < above or low > below else INCONCLUSIVE


def judge_p(p: float) -> str:
    """Judge a claim by a test of its absence. A large p contradicts nothing.

    Parameters
    ----------
    p : float
        Already corrected for any search, and one-sided if the claim has a direction.

    Returns
    -------
    str
        "supported" if p is under 0.05, and otherwise "inconclusive".
    """
    return SUPPORTED if p < _ALPHA else INCONCLUSIVE


def judge_arithmetic(printed: ArrayLike, computed: ArrayLike, within: float = 0) -> str:
    """Judge whether printed figures follow from the others in a paper.

    Parameters
    ----------
    printed, computed : float or array
        The figures as the paper prints them, and as they follow from its other figures, in one
        shape.
    within : float, default 0
        The largest absolute difference that rounding can explain.

    Returns
    -------
    str
        "supported" or "contradicted", or "inconclusive" if a figure is NaN.
    """
    gaps = np.abs(np.asarray(printed, float) - np.asarray(computed, float))
    if np.isnan(gaps).any():
        return INCONCLUSIVE
    return SUPPORTED if np.all(gaps <= within + 1e-12) else CONTRADICTED


def judge_parts(*verdicts: str) -> str:
    """Judge a claim that is true only if all its parts are. This needs no correction of p.

    Parameters
    ----------
    *verdicts : str
        One for each part.

    Returns
    -------
    str
        "contradicted" if any part is, "supported" if all are, and otherwise "inconclusive".
    """
    return CONTRADICTED if CONTRADICTED in verdicts else judge_readings(*verdicts)


def judge_readings(*verdicts: str) -> str:
    """Judge a claim whose method can be read in several ways.

    Parameters
    ----------
    *verdicts : str
        One for each reading.

    Returns
    -------
    str
        The verdict that they all share, or else "inconclusive".
    """
    if not verdicts or not set(verdicts) <= set(VERDICTS):
        raise ValueError(f"Give one or more of the verdicts {VERDICTS}, and not {verdicts}.")
    return verdicts[0] if len(set(verdicts)) == 1 else INCONCLUSIVE


def mean_interval(values: ArrayLike) -> tuple[float, float]:
    """Return Student's 95% confidence interval of a mean.

    Parameters
    ----------
    values : array
        One independent value per participant, such as a paired difference. NaN is left out.

    Returns
    -------
    low, high : float
        Both are NaN for fewer than two values.
    """
    x = np.asarray(values, float).ravel()
    x = x[~np.isnan(x)]
    if len(x) < 2:
        return math.nan, math.nan
    reach = stats.t.ppf(1 - _ALPHA / 2, len(x) - 1) * x.std(ddof=1) / math.sqrt(len(x))
    return float(x.mean() - reach), float(x.mean() + reach)
