"""Warnings for the top of a report: the analysis ran, but there is reason to doubt its answer."""

import re
from collections import Counter
from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import compress, permutations

import numpy as np

from synlib.analysis.preparation import quality
from synlib.analysis.preparation.kept import scaled
from synlib.analysis.preparation.ledger import Action, Decision, Kind, Ledger
from synlib.analysis.preparation.pipeline import Work
from synlib.core.grouping import grouped
from synlib.core.words import fold, listing, span

MOST_OUTLYING = 0.15  # the share of someone's cycles that the outlier rules may drop quietly
_LOUD_HEART, _LOUD_HUM = 0.2, 0.5  # of the power: a fainter one is only listed
_OVER_REFERENCE = 4  # vigorous movement can pass a maximal contraction, but not by this factor
_LOOK = "'synlib check --report' draws the signals."
# For each kind of fault that is flagged and kept: what it does, and what to do about it.
_ADVICE = {
    Kind.HEARTBEAT: "It can pass for a synergy. To subtract it, set remove_heartbeat to true. If "
    "the channel is an ECG, give it the kind 'ignore' in channels.csv.",
    Kind.HUM: "It buries the bursts, and can pass for a synergy. To remove it, set notch_hz to "
    "that frequency.",
    Kind.PULSES: "They can hide the bursts. To blank them, set remove_pulses to true.",
    Kind.OFF_PERIOD: "Events may be missed, extra or of both feet, so that cycles are steps and "
    f"not strides. Correct the events, or choose another cycle_event. {_LOOK}",
    Kind.ALTERNATING: "An extra event in each stride does that, as from a scuffing foot or from "
    f"both feet. Correct the events. {_LOOK}",
    Kind.MOSTLY_STEADY: "If the leads were off or the muscles at rest, the synergies describe "
    f"noise. {_LOOK}",
    Kind.IRREGULAR: "Loose leads do that, and so do another recording's events, and trials that "
    "start at different moments. Correct or add the events, or list the file in "
    f"exclusions.csv. {_LOOK}",
    Kind.LEAD_LOST: "If a lead was off, the synergies are wrong, and the good cycles may have been "
    f"dropped as outliers. List the noisy cycles or the channel in exclusions.csv. {_LOOK}",
    Kind.BELOW_ZERO: "Values below zero were set to zero, which narrows the bursts. Check how its "
    "baseline was removed, or if it is no muscle, give its kind in channels.csv.",
    Kind.RESTS: "Each cycle then runs to the next start, with the rest between. Set end_event to "
    "that label, or set cyclic to true if this is what you mean.",
    Kind.COPY: "It counts twice. Check recordings.csv, and exclude one of the two.",
}
CAUTIONED = frozenset(_ADVICE)


def cautions(work: Work) -> list[str]:
    """Return each warning as whole sentences, with its remedy."""
    if not work.ledger.kept:
        return []
    doubts = (
        _misspelt,
        _no_affected_side,
        _clock,
        _filters,
        _flags,
        _unclear,
        _references,
        _outliers,
        _limit,
    )
    return [words for doubt in doubts for words in doubt(work)]


def _misspelt(work: Work) -> Iterator[str]:
    """Doubt a level that one or two have, where many others have one that is spelt almost alike."""
    study = work.study
    factors = {
        "group": study.participants[["group", "participant"]].to_numpy().tolist(),
        "condition": [(trial.condition, trial.participant) for trial in study.trials],
        "visit": [(trial.visit, trial.participant) for trial in study.trials],
    }
    for factor, pairs in factors.items():
        people = {
            x: {p for _, p in rows} for x, rows in grouped(pairs, lambda pair: pair[0]).items()
        }
        for (rare, few), (usual, many) in permutations(people.items(), 2):
            if len(few) <= 2 and len(many) >= 3 * len(few) and _is_slip(rare, usual):
                table = "participants.csv" if factor == "group" else "recordings.csv"
                yield (
                    f"The {factor} '{rare}' of {listing(sorted(few))} may be a misspelling of "
                    f"'{usual}', and counts as a {factor} of its own. Check {table}."
                )


def _no_affected_side(work: Work) -> Iterator[str]:
    """Doubt an empty affected side in a group where nearly all have one. Controls have none."""
    groups = work.study.participants.groupby("group", sort=False)["participant"]
    for _, people in groups if work.selection.assumed_right else ():
        kept = [name for name in people if name in work.ledger.kept]
        blank = [name for name in kept if name in work.selection.assumed_right]
        if 0 < len(blank) <= 0.3 * len(kept):
            yield (
                f"No affected side is given for {listing(blank)}, unlike the rest of that group, "
                "so the right was taken. If that is wrong, the two sides are swapped. Fill in "
                "affected_side in participants.csv."
            )


