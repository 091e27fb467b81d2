"""EMG-BIDS folders and files."""

import os
from contextlib import suppress

import edfio
import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from synlib import InputError, Recording, read, read_study
from synlib.analysis import Recipe, prepare
from synlib.io.study.bids_channels import with_channels_tsv
from synlib.io.text.events import read_events
from synlib.publish.check.command import check
from synlib.publish.check.starting import start_study

LABELS = ("EMG1", "EMG2", "EMG3", "EMG4", "chest")
MUSCLES = ("soleus", "tibialis anterior", "vastus lateralis", "biceps femoris")
STRIKES = "onset|duration|trial_type\n" + "".join(f"{i}|n/a|strike\n" for i in range(8))
ONE = "sub-01/emg/sub-01_task-walk"


def tsv(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text.replace("|", "\t"), encoding="utf-8")
    return path


def channels(muscles=MUSCLES, bad="", labels=LABELS):
    rows = zip(labels, ["EMG"] * 4 + ["ECG"], [*muscles, "n/a"], strict=True)
    return "name|type|units|target_muscle|status|status_description\n" + "".join(
        f"{name}|{kind}|mV|{muscle}|{'bad|came loose' if name == bad else 'good|n/a'}\n"
        for name, kind, muscle in rows
    )


def edf(path, labels=LABELS, smooth=False):
    """Save eight strides in five channels, all of which look like muscles."""
    times = np.arange(8000) / 1000
    level = 0.05 + np.exp(-(((times % 1 - np.c_[[0.2, 0.4, 0.6, 0.8, 0.5]]) / 0.08) ** 2))
    noise = np.random.default_rng(list(path.name.encode())).normal(size=level.shape)
    path.parent.mkdir(parents=True, exist_ok=True)
    signals = [
        edfio.EdfSignal(x, 1000, label=label[:16], physical_range=(-6, 6))
        for label, x in zip(labels, level if smooth else level * noise, strict=True)
    ]
    edfio.Edf(signals, annotations=[]).write(path)
    return path


@pytest.fixture
def bids(tmp_path):
    for person in ("01", "02"):
        for run in (1, 2):
            edf(tmp_path / f"sub-{person}/emg/sub-{person}_task-walk_run-{run}_emg.edf")
    tsv(tmp_path / "task-walk_events.tsv", STRIKES)
    tsv(tmp_path / "channels.tsv", channels())
    people = "sub-01|young|24|n/a\nsub-02|old|71|12.5\nsub-03|old|80|3\n"
    tsv(tmp_path / "participants.tsv", "participant_id|group|age|score\n" + people)
    for other in ("derivatives/a/sub-01/emg", "sourcedata/sub-01/emg", "sub-01/eeg", "code"):
        tsv(tmp_path / other / "sub-01_task-walk_emg.edf", "not a recording")
    return tmp_path


def design(study):
    return [(t.participant, t.visit, t.condition, t.trial) for t in study.trials]


def test_a_bids_folder_is_a_study_with_nothing_to_warn_of(bids):
    study = read_study(bids)
    assert design(study) == [(p, "", "walk", run) for p in ("sub-01", "sub-02") for run in "12"]
    assert study.participants.fillna(-1).to_numpy().tolist() == [
        ["sub-01", "young", 24, -1],
        ["sub-02", "old", 71, 12.5],
    ]
    recording = study.trials[0].load()
    assert recording.kinds == dict.fromkeys(MUSCLES, "emg") | {"chest": "ignore"}
    assert (recording.units["soleus"], len(recording.events)) == ("mV", 8)
    tables = {path.name for path in study.files if path.suffix == ".tsv"}
    assert tables == {"participants.tsv", "channels.tsv", "task-walk_events.tsv"}
    report = check(str(bids))
    assert report["errors"] == report["warnings"] == []


def test_sessions_are_visits_and_the_nearest_table_applies(tmp_path):
    for visit in ("pre", "post"):
        edf(tmp_path / f"sub-01/ses-{visit}/emg/sub-01_ses-{visit}_task-walk_emg.edf")
    for place, label in (
        ("task-walk", "top"),
        ("sub-01/sub-01_task-run", "another task"),
        ("sub-01/ses-pre/sub-01_ses-pre", "whole session"),
        ("sub-01/ses-pre/sub-01_ses-pre_task-walk", "own"),
    ):
        tsv(tmp_path / f"{place}_events.tsv", f"onset|duration|trial_type\n1|0|{label}\n")
    found = {t.visit: t.load().events[0].label for t in read_study(tmp_path).trials}
    assert found == {"pre": "own", "post": "top"}


