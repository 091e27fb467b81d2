"""Look over a study before it is analysed: what it holds, and all that is wrong with it."""

from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import compress
from typing import Any

import numpy as np

from synlib import signals
from synlib.analysis.preparation import quality
from synlib.analysis.preparation.ledger import Action, Kind, Ledger
from synlib.analysis.preparation.pipeline import examine, require_usable
from synlib.analysis.preparation.prepared import Prepared, face
from synlib.analysis.preparation.recipe import Recipe
from synlib.analysis.preparation.selection import excluded_whole
from synlib.core import Recording, Study, Trial
from synlib.core.errors import Problems
from synlib.core.grouping import grouped
from synlib.core.recording import MUSCLE_KINDS
from synlib.core.sides import SIDES, one_side, plain_names
from synlib.core.study import EVERY, UNGROUPED
from synlib.core.words import count, fold, listing, quoted, span
from synlib.signals.contacts import contact_events

_REMEDIES = {
    Kind.CLIPPED: "It cannot be undone. Set the channel's kind to 'ignore' if its peaks matter.",
    Kind.GAPS: "Short gaps are bridged, and a cycle with long ones is dropped.",
    Kind.FLAT: "Cycles that they spoil are dropped. Check that sensor.",
    Kind.WEAK: "If the sensor was loose, set the channel's kind to 'ignore'.",
    Kind.EVENTS_OUTSIDE: "Give the events' times in seconds, on the recording's own clock.",
    Action.DROP_CHANNEL: "A run drops it for everyone. To keep it, exclude this person.",
    Action.DROP_PERSON: "A run leaves this person out. Check their recordings and events.",
    Action.DROP_RECORDING: "A run leaves it out. A cycle takes two events of one label.",
    Action.DROP_CYCLE: "A run leaves them out, and its report lists each.",
}
Described = dict[str, Any]


@dataclass
class StudyCheck:
    """`errors` stop a run, and `warnings` do not. `prepared` is a trial run with the defaults.

    It leaves out the conditions in `uncut`, which lack the others' events. `two_sided` says that a
    run has to be told a side.
    """

    study: Study
    recordings: list[Described] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    switches: list[str] = field(default_factory=list)
    uncut: list[str] = field(default_factory=list)
    two_sided: bool = False
    errors: Problems = field(default_factory=Problems)
    warnings: list[str] = field(default_factory=list)
    prepared: Prepared | None = None


def check_study(study: Study) -> StudyCheck:
    """Read every recording, one at a time, and try the preparation on those that agree."""
    found = StudyCheck(study, warnings=list(study.notes))
    trials, views, switches, unread = [], [], [], []
    for trial in study.trials:
        if any(not own.side for own in excluded_whole(trial, "")):
            unread.append(trial)
            continue
        with found.errors.gathered():
            recording = trial.load()
            found.recordings.append(described := _described(recording, trial))
            found.warnings += [*recording.notes, *_doubted_kinds(recording)]
            # Recordings are compared as a run would see them, which is one side at a time.
            twins = any(name != plain for name, plain in plain_names(recording).items())
            found.two_sided |= twins
            if twins or trial.side in SIDES:
                recording = one_side(recording, trial.side if trial.side in SIDES else SIDES[0])
                described = _described(recording, trial)
            views.append(described)
            switches.append(_switches(recording, described["kinds"]))
            trials.append(trial)
    sided = grouped((trial for trial in trials if trial.side), lambda trial: trial.participant)
    found.two_sided |= any(len({trial.side for trial in own}) > 1 for own in sided.values())
    found.switches = _usual_switches(trials, switches)
    sound = _same_muscles(found, views) & _same_labels(found, views, switches)
    if chosen := {*compress(trials, sound), *(unread if sound.any() or not trials else ())}:
        tried = replace(study, trials=[trial for trial in study.trials if trial in chosen])
        for side in SIDES if found.two_sided else [None]:
            with found.errors.gathered():
                _try_a_run(found, tried, side)
    table = study.participants
    if ungrouped := list(table["participant"][table["group"] == UNGROUPED]):
        found.warnings.append(
            f"{listing(ungrouped)}: no group, so tests leave them out. Fill in participants.csv."
        )
    found.warnings, found.errors[:] = (
        [*dict.fromkeys(own)] for own in (found.warnings, found.errors)
    )
    return found


