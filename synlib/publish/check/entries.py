"""What the report of ``synlib check`` says and draws of each recording, taken from the ledger."""

import csv
import io
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

from synlib.analysis.preparation import quality
from synlib.analysis.preparation.ledger import Action, CycleId, Decision, Ledger
from synlib.analysis.preparation.loading import Loader
from synlib.analysis.preparation.pipeline import Work, examine
from synlib.analysis.preparation.study_check import StudyCheck, in_memory
from synlib.core import InputError, Recording, Study, Trial
from synlib.core.arrays import Array
from synlib.core.grouping import grouped
from synlib.core.recording import MUSCLE_KINDS
from synlib.core.words import count, listing
from synlib.plot.sheet import DROPPED, KEPT, UNUSED, Cycle, Sheet

_GRAVE = (Action.DROP_PERSON, Action.DROP_RECORDING, Action.DROP_CHANNEL)
_HARMLESS = (Action.PASS_OVER, Action.NOTCH, Action.REMOVE, Action.NOTHING_TO_DO, Action.UNMATCHED)
_MARKS = {Action.DROP_CHANNEL: "dropped", Action.DROP_PERSON: "unusable"}
_MOST_OTHER_CHANNELS, _FEW_CYCLES, _MOST_PEERS = 4, 5, 20


