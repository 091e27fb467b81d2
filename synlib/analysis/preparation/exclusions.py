"""The researcher's own exclusions, as faults in the recordings that they cover."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from synlib.analysis.preparation.channels import Montage
from synlib.analysis.preparation.ledger import Action, Decision, Fault, Kind
from synlib.analysis.preparation.participant import Participant
from synlib.analysis.preparation.selection import Plan, in_force
from synlib.core.exclusion import Exclusion
from synlib.core.grouping import grouped
from synlib.core.words import fold


def excluded_parts(plan: Plan, person: Participant) -> list[Fault]:
    """Return a fault for each excluded cycle, or muscle within a cycle.

    In a reference contraction, which has no cycles, a fault has only its recording and muscle.
    """
    cycles, faults = grouped(person.spans, lambda key: key.recording), []
    for place, exclusion in _stated(plan):
        if exclusion.is_whole or not person.montage:
            continue
        named = _channels(exclusion, person.montage, plan.sides[place])
        named = [name for name in named if name in person.muscles]
        numbers: list[int | None] = [
            key.number for key in cycles.get(place, ()) if exclusion.cycle in (None, key.number)
        ]
        if place in person.levels and exclusion.cycle is None:
            numbers.append(None)
        faults += [
            Fault(Kind.EXCLUDED, channel, place, number, exclusion=exclusion)
            for number in numbers
            for channel in (named if exclusion.channel else [""])
        ]
    return faults


def idle(
    decisions: Sequence[Decision], plans: Sequence[Plan], people: Mapping[str, Participant]
) -> Iterator[Decision]:
    """Yield a decision for each exclusion that led to none of these, so that none is silent."""
    applied = {exclusion for decision in decisions for exclusion in decision.exclusions}
    stated = [
        (exclusion, people[plan.name], place)
        for plan in plans
        for place, exclusion in _stated(plan)
    ]
    for exclusion, uses in grouped(stated, lambda use: use[0]).items():
        if exclusion not in applied:
            fault, action = _why_idle(exclusion, [use[1:] for use in uses])
            whose = uses[0][1].name if exclusion.participant or exclusion.file else ""
            yield Decision(action, whose, [fault])


def _stated(plan: Plan) -> Iterator[tuple[int, Exclusion]]:
    """Yield each exclusion of a plan, with the place of each recording that it covers."""
    for place, trial in {**plan.trials, **plan.references}.items():
        yield from ((place, exclusion) for exclusion in in_force(trial, plan.sides[place]))


def _channels(exclusion: Exclusion, montage: Montage, limb: str) -> list[str]:
    """Return the channels that an exclusion names. A name that both sides share means both."""
    wanted, channels = fold(exclusion.channel), []
    for name in montage.kinds:
        side = (limb or montage.sides[name]) if name in montage.sides else exclusion.side
        if fold(name) in (wanted, f"{side} {wanted}") and exclusion.side in ("", side):
            channels.append(name)
    return channels


def _why_idle(
    exclusion: Exclusion, places: Sequence[tuple[Participant, int]]
) -> tuple[Fault, Action]:
    """Tell an exclusion that matches nothing from one of something that is not in use anyway.

    For one that matches nothing, the fault has what there is: the muscles, or the most cycles.
    """
    fault = Fault(Kind.EXCLUDED, exclusion.channel, exclusion=exclusion)
    montages = [person.montage for person, _ in places if person.montage]
    kinds = {
        person.montage.kinds[name]
        for person, place in places
        if person.montage
        for name in _channels(exclusion, person.montage, person.sources[place].side)
    }
    # A force or an angle that a chapter uses cannot be taken out in this way.
    if exclusion.channel and montages and kinds <= {"force", "angle"}:
        return replace(fault, detail=", ".join(montages[0].muscles)), Action.UNMATCHED
    # Recordings that this run does not read may have such a cycle.
    read = [(person, place) for person, place in places if person.sources[place].rate_hz > 0]
    if exclusion.cycle and len(read) >= exclusion.n_trials:
        most = max(sum(key.recording == place for key in person.spans) for person, place in read)
        if most < exclusion.cycle:
            return replace(fault, size=most), Action.UNMATCHED
    return fault, Action.NOTHING_TO_DO
