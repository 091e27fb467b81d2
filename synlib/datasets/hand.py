"""Forearm EMG and finger angles of people who reach for things, use them and let them go.

Four commands are shared: they drive muscles and move joints. Two reach the muscles alone, since
squeezing an object and bracing the wrist move no finger. Two reach the joints alone, as the hand's
own small muscles do, which no forearm electrode sees. The numbers are the book's own round
figures, and are fitted to no data set.
"""

from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd
from scipy.interpolate import CubicHermiteSpline

from synlib.core import Recording, Study, Trial
from synlib.core.arrays import Array
from synlib.core.errors import require_count
from synlib.core.seeds import generator
from synlib.datasets.emg import carrier, slow_noise, wander

# Flexor carpi ulnaris and radialis, the finger flexors; the thumb's and the fingers' extensors,
# extensor carpi ulnaris and radialis.
ROLES = dict.fromkeys(("FCU", "FCR", "FDS"), "flexor")
ROLES |= dict.fromkeys(("APL", "EDC", "ECU", "ECR"), "extensor")
# Two joints each of the thumb and the index, middle, ring and little (pinky) fingers.
_JOINTS = ("T-MCP", "T-IP", *(f"{finger}-{joint}" for finger in "IMRP" for joint in ("MCP", "PIP")))
_MUSCLE_WEIGHTS = {
    "close fingers": (0.5, 0.2, 1.0, 0.0, 0.0, 0.2, 0.1),
    "open fingers": (0.1, 0.0, 0.0, 0.2, 1.0, 0.4, 0.1),
    "close pinch": (0.0, 0.6, 0.6, 0.2, 0.0, 0.0, 0.2),
    "open pinch": (0.0, 0.1, 0.0, 1.0, 0.4, 0.1, 0.0),
    "cup": (0,) * 7,
    "flatten": (0,) * 7,
    "squeeze": (0.6, 0.5, 1.0, 0.1, 0.2, 0.5, 0.5),
    "brace wrist": (0.2, 0.1, 0.0, 0.2, 0.2, 1.0, 0.8),
}
# Degrees of flexion for one unit of closing the fingers, of pinching, and of cupping the palm.
_POSTURES = np.array(
    [
        (5, 5, 25, 30, 40, 50, 45, 55, 45, 50),
        (30, 40, 35, 35, 12, 12, 0, 0, 0, 0),
        (10, -10, 20, -15, 20, -15, 20, -15, 20, -15),
    ]
).T
_LEAD_S = 0.05  # a muscle's activity comes this long before the movement that it makes
_BRISK = 3  # the units per second at which a command is 1
_SOURCE = "simulated forearm EMG and finger angles in everyday tasks, from eight known commands"


@dataclass(frozen=True, eq=False)
class Hands:
    """A simulated study of everyday hand tasks, and the truth behind it.

    Attributes
    ----------
    study : Study
        Seven muscle areas in mV, each with its role, and then ten joint angles in degrees. Each
        participant has one trial in each of the conditions ``task_1``, ``task_2`` and so on.
    weights : dict of str to DataFrame
        Each participant's true weights, with one row per channel (the joints, then the muscles)
        and one named column for each of the eight commands. A muscle's weights are in mV of
        envelope, and a joint's in degrees per second.
    """

    study: Study
    weights: dict[str, pd.DataFrame] = field(repr=False)


