"""Read one participant's recordings in turn, and keep their envelopes and the faults found.

Nothing is decided here, and no raw sample outlives its recording's turn.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import ndimage

from synlib import signals
from synlib.analysis.preparation import checks
from synlib.analysis.preparation.channels import Montage
from synlib.analysis.preparation.cutting import (
    LONG_S,
    Cutter,
    find_candidates,
    marked_twice,
)
from synlib.analysis.preparation.guessing import ENDS, STARTS, says
from synlib.analysis.preparation.ledger import CycleId, Fault, Kind, Source, Span
from synlib.analysis.preparation.loading import LacksSide, Loader, side_of
from synlib.analysis.preparation.recipe import Recipe, event_labels, has_window
from synlib.analysis.preparation.selection import Plan, excluded_whole
from synlib.core import Cycles, InputError, Recording, Trial
from synlib.core.arrays import Array
from synlib.core.shell import argument
from synlib.core.sides import other_side, sided_labels
from synlib.core.words import fold
from synlib.signals.activity import burst_sizes, cycle_profiles, fine_levels, own_period
from synlib.signals.batches import batches
from synlib.signals.cutting import event_channel
from synlib.signals.gaps import bridge_gaps
from synlib.signals.interference import without_pulses

_BLIND_S = 0.05  # a gap this long in a channel could hide its peak or its edge
Change = Callable[[Recording], Recording]


@dataclass(eq=False)
class Participant:
    """What was found in one participant's recordings.

    Attributes
    ----------
    montage : Montage or None
        None if no recording could be read.
    sources : mapping of a place among the study's trials to Source
    spans : mapping of CycleId to Span
        Every candidate cycle.
    envelopes : Cycles or None
        Unscaled, of each cycle that could be cut. `rows` says which those are.
    levels : mapping of place to array, channels × 2
        The lowest and highest envelope in each reference contraction.
    bursts : mapping of place to array, 2 × channels
        See `synlib.signals.activity.burst_sizes`.
    profiles : mapping of CycleId to array, channels × 10
        See `synlib.signals.activity.cycle_profiles`.
    separate : bool
        The cycles are separate movements or holds, with an end or a window of their own.
    periodic : set of place
        The recordings whose EMG clearly repeats itself. Separate movements are not asked.
    sketches : mapping of place to a length and a few samples
        Enough to know a copy of the recording.
    faults : list of Fault
    clocks : mapping of label to a channel and a word
        The recipe's events that came from a channel: its ``on``, ``off``, ``max`` or ``min``.
    """

    name: str
    montage: Montage | None = None
    sources: dict[int, Source] = field(default_factory=dict)
    spans: dict[CycleId, Span] = field(default_factory=dict)
    envelopes: Cycles | None = None
    rows: dict[CycleId, int] = field(default_factory=dict)
    levels: dict[int, Array] = field(default_factory=dict)
    bursts: dict[int, Array] = field(default_factory=dict)
    profiles: dict[CycleId, Array] = field(default_factory=dict)
    separate: bool = False
    periodic: set[int] = field(default_factory=set)
    sketches: dict[int, tuple[int, Array]] = field(default_factory=dict)
    faults: list[Fault] = field(default_factory=list)
    clocks: dict[str, tuple[str, str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def muscles(self) -> Sequence[str]:
        """The channels of the envelopes."""
        if self.envelopes is None:
            return self.montage.muscles if self.montage else ()
        return self.envelopes.channels

    def cycles(self, keys: Sequence[CycleId], channels: Sequence[str]) -> Cycles:
        """Return the unscaled envelopes of these cycles."""
        assert self.envelopes is not None
        return self.envelopes.take([self.rows[key] for key in keys]).select(channels)


def read_participant(
    plan: Plan,
    recipe: Recipe,
    spelling: Sequence[str] = (),
    montage: Montage | None = None,
    change: Change | None = None,
    inspect: bool = True,
) -> Participant:
    """Filter, cut and check a participant's recordings.

    `spelling` is the study's names of the channels. `montage` is given if an earlier reading has
    settled it, and `change` is then made to each recording's muscles. Without `inspect`, no fault
    is looked for in the signals.
    """
    person, cutter = Participant(plan.name, montage), Cutter(recipe)
    person.separate = bool(recipe.end_event or has_window(recipe))

    def muscles_of(recording: Recording) -> Recording:
        assert person.montage
        muscles = recording.select(person.montage.muscles)
        if change is None:
            return muscles
        muscles = change(muscles)
        return replace(muscles, kinds={**signals.infer_kinds(muscles), **muscles.kinds})

    person.sources = {place: _source(plan, place) for place in (*plan.trials, *plan.references)}
    for place, trial in plan.trials.items():
        if (recording := _opened(person, place, trial, recipe)) is None:
            continue
        if person.montage is None:
            person.montage = Montage.of(recording, event_labels(recipe), spelling)
            person.notes += person.montage.notes
        person.clocks |= {
            e: clock for e in event_labels(recipe) if (clock := event_channel(recording, e))
        }
        loader = Loader(plan, recipe, person.montage)
        recording = loader.arranged(recording, check=montage is None)
        unsure = _unsure_samples(recording, person.clocks)
        recording = muscles_of(recording)
        person.notes += recording.notes
        if whole := _find_cycles(person, place, recording, recipe, unsure):
            cutter.add(place, recording, list(whole.values()))
            person.rows |= {key: row for row, key in enumerate(whole, len(person.rows))}
            if recipe.screen and inspect:
                _inspect(person, place, recording, whole, recipe)
        del recording  # before the next is read
    if person.rows:
        conditions = {place: trial.condition for place, trial in plan.trials.items()}
        [person.envelopes] = cutter.join(lambda place: muscles_of(loader.load(place)), conditions)
        _read_references(person, plan.references, recipe)
    uncut = len(plan.trials) == len(person.rows) == 1 and person.sources[place].event is None
    if uncut and max(stop for _, stop in person.spans.values()) > LONG_S:
        person.notes.append(
            "A recording without events is analysed as one continuous trial. To cut NAME.csv into "
            "cycles, put their times and label in NAME_events.csv, or name a force or foot-switch "
            "channel in cycle_event."
        )
    return person


def _source(plan: Plan, place: int) -> Source:
    trial = plan.trials.get(place) or plan.references[place]
    name = trial.file or " ".join(filter(None, (trial.participant, trial.condition, trial.trial)))
    labels = (trial.participant, name, trial.condition, trial.visit, trial.trial)
    return Source(*labels, side=plan.sides[place], apart=plan.apart)


def _opened(person: Participant, place: int, trial: Trial, recipe: Recipe) -> Recording | None:
    """Load a recording unless it is excluded. Note one that lacks the side."""
    if excluded_whole(trial, side := person.sources[place].side):
        return None
    try:
        recording = side_of(whole := trial.load(), trial, side, recipe)
    except LacksSide:
        person.faults.append(Fault(Kind.NO_SIDE, recording=place, detail=side))
        return None
    person.sources[place] = replace(
        person.sources[place],
        file=recording.name,
        rate_hz=recording.rate_hz,
        normalised=recording.normalised,
        own_clock=trial.side == side or _starts_at_own_events(whole, recording, side, recipe),
    )
    return recording


def _starts_at_own_events(whole: Recording, half: Recording, side: str, recipe: Recipe) -> bool:
    """Tell whether the event that starts a cycle is this side's, or there is no other side."""
    if not side or other_side(side) not in whole.sides.values():
        return True
    if clock := event_channel(half, recipe.cycle_event):
        whose = half.sides.get(clock[0]) or sided_labels([clock[0]]).get(clock[0], "-")[0]
        return whose == side
    start = recipe.cycle_event or next((event.label for event in half.events), "")
    named = sided_labels({event.label for event in whole.events}, [start]).items()
    return any(
        whose == side and fold(start) in (fold(label), fold(rest)) for label, (whose, rest) in named
    )


