"""Count each quality check's hits on simulated faults, and its alarms on good data.

Run it with `make bench`. Each fault is drawn afresh, at a random rate, pace and size. The figures
are those of book/quality.md.
"""

import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

import faulty
from designs import MUSCLES, level
from helpers import study_of

from synlib import Recording, Study, analysis, datasets
from synlib.datasets.catalog import catalog

N_DRAWS = 50
Rng = np.random.Generator


def walker(rng: Rng) -> Recording:
    """The book's walker, played at 800 to 1500 Hz and so at another pace."""
    one = datasets.simulate_walker(14, seed=int(rng.integers(2**31))).recording
    rate_hz = one.rate_hz * rng.uniform(0.8, 1.5)
    events = [(t * one.rate_hz / rate_hz, e) for t, e in one.events if e == "heel_strike"]
    return replace(one, rate_hz=rate_hz, events=events)


def among_others(odd: Recording, rng: Rng) -> Study:
    return study_of(*(walker(rng) for _ in range(3)), odd, people="ABCD")


def strikes(one: Recording) -> np.ndarray:
    return np.array([event.time for event in one.events])


def size(one: Recording, rng: Rng, low: float, high: float) -> float:
    """A multiple of the first channel's SD, drawn evenly on a logarithmic scale."""
    return one.data[0].std() * np.exp(rng.uniform(np.log(low), np.log(high)))


def plate(rng: Rng, share: float = 1, **fault: float) -> Recording:
    stride_s = rng.uniform(0.75, 1.4)
    one = faulty.gait(rng.choice([1000, 2000]), stride_s, 20, seed=rng.integers(2**31))
    return faulty.with_plate(one, share * stride_s, **fault)


def sunken(rng: Rng) -> Recording:
    envelopes = level(np.arange(1001) / 100 / rng.uniform(0.8, 1.4))
    envelopes[2] -= rng.uniform(0.1, 0.45)
    return Recording(envelopes, MUSCLES, 100)


def half_wrong(one: Recording, rng: Rng) -> Recording:
    times = strikes(one)
    split = np.sort(rng.choice(len(times) - 1, 6, replace=False))
    return faulty.at(one, [*times, *times[split] + rng.uniform(0.3, 0.7) * np.diff(times)[split]])


# For each fault: how to add it, and the kinds that count as finding it.
FAULTS: dict[str, tuple[Callable[[Recording, Rng], Recording | Study], str]] = {
    "amplifier off": (
        lambda x, r: among_others(faulty.unplugged(x, np.s_[:], size(x, r, 0.01, 2)), r),
        "no_bursts",
    ),
    "most leads off": (
        lambda x, r: among_others(
            faulty.unplugged(x, np.s_[: r.integers(6, 10)], size(x, r, 0.01, 2)), r
        ),
        "no_bursts",
    ),
    "loose leads": (
        lambda x, r: among_others(
            faulty.loose(
                x,
                np.s_[: r.integers(7, 12)],
                r.choice(["spiky", "wandering", "knocked"]),
                size(x, r, 0.01, 2),
                r.integers(99),
            ),
            r,
        ),
        "no_bursts irregular",
    ),
    "one lead off": (
        lambda x, r: among_others(faulty.unplugged(x, 0, size(x, r, 0.01, 2)), r),
        "silent weak steady",
    ),
    "lead lost partway": (
        lambda x, r: faulty.off_between(
            x, 0, r.uniform(0.2, 0.7) * x.duration_s, size=size(x, r, 0.01, 2)
        ),
        "lead_lost",
    ),
    "one recording dead": (
        lambda x, r: study_of(x, faulty.unplugged(x, np.s_[:], size(x, r, 0.01, 2))),
        "no_emg",
    ),
    "one task dead": (
        lambda x, r: study_of(
            *(walker(r) for _ in range(4)),
            x,
            faulty.unplugged(x, np.s_[: r.integers(6, 12)], size(x, r, 0.01, 2)),
            people="AABBCC",
            conditions="uvuvuv",
        ),
        "no_emg",
    ),
    "drop-out": (
        lambda x, r: faulty.with_dropout(
            x, 0, r.uniform(2, 8), r.uniform(0.05, 0.5), r.choice(["zeros", "held", "line", "code"])
        ),
        "gaps",
    ),
    "wavering rail": (
        lambda x, r: faulty.saturated(x, 0, r.uniform(0.005, 0.04), r.uniform(0.0005, 0.02)),
        "clipped",
    ),
    "heartbeat": (
        lambda x, r: faulty.with_heart(
            x, 0, size(x, r, 10, 40), r.uniform(50, 130), r.integers(99)
        ),
        "heartbeat",
    ),
    "pulses": (
        lambda x, r: faulty.with_pulses(x, 0, size(x, r, 10, 100), r.uniform(10, 80)),
        "pulses",
    ),
    "floor below zero": (lambda x, r: sunken(r), "below_zero"),
    "marked twice": (
        lambda x, r: faulty.at(x, [*strikes(x), *strikes(x) + r.uniform(0.002, 0.05)]),
        "doubled_events",
    ),
    "half wrong": (half_wrong, "off_period alternating"),
    "another trial's events": (
        lambda x, r: faulty.at(x, strikes(x) * r.uniform(1.08, 1.2) ** r.choice([-1, 1])),
        "irregular off_period",
    ),
    "both feet": (lambda x, r: plate(r, share=0.5), "off_period"),
    "scuffs": (lambda x, r: plate(r, scuff_s=r.uniform(0.055, 0.12)), "scuffs"),
    "copy": (lambda x, r: study_of(x, x.with_data(x.data.round(6)), people="AB"), "copy"),
}


def kinds(data: Recording | Study) -> set[str]:
    has_plate = isinstance(data, Recording) and "Fz" in data.channels
    recipe = analysis.Recipe(condition="all", cycle_event="Fz" if has_plate else None)
    return set(analysis.screen_study(data, recipe)["kind"])


def simulated() -> None:
    for number, (name, (spoil, wanted)) in enumerate(FAULTS.items()):
        rng = np.random.default_rng(number)
        hits = sum(bool(kinds(spoil(walker(rng), rng)) & {*wanted.split()}) for _ in range(N_DRAWS))
        print(f"{name}: found in {hits} of {N_DRAWS}")
    rng, recipe = np.random.default_rng(100), analysis.Recipe(cycle_event="Fz")
    drifting = (plate(rng, drift=rng.uniform(-0.3, 0.3)) for _ in range(N_DRAWS))
    whole = sum(analysis.prepare(one, recipe).ledger["kept"].sum() == 19 for one in drifting)
    print(f"drifting plate: every stride kept in {whole} of {N_DRAWS}")
    alarms = Counter(kind for _ in range(N_DRAWS) for kind in kinds(among_others(walker(rng), rng)))
    print(f"Alarms in {N_DRAWS} studies of four sound walkers: {dict(alarms) or 'none'}")


def real() -> None:
    for name in (name for name, entry in catalog().items() if entry.present):
        study = datasets.load(name)
        event = "touchdown" if name == "musclesynergies" else None
        faults = analysis.screen_study(study, analysis.Recipe(condition="all", cycle_event=event))
        places = faults.drop_duplicates(["participant", "file", "kind"])
        print(f"{name}, {len(study.trials)} recordings: {places['kind'].value_counts().to_dict()}")


if __name__ == "__main__":
    simulated()
    real()
