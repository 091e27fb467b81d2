"""Time the sensitivity analysis and whole commands, on two cores. Run it with `make bench`.

With --book, time the book's builds instead. The exit status is 1 if a target is missed. A target
in seconds depends on the machine, so it is printed and not enforced.
"""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from itertools import product
from pathlib import Path

import numpy as np
from scipy import signal
from sklearn.decomposition import NMF
from threadpoolctl import threadpool_limits

from synlib import Recording, Study, analysis, datasets
from synlib.io import write_study
from synlib.publish.notebook.chapters import find_chapter

DEFAULTS = {name: own.default for name, own in find_chapter("sensitivity").parameters.items()}
GRID = analysis.Choices(**{name: DEFAULTS[name] for name in analysis.Choices().lists})


def cohort(n_each: int) -> Study:
    design = [datasets.Group("control", n_each), datasets.Group("patient", n_each, width=1.2)]
    return datasets.simulate_cohort(design, n_strides=20)


def command(*words: object, **environment: str) -> tuple[float, float]:
    """Return the seconds that a synlib command takes, and its largest process's peak in GB."""
    start = time.perf_counter()
    launch = [sys.executable, "-m", "synlib", *map(str, words)]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen(launch, env=os.environ | environment, **quiet)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise subprocess.CalledProcessError(status, launch)
    return time.perf_counter() - start, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)


def plain(
    recording: Recording, hz: float, scaling: str, way: str, n: str, rows: list[int]
) -> list[float]:
    """Take one person through one specification's fits, as a laboratory's own script would."""
    high, low = (
        signal.butter(4, *cut, fs=1000, output="sos") for cut in ((40, "high"), (hz, "low"))
    )
    smooth = signal.sosfiltfilt(low, np.abs(signal.sosfiltfilt(high, recording.data[rows]))).clip(0)
    times = [event.time for event in recording.events][: None if n == "all" else int(n) + 1]
    at = np.linspace(times[:-1], times[1:], 101, axis=1)
    strides = np.array([np.interp(at, recording.times, row) for row in smooth])
    x = strides.mean(axis=1) if way == "averaged" else strides.reshape(len(rows), -1)
    x /= (x.max(axis=1) if scaling == "max" else x.std(axis=1))[:, None]
    return [
        min(
            NMF(k, init="random", max_iter=1000, random_state=s).fit(x).reconstruction_err_
            for s in (0, 1)
        )
        for k in range(1, len(x) + 1)
    ]


def against_a_plain_loop() -> bool:
    study = cohort(10)
    analysis.vary_choices(analysis.prepare(cohort(1), analysis.Recipe()), analysis.Choices())
    start = time.perf_counter()
    prepared = analysis.prepare(study, analysis.Recipe())
    analysis.summarise_choices(analysis.vary_choices(prepared, GRID), "control")
    ours, sets = time.perf_counter() - start, GRID.muscle_sets(prepared.channels, 0).values()
    rows = [[prepared.channels.index(name) for name in own] for own in sets]
    matrices = list(product(GRID.lowpass_hz, GRID.scaling, GRID.cycles, GRID.n_cycles, rows))
    start = time.perf_counter()
    with warnings.catch_warnings(action="ignore"):
        for i, settings in enumerate(matrices):  # every kind of matrix once, for some person
            plain(study.trials[i % len(study.trials)].load(), *settings)
    shared = (time.perf_counter() - start) * len(study.trials)
    theirs = shared * len(GRID) / len(matrices)
    print(
        f"The default grid on one core: {ours:.1f} s against {theirs:.0f} s for a plain loop, "
        f"{theirs / ours:.0f} times faster (target 15); {shared / ours:.1f} if it too shared its "
        "fits"
    )
    return theirs / ours >= 15


def commands(folder: Path) -> bool:
    for name, study in {"20": cohort(10), "200": cohort(100)}.items():
        write_study(study.map(lambda one: one.with_data(one.data.round(5))), folder / name)
    run = [
        "run",
        "sensitivity",
        "--out",
        folder / "out",
        "-p",
        "reference_group",
        "control",
        "--data",
    ]
    (one, _), (two, _) = (command(*run, folder / "20", "--jobs", n) for n in (1, 2))
    print(
        f"The whole command, default grid: {one:.0f} s, and {two:.0f} s on two workers: "
        f"{one / two:.2f} times faster"
    )
    starts = [*run, folder / "20", "-p", "n_restarts", 20, "--jobs"]
    wide = np.median([[command(*starts, n)[0] for n in (1, 2)] for _ in range(3)], axis=0)
    gain = wide[0] / wide[1]
    print(
        f"With 20 starts: {wide[0]:.0f} s and {wide[1]:.0f} s: {gain:.2f} times faster (target 1.7)"
    )
    large, peak = command(*run, folder / "200")
    print(
        f"Ten times the people: {large / one:.1f} times the time (limit 12), in {peak:.2f} GB "
        "(limit 2)"
    )
    write_study(datasets.simulate_walker(54).study, folder / "walk")
    walk = ["run", "quickstart", "--data", folder / "walk", "--out", folder / "first"]
    seconds = command(*walk, "-p", "cycle_event", "heel_strike")[0]
    print(f"quickstart on a minute of EMG: {seconds:.0f} s (target about 15)")
    return gain >= 1.7 and large / one <= 12 and peak < 2


def builds(folder: Path) -> None:
    for words in (
        "A cold build with no downloaded data: {:.0f} s (target 240)",
        "With nothing changed: {:.0f} s (target about 20)",
    ):
        print(words.format(command("build", "--out", folder, SYNLIB_DATA=str(folder / "none"))[0]))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, threadpool_limits(1):
        if "--book" in sys.argv:
            builds(Path(scratch))
        else:
            sys.exit(not all([against_a_plain_loop(), commands(Path(scratch))]))
