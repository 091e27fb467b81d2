"""Visits, sides, discrete movements, delays and events at peaks."""

from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from designs import MUSCLES, PEAKS, RATE, level, rising, sides, walking
from helpers import study_of

from synlib import Cycles, InputError, Recording, Study, read_study, signals
from synlib.analysis import (
    Choices,
    Recipe,
    Reference,
    build_tensor,
    centre_of_activity,
    prepare,
    prepare_movements,
    vary_choices,
)
from synlib.core import Trial
from synlib.datasets import simulate_hands
from synlib.io import write_study
from synlib.models import vaf1

MOVEMENTS = Recipe(cycle_event="start", end_event="end")


def peaks(cycles):
    """When VL, SOL and TA peak, as fractions of the mean cycle."""
    mean = cycles.select(["VL", "SOL", "TA"]).data.mean(axis=0)
    return pytest.approx(mean.argmax(axis=1) / (cycles.n_points - 1), abs=0.03)


def only(prepared):
    [cycles] = prepared.cycles.values()
    return cycles


def visits(gain=1, people="AB"):
    """Each is seen twice, and at the second visit the calf's electrodes have another gain."""
    trials = []
    for i, person in enumerate(people):
        for j, visit in enumerate(("pre", "post")):
            one = walking(5, f"{person}_{visit}", seed=2 * i + j)
            gains = np.array([1, 1, gain**j, gain**j, 1, 1])[:, None]
            trials.append(Trial.of(one.with_data(gains * one.data), person, "walk", visit=visit))
    return Study("study", trials)


@pytest.mark.parametrize(
    ("visit", "cause"),
    [
        (None, "visit is not set.*'pre' and 'post'"),
        ("psot", "no visit 'psot'. Did you mean 'post'"),
    ],
)
def test_a_visit_is_never_guessed(visit, cause):
    with pytest.raises(InputError, match=cause):
        prepare(visits(), Recipe(visit=visit))


def test_one_visit_is_as_if_the_other_had_not_been_and_who_missed_it_is_named():
    study = visits(3)
    prepared = prepare(replace(study, trials=study.trials[:3]), Recipe(visit="POST"))
    np.testing.assert_array_equal(
        only(prepared).data, only(prepare(study.trials[1].load(), Recipe())).data
    )
    assert "at 1 visit (post)" in prepared.methods
    assert "Participant B was left out (no recording at this visit (post))" in prepared.methods


@pytest.mark.parametrize("scaling", ["max", "variance"])
def test_pooled_visits_share_no_divisor(scaling):
    recipe = Recipe(visit="all", scaling=scaling)
    same, louder = prepare(visits(), recipe), prepare(visits(30), recipe)
    np.testing.assert_allclose(louder.cycles["A"].data, same.cycles["A"].data, atol=1e-9)
    for one, other in zip(same.trials("A"), louder.trials("A"), strict=True):
        np.testing.assert_allclose(other.load().data, one.load().data, atol=1e-9)
    grid = Choices(scaling="max,variance", cycles="concatenated,averaged")
    np.testing.assert_allclose(
        *(vary_choices(own, grid)["vaf1"] for own in (same, louder)), atol=1e-5
    )
    assert "separately at each visit" in louder.methods
    shared = prepare(visits(30), replace(recipe, visit="ignore"))
    assert shared.cycles["A"].select(["SOL"]).data[:5].max() < 0.2 * shared.cycles["A"].data.max()
    assert "as if they were one" in shared.notes[0]


def test_pooled_visits_of_movements_do_not_keep_their_gains():
    one = simulate_hands(1, 1).study.trials[0].load()
    louder = one.with_data(one.data * np.where(np.arange(17) < 3, 5, 1)[:, None])
    study = Study("s", [Trial.of(one, "A", visit="1"), Trial.of(louder, "A", visit="2")])
    found = prepare_movements(study, Recipe(visit="all"))
    np.testing.assert_allclose(*found.signals["A"]["muscle"].data)
    assert "same maximum at each visit" in found.prepared.methods


