"""What a reader gets by copying only the visible code of the lesson on tensors."""

import pytest
from helpers import run_visible

from synlib import models


def test_the_visible_code_recovers_the_four_true_components_and_draws_them():
    names = run_visible("ncp")
    model, truth = names["model"], names["walkers"].factors
    assert model.rank == 4
    assert models.match_factors(model, list(truth.values())).score > 0.98
    by_hand = [names["W"], names["H"].T, names["B"]]
    in_three_modes = [truth[mode] for mode in ("channel", "time", "participant")]
    assert models.match_factors(by_hand, in_three_modes).score > 0.98

    similarities = names["starts"].groupby("model")["similarity"]
    assert similarities.max()["NMF"] < 0.99 < similarities.min()["NCP"]
    errors = names["mean_errors"].loc[40]
    assert errors["mask"] < errors["average stride"] / 2 < errors["zeros"] / 2
    _, similarity = names["by_timing"][-1]
    assert similarity["NCP"] < 0.9 < similarity["Tucker"]

    axes = names["figure"].axes
    assert len(axes) == 4 * 5
    for ax, weights in zip(axes[::5], model.factor("channel").T, strict=True):
        assert [bar.get_height() for bar in ax.patches] == pytest.approx(weights)
