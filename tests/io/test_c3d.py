"""C3D files of every processor and storage, and those that bend the specification."""

import warnings

import c3d
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from synlib import InputError, read

INTEL, DEC, MIPS = 84, 85, 86
COUNTS = np.random.default_rng(0).integers(-2000, 2000, (3, 400))


def packed(values, processor):
    values = np.atleast_1d(values)
    if values.dtype.kind != "f":
        return (values % 65536).astype(">u2" if processor == MIPS else "<u2").tobytes()
    if processor == DEC:
        return (4 * values).astype("<f4").ravel().view("<u2").reshape(-1, 2)[:, ::-1].tobytes()
    return values.astype(">f4" if processor == MIPS else "<f4").tobytes()


def write(path, data=COUNTS, more=(), header=(), each=4, n_points=2, processor=INTEL, tail=b""):
    """Write whole numbers as integers, and others as floats. `more` adds or removes parameters."""
    n, n_frames, scale = len(data), data.shape[1] // each, -1.0 if data.dtype.kind == "f" else 0.1
    values = {
        "POINT:USED": n_points,
        "POINT:SCALE": scale,
        "POINT:RATE": 100.0,
        "POINT:DATA_START": 30,
        "POINT:FRAMES": min(n_frames, 65535),
        "POINT:LABELS": ["a", "b"],
        "ANALOG:USED": n,
        "ANALOG:RATE": 100.0 * each,
        "ANALOG:GEN_SCALE": 1.0,
        "ANALOG:LABELS": [f"M{i}" for i in range(min(n, 255))],
        **dict(more),
    }
    groups, section = list(dict.fromkeys(key.split(":")[0] for key in values)), b""
    entries = [(-i, name, b"") for i, name in enumerate(groups, 1)]
    for key, value in values.items():
        group, name = key.split(":")
        if isinstance(value, list):
            words = b"".join(word.encode("cp1252").ljust(20) for word in value)
            entries.append((groups.index(group) + 1, name, bytes([255, 2, 20, len(value)]) + words))
        elif value is not None:
            size = 4 if np.asarray(value).dtype.kind == "f" else 2
            shape = bytes([size, np.ndim(value), *np.shape(value)[::-1]])
            entries.append((groups.index(group) + 1, name, shape + packed(value, processor)))
    for group, name, body in entries:
        step = packed(len(body) + 3, processor)
        section += bytes([len(name), group % 256]) + name.encode() + step + body + b"\0"
    words = {2: n_points, 3: n * each, 4: 1, 5: min(n_frames, 65535), 7: scale, 9: 30, 10: each}
    head = bytearray(b"\2P".ljust(512, b"\0"))
    for word, value in (words | {11: 100.0} | dict(header)).items():
        raw = value if isinstance(value, bytes) else packed(value, processor)
        head[2 * word - 2 : 2 * word - 2 + len(raw)] = raw
    frames = np.hstack([np.ones((n_frames, 4 * n_points), int), data.T.reshape(n_frames, -1)])
    body = packed(frames, processor)
    section = bytes([1, 80, 28, processor]) + section
    path.write_bytes(head + section.ljust(28 * 512, b"\0") + body + bytes(-len(body) % 512) + tail)
    return path


@pytest.mark.parametrize("processor", [INTEL, DEC, MIPS])
@pytest.mark.parametrize("kind", [int, float])
def test_every_processor_and_storage_agrees_with_the_c3d_library(tmp_path, processor, kind):
    scales, offsets = np.array([0.5, -2, 1]), np.array([10, 0, -7])
    more = {"ANALOG:SCALE": scales, "ANALOG:OFFSET": offsets, "ANALOG:GEN_SCALE": 0.25}
    path = write(tmp_path / "a.c3d", COUNTS.astype(kind), more, processor=processor)
    recording = read(path)
    np.testing.assert_equal(recording.data, (COUNTS - offsets[:, None]) * scales[:, None] / 4)
    assert (recording.rate_hz, recording.notes) == (400, ())
    if processor != DEC:  # whose floats that library cannot read with NumPy 2
        with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
            theirs = np.hstack([analog for *_, analog in c3d.Reader(file).read_frames()])
        np.testing.assert_allclose(recording.data, theirs)


def test_decs_one_is_the_specifications():
    assert packed(1.0, DEC) == b"\x80\x40\0\0"


BENT = {
    "a header that counts channels": ({}, {3: 3}),
    "a header without samples to a frame": ({}, {10: 0}),
    "no analog rate": ({"ANALOG:RATE": None}, {}),
    "no analog rate, and a header that counts channels": ({"ANALOG:RATE": None}, {3: 3}),
    "no point rate": ({"POINT:RATE": None}, {}),
    "no rate but the analog one": ({"POINT:RATE": 0.0}, {11: 0.0}),
    "no count of channels": ({"ANALOG:USED": None}, {}),
    "a parameter twice": ({"POINT:Rate": 100.0, "Point:X": 1}, {}),
    "a wrong count of points": ({"POINT:USED": 5}, {}),
    "a scale of the wrong sign": ({"POINT:SCALE": -1.0}, {}),
    "a stale start": ({"POINT:DATA_START": 12}, {}),
    "frames that count from zero": ({}, {4: 0, 5: 100}),
    "a stale count of frames": ({"POINT:FRAMES": 700, "POINT:LONG_FRAMES": 700.0}, {}),
    "counts as floats": ({"POINT:FRAMES": 100.0, "ANALOG:USED": 3.0}, {}),
}


