import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synlib import InputError, read
from synlib.io.text import files as text

VALUES = np.random.default_rng(0).normal(0, 1, (2, 60)).round(4)
CLEAN = "time,TA,Sóleo\n" + "".join(f"{i / 1000},{a},{b}\n" for i, (a, b) in enumerate(VALUES.T))
HEADER, BODY = CLEAN.split("\n", 1)


def saved(tmp_path, content, name="walk.csv"):
    path = tmp_path / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def stamped(times, header="time,a,b"):
    return header + "\n" + "".join(f"{t},{i},{-i}\n" for i, t in enumerate(times))


WAYS_TO_SAVE = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "accents as on macOS": CLEAN.replace("ó", "o\u0301"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted": "\n".join('"' + line.replace(",", '","') + '"' for line in CLEAN.split()),
    "title and units": f"Trial 3, left leg\n\n{HEADER}\ns,mV,mV\n{BODY}",
    "comments": f"# made in 2020\n# {HEADER}\n{BODY}# the end\n",
    "trailing separators": CLEAN.replace("\n", ",\n") + ",,,\n\n",
    "empty rows": CLEAN.replace("\n", "\n\n"),
    "named units": CLEAN.replace("time", " Time (s) "),
    "row index": "".join(f"{i or ''},{line}\n" for i, line in enumerate(CLEAN.split())),
    "settings above": f"Date,12,03,2024\nFrequency,1000,1000\n{CLEAN}",
    "numbers above": f"3,60\n{CLEAN}",
    "settings below": f"{HEADER}\nGain,1000,1000\n{BODY}",
    "numpy.savetxt": "# " + CLEAN.replace(",", " "),
    "R's write.table": '"time" "TA" "Sóleo"\n'
    + "".join(f'"{i}" {line}\n' for i, line in enumerate(BODY.replace(",", " ").splitlines(), 1)),
    "footer": CLEAN + "End of data\n",
    "a unit among spaces": "Time (s) TA Sóleo\n" + BODY.replace(",", " "),
    "time of day": CLEAN.replace("\n0.", "\n10:59:07."),
    "ISO stamps": CLEAN.replace("\n0.", "\n2024-01-01T10:59:07."),
    "text column": "".join(f"{line},left\n" for line in CLEAN.split()),
}


@pytest.mark.parametrize("way", WAYS_TO_SAVE)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, way):
    recording = read(saved(tmp_path, WAYS_TO_SAVE[way]))
    assert recording.channels == ("TA", "Sóleo")
    assert recording.rate_hz == 1000
    np.testing.assert_allclose(recording.data, VALUES, rtol=1e-14)


def test_channels_may_be_numbered(tmp_path):
    assert read(saved(tmp_path, "time,1,2\n" + BODY)).channels == ("1", "2")


@pytest.mark.parametrize("rate", [100, 960, 1000, 1926, 2000, 2048])
@pytest.mark.parametrize("decimals", [3, 4, 6])
def test_rounded_stamps_give_the_true_rate_and_no_gaps(tmp_path, rate, decimals):
    times = (12.5 + np.arange(6 * rate) / rate).round(decimals)
    recording = read(saved(tmp_path, stamped(times)))
    assert (recording.rate_hz, recording.n_samples) == (rate, len(times))


def test_milliseconds_are_read_when_named_and_refused_when_not(tmp_path):
    assert read(saved(tmp_path, stamped(range(50), "Time (ms),a,b"))).rate_hz == 1000
    assert read(saved(tmp_path, stamped(range(50), "time,a,b\nms,mV,mV"))).rate_hz == 1000
    with pytest.raises(InputError, match="time_ms"):
        read(saved(tmp_path, stamped(range(50))))


def test_skipped_rows_become_a_gap_and_keep_later_samples_on_time(tmp_path):
    times = np.delete(np.arange(1000), range(300, 400)) / 1000
    recording = read(saved(tmp_path, stamped(times)))
    assert (recording.rate_hz, recording.n_samples) == (1000, 1000)
    assert np.flatnonzero(np.isnan(recording.data[0])).tolist() == list(range(300, 400))


