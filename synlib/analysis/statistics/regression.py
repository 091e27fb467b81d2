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
        Indexed by ``predictor``, with ``intercept`` first. The columns are ``b`` (units of the
        outcome per unit of the predictor), ``se``, ``t``, ``p``, and the 95% confidence limits
        ``low`` and ``high``.
    fitted : Series
        The fitted outcome of the participants who were used, with the predictors' index.
    r2, p : float
        R², the fraction of the outcome's variance that is explained, and the p-value of the F-test
        of all predictors.
    """

    coefficients: pd.DataFrame
    fitted: pd.Series
    r2: float
    p: float

    def predict(self, predictors: pd.DataFrame) -> pd.Series:
        """Predict the outcome of other participants.

        Parameters
        ----------
        predictors : DataFrame
            One row per participant, with a column for each of the model's predictors. Other columns
            are ignored.

        Returns
        -------
        Series
            In the outcome's units, with the index of `predictors`.
        """
        b = self.coefficients["b"]
        return b.iloc[0] + predictors[b.index[1:]] @ b.iloc[1:]


def fit_linear(outcome: pd.Series, predictors: pd.DataFrame) -> Linear:
    """Regress an outcome on predictors, by ordinary least squares with an intercept.

    Parameters
    ----------
    outcome : Series
        Numbers, indexed by participant.
    predictors : DataFrame
        Indexed by participant, with one numeric column per predictor. Rows are matched to `outcome`
        by index, and a participant who lacks any value is left out.

    Returns
    -------
    Linear
        The coefficients with their tests, the fitted values and R².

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
            f"{what} is known for {count(len(y), 'participant')}, and a regression on "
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
    """Compute Pearson's correlation of an outcome with each of several predictors.

    Parameters
    ----------
    outcome : Series
        Numbers, indexed by participant.
    predictors : DataFrame
        Indexed by participant, with one numeric column per predictor. Rows are matched to `outcome`
        by index, and a participant who lacks any value is left out of every correlation.

    Returns
    -------
    DataFrame
        Indexed by ``predictor``, with the columns ``n``, ``r``, the two-sided ``p``, and
        ``p_bonferroni`` for the number of predictors. ``highest`` is the participant who is highest
        on that predictor, and ``r_without`` and ``p_without`` leave them out, to show how far the
        result depends on one point. With fewer than three participants, or no variation, r and p
        are NaN.

    Examples
    --------
    >>> table = correlate(pd.Series([3, 2, 1, 9]), pd.DataFrame({"x": [1, 2, 3, 20]}))
    >>> table[["r", "r_without"]].round(2).values
    array([[ 0.95, -1.  ]])
    """
    y, x = _complete(outcome, predictors)
    rows = {}
    for name, values in x.items():
        top = values.idxmax() if len(values) else None
        r, p = _pearson(values, y)
        without = _pearson(values[values.index != top], y[y.index != top])
        rows[name] = (len(y), r, p, np.minimum(p * x.shape[1], 1), top, *without)
    columns = ["n", "r", "p", "p_bonferroni", "highest", "r_without", "p_without"]
    return pd.DataFrame(rows.values(), pd.Index(rows, name="predictor"), columns)


def correlation_p(r: float, n: int) -> float:
    """Compute the p-value of a Pearson correlation from its size alone.

    Parameters
    ----------
    r : float
        The correlation, from −1 to 1.
    n : int
        The number of participants, at least 3.

    Returns
    -------
    float
        The two-sided p-value.

    Examples
    --------
    >>> round(correlation_p(-0.5, 28), 4)
    0.0067
    """
    if not (abs(r) <= 1 and n >= 3):
        raise InputError(f"r is {r} and n is {n}. Give r from −1 to 1, and n of at least 3.")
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
