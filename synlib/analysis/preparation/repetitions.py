"""A prepared study's cycles as numbered trials, so that a dropped one leaves its place empty."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from synlib.analysis.preparation import quality
from synlib.analysis.preparation.kept import Kept
from synlib.analysis.preparation.ledger import Action, CycleId, Decision, Fault, Kind
from synlib.analysis.preparation.pipeline import Work
from synlib.analysis.preparation.prepared import Prepared, face, kept_of
from synlib.core import InputError, Recording, Study, Trial
from synlib.core.grouping import grouped
from synlib.core.parallel import map_tasks
from synlib.core.words import listing
from synlib.signals.blocks import require_unsigned
from synlib.signals.lifts import UnusableTrial

# A trial's participant, condition, visit and own name or number
Labels = tuple[str, str, str, str]


def process_trials(
    prepared: Prepared, process: Callable[[Recording, str], Recording]
) -> tuple[Study, Prepared]:
    """Apply processing of your own to every trial that passed the quality checks.

    Parameters
    ----------
    prepared : Prepared
        From `prepare`.
    process : callable
        ``process(recording, condition)`` is given one unfiltered trial with all its channels, and
        the name of its condition, and returns a Recording. If it raises
        `synlib.signals.UnusableTrial`, that trial is dropped.

    Returns
    -------
    study : Study
        The results, numbered so that `build_tensor` leaves a gap where a trial was dropped.
    prepared : Prepared
        `prepared` without the trials that were dropped here, which are added to its log.
    """
    numbers, notes = _numbered(prepared._work)
    shares = {name: kept_of(prepared, name) for name in prepared.cycles}
    done = map_tasks(partial(_process, process), shares, "Processing trials", local=True)
    trials, decisions = [], []
    for person, results in done.items():
        faults = [result for result in results.values() if isinstance(result, Fault)]
        decisions += [Decision(Action.DROP_CYCLE, person, [fault]) for fault in faults]
        if len(faults) == len(results):
            last = Fault(Kind.NO_USABLE_TRIAL, detail=faults[-1].detail)
            decisions.append(Decision(Action.DROP_PERSON, person, [last]))
        trials += [
            _numbered_trial(result, prepared._work, key, numbers[key])
            for key, result in results.items()
            if isinstance(result, Recording)
        ]
    if not trials:
        first = decisions[0]
        raise InputError(
            f"{prepared.study.name}: no trial is left. In "
            f"{quality.where(first, prepared._work.ledger)}, {quality.problem(first)}.\n"
            "Check the signals' units, and the parameters that they are compared with."
        )
    rest = face(prepared._work.apply(decisions), prepared)
    return replace(rest.study, trials=trials, notes=notes), rest


def _process(
    process: Callable[[Recording, str], Recording], kept: Kept
) -> dict[CycleId, Recording | Fault]:
    """Return each trial's result, or else the reason that it has none."""
    results: dict[CycleId, Recording | Fault] = {}
    for key, trial in kept.trials():
        recording = trial.load()
        require_unsigned(recording, [c for c, k in recording.kinds.items() if k == "envelope"])
        try:
            results[key] = process(recording, trial.condition)
        except UnusableTrial as reason:
            results[key] = Fault(Kind.UNUSABLE_TRIAL, "", *key, detail=str(reason))
    return results


def _require_unsigned(channels: Sequence[str], kept: Kept) -> None:
    for _, recording in kept.recordings():
        require_unsigned(recording, channels)


def scaled_cycles(prepared: Prepared) -> Study:
    """Return a study in which each kept and scaled cycle is a numbered trial."""
    work = prepared._work
    numbers, notes = _numbered(work)
    # The cycles are clipped at zero already, so only the recordings can show a sign.
    if envelopes := [name for name, kind in prepared.example.kinds.items() if kind == "envelope"]:
        shares = [kept_of(prepared, name) for name in prepared.cycles]
        map_tasks(partial(_require_unsigned, envelopes), shares, "Checking signs", local=True)
    trials = [
        _numbered_trial(Recording(data, cycles.channels, 1, name=person), work, key, numbers[key])
        for person, cycles in prepared.cycles.items()
        for data, key in zip(cycles.data, work.ledger.kept[person], strict=True)
    ]
    return replace(prepared.study, trials=trials, notes=notes)


def number_trials(trials: Sequence[Labels], visits: Sequence[str]) -> tuple[list[int], list[str]]:
    """Return each trial's place in the trial mode, and a note if that is not its own number.

    Unless their own numbers run on, the `visits` follow one another, each with places of its own.
    """
    series = grouped(range(len(trials)), lambda i: trials[i][:2])
    matches = [re.fullmatch(r"\D*(\d+)(\.0*)?", name) for *_, name in trials]
    given = [int(match[1]) for match in matches if match] if all(matches) else [0] * len(trials)
    longest = max(map(len, series.values()))
    distinct = all(len({given[i] for i in rows}) == len(rows) for rows in series.values())
    # Numbers that run on through a session would give each condition trials of its own.
    if all(matches) and distinct and len(set(given)) <= 1.5 * longest:
        return given, []
    numbers = [0] * len(trials)
    if len(by_visit := grouped(range(len(trials)), lambda i: trials[i][2])) > 1:
        order = [visit for visit in visits if visit in by_visit]
        for visit in order:
            start, rows = max(numbers), by_visit[visit]
            for i, number in zip(
                rows, number_trials([trials[i] for i in rows], [visit])[0], strict=True
            ):
                numbers[i] = start + number
        return numbers, [f"Trials were numbered through the visits, in the order {listing(order)}."]
    for rows in series.values():
        for number, i in enumerate(sorted(rows, key=given.__getitem__), 1):
            numbers[i] = number
    basis = "their own numbers" if all(matches) and distinct else "the recordings and their cycles"
    note = (
        f"Trials were numbered from 1 for each participant and condition, in the order of {basis}."
    )
    return numbers, [note] if longest > 1 else []


def _numbered(work: Work) -> tuple[dict[CycleId, int], list[str]]:
    """Number the cycles of those whom `prepare` kept, counting the cycles that were dropped."""
    ledger = work.ledger
    people = {*ledger.kept, *(decision.participant for decision in work.later)}
    keys = [key for key in ledger.cycles if ledger.owner(key) in people]
    if not work.event:  # an excluded recording is never read, but would have been one trial
        plans = [plan for plan in work.selection.plans if plan.name in people]
        keys = [CycleId(place, 1) for plan in plans for place in plan.trials]
    sources = [ledger.recordings[key.recording] for key in keys]
    numbers, notes = number_trials(
        [(s.participant, s.condition, s.visit, s.trial) for s in sources], work.selection.visits
    )
    return dict(zip(keys, numbers, strict=True)), notes


def _numbered_trial(recording: Recording, work: Work, key: CycleId, number: int) -> Trial:
    source = work.ledger.recordings[key.recording]
    return Trial.of(recording, source.participant, source.condition, str(number), source.visit)
