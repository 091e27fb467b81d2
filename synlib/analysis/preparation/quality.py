"""The ledger in words: the quality table, and what a report says at its top."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import nan

import pandas as pd

from synlib.analysis.preparation.checks import TOLERATED
from synlib.analysis.preparation.ledger import Action, CycleId, Decision, Fault, Kind, Ledger, Span
from synlib.analysis.preparation.recipe import Recipe
from synlib.core.exclusion import Exclusion
from synlib.core.grouping import grouped
from synlib.core.words import count, listing, span
from synlib.signals.gaps import LONGEST_GAP_S

# Each is formatted with its fault's detail, size and norm.
_PROBLEMS = {
    Kind.NO_CONDITION: "no recording in this condition",
    Kind.NO_VISIT: "no recording at this visit ({detail})",
    Kind.NO_SIDE: "no recording of the {detail} side",
    Kind.NO_REFERENCE: "no reference contraction",
    Kind.OVER_LIMIT: "not among the cycles picked",
    Kind.EVENTS_OUTSIDE: "events outside the recording: {size:.0f} of {norm:.0f}",
    Kind.OTHER_SIDES_EVENTS: "the other side's events: cut at '{detail}'",
    Kind.NO_WHOLE_CYCLE: "no whole cycle between its events",
    Kind.NO_PHASE: "not exactly one '{detail}'",
    Kind.NO_END: "no '{detail}' before the next start or the recording's end",
    Kind.WINDOW_OUTSIDE: "its window leaves the recording",
    Kind.EVENT_IN_GAP: "an event at a gap in '{detail}'",
    Kind.DOUBLED_EVENTS: "events marked twice: {size:.0f} of '{detail}'",
    Kind.SCUFFS: "scuffs: {size:.0f} brief contacts of '{detail}' were not taken for steps",
    Kind.OFF_PERIOD: "cycles out of step with the EMG: it repeats every {norm:.2f} s, but {detail} "
    "cycles last about {size:.2f} s",
    Kind.ALTERNATING: "cycles long and short by turns: {norm:.2f} s and {size:.2f} s",
    Kind.RESTS: "an end that is not used: '{detail}'",
    Kind.HEARTBEAT: "a heartbeat",
    Kind.PULSES: "a train of pulses at {norm:.3g} Hz",
    Kind.BELOW_ZERO: "an envelope's floor below zero",
    Kind.COPY: "a copied recording: it holds the same samples as {detail}",
    Kind.NO_EMG: "no bursts in {size:.0f} of {norm:.0f} channels, unlike the participant's other "
    "recordings",
    Kind.LEAD_OFF: "a lead that was off",
    Kind.LEAD_LOST: "bursts in only some cycles: there is steady noise in cycles {detail}",
    Kind.NO_BURSTS: "no bursts, only steady noise",
    Kind.STEADY: "no bursts: other participants have them in this channel",
    Kind.MOSTLY_STEADY: "no bursts in most channels",
    Kind.IRREGULAR: "no pattern that repeats from one cycle to the next",
    Kind.GAPS: "gaps",
    Kind.FLAT: "flat",
    Kind.CLIPPED: "clipped",
    Kind.HUM: "{norm:.0f} Hz hum",
    Kind.SILENT: "flat: no signal, or only faint noise",
    Kind.WEAK: "weak signal: no clear bursts",
    Kind.MOSTLY_SPOILT: "{detail} in {size:.0f} of {norm:.0f} cycle{s}",
    Kind.ODD_DURATION: "lasts {size:.2f} s, against {norm:.2f} s",
    Kind.ODD_SHAPE: "unlike the other cycles",
    Kind.UNUSABLE_TRIAL: "{detail}",
    Kind.NO_USABLE_TRIAL: "no usable trial: {detail}",
    Kind.ANGLE_GAP: f"a gap of over {LONGEST_GAP_S:g} s",
    Kind.ANGLE_GAPS_IN_MOST: "gaps in most trials",
    Kind.ANGLE_GAPS_IN_ALL: "gaps in the angles of all {norm:.0f} trial{s}",
    Kind.ANGLE_CONSTANT: "constant: the angle never changes",
    Kind.ANGLE_STILL: "still angles: no change in {size:.0f} of {norm:.0f} trial{s}",
    Kind.ANGLE_JUMPS: "jumping angles: a sudden step, such as a wrap at 360°, in {size:.0f} of "
    "{norm:.0f} trial{s}",
    Kind.ODD_SIZE: "outlying amplitudes: the RMS of its {detail} is {size:g} times the median "
    "trial's",
}
# What the table adds for the researcher, and a methods paragraph leaves out.
_REMEDIES = {
    Kind.NO_SIDE: "check the sides in recordings.csv and channels.csv",
    Kind.NO_EMG: "check the amplifier and the leads",
    Kind.NO_BURSTS: "check the amplifier and the leads, or for a steady hold, set screen to false",
    Kind.EVENTS_OUTSIDE: "check their clock",
    Kind.OTHER_SIDES_EVENTS: "leave the side out of the label",
    Kind.NO_END: "add that event if the movement was finished",
    Kind.WINDOW_OUTSIDE: "a smaller before_s, after_s or delay_s would keep it",
}
# What a summary calls a kind of fault, where that is not how its problem begins.
_NAMES = {
    Kind.FLAT: "flat stretches",
    Kind.CLIPPED: "clipping",
    Kind.LEAD_LOST: "a period without bursts",
    Kind.IRREGULAR: "cycles without a common pattern",
    Kind.NO_PHASE: "a missing or repeated '{detail}'",
    Kind.NO_END: "a missing '{detail}'",
    Kind.WINDOW_OUTSIDE: "a window that left the recording",
    Kind.ODD_DURATION: "an outlying duration",
    Kind.ODD_SHAPE: "an outlying shape",
    Kind.UNUSABLE_TRIAL: "lacking a signal or an event that the analysis needs",
    Kind.ANGLE_GAP: "a gap in an angle",
}
# For the faults of whole recordings, what their size is a share of.
_SHARES = dict.fromkeys(TOLERATED, "samples") | {Kind.BELOW_ZERO: "its peak"}
_SHARES |= dict.fromkeys((Kind.HUM, Kind.HEARTBEAT, Kind.PULSES), "the power")
COLUMNS = ["participant", "where", "channel", "problem", "action"]


def quality_table(ledger: Ledger) -> pd.DataFrame:
    """Return a row for each decision. Clean cycles that were merely not picked get none."""
    rows = [
        (d.participant, where(d, ledger), ", ".join(d.channels), problem(d), str(d.action))
        for d in ledger.decisions
        if d.action != Action.PASS_OVER
    ]
    return pd.DataFrame(rows, columns=COLUMNS)


def cycle_table(ledger: Ledger) -> pd.DataFrame:
    """Return a row for each candidate cycle, with whether it was kept, and if not, why."""
    rows = []
    for key, times in ledger.cycles.items():
        source, lost = ledger.recordings[key.recording], ledger.reasons.get(key)
        labels = (source.participant, source.file, key.number, source.condition, source.visit)
        times = Span(nan, nan) if source.normalised else times
        why = problem(lost, advice=False) if lost else ""
        rows.append((*labels, source.side, *times, not lost, why))
    columns = "participant file cycle condition visit side start_s stop_s kept reason"
    return pd.DataFrame(rows, columns=columns.split())


def fault_table(ledger: Ledger) -> pd.DataFrame:
    """Return a row for each fault behind a decision, in codes and numbers."""
    rows = [
        (
            d.participant,
            "" if f.recording is None else ledger.recordings[f.recording].file,
            f.cycle,
            f.channel,
            str(f.kind),
            f.size,
            str(d.action),
        )
        for decision in ledger.decisions
        for d in (*(cause for cause in decision.faults[0].causes if not cause.exclusions), decision)
        for f in d.faults
        if d.action != Action.PASS_OVER
    ]
    columns = ["participant", "file", "cycle", "channel", "kind", "size", "action"]
    return pd.DataFrame(rows, columns=columns).astype({"cycle": "Int64"})


def where(decision: Decision, ledger: Ledger) -> str:
    """Name the recordings or cycles that a decision is about."""
    faults = [fault for fault in decision.faults if fault.recording is not None]
    places = list(dict.fromkeys(place(fault, ledger) for fault in faults))
    if places[1:] and faults[0].cycle is None:
        read = {key.recording for key in ledger.cycles if ledger.owner(key) == decision.participant}
        return f"{len(places)} of {max(len(read), len(places))} recordings"
    return listing(places, most=3)


def place(fault: Fault, ledger: Ledger) -> str:
    """Name a fault's recording, and its cycle if the recording was cut."""
    assert fault.recording is not None
    source = ledger.recordings[fault.recording]
    side = f" ({source.side})" if source.participant in ledger.two_sided else ""
    cycle = f", cycle {fault.cycle}" if source.event and fault.cycle else ""
    return source.file + side + cycle


