"""A measured outcome against people's scores: linear regression and correlation."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats

from synlib.core import InputError
from synlib.core.arrays import unit_length
from synlib.core.words import count, quoted


@dataclass(frozen=True, eq=False)
class Linear:
    """An ordinary least-squares fit.

    Attributes
    ----------
    coefficients : DataFrame
        A row for the intercept and each predictor: ``b``, ``se``, ``t``, ``p``, and the 95% limits
        ``low`` and ``high``.
    fitted : Series
        The outcome as the model gives it, for the people who were used.
    r2, p : float
        The share of the outcome's variance that is explained, and the F-test of all predictors.
    """

    coefficients: pd.DataFrame
    fitted: pd.Series
    r2: float
    p: float

    def predict(self, predictors: pd.DataFrame) -> pd.Series:
        """Return the outcome for other people."""
        b = self.coefficients["b"]
        return b.iloc[0] + predictors[b.index[1:]] @ b.iloc[1:]


def fit_linear(outcome: pd.Series, predictors: pd.DataFrame) -> Linear:
    """Regress an outcome on predictors, matched by index. People who lack a value are left out.

    Examples
    --------
    >>> x = pd.DataFrame({"x": [0, 1, 2, 3]})
    >>> fit_linear(pd.Series([1, 3, None, 7]), x).coefficients["b"].round(2).to_dict()
    {'intercept': 1.0, 'x': 2.0}
    """
    from statsmodels.regression.linear_model import OLS

    y, x = _complete(outcome, predictors)
    what = "The outcome" if outcome.name is None else f"'{outcome.name}'"
    design = x.assign(intercept=1.0)[["intercept", *x]]
    if len(y) <= design.shape[1]:
        raise InputError(
            f"{what} is known for {count(len(y), 'person', 'people')}, and a regression on "
            f"{count(x.shape[1], 'predictor')} needs at least {design.shape[1] + 1}."
        )
    if np.ptp(y) == 0:
        raise InputError(f"{what} is the same for everyone, so there is nothing to predict.")
    if np.linalg.matrix_rank(unit_length(design.to_numpy())) < design.shape[1]:
        raise InputError(f"The predictors {quoted(x)} repeat one another, or one does not vary.")
    fit = OLS(y, design).fit()
    with np.errstate(divide="ignore", invalid="ignore"):  # a perfect fit has no error
        columns = {"b": fit.params, "se": fit.bse, "t": fit.tvalues, "p": fit.pvalues}
        table = pd.DataFrame(columns).join(fit.conf_int().set_axis(["low", "high"], axis=1))
        summary = float(fit.rsquared), float(fit.f_pvalue)
    return Linear(table.rename_axis("predictor"), fit.fittedvalues, *summary)


def correlate(outcome: pd.Series, predictors: pd.DataFrame) -> pd.DataFrame:
    """Return Pearson's correlation of an outcome with each predictor, matched by index.

    Each row has ``n``, ``r``, ``p``, and ``p_bonferroni`` for the number of predictors. Then
    ``r_without`` and ``p_without`` leave out the person who is ``highest`` on that predictor, to
    show how far the result hangs on one point. Where there is no correlation to find, it is NaN.

    Examples
    --------
    >>> table = correlate(pd.Series([3, 2, 1, 9]), pd.DataFrame({"x": [1, 2, 3, 20]}))
    >>> table[["r", "r_without"]].round(2).values
    array([[ 0.95, -1.  ]])
    """
    y, x = _complete(outcome, predictors)
    rows = {}
    for name, own in x.items():
        top = own.idxmax() if len(own) else None
        r, p = _pearson(own, y)
        without = _pearson(own[own.index != top], y[y.index != top])
        rows[name] = (len(y), r, p, np.minimum(p * x.shape[1], 1), top, *without)
    columns = ["n", "r", "p", "p_bonferroni", "highest", "r_without", "p_without"]
    return pd.DataFrame(rows.values(), pd.Index(rows, name="predictor"), columns)


def correlation_p(r: float, n: int) -> float:
    """Return the two-sided p-value of a Pearson correlation among `n` people.

    Examples
    --------
    >>> round(correlation_p(-0.5, 28), 4)
    0.0067
    """
    if not (abs(r) <= 1 and n >= 3):
        raise InputError(f"r is {r} and n is {n}. Give r from −1 to 1, and at least three people.")
    return float(2 * stats.beta.sf((1 + abs(r)) / 2, n / 2 - 1, n / 2 - 1))


def _pearson(x: pd.Series, y: pd.Series) -> tuple[float, float]:
    if len(x) < 3 or np.ptp(x) == 0 or np.ptp(y) == 0:
        return np.nan, np.nan
    r = float(np.corrcoef(x, y)[0, 1])
    return r, correlation_p(r, len(x))


def _complete(outcome: pd.Series, predictors: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame]:
    y, x = outcome.reindex(predictors.index).astype(float), predictors.astype(float)
    known = np.isfinite(y) & np.isfinite(x).all(axis=1)
    return y[known], x[known]
