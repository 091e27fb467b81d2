"""Which of a participant's channels are muscles, and that every recording has the same ones."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from synlib import signals
from synlib.core import InputError, Recording
from synlib.core.arrays import require_same_channels
from synlib.core.recording import MUSCLE_KINDS
from synlib.core.sides import SIDES
from synlib.core.words import fold, listing, natural, quoted
from synlib.signals.cutting import event_channel
from synlib.signals.kinds import unclear, why_set_aside


@dataclass(frozen=True, eq=False)
class Montage:
    """A participant's channels, as their first recording shows them.

    Attributes
    ----------
    name : str
        That recording's.
    kinds : mapping of every channel to its kind
    inferred : mapping of channel to kind
        Those whose kind was not given.
    set_aside : mapping of channel to str
        Why such a channel was not taken for a muscle.
    unclear : mapping of channel to str
        Why an inferred kind, whichever it is, may be wrong.
    sides : mapping of channel to str
    """

    name: str
    kinds: Mapping[str, str]
    inferred: Mapping[str, str]
    set_aside: Mapping[str, str]
    unclear: Mapping[str, str]
    sides: Mapping[str, str]

    @staticmethod
    def of(recording: Recording, labels: Iterable[str], spelling: Sequence[str]) -> "Montage":
        """Settle the kinds. `labels` are the recipe's events, and `spelling` the study's names."""
        recording = _respell(recording, spelling)
        clocks = dict(filter(None, (event_channel(recording, label) for label in labels)))
        switches = {name: "ignore" for name, word in clocks.items() if word in ("on", "off")}
        recording = replace(recording, kinds=switches | dict(recording.kinds))
        inferred = signals.infer_kinds(recording)
        # A slow channel whose peaks give the cycles is far more often an angle than a muscle.
        inferred |= {name: "ignore" for name in clocks if inferred.get(name) == "envelope"}
        kinds = {name: inferred.get(name) or recording.kinds[name] for name in recording.channels}
        set_aside = {
            name: why_set_aside(x)
            for name, x in zip(recording.channels, recording.data, strict=True)
            if inferred.get(name) == "ignore" and not np.isnan(x).all()
        }
        doubts = {c: why for c, why in unclear(recording, inferred).items() if c not in clocks}
        montage = Montage(recording.name, kinds, inferred, set_aside, doubts, recording.sides)
        if len(montage.muscles) < 2:
            raise InputError(
                f"{recording.name}: synergies need at least two channels of EMG or envelopes, and "
                f"it has {len(montage.muscles)} among {quoted(kinds)}.\nIf they are muscles, give "
                "their kind ('emg' or 'envelope') in a study folder's channels.csv."
            )
        return montage

    @property
    def muscles(self) -> list[str]:
        """The channels of EMG or envelopes."""
        return [name for name, kind in self.kinds.items() if kind in MUSCLE_KINDS]

    @property
    def notes(self) -> list[str]:
        """What was inferred of the channels."""
        notes, inferred = [], sorted(self.inferred, key=natural)
        for kind, words in (("emg", "raw EMG"), ("envelope", "envelopes")):
            if names := [name for name in inferred if self.inferred[name] == kind]:
                which = listing(names, most=3 if len(names) > 24 else 20)
                notes.append(f"From their spectra, {which} were taken to be {words}.")
        if "envelope" in self.inferred.values():
            notes[-1] += " If one is a force or an angle, give its kind in a study's channels.csv."
        if others := [name for name in inferred if self.inferred[name] == "ignore"]:
            notes.append(
                f"Set aside as not muscles, by their spectra or names: {listing(others)}. "
                "A kind in channels.csv overrides this."
            )
        if {self.sides.get(name) for name in self.muscles} >= set(SIDES):
            notes.append(
                "The muscles of both sides were analysed as one set, cut at the same events. The "
                "parameter side chooses one side."
            )
        return notes

    def fitted(self, recording: Recording, check: bool = False) -> Recording:
        """Give a recording of this participant the montage's spelling and kinds.

        With `check`, refuse one that was processed further or less far than the first.
        """
        recording = _respell(recording, list(self.kinds))
        inferred = signals.infer_kinds(recording) if check and recording.name != self.name else {}
        odd = [c for c, kind in inferred.items() if {kind, self.kinds.get(c)} == set(MUSCLE_KINDS)]
        if len(odd) > len(inferred) / 2:
            raise _mixed_kinds(recording.name, odd[0], inferred[odd[0]], self.name)
        kinds = {**self.kinds, **recording.kinds}
        muscles = [name for name in recording.channels if kinds.get(name, "emg") in MUSCLE_KINDS]
        require_same_channels(self.muscles, self.name, muscles, recording.name)
        return replace(recording, kinds=kinds)

    def require_like(self, other: "Montage") -> None:
        """Refuse a participant whose muscles differ, in name or in how far they were processed."""
        for lacking, having in ((self, other), (other, self)):
            muscles = set(map(fold, having.muscles))
            for name, why in lacking.set_aside.items():
                if fold(name) in muscles:
                    raise InputError(
                        f"{lacking.name}: channel '{name}' {why}, so it was not taken for a "
                        f"muscle, as it was in {having.name}.\nCheck its sensor and how it was "
                        "exported, or set its kind to 'ignore' in channels.csv."
                    )
        require_same_channels(self.muscles, self.name, other.muscles, other.name)
        for channel in other.muscles:
            if other.kinds[channel] != self.kinds[channel]:
                raise _mixed_kinds(other.name, channel, other.kinds[channel], self.name)


def _respell(recording: Recording, spelling: Sequence[str]) -> Recording:
    """Match channel names that differ only in letter case, as headers typed by hand do."""
    usual = {fold(name): name for name in spelling}
    new = tuple(c if c in spelling else usual.get(fold(c), c) for c in recording.channels)
    return recording if new == recording.channels else recording.renamed(new)


def _mixed_kinds(name: str, channel: str, kind: str, other_name: str) -> InputError:
    """Return the error for raw EMG in one recording where another has envelopes."""
    stage, other = ("raw EMG", "an envelope") if kind == "emg" else ("an envelope", "raw EMG")
    return InputError(
        f"{name}: '{channel}' looks like {stage} here, and like {other} in {other_name}, so they "
        "cannot be processed alike.\nExport all the recordings at the same stage, or if they are, "
        "give the channels' kind in channels.csv."
    )
