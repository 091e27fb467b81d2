"""Who was measured when, and the comparisons that this allows."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from synlib.analysis.preparation.ledger import Source
from synlib.analysis.preparation.pipeline import Work
from synlib.analysis.preparation.recipe import BOTH, IGNORE
from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.core.errors import Problems, choose
from synlib.core.grouping import grouped
from synlib.core.study import EVERY, UNGROUPED
from synlib.core.words import fold, listing

REPEATED = ("visit", "condition", "side")  # a study's main factor is the first that it has
KEYS = ["participant", "group", "condition", "visit", "side"]
Rows = NDArray[np.intp]


class Cell(NamedTuple):
    """A level of each factor. One that the study lacks is empty."""

    group: str
    condition: str
    visit: str
    side: str

    def at(self, **levels: str) -> "Cell":
        """Return the cell with some levels changed."""
        return self._replace(**levels)


@dataclass(frozen=True, eq=False)
class Comparison:
    """Two samples to be set against each other, as the table of tests names them.

    Attributes
    ----------
    cells : pair of Cell
    rows : pair of arrays, participants × 1
        The places of each sample's fits. For a ``change`` there are two columns, the base's first.
    """

    contrast: str
    first: str
    second: str
    within: str
    cells: tuple[Cell, Cell]
    rows: tuple[Rows, Rows]

    @property
    def paired(self) -> bool:
        """Whether both samples are of the same participants, in the same order."""
        return self.contrast in ("conditions", "visits", "sides")

    @property
    def names(self) -> dict[str, str]:
        """The columns that identify it in a table."""
        return {name: getattr(self, name) for name in ("contrast", "first", "second", "within")}

    def known(self, values: Array) -> tuple[Rows, Rows]:
        """Return `rows`, less the participants of whom a value is missing."""
        finite = np.isfinite(values.reshape(len(values), -1)).all(axis=1)
        a, b = (np.asarray(finite)[rows].all(axis=1) for rows in self.rows)
        a, b = (a & b, a & b) if self.paired else (a, b)
        return self.rows[0][a], self.rows[1][b]

    def samples(self, values: Array, circular: bool = False) -> tuple[Array, Array]:
        """Take the two samples from an array that has a fit along its first axis.

        Times that are `circular` are laid out so that 0.99 and 0.01 lie side by side.
        """
        a, b = (values[rows] for rows in self.known(values))
        if self.contrast == "change":
            a, b = a[:, 1] - a[:, 0], b[:, 1] - b[:, 0]
            if circular and len(a) and len(b):
                a, b = _turns(a), _turns(b)
                b = b - np.round(b.mean() - a.mean())
            return a, b
        a, b = a[:, 0], b[:, 0]
        if circular and len(a) + len(b):
            a, b = np.split(unwrapped(np.concatenate([a, b])), [len(a)])
            b = a + _turns(b - a) if self.paired else b
        return a, b


def _turns(differences: Array) -> Array:
    """Return differences of time as the shorter way round the cycle.

    Where they clearly agree on about half a cycle, all go the same way, lest their signs cancel.
    """
    mean = np.exp(2j * np.pi * differences).mean()
    agree = abs(mean) > 0.7 and len(differences) * abs(mean) ** 2 > 3  # Rayleigh's p is about 0.05
    middle = np.angle(mean) / (2 * np.pi) if agree and mean.real < 0 else 0
    return middle + (differences - middle + 0.5) % 1 - 0.5


def unwrapped(times: Array) -> Array:
    """Cut the cycle at the widest gap between some times, which may then lie outside 0 to 1."""
    if not len(times):
        return times
    order = np.sort(times % 1)
    start = order[np.diff(order, prepend=order[-1] - 1).argmax()]
    times = times % 1 + (times % 1 < start)
    return times - np.floor(times.mean())


@dataclass(frozen=True, eq=False)
class Design:
    """The cell of every fit, and what the others are set against.

    Attributes
    ----------
    people, cells : sequence, one entry per fit
    levels : mapping of a factor to its levels
        Those that were analysed, with the base or reference first.
    """

    people: Sequence[str]
    cells: Sequence[Cell]
    levels: Mapping[str, Sequence[str]]

    @property
    def base(self) -> Cell:
        """The reference group, at the base of each factor."""
        return Cell(*(self.levels[factor][0] for factor in Cell._fields))

    @property
    def repeated(self) -> list[str]:
        """The factors other than the group that have several levels, the main one first."""
        return [factor for factor in REPEATED if self.levels[factor][1:]]

    @cached_property
    def members(self) -> dict[Cell, dict[str, int]]:
        """For each cell in order, the place of each participant's fit."""
        rows = grouped(range(len(self.cells)), self.cells.__getitem__)
        return {
            cell: {self.people[i]: i for i in rows[cell]} for cell in sorted(rows, key=self.order)
        }

    def rows(self, cell: Cell) -> Rows:
        """Return the places of a cell's fits, as a column."""
        return np.array([*self.members[cell].values()], np.intp)[:, None]

    def order(self, cell: Cell) -> list[int]:
        """Return a key that sorts cells."""
        places = ([*self.levels[f], level].index(level) for f, level in cell._asdict().items())
        return list(places)

    def table(self) -> pd.DataFrame:
        """Return the participant and the cell of each fit."""
        rows = [(name, *cell) for name, cell in zip(self.people, self.cells, strict=True)]
        return pd.DataFrame(rows, columns=KEYS)

    def name(self, cell: Cell, *without: str) -> str:
        """List a cell's levels, leaving out each factor that has only one."""
        levels = cell._asdict().items()
        return ", ".join(x for f, x in levels if x and f not in without and self.levels[f][1:])

    def reference(self, cell: Cell) -> Cell:
        """Return the cell that a fit's index and similarity are measured against."""
        own_task = {"condition": cell.condition} if "visit" in self.repeated else {}
        return self._nearest(self.base.at(**own_task), self.base)

    @cached_property
    def comparisons(self) -> list[Comparison]:
        """Every contrast that the design allows. Someone without a group is in none."""
        paired = [comparison for factor in self.repeated for comparison in self._paired(factor)]
        return [*self._groups(), *paired, *self._changes(paired), *self._to_reference()]

    @property
    def _cells(self) -> list[Cell]:
        return [cell for cell in self.members if cell.group in self.levels["group"]]

    def _nearest(self, *wanted: Cell) -> Cell:
        """Return the reference group's cell that is most like the first of these, then the next.

        Controls may have been seen once, or on one side. A cell of one is the last resort.
        """
        cells = [cell for cell in self.members if cell.group == self.base.group]
        return max(
            cells,
            key=lambda cell: (
                len(self.members[cell]) > 1,
                [getattr(cell, f) == getattr(target, f) for f in Cell._fields for target in wanted],
                len(self.members[cell]),
            ),
        )

    def _unpaired(self, contrast: str, first: Cell, second: Cell) -> Comparison:
        names = contrast, first.group, second.group, self.name(second, "group")
        return Comparison(*names, (first, second), (self.rows(first), self.rows(second)))

    def _groups(self) -> Iterator[Comparison]:
        for cell in sorted(self._cells, key=lambda cell: self.order(cell)[1:]):
            if (first := cell.at(group=self.base.group)) != cell and first in self.members:
                yield self._unpaired("groups", first, cell)

    def _paired(self, factor: str) -> Iterator[Comparison]:
        for cell in self._cells:
            first = cell.at(**{factor: self.levels[factor][0]})
            before, after = self.members.get(first, {}), self.members[cell]
            pairs = np.array([(before[name], after[name]) for name in before if name in after])
            if first != cell and len(pairs):
                names = getattr(first, factor), getattr(cell, factor), self.name(cell, factor)
                yield Comparison(f"{factor}s", *names, (first, cell), (pairs[:, :1], pairs[:, 1:]))

    def _changes(self, paired: Sequence[Comparison]) -> Iterator[Comparison]:
        """Compare the groups' changes. Where the reference has none, the next group stands in."""
        main = (
            comparison for comparison in paired if comparison.contrast == f"{self.repeated[0]}s"
        )
        for first, *others in grouped(main, lambda comparison: comparison.cells[1][1:]).values():
            for second in others:
                a, b = first.cells[1], second.cells[1]
                rows = np.hstack(first.rows), np.hstack(second.rows)
                yield Comparison("change", a.group, b.group, self.name(b, "group"), (a, b), rows)

    def _to_reference(self) -> Iterator[Comparison]:
        for cell in self._cells:
            twin = cell.at(group=self.base.group)
            if twin != cell and len(self.members.get(twin, ())) < 2:
                first = self._nearest(twin, self.base)
                if first != twin:
                    yield self._unpaired("to_reference", first, cell)


