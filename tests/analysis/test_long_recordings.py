"""A long recording is prepared a few channels at a time, with the same result."""

import time
import tracemalloc
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy import signal

from synlib import InputError, Recording, signals, sweep_ranks
from synlib.analysis import Recipe, prepare
from synlib.core import memory, parallel
from synlib.datasets import add_artefact
from synlib.signals import batches


@pytest.fixture
def one_by_one(monkeypatch):
    monkeypatch.setattr(batches, "BATCH_VALUES", 1)


@pytest.fixture(scope="module")
def spoilt(walker):
    recording = walker.recording
    for artefact, names in (("hum", ["TA", "BF"]), ("pulses", ["MG"]), ("heartbeat", ["RF"])):
        recording = add_artefact(recording, artefact, names)
    data = recording.data.copy()
    data[1, 6000:6200] = data[9, 3000:3200] = 0
    data[4, 3100:3300] = np.nan
    data[0] = data[0].clip(*np.quantile(data[0], (0.03, 0.97)))
    return recording.with_data(data)


@pytest.mark.parametrize(
    "settings", [{}, {"delay_s": 0.05, "resample_hz": 100, "remove_pulses": True}]
)
def test_batches_change_nothing(spoilt, request, settings):
    recipe = Recipe(cycle_event="heel_strike", **settings)
    whole = prepare(spoilt, recipe)
    envelopes = recipe.envelopes(whole.example)
    assert all(word in whole.log.to_csv() for word in ("pulses", "gaps", "clipped", "hum"))
    request.getfixturevalue("one_by_one")
    apart = prepare(spoilt, recipe)
    [expected], [cycles] = whole.cycles.values(), apart.cycles.values()
    np.testing.assert_array_equal(cycles.data, expected.data)
    np.testing.assert_array_equal(apart.example.data, whole.example.data)
    np.testing.assert_array_equal(recipe.envelopes(whole.example).data, envelopes.data)
    assert recipe.envelopes(whole.example).kinds == envelopes.kinds
    assert (apart.log.to_csv(), apart.methods) == (whole.log.to_csv(), whole.methods)


@pytest.mark.parametrize(("has_events", "has_dropout"), [(False, False), (True, True)])
def test_preparation_makes_no_whole_copy(one_by_one, has_events, has_dropout):
    times = np.arange(100_000) / 2000
    data = np.random.default_rng(0).normal(size=(16, len(times))) * (1.1 + np.sin(6 * times))
    data[3, 500:900] *= not has_dropout
    events = [(np.pi / 3 * i, "strike") for i in range(45 if has_events else 0)]
    recording = Recording(data, [f"m{i}" for i in range(16)], 2000, events)
    tracemalloc.start()
    try:
        prepare(recording, Recipe())
        assert tracemalloc.get_traced_memory()[1] < (1 + has_dropout) * data.nbytes
    finally:
        tracemalloc.stop()


def test_only_most_of_a_recording_shares_its_samples():
    recording = Recording(np.arange(40.0).reshape(4, 10), list("abcd"), 10)
    for names, is_shared in (("abcd", True), ("bcd", True), ("b", False), ("acd", False)):
        part = recording.select(list(names))
        assert np.shares_memory(part.data, recording.data) == is_shared
        assert part.data[:, 0].tolist() == [10 * "abcd".index(name) for name in names]
    locked_view = (mine := np.zeros((2, 5)))[:]
    locked_view.flags.writeable = False
    assert not np.shares_memory(Recording(locked_view, ["a", "b"], 10).data, mine)


@pytest.mark.parametrize("n_samples", [2, 777, 1000, 150_001])
def test_the_spectrum_is_scipys(n_samples):
    data = 3 + np.random.default_rng(0).normal(size=(2, n_samples))
    hz, power = signals.spectrum(Recording(data, ["a", "b"], 1000))
    expected_hz, expected = signal.welch(data, 1000, nperseg=min(n_samples, 1000))
    np.testing.assert_array_equal(hz, expected_hz)
    np.testing.assert_allclose(power, expected, rtol=1e-9)


def test_each_stage_shows_its_progress(walker, one_by_one, monkeypatch, tmp_path):
    bar = parallel.tqdm
    monkeypatch.setattr(
        parallel, "tqdm", lambda *given, **named: bar(*given, **named | {"delay": 0})
    )
    monkeypatch.setenv("SYNLIB_PROGRESS", str(log := tmp_path / "log"))
    recording = replace(walker.recording, kinds={}, events=(), name="walk.csv")
    [cycles] = prepare(recording, Recipe(n_points=20_000)).cycles.values()
    sweep_ranks(cycles, [1, 2], n_restarts=2)
    for stage in ("Examining", "Filtering", "Looking for interference in", "Checking"):
        assert f"{stage} walk.csv, channel: 0 of 11" in log.read_text()
    assert "Fitting, start: 0 of 4" in log.read_text()


def test_a_pass_of_under_two_seconds_shows_its_progress(walker, one_by_one, capsys):
    """Several follow each other, and together they would be a long silence."""
    for number, _ in enumerate(batches.batches(walker.recording, "Checking")):
        time.sleep(0 if number else 0.6)
    assert "channel: 1 of 11" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"n_points": 10**9}, "time normalisation to 1,000,000,000 points needs .* Lower n_points"),
        ({"resample_hz": 1e9}, r"resampling it to 1e\+09 Hz needs .* Give a lower rate"),
    ],
)
def test_a_setting_that_multiplies_the_samples_is_refused(walker, monkeypatch, settings, cause):
    monkeypatch.setenv("SYNLIB_MEMORY_GB", "8")
    with pytest.raises(InputError, match=cause):
        prepare(walker.recording, Recipe(cycle_event="heel_strike", **settings))


def test_a_recording_that_was_read_may_still_be_too_large_to_analyse(walker, monkeypatch):
    monkeypatch.setattr(memory, "SMALL_BYTES", 0)
    monkeypatch.setattr(memory, "_held", lambda: walker.recording.data.nbytes)
    monkeypatch.setenv("SYNLIB_MEMORY_GB", str(3e-9 * walker.recording.data.nbytes))
    for work, cause in (
        (partial(prepare, walker.recording, Recipe()), "analysing it needs"),
        (partial(sweep_ranks, np.abs(walker.recording.data), range(1, 9)), "time points needs"),
    ):
        with pytest.raises(InputError, match=cause):
            work()
