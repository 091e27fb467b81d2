"""The error for input that its owner can mend, and the checks that several packages share."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from math import inf, isfinite
from numbers import Integral, Real

from synlib.core.words import fold, quoted


class InputError(ValueError):
    """A file, name or setting is at fault. The message says where, why and what to do.

    It is a kind of ``ValueError``. The commands print its message and exit with status 2.
    """

    def _render_traceback_(self) -> list[str]:
        """Have a notebook, too, show the message without the library's traceback."""
        return [f"{type(self).__name__}: {self}"]


class Problems(list[str]):
    """The messages of several faults, gathered so that they can be mended together."""

    @contextmanager
    def gathered(self) -> Iterator[None]:
        """Note an `InputError` in this block, and go on after it."""
        try:
            yield
        except InputError as error:
            self.append(str(error))


def choose(value: str | None, options: Iterable[str], what: str, where: str = "") -> str:
    """Return the option that `value` names, ignoring letter case and stray spaces.

    With no `value`, a lone option is returned. A choice among several is never guessed.
    """
    options = list(dict.fromkeys(options))
    start = f"{where}: " if where else ""
    choices = f"The choices are {quoted(options, most=30)}." if options else "There are none."
    if value is None:
        if len(options) == 1:
            return options[0]
        raise InputError(
            f"{start}{what} is not set, and the result depends on it. {choices}\n"
            f"Name one, on the command line as: -p {what} NAME"
        )
    if value in options:
        return value
    folded = {fold(option): option for option in options}
    if fold(value) in folded:
        return folded[fold(value)]
    near = get_close_matches(fold(value), folded, n=1)
    hint = f" Did you mean '{folded[near[0]]}'?" if near else ""
    raise InputError(f"{start}there is no {what} '{value}'.{hint}\n{choices}")


def require_positive(name: str, value: float) -> None:
    """Refuse a setting that is not a finite number above zero."""
    if not (isinstance(value, Real) and isfinite(value) and value > 0):
        raise InputError(f"{name} is {value}. Give a number above zero.")


def require_count(name: str, value: int, least: int = 1) -> None:
    """Refuse a setting that is not a whole number of at least `least`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or value < least:
        raise InputError(f"{name} is {value}. Give a whole number of at least {least}.")


def require_fraction(name: str, value: float) -> None:
    """Refuse a percentage where a fraction is meant."""
    if not 0 < value < 1:
        raise InputError(f"{name} is {value:g}. Give a fraction between 0 and 1: 0.9 for 90%.")


def require_between(name: str, value: float, low: float, high: float = inf) -> None:
    """Refuse a setting that is not a finite number from `low` to `high`, ends included."""
    if not (isinstance(value, Real) and isfinite(value) and low <= value <= high):
        limits = f"of at least {low:g}" if high == inf else f"from {low:g} to {high:g}"
        raise InputError(f"{name} is {value}. Give a number {limits}.")
