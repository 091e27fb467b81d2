"""The lesson on sensitivity: its visible code stands alone."""

import numpy as np
import pytest
from helpers import run_visible


def test_the_visible_cells_alone_give_the_result_and_the_main_figure():
    names = run_visible("sensitivity")
    curve, conclusions = names["one_rule"], names["conclusions"]
    # The patients have longer bursts, and as many synergies as the controls.
    uncentred = curve[curve["vaf"] == "uncentred"]
    assert (conclusions(uncentred, "dmc") == "lower").mean() > 0.9
    assert set(conclusions(names["specifications"], "n_synergies")) == {"not clearly different"}
    # The singular values and SciPy's t-test are independent of the library's NMF and intervals.
    from_synlib = names["six"][["dmc_difference", "dmc_low", "dmc_high"]].to_numpy()
    assert from_synlib == pytest.approx(names["by_hand"].to_numpy(), abs=0.05)
    assert names["ratios"]["centred"] < names["ratios"]["error"] < names["ratios"]["uncentred"]
    assert names["false_positive_rate"][0] < 0.1 < 0.25 < names["false_positive_rate"][-1]
    points = [line for line in names["figure"].axes[0].lines if line.get_marker() == "o"]
    drawn = np.concatenate([line.get_ydata() for line in points])
    assert np.sort(drawn) == pytest.approx(np.sort(curve["dmc_difference"]))
