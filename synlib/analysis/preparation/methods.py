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
    raised = [own.n_points for own in cycles.values() if own.n_points != recipe.n_points]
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
    """Say how the unfiltered trials were evened out, if any had divisors of their own."""
    size = {"max": "maximum", "variance": "standard deviation"}.get(
        work.recipe.scaling, "reference level"
    )
    apart = _scaled_apart(work)
    return f"Each muscle's envelope was first brought to the same {size} {apart}." * bool(apart)


def _kinds(work: Work) -> dict[str, str]:
    montage = work.kept_people[0].montage
    assert montage
    return {name: montage.kinds[name] for name in work.ledger.channels}


def _rates(work: Work) -> list[float]:
    return sorted({source.rate_hz for source in work.ledger.used if not source.normalised})


def _data(work: Work) -> str:
    channels, used = work.ledger.channels, work.ledger.used
    rate = f" sampled at {span(rates, '.4g')} Hz," if (rates := _rates(work)) else ""
    words = (
        f"We analysed {len(channels)} channels ({listing(channels, most=64)}){rate} "
        f"from {count(len(work.ledger.kept), 'participant')}"
    )
    for lead, factor in (("in", "condition"), ("at", "visit")):
        if any(levels := dict.fromkeys(getattr(source, factor) for source in used)):
            words += f" {lead} {count(len(levels), factor)} ({listing(filter(None, levels))})"
    if work.recipe.side == BOTH:
        return f"{words}. Each side was analysed by itself. {_assumed_side(work)}".strip()
    sides = Counter(side for _, side in {(own.participant, own.side) for own in used} if side)
    which = listing(
        f"the {side}" + f" in {sides[side]}" * (len(sides) > 1) for side in SIDES if sides[side]
    )
    if work.recipe.side in ("affected", "unaffected"):
        return (
            f"{words}. We took the {work.recipe.side} side ({which}). {_assumed_side(work)}".strip()
        )
    return f"{words}. The side was {which}." if sides else f"{words}."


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
        steps[0] += "" if recipe.keeps_band_top(rates[0]) else " (high-pass alone at low rates)"
    if recipe.notch_hz:
        lines = f"{recipe.notch_hz:g} Hz and its multiples ({NOTCH_WIDTH_HZ:g} Hz wide)"
        steps.append(f"notch filtered at {lines}")
    if recipe.rms_window_s:
        steps += ["demeaned", f"smoothed by a moving RMS of {1000 * recipe.rms_window_s:g} ms"]
    else:
        steps += ["demeaned", "rectified", f"low-pass filtered at {recipe.lowpass_hz:g} Hz"]
    cleaned = ["a stimulator's pulses were blanked by straight lines"] * recipe.remove_pulses
    cleaned += ["the median heartbeat was subtracted at each beat"] * recipe.remove_heartbeat
    opening = f"In the channels that showed them, {listing(cleaned)}. " * bool(cleaned)
    if ready:
        ending = f" {listing(ready)} held envelopes already, and skipped these steps.{ending}"
    return (
        f"{opening}EMG was {listing(steps)}. Butterworth filters were of fourth order, run forward "
        f"and backward with mirrored ends, and negative envelope values were set to zero.{ending}"
    )


def _cutting(work: Work, cycles: Mapping[str, Cycles]) -> str:
    points = f"interpolated linearly to {span([own.n_points for own in cycles.values()])} points"
    if label := work.recipe.phase_event:
        points += f", half of them before {_event(work, label)}"
    return " ".join(filter(None, [_delay(work), f"{_bounds(work)} and {points}.", _ends(work)]))


def _delay(work: Work) -> str:
    if not (delay_s := work.recipe.delay_s):
        return ""
    way, fault = ("earlier", "delay") if delay_s > 0 else ("later", "lead")
    return f"The EMG was moved {1000 * abs(delay_s):g} ms {way}, to undo its {fault} on the events."


def _bounds(work: Work) -> str:
    recipe, label, plural = work.recipe, work.event, f"{work.noun.capitalize()}s"
    if label is None:
        if not _rates(work):
            return f"Each recording held one time-normalised {work.noun}, which was taken whole"
        return f"Each recording was taken as one {work.noun}"
    start, clock = _event(work, label), work.kept_people[0].clocks.get(label)
    if not (recipe.end_event or has_window(recipe)):
        lead = "wherever" if clock and clock[1] in ("on", "off") else "at each"
        return f"{plural} were cut {lead} {start.removeprefix('instant when ')}"
    before = f"{recipe.before_s:g} s before " * bool(recipe.before_s)
    after = f"{recipe.after_s:g} s after " * bool(recipe.after_s)
    end = (
        f"the next {_event(work, recipe.end_event)}"
        if recipe.end_event
        else "it"
        if after
        else "the event itself"
    )
    return f"{plural} were cut from {before}each {start} to {after}{end}"


