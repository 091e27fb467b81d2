import re

import numpy as np
import pandas as pd
import pytest
from formats import (
    NAMES,
    RATE,
    TIMES,
    VALUES,
    WRITERS,
    rows,
    table,
    write_c3d,
    write_mat,
    write_rdata,
    write_xlsx,
    written,
)

from synlib import InputError, datasets, read, read_study
from synlib.signals import infer_kinds


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_signals(tmp_path, name):
    path = written(tmp_path, name)
    before, recording = path.read_bytes(), read(path)
    assert [re.sub(r"^\(\d\)| EMG 1$", "", channel) for channel in recording.channels[:3]] == NAMES
    kinds = {**infer_kinds(recording), **recording.kinds}
    assert [c for c in recording.channels if kinds[c] == "emg"] == list(recording.channels[:3])
    assert recording.rate_hz == RATE
    np.testing.assert_allclose(recording.data[:3], VALUES, atol=4e-5 if "edf" in name else 1e-6)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    "name",
    [
        *("walk.c3d", "walk.edf", "walk.bdf", "nexus.csv", "noraxon.csv", "qualisys_a.tsv"),
        *("labchart.txt", "labchart.mat", "spike2.mat", "qualisys.mat"),
    ],
)
def test_events_have_their_side_and_count_from_the_first_sample(tmp_path, name):
    assert read(written(tmp_path, name)).events[0] == (0.25, "Right Foot Strike")


@pytest.mark.parametrize(
    "name",
    ["walk.edf", "emgworks.csv", "padded.csv", "discover.csv", "discover_1_4.csv", "delsys.mat"],
)
def test_a_slower_channel_is_brought_to_the_fast_clock_with_a_note(tmp_path, name):
    recording = read(written(tmp_path, name))
    np.testing.assert_allclose(
        recording.data[3, :990], TIMES[:990], atol=1e-4
    )  # it holds its own time
    assert "brought to 1000 Hz from 100 Hz by straight lines" in " ".join(recording.notes)


def test_emg_at_a_second_rate_keeps_its_size(tmp_path):
    fast, slow = np.arange(2000) / 2000, np.arange(1259) / 1259
    pad = [""] * (2000 - 1259)
    columns = [fast, np.sin(900 * fast), [*slow, *pad], [*np.sin(900 * slow), *pad]]
    (tmp_path / "two.csv").write_text("time,a,time,b\n" + rows(*columns))
    a, b = read(tmp_path / "two.csv").data[:, :-4]
    assert np.abs(a - b).max() < 0.01  # straight lines would be off by 0.06


def test_c3d_applies_its_scales_and_units_at_any_frame_rate(tmp_path):
    write_c3d(tmp_path / "w.c3d", first_frame=7000, frame_hz=59.94)
    recording = read(tmp_path / "w.c3d")
    assert recording.rate_hz == pytest.approx(599.4)
    assert recording.kinds == {"Force.Fz:1": "force"}
    np.testing.assert_allclose(recording.data[3], 600 * TIMES, rtol=1e-6)
    assert [label for _, label in recording.events] == ["Right Foot Strike", "Go"]
    assert recording.events[1].time == pytest.approx(0.5, abs=1e-4)


def test_c3d_without_markers_is_read(tmp_path):
    raw = bytearray(written(tmp_path, "walk.c3d").read_bytes())
    start = 512 * (int.from_bytes(raw[16:18], "little") - 1)
    frames = np.frombuffer(raw, "<f4", 100 * 44, start).reshape(100, 44)[:, 4:].tobytes()
    used = raw.index(b"USED", 512) + 8  # the first group is POINT
    assert raw[2] == raw[used] == 1
    raw[2] = raw[used] = 0
    (tmp_path / "bare.c3d").write_bytes(raw[:start] + frames)
    np.testing.assert_allclose(read(tmp_path / "bare.c3d").data[:3], VALUES, atol=1e-6)


def test_nexus_tells_two_plates_apart_and_keeps_counters_out(tmp_path):
    recording = read(written(tmp_path, "nexus.csv"))
    assert recording.kinds == {"Plate 1 - Force Fz": "force", "Plate 2 - Force Fz": "force"}
    assert len(recording.channels) == 5


CELL = np.array(NAMES, object)
LAYOUTS = {
    "channels in rows": {"emg": VALUES, "Fs": 1000.0, "muscles": CELL},
    "a struct": {
        "trial": {
            "data": VALUES.T,
            "SampleRate": 1000.0,
            "names": CELL,
            "units": np.array(["V"] * 3, object),
        }
    },
    "a time vector": {"x": VALUES.T, "t": TIMES, "channel_names": CELL},
    "a time column": {
        "x": np.vstack([TIMES, VALUES]).T,
        "header": np.array(["time", *NAMES], object),
    },
    "a vector each": {**dict(zip(NAMES, VALUES, strict=True)), "time": TIMES},
}


