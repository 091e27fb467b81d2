"""Simulated faults of any size, rate and pace, for the tests and for benchmarks/quality.py."""

from dataclasses import replace

import numpy as np
from designs import MUSCLES, level

from synlib import Recording


def gait(rate=1000, stride_s=1.0, n_strides=12, seed=0, name="walk.csv"):
    t = np.arange(round(n_strides * stride_s * rate) + 2) / rate
    emg = level(t / stride_s) * np.random.default_rng(seed).normal(size=(6, len(t)))
    strikes = [(i * stride_s, "strike") for i in range(n_strides + 1)]
    return Recording(emg, MUSCLES, rate, strikes, name, dict.fromkeys(MUSCLES, "emg"))


def changed(recording, rows, change):
    data = recording.data.copy()
    data[rows] = change(data[rows])
    return recording.with_data(data)


def unplugged(recording, rows, size=0.01, hum=0.0, seed=0):
    rng, mains = np.random.default_rng(seed), hum * np.sin(2 * np.pi * 50 * recording.times)
    return changed(recording, rows, lambda x: size * (rng.normal(size=x.shape) + mains))


def loose(recording, rows, form, size=0.01, seed=0):
    """A lead's noise as it really comes: with spikes, a level that wanders, or one knock."""
    rng, t = np.random.default_rng(seed), recording.times
    levels = {
        "spiky": lambda shape: np.sqrt(3 / rng.chisquare(3, shape)),
        "wandering": lambda shape: 1 + 0.25 * np.sin(2 * np.pi * t / 7),
        "knocked": lambda shape: 1 + 30 * (np.abs(t - t[-1] / 3) < 0.2),
    }
    return changed(
        recording, rows, lambda x: size * levels[form](x.shape) * rng.normal(size=x.shape)
    )


def off_between(recording, rows, start_s, stop_s=np.inf, **noise):
    off = (start_s <= recording.times) & (recording.times < stop_s)
    dead = unplugged(recording, rows, **noise)
    return recording.with_data(np.where(off, dead.data, recording.data))


def with_heart(recording, row, height, bpm, seed=0):
    """A biphasic beat, whose intervals vary by 3%."""
    gaps = 60 / bpm * np.random.default_rng(seed).lognormal(0, 0.03, int(recording.duration_s * 4))
    u = (recording.times[:, None] - np.cumsum(gaps)) / 0.009
    beats = ((1 - u**2 + 0.5 * u) * np.exp(-0.5 * np.minimum(u**2, 99))).sum(axis=1)
    return changed(recording, row, lambda x: x + height * beats)


def with_pulses(recording, rows, height, hz, duty=1.0):
    """Spikes with a decaying tail, during the first `duty` of each second."""
    times, train = (
        np.arange(0.01, recording.duration_s - 0.01, 1 / hz),
        np.zeros(recording.n_samples),
    )
    train[np.round(times[times % 1 < duty] * recording.rate_hz).astype(int)] = height
    spikes = np.convolve(train, [1, -0.8, -0.3, -0.1])[: len(train)]
    return changed(recording, rows, lambda x: x + spikes)


def with_dropout(recording, row, start_s, seconds, form):
    a, b = (round(t * recording.rate_hz) for t in (start_s, start_s + seconds))
    x = recording.data[row]
    fills = {"zeros": 0, "held": x[a], "code": -9999, "line": np.linspace(x[a], x[b], b - a)}
    return changed(recording, np.s_[row, a:b], lambda _: fills[form])


def saturated(recording, row, share, waver, seed=0):
    x = recording.data[row]
    limit = np.quantile(np.abs(x), 1 - share)
    rail = limit * (1 - waver * np.random.default_rng(seed).random(len(x)))
    return changed(recording, row, lambda _: np.clip(x, -rail, rail))


def with_plate(recording, stride_s, stance=0.6, drift=0.0, scuff_s=0.0):
    """Replace the events by a plate that is loaded from 0.2 s into each `stride_s`."""
    seconds = (recording.times - 0.2) % stride_s
    load = np.clip(np.minimum(seconds, stance * stride_s - seconds) / 0.03, 0, 1)
    load += 0.7 * (np.abs(seconds - (1 + stance) / 2 * stride_s) < scuff_s / 2)
    load += drift * recording.times / recording.duration_s
    data = np.vstack([recording.data, 700 * load])
    return replace(recording, data=data, channels=[*recording.channels, "Fz"], events=())


def at(recording, times):
    return replace(recording, events=[(time, "strike") for time in times])
