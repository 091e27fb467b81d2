"""Dead leads that steady noise does not describe, and good data that might pass for them."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from designs import MUSCLES, WEIGHTS, level
from faulty import at, changed, gait, loose, unplugged
from helpers import study_of
from hypothesis import given, settings
from hypothesis import strategies as st

from synlib import Recording
from synlib.analysis import Recipe, prepare, screen_study
from synlib.analysis.preparation.cautions import cautions
from synlib.analysis.preparation.study_check import check_study
from synlib.signals.activity import regularity

paces = pytest.mark.parametrize(("rate", "stride_s"), [(600, 0.7), (1000, 1.3), (2148, 1.1)])
POOLED = Recipe(condition="all")


def among_three(odd):
    return study_of(*(gait(seed=10 + i) for i in range(3)), odd, people="ABCD")


def two_tasks(odd, n_others=3):
    """Everyone walks and runs once, and the last participant's run is `odd`."""
    sound = (gait(seed=10 + i, name=f"{i}.csv") for i in range(2 * n_others + 1))
    people, tasks = "AABBCCDD"[: 2 * n_others + 2], ["walk", "run"] * (n_others + 1)
    return study_of(*sound, replace(odd, name="odd.csv"), people=people, conditions=tasks)


def strides(recording):
    """Each stride as a recording of its own, with no events."""
    bounds = [round(event.time * recording.rate_hz) for event in recording.events]
    return [
        replace(recording, data=recording.data[:, a:b], events=(), name=f"{a}.csv")
        for a, b in pairwise(bounds)
    ]


def warned(study, recipe=POOLED):
    return " ".join(cautions(prepare(study, recipe)._work))


@settings(derandomize=True, max_examples=20, deadline=None)
@given(st.integers(3, 9), st.integers(0, 99))
def test_regularity_is_the_mean_correlation_of_all_pairs_of_cycles(n, seed):
    cycles = np.random.default_rng(seed).random((n, 2, 12))
    expected = [np.corrcoef(cycles[:, c])[np.triu_indices(n, 1)].mean() for c in range(2)]
    assert regularity(cycles) == pytest.approx(expected)


@paces
@pytest.mark.parametrize("form", ["spiky", "wandering"])
@pytest.mark.parametrize("rows", [np.s_[:], np.s_[:4]])
def test_noise_that_spikes_or_wanders_costs_the_person_and_no_muscle(rows, form, rate, stride_s):
    prepared = prepare(among_three(loose(gait(rate, stride_s), rows, form)), POOLED)
    assert (list(prepared.cycles), list(prepared.channels)) == (["A", "B", "C"], MUSCLES)


def test_wandering_noise_is_found_in_files_of_one_stride_each():
    noise = loose(gait(), np.s_[:], "wandering")
    ramp = np.linspace(0.8, 1.2, 1000)
    odd = [one.with_data(one.data * ramp[:: (-1) ** i]) for i, one in enumerate(strides(noise))]
    sound = [one for seed in range(3) for one in strides(gait(seed=seed))]
    study = study_of(*sound, *odd, people=np.repeat([*"ABCD"], 12).tolist())
    assert list(prepare(study, POOLED).cycles) == ["A", "B", "C"]


@pytest.mark.parametrize("form", ["spiky", "wandering"])
def test_such_noise_in_a_lone_recording_opens_the_report(form):
    assert "no bursts in most channels" in warned(loose(gait(), np.s_[:], form))


@paces
def test_a_knock_does_not_make_noise_pass_for_emg(rate, stride_s):
    said = warned(among_three(loose(gait(rate, stride_s), np.s_[:], "knocked")))
    assert "D, walk.csv (VL, RF, SOL, GM, TA and BF): no pattern that repeats" in said


@paces
@pytest.mark.parametrize("factor", [0.88, 1.13])
def test_the_events_of_another_trial_open_the_report(factor, rate, stride_s):
    wrong = at(gait(rate, stride_s), np.arange(11) * stride_s * factor)
    assert "no pattern that repeats" in warned(wrong)
    study = study_of(gait(rate, stride_s, seed=1), replace(wrong, name="wrong.csv"))
    assert set(screen_study(study, POOLED).query("kind == 'irregular'")["file"]) == {"wrong.csv"}


