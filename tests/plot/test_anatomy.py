from dataclasses import replace

import numpy as np
import pytest
from matplotlib.colors import to_rgb

from synlib import Cycles, InputError, analysis, datasets, fit_nmf, plot
from synlib.plot.style import colour


def burst_in(channels, levels):
    return Cycles(np.outer(levels, np.hanning(21))[None], channels, [1])


def test_a_muscle_is_drawn_in_its_place_and_shaded_by_its_weight():
    cycles = burst_in(["SOL", "GMAX", "TA"], [1, 0, 0.5])
    _, *muscles = plot.legs(fit_nmf(cycles, 1), cycles).axes[0].patches
    buttock, *lower = sorted(muscles, key=lambda patch: -patch.get_xy()[:, 1].mean())
    calf, shin = sorted(lower, key=lambda patch: patch.get_xy()[:, 0].mean())
    full = np.array(to_rgb(colour(0)))
    for patch, expected in ((calf, full), (shin, (1 + full) / 2), (buttock, [1, 1, 1])):
        assert patch.get_facecolor()[:3] == pytest.approx(expected, abs=0.01)


def test_a_channel_that_is_not_on_the_leg_is_refused():
    cycles = burst_in(["SOL", "deltoid"], [1, 1])
    with pytest.raises(InputError, match="no muscle called deltoid"):
        plot.legs(fit_nmf(cycles, 1), cycles)


@pytest.mark.parametrize(
    ("label", "axis"),
    [("heel_strike", "Gait cycle (%)"), ("Foot Strike", "Gait cycle (%)"), ("crank", "Cycle (%)")],
)
def test_a_cycle_that_starts_as_the_foot_lands_is_called_a_gait_cycle(label, axis):
    recording = datasets.simulate_walker(3).recording
    events = [(time, label) for time, name in recording.events if name == "heel_strike"]
    [cycles] = analysis.prepare(
        replace(recording, events=events), analysis.Recipe()
    ).cycles.values()
    assert plot.synergies(fit_nmf(cycles, 1), cycles).axes[-1].get_xlabel() == axis
