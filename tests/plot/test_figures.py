from xml.etree import ElementTree

import matplotlib as mpl
import numpy as np
import pandas as pd
from IPython.core.formatters import DisplayFormatter

from synlib import Cycles, fit_nmf, plot
from synlib.plot.style import render

NAMES = ["$x_1$", "<script>", "_hidden", "Sóleo"]


def words(figure):
    return {node.text for node in ElementTree.fromstring(render(figure)[1]).iter() if node.text}


def test_users_names_stay_text_in_figures():
    cycles = Cycles(np.random.default_rng(0).random((3, 4, 20)), NAMES, [1, 1, 1])
    assert words(plot.synergies(fit_nmf(cycles, 2), cycles)) >= set(NAMES)
    assert words(plot.lines(pd.DataFrame(np.eye(4), columns=NAMES), "y")) >= set(NAMES)


def test_every_person_is_drawn_at_their_value():
    table = pd.DataFrame({"group": list("aabbb"), "dmc": [90.0, 90, 70, 110, 100]})
    [ax] = plot.groups(table, "dmc", "index").axes
    points = [line.get_xydata() for line in ax.lines if line.get_marker() == "o"]
    assert [list(xy[:, 1]) for xy in points] == [[90, 90], [70, 110, 100]]
    assert points[0][0, 0] != points[0][1, 0]


def test_drawing_leaves_the_users_settings_alone():
    with mpl.rc_context({"font.size": 30}):
        render(plot.dots(pd.DataFrame({"x": [1, 2]})))
        assert mpl.rcParams["font.size"] == 30


def test_a_figure_shows_itself_in_a_notebook_that_never_imported_pyplot():
    bundle, _ = DisplayFormatter().format(plot.lines(pd.DataFrame({"a": [1, 2]}), "y"))
    assert bundle["image/png"][:4] in (b"\x89PNG", "iVBO")
