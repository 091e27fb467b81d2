"""Matrices, trials, tensors, reruns, the quality table and the methods tell one story."""

import re
from dataclasses import replace

import numpy as np
import pytest
from designs import MUSCLES, walking
from helpers import study_of
from hypothesis import given
from hypothesis import strategies as st

from synlib import InputError, Study, signals
from synlib.analysis import (
    Recipe,
    build_tensor,
    prepare,
    prepare_movements,
    process_trials,
    screen_study,
)
from synlib.analysis.preparation.ledger import Action, Decision, Fault, Kind
from synlib.analysis.preparation.quality import name, problem
from synlib.core import Trial
from synlib.datasets import simulate_hands, simulate_walker

STRIDES = Recipe(cycle_event="heel_strike")


@pytest.fixture(scope="module")
def ten():
    """Ten strides, with no toe-off in the second and an artefact in the sixth."""
    recording = simulate_walker(10).recording
    strikes, offs = (
        [e for e in recording.events if e.label == x] for x in ("heel_strike", "toe_off")
    )
    data = recording.data.copy()
    data[0, round(1000 * strikes[5].time) + 400 :][:200] *= 200
    return replace(recording, data=data, events=[*strikes, offs[0], *offs[2:]])


def durations(recording, numbers):
    strikes = [time for time, label in recording.events if label == "heel_strike"]
    return pytest.approx(np.diff(strikes)[np.array(numbers) - 1])


def test_a_cycle_keeps_its_number_whatever_is_dropped_before_it(ten):
    prepared, kept = (
        prepare(ten, replace(STRIDES, phase_event="toe_off")),
        [1, 3, 4, 5, 7, 8, 9, 10],
    )
    assert prepared.ledger.query("kept")["cycle"].tolist() == kept
    assert prepared.redo(phase_event=None)["walker"].durations_s == durations(ten, kept)
    assert list(build_tensor(prepared).labels["trial"]) == kept
    assert "We dropped 2 cycles: 1 for a missing or repeated 'toe_off' and 1" in prepared.methods


def test_a_rerun_that_cannot_cut_a_kept_cycle_says_so(ten):
    with pytest.raises(InputError, match=r"cycle 2: not exactly one 'toe_off'.*screen=True"):
        prepare(ten, STRIDES).redo(phase_event="toe_off")


def test_a_rerun_obeys_a_new_limit_and_remembers_the_old_one(ten):
    assert prepare(ten, STRIDES).redo(n_cycles=3)["walker"].durations_s == durations(
        ten, [8, 9, 10]
    )
    limited = prepare(ten, replace(STRIDES, n_cycles=5))
    assert limited.redo(screen=True)["walker"].durations_s == durations(ten, [5, 7, 8, 9, 10])
    assert len(limited.redo(n_cycles=None)["walker"]) == 9


@pytest.mark.parametrize(
    "settings",
    [
        {"condition": "b"},
        {"outlier_factor": None},
        {"n_cycles": 4, "pick": "random", "seed": 3},
        {"scale_within": "condition"},
        {"scaling": "reference", "reference_condition": "b"},
        {"delay_s": 0.05},
        {"n_points": 51, "resample_hz": 200},
    ],
)
def test_no_setting_of_a_rerun_is_ignored(ten, settings):
    study = study_of(ten, simulate_walker(6, trial=1).recording, conditions="ab")
    recipe = replace(STRIDES, condition="all")
    expected = prepare(study, replace(recipe, **settings)).cycles["P1"].data
    np.testing.assert_array_equal(prepare(study, recipe).redo(**settings)["P1"].data, expected)


def test_a_rerun_without_the_reference_does_not_analyse_it(ten):
    study = study_of(ten, replace(ten, events=()), conditions=["walk", "mvc"])
    prepared = prepare(study, replace(STRIDES, scaling="reference", reference_condition="mvc"))
    again = prepared.redo(scaling="max", reference_condition=None)["P1"]
    np.testing.assert_array_equal(again.data, prepare(ten, STRIDES).cycles["walker"].data)


