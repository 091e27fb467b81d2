"""Dead leads and amplifiers, told by whether a channel has bursts, here and in other recordings.

A muscle may be quiet and a hold may be steady, so the lack of bursts alone is seldom a fault. It
becomes one where the same channel has bursts in other people, or in the same person's other trials.
The noise of a real loose lead wanders and spikes, so it is also asked whether cycles are alike.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from synlib.analysis.preparation.cutting import LONG_S
from synlib.analysis.preparation.ledger import CycleId, Fault, Kind
from synlib.analysis.preparation.participant import Participant
from synlib.core.arrays import Array
from synlib.core.grouping import grouped
from synlib.signals.activity import BURSTING, IRREGULAR, REGULAR, STEADY, regularity

_PURE_NOISE = 1.45  # a contrast that even a steady hold exceeds
FAINT, _NEARLY_ALL = 0.1, 0.85
_FEWEST_CYCLES = 5  # for irregularity alone to be a fault


class _Usual(NamedTuple):
    """One channel of one participant, in one task."""

    level: float
    bursting: bool
    regular: bool


Peer = Mapping[str, _Usual]


class _Sizes(NamedTuple):
    """For some recordings, each channel's level in its bursts and their contrast."""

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
        name: {
            task: _summary(person, places)
            for (task,), places in _parts(person, "condition").items()
        }
        for name, person in people.items()
    }
    faults = {}
    for name, person in people.items():
        others = [summary for other, summary in summaries.items() if other != name]
        faults[name] = _within(person)
        faults[name] += _in_one_task(person, others, _lost(faults[name]))
        by_part = {
            tuple(places): _against_peers(person, places, _peers(person, places, others))
            for places in _parts(person, "part", without=_lost(faults[name])).values()
        }
        off = [
            part
            for part, part_faults in by_part.items()
            if part_faults and part_faults[0].kind == Kind.NO_BURSTS
        ]
        if len(off) < len(by_part):  # an amplifier that was off at one visit costs only that visit
            for part in off:
                by_part[part] = no_emg(part, len(by_part[part]), len(person.muscles))
        faults[name] += [fault for part_faults in by_part.values() for fault in part_faults]
        faults[name] += _irregular(person, others, faults[name])
    return {name: list(dict.fromkeys(person_faults)) for name, person_faults in faults.items()}


def lively_in_long_trials(person: Participant, keys: Sequence[CycleId]) -> set[str]:
    """Name the channels with clear bursts in trials that are long and uncut.

    Each fifth of such a trial may hold many strides, and so seems steady however the muscle bursts.
    """
    places = [i for i, _ in keys if i in person.bursts and not person.sources[i].event]
    if not places or _seconds(person, keys) <= LONG_S:
        return set()
    return set(np.compress(_sizes(person, places).bursting, person.muscles).tolist())


def no_emg(places: Iterable[int], n_dead: int, n_channels: int) -> list[Fault]:
    """Return the faults of recordings in which most channels are dead."""
    return [Fault(Kind.NO_EMG, "", place, size=n_dead, norm=n_channels) for place in places]


def _parts(
    person: Participant, *factors: str, without: Collection[int | None] = ()
) -> dict[tuple[str, ...], list[int]]:
    """Sort a participant's measured recordings by these attributes of their sources."""
    places = (place for place in person.bursts if place not in without)
    return grouped(places, lambda i: tuple(getattr(person.sources[i], f) for f in factors))


def _lost(faults: Iterable[Fault]) -> set[int | None]:
    return {fault.recording for fault in faults if fault.kind == Kind.NO_EMG}


def _keys(person: Participant, places: Collection[int]) -> list[CycleId]:
    return [key for key in person.rows if key.recording in places]


def _seconds(person: Participant, keys: Iterable[CycleId]) -> float:
    return float(np.median([person.spans[key].stop_s - person.spans[key].start_s for key in keys]))


def _regularity(person: Participant, places: Sequence[int]) -> Array:
    """Return how alike each channel's cycles are, or NaN where nothing says that they should be.

    They should be if they were cut at events, or are raw EMG that is as short as a stride.
    """
    keys = _keys(person, places)
    is_cut = person.sources[places[0]].event is not None
    aligned = is_cut | (_is_raw(person) & (_seconds(person, keys) <= LONG_S))
    return np.where(aligned, regularity(np.array([person.profiles[key] for key in keys])), np.nan)


def _sizes(person: Participant, places: Sequence[int]) -> _Sizes:
    levels, contrasts = np.stack([person.bursts[place] for place in places], axis=1)
    return _Sizes(levels, contrasts)


def _is_raw(person: Participant) -> NDArray[np.bool_]:
    kinds = person.montage.kinds if person.montage else {}
    return np.array([kinds.get(name) == "emg" for name in person.muscles])


