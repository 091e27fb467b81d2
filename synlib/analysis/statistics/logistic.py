"""Binomial and multinomial logistic regression, with the tests that papers report."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, special, stats

from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.core.errors import choose


@dataclass(frozen=True, eq=False)
class Logistic:
    """A fitted logistic model.

    Attributes
    ----------
    chi2 : float
        The likelihood-ratio χ² of the whole model against the intercepts alone.
    df : int
        Its degrees of freedom.
    p : float
        Its p-value.
    nagelkerke : float
        Nagelkerke's pseudo-R², from 0 to 1.
    tests : DataFrame
        The likelihood-ratio test of dropping each predictor, in the columns ``predictor``,
        ``chi2``, ``df`` and ``p``.
    coefficients : DataFrame
        One row per predictor and outcome other than the baseline. The columns are ``outcome``,
        ``predictor``, ``b`` (log odds per unit of the predictor), ``se``, ``wald``, ``p``, and
        ``odds_ratio`` with its 95% confidence limits ``low`` and ``high``. It is empty if
        `separated`.
    separated : bool
        The predictors tell some outcome apart without error, so no finite coefficients exist. The
        likelihood-ratio tests then use the likelihood's limit, and are rough.
    left_out : dict of str to str
        Each predictor that was left out, with the reason.
    """

    chi2: float
    df: int
    p: float
    nagelkerke: float
    tests: pd.DataFrame
    coefficients: pd.DataFrame
    separated: bool
    left_out: dict[str, str]


def fit_logistic(outcome: Sequence[str], predictors: pd.DataFrame, baseline: str) -> Logistic:
    """Fit a logistic regression: binomial for two outcomes, and multinomial for more.

    Predictors are used as given, so centre them before forming an interaction. One that does not
    vary, or that the earlier ones determine, is left out and named in the result.

    Parameters
    ----------
    outcome : sequence of str
        Each participant's label, such as their group.
    predictors : DataFrame
        One row per participant, in the order of `outcome`, and one numeric column per predictor,
        with no NaN. The index is not used, and an intercept is added.
    baseline : str
        The label with which the others are compared.

    Returns
    -------
    Logistic
        The likelihood-ratio tests, the coefficients and the odds ratios.

    Examples
    --------
    >>> outcome = ["young", "young", "young", "old", "young", "old", "old", "old"]
    >>> impaired = pd.DataFrame({"impaired": [0, 0, 0, 0, 1, 1, 1, 1]})
    >>> fit_logistic(outcome, impaired, "young").coefficients["odds_ratio"].round(1).tolist()
    [9.0]
    """
    levels = list(dict.fromkeys([choose(baseline, outcome, "baseline"), *outcome]))
    if len(levels) < 2:
        raise InputError(f"Every outcome is '{levels[0]}'. A logistic model needs at least two.")
    if not np.isfinite(predictors.to_numpy(float)).all():
        raise InputError("A predictor has missing values. Leave those participants out first.")
    y = np.array([levels.index(value) for value in outcome])
    x, left_out = _independent(predictors.astype(float))
    # Fitted at unit spread, so that the search and the test of separation ignore the units.
    spread = x.std().to_numpy()
    design = np.column_stack([np.ones(len(y)), (x - x.mean()) / spread])
    sizes, per_predictor = np.bincount(y), len(levels) - 1
    top, start = _maximise(y, design)
    chi2 = float(np.maximum(0, 2 * (top - sizes @ np.log(sizes / len(y)))))
    without = [_maximise(y, np.delete(design, i, axis=1))[0] for i in range(1, design.shape[1])]
    drops = np.maximum(0, 2 * (top - np.array(without)))
    tests = pd.DataFrame({"predictor": x.columns, "chi2": drops, "df": per_predictor})
    tests["p"] = stats.chi2.sf(drops, per_predictor)
    df = per_predictor * len(x.columns)
    p = float(stats.chi2.sf(chi2, df)) if df else 1.0
    separated = _is_separated(y, design)
    model = None if separated else _finish(y, design, start)
    coefficients = _coefficients(model, levels, x.columns, spread)
    return Logistic(chi2, df, p, nagelkerke(chi2, sizes), tests, coefficients, separated, left_out)


def nagelkerke(chi2: float, sizes: ArrayLike) -> float:
    """Compute Nagelkerke's pseudo-R² of a logistic model.

    Parameters
    ----------
    chi2 : float
        The model's likelihood-ratio χ² against the intercepts alone.
    sizes : array of int
        The number of participants with each outcome.

    Returns
    -------
    float
        From 0 to 1.

    Examples
    --------
    >>> round(nagelkerke(6.20, [18, 18]), 3)
    0.211
    """
    shares = np.asarray(sizes) / np.sum(sizes)
    return float(np.expm1(-chi2 / np.sum(sizes)) / np.expm1(2 * shares @ np.log(shares)))


def _independent(predictors: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, str]]:
    kept: list[str] = []
    left_out = {}
    for name in predictors:
        columns = predictors[[*kept, name]]
        if np.ptp(predictors[name]) <= 1e-12 * predictors[name].abs().max():
            left_out[name] = "it does not vary"
        elif np.linalg.matrix_rank(columns.corr(), tol=1e-10) <= len(kept):
            left_out[name] = "the other predictors determine it"
        else:
            kept.append(name)
    return predictors[kept], left_out


def _maximise(y: NDArray[np.int_], design: Array) -> tuple[float, Array]:
    """Return the highest log-likelihood, or its limit, and coefficients at or near it.

    statsmodels overflows on the way to a limit, so this climb is made with log-softmax.
    """
    observed = np.eye(y.max() + 1)[y]

    def cost(b: Array) -> tuple[float, Array]:
        scores = design @ b.reshape(-1, design.shape[1]).T
        log_p = special.log_softmax(np.column_stack([np.zeros(len(y)), scores]), axis=1)
        return -np.sum(observed * log_p), ((np.exp(log_p) - observed)[:, 1:].T @ design).ravel()

    best = optimize.minimize(cost, np.zeros(y.max() * design.shape[1]), jac=True, tol=1e-8)
    return -best.fun, best.x


def _finish(y: NDArray[np.int_], design: Array, start: Array) -> Any:
    """Polish a finite maximum by Newton's method, which gives the standard errors."""
    from statsmodels.discrete.discrete_model import MNLogit  # slow to import, and seldom needed

    return MNLogit(y, design).fit(start, disp=False)