def _try_a_run(found: StudyCheck, study: Study, side: str | None) -> None:
    label = next(iter(found.labels or found.switches), None)
    work = examine(study, Recipe(condition=EVERY, visit=EVERY, side=side, cycle_event=label))
    for decision in work.ledger.taking(Action.UNMATCHED):
        message = quality.unmatched(decision)
        if found.labels[1:] and not decision.channels:  # other events may give more cycles
            found.warnings.append(f"{message.splitlines()[0]} That is when cut at '{label}'.")
        else:
            found.errors.append(message)
    decisions = [own for own in work.ledger.decisions if own.action != Action.UNMATCHED]
    work = replace(work, ledger=replace(work.ledger, decisions=decisions))
    require_usable(work)
    found.prepared = face(work)
    found.warnings += _with_remedies(work.ledger, f", {side}" * bool(side))


def _described(recording: Recording, trial: Trial) -> Described:
    inferred = signals.infer_kinds(recording)
    return {
        "file": recording.name,
        "participant": trial.participant,
        "condition": trial.condition,
        "visit": trial.visit,
        "side": trial.side,
        "channels": list(recording.channels),
        "units": dict(recording.units),
        "kinds": {name: inferred.get(name) or recording.kinds[name] for name in recording.channels},
        "inferred": list(inferred),
        "rate_hz": recording.rate_hz,
        "n_samples": recording.n_samples,
        "events": [event._asdict() for event in recording.events],
    }


def _doubted_kinds(recording: Recording) -> list[str]:
    """Warn of raw EMG that is said to be envelopes, and the reverse."""
    stated = {name: kind for name, kind in recording.kinds.items() if kind in MUSCLE_KINDS}
    looks = signals.infer_kinds(replace(recording.select(list(stated)), kinds={})) if stated else {}
    return [
        f"{recording.name}: the kind of {quoted(odd, most=4)} is '{kind}', but the spectrum is "
        f"that of {words}. Correct channels.csv, or export all recordings at the same stage."
        for kind, other, words in (("emg", "envelope", "envelopes"), ("envelope", "emg", "raw EMG"))
        if (odd := [name for name in stated if (stated[name], looks[name]) == (kind, other)])
    ]


def _switches(recording: Recording, kinds: dict[str, str]) -> list[str]:
    """Name the channels that could give cycles: at rest near zero, and loaded at a steady pace."""
    if len({event.label for event in recording.events}) < len(recording.events):
        return []  # a label repeats, so the events give the cycles already
    names = []
    for name in recording.channels:
        if kinds[name] in ("force", "ignore"):
            events = contact_events(recording, name)
            steps = np.diff([event.time for event in events if event.label == name])
            x = np.abs(np.nan_to_num(recording.data[recording.channels.index(name)]))
            steady = (
                len(steps) > 1
                and steps.min() > 0.2
                and np.median(np.abs(steps / np.median(steps) - 1)) < 0.2
            )
            if steady and np.mean(x < 0.05 * x.max()) > 0.2:
                names.append(name)
    return names


def _usual_switches(trials: list[Trial], switches: list[list[str]]) -> list[str]:
    """Name the switches that most recordings of some condition have, the commonest first."""
    sizes = Counter(trial.condition for trial in trials)
    held: Counter[tuple[str, str]] = Counter()
    for trial, names in zip(trials, switches, strict=True):
        held.update((name, trial.condition) for name in names)
    usual = [name for (name, condition), n in held.most_common() if n > sizes[condition] / 2]
    return list(dict.fromkeys(usual))


def _same_muscles(found: StudyCheck, views: list[Described]) -> np.ndarray:
    """Note each recording whose muscles are not the usual ones, and mark the rest."""
    votes: dict[str, list[bool]] = {}
    for own in views:
        for name, kind in own["kinds"].items():
            votes.setdefault(fold(name), []).append(kind in MUSCLE_KINDS)
    sets = [
        {fold(c): c for c in own["channels"] if np.mean(votes[fold(c)]) >= 0.5} for own in views
    ]
    tally = Counter(frozenset(own) for own in sets)
    usual = max(sets, key=lambda own: tally[frozenset(own)], default={})
    odd: dict[str, list[str]] = {}
    for own, recording in zip(sets, views, strict=True):
        words = []
        if lacks := [name for key, name in usual.items() if key not in own]:
            words.append(f"there is no {quoted(lacks)}")
        if extra := [name for key, name in own.items() if key not in usual]:
            words.append(f"there is {quoted(extra)}")
        if words:
            odd.setdefault(", and ".join(words), []).append(recording["file"])
    found.errors += [
        f"{listing(files, most=4)}: unlike in the other recordings, {what}. In channels.csv, give "
        "one muscle's channels one name, or set the kind of a muscle that some lack to 'ignore'."
        for what, files in odd.items()
    ]
    return np.array([own.keys() == usual.keys() for own in sets], bool)


