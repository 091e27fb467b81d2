"""Text files as people save them: any encoding, line end, separator and decimal mark."""

import codecs
import csv
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from pathlib import Path
from unicodedata import normalize

import numpy as np

from synlib.core import InputError
from synlib.core.parallel import progress
from synlib.core.words import fold
from synlib.io.isolation import isolated
from synlib.io.limits import require_file, require_room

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
PIECE_BYTES = 2**21
_PROBES, _PROBE_BYTES = 64, 2**15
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
            require_room(self.name, 2 * self.size)
            if self._raw_head:
                self._whole = "".join(self.pieces())
            else:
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

    @cached_property
    def about_n_lines(self) -> float:
        """The number of lines, which in a large file is judged from a few places in it."""
        if self._whole is not None or self.size < 2 * _PROBES * _PROBE_BYTES:
            return self.n_lines
        starts = range(0, self.size - _PROBE_BYTES, self.size // _PROBES)
        n_ends = sum(_n_ends(self._bytes(start, _PROBE_BYTES)) for start in starts)
        return self.size * n_ends / (len(starts) * _PROBE_BYTES)

    @cached_property
    def n_lines(self) -> int:
        """The most lines that the text can have."""
        if self._whole is not None:
            return self._whole.count("\n") + 1
        starts = range(0, self.size, PIECE_BYTES)
        return sum(_n_ends(self._bytes(start, PIECE_BYTES)) for start in starts) + 1

    def pieces(self, line: int = 0) -> Iterator[str]:
        """Yield the text from a line of its head on, in whole lines with plain ends."""
        if self._whole is not None:
            return pieces_of(self._whole, after_lines(self._whole, line), len(self._whole))
        raws = (raw.rstrip(b"\0\x1a") for raw in self._raw_pieces(line))
        return (_as_text(raw, "utf-8-sig", self.name, self._notes) for raw in raws)

    def ascii_pieces(self, line: int) -> Iterator[bytes]:
        """Yield the same as bytes, with any line ends. Anything but ASCII raises ValueError."""
        if self._whole is not None:
            yield from (piece.encode("ascii") for piece in self.pieces(line))
            return
        for raw in self._raw_pieces(line):
            if not raw.isascii() or b"\0" in raw:
                raise ValueError
            yield raw

    def can_skip(self, lines: int, separator: str) -> bool:
        """Say whether pandas, given the path, would pass over just these lines of the head.

        It counts lines in its own way if they have odd ends or quotes, and must decode them.
        """
        if self._whole is not None:
            return False
        above = self._raw_head[: self._start_of(lines)].decode(errors="replace")
        above = re.sub(rf'"[^"\r\n\t{re.escape(separator)}]*"', "x", above.replace("\r\n", "\n"))
        return not re.search(r'["\r\ufffd]|^\n|\n\n', above)

    def _raw_pieces(self, line: int) -> Iterator[bytes]:
        start, length = self._start_of(line), PIECE_BYTES
        with progress(f"Reading {self.name}, MB", self.size // 10**6) as advance:
            while raw := self._bytes(start, length):
                end = len(raw) if len(raw) < length else raw.rfind(b"\n") + 1 or _after_cr(raw)
                if not end:  # a line that is longer than a piece
                    require_room(self.name, 3 * (length := 2 * length))
                    continue
                yield raw[:end]
                advance((start + end) // 10**6 - start // 10**6)
                start += end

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


def after_lines(text: str, n_lines: int, start: int = 0) -> int:
    """Return the place in a text that lies so many lines after `start`."""
    for _ in range(n_lines):
        start = text.find("\n", start) + 1 or len(text)
    return start


def pieces_of(text: str, start: int, stop: int) -> Iterator[str]:
    """Yield a part of a text in whole lines, a few megabytes at a time."""
    while start < stop:
        end = text.find("\n", start + PIECE_BYTES, stop) + 1 or stop
        yield text[start:end]
        start = end


def _after_cr(raw: bytes) -> int:
    """Return the end of the last line that a lone carriage return is known to end."""
    return raw.rstrip(b"\r").rfind(b"\r") + 1


def _n_ends(raw: bytes) -> int:
    """Count the line feeds, and the carriage returns that end a line without one."""
    codes = np.frombuffer(raw, np.uint8)
    n_ends = np.count_nonzero(codes == 10)
    if b"\r" in raw:
        following = np.append(codes, np.uint8(0))[np.flatnonzero(codes == 13) + 1]
        n_ends += np.count_nonzero((following != 10) & (following != 13))
    return int(n_ends)


def read_text(path: Path, notes: list[str]) -> str:
    """Return a file's text with plain line ends. What had to be assumed is added to `notes`."""
    return TextFile(path, notes).whole()


def _decode(raw: bytes, name: str, notes: list[str]) -> str:
    encoding = next((codec for mark, codec in _MARKS if raw.startswith(mark)), "utf-8")
    if encoding == "utf-8" and len(raw) > 3 and b"\0\0" in (raw[1:4:2], raw[0:4:2]):
        encoding = "utf-16-le" if raw[1] == 0 else "utf-16-be"
    if not (text := _as_text(raw, encoding, name, notes)) or text.isspace():
        raise InputError(f"{name}: the file is empty. Export it again.")
    return text


def _as_text(raw: bytes, encoding: str, name: str, notes: list[str]) -> str:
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
    return _plain_ends(text).replace("\u2212", "-").replace("\xa0", " ")


def _plain_ends(text: str) -> str:
    if "\r" in text and "\r\r" not in text:  # which is many times faster
        return text.replace("\r\n", "\n").replace("\r", "\n")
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
