"""The statistics that are run on a decomposition's scores."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import LeaveOneOut, cross_val_predict
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from synlib import InputError, analysis
from synlib.datasets import reported


def test_the_figures_recomputed_from_ye():
    paper = reported("ye2024")
    assert (
        round(analysis.correlation_p(paper["dexterity"]["r"], paper["dexterity"]["n"]), 4) == 0.0067
    )
    accuracies = {paper["best_subset"]["accuracy"], *paper["single_accuracies"]}
    assert accuracies == {round(n / paper["n"], 2) for n in (23, 21, 20, 19)}
    trend = analysis.trend_test([9, 1, 2, 3, 4, 5, 6, 7, 8, 10])
    assert (trend.s, round(trend.p, 4), round(trend.p_exact, 4)) == (29, 0.0123, 0.0091)


@given(st.permutations(range(5)))
def test_the_exact_trend_test_counts_every_order(values):
    def count(y):
        return sum(np.sign(b - a) for i, a in enumerate(y) for b in y[i + 1 :])

    share = np.mean([abs(count(order)) >= abs(count(values)) for order in permutations(values)])
    assert analysis.trend_test(values)[1::2] == pytest.approx((count(values), share))


def test_sens_slope_allows_for_a_missing_trial_and_ties_have_no_exact_p():
    trials, values = [1, 2, 5, 6, 9], [3.0, 1, 7, 7, 20]
    trend = analysis.trend_test(values, trials)
    assert trend.slope == pytest.approx(stats.theilslopes(values, trials).slope)
    assert np.isnan(trend.p_exact)
    assert analysis.trend_test([2, 2, 2])[:3] == (0, 0, 1)


def test_the_exponential_is_scipys_and_a_line_has_no_time_constant():
    k = np.arange(1, 11)
    y = 1 + 0.5 * np.exp((1 - k) / 2.5) + np.random.default_rng(0).normal(0, 0.02, 10)
    expected = optimize.curve_fit(lambda k, a, b, tau: a + b * np.exp((1 - k) / tau), k, y)[0]
    fit = analysis.fit_exponential(y)
    assert fit[:3] == pytest.approx(expected, rel=1e-3)
    assert fit.resolved
    assert fit.r2_line == pytest.approx(stats.linregress(k, y).rvalue ** 2)
    assert not analysis.fit_exponential(k).resolved
    assert not analysis.fit_exponential(np.ones(10)).resolved


def test_regression_and_correlation_match_by_person_and_skip_a_missing_score():
    rng = np.random.default_rng(0)
    x = pd.DataFrame(rng.random((12, 2)), list("abcdefghijkl"), ["one", "two"])
    y = (x["one"] + rng.normal(0, 0.3, 12)).mask(x.index == "a")
    expected = stats.linregress(x["one"][1:], y[1:])
    fit, table = analysis.fit_linear(y[::-1], x[["one"]]), analysis.correlate(y[::-1], x)
    assert fit.coefficients.loc["one", ["b", "p"]].tolist() == pytest.approx(
        [expected.slope, expected.pvalue]
    )
    assert fit.predict(x)["a"] == pytest.approx(expected.intercept + expected.slope * x["one"]["a"])
    row, rest = table.loc["one"], x.index.drop(["a", x["one"][1:].idxmax()])
    assert [row["n"], row["r"], row["p_bonferroni"]] == pytest.approx(
        [11, expected.rvalue, 2 * expected.pvalue]
    )
    assert (row["r_without"], row["p_without"]) == pytest.approx(
        stats.pearsonr(x["one"][rest], y[rest])
    )


@pytest.mark.parametrize(
    ("y", "second", "cause"),
    [
        ([1, 2, 4, None, None], [1, 0, 0, 1, 0], "known for 3 participants"),
        ([1, 1, 1, 1, 1], [1, 0, 0, 1, 0], "same for everyone"),
        ([1, 2, 4, 3, 1], [0, 2, 4, 6, 8], "repeat one another"),
    ],
)
def test_a_regression_that_cannot_be_fitted_says_why(y, second, cause):
    with pytest.raises(InputError, match=cause):
        analysis.fit_linear(pd.Series(y, name="y"), pd.DataFrame({"a": range(5), "b": second}))


@pytest.fixture(scope="module")
def cohort():
    labels = np.repeat([0, 1], 6)
    return np.random.default_rng(0).normal(size=(12, 3)) + np.outer(labels, [0, 4, 0]), labels


def test_every_subset_scores_as_in_scikit_learn(cohort):
    x, labels = cohort
    table = analysis.score_subsets(SVC(kernel="linear"), x, labels)
    assert len(set(table["columns"])) == 7
    assert 1 in table["columns"][0]
    pipeline = make_pipeline(StandardScaler(), SVC(kernel="linear"))
    for columns, accuracy, auc in table.itertuples(index=False):
        held_out = cross_val_predict(
            pipeline, x[:, columns], labels, cv=LeaveOneOut(), method="decision_function"
        )
        expected = np.mean((held_out > 0) == labels), roc_auc_score(labels, held_out)
        assert (accuracy, auc) == pytest.approx(expected)


def test_only_the_informative_feature_beats_its_shuffles(cohort):
    idle, useful = (
        analysis.permute_feature(SVC(kernel="linear"), *cohort, i, n_permutations=9) for i in (0, 1)
    )
    assert useful["accuracy"].p == useful["auc"].p == 0.1
    assert idle["accuracy"].p > 0.3
