"""Rules that turn faults and exclusions into decisions, in one participant and then in all."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from synlib.analysis.preparation import checks, exclusions
from synlib.analysis.preparation.bursts import dead_signals, lively_in_long_trials, no_emg
from synlib.analysis.preparation.ledger import Action, CycleId, Decision, Fault, Kind, Ledger
from synlib.analysis.preparation.participant import Participant
from synlib.analysis.preparation.recipe import Recipe
from synlib.analysis.preparation.selection import Plan, excluded_whole
from synlib.core import Cycles
from synlib.core.grouping import grouped
from synlib.core.seeds import person_generator
from synlib.signals.quality import silent_channels

_ACTIONS = {
    Kind.NO_SIDE: Action.DROP_RECORDING,
    Kind.NO_WHOLE_CYCLE: Action.DROP_RECORDING,
    Kind.NO_PHASE: Action.DROP_CYCLE,
    Kind.NO_END: Action.DROP_CYCLE,
    Kind.WINDOW_OUTSIDE: Action.DROP_CYCLE,
    Kind.EVENT_IN_GAP: Action.DROP_CYCLE,
    Kind.EVENTS_OUTSIDE: Action.FLAG,
    Kind.OTHER_SIDES_EVENTS: Action.FLAG,
    Kind.DOUBLED_EVENTS: Action.MERGE,
    Kind.SCUFFS: Action.FLAG,
    Kind.OFF_PERIOD: Action.FLAG,
    Kind.ALTERNATING: Action.FLAG,
    Kind.RESTS: Action.FLAG,
    Kind.NO_EMG: Action.DROP_RECORDING,
    Kind.COPY: Action.FLAG,
}


def screen(
    plans: Sequence[Plan], people: Mapping[str, Participant], recipe: Recipe
) -> list[Decision]:
    """Decide on everyone's recordings, channels and cycles, participant by participant."""
    dead, copied = dead_signals(people), _copies(people)
    people = {
        name: replace(person, faults=[*person.faults, *dead[name], *copied[name]])
        for name, person in people.items()
    }
    verdicts = {plan.name: _Screening(plan, people[plan.name], recipe) for plan in plans}
    lost = {
        name for verdict in verdicts.values() if not verdict.dropped for name in verdict.unusable
    }
    for plan in plans:
        # No cycle is to be lost to a channel that goes for someone else's sake.
        if not (screening := verdicts[plan.name]).dropped and lost & screening.blamed:
            verdicts[plan.name] = _Screening(plan, people[plan.name], recipe, lost)
    decisions = [decision for verdict in verdicts.values() for decision in verdict.decisions]
    return [*decisions, *exclusions.idle(decisions, plans, people)]


def over_limit(ledger: Ledger, recipe: Recipe) -> list[Decision]:
    """Pass over the clean cycles that each participant has beyond `n_cycles` in a part."""
    if not (most := recipe.n_cycles):
        return []
    decisions = []
    for name, kept in ledger.kept.items():
        rng = person_generator(recipe.seed, name)
        for keys in grouped(kept, lambda key: ledger.recordings[key.recording].part).values():
            order = rng.permutation(len(keys)) if recipe.pick == "random" else range(len(keys))
            faults = [Fault(Kind.OVER_LIMIT, "", *keys[i]) for i in order[:-most]]
            decisions += [Decision(Action.PASS_OVER, name, [fault]) for fault in faults]
    return decisions


def _copies(people: Mapping[str, Participant]) -> dict[str, list[Fault]]:
    """Find each recording whose samples are an earlier one's, to within rounding."""
    faults: dict[str, list[Fault]] = {name: [] for name in people}
    seen: dict[object, list[tuple[np.ndarray, str]]] = defaultdict(list)
    for person in people.values():
        for place, (length, x) in person.sketches.items():
            earlier, near = seen[length, x.shape], 1e-3 * x.std(axis=1, keepdims=True)
            if twin := next((name for y, name in earlier if (np.abs(x - y) <= near).all()), None):
                faults[person.name].append(Fault(Kind.COPY, "", place, detail=twin))
            elif near.any():
                earlier.append((x, f"{person.sources[place].file} of {person.name}"))
    return faults


