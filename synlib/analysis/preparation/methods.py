"""The preparation of a study as a paragraph for a paper, and as notes on what was assumed."""

from collections import Counter
from collections.abc import Mapping

from synlib.analysis.preparation import quality
from synlib.analysis.preparation.cautions import cautions
from synlib.analysis.preparation.checks import DURATION_RATIO, TOLERATED
from synlib.analysis.preparation.kept import scale_groups
from synlib.analysis.preparation.ledger import Action, Kind
from synlib.analysis.preparation.pipeline import Work
from synlib.analysis.preparation.recipe import BOTH, has_window
from synlib.core import Cycles
from synlib.core.grouping import grouped
from synlib.core.sides import SIDES
from synlib.core.words import count, listing, span
from synlib.signals.contacts import EDGE
from synlib.signals.filters import NOTCH_WIDTH_HZ
from synlib.signals.peaks import PROMINENCE
from synlib.signals.scaling import SCALINGS

_ALL = 10**6  # a methods paragraph names everyone whom it leaves out


def describe(work: Work, cycles: Mapping[str, Cycles]) -> dict[str, str]:
    """Say what was done to these data, leaving out steps that did not apply to them."""
    return {
        "data": _data(work),
        "filtering": _filtering(work),
        "cutting": _cutting(work, cycles),
        "screening": " ".join(filter(None, [_rules(work), *_losses(work)])),
        "keeping": _keeping(work),
        "scaling": _scaling(work),
    } | dict(work.steps)


def notes(work: Work, cycles: Mapping[str, Cycles]) -> list[str]:
    """List what was inferred, assumed or adapted."""
    recipe, kinds = work.recipe, _kinds(work).values()
    said = [
        *cautions(work),
        *work.notes,
        *work.selection.notes,
        _assumed_side(work),
        *work.study.notes,
    ]
    said += [note for person in work.kept_people for note in person.notes]
    if "envelope" in kinds:
        said.append("Channels that are envelopes already were not filtered or rectified again.")
    slow = [rate for rate in _rates(work) if not recipe.keeps_band_top(rate)]
    if recipe.band_top_hz and slow and "emg" in kinds:
        said.append(
            f"band_top_hz is {recipe.band_top_hz:g}, which a recording at {span(slow, '.4g')} Hz "
            "cannot hold, so there the high-pass was used alone."
        )
    raised = [kept.n_points for kept in cycles.values() if kept.n_points != recipe.n_points]
    if raised and recipe.n_points:
        said.append(
            f"Trials this long need more than {recipe.n_points} points to follow their envelopes, "
            f"and were given {span(raised)}."
        )
    return list(dict.fromkeys(filter(None, said)))


def segmentation(work: Work) -> str:
    """Say where the cycles start and stop, and nothing of how they were resampled."""
    return " ".join(filter(None, [_delay(work), f"{_bounds(work)}.", _ends(work)]))


def levelling(work: Work) -> str:
    """Say how the unfiltered trials were evened out, if any were normalised separately."""
    size = {"max": "maximum", "variance": "standard deviation"}.get(
        work.recipe.scaling, "reference level"
    )
    apart = _scaled_apart(work)
    if not apart:
        return ""
    return f"Each muscle's envelope was first normalised to the same {size} {apart}."


def _kinds(work: Work) -> dict[str, str]:
    montage = work.kept_people[0].montage
    assert montage
    return {name: montage.kinds[name] for name in work.ledger.channels}


def _rates(work: Work) -> list[float]:
    return sorted({source.rate_hz for source in work.ledger.used if not source.normalised})


