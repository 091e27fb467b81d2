"""The sets of samples that are drawn together, each with the very participants of its tests."""

from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from synlib.analysis.cohort.design import Cell, Comparison, Design, Rows
from synlib.analysis.cohort.testing import rows_of
from synlib.core.grouping import grouped

_MOST_VIEWS = 12


class View(NamedTuple):
    """Some cells, the places of their fits as in `Comparison`, and the comparisons among them."""

    title: str
    samples: dict[Cell, Rows]
    comparisons: Sequence[Comparison] = ()

    @property
    def is_change(self) -> bool:
        """Whether a sample holds each participant's change from the base."""
        return any(comparison.contrast == "change" for comparison in self.comparisons)

    def is_timed(self, clocks: Sequence[str | None]) -> bool:
        """Tell whether any of its fits has an activation curve to draw."""
        places = (i for rows in self.samples.values() for i in rows.ravel().tolist())
        return any(clocks[i] is not None for i in places)


def drawn(design: Design, *tests: pd.DataFrame | None) -> list[View]:
    """Return the first view, and if there are too many others, those with the smallest p."""

    def least(view: View) -> float:
        p_values = (
            rows_of(t, comparison)["p"]
            for t in tests
            if t is not None
            for comparison in view.comparisons
        )
        return min((p.min() for p in p_values if len(p)), default=1)

    first, *others = views(design)
    best = sorted(range(len(others)), key=lambda i: least(others[i]))[: _MOST_VIEWS - 1]
    return [first, *(others[i] for i in sorted(best))]


def views(design: Design) -> list[View]:
    """Return the groups in each part of the study, then their changes, then the pairs."""
    compared_views = []
    for contrasts in (("groups", "to_reference"), ("change",)):
        unpaired = [
            comparison for comparison in design.comparisons if comparison.contrast in contrasts
        ]
        for together in grouped(unpaired, lambda comparison: comparison.cells[1][1:]).values():
            samples = {
                c: rows
                for member in together
                for c, rows in zip(member.cells, member.rows, strict=True)
            }
            lead = "Change to" if "change" in contrasts else "Groups:"
            compared_views.append(
                View(
                    f"{lead} {together[0].within}" if together[0].within else "Groups",
                    samples,
                    together,
                )
            )
    for pairing in (comparison for comparison in design.comparisons if comparison.paired):
        title = f"{pairing.second} against {pairing.first}"
        if pairing.within:
            title += f": {pairing.within}"
        compared_views.append(
            View(title, dict(zip(pairing.cells, pairing.rows, strict=True)), [pairing])
        )
    compared = {cell for view in compared_views for cell in view.samples}
    return compared_views + [
        View(design.name(cell) or "All participants", {cell: design.rows(cell)})
        for cell in design.members
        if cell not in compared
    ]
