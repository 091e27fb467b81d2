"""Text files as people save them: any encoding, line end, separator and decimal mark."""

import codecs
import csv
import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import IO, Any
from unicodedata import normalize

from synlib.core import InputError
from synlib.core.words import fold
from synlib.io.isolation import isolated
from synlib.io.limits import require_file

WORKBOOKS = (".xlsx", ".xlsm", ".xls")
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".txt")
SEPARATORS = ("\t", ";", ",", "|", " ")
MISSING = ("", "na", "n/a", "nan", "-nan", "#n/a", "null", "none")
_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][+-]?[0-9]+)?")
COMMENT = r"#(?![A-Z/0]+[!?]|N/A)"  # a spreadsheet's #DIV/0! is a bad cell, not a comment
UNIT = re.compile(
    r"[(\[]?([mµμun]?s|[mµμu]?secs?|(milli|micro)?(seconds?|volts?)|[mµμu]?v|n|n\.?mm?|deg|degrees"
    r"|rad|°|a\.?u\.?|% ?\w*|years|hz|kg|g|[cm]m|(deg|°|rad|m)/s\^?2?|-|)[)\]]?",
    re.I,
)
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_HEAD_BYTES = 2**18
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class TextFile:
    """A text file, or a workbook's sheet, of which only the ends are read until more is asked.

    What had to be assumed is added to `notes`.
    """

    def __init__(
        self, path: Path, notes: list[str], *, sheet: str | None = None, signals: bool = False
    ) -> None:
        self.path, self.name, self.size, self._notes = path, path.name, require_file(path), notes
        self._raw_head, self._whole = b"", None
        if path.suffix.lower() in WORKBOOKS:
            text, said = isolated("workbook", "as_text", path, sheet, signals)
            notes += said
            self._whole = _decode(text.encode(errors="replace"), self.name, notes)
        else:
            head = self._bytes(0, _HEAD_BYTES)
            end = max(head.rfind(b"\n"), head.rfind(b"\r"))
            # A zero byte means UTF-16 or no text at all, and neither can be cut at a line's end.
            if self.size > _HEAD_BYTES and b"\0" not in head and end > 0:
                self._raw_head = head[:end]
        self.head = _decode(self._raw_head, self.name, notes) if self._raw_head else self.whole()

    def whole(self) -> str:
        """Return all the text, with plain line ends."""
        if self._whole is None:
            self._whole = _decode(self._bytes(0, self.size), self.name, self._notes)
        return self._whole

    @property
    def tail(self) -> str:
        """The last few lines."""
        if self._whole is not None:
            return self._whole[-_HEAD_BYTES:]
        return _plain_ends(
            self._bytes(max(0, self.size - _HEAD_BYTES), _HEAD_BYTES).decode("latin-1")
        )

    def spread_lines(self, n: int) -> list[str]:
        """Return `n` lines from equal steps through a large file, and none of one that is read."""
        starts = range(0, self.size, self.size // (n + 1) + 1)[1:] if self._whole is None else ()
        pieces = (
            _plain_ends(self._bytes(at, 2**12).decode("latin-1")).split("\n") for at in starts
        )
        return [lines[1] if len(lines) > 2 else "" for lines in pieces]

    @contextmanager
    def ascii_from(self, line: int) -> Iterator[Any]:
        """Open the text from a line of its head on. Anything but ASCII raises ValueError."""
        if self._whole is not None:
            yield io.BytesIO(self._whole.split("\n", line)[line].encode("ascii"))
            return
        with self.path.open("rb") as file:
            file.seek(self._start_of(line))
            yield _Ascii(file)

    def can_skip(self, lines: int, separator: str) -> bool:
        """Say whether pandas, given the path, would pass over just these lines of the head.

        It counts lines in its own way if they have odd ends or quotes, and must decode them.
        """
        if self._whole is not None:
            return False
        above = self._raw_head[: self._start_of(lines)].decode(errors="replace")
        above = re.sub(rf'"[^"\r\n\t{re.escape(separator)}]*"', "x", above.replace("\r\n", "\n"))
        return not re.search(r'["\r\ufffd]|^\n|\n\n', above)

    def _start_of(self, line: int) -> int:
        ends = islice(re.finditer(rb"\r+\n?|\n", self._raw_head), line)
        return [0, *(end.end() for end in ends)][line]

    def _bytes(self, start: int, n: int) -> bytes:
        try:
            with self.path.open("rb") as file:
                file.seek(start)
                return file.read(n)
        except OSError as error:
            raise InputError(
                f"{self.path}: it cannot be read ({error.strerror}). Close it in other programs."
            ) from None


class _Ascii:
    """A file's bytes, checked as they pass. Given a real file, pandas would first decode them."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file = file

    def read(self, size: int = -1) -> bytes:
        chunk = self.file.read(size)
        if not chunk.isascii() or b"\0" in chunk:
            raise ValueError
        return chunk

    def __iter__(self) -> Iterator[bytes]:
        return iter(self.file)


def read_text(path: Path, notes: list[str]) -> str:
    """Return a file's text with plain line ends. What had to be assumed is added to `notes`."""
    return TextFile(path, notes).whole()


def _decode(raw: bytes, name: str, notes: list[str]) -> str:
    encoding = next((codec for mark, codec in _MARKS if raw.startswith(mark)), "utf-8")
    if encoding == "utf-8" and len(raw) > 3 and b"\0\0" in (raw[1:4:2], raw[0:4:2]):
        encoding = "utf-16-le" if raw[1] == 0 else "utf-16-be"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        text = raw.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
        notes.append(f"{name} is not UTF-8 and was read as Windows-1252: check its accented names.")
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(
            f"{name}: this is not a text file, or it is damaged. Export it as CSV, or if it is "
            "C3D, MATLAB, NumPy, EDF, RData or xlsx, give its name that format's ending."
        )
    if not text.strip():
        raise InputError(f"{name}: the file is empty. Export it again.")
    return _plain_ends(text).replace("\u2212", "-").replace("\xa0", " ")


def _plain_ends(text: str) -> str:
    return re.sub(r"\r+\n?", "\n", text) if "\r" in text else text


def clean(text: str) -> str:
    """Return a name without stray spaces, and spelt as on any other system."""
    # macOS may save é as two characters, and a control character cannot go into an SVG file.
    return " ".join(_CONTROL.sub(" ", normalize("NFC", text)).split())


def as_words(raw: bytes) -> str:
    """Return a name from a binary file, whose writer may have used UTF-8 or a Western code page."""
    try:
        return clean(raw.decode())
    except UnicodeDecodeError:
        return clean(raw.decode("cp1252", errors="replace"))


def unescaped(cell: str) -> str:
    """Undo the apostrophe that keeps a spreadsheet from running a name such as =1+1."""
    return cell[1:] if cell[:2] in ("'=", "'+", "'-", "'@") else cell


def split(line: str, separator: str) -> list[str]:
    """Return one line's cells, unquoted and trimmed, without empty ones at its end."""
    try:
        cells = next(csv.reader([line.strip(" ")], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        cells = [line]
    return _trim(cells)


def _trim(cells: list[str]) -> list[str]:
    cells = [clean(cell) for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def number(cell: str) -> float | None:
    """Return the number in a cell, written with a decimal point or comma, or else None."""
    return float(cell.replace(",", ".")) if _NUMBER.fullmatch(cell) else None


def column_key(name: str) -> str:
    """Return a column's name as this project spells it: ``Rate (Hz)`` is ``rate_hz``."""
    return re.sub(r"[\W_]+", "_", fold(name)).strip("_")
