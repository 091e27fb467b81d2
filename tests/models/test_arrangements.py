from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from synlib import Cycles, InputError, fit_nmf
from synlib.analysis import match_synergies
from synlib.datasets import simulate_model
from synlib.models import CycleFit, arrange, fit_model
from synlib.models.cycle_models.arrangements import MODELS


def flat(parts):
    return parts.reshape(len(parts), -1).T


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("model", MODELS[:4])
def test_planted_fixed_parts_are_recovered(model, seed):
    cycles, truth = simulate_model(model, 40, seed=seed)
    fit = fit_model(cycles, model, 3)
    assert fit.vaf >= truth.vaf
    if truth.weights is not None:
        assert match_synergies(fit.weights, truth.weights).cosines.min() > 0.98
    for part in ("profiles", "patterns"):
        if getattr(truth, part) is not None:
            found, planted = (flat(getattr(x, part)) for x in (fit, truth))
            assert match_synergies(found, planted).cosines.min() > 0.98


@pytest.mark.parametrize("seed", range(5))
def test_planted_onsets_and_amplitudes_are_recovered_in_new_cycles_too(seed):
    cycles, truth = simulate_model("time_varying", 40, seed=seed)
    fit = fit_model(cycles.take(range(20)), "time_varying", 3).apply(cycles)
    match = match_synergies(truth.patterns.sum(axis=2).T, fit.patterns.sum(axis=2).T)
    for planted, found in zip(match.first, match.second, strict=True):
        [lag] = np.unique(fit.onsets[:, found] - truth.onsets[:, planted])  # one lag in all cycles
        assert np.sum(np.roll(fit.patterns[found], lag, axis=1) * truth.patterns[planted]) > 0.99
        assert fit.coefficients[:, found] == pytest.approx(truth.coefficients[:, planted], rel=0.1)


def test_a_burst_that_straddles_the_end_needs_a_cyclic_model():
    burst = np.outer([1, 2], np.exp(-0.5 * ((np.arange(40) - 20) / 3) ** 2))
    shifts = [0, 7, 18, 20, 22, 31]
    cycles = Cycles([np.roll(burst, s, axis=1) for s in shifts], ["a", "b"], np.ones(6))
    fit = fit_model(cycles, "time_varying", 1, cyclic=True)
    assert fit.vaf > 0.9999
    assert ((fit.onsets[:, 0] - fit.onsets[0, 0]) % 40).tolist() == shifts
    assert fit_model(cycles, "time_varying", 1).vaf < 0.9


@given(st.integers(-3, 7), st.booleans())
def test_a_pattern_is_placed_as_a_plain_loop_would(onset, cyclic):
    pattern, expected = np.arange(1.0, 13).reshape(2, 6), np.zeros((2, 8))
    for t in range(6):
        if cyclic or 0 <= onset + t < 8:
            expected[:, (onset + t) % 8] = 2 * pattern[:, t]
    parts = {"patterns": [pattern], "coefficients": [[2]], "onsets": np.array([[onset]])}
    fit = CycleFit(model="time_varying", channels="ab", n_points=8, cyclic=cyclic, **parts)
    assert fit.reconstruct()[0] == pytest.approx(expected)


@pytest.mark.parametrize("model", MODELS[:3])
def test_an_arrangement_is_plain_nmf(model):
    cycles, _ = simulate_model("space_by_time", 12)
    assert fit_model(cycles, model, 2).vaf == pytest.approx(
        fit_nmf(arrange(cycles, model), 2).vaf, abs=1e-4
    )


@pytest.mark.parametrize(
    ("model", "counts"),
    list(zip(MODELS, [(24, 180), (180, 24), (1440, 3), (204, 9), (720, 6)], strict=True)),
)
def test_each_model_counts_its_numbers_and_ignores_units_and_order(model, counts):
    cycles, _ = simulate_model(model, 12)
    fit = fit_model(cycles, model, 3)
    assert (fit.n_fixed, fit.n_free) == counts
    volts = replace(cycles, data=cycles.data * 1e-6)
    assert fit_model(volts, model, 3).vaf == pytest.approx(fit.vaf, abs=1e-4)
    again = fit.apply(volts.select(cycles.channels[::-1]))
    assert again.reconstruct() * 1e6 == pytest.approx(fit.reconstruct(), abs=0.02)
    assert min(again.coefficients.min(), fit.coefficients.min()) >= 0


def test_space_by_time_takes_unequal_numbers_of_weights_and_profiles():
    cycles, _ = simulate_model("space_by_time", 10)
    assert fit_model(cycles, "space_by_time", 3, n_profiles=2).coefficients.shape == (10, 3, 2)


@pytest.mark.parametrize(
    ("model", "rank", "options", "cause"),
    [
        ("spatiotemporal", 5, {}, "number of cycles, which is 4"),
        ("space_by_time", 9, {}, "number of channels"),
        ("time_varying", 2, {"length": 61}, "length is 61"),
        ("spatal", 2, {}, "Did you mean 'spatial'"),
    ],
)
def test_impossible_sizes_are_refused(model, rank, options, cause):
    with pytest.raises(InputError, match=cause):
        fit_model(simulate_model("spatial", 4)[0], model, rank, **options)


def test_cycles_of_other_muscles_are_refused_by_name():
    cycles, truth = simulate_model("temporal", 4)
    with pytest.raises(InputError, match="'muscle 1'"):
        truth.apply(cycles.select(cycles.channels[1:]))


def test_halves_share_out_interleaved_conditions():
    cycles = Cycles(np.ones((4, 1, 2)), ["a"], [1, 2, 3, 4], ["slow", "fast"] * 2)
    assert [half.durations_s.tolist() for half in cycles.halves()] == [[1, 2], [3, 4]]