def cell_of(source: Source, work: Work, groups: Mapping[str, str]) -> Cell:
    """Return the cell of one recording."""
    side, affected = work.recipe.side or "", work.selection.affected
    if side == BOTH:
        role = "affected" if affected.get(source.participant) == source.side else "unaffected"
        side = role if affected else source.side
    side = "" if side == IGNORE else side
    return Cell(groups[source.participant], source.condition, source.visit, side)


def groups_of(work: Work) -> dict[str, str]:
    """Return everyone's group, which is empty in a study that has none."""
    groups = dict(zip(work.study.people, work.study.participants["group"], strict=True))
    return dict.fromkeys(groups, "") if set(groups.values()) == {EVERY} else groups


def settle(
    work: Work, fits: Sequence[tuple[str, Cell]], chosen: Mapping[str, str | None]
) -> Design:
    """Return the design of these fits. `chosen` has the user's base of each factor, if any."""
    study, cells, problems = work.study, [cell for _, cell in fits], Problems()
    _require_named_levels(work, cells)
    known = {
        "group": [*study.groups, ""],
        "condition": study.conditions,
        "visit": [*study.visits, ""],
        "side": ["unaffected", "affected", "right", "left", ""],
    }
    levels = {}
    for factor, order in known.items():
        left = [x for x in dict.fromkeys(order) if any(getattr(c, factor) == x for c in cells)]
        left = [x for x in left if (factor, x) != ("group", UNGROUPED)] or left
        base, given = left[0], chosen.get(factor)
        what = "reference_group" if factor == "group" else f"base_{factor}"
        with problems.gathered():
            if given is not None and fold(given) in {*map(fold, order)} - {*map(fold, left)}:
                if left != [""]:
                    raise InputError(
                        f"{study.name}: {what} is '{given}', but none of its recordings is in "
                        "the analysis. 'synlib check' says what was dropped. Choose another."
                    )
            elif factor in chosen and (given is not None or left[1:]):
                base = choose(given, filter(None, left), what, study.name)
        levels[factor] = list(dict.fromkeys([base, *left]))
    if problems:
        raise InputError("\n".join(problems))
    return Design([name for name, _ in fits], cells, levels)


def _require_named_levels(work: Work, cells: Sequence[Cell]) -> None:
    """Refuse an empty level among named ones, except for a whole group that was seen once."""
    for factor in ("condition", "visit"):
        named = {cell.group for cell in cells if getattr(cell, factor)}
        blank = {cell.group for cell in cells if not getattr(cell, factor)}
        if named and (odd := blank & named if factor == "visit" else blank):
            groups = groups_of(work)
            files = [
                source.file
                for source in work.ledger.used
                if not getattr(source, factor) and groups[source.participant] in odd
            ]
            raise InputError(
                f"recordings.csv: the {factor} of {listing(dict.fromkeys(files), most=3)} is "
                "empty, and others are not. Fill it in."
            )
