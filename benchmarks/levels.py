"""How often the tests of `cohort` reject, with no effect and with one.

Each cohort is two groups of ten, seen twice, with eight muscles and three synergies. Fitting four
adds one that is mere noise, which is where matching to a reference could invent a difference.
"""

import sys
from itertools import product

import numpy as np
import pandas as pd

from synlib import Recording, Study, analysis
from synlib.core import Trial

N_COHORTS = int(sys.argv[1]) if sys.argv[1:] else 200
WEIGHTS = np.repeat(np.eye(3), [3, 3, 2], axis=0) + 0.15
MUSCLES = [f"m{i}" for i in range(8)]
PEAKS = np.array([[0.15], [0.45], [0.8]])


def simulate(seed: int, effect: bool) -> Study:
    """Envelopes of four cycles. The effect widens a burst and adds a muscle to a synergy."""
    rng, trials, cycles = np.random.default_rng(seed), [], np.arange(101) / 25
    events, kinds = [(t, "start") for t in range(5)], dict.fromkeys(MUSCLES, "envelope")
    for i in range(20):
        own, width = WEIGHTS * rng.lognormal(0, 0.35, WEIGHTS.shape), rng.lognormal(-2.5, 0.1)
        peaks = PEAKS + rng.normal(0, 0.015, (3, 1))
        for visit in ("pre", "post"):
            weights, widths = own * rng.lognormal(0, 0.15, own.shape), np.full((3, 1), width)
            if effect and i >= 10 and visit == "post":
                weights[0, 1], widths[2] = weights[0, 1] + 0.5, 1.4 * width
            bursts = np.exp(-0.5 * (((cycles - peaks + 0.5) % 1 - 0.5) / widths) ** 2)
            emg = (weights @ bursts + 0.05) * rng.lognormal(0, 0.15, (8, 101))
            recording = Recording(emg, MUSCLES, 25, events, f"{i}{visit}", kinds)
            trials.append(Trial.of(recording, f"P{i:02}", visit=visit))
    people = {"participant": [f"P{i:02}" for i in range(20)], "group": list("a" * 10 + "b" * 10)}
    return Study("cohort", trials, pd.DataFrame(people))


def rejections(task: tuple[int, int, bool]) -> dict[str, float]:
    """Return the share of each kind of test that rejects in one cohort."""
    seed, rank, effect = task
    recipe = analysis.Recipe(screen=False, n_points=26)
    prepared = analysis.prepare_cohort(simulate(seed, effect), recipe)
    choices = {"reference_group": "a", "base_visit": "pre", "n_synergies": rank, "n_restarts": 1}
    cohort = analysis.fit_cohort(prepared, **choices)
    tests, model = cohort.tests(), cohort.model("vaf1")
    found = {
        "table, after Holm": (tests["p_holm"] < 0.05).any(),
        "model's interaction": (model.query("role == 'interaction'")["p"] < 0.05).mean(),
    }
    tables = {"curves": cohort.curve_tests(500), "weights": cohort.weight_tests(500)}
    for contrast, within in (
        ("groups", "pre"),
        ("visits", "a"),
        ("visits", "b"),
        ("change", "post"),
    ):
        own = f"contrast == '{contrast}' and within == '{within}'"
        label = f"{contrast} within {within}"
        found[f"{label}: each measure"] = (tests.query(own)["p"] < 0.05).mean()
        found[f"{label}: similarity"] = (
            tests.query(f"{own} and measure == 'similarity'")["p"].min() < 0.05
        )
        for name, table in tables.items():
            found[f"{label}: {name}"] = (table.query(own)["p"] < 0.05).any()
    return found


if __name__ == "__main__":
    shares = {}
    for effect, rank in product((False, True), (3, 4)):
        tasks = [(seed, rank, effect) for seed in range(N_COHORTS // (1 + 4 * effect))]
        title = f"{'effect' if effect else 'no effect'}, rank {rank}"
        shares[title] = (
            pd.DataFrame(analysis.map_tasks(rejections, tasks, title)).astype(float).mean()
        )
    print((table := pd.DataFrame(shares)).to_string(float_format="{:.1%}".format))
    limit = 0.05 + 3 * np.sqrt(0.05 * 0.95 / N_COHORTS)
    sys.exit(int((table.filter(like="no effect") > limit).any(axis=None)))