def test_devices_that_record_at_once_are_not_trials(bids):
    for device in ("arm", "leg"):
        edf(bids / f"sub-01/emg/sub-01_task-hop_recording-{device}_emg.edf")
    edf(bids / "sub-01/emg/sub-01_task-run_acq-old_emg.edf")
    edf(bids / "sub-02/emg/sub-02_task-run_acq-new_emg.edf")
    study = read_study(bids)
    assert study.conditions == ["hop recording-arm", "hop recording-leg", "run", "walk"]
    assert "recorded at once" in study.notes[0]


def test_a_runs_onsets_are_not_applied_to_its_later_parts(bids):
    for part in ("01", "02"):
        edf(bids / f"{ONE}_run-3_split-{part}_emg.edf")
    study = read_study(bids)
    parts = {t.trial: len(t.load().events) for t in study.trials if "split" in t.trial}
    assert parts == {"3 split-01": 8, "3 split-02": 0}
    assert "not joined" in study.notes[0]


def test_channels_are_aligned_by_muscle_and_side(bids):
    legs = ["left soleus", "Right soleus", "biceps (left)", "biceps (right)"]
    tsv(bids / "channels.tsv", channels(legs))
    tsv(bids / "sub-02/sub-02_channels.tsv", channels(legs[::-1], bad="EMG4"))
    for _ in ("as it stands", "with drafted tables"):
        study = read_study(bids)
        assert study.trials[2].load().channels[2:4] == ("right soleus", "left soleus")
        assert study.trials[0].load().sides["left biceps"] == "left"
        [bad] = study.trials[2].exclusions
        assert (bad.channel, bad.side, bad.reason) == ("soleus", "left", "marked bad: came loose")
        start_study(bids)


@pytest.mark.parametrize(
    ("ours", "kept"),
    [
        (None, {*MUSCLES[1:]}),
        ("channel,name\nsoleus,SOL\nbiceps femoris,BF\n", {*MUSCLES[1:3], "BF"}),
        ("channel,name\nEMG1,SOL\nEMG4,BF\n", {*MUSCLES[1:3], "BF"}),
    ],
)
def test_a_bad_channel_is_left_out_under_any_name(bids, ours, kept):
    tsv(bids / "sub-02/sub-02_channels.tsv", channels(bad="EMG1"))
    if ours:
        (bids / "channels.csv").write_text(ours)
    assert set(prepare(read_study(bids), Recipe()).channels) == kept


def test_a_lone_file_keeps_its_names_and_sets_bad_channels_aside(tmp_path):
    labels = [f"left_leg_sensor_{muscle}" for muscle in MUSCLES] + ["chest"]
    path = edf(tmp_path / "sub-01_task-walk_emg.edf", labels)  # which EDF cuts to 16 letters
    tsv(tmp_path / "sub-01_task-walk_channels.tsv", channels(bad=labels[1], labels=labels))
    tsv(tmp_path / "sub-01_task-walk_events.tsv", STRIKES)
    recording = read(path)
    assert list(recording.kinds.values()) == ["emg", "ignore", "emg", "emg", "ignore"]
    assert recording.channels[0] == "left_leg_sensor_ (1)"
    assert len(recording.events) == 8
    assert "no row" not in " ".join(recording.notes)


def test_envelopes_of_type_emg_are_not_called_raw(bids):
    edf(bids / f"{ONE}_run-1_emg.edf", smooth=True)
    assert read_study(bids).trials[0].load().kinds == {"chest": "ignore"}


def test_our_own_tables_come_first(bids):
    (bids / "participants.csv").write_text("participant,age,affected_side\nsub-02,72,left\n")
    os.utime(bids / "participants.csv", (0, 0))
    (bids / "exclusions.csv").write_text("file,reason\nsub-01_task-walk_run-2_emg,tripped\n")
    study = read_study(bids)
    people = study.participants.set_index("participant")
    assert people.loc["sub-02", ["group", "age", "affected_side"]].tolist() == ["old", 72, "left"]
    assert people.loc["sub-01", "age"] == 24
    assert [bool(trial.exclusions) for trial in study.trials] == [False, True, False, False]


def test_init_drafts_the_same_study(bids):
    before = read_study(bids)
    done, remarks = start_study(bids)
    assert "2 groups: 'young' and 'old'." in done
    assert remarks == []
    after = read_study(bids)
    assert design(after) == design(before)
    pd.testing.assert_frame_equal(after.participants, before.participants)
    assert after.trials[0].load().kinds == before.trials[0].load().kinds
    assert not any("not in recordings.csv" in text for text in check(str(bids))["warnings"])


