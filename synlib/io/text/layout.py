"""Tell the rows of samples in a delimited file from the lines before and after them."""

import re
from collections.abc import Iterable, Iterator
from itertools import takewhile

from synlib.core.words import fold
from synlib.io.clock import STAMP
from synlib.io.text.files import COMMENT, MISSING, number, split
from synlib.io.text.header import names_time

_HEAD, _ENOUGH = 200, 30


def data_rows(lines: list[str], separator: str) -> dict[int, list[str]]:
    """Return the first rows of numbers, by their lines' places."""
    rows, n_others = {}, 0
    for i, line in enumerate(lines):
        cells = split(line, separator) if separator in line else None
        if cells and _is_data(cells):
            rows[i] = cells
        elif cells is None or not _is_gap(cells):
            n_others += 1
        if len(rows) == _ENOUGH or n_others == _HEAD:
            break
    return rows


def past_preamble(
    rows: dict[int, list[str]], lines: list[str], separator: str
) -> dict[int, list[str]]:
    """Drop the first rows if they are settings, such as ``Gain,1000,1000``, and not samples."""
    places = list(rows)
    unlabelled = [i for i in places if not rows[i][0][:1].isalpha() or fold(rows[i][0]) in MISSING]
    start = unlabelled[0] if unlabelled[-2:] == places[-2:] else 0
    few = lines[: places[min(5, len(places) - 1)]]
    header = next((i for i, line in enumerate(few) if names_time(split(line, separator))), 0)
    return {i: row for i, row in rows.items() if i >= max(start, header)}


def leading_gap(above: list[str], separator: str) -> int:
    """Count the rows of missing samples that come before the first numbers."""
    rows = (split(line, separator) if separator in line else ["?"] for line in reversed(above))
    gap = list(takewhile(_is_gap, rows))
    return len(gap) if any(gap) or len(gap) > 2 else 0  # a spreadsheet's empty row is no sample


def without_footer(
    pieces: Iterable[str], separator: str, name: str, notes: list[str]
) -> Iterator[str]:
    """Drop a last line of words, such as ``End of data``, from a text that comes in pieces."""
    last = ""
    for piece in pieces:
        if last and piece.lstrip(f"\n {separator}"):
            yield last
            last = ""
        last += piece
    yield _without_footer(last, separator, name, notes)


def _without_footer(body: str, separator: str, name: str, notes: list[str]) -> str:
    rest, _, last = body.rstrip(f"\n {separator}").rpartition("\n")
    cells = split(last, separator)
    if not re.match(r'[ "]*[^\W\d]', last) or _is_gap(cells) or any(map(_is_number, cells)):
        return body
    notes.append(f"{name}: its last line, '{' '.join(cells)[:40]}', was passed over.")
    return rest


def _is_number(cell: str) -> bool:
    return number(cell) is not None or bool(STAMP.fullmatch(cell))


def _is_gap(cells: list[str]) -> bool:
    """Tell a row that holds no sample, though it may have its time."""
    samples = cells[1:] if cells and _is_number(cells[0]) else cells
    return all(fold(cell) in MISSING for cell in samples)


def _is_data(cells: list[str]) -> bool:
    n_numbers = sum(map(_is_number, cells))
    n_words = sum(fold(cell) not in MISSING for cell in cells) - n_numbers
    comment = bool(cells) and re.match(COMMENT, cells[0])
    return n_numbers >= 2 and n_numbers > n_words and not comment and not names_time(cells)