def _inspect(
    person: Participant,
    place: int,
    recording: Recording,
    cycles: Mapping[CycleId, Sequence[int]],
    recipe: Recipe,
) -> None:
    """Run the checks that need the samples, and take the measures that later ones compare."""
    interfering, pulses = checks.interference(recording, place, recipe)
    hum = [fault.norm for fault in interfering if fault.kind == Kind.HUM]
    has_raw = any(recording.kinds.get(name) != "envelope" for name in recording.channels)
    has_rhythm = not (person.separate or recording.normalised)
    bad_samples, lost_leads, sizes, profiles, levels = [], [], [], [], []
    for batch in batches(recording, "Checking"):
        clean = without_pulses(bridge_gaps(batch), [pulses[name] for name in batch.channels])
        # Pulses of one height would pass for an amplifier's limit.
        gaps = np.isnan(batch.data)
        bad_samples += checks.sample_faults(
            clean.with_data(np.where(gaps, np.nan, clean.data)) if gaps.any() else clean,
            place,
            cycles,
        )
        if hum:
            raw = [[clean.kinds.get(name) != "envelope"] for name in clean.channels]
            clean = clean.with_data(np.where(raw, signals.notch(clean, hum[0]).data, clean.data))
        if (batch_sizes := burst_sizes(clean, has_raw)) is not None:
            sizes.append(batch_sizes)
            profiles.append(cycle_profiles(clean, [*cycles.values()]))
        lost_leads += checks.lost_leads(clean, cycles)
        levels += [fine_levels(clean)] if has_rhythm else []
    person.faults += checks.in_order(bad_samples) + interfering
    person.faults += checks.floors_below_zero(recording, place) + lost_leads
    if sizes:
        person.bursts[place] = np.hstack(sizes)
        person.profiles |= zip(cycles, np.concatenate(profiles, axis=1), strict=True)
    at = np.linspace(0, recording.n_samples - 1, 40).astype(int)
    person.sketches[place] = recording.n_samples, np.nan_to_num(recording.data[:, at])
    if not has_rhythm:
        return
    if periods := own_period(recording, np.vstack(levels)):
        person.periodic.add(place)
    if person.sources[place].event:
        seconds = {
            key: (bounds[-1] - bounds[0]) / recording.rate_hz for key, bounds in cycles.items()
        }
        person.faults += checks.rhythm_faults(periods, place, seconds)


