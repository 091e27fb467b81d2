"""A study's envelopes and joint velocities, trial by trial on one clock."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

import numpy as np

from synlib import signals
from synlib.analysis.preparation import angles as checks
from synlib.analysis.preparation import methods, quality
from synlib.analysis.preparation.kept import Kept
from synlib.analysis.preparation.ledger import Action, Decision
from synlib.analysis.preparation.pipeline import Work, as_study, examine, require_usable
from synlib.analysis.preparation.prepared import Prepared, face, kept_of
from synlib.analysis.preparation.recipe import Recipe
from synlib.core import Cycles, InputError, Recording, Study
from synlib.core.arrays import Array
from synlib.core.errors import require_count, require_positive
from synlib.core.parallel import map_tasks
from synlib.core.words import count, listing, span
from synlib.signals.gaps import LONGEST_GAP_S, bridge_gaps
from synlib.signals.smoothing import SAVGOL_S, gaussian_smooth


@dataclass(frozen=True, eq=False)
class Movements:
    """What `prepare_movements` made of a study.

    Attributes
    ----------
    prepared : Prepared
        The record of the quality checks, those of the joints included, and the methods paragraph.
    signals : dict of participant to dict of Cycles
        Each person's ``kinematic`` (angular velocities) and ``muscle`` (envelopes) signals: the
        same trials in both, in their recorded units.
    joints, extensors : sequence of str
        The angle channels in use, and the muscles whose role is ``extensor``.
    """

    prepared: Prepared
    signals: dict[str, dict[str, Cycles]]
    joints: Sequence[str]
    extensors: Sequence[str]

    def __repr__(self) -> str:
        people, joints = count(len(self.signals), "participant"), count(len(self.joints), "joint")
        return f"<Movements: {people}, {len(self.prepared.channels)} muscles, {joints}>"

    def averaged(self, participant: str, conditions: Iterable[str]) -> dict[str, Cycles]:
        """Return a person's mean trial in each of those `conditions` that they have, in order."""
        own = self.signals[participant]
        labels = np.array(own["muscle"].conditions)
        if not (names := [name for name in conditions if name in labels]):
            raise InputError(f"{participant} has no trial in any of those conditions.")
        return {
            kind: Cycles(
                np.array([cycles.data[labels == name].mean(axis=0) for name in names]),
                cycles.channels,
                np.array([cycles.durations_s[labels == name].mean() for name in names]),
                names,
            )
            for kind, cycles in own.items()
        }


