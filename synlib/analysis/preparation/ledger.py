"""The one record of what was kept: every recording, cycle and channel, and each decision on them.

A check returns `Fault`s and changes nothing. A rule turns faults into `Decision`s, and
`Ledger.apply` enters them. What is kept is never stored: it is whatever no decision has taken.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum, auto
from functools import cached_property
from math import nan
from typing import NamedTuple

from synlib.core.exclusion import Exclusion


class Kind(StrEnum):
    """What can be wrong. `synlib.analysis.preparation.quality` has the words for each."""

    # The design
    NO_CONDITION = auto()
    NO_VISIT = auto()
    NO_SIDE = auto()
    NO_REFERENCE = auto()
    EXCLUDED = auto()
    OVER_LIMIT = auto()
    # The events
    EVENTS_OUTSIDE = auto()
    OTHER_SIDES_EVENTS = auto()
    NO_WHOLE_CYCLE = auto()
    NO_PHASE = auto()
    NO_END = auto()
    WINDOW_OUTSIDE = auto()
    EVENT_IN_GAP = auto()
    DOUBLED_EVENTS = auto()
    SCUFFS = auto()
    OFF_PERIOD = auto()
    ALTERNATING = auto()
    RESTS = auto()
    # The samples
    GAPS = auto()
    FLAT = auto()
    CLIPPED = auto()
    HUM = auto()
    HEARTBEAT = auto()
    PULSES = auto()
    BELOW_ZERO = auto()
    COPY = auto()
    # The bursts
    NO_EMG = auto()
    LEAD_OFF = auto()
    LEAD_LOST = auto()
    NO_BURSTS = auto()
    STEADY = auto()
    MOSTLY_STEADY = auto()
    IRREGULAR = auto()
    # The envelopes
    SILENT = auto()
    WEAK = auto()
    MOSTLY_SPOILT = auto()
    ODD_DURATION = auto()
    ODD_SHAPE = auto()
    NO_USABLE_CYCLE = auto()
    # The steps after `prepare`
    UNUSABLE_TRIAL = auto()
    NO_USABLE_TRIAL = auto()
    ANGLE_GAP = auto()
    ANGLE_GAPS_IN_MOST = auto()
    ANGLE_GAPS_IN_ALL = auto()
    ANGLE_CONSTANT = auto()
    ANGLE_STILL = auto()
    ANGLE_JUMPS = auto()
    ODD_SIZE = auto()


class Action(StrEnum):
    """What was done about a fault, as the quality table says it."""

    DROP_PERSON = "person dropped"
    DROP_CHANNEL = "channel dropped"
    DROP_RECORDING = "recording dropped"
    DROP_CYCLE = "cycle dropped"
    PASS_OVER = "cycle not picked"
    DROP_FROM_REFERENCE = "left out of the reference"
    FLAG = "flagged"
    BRIDGE = "bridged"
    NOTCH = "notched"
    REMOVE = "removed"
    MERGE = "merged"
    NOTHING_TO_DO = "not in use anyway"
    UNMATCHED = "matches nothing"


class CycleId(NamedTuple):
    """A recording's place among the study's trials, and a cycle's number in it, from 1."""

    recording: int
    number: int


class Span(NamedTuple):
    """When a cycle starts and stops, in seconds."""

    start_s: float
    stop_s: float


