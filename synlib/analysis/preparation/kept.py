"""What one participant keeps, as matrices or as trials. Both come from the ledger's list."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from synlib import signals
from synlib.analysis.preparation.cutting import Cutter, find_candidates
from synlib.analysis.preparation.ledger import Action, CycleId, Ledger, Span
from synlib.analysis.preparation.loading import Loader
from synlib.analysis.preparation.participant import Participant
from synlib.analysis.preparation.recipe import Recipe, without_interference
from synlib.core import Cycles, InputError, Recording, Trial
from synlib.core.arrays import Array
from synlib.core.grouping import grouped
from synlib.signals.gaps import bridge_gaps


def scale_groups(ledger: Ledger, name: str, recipe: Recipe) -> list[tuple[str, str, str]]:
    """Label each kept cycle with its visit and side, and its condition if normalised apart."""
    sources = [ledger.recordings[key.recording] for key in ledger.kept[name]]
    apart = recipe.scale_within == "condition"
    return [(*source.electrodes, source.condition if apart else "") for source in sources]


def scale_apart(
    cycles: Cycles,
    groups: Sequence[Hashable],
    scaling: str,
    references: Mapping[Hashable, Cycles] | None = None,
) -> tuple[Cycles, Array]:
    """Normalise the amplitude of each group of cycles separately.

    The result has the first group's normalisation levels. The gains, cycles × channels, bring each
    cycle's recorded units to that group's, so that the data times the levels are in those units.
    """
    data, divisors = np.empty(cycles.data.shape), np.empty(cycles.data.shape[:2])
    for group, rows in grouped(range(len(cycles)), groups.__getitem__).items():
        reference = references[group] if references else None
        part = signals.scale(cycles.take(rows), scaling, reference=reference)
        data[rows], divisors[rows] = part.data, part.divisors
    return replace(cycles, data=data, divisors=divisors[0]), divisors[0] / divisors


def scaled(person: Participant, ledger: Ledger, recipe: Recipe) -> tuple[Cycles, Array]:
    """Return `scale_apart` of the cycles and channels that the ledger leaves a participant."""
    groups, references = scale_groups(ledger, person.name, recipe), {}
    if recipe.reference_condition:
        hidden = [f for d in ledger.taking(Action.DROP_FROM_REFERENCE) for f in d.faults]
        levels = {place: extremes.copy() for place, extremes in person.levels.items()}
        for fault in (fault for fault in hidden if fault.recording in levels):
            levels[fault.recording][person.muscles.index(fault.channel)] = 0  # type: ignore[index]
        for group in set(groups):
            group_levels = [
                x for place, x in levels.items() if person.sources[place].electrodes == group[:2]
            ]
            if not group_levels:
                raise InputError(
                    f"{person.name} has no recording of '{recipe.reference_condition}' to scale "
                    "by. Add it, or choose another scaling."
                )
            references[group] = Cycles(np.hstack(group_levels)[None], person.muscles, np.ones(1))
    channels = [name for name in ledger.channels if name in person.muscles]
    cycles = person.cycles(ledger.kept[person.name], channels)
    try:
        return scale_apart(cycles, groups, recipe.scaling, references)  # type: ignore[arg-type]
    except InputError as error:
        raise InputError(f"{person.name}: {error}") from None


@dataclass(frozen=True, eq=False)
class Kept:
    """A participant's kept cycles, to be loaded again. It is small enough to send to a worker."""

    loader: Loader
    channels: Sequence[str]
    spans: Mapping[CycleId, Span]
    gains: Array

    def recordings(self) -> Iterator[tuple[int, Recording]]:
        """Yield each recording that has a kept cycle, whole, with its place in the study."""
        for place in dict.fromkeys(key.recording for key in self.spans):
            yield place, self.loader.load(place)

    def trials(self) -> Iterator[tuple[CycleId, Trial]]:
        """Yield each cycle unfiltered: the muscles with their gaps bridged, and then the rest."""
        gains = dict(zip(self.spans, self.gains, strict=True))
        by_file = grouped(self.spans, lambda key: key.recording)
        for place, recording in self.recordings():
            if recording.normalised:
                raise InputError(
                    f"{recording.name}: it is time-normalised, and this analysis needs signals on "
                    "their own clock. Give the recordings with their times, or use another chapter."
                )
            trial, muscles = self.loader.plan.trials[place], self.loader.montage.muscles
            others = [name for name in recording.channels if name not in muscles]
            kinds = {**dict.fromkeys(others, "ignore"), **recording.kinds}
            recording = replace(recording, kinds=kinds).select([*self.channels, *others])
            bridged = without_interference(
                bridge_gaps(recording.select(self.channels)), self.loader.recipe
            ).data
            rows = [bridged * gains[by_file[place][0]][:, None], recording.data[len(bridged) :]]
            recording = recording.with_data(np.vstack(rows))
            labels = (trial.participant, trial.condition, trial.trial, trial.visit)
            for key in by_file[place]:
                part = signals.excerpt(recording, *self.spans[key])
                yield key, Trial.of(part, *labels, self.loader.plan.sides[place])

    def envelopes(self, recipes: Sequence[Recipe]) -> list[Cycles]:
        """Return the unscaled cycles under recipes that differ only after rectification."""
        cutter, by_file = Cutter(*recipes), grouped(self.spans, lambda key: key.recording)
        for place, recording in self.recordings():
            muscles = recording.select(self.channels)
            candidates = find_candidates(muscles, self.loader.recipe)
            cutter.add(place, muscles, [candidates[n - 1].bounds for _, n in by_file[place]])
        conditions = {place: trial.condition for place, trial in self.loader.plan.trials.items()}
        return cutter.join(lambda place: self.loader.load(place).select(self.channels), conditions)