def prepare_movements(
    study: Study | Recording,
    recipe: Recipe,
    *,
    joints: str | None = None,
    n_points: int = 100,
    angle_lowpass_hz: float = 5,
    smoothing_s: float | None = None,
) -> Movements:
    """Screen a study of EMG and angles, and stretch each trial of both to one length.

    Nothing is scaled, so that a scale can be learnt from training trials alone. Velocities are
    taken before the stretch, and stay in units a second. Angles that stand still or jump, and
    trials of a grossly unusual size, are flagged in the log and kept.

    Parameters
    ----------
    study : Study
        Every recording holds muscles, and channels of the kind ``angle``.
    recipe : Recipe
        The conditions, events, quality checks and EMG filters. Its scaling is not used, but
        visits that are pooled are brought to the same maximum in each muscle.
    joints : str, optional
        The angle channels to use, with commas between. By default all are used.
    n_points : int
    angle_lowpass_hz : float
        See `synlib.signals.angular_velocity`.
    smoothing_s : float, optional
        The SD of a Gaussian that smooths the envelopes of raw EMG once more.

    Examples
    --------
    >>> from synlib.datasets import simulate_hands
    >>> movements = prepare_movements(simulate_hands(1, n_tasks=3).study, Recipe(condition="all"))
    >>> movements.signals["P01"]["kinematic"]
    <Cycles: 3 cycles × 10 channels × 100 points>
    """
    require_count("n_points", n_points, least=4)
    require_positive("angle_lowpass_hz", angle_lowpass_hz)
    if smoothing_s == 0:
        raise InputError(
            "smoothing_s is 0. Give a number above zero, or None to turn the smoothing off, on the "
            "command line as: -p smoothing_s none"
        )
    if smoothing_s is not None:
        require_positive("smoothing_s", smoothing_s)
    prepared = _prepared(as_study(study).map(checks.require_both), recipe)
    first = next(prepared.trials(prepared.study.people[0])).load()
    names = checks.choose_joints(first, joints)
    measure = partial(
        _measure,
        joints=names,
        n_points=n_points,
        cutoff_hz=angle_lowpass_hz,
        smoothing_s=smoothing_s,
    )
    shares = {name: kept_of(prepared, name) for name in prepared.cycles}
    found = map_tasks(measure, shares, "Taking velocities", local=True)
    work, both, usable = _screened(prepared._work, found, names)
    durations = np.concatenate([own["muscle"].durations_s for own in both.values()])
    rates = {source.rate_hz for source in work.ledger.used}
    n_gappy = sum(own.n_gappy for own in found.values())
    notes = [f"The analysis also uses {count(len(usable), 'joint angle')}, recorded with the EMG."]
    notes += _notes(rates, n_gappy, durations, n_points, angle_lowpass_hz)
    steps = _steps(prepared, usable, n_points, angle_lowpass_hz, smoothing_s)
    prepared = face(replace(work, notes=notes, steps=steps), prepared)
    prepared = replace(prepared, cycles={person: own["muscle"] for person, own in both.items()})
    extensors = [name for name in prepared.channels if first.roles.get(name) == "extensor"]
    return Movements(prepared, both, usable, extensors)


def _prepared(study: Study, recipe: Recipe) -> Prepared:
    """Prepare the muscles unscaled, except that pooled visits must not keep their own gains."""
    unscaled = {"scaling": "none", "reference_condition": None, "scale_within": "person"}
    work = examine(study, replace(recipe, n_points=None, **unscaled))  # type: ignore[arg-type]
    require_usable(work)
    levelled = replace(work, recipe=replace(work.recipe, scaling="max"))
    return face(levelled if methods.levelling(levelled) else work)


class _Measured(NamedTuple):
    kinematic: Cycles
    muscle: Cycles
    angles: checks.Measures
    n_gappy: int


def _screened(
    work: Work, found: dict[str, _Measured], joints: Sequence[str]
) -> tuple[Work, dict[str, dict[str, Cycles]], list[str]]:
    """Enter the checks of the angles in the ledger. Return the signals and joints that it keeps."""
    measures = [own.angles for own in found.values()]
    decisions, usable = checks.screen(measures, joints, work.recipe.bad_channel)
    work, both = work.apply(decisions), {}
    if not (work.ledger.kept and usable):
        last = decisions[-1]
        channels = f" ({', '.join(last.channels)})" * bool(last.channels)
        raise InputError(
            f"{work.study.name}: no kinematics are left to analyse. For {last.participant}: "
            f"{quality.problem(last)}{channels}.\nCheck the angle channels, or list the sound ones "
            "in the parameter joints."
        )
    flags = []
    for person, keys in work.ledger.kept.items():
        own = found[person]
        rows = [own.angles.keys.index(key) for key in keys]
        kinematic, muscle = own.kinematic.select(usable).take(rows), own.muscle.take(rows)
        both[person] = {"kinematic": kinematic, "muscle": muscle}
        faults = checks.odd_sizes(keys, "EMG", muscle.data)
        faults += checks.odd_sizes(keys, "joint velocity", kinematic.data)
        flags += [Decision(Action.FLAG, person, [fault]) for fault in faults]
    return work.apply(flags), both, usable


