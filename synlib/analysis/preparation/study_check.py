"""Look over a study before it is analysed: what it holds, and all that is wrong with it."""

from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from itertools import compress
from typing import Any

import numpy as np

from synlib import signals
from synlib.analysis.preparation import quality
from synlib.analysis.preparation.cautions import cautions
from synlib.analysis.preparation.cutting import without_remarks
from synlib.analysis.preparation.guessing import (
    ENDS,
    is_end_of,
    likely_switches,
    says,
    usual_switches,
)
from synlib.analysis.preparation.ledger import Action, Kind, Ledger
from synlib.analysis.preparation.loading import sided
from synlib.analysis.preparation.pipeline import Work, examine, require_usable
from synlib.analysis.preparation.prepared import Prepared, face
from synlib.analysis.preparation.recipe import BOTH, IGNORE, Recipe, event_labels, has_window
from synlib.analysis.preparation.remedies import with_remedies
from synlib.analysis.preparation.selection import excluded_whole, select
from synlib.core import InputError, Recording, Study, Trial
from synlib.core.errors import Problems
from synlib.core.grouping import grouped
from synlib.core.recording import MUSCLE_KINDS
from synlib.core.shell import argument
from synlib.core.sides import SIDES, one_side, plain_names
from synlib.core.study import EVERY, UNGROUPED
from synlib.core.words import fold, listing, quoted
from synlib.signals.cutting import event_channel

Described = dict[str, Any]


@dataclass
class StudyCheck:
    """`errors` stop a run, and `warnings` do not. `prepared` is a trial run.

    Attributes
    ----------
    given, guessed : mapping of a setting of the recipe to its value
        What the user set, and the events that the trial run took for want of that.
    uncut : list of str
        The conditions that lack the others' events, and which the trial run leaves out.
    two_sided : bool
        A run has to be told a side.
    notes : set of str
        Those of the warnings that only say how a file was read.
    works : list of Work
        The trial run of each side, even if too little was left of it.
    names, unread : mapping of Trial to str
        The name of each recording that was read, and why each other was not.
    faulty : set of Trial
        Those that are behind an error.
    """

    study: Study
    given: Mapping[str, Any] = field(default_factory=dict)
    guessed: dict[str, str] = field(default_factory=dict)
    recordings: list[Described] = field(default_factory=list)
    labels: list[str] = field(default_factory=list)
    switches: list[str] = field(default_factory=list)
    uncut: list[str] = field(default_factory=list)
    two_sided: bool = False
    errors: Problems = field(default_factory=Problems)
    warnings: list[str] = field(default_factory=list)
    prepared: Prepared | None = None
    notes: set[str] = field(default_factory=set)
    works: list[Work] = field(default_factory=list)
    names: dict[Trial, str] = field(default_factory=dict)
    unread: dict[Trial, str] = field(default_factory=dict)
    faulty: set[Trial] = field(default_factory=set)

    @property
    def recipe(self) -> Recipe:
        """What was given and guessed. Conditions and visits that were not chosen are pooled."""
        settings: dict[str, Any] = {"condition": EVERY, "visit": EVERY}
        return Recipe(**{**settings, **self.guessed, **self.given})

    @property
    def recipes(self) -> list[Recipe]:
        """The recipe of each side, for a study that holds only the chosen recordings."""
        recipe = self.recipe
        visit = IGNORE if fold(recipe.visit) == IGNORE else EVERY
        sides = SIDES if self.two_sided and not recipe.side else [recipe.side]
        return [replace(recipe, condition=EVERY, visit=visit, side=side) for side in sides]


def check_study(study: Study, given: Mapping[str, Any] | None = None) -> StudyCheck:
    """Read the recordings, one at a time, and try the preparation on those that agree.

    `given` holds settings of the recipe. They choose and cut the recordings as they would in a run.
    """
    unset = {setting.name for setting in fields(Recipe) if setting.default is None}
    given = {name: x for name, x in (given or {}).items() if x is not None or name not in unset}
    if fold(given.get("side")) == BOTH:  # with no side given, each is checked
        del given["side"]
    check = StudyCheck(study, given, warnings=list(study.notes), notes=set(study.notes))
    sides, references = _chosen(check)
    views = _read(check, sides, references)
    tasks = {trial: view for trial, view in views.items() if trial not in references}
    check.switches = usual_switches(list(tasks), [view["switches"] for view in tasks.values()])
    check.faulty |= {*compress(views, ~_same_muscles(check, list(views.values())))}
    lacking = {*compress(tasks, ~_same_labels(check, list(tasks.values())))}
    check.faulty |= {trial for trial in lacking if trial.condition not in check.uncut}
    left = [trial for trial in sides if trial not in check.faulty and trial not in lacking]
    _look_for_ends(check, [tasks[trial] for trial in left if trial in tasks])
    has_task = any(trial in tasks if tasks else trial not in references for trial in left)
    if has_task and (not references or references & {*left}):
        _try_each_side(check, replace(study, trials=left))
    table = study.participants
    if ungrouped := list(table["participant"][table["group"] == UNGROUPED]):
        check.warnings.append(
            f"{listing(ungrouped)}: no group, so tests leave them out. Fill in participants.csv."
        )
    check.warnings, check.errors[:] = (
        [*dict.fromkeys(messages)] for messages in (check.warnings, check.errors)
    )
    return check


