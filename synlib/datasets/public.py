"""One loader for each public data set. ``book/data.md`` gives the reasons for their choices."""

import warnings
from collections import Counter
from functools import lru_cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy  # which imports scipy.io when that is first used

from synlib.core import Event, Recording, Study, Trial
from synlib.core.arrays import Array
from synlib.io import read


def armband(paths: list[Path]) -> Study:
    """Each 25 s hold is a trial, with its gesture as the condition. A sitting is a participant."""
    table = pd.read_csv(paths[0])
    channels, trials = [f"c{i}" for i in range(8)], []
    for sitting, rows in table.groupby("exp", sort=False):
        # The stamps jitter by tens of milliseconds, and restart with each round.
        rounds = rows.groupby((rows["time"].diff() < -1000).cumsum() + 1)
        rate_hz = round(1000 * len(rows) / rounds["time"].agg(np.ptp).sum(), 1)
        for number, round_rows in rounds:
            for gesture, hold in round_rows.groupby("label", sort=False):
                name = f"{sitting} {gesture} {number}"
                recording = Recording(hold[channels].T, channels, rate_hz, name=name)
                trials.append(Trial.of(recording, sitting, gesture, str(number)))
    return Study("armband", trials)


def lencioni2019(paths: list[Path]) -> Study:
    """Each stride of the recorded leg is a trial. Further ``Subject*.mat`` files are read too."""
    paths = sorted(paths[0].parent.glob("Subject*.mat"), key=lambda p: (len(p.stem), p.stem))
    trials, people = [], []
    for path in paths:
        person = scipy.io.loadmat(path, simplify_cells=True)["s"]
        channels = [name.strip() for name in person["EmgVarName"]]
        kinds, age = dict.fromkeys(channels, "emg"), float(person["Age"])
        group = "child" if age <= 10 else "adolescent" if age < 18 else "adult"
        people.append((path.stem, group, age, person["Gender"].strip()))
        seen: Counter[str] = Counter()
        for stride in np.atleast_1d(person["Data"]):
            # A stride of the other foot is half a cycle out of phase with the EMG's leg.
            if stride["Foot"].strip() == person["EMGSide"].strip():
                task = stride["Task"].strip()
                seen[task] += 1
                name = f"{path.stem} {task} {seen[task]}"
                recording = Recording(stride["EMG"], channels, person["EMGFreq"], (), name, kinds)
                trials.append(Trial.of(recording, path.stem, task, str(seen[task])))
    table = pd.DataFrame(people, columns=["participant", "group", "age", "sex"])
    return Study("lencioni2019", trials, table, files=paths)


def musclesynergies(paths: list[Path]) -> Study:
    """One raw walking trial, with touchdown and lift-off."""
    [(name, trial)] = read_rdata(paths[0]).items()
    emg = trial["emg"]
    start, channels = emg.pop("time").iloc[0], list(emg.columns)
    events = [
        Event(round(time - start, 9), label)
        for row in trial["cycles"].to_numpy()
        for time, label in zip(row, ("touchdown", "lift_off"), strict=True)
    ]
    recording = Recording(emg.T, channels, 1000, events, str(name), dict.fromkeys(channels, "emg"))
    return Study("musclesynergies", [Trial.of(recording, name.split("_")[0], "walking", "1")])


def musclesynergies_cycles(paths: list[Path]) -> Study:
    """One processed cycle per participant. Its 200 points are given a nominal second."""
    trials, ranks = [], []
    for name, result in read_rdata(paths[0]).items():
        channels = result["V"].coords["dim_0"].values.tolist()
        kinds = dict.fromkeys(channels, "envelope")
        recording = Recording(result["V"].values, channels, 200, (), str(name), kinds)
        trials.append(Trial.of(recording, name.split("_")[0], "walking", "1"))
        ranks.append((trials[-1].participant, int(result["syns"][0])))
    people = pd.DataFrame(ranks, columns=["participant", "published_rank"])
    note = (
        "These cycles came time-normalised, 100 points each to stance and swing: times are nominal."
    )
    return Study("musclesynergies-cycles", trials, people, notes=[note])


def ninapro_db1(paths: list[Path]) -> Study:
    """Each repetition of each movement is a trial, with ten envelopes and 22 glove sensors."""
    trials = []
    for path in sorted(paths, key=lambda p: (len(p.stem), p.stem)):
        labels = scipy.io.loadmat(
            path, variable_names=["restimulus", "rerepetition"], squeeze_me=True
        )
        movement, person = labels["restimulus"].astype(int), path.stem.split("_")[0]
        edges = np.flatnonzero(np.diff(movement, prepend=-1, append=-1))
        for start, stop in pairwise(edges):
            if movement[start]:
                condition = f"movement_{movement[start]}"
                repetition = str(labels["rerepetition"][(start + stop) // 2])
                name = f"{person} {condition} {repetition}"
                load = partial(_ninapro_repetition, path, slice(start, stop), name)
                trials.append(Trial(load, person, condition, repetition))
    return Study("ninapro-db1", trials, notes=["The glove is uncalibrated: it is not in degrees."])


def seth2019(paths: list[Path]) -> Study:
    """Each file is a trial, named for its movement, load and repetition."""
    movements = {"abd": "abduction", "flx": "flexion", "shrug": "shrug"}
    channels = read(paths[0], rate_hz=1000).channels
    trials = []
    for path in paths:
        movement, load, repetition = path.stem[:-2], path.stem[-2], path.stem[-1]
        if path.stem == "shrug01":  # this one has no header
            data: Array = np.loadtxt(path).T
        else:
            data = read(path, rate_hz=1000).select(channels).data
        recording = Recording(data, channels, 1000, (), path.name, dict.fromkeys(channels, "emg"))
        condition = f"{movements[movement]}_{'unloaded' if load == '0' else 'loaded'}"
        trials.append(Trial.of(recording, "S1", condition, repetition))
    return Study("seth2019", trials)


def read_rdata(path: Path) -> dict[str, Any]:
    """Return the named list in one of musclesyneRgies' files."""
    import rdata  # slow to import, and seldom needed

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Missing constructor")  # plain lists will do
        return rdata.read_rda(path)[path.stem]


@lru_cache(maxsize=1)
def _ninapro_signals(path: Path) -> Array:
    file = scipy.io.loadmat(path, variable_names=["emg", "glove"])
    return np.hstack([file["emg"], file["glove"]]).T


def _ninapro_repetition(path: Path, samples: slice, name: str) -> Recording:
    kinds = {f"emg_{i}": "envelope" for i in range(1, 11)}
    kinds |= {f"glove_{i}": "angle" for i in range(1, 23)}
    return Recording(_ninapro_signals(path)[:, samples], list(kinds), 100, (), name, kinds)
