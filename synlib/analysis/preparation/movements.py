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
    """A study's time-normalised envelopes and joint velocities, from `prepare_movements`.

    Attributes
    ----------
    prepared : Prepared
        The record of the quality checks, those of the joints included, and the methods paragraph.
    signals : dict of str to dict of str to Cycles
        For each participant, the ``kinematic`` signals (angular velocities, in the angles' units
        per second) and the ``muscle`` signals (envelopes, in their recorded units). Both hold the
        same trials.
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
        """Average one participant's trials within each of some conditions.

        Parameters
        ----------
        participant : str
            A key of `signals`.
        conditions : iterable of str
            The conditions, in the order wanted. Those that the participant lacks are skipped, but
            there must be at least one.

        Returns
        -------
        dict of str to Cycles
            The ``kinematic`` and ``muscle`` signals, with one mean trial per condition.
        """
        by_kind = self.signals[participant]
        labels = np.array(by_kind["muscle"].conditions)
        if not (names := [name for name in conditions if name in labels]):
            raise InputError(f"{participant} has no trial in any of those conditions.")
        return {
            kind: Cycles(
                np.array([cycles.data[labels == name].mean(axis=0) for name in names]),
                cycles.channels,
                np.array([cycles.durations_s[labels == name].mean() for name in names]),
                names,
            )
            for kind, cycles in by_kind.items()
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
    """Screen a study of EMG and joint angles, and time-normalise each trial of both.

    Amplitudes are not normalised, so that a scale can be learnt from training trials alone.
    Velocities are computed before time normalisation, and stay in the angles' units per second.
    Angles that stand still or jump, and trials of a grossly unusual size, are flagged in the log
    and kept.

    Parameters
    ----------
    study : Study or Recording
        Every recording holds muscles, and channels of the kind ``angle``.
    recipe : Recipe
        The conditions, events, quality checks and EMG filters. Its amplitude normalisation and
        `n_points` are not used, but visits that are pooled are brought to the same maximum in each
        muscle.
    joints : str, optional
        The angle channels to use, with commas between. By default all are used.
    n_points : int, default 100
        The number of points in each time-normalised trial, at least 4.
    angle_lowpass_hz : float, default 5
        The low-pass cut-off for the velocities, in Hz. See `synlib.signals.angular_velocity`.
    smoothing_s : float, optional
        The SD, in seconds, of a Gaussian kernel that smooths the envelopes of raw EMG once more.

    Returns
    -------
    Movements
        Each participant's velocities and envelopes, with the record of the quality checks.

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
    measured = map_tasks(measure, shares, "Taking velocities", local=True)
    work, both, usable = _screened(prepared._work, measured, names)
    durations = np.concatenate([by_kind["muscle"].durations_s for by_kind in both.values()])
    rates = {source.rate_hz for source in work.ledger.used}
    n_gappy = sum(trials.n_gappy for trials in measured.values())
    notes = [f"The analysis also uses {count(len(usable), 'joint angle')}, recorded with the EMG."]
    notes += _notes(rates, n_gappy, durations, n_points, angle_lowpass_hz)
    steps = _steps(prepared, usable, n_points, angle_lowpass_hz, smoothing_s)
    prepared = face(replace(work, notes=notes, steps=steps), prepared)
    prepared = replace(
        prepared, cycles={person: by_kind["muscle"] for person, by_kind in both.items()}
    )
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
    work: Work, measured: dict[str, _Measured], joints: Sequence[str]
) -> tuple[Work, dict[str, dict[str, Cycles]], list[str]]:
    """Enter the checks of the angles in the ledger. Return the signals and joints that it keeps."""
    measures = [trials.angles for trials in measured.values()]
    decisions, usable = checks.screen(measures, joints, work.recipe.bad_channel)
    work, both = work.apply(decisions), {}
    if not (work.ledger.kept and usable):
        last = decisions[-1]
        channels = f" ({', '.join(last.channels)})" if last.channels else ""
        raise InputError(
            f"{work.study.name}: no kinematics are left to analyse. For {last.participant}: "
            f"{quality.problem(last)}{channels}.\nCheck the angle channels, or list the sound ones "
            "in the parameter joints."
        )
    flags = []
    for person, keys in work.ledger.kept.items():
        person_trials = measured[person]
        rows = [person_trials.angles.keys.index(key) for key in keys]
        kinematic, muscle = (
            person_trials.kinematic.select(usable).take(rows),
            person_trials.muscle.take(rows),
        )
        both[person] = {"kinematic": kinematic, "muscle": muscle}
        faults = checks.odd_sizes(keys, "EMG", muscle.data)
        faults += checks.odd_sizes(keys, "joint velocity", kinematic.data)
        flags += [Decision(Action.FLAG, person, [fault]) for fault in faults]
    return work.apply(flags), both, usable


def _measure(
    kept: Kept, joints: Sequence[str], n_points: int, cutoff_hz: float, smoothing_s: float | None
) -> _Measured:
    """Filter and time-normalise a participant's trials, and measure the angles for the checks."""
    rows, conditions, n_gappy = [], [], 0
    for _, trial in kept.trials():
        recording = trial.load()
        angles = checks.angles_of(recording, joints, cutoff_hz)
        whole = bridge_gaps(angles)
        muscles = _envelopes(recording.select(kept.channels), kept.loader.recipe, smoothing_s)
        velocities = signals.angular_velocity(whole, cutoff_hz)
        both = _time_normalised(velocities, n_points), _time_normalised(muscles, n_points)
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


def _time_normalised(recording: Recording, n_points: int) -> Array:
    """Resample, and do not just interpolate: few points would alias a long trial."""
    return signals.resample(recording, n_points / recording.duration_s).data


def _notes(
    rates: set[float], n_gappy: int, durations_s: Array, n_points: int, cutoff_hz: float
) -> list[str]:
    notes = []
    if len(rates) > 1:
        notes.append(
            f"The rates are unequal, from {span(rates, '.4g')} Hz. Each recording was filtered at "
            "its own rate, and then time-normalised to the common number of points."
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
        filtering += (
            " The envelopes were smoothed by a Gaussian kernel with an SD of "
            f"{1000 * smoothing_s:g} ms."
        )
    filtering += (
        f" The angles ({listing(joints, most=64)}) were differentiated to give angular "
        f"velocities, which were low-pass filtered at {cutoff_hz:g} Hz (second order, forward and "
        f"backward) and smoothed by a cubic Savitzky–Golay filter with a window of {SAVGOL_S:g} s. "
        f"A trial was dropped if any angle had a gap of more than {LONGEST_GAP_S:g} s."
    )
    cutting = (
        f"{prepared.segmentation} Each {prepared._work.noun} was time-normalised by resampling to "
        f"{n_points} points."
    )
    return {"filtering": filtering, "cutting": cutting, "scaling": prepared.levelling}
