"""Tables that are not one continuous recording: time-normalised, stacked or long."""

import contextlib
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synlib import InputError, read, read_study
from synlib.datasets import load
from synlib.io import write_study
from synlib.io.study.draft import Draft
from synlib.io.text import delimited

MUSCLES = ["ST", "GR", "ID", "SUB", "GC", "TA (%MVC)"]


def envelopes(n, seed=0):
    return np.random.default_rng(seed).uniform(0.1, 1, (len(MUSCLES), n)).round(4)


def wide(position, places, seed=0, **keys):
    signals = dict(zip(MUSCLES, envelopes(len(places), seed), strict=True))
    return pd.DataFrame(keys | ({position: places} if position else {}) | signals)


def stacked(position="point", places=range(1, 38), people=("007", "NA", "12")):
    """Return each person's two trials. The seed of the k-th recording is k."""
    return pd.concat(
        wide(position, places, 2 * i + k, Subject_ID=person, speed=(0.9, 1.3)[k], Trial=k + 1)
        for i, person in enumerate(people)
        for k in range(2)
    )


def long(table):
    keys = [column for column in table if column not in MUSCLES]
    return table.melt(keys, MUSCLES, "Muscle", "amplitude")


def saved(folder, table, row="", name="walk.csv", **options):
    table.to_csv(folder / name, index=False, **options)
    (folder / "recordings.csv").write_text(f"file,participant,rate_hz\n{name},P1,{row}\n")
    return folder / name


def noted(thing, words):
    return any(words in note for note in thing.notes)


def assert_is_the_stack(study, n=37):
    found = {(t.participant, t.trial): t.load() for t in study.trials}
    assert len({recording.name for recording in found.values()}) == 6
    for i, person in enumerate(("007", "NA", "12")):
        for k, label in enumerate(("speed 0.9, Trial 1", "speed 1.3, Trial 2")):
            recording = found[person, label]
            assert sorted(recording.channels) == sorted(MUSCLES)
            np.testing.assert_allclose(recording.select(MUSCLES).data, envelopes(n, 2 * i + k))


@pytest.mark.parametrize(
    ("name", "end", "n"),
    [
        ("% cycle", 100, 1001),
        ("Gait cycle (%)", 100, 51),
        ("percent", 100, 7),
        ("%GC", 100, 150),
        ("pct", 1, 201),
        ("% stance", 100, 64),
        ("normalised time", 1, 101),
        ("Time (%)", 100, 26),
        ("PercentOfGaitCycle", 100, 11),
        ("t_norm", 1, 300),
        ("gait_cycle", 100, 51),
    ],
)
@pytest.mark.parametrize("rate_hz", [None, 960])
def test_a_per_cent_column_makes_one_cycle_of_envelopes(tmp_path, name, end, n, rate_hz):
    recording = read(saved(tmp_path, wide(name, np.linspace(0, end, n).round(3))), rate_hz=rate_hz)
    assert recording.normalised and recording.duration_s == 1
    assert recording.kinds == dict.fromkeys(MUSCLES, "envelope")
    np.testing.assert_array_equal(recording.data, envelopes(n))
    assert noted(recording, "rate_hz was not used") == bool(rate_hz)
    assert "Hz" not in repr(recording)


def test_a_per_cent_may_be_given_in_the_row_of_units(tmp_path):
    rows = "".join(f"{5 * i},{i + 1},2\n" for i in range(21))
    (tmp_path / "a.csv").write_text(f"Time,TA,SOL\n%,mV,mV\n{rows}")
    recording = read(tmp_path / "a.csv")
    assert recording.normalised and recording.units == {"TA": "mV", "SOL": "mV"}


def test_forces_and_angles_in_a_cycle_are_not_muscles(tmp_path):
    wave = np.sin(np.linspace(0, 6, 41))
    others = {"Knee angle": wave + 2, "GRF_z": wave + 2, "Load (N)": wave + 2, "tilt": wave}
    kinds = read(saved(tmp_path, wide("% cycle", np.linspace(0, 100, 41), **others))).kinds
    assert [name for name in kinds if kinds[name] == "envelope"] == MUSCLES
    assert kinds["Load (N)"] == "force"