def test_a_lead_that_was_off_at_one_visit_is_not_scaled_up_to_a_muscle():
    pre, post = visits(people="A").trials
    data = post.load().data.copy()
    data[2] = 1e-3 * np.random.default_rng(0).normal(size=data.shape[1])
    study = Study("s", [pre, post.map(lambda one: one.with_data(data))])
    assert "SOL" not in prepare(study, Recipe(visit="all")).channels


def test_each_visit_is_scaled_to_its_own_reference_contraction():
    trials = []
    for visit, gain in {"pre": 1, "post": 3, "late": 1}.items():
        one = walking(5, visit)
        trials.append(Trial.of(one.with_data(gain * one.data), "A", "walk", visit=visit))
        trials.append(Trial.of(one.with_data(4 * gain * one.data), "A", "mvc", visit=visit))
    recipe = Recipe(visit="all", scaling="reference", reference_condition="mvc")
    prepared = prepare(Study("s", trials[:-1]), recipe)
    assert only(prepared).data.reshape(2, -1).max(axis=1) == pytest.approx(0.25, abs=0.002)
    assert "The recording late was left out (no reference contraction)" in prepared.methods


def test_conditions_can_have_divisors_of_their_own():
    one = walking(5)
    study = study_of(one, one.with_data(one.data / 3), conditions=["hard", "gentle"])
    prepared = prepare(study, Recipe(condition="all", scale_within="condition"))
    np.testing.assert_allclose(only(prepared).data[5:], only(prepared).data[:5])
    assert "separately in each condition" in prepared.methods


def test_a_bad_channel_can_cost_the_person_and_not_the_muscle():
    dead = walking().with_data(walking().data * np.array([[0], [1], [1], [1], [1], [1]]))
    prepared = prepare(study_of(walking(), dead, people="AB"), Recipe(bad_channel="drop_person"))
    assert (list(prepared.cycles), list(prepared.channels)) == (["A"], MUSCLES)
    assert prepared.log[["channel", "action"]].to_numpy().tolist() == [["VL", "person dropped"]]


@pytest.mark.parametrize(
    ("labels", "bare"),
    [
        (("Right Foot Strike", "Left Foot Strike"), "foot strike"),
        (("Right Foot Strike", "Left Foot Strike"), None),
        (("RHS", "LHS"), "HS"),
        (("heel_strike_r", "heel_strike_l"), "heel_strike"),
        (("R.IC", "L.IC"), "IC"),
        (("RightTouchdown", "LeftTouchdown"), "Touchdown"),
        (("Strike (right)", "Strike (left)"), "Strike"),
    ],
)
def test_each_side_is_cut_at_its_own_events(tmp_path, labels, bare):
    study = read_study(sides(tmp_path, labels))
    for side in ("left", "right"):
        cycles = prepare(study, Recipe(side=side, cycle_event=bare)).cycles["P3"]
        assert (list(cycles.channels), list(PEAKS)) == (MUSCLES, peaks(cycles))


def test_the_affected_side_is_each_persons_own_and_a_controls_is_the_right(tmp_path):
    study = read_study(sides(tmp_path / "a"))
    write_study(study, tmp_path / "b")
    by_side = {side: prepare(study, Recipe(side=side)).cycles for side in ("left", "right")}
    for own in (study, read_study(tmp_path / "b")):
        affected, other = (prepare(own, Recipe(side=side)) for side in ("affected", "unaffected"))
        for person, side, opposite in (
            ("P1", "left", "right"),
            ("P2", "right", "left"),
            ("P3", "right", "left"),
        ):
            np.testing.assert_allclose(affected.cycles[person].data, by_side[side][person].data)
            np.testing.assert_allclose(other.cycles[person].data, by_side[opposite][person].data)
    assert vaf1(affected.cycles["P1"]) > vaf1(other.cycles["P1"]) + 0.1
    assert "the affected side (the left in 1 and the right in 2)" in affected.methods
    assert "No affected side was given for P3, so the right counted" in affected.notes[0]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({}, "same muscles on both sides. side is not set"),
        ({"side": "both"}, "only the chapter cohort compares sides"),
        ({"side": "affected", "cycle_event": "Right Foot Strike"}, 'out of step.*"Foot Strike"'),
    ],
)
def test_sides_are_not_mixed_up(tmp_path, settings, cause):
    with pytest.raises(InputError, match=cause):
        prepare(read_study(sides(tmp_path)), Recipe(**settings))


