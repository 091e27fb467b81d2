"""Pick a table's names and units from the lines above its numbers, past titles and comments."""

import re

from synlib.core import InputError
from synlib.io.clock import TIME_COLUMN, TIME_LIKE, with_unit
from synlib.io.text.files import UNIT, column_key, number, split, unescaped


def names_time(cells: list[str]) -> bool:
    """Tell whether one of a row's first cells names a time column."""
    keys = (column_key(cell) for cell in cells[:3] if len(cell) > 1)
    return any(re.fullmatch(TIME_COLUMN, key) for key in keys)


def counts_up(cells: list[str]) -> bool:
    """Tell whether cells are 0, 1, 2, … or 1, 2, 3, …"""
    return any(cells == [str(i + start) for i in range(len(cells))] for start in (0, 1))


def read_header(
    lines: list[str], separator: str, data: list[list[str]], name: str, notes: list[str]
) -> tuple[list[str], list[str]]:
    """Return the names and any units for rows like `data`. A doubtful choice gets a note."""
    widths = sorted(map(len, data))
    width = widths[-1] if separator == " " else widths[(len(widths) - 1) // 2]
    rows = {line: _cells(line, separator, width) for line in lines if split(line, separator)}
    fitting = _fitting(rows, separator, width)
    if not fitting and len(data) > 2 and counts_up([row[0] for row in data]):
        rows = {line: ["", *row] for line, row in rows.items()}  # R leaves its row names unnamed
        fitting = _fitting(rows, separator, width)
    timed = [line for line in fitting if names_time(rows[line])]
    if not fitting or (separator == " " and not timed and names_time([*rows.values()][-1])):
        remedy = (
            "Put quotes around a name that holds a space, or save the file with commas or tabs."
            if separator == " "
            else "Add a header such as 'time,TA,SOL', with the same separator as the rows."
        )
        raise InputError(f"{name}: no line above its numbers names its {width} columns. {remedy}")
    distinct = [line for line in fitting if len(set(rows[line])) == len(rows[line])]
    chosen = (timed or distinct or fitting)[-1]
    names = [unescaped(cell) for cell in rows[chosen]]
    below = [*rows][[*rows].index(chosen) + 1 :]
    units = next((rows[line] for line in below if _share_of_units(rows[line]) >= 1 / 3), [])
    others = [line for line in rows if line != chosen and rows[line] is not units]
    rivals = [line for line in others if line in below or (line in fitting and not timed)]
    rivals = [line for line in rivals if not line.startswith("#")]
    is_prose = separator == " " or chosen.startswith("#")
    if rivals or (is_prose and not any(re.fullmatch(TIME_LIKE, column_key(n)) for n in names)):
        said = f"{name}: its names were taken from the line '{_brief(chosen)}'"
        said += f", and not from '{_brief(rivals[-1])}'" if rivals else ""
        notes.append(f"{said}. If that is wrong, give it one header, just above the numbers.")
    units = [cell[1:-1] if re.fullmatch(r"[(\[].*[)\]]", cell) else cell for cell in units]
    for i, (label, unit) in enumerate(zip(names, units, strict=False)):
        if (key := with_unit(column_key(label), column_key(unit))) != column_key(label):
            names[i] = key
    return names, units


def _cells(line: str, separator: str, width: int) -> list[str]:
    """Split a line. Between spaces, a name may hold a space if the width shows where it ends."""
    line = re.sub(r"^ *# *", "", line)
    cells = split(line, separator)
    if separator == " " and len(cells) != width:
        for gap in (r" {2,}| *\t *", r" +(?![ (\[])"):
            if len(names := split(re.sub(gap, "\t", line.strip()), "\t")) == width:
                return names
    return cells


def _fitting(rows: dict[str, list[str]], separator: str, width: int) -> list[str]:
    """Return the lines that could be the names."""
    fitting = [
        line
        for line, row in rows.items()
        if (len(row) == width if separator == " " else len(row) >= width)
        and (names_time(row) or _share_of_units(row) <= 0.5)
    ]
    worded = [line for line in fitting if any(number(cell) is None for cell in rows[line][1:])]
    return [line for line in fitting if line in worded or names_time(rows[line])] or fitting


def _share_of_units(row: list[str]) -> float:
    filled = [cell for cell in row if cell]
    return sum(bool(UNIT.fullmatch(cell)) for cell in filled) / max(1, len(filled))


def _brief(line: str) -> str:
    return " ".join(line.split())[:40]
