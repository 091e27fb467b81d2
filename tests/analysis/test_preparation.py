from dataclasses import replace

import numpy as np
import pytest
from helpers import noise, study_of

from synlib import InputError, fit_nmf, signals
from synlib.analysis import Recipe, match_synergies, prepare
from synlib.datasets import add_artefact, simulate_walker

RECIPE = Recipe(cycle_event="heel_strike")


def only(prepared):
    [cycles] = prepared.cycles.values()
    return cycles


def actions(prepared):
    return list(zip(prepared.log["channel"], prepared.log["action"], strict=True))


@pytest.mark.parametrize("seed", range(10))
def test_planted_weights_are_recovered_from_raw_emg(seed):
    walker = simulate_walker(seed=seed)
    prepared = prepare(walker.study, RECIPE)
    truth = walker.weights / only(prepared).divisors[:, None]
    assert match_synergies(fit_nmf(only(prepared), 4), truth).cosines.min() >= 0.95
    assert prepared.log.empty


def test_units_and_channel_order_do_not_matter(walker):
    other = walker.recording.select(walker.recording.channels[::-1])
    other = replace(other, data=other.data * 1e-5, channels=[c.lower() for c in other.channels])
    study = study_of(walker.recording, replace(other, kinds={}), people=["a", "b"])
    first, second = prepare(study, RECIPE).cycles.values()
    assert first.channels == second.channels
    np.testing.assert_allclose(first.data, second.data, atol=1e-9)


def test_trials_of_one_person_keep_their_difference_in_size(walker):
    gentle = walker.recording.with_data(walker.recording.data / 2)
    study = study_of(walker.recording, gentle, conditions=["hard", "gentle"])
    data = only(prepare(study, replace(RECIPE, condition="all"))).data
    np.testing.assert_allclose(data[12:], data[:12] / 2, atol=1e-12)


def test_a_reference_contraction_sets_the_scale_and_is_not_analysed(walker):
    hardest = replace(walker.recording, data=walker.recording.data * 4, events=())
    study = study_of(walker.recording, hardest, conditions=["walk", "mvc"])
    cycles = only(prepare(study, replace(RECIPE, scaling="reference", reference_condition="mvc")))
    assert len(cycles) == 12
    assert cycles.data.max() == pytest.approx(0.25, abs=0.005)


def test_envelopes_are_not_filtered_again_and_it_is_said(walker):
    envelopes = replace(walker.amplitude, kinds={})
    prepared = prepare(study_of(envelopes), replace(RECIPE, scaling="none"))
    np.testing.assert_allclose(
        only(prepared).data, signals.cut_cycles(envelopes, "heel_strike").data
    )
    assert "taken to be envelopes" in " ".join(prepared.notes)
    assert "high-pass" not in prepared.methods


def test_a_stated_kind_overrides_the_inferred_one(walker):
    recording = replace(walker.recording, kinds={"TA": "ignore"})
    assert "TA" not in prepare(study_of(recording), RECIPE).channels


def test_a_band_that_the_rate_cannot_hold_falls_back_to_the_high_pass(walker):
    prepared = prepare(walker.study, replace(RECIPE, band_top_hz=500))
    np.testing.assert_array_equal(only(prepared).data, only(prepare(walker.study, RECIPE)).data)
    assert "high-pass was used alone" in prepared.notes[0]
    assert "band-pass" not in prepared.methods


def test_a_long_trial_without_events_is_not_squeezed_into_101_points():
    prepared = prepare(study_of(noise(seconds=60)), Recipe())
    assert only(prepared).n_points == 1920
    assert "1920 points" in prepared.methods