@pytest.mark.parametrize(
    ("cell", "unit", "age", "noted"),
    [
        ("89+", "years", 89, True),
        ("20-25", "", -1, True),
        ("n/a", "", -1, False),
        ("18", "months", 1.5, False),
    ],
)
def test_ages_are_years(bids, cell, unit, age, noted):
    tsv(bids / "participants.tsv", f"participant_id|age\nsub-01|{cell}\n02|30\n")
    (bids / "participants.json").write_text(f'{{"age": {{"Units": "{unit}"}}}}')
    study = read_study(bids)
    assert (study.participants["age"].fillna(-1)[0], bool(study.notes)) == (age, noted)


@pytest.mark.parametrize(
    ("rows", "events", "note"),
    [
        ("1|n/a|go|3|0.4\n2|0.001|n/a|7|n/a\n", [(11, "go"), (12, "7")], ""),
        ("1|0.5|go|n/a|n/a\n", [(11, "go"), (11.5, "go end")], ""),
        ("1|1|go|1|n/a\n2|1.1|go|1|n/a\n", [(11, "go"), (12, "go")], ""),
        ("n/a|n/a|go|1|n/a\n1|0|n/a|n/a|n/a\n", [(11, "event")], "1 event with no onset"),
        ("1|0|go|left|n/a\n2|0|go|right|n/a\n", [(11, "go"), (12, "go")], "differ in value"),
        ("-2|0|go|1|n/a\n500|0|go|1|n/a\n", [], "none of its events"),
        ("", [], ""),
    ],
)
def test_onsets_count_from_the_first_sample(tmp_path, rows, events, note):
    path = tsv(tmp_path / "a_events.tsv", "onset|duration|trial_type|value|response_time\n" + rows)
    assert read_events(path, 10, 5, notes := []) == events
    assert len(notes) == bool(note)
    assert note in "".join(notes)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("sub-01/emg/sub-02_task-hop_emg.edf", "x", "says sub-02, and its folder sub-01"),
        (f"{ONE}_run-1_emg.bdf", "x", "its labels are those of"),
        ("run-1_events.tsv", STRIKES, "BIDS allows only one"),
        ("channels.tsv", "name|type\nEMG1|EMG\nEMG1|ECG\n", "line 3: its name is empty or rep"),
        ("channels.tsv", "name|type|status\nEMG1|EMG|noisy\n", "its status is 'noisy'"),
        ("task-walk_events.tsv", "onset|duration\nsoon|0\n", "line 2: its onset is 'soon'"),
        ("participants.tsv", "participant_id\nsub-01\nsub-01\n", r"participants\.tsv, line 3"),
    ],
)
def test_a_fault_is_named(bids, name, text, cause):
    tsv(bids / name, text)
    with pytest.raises(InputError, match=cause) as refusal:
        read_study(bids).trials[0].load()
    assert name != "channels.tsv" or "more" not in str(refusal.value)  # said once, not per file


def test_a_recording_that_cannot_be_read_is_named(bids):
    tsv(bids / f"{ONE}_run-3_emg.vhdr", "x")
    assert "run-3_emg.vhdr: not read" in read_study(bids).notes[0]


@pytest.mark.skipif(os.name == "nt", reason="on Windows a link needs an administrator's rights")
def test_a_link_to_an_absent_recording_is_refused(bids):
    (bids / f"{ONE}_run-4_emg.edf").symlink_to(bids / "absent")
    with pytest.raises(InputError, match="a link to a file that is not here"):
        read_study(bids)


CELLS = ["", "n/a", "1", "-1", "1e999", "0,5", '"', "a", "A", "EMG", "EMG1", "bad", "left a", "89+"]


@settings(max_examples=150, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.lists(st.lists(st.sampled_from([*CELLS, "sub-01"]), max_size=5), max_size=4))
def test_any_table_is_read_or_refused(tmp_path, rows):
    body = "".join("|".join(row) + "\n" for row in rows)
    path = tsv(tmp_path / f"{ONE}_emg.edf", "never opened")
    events = tsv(tmp_path / "a.tsv", "onset|duration|trial_type|value\n" + body)
    tsv(tmp_path / "channels.tsv", "name|type|target_muscle|status|units\n" + body)
    tsv(tmp_path / "participants.tsv", "participant_id|age|group|score\n" + body)
    with suppress(InputError):
        assert all(np.isfinite(time) and label for time, label in read_events(events, 0, 5, []))
    with suppress(InputError):
        plain = Recording(np.eye(2), ["EMG1", "a"], 1000)
        assert with_channels_tsv(plain, path).channels == plain.channels
    with suppress(InputError):
        assert read_study(tmp_path).people == ["sub-01"]
