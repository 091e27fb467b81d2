"""Find the recordings in a table that may hold several, one below another."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from synlib.core import InputError
from synlib.core.words import fold, quoted
from synlib.io.columns import is_counter, is_time, names_a_clock
from synlib.io.keyed.pivot import codes, is_constant, pivot, spelt
from synlib.io.keyed.roles import IDENTITY, Cells, Table, is_blocky, is_signed, role_of
from synlib.io.tracks import Key

_ORDER = ("time", "percent", "point", "counter")  # of several positions, the first counts


class Stack(NamedTuple):
    """A table's signals and position, and the rows and keys of each recording in it."""

    table: Table
    position: str | None
    role: str
    rows: list[Cells]
    keys: list[list[Key]]


def split(
    table: Table, spellings: Table, name: str, has_events: bool, notes: list[str]
) -> Stack | None:
    """Return a table's recordings, or None if it is one continuous recording as it stands.

    `spellings` has the text of numeric keys, in which subject ``007`` is not 7.
    """
    for column, cells in table.items():
        if cells.dtype != object and (
            np.fmax.reduce(cells) > 1e100 or np.fmin.reduce(cells) < -1e100
        ):
            raise InputError(
                f"{name}: column '{column}' holds an infinite or absurdly large value. "
                "Leave a missing sample empty, or write NaN."
            )
    roles = {column: _role(column, cells) for column, cells in table.items()}
    if list(roles.values()).count("time") > 1:  # each channel has its own clock
        return None
    position = next((c for role in _ORDER for c in table if roles[c] == role and c), None)
    role = roles[position] if position else ""
    muscle = _muscle_column(table, roles, position)
    if not muscle and _is_continuous(table, roles, position, has_events):
        return None
    if all(roles.values()) and not muscle:
        raise InputError(
            f"{name}: no rows of numbers were found, other than in {quoted(table, most=6)}, which "
            "are not muscles. Add a column for each muscle."
        )
    spare = [c for c in table if roles[c] in _ORDER and c != position]
    table = {c: cells for c, cells in table.items() if c not in spare}
    table |= {c: spellings[c] for c in table if c in spellings and roles[c] in IDENTITY}
    table = {c: _one_spelling(x) if x.dtype == object else x for c, x in table.items()}
    table = _complete(table, roles, position, name, notes)
    if muscle:
        keys = [c for c in table if roles[c] not in ("", *_ORDER)]
        table = pivot(table, muscle, keys, position, name, notes)
        roles = {c: roles.get(c, "") for c in table}
    whole = muscle and _is_continuous(table, roles, position, has_events)
    rows = [np.arange(len(table[position or next(iter(table))]))]
    rows = rows if whole else _rows(table, roles, position, name)
    order, groups = np.concatenate(rows), np.repeat(np.arange(len(rows)), [*map(len, rows)])
    # Whatever its name, a column that changes only from one recording to the next is a key.
    fixed = [c for c in table if c != position and is_constant(table[c][order], groups)]
    fixed = [c for c in fixed if roles[c] or _has_levels(table[c])]
    keys_of = [
        [Key(c, roles[c], spelt(table[c][recording_rows[0]])) for c in fixed]
        for recording_rows in rows
    ]
    aside = [c for c in table if c in fixed or table[c].dtype == object]
    if named := [c for c in (*aside, *spare) if c]:
        notes.append(f"{name}: not channels, since they describe its rows: {quoted(named, 12)}.")
    return Stack({c: table[c] for c in table if c not in aside}, position, role, rows, keys_of)


def looks_raw(table: Table) -> bool:
    """Tell whether most of a table's signals change their sign every few rows, as raw EMG does."""
    signals = [cells for column, cells in table.items() if not _role(column, cells)]
    raw = [is_signed(x) and np.mean((x[1:] > 0) != (x[:-1] > 0)) > 0.05 for x in signals]
    return 2 * sum(raw) > len(raw)


def _role(column: str, cells: Cells) -> str:
    if (role := role_of(column, cells)) or cells.dtype == object:
        return role
    if is_time(column, cells) or names_a_clock(column, cells):
        return "time"
    return "counter" if is_counter(column, cells) else ""


def _has_levels(cells: Cells) -> bool:
    return len(np.unique(cells[np.isfinite(cells)])) > 1


def _muscle_column(table: Table, roles: dict[str, str], position: str | None) -> str | None:
    """Return the column that names each row's muscle, if the table is a long one."""
    candidates = [c for c in table if roles[c] == "muscle" and len(pd.unique(table[c])) > 1]
    if list(roles.values()).count("") > 1:
        candidates = [c for c in candidates if table[c].dtype == object]
        if candidates and position and not pd.Series(table[position]).duplicated().any():
            return None
    return min(
        candidates, key=lambda c: (table[c].dtype != object, "mus" not in fold(c)), default=None
    )


