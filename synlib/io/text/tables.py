"""Small tables, such as a study's or its events, as rows of text under a header."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from synlib.core import InputError
from synlib.core.words import fold, quoted
from synlib.io.clock import with_unit
from synlib.io.text.files import COMMENT, SEPARATORS, UNIT, column_key, read_text, split, unescaped

Row = tuple[int, dict[str, str]]
"""A line number, and that line's cells by column name."""


def read_rows(
    path: Path, required: Sequence[str], notes: list[str], titles: dict[str, str] | None = None
) -> list[Row]:
    """Read a small table as text, so that participants ``007`` and ``NA`` keep their names.

    The header is the first line that has the `required` columns, each a regular expression.
    `titles`, if given, is filled with each column's name as the file spells it.
    """
    lines = read_text(path, notes).split("\n")
    start, separator, header = _find_header(lines, required, path)
    spelt = header
    if "age" not in header:
        header = [re.sub(r"^age_(in_)?(years?|yrs?|y)$", "age", name) for name in header]
    if titles is not None:
        titles.update(zip(header, split(lines[start], separator), strict=True))
    if repeated := {name for name in header if name and header.count(name) > 1}:
        raise InputError(f"{path.name}: column {quoted(repeated)} appears twice. Remove one.")
    rows: list[Row] = []
    for line_number, cells in _records(lines, start + 1, separator, path):
        if not cells or (re.match(COMMENT, cells[0]) and (len(cells) == 1 or cells[0][1:2] in " ")):
            continue
        if len(cells) > len(header):
            raise InputError(
                f"{path.name}, line {line_number}: it has more cells than the {len(header)} in the "
                "header. Put quotes around a cell that holds the separator."
            )
        units = not rows and len(header) > 1 and all(map(UNIT.fullmatch, cells))
        cells += [""] * (len(header) - len(cells))
        if units:
            header = list(map(with_unit, header, map(column_key, cells)))
        elif [column_key(cell) for cell in cells] != spelt:  # pasted tables repeat their header
            row = {name: unescaped(cell) for name, cell in zip(header, cells, strict=True) if name}
            rows.append((line_number, row))
    return rows


def one_spelling(rows: list[Row], column: str) -> None:
    """Make 'Young' and 'young' one name, spelt as it first appears."""
    spellings: dict[str, str] = {}
    for _, row in rows:
        if column in row:
            row[column] = spellings.setdefault(fold(row[column]), row[column])


def _records(
    lines: list[str], start: int, separator: str, path: Path
) -> Iterator[tuple[int, list[str]]]:
    """Yield each row's line number and cells. A quoted cell may run over several lines."""
    while start < len(lines):
        stop = start + 1
        opened = rf'(^|{re.escape(separator)}) *"([^"]|"")*$'
        while (line := " ".join(lines[start:stop])).count('"') % 2 and re.search(opened, line):
            if (stop := stop + 1) > min(len(lines), start + 50):
                raise InputError(
                    f"{path.name}, line {start + 1}: a quote is never closed. Close it."
                )
        yield start + 1, split(line, separator)
        start = stop


def _find_header(
    lines: list[str], required: Sequence[str], path: Path
) -> tuple[int, str, list[str]]:
    for index, line in enumerate(lines[:100]):
        for separator in SEPARATORS:
            header = [column_key(cell) for cell in split(line, separator)]
            # A title may use a column's word, so a line of words must match the line below it.
            below = split("".join(lines[index + 1 : index + 2]), separator)
            if separator == " " and len(header) not in (len(below), len(required)):
                continue
            if all(any(re.fullmatch(want, name) for name in header) for want in required):
                return index, separator, header
    names = quoted(want.split("|")[0] for want in required)
    columns = "columns" if len(required) > 1 else "column"
    first = next(line for line in lines if line.strip())
    raise InputError(
        f"{path.name}: it needs the {columns} {names}, "
        f"but its first line is '{first[:80]}'. Add or rename columns in its header."
    )
