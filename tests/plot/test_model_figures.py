"""The figures of models of cycles."""

import re

import numpy as np
import pytest

from synlib import Cycles, plot
from synlib.models import CycleFit
from synlib.plot.models import predictions
from synlib.plot.style import render


@pytest.mark.parametrize(("n_channels", "rank"), [(2, 1), (16, 4), (64, 8)])
def test_fixed_parts_names_the_right_bars_legibly(n_channels, rank):
    rng = np.random.default_rng(0)
    channels = [f"channel {i}" for i in range(n_channels)]
    parts = {"weights": rng.random((n_channels, rank)), "profiles": rng.random((rank, 20))}
    free = np.ones((1, rank, rank))
    fit = CycleFit(
        model="space_by_time", channels=channels, n_points=20, coefficients=free, **parts
    )
    figure = plot.fixed_parts({"both": fit})
    assert min(map(float, re.findall(r"font[^;]*?([\d.]+)px", render(figure)[1]))) >= 9
    ax = next(ax for ax in figure.axes if ax.patches)
    widths = {round(bar.get_center()[1], 6): bar.get_width() for bar in ax.patches}
    labels = ax.get_yticklabels()
    assert len(labels) == min(n_channels, 16)
    for label in labels:
        row = channels.index(label.get_text())
        assert widths[label.get_position()[1]] == fit.weights[row, 0]
    boxes = [label.get_window_extent() for label in labels]
    assert np.diff([box.y0 for box in boxes]).max() <= -9 * figure.dpi / 72


def test_predictions_are_drawn_only_where_the_channel_was_hidden():
    cycles = Cycles(np.ones((3, 2, 4)), ["a", "b"], np.ones(3))
    modelled, seen = np.arange(24.0).reshape(2, 12), np.ones((2, 12), bool)
    seen[1, 5:7] = False
    fit, prediction = predictions(cycles, modelled, seen, ["b"], range(1, 2)).axes[0].lines
    np.testing.assert_array_equal(fit.get_ydata(), [16, np.nan, np.nan, 19])
    np.testing.assert_array_equal(prediction.get_ydata(), [np.nan, 17, 18, np.nan])
