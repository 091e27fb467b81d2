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

_MAJORITY = 0.75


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
            (s.side for s in own if s in named_other or not (s.own_clock or work.cyclic is False)),
            "",
        )
        for own in sources
    ]
    if work.cyclic is False:
        return labels
    shifted = _half_a_cycle_out([own.data.mean(axis=0) for own in cycles])
    return [label + " shifted" * out for label, out in zip(labels, shifted, strict=True)]


def out_of_step(
    prepared: Prepared, cycles: Mapping[tuple[str, str], Cycles]
) -> list[tuple[str, str]]:
    """Return the keys (condition, participant) of the cycles that are not on the usual clock."""
    used = grouped(prepared._work.ledger.used, lambda own: (own.condition, own.participant))
    labels = clocks(prepared._work, [used[key] for key in cycles], list(cycles.values()))
    kept = usual_clocks(labels, [task for task, _ in cycles])
    first = next((x for key, x in zip(cycles, kept, strict=True) if x is not None), None)
    return [key for key, own in zip(cycles, kept, strict=True) if own is None or own != first]


def usual_clocks(labels: Sequence[str], parts: Sequence[Hashable]) -> list[str | None]:
    """Keep the clock that most of each part shares, and give None to the rest."""
    kept: list[str | None] = [None] * len(labels)
    for rows in grouped(range(len(labels)), parts.__getitem__).values():
        [(usual, n)] = Counter(labels[i] for i in rows).most_common(1)
        for i in rows:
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
