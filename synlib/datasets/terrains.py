"""Raw EMG of people who walk on three terrains, made from a known tensor of rank four."""

from dataclasses import dataclass, field
from itertools import product

import numpy as np
import pandas as pd

from synlib.core import Recording, Study, Trial
from synlib.core.arrays import Array
from synlib.core.errors import require_between, require_count
from synlib.core.seeds import generator
from synlib.datasets.emg import burst, carrier, wander
from synlib.datasets.walking import CENTRES, RATE_HZ, WEIGHTS, WIDTHS

# Load acceptance, push-off, foot clearance, leg braking.
_TERRAINS = {"level": (1, 1, 1, 1), "uphill": (1.3, 1.7, 1, 1.3), "downhill": (1.6, 0.5, 1.2, 0.8)}
_LAST_TRIAL = (1, 0.7, 1, 1)  # the push-off tires
_SOURCE = "simulated raw EMG of strides on three terrains, made from four known components"


@dataclass(frozen=True, eq=False)
class Terrains:
    """A simulated study of strides on three terrains, and the truth behind it.

    Attributes
    ----------
    study : Study
        Raw EMG of eleven muscles at 1000 Hz, in arbitrary units. Each trial is one stride, with no
        events, in the condition ``level``, ``uphill`` or ``downhill``.
    factors : dict of str to DataFrame
        The true factors of the modes ``channel``, ``time``, ``condition``, ``participant`` and
        ``trial``. Each has one row per label (for time, 0 to 100% of the stride) and the columns
        0 to 3: load acceptance, push-off, foot clearance and leg braking.
    """

    study: Study
    factors: dict[str, pd.DataFrame] = field(repr=False)


def simulate_terrains(
    n_people: int = 12, n_trials: int = 6, *, timing: float = 0.0, seed: int = 0
) -> Terrains:
    """Simulate single strides on the level, uphill and downhill, with the walker's four synergies.

    Everyone has the same weights and electrode gains, so the channels need no amplitude
    normalisation. Participants differ in how much they use each synergy (30%). The push-off falls
    by 30% from the first trial to the last. Each burst varies from stride to stride (10%), as does
    each muscle (10%).

    Parameters
    ----------
    n_people : int, default 12
        The number of participants, who are named ``P01``, ``P02`` and so on.
    n_trials : int, default 6
        Each participant's strides on each terrain.
    timing : float, default 0.0
        The SD between participants of each burst's time, as a fraction of the stride from 0 to
        0.5. Above zero, the data are no longer a tensor of rank four.
    seed : int, default 0
        The same seed gives the same participants and strides, whatever `timing`.

    Returns
    -------
    Terrains
        The study of raw EMG, and its true factors.

    Examples
    --------
    >>> simulate_terrains(5, 2).factors["participant"].shape
    (5, 4)
    """
    require_count("n_people", n_people)
    require_count("n_trials", n_trials)
    require_between("timing", timing, 0, 0.5)
    rng, percent = generator(seed), np.arange(101.0)
    people = [f"P{i:02}" for i in range(1, n_people + 1)]
    factors = {
        "channel": pd.DataFrame(WEIGHTS).T,
        "time": pd.DataFrame(_bursts(percent / 100, CENTRES).T, percent),
        "condition": pd.DataFrame(_TERRAINS).T,
        "participant": pd.DataFrame(rng.lognormal(0, 0.3, (n_people, 4)), people),
        "trial": pd.DataFrame(np.linspace(1, _LAST_TRIAL, n_trials), range(1, n_trials + 1)),
    }
    centres = dict(zip(people, CENTRES + timing * rng.standard_normal((n_people, 4)), strict=True))
    kinds, trials = dict.fromkeys(WEIGHTS, "emg"), []
    for person, terrain, number in product(people, _TERRAINS, range(1, n_trials + 1)):
        place = {"participant": person, "condition": terrain, "trial": number}
        sizes = np.prod([factors[mode].loc[label] for mode, label in place.items()], axis=0)
        phase = np.linspace(0, 1, round(1.1 * RATE_HZ * rng.lognormal(0, 0.03)))
        weights = factors["channel"].to_numpy() * sizes * rng.lognormal(0, 0.1, 4)
        amplitude = weights @ _bursts(phase, centres[person]) + 0.02
        amplitude *= wander(0.1, amplitude.shape, RATE_HZ, rng)
        emg = amplitude * carrier(amplitude.shape, RATE_HZ, rng)
        recording = Recording(emg, list(kinds), RATE_HZ, (), f"{person} {terrain} {number}", kinds)
        trials.append(Trial.of(recording, person, terrain, str(number)))
    return Terrains(Study("simulated terrains", trials, source=_SOURCE, simulated=True), factors)


def _bursts(phase: Array, centres: Array) -> Array:
    distance = (phase - centres[:, None] + 0.5) % 1 - 0.5  # a stride wraps around
    return burst(distance, WIDTHS[:, None])