def simulate_hands(
    n_people: int = 22, n_tasks: int = 26, *, raw: bool = False, seed: int = 0
) -> Hands:
    """Simulate one trial of each task by each participant: seven muscle areas and ten joints.

    The hand opens, closes on an object, works it up to three times, lets go and relaxes. A task has
    its own grasp, force, timing and length (2.5 to 6 s), which each participant varies by 10 to
    20%. Participants differ in weights (20%) and electrode gains. Each muscle has a slow variation
    of its own (15%) and a resting level, and each joint wanders by half a degree.

    Parameters
    ----------
    n_people : int, default 22
        The number of participants, who are named ``P01``, ``P02`` and so on.
    n_tasks : int, default 26
        The number of tasks, each of which is a condition.
    raw : bool, default False
        Give raw EMG at 1000 Hz, in place of envelopes at 100 Hz. The angles share that rate.
    seed : int, default 0
        The same seed gives the same data.

    Returns
    -------
    Hands
        The study, and each participant's true weights.

    Examples
    --------
    >>> hands = simulate_hands(n_people=2, n_tasks=3)
    >>> hands.study
    <Study 'simulated hands': 2 participants, 6 trials>
    >>> hands.weights["P01"].shape  # ten joints and seven muscles, by eight commands
    (17, 8)
    """
    require_count("n_people", n_people)
    require_count("n_tasks", n_tasks)
    template = np.array(list(_MUSCLE_WEIGHTS.values())).T
    trials, truth = [], {}
    for i in range(n_people):
        person, rng = f"P{i + 1:02}", generator(seed, 1, i)
        gains = 0.1 * rng.lognormal(0, 0.4, (len(ROLES), 1))
        muscles = gains * template * rng.lognormal(0, 0.2, template.shape)
        postures = _POSTURES * rng.lognormal(0, 0.2, _POSTURES.shape)
        velocities = np.pad(_BRISK * np.kron(postures, [1, -1]), ((0, 0), (0, 2)))
        truth[person] = pd.DataFrame(
            np.vstack([velocities, muscles]), [*_JOINTS, *ROLES], list(_MUSCLE_WEIGHTS)
        )
        for task in range(1, n_tasks + 1):
            name = f"{person} task_{task}"
            load = partial(_perform, name, muscles, postures, raw, seed, i, task)
            trials.append(Trial(load, person, f"task_{task}", "1"))
    return Hands(Study("simulated hands", trials, source=_SOURCE, simulated=True), truth)


def _script(task: np.random.Generator, person: np.random.Generator) -> tuple[Array, Array]:
    """Return the times of a trial's key poses, and at each the three postures and two efforts."""
    grasp = task.uniform((0.1, 0.1, -0.6), (1, 1, 0.6))
    opened = -task.uniform((0.1, 0.1, 0), (0.5, 0.5, 0))
    stroke, efforts = task.uniform(-0.4, 0.4, 3), task.uniform(0.1, 0.8, 2)
    rest, held = np.zeros(5), np.r_[grasp, efforts]
    n_strokes = task.integers(0, 4)
    working = [held + np.r_[stroke, 0.3 * efforts], held] * n_strokes if n_strokes else [held]
    free = np.r_[opened, 0, efforts[1] / 2]
    poses = np.array([rest, free, held, *working, free, rest])
    shares = np.r_[1, 1, np.full(len(working), task.uniform(1.5, 4) / len(working)), 1, 1]
    steps = task.uniform(2.5, 6) * shares / shares.sum() * task.lognormal(0, 0.15, len(shares))
    steps *= person.lognormal(0, 0.1) * person.lognormal(0, 0.15, len(steps))
    return np.r_[0, np.cumsum(steps)], poses * person.lognormal(0, 0.2, 5)


def _perform(
    name: str, muscles: Array, postures: Array, raw: bool, seed: int, person: int, task: int
) -> Recording:
    rng = generator(seed, 2, person, task)
    times, poses = _script(generator(seed, 3, task), rng)
    path = CubicHermiteSpline(times, poses, np.zeros_like(poses))  # it pauses at each pose
    rate_hz = 1000 if raw else 100
    t = np.arange(round(times[-1] * 100) * rate_hz // 100) / rate_hz
    ahead = np.minimum(t + _LEAD_S, times[-1])
    closing = path(ahead, 1).T[:3] / _BRISK
    # A command cannot be negative, so each posture has one that closes and one that opens.
    commands = np.vstack([np.kron(closing, [[1], [-1]]).clip(min=0), path(ahead).T[3:]])
    amplitude = muscles @ commands + 0.03 * muscles.max(axis=1, keepdims=True)
    amplitude *= wander(0.15, amplitude.shape, rate_hz, rng)
    angles = 20 + postures @ path(t).T[:3] + 0.5 * slow_noise((len(_JOINTS), len(t)), rate_hz, rng)
    if raw:  # Gaussian noise of this SD has the amplitude as its rectified mean
        amplitude = amplitude * np.sqrt(np.pi / 2) * carrier(amplitude.shape, rate_hz, rng)
    kinds = dict.fromkeys(ROLES, "emg" if raw else "envelope") | dict.fromkeys(_JOINTS, "angle")
    return Recording(np.vstack([amplitude, angles]), list(kinds), rate_hz, (), name, kinds, ROLES)
