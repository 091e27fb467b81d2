"""Find a study's angle channels, decide which of them and which trials to use, and flag doubts."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synlib.analysis.preparation.ledger import Action, CycleId, Decision, Fault, Kind
from synlib.core import InputError, Recording
from synlib.core.arrays import Array
from synlib.core.errors import choose
from synlib.core.words import fold, quoted
from synlib.signals.gaps import LONGEST_GAP_S, longest_gap

JUMP_SHARE = 0.75  # of the widest range of any joint in any of a person's trials
SIZE_FACTOR = 20  # real tasks differ by up to about ten times


class Measures(NamedTuple):
    """One person's trials, and three arrays of trials × joints.

    They say which angles have long gaps, how far each ranges, and its largest single step.
    """

    person: str
    keys: list[CycleId]
    gaps: NDArray[np.bool_]
    ranges: Array
    steps: Array


def require_both(recording: Recording) -> Recording:
    """Refuse a recording that has no angles, or nothing else."""
    kinds = [recording.kinds.get(name) for name in recording.channels]
    apart = (
        "If EMG and angles were saved apart, put them side by side in one file, each after its own "
        "time column."
    )
    if "angle" not in kinds:
        raise InputError(
            f"{recording.name}: it has no kinematic channels, and fusion needs them. Its channels "
            f"are {quoted(recording.channels)}.\nGive each joint the kind 'angle' in a study "
            f"folder's channels.csv. {apart}"
        )
    if set(kinds) <= {"angle", "force", "ignore"}:
        raise InputError(f"{recording.name}: it has angles and no muscles.\n{apart}")
    return recording


def choose_joints(recording: Recording, joints: str | None) -> list[str]:
    """Return the angle channels that `joints` lists, or all of them."""
    angles = [name for name, kind in recording.kinds.items() if kind == "angle"]
    if joints is None:
        return angles
    wanted = (choose(name, angles, "joint", recording.name) for name in joints.split(","))
    return list(dict.fromkeys(wanted))


def angles_of(recording: Recording, joints: Sequence[str], cutoff_hz: float) -> Recording:
    """Return these joints, whatever the letter case of their names in this recording."""
    spelling = {fold(name): name for name, kind in recording.kinds.items() if kind == "angle"}
    if missing := [name for name in joints if fold(name) not in spelling]:
        raise InputError(
            f"{recording.name}: it lacks the angle {quoted(missing)}, which the first recording "
            "has.\nList the angles that all recordings share in the parameter joints."
        )
    if cutoff_hz >= recording.rate_hz / 2:
        raise InputError(
            f"{recording.name}: angle_lowpass_hz is {cutoff_hz:g} Hz, which a recording at "
            f"{recording.rate_hz:.4g} Hz cannot hold. Choose less than half the rate."
        )
    return replace(recording.select([spelling[fold(name)] for name in joints]), channels=joints)


def long_gaps(angles: Recording) -> list[bool]:
    """Tell for each joint whether it is ever missing for too long to bridge."""
    runs = [longest_gap(row) for row in angles.data]
    return [n > LONGEST_GAP_S * angles.rate_hz or n == angles.n_samples for n in runs]


def largest_steps(angles: Recording) -> list[float]:
    """Return each joint's largest change from one recorded sample to the next."""
    return [np.abs(np.diff(row[~np.isnan(row)])).max(initial=0) for row in angles.data]


def flags(measures: Measures, joints: Sequence[str], trials: NDArray[np.intp]) -> list[Decision]:
    """Flag the angles that stand still or jump in these trials: a decision for each joint."""
    ranges, decisions = measures.ranges[trials], []
    doubts = {
        Kind.ANGLE_STILL: ranges == 0,
        Kind.ANGLE_JUMPS: measures.steps[trials] > JUMP_SHARE * ranges.max(),
    }
    for kind, marks in doubts.items():
        for joint, where in zip(joints, marks.T, strict=True):
            keys = [measures.keys[i] for i in trials[where]]
            faults = [Fault(kind, joint, i, n, len(keys), len(trials)) for i, n in keys]
            if faults:
                decisions.append(Decision(Action.FLAG, measures.person, faults))
    return decisions


def odd_sizes(keys: Sequence[CycleId], what: str, data: Array) -> list[Fault]:
    """Find the trials, of trials × channels × points, that are far larger or smaller than most."""
    sizes = np.sqrt(np.mean(data**2, axis=(1, 2)))
    if len(sizes) < 3 or not (usual := np.median(sizes)):
        return []
    return [
        Fault(Kind.ODD_SIZE, "", *key, size=float(f"{ratio:.2g}"), detail=what)
        for key, ratio in zip(keys, sizes / usual, strict=True)
        if ratio > SIZE_FACTOR or 0 < ratio < 1 / SIZE_FACTOR
    ]


def screen(
    people: Sequence[Measures], joints: Sequence[str], bad_channel: str
) -> tuple[list[Decision], list[str]]:
    """Decide on the joints and trials. Return that, and the joints that everyone can use.

    The rules are those for muscles: a joint that fails in one person is dropped for all, unless
    over half that person's joints fail or `bad_channel` says so, and then the person is dropped.
    """
    usable, sound, decisions = np.ones(len(joints), bool), [], []
    for measures in people:
        gappy = measures.gaps.mean(axis=0) > 0.5
        bad = gappy | ((measures.ranges == 0) | measures.gaps).all(axis=0)
        faults = [
            Fault(Kind.ANGLE_GAPS_IN_MOST if gappy[i] else Kind.ANGLE_CONSTANT, joints[i])
            for i in np.flatnonzero(bad).tolist()
        ]
        if bad.mean() > 0.5 or (faults and bad_channel == "drop_person"):
            decisions.append(Decision(Action.DROP_PERSON, measures.person, faults))
        else:
            decisions += [
                Decision(Action.DROP_CHANNEL, measures.person, [fault]) for fault in faults
            ]
            usable &= ~bad
            sound.append(measures)
    names = list(compress(joints, usable))
    for measures in sound:
        decisions += _gappy_trials(measures, names, measures.gaps[:, usable])
    for measures in sound if names else ():
        if len(trials := np.flatnonzero(~measures.gaps[:, usable].any(axis=1))):
            used = measures._replace(
                ranges=measures.ranges[:, usable], steps=measures.steps[:, usable]
            )
            decisions += flags(used, names, trials)
    return decisions, names


def _gappy_trials(
    measures: Measures, joints: Sequence[str], gaps: NDArray[np.bool_]
) -> list[Decision]:
    """Drop the trials in which one of these joints has a long gap."""
    decisions = []
    for key, row in zip(measures.keys, gaps, strict=True):
        if faults := [Fault(Kind.ANGLE_GAP, joint, *key) for joint in compress(joints, row)]:
            decisions.append(Decision(Action.DROP_CYCLE, measures.person, faults))
    if len(decisions) == len(gaps):
        everywhere = Fault(Kind.ANGLE_GAPS_IN_ALL, norm=len(gaps))
        decisions.append(Decision(Action.DROP_PERSON, measures.person, [everywhere]))
    return decisions