@pytest.mark.parametrize("way", BENT)
def test_a_bent_file_reads_as_the_straight_one(tmp_path, way):
    data = COUNTS[:, : 4 * (101 if way == "frames that count from zero" else 100)]
    recording = read(write(tmp_path / "a.c3d", data, *BENT[way], n_points=20))
    np.testing.assert_equal(recording.data, data)
    assert recording.rate_hz == 400


def test_other_data_after_the_frames_are_no_samples(tmp_path):
    np.testing.assert_equal(read(write(tmp_path / "a.c3d", tail=b"\1" * 5000)).data, COUNTS)


def test_a_count_of_channels_that_fits_nothing_is_refused(tmp_path):
    with pytest.raises(InputError, match="header and its parameters disagree"):
        read(write(tmp_path / "a.c3d", more={"ANALOG:USED": 2}))


@pytest.mark.parametrize(
    ("more", "header"),
    [
        ({"POINT:LONG_FRAMES": 70_001.0}, {}),
        ({"POINT:FRAMES": 70_001.0}, {}),
        ({"TRIAL:ACTUAL_END_FIELD": np.array([70_001 - 65536, 1])}, {}),
        ({"POINT:FRAMES": 70_001}, {5: 70_001}),  # both wrap round
        ({}, {}),
    ],
)
def test_a_long_recording_is_read_to_its_last_sample(tmp_path, more, header):
    data = np.random.default_rng(0).integers(1, 2000, (2, 70_001))
    path = write(tmp_path / "a.c3d", data, more, header, each=1, n_points=0)
    np.testing.assert_equal(read(path).data, data)
    if more and not header:
        path.write_bytes(path.read_bytes()[:-4096])
        with pytest.raises(InputError, match="of its 70001 frames"):
            read(path)


@pytest.mark.parametrize("kind", [int, float])
@pytest.mark.parametrize(
    ("said", "offset"),
    [(["UNSIGNED"], 32768), (None, 32768), (None, 32767), (["UNSIGNED"], 40_000)],
)
def test_unsigned_samples_do_not_wrap(tmp_path, kind, said, offset):
    more = {"ANALOG:FORMAT": said, "ANALOG:OFFSET": np.full(3, offset)}
    path = write(tmp_path / "a.c3d", (COUNTS + offset).astype(kind), more)
    np.testing.assert_equal(read(path).data, COUNTS)


def test_unsigned_samples_are_known_without_an_offset_and_signed_ones_are_left(tmp_path):
    np.testing.assert_equal(read(write(tmp_path / "a.c3d", COUNTS + 32768)).data, COUNTS + 32768)
    np.testing.assert_equal(read(write(tmp_path / "a.c3d", 16 * COUNTS)).data, 16 * COUNTS)


@settings(max_examples=15)
@given(n=st.sampled_from([128, 255, 256, 300]), each=st.integers(1, 5))
def test_parameters_go_on_past_255_channels(tmp_path_factory, n, each):
    data, names = np.arange(n * 4 * each).reshape(n, -1), [f"M{i}" for i in range(n)]
    more = {"ANALOG:SCALE": np.ones(min(n, 255))}
    if n > 255:
        more |= {"ANALOG:LABELS2": names[255:], "ANALOG:SCALE2": np.full(n - 255, 2.0)}
    recording = read(write(tmp_path_factory.mktemp("wide") / "a.c3d", data, more, each=each))
    assert list(recording.channels) == names
    np.testing.assert_equal(recording.data, data * np.where(np.arange(n) < 255, 1, 2)[:, None])


def test_the_plates_channels_are_forces_whatever_they_are_called(tmp_path):
    def kinds(**more):
        plates = {"USED": 1, "TYPE": np.array([2, 3]), "CHANNEL": np.arange(1, 17).reshape(2, 8)}
        more = {f"FORCE_PLATFORM:{key}": x for key, x in plates.items()} | more
        return read(write(tmp_path / "a.c3d", np.tile(COUNTS, (3, 1)), more)).kinds

    assert kinds() == {f"M{i}": "force" for i in range(6)}
    assert kinds(**{"FORCE_PLATFORM:USED": 0}) == {}
    assert kinds(**{"ANALOG:LABELS": [f"EMG{i}" for i in range(9)]}) == {}
    described = {"FORCE_PLATFORM:USED": 0, "ANALOG:DESCRIPTIONS": ["Trigno EMG", "Accelerometer"]}
    assert kinds(**described) == {"M1": "ignore"}


def test_events_in_the_header_and_names_in_a_code_page_are_read(tmp_path):
    header = {150: 12345, 151: 2, 153: np.array([0.25, 0.53]), 199: b"RHS RTO "}
    more = {"ANALOG:LABELS": ["Sóleo", "b", "c"], "ANALOG:UNITS": ["µV"]}
    recording = read(write(tmp_path / "a.c3d", more=more, header=header))
    assert recording.events == ((0.25, "RHS"), (0.53, "RTO"))
    assert recording.units == {"Sóleo": "µV"}
