"""What a reader gets by copying only the visible code of the lesson on fusion."""

import pytest
from helpers import run_visible

from synlib import models

SHARED = ["close fingers", "open fingers", "close pinch", "open pinch"]


def test_the_visible_code_recovers_the_shared_synergies_and_draws_them():
    names = run_visible("fusion")
    X, fit = names["X"], names["mixed"]["P01"]
    assert [X[:10].var(axis=1).sum(), X[10:].var(axis=1).sum()] == pytest.approx([1, 1])
    assert models.vaf(X, names["W"] @ names["H"]) == pytest.approx(fit.vaf, abs=1e-3)

    shared = names["recovery"].loc[SHARED]
    assert shared["MMF"].min() > 0.85
    assert set(shared.idxmax(axis=1)) == {"MMF"}
    for row, command in enumerate(SHARED):  # in the order in which the text reads them
        assert names["partners"][row].equals(names["true_weights"][command])
    noisy = names["mean_r2"]["Noisy EMG"]
    assert list(noisy["fused"] > noisy["separate"]) == [False, False, False, True]
    assert names["medians"]["kinematic"].min() > 0.5 > names["medians"]["muscle"].max()

    heights = [bar.get_height() for ax in names["figure"].axes for bar in ax.patches]
    assert heights == pytest.approx(fit.weights.T.ravel())
