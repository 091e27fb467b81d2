"""The code that the lesson on the DMC index shows is its whole analysis."""

import numpy as np
import pytest
from helpers import run_visible
from scipy import stats


def test_the_visible_cells_alone_tell_the_merged_group_from_the_controls():
    names = run_visible("dmc")
    control, merged = (rows for _, rows in names["people"].groupby("group"))
    assert control["dmc"].tolist() == pytest.approx(
        100 - 10 * stats.zscore(control["vaf1"], ddof=1)
    )
    assert merged["dmc"].max() < control["dmc"].min()
    assert names["merged"][0.4] < control["dmc"].min()  # as the text under the slider says
    assert (np.diff(names["merged"]) < 0).all() and (np.diff(names["widened"]) < 0).all()
    [ax] = names["figure"].axes
    drawn = [line.get_ydata().tolist() for line in ax.lines if line.get_marker() == "o"]
    assert drawn == [control["dmc"].tolist(), merged["dmc"].tolist()]
