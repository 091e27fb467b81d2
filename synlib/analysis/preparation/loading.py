"""Load a recording as a recipe sees it: one side, its kinds, and on the events' clock."""

from dataclasses import dataclass

from synlib.analysis.preparation.channels import Montage
from synlib.analysis.preparation.cutting import (
    undelayed,
    without_remarks,
)
from synlib.analysis.preparation.recipe import Recipe, event_labels
from synlib.analysis.preparation.selection import Plan, side_not_set
from synlib.core import InputError, Recording, Trial
from synlib.core.recording import MUSCLE_KINDS
from synlib.core.sides import one_side, other_side, plain_names
from synlib.core.words import fold
from synlib.signals.batches import in_batches
from synlib.signals.cutting import event_channel, with_channel_events
from synlib.signals.dropouts import blank_dropouts
from synlib.signals.gaps import bridge_gaps


@dataclass(frozen=True, eq=False)
class Loader:
    """Loads a participant's recordings as a recipe sees them: one side, on the events' clock."""

    plan: Plan
    recipe: Recipe
    montage: Montage

    def load(self, place: int, bridged: bool = False) -> Recording:
        """Return a recording with all its channels, and if asked, with their gaps bridged."""
        recording = sided(self.plan.trials[place], self.plan.sides[place], self.recipe)
        return self.arranged(recording, bridged=bridged)

    def arranged(
        self, recording: Recording, check: bool = False, bridged: bool = False
    ) -> Recording:
        """Give one side of a recording its kinds, undo the delay, and add the channels' events."""

        def mended(batch: Recording) -> Recording:
            batch = blank_dropouts(batch) if self.recipe.screen else batch
            muscles = [name for name in self.montage.muscles if name in batch.channels]
            batch = undelayed(batch, muscles, self.recipe.delay_s)
            return bridge_gaps(batch) if bridged else batch

        recording = self.montage.fitted(recording, check)
        recording = in_batches(mended, recording, "Looking for drop-outs in")
        return with_channel_events(recording, event_labels(self.recipe))


class LacksSide(InputError):
    """A recording has muscles of the other side only."""


def sided(trial: Trial, side: str, recipe: Recipe) -> Recording:
    """Load a trial's channels and events of one side, or all of them if there is no `side`."""
    return side_of(trial.load(), trial, side, recipe)


def side_of(recording: Recording, trial: Trial, side: str, recipe: Recipe) -> Recording:
    """Do the same for a trial that has been loaded."""
    recording = without_remarks(recording, recipe)
    muscles = [c for c in recording.channels if recording.kinds.get(c, "emg") in MUSCLE_KINDS]
    if not side:
        names = plain_names(recording)
        if recipe.side is None and any(names[channel] != channel for channel in muscles):
            raise side_not_set(f"{recording.name}: it has the same muscles on both sides")
        return recording
    sides = {recording.sides[name] for name in muscles if name in recording.sides}
    if recipe.side and not (sides or trial.side):
        raise InputError(
            f"{recording.name}: nothing says which side its muscles are on. Add a column side to "
            "channels.csv, or to recordings.csv if each file holds one side."
        )
    if sides == {other_side(side)}:
        raise LacksSide(f"{recording.name}: it has no muscle of the {side} side.")
    half = one_side(recording, side, labels := event_labels(recipe))
    is_cut = recording.events and fold(trial.condition) != fold(recipe.reference_condition)
    if is_cut and not (half.events or any(event_channel(half, label) for label in labels)):
        raise InputError(
            f"{recording.name}: all its events are of the {other_side(side)} side, so they cannot "
            f"give the cycles of the {side}. Add that side's events, or list the file in "
            "exclusions.csv."
        )
    return half
