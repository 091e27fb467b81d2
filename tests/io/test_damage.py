"""No file may crash or hang the interpreter, or take the machine's memory."""

import contextlib
import gzip
import os
import struct
import zipfile
import zlib

import h5py
import numpy as np
import pytest
from formats import WRITERS, write_mat, written
from hypothesis import given, settings
from hypothesis import strategies as st

from synlib import InputError, read
from synlib.io import isolation, limits, reading

BINARY = [name for name in WRITERS if name.endswith((".xlsx", *reading.BINARY, ".RData"))]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    return {name: written(folder, name).read_bytes() for name in WRITERS}


@pytest.mark.parametrize("share", [0.001, 0.02, 0.5, 0.9])
@pytest.mark.parametrize("name", [*BINARY, "walk.mot"])
def test_a_file_cut_short_is_refused(tmp_path, files, name, share):
    (tmp_path / name).write_bytes(files[name][: int(share * len(files[name]))])
    with pytest.raises(InputError, match=f"^{name}"):
        read(tmp_path / name)


JUNK = st.binary(min_size=1, max_size=4) | st.sampled_from(
    [b"\xff\xff\xff\x7f", b"\0\0", b",", b"\n", b'"', b"e999", b"-"]
)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=50)
@given(
    edits=st.lists(
        st.tuples(st.integers(0, 500) | st.integers(0, 10**6), JUNK), min_size=1, max_size=3
    )
)
def test_a_corrupt_file_is_read_or_refused(tmp_path_factory, files, name, edits):
    content = bytearray(gzip.decompress(files[name]) if "RData" in name else files[name])
    for at, junk in edits:
        content[at % len(content) : at % len(content) + len(junk)] = junk
    (path := tmp_path_factory.getbasetemp() / name).write_bytes(content)
    with contextlib.suppress(InputError):
        assert 0 < read(path).rate_hz < np.inf


@pytest.mark.skipif(os.name == "nt", reason="it stops a process by a signal")
def test_a_reader_that_hangs_or_dies_costs_one_file(tmp_path, monkeypatch):
    import signal

    path = written(tmp_path, "v5.mat")
    read(path)
    isolation._worker(os.getpid()).send_signal(signal.SIGSTOP)
    with monkeypatch.context() as patch, pytest.raises(InputError, match="did not finish"):
        patch.setattr(isolation, "SECONDS", 0.2)
        read(path)
    assert read(path).n_samples == 1000
    (worker := isolation._worker(os.getpid())).kill()
    worker.wait()
    assert read(path).n_samples == 1000


def test_a_matlab_file_that_claims_gigabytes_is_refused_unread(tmp_path, files):
    packed = zlib.compress(struct.pack("<II", 14, 2**32 - 8) + bytes(100))
    (tmp_path / "a.mat").write_bytes(
        files["v5.mat"][:128] + struct.pack("<II", 15, len(packed)) + packed
    )
    write_mat(tmp_path / "b.mat", version="7.3")
    with h5py.File(tmp_path / "b.mat", "a") as file:
        file.create_dataset("huge", (10**6, 10**6), float, chunks=(100, 100))
    for name in ("a.mat", "b.mat"):
        with pytest.raises(InputError, match="would unpack to more than 250 MB"):
            read(tmp_path / name)


def test_a_matlab_file_cannot_reach_into_another(tmp_path):
    (tmp_path / "private.bin").write_bytes(bytes(800))
    write_mat(tmp_path / "x.mat", version="7.3")
    with h5py.File(tmp_path / "x.mat", "a") as file:
        file.create_dataset(
            "other", (50, 2), float, external=[(str(tmp_path / "private.bin"), 0, 800)]
        )
    with pytest.raises(InputError, match="lie in another file"):
        read(tmp_path / "x.mat")


def test_a_small_archive_of_very_much_is_refused(tmp_path):
    (tmp_path / "x.RData").write_bytes(gzip.compress(bytes(10**7)) * 30)
    with zipfile.ZipFile(tmp_path / "x.xlsx", "w") as archive:
        archive.writestr("sheet.xml", "")
        archive.filelist[0].file_size = 10**9
    for name in ("x.RData", "x.xlsx"):
        with pytest.raises(InputError, match="would unpack"):
            read(tmp_path / name)


def test_an_edf_header_is_not_believed(tmp_path, files):
    for at, claim, cause in (
        (252, b"9999", "9,999 channels"),
        (236, b"99999999", "holds 1 of its"),
    ):
        (tmp_path / "x.edf").write_bytes(
            files["walk.edf"][:at] + claim + files["walk.edf"][at + len(claim) :]
        )
        with pytest.raises(InputError, match=cause):
            read(tmp_path / "x.edf")


def test_too_many_channels_of_text_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "CHANNELS", 2)
    with pytest.raises(InputError, match="channels, and the limit"):
        read(written(tmp_path, "walk.mot"))


@pytest.mark.skipif(os.name == "nt", reason="its stand-in libraries are found by PYTHONPATH")
@pytest.mark.parametrize(
    ("name", "library", "source", "cause"),
    [
        ("v73.mat", "h5py", "raise ValueError('numpy.dtype size changed')", "h5py will not import"),
        ("walk.xlsx", "python_calamine", "import absent", "python-calamine will not import"),
        ("walk.RData", "rdata", "", "rdata 0.2 is too old: synlib needs rdata>=1"),
    ],
)
def test_a_faulty_library_is_blamed_and_not_the_file(
    tmp_path, monkeypatch, files, name, library, source, cause
):
    (tmp_path / name).write_bytes(files[name])
    (tmp_path / f"{library}.py").write_text(source)
    (tmp_path / "rdata-0.2.dist-info").mkdir()
    (tmp_path / "rdata-0.2.dist-info" / "METADATA").write_text("Name: rdata\nVersion: 0.2\n")
    isolation._stop(isolation._worker(os.getpid()))
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    try:
        with pytest.raises(InputError, match=f"{cause}.*pip install --upgrade"):
            read(tmp_path / name)
    finally:
        isolation._stop(isolation._worker(os.getpid()))
