"""Raw EMG, grip force and motion of two hands that each lift an object.

Four commands drive the muscles: the thumb closes on the object, the fingers squeeze it, the wrist
bears its load, and the shoulder raises it. The design is that of Ye et al. (2024). The other
numbers are the book's own round figures, and are fitted to no data set.
"""

from dataclasses import dataclass
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import expit

from synlib.core import InputError, Recording, Study, Trial
from synlib.core.arrays import Array
from synlib.core.errors import require_count, require_positive
from synlib.core.seeds import generator
from synlib.datasets.emg import burst, carrier, wander
from synlib.signals.lifts import GRAVITY

RATE_HZ = 2000
# Closing, squeezing, bearing, raising.
_WEIGHTS = {
    "AD": (0.0, 0.0, 0.1, 1.0),  # anterior deltoid
    "ECR": (0.2, 0.7, 0.5, 0.0),  # extensor carpi radialis
    "FCR": (0.1, 0.3, 0.8, 0.0),  # flexor carpi radialis
    "APB": (1.0, 0.7, 0.0, 0.0),  # abductor pollicis brevis
}
_HANDS = ("right", "left")
_MASSES_KG = {"heavy": 0.4, "light": 0.2}
_KINDS = {f"{muscle}_{hand}": "emg" for muscle, hand in product(_WEIGHTS, _HANDS)} | {
    f"{signal}_{hand}": "force" if signal == "grip" else "ignore"
    for signal, hand in product(("grip", "acc_z", "acc_y", "velocity"), _HANDS)
}
_HEIGHT_M = 0.3
_TONE = 0.04
_SOURCE = "simulated raw EMG, grip force and motion of lifts with both hands"


@dataclass(frozen=True, eq=False)
class _Lifter:
    weights: Array  # channels × commands, in mV
    grip_ratio: float  # grip over load, once practised
    loading_s: float
    lifting_s: float


def simulate_lifts(
    n_young: int = 13,
    n_older: int = 16,
    n_trials: int = 10,
    *,
    older_grip: float = 1.4,
    lost: float = 0.03,
    seed: int = 0,
) -> Study:
    """Simulate lifts of a heavy (0.4 kg) and a light (0.2 kg) object by 0.3 m, in each hand.

    Participants differ in weights (20%), electrode gains, pace (10%) and grip over load (25%,
    around 2). The older ones take 30% longer to load the object. Everyone's grip starts 30% higher
    than it ends, and the excess decays with a time constant of three trials. The score
    ``dexterity`` falls with age and with grip over load. The score ``tactile`` rises with age
    alone.

    Parameters
    ----------
    n_young : int, default 13
        The number of participants in the group ``young``, aged 18 to 29.
    n_older : int, default 16
        The number in the group ``older``, aged over 60.
    n_trials : int, default 10
        Each participant's lifts in each of the conditions ``heavy`` and ``light``.
    older_grip : float, default 1.4
        How many times harder the older group grips.
    lost : float, default 0.03
        The chance that a trial is lost, from 0 to under 1. Half of those have no recording, and
        in the other half the objects never leave the table.
    seed : int, default 0
        The same seed gives the same data.

    Returns
    -------
    Study
        Sixteen channels at 2000 Hz, whose names end in ``_right`` or ``_left``: raw EMG of ``AD``,
        ``ECR``, ``FCR`` and ``APB`` in mV, ``grip`` in N, the vertical and forward accelerations
        ``acc_z`` and ``acc_y`` in m/s², and the vertical ``velocity`` in m/s. Its participants
        have a ``group``, an ``age`` and the two scores.

    Examples
    --------
    >>> simulate_lifts(2, 2, n_trials=3, lost=0)
    <Study 'simulated lifts': 4 participants, 24 trials>
    """
    require_count("n_young", n_young, least=0)
    require_count("n_older", n_older, least=0)
    require_count("n_trials", n_trials)
    require_positive("older_grip", older_grip)
    if not 0 <= lost < 1:
        raise InputError(f"lost is {lost}. Give a share from 0 to under 1.")
    rng, template = generator(seed), np.repeat(list(_WEIGHTS.values()), 2, axis=0)
    young, older = rng.normal(22, 2.6, n_young).clip(18, 29), rng.normal(71, 7.4, n_older).clip(61)
    trials, people = [], []
    for number, age in enumerate(np.sort([*young, *older]).round(), 1):
        name, old, habit = f"P{number:02}", bool(age > 60), rng.normal()
        gains, pace = 0.15 * rng.lognormal(0, 0.5, (len(template), 1)), rng.lognormal(0, 0.1)
        weights = gains * template * rng.lognormal(0, 0.2, template.shape)
        ratio = 2 * np.exp(0.25 * habit) * (older_grip if old else 1)
        lifter = _Lifter(weights, ratio, 0.3 * pace * (1.3 if old else 1), 0.9 * pace)
        dexterity = round(14 - 0.05 * age - 0.7 * habit + rng.normal())
        tactile = round(float(np.exp(0.02 * age) * rng.lognormal(0, 0.6)), 2)
        people.append((name, "older" if old else "young", age, dexterity, tactile))
        for condition, trial in product(_MASSES_KG, range(1, n_trials + 1)):
            luck, trial_seed = rng.random(), int(rng.integers(2**32))
            if luck >= lost / 2:
                load = partial(_lift, lifter, name, condition, trial, luck >= lost, trial_seed)
                trials.append(Trial(load, name, condition, str(trial)))
    table = pd.DataFrame(people, columns=["participant", "group", "age", "dexterity", "tactile"])
    return Study("simulated lifts", trials, table, _SOURCE, simulated=True)