@pytest.mark.parametrize("fault", ["dead", "clipping", "zero", "offset", "missing"])
def test_a_broken_sensor_in_one_person_is_named_and_dropped_for_all(walker, fault):
    levels = {"zero": 0, "offset": 5, "missing": np.nan}
    if fault in levels:
        data = walker.recording.data.copy()
        data[-1] = levels[fault]
        broken = replace(walker.recording, data=data, kinds={})
    else:
        broken = add_artefact(walker.recording, fault, ["SOL"])
    prepared = prepare(study_of(walker.recording, broken, people=["a", "b"]), RECIPE)
    assert actions(prepared) == [("SOL", "channel dropped")]
    assert all(c.channels == walker.recording.channels[:-1] for c in prepared.cycles.values())
    assert "unusable: SOL" in prepared.methods


def test_a_person_with_mostly_dead_sensors_goes_and_the_channels_stay(walker):
    data = walker.recording.data.copy()
    data[:7] = 0
    study = study_of(walker.recording, walker.recording.with_data(data), people=["a", "b"])
    prepared = prepare(study, RECIPE)
    assert (prepared.study.people, len(prepared.channels)) == (["a"], 11)
    assert prepared.log["action"].tolist() == ["person dropped"]


def test_a_long_gap_costs_its_cycle_and_a_short_one_is_bridged(walker):
    data = walker.recording.data.copy()
    data[0, 900:1100], data[0, 3000:3005] = np.nan, np.nan
    prepared = prepare(study_of(walker.recording.with_data(data)), RECIPE)
    assert actions(prepared) == [("GMAX", "cycle dropped"), ("GMAX", "bridged")]
    assert prepared.log["where"][0] == "walker, cycle 1"
    assert len(only(prepared)) == 11


def test_a_missed_event_costs_its_double_cycle(walker):
    events = [e for i, e in enumerate(walker.recording.events) if i != 6]
    prepared = prepare(study_of(replace(walker.recording, events=events)), RECIPE)
    assert len(only(prepared)) == 10
    assert prepared.log["problem"][0].startswith("lasts 2.")


def test_the_last_clean_cycles_are_kept_or_a_seeded_draw(walker):
    every = only(prepare(walker.study, RECIPE)).durations_s.tolist()
    last, drawn, again = (
        only(prepare(walker.study, replace(RECIPE, n_cycles=5, pick=pick))).durations_s.tolist()
        for pick in ("last", "random", "random")
    )
    assert last == every[-5:]
    assert drawn == again != last


def test_redo_keeps_the_cycles_that_were_kept(walker):
    study = study_of(add_artefact(walker.recording, "gaps", ["TA"]))
    prepared = prepare(study, replace(RECIPE, n_cycles=6, pick="random"))
    np.testing.assert_array_equal(prepared.redo()["P1"].data, only(prepared).data)
    smoother = prepared.redo(lowpass_hz=2)["P1"]
    np.testing.assert_array_equal(smoother.durations_s, only(prepared).durations_s)
    assert np.abs(np.diff(smoother.data)).max() < np.abs(np.diff(only(prepared).data)).max()


def test_other_muscles_are_refused_by_name(walker):
    fewer = replace(walker.recording.select(walker.recording.channels[1:]), name="b.csv")
    with pytest.raises(InputError, match=r"b\.csv.*'GMAX'"):
        prepare(study_of(walker.recording, fewer, people=["a", "b"]), RECIPE)


def test_a_forgotten_events_file_is_refused(walker):
    strikes = replace(walker.recording, events=walker.recording.events[::2])
    study = study_of(strikes, replace(strikes, events=()), people=["a", "b"])
    with pytest.raises(InputError, match="b has a recording without events"):
        prepare(study, Recipe())


def test_emg_that_was_only_rectified_is_smoothed_like_raw_emg(walker):
    rectified = replace(walker.recording, data=np.abs(walker.recording.data), kinds={})
    ours, usual = (only(prepare(s, RECIPE)).matrix for s in (study_of(rectified), walker.study))
    assert np.corrcoef(ours.ravel(), usual.ravel())[0, 1] > 0.99