@pytest.mark.parametrize("name", ["% cycle", "normalised time", "Time (%)"])
def test_time_wins_over_a_per_cent_beside_it(tmp_path, name):
    table = wide("time", np.arange(80) / 40, **{name: np.linspace(0, 100, 80)})
    recording = read(saved(tmp_path, table))
    assert (recording.normalised, recording.rate_hz) == (False, 40)
    assert [c for c in recording.channels if recording.kinds.get(c) != "ignore"] == MUSCLES


def test_a_header_that_starts_with_a_comment_mark_still_names_time(tmp_path):
    recording = read(saved(tmp_path, wide("% time", np.arange(300) / 50)))
    assert (recording.normalised, recording.rate_hz) == (False, 50)


def test_raw_emg_with_a_phase_column_is_one_recording(tmp_path):
    table = wide("% cycle", np.tile(np.arange(400) / 4, 3))
    table[MUSCLES] -= 0.55
    recording = read(saved(tmp_path, table), rate_hz=400)
    assert (recording.n_samples, recording.kinds) == (1200, {"% cycle": "ignore"})


def test_a_normalised_study_is_written_and_read_back(tmp_path):
    saved(tmp_path, stacked())
    write_study(study := read_study(tmp_path), tmp_path / "copy")
    for trial, copy in zip(study.trials, read_study(tmp_path / "copy").trials, strict=True):
        before, after = trial.load(), copy.load()
        assert after.normalised and after.kinds == before.kinds and not noted(after, "rate_hz")
        np.testing.assert_array_equal(after.data, before.data)


