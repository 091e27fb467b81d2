"""No confident answer from bad signals, bad events or a slip, and no alarm on good data."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from designs import MUSCLES, PEAKS, level, rising
from faulty import (
    at,
    changed,
    gait,
    off_between,
    saturated,
    unplugged,
    with_dropout,
    with_heart,
    with_plate,
    with_pulses,
)
from helpers import rerun, study_of

from synlib import InputError, Recording, Study, datasets
from synlib.analysis import Recipe, Reference, prepare, prepare_cohort, score_people, screen_study
from synlib.analysis.preparation.cautions import cautions
from synlib.core import Trial
from synlib.io import read_study, write_study

PACES = [(600, 0.7), (1000, 1.3), (2148, 1.1)]
paces = pytest.mark.parametrize(("rate", "stride_s"), PACES)


def found(study, **settings):
    """Each kind of fault, with the channels that have it."""
    faults = screen_study(study, Recipe(**settings))
    return {kind: list(dict.fromkeys(own["channel"])) for kind, own in faults.groupby("kind")}


def warnings(study, **settings):
    return " ".join(cautions(prepare(study, Recipe(**settings))._work))


def matrix(study, **settings):
    [cycles] = prepare(study, Recipe(**settings)).cycles.values()
    return cycles


def group(*odd, n=3, **options):
    recordings = [gait(seed=10 + i, name=f"{i}.csv", **options) for i in range(n)] + list(odd)
    return study_of(*recordings, people=[f"P{i}" for i in range(len(recordings))])


@paces
def test_good_data_raise_nothing(rate, stride_s):
    prepared = prepare(group(rate=rate, stride_s=stride_s), Recipe())
    assert (prepared.log.empty, prepared.notes) == (True, [])


@pytest.mark.parametrize("events", [True, False])
@pytest.mark.parametrize(
    ("rows", "size", "hum"),
    [(np.s_[:], 0.01, 0), (np.s_[:], 2, 0), (np.s_[:4], 0.003, 0), (np.s_[1:], 0.2, 8)],
)
def test_an_amplifier_that_is_off_or_most_leads_costs_the_person_and_no_muscle(
    rows, size, hum, events
):
    study = group(unplugged(gait(1500), rows, size, hum))
    prepared = prepare(
        study if events else study.map(lambda one: replace(one, events=())), Recipe()
    )
    assert (list(prepared.cycles), list(prepared.channels)) == (["P0", "P1", "P2"], MUSCLES)
    assert "Participant P3 was left out (no bursts" in prepared.methods


@pytest.mark.parametrize(
    "odd",
    [
        unplugged(gait(), np.s_[:]),
        replace(unplugged(gait(), np.s_[:]), events=()),
        unplugged(gait(), np.s_[:4]),
    ],
)
def test_noise_with_nobody_to_compare_opens_with_a_warning_and_gets_no_index(odd):
    assert "no bursts in most channels" in warnings(odd)
    with pytest.raises(InputError, match="walk has no bursts in most channels"):
        Reference.of(prepare(group(), Recipe())).score(prepare(odd, Recipe()))


def test_a_study_of_nothing_but_noise_gets_no_index():
    noise = [unplugged(gait(), np.s_[:], seed=seed) for seed in range(3)]
    prepared = prepare(study_of(*noise, people="ABC"), Recipe())
    with pytest.raises(InputError, match="A has no bursts"):
        score_people(prepared, Reference.of(prepared))


@pytest.mark.parametrize(("size", "kind"), [(0.04, "silent"), (0.5, "steady")])
def test_one_dead_lead_is_told_from_the_same_channel_in_other_people(size, kind):
    assert found(group(unplugged(gait(), 2, size))).get(kind) == ["SOL"]


@pytest.mark.parametrize(
    ("rows", "size", "kind"),
    [(np.s_[:], 1, "no_emg"), (np.s_[:4], 0.01, "no_emg"), (2, 0.01, "lead_off")],
)
def test_one_dead_recording_costs_only_itself(rows, size, kind):
    study = study_of(gait(seed=1), unplugged(gait(name="off.csv"), rows, size), gait(seed=2))
    assert list(found(study)) == [kind]
    np.testing.assert_allclose(
        matrix(study).data, matrix(study_of(gait(seed=1), gait(seed=2))).data
    )


def test_muscles_that_are_quiet_in_everyone_and_steady_holds_are_good_data():
    quiet = [unplugged(gait(seed=i), np.s_[:4], 0.06, seed=i) for i in range(3)]
    prepared = prepare(study_of(*quiet, people="ABC"), Recipe())
    assert (len(prepared.cycles), len(prepared.channels), cautions(prepared._work)) == (3, 6, [])
    rng = np.random.default_rng(0)
    holds = [
        Recording(gains * rng.normal(size=(4, 3000)), "abcd", 500)
        for gains in 1 + 9 * np.eye(4)[..., None]
    ]
    assert found(study_of(*holds, conditions="wxyz"), condition="all") == {}
    assert found(rising(), cycle_event="start", end_event="end") == {}


@paces
@pytest.mark.parametrize("form", ["zeros", "held", "line", "code"])
def test_a_dropout_is_a_gap_however_it_is_stored(form, rate, stride_s):
    one = gait(rate, stride_s)
    for stride in (1, 4):
        one = with_dropout(one, 2, (stride + 0.35) * stride_s, 0.15, form)
    one = changed(one, np.s_[:], lambda x: x.round(5))
    ledger = prepare(one, Recipe()).ledger.query("not kept")
    assert ledger[["cycle", "reason"]].to_numpy().tolist() == [[2, "gaps"], [5, "gaps"]]


def test_an_envelope_that_jumps_to_zero_has_a_gap_and_one_that_rests_there_has_none():
    t = np.arange(801) / 100
    resting = at(Recording((level(t) - 0.1).clip(min=0), MUSCLES, 100), range(9))
    assert found(resting) == {}
    assert found(with_dropout(resting.with_data(level(t)), 2, 3.42, 0.2, "zeros")) == {
        "gaps": ["SOL"]
    }


def test_a_coarse_converter_at_rest_has_neither_gaps_nor_a_limit():
    assert found(changed(gait(), np.s_[:], lambda x: np.round(8 * x))) == {}


@paces
@pytest.mark.parametrize(("share", "waver"), [(0.01, 0.001), (0.03, 0.015)])
def test_a_rail_that_wavers_is_clipping(rate, stride_s, share, waver):
    assert found(saturated(gait(rate, stride_s), 1, share, waver)) == {"clipped": ["RF"]}


@paces
@pytest.mark.parametrize(("height", "bpm"), [(4, 52), (6, 118)])
def test_a_heartbeat_is_flagged_and_can_be_subtracted(rate, stride_s, height, bpm):
    clean = changed(gait(rate, stride_s, 16), 5, lambda x: 0.4 * x)
    spoilt = with_heart(clean, 5, height, bpm)
    assert found(spoilt, outlier_factor=None) == {"heartbeat": ["BF"]}
    assert "(BF): a heartbeat" in warnings(spoilt, outlier_factor=None)
    settings = {"scaling": "none", "outlier_factor": None}
    before, after = (
        np.abs(
            matrix(spoilt, remove_heartbeat=remove, **settings).data
            - matrix(clean, **settings).data
        ).mean()
        for remove in (False, True)
    )
    assert after < before / 3
    assert warnings(spoilt, remove_heartbeat=True) == ""


@pytest.mark.parametrize(("rate", "hz"), [(600, 50), (1926, 60)])
@pytest.mark.parametrize(("share", "is_loud"), [(0.3, False), (0.65, True), (0.96, True)])
def test_hum_that_outweighs_the_emg_is_a_warning_until_it_is_notched(rate, hz, share, is_loud):
    mains = np.sqrt(2 * share / (1 - share)) * np.sin(2 * np.pi * hz * gait(rate).times)
    spoilt = changed(gait(rate), 5, lambda x: x + x.std() * mains)
    assert found(spoilt)["hum"] == ["BF"]
    assert (f"(BF): {hz} Hz hum" in warnings(spoilt)) == is_loud
    assert (f"(BF): {hz} Hz hum" in warnings(spoilt, notch_hz=110 - hz)) == is_loud
    assert warnings(spoilt, notch_hz=hz) == ""


def test_hum_is_judged_in_each_visit_and_not_where_the_muscle_rests():
    hum = np.sin(2 * np.pi * 50 * gait().times)
    spoilt = changed(gait(seed=1, name="b.csv"), 5, lambda x: x + 2 * x.std() * hum)
    one_visit = study_of(gait(name="a.csv"), spoilt, people=["P", "P"])
    assert "hum" in found(one_visit, outlier_factor=None)
    assert "hum" not in warnings(one_visit, outlier_factor=None)
    trials = [replace(t, visit=v) for t, v in zip(one_visit.trials, ("pre", "post"), strict=True)]
    cohort = prepare_cohort(replace(one_visit, trials=trials), Recipe(outlier_factor=None))
    assert "b.csv (BF): 50 Hz hum" in " ".join(cohort.notes)


def test_a_note_lists_the_channels_in_their_natural_order():
    names = [f"EMG {i}" for i in range(7, 7 + len(MUSCLES))]
    [note, *_] = prepare(Recording(gait().data[::-1], names[::-1], gait().rate_hz), Recipe()).notes
    assert re.findall(r"EMG \d+", note) == names


def test_a_knock_at_every_heel_strike_is_no_heartbeat():
    u = (gait().times % 1 - 0.03) / 0.009
    assert "heartbeat" not in found(
        changed(gait(), 5, lambda x: x + 8 * (1 - u**2) * np.exp(-(u**2) / 2))
    )


@pytest.mark.parametrize(
    ("rate", "hz", "height", "duty"),
    [(1000, 20, 6, 1), (1926, 50, 15, 1), (4000, 35, 30, 0.4), (2000, 4, 40, 1)],
)
def test_a_stimulators_pulses_are_flagged_and_can_be_blanked(rate, hz, height, duty):
    spoilt = with_pulses(gait(rate), np.s_[:], height, hz, duty)
    assert found(spoilt) == {"pulses": MUSCLES}
    assert f"a train of pulses at {hz} Hz" in warnings(spoilt)
    cleaned = prepare(spoilt, Recipe(remove_pulses=True))
    assert (
        np.corrcoef(cleaned.cycles["walk"].matrix.ravel(), matrix(gait(rate)).matrix.ravel())[0, 1]
        > 0.98
    )
    assert np.abs(next(cleaned.trials("walk")).load().data).max() < 0.8 * height
    assert "pulses were blanked" in cleaned.methods


@pytest.mark.parametrize("stated", [False, True])
@pytest.mark.parametrize("offset", [0.15, 0.4])
def test_an_envelope_whose_floor_is_below_zero_stays_with_a_warning(offset, stated):
    envelopes = level(np.arange(2001) / 250) - offset * (np.arange(6) == 4)[:, None]
    one = at(
        Recording(envelopes, MUSCLES, 250, kinds=dict.fromkeys(MUSCLES * stated, "envelope")),
        range(9),
    )
    assert list(matrix(one).channels) == MUSCLES
    assert "(TA): an envelope's floor below zero" in warnings(one)


def test_a_signed_channel_that_is_set_aside_among_envelopes_is_named():
    t = np.arange(801) / 100
    one = Recording([*level(t), np.sin(6 * t), np.cos(6 * t)], [*MUSCLES, "X", "hip angle"], 100)
    assert "Left out as not being muscles: X." in warnings(one)


@paces
@pytest.mark.parametrize(("apart_s", "every"), [(0.002, 1), (0.04, 1), (0.02, 3)])
def test_strikes_marked_twice_are_merged(rate, stride_s, apart_s, every):
    one, strikes = gait(rate, stride_s), stride_s * np.arange(13)
    doubled = at(one, [*strikes, *strikes[:-1:every] + apart_s])
    np.testing.assert_array_equal(matrix(doubled).data, matrix(one).data)
    assert list(found(doubled)) == ["doubled_events"]


@paces
@pytest.mark.parametrize(
    ("strides", "n_right"),
    [
        ([0, 1, 3, 5, 6, 8, 10, 12], 2),
        ([0, 0.5, 1, 2, 2.5, 3, 4, 4.5, 5, 5.5, 6, 7, 8], 4),
        ([0, 1, 1.7, 2, 3, 3.7, 4, 5, 5.7, 6], 3),
    ],
)
def test_where_most_cycles_are_wrong_the_emgs_period_picks_the_right_ones(
    rate, stride_s, strides, n_right
):
    one = at(gait(rate, stride_s), stride_s * np.array(strides))
    assert matrix(one).durations_s == pytest.approx([stride_s] * n_right, abs=0.01)
    assert "cycles out of step with the EMG" in warnings(one)


@paces
def test_cycles_that_are_all_steps_double_strides_or_long_and_short_by_turns_are_doubted(
    rate, stride_s
):
    one, strikes = gait(rate, stride_s), stride_s * np.arange(12)
    assert "steps and not strides" in warnings(with_plate(one, stride_s / 2), cycle_event="Fz")
    assert "out of step" in warnings(at(one, strikes[::2]))
    assert "long and short by turns" in warnings(at(one, [*strikes, *strikes + 0.7 * stride_s]))


@paces
@pytest.mark.parametrize(
    "fault", [{"drift": 0.3}, {"drift": -0.15}, {"scuff_s": 0.07}, {"scuff_s": 0.1, "drift": 0.1}]
)
def test_a_plate_that_drifts_or_is_scuffed_gives_every_stride(rate, stride_s, fault):
    prepared = prepare(
        with_plate(gait(rate, stride_s, 30), stride_s, **fault), Recipe(cycle_event="Fz")
    )
    starts = prepared.ledger.query("kept")["start_s"]
    assert list(starts) == pytest.approx(0.2 + stride_s * np.arange(29), abs=0.012)
    assert prepared.log["problem"].str.startswith("scuffs").tolist() == [True] * (
        "scuff_s" in fault
    )


def test_an_outlier_rule_that_takes_a_large_share_says_so_at_the_top():
    one = gait(n_strides=8)
    for stride in (1, 4):
        one = changed(one, np.s_[0, 1000 * stride + 500 : 1000 * stride + 700], lambda x: 200 * x)
    assert rerun("quickstart", study_of(one)).findings.startswith(
        "Warning. The outlier rules dropped a large share of the cycles (2 of 8"
    )


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"highpass_hz": 450}, "highpass_hz is 450 Hz, which removes most"),
        ({"highpass_hz": 0.04}, "lets drift"),
        ({"lowpass_hz": 0.008}, "lowpass_hz is 0.008 Hz, which smooths away"),
        ({"lowpass_hz": 0.5}, "smooths away"),
        ({"lowpass_hz": 400}, "hardly smooths"),
        ({"rms_window_s": 5}, "rms_window_s is 5 s"),
        ({"highpass_hz": 20, "band_top_hz": 45}, "The band of 20 to 45 Hz"),
        ({"notch_hz": 500 / 3}, "the mains runs at"),
    ],
)
def test_an_implausible_filter_is_among_the_warnings(settings, words):
    assert words in warnings(gait(), **settings)


@pytest.mark.parametrize(
    ("rate", "factor", "smooth"), [(1000, 60, False), (100, 60, True), (1000, 1 / 1000, True)]
)
def test_a_clock_in_another_unit_is_among_the_warnings(rate, factor, smooth):
    one = gait(rate)
    one = replace(one, data=level(one.times), kinds={}) if smooth else one
    wrong = at(replace(one, rate_hz=rate * factor), np.arange(13) / factor)
    assert "Check the unit of the time column" in warnings(wrong)


def test_a_threshold_that_is_not_on_the_indexs_scale_is_refused():
    prepared = prepare(group(), Recipe())
    with pytest.raises(InputError, match=r"impaired_below is 0\.9.*such as 90"):
        score_people(prepared, Reference.of(prepared), impaired_below=0.9)


def test_a_recording_filed_twice_is_named_and_cannot_shrink_a_reference():
    copy = gait(seed=11, name="copy.csv")
    assert "P3, copy.csv: a copied recording: it holds the same samples as 1.csv of P1" in warnings(
        group(copy.with_data(copy.data.round(5)))
    )
    with pytest.raises(InputError, match="P1 and P3 have the very same EMG"):
        Reference.of(prepare(group(copy), Recipe()))


def test_a_reference_contraction_is_checked_too():
    mvc = replace(gait(seed=1, name="mvc.csv"), events=())
    settings = {"scaling": "reference", "reference_condition": "mvc"}
    faint, clipped = changed(mvc, 2, lambda x: x / 500), saturated(mvc, 2, 0.1, 0)
    assert "SOL of P1" in warnings(study_of(gait(), faint, conditions=["walk", "mvc"]), **settings)
    assert found(study_of(gait(), clipped, conditions=["walk", "mvc"]), **settings) == {
        "clipped": ["SOL"]
    }


def test_a_limit_that_leaves_a_condition_no_cycle_says_so():
    study = study_of(gait(), gait(seed=1), conditions=["slow", "fast"])
    assert "leaves none of 'slow' in P1" in warnings(study, condition="all", n_cycles=5)


@pytest.mark.parametrize("n_points", [101, 201])
def test_time_normalised_data_are_given_no_rate_and_no_seconds(n_points):
    curves = level(np.linspace(0, 1, n_points))
    one = Recording(
        curves, MUSCLES, n_points, kinds=dict.fromkeys(MUSCLES, "envelope"), normalised=True
    )
    for chapter in ("envelopes", "quickstart"):
        run = rerun(chapter, study_of(one), resample_hz=1000)
        assert not re.search(
            r"\d (Hz|s)\b", run.methods + run.findings + run.captions + run.quality
        )
    assert run.headline["peak_times"] == pytest.approx(PEAKS, abs=0.02)
    assert "one time-normalised cycle" in run.methods
    with pytest.raises(InputError, match="time-normalised, and this analysis needs"):
        rerun("arm_als", study_of(one))


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=pytest.mark.data(name))
        for name in ("armband", "ninapro-db1", "lencioni2019", "seth2019")
    ],
)
def test_real_holds_rests_and_quiet_muscles_lose_nobody_and_open_with_no_warning(name):
    study = datasets.load(name)
    prepared = prepare(study, Recipe(condition="all"))
    assert (prepared.study.people, cautions(prepared._work)) == (study.people, [])
    assert not prepared.log["problem"].str.contains("no bursts|gaps|lead|pulses|copied").any()


@paces
@pytest.mark.parametrize(
    ("start", "stop", "size", "hum", "cycles"),
    [
        (2.99, 99, 0.003, 0, "4 to 20"),
        (8.99, 99, 0.5, 0, "10 to 20"),
        (0, 13.01, 0.02, 8, "1 to 13"),
        (3.99, 16.01, 0.02, 0, "5 to 16"),
    ],
)
def test_a_lead_that_is_off_for_part_of_a_recording_opens_the_report(
    rate, stride_s, start, stop, size, hum, cycles
):
    one = gait(rate, stride_s, 20)
    one = off_between(one, 2, start * stride_s, stop * stride_s, size=size, hum=hum)
    said = re.search(
        r"walk.csv \((.*)\): bursts in only some cycles: .* cycles (\d+) to (\d+)\.", warnings(one)
    )
    assert said[1] == "SOL"
    # The jump at either end may count as a burst of the cycle that holds it.
    assert np.allclose([int(said[2]), int(said[3])], [*map(int, cycles.split(" to "))], atol=1)


def test_excluding_the_cycles_of_a_lost_lead_ends_the_warning_and_restores_the_good_ones(tmp_path):
    good = gait(n_strides=20)
    write_study(study_of(off_between(good, 2, 6)), tmp_path)
    assert "cycles 7 to 20" in warnings(read_study(tmp_path))
    pd.DataFrame({"cycle": ["7-20"], "reason": "lead"}).to_csv(
        tmp_path / "exclusions.csv", index=False
    )
    assert warnings(read_study(tmp_path)) == ""
    assert matrix(read_study(tmp_path), scaling="none").data == pytest.approx(
        matrix(good, scaling="none").data[:6], abs=0.02
    )


@paces
@pytest.mark.parametrize(
    "gain",
    [
        lambda strides: np.clip(strides / 30 - 0.3, 0, 1) ** 2,  # recruited as the speed rises
        lambda strides: np.floor(strides) % 5 < 2,  # used in some strides only
        lambda strides: np.where(strides < 12, 1, 0.3),  # used less, but still used
    ],
)
def test_a_muscle_that_comes_and_goes_is_no_lost_lead(rate, stride_s, gain):
    one = gait(rate, stride_s, 30)
    floor = 0.02 * np.random.default_rng(1).normal(size=one.n_samples)
    one = changed(one, 2, lambda x: x * gain(one.times / stride_s) + floor)
    assert "lead_lost" not in found(one)


def test_a_large_share_of_outliers_at_one_visit_is_not_hidden_by_the_other_visits():
    visits = {f"week {i}": gait(n_strides=8, seed=i, name=f"{i}.csv") for i in range(3)}
    for stride in (1, 4):
        burst = np.s_[0, 1000 * stride + 500 : 1000 * stride + 700]
        visits["week 1"] = changed(visits["week 1"], burst, lambda x: 200 * x)
    study = Study("visits", [Trial.of(one, "P1", visit=visit) for visit, one in visits.items()])
    assert "2 of 8 in P1 (week 1)" in " ".join(cautions(prepare_cohort(study, Recipe())._work))