def _find_cycles(
    person: Participant,
    place: int,
    recording: Recording,
    recipe: Recipe,
    unsure: Mapping[str, Array],
) -> dict[CycleId, list[int]]:
    """Number a recording's cycles, note its events' faults, and return those that can be cut.

    `unsure` is the result of `_unsure_samples`.
    """
    try:
        candidates, whole = find_candidates(recording, recipe), {}
    except InputError as error:
        task = person.sources[place].condition
        if recording.events or {source.condition for source in person.sources.values()} == {task}:
            raise
        raise InputError(
            f"{error}\nIf '{task}' is not to be analysed, list the other conditions with -p "
            "condition, or scale by it with -p scaling reference -p reference_condition "
            f"{argument(task)}"
        ) from None
    if events := recording.events:
        label = recipe.cycle_event or events[0].label
        person.sources[place] = replace(person.sources[place], event=label)
        if n := sum(not 0 <= time <= recording.duration_s for time, _ in events):
            person.faults.append(Fault(Kind.EVENTS_OUTSIDE, "", place, size=n, norm=len(events)))
        for event_label in dict.fromkeys([label, *event_labels(recipe)]):
            if n := marked_twice(recording, event_label):
                person.faults.append(
                    Fault(Kind.DOUBLED_EVENTS, "", place, size=n, detail=event_label)
                )
        if says(label, STARTS) and not (recipe.end_event or recipe.cyclic or has_window(recipe)):
            ends = [name for _, name in events if says(name, ENDS) and name != recipe.phase_event]
            person.faults += [Fault(Kind.RESTS, "", place, detail=end) for end in ends[1:2]]
        for channel in {channel for channel, _ in person.clocks.values()}:
            if n := sum(event.label == f"{channel} scuff" for event in events):
                person.faults.append(Fault(Kind.SCUFFS, "", place, size=n, detail=channel))
        for event_label in event_labels(recipe) if person.sources[place].side else ():
            person.faults += _other_sides_events(person, recording, place, event_label, recipe)
    if not candidates:
        person.faults.append(Fault(Kind.NO_WHOLE_CYCLE, recording=place))
    details = {Kind.NO_PHASE: recipe.phase_event, Kind.NO_END: recipe.end_event}
    for number, (bounds, kind) in enumerate(candidates, 1):
        key = CycleId(place, number)
        person.spans[key] = Span(bounds[0] / recording.rate_hz, bounds[-1] / recording.rate_hz)
        if kind:
            person.faults.append(Fault(kind, "", *key, detail=details.get(kind) or ""))
        elif gappy := [
            name
            for name, marks in unsure.items()
            if marks[_at_events(bounds, recording, recipe)].any()
        ]:
            person.faults.append(Fault(Kind.EVENT_IN_GAP, "", *key, detail=gappy[0]))
        else:
            whole[key] = bounds
    return whole


