"""Whose times can be compared. Legs that were cut at one leg's events seem half a cycle apart."""

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from synlib.analysis.preparation.ledger import Kind, Source
from synlib.analysis.preparation.pipeline import Work
from synlib.analysis.preparation.prepared import Prepared
from synlib.core import Cycles
from synlib.core.arrays import Array
from synlib.core.grouping import grouped

_MAJORITY, _UNCUT = 0.75, "uncut"
OWN_EVENTS = (
    "Give each side its own events, labelled as in 'Left Foot Strike', and leave the side out of "
    "cycle_event."
)


def is_uncut(work: Work, sources: Sequence[Source]) -> bool:
    """Tell whether these recordings have no events, though the EMG repeats itself within them."""
    person = work.people[sources[0].participant]
    periodic = {person.sources[place] for place in person.periodic}
    if work.event or work.cyclic is False:  # with cyclic false, each is said to be one movement
        return False
    return sum(source in periodic for source in sources) >= len(sources) / 2


def any_uncut(prepared: Prepared) -> bool:
    """Tell whether `is_uncut` holds of some participant in some part of the study."""
    used = prepared._work.ledger.used
    parts = grouped(used, lambda source: (source.participant, source.condition, source.electrodes))
    return any(is_uncut(prepared._work, sources) for sources in parts.values())


def why_untimed(prepared: Prepared) -> str:
    """Say why some fits have no clock, and what to do about it."""
    if any_uncut(prepared):
        return (
            "the recordings hold several cycles and have no events, so their times are not phases "
            "of a cycle. Add the events, or set cycle_event to a force plate or to an angle's "
            "peaks, as in 'knee max'."
        )
    return (
        f"their {prepared._work.noun}s are out of step with the others', as when a leg is cut at "
        f"the other leg's events. {OWN_EVENTS}"
    )


def clocks(work: Work, sources: Sequence[Sequence[Source]], cycles: Sequence[Cycles]) -> list[str]:
    """Label sets of cycles so that times are comparable where the labels are equal.

    `sources` has the recordings of each set. The label is empty where the cycles start at that
    side's own events. Movements with a start and an end are taken to be shared by both sides,
    unless their events name the other side.
    """
    named_other = {
        work.ledger.recordings[fault.recording]
        for decision in work.ledger.decisions
        for fault in decision.faults
        if fault.kind == Kind.OTHER_SIDES_EVENTS and fault.recording is not None
    }
    labels = [
        next(
            (
                s.side
                for s in set_sources
                if s in named_other or not (s.own_clock or work.cyclic is False)
            ),
            "",
        )
        for set_sources in sources
    ]
    if work.cyclic is not False:
        shifted = _half_a_cycle_out([set_cycles.data.mean(axis=0) for set_cycles in cycles])
        labels = [
            f"{label} shifted" if out else label for label, out in zip(labels, shifted, strict=True)
        ]
    return [
        _UNCUT if is_uncut(work, set_sources) else x
        for x, set_sources in zip(labels, sources, strict=True)
    ]


def out_of_step(
    prepared: Prepared, cycles: Mapping[tuple[str, str], Cycles]
) -> list[tuple[str, str]]:
    """Return the keys (condition, participant) of the cycles that are not on the usual clock."""
    used = grouped(
        prepared._work.ledger.used, lambda source: (source.condition, source.participant)
    )
    labels = clocks(prepared._work, [used[key] for key in cycles], list(cycles.values()))
    kept = usual_clocks(labels, [task for task, _ in cycles])
    first = next((x for key, x in zip(cycles, kept, strict=True) if x is not None), None)
    return [key for key, clock in zip(cycles, kept, strict=True) if clock is None or clock != first]


def usual_clocks(labels: Sequence[str], parts: Sequence[Hashable]) -> list[str | None]:
    """Keep the clock that most of each part shares, and give None to the rest."""
    kept: list[str | None] = [None] * len(labels)
    for rows in grouped(range(len(labels)), parts.__getitem__).values():
        [(usual, n)] = Counter(labels[i] for i in rows).most_common(1)
        for i in rows if usual != _UNCUT else ():
            kept[i] = usual if labels[i] == usual and n >= _MAJORITY * len(rows) else None
    return kept


def _half_a_cycle_out(means: Sequence[Array]) -> list[bool]:
    """Mark the mean cycles that are like the usual one only when moved by about half a cycle."""
    at = np.arange(50) / 50
    x = np.array([[np.interp(at, np.linspace(0, 1, len(row)), row) for row in m] for m in means])
    x -= x.mean(axis=2, keepdims=True)
    x /= np.maximum(np.linalg.norm(x, axis=(1, 2), keepdims=True), 1e-12)
    usual = x[np.einsum("icp,cp->i", x, x.sum(axis=0)).argmax()]
    r = np.array([np.einsum("icp,cp->i", x, np.roll(usual, n, axis=1)) for n in range(50)])
    near, far = r[np.r_[:9, 42:50]].max(axis=0), r[19:32].max(axis=0)
    return ((far > 0.6) & (far > near + 0.4)).tolist()