@dataclass(frozen=True)
class Source:
    """One recording, or one side of it.

    It has a rate only if it was read, and `event` only if it was cut at one.

    Attributes
    ----------
    own_clock : bool
        False if it holds both sides, and nothing says that its cycles start at this side's events.
    apart : bool
        Its condition will be factorised by itself.
    """

    participant: str
    file: str
    condition: str = ""
    visit: str = ""
    trial: str = ""
    rate_hz: float = nan
    event: str | None = None
    normalised: bool = False
    side: str = ""
    own_clock: bool = True
    apart: bool = False

    @property
    def electrodes(self) -> tuple[str, str]:
        """What recordings must share for their amplitudes to be comparable."""
        return self.visit, self.side

    @property
    def part(self) -> tuple[str, ...]:
        """What a participant's recordings must share to be screened and counted together."""
        return *self.electrodes, self.condition if self.apart else ""


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong, and where.

    Attributes
    ----------
    size, norm : float
        How large it is, and what that is set against: a share of the samples, a duration and the
        usual one, or a count and the total.
    detail : str
        The label, side or other name that it concerns.
    causes : sequence of Decision
        For a participant who has nothing left, what took it.
    """

    kind: Kind
    channel: str = ""
    recording: int | None = None
    cycle: int | None = None
    size: float = nan
    norm: float = nan
    detail: str = ""
    exclusion: Exclusion | None = None
    causes: Sequence["Decision"] = ()

    @property
    def key(self) -> CycleId:
        """The cycle that it is in."""
        assert self.recording is not None and self.cycle is not None
        return CycleId(self.recording, self.cycle)


@dataclass(frozen=True)
class Decision:
    """An action, with the faults that are its reason. They say which channel or cycle it takes."""

    action: Action
    participant: str
    faults: Sequence[Fault]

    @property
    def kind(self) -> Kind:
        """The kind of its first fault."""
        return self.faults[0].kind

    @property
    def channels(self) -> list[str]:
        """The channels that its faults are in."""
        return list(dict.fromkeys(fault.channel for fault in self.faults if fault.channel))

    @property
    def exclusions(self) -> list[Exclusion]:
        """The researcher's own exclusions among its reasons."""
        return list(dict.fromkeys(fault.exclusion for fault in self.faults if fault.exclusion))


@dataclass(frozen=True, eq=False)
class Ledger:
    """Everything that was a candidate for the analysis, and all that was decided about it.

    Attributes
    ----------
    recordings : mapping of a place among the study's trials to Source
    cycles : mapping of CycleId to Span
        Numbered before anything was rejected.
    muscles : mapping of participant to their channels
    decisions : sequence of Decision
    """

    recordings: Mapping[int, Source]
    cycles: Mapping[CycleId, Span]
    muscles: Mapping[str, Sequence[str]]
    decisions: Sequence[Decision] = ()

    def apply(self, decisions: Iterable[Decision]) -> "Ledger":
        """Return the ledger with these decisions entered. Nothing else drops anything."""
        return replace(self, decisions=(*self.decisions, *decisions))

    def taking(self, *actions: Action) -> list[Decision]:
        """Return the decisions that take one of these actions."""
        return [decision for decision in self.decisions if decision.action in actions]

    @cached_property
    def reasons(self) -> dict[CycleId, Decision]:
        """For each cycle that is not kept, the first decision that took it."""
        cycles = self.taking(Action.DROP_CYCLE, Action.PASS_OVER)
        by_cycle = {decision.faults[0].key: decision for decision in reversed(cycles)}
        files = {d.faults[0].recording: d for d in self.taking(Action.DROP_RECORDING)}
        people = {d.participant: d for d in self.taking(Action.DROP_PERSON)}
        takers = {
            key: by_cycle.get(key) or files.get(key.recording) or people.get(self.owner(key))
            for key in self.cycles
        }
        return {key: decision for key, decision in takers.items() if decision}

    @cached_property
    def kept(self) -> dict[str, list[CycleId]]:
        """The participants who are left, each with the cycles that they keep."""
        kept: dict[str, list[CycleId]] = {name: [] for name in self.muscles}
        for key in self.cycles:
            if key not in self.reasons:
                kept[self.owner(key)].append(key)
        return {name: keys for name, keys in kept.items() if keys}

    @cached_property
    def channels(self) -> list[str]:
        """The muscles that are left, which are the same for everyone."""
        lost = {name for d in self.taking(Action.DROP_CHANNEL) for name in d.channels}
        first = next((self.muscles[name] for name in self.kept), ())
        return [name for name in first if name not in lost]

    @cached_property
    def two_sided(self) -> set[str]:
        """The participants of whom both sides are analysed."""
        sides = {(source.participant, source.side) for source in self.recordings.values()}
        return {name for name, side in sides if side == "left" and (name, "right") in sides}

    @property
    def n_found(self) -> int:
        """The number of cycles that the remaining participants had before any was dropped."""
        return sum(self.owner(key) in self.kept for key in self.cycles)

    @property
    def used(self) -> list[Source]:
        """The recordings from which a cycle is kept."""
        places = dict.fromkeys(key.recording for keys in self.kept.values() for key in keys)
        return [self.recordings[place] for place in places]

    def owner(self, key: CycleId) -> str:
        """Return whose cycle this is."""
        return self.recordings[key.recording].participant