@dataclass(frozen=True)
class View:
    """A recording in the trial run of one side, at its `place` among that run's trials."""

    work: Work
    place: int

    @property
    def trial(self) -> Trial:
        """The recording's place in the design."""
        return self.work.study.trials[self.place]

    @property
    def side(self) -> str:
        """The side that was analysed, if one was chosen."""
        return self.work.ledger.recordings[self.place].side if self.work.recipe.side else ""

    @cached_property
    def keys(self) -> list[CycleId]:
        """Its cycles, kept or not."""
        spans = self.work.people[self.trial.participant].spans
        return [key for key in spans if key.recording == self.place]

    @property
    def noun(self) -> str:
        """What to call one of its cycles, even if the run kept none."""
        if not (source := self.work.ledger.recordings[self.place]).event:
            return "cycle" if source.normalised else "trial"
        return "movement" if self.work.recipe.end_event else "cycle"

    @cached_property
    def decisions(self) -> list[Decision]:
        """Those on it or on its participant as a whole, less their faults in other recordings."""
        person_decisions = [
            d for d in self.work.ledger.decisions if d.participant == self.trial.participant
        ]
        narrowed = [
            replace(d, faults=[f for f in d.faults if f.recording in (None, self.place)])
            for decision in person_decisions
            for d in (decision, *(c for c in decision.faults[0].causes if not c.exclusions))
        ]
        return [decision for decision in narrowed if decision.faults]

    def remarks(self) -> list[str]:
        """Word the decisions, the gravest first. Cycles that went for one reason go together."""
        ledger, decisions = self.work.ledger, self.decisions
        ordered = sorted(decisions, key=lambda d: (d.action not in _GRAVE, bool(d.faults[0].cycle)))
        said = []
        for (action, why), alike in grouped(ordered, lambda d: (d.action, _why(d))).items():
            numbers = sorted({f.cycle for d in alike for f in d.faults if f.cycle})
            which = ""
            if numbers and ledger.recordings[self.place].event:
                nouns = f"{self.noun}s" if len(numbers) > 1 else self.noun
                which = f" ({nouns} {_ranges(numbers)})"
            said.append(f"{action.capitalize()}{which}: {why}.")
        for name, drops in _lost(ledger).items():
            if self.trial.participant not in (people := [d.participant for d in drops]):
                said.append(f"Channel dropped: {name}, for the sake of {listing(people, most=3)}.")
        return said

    def summary(self) -> str:
        """Say how many cycles a run would use."""
        if not (keys := self.keys):
            is_reference = self.place in self.work.people[self.trial.participant].levels
            return "a reference contraction" if is_reference else f"no {self.noun}"
        n_kept = sum(key not in self.work.ledger.reasons for key in keys)
        return f"{n_kept} of {count(len(keys), self.noun)} kept"

    def sheet(self, recording: Recording) -> Sheet:
        """Return the recording as the run saw it, with what became of its cycles and channels."""
        ledger, person = self.work.ledger, self.work.people[self.trial.participant]
        if person.montage is None:
            return Sheet(recording)
        [plan] = (
            candidate for candidate in self.work.selection.plans if candidate.name == person.name
        )
        plan = replace(plan, trials={self.place: in_memory(self.trial, recording)})
        try:
            recording = Loader(plan, self.work.recipe, person.montage).load(self.place)
        except InputError:  # it lacks the side, or is a reference and lacks the events' channel
            return Sheet(recording)
        faults = [(d, f) for d in self.decisions for f in d.faults if f.channel]
        marks = {f.channel: _MARKS.get(d.action, str(d.action)) for d, f in faults if not f.cycle}
        marks |= dict.fromkeys(_lost(ledger), _MARKS[Action.DROP_CHANNEL])
        cycles = []
        for key in self.keys:
            reason, envelopes = ledger.reasons.get(key), {}
            fate = KEPT if not reason else UNUSED if reason.action == Action.PASS_OVER else DROPPED
            if person.envelopes is not None and key in person.rows:
                rows = person.envelopes.data[person.rows[key]]
                envelopes = dict(zip(person.muscles, rows, strict=True))
            blamed = {fault.channel for _, fault in faults if fault.cycle == key.number}
            cycles.append(Cycle(key.number, *ledger.cycles[key], fate, envelopes, blamed))
        # What gave the events, or was set aside on a guess, is worth seeing beside the muscles.
        others = [*(name for name, _ in person.clocks.values()), *person.montage.set_aside]
        others = list(dict.fromkeys(others))[:_MOST_OTHER_CHANNELS]
        muscles = [name for name in recording.channels if recording.kinds.get(name) in MUSCLE_KINDS]
        shown = dict.fromkeys([*muscles, *(name for name in others if name in recording.channels)])
        lost = [name for name, word in marks.items() if word in _MARKS.values()]
        return Sheet(recording.select(list(shown)), cycles, marks, lost, self.noun, self._peers())

    def _peers(self) -> dict[str, Array]:
        """Return kept cycles of the same participant, condition and visit, if it has few itself."""
        ledger, person = self.work.ledger, self.work.people[self.trial.participant]
        source = ledger.recordings[self.place]
        keys = [
            key
            for key in ledger.kept.get(person.name, ())
            if key.recording != self.place
            and (other := ledger.recordings[key.recording]).condition == source.condition
            and other.visit == source.visit
        ]
        if not keys or len(self.keys) >= _FEW_CYCLES:
            return {}
        cycles = person.cycles(keys[:: 1 + len(keys) // _MOST_PEERS], person.muscles)
        return dict(zip(cycles.channels, cycles.data.swapaxes(0, 1), strict=True))


@dataclass(frozen=True)
class Entry:
    """One recording: its views, why it was not read, and the messages that name it."""

    trial: Trial
    name: str
    views: list[View] = field(default_factory=list)
    unread: str = ""
    is_faulty: bool = False
    messages: list[str] = field(default_factory=list)

    @property
    def doubts(self) -> list[Decision]:
        """What the checks found in it, as opposed to what the researcher asked for."""
        decisions = [] if self.unread else [d for view in self.views for d in view.decisions]
        return [d for d in decisions if not d.exclusions and d.action not in _HARMLESS]

    @property
    def rank(self) -> tuple[float, ...]:
        """How doubtful it is: an error, a grave loss, the share of cycles lost, and the rest."""
        actions = [decision.action for decision in self.doubts]
        share = actions.count(Action.DROP_CYCLE) / (sum(len(view.keys) for view in self.views) or 1)
        grave = [action in actions for action in _GRAVE]
        return self.is_faulty, *grave, share, len(actions) + len(self.messages)

    @property
    def verdict(self) -> str:
        """A few words for the list of contents."""
        if self.unread:
            return "cannot be read" if self.is_faulty else "left out, and not drawn"
        if not self.views:
            return "has an error" if self.is_faulty else "not checked"
        parts = [
            f"{view.side}: {view.summary()}" if view.side else view.summary() for view in self.views
        ]
        parts += dict.fromkeys(d.action for d in self.doubts if d.action != Action.DROP_CYCLE)
        if self.messages:
            parts.append("has a warning")
        return "; ".join(parts)

    def sheets(self, checked: StudyCheck) -> Iterator[tuple[View | None, Sheet]]:
        """Read the recording, and yield each side's view and picture.

        One that no trial run took is cut by itself if it can be, and nothing in it is judged.
        """
        recording = self.trial.load()
        yield from ((view, view.sheet(recording)) for view in self.views)
        if self.views:
            return
        alone, views = Study(self.name, [in_memory(self.trial, recording)]), []
        for recipe in checked.recipes:
            plain = replace(
                recipe, screen=False, n_cycles=None, scaling="max", reference_condition=None
            )
            with suppress(InputError):
                work = examine(replace(alone, participants=checked.study.participants), plain)
                views += [View(work, place) for place in work.ledger.recordings]
        yield from ((view, view.sheet(recording)) for view in views)
        if not views:
            yield None, Sheet(recording)

    def exclusion_rows(self, view: View | None, sheet: Sheet) -> str:
        """Return rows of ``exclusions.csv`` for one cycle, the recording and one channel."""
        worst = [cycle for cycle in sheet.cycles if cycle.fate == DROPPED] or sheet.cycles
        worst = worst if sheet.cycles[1:] else []
        channel = next(iter(sheet.marks), sheet.recording.channels[0])
        rows = [
            ["participant", "file", "cycle", "channel", "reason"],
            *(["", self.name, str(c.number), "", f"why this {sheet.noun} goes"] for c in worst[:1]),
            ["", self.name, "", "", "why the whole recording goes"],
            [self.trial.participant, "", "", channel, "why this participant's channel is unusable"],
        ]
        if view and view.side:
            rows = [[*row, view.side if i else "side"] for i, row in enumerate(rows)]
        csv.writer(text := io.StringIO(), lineterminator="\n").writerows(rows)
        return text.getvalue()


def entries(checked: StudyCheck) -> list[Entry]:
    """Return an entry for each recording, the most doubtful first, and those not drawn last."""
    views = grouped(
        (View(work, place) for work in checked.works for place in work.ledger.recordings),
        lambda view: view.trial,
    )
    doubts = [text for text in (*checked.errors, *checked.warnings) if text not in checked.notes]
    listed = []
    for trial in checked.study.trials:
        name = trial.file or checked.names.get(trial) or repr(trial)
        unread = checked.unread.get(trial, "")
        said = [] if unread else [text for text in doubts if _names(text, name)]
        trial_views = views.get(trial, [])
        listed.append(Entry(trial, name, trial_views, unread, trial in checked.faulty, said))
    return sorted(listed, key=lambda entry: (entry.rank, not entry.unread), reverse=True)


def _names(message: str, file: str) -> bool:
    """Tell whether a message is about this file. What the researcher excluded is no doubt."""
    is_named = any(f" {file}{end}" in f" {message}" for end in ":, ")
    return is_named and ": a run leaves out " not in message


def _why(decision: Decision) -> str:
    channels = f"{listing(decision.channels)}, " if decision.channels else ""
    return channels + quality.problem(decision)


def _lost(ledger: Ledger) -> dict[str, list[Decision]]:
    return grouped(ledger.taking(Action.DROP_CHANNEL), lambda decision: decision.channels[0])


def _ranges(numbers: list[int]) -> str:
    """Write rising numbers as ``exclusions.csv`` takes them.

    >>> _ranges([2, 5, 6, 7])
    '2, 5-7'
    """
    runs = grouped(enumerate(numbers), lambda pair: pair[1] - pair[0]).values()
    ends = [(run[0][1], run[-1][1]) for run in runs]
    return ", ".join(f"{first}-{last}" if last > first else f"{first}" for first, last in ends)
