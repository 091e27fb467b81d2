"""From a long table, with a row for each muscle at each instant, to a column for each muscle."""

import numpy as np
import pandas as pd

from synlib.core import InputError
from synlib.core.words import count, quoted
from synlib.io.keyed.roles import Cells, Table
from synlib.io.limits import require_shape


def codes(columns: list[Cells], n_rows: int) -> Cells:
    """Number each row by its combination of values, from 0, in order of first appearance."""
    combined = np.zeros(n_rows, np.int64)
    for cells in columns:
        column_codes, levels = pd.factorize(cells, use_na_sentinel=False)
        combined = pd.factorize(combined * len(levels) + column_codes)[0]
    return combined


def is_constant(cells: Cells, groups: Cells) -> bool:
    """Tell whether a column has one value within each of the groups that `codes` gives."""
    return bool(codes([groups, cells], len(groups)).max() == groups.max())


def spelt(cell: object) -> str:
    """Return a cell as a label, so that subject 3 is not called 3.0."""
    return cell if isinstance(cell, str) else "" if pd.isna(cell) else f"{cell:.15g}"


def pivot(
    table: Table, muscle: str, keys: list[str], position: str | None, name: str, notes: list[str]
) -> Table:
    """Return the table with a column for each value of `muscle`. A missing cell is a gap."""
    n_rows = len(table[muscle])
    muscles = codes([table[muscle]], n_rows)
    # What only describes the muscle, such as its sensor's number, does not tell rows apart.
    about_muscle = [c for c in table if is_constant(table[c], muscles) and _varies(table[c])]
    index = [c for c in (*keys, position) if c and c != muscle and c not in about_muscle]
    rows = codes([table[c] for c in index], n_rows)
    if position is None:
        rows = codes([rows, pd.Series(rows).groupby([rows, muscles]).cumcount().values], n_rows)
    if (again := pd.Series(codes([rows, muscles], n_rows)).duplicated()).any():
        where = ", ".join(f"{c} {spelt(table[c][again.idxmax()])}" for c in (*index, muscle))
        raise InputError(
            f"{name}: it has more than one row for {where}. Remove the repeats, or add a column "
            "such as 'trial' that tells them apart."
        )
    rest = [c for c in table if c not in index and c != muscle]
    values = [c for c in rest if table[c].dtype != object and not is_constant(table[c], rows)]
    values = [c for c in values if c not in about_muscle] or values
    if len(values) != 1:
        cause = f"{quoted(values, most=4)} could each be" if values else "no column differs as"
        raise InputError(
            f"{name}: its column '{muscle}' makes it a long table, but {cause} the muscles' "
            "values. Keep one column of values, or give each muscle a column of its own."
        )
    labels = [spelt(cell) for cell in table[muscle][np.unique(muscles, return_index=True)[1]]]
    first = np.unique(rows, return_index=True)[1]
    wide = {c: table[c][first] for c in table if c in index or is_constant(table[c], rows)}
    if odd := [label for label in labels if not label or label in wide]:
        raise InputError(
            f"{name}: its column '{muscle}' has a cell that is empty, or is another column's name "
            f"('{odd[0]}'). Name the muscle in every row."
        )
    require_shape(name, len(labels), len(first))
    data = np.full((len(labels), len(first)), np.nan)
    data[muscles, rows] = table[values[0]]
    notes.append(
        f"{name}: it is a long table. Its channels are those that '{muscle}' names, and their "
        f"values are from '{values[0]}'."
    )
    if n_absent := data.size - n_rows:
        notes.append(f"{name}: it lacks {count(n_absent, 'row')}, whose samples are gaps.")
    prefix = "" if table[muscle].dtype == object else "ch"
    return wide | {prefix + label: row for label, row in zip(labels, data, strict=True)}


def _varies(cells: Cells) -> bool:
    return bool(codes([cells], len(cells)).any())
