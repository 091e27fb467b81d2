"""The choices that a sensitivity analysis varies: lists whose first entries are the baseline."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from synlib.core import InputError
from synlib.core.errors import choose, require_fraction, require_positive
from synlib.core.seeds import generator
from synlib.core.words import fold
from synlib.models.nmf.solvers import SOLVERS
from synlib.models.variance import DEFINITIONS

RULES = ("threshold_or_gain", "threshold", "gain", "line", "elbow")
_NAMED = {
    "scaling": ("max", "variance", "none"),
    "cycles": ("concatenated", "averaged"),
    "solver": ("hals", *SOLVERS),
    "vaf": DEFINITIONS,
    "rule": RULES,
}


@dataclass(frozen=True, kw_only=True)
class Choices:
    """Each list is a sequence, or text with commas between. Every combination is analysed.

    Attributes
    ----------
    lowpass_hz
        Cut-offs that smooth the envelope.
    scaling
        ``max``, ``variance`` or ``none``, applied to the very matrix that is fitted.
    cycles
        ``concatenated`` or ``averaged``.
    n_cycles
        ``all``, or the most to draw at random from each person.
    muscles
        ``all``; a number or percentage to draw at random, the same for everyone; or names joined
        by ``+``.
    solver
        See `synlib.fit_nmf`.
    vaf
        See `synlib.models.vaf`. It serves VAF1 and the rank rule.
    rule
        ``threshold``, ``gain``, ``threshold_or_gain``, ``line`` or ``elbow``: see
        `rank_by_threshold` and its siblings.
    vaf_threshold, min_gain : float
        For those rules.

    Examples
    --------
    >>> len(Choices(lowpass_hz="4, 10, 20", rule=["line", "elbow"]))
    6
    """

    lowpass_hz: Sequence[Any] = (4,)
    scaling: Sequence[str] = ("max",)
    cycles: Sequence[str] = ("concatenated",)
    n_cycles: Sequence[Any] = ("all",)
    muscles: Sequence[Any] = ("all",)
    solver: Sequence[str] = ("hals",)
    vaf: Sequence[str] = ("uncentred",)
    rule: Sequence[str] = ("threshold_or_gain",)
    vaf_threshold: float = 0.9
    min_gain: float = 0.05

    def __post_init__(self) -> None:
        require_fraction("vaf_threshold", self.vaf_threshold)
        require_fraction("min_gain", self.min_gain)
        readers: dict[str, Callable[[str], Any]] = {"lowpass_hz": _cut_off, "n_cycles": _how_many}
        for name, given in self.lists.items():
            entries = str(given).split(",") if np.ndim(given) == 0 else map(str, given)
            if not (texts := [text.strip() for text in entries if text.strip()]):
                raise InputError(f"The list for {name} is empty. Give at least one entry.")
            if name in _NAMED:
                texts = [choose(text, _NAMED[name], name) for text in texts]
            object.__setattr__(self, name, tuple(dict.fromkeys(map(readers.get(name, str), texts))))

    def __len__(self) -> int:
        return int(np.prod([len(own) for own in self.lists.values()]))

    @property
    def lists(self) -> dict[str, Sequence[Any]]:
        """The eight lists by name."""
        return {field.name: getattr(self, field.name) for field in fields(self)[:8]}

    def muscle_sets(self, channels: Sequence[str], seed: int) -> dict[str, list[str]]:
        """Return the channels that each entry of `muscles` stands for. Random sets are nested."""
        drawn, sets = generator(seed).permutation(sorted(channels)).tolist(), {}
        for entry in self.muscles:
            if fold(entry) == "all":
                own = drawn
            elif (size := entry.removesuffix("%").strip()).isdecimal():
                n = max(2, round(int(size) * len(drawn) / 100)) if "%" in entry else int(size)
                own = drawn[:n] if n <= len(drawn) else []
            else:
                own = [choose(name, channels, "channel", "muscles") for name in entry.split("+")]
            sets[entry] = [name for name in channels if name in own]
            if len(sets[entry]) < 2:
                raise InputError(
                    f"The set of muscles '{entry}' must hold from 2 to the {len(channels)} in use. "
                    "Give 'all', a number, a percentage, or names joined by +."
                )
        return sets


def _cut_off(text: str) -> float:
    try:
        require_positive("A low-pass cut-off", hz := float(text))
    except ValueError:
        raise InputError(
            f"A low-pass cut-off is '{text}'. Give numbers above zero, as in 4,10."
        ) from None
    return hz


def _how_many(text: str) -> str:
    if fold(text) != "all" and not (text.isdecimal() and int(text) > 0):
        raise InputError(
            f"A number of cycles is '{text}'. Give whole numbers or 'all', as in all,5."
        )
    return fold(text)
