"""Small pieces of English for messages and computed prose."""

import re
from collections.abc import Iterable
from unicodedata import normalize


def fold(text: object) -> str:
    """Return a name without the letter case and stray spaces that people vary."""
    return normalize("NFC", " ".join(str(text).split())).casefold()


def natural(name: str) -> list[str]:
    """Sort P2 before P10."""
    return [
        part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", name.lower())
    ]


def listing(items: Iterable[object], most: int = 20) -> str:
    """Join items as prose, with commas and a last "and".

    Parameters
    ----------
    items : iterable
        Anything that `str` can write, such as names or numbers.
    most : int, default 20
        A list that is longer than this by two or more is cut here, and ends as in "and 5 more".

    Returns
    -------
    str
        The list in words, which is empty if there are no items.

    Examples
    --------
    >>> listing(["TA", "SOL", "GM"])
    'TA, SOL and GM'
    """
    words = [str(item) for item in items]
    if len(words) > most + 1:
        words = [*words[:most], f"{len(words) - most} more"]
    return " and ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def quoted(items: Iterable[object], most: int = 20) -> str:
    """Join names as prose, each in quotes."""
    return listing((f"'{item}'" for item in items), most)


def count(n: int, singular: str, plural: str = "") -> str:
    """Give a number with its noun.

    Parameters
    ----------
    n : int
        How many there are.
    singular : str
        The noun for one.
    plural : str, optional
        The noun for any other number; by default `singular` with an s.

    Returns
    -------
    str
        The number in digits, then the noun.

    Examples
    --------
    >>> count(1, "cycle"), count(4, "synergy", "synergies")
    ('1 cycle', '4 synergies')
    """
    return f"{n} {singular if n == 1 else plural or singular + 's'}"


def span(values: Iterable[float], spec: str = "g") -> str:
    """Give the range of some numbers, or the one number if they print alike.

    >>> span([2, 15, 7]), span([30, 30])
    ('2 to 15', '30')
    """
    values = list(values)
    low, high = format(min(values), spec), format(max(values), spec)
    return low if low == high else f"{low} to {high}"


def p_value(p: float) -> str:
    """Write a p-value as journals do.

    Parameters
    ----------
    p : float
        From 0 to 1.

    Returns
    -------
    str
        The value to three decimals, as in ``p = 0.009``, or ``p < 0.001``.

    Examples
    --------
    >>> p_value(0.0093), p_value(1e-6)
    ('p = 0.009', 'p < 0.001')
    """
    return "p < 0.001" if p < 0.001 else f"p = {p:.3f}"
