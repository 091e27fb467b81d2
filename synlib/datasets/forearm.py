"""Raw EMG of four arm muscles in six held efforts, in three age groups.

The design is that of Maghsoudi et al. (2020). The synergies, the efforts and the effect of age are
the book's own round figures, and are fitted to no data set.
"""

from functools import partial

import numpy as np
import pandas as pd

from synlib.core import Recording, Study, Trial
from synlib.core.arrays import Array
from synlib.core.errors import require_between, require_count
from synlib.core.seeds import generator
from synlib.datasets.emg import carrier, wander

RATE_HZ, _SECONDS = 1000, 6
# Elbow flexion, elbow extension, wrist flexion.
_WEIGHTS = {
    "BRD": (0.8, 0.0, 0.3),  # brachioradialis
    "FC": (0.1, 0.0, 1.0),  # flexor carpi
    "TRI": (0.0, 1.0, 0.0),  # triceps
    "BI": (1.0, 0.1, 0.0),  # biceps
}
# What each activity asks of the three synergies, as a share of the most that they can give.
_ACTIVITIES = {
    "rest": (0.0, 0.0, 0.0),
    "2 kg curl": (0.25, 0.0, 0.1),
    "biceps": (1.0, 0.0, 0.2),
    "triceps": (0.0, 1.0, 0.1),
    "flexor carpi": (0.2, 0.0, 1.0),
    "brachioradialis": (0.9, 0.0, 0.5),
}
_AGES = ((15, 20), (25, 30), (35, 40))
_TONE, _CO_CONTRACTION = 0.02, 0.15
_SOURCE = "simulated raw EMG of rest and five held arm efforts, made from three known synergies"


def simulate_efforts(n_per_group: int = 6, *, age_effect: float = 0.1, seed: int = 0) -> Study:
    """Simulate 6 s of each of six activities, by participants aged 15–20, 25–30 and 35–40.

    The design is that of Maghsoudi et al. (2020). Everyone co-contracts: each synergy gets, beyond
    what the task asks, about 15% of the largest command. Participants differ in that share (25%),
    in weights (20%), in overall gain (20%) and in each electrode's (15%). Efforts vary between
    activities (15%) and slowly within them (15%), each muscle has a slow variation of its own
    (10%), and sensor noise is 1% of a maximal effort.

    Parameters
    ----------
    n_per_group : int, default 6
        The number of participants in each of the three age groups.
    age_effect : float, default 0.1
        From 0 to 1, what each step to an older group adds to the share of co-contraction. At 0
        the groups are alike.
    seed : int, default 0
        The same seed gives the same participants, whatever the effect.

    Returns
    -------
    Study
        Raw EMG of ``BRD``, ``FC``, ``TRI`` and ``BI``, in mV at 1000 Hz. The conditions are
        ``rest``, ``2 kg curl``, ``biceps``, ``triceps``, ``flexor carpi`` and ``brachioradialis``,
        with one trial each. Its participants have a ``group`` and an ``age``.

    Examples
    --------
    >>> study = simulate_efforts(n_per_group=2)
    >>> study, study.groups
    (<Study 'simulated efforts': 6 participants, 36 trials>, ['15–20', '25–30', '35–40'])
    """
    require_count("n_per_group", n_per_group)
    require_between("age_effect", age_effect, 0, 1)
    rng, template = generator(seed), np.array(list(_WEIGHTS.values()))
    trials = []
    people: list[tuple[str, str, int]] = []
    for step, (youngest, oldest) in enumerate(_AGES):
        for _ in range(n_per_group):
            name = f"P{len(people) + 1:02}"
            people.append((name, f"{youngest}–{oldest}", int(rng.integers(youngest, oldest + 1))))
            gains = 0.4 * rng.lognormal(0, 0.2) * rng.lognormal(0, 0.15, (len(template), 1))
            weights = gains * template * rng.lognormal(0, 0.2, template.shape)
            share = (_CO_CONTRACTION + step * age_effect) * rng.lognormal(0, 0.25)
            for activity, asked in _ACTIVITIES.items():
                levels = (_TONE + np.array(asked) + share * max(asked)) * rng.lognormal(0, 0.15, 3)
                trial_seed = int(rng.integers(2**32))
                load = partial(_hold, f"{name} {activity}", weights * levels, trial_seed)
                trials.append(Trial(load, name, activity, "1"))
    table = pd.DataFrame(people, columns=["participant", "group", "age"])
    return Study("simulated efforts", trials, table, _SOURCE, simulated=True)


def _hold(name: str, drive: Array, seed: int) -> Recording:
    rng, shape = generator(seed), (len(drive), _SECONDS * RATE_HZ)
    amplitude = drive @ wander(0.15, (drive.shape[1], shape[1]), RATE_HZ, rng)
    amplitude *= wander(0.1, shape, RATE_HZ, rng)
    emg = amplitude * carrier(shape, RATE_HZ, rng) + 0.004 * rng.standard_normal(shape)
    return Recording(emg, list(_WEIGHTS), RATE_HZ, (), name, dict.fromkeys(_WEIGHTS, "emg"))