def test_keys_in_a_continuous_recording_are_not_muscles_and_do_not_split_it(tmp_path):
    t = np.arange(600) / 200
    keys = {"SUBJECT": 4, "trial_no": 1 + (t > 1), "Stride": t // 0.5, "speed": t**2, "task": "up"}
    saved(tmp_path, wide("time", t, **keys))
    [trial] = read_study(tmp_path).trials
    recording = trial.load()
    assert recording.kinds == dict.fromkeys(["SUBJECT", "trial_no", "Stride", "speed"], "ignore")
    np.testing.assert_allclose(recording.select(["speed"]).data[0], t**2)
    assert noted(recording, "Not muscles") and noted(recording, "'task' holds text")


def test_a_muscle_called_id_may_be_a_converters_counts(tmp_path):
    counts = np.random.default_rng(0).normal(512, 20, 5000).round()
    table = pd.DataFrame({"ID": counts, "SUB": counts[::-1], "TA": counts + 1})
    assert not read(saved(tmp_path, table), rate_hz=1000).kinds


ORDERS = {
    "as it is": lambda table: table,
    "by point": lambda table: table.sort_values("point", kind="stable"),
    "shuffled": lambda table: table.sample(frac=1, random_state=0),
}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("shape", [lambda table: table, long], ids=["wide", "long"])
def test_a_stack_gives_its_people_and_trials_in_any_order_of_rows(tmp_path, shape, order):
    path = saved(tmp_path, ORDERS[order](shape(stacked())))
    for study in (read_study(tmp_path), load(path)):
        assert_is_the_stack(study)
        assert study.conditions == [""] and noted(study, "rename it 'condition'")
        assert pickle.loads(pickle.dumps(study.trials[0])).load().normalised


@pytest.mark.parametrize("shape", [lambda table: table, long], ids=["wide", "long"])
@pytest.mark.parametrize("form", ["semicolons", "tabs", "title", "pasted", "xlsx"])
def test_a_stack_is_read_however_it_was_saved(tmp_path, shape, form):
    table = shape(stacked())
    options = {"semicolons": {"sep": ";", "decimal": ","}, "tabs": {"sep": "\t"}}.get(form, {})
    path = saved(tmp_path, table, **options)
    header, *rows = path.read_text().splitlines(keepends=True)
    if form == "title":
        path.write_text("".join(["Subject,all\nTrial,2\n\n", header, *rows]))
    if form == "pasted":
        path.write_text("".join([header, *rows[:37], "\n", header, *rows[37:]]))
    if form == "xlsx":
        table.to_excel(path := tmp_path / "walk.xlsx", index=False, startrow=2)
    assert_is_the_stack(load(path))


@pytest.mark.parametrize("shape", [lambda table: table, long], ids=["wide", "long"])
@pytest.mark.parametrize(("name", "step"), [("time", 0.004), ("t", 0.004), ("Time (ms)", 4)])
def test_stacked_recordings_with_a_time_column_keep_their_rate(tmp_path, shape, name, step):
    study = load(saved(tmp_path, shape(stacked(name, np.arange(90) * step))))
    assert_is_the_stack(study, 90)
    assert {(t.load().rate_hz, t.load().normalised) for t in study.trials} == {(250, False)}


@pytest.mark.parametrize("position", [None, "frame"])
def test_a_stack_with_no_clock_needs_a_rate(tmp_path, position):
    saved(tmp_path, stacked(position), "120")
    assert_is_the_stack(study := read_study(tmp_path))
    assert study.trials[0].load().rate_hz == 120
    with pytest.raises(InputError, match="sampling rate is unknown"):
        load(tmp_path / "walk.csv")


def test_points_of_unequal_lengths_are_samples(tmp_path):
    saved(tmp_path, pd.concat(wide("point", range(n), trial=n) for n in (30, 45)), "60")
    assert [t.load().duration_s for t in read_study(tmp_path).trials] == [0.5, 0.75]


def test_a_per_cent_that_starts_again_splits_a_table_with_no_keys(tmp_path):
    saved(tmp_path, pd.concat(wide("pct", np.linspace(0, 100, n), n) for n in (21, 33, 21)))
    trials = read_study(tmp_path).trials
    assert [trial.file for trial in trials] == [f"walk.csv, part {i}" for i in (1, 2, 3)]
    np.testing.assert_array_equal(trials[1].load().data, envelopes(33, 33))


def test_each_key_goes_to_its_place_in_the_study(tmp_path):
    tables = [
        wide("bin", range(12), id=i, Group=group, age=age, Task=task, session=visit, Leg=side, kg=i)
        for i, group, age in ((1, "young", 24), (2, "old", 71))
        for task, visit, side in (("walk", "pre", "L"), ("run", "post", "R"))
    ]
    saved(tmp_path, pd.concat(tables).rename(columns={"id": "pp"}))
    study = read_study(tmp_path)
    assert study.participants.to_numpy().tolist() == [["1", "young", 24], ["2", "old", 71]]
    last = study.trials[-1]
    assert (last.condition, last.visit, last.side) == ("run", "post", "right")
    assert list(last.load().channels) == MUSCLES


def test_one_subject_keeps_the_rows_name_and_an_exclusion_names_a_part(tmp_path):
    saved(tmp_path, stacked(people=[5]))
    (tmp_path / "exclusions.csv").write_text('file,reason\n"walk.csv, speed 1.3, Trial 2",fell\n')
    study = read_study(tmp_path)
    assert study.people == ["P1"]
    assert [len(trial.exclusions) for trial in study.trials] == [0, 1]


def test_a_key_that_is_given_once_serves_the_rows_below_it(tmp_path):
    table = stacked()
    table["Subject_ID"] = table["Subject_ID"].mask(table["Subject_ID"].duplicated(), "")
    assert_is_the_stack(load(saved(tmp_path, table)))


def test_a_row_id_per_cent_signs_and_letter_case_change_nothing(tmp_path):
    table = long(stacked("Gait cycle (%)", [f"{2.5 * i}%" for i in range(41)]))
    table.insert(0, "id", range(len(table)))
    table.loc[50, "Muscle"] = "st"
    assert_is_the_stack(load(saved(tmp_path, table)), 41)


def test_missing_rows_are_gaps(tmp_path):
    table = long(stacked("percent", np.arange(0, 101, 5))).reset_index(drop=True)
    ends_early = (table["Subject_ID"] == "12") & (table["percent"] > 90)
    trials = load(saved(tmp_path, table[~ends_early].drop(3))).trials
    assert np.argwhere(np.isnan(trials[0].load().data)).tolist() == [[0, 3]]
    assert np.isnan(trials[-1].load().data).all(axis=0).tolist() == [False] * 19 + [True] * 2


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (pd.concat([long(stacked()), long(stacked())[4:5]]), "more than one row for .* point 5"),
        (long(stacked()).assign(sd=lambda t: t.amplitude / 9), "'amplitude' and 'sd' could each"),
        (wide("% cycle", [0, 1, 2, 2, 3, 4]), "from 2 to 2"),
        (wide("% cycle", [0, 10, 20, 24, 50, 100]), "unevenly spaced"),
        (wide("% cycle", range(0, 300, 5)), "more than one cycle"),
        (stacked().assign(group=lambda t: t.Trial), "007 has more than one 'group'"),
        (stacked().replace({"Subject_ID": {"NA": ""}}), "'Subject_ID' is empty in row 75"),
    ],
)
def test_an_ambiguous_table_is_refused(tmp_path, table, words):
    with pytest.raises(InputError, match=f"walk.csv.*{words}"):
        load(saved(tmp_path, table))