def _data(work: Work) -> str:
    channels, used = work.ledger.channels, work.ledger.used
    rate = f" sampled at {span(rates, '.4g')} Hz," if (rates := _rates(work)) else ""
    named = listing(channels, most=6 if len(channels) > 32 else 32)
    words = (
        f"We analysed {len(channels)} channels ({named}){rate} "
        f"from {count(len(work.ledger.kept), 'participant')}"
    )
    for lead, factor in (("in", "condition"), ("at", "visit")):
        if any(levels := dict.fromkeys(getattr(source, factor) for source in used)):
            words += f" {lead} {count(len(levels), factor)} ({listing(filter(None, levels))})"
    if work.recipe.side == BOTH:
        return f"{words}. The two sides were analysed separately. {_assumed_side(work)}".strip()
    sides = Counter(
        side for _, side in {(source.participant, source.side) for source in used} if side
    )
    which = listing(
        f"the {side} in {sides[side]}" if len(sides) > 1 else f"the {side}"
        for side in SIDES
        if sides[side]
    )
    if work.recipe.side in ("affected", "unaffected"):
        return (
            f"{words}. We took the {work.recipe.side} side ({which}). {_assumed_side(work)}".strip()
        )
    return f"{words}. The side analysed was {which}." if sides else f"{words}."


def _assumed_side(work: Work) -> str:
    if people := [name for name in work.selection.assumed_right if name in work.ledger.kept]:
        return (
            f"No affected side was given for {listing(people)}, so the right counted as affected."
        )
    return ""


def _filtering(work: Work) -> str:
    recipe, rates, kinds = work.recipe, _rates(work), _kinds(work)
    ready = [name for name, kind in kinds.items() if kind == "envelope"]
    resampled = recipe.resample_hz and rates and rates != [recipe.resample_hz]
    ending = f" Envelopes were resampled to {recipe.resample_hz:g} Hz." if resampled else ""
    if len(ready) == len(kinds):
        return f"The signals were envelopes already, and were not filtered again.{ending}"
    steps = [f"high-pass filtered at {recipe.highpass_hz:g} Hz"] if recipe.highpass_hz else []
    if recipe.keeps_band_top(rates[-1]):
        steps = [f"band-pass filtered at {recipe.highpass_hz:g}–{recipe.band_top_hz:g} Hz"]
        too_slow = " (high-pass only where the sampling rate was too low for the upper edge)"
        steps[0] += "" if recipe.keeps_band_top(rates[0]) else too_slow
    if recipe.notch_hz:
        lines = f"{recipe.notch_hz:g} Hz and its harmonics ({NOTCH_WIDTH_HZ:g} Hz wide)"
        steps.append(f"notch filtered at {lines}")
    if recipe.rms_window_s:
        window = f"a moving RMS window of {1000 * recipe.rms_window_s:g} ms"
        steps += ["demeaned", f"smoothed by {window} to give the envelope"]
    else:
        lowpass = f"low-pass filtered at {recipe.lowpass_hz:g} Hz to give the linear envelope"
        steps += ["demeaned", "full-wave rectified", lowpass]
    sentences = [_cleaning(work), f"EMG was {listing(steps)}."]
    if recipe.highpass_hz or not recipe.rms_window_s:
        sentences.append(
            "We used fourth-order Butterworth filters, applied forward and backward for zero phase "
            "lag, with the signal mirrored at each end."
        )
    sentences.append("Negative envelope values were set to zero.")
    if ready:
        sentences.append(f"{listing(ready)} held envelopes already, and skipped these steps.")
    return " ".join(filter(None, sentences)) + ending


def _cleaning(work: Work) -> str:
    steps = []
    if work.recipe.remove_pulses:
        steps.append("stimulation pulses were blanked by linear interpolation")
    if work.recipe.remove_heartbeat:
        steps.append("the ECG artefact was removed by subtracting the median beat at each beat")
    return f"In the affected channels, {listing(steps)}." if steps else ""


def _cutting(work: Work, cycles: Mapping[str, Cycles]) -> str:
    n_points = span([kept.n_points for kept in cycles.values()])
    points = f"Each {work.noun} was time-normalised to {n_points} points by linear interpolation"
    if label := work.recipe.phase_event:
        points += f", with half of the points before the {_event(work, label)}"
    return " ".join(filter(None, [_delay(work), f"{_bounds(work)}.", f"{points}.", _ends(work)]))