def _summary(person: Participant, places: Sequence[int]) -> Peer:
    sizes, regular = _sizes(person, places), _regularity(person, places) > REGULAR
    columns = (
        column.tolist() for column in (np.median(sizes.levels, axis=0), sizes.bursting, regular)
    )
    return dict(zip(person.muscles, map(_Usual, *columns), strict=True))


def _peers(
    person: Participant, places: Sequence[int], others: Sequence[Mapping[str, Peer]]
) -> list[Peer]:
    """Return the other participants in the tasks of these recordings."""
    tasks = {person.sources[place].condition for place in places}
    return [by_task[task] for by_task in others for task in tasks if task in by_task]


def _regular_in(peers: Sequence[Peer], names: Sequence[str]) -> NDArray[np.bool_]:
    """Mark the channels whose cycles are alike in most of the peers."""
    tally = np.array([sum(name in peer and peer[name].regular for peer in peers) for name in names])
    return tally >= max(1, len(peers) / 2)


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
                keys = _keys(person, [place])
                faults += [Fault(Kind.LEAD_OFF, channel, *key) for key in keys for channel in raw]
    return faults


def _in_one_task(
    person: Participant, others: Sequence[Mapping[str, Peer]], lost: Collection[int | None]
) -> list[Fault]:
    """Judge each of the tasks that are pooled, lest the sound ones hide a dead one."""
    faults = []
    for part in _parts(person, "part", without=lost).values():
        tasks = grouped(part, lambda place: person.sources[place].condition).values()
        if len(tasks) < 2 or all(_sizes(person, task).bursting.mean() <= 0.5 for task in tasks):
            continue
        for places in tasks:
            task_faults = _against_peers(person, places, peers := _peers(person, places, others))
            if task_faults and task_faults[0].kind == Kind.NO_BURSTS:
                faults += no_emg(places, len(task_faults), len(person.muscles))
                continue
            faults += [fault for fault in task_faults if fault.kind in (Kind.SILENT, Kind.STEADY)]
            # With nobody to compare, a task may be a rest, or may use only a few muscles.
            quiet = [fault for fault in task_faults if fault.kind == Kind.MOSTLY_STEADY]
            is_empty = len(quiet) > _NEARLY_ALL * len(person.muscles)
            if is_empty and person.sources[places[0]].event and not peers:
                faults += [replace(fault, recording=i) for i in places for fault in quiet]
    return faults


def _irregular(
    person: Participant, others: Sequence[Mapping[str, Peer]], known: Sequence[Fault]
) -> list[Fault]:
    """Find cycles that are unlike one another, though other people's are or the EMG has a period.

    A recording with enough cycles is judged alone, and the rest of its task together.
    """
    if any(fault.kind in (Kind.NO_BURSTS, Kind.MOSTLY_STEADY) for fault in known):
        return []
    explained = (Kind.OFF_PERIOD, Kind.ALTERNATING, Kind.LEAD_LOST, Kind.PULSES, Kind.RESTS)
    named = _lost(known) | {fault.recording for fault in person.faults if fault.kind in explained}
    sizes, faults = Counter(key.recording for key in person.rows), []
    for task in _parts(person, "condition", "electrodes", without=named).values():
        expected = _regular_in(_peers(person, task, others), person.muscles)
        for places in grouped(task, lambda i: i if sizes[i] >= _FEWEST_CYCLES else None).values():
            if sum(sizes[place] for place in places) < _FEWEST_CYCLES:
                continue
            is_periodic = person.sources[places[0]].event and {*places} <= person.periodic
            odd = (_regularity(person, places) < IRREGULAR) & (expected | bool(is_periodic))
            names = np.compress(odd, person.muscles).tolist() if odd.mean() > 0.5 else []
            faults += [Fault(Kind.IRREGULAR, name, i) for i in places for name in names]
    return faults


def _against_peers(
    person: Participant, places: Sequence[int], peers: Sequence[Peer]
) -> list[Fault]:
    """Judge one visit's channels against the same channels of other people in the same tasks."""
    sizes, is_cut = _sizes(person, places), person.sources[places[0]].event is not None
    names, steady, level = np.array(person.muscles), sizes.steady, sizes.levels.max(axis=0)
    unclear = sizes.contrasts.max(axis=0) <= BURSTING
    if unclear.any() and len({person.sources[place].condition for place in places}) == 1:
        # With nobody to compare, only strides must be alike: what has its own end may be a hold.
        expected = _regular_in(peers, person.muscles) if peers else is_cut and not person.separate
        odd = expected & (_regularity(person, places) < IRREGULAR)
        # A few spikes pass for bursts in one lead, though the others like it show none.
        steady = steady | (odd & (unclear | ((odd & unclear).sum() > odd.sum() / 2)))
    if not steady.any():
        return []
    usual, their_level = np.zeros(len(names), bool), np.zeros(len(names))
    for i, name in enumerate(person.muscles):
        if levels := [peer[name].level for peer in peers if name in peer and peer[name].bursting]:
            usual[i], their_level[i] = len(levels) >= len(peers) / 2, np.median(levels)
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