def _lift(who: _Lifter, name: str, condition: str, trial: int, lifts: bool, seed: int) -> Recording:
    rng, mass = generator(seed), _MASSES_KG[condition]
    contact = rng.uniform(0.3, 0.4)
    loading, lifting = np.array([who.loading_s, who.lifting_s]) * rng.lognormal(0, 0.06, 2)
    t = np.arange(round((contact + loading + lifting + 0.3) * RATE_HZ)) / RATE_HZ
    # The smoothest path between two rests: minimum jerk.
    s, rise = np.clip((t - contact - loading) / lifting, 0, 1), _HEIGHT_M if lifts else 0
    height = rise * s**3 * (10 - 15 * s + 6 * s**2)
    velocity = rise / lifting * 30 * s**2 * (1 - s) ** 2
    upward = rise / lifting**2 * 60 * s * (1 - s) * (1 - 2 * s)
    taken = np.clip((t - contact) / loading, 0, 1)
    load = mass * (GRAVITY + upward) * taken**2 * (3 - 2 * taken) * (1 if lifts else 0.3)
    ratio = who.grip_ratio * (1 + 0.3 * np.exp((1 - trial) / 3)) * rng.lognormal(0, 0.1)
    overshoot = 1 + 0.3 * burst(t - contact - loading, 0.2)
    touch = expit((t - contact - 0.03) / 0.01)  # about a newton, before any load is taken
    grip = (ratio * load * overshoot + touch) * rng.lognormal(0, 0.05, (2, 1))
    closing = burst(t - contact - 0.05, 0.12)
    raising = (0.2 + 0.8 * height / _HEIGHT_M + 0.6 * velocity) * (0.7 + mass)
    commands = np.array([closing, grip.mean(axis=0) / 12, load / 4, raising])
    commands = commands * rng.lognormal(0, 0.15, (4, 1))
    commands = np.array([np.interp(t + 0.04, t, row) for row in commands])  # EMG leads the force
    shape, peaks = (len(who.weights), len(t)), who.weights.max(axis=1, keepdims=True)
    amplitude = (who.weights @ commands + _TONE * peaks) * wander(0.1, shape, RATE_HZ, rng)
    motion = np.repeat([upward, 0.15 * upward, velocity], 2, axis=0)
    noise = np.repeat([0.02, 0.3, 0.3, 0.003], 2)[:, None] * rng.standard_normal(shape)
    data = np.vstack([amplitude * carrier(shape, RATE_HZ, rng), np.vstack([grip, motion]) + noise])
    return Recording(data, list(_KINDS), RATE_HZ, (), f"{name} {condition} {trial}", _KINDS)