@pytest.mark.parametrize("setting", ["end_event", "phase_event"])
@pytest.mark.parametrize(
    "labels", [("Right Strike", "Left Strike", "Left Off"), ("RHS", "LHS", "LTO")]
)
def test_no_label_may_name_one_side_where_people_differ_in_theirs(tmp_path, setting, labels):
    def with_offs(recording):
        names = {
            labels[0]: labels[2].replace("Left", "Right").replace("LT", "RT"),
            labels[1]: labels[2],
        }
        return replace(
            recording,
            events=[*recording.events, *((t + 0.6, names[e]) for t, e in recording.events)],
        )

    study, bare = (
        read_study(sides(tmp_path, labels[:2])).map(with_offs),
        labels[0].removeprefix("Right ").removeprefix("R"),
    )
    with pytest.raises(
        InputError, match=f"P2.csv: its affected side is the right, which '{labels[2]}'"
    ):
        prepare(study, Recipe(side="affected", cycle_event=bare, **{setting: labels[2]}))


def test_a_files_own_side_cut_at_the_others_events_is_flagged(tmp_path):
    study = read_study(sides(tmp_path))
    study = replace(study, trials=[replace(trial, side="right") for trial in study.trials])
    assert len(prepare(study, Recipe(cycle_event="Left Foot Strike")).log) == 3


def test_pooled_visits_keep_their_order_and_their_places_whoever_missed_one():
    study = visits()
    prepared = prepare(replace(study, trials=study.trials[1:]), Recipe(visit="all", n_cycles=4))
    seen = build_tensor(prepared)
    assert seen.labels["trial"] == (2, 3, 4, 5, 7, 8, 9, 10)
    assert seen.mask.any(axis=(0, 1)).tolist() == [[False] * 4 + [True] * 4, [True] * 8]


def test_a_peak_that_a_gap_hides_costs_its_two_cycles():
    angle = np.where((T > 2.25) & (T < 2.6), np.nan, KNEE)
    recording = Recording(np.vstack([level(T), angle]), [*MUSCLES, "knee"], RATE)
    ledger = prepare(recording, Recipe(cycle_event="knee max")).ledger
    assert ledger.query("not kept")["cycle"].tolist() == [2, 3]


def test_both_sides_together_or_one_at_the_others_events_is_said(tmp_path):
    study, label = read_study(sides(tmp_path)), "Right Foot Strike"
    both = prepare(study, Recipe(side="ignore", cycle_event=label))
    assert (both.channels[0], len(both.channels)) == ("right VL", 12)
    assert "both sides were analysed as one set" in " ".join(both.notes)
    crossed = prepare(study, Recipe(side="left", cycle_event=label))
    assert crossed.log["problem"].str.startswith("the other side's events").sum() == 3


def test_files_of_one_side_each_are_chosen_and_who_lacks_the_side_is_named():
    places = [("A", "left"), ("A", "right"), ("B", "right")]
    trials = [Trial.of(walking(3 + i), name, side=side) for i, (name, side) in enumerate(places)]
    prepared = prepare(Study("s", trials), Recipe(side="L"))
    assert len(only(prepared)) == 3
    assert prepared.log["problem"][0].startswith("no recording of the left side; check the sides")
    with pytest.raises(InputError, match="A has the sides 'left' and 'right'"):
        prepare(Study("s", trials), Recipe())
    with pytest.raises(InputError, match="For B: no recording of the left side; check"):
        prepare(Study("s", trials).person("B"), Recipe(side="left"))


