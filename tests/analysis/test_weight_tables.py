"""A table of weights names its channels, so the order of its rows does not matter."""

import numpy as np
import pandas as pd
import pytest
from helpers import planted

from synlib import InputError, analysis, fit_nmf, models

NAMES = list("abcdefghij")
X, W, H = planted()
DATA, TABLE = pd.DataFrame(X, NAMES), pd.DataFrame(W, NAMES)


@pytest.mark.parametrize("seed", range(3))
def test_rows_in_any_order_give_the_true_answer(seed):
    table, fit = TABLE.sample(frac=1, random_state=seed), fit_nmf(DATA, 3)
    assert analysis.cross_vaf(DATA, table) == pytest.approx(1, abs=1e-5)
    assert models.fit_activations(DATA, table) == pytest.approx(H, abs=1e-8)
    for pair in ((table, fit), (fit, table), (table, TABLE)):
        scores = analysis.compare_synergies(*pair, DATA, n_shuffles=1)["value"]
        assert scores[["cosine", "cross_vaf"]].tolist() == pytest.approx([1, 1], abs=1e-2)


@pytest.mark.parametrize("call", [analysis.cross_vaf, models.fit_activations])
def test_a_renamed_channel_is_taken_in_its_place_only_if_the_others_are_in_theirs(call):
    renamed = TABLE.rename({"a": "A1"})
    assert np.allclose(call(DATA, renamed), call(DATA, TABLE))
    with pytest.raises(InputError, match="'A1'"):
        call(DATA, renamed[::-1])
    with pytest.raises(InputError, match="'A1'"):
        analysis.match_synergies(TABLE, renamed[::-1])