def _delay(work: Work) -> str:
    if not (delay_s := work.recipe.delay_s):
        return ""
    way, fault = ("earlier", "delay") if delay_s > 0 else ("later", "lead")
    return (
        f"The EMG was shifted {1000 * abs(delay_s):g} ms {way}, to correct for its {fault} "
        "relative to the events."
    )


def _bounds(work: Work) -> str:
    recipe, label = work.recipe, work.event
    segmented = f"The recordings were segmented into {work.noun}s"
    if label is None:
        if not _rates(work):
            return f"Each recording held one time-normalised {work.noun}, which was taken whole"
        return f"Each recording was taken as one {work.noun}"
    start, clock = _event(work, label), work.kept_people[0].clocks.get(label)
    if not (recipe.end_event or has_window(recipe)):
        lead = "wherever" if clock and clock[1] in ("on", "off") else "at each"
        return f"{segmented} {lead} {start.removeprefix('instant when ')}"
    before = f"{recipe.before_s:g} s before " if recipe.before_s else ""
    after = f"{recipe.after_s:g} s after " if recipe.after_s else ""
    if recipe.end_event:
        end = f"the next {_event(work, recipe.end_event)}"
    else:
        end = "it" if after else "the event itself"
    return f"{segmented} from {before}each {start} to {after}{end}"


def _event(work: Work, label: str) -> str:
    """Name an event, or say how a channel gave it."""
    if not (clock := work.kept_people[0].clocks.get(label)):
        return f"'{label}' event"
    channel, word = clock
    if word in ("max", "min"):
        return (
            f"{word}imum of the channel '{channel}' (with a prominence of at least "
            f"{PROMINENCE:.0%} of its range)"
        )
    change, margin = ("left", "by more than") if word == "on" else ("returned to", "to within")
    return (
        f"instant when the channel '{channel}' {change} its resting level "
        f"({margin} {EDGE:.0%} of its full load)"
    )


def _ends(work: Work) -> str:
    if work.recipe.cyclic is None:
        return ""
    if work.cyclic:
        return f"The {work.noun}s were treated as periodic, so that the end joined the start."
    return f"The {work.noun}s were not treated as periodic."


def _rules(work: Work) -> str:
    recipe, noun = work.recipe, work.noun
    if not recipe.screen:
        return "No quality checks were applied."
    faults = "missing or flat" if "emg" in _kinds(work).values() else "missing"
    rules = []
    if any(decision.kind == Kind.DOUBLED_EVENTS for decision in work.ledger.decisions):
        rules.append("Where an event was marked twice, the first mark was used.")
    rules.append(
        f"A {noun} was dropped if, in any channel, more than {TOLERATED[Kind.GAPS]:.0%} of the "
        f"samples were {faults}, or more than {TOLERATED[Kind.CLIPPED]:.0%} were clipped."
    )
    if recipe.outlier_factor and work.event:
        rules.append(
            "It was also dropped if its duration differed from the median by a factor of "
            f"{DURATION_RATIO:g} or more."
        )
    if recipe.outlier_factor:
        peak = "the peak of the median envelope"
        if not work.selection.apart and len({source.condition for source in work.ledger.used}) > 1:
            peak += " (in the condition where that was highest)"
        rules.append(
            f"Where a participant had at least five {noun}s in a condition, one was dropped as an "
            "outlier in shape if, in any channel, the RMS difference between its envelope and the "
            f"median envelope exceeded both {recipe.outlier_factor:g} times the median of those "
            f"differences and half {peak}."
        )
    if recipe.bad_channel == "drop_person":
        rules.append("A participant with any unusable channel was dropped.")
    return " ".join(rules)