def test_a_trial_that_loses_its_angles_is_gone_from_everything():
    def gap(recording):
        data = recording.data.copy()
        data[8, 50:90] = np.nan
        return recording.with_data(data) if recording.name.endswith("task_2") else recording

    prepared = prepare_movements(
        simulate_hands(1, 4).study.map(gap), Recipe(condition="all")
    ).prepared
    left = ("task_1", "task_3", "task_4")
    assert prepared.cycles["P01"].conditions == prepared.redo()["P01"].conditions == left
    assert prepared.redo(screen=True)["P01"].conditions == left
    assert tuple(trial.condition for trial in prepared.trials("P01")) == left
    assert build_tensor(prepared).labels["condition"] == left
    assert "Of 4 trials, 3 entered" in prepared.methods


def test_the_methods_count_what_a_later_step_drops_and_name_who_goes():
    seen = []

    def fussy(trial, condition):
        seen.append(trial)
        if len(seen) in (2, 5, 6) or len(seen) > 10:
            raise signals.UnusableTrial("no lift")
        return trial

    study = study_of(
        walking(10), walking(3), walking(3).with_data(np.zeros((6, 3002))), people="ABC"
    )
    trials, prepared = process_trials(prepare(study, Recipe()), fussy)
    assert [trial.trial for trial in trials.trials] == ["1", "3", "4", "7", "8", "9", "10"]
    assert "Of 10 cycles, 7 entered" in prepared.methods
    assert "from 1 participant" in prepared.methods
    assert "Participant B was left out (no usable trial: no lift)" in prepared.methods
    assert "Participant C was left out (flat in 3 of 3 cycles)" in prepared.methods


def test_the_checks_can_be_run_alone_even_where_nothing_would_be_left(ten):
    [fault] = screen_study(ten, STRIDES).itertuples(index=False)
    assert (fault.file, fault.cycle, fault.channel, fault.kind) == (
        "walker",
        6,
        "GMAX",
        "odd_shape",
    )
    faults = screen_study(ten.with_data(0 * ten.data), STRIDES)
    assert (set(faults["action"]), tuple(faults["channel"])) == ({"person dropped"}, ten.channels)


def test_results_are_short_to_print_and_the_wrong_thing_is_named(walker):
    assert repr(prepare(walker.recording, STRIDES)) == (
        "<Prepared 'walker': 1 participant, 11 channels, 12 of 12 cycles>"
    )
    hands = simulate_hands(1, 2)
    for result in (walker, hands, prepare_movements(hands.study, Recipe(condition="all"))):
        assert len(repr(result)) < 100
    with pytest.raises(InputError, match="A Walker cannot be prepared"):
        prepare(walker, STRIDES)


RATE, N = 400, 6
FILES = [(person, task) for person in "ABC" for task in ("slow", "fast")]
CYCLES = st.sets(st.tuples(st.sampled_from(FILES), st.integers(1, N)), max_size=4)


def marked(person, task):
    """A walk whose last channel says, at every sample, which file and stride it belongs to."""
    place = FILES.index((person, task))
    one = walking(N, f"{person}_{task}.csv", RATE, seed=place)
    stride = 10 * place + 1 + np.floor(one.times + 1e-9)
    events = [*one.events, *((time + 0.6, "off") for time in range(N))]
    return replace(
        one,
        data=np.vstack([one.data, stride]),
        channels=[*MUSCLES, "id"],
        events=events,
        kinds={**one.kinds, "id": "force"},
    )


