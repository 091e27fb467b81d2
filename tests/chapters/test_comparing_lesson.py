"""The code that the lesson on comparing synergies shows is its whole analysis."""

import numpy as np
import pytest
from helpers import run_visible

from synlib.datasets.walking import WEIGHTS


def test_the_visible_cells_alone_find_the_three_simulated_differences():
    names = run_visible("comparing")
    counts = names["changes"].groupby("comparison")[["shared", "merged", "specific"]].median()
    assert counts.loc["uneven"].tolist() == [4, 0, 1]
    assert counts.loc["stiff"].tolist() == [2, 1, 0]
    assert counts.loc["same task, other cycles"].tolist() == [4, 0, 0]
    clear = names["tests"].query("p_bonferroni < 0.05")
    assert clear["measure"].str[:10].tolist() == [f"width of {letter}" for letter in "ABCD"]
    assert (clear["difference"] > 0).all() and names["weights_test"].p > 0.05
    assert names["by_chance"] == pytest.approx(names["chance"].ravel())

    level, uneven, stiff = (ax.images[0].get_array() for ax in names["figure"].axes[:3])
    np.testing.assert_allclose(level, names["common"].centres)
    assert set(np.array(list(WEIGHTS))[uneven[:, 4] > 0.2]) == {"GMED", "TA", "PL"}
    assert stiff.mask.all(axis=0).tolist() == [False, True, False, False]  # push-off has merged