def test_a_file_with_only_the_other_sides_muscles_is_named():
    left, right = (replace(walking(), sides=dict.fromkeys(MUSCLES, s)) for s in ("left", "right"))
    prepared = prepare(study_of(right, left, people="AB"), Recipe(side="left"))
    assert "Participant A was left out (no recording of the left side)" in prepared.methods


@pytest.mark.parametrize(
    ("column", "side", "cause"),
    [
        (None, "left", "nothing says which side its muscles are on"),
        (None, "affected", "Add a column affected_side"),
        ("weak", "affected", "the affected_side of P1 is 'weak'"),
    ],
)
def test_a_side_that_the_study_does_not_state_is_not_invented(column, side, cause):
    people = pd.DataFrame({"participant": ["P1"]} | ({"affected_side": [column]} if column else {}))
    with pytest.raises(InputError, match=cause):
        prepare(replace(study_of(walking()), participants=people), Recipe(side=side))


def test_a_movement_runs_from_its_start_to_its_end_and_leaves_the_rests_out():
    prepared = prepare(rising(), MOVEMENTS)
    assert (only(prepared).durations_s.tolist(), list(PEAKS)) == ([1] * 5, peaks(only(prepared)))
    assert (prepared.cyclic, only(prepared).noun, prepared.log.empty) == (False, "movement", True)
    assert (
        prepare(walking(), Recipe()).cyclic,
        prepare(replace(walking(), events=()), Recipe()).cyclic,
    ) == (True, None)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"end_event": "end", "after_s": 0.5}, "'start' event to 0.5 s after the next 'end' event"),
        ({"after_s": 1.5}, "from 0.5 s before each 'start' event to 1.5 s after it"),
    ],
)
def test_a_window_adds_time_around_the_events(settings, words):
    prepared = prepare(rising(), Recipe(cycle_event="start", before_s=0.5, **settings))
    assert [(0.5 + peak) / 2 for peak in PEAKS] == peaks(only(prepared))
    assert prepared.ledger[["start_s", "stop_s"]].iloc[0].tolist() == [0.5, 2.5]
    assert words in prepared.methods


@pytest.mark.parametrize("number", [2, 5])
def test_a_movement_whose_end_never_comes_is_dropped_and_not_joined_to_the_next(number):
    events = [event for i, event in enumerate(rising().events) if i != 2 * number - 1]
    prepared = prepare(replace(rising(), events=events), MOVEMENTS)
    assert only(prepared).durations_s.tolist() == [1] * 4
    [row] = prepared.log.itertuples()
    assert row.where == f"rise.csv, cycle {number}"
    assert (
        row.problem.startswith("no 'end' before the next start") and "add that event" in row.problem
    )
    assert "We dropped 1 movement for a missing 'end'" in prepared.methods


def test_a_window_that_leaves_the_recording_is_dropped_and_not_cut_short():
    prepared = prepare(rising(), replace(MOVEMENTS, before_s=1.2))
    assert prepared.ledger["kept"].tolist() == [False, True, True, True, True]
    assert "a smaller before_s" in prepared.log["problem"][0]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"end_event": "stop"}, "(?s)no end_event 'stop'.*add the event"),
        ({"before_s": 200}, "its window leaves the recording; a smaller before_s"),
        ({"end_event": None, "after_s": 0.001}, "a window of 1 samples"),
        ({"before_s": -1}, "before_s is -1"),
        ({"delay_s": 48}, r"delay_s \(in seconds\) is 48"),
    ],
)
def test_movements_that_cannot_be_cut_are_refused_with_a_remedy(settings, cause):
    with pytest.raises(InputError, match=cause):
        prepare(rising(), replace(MOVEMENTS, **settings))