@given(
    gaps=CYCLES,
    unphased=CYCLES,
    excluded=CYCLES,
    refused=CYCLES,
    files=st.sets(st.sampled_from(FILES[1:]), max_size=2),
    dead=st.sampled_from([None, "B", "C"]),
    bad_channel=st.sampled_from(["drop_channel", "drop_person"]),
    n_cycles=st.sampled_from([None, 5]),
)
def test_everything_agrees_under_random_faults_and_exclusions(
    gaps, unphased, excluded, refused, files, dead, bad_channel, n_cycles
):
    gaps = {(file, n) for file, n in gaps if n <= 2}  # too few to cost a channel
    trials = []
    for file in FILES:
        one = marked(*file)
        data = one.data.copy()
        for n in (n for own, n in gaps if own == file):
            data[0, RATE * n - 300 : RATE * n - 200] = np.nan
        data[5] *= file[0] != dead
        events = [
            e for e in one.events if e.label != "off" or (file, int(e.time) + 1) not in unphased
        ]
        trials.append(Trial.of(replace(one, data=data, events=events), *file))
    study = Study("study", trials)
    for (person, task), n in sorted(excluded):
        study = study.exclude("a stumble", file=f"{person}_{task}.csv", cycle=n)
    for person, task in sorted(files):
        study = study.exclude("a false start", file=f"{person}_{task}.csv")
    recipe = Recipe(condition="all", cycle_event="strike", phase_event="off", outlier_factor=None)
    recipe = replace(recipe, bad_channel=bad_channel, n_cycles=n_cycles)

    # The answer, worked out by sets.
    lost, expected = gaps | unphased | excluded, {}
    for person in "ABC".replace(dead if dead and bad_channel == "drop_person" else "-", ""):
        found = [
            (f, n) for f in FILES for n in range(1, N + 1) if f[0] == person and f not in files
        ]
        if clean := [key for key in found if key not in lost][-(n_cycles or 99) :]:
            expected[person] = clean
    channels = MUSCLES[: 6 - (dead in expected)]
    expected = {
        p: own for p, keys in expected.items() if (own := [k for k in keys if k not in refused])
    }
    everyone = [key for keys in expected.values() for key in keys]

    def key_of(trial):
        place, n = divmod(int(trial.select(["id"]).data[0, 0]), 10)
        return FILES[place], n

    def process(trial, condition):
        if key_of(trial) in refused:
            raise signals.UnusableTrial("refused")
        return trial.select(channels)

    processed, prepared = process_trials(prepare(study, recipe), process)
    assert list(prepared.cycles) == prepared.study.people == list(expected)
    assert list(prepared.channels) == channels
    again, unphased_again = prepared.redo(), prepared.redo(phase_event=None, scaling="none")
    for person, keys in expected.items():
        assert [key_of(trial.load()) for trial in prepared.trials(person)] == keys
        np.testing.assert_array_equal(again[person].data, prepared.cycles[person].data)
        for (file, n), cycle in zip(keys, unphased_again[person].data, strict=True):
            alone = signals.cut_cycles(recipe.envelopes(marked(*file).select(["RF"])), "strike")
            np.testing.assert_allclose(cycle[1], alone.data[n - 1, 0])
    numbered = [((t.participant, t.condition), int(t.trial)) for t in processed.trials]
    assert numbered == everyone
    tensor = build_tensor(prepared)
    if len(tensor.modes) == 5:
        tasks, people, numbers = (tensor.labels[mode] for mode in tensor.modes[2:])
        cells = np.argwhere(tensor.mask.any(axis=(0, 1)))
        assert {((people[p], tasks[c]), numbers[n]) for c, p, n in cells} == set(everyone)

    rows = prepared.ledger.query("kept")
    assert (
        list(zip(zip(rows.participant, rows.condition, strict=True), rows.cycle, strict=True))
        == everyone
    )
    log, methods = prepared.log, prepared.methods
    dropped = set(log.query("action == 'cycle dropped'")["where"])
    assert not dropped & {f"{p}_{task}.csv, cycle {n}" for (p, task), n in everyone}
    for (person, task), n in lost:
        if person in expected and (person, task) not in files:
            assert f"{person}_{task}.csv, cycle {n}" in dropped
    assert set(log.query("action == 'person dropped'")["participant"]) == set("ABC") - set(expected)
    for person in set("ABC") - set(expected):
        assert re.search(rf"Participants? (\w and )?{person}", methods)
    for (person, task), n in excluded:
        assert re.search(
            rf"cycles? [\d, and]*{n}[\d, and]* of {person}_{task}\.csv \(a stumble", methods
        )
    for person, task in files:
        assert f"the recording {person}_{task}.csv (a false start)" in methods
        assert f"{person}_{task}.csv" in set(
            log[log["problem"].str.contains("false start")]["where"]
        )
    found = N * sum(file[0] in expected and file not in files for file in FILES)
    share = (
        f"All {found} cycles" if found == len(everyone) else f"Of {found} cycles, {len(everyone)} "
    )
    assert share in methods
    assert f"from {len(expected)} participant" in methods


@pytest.mark.parametrize("kind", sorted(set(Kind) - {Kind.EXCLUDED, Kind.NO_USABLE_CYCLE}), ids=str)
def test_every_kind_of_fault_has_its_words(kind):
    fault = Fault(kind, "TA", 0, size=np.float64(0.5), norm=np.float64(2), detail="x")
    assert "{" not in problem(Decision(Action.FLAG, "P1", [fault])) + name(fault)
