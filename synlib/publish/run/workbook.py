"""A run's tables as the sheets of one Excel file."""

import csv
import io
import math
from collections.abc import Mapping, Sequence
from datetime import datetime

import xlsxwriter

_MOST_ROWS, _LONGEST_NAME = 1_048_575, 31  # Excel's limits
_ESCAPED = tuple(f"'{sign}" for sign in "=+-@\t\r")


def workbook(tables: Mapping[str, str], kinds: Mapping[str, Sequence[str]]) -> bytes:
    """Return a sheet for each CSV text. `kinds` has each column's NumPy kind, by table.

    Text stays text, so participant 007 is not 7 and =1+1 is no formula. A table that is too long
    for a sheet goes on in another.
    """
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        book.set_properties(
            {"created": datetime(2000, 1, 1)}
        )  # so that equal runs give equal files
        bold = book.add_format({"bold": True})
        for name, text in tables.items():
            header, *rows = csv.reader(io.StringIO(text))
            for part, start in enumerate(range(0, len(rows) or 1, _MOST_ROWS), 1):
                ending = f" {part}" if part > 1 else ""
                sheet = book.add_worksheet(name[: _LONGEST_NAME - len(ending)] + ending)
                sheet.freeze_panes(1, 0)
                for j, (title, kind) in enumerate(zip(header, kinds[name], strict=True)):
                    cells = [row[j] for row in rows[start : start + _MOST_ROWS]]
                    sheet.write_string(0, j, _unescaped(title), bold)
                    longest = max(map(len, [title, *cells[:200]]))
                    sheet.set_column(j, j, min(40, longest + 2))
                    _write_column(sheet, j, cells, kind)
    return file.getvalue()


def _write_column(
    sheet: xlsxwriter.worksheet.Worksheet, j: int, cells: list[str], kind: str
) -> None:
    for i, cell in enumerate(cells, 1):
        if not cell:
            continue
        if kind == "b":
            sheet.write_boolean(i, j, cell == "True")
        elif kind in "iuf" and math.isfinite(number := float(cell)):
            sheet.write_number(i, j, number)
        else:
            sheet.write_string(i, j, _unescaped(cell))


def _unescaped(cell: str) -> str:
    """Remove the apostrophe that keeps a name from being a formula in CSV."""
    return cell[1:] if cell.startswith(_ESCAPED) else cell
