"""Turn rows of text into columns, a piece at a time, so that a long text is never all in memory."""

import io
import os
import re
import warnings
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.core.memory import fits
from synlib.io.clock import TIME_LIKE, stamp_seconds
from synlib.io.limits import damaged, require_room
from synlib.io.text.files import (
    COMMENT,
    MISSING,
    TextFile,
    clean,
    column_key,
    number,
    split,
    unescaped,
)

_MOST_THREADS = 4
MOST_BYTES_AT_ONCE, _COPIES_AT_ONCE = 2 * 10**8, 4  # of samples, where pandas reads a whole file


def plain_rows(
    file: TextFile, first: int, separator: str, commas: bool, width: int
) -> list[Any] | None:
    """Return the columns of a file that has only numbers below `first` lines, or else None."""

    def parsed(text: bytes | Path, is_padded: bool, **options: Any) -> list[Array]:
        table = _pandas(text, separator, commas, skipinitialspace=is_padded, **options)
        if table.shape[1] < width or any(dtype.kind not in "iuf" for dtype in table.dtypes):
            raise ValueError
        values = [table[i].to_numpy(float) for i in table]
        if np.isnan(values[0]).any() or not np.isnan(values[width:]).all():
            raise ValueError  # empty rows and stray cells take more care
        return values[:width]

    pieces = (piece for piece in file.ascii_pieces(first) if not piece.isspace())
    n_bytes = 8 * width * file.about_n_lines
    is_modest = n_bytes < MOST_BYTES_AT_ONCE and fits(_COPIES_AT_ONCE * n_bytes)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", pd.errors.DtypeWarning)
            if is_modest and file.can_skip(first, separator):
                # pandas is fastest with a path. Every byte still passes our check first.
                is_padded = sum(b" " in piece for piece in pieces) > 0
                columns = parsed(file.path.absolute(), is_padded, skiprows=first, compression=None)
            else:
                require_room(file.name, 8 * width * file.n_lines)
                rows, n_rows = np.empty((width, file.n_lines)), 0
                for values in _ahead(lambda piece: parsed(piece, b" " in piece), pieces):
                    for row, part in zip(rows, values, strict=True):
                        row[n_rows : n_rows + len(part)] = part
                    n_rows += len(values[0])
                columns = list(rows[:, :n_rows])
    except InputError:
        raise
    except ValueError:
        return None
    _require_last_row(file, separator)
    return columns


def parse_rows(
    pieces: Iterable[str],
    names: Sequence[str],
    separator: str,
    first: int,
    file: TextFile,
    *,
    n_lines: int,
    commas: bool | None = None,
    every: bool = False,
    spelt: Sequence[int] = (),
) -> list[Any]:
    """Return a column of numbers for each name, or None for one of text.

    The `pieces` hold at most `n_lines` lines, and `first` lines lie above them. With `every`, a
    column of text is refused. The columns at the places `spelt` are returned as strings.
    """
    require_room(file.name, 8 * len(names) * n_lines)
    columns: list[Any] = [np.empty(n_lines) for _ in names]
    lines, n_rows = np.empty(n_lines, np.intp), 0
    for body in _with_closed_quotes(pieces):
        if commas is None:
            commas = has_decimal_commas(
                [split(row, separator) for row in body.split("\n", 30)[:30]]
            )
        if "#" in body:
            body = re.sub(rf"(?m)^{COMMENT}.*$", "", body)
        if every:  # a spreadsheet pads each row to the width of the file's widest block
            body = "\n".join(row.rstrip(f" {separator}") for row in body.split("\n"))
        table = _table(body, len(names), separator, commas, spelt, first, file.name)
        first += len(table)
        if table.isna().all(axis=1).any():  # an empty line is no sample, but empty cells are a gap
            if body.count("\n") + (not body.endswith("\n")) > len(table):
                body = re.sub(r'"[^"]*"', "x", body)  # a quoted cell's lines are one row
            blank = [not line.strip(" ") for line in body.split("\n")]
            table = table[~np.array([*blank, *[False] * len(table)][: len(table)], bool)]
        lines[rows := slice(n_rows, n_rows + len(table))] = table.index
        for i, cells in table.items():
            if i in spelt:
                cells = cells.fillna("").str[1:-1]
            if not pd.api.types.is_numeric_dtype(cells) and columns[i].dtype != object:
                numbers, columns[i] = columns[i][:n_rows], np.empty(n_lines, object)
                columns[i][:n_rows] = numbers
            columns[i][rows] = cells.to_numpy(columns[i].dtype)
        n_rows += len(table)
    for i, name in enumerate(names):
        columns[i] = columns[i][:n_rows]
        if columns[i].dtype == object and i not in spelt:
            cells = pd.Series(columns[i], lines[:n_rows], object)
            columns[i] = _numbers(cells, name, bool(commas), every, file.name)
    _require_last_row(file, separator)
    return columns


