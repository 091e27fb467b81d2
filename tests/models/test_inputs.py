"""Tables, masked arrays and other models' fits give what plain arrays do."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from helpers import planted

from synlib import InputError, analysis, fit_nmf, models

MUSCLES = ["TA", "SOL", "VL", "BF", "RF"]
X = planted(5, 2, 60)[0]


@pytest.mark.parametrize(
    "index",
    [
        pd.RangeIndex(60),
        pd.Index(np.arange(60) / 100, name="time"),
        pd.Index([str(i) for i in range(60)]),
        pd.timedelta_range(0, periods=60, freq="10ms"),
        pd.MultiIndex.from_product([["walk", "run"], range(30)]),
    ],
)
def test_a_tables_named_axis_holds_the_channels(index):
    tall, expected = pd.DataFrame(X.T, index, MUSCLES), fit_nmf(X, 2)
    for table in (tall, tall.T):
        fit = fit_nmf(table, 2)
        assert list(fit.channels) == MUSCLES
        np.testing.assert_allclose(fit.weights, expected.weights, atol=1e-6)
        assert models.vaf1(table) == pytest.approx(models.vaf1(X))
        assert models.fit_pca(table, 2).weights.shape == (5, 2)


def test_a_mask_and_a_reconstruction_may_lie_as_the_table_does():
    tall, mask = pd.DataFrame(X.T, columns=MUSCLES), np.random.default_rng(0).random(X.shape) > 0.2
    fit = fit_nmf(X, 1, mask=mask)
    for own in (mask, mask.T, pd.DataFrame(mask.T, columns=MUSCLES)):
        assert fit_nmf(tall, 1, mask=own).vaf == pytest.approx(fit.vaf)
    for own in (fit.reconstruct(), fit.reconstruct().T):
        assert models.vaf(tall, own) == pytest.approx(models.vaf(X, fit.reconstruct()))


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (pd.DataFrame(X.T, [f"t{i}" for i in range(60)], MUSCLES), "rows and its columns"),
        (pd.DataFrame(X.T, columns=["Time (s)", *MUSCLES[1:]]), r"'Time \(s\)' is not a muscle"),
    ],
)
def test_a_table_whose_channels_are_in_doubt_is_refused(table, cause):
    with pytest.raises(InputError, match=cause):
        fit_nmf(table, 2)


def test_vaf1_counts_only_what_a_masked_array_shows():
    rng = np.random.default_rng(0)
    one, hidden = np.outer(1 + rng.random(6), 1 + rng.random(200)), rng.random((6, 200)) < 0.2
    assert models.vaf1(np.ma.array(np.where(hidden, 99, one), mask=hidden)) > 0.999


def test_principal_components_are_matched_by_name_whatever_their_sign():
    table = pd.DataFrame(planted(5, 3, 200)[0], MUSCLES)
    pca, nmf = models.fit_pca(table[::-1], 3), fit_nmf(table, 3)
    match, cosines = analysis.match_synergies(nmf, pca), np.abs(nmf.weights.T @ pca.weights[::-1])
    np.testing.assert_allclose(match.cosines, cosines[match.first, match.second])
    best = max(cosines[range(3), order].sum() for order in permutations(range(3)))
    assert match.cosines.sum() == pytest.approx(best)
    assert analysis.compare_synergies(nmf, pca)["value"]["cosine"] == pytest.approx(
        match.cosines.mean()
    )
    assert analysis.chance_cosines(nmf, pca).min() >= 0
    assert analysis.principal_angles(pca, models.fit_pca(table, 3)).max() < 1e-4
    assert analysis.sparseness(pca).shape == (3,)


def test_tables_of_weights_are_aligned_by_name():
    weights = pd.DataFrame(planted(5, 2)[1], MUSCLES)
    assert analysis.match_synergies(weights, weights[::-1]).cosines == pytest.approx(1)
