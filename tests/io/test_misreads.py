"""Files that are easy to read wrongly: each gives the right values, a note or a refusal."""

import numpy as np
import pytest
from formats import NAMES, TIMES, VALUES, write_mat

from synlib import InputError, read, read_study
from synlib.signals import infer_kinds

TIMED = np.vstack([TIMES, VALUES]).T
HEADER = "time,TA,SOL,VL"


def saved(folder, header, rows=TIMED, separator=",", name="walk.csv"):
    body = "".join(separator.join(map(str, row)) + "\n" for row in rows)
    (folder / name).write_text(f"{header}\n{body}", encoding="utf-8")
    return folder / name


def noted(recording, words):
    return any(words in note for note in recording.notes)


@pytest.mark.parametrize("mark", ",.")
def test_thousands_separators_are_refused_and_three_decimals_are_not(tmp_path, mark):
    counts = (VALUES[0] * 5000).astype(int)
    rows = [(i, f"{n:,}".replace(",", mark), 1) for i, n in enumerate(counts)]
    with pytest.raises(InputError, match="'TA' seems to have thousands separators"):
        read(saved(tmp_path, "time_ms\tTA\tSOL", rows, "\t"))
    values = (500 + 100 * VALUES[0]).round(1) + np.tile([0, 0.001], 500)
    rows = [(i, f"{x:.3f}".replace(".", mark), 1) for i, x in enumerate(values)]
    np.testing.assert_allclose(read(saved(tmp_path, "time_ms;a;b", rows, ";")).data[0], values)


@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("time,side,label\n0.1,Left,Strike\n0.2,,Go", [(0.1, "Left Strike"), (0.2, "Go")]),
        ("Foot,Event,Time\nL,Lift,0.1", [(0.1, "L Lift")]),
        ("Context,Name,Time (s)\nLeft,Left Off,0.1", [(0.1, "Left Off")]),
        ("time,label\n(ms),\n0,a\n500,a", [(0, "a"), (0.5, "a")]),
        ("time,label\nmsec,-\n0,a\n500,a", [(0, "a"), (0.5, "a")]),
        ("time,label\nmilliseconds,\n500,a", [(0.5, "a")]),
        ("time,label\n00:00:00.5,a", [(0.5, "a")]),
    ],
)
def test_events_keep_their_side_and_unit(tmp_path, table, expected):
    (tmp_path / "walk_events.csv").write_text(table)
    assert list(read(saved(tmp_path, HEADER)).events) == expected


def test_spaces_in_a_label_between_spaces_need_quotes(tmp_path):
    (tmp_path / "walk_events.csv").write_text("time label\n0.5 heel strike\n")
    with pytest.raises(InputError, match=r"line 2.*Put quotes"):
        read(saved(tmp_path, HEADER))


def test_a_space_in_a_name_never_shifts_the_names(tmp_path):
    recording = read(saved(tmp_path, "time  TA  Soleus R  VL", separator=" "))
    assert recording.channels == ("TA", "Soleus R", "VL")
    for header in ("time TA Soleus R VL", "Subject three walking fast\ntime TA Soleus R VL"):
        with pytest.raises(InputError, match="Put quotes around a name"):
            read(saved(tmp_path, header, separator=" "))


@pytest.mark.parametrize(
    ("header", "separator", "rows"),
    [
        ("Subject three walking fast", " ", TIMED),
        ("# Subject 3, walking, lab A", ",", VALUES.T),
        ("TA,SOL,VL\nRaw 1,Raw 2,Raw 3", ",", VALUES.T),
    ],
)
def test_a_doubtful_header_is_quoted_in_a_note(tmp_path, header, separator, rows):
    recording = read(saved(tmp_path, header, rows, separator), rate_hz=1000)
    np.testing.assert_allclose(recording.data, VALUES)
    assert noted(recording, "its names were taken from the line")