@pytest.mark.parametrize("version", ["5", "7.3"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_matlab_layouts(tmp_path, layout, version):
    write_mat(tmp_path / "x.mat", LAYOUTS[layout], version)
    recording = read(tmp_path / "x.mat")
    assert (sorted(recording.channels), recording.rate_hz) == (sorted(NAMES), RATE)
    np.testing.assert_equal(recording.select(NAMES).data, VALUES)


@pytest.mark.parametrize("version", ["5", "7.3"])
def test_several_variables_are_listed_and_chosen_in_recordings_csv(tmp_path, version):
    trials = np.array([(VALUES.T,), (2 * VALUES,)], [("emg", object)])
    write_mat(tmp_path / "x.mat", {"s": trials}, version)
    with pytest.raises(InputError, match=r"'s\(1\).emg' and 's\(2\).emg'"):
        read(tmp_path / "x.mat")
    listed = "file,participant,variable,rate_hz\nx.mat,P1,s(1).emg,500\nx.mat,P1,s(2).emg,500\n"
    (tmp_path / "recordings.csv").write_text(listed)
    first, second = (trial.load() for trial in read_study(tmp_path).trials)
    np.testing.assert_equal(second.data, 2 * first.data)
    assert (first.channels, first.rate_hz) == (("ch1", "ch2", "ch3"), 500)


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"emg": VALUES}, "rate is unknown"),
        ({"emg": VALUES, "fs": 1000.0, "rate": 100.0}, "rate is unknown"),
        ({"emg": np.eye(12), "fs": 100.0}, "is square"),
        ({"emg": VALUES, "fs": 100.0, "names": CELL, "labels": CELL[::-1]}, "could each name"),
        ({"emg": VALUES, "fs_force": 100.0}, "rate is unknown, because no variable"),
        ({"emg": np.ones((8, 101, 20)), "fs": 100.0}, "'emg' has 3 dimensions"),
        ({"age": 3.0}, r"none of its variables \('age'\)"),
    ],
)
def test_what_matlab_leaves_open_is_never_guessed(tmp_path, variables, cause):
    write_mat(tmp_path / "x.mat", variables)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "x.mat")


def test_several_sheets_are_listed_and_one_is_chosen(tmp_path):
    write_xlsx(tmp_path / "x.xlsx", ["slow", "fast"])
    with pytest.raises(InputError, match="'slow' and 'fast'"):
        read(tmp_path / "x.xlsx")
    assert read(tmp_path / "x.xlsx", variable="Fast").n_samples == 1000


def test_a_studys_tables_may_be_workbooks(tmp_path):
    written(tmp_path, "walk.mot")
    pd.DataFrame({"File": ["walk.mot"], "Participant": ["007"]}).to_excel(
        tmp_path / "Recordings.xlsx", index=False
    )
    pd.DataFrame({"participant": ["007"], "age": [31]}).to_excel(
        tmp_path / "participants.xlsx", index=False
    )
    assert read_study(tmp_path).participants.iloc[0].tolist() == ["007", "all", 31]


def test_a_deposit_is_a_whole_study(tmp_path):
    names = ["ID0001_F_OLD_TW_01", "ID0001_F_OLD_TW_02", "ID0002_M_YOUNG_OW_01"]
    emg = table(TIMES).rename(columns={"time": "Time"})
    cycles = pd.DataFrame({"touchdown": [0.1, 0.5, 1.4], "stance": [0.25, 0.25, 0.25]})
    write_rdata(tmp_path / "RAW_EMG.RData", {"RAW_EMG": {f"RAW_EMG_{name}": emg for name in names}})
    write_rdata(
        tmp_path / "CYCLE_TIMES.RData",
        {"CYCLE_TIMES": {f"CYCLE_TIMES_{n}": cycles + i / 100 for i, n in enumerate(names[::-1])}},
    )
    (tmp_path / "metadata.dat").write_text(
        "Code\tGroup\tSex\tCondition\tSpeed\tAge\n"
        "ID0001\tOLD\tF\tTW\t1.1\t71\nID0001\tOLD\tF\tOW\t1.2\t71\nID0002\tYOUNG\tM\tOW\t1.4\t25\n"
    )
    study = datasets.load(tmp_path)
    assert [(t.participant, t.condition, t.trial) for t in study.trials] == [
        ("ID0001", "TW", "01"),
        ("ID0001", "TW", "02"),
        ("ID0002", "OW", "01"),
    ]
    assert study.groups == ["YOUNG", "OLD"]
    assert study.trials[2].load().events[:3] == (
        (0.1, "touchdown"),
        (0.35, "lift_off"),
        (0.5, "touchdown"),
    )
    assert {path.name for path in study.files} == {
        "RAW_EMG.RData",
        "CYCLE_TIMES.RData",
        "metadata.dat",
    }


def test_the_r_packages_second_column_is_a_time(tmp_path):
    assert read(written(tmp_path, "walk.RData")).events == ((0.25, "touchdown"), (0.75, "lift_off"))
