"""Change over trials: a test for any steady trend, and an exponential curve."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, stats

from synlib.core import InputError
from synlib.core.arrays import Array


class Trend(NamedTuple):
    """The result of the Mann–Kendall test, from `trend_test`.

    Attributes
    ----------
    slope : float
        Sen's slope: the median over all pairs of trials, in the values' units per trial.
    s : int
        The number of those pairs that rise, minus the number that fall.
    p : float
        The two-sided p-value, from the normal approximation.
    p_exact : float
        The two-sided p-value over all orders of the values, or NaN if any are tied.
    """

    slope: float
    s: int
    p: float
    p_exact: float


class Exponential(NamedTuple):
    """The curve ``plateau + change · exp(−(trial − first) / tau)``, from `fit_exponential`.

    Attributes
    ----------
    plateau : float
        The value that the curve approaches, in the values' units.
    change : float
        The value at the first trial minus the plateau, so positive for a falling curve.
    tau : float
        The time constant, in trials.
    first : float
        The number of the first trial that has a value.
    r2, r2_line : float
        The R² of the curve, and of a straight line through the same values.
    resolved : bool
        False if `tau` ran to a bound of the search: a third of a trial, or three times the span of
        the trials. The curve is then a step or a line, and `tau` means nothing.
    """

    plateau: float
    change: float
    tau: float
    first: float
    r2: float
    r2_line: float
    resolved: bool

    def predict(self, trials: ArrayLike) -> Array:
        """Evaluate the curve.

        Parameters
        ----------
        trials : float or array
            Trial numbers, which need not be whole.

        Returns
        -------
        array
            The curve's values, with the shape of `trials`.
        """
        return self.plateau + self.change * np.exp((self.first - np.asarray(trials)) / self.tau)


def trend_test(values: ArrayLike, trials: ArrayLike | None = None) -> Trend:
    """Test for a monotonic rise or fall over trials, by the Mann–Kendall test.

    Parameters
    ----------
    values : array, one value per trial
        At least three. A value that is NaN is left out.
    trials : array of int, optional
        Each value's trial number, all different; by default 1, 2, 3, …

    Returns
    -------
    Trend
        Sen's slope and the two-sided p-values.

    Examples
    --------
    >>> trend = trend_test([9, 7, 8, 4, 1])
    >>> trend.slope, trend.s, round(trend.p_exact, 3)
    (-2.0, -8, 0.083)
    """
    import pymannkendall

    at, y = _series(values, trials, least=3)
    spaced = np.full(int(at[-1] - at[0]) + 1, np.nan)  # so that a gap counts towards the slope
    spaced[(at - at[0]).astype(int)] = y
    result = pymannkendall.original_test(spaced)
    exact = stats.kendalltau(at, y, method="exact").pvalue if len(set(y)) == len(y) else np.nan
    return Trend(float(result.slope), int(result.s), float(result.p), float(exact))


def fit_exponential(values: ArrayLike, trials: ArrayLike | None = None) -> Exponential:
    """Fit an exponential approach to a plateau over trials, as in learning, by least squares.

    For any time constant the rest is a straight-line fit, so only that one number is searched for.

    Parameters
    ----------
    values : array, one value per trial
        At least four. A value that is NaN is left out.
    trials : array of int, optional
        Each value's trial number, all different; by default 1, 2, 3, …

    Returns
    -------
    Exponential
        The curve. Check `resolved` before reporting its time constant.

    Examples
    --------
    >>> round(fit_exponential(5 + 2 * np.exp(-np.arange(10) / 3)).tau, 2)
    3.0
    """
    at, y = _series(values, trials, least=4)

    def line(x: Array) -> tuple[Array, float]:
        design = np.column_stack([np.ones(len(x)), x])
        b = np.linalg.lstsq(design, y)[0]
        return b, float(np.sum((y - design @ b) ** 2) / (np.sum((y - y.mean()) ** 2) or 1))

    def unexplained(tau: float) -> float:
        return line(np.exp((at[0] - at) / tau))[1]

    grid = np.geomspace(1 / 3, 3 * np.ptp(at), 60)
    best = int(np.argmin([unexplained(tau) for tau in grid]))
    tau, resolved = grid[best], bool(0 < best < len(grid) - 1 and np.ptp(y) > 0)
    if resolved:
        tau = optimize.minimize_scalar(unexplained, bounds=grid[[best - 1, best + 1]]).x
    (plateau, change), error = line(np.exp((at[0] - at) / tau))
    return Exponential(
        plateau=float(plateau),
        change=float(change),
        tau=float(tau),
        first=float(at[0]),
        r2=1 - error,
        r2_line=1 - line(at)[1],
        resolved=resolved,
    )


def _series(values: ArrayLike, trials: ArrayLike | None, least: int) -> tuple[Array, Array]:
    y = np.asarray(values, float)
    at = np.arange(1.0, y.size + 1) if trials is None else np.asarray(trials, float)
    if y.ndim != 1 or at.shape != y.shape or (at % 1 != 0).any() or len(set(at)) < len(at):
        raise InputError("Give one value per trial, and each trial a whole number of its own.")
    order = [i for i in np.argsort(at) if np.isfinite(y[i])]
    if len(order) < least:
        raise InputError(f"There are values for {len(order)} trials. Give at least {least}.")
    return at[order], y[order]