@pytest.mark.parametrize(
    ("column", "per_second"),
    [
        ("Seconds", 1),
        ("Elapsed Time", 1),
        ("Zeit [s]", 1),
        ("tvec", 1),
        ("time (µs)", 1e6),
        ("Time [min]", 1 / 60),
        ("czas", 1),
    ],
)
def test_time_by_any_name_keeps_its_offset(tmp_path, column, per_second):
    (tmp_path / "walk_events.csv").write_text("time,label\n3.5,a\n")
    rows = np.vstack([(TIMES + 3) * per_second, VALUES]).T
    recording = read(saved(tmp_path, f"Sampling rate: 1000 Hz\n{column},TA,SOL,VL", rows))
    assert (list(recording.channels), recording.rate_hz) == (NAMES, 1000)
    assert recording.events == ((0.5, "a"),)


def test_a_column_that_is_named_like_time_but_does_not_rise_is_a_channel(tmp_path):
    names = ("TS", "stance_time", "MS")
    assert read(saved(tmp_path, ",".join(["time", *names]))).channels == names


def test_a_doubtful_rate_gets_a_note(tmp_path):
    assert noted(read(saved(tmp_path, f"Sampling rate: 2000 Hz\n{HEADER}")), "says 2000 Hz")
    assert noted(read(saved(tmp_path, HEADER, TIMED * 100)), "only 10 Hz")
    assert read(saved(tmp_path, f"{HEADER}\nmilliseconds,V,V,V", TIMED * 100)).rate_hz == 10_000


@pytest.mark.parametrize("seed", range(5))
def test_a_dropout_among_jittered_stamps_is_a_gap(tmp_path, seed):
    times = np.arange(4000) / 1000 + np.random.default_rng(seed).normal(0, 4e-4, 4000)
    rows = np.delete(np.c_[times, np.ones((4000, 3))], np.s_[1000:1200], 0)
    recording = read(saved(tmp_path, HEADER, rows))
    gap = np.flatnonzero(np.isnan(recording.data[0]))
    assert recording.rate_hz == pytest.approx(1000, abs=1)
    assert (gap[0], len(gap)) == (1000, pytest.approx(200, abs=2))


@pytest.mark.parametrize("header", ["Sample,TA,SOL,VL", ""])
def test_rows_that_a_counter_skips_are_a_gap(tmp_path, header):
    counter = np.arange(1000) % (256 if header else 1000)
    rows = np.delete(np.vstack([counter, VALUES]).T, np.s_[300:400], 0)
    expected = VALUES.copy()
    expected[:, 300:400] = np.nan
    np.testing.assert_allclose(read(saved(tmp_path, header, rows), rate_hz=1000).data, expected)


@pytest.mark.parametrize("cell", ["", "NaN"])
@pytest.mark.parametrize("first", [0, 1])
def test_missing_samples_at_the_start_keep_their_place(tmp_path, cell, first):
    rows = [[row[0], *([cell] * 3 if i < 300 else row[1:])][first:] for i, row in enumerate(TIMED)]
    recording = read(saved(tmp_path, HEADER[5 * first :], rows), rate_hz=1000)
    assert np.isnan(recording.data[:, :300]).all()
    np.testing.assert_allclose(recording.data[:, 300:], VALUES[:, 300:])


def test_what_is_not_a_muscle_is_not_taken_for_raw_emg(tmp_path):
    kinds = read(saved(tmp_path, "time,Gastroc (m),Load (N),Knee [deg]")).kinds
    assert kinds == {"Load (N)": "force", "Knee [deg]": "angle"}
    assert read(saved(tmp_path, f"{HEADER}\ns,%MVC,counts,N")).kinds == {"VL": "force"}
    kinds = infer_kinds(read(saved(tmp_path, "time,Acc sensor: EMG 1,TA AccX,accessorius")))
    assert list(kinds.values()) == ["emg", "ignore", "emg"]
    rows = [
        [*row[:2], *([i / 100, 1 + row[2], 1 + np.sin(i / 9)] if i < 100 else [""] * 3), ""]
        for i, row in enumerate(TIMED)
    ]
    recording = read(saved(tmp_path, "time,TA,time,noise,envelope,Marker", rows))
    assert recording.kinds == {"noise": "ignore", "Marker": "ignore"}


def test_a_lone_column_is_named_as_the_cause(tmp_path):
    with pytest.raises(InputError, match="only one column"):
        read(saved(tmp_path, "TA", VALUES[:1].T), rate_hz=1000)


