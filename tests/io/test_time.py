"""Uneven, repeated and absurd times."""

import os
import subprocess
import sys

import numpy as np
import pytest
from formats import rows
from hypothesis import given, settings
from hypothesis import strategies as st

from synlib import read

HEADERS = {"a.sto": "endheader\ntime\ta\tb\n", "a.tsv": "time\ta\tb\n"}


def saved(path, times, *signals):
    signals = signals or [np.sin(6 * np.pi * times), np.cos(4 * np.pi * times)]
    path.write_text(HEADERS[path.name] + rows(times, *signals, separator="\t"))
    return read(path)


@pytest.mark.parametrize("name", HEADERS)
@settings(max_examples=25)
@given(seed=st.integers(0, 99), spread=st.floats(0.1, 0.95), repeats=st.booleans())
def test_uneven_steps_are_read_on_their_own_stamps(tmp_path_factory, name, seed, spread, repeats):
    steps = 0.002 * np.random.default_rng(seed).uniform(1 - spread, 1 + spread, 600)
    steps[300] *= not (repeats and name == "a.sto")
    times = (1 + np.cumsum(steps)).round(9)
    recording = saved(tmp_path_factory.mktemp("time") / name, times)
    expected = np.sin(6 * np.pi * (times[0] + recording.times))
    np.testing.assert_allclose(recording.data[0], expected, atol=0.002)


@pytest.mark.parametrize("name", HEADERS)
def test_an_integrator_that_changes_its_step_is_followed(tmp_path, name):
    times = np.r_[np.arange(0, 0.5, 0.001), np.arange(0.5, 2, 0.0025)].round(9)
    recording = saved(tmp_path / name, times)
    np.testing.assert_allclose(recording.data[0], np.sin(6 * np.pi * recording.times), atol=0.002)


def test_a_dropout_among_uneven_steps_stays_a_gap_outside_a_simulation(tmp_path):
    times = np.cumsum(0.002 * np.random.default_rng(0).uniform(0.5, 1.5, 1000))
    times = times[(times < 1) | (times > 1.3)]
    assert np.isnan(saved(tmp_path / "a.tsv", times).data[0]).sum() == pytest.approx(150, abs=5)
    assert not np.isnan(saved(tmp_path / "a.sto", times).data).any()


@pytest.mark.parametrize("name", HEADERS)
@pytest.mark.parametrize("again", [[0], [199], [70], [3, 50, 199], [50, 100, 150], range(200)])
def test_a_repeated_time_does_not_change_the_rate(tmp_path, name, again):
    times = np.arange(200) / 100
    recording = saved(tmp_path / name, np.sort(np.r_[times, times[again]]))
    assert recording.rate_hz == 100
    np.testing.assert_allclose(recording.data[0], np.sin(6 * np.pi * times), atol=1e-12)


@pytest.mark.parametrize("name", HEADERS)
@pytest.mark.parametrize("rate", [960, 1024, 1259, 2000])
def test_stamps_that_repeat_by_rounding_lose_no_sample(tmp_path, name, rate):
    noise = np.random.default_rng(0).normal(size=(2, 5 * rate))
    recording = saved(tmp_path / name, (np.arange(5 * rate) / rate).round(3), *noise)
    assert recording.rate_hz == rate
    np.testing.assert_allclose(recording.data, noise)


def test_a_slower_channel_that_lies_off_the_clock_is_named(tmp_path):
    fast = np.arange(100) / 1000
    (tmp_path / "a.csv").write_text("time,a,time,b\n" + rows(fast, fast, 10 * fast, fast))
    assert "outside that in b was cut off" in read(tmp_path / "a.csv").notes[0]


@pytest.mark.skipif(sys.platform != "linux", reason="it caps the memory")
def test_times_that_imply_gigabytes_are_refused_under_a_memory_cap(tmp_path):
    steps, ones = np.arange(200) / 2000, np.ones(200)
    (tmp_path / "a.csv").write_text("X[s],a,X[s],b\n" + rows(steps, ones, steps + 1e5, ones))
    (tmp_path / "b.csv").write_text("time,a,time,b\n" + rows(steps, ones, steps + 2e4, ones))
    tiny = np.r_[np.arange(150) * 1e-8, np.linspace(0.1, 2, 50)]
    (tmp_path / "c.sto").write_text(HEADERS["a.sto"] + rows(tiny, ones, ones, separator="\t"))
    code = """if True:
        import pathlib, resource, sys, synlib.io
        used = int(pathlib.Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 2 * 10**8,) * 2)
        for path in pathlib.Path(sys.argv[1]).iterdir():
            try:
                synlib.io.read(path)
            except synlib.InputError as error:
                print(error)
    """
    command, settings = [sys.executable, "-c", code, tmp_path], {"OPENBLAS_NUM_THREADS": "1"}
    said = subprocess.check_output(command, text=True, env=os.environ | settings)
    assert said.count("its times would spread its") == 3
