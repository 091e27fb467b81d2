"""A linear model of repeated measurements, with a random intercept for each participant."""

import warnings

import numpy as np
import pandas as pd
from scipy import stats


class NotEstimable(ValueError):
    """The data cannot support the model. The message says why."""


def fit_mixed(outcome: pd.Series, terms: pd.DataFrame, people: pd.Series) -> pd.DataFrame:
    """Fit by REML, or by ordinary least squares if nobody was measured twice.

    `terms` has a column for each coefficient, the intercept included. The result has a row for
    each, with ``estimate``, ``se``, the 95% limits ``low`` and ``high``, ``df`` and ``p``.

    The p of statsmodels assumes a large sample. Here it comes from a t distribution, with the
    degrees of freedom that are left between participants or within them, as the term varies.
    """
    from statsmodels.api import OLS, MixedLM  # it takes a second to import

    x, y, n_people = terms.to_numpy(float), outcome.to_numpy(float), people.nunique()
    for j, name in enumerate(terms):
        if np.linalg.matrix_rank(x[:, : j + 1]) <= j:
            raise NotEstimable(f"'{name}' cannot be told apart from the model's other terms")
    within = (terms.groupby(people).nunique() > 1).any().to_numpy()
    df = np.where(within, len(y) - n_people - within.sum(), n_people - (~within).sum())
    if df.min() < 2:
        raise NotEstimable("too few participants have the measurements that its terms need")
    if np.ptp(y) <= 1e-9 * np.abs(y).max():
        raise NotEstimable("it does not vary")
    sizes = np.abs(x).max(axis=0)  # the optimiser needs numbers near 1
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # mostly that participants do not differ, which is allowed
        try:
            if len(y) == n_people:
                fit = OLS(y / y.std(), x / sizes).fit()
            else:
                model = MixedLM(y / y.std(), x / sizes, pd.factorize(people)[0])
                fit = model.fit(reml=True, method=["bfgs", "powell"])
            estimate, se = (
                values[: len(sizes)] * y.std() / sizes for values in (fit.params, fit.bse)
            )
        except np.linalg.LinAlgError:
            raise NotEstimable("its fit did not converge") from None
    if not (getattr(fit, "converged", True) and (se * sizes > 1e-9 * y.std()).all()):
        raise NotEstimable("its fit did not converge")
    margin = stats.t.ppf(0.975, df) * se
    columns = {"estimate": estimate, "se": se, "low": estimate - margin, "high": estimate + margin}
    p = 2 * stats.t.sf(np.abs(estimate / se), df)
    return pd.DataFrame(columns | {"df": df, "p": p}, pd.Index(terms.columns, name="term"))