def _is_slip(first: str, second: str) -> bool:
    """Tell whether two names differ only by a slip in one word. Week 1 and week 2 do not."""
    a, b = (re.findall(r"[^\W\d_]+|\d+", fold(name)) for name in (first, second))
    differing = [(x, y) for x, y in zip(a, b, strict=False) if x != y]
    if len(a) != len(b) or len(differing) != 1:
        return bool(a) and "".join(a) == "".join(b) and sum(map(str.isdecimal, a + b)) <= 2
    [(x, y)] = differing
    if not (x + y).isalpha() or min(len(x), len(y)) < 3:
        return False
    is_near = abs(len(x) - len(y)) <= 1 and SequenceMatcher(None, x, y).ratio() >= 0.75
    return is_near or sorted(x) == sorted(y)


def _flags(work: Work) -> Iterator[str]:
    flags = [flag for flag in work.ledger.taking(Action.FLAG) if flag.kind in _ADVICE]
    flags = [d for d in flags if d.participant in work.ledger.kept and _is_grave(d, work.ledger)]
    for kind, decisions in grouped(flags, lambda decision: decision.kind).items():
        cases = [_case(decision, work) for decision in decisions]
        more = f" The quality table lists {len(cases) - 2} more." if cases[2:] else ""
        yield f"{' '.join(cases[:2])}{more} {_ADVICE[kind]}"


def _is_grave(flag: Decision, ledger: Ledger) -> bool:
    """Hum outweighs any resting muscle, so it must do so in all of a visit's recordings."""
    if flag.kind != Kind.HUM:
        return flag.kind != Kind.HEARTBEAT or max(f.size for f in flag.faults) > _LOUD_HEART
    loud = {(fault.channel, fault.recording) for fault in flag.faults if fault.size > _LOUD_HUM}
    places = {key.recording for key in ledger.kept[flag.participant]}
    visits = grouped(places, lambda place: ledger.recordings[place].visit).values()
    return any({(c, place) for place in visit} <= loud for c in flag.channels for visit in visits)


def _case(decision: Decision, work: Work) -> str:
    channels = listing(decision.channels, most=8)
    where = ", ".join(filter(None, [decision.participant, quality.where(decision, work.ledger)]))
    if channels:
        where += f" ({channels})"
    return f"{where}: {quality.problem(decision)}."


def _durations(work: Work) -> list[float]:
    """Return each participant's median cycle in seconds, unless the data have no clock."""
    ledger = work.ledger
    return [
        float(np.median([ledger.cycles[key].stop_s - ledger.cycles[key].start_s for key in keys]))
        for keys in ledger.kept.values()
        if not ledger.recordings[keys[0].recording].normalised
    ]


def _clock(work: Work) -> Iterator[str]:
    """Doubt a rate or a duration that no study of movement has."""
    remedy = "Check the unit of the time column and of the events, which should be seconds."
    rates = {source.file: source.rate_hz for source in work.ledger.used if not source.normalised}
    if odd := {file: hz for file, hz in rates.items() if not 4 <= hz <= 25_000}:
        yield (
            f"{listing(odd, most=3)}: a sampling rate of {span(odd.values(), '.6g')} Hz is not "
            f"plausible for EMG, and the filters depend on it. {remedy}"
        )
    elif brief := [seconds for seconds in _durations(work) if seconds < 0.1]:
        yield f"A {work.noun} lasts only {span(brief, '.2g')} s, less than one burst. {remedy}"


def _filters(work: Work) -> Iterator[str]:
    """Doubt settings that are possible, but far more likely to be a slip."""
    recipe, montage, durations = work.recipe, work.kept_people[0].montage, _durations(work)
    if not (montage and durations and any(montage.kinds[c] == "emg" for c in work.ledger.channels)):
        return
    seconds, high, low = min(durations), recipe.highpass_hz, recipe.lowpass_hz
    smoothing = f"rms_window_s is {recipe.rms_window_s:g} s" if recipe.rms_window_s else ""
    smoothing = smoothing or f"lowpass_hz is {low:g} Hz"
    usual = "0.02 to 0.25 s" if recipe.rms_window_s else "2 to 20 Hz"
    if recipe.bandwidth_hz * seconds < 1.2 and seconds >= 0.1:
        yield (
            f"{smoothing}, which smooths away the bursts within a {work.noun} of {seconds:.2g} s, "
            f"and so gives too few synergies. Usual values are {usual}."
        )
    elif recipe.bandwidth_hz > 60:
        yield f"{smoothing}, which hardly smooths the rectified EMG. Usual values are {usual}."
    if recipe.resample_hz and recipe.resample_hz * seconds < 8 and seconds >= 0.1:
        yield (
            f"resample_hz is {recipe.resample_hz:g} Hz, which leaves too few samples in a "
            f"{work.noun} of {seconds:.2g} s to hold its bursts. Usual values are 50 to 200 Hz."
        )
    if high and not 1 <= high <= 200:
        effect = "removes most of the EMG" if high > 1 else "lets drift and motion artefacts pass"
        yield f"highpass_hz is {high:g} Hz, which {effect}. Usual values are 10 to 50 Hz."
    elif high and recipe.band_top_hz and recipe.band_top_hz < max(60, 1.5 * high):
        yield (
            f"The band of {high:g} to {recipe.band_top_hz:g} Hz removes most of the EMG. Usual "
            "values of band_top_hz are 400 to 500 Hz."
        )
    if recipe.notch_hz and not 45 <= recipe.notch_hz <= 65:
        yield f"notch_hz is {recipe.notch_hz:g} Hz, but the mains runs at 50 or 60 Hz."