@pytest.mark.parametrize(("rows", "size"), [(np.s_[:], 0.01), (np.s_[:], 2), (np.s_[:4], 0.01)])
def test_a_sound_task_hides_no_dead_one(rows, size):
    study = two_tasks(unplugged(gait(), rows, size))
    prepared = prepare(study, POOLED)
    assert [len(own) for own in prepared.cycles.values()] == [24, 24, 24, 12]
    assert list(prepared.channels) == MUSCLES
    [warning] = check_study(study).warnings
    assert warning.startswith("D, odd.csv: no bursts in")


def test_a_lead_that_was_off_in_one_of_the_pooled_tasks_is_found():
    assert "SOL" not in prepare(two_tasks(unplugged(gait(), 2)), POOLED).channels


def test_a_lone_participants_dead_task_is_named_but_a_rest_that_all_take_is_not():
    assert "A, odd.csv" in warned(two_tasks(unplugged(gait(), np.s_[:]), n_others=0))
    both = [
        one for i in range(3) for one in (gait(seed=i), unplugged(gait(), np.s_[:], 0.03, seed=i))
    ]
    study = study_of(*both, people="AABBCC", conditions=["walk", "rest"] * 3)
    assert screen_study(study, POOLED).empty


@paces
@pytest.mark.parametrize("gain", [0.02, 0.15])
def test_a_small_muscle_is_no_dead_lead_in_a_recording_without_events(gain, rate, stride_s):
    whole = replace(gait(rate, stride_s, n_strides=15), events=())
    assert screen_study(changed(whole, 2, lambda x: gain * x), POOLED).empty
    assert set(screen_study(unplugged(whole, 2, 0.005), POOLED)["channel"]) == {"SOL"}


@pytest.mark.parametrize(("seed", "lowpass_hz"), [(0, 0.4), (1, 4), (2, 200)])
def test_a_patient_whose_muscles_hardly_rest_is_kept_under_any_filter(seed, lowpass_hz):
    t, rng = np.arange(12002) / 1000, np.random.default_rng(seed)
    tonic = (level(t) + 1.5 * WEIGHTS.max(axis=1, keepdims=True)) * rng.normal(size=(6, len(t)))
    study = among_three(at(Recording(tonic, MUSCLES, 1000), range(13)))
    assert screen_study(study, Recipe(lowpass_hz=lowpass_hz, outlier_factor=None)).empty


@pytest.mark.parametrize("people", ["A", "ABC"])
def test_reaches_in_many_directions_under_one_label_are_good_data(people):
    def reaches(seed):
        rng, t = np.random.default_rng(seed), np.arange(1500) / 1000
        early, late = (np.exp(-0.5 * ((t - peak) / 0.08) ** 2) for peak in (0.4, 0.8))
        tuning = np.cos(rng.permutation(16)[:, None] * np.pi / 4 - np.arange(6) * np.pi / 3)
        parts = [np.outer(x.clip(0), early) + np.outer((-x).clip(0), late) for x in tuning]
        emg = (np.hstack(parts) + 0.03) * rng.normal(size=(6, 24000))
        return at(Recording(emg, MUSCLES, 1000), np.arange(16) * 1.5)

    study = study_of(*map(reaches, range(len(people))), people=people)
    assert screen_study(study, Recipe(outlier_factor=None)).empty


def test_an_envelope_resampled_below_its_bursts_is_among_the_warnings():
    assert "resample_hz is 4 Hz" in warned(gait(), Recipe(resample_hz=4))
    assert not warned(gait(), Recipe(resample_hz=25))


@paces
def test_a_lone_hold_whose_level_drifts_is_good_data(rate, stride_s):
    hold = loose(gait(rate, stride_s, n_strides=20), np.s_[:], "wandering", size=1)
    marks = [(3 * i + at_s, label) for i in range(4) for at_s, label in ((0.5, "on"), (2.5, "off"))]
    recipe = Recipe(cycle_event="on", end_event="off")
    assert screen_study(replace(hold, events=marks), recipe).empty


def test_trials_without_events_that_start_at_odd_moments_are_told_to_be_cut():
    def rise(seed, lead_s):
        x = np.arange(2800) / 1000 - lead_s
        size = np.where((x > 0) & (x < 1), level(x), 0.03)
        return Recording(size * np.random.default_rng(seed).normal(size=size.shape), MUSCLES, 1000)

    leads = [0.9] * 12 + np.linspace(0.1, 1.7, 6).tolist()
    study = study_of(*map(rise, range(18), leads), people=np.repeat([*"ABC"], 6).tolist())
    assert "trials that start at different moments" in warned(study)