@pytest.mark.parametrize("people", [["a", "a"], ["a", "b"]])
def test_a_mix_of_raw_and_envelope_files_is_refused(walker, people):
    smooth, raw = (
        replace(walker.amplitude, kinds={}),
        replace(walker.recording, kinds={}, name="b.csv"),
    )
    with pytest.raises(InputError, match=r"b\.csv: 'GMAX' looks like raw EMG"):
        prepare(study_of(smooth, raw, people=people), RECIPE)


def test_a_named_force_or_angle_among_envelopes_is_no_muscle(walker):
    names = [*walker.amplitude.channels[:9], "knee_angle", "Fz"]
    prepared = prepare(study_of(replace(walker.amplitude, channels=names)), RECIPE)
    assert prepared.channels == walker.amplitude.channels[:9]
    assert "Fz and knee_angle" in " ".join(prepared.notes)


def test_events_on_another_clock_are_flagged(walker):
    late = [(time + 7, label) for time, label in walker.recording.events]
    prepared = prepare(study_of(replace(walker.recording, events=late)), RECIPE)
    assert prepared.log["problem"][0].startswith("events outside the recording")


def test_the_kept_cycles_can_be_had_unfiltered(walker):
    prepared = prepare(walker.study, replace(RECIPE, n_cycles=2))
    (_, first), (_, second) = prepared.recordings("walker")
    start, stop = (round(1000 * walker.recording.events[i].time) for i in (-5, -1))
    np.testing.assert_array_equal(
        np.hstack([first.data, second.data]), walker.recording.data[:, start:stop]
    )


def test_kept_trials_bring_their_other_signals_on_the_same_clock(walker):
    emg = walker.recording
    names, kinds = ["clock", *emg.channels], {**emg.kinds, "clock": "force"}
    both = replace(emg, data=np.vstack([emg.times, emg.data]), channels=names, kinds=kinds)
    prepared = prepare(study_of(both), Recipe(cycle_event="heel_strike", n_cycles=2))
    strides = [trial.load() for trial in prepared.trials("P1")]
    assert [stride.channels for stride in strides] == [(*emg.channels, "clock")] * 2
    strikes = [time for time, label in emg.events if label == "heel_strike"]
    assert [stride.data[-1, 0] for stride in strides] == pytest.approx(strikes[-3:-1])
    assert strides[0].kinds["clock"] == "force"


def test_no_cycle_is_lost_to_a_channel_that_is_dropped_for_everyone(walker):
    spiked, dead = walker.recording.data.copy(), walker.recording.data.copy()
    spiked[0, 3000:3200] *= 100
    dead[0] = 0
    recordings = [walker.recording.with_data(data) for data in (spiked, dead)]
    recipe = Recipe(cycle_event="heel_strike")
    assert len(prepare(study_of(recordings[0]), recipe).cycles["P1"]) < 12
    both = prepare(study_of(*recordings, people=["P1", "P2"]), recipe)
    assert both.log["action"].tolist() == ["channel dropped"]
    np.testing.assert_allclose(both.cycles["P1"].data, both.redo()["P1"].data)
    assert len(both.cycles["P1"]) == 12


@pytest.mark.parametrize(
    "smooth",
    [
        lambda emg: signals.envelope(emg, 4),
        lambda emg: signals.rms_envelope(emg, 0.1),
        lambda emg: signals.windowed_rms(emg, 0.05, 0.045),
        lambda emg: signals.lowpass(signals.rectify(emg), 4),
        lambda emg: signals.resample(signals.envelope(emg, 4), 200),
        RECIPE.envelopes,
    ],
)
def test_an_envelope_that_the_library_made_is_not_filtered_again(walker, smooth):
    envelopes = smooth(signals.highpass(walker.recording, 40))
    prepared = prepare(study_of(envelopes), replace(RECIPE, scaling="none"))
    expected = signals.cut_cycles(envelopes, "heel_strike").data.clip(min=0)
    np.testing.assert_allclose(only(prepared).data, expected, atol=1e-3 * expected.max())
    assert "envelopes already" in prepared.methods