def _unclear(work: Work) -> Iterator[str]:
    """Name the channels of which it is not clear whether they are muscles."""
    montages = [person.montage for person in work.kept_people if person.montage]
    for taken in (False, True):
        doubts = {
            name: why
            for montage in reversed(montages)
            for name, why in montage.unclear.items()
            if (name in work.ledger.channels if taken else name not in montage.muscles)
        }
        for name, why in list(doubts.items())[:1]:
            what, who, whose = "a muscle", "It", "its"
            if len(doubts) > 1:
                what, who, whose = "muscles", f"'{name}'", "each its"
            start = (
                f"Taken for {what}, perhaps wrongly" if taken else "Left out as not being muscles"
            )
            yield f"{start}: {listing(doubts)}. {who} {why}. Give {whose} kind in channels.csv."


def _outliers(work: Work) -> Iterator[str]:
    """Count the outlying cycles in each part of a participant that is screened by itself."""
    ledger, outlying = work.ledger, (Kind.ODD_DURATION, Kind.ODD_SHAPE)
    parts: dict[int, str] = {}
    read = dict.fromkeys(key.recording for key in ledger.cycles)
    for name, places in grouped(read, lambda place: ledger.recordings[place].participant).items():
        levels = [ledger.recordings[place].part for place in places]
        varies = [len(set(factor_levels)) > 1 for factor_levels in zip(*levels, strict=True)]
        for place, part in zip(places, levels, strict=True):
            which = ", ".join(filter(None, compress(part, varies)))
            parts[place] = f"{name} ({which})" if which else name
    dropped = [
        decision for decision in ledger.taking(Action.DROP_CYCLE) if decision.kind in outlying
    ]
    lost = Counter(parts[decision.faults[0].key.recording] for decision in dropped)
    totals = Counter(parts[key.recording] for key in ledger.cycles)
    many = [
        f"{n} of {totals[name]} in {name}"
        for name, n in lost.items()
        if n > max(MOST_OUTLYING * totals[name], totals[name] >= 4)
    ]
    if many:
        yield (
            f"The outlier rules dropped a large share of the {work.noun}s "
            f"({listing(many, most=5)}). These may be real variation. To keep them, set "
            "outlier_factor to none."
        )


def _references(work: Work) -> Iterator[str]:
    """Doubt a reference contraction that the task far exceeds."""
    cases = []
    for person in work.kept_people if work.recipe.reference_condition else ():
        cycles, _ = scaled(person, work.ledger, work.recipe)
        peaks = zip(cycles.channels, cycles.data.max(axis=(0, 2)), strict=True)
        cases += [f"{c} of {person.name} ({x:.3g} times)" for c, x in peaks if x > _OVER_REFERENCE]
    if cases:
        yield (
            f"Some muscles far exceed their level in '{work.recipe.reference_condition}', and will "
            f"dominate the fit: {listing(cases, most=4)}. Check that the lead was on and the "
            "muscle at work in the reference contraction."
        )


def _limit(work: Work) -> Iterator[str]:
    """Name the conditions of which the limit on cycles leaves a participant none."""
    ledger, lost = work.ledger, {}
    for decision in ledger.taking(Action.PASS_OVER):
        name, task = (
            decision.participant,
            ledger.recordings[decision.faults[0].key.recording].condition,
        )
        if all(
            ledger.recordings[key.recording].condition != task for key in ledger.kept.get(name, ())
        ):
            lost[f"'{task}' in {name}"] = True
    if lost:
        yield (
            f"Taking only {work.recipe.n_cycles} {work.noun}s leaves none of "
            f"{listing(lost, most=4)}. Take more, or analyse one condition at a time."
        )
