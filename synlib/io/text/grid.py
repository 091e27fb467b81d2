"""Find the block of numbers in a delimited file, and the names above it."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.io.columns import Column
from synlib.io.keyed.roles import role_by_name
from synlib.io.limits import require_shape
from synlib.io.text.files import (
    MISSING,
    SEPARATORS,
    TextFile,
    column_key,
    number,
    split,
)
from synlib.io.text.header import counts_up, read_header
from synlib.io.text.layout import data_rows, leading_gap, past_preamble, without_footer
from synlib.io.text.rows import has_decimal_commas, parse_rows, plain_rows

_HEAD, _MOST_LINES = 200, 50_000
_MARKS = re.compile(r"(events?|markers?)(_?(markers?|labels?|names?))?")


class Grid(NamedTuple):
    """A table's names (None if it has no header), units, numeric columns and the lines above.

    In a table with keys, `texts` has those and any other columns of text, as they are spelt.
    `marks` has the labels in a column such as ``Marker``, by their rows.
    """

    names: list[str] | None
    units: list[str]
    columns: list[Column]
    preamble: list[str]
    texts: dict[str, Any]
    marks: dict[int, str]


class Keyed(NamedTuple):
    """A table with key columns: its header's line, its first rows by place, and the keys' names."""

    separator: str
    header: str
    rows: dict[int, list[str]]
    keys: list[str]


def read_grid(
    file: TextFile, notes: list[str], after: str = "", keyed: Keyed | None = None
) -> Grid:
    """Read the table in a file, or that below the line that says `after`. Empty cells are NaN."""
    lines = file.head.split("\n", _MOST_LINES)[:_MOST_LINES]
    ends = (i + 1 for i, line in enumerate(lines[: 2 * _HEAD]) if after and after in line.lower())
    top = next(ends, 0)
    separator, rows = _first_rows(lines[top:], keyed)
    if not rows:
        raise _no_table(lines, file.name)
    data, first = list(rows.values()), top + min(rows)
    first -= leading_gap(lines[top:first], separator)
    above = [line for line in lines[top:first] if split(line, separator)]
    if not above and len(data) > 1 and counts_up(data[0]) and not counts_up(data[1]):
        first = top + min(rows) + 1  # channels that are only numbered
        above, data = [lines[first - 1]], data[1:]
    names, units = read_header(above, separator, data, file.name, notes) if above else (None, [])
    labels = names or [f"ch{i + 1}" for i in range(max(map(len, data)))]
    n_lines = file.about_n_lines
    require_shape(file.name, len(labels) - 1, n_lines, len(labels) * n_lines)
    commas = has_decimal_commas(data)
    spelt = _to_spell(labels, data, keyed.keys) if keyed else []
    padded = any(re.match(r"0\d", cell) for row in data for i, cell in enumerate(row) if i in spelt)
    marked = [i for i, label in enumerate(labels) if _MARKS.fullmatch(column_key(label))]
    values = None if padded else plain_rows(file, first, separator, commas, len(labels))
    if values is None:
        pieces = without_footer(file.pieces(first), separator, file.name, notes)
        if keyed:  # pasted tables repeat their header
            pieces = (f"\n{x}".replace(f"\n{keyed.header}\n", "\n\n")[1:] for x in pieces)
        options: dict[str, Any] = {"commas": commas, "spelt": spelt + marked}
        values = parse_rows(pieces, labels, separator, first, file, n_lines=file.n_lines, **options)
    columns: list[Column] = []
    texts, marks = {}, dict[int, str]()
    for i, (label, column) in enumerate(zip(labels, values, strict=True)):
        if (
            i in marked
            and column.dtype == object
            and i not in spelt
            and _if_numbers(column) is not None
        ):
            column = _if_numbers(column)
        if i in marked and (column_marks := _sparse(column, label)):
            marks |= column_marks
            if column.dtype != object:
                columns.append((label, column))
        elif column is not None and column.dtype == object:
            texts[label] = column
            if (column := _if_numbers(column)) is not None:
                columns.append((label, column))
        elif column is None:
            notes.append(f"{file.name}: column '{label}' holds text, and is not a channel.")
        else:
            _refuse_thousands(column, [row[i] for row in data if i < len(row)], label, file.name)
            columns.append((label if names else None, column))
    return Grid(names, units, columns, lines[:first], texts, marks)


def _sparse(cells: Any, label: str) -> dict[int, str]:
    """Return a column's few filled cells by their rows. One that is mostly filled marks nothing."""
    if cells.dtype == object:
        marks = {i: cell for i, cell in enumerate(cells) if cell.lower() not in (*MISSING, "0")}
    else:  # codes, or a count of the marks
        codes = cells[rows := np.flatnonzero(~np.isnan(cells))]
        counts = len(codes) > 2 and (np.diff(codes) == 1).all()
        marks = {int(i): label if counts else f"{label} {cells[i]:g}" for i in rows}
    return marks if len(marks) <= len(cells) / 10 else {}