def test_matlab_variables_are_matched_by_name_and_the_rest_are_named(tmp_path):
    def mat(options=None, **variables):
        write_mat(tmp_path / "x.mat", variables)
        return read(tmp_path / "x.mat", **options or {})

    words = np.array(NAMES, object)
    assert mat(data=VALUES, analogRate=1000.0, rate=100.0).rate_hz == 1000
    both = {"emg": VALUES, "fs_emg": 1000.0, "force": VALUES, "fs_force": 100.0}
    assert [mat({"variable": v}, **both).rate_hz for v in ("emg", "force")] == [1000, 100]
    assert mat({"rate_hz": 500}, emg=VALUES, fs=100.0).rate_hz == 500
    assert noted(mat(emg=VALUES, fs=1000.0, switch=VALUES[0]), "'switch'")
    assert noted(mat(TA=VALUES[0], SOL=VALUES[1], VL=VALUES[2, 1:], fs=1000.0), "'VL'")
    assert mat(emg=VALUES, fs=1000.0, conditions=words).channels == ("ch1", "ch2", "ch3")
    units = np.array(["mV", "mV", "N"], object)
    assert mat(emg=VALUES, fs=1000.0, muscles=words, Units=units).kinds == {"VL": "force"}


def study(folder, **tables):
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return read_study(folder)


def test_a_study_brings_each_channel_to_one_unit_in_any_order_of_loading(tmp_path):
    saved(tmp_path, HEADER, name="a.csv")
    saved(tmp_path, f"{HEADER}\ns,mV,mV,V", name="b.csv")
    saved(tmp_path, f"{HEADER}\ns,µV,V,V", TIMED * [1, 1000, 0.001, 1], name="c.csv")
    last = (
        study(tmp_path, recordings="file,participant\na.csv,1\nb.csv,1\nc.csv,1").trials[2].load()
    )
    np.testing.assert_allclose(last.data, VALUES)
    assert last.units == {"TA": "mV", "SOL": "mV", "VL": "V"}
    assert noted(last, "from µV to mV")


def test_a_study_names_the_columns_that_it_does_not_use(tmp_path):
    saved(tmp_path, HEADER)
    found = study(
        tmp_path,
        recordings="file,participant,group,conditon\nwalk.csv,1,a,b",
        channels="channel,name,type\nTA,sol,emg",
        participants="Participant,Age [years]\n1,60",
    )
    hints = [note.split(". ")[-1] for note in found.notes]
    assert hints == [
        "It belongs in participants.csv.",
        "Did you mean 'condition'?",
        "Did you mean 'kind'?",
    ]
    assert found.participants["age"].tolist() == [60]
    with pytest.raises(InputError, match=r"channels\.csv gives its channels 'TA' and 'SOL'"):
        found.trials[0].load()


def test_in_a_study_an_empty_column_is_left_to_the_quality_checks(tmp_path):
    saved(tmp_path, HEADER, [[*row[:3], ""] for row in TIMED])
    assert not study(tmp_path, recordings="file,participant\nwalk.csv,1").trials[0].load().kinds


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("TA,SOL,VL\n1000,1000,1000", VALUES.T),
        ("TA,SOL,VL\n1259.26,1259.26,148.15", VALUES.T),
        (f"{HEADER}\n0,1000,1000,1000", TIMED),
    ],
)
def test_a_bare_row_of_rates_under_the_header_is_refused(tmp_path, header, rows):
    with pytest.raises(InputError, match="like a row of sampling rates"):
        read(saved(tmp_path, header, rows), rate_hz=1000)


def test_a_row_of_rates_among_a_converters_counts_gets_a_note_and_real_counts_do_not(tmp_path):
    counts = np.random.default_rng(0).integers(500, 3500, (200, 3))
    doubtful = read(saved(tmp_path, "TA,SOL,VL\n1000,1000,1000", counts), rate_hz=1000)
    assert noted(doubtful, "every channel starts at 1000")
    assert not read(saved(tmp_path, "TA,SOL,VL", counts), rate_hz=1000).notes
    counts[:5] = 2048  # a converter at rest
    assert not read(saved(tmp_path, "TA,SOL,VL", counts), rate_hz=1000).notes
