"""Time `sweep_ranks` against scikit-learn on one core. Run it with `make bench`.

The exit status is 1 if a target is missed.
"""

import os
import platform
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from importlib.metadata import version

import numpy as np
from sklearn.decomposition import NMF
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import threadpool_limits

import synlib
from synlib import analysis, datasets
from synlib.datasets.catalog import data_set

RANKS, N_STARTS, TARGET = range(1, 9), 10, 40


def simulated(n_strides: int = 30, seed: int = 0) -> np.ndarray:
    """Return 12 envelopes: a walker's eleven, and a second sensor on the rectus femoris."""
    walker = datasets.simulate_walker(n_strides, seed=seed)
    recording, rng = walker.recording, np.random.default_rng(seed)
    twin = walker.amplitude.select(["RF"]).data * rng.standard_normal(recording.n_samples)
    twelve = synlib.Recording(
        [*recording.data, *twin], [*recording.channels, "RF2"], 1000, recording.events
    )
    recipe = analysis.Recipe(cycle_event="heel_strike", screen=False)
    return analysis.prepare(synlib.Study.of(twelve), recipe).cycles["recording"].matrix


def real() -> dict[str, np.ndarray]:
    """Return the real walking matrices whose data are on disk."""
    found = {}
    if data_set("lencioni2019").present:
        prepared = analysis.prepare(
            datasets.load("lencioni2019"), analysis.Recipe(condition="Walking")
        )
        found["lencioni2019"] = np.hstack([c.matrix for c in prepared.cycles.values()])[:, :3030]
    if data_set("musclesynergies-cycles").present:
        trials = datasets.load("musclesynergies-cycles").trials
        found["musclesynergies-cycles"] = np.hstack([trial.load().data for trial in trials])
    return found


def ours(x: np.ndarray) -> np.ndarray:
    return synlib.sweep_ranks(x, RANKS, n_restarts=N_STARTS).vaf().to_numpy()


def peer(x: np.ndarray) -> np.ndarray:
    def error(rank: int, seed: int) -> float:
        model = NMF(rank, solver="cd", init="random", max_iter=1000, random_state=seed)
        return model.fit(x).reconstruction_err_ ** 2

    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        errors = [min(error(rank, seed) for seed in range(N_STARTS)) for rank in RANKS]
    return 1 - np.array(errors) / np.sum(x**2)


def timed(
    work: Callable[[np.ndarray], np.ndarray], x: np.ndarray, repeats: int
) -> tuple[float, np.ndarray]:
    """Return the median time in seconds, and the result."""
    times = []
    for _ in range(repeats):
        start, result = time.perf_counter(), work(x)
        times.append(time.perf_counter() - start)
    return float(np.median(times)), result


def first_calls() -> list[float]:
    """Time the first fit in a new process, with an empty compiler cache and then a filled one."""
    code = (
        "import time; from synlib import fit_nmf; start = time.perf_counter(); "
        "fit_nmf([[1, 2], [3, 4]], 1); print(time.perf_counter() - start)"
    )
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"NUMBA_CACHE_DIR": cache}
        return [
            float(subprocess.check_output([sys.executable, "-c", code], env=environment))
            for _ in range(2)
        ]


def memory(x: np.ndarray) -> float:
    """Return a sweep's peak allocation, less the factors that it returns, in matrices."""
    tracemalloc.start()
    sweep = synlib.sweep_ranks(x, RANKS, n_restarts=N_STARTS)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (peak - sum(f.weights.nbytes + f.activations.nbytes for f in sweep.values())) / x.nbytes


def main() -> int:
    packages = ", ".join(f"{p} {version(p)}" for p in ("numpy", "numba", "scikit-learn"))
    print(f"{platform.machine()}, Python {platform.python_version()}, {packages}")
    print("First fit: {:.1f} s compiling, {:.1f} s from the disk cache".format(*first_calls()))
    small, large, met = simulated(), simulated(300), []
    ours(small)
    walking = real()
    if not walking:
        print("Real walking data are left out. Run: make data")
    for name, x in {"simulated": small, **walking}.items():
        (fast, our_vaf), (slow, their_vaf) = timed(ours, x, 5), timed(peer, x, 3)
        shortfall = np.max(their_vaf - our_vaf)
        met += [slow / fast >= TARGET, shortfall <= 1e-4]
        print(
            f"{name} ({len(x)} x {x.shape[1]}): {fast:.3f} s against {slow:.2f} s, "
            f"{slow / fast:.0f} times faster (target {TARGET}); "
            f"VAF at most {max(shortfall, 0):.0e} below (limit 1e-04)"
        )
    growth, peak = (
        timed(ours, large, 3)[0] / timed(ours, small, 5)[0],
        max(map(memory, (small, large))),
    )
    print(f"Ten times the samples: {growth:.1f} times the time (target: about 10, at most 13)")
    print(f"Peak memory beyond the factors: {peak:.1f} times the matrix (limit 4)")
    return int(not all([*met, growth <= 13, peak <= 4]))


if __name__ == "__main__":
    with threadpool_limits(1):
        sys.exit(main())