def _is_continuous(
    table: Table, roles: dict[str, str], position: str | None, has_events: bool
) -> bool:
    """Tell whether the rows follow one clock, whatever the other columns say of them."""
    n_rows, role = len(next(iter(table.values()))), roles[position] if position else ""
    identity = [c for c in table if roles[c] in IDENTITY]
    if position and role == "time":
        times = table[position]
        if _restarts(times).any():
            return False
        # Recordings that are sorted by time take turns at each instant.
        same = np.flatnonzero(times[1:] == times[:-1])
        return not any((table[c][same] != table[c][same + 1]).sum() > n_rows / 4 for c in identity)
    varied = {roles[c] for c in identity if len(pd.unique(table[c])) > 1}
    if position and role != "counter":
        repeats = not varied and bool(_restarts(table[position]).any())
        return repeats and (has_events or looks_raw(table))
    return not varied or (has_events and "participant" not in varied)


def _restarts(places: Cells) -> Cells:
    """Mark the steps at which a position falls back by more than a clock's jitter would."""
    steps = np.diff(places)
    if not (falls := steps < 0).any():
        return falls
    return falls & (-steps >= (places[:-1] - np.nanmin(places)) / 2) & (-steps > _usual(steps))


def _usual(steps: Cells) -> float:
    return 3 * float(np.median(steps[steps > 0])) if (steps > 0).any() else 0.0


def _one_spelling(cells: Cells) -> Cells:
    """Make 'Walk' and 'walk' one name, spelt as it first appears."""
    places, levels = pd.factorize(cells)
    first: dict[str, str] = {}
    return np.array([first.setdefault(fold(level), level) for level in levels], object)[places]


def _complete(
    table: Table, roles: dict[str, str], position: str | None, name: str, notes: list[str]
) -> Table:
    """Drop empty rows, carry down a key that is given once for its rows, and refuse other holes."""
    empty = {
        c: cells == "" if cells.dtype == object else np.isnan(cells) for c, cells in table.items()
    }
    used = ~np.logical_and.reduce(list(empty.values()))
    table = {c: cells[used] for c, cells in table.items()}
    for column in (c for c in table if roles[c] in IDENTITY or c == position):
        holes = empty[column][used]
        if not holes.any() or (column != position and holes.all()):
            continue
        if column != position and not holes[0] and (holes[1:] | holes[:-1]).all():
            table[column] = table[column][~holes][np.cumsum(~holes) - 1]
            notes.append(f"{name}: each empty cell of '{column}' took the value above it.")
        elif roles[column] != "group":
            raise InputError(
                f"{name}: its column '{column}' is empty in row {holes.argmax() + 1} below the "
                "header. Fill it in, or remove the row."
            )
    return table


def _rows(table: Table, roles: dict[str, str], position: str | None, name: str) -> list[Cells]:
    """Return the rows of each recording, in their order within it."""
    n_rows = len(next(iter(table.values())))
    groups = codes([table[c] for c in table if roles[c] in IDENTITY], n_rows)
    places = table[position] if position else None
    for column in (c for c in table if roles[c] in ("other", "age")):
        finer = codes([groups, table[column]], n_rows)
        # A speed or a cycle's number starts a new recording only if the position starts anew.
        if places is None:
            groups = finer if is_blocky(finer) and np.bincount(finer).min() >= 10 else groups
        elif is_constant(pd.Series(places).groupby(finer).transform("min").values, groups):
            groups = finer
    rows = np.split(np.argsort(groups, kind="stable"), np.cumsum(np.bincount(groups))[:-1])
    if position and roles[position] != "counter":
        rows = [
            run
            for group_rows in rows
            for run in _runs(group_rows, table[position], roles[position])
        ]
    if min(map(len, rows)) < 2:
        keys = quoted(c for c in table if roles[c])
        raise InputError(
            f"{name}: split by {keys}, it has a recording of only one row. Give each recording a "
            "row for each sample, and check those columns for a slip."
        )
    return rows


def _runs(rows: Cells, places: Cells, role: str) -> list[Cells]:
    positions = places[rows]
    if len(np.unique(positions)) == len(positions) and (
        role != "time" or _restarts(positions).sum() > 1
    ):
        return [rows[np.argsort(positions)]]
    return np.split(rows, np.flatnonzero(_restarts(positions)) + 1)