def _measure(
    kept: Kept, joints: Sequence[str], n_points: int, cutoff_hz: float, smoothing_s: float | None
) -> _Measured:
    """Filter and stretch the trials of one person, and measure their angles for the checks."""
    rows, conditions, n_gappy = [], [], 0
    for _, trial in kept.trials():
        recording = trial.load()
        angles = checks.angles_of(recording, joints, cutoff_hz)
        whole = bridge_gaps(angles)
        muscles = _envelopes(recording.select(kept.channels), kept.loader.recipe, smoothing_s)
        velocities = signals.angular_velocity(whole, cutoff_hz)
        both = _stretched(velocities, n_points), _stretched(muscles, n_points)
        measures = checks.long_gaps(angles), np.ptp(whole.data, 1), checks.largest_steps(angles)
        rows.append((*both, recording.duration_s, *measures))
        conditions.append(trial.condition)
        n_gappy += bool(np.isnan(angles.data).any())
    kinematic, muscle, seconds, gaps, ranges, steps = map(np.array, zip(*rows, strict=True))
    return _Measured(
        Cycles(kinematic, joints, seconds, conditions, noun="trial"),
        Cycles(muscle.clip(min=0), kept.channels, seconds, conditions, noun="trial"),
        checks.Measures(kept.loader.plan.name, list(kept.spans), gaps, ranges, steps),
        n_gappy,
    )


def _envelopes(muscles: Recording, recipe: Recipe, smoothing_s: float | None) -> Recording:
    smooth = recipe.envelopes(muscles)
    raw = np.array([muscles.kinds[name] == "emg" for name in muscles.channels])
    if smoothing_s is None or not raw.any():
        return smooth
    smoother = gaussian_smooth(smooth, smoothing_s)
    return smooth.with_data(np.where(raw[:, None], smoother.data, smooth.data))


def _stretched(recording: Recording, n_points: int) -> Array:
    """Resample, and do not just interpolate: few points would alias a long trial."""
    return signals.resample(recording, n_points / recording.duration_s).data


def _notes(
    rates: set[float], n_gappy: int, durations_s: Array, n_points: int, cutoff_hz: float
) -> list[str]:
    notes = []
    if len(rates) > 1:
        notes.append(
            f"The rates are unequal, from {span(rates, '.4g')} Hz. Each recording was filtered at "
            "its own rate, and then brought to the common number of points."
        )
    if n_gappy:
        notes.append(
            f"In {count(n_gappy, 'trial')} the angles have empty samples, from gaps or a lower "
            f"rate than the EMG's. Up to {LONGEST_GAP_S:g} s was bridged by a straight line."
        )
    held_hz = 0.4 * n_points / durations_s  # what resampling lets through
    if len(blurred := held_hz[held_hz < cutoff_hz / 2]):
        notes.append(
            f"In {count(len(blurred), 'trial')}, {n_points} points hold only what is slower than "
            f"{span(blurred, '.2g')} Hz. More points, or events that cut the recordings shorter, "
            "would keep the quicker movements."
        )
    return notes


def _steps(
    prepared: Prepared,
    joints: Sequence[str],
    n_points: int,
    cutoff_hz: float,
    smoothing_s: float | None,
) -> dict[str, str]:
    filtering = prepared.steps["filtering"]
    if smoothing_s and "emg" in prepared.example.kinds.values():
        filtering += f" The envelopes were smoothed by a Gaussian of SD {1000 * smoothing_s:g} ms."
    filtering += (
        f" The angles ({listing(joints, most=64)}) were differentiated, low-pass filtered at "
        f"{cutoff_hz:g} Hz (second order, forward and backward) and smoothed by a cubic "
        f"Savitzky–Golay filter of {SAVGOL_S:g} s; a trial with a gap of over {LONGEST_GAP_S:g} s "
        "in one was dropped."
    )
    cutting = f"{prepared.segmentation} Each was resampled to {n_points} points."
    return {"filtering": filtering, "cutting": cutting, "scaling": prepared.levelling}