def _is_separated(y: NDArray[np.int_], design: Array) -> bool:
    """Look for a direction that favours someone's own outcome and disfavours nobody's."""
    each = np.eye(y.max() + 1)[:, 1:]
    margins = np.array(
        [
            np.kron(each[observed] - each[other], row)
            for observed, row in zip(y, design, strict=True)
            for other in range(len(each))
            if other != observed
        ]
    )
    best = optimize.linprog(-margins.sum(axis=0), -margins, np.zeros(len(margins)), bounds=(-1, 1))
    return bool(-best.fun > 1e-6)


def _coefficients(model: Any, levels: list[str], names: pd.Index, spread: Array) -> pd.DataFrame:
    rows = [
        (level, name, model.params[i, k] / spread[i - 1], model.bse[i, k] / spread[i - 1])
        for k, level in enumerate(levels[1:] if model else [])
        for i, name in enumerate(names, 1)
    ]
    table = pd.DataFrame(rows, columns=["outcome", "predictor", "b", "se"])
    b, se = table["b"].astype(float), table["se"].astype(float)
    reach = stats.norm.ppf(0.975) * se
    with np.errstate(over="ignore"):
        return table.assign(
            wald=(b / se) ** 2,
            p=stats.chi2.sf((b / se) ** 2, 1),
            odds_ratio=np.exp(b),
            low=np.exp(b - reach),
            high=np.exp(b + reach),
        )
