"""What the researcher chose to leave out of a study, and why."""

from collections.abc import Sequence
from dataclasses import dataclass

from synlib.core.words import listing


@dataclass(frozen=True)
class Exclusion:
    """One row of ``exclusions.csv``, held by every trial that it covers. Empty means all.

    Attributes
    ----------
    cycle : int, optional
        From 1, within its file.
    origin : str
        Where it was stated, for messages.
    n_trials : int
        How many trials of the whole study it covers.
    """

    reason: str = ""
    participant: str = ""
    file: str = ""
    cycle: int | None = None
    channel: str = ""
    condition: str = ""
    visit: str = ""
    trial: str = ""
    side: str = ""
    origin: str = "The exclusion"
    n_trials: int = 0

    @property
    def is_whole(self) -> bool:
        """Whether it takes whole recordings, and not some of their cycles or channels."""
        return self.cycle is None and not self.channel

    @property
    def is_for_everyone(self) -> bool:
        """Whether it names no participant, recording or part of the design."""
        return not any((self.participant, self.file, self.condition, self.visit, self.trial))

    def what(self, noun: str = "cycle", cycles: Sequence[int] = ()) -> str:
        """Say in words what it covers, or would if it named these `cycles`.

        >>> Exclusion(file="walk.csv", cycle=3).what(), Exclusion(participant="P2").what()
        ('cycle 3 of walk.csv', 'participant P2')
        """
        parts = [f"channel {self.channel}"] if self.channel else []
        if numbers := cycles or list(filter(None, [self.cycle])):
            nouns = f"{noun}s" if len(numbers) > 1 else noun
            parts.append(f"{nouns} {listing(numbers, most=100)}")
        design = {"trial": self.trial, "condition": self.condition, "visit": self.visit}
        parts += [f"{name} '{value}'" for name, value in design.items() if value and not self.file]
        if self.side:
            parts.append(f"the {self.side} side")
        if self.file:
            parts.append(self.file if parts else f"the recording {self.file}")
        elif self.participant:
            parts.append(f"participant {self.participant}")
        elif self.is_for_everyone:
            parts.append("every recording")
        return " of ".join(parts)
