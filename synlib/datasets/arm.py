"""Raw EMG of an arm that pushes on a fixed handle, made from known synergies.

Four synergies flex and extend the elbow, and abduct and adduct the shoulder. Each pulls the hand
towards one corner of a tetrahedron, so together they can make a force in any direction. The
numbers are the book's own round figures, and are fitted to no data set.
"""

from dataclasses import dataclass, field
from itertools import product

import numpy as np
from scipy.optimize import nnls

from synlib.core import Recording, Study, Trial
from synlib.core.arrays import Array, frozen
from synlib.core.errors import require_between, require_count
from synlib.core.seeds import generator
from synlib.datasets.emg import carrier, wander

RATE_HZ = 1850
# Elbow flexion, elbow extension, shoulder abduction, shoulder adduction.
_WEIGHTS = {
    "BI": (1.0, 0.0, 0.1, 0.2),  # biceps brachii
    "BRD": (1.0, 0.1, 0.1, 0.0),  # brachioradialis
    "TRlong": (0.0, 1.0, 0.1, 0.3),  # triceps, long head
    "TRlat": (0.0, 1.0, 0.1, 0.0),  # triceps, lateral head
    "DA": (0.1, 0.0, 0.6, 0.5),  # anterior deltoid
    "DM": (0.0, 0.1, 1.0, 0.0),  # medial deltoid
    "DP": (0.0, 0.3, 0.7, 0.0),  # posterior deltoid
    "PM": (0.1, 0.1, 0.0, 1.0),  # pectoralis major
}
_PULLS = np.array([(-1, 1, 1), (1, -1, 1), (-1, -1, -1), (1, 1, -1)]).T / np.sqrt(3)
# The six faces and eight corners of a cube.
_TARGETS = [t for t in product((-1, 0, 1), repeat=3) if np.count_nonzero(t) in (1, 3)]
# Two seconds of rest, a ramp, a hold and a release: seconds, and the share of the target force.
_PROFILE = ((0, 2.2, 4.2, 7, 8, 9), (0, 0, 1, 1, 0, 0))
_SOURCE = "simulated raw EMG of isometric arm forces, made from four known synergies"


@dataclass(frozen=True, eq=False)
class Arms:
    """A simulated study of isometric arm forces, and the truth behind it.

    Attributes
    ----------
    study : Study
        Raw EMG of eight muscles, in mV at 1850 Hz. Each participant has one trial in each of the
        conditions ``target_1`` to ``target_14``.
    weights : dict of str to array
        Each participant's true muscle weights in mV, as 8 channels × 4 synergies: elbow flexion,
        elbow extension, shoulder abduction and shoulder adduction.
    """

    study: Study
    weights: dict[str, Array] = field(repr=False)


def simulate_arms(n_people: int = 6, *, coupling: float = 0.2, seed: int = 0) -> Arms:
    """Simulate one 9 s push towards each of 14 targets in 3-D, by each participant.

    A push is about 2 s of rest, a ramp, a hold and a release. Each target gets the least
    activation that reaches it. Participants differ in weights (20%) and electrode gains.
    Activations vary between trials (15%) and within them (10%), each muscle has a slow variation
    of its own (10%), and sensor noise is 3% of a muscle's typical peak.

    Parameters
    ----------
    n_people : int, default 6
        The number of participants, who are named ``P01``, ``P02`` and so on.
    coupling : float, default 0.2
        From 0 to 1, how far each activation is drawn towards the mean of all four, as in
        co-contraction. It makes the muscles collinear.
    seed : int, default 0
        The same seed gives the same data.

    Returns
    -------
    Arms
        The study of raw EMG, and each participant's true weights.

    Examples
    --------
    >>> arms = simulate_arms(n_people=1)
    >>> arms.study, arms.weights["P01"].shape
    (<Study 'simulated arms': 1 participant, 14 trials>, (8, 4))
    """
    require_count("n_people", n_people)
    require_between("coupling", coupling, 0, 1)
    rng, template = generator(seed), np.array(list(_WEIGHTS.values()))
    effort = np.interp(np.arange(9 * RATE_HZ) / RATE_HZ, *_PROFILE)
    kinds, shape = dict.fromkeys(_WEIGHTS, "emg"), (len(template), len(effort))
    trials, truth = [], {}
    for person in (f"P{i + 1:02}" for i in range(n_people)):
        gains = 0.15 * rng.lognormal(0, 0.5, (len(template), 1))
        truth[person] = frozen(gains * template * rng.lognormal(0, 0.2, template.shape))
        for number, target in enumerate(_TARGETS, 1):
            levels = _least_activation(np.array(target)) * rng.lognormal(0, 0.15, 4)
            levels += coupling * (levels.mean() - levels)
            drift = wander(0.1, (4, len(effort)), RATE_HZ, rng)
            amplitude = truth[person] @ (levels[:, None] * effort * drift)
            amplitude *= wander(0.1, shape, RATE_HZ, rng)
            emg = amplitude * carrier(shape, RATE_HZ, rng)
            emg += 0.03 * gains * rng.standard_normal(shape)
            condition = f"target_{number}"
            recording = Recording(emg, list(kinds), RATE_HZ, (), f"{person} {condition}", kinds)
            trials.append(Trial.of(recording, person, condition, "1"))
    return Arms(Study("simulated arms", trials, source=_SOURCE, simulated=True), truth)


def _least_activation(direction: Array) -> Array:
    # The four pulls cancel, so any common part makes no force and can be taken away.
    levels = nnls(_PULLS, direction / np.linalg.norm(direction))[0]
    return levels - levels.min()
