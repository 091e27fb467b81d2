"""Long files are read a piece at a time, and one that would not fit is refused unread."""

import gzip
import re
import tracemalloc
import zipfile

import h5py
import numpy as np
import pytest
from formats import WRITERS, write_mat, written
from scipy.io import savemat

from synlib import InputError, read
from synlib.cli import main
from synlib.core import memory
from synlib.io import reading
from synlib.io.text import files, rows

TEXTS = [name for name in WRITERS if not name.lower().endswith((".xlsx", *reading.BINARY))]
N_ROWS, N_CHANNELS = 20_000, 16
SAMPLES_BYTES = 8 * N_ROWS * N_CHANNELS
NAMES = ",".join(f"m{i}" for i in range(N_CHANNELS))


@pytest.fixture
def small_pieces(monkeypatch):
    monkeypatch.setattr(files, "_HEAD_BYTES", 2**13)
    monkeypatch.setattr(files, "PIECE_BYTES", 2**13)
    monkeypatch.setattr(rows, "MOST_BYTES_AT_ONCE", 0)


@pytest.fixture
def allow(monkeypatch):
    """Return what sets the bytes that there are, of which this process holds none."""
    monkeypatch.setattr(memory, "SMALL_BYTES", 0)
    monkeypatch.setattr(memory, "_held", lambda: 0)
    return lambda n_bytes: monkeypatch.setenv("SYNLIB_MEMORY_GB", str(n_bytes / 1e9))


def long_text(header=f"time,{NAMES}", ending="", n_rows=N_ROWS):
    cells = ",".join(["0.123456", "-0.654321"] * (N_CHANNELS // 2))
    return f"{header}\n" + "".join(f"{i / 2000:.4f},{cells}{ending}\n" for i in range(n_rows))


def peak_of(work):
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def assert_same(first, second):
    np.testing.assert_array_equal(first.data, second.data)
    for field in ("channels", "rate_hz", "events", "notes", "kinds", "units"):
        assert getattr(first, field) == getattr(second, field)


@pytest.mark.parametrize("name", TEXTS)
def test_an_export_reads_the_same_in_pieces(tmp_path, request, name):
    whole = read(path := written(tmp_path, name))
    request.getfixturevalue("small_pieces")
    assert_same(read(path), whole)


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("is_plain", [True, False])
def test_a_table_reads_the_same_in_pieces(tmp_path, request, end, is_plain):
    lines = long_text(n_rows=400).split("\n")
    lines[150] = lines[150].replace("0.123456", "NaN", 1) + "\n"
    if not is_plain:
        lines[0] += ",Marker"
        lines[200] = lines[200].replace("0.123456", "none", 1) + ',"heel\nstrike µ"\n# a pause'
        lines[-1] = "End of data\n" + "\n" * 9000
    (path := tmp_path / "walk.csv").write_bytes("\n".join(lines).replace("\n", end).encode())
    whole = read(path)
    assert (whole.n_samples, np.isnan(whole.data).sum()) == (400, 1 if is_plain else 2)
    assert whole.events == (() if is_plain else ((0.0995, "heel strike µ"),))
    request.getfixturevalue("small_pieces")
    assert_same(read(path), whole)


@pytest.mark.parametrize(
    ("cell", "cause"), [("x", "line 302: 'x' in column 'm0'"), ("1,2", "line 302: it has more")]
)
def test_a_fault_in_a_later_piece_is_given_its_line(tmp_path, small_pieces, cell, cause):
    lines = long_text(n_rows=400).split("\n")
    lines[300] = "\n" + lines[300].replace("0.123456", cell, 1)
    (tmp_path / "walk.csv").write_text("\n".join(lines))
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "walk.csv")


@pytest.mark.parametrize(
    "layout",
    [{}, {"header": f"time,{NAMES},Marker", "ending": ","}, {"header": f"X[s],{NAMES}"}],
    ids=["plain", "with marks", "a maker's"],
)
def test_text_needs_what_its_refusal_says(tmp_path, monkeypatch, allow, layout):
    monkeypatch.setattr(files, "PIECE_BYTES", 2**17)
    monkeypatch.setattr(files, "_PROBE_BYTES", 2**12)
    (path := tmp_path / "walk.csv").write_text(long_text(**layout))
    allow(SAMPLES_BYTES)
    with pytest.raises(InputError, match=r"^walk\.csv: reading it needs about") as refusal:
        read(path)
    stated = 1e9 * float(re.search(r"about (\S+) GB", str(refusal.value))[1])
    allow(1.02 * stated)
    peak = peak_of(lambda: read(path))
    assert stated < peak < 3 * SAMPLES_BYTES


def test_a_refusal_comes_before_the_memory_is_taken(tmp_path, allow, capsys):
    (path := tmp_path / "walk.csv").write_text(long_text(n_rows=2 * N_ROWS))
    allow(2e6)
    assert main(["check", str(path)]) == 2
    assert re.fullmatch(
        r"walk\.csv: reading it needs about 0\.01\d* GB of memory, and SYNLIB_MEMORY_GB allows "
        r"0\.002 GB\. Export fewer channels .* more memory\.\n",
        capsys.readouterr().err,
    )

    def refused():
        with pytest.raises(InputError):
            read(path)

    assert peak_of(refused) < 2e6


def test_short_lines_at_the_start_are_no_false_alarm(tmp_path, monkeypatch, allow):
    monkeypatch.setattr(files, "_PROBE_BYTES", 2**12)
    lines = long_text().split("\n")
    lines[1:100] = [line[:6] + ",0" * N_CHANNELS for line in lines[1:100]]
    (tmp_path / "walk.csv").write_text("\n".join(lines))
    allow(2.2 * SAMPLES_BYTES)
    assert read(tmp_path / "walk.csv").n_samples == N_ROWS


def test_each_binary_format_is_refused_by_its_unpacked_size(tmp_path, monkeypatch):
    counts = np.zeros((1_500_000, 2), np.int16)  # 24 MB as floats
    np.savez_compressed(tmp_path / "a.npz", emg=counts, fs=1000)
    savemat(tmp_path / "b.mat", {"emg": counts, "fs": 1000}, do_compression=True)
    write_mat(tmp_path / "c.mat", version="7.3")
    with h5py.File(tmp_path / "c.mat", "a") as file:
        file.create_dataset("huge", counts.shape, float, chunks=True)
    (tmp_path / "d.RData").write_bytes(gzip.compress(bytes(counts.nbytes)))
    with zipfile.ZipFile(tmp_path / "e.xlsx", "w") as archive:
        archive.writestr("sheet.xml", "")
        archive.filelist[0].file_size = 8 * counts.size
    edf = written(tmp_path, "walk.edf").read_bytes()
    (tmp_path / "f.edf").write_bytes(edf[:236] + b"-1      " + edf[244:] + bytes(counts.nbytes))
    (tmp_path / "g.txt").write_text("time\tTA\n" + "0\t1\n" * 1_100_000, encoding="utf-16")
    monkeypatch.setenv("SYNLIB_MEMORY_GB", "0.01")
    for path in tmp_path.glob("?.*"):
        with pytest.raises(InputError, match=f"^{path.name}: reading it needs .* allows 0.01 GB"):
            read(path)
    monkeypatch.delenv("SYNLIB_MEMORY_GB")
    assert read(tmp_path / "a.npz").n_samples == len(counts)