def _chosen(check: StudyCheck) -> tuple[dict[Trial, str], set[Trial]]:
    """Return the trials that a run would take, each with any side given, and the references."""
    study, recipe = check.study, check.recipe
    selection = select(study, replace(recipe, side=recipe.side or IGNORE))
    check.warnings += with_remedies(Ledger({}, {}, {}, selection.absent), "")
    if not selection.plans:
        check.errors.append(
            f"{study.name}: no recording is of this condition, visit and side. Choose others."
        )
    sides = {i: plan.sides[i] for plan in selection.plans for i in (*plan.trials, *plan.references)}
    for place, trial in enumerate(study.trials):
        if place not in sides:
            check.unread[trial] = "It is not of the condition, visit or side that was chosen."
    references = {study.trials[place] for plan in selection.plans for place in plan.references}
    return {study.trials[place]: sides[place] for place in sorted(sides)}, references


def _read(
    check: StudyCheck, sides: Mapping[Trial, str], references: set[Trial]
) -> dict[Trial, Described]:
    """Describe each recording, and return each as a run would see it: one side at a time."""
    views, recipe = {}, check.recipe
    for trial, side in sides.items():
        if whole := [rule for rule in excluded_whole(trial, side) if side or not rule.side]:
            check.unread[trial] = f"It is excluded ({whole[0].origin})."
            continue
        try:
            recording = trial.load()
            check.names[trial] = recording.name
            check.recordings.append(view := _described(recording, trial))
            if not (recording := without_remarks(recording, recipe)).events:
                view = view | {"events": []}
            check.warnings += [*recording.notes, *_doubted_kinds(recording)]
            check.notes |= {*recording.notes}
            twins = any(name != plain for name, plain in plain_names(recording).items())
            check.two_sided |= twins
            if not recipe.side and (twins or trial.side in SIDES):
                side = trial.side if trial.side in SIDES else SIDES[0]
                recording = one_side(recording, side, event_labels(recipe))
        except InputError as error:
            check.errors.append(str(error))
            check.unread[trial] = f"It cannot be read. {error}"
            check.faulty.add(trial)
            continue
        with suppress(InputError):  # the trial run says what the lack of a side costs
            if recipe.side and side:
                recording = sided(in_memory(trial, recording), side, recipe)
            view = _described(recording, trial) if side else view
            views[trial] = view | {
                "switches": []
                if trial in references
                else likely_switches(recording, view["kinds"]),
                "clocked": event_channel(recording, recipe.cycle_event) is not None,
            }
        del recording  # before the next is read
    people = grouped((trial for trial in views if trial.side), lambda trial: trial.participant)
    check.two_sided |= any(len({trial.side for trial in trials}) > 1 for trials in people.values())
    return views


def in_memory(trial: Trial, recording: Recording) -> Trial:
    """Return a trial that gives this recording, and does not read its file again."""
    return replace(trial, load=lambda: recording)


def _try_each_side(check: StudyCheck, study: Study) -> None:
    sides: dict[str, list[str | None]] = {}
    for recipe in check.recipes:
        with check.errors.gathered():
            for caution in cautions(_try_a_run(check, study, recipe)):
                sides.setdefault(caution, []).append(recipe.side)
    check.warnings += [
        caution + (f" That is on the {where[0]} side." if len(where) < len(check.recipes) else "")
        for caution, where in sides.items()
    ]


def _try_a_run(check: StudyCheck, study: Study, recipe: Recipe) -> Work:
    check.works.append(work := examine(study, recipe))
    for decision in work.ledger.taking(Action.UNMATCHED):
        message = quality.unmatched(decision)
        is_guess = check.labels[1:] and "cycle_event" in check.guessed
        if is_guess and not decision.channels:  # other events may give more cycles
            check.warnings.append(
                f"{message.splitlines()[0]} That is when cut at '{recipe.cycle_event}'."
            )
        else:
            check.errors.append(message)
    decisions = [
        decision for decision in work.ledger.decisions if decision.action != Action.UNMATCHED
    ]
    work = replace(work, ledger=replace(work.ledger, decisions=decisions))
    require_usable(work)
    check.prepared = face(work)
    check.warnings += with_remedies(work.ledger, f", {recipe.side}" if check.recipes[1:] else "")
    unsaid = [decision for decision in decisions if decision.kind != Kind.HUM]  # loud or faint
    return replace(work, ledger=replace(work.ledger, decisions=unsaid))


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
        "rate_hz": None if recording.normalised else recording.rate_hz,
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