@pytest.mark.parametrize(("delay_s", "lost"), [(0.12, 8), (-0.12, 1)])
def test_a_delay_is_undone_in_the_muscles_alone(delay_s, lost):
    late = walking(lag_s=delay_s)
    late = replace(
        late, data=np.vstack([late.data, late.times]), channels=[*MUSCLES, "clock"], kinds={}
    )
    prepared = prepare(late, Recipe(delay_s=delay_s))
    assert list(PEAKS) == peaks(only(prepared))
    assert prepared.ledger.query("not kept")["cycle"].tolist() == [lost]
    first = next(prepared.trials("walk")).load()
    start_s = first.select(["clock"]).data[0, 0]
    assert start_s == (lost == 1)
    assert first.data[0, 0] == late.data[0, round((start_s + delay_s) * RATE)]
    assert "120 ms" in prepared.methods


T = np.arange(8 * RATE + 2) / RATE
KNEE = 60 * np.exp(-(((T + 0.2) % 1 - 0.5) ** 2) / 0.02) + 20 * np.exp(
    -((T % 1 - 0.8) ** 2) / 0.005
)


@pytest.mark.parametrize(
    ("angle", "word"),
    [
        (KNEE, "max"),
        (-KNEE, "min"),
        (np.round(KNEE + np.random.default_rng(0).normal(0, 0.3, len(T))), "max"),
        (360 * ((T - 0.3) % 1), "max"),
    ],
)
def test_cycles_can_start_at_a_channels_peaks(angle, word):
    data = np.vstack([level(T), angle])
    recording = Recording(data, [*MUSCLES, "Knee angle R"], RATE)
    prepared = prepare(recording, Recipe(cycle_event=f"knee angle r {word}"))
    assert prepared.ledger["start_s"].tolist() == pytest.approx(0.3 + np.arange(7), abs=0.02)
    assert list(prepared.channels) == MUSCLES
    assert f"at each {word}imum of the channel 'Knee angle R'" in prepared.methods
    assert len(signals.cut_cycles(recording, f"Knee angle R {word}")) == 7


def test_a_movement_can_run_from_one_peak_to_another_and_a_muscle_can_give_peaks():
    one = replace(walking(), events=())
    both = replace(
        one, data=np.vstack([one.data, 2 + np.sin(2 * np.pi * T)]), channels=[*MUSCLES, "hip"]
    )
    ledger = prepare(both, Recipe(cycle_event="hip max", end_event="hip min")).ledger
    assert (ledger["stop_s"] - ledger["start_s"]).tolist() == pytest.approx([0.5] * 8)
    prepared = prepare(one, Recipe(cycle_event="SOL max"))
    assert prepared.ledger["start_s"].tolist() == pytest.approx(0.45 + np.arange(7), abs=0.04)
    assert "SOL" in prepared.channels


@pytest.mark.parametrize("angle", [0 * T, T, np.random.default_rng(0).normal(size=len(T))])
def test_a_channel_without_peaks_is_refused(angle):
    recording = Recording(
        np.vstack([level(T), angle]), [*MUSCLES, "hip"], RATE, kinds={"hip": "angle"}
    )
    with pytest.raises(InputError, match="'hip' has no clear peaks"):
        prepare(recording, Recipe(cycle_event="hip max"))


def test_the_centre_of_a_movement_from_rest_to_rest_is_linear():
    ends = Cycles([[[0, 1, 0, 0, 0, 0, 0, 0, 0, 1, 0]]], ["a"], [1]).data[0, 0]
    assert centre_of_activity(ends, cyclic=False) == pytest.approx(0.5)
    assert centre_of_activity(ends) == pytest.approx(0)


@pytest.mark.parametrize(
    "setting", [{"after_s": 0.5}, {"end_event": "off"}, {"phase_event": "off"}]
)
def test_a_reference_remembers_how_its_cycles_were_cut(tmp_path, setting):
    events = [*walking().events, *((time + 0.6, "off") for time in range(8))]
    study = study_of(*(replace(walking(seed=i), events=events) for i in (0, 1)), people="AB")
    plain = Recipe(cycle_event="strike")
    saved = tmp_path / "reference.json"
    for first, second in permutations([plain, replace(plain, **setting)]):
        saved.write_text(Reference.of(prepare(study, first)).to_json())
        with pytest.raises(InputError, match=f"-p {next(iter(setting))}"):
            Reference.read(saved).score(prepare(study, second))
