"""Find the block of numbers in a delimited file, and the names above it."""

import io
import re
import warnings
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
import pandas as pd

from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.io.clock import TIME_LIKE, stamp_seconds
from synlib.io.columns import Column
from synlib.io.keyed.roles import role_by_name
from synlib.io.limits import damaged, require_shape
from synlib.io.text.files import (
    COMMENT,
    MISSING,
    SEPARATORS,
    TextFile,
    clean,
    column_key,
    number,
    split,
    unescaped,
)
from synlib.io.text.header import counts_up, read_header
from synlib.io.text.layout import data_rows, leading_gap, past_preamble, without_footer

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
    require_shape(file.name, len(labels) - 1, file.size / max(1, len(lines[top + max(rows)])) / 2)
    commas = _has_decimal_commas(data)
    spelt = _to_spell(labels, data, keyed.keys) if keyed else []
    padded = any(re.match(r"0\d", cell) for row in data for i, cell in enumerate(row) if i in spelt)
    marked = [i for i, label in enumerate(labels) if _MARKS.fullmatch(column_key(label))]
    values = None if padded else _plain(file, first, separator, commas, len(labels))
    if values is None:
        body = without_footer(file.whole().split("\n", first)[first], separator, file.name, notes)
        if keyed:  # pasted tables repeat their header
            body = body.replace(f"\n{keyed.header}\n", "\n\n")
        values = parse_rows(
            body, labels, separator, first, file, commas=commas, spelt=spelt + marked
        )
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


def parse_rows(
    body: str,
    names: Sequence[str],
    separator: str,
    first: int,
    file: TextFile,
    *,
    commas: bool | None = None,
    every: bool = False,
    spelt: Sequence[int] = (),
) -> list[Any]:
    """Return a column of numbers for each name, or None for one of text.

    `first` is the number of lines above `body`. With `every`, a column of text is refused. The
    columns at the places `spelt` are returned as strings.
    """
    width = len(names)
    require_shape(file.name, width // 2, 2 * body.count("\n"))
    if commas is None:
        commas = _has_decimal_commas([split(row, separator) for row in body.split("\n", 30)[:30]])
    if "#" in body:
        body = re.sub(rf"(?m)^{COMMENT}.*$", "", body)
    if every:  # a spreadsheet pads each row to the width of the file's widest block
        body = "\n".join(row.rstrip(f" {separator}") for row in body.split("\n"))
    # pandas takes the width from the first row, so that row is ours, with room for stray cells.
    widest_row = separator.join(["0"] * (2 * width + 16))
    try:
        stream = io.BytesIO(f"{widest_row}\n{body}".encode(errors="replace"))
        as_text = dict.fromkeys(spelt, cache(_bracketed))
        options = {"skip_blank_lines": False, "low_memory": False, "converters": as_text or None}
        table = _pandas(stream, separator, commas, **options)[1:]
    except pd.errors.ParserError:
        raise InputError(
            f"{file.name}: a row has far too many cells, or a quote that is never closed. "
            "Export the file again."
        ) from None
    table.index += first
    if (extra := table.iloc[:, width:].notna().any(axis=1)).any():
        raise InputError(
            f"{file.name}, line {extra.idxmax()}: it has more cells than the {width} in the "
            "header. Name every column, and separate cells by ';' if numbers hold commas."
        )
    table = table.iloc[:, :width]
    if table.isna().all(axis=1).any():  # an empty line is no sample, but empty cells are a gap
        blank = [not line.strip(" ") for line in body.split("\n")]
        table = table[~np.array([*blank, *[False] * len(table)][: len(table)], bool)]
    columns = [
        table[i].fillna("").str[1:-1].to_numpy(object)
        if i in spelt
        else _numbers(table[i], name, commas, every, file.name)
        for i, name in enumerate(names)
    ]
    _require_last_row(file, separator)
    return columns


def _bracketed(cell: str) -> str:
    """Keep pandas from taking a name such as NA for a missing value."""
    return f"[{text}]" if (text := unescaped(clean(cell))) else ""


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


def _plain(
    file: TextFile, first: int, separator: str, commas: bool, width: int
) -> list[Any] | None:
    """Read a file of nothing but numbers straight from the disk, or else return None."""
    try:
        with file.ascii_from(first) as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            if file.can_skip(first, separator):
                # pandas 3.1 reads a path on several cores. Every byte still passes our check first.
                n_padded = sum(b" " in chunk for chunk in iter(lambda: stream.read(2**18), b""))
                by_path = {"skiprows": first, "compression": None, "skipinitialspace": n_padded > 0}
                table = _pandas(file.path.absolute(), separator, commas, **by_path)
            else:
                table = _pandas(stream, separator, commas)
    except ValueError:
        return None
    numeric = all(dtype.kind in "iuf" for dtype in table.dtypes)
    if not numeric or table.shape[1] < width or table.iloc[:, width:].notna().any(axis=None):
        return None
    columns = [table[i].to_numpy(float) for i in range(width)]
    if np.isnan(columns[0]).any():  # empty rows, which take more care
        return None
    _require_last_row(file, separator)
    return columns


def _pandas(source: IO[bytes] | Path, separator: str, commas: bool, **options: Any) -> pd.DataFrame:
    sep, decimal = r"\s+" if separator == " " else separator, "," if commas else "."
    options.setdefault("skipinitialspace", True)
    return pd.read_csv(source, sep=sep, decimal=decimal, header=None, **options)


def _require_last_row(file: TextFile, separator: str) -> None:
    """Refuse a file that stops in the middle of a row."""
    *_, before, last = ["", *file.tail.split("\n")]
    between = " +" if separator == " " else re.escape(separator)
    cells, usual = (len(re.split(between, row.strip(" "))) for row in (last, before))
    starts_with_number = re.match(r'[\s"]*[-+\d.]', last)
    if starts_with_number and cells < min(usual, len(split(before, separator))):
        raise damaged(file.name, "a whole table", f"its last row has {cells} of {usual} cells")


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


def _has_decimal_commas(rows: list[list[str]]) -> bool:
    digits = "".join(cell for row in rows for cell in row if number(cell) is not None)
    return "," in digits and "." not in digits  # beside decimal points, 1,200 is ambiguous


def _numbers(cells: pd.Series, label: str, commas: bool, every: bool, name: str) -> Array | None:
    """Return a column as numbers, or None if it is a column of text."""
    if pd.api.types.is_numeric_dtype(cells):
        return cells.to_numpy(dtype=float)
    text = cells.dropna().astype(str).str.strip()
    text = text[~text.str.lower().isin(MISSING)]
    values = pd.to_numeric(text.str.replace(",", ".") if commas else text, errors="coerce")
    if values.isna().all() and re.fullmatch(TIME_LIKE, column_key(label)):
        values = pd.Series(stamp_seconds(text), text.index, float)
    bad = values.isna()
    if (
        not every
        and bad.mean() > 0.5
        and not text[bad].str.fullmatch(r"[-+\d.,' ]+\w{0,2}%?").all()
    ):
        return None
    if bad.any():
        line = bad.idxmax()
        raise InputError(
            f"{name}, line {line}: '{text[line][:40]}' in column '{label}' is not a number. "
            "Correct it, leave the cell empty, or remove the line."
        )
    return values.reindex(cells.index).to_numpy(dtype=float)