def _losses(work: Work) -> list[str]:
    """Say what the researcher excluded, and what else was dropped, and why."""
    ledger, noun, said = work.ledger, work.noun, []
    idle = ledger.taking(Action.NOTHING_TO_DO)
    for decisions, sentence in (
        (
            [decision for decision in ledger.decisions if decision.action != Action.NOTHING_TO_DO],
            "We excluded {}.",
        ),
        (idle, "These exclusions concerned data that were not analysed in any case: {}."),
    ):
        if stated := quality.own_exclusions(decisions, noun):
            said.append(sentence.format(listing((f"{a} ({b})" for a, b in stated.items()), _ALL)))
    channels = [
        decision.channels[0]
        for decision in ledger.taking(Action.DROP_CHANNEL)
        if not any(exclusion.is_for_everyone for exclusion in decision.exclusions)
    ]
    if unusable := dict.fromkeys(channels):
        n_unusable = count(len(unusable), "channel")
        said.append(f"We left out {n_unusable} as unusable: {listing(unusable, _ALL)}.")
        if len(ledger.kept) > 1:
            said.append("A channel that was unusable in one participant was left out for all.")
    people = [d for d in ledger.taking(Action.DROP_PERSON) if d.channels or not d.exclusions]
    recordings = [d for d in ledger.taking(Action.DROP_RECORDING) if not d.exclusions]
    for unit, decisions in (("Participant", people), ("The recording", recordings)):
        for why, alike in grouped(decisions, lambda d: quality.problem(d, advice=False)).items():
            names = listing((quality.where(d, ledger) or d.participant for d in alike), _ALL)
            plural, verb = ("s", "were") if alike[1:] else ("", "was")
            said.append(f"{unit}{plural} {names} {verb} left out ({why}).")
    lost = Counter(
        quality.name(decision.faults[0])
        for key, decision in ledger.reasons.items()
        if decision.action == Action.DROP_CYCLE
        and not decision.exclusions
        and ledger.owner(key) in ledger.kept
    )
    if len(lost) == 1:
        said.append(f"We dropped {count(lost.total(), noun)} for {next(iter(lost))}.")
    elif lost:
        reasons = listing(f"{n} for {why}" for why, n in lost.items())
        said.append(f"We dropped {count(lost.total(), noun)}: {reasons}.")
    return said


def _keeping(work: Work) -> str:
    recipe, n_found, noun = work.recipe, work.ledger.n_found, work.noun
    kept = [len(keys) for keys in work.ledger.kept.values()]
    if n_found == 1:
        return ""
    parts = zip(*(source.part for source in work.ledger.used), strict=True)
    apart = [
        f
        for f, levels in zip(("visit", "side", "condition"), parts, strict=True)
        if {*levels} - {levels[0]}
    ]
    apart = [factor for factor in apart if factor != "side" or recipe.side == BOTH]
    rule = ""
    if recipe.n_cycles:
        unit = listing(["participant", *apart])
        which = "taking the last" if recipe.pick == "last" else "chosen at random"
        rule = f"Of the usable {noun}s, we kept at most {recipe.n_cycles} per {unit}, {which}. "
    each = f" ({span(kept)} per participant)" if len(kept) > 1 else ""
    share = (
        f"All {n_found} {noun}s" if sum(kept) == n_found else f"Of {n_found} {noun}s, {sum(kept)}"
    )
    joined = "" if work.steps else ", end to end"
    return f"{rule}{share}{each} entered the analysis{joined}."


def _scaling(work: Work) -> str:
    recipe = work.recipe
    is_scaled = recipe.scaling != "none"
    lead = "For amplitude normalisation," if is_scaled else "Amplitudes were not normalised:"
    words = f"{lead} each channel was {SCALINGS[recipe.scaling]}".replace("cycles", f"{work.noun}s")
    if recipe.reference_condition:
        words += f" ('{recipe.reference_condition}')"
    return f"{words}{f', separately {apart}' if (apart := _scaled_apart(work)) else ''}."


def _scaled_apart(work: Work) -> str:
    """Say which of a participant's cycles were normalised separately, if any were."""
    recipe = work.recipe
    groups = [scale_groups(work.ledger, name, recipe) for name in work.ledger.kept]
    words = []
    if any(len({visit for visit, *_ in labels}) > 1 for labels in groups):
        words.append("at each visit")
    if recipe.side == BOTH:
        words.append("on each side")
    by_condition = not recipe.reference_condition and recipe.scale_within == "condition"
    if by_condition and len({source.condition for source in work.ledger.used}) > 1:
        words.append("in each condition")
    return "" if recipe.scaling == "none" else listing(words)