def has_decimal_commas(rows: list[list[str]]) -> bool:
    """Tell whether the numbers in these rows have commas for their decimal marks."""
    digits = "".join(cell for row in rows for cell in row if number(cell) is not None)
    return "," in digits and "." not in digits  # beside decimal points, 1,200 is ambiguous


def _ahead(parse: Callable[[bytes], Any], pieces: Iterable[bytes]) -> Iterator[Any]:
    """Yield each piece parsed, while other threads parse the next few."""
    n_threads, waiting = min(_MOST_THREADS, os.cpu_count() or 1), deque[Future[Any]]()
    with ThreadPoolExecutor(n_threads) as pool:
        for piece in pieces:
            waiting.append(pool.submit(parse, piece))
            if len(waiting) > n_threads:
                yield waiting.popleft().result()
        yield from (future.result() for future in waiting)


def _with_closed_quotes(pieces: Iterable[str]) -> Iterator[str]:
    """Join a piece to the next where a quoted cell may run on into it."""
    held = ""
    for piece in pieces:
        if held or piece.count('"') % 2 == 0:
            yield held + piece
            held = ""
        else:
            held = piece
    yield from filter(None, [held])


def _table(
    body: str, width: int, separator: str, commas: bool, spelt: Sequence[int], first: int, name: str
) -> pd.DataFrame:
    """Return a row for each line of `body`, by its number in the file."""
    # pandas takes the width from the first row, so that row is ours, with room for stray cells.
    widest_row = separator.join(["0"] * (2 * width + 16))
    as_text = dict.fromkeys(spelt, cache(_bracketed))
    options = {"skip_blank_lines": False, "skipinitialspace": True, "converters": as_text or None}
    try:
        text = f"{widest_row}\n{body}".encode(errors="replace")
        table = _pandas(text, separator, commas, low_memory=False, **options)[1:]
    except pd.errors.ParserError:
        raise InputError(
            f"{name}: a row has far too many cells, or a quote that is never closed. "
            "Export the file again."
        ) from None
    table.index += first
    if (extra := table.iloc[:, width:].notna().any(axis=1)).any():
        raise InputError(
            f"{name}, line {extra.idxmax()}: it has more cells than the {width} in the "
            "header. Name every column, and separate cells by ';' if numbers hold commas."
        )
    return table.iloc[:, :width]


def _bracketed(cell: str) -> str:
    """Keep pandas from taking a name such as NA for a missing value."""
    return f"[{text}]" if (text := unescaped(clean(cell))) else ""


def _pandas(text: bytes | Path, separator: str, commas: bool, **options: Any) -> pd.DataFrame:
    options |= {"sep": r"\s+" if separator == " " else separator, "decimal": "," if commas else "."}
    return pd.read_csv(
        io.BytesIO(text) if isinstance(text, bytes) else text, header=None, **options
    )


def _require_last_row(file: TextFile, separator: str) -> None:
    """Refuse a file that stops in the middle of a row."""
    *_, before, last = ["", *file.tail.split("\n")]
    between = " +" if separator == " " else re.escape(separator)
    cells, usual = (len(re.split(between, row.strip(" "))) for row in (last, before))
    starts_with_number = re.match(r'[\s"]*[-+\d.]', last)
    if starts_with_number and cells < min(usual, len(split(before, separator))):
        raise damaged(file.name, "a whole table", f"its last row has {cells} of {usual} cells")


def _numbers(cells: pd.Series, label: str, commas: bool, every: bool, name: str) -> Array | None:
    """Return a column as numbers, or None if it is a column of text."""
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
