"""The researcher's own exclusions, as faults in one participant's recordings."""

from collections.abc import Iterator, Mapping, Sequence

from synlib.analysis.preparation.channels import Montage
from synlib.analysis.preparation.ledger import CycleId, Fault, Kind
from synlib.analysis.preparation.selection import Plan
from synlib.core import Trial
from synlib.core.exclusion import Exclusion
from synlib.core.words import fold


def in_force(trial: Trial, side: str) -> list[Exclusion]:
    """Return a trial's exclusions, less those of the side that is not analysed."""
    return [own for own in trial.exclusions if not (side and own.side) or own.side == side]


def excluded_whole(trial: Trial, side: str) -> list[Exclusion]:
    """Return the exclusions that take the whole of a recording, which is then never read."""
    return [own for own in in_force(trial, side) if own.is_whole]


def stated(plan: Plan) -> Iterator[tuple[int, Exclusion]]:
    """Yield each exclusion of a plan, with the place of each recording that it covers."""
    for place, trial in {**plan.trials, **plan.references}.items():
        yield from ((place, exclusion) for exclusion in in_force(trial, plan.side))


def named_channels(exclusion: Exclusion, montage: Montage) -> list[str]:
    """Return the channels that an exclusion names. A name that both sides share means both."""
    wanted, found = fold(exclusion.channel), []
    for name in montage.kinds:
        side = montage.sides.get(name, "")
        if fold(name) in (wanted, f"{side} {wanted}") and exclusion.side in (
            "",
            side or exclusion.side,
        ):
            found.append(name)
    return found


def excluded_parts(
    plan: Plan, montage: Montage, cycles: Mapping[int, Sequence[CycleId]]
) -> list[Fault]:
    """Return a fault for each excluded cycle, or channel within a cycle.

    `cycles` are each recording's. In a reference contraction, which has none, a fault has only its
    recording and channel.
    """
    faults = []
    for place, exclusion in stated(plan):
        if exclusion.is_whole:
            continue
        channels = named_channels(exclusion, montage) if exclusion.channel else [""]
        numbers: list[int | None] = [
            key.number for key in cycles.get(place, ()) if exclusion.cycle in (None, key.number)
        ]
        numbers += [None] * (place in plan.references and exclusion.cycle is None)
        faults += [
            Fault(Kind.EXCLUDED, channel, place, number, exclusion=exclusion)
            for number in numbers
            for channel in channels
        ]
    return faults