def problem(decision: Decision, advice: bool = True) -> str:
    """Say why a decision was taken, and with `advice`, what could be done about it."""
    first, faults = decision.faults[0], decision.faults
    if first.kind == Kind.NO_USABLE_CYCLE:
        causes = dict.fromkeys(problem(cause, advice) for cause in first.causes)
        return f"no usable cycle: {listing(causes, most=3)}"
    if first.kind in _SHARES and first.cycle is None:
        spec = ".2%" if first.kind in TOLERATED else ".0%"
        sizes = span([fault.size for fault in faults], spec)
        return f"{name(first)}: {sizes} of {_SHARES[first.kind]}"
    if first.exclusion and decision.action in (Action.NOTHING_TO_DO, Action.UNMATCHED):
        return f"excluded {first.exclusion.what()}: {_reason(first.exclusion)}"
    said = list(dict.fromkeys(_said(fault, advice) for fault in faults))
    if first.kind in TOLERATED:
        return listing(sorted(said))
    return listing(said) if first.kind.startswith("angle") else "; ".join(said)


def name(fault: Fault) -> str:
    """Say in a few words what kind of fault this is."""
    return _filled(_NAMES.get(fault.kind) or _PROBLEMS[fault.kind].partition(": ")[0], fault)


def own_exclusions(decisions: Iterable[Decision], noun: str) -> dict[str, str]:
    """Return what the researcher excluded, with each reason. Cycles of one row go together."""
    stated = dict.fromkeys(exclusion for decision in decisions for exclusion in decision.exclusions)
    rows = grouped(
        stated, lambda exclusion: (replace(exclusion, cycle=None), exclusion.cycle is None)
    )
    said: dict[str, list[str]] = {}
    for (row, _), exclusions in rows.items():
        what = row.what(noun, [exclusion.cycle for exclusion in exclusions if exclusion.cycle])
        said.setdefault(what, []).append(_reason(row))
    return {what: "; ".join(dict.fromkeys(reasons)) for what, reasons in said.items()}


