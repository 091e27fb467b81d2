"""Time `synlib run cohort` on two cores, and fail if its growth or memory misses a target."""

import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from product import command

from synlib import Recording, Study, datasets
from synlib.core import Trial
from synlib.io import write_study


def walker(person: int, visit: int) -> Recording:
    """Return 30 strides of twelve muscles. The twelfth is a calf muscle with its own noise."""
    recording = datasets.simulate_walker(30, trial=visit, seed=person)
    noise = np.random.default_rng([person, visit]).normal(size=recording.recording.n_samples)
    data = np.vstack([recording.recording.data, recording.amplitude.data[-1] * noise]).round(4)
    strikes = [event for event in recording.recording.events if event.label == "heel_strike"]
    return replace(
        recording.recording,
        data=data,
        channels=[*recording.recording.channels, "LG"],
        events=strikes,
    )


def trial(n_people: int) -> Study:
    """Return two groups, each seen twice. A recording is simulated when it is written."""
    trials = [
        Trial(lambda i=i, j=j: walker(i, j), f"P{i:03}", visit=visit)
        for i in range(n_people)
        for j, visit in enumerate(("pre", "post"))
    ]
    names = [f"P{i:03}" for i in range(n_people)]
    return Study(
        "trial", trials, pd.DataFrame({"participant": names, "group": ["a", "b"] * (n_people // 2)})
    )


if __name__ == "__main__":
    found = []
    for n in (40, 400):
        with tempfile.TemporaryDirectory() as scratch:
            write_study(trial(n), folder := Path(scratch, "study"))
            choices = ["-p", "reference_group", "a", "-p", "base_visit", "pre", "--jobs", 2]
            found.append(
                command("run", "cohort", "--data", folder, "--out", folder / "out", *choices)
            )
        print(
            f"{n} participants × 2 visits: {found[-1][0]:.0f} s, {found[-1][1]:.2f} GB", flush=True
        )
    (small, peak), (large, _) = found
    print(
        f"The target for 40 is about 60 s, and under 2 GB. 400 take {large / small:.1f} times as "
        "long (limit 12)"
    )
    sys.exit(not (peak < 2 and large / small <= 12))
