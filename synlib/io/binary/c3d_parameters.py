"""The header and parameters of a C3D file, from an Intel, DEC or MIPS processor."""

import math
from itertools import count, takewhile
from pathlib import Path
from typing import Any

import numpy as np

from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.io.limits import damaged
from synlib.io.text.files import as_words

BLOCK = 512
_DEC, _MIPS = 85, 86
_MOST_BYTES = 2**21


def broken(path: Path, cause: str) -> InputError:
    """Return the error for a file that cannot be a whole C3D file."""
    return damaged(path.name, "a C3D file", cause)


class Parameters:
    """`values` has each parameter, as ``GROUP:NAME``. Of two with one name, the later stands."""

    def __init__(self, path: Path) -> None:
        self.path, self.size = path, path.stat().st_size
        with path.open("rb") as file:
            self.head = file.read(BLOCK)
            if len(self.head) < BLOCK or self.head[0] < 2 or self.head[1] != 80:
                raise broken(path, "it does not start with a C3D header")
            file.seek(start := BLOCK * (self.head[0] - 1))
            section = file.read(_MOST_BYTES)
        if len(section) < BLOCK:
            raise broken(path, "it ends before its parameters")
        self._processor = section[3]
        self._order = ">" if self._processor == _MIPS else "<"
        # Writers miscount the parameters' blocks, so they are read up to the data.
        end = BLOCK * (self.header(9) - 1) - start
        if end > len(section) < _MOST_BYTES:
            raise broken(path, "it ends before its frames")
        self.values = self._walk(section[:end] if end > 0 else section)

    def decode(self, raw: bytes, size: int) -> Any:
        """Return the bytes as integers of 1 or 2 bytes, or floats of 4."""
        if size == 4 and self._processor == _DEC:  # its words are swapped, and its bias differs
            return np.frombuffer(raw, "<u2").reshape(-1, 2)[:, ::-1].ravel().view("<f4") / 4
        return np.frombuffer(raw, {1: "u1", 2: self._order + "i2", 4: self._order + "f4"}[size])

    def header(self, word: int) -> int:
        """Return one of the header's unsigned words, which count from 1."""
        return int(self.decode(self.head[2 * word - 2 : 2 * word], 2)[0]) % 65536

    def header_floats(self, word: int, n: int = 1) -> Array:
        """Return the floats that start at this word of the header."""
        return self.decode(self.head[2 * word - 2 :][: 4 * n], 4)

    def numbers(self, key: str, n: int | None = None, default: float = 0) -> Array:
        """Return a parameter's numbers: all of them, or `n`, filled up with the default."""
        parts = [np.ravel(part) for part in self._parts(key) if not isinstance(part, list)]
        return np.concatenate([*parts, np.full(n or 0, default)], dtype=float)[:n]

    def number(self, key: str) -> float:
        """Return a parameter's first number, or zero."""
        return float(np.nan_to_num(self.numbers(key, 1)[0], posinf=0, neginf=0))

    def count(self, key: str, default: int = 0) -> int:
        """Return a count, which has no sign even if it is stored with one."""
        n = int(self.number(key)) if len(self.numbers(key)) else default
        return n % 65536 if n < 0 else n

    def long(self, key: str) -> int:
        """Return a number that is stored as two words, the low one first, or zero."""
        low, high = self.numbers(key, 2)
        return int(low % 65536 if low < 0 else low) + 65536 * int(high % 65536)

    def words(self, key: str, n: int | None = None) -> list[str]:
        """Return a parameter's strings: all of them, or `n`, filled up with empty ones."""
        strings = [word for part in self._parts(key) if isinstance(part, list) for word in part]
        return [*strings, *[""] * (n or 0)][:n]

    def _parts(self, key: str) -> list[Any]:
        """Return a parameter with KEY2, KEY3, …, in which it goes on after 255 values."""
        more = takewhile(self.values.__contains__, (f"{key}{i}" for i in count(2)))
        return [self.values[name] for name in (key, *more) if name in self.values]

    def _walk(self, section: bytes) -> dict[str, Any]:
        groups, parameters, at = {}, [], 4
        while at + 2 < len(section) and section[at]:
            length, group = map(int, np.frombuffer(section, "i1", 2, at))
            body = at + 2 + abs(length) + 2  # a negative length only locks the parameter
            if body + 2 > len(section):
                break
            name = as_words(section[at + 2 : body - 2]).upper()
            if group < 0:
                groups[-group] = name
            elif (value := self._value(section, body)) is not None:
                parameters.append((group, name, value))
            if not (step := int(self.decode(section[body - 2 : body], 2)[0]) % 65536):
                break
            at = body - 2 + step
        values = {f"{groups.get(group)}:{name}": value for group, name, value in parameters}
        if not any(key.startswith(("ANALOG:", "POINT:")) for key in values):
            raise broken(self.path, "its parameters cannot be read")
        return values

    def _value(self, section: bytes, at: int) -> Any:
        """Return a list of strings or an array, whose last axis is the file's first dimension."""
        size, start = section[at], at + 2 + section[at + 1]
        shape = list(section[at + 2 : start])
        n_bytes = math.prod(shape) * (1 if size == 255 else size)
        raw = section[start : start + n_bytes]
        if not 0 < len(raw) == n_bytes or size not in (1, 2, 4, 255) or len(shape) > 7:
            return None
        if size != 255:
            return self.decode(raw, size).reshape(shape[::-1])
        width = shape[0] if shape else 1
        return [as_words(raw[i : i + width]) for i in range(0, n_bytes, width)]
