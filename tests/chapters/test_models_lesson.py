"""The lesson on five models, as a reader who copies its visible code runs it."""

import numpy as np
from helpers import run_visible

from synlib import analysis


def test_the_visible_cells_alone_recover_each_true_model_and_draw_the_fixed_parts():
    names = run_visible("models")
    weights = names["fits"]["spatial"].weights
    assert analysis.match_synergies(weights, names["true_weights"]).cosines.min() > 0.98
    assert np.argmax(names["overlap"]) == names["truth"].onsets[0, 0]
    for model, row in names["recovery"].iterrows():
        assert abs(row[model] - names["truths"][model].vaf) < 0.01
        assert row.idxmax() == ("spatial" if model == "space-by-time" else model)
    bars = [[bar.get_width() for bar in ax.patches] for ax in names["figure"].axes if ax.patches]
    assert bars[:4] == weights.T.tolist()
