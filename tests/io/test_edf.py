"""EDF and BDF files against two other libraries, and those that bend the specification."""

import sys

import edfio
import numpy as np
import pytest
from formats import written
from hypothesis import given, settings
from hypothesis import strategies as st

from synlib import InputError, read

SAMPLES = np.random.default_rng(0).normal(0, 50, (2, 3000))


def write(path, seconds=1, labels=("TA", "SOL"), annotations=((1.5, "go"),), **signal):
    signals = [
        edfio.EdfSignal(x, 1000, label=s, **signal) for x, s in zip(SAMPLES, labels, strict=True)
    ]
    marks = [edfio.EdfAnnotation(time, None, text) for time, text in annotations]
    edfio.Edf(signals, data_record_duration=seconds, annotations=marks).write(path)
    return path


def edited(path, *edits):
    content = bytearray(path.read_bytes())
    for where, new in edits:
        at = content.index(where) if isinstance(where, bytes) else where
        content[at : at + len(new)] = new
    path.write_bytes(content)
    return path


@pytest.mark.skipif(sys.version_info >= (3, 13), reason="pyedflib has no wheel for this Python")
@pytest.mark.parametrize("name", ["walk.edf", "walk.bdf"])
def test_a_file_that_edflib_wrote_is_read_as_edflib_reads_it(tmp_path, name):
    from pyedflib import highlevel

    signals, headers, header = highlevel.read_edf(str(written(tmp_path, name)))
    highlevel.write_edf(str(path := tmp_path / f"edflib-{name}"), signals, headers, header)
    recording = read(path)
    np.testing.assert_allclose(recording.data[:3], highlevel.read_edf(str(path))[0][:3], atol=1e-12)
    assert [event.label for event in recording.events] == ["Right Foot Strike"]


@settings(max_examples=20)
@given(
    seconds=st.sampled_from([0.01, 0.1, 0.3, 1, 3]),
    marks=st.lists(
        st.tuples(st.integers(0, 2999), st.sampled_from(["go", "talón", "two\nlines", "+1"])),
        unique=True,
        max_size=6,
    ),
)
def test_records_of_any_length_are_continuous_and_keep_their_events(
    tmp_path_factory, seconds, marks
):
    marks = [(ms / 1000, text) for ms, text in marks]
    path = write(tmp_path_factory.mktemp("edf") / "a.edf", seconds, annotations=marks)
    recording = read(path)
    np.testing.assert_allclose(recording.data, SAMPLES, atol=0.005)
    assert recording.rate_hz == pytest.approx(1000)
    assert set(recording.events) == {(time, text.replace("\n", " ")) for time, text in marks}


BENT = {
    "an odd version": [(0, b"0\xa0")],
    "colons in the time, and no date": [(168, b"        10:00:00")],
    "a wrong size of the header": [(184, b"256     ")],
    "EDF+D with no pause": [(192, b"EDF+D")],
    "records that were not counted": [(236, b"-1      ")],
    "no count of records": [(236, b"        ")],
    "a decimal comma": [(244, b"1,0     ")],
    "zeros for spaces": [(253, b"\0\0\0"), (258, bytes(14))],
}


@pytest.mark.parametrize("way", BENT)
def test_a_bent_file_reads_as_the_straight_one(tmp_path, way):
    straight = read(path := write(tmp_path / "a.edf"))
    path.write_bytes(edited(path, *BENT[way]).read_bytes() + bytes(500))
    bent = read(path)
    np.testing.assert_equal(bent.data, straight.data)
    assert (bent.channels, bent.events, bent.notes) == (straight.channels, ((1.5, "go"),), ())


def test_a_padded_header_and_coarsely_rounded_onsets_change_nothing(tmp_path):
    straight = read(path := write(tmp_path / "a.edf", 0.125))
    content = edited(path, (184, b"1280"), (b"+0.125\x14", b"+0.130")).read_bytes()
    path.write_bytes(content[:1024] + bytes(256) + content[1024:])
    np.testing.assert_equal(read(path).data, straight.data)


def test_an_annotation_in_a_code_page_is_read(tmp_path):
    path = edited(write(tmp_path / "a.edf", annotations=[(1, "talon")]), (b"talon", b"tal\xf3n"))
    assert read(path).events == ((1, "talón"),)


def test_a_pause_is_refused_and_a_late_start_moves_the_events(tmp_path):
    with pytest.raises(InputError, match="paused after 2 s"):
        read(edited(write(tmp_path / "a.edf"), (192, b"EDF+D"), (b"+2\x14\x14", b"+9")))
    late = [(f"+{i}\x14\x14".encode(), f"+{i + 1}".encode()) for i in (2, 1, 0)]
    assert read(edited(write(tmp_path / "a.edf"), *late)).events == ((0.5, "go"),)


def test_a_signal_without_a_scale_stays_in_counts_with_a_note(tmp_path):
    path = write(tmp_path / "a.edf", physical_range=(-999, 888), physical_dimension="uV")
    recording = read(edited(path, (b"888", b"-999")))
    assert (recording.units, np.ptp(recording.data[0] % 1)) == ({"SOL": "uV"}, 0)
    assert "'TA': no scale is given" in recording.notes[0]


def test_an_annotation_channel_with_no_room_is_passed_over(tmp_path):
    content = write(tmp_path / "a.edf", 3).read_bytes()[: 1024 + 12_000]
    (path := tmp_path / "b.edf").write_bytes(content)
    assert read(edited(path, (256 + 3 * 216 + 16, b"0       "))).n_samples == 3000


def test_a_labels_type_and_a_transducer_say_what_is_no_muscle(tmp_path):
    def kinds(*labels, **signal):
        return list(read(write(tmp_path / "a.edf", labels=labels, **signal)).kinds)

    assert kinds("Temp rectal", "Temp L") == ["Temp rectal"]  # the second is temporalis
    assert kinds("C3-A2", "EMG chin", transducer_type="EEG electrode") == ["C3-A2"]