def test_read_refuses_a_stack_and_names_its_keys(tmp_path):
    with pytest.raises(InputError, match=r"6 recordings.*'Subject_ID', 'speed' and 'Trial'.*study"):
        read(saved(tmp_path, stacked()))


def test_stacked_recordings_cannot_share_events(tmp_path):
    saved(tmp_path, stacked("time", np.arange(50) / 50))
    (tmp_path / "walk_events.csv").write_text("time,label\n0.1,strike\n")
    with pytest.raises(InputError, match=r"events in walk_events\.csv"):
        read_study(tmp_path)


def test_a_stack_is_parsed_once_and_an_ordinary_file_only_when_loaded(tmp_path, monkeypatch):
    parsed, read_grid = [], delimited.read_grid
    monkeypatch.setattr(
        delimited,
        "read_grid",
        lambda file, *more, **named: parsed.append(file.name) or read_grid(file, *more, **named),
    )
    t = np.arange(9000) / 1000
    saved(tmp_path, wide("time", t, subject=3, speed=1.2), name="one.csv")
    saved(tmp_path, wide("time", t[:50])[["time", "ST", "GR"]], name="plain.csv")
    saved(tmp_path, pd.concat([wide("time", t[:40], speed=1), wide("time", t, speed=2)]))
    (tmp_path / "recordings.csv").write_text("file,participant\none.csv,a\nplain.csv,b\nwalk.csv,c")
    study = read_study(tmp_path)
    assert [trial.load().n_samples for trial in study.trials[2:]] == [40, 9000]
    assert parsed == ["walk.csv"]


def test_init_drafts_the_people_in_a_stack(tmp_path):
    stacked(places=range(9)).assign(age=30).to_csv(tmp_path / "all.csv", index=False)
    draft = Draft(tmp_path)
    assert len(list(draft.samples())) == 6
    draft.write([])
    study = read_study(tmp_path)
    assert study.people == ["007", "NA", "12"] and len(study.trials) == 6


NAMES = ["subject", "id", "trial", "speed", "muscle", "group", "age", "side", "task", "note", ""]
NAMES += ["% cycle", "point", "time", "t", "frame", "cycle", "TA", "SOL", "rms"]
CELLS = st.sampled_from(["", "0", "1", "2", "100", "0.5", "-3", "a", "b", "NA", "inf", "1e300"])
COLUMNS = st.one_of(
    st.tuples(st.lists(CELLS, min_size=1, max_size=4), st.sampled_from([1, 2, 6, 12])),
    st.tuples(st.sampled_from([range(6), range(12), np.arange(24) / 50]), st.sampled_from([1, 2])),
)


@pytest.mark.filterwarnings("error")
@settings(max_examples=300)
@given(
    columns=st.lists(st.tuples(st.sampled_from(NAMES), COLUMNS), min_size=2, max_size=6),
    n_rows=st.sampled_from([1, 2, 7, 24]),
    rate=st.sampled_from(["", "50"]),
)
def test_any_table_of_keys_is_read_or_refused(tmp_path_factory, columns, n_rows, rate):
    cells = [np.resize(np.repeat(values, each), n_rows) for _, (values, each) in columns]
    table = pd.DataFrame(dict(enumerate(cells))).set_axis([name for name, _ in columns], axis=1)
    (folder := tmp_path_factory.getbasetemp() / "keyed").mkdir(exist_ok=True)
    saved(folder, table, rate)
    with contextlib.suppress(InputError):
        trials = read_study(folder).trials
        assert len({trial.file for trial in trials}) == len(trials)
        for recording in (trial.load() for trial in trials):
            muscles = {c for c in recording.channels if recording.kinds.get(c) != "ignore"}
            assert not muscles & {"subject", "trial", "speed", "% cycle", "point"}
