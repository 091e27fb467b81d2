"""Tell from its first lines alone whether a table has key columns, and where its rows start."""

import re
from pathlib import Path

import numpy as np

from synlib.io.isolation import isolated
from synlib.io.keyed.roles import POSITIONS, role_by_name
from synlib.io.text.files import COMMENT, MISSING, SEPARATORS, UNIT, TextFile, number, split
from synlib.io.text.grid import Keyed
from synlib.io.text.header import names_time

_HEAD, _ENOUGH, _PROBES = 200, 30, 64


def keyed_header(file: TextFile) -> Keyed | None:
    """Return the layout of a table whose header names a key or a position, or else None."""
    lines = file.head.split("\n", _HEAD + _ENOUGH)[: _HEAD + _ENOUGH]
    n_numeric = 0
    for i, line in enumerate(lines[:_HEAD]):
        n_numeric = n_numeric + 1 if re.match(r'[ "]*[-+.\d]', line) else 0
        if n_numeric > _ENOUGH:
            break
        for separator in SEPARATORS if re.search(r"[^\W\d]{2}|%", line) else ():
            names = split(line.lstrip("# "), separator) if separator in line else []
            if _could_be_header(names) and (keyed := _below(lines, i, names, separator)):
                return keyed
    return None


def keeps_time(file: TextFile, keyed: Keyed) -> bool:
    """Tell from a few of its lines that a large table is one recording, whose time only rises."""
    names = split(keyed.header, keyed.separator)
    clocks = [i for i, name in enumerate(names) if names_time([name]) and not role_by_name(name)]
    lines = [*file.spread_lines(_PROBES), file.tail.rstrip().rpartition("\n")[2]]
    rows = [next(iter(keyed.rows.values())), *(split(line, keyed.separator) for line in lines)]
    if not clocks or len(rows) < _PROBES:
        return False
    rows = [row + [""] * len(names) for row in rows]
    # A key with a few values calls for a look at every row. One with many is a signal or a count.
    levels = [{row[i] for row in rows} for i, name in enumerate(names) if role_by_name(name)]
    if any(1 < len(values) < _PROBES / 2 for values in levels):
        return False
    steps = np.diff(np.array([number(row[clocks[0]]) for row in rows], float))
    return bool((steps > 0.7 * np.median(steps)).all() and steps[0] > 0)


def may_be_keyed(workbook: Path) -> bool:
    """Tell whether a workbook's first words include a key's name, without reading its sheets."""
    words = isolated("workbook", "first_words", workbook)
    return words is None or any(map(role_by_name, words))


def _could_be_header(names: list[str]) -> bool:
    n_numbers = sum(number(cell) is not None for cell in names)
    return len(names) > 1 and (2 * n_numbers < len(names) or len(names) >= 10)


def _below(lines: list[str], at: int, names: list[str], separator: str) -> Keyed | None:
    """Return the layout, if the lines below these names are their rows and not another header."""
    roles = [role_by_name(name) for name in names]
    under = split("".join(lines[at + 1 : at + 2]), separator)
    if not any(roles) and not (under and re.fullmatch(r"[(\[]?%.*", under[0])):
        return None
    rows: dict[int, list[str]] = {}
    for i, line in enumerate(lines[at + 1 : at + 1 + _ENOUGH], at + 1):
        cells = split(line, separator)
        if re.match(COMMENT, line) or cells == names or all(c.lower() in MISSING for c in cells):
            continue
        if any(number(cell) is not None for cell in cells):
            rows[i] = cells
        elif len(rows) < 3 and (rows or 2 * sum(map(_is_unit, cells)) <= len(cells)):
            return None
    width = max(map(len, rows.values()), default=0)
    if not len(names) / 2 < width <= len(names) + 1 or (separator == " " and width < len(names)):
        return None
    keys = [n for n, role in zip(names, roles, strict=True) if role not in ("", *POSITIONS)]
    return Keyed(separator, lines[at], rows, keys)


def _is_unit(cell: str) -> bool:
    return bool(UNIT.fullmatch(cell))