def verdict(ledger: Ledger, recipe: Recipe, noun: str) -> str:
    """Sum up in a sentence or two what the checks dropped and flagged, and what was excluded."""
    decisions = [d for d in ledger.decisions if d.action != Action.PASS_OVER]
    automatic = [decision for decision in decisions if not decision.exclusions]
    n_stated = len(own_exclusions(decisions, noun))
    stated = f" The table also lists {count(n_stated, 'exclusion')}." if n_stated else ""
    if not automatic and not recipe.screen:
        return f"No quality checks were run.{stated}"
    if not automatic:
        last = (
            ", gaps or outliers."
            if recipe.outlier_factor
            else f" or gaps. No {noun} was dropped as an outlier."
        )
        return f"The quality checks found no flat channels, clipping, mains hum{last}{stated}"
    taken, dropped = grouped(automatic, lambda decision: decision.action), []
    if people := [decision.participant for decision in taken.pop(Action.DROP_PERSON, [])]:
        dropped.append(f"participant{'s' if people[1:] else ''} {listing(people)}")
    if channels := list({c: 0 for d in taken.pop(Action.DROP_CHANNEL, []) for c in d.channels}):
        dropped.append(f"channel{'s' if channels[1:] else ''} {listing(channels)} throughout")
    for action, unit in {Action.DROP_RECORDING: "recording", Action.DROP_CYCLE: noun}.items():
        if drops := taken.pop(action, []):
            dropped.append(count(len(drops), unit))
    start = "The quality checks" if recipe.screen else "No quality checks were run, but preparation"
    words = f"{start} dropped {listing(dropped) or 'nothing'}"
    if flags := [decision for decision in automatic if decision.action in taken]:
        names = dict.fromkeys(name(decision.faults[0]) for decision in flags)
        words += f", and flagged {listing(names)} in what was kept"
    hum = any(decision.kind == Kind.HUM for decision in taken.get(Action.FLAG, []))
    advice = " Setting notch_hz to the mains frequency removes hum." if hum else ""
    return f"{words}.{advice}{stated}"