def _same_muscles(check: StudyCheck, views: list[Described]) -> np.ndarray:
    """Note each recording whose muscles are not the usual ones, and mark the rest."""
    votes: dict[str, list[bool]] = {}
    for view in views:
        for name, kind in view["kinds"].items():
            votes.setdefault(fold(name), []).append(kind in MUSCLE_KINDS)
    sets = [
        {fold(c): c for c in described["channels"] if np.mean(votes[fold(c)]) >= 0.5}
        for described in views
    ]
    tally = Counter(frozenset(muscles) for muscles in sets)
    usual = max(sets, key=lambda muscles: tally[frozenset(muscles)], default={})
    odd: dict[str, list[str]] = {}
    for view, recording in zip(sets, views, strict=True):
        words = []
        if lacks := [name for key, name in usual.items() if key not in view]:
            words.append(f"there is no {quoted(lacks)}")
        if extra := [name for key, name in view.items() if key not in usual]:
            words.append(f"there is {quoted(extra)}")
        if words:
            odd.setdefault(", and ".join(words), []).append(recording["file"])
    check.errors += [
        f"{listing(files, most=4)}: unlike in the other recordings, {what}. In channels.csv, give "
        "one muscle's channels one name, or set the kind of a muscle that some lack to 'ignore'."
        for what, files in odd.items()
    ]
    return np.array([muscles.keys() == usual.keys() for muscles in sets], bool)


def _same_labels(check: StudyCheck, views: list[Described]) -> np.ndarray:
    """Settle the label that starts a cycle, note the recordings without it, and mark the rest."""
    label_counts = [Counter(fold(event["label"]) for event in r["events"]) for r in views]
    spelling = {fold(e["label"]): e["label"] for r in views for e in r["events"]}
    held = Counter(label for labels in label_counts for label in labels)
    total = sum(label_counts, Counter[str]())
    ranked = sorted(held, key=lambda label: (-held[label], says(label, ENDS), -total[label]))
    if not (check.switches and total == held):  # a lone 'Recording starts' cuts nothing
        check.labels = [spelling[label] for label in ranked]
    taken = set(map(fold, event_labels(check.recipe)))
    free = [label for label in check.labels or check.switches if fold(label) not in taken]
    if free and "cycle_event" not in check.given:
        check.guessed["cycle_event"] = free[0]
    label = check.recipe.cycle_event
    has = [
        fold(label) in labels or r["clocked"] or label in r["switches"]
        for r, labels in zip(views, label_counts, strict=True)
    ]
    if label is None or not any(has):  # the trial run refuses a label, and names the nearest
        return np.ones(len(label_counts), bool)
    lacking = [r for r, held_here in zip(views, has, strict=True) if not held_here]
    sizes = Counter(r["condition"] for r in views)
    if "condition" not in check.given:
        tally = Counter(r["condition"] for r in lacking)
        check.uncut = [condition for condition, n in tally.items() if n == sizes[condition]]
    if check.uncut:
        check.warnings.append(
            f"No recording of {quoted(check.uncut)} can be cut at '{label}', so a run cannot pool "
            "those with the other conditions. They were read, but not checked further."
        )
    if fold(label) not in held:  # the trial run says whether an unsteady switch will do
        return np.array([r["condition"] not in check.uncut for r in views], bool)
    if files := [r["file"] for r in lacking if r["condition"] not in check.uncut]:
        check.errors.append(
            f"{listing(files, most=4)}: there is no event '{label}', as other "
            "recordings have. Add their events, spell the labels alike, or leave their condition "
            "out of a run."
        )
    return np.array(has, bool)


def _look_for_ends(check: StudyCheck, views: list[Described]) -> None:
    """Point to a label that ends separate movements, and use it if the start is a guess too."""
    recipe = check.recipe
    if not (start := recipe.cycle_event) or recipe.end_event or recipe.cyclic or has_window(recipe):
        return
    others = [label for label in check.labels if fold(label) not in map(fold, event_labels(recipe))]
    if not views or not (
        end := next((label for label in others if is_end_of(views, start, label)), None)
    ):
        return
    used = "A cycle now runs from one start to the next, with the rest between."
    if "cycle_event" in check.guessed:
        check.guessed["end_event"], used = end, "They were checked in that way."
    check.warnings.append(
        f"These look like separate movements, each from '{start}' to '{end}'. {used} "
        f"Give a run -p end_event {argument(end)}, or it will cut from one '{start}' to the next."
    )