def _unsure_samples(
    recording: Recording, clocks: Mapping[str, tuple[str, str]]
) -> dict[str, Array]:
    """Mark the samples in and beside each long gap of a channel that gives events."""
    unsure, width = {}, 2 * round(_BLIND_S * recording.rate_hz / 2) + 1
    for name in {channel for channel, _ in clocks.values()} & set(recording.channels):
        if (gaps := np.isnan(recording.data[recording.channels.index(name)])).any():
            long = ndimage.minimum_filter1d(np.append(gaps, False), max(3, width))
            unsure[name] = ndimage.maximum_filter1d(long, max(3, width) + 2 * max(1, width // 2))
    return unsure


def _at_events(bounds: Sequence[int], recording: Recording, recipe: Recipe) -> list[int]:
    """Return the samples of a cycle's events, which a window lies beyond."""
    before, after = (round(s * recording.rate_hz) for s in (recipe.before_s, recipe.after_s))
    return [bounds[0] + before, *bounds[1:-1], bounds[-1] - after]


def _other_sides_events(
    person: Participant, recording: Recording, place: int, label: str, recipe: Recipe
) -> list[Fault]:
    """Flag a side that is cut at the other's events, and refuse it if only some people's are."""
    side = person.sources[place].side
    named = person.clocks[label][0] if label in person.clocks else label
    # The other side's events are gone by now, but this side's show what a plain label is.
    sided = sided_labels([named], {event.label for event in recording.events})
    whose, rest = sided.get(named, (side, ""))
    if whose != side and recipe.side in ("affected", "unaffected"):
        remedy = f'Leave the side out of the label, as in "{rest}".'
        if label in person.clocks:
            remedy = "In channels.csv, give that channel and its twin one name, and each its side."
        raise InputError(
            f"{recording.name}: its {recipe.side} side is the {side}, which '{label}' would "
            f"cut half a cycle out of step. {remedy}"
        )
    return [] if whose == side else [Fault(Kind.OTHER_SIDES_EVENTS, recording=place, detail=label)]


def _read_references(person: Participant, references: Mapping[int, Trial], recipe: Recipe) -> None:
    assert person.montage
    for place, trial in references.items():
        if (recording := _opened(person, place, trial, recipe)) is not None:
            muscles = person.montage.fitted(recording, check=True).select(person.muscles)
            if recipe.screen and place not in person.sketches:  # it may be its own task's reference
                person.faults += checks.sample_faults(muscles, place, {})
            parts = (recipe.envelopes(bridge_gaps(x)).data for x in batches(muscles, "Filtering"))
            person.levels[place] = np.vstack(
                [np.column_stack([smooth.min(axis=1), smooth.max(axis=1)]) for smooth in parts]
            )
