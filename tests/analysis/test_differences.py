"""Two-sample tests and the mixed model, against SciPy, statsmodels and closed forms."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from synlib.analysis.statistics.differences import (
    difference_test,
    holm,
    largest_t_test,
    over_families,
    smallest_p,
)
from synlib.analysis.statistics.mixed import NotEstimable, fit_mixed

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize("paired", [False, True])
def test_the_largest_t_test_is_scipys_exact_permutation_test(paired):
    rng = np.random.default_rng(1)
    a, b = rng.normal(size=(7, 5)), rng.normal([0, 0, 0, 1, 3], size=(7 if paired else 5, 5))
    x, rows = np.vstack([a, b]), np.arange(len(a) + len(b))

    def t(i, j):
        test = stats.ttest_rel if paired else lambda *both: stats.ttest_ind(*both, equal_var=False)
        return test(x[j], x[i]).statistic

    null = stats.permutation_test(
        (rows[:7], rows[7:]),
        lambda i, j: np.abs(t(i, j)).max(),
        permutation_type="samples" if paired else "independent",
        n_resamples=np.inf,
    ).null_distribution
    found, p = largest_t_test(a, b, paired, 5000, seed=0)
    assert found == pytest.approx(t(rows[:7], rows[7:]))
    assert p == pytest.approx([np.mean(null >= abs(own) - 1e-9) for own in found])
    assert p.min() >= smallest_p(len(a), len(b), paired) - 1e-12


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.integers(2, 12), st.booleans(), st.floats(-8, 8), st.integers(0, 99))
def test_units_and_constant_columns_do_not_sway_the_largest_t(n, paired, power, seed):
    a, b = np.random.default_rng(seed).normal(size=(2, n, 3))
    _, p = largest_t_test(a, b, paired, 200, seed)
    padded = (np.c_[10**power * x, np.zeros(n)] for x in (a, b))
    assert largest_t_test(*padded, paired, 200, seed)[1] == pytest.approx([*p, 1])
    assert (p > 0).all()


def test_effect_sizes_have_their_closed_forms():
    a, b = np.array([1.0, 2, 3]), np.array([3.0, 5, 7])
    assert difference_test(a, b, False)["effect_size"] == pytest.approx(3 / 2.5**0.5 * 0.8)
    assert difference_test(a, b, True)["effect_size"] == pytest.approx(3)


def test_counts_without_spread_get_an_exact_rank_test():
    found = difference_test(np.full(3, 3.0), np.full(3, 2.0), False, ranks=True)
    assert (found["p"], found["effect_size"]) == pytest.approx((2 / 20, -1))
    # Four of sixteen fall, for which the normal approximation would give p = 0.046.
    before, after = np.full(16, 4.0), np.repeat([3.0, 4], [4, 12])
    assert difference_test(before, after, True, ranks=True)["p"] == pytest.approx(2 / 16)


@pytest.mark.parametrize("ranks", [False, True])
def test_what_cannot_be_tested_has_no_p_and_says_why(ranks):
    assert "vary" in difference_test(np.ones(4), np.ones(4), True, ranks=ranks)["test"]
    alone = difference_test(np.ones(1), np.arange(4.0), False, ranks=ranks)
    assert "p" not in alone and "fewer" in alone["test"] and alone["difference"] == 0.5


def test_corrections_agree_with_their_definitions():
    assert holm([0.04, np.nan, 0.01, 0.03]) == pytest.approx(
        [0.06, np.nan, 0.03, 0.06], nan_ok=True
    )
    least = np.array([0.004, 0.9, 0.004, 0.03, 0.2])
    assert over_families(least, least) == pytest.approx(stats.false_discovery_control(least))
    assert over_families(np.array([0.01, 1]), least) == pytest.approx([0.025, 1])


def repeated(n=14):
    rng = np.random.default_rng(3)
    table = pd.DataFrame({"who": np.repeat(range(n), 2), "post": [0.0, 1] * n})
    table["treated"], table["age"] = table["who"] % 2, np.repeat(rng.normal(0, 9, n), 2)
    table["both"] = table["post"] * table["treated"]
    table["y"] = np.repeat(rng.normal(size=n), 2) + table["both"] + rng.normal(0, 0.4, 2 * n)
    return table.assign(intercept=1.0)


def test_the_mixed_model_is_statsmodels_in_any_units():
    table, terms = repeated().drop([1, 7]), ["intercept", "treated", "post", "both", "age"]
    theirs = smf.mixedlm("y ~ treated + post + both + age", table, groups="who").fit()
    ours = fit_mixed(table["y"] * 1e-4, table[terms], table["who"])
    assert 1e4 * ours["estimate"].to_numpy() == pytest.approx(theirs.fe_params, rel=1e-3)
    assert 1e4 * ours["se"].to_numpy() == pytest.approx(theirs.bse_fe, rel=1e-3)


def test_a_balanced_interaction_is_students_test_of_the_changes():
    table = repeated()
    change = table["y"].diff()[1::2].to_numpy()
    ours = fit_mixed(table["y"], table[["intercept", "treated", "post", "both"]], table["who"])
    assert ours.loc["both", "p"] == pytest.approx(
        stats.ttest_ind(change[1::2], change[::2]).pvalue, rel=1e-2
    )


def test_a_model_that_cannot_be_estimated_says_why():
    table = repeated().assign(twin=lambda t: 2 * t["treated"])
    with pytest.raises(NotEstimable, match="'twin' cannot be told apart"):
        fit_mixed(table["y"], table[["intercept", "treated", "twin"]], table["who"])
    with pytest.raises(NotEstimable, match="too few"):
        fit_mixed(table["y"][:4], table[["intercept", "post"]][:4], table["who"][:4])
