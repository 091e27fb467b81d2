import contextlib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synlib import InputError, read_study
from synlib.datasets import Group, simulate_cohort
from synlib.io import write_study
from synlib.io.study.export import table_as_csv

TABLES = {
    "recordings.csv": "file,participant,condition,rate_hz,events\n"
    "a.csv,007,Walk,100,marks.csv\nb.csv,NA,walk ,100,\n",
    "participants.csv": "participant,group,age\n007,Young,25\nNA,young,\n",
    "channels.csv": "channel,name,kind,role\nch 1,TA,EMG,flexor\nFz,,force,\n",
    "a.csv": "Ch 1,SOL,Fz\n1,2,3\n4,5,6\n",
    "b.csv": "Fz,SOL,Ch 1\n1,2,3\n4,5,6\n",
    "marks.csv": "time,label\n0.01,strike\n",
}


def folder_with(path, **changes):
    for name, text in (TABLES | {f"{k}.csv": v for k, v in changes.items()}).items():
        if text is not None:
            (path / name).write_text(text, encoding="utf-8")
    return path


def test_the_tables_describe_the_recordings(tmp_path):
    study = read_study(folder_with(tmp_path))
    assert study.people == ["007", "NA"]
    assert (study.conditions, study.groups) == (["Walk"], ["Young"])
    np.testing.assert_equal(study.participants["age"].to_numpy(), [25, np.nan])
    recording = study.trials[0].load()
    assert recording.channels == ("TA", "SOL", "Fz")
    assert (recording.kinds, recording.roles) == ({"TA": "emg", "Fz": "force"}, {"TA": "flexor"})
    assert (recording.rate_hz, recording.events) == (100, ((0.01, "strike"),))
    assert {path.name for path in study.files} == set(TABLES)


def test_a_table_from_a_european_spreadsheet_reads_the_same(tmp_path):
    people = (
        "\ufeffOur participants\r\n Participant ;GROUP;Age;\r\n007;Young;25,5;\r\n;;;\r\nNA;x;;"
    )
    assert read_study(folder_with(tmp_path, participants=people)).participants["age"][0] == 25.5


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"recordings": None}, "has no recordings.csv"),
        ({"recordings": "file,person\na.csv,1\n"}, "needs the columns 'file' and 'participant'"),
        ({"recordings": "file,participant\n"}, "lists no recordings"),
        ({"recordings": "file,participant\nc.csv,007\n"}, "line 2: there is no file 'c.csv'"),
        ({"recordings": "file,participant\na.csv,007\na.csv,NA\n"}, "listed twice"),
        ({"recordings": "file,participant\na.csv,\n"}, "line 2: it needs both"),
        ({"recordings": "file,participant,rate_hz\na.csv,007,fast\n"}, "rate_hz is 'fast'"),
        ({"marks": None}, "there is no file 'marks.csv'"),
        ({"participants": "participant\n7\nNA\n"}, "no row for 007"),
        ({"participants": "participant\n007\n007\nNA\n"}, "line 3.*repeated"),
        ({"participants": "participant,age\n007,old\nNA,1\n"}, "age is 'old'"),
        ({"channels": "channel,kind\nSOL,emgg\n"}, "line 2.*Did you mean 'emg'"),
    ],
)
def test_a_bad_table_is_refused_with_its_cause(tmp_path, changes, cause):
    with pytest.raises(InputError, match=cause):
        read_study(folder_with(tmp_path, **changes))


def test_a_units_row_and_a_remark_over_two_lines_are_no_obstacle(tmp_path):
    people = 'participant,age,remark\n,years,\n007,25,"tall,\nand 6\'2"" at that"\nNA,30,5" heel\n'
    study = read_study(folder_with(tmp_path, participants=people, marks="time,label\nms,\n10,a\n"))
    assert study.participants["remark"].tolist() == ["tall, and 6'2\" at that", '5" heel']
    assert study.trials[0].load().events == ((0.01, "a"),)


def test_a_misspelt_channel_in_the_table_is_noted(tmp_path):
    study = read_study(folder_with(tmp_path, channels="channel,kind\nSOLL,ignore\n"))
    assert "'SOLL'" in study.trials[0].load().notes[0]


@settings(max_examples=200)
@given(
    st.sampled_from(list(TABLES)[:3]), st.integers(0, 90), st.integers(0, 9), st.text(max_size=5)
)
def test_a_damaged_table_is_read_or_refused(tmp_path_factory, name, at, length, junk):
    text = TABLES[name][:at] + junk + TABLES[name][at + length :]
    folder = folder_with(tmp_path_factory.mktemp("fuzz"), **{name[:-4]: text})
    with contextlib.suppress(InputError):
        study = read_study(folder)
        assert {trial.participant for trial in study.trials} == set(study.people)
        assert all(trial.load().rate_hz > 0 for trial in study.trials)


def test_an_exported_study_reads_back_whole(tmp_path):
    study = simulate_cohort([Group("a", 1, (30, 1)), Group("b", 1, (70, 1))], n_strides=2)
    write_study(study, tmp_path)
    again = read_study(tmp_path)
    pd.testing.assert_frame_equal(again.participants, study.participants, check_dtype=False)
    assert again.simulated
    for trial, copy in zip(study.trials, again.trials, strict=True):
        before, after = trial.load(), copy.load()
        np.testing.assert_allclose(after.data, before.data, atol=1e-15)
        assert (after.events, after.kinds) == (before.events, before.kinds)
    with pytest.raises(InputError, match="not empty"):
        write_study(study, tmp_path)


def test_names_in_a_result_table_cannot_run_as_formulas():
    table = pd.DataFrame({"@name": ["=1+1", "TA"], "x": [-1.5, 2]})
    assert table_as_csv(table) == "'@name,x\n'=1+1,-1.5\nTA,2\n"