def test_jitter_is_accepted_with_a_note(tmp_path):
    times = np.arange(2000) / 250 + np.random.default_rng(0).uniform(0, 0.02, 2000)
    recording = read(saved(tmp_path, stamped(times.round(3))))
    assert recording.rate_hz == pytest.approx(250, rel=0.005)
    assert recording.n_samples == 2000
    assert "stray" in recording.notes[0]


def test_events_are_found_by_name_and_count_from_the_first_sample(tmp_path):
    saved(tmp_path, "Label;Time\nStrike;5,01\n strike ;5,03\n", "walk_events.csv")
    recording = read(saved(tmp_path, stamped(5 + np.arange(50) / 1000)))
    assert recording.events == ((0.01, "Strike"), (0.03, "Strike"))


@pytest.mark.parametrize(
    ("events", "cause"),
    [
        ("time,label\n10,strike\n30,strike\n", "none of its events lies within"),
        ("time,label\n", "lists no events"),
        ('time,label\n0.01,"strike\n0.02,strike\n', "line 2: a quote is never closed"),
        ("time,label\nsoon,strike\n", "line 2"),
        ("time,what\n0.01,strike\n", "needs the columns 'time' and 'label'"),
    ],
)
def test_bad_events_are_refused(tmp_path, events, cause):
    saved(tmp_path, events, "walk_events.csv")
    with pytest.raises(InputError, match=f"walk_events.csv.*{cause}"):
        read(saved(tmp_path, CLEAN))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (HEADER, "no rows of numbers"),
        ("time,TA\n" + BODY, "no line above its numbers names"),
        (CLEAN[:-12], "its last row has 2 of 3 cells"),
        (stamped(np.arange(20) / 100, "time,a,time (s)"), "more than one time column"),
        (b"PK\x03\x04\x00\x00\x08\x00junk", "not a text file"),
        (CLEAN.replace("time", "clock"), "no time column"),
        (CLEAN.replace("Sóleo", "TA"), "more than one channel is named 'TA'"),
        (CLEAN + "0.06,oops,1\n", "line 62: 'oops' in column 'TA'"),
        (CLEAN.replace("0.0,", "#DIV/0!,", 1), "line 2: '#DIV/0!'"),
        (CLEAN + '0.06,"1,200",1\n', "'1,200' in column 'TA'"),
        (CLEAN + "0.06,1,2,3\n", "line 62: it has more cells"),
        (CLEAN + ",1,2\n", "a time in every row"),
        (CLEAN + "0.06,1,-1e200\n", "'Sóleo' holds an infinite or absurdly"),
        (CLEAN + "0.06,inf,2\n", "'TA' holds an infinite"),
        (stamped([*np.arange(100) / 100] * 2), "does not advance after 0.99"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"walk.csv.*{cause}"):
        read(saved(tmp_path, content))


def test_a_given_rate_must_agree_with_the_time_column(tmp_path):
    with pytest.raises(InputError, match="1000 Hz, but rate_hz is 2000"):
        read(saved(tmp_path, CLEAN), rate_hz=2000)


JUNK = st.binary(max_size=6) | st.sampled_from(
    [b'"', b",", b";", b"\n", b"#", b"e999", b"-", b"inf", b"\t", b"time", b"9" * 30, b" "]
)
EDITS = st.lists(st.tuples(st.integers(0, 200), st.integers(0, 40), JUNK), min_size=1, max_size=4)


@settings(max_examples=400)
@given(EDITS, st.integers(0, len(CLEAN)), st.booleans())
def test_a_damaged_file_is_read_or_refused_and_never_crashes(tmp_path_factory, edits, cut, events):
    folder = tmp_path_factory.mktemp("fuzz")
    content = b"time,label\n0.01,a\n0.02,b\n" if events else CLEAN.encode()[: cut or None]
    for at, length, junk in edits:
        at %= len(content) + 1
        content = content[:at] + junk + content[at + length :]
    path = saved(folder, CLEAN)
    saved(folder, content, "walk_events.csv" if events else "walk.csv")
    with contextlib.suppress(InputError):
        recording = read(path)
        assert recording.data.shape[0] == len(recording.channels)
        assert 0 < recording.rate_hz < np.inf


