"""Small study folders of the designs that laboratories have, each with a known answer."""

from itertools import product

import numpy as np
import pandas as pd

from synlib import Recording, Study
from synlib.core import Trial

RATE = 1000
MUSCLES = ["VL", "RF", "SOL", "GM", "TA", "BF"]
WEIGHTS = np.array([[1, 0, 0], [0.7, 0, 0.3], [0, 1, 0], [0, 0.8, 0], [0.1, 0, 1], [0.3, 0, 0.7]])
PEAKS = (0.15, 0.45, 0.8)


def level(strides, weights=WEIGHTS):
    """Muscles × samples, at times counted in strides."""
    phase = (strides - np.array(PEAKS)[:, None] + 0.5) % 1 - 0.5
    return weights @ np.exp(-0.5 * (phase / 0.07) ** 2) + 0.03


def walk(n_strides=8, weights=WEIGHTS, lag_s=0.0, seed=0, rate=RATE):
    """Raw EMG of strides that last 1 s."""
    size = level(np.arange(n_strides * rate + 2) / rate - lag_s, weights)
    return size * np.random.default_rng(seed).normal(size=size.shape)


def walking(n_strides=8, name="walk.csv", rate=RATE, **options):
    strikes = [(time, "strike") for time in range(n_strides + 1)]
    emg = walk(n_strides, rate=rate, **options)
    return Recording(emg, MUSCLES, rate, strikes, name, dict.fromkeys(MUSCLES, "emg"))


def rising():
    """Five rises of 1 s from `start` to `end`, with rests of 1 to 3 s between them."""
    rng, parts, events = np.random.default_rng(7), [], []
    for seed, rest_s in enumerate((1, 3, 2, 1, 3)):
        parts.append(0.03 * rng.normal(size=(6, rest_s * RATE)))
        start = sum(part.shape[1] for part in parts) / RATE
        parts.append(walk(1, seed=seed)[:, :RATE])
        events += [(start, "start"), (start + 1, "end")]
    return Recording(np.hstack([*parts, parts[0]]), MUSCLES, RATE, events, "rise.csv")


def tables(folder, **rows):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in rows.items():
        pd.DataFrame(content).to_csv(folder / f"{name}.csv", index=False, float_format="%.6g")
    return folder


def record(folder, recording, participant, **row):
    """Write a recording with its events, and return its row of recordings.csv."""
    stem = recording.name.removesuffix(".csv")
    columns = dict(zip(recording.channels, recording.data, strict=True))
    tables(folder, **{stem: {"time": recording.times} | columns})
    if recording.events:
        tables(folder, **{f"{stem}_events": list(recording.events)})
    return {"file": f"{stem}.csv", "participant": participant, **row}


def sides(folder, labels=("Right Foot Strike", "Left Foot Strike")):
    """Both legs in each file, the left half a stride behind. The affected leg has two synergies.

    P3 is a control, with three synergies in each leg.
    """
    both = WEIGHTS[:, :2].mean(axis=1)
    merged, affected = np.c_[both, both, WEIGHTS[:, 2]], {"P1": "left", "P2": "R", "P3": ""}
    channels = [
        {"channel": f"{side[0]}_{muscle}", "name": muscle, "side": side}
        for side in ("Right", "Left")
        for muscle in MUSCLES
    ]
    events, rows = [(i / 2, labels[i % 2]) for i in range(17)], []
    for seed, (name, side) in enumerate(affected.items()):
        right = walk(weights=merged if side == "R" else WEIGHTS, seed=seed)
        left = walk(weights=merged if side == "left" else WEIGHTS, lag_s=0.5, seed=9 + seed)
        names = [row["channel"] for row in channels]
        rows.append(
            record(folder, Recording(np.vstack([right, left]), names, RATE, events, name), name)
        )
    people = {"participant": list(affected), "affected_side": list(affected.values())}
    return tables(folder, recordings=rows, channels=channels, participants=people)


def sit_to_stand(folder):
    """`rising`, and a maximal contraction whose RMS is four times VL's peak."""
    maximal = 4 * np.random.default_rng(0).normal(size=(6, 3 * RATE))
    rows = [
        record(folder, rising(), "P1", condition="rise"),
        record(folder, Recording(maximal, MUSCLES, RATE, name="mvc"), "P1", condition="MVC"),
    ]
    return tables(folder, recordings=rows)


def envelopes(name, weights=WEIGHTS, width=0.07, shift=0.0, n_strides=4, seed=0):
    """Envelopes at 50 Hz, which are quick to analyse. `shift` delays every burst."""
    strides = np.arange(50 * n_strides + 1) / 50
    phase = (strides - shift - np.array(PEAKS)[:, None] + 0.5) % 1 - 0.5
    size = weights @ np.exp(-0.5 * (phase / width) ** 2) + 0.03
    size = size * np.random.default_rng(seed).lognormal(0, 0.05, size.shape)
    strikes = [(time, "strike") for time in range(n_strides + 1)]
    return Recording(size, MUSCLES, 50, strikes, name, dict.fromkeys(MUSCLES, "envelope"))


def cohort_study(sizes, visits=("",), conditions=("",), effect=None, seed=0, **scores):
    """Groups of these sizes, from one population.

    `effect(number, group, visit, condition, settings)` may change the settings of `envelopes`, or
    return None for a recording that was never made.
    """
    rng, trials = np.random.default_rng(seed), []
    groups = [group for group, n in sizes.items() for _ in range(n)]
    for i, group in enumerate(groups):
        own = {
            "weights": (WEIGHTS + 0.1) * rng.lognormal(0, 0.2, WEIGHTS.shape),
            "width": rng.lognormal(np.log(0.07), 0.1),
            "shift": rng.normal(0, 0.01),
        }
        for visit, condition in product(visits, conditions):
            settings = own | {"seed": int(rng.integers(10**6))}
            if settings := effect(i, group, visit, condition, settings) if effect else settings:
                recording = envelopes(f"P{i:02}_{visit}_{condition}", **settings)
                trials.append(Trial.of(recording, f"P{i:02}", condition, visit=visit))
    people = {"participant": [f"P{i:02}" for i in range(len(groups))], "group": groups}
    return Study("cohort", trials, pd.DataFrame(people | scores))
