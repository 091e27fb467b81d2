"""Raw walking EMG, made from known synergies.

Four synergies follow the usual account of gait: hip and knee extensors take the load after heel
strike, the calf pushes off, dorsiflexors and rectus femoris clear the foot, and the hamstrings
brake the swing. The numbers are the book's own round figures, and are fitted to no data set.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from synlib.core import Event, Recording, Study, Trial
from synlib.core.arrays import Array, frozen
from synlib.core.errors import require_between, require_count, require_positive
from synlib.core.seeds import generator
from synlib.datasets.emg import burst, carrier, wander

RATE_HZ = 1000
# Load acceptance, push-off, foot clearance, leg braking.
WEIGHTS = {
    "GMAX": (0.8, 0.0, 0.0, 0.2),  # gluteus maximus
    "GMED": (0.9, 0.2, 0.0, 0.0),  # gluteus medius
    "VL": (1.0, 0.0, 0.0, 0.1),  # vastus lateralis
    "VM": (1.0, 0.0, 0.0, 0.1),  # vastus medialis
    "RF": (0.6, 0.0, 0.6, 0.0),  # rectus femoris
    "MH": (0.1, 0.0, 0.0, 1.0),  # medial hamstrings
    "BF": (0.1, 0.0, 0.0, 1.0),  # biceps femoris
    "TA": (0.1, 0.0, 1.0, 0.3),  # tibialis anterior
    "PL": (0.0, 0.8, 0.1, 0.0),  # peroneus longus
    "MG": (0.0, 1.0, 0.0, 0.0),  # medial gastrocnemius
    "SOL": (0.1, 1.0, 0.0, 0.0),  # soleus
}
# Each burst's centre and SD, as fractions of the stride.
CENTRES = np.array([0.10, 0.42, 0.70, 0.92])
WIDTHS = np.array([0.07, 0.09, 0.08, 0.06])
# A fifth synergy, which stiffens the hip and ankle on one leg: its weights, centre and SD.
_BRACE = {"GMED": 0.8, "TA": 0.6, "PL": 1.0}, 0.26, 0.06
_TONE = 0.03
_SOURCE = "simulated raw EMG of walking, made from four known synergies"


@dataclass(frozen=True, eq=False)
class Walker:
    """A simulated recording of walking, and the truth behind it.

    Attributes
    ----------
    recording : Recording
        Raw EMG of eleven leg muscles, in mV at 1000 Hz, with the events ``heel_strike`` and
        ``toe_off``.
    weights : array, channels × synergies
        The true muscle weights in mV: load acceptance, push-off, foot clearance, leg braking and,
        with `bracing`, a fifth. To compare them with a fit to normalised cycles, divide by the
        normalisation levels: ``weights / cycles.divisors[:, None]``.
    activations : array, synergies × samples
        The true activation coefficients, without a unit. A burst peaks at about 1.
    amplitude : Recording
        The SD of each muscle's own signal at each sample, in mV: what an envelope estimates.
    """

    recording: Recording
    weights: Array = field(repr=False)
    activations: Array = field(repr=False)
    amplitude: Recording = field(repr=False)

    @property
    def study(self) -> Study:
        """The recording as a `Study` of one participant."""
        return Study.of(self.recording, _SOURCE, simulated=True)


@dataclass(frozen=True)
class Group:
    """A group of participants for `simulate_cohort`.

    Parameters
    ----------
    name : str
        What the study's column ``group`` calls it.
    size : int
        The number of participants.
    age : tuple of float, optional
        The mean and SD in years. Age is only a label: it changes nothing in the EMG.
    width : float, default 1.0
        A factor on the duration of every burst.
    merging : float, default 0.0
        From 0 to 1, how far load acceptance and push-off share one command.
    """

    name: str
    size: int
    age: tuple[float, float] | None = None
    width: float = 1.0
    merging: float = 0.0


def simulate_walker(
    n_strides: int = 30,
    *,
    width: float = 1.0,
    merging: float = 0.0,
    bracing: float = 0.0,
    noise: float = 0.03,
    trial: int = 0,
    seed: int = 0,
) -> Walker:
    """Simulate one participant's walking EMG: band-limited noise whose size follows four synergies.

    Participants differ in weights (20%), burst widths (15%), timing (1.5% of the stride), cadence
    and electrode gains. Strides differ in duration (3%), burst size (15%) and timing (1%), and each
    muscle has a slow variation of its own (10%). `add_artefact` adds faults.

    Parameters
    ----------
    n_strides : int, default 30
        The number of whole strides, of about 1.1 s. Half a stride comes before and after them.
    width : float, default 1.0
        A factor on the duration of every burst.
    merging : float, default 0.0
        From 0 to 1, how far load acceptance and push-off share one command.
    bracing : float, default 0.0
        The size of a fifth synergy, which stiffens the hip and ankle in mid-stance. At 0 there is
        none, and at 1 its weights are about as large as the others'.
    noise : float, default 0.03
        The sensor noise's SD, as a fraction of each muscle's typical peak.
    trial : int, default 0
        Another number gives other strides of the same participant.
    seed : int, default 0
        The same seed gives the same participant, and the same strides whatever `width`, `merging`
        and `noise`.

    Returns
    -------
    Walker
        The raw recording, with the true weights, activation coefficients and amplitudes.

    Examples
    --------
    >>> walker = simulate_walker(n_strides=5)
    >>> walker.recording.channels[:4], walker.recording.rate_hz
    (('GMAX', 'GMED', 'VL', 'VM'), 1000.0)
    >>> walker.weights.shape  # the truth: eleven muscles by four synergies
    (11, 4)
    """
    require_count("n_strides", n_strides)
    require_positive("width", width)
    require_count("trial", trial, least=0)
    require_between("merging", merging, 0, 1)
    require_between("bracing", bracing, 0)
    require_between("noise", noise, 0)
    rng = generator(seed)
    template = np.array(list(WEIGHTS.values()))
    gains = 0.15 * rng.lognormal(0, 0.5, (len(template), 1))
    weights = gains * template * rng.lognormal(0, 0.2, template.shape)
    centres = CENTRES + rng.normal(0, 0.015, 4)
    widths = WIDTHS * width * rng.lognormal(0, 0.15)
    stride_s = 1.1 * rng.lognormal(0, 0.05)
    if bracing:
        brace = np.array([[_BRACE[0].get(name, 0)] for name in WEIGHTS])
        brace = brace * generator(seed, 0, 5).lognormal(0, 0.2, brace.shape)
        weights = np.hstack([weights, bracing * gains * brace])
        centres, widths = np.append(centres, _BRACE[1]), np.append(widths, _BRACE[2] * width)
    rng = generator(seed, trial) if trial else rng
    activations, events = _commands(n_strides, stride_s, centres, widths, rng)
    # Each of the first two commands moves towards the other, until at 1 both are their mean.
    activations[:2] += merging / 2 * (activations[1::-1] - activations[:2])
    shape = (len(template), activations.shape[1])
    amplitude = (weights @ activations + _TONE * gains) * wander(0.1, shape, RATE_HZ, rng)
    emg = amplitude * carrier(shape, RATE_HZ, rng) + noise * gains * rng.standard_normal(shape)
    kinds = dict.fromkeys(WEIGHTS, "emg")
    recording = Recording(emg, list(WEIGHTS), RATE_HZ, events, "walker", kinds)
    truth = replace(recording, data=amplitude, kinds=dict.fromkeys(WEIGHTS, "envelope"))
    return Walker(recording, frozen(weights), frozen(activations), truth)


def simulate_cohort(
    groups: Sequence[Group],
    n_strides: int = 30,
    *,
    conditions: Mapping[str, Mapping[str, float]] | None = None,
    seed: int = 0,
) -> Study:
    """Simulate groups of participants who walk, as `simulate_walker` does, in each condition.

    Parameters
    ----------
    groups : sequence of Group
        Their participants are named ``P01``, ``P02`` and so on, in this order.
    n_strides : int, default 30
        The number of strides in each recording.
    conditions : dict of str to dict, optional
        Each condition's name, with any of `width`, `merging`, `bracing` and `noise`, as in
        ``{"usual": {}, "braced": {"bracing": 1}}``. These override the group's settings. By
        default there is one condition, ``walking``.
    seed : int, default 0
        The same seed gives the same data.

    Returns
    -------
    Study
        One trial per participant and condition: raw EMG of eleven muscles, in mV at 1000 Hz, with
        ``heel_strike`` events only. Its participants have a ``group`` and, if given, an ``age``.

    Examples
    --------
    >>> groups = [Group("control", 2), Group("stroke", 1, merging=0.8)]
    >>> simulate_cohort(groups, n_strides=3).participants["group"].tolist()
    ['control', 'control', 'stroke']
    """
    rng = generator(seed)
    trials: list[Trial] = []
    people: list[dict[str, Any]] = []
    for group in groups:
        for _ in range(group.size):
            name, person_seed = f"P{len(people) + 1:02}", int(rng.integers(2**32))
            for i, (condition, settings) in enumerate((conditions or {"walking": {}}).items()):
                options: dict[str, Any] = {"width": group.width, "merging": group.merging}
                options |= settings
                walker = simulate_walker(n_strides, **options, trial=i, seed=person_seed)
                recording = walker.recording
                strikes = [event for event in recording.events if event.label == "heel_strike"]
                label = f"{name}_{condition if conditions else 'walk'}"
                recording = replace(recording, events=strikes, name=label)
                trials.append(Trial.of(recording, name, condition, "1"))
            age = {"age": round(rng.normal(*group.age))} if group.age else {}
            people.append({"participant": name, "group": group.name, **age})
    source = _SOURCE.replace("four ", "") if conditions else _SOURCE
    return Study("simulated cohort", trials, pd.DataFrame(people), source, simulated=True)


def _commands(
    n_strides: int, stride_s: float, centres: Array, widths: Array, rng: np.random.Generator
) -> tuple[Array, list[Event]]:
    """Return the activations, with half a stride of walking before and after the events."""
    durations, k = stride_s * rng.lognormal(0, 0.03, n_strides + 2), len(centres)
    strikes = np.cumsum([-durations[0] / 2, *durations])
    times = np.arange(round((strikes[-1] - durations[-1] / 2) * RATE_HZ)) / RATE_HZ
    phase = np.interp(times, strikes, np.arange(len(strikes)))
    activations = np.zeros((k, len(times)))
    for stride in range(n_strides + 2):
        near = slice(*np.searchsorted(phase, (stride - 1, stride + 2)))
        peaks, sizes = stride + centres + rng.normal(0, 0.01, k), rng.lognormal(0, 0.15, (k, 1))
        activations[:, near] += sizes * burst(phase[near] - peaks[:, None], widths[:, None])
    offs = strikes[1:-2] + durations[1:-1] * rng.normal(0.61, 0.01, n_strides)
    events = [Event(round(time, 3), "heel_strike") for time in strikes[1:-1]]
    return activations, events + [Event(round(time, 3), "toe_off") for time in offs]