class _Screening:
    """One participant's decisions, if the channels in `lost` go anyway.

    The researcher's exclusions come first, so that no check sees what they took. Each visit and
    side is judged by itself, since it has its own electrodes, and so is each condition of a cohort.
    """

    def __init__(
        self, plan: Plan, person: Participant, recipe: Recipe, lost: Collection[str] = ()
    ) -> None:
        self.plan, self.person, self.recipe = plan, person, recipe
        self.decisions: list[Decision] = []
        self.unusable: dict[str, list[Fault]] = {}
        self.blamed: set[str] = set()
        self.live = list(person.rows)
        self.spoilt: dict[CycleId, dict[str, Fault]] = defaultdict(dict)
        for fault in person.faults:
            if fault.kind in (*checks.TOLERATED, Kind.LEAD_OFF) and fault.cycle:
                self.spoilt[fault.key].setdefault(fault.channel, fault)
        self.excluded = exclusions.excluded_parts(plan, person)
        self.dropped = not (self._recordings() and self._channels() and self._cycles(lost))

    def _recordings(self) -> bool:
        """Drop the recordings and cycles that are excluded or could not be cut."""
        for place, trial in {**self.plan.trials, **self.plan.references}.items():
            if whole := excluded_whole(trial, self.plan.sides[place]):
                faults = [Fault(Kind.EXCLUDED, recording=place, exclusion=rule) for rule in whole]
                self._decide(Action.DROP_RECORDING, faults)
        for fault in self.person.faults:
            if fault.kind in _ACTIONS:
                self._decide(_ACTIONS[fault.kind], [fault])
        dead = {fault.recording for fault in self._faults(Kind.NO_EMG)}
        self.live = [key for key in self.live if key.recording not in dead]
        self._drop_cycles(fault for fault in self.excluded if not fault.channel)
        if self.recipe.reference_condition and self.live:
            sources = self.person.sources
            scalable = {sources[place].electrodes for place in self.person.levels}
            lacking = {i for i, _ in self.live if sources[i].electrodes not in scalable}
            self.live = [key for key in self.live if key.recording not in lacking]
            if not self.live:
                return self._drop_person([Fault(Kind.NO_REFERENCE)])
            for place in sorted(lacking):
                self._decide(Action.DROP_RECORDING, [Fault(Kind.NO_REFERENCE, recording=place)])
        return bool(self.live) or self._drop_person()

    def _channels(self) -> bool:
        """Drop the unusable channels, or else the participant."""
        for name, faults in grouped(self.excluded, lambda fault: fault.channel).items():
            if name and self._is_excluded_throughout(faults):
                stated = dict.fromkeys(fault.exclusion for fault in faults)
                self.unusable[name] = [Fault(Kind.EXCLUDED, name, exclusion=x) for x in stated]
        channels, weak = [c for c in self.person.muscles if c not in self.unusable], []
        for keys in self._parts() if self.recipe.screen and channels else ():
            cycles = self.person.cycles(keys, channels)
            channel_faults = checks.unusable_channels(cycles, [self.spoilt[key] for key in keys])
            lively = lively_in_long_trials(self.person, keys)
            channel_faults = {
                c: f for c, f in channel_faults.items() if f.kind != Kind.SILENT or c not in lively
            }
            silent = {name for name, fault in channel_faults.items() if fault.kind == Kind.SILENT}
            if len(silent) > len(channels) / 2 and len(keys) < len(self.live):
                for fault in no_emg(sorted({i for i, _ in keys}), len(silent), len(channels)):
                    self._decide(Action.DROP_RECORDING, [fault])
                self.live = [key for key in self.live if key not in keys]
                continue
            # A muscle that is faint in one task only may be at rest, and is flagged as weak.
            resting = self._live(keys, cycles) & silent if silent else set()
            self.unusable |= {
                name: [fault] for name, fault in channel_faults.items() if name not in resting
            }
            weak += [fault for fault in checks.weak_channels(cycles) if fault.channel not in lively]
        for fault in self._faults(Kind.SILENT, Kind.NO_BURSTS):
            self.unusable.setdefault(fault.channel, [fault])
        # A channel that is excluded for everyone does not count against anyone.
        personal = {
            c: faults for c, faults in self.unusable.items() if not any(map(_is_general, faults))
        }
        n_usable = len(self.person.muscles) - len(self.unusable)
        too_few = n_usable < max(2, (n_usable + len(personal)) / 2)
        if too_few or (personal and self.recipe.bad_channel == "drop_person"):
            return self._drop_person(
                [f for faults in (personal or self.unusable).values() for f in faults]
            )
        for faults in self.unusable.values():
            self._decide(Action.DROP_CHANNEL, faults)
        self._decide(Action.FLAG, [fault for fault in weak if fault.channel not in self.unusable])
        named = {*self.unusable, *(fault.channel for fault in weak)}
        self._decide(Action.FLAG, [f for f in self._faults(Kind.STEADY) if f.channel not in named])
        self._decide(Action.FLAG, self._faults(Kind.MOSTLY_STEADY))
        self._decide(Action.FLAG, self._faults(Kind.IRREGULAR))
        return True

    def _live(self, keys: Sequence[CycleId], cycles: Cycles) -> set[str]:
        """Return the channels that vary in this task, and are not silent over its whole visit."""
        sources = self.person.sources
        electrodes = sources[keys[0].recording].electrodes
        every = [key for key in self.live if sources[key.recording].electrodes == electrodes]
        dead = silent_channels(self.person.cycles(every, cycles.channels))
        varying = np.compress(np.ptp(cycles.data, axis=(0, 2)) > 0, cycles.channels).tolist()
        return {*varying} - {*dead}

    def _is_excluded_throughout(self, faults: Sequence[Fault]) -> bool:
        """Tell whether a channel is left with no cycle, or with no reference at some visit."""
        places = {(fault.recording, fault.cycle) for fault in faults}
        references = grouped(self.person.levels, lambda i: self.person.sources[i].electrodes)
        if any(_is_general(f) and f.exclusion and not f.exclusion.cycle for f in faults):
            return True  # on one side of two, but in everyone
        return places >= set(self.live) or any(
            all((place, None) in places for place in contractions)
            for contractions in references.values()
        )

    def _cycles(self, lost: Collection[str]) -> bool:
        """Drop the cycles that are spoilt or outlying in the remaining channels."""
        usable = [name for name in self.person.muscles if name not in self.unusable]
        channels = [name for name in usable if name not in lost] or usable
        excluded = [fault for fault in self.excluded if fault.channel in channels]
        for fault in (fault for fault in excluded if fault.cycle is None):
            self._decide(Action.DROP_FROM_REFERENCE, [fault])
        self._drop_cycles(fault for fault in excluded if fault.cycle)
        faults = [f for key in self.live for c, f in self.spoilt[key].items() if c in channels]
        if self.recipe.screen and (factor := self.recipe.outlier_factor):
            # Where many of a recording's cycles are wrong, the EMG's period replaces their median.
            untrusted = {
                fault.recording for fault in self._faults(Kind.OFF_PERIOD, Kind.ALTERNATING)
            }
            left = set(_without(self.live, faults))
            faults += [fault for fault in self._faults(Kind.ODD_DURATION) if fault.key in left]
            hopeless = untrusted - {fault.recording for fault in self._faults(Kind.ODD_DURATION)}
            for keys in self._parts():
                keys = [key for key in keys if key.recording not in hopeless]
                rest = [key for key in _without(keys, faults) if key.recording not in untrusted]
                if rest and self.person.sources[rest[0].recording].event:
                    faults += checks.odd_durations(self.person.cycles(rest, channels), rest)
                if rest := _without(keys, faults):
                    faults += checks.odd_shapes(self.person.cycles(rest, channels), rest, factor)
        self._drop_cycles(faults)
        off = [
            f for f in self._faults(Kind.LEAD_LOST) if f.channel in channels and f.key in self.live
        ]
        for lead_faults in grouped(off, lambda fault: (fault.recording, fault.detail)).values():
            self._decide(
                Action.FLAG, list(dict.fromkeys(replace(f, cycle=None) for f in lead_faults))
            )
        self._flag_samples(usable)
        return bool(self.live) or self._drop_person()

    def _flag_samples(self, usable: Sequence[str]) -> None:
        """Sum up the faults of whole recordings: one decision for each kind."""
        faults = self._faults(
            *checks.TOLERATED, Kind.HUM, Kind.PULSES, Kind.HEARTBEAT, Kind.BELOW_ZERO
        )
        faults = [fault for fault in faults if fault.channel in usable and fault.cycle is None]
        recipe = self.recipe
        for (kind, hz), same_kind in grouped(
            faults, lambda f: (f.kind, f.norm if f.kind == Kind.HUM else 0)
        ).items():
            remedies = {
                Action.BRIDGE: kind == Kind.GAPS,
                Action.NOTCH: hz == recipe.notch_hz,
                Action.REMOVE: {
                    Kind.PULSES: recipe.remove_pulses,
                    Kind.HEARTBEAT: recipe.remove_heartbeat,
                }.get(kind),
            }
            action = next((action for action, applies in remedies.items() if applies), Action.FLAG)
            self._decide(action, sorted(same_kind, key=lambda fault: usable.index(fault.channel)))

    def _faults(self, *kinds: Kind) -> list[Fault]:
        return [fault for fault in self.person.faults if fault.kind in kinds]

    def _drop_cycles(self, faults: Iterable[Fault]) -> None:
        by_cycle = grouped(faults, lambda fault: fault.key)
        for key in sorted(by_cycle):
            self._decide(Action.DROP_CYCLE, by_cycle[key])
            self.blamed |= {fault.channel for fault in by_cycle[key]}
        self.live = [key for key in self.live if key not in by_cycle]

    def _drop_person(self, faults: Sequence[Fault] = ()) -> bool:
        """Put one decision in the place of the earlier ones, which are otherwise its causes."""
        earlier = self.decisions
        reasons = {(decision.kind, *decision.exclusions) for decision in earlier}
        if not faults and len(reasons) == 1 and not self.person.montage:  # nothing was even read
            faults, earlier = [replace(fault, recording=None) for fault in earlier[0].faults], []
        faults = faults or [Fault(Kind.NO_USABLE_CYCLE, causes=earlier)]
        self.decisions = [d for d in earlier if d.exclusions and d.action != Action.DROP_CHANNEL]
        self._decide(Action.DROP_PERSON, faults)
        return False

    def _decide(self, action: Action, faults: Sequence[Fault]) -> None:
        if faults:
            self.decisions.append(Decision(action, self.person.name, tuple(faults)))

    def _parts(self) -> list[list[CycleId]]:
        parts = grouped(self.live, lambda key: self.person.sources[key.recording].part)
        return list(parts.values())


def _is_general(fault: Fault) -> bool:
    return bool(fault.exclusion and fault.exclusion.is_for_everyone)


def _without(keys: Sequence[CycleId], faults: Iterable[Fault]) -> list[CycleId]:
    taken = {fault.key for fault in faults}
    return [key for key in keys if key not in taken]