def _same_labels(
    found: StudyCheck, views: list[Described], switches: list[list[str]]
) -> np.ndarray:
    """Find the labels, note each recording that lacks the commonest, and mark the rest."""
    own = [Counter(fold(event["label"]) for event in r["events"]) for r in views]
    spelling = {fold(e["label"]): e["label"] for r in views for e in r["events"]}
    held = Counter(label for labels in own for label in labels)
    total = sum(own, Counter[str]())
    ranked = sorted(held, key=lambda label: (-held[label], -total[label]))
    if found.switches and total == held:  # a lone 'Recording starts' cuts nothing
        label, has = found.switches[0], [found.switches[0] in names for names in switches]
    elif ranked:
        found.labels = [spelling[label] for label in ranked]
        label, has = found.labels[0], [ranked[0] in labels for labels in own]
    else:
        return np.ones(len(own), bool)
    lacking = [r for r, held_here in zip(views, has, strict=True) if not held_here]
    sizes = Counter(r["condition"] for r in views)
    found.uncut = [c for c, n in Counter(r["condition"] for r in lacking).items() if n == sizes[c]]
    if found.uncut:
        found.warnings.append(
            f"No recording of {quoted(found.uncut)} can be cut at '{label}', so a run cannot pool "
            "those with the other conditions. They were read, but not checked further."
        )
    if not found.labels:  # the trial run says whether an unsteady switch will do
        return np.array([r["condition"] not in found.uncut for r in views], bool)
    if files := [r["file"] for r in lacking if r["condition"] not in found.uncut]:
        found.errors.append(
            f"{listing(files, most=4)}: there is no event '{label}', as other "
            "recordings have. Add their events, spell the labels alike, or leave their condition "
            "out of a run."
        )
    return np.array(has, bool)


def _with_remedies(ledger: Ledger, side: str) -> list[str]:
    """Word what a run would drop or flag. `side` follows each participant's name."""
    found = [decision for decision in ledger.decisions if not decision.exclusions]
    said, hum = [], [decision for decision in found if decision.kind == Kind.HUM]
    for hz, own in grouped(hum, lambda decision: decision.faults[0].norm).items():
        channels = dict.fromkeys(name for decision in own for name in decision.channels)
        shares = span([fault.size for decision in own for fault in decision.faults], ".0%")
        said.append(
            f"{listing((d.participant for d in own), most=3)}{side}: {quoted(channels, most=5)}: "
            f"{hz:g} Hz hum, {shares} of the power. Run with -p notch_hz {hz:g} to remove it."
        )
    for decision in found:
        if decision.kind != Kind.HUM and decision.action != Action.DROP_CYCLE:
            remedy = _REMEDIES.get(decision.action) or _REMEDIES.get(decision.kind, "")
            remedy *= decision.kind != Kind.NO_SIDE  # which comes with its own
            channels_named = f" {quoted(decision.channels, most=5)}:" * bool(decision.channels)
            what = f"{channels_named} {quality.problem(decision)}. {remedy}".rstrip()
            said.append(f"{decision.participant}{side}:{what}")
    dropped = [decision for decision in found if decision.action == Action.DROP_CYCLE]
    for person, own in grouped(dropped, lambda decision: decision.participant).items():
        causes = dict.fromkeys(
            "of odd length" if d.kind == Kind.ODD_DURATION else quality.problem(d) for d in own
        )
        lost = f"{count(len(own), 'cycle')} ({listing(causes)})"
        said.append(f"{person}{side}: {lost}. {_REMEDIES[Action.DROP_CYCLE]}")
    stated = quality.own_exclusions(ledger.decisions, "cycle")
    return said + [f"exclusions.csv: a run leaves out {a} ({b})." for a, b in stated.items()]
