"""Dead leads and amplifiers, told by whether a channel has bursts, here and in other recordings.

A muscle may be quiet and a hold may be steady, so the lack of bursts alone is seldom a fault. It
becomes one where the same channel has bursts in other people, or in the same person's other trials.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synlib.analysis.preparation.ledger import Fault, Kind
from synlib.analysis.preparation.participant import Participant
from synlib.core.arrays import Array
from synlib.core.grouping import grouped
from synlib.signals.activity import BURSTING, STEADY

_PURE_NOISE = 1.45  # a contrast that even a steady hold exceeds
FAINT, _NEARLY_ALL = 0.1, 0.85


class _Sizes(NamedTuple):
    """For some recordings, each channel's level in its bursts and their contrast."""

    places: list[int]
    levels: Array
    contrasts: Array

    @property
    def steady(self) -> NDArray[np.bool_]:
        """The channels that change neither within a recording nor from one to another."""
        same = self.levels.max(axis=0) <= 2 * self.levels.min(axis=0)
        return same & (self.contrasts.max(axis=0) < STEADY)

    @property
    def bursting(self) -> NDArray[np.bool_]:
        """The channels that have clear bursts in most of the recordings."""
        return np.median(self.contrasts, axis=0) > BURSTING


def dead_signals(people: Mapping[str, Participant]) -> dict[str, list[Fault]]:
    """Find in each participant the recordings and channels that hold no EMG, or seem not to."""
    summaries = {
        name: {task: _summary(person, own) for (task,), own in _parts(person, "condition").items()}
        for name, person in people.items()
    }
    faults = {}
    for name, person in people.items():
        others = [own for other, own in summaries.items() if other != name]
        faults[name] = _within(person)
        lost = {fault.recording for fault in faults[name] if fault.kind == Kind.NO_EMG}
        found = {}
        for places in _parts(person, "part").values():
            if places := [place for place in places if place not in lost]:
                tasks = {person.sources[place].condition for place in places}
                peers = [own[task] for own in others for task in tasks if task in own]
                found[tuple(places)] = _against_peers(person, _sizes(person, places), peers)
        off = [part for part, own in found.items() if own and own[0].kind == Kind.NO_BURSTS]
        if len(off) < len(found):  # an amplifier that was off at one visit costs only that visit
            for part in off:
                found[part] = no_emg(part, len(found[part]), len(person.muscles))
        faults[name] += [fault for own in found.values() for fault in own]
    return faults


def no_emg(places: Iterable[int], n_dead: int, n_channels: int) -> list[Fault]:
    """Return the faults of recordings in which most channels are dead."""
    return [Fault(Kind.NO_EMG, "", place, size=n_dead, norm=n_channels) for place in places]


def _parts(person: Participant, *factors: str) -> dict[tuple[str, ...], list[int]]:
    """Sort a participant's measured recordings by these attributes of their sources."""
    return grouped(person.bursts, lambda i: tuple(getattr(person.sources[i], f) for f in factors))


def _sizes(person: Participant, places: Sequence[int]) -> _Sizes:
    levels, contrasts = np.stack([person.bursts[place] for place in places], axis=1)
    return _Sizes(list(places), levels, contrasts)


def _is_raw(person: Participant) -> NDArray[np.bool_]:
    kinds = person.montage.kinds if person.montage else {}
    return np.array([kinds.get(name) == "emg" for name in person.muscles])


def _summary(person: Participant, places: Sequence[int]) -> dict[str, tuple[float, bool]]:
    """Return each channel's level in one task, and whether it has bursts there."""
    sizes = _sizes(person, places)
    pairs = zip(np.median(sizes.levels, axis=0).tolist(), sizes.bursting.tolist(), strict=True)
    return dict(zip(person.muscles, pairs, strict=True))


def _within(person: Participant) -> list[Fault]:
    """Set each recording against the participant's others of the same task and visit."""
    faults = []
    for places in _parts(person, "condition", "electrodes").values():
        sizes = _sizes(person, places)
        steady, bursts = sizes.contrasts < STEADY, sizes.contrasts > BURSTING
        usual = bursts.mean(axis=0) >= 0.5
        level = np.ma.median(np.ma.array(sizes.levels, mask=~bursts), axis=0).filled(0)
        faint = steady & usual & (sizes.levels < FAINT * level)
        for place, quiet, off in zip(places, steady, faint, strict=True):
            if off.mean() > 0.5 or (quiet.mean() > _NEARLY_ALL and (quiet & usual).mean() > 0.75):
                faults += no_emg([place], quiet.sum(), len(quiet))
            else:
                raw = np.compress(off & _is_raw(person), person.muscles).tolist()
                keys = [own for own in person.rows if own.recording == place]
                faults += [Fault(Kind.LEAD_OFF, channel, *own) for own in keys for channel in raw]
    return faults


def _against_peers(
    person: Participant, sizes: _Sizes, peers: Sequence[Mapping[str, tuple[float, bool]]]
) -> list[Fault]:
    """Judge one visit's channels against the same channels of other people in the same tasks."""
    names, steady, level = np.array(person.muscles), sizes.steady, sizes.levels.max(axis=0)
    if not steady.any():
        return []
    usual, their_level = np.zeros(len(names), bool), np.zeros(len(names))
    for i, name in enumerate(person.muscles):
        if levels := [own[name][0] for own in peers if name in own and own[name][1]]:
            usual[i], their_level[i] = len(levels) >= len(peers) / 2, np.median(levels)
    is_cut = person.sources[sizes.places[0]].event is not None
    missing = steady & usual
    if missing.mean() > 0.5 or (is_cut and steady.mean() > _NEARLY_ALL and their_level.any()):
        return [Fault(Kind.NO_BURSTS, name) for name in names[steady].tolist()]
    # A gain that differs between people makes all of someone's channels faint alike.
    own_level = np.median(level[~steady]) if not steady.all() else 0
    # An envelope on its floor may be a muscle at rest, so only raw EMG is judged one by one.
    missing &= _is_raw(person)
    dead = missing & (level < FAINT * their_level) & (level < FAINT * own_level)
    faults = [Fault(Kind.SILENT, name) for name in names[dead].tolist()]
    faint = steady & (level < FAINT / 2 * own_level)
    noise = steady & (sizes.contrasts.max(axis=0) < _PURE_NOISE)
    is_empty = (steady if is_cut else noise).mean() > _NEARLY_ALL
    if is_empty or (not peers and faint.mean() > 0.5):
        return faults + [Fault(Kind.MOSTLY_STEADY, name) for name in names[steady].tolist()]
    return faults + [Fault(Kind.STEADY, name) for name in names[missing & noise & ~dead].tolist()]