def _first_rows(lines: list[str], keyed: Keyed | None) -> tuple[str, dict[int, list[str]]]:
    """Return the separator and the first rows. Beside keys, a row may be mostly words."""
    if keyed and split(keyed.header, keyed.separator)[0] in keyed.keys:
        return keyed.separator, keyed.rows
    rows_by_separator = (
        {keyed.separator: keyed.rows} if keyed else {s: data_rows(lines, s) for s in SEPARATORS}
    )
    separator = max(rows_by_separator, key=lambda s: len(rows_by_separator[s]))
    rows = rows_by_separator[separator]
    return separator, rows and past_preamble(rows, lines, separator)


def _to_spell(labels: list[str], data: list[list[str]], keys: list[str]) -> list[int]:
    """Return the places of the keys, and of other columns that start with nothing but words."""
    places = []
    for i, label in enumerate(labels):
        cells = [row[i] for row in data if i < len(row) and row[i].lower() not in MISSING]
        # A key whose cells are fractions may be a signal, in which a stray word is an error.
        is_key = label in keys and all((number(cell) or 0) % 1 == 0 for cell in cells)
        is_share = role_by_name(label) == "percent" and any(c.endswith("%") for c in cells)
        if is_key or is_share or (cells and all(re.match(r"[^\W\d]", cell) for cell in cells)):
            places.append(i)
    return places


def _if_numbers(cells: Any) -> Array | None:
    places, levels = pd.factorize(cells)
    numbers = [np.nan if c.lower() in MISSING else number(c.rstrip(" %")) for c in levels]
    return None if None in numbers else np.array(numbers, float)[places]


def _no_table(lines: list[str], name: str) -> InputError:
    if sum(number(line.strip()) is not None for line in lines[:_HEAD]) > 2:
        return InputError(
            f"{name}: it has only one column of numbers. Put all the muscles in one file, "
            "with a column each."
        )
    return InputError(
        f"{name}: no rows of numbers were found. It needs a header, then one row per sample and "
        "one column per channel."
    )


def _refuse_thousands(values: Array, cells: list[str], label: str, name: str) -> None:
    """Refuse a column such as 251, −264, 1,280, whose largest numbers were read as its smallest."""
    if not all(re.fullmatch(r"[-+]?(\d{0,3}|[1-9]\d{0,2}[.,]\d{3})", cell) for cell in cells):
        return
    if (marked := (values != np.rint(values)) & ~np.isnan(values)).any():
        small, whole = np.abs(values[marked]), np.abs(np.nan_to_num(values[~marked]))
        if small.min() > 1 and max(99, 2 * small.max()) < whole.max(initial=0) < 1000:
            raise InputError(
                f"{name}: column '{label}' seems to have thousands separators, which cannot be "
                "told from decimal marks. Export it without them."
            )