@pytest.mark.parametrize("way", WAYS_TO_SAVE)
def test_a_file_too_long_to_hold_as_text_reads_the_same(tmp_path, way, monkeypatch):
    monkeypatch.setattr(text, "_HEAD_BYTES", 400)
    test_a_file_reads_the_same_however_it_was_saved(tmp_path, way)


@pytest.mark.parametrize("junk", ["oops", "0.1\0" + "5", "1,2", "é"])
def test_a_fault_far_down_a_long_file_is_still_found(tmp_path, junk, monkeypatch):
    monkeypatch.setattr(text, "_HEAD_BYTES", 400)
    with pytest.raises(InputError, match=r"line 62|not a text file"):
        read(saved(tmp_path, f"{CLEAN}0.06,{junk},1\n0.061,1,1\n"))


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize(
    "title", ['"Trial', 'A 5" step,"left', ',"a,"', '"a","b c"', "Walk\n", "é"]
)
def test_no_title_of_a_long_file_takes_rows_with_it(tmp_path, title, end, monkeypatch):
    monkeypatch.setattr(text, "_HEAD_BYTES", 400)
    content = f"{title}\n{CLEAN}".replace("\n", end)
    for encoding in ("utf-8", "utf-8-sig", "cp1252"):
        np.testing.assert_allclose(read(saved(tmp_path, content.encode(encoding))).data, VALUES)


def test_a_file_that_pandas_reads_in_pieces_is_whole_or_refused(tmp_path):
    n = 500_000  # 12 MB
    rows = [f"{i / 1000:.3f},{i}.5,-{i}.25\n" for i in range(n)]
    first, second = "time,a,b\n" + "".join(rows[: n // 2]), "".join(rows[n // 2 :])
    expected = [np.arange(n) + 0.5, -np.arange(n) - 0.25]
    for rest in (second, second.replace(",", ", "), second.replace("\n", ",\n")):
        np.testing.assert_array_equal(read(saved(tmp_path, first + rest)).data, expected)
    with pytest.raises(InputError, match=f"line {n // 2 + 2}: it has more cells"):
        read(saved(tmp_path, first + second.replace("\n", ",7\n")))


def test_a_file_without_a_header_gets_numbered_channels_and_says_so(tmp_path):
    recording = read(saved(tmp_path, BODY))
    assert (recording.channels, recording.rate_hz) == (("ch1", "ch2"), 1000)
    assert "only rises, so it is time" in recording.notes[0]
    untimed = "".join(f"{a},{b}\n" for a, b in VALUES.T)
    np.testing.assert_allclose(read(saved(tmp_path, untimed), rate_hz=500).data, VALUES)
    assert read(saved(tmp_path, "0,1\n" + untimed), rate_hz=500).channels == ("0", "1")


def test_without_times_an_empty_line_is_no_sample_and_empty_cells_are_a_gap(tmp_path):
    recording = read(saved(tmp_path, "a,b\n1,2\n\n3,4\n,\n5,6\n,\n"), rate_hz=100)
    np.testing.assert_equal(recording.data[0], [1, 3, np.nan, 5])


@pytest.mark.parametrize(
    ("line", "rate"),
    [
        ("Sampling rate: 2000 Hz", 2000),
        ("1000.000\t// Measurement rate", 1000),
        ("Sample freq (kHz): 1.5", 1500),
        ("Sampling rate 2,000 Hz", None),
        ("Sampling rate 1 of 2000", None),
    ],
)
def test_a_rate_above_the_header_is_used_only_if_it_is_plain(tmp_path, line, rate):
    path = saved(tmp_path, f"{line}\na,b,c\n1,2,3\n3,4,5\n")
    if rate:
        assert (read(path).rate_hz, len(read(path).notes)) == (rate, 1)
    else:
        with pytest.raises(InputError, match="rate is unknown"):
            read(path)


def test_a_units_row_tells_forces_and_angles_from_muscles(tmp_path):
    recording = read(saved(tmp_path, "time,TA,Fz,knee\ns,µV,N,deg\n0,1,2,3\n0.01,4,5,6\n"))
    assert recording.kinds == {"Fz": "force", "knee": "angle"}
    assert recording.units["TA"] == "µV"
