"""The room that names take, counted in Latin letters. A Chinese character takes that of two."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable
from itertools import product, takewhile

_PADDING, _STAND_IN = "\0", "\1"


def text_width(text: object) -> int:
    """Return how many Latin letters would fill the room of `text`.

    >>> text_width("TA"), text_width("前脛骨筋")
    (2, 8)
    """
    words = str(text)
    return len(words) if words.isascii() else sum(map(_letter_width, _letters(words)))


def widest(names: Iterable[object]) -> int:
    """Return the width of the widest name, or 0 if there are none."""
    return max(map(text_width, names), default=0)


def fill(text: str, width: int, max_lines: int) -> str:
    """Break text into lines of at most `width`, and end it with … if they are too many."""
    if text.isascii():
        return textwrap.fill(text, width, max_lines=max_lines, placeholder="…")
    # textwrap counts code points, so it is given as many for each letter as the letter is wide.
    letters = _letters(unicodedata.normalize("NFC", text))
    stand_ins = [
        x if x.isascii() else _PADDING * (_letter_width(x) - 1) + _STAND_IN for x in letters
    ]
    even = width - width % 2 if _PADDING in "".join(stand_ins) else width
    lines = textwrap.fill("".join(stand_ins), max(2, even), max_lines=max_lines, placeholder="…")
    replaced = (letter for letter in letters if not letter.isascii())
    return re.sub(_STAND_IN, lambda _: next(replaced, ""), lines.replace(_PADDING, ""))


def shorten(name: object, width: int, tail: int = 0) -> str:
    """Cut a name that is wider than `width`, and keep `tail` of that width for its end.

    >>> shorten("Tibialis anterior 12", 12, tail=2), shorten("左前脛骨筋", 7)
    ('Tibialis …12', '左前脛…')
    """
    if text_width(name) <= width:
        return str(name)
    letters = _letters(str(name))
    return "".join([*_first(letters, width - 1 - tail), "…", *_first(letters[::-1], tail)[::-1]])


def abbreviations(names: Iterable[object], width: int) -> list[str]:
    """Shorten names to one line each, at a place that keeps them distinct, or else number them.

    If no single cut will do, the words that all of them start and end with are left out.

    >>> abbreviations(["Left biceps, row 1", "Left biceps, row 2"], 11)
    ['Left …row 1', 'Left …row 2']
    """
    whole = [" ".join(unicodedata.normalize("NFC", str(name)).split()) for name in names]
    start, end = _shared_start(whole), _shared_start([name[::-1] for name in whole])[::-1]
    start, end = re.sub(r"[A-Za-z0-9]+$", "", start), re.sub(r"^[A-Za-z0-9]+", "", end)
    cores = [name.removeprefix(start).removesuffix(end) or name for name in whole]
    tails = sorted(range(width), key=lambda tail: abs(tail - width // 2))
    for versions, tail in product((whole, cores), tails):
        short = [shorten(name, width, tail) for name in versions]
        if len(set(short)) == len(set(whole)):
            return short
    return [shorten(f"{place}: {name}", width) for place, name in enumerate(whole, 1)]


def _shared_start(names: list[str]) -> str:
    columns = takewhile(lambda column: len(set(column)) == 1, zip(*names, strict=False))
    return "".join(column[0] for column in columns)


def _letters(text: str) -> list[str]:
    """Split text into characters, each with the accents and vowel signs that sit on it."""
    letters: list[str] = []
    for character in text:
        if letters and unicodedata.category(character) in ("Mn", "Me"):
            letters[-1] += character
        else:
            letters.append(character)
    return letters


def _letter_width(letter: str) -> int:
    return 2 if unicodedata.east_asian_width(letter[0]) in "WF" else 1


def _first(letters: list[str], width: int) -> list[str]:
    for n, letter in enumerate(letters):
        if (width := width - _letter_width(letter)) < 0:
            return letters[:n]
    return letters
