"""One sheet of an Excel workbook as tab-separated text, so that it is read as any table is."""

import csv
import datetime
import io
import re
import zipfile
from pathlib import Path
from typing import Any

from python_calamine import CalamineWorkbook

from synlib.core import InputError
from synlib.core.errors import choose
from synlib.io.limits import require_room, require_unpacked
from synlib.io.tracks import SeveralSignals

_FEWEST_SAMPLES = 20
_HEAD_BYTES = 2**16
_COPIES = 3  # of the unpacked file: its cells, the same as Python's objects, and their text


def as_text(path: Path, sheet: str | None, signals: bool) -> tuple[str, list[str]]:
    """Return the text and any notes. Formulas give their stored values, and are not evaluated.

    Unless `sheet` names it, a table is the first sheet in use, and `signals` are the only long one.
    """
    n_bytes = path.stat().st_size
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            n_bytes = sum(member.file_size for member in archive.infolist())
        require_unpacked(path, n_bytes)
    require_room(path.name, _COPIES * n_bytes)
    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    names = [choose(sheet, book.sheet_names, "sheet", path.name)] if sheet else book.sheet_names
    used = {name: worksheet for name in names if (worksheet := book.get_sheet_by_name(name)).height}
    if not used:
        raise InputError(f"{path.name}: the workbook is empty. Export it again.")
    long = [name for name in used if used[name].height >= _FEWEST_SAMPLES] or list(used)
    if signals and len(long) > 1:
        raise SeveralSignals(path.name, "sheets", long)
    name, text = long[0] if signals else next(iter(used)), io.StringIO()
    rows = used[name].to_python(skip_empty_area=False)
    left = min(next((i for i, cell in enumerate(row) if cell != ""), len(row)) for row in rows)
    csv.writer(text, "excel-tab").writerows(map(_cell, row[left:]) for row in rows)
    notes = [f"{path.name}: only its sheet '{name}' was read."] if len(used) > 1 else []
    return text.getvalue(), notes


def first_words(path: Path) -> list[str] | None:
    """Return the first text cells of a zipped workbook, or None if only its sheets can tell."""
    if not zipfile.is_zipfile(path):
        return None
    words = []
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if re.search(r"(?i)sharedStrings\.xml$|worksheets/[^/]*\.xml$", name):
                with archive.open(name) as member:
                    head = member.read(_HEAD_BYTES).decode(errors="replace")
                    if "sharedstrings" in name.lower() and member.read(1):
                        return None
                words += re.findall(r"<(?:\w+:)?t(?: [^<>]*)?>([^<]+)", head)
    return list(dict.fromkeys(words))


def _cell(value: Any) -> str:
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        value = value.total_seconds()
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return " ".join(str(value).split())