def left_out(ledger: Ledger, noun: str) -> Iterator[tuple[str, str]]:
    """Yield what a reader must know to be missing, and why. The table has the rest."""
    for decision in ledger.taking(Action.DROP_PERSON):
        channels = f" ({listing(decision.channels)})" if decision.channels else ""
        yield f"Participant {decision.participant}", f"{problem(decision)}{channels}."
    for channel, decisions in grouped(
        ledger.taking(Action.DROP_CHANNEL), lambda d: d.channels[0]
    ).items():
        affected = listing((decision.participant for decision in decisions), most=5)
        why = f"in {affected} it is unusable ({problem(decisions[0])})"
        if any(exclusion.is_for_everyone for exclusion in decisions[0].exclusions):
            why = problem(decisions[0])
        yield f"Channel {channel}, throughout", f"{why}."
    parts = ledger.taking(Action.DROP_RECORDING, Action.DROP_CYCLE, Action.DROP_FROM_REFERENCE)
    for what, reason in own_exclusions(parts, noun).items():
        yield what[0].upper() + what[1:], f"excluded: {reason}."
    uncut = [
        decision
        for decision in parts
        if decision.kind in _REMEDIES
        or (decision.action == Action.DROP_RECORDING and not decision.exclusions)
    ]
    for why, decisions in grouped(uncut, problem).items():
        yield listing((where(decision, ledger) for decision in decisions), most=4), f"{why}."


def unmatched(decision: Decision) -> str:
    """Return the message for an exclusion that matches nothing."""
    fault = decision.faults[0]
    assert fault.exclusion
    if fault.detail:
        there = (
            f"there is no muscle '{fault.channel}'. The muscles are {fault.detail}. A force or an "
            "angle is left out by the kind 'ignore' in channels.csv"
        )
    else:
        extent = f"the last is number {fault.size:.0f}" if fault.size else "no cycle is cut there"
        there = f"there is no {fault.exclusion.what()}, since {extent}"
    return f"{fault.exclusion.origin}: {there}.\nCorrect the exclusion, or remove it."


def uncuttable(key: CycleId, ledger: Ledger, faults: Iterable[Fault]) -> str:
    """Say which cycle new settings cannot cut, and why."""
    cycle_faults = [fault for fault in faults if (fault.recording, fault.cycle) == key]
    why = _said(cycle_faults[0], advice=False) if cycle_faults else "there are not so many"
    return f"{ledger.recordings[key.recording].file}, cycle {key.number}: {why}"


def _said(fault: Fault, advice: bool) -> str:
    if fault.exclusion:
        return f"excluded: {_reason(fault.exclusion)}"
    remedy = _REMEDIES.get(fault.kind) if advice else None
    return _filled(_PROBLEMS[fault.kind], fault) + (f"; {remedy}" if remedy else "")


def _filled(template: str, fault: Fault) -> str:
    return template.format(
        detail=fault.detail, size=fault.size, norm=fault.norm, s="" if fault.norm == 1 else "s"
    )


def _reason(exclusion: Exclusion) -> str:
    return exclusion.reason.strip().rstrip(".") or "no reason given"