def _event(work: Work, label: str) -> str:
    """Name an event, or say how a channel gave it."""
    if not (clock := work.kept_people[0].clocks.get(label)):
        return f"'{label}'"
    channel, word = clock
    if word in ("max", "min"):
        return (
            f"{word}imum of the channel '{channel}' (with a prominence of at least "
            f"{PROMINENCE:.0%} of its range)"
        )
    return (
        f"instant when the channel '{channel}' {'left' if word == 'on' else 'came back to'} its "
        f"resting level (the one nearer zero, to within {EDGE:.0%} of its full load)"
    )


def _ends(work: Work) -> str:
    if work.recipe.cyclic is None:
        return ""
    return f"The end of a {work.noun} was {'' if work.cyclic else 'not '}taken to join its start."


def _rules(work: Work) -> str:
    recipe, noun = work.recipe, work.noun
    if not recipe.screen:
        return "No quality checks were applied."
    faults = "missing or flat" if "emg" in _kinds(work).values() else "missing"
    text = (
        f"A {noun} was dropped if over {TOLERATED[Kind.GAPS]:.0%} of a channel was {faults}, "
        f"or over {TOLERATED[Kind.CLIPPED]:.0%} was clipped"
    )
    if recipe.outlier_factor:
        if work.event:
            text += f", if its duration was off the median by a factor of {DURATION_RATIO:g}"
        text += (
            f", or (given five {noun}s) if a channel's RMS distance from the median {noun} "
            f"exceeded both {recipe.outlier_factor:g} times the median distance and half that "
            f"{noun}'s peak"
        )
    if any(decision.kind == Kind.DOUBLED_EVENTS for decision in work.ledger.decisions):
        text = f"Of two events that marked the same instant, the first was used. {text}"
    strict = " A participant with any unusable channel was dropped."
    return f"{text}.{strict * (recipe.bad_channel == 'drop_person')}"


def _losses(work: Work) -> list[str]:
    """Say what the researcher excluded, and what else was dropped, and why."""
    ledger, noun, said = work.ledger, work.noun, []
    idle = ledger.taking(Action.NOTHING_TO_DO)
    for decisions, sentence in (
        (
            [own for own in ledger.decisions if own.action != Action.NOTHING_TO_DO],
            "We excluded {}.",
        ),
        (idle, "Also listed for exclusion, but not in the analysis anyway: {}."),
    ):
        if stated := quality.own_exclusions(decisions, noun):
            said.append(sentence.format(listing((f"{a} ({b})" for a, b in stated.items()), _ALL)))
    channels = [
        own.channels[0]
        for own in ledger.taking(Action.DROP_CHANNEL)
        if not any(exclusion.is_for_everyone for exclusion in own.exclusions)
    ]
    said += [f"Excluded as unusable: {listing(dict.fromkeys(channels), _ALL)}."] * bool(channels)
    people = [d for d in ledger.taking(Action.DROP_PERSON) if d.channels or not d.exclusions]
    recordings = [d for d in ledger.taking(Action.DROP_RECORDING) if not d.exclusions]
    for unit, decisions in (("Participant", people), ("The recording", recordings)):
        for why, own in grouped(decisions, lambda d: quality.problem(d, advice=False)).items():
            names = listing((quality.where(d, ledger) or d.participant for d in own), _ALL)
            plural, verb = ("s", "were") if own[1:] else ("", "was")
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
    recipe, found, noun = work.recipe, work.ledger.n_found, work.noun
    kept = [len(keys) for keys in work.ledger.kept.values()]
    if found == 1:
        return ""
    parts = zip(*(source.part for source in work.ledger.used), strict=True)
    apart = [
        f for f, own in zip(("visit", "side", "condition"), parts, strict=True) if {*own} - {own[0]}
    ]
    apart = [factor for factor in apart if factor != "side" or recipe.side == BOTH]
    visits = f" from each {listing(apart)}" * bool(apart)
    which = "the last" if recipe.pick == "last" else "a random"
    rule = f"We took {which} {recipe.n_cycles} clean {noun}s at most{visits}. " * bool(
        recipe.n_cycles
    )
    each = f" ({span(kept)} per participant)" if len(kept) > 1 else ""
    share = f"All {found} {noun}s" if sum(kept) == found else f"Of {found} {noun}s, {sum(kept)}"
    return f"{rule}{share}{each} entered the analysis{', end to end' * (not work.steps)}."


def _scaling(work: Work) -> str:
    recipe = work.recipe
    words = f"Each channel was {SCALINGS[recipe.scaling]}".replace("cycles", f"{work.noun}s")
    if recipe.reference_condition:
        words += f" ('{recipe.reference_condition}')"
    return f"{words}{f', separately {apart}' if (apart := _scaled_apart(work)) else ''}."


def _scaled_apart(work: Work) -> str:
    """Say which of a participant's cycles had divisors of their own, if any did."""
    recipe = work.recipe
    groups = [scale_groups(work.ledger, name, recipe) for name in work.ledger.kept]
    words = ["at each visit"] * any(len({visit for visit, *_ in own}) > 1 for own in groups)
    words += ["on each side"] * (recipe.side == BOTH)
    if not recipe.reference_condition and recipe.scale_within == "condition":
        words += ["in each condition"] * (len({own.condition for own in work.ledger.used}) > 1)
    return listing(words) * (recipe.scaling != "none")
