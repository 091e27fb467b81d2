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
    """The processing choices that `vary_choices` analyses, in every combination.

    Each list is a sequence, or text with commas between its entries. The first entry of each is the
    baseline, and ``len(choices)`` is the number of combinations.

    Attributes
    ----------
    lowpass_hz : sequence of float, default [4]
        The low-pass cut-offs of the linear envelope, in Hz.
    scaling : sequence of str, default ["max"]
        The amplitude normalisation of the matrix that is fitted: ``max``, ``variance`` or ``none``.
    cycles : sequence of str, default ["concatenated"]
        ``concatenated`` or ``averaged``.
    n_cycles : sequence of int or str, default ["all"]
        ``all``, or the most to draw at random from each participant.
    muscles : sequence of int or str, default ["all"]
        ``all``; a number or a percentage (``75%``) to draw at random, the same for everyone; or
        names joined by ``+``, as in ``TA+SOL+GM``.
    solver : sequence of str, default ["hals"]
        Solvers of `synlib.fit_nmf`.
    vaf : sequence of str, default ["uncentred"]
        Definitions of `synlib.models.vaf`, used both for VAF1 and in the rule.
    rule : sequence of str, default ["threshold_or_gain"]
        Rules for the number of synergies: ``threshold``, ``gain``, ``threshold_or_gain``, ``line``
        or ``elbow``. See `rank_by_threshold`, `rank_by_gain`, `rank_by_line` and `rank_by_elbow`.
    vaf_threshold : float, default 0.9
        The VAF, as a fraction, that the threshold rules require.
    min_gain : float, default 0.05
        The gain in VAF, as a fraction, at or below which the gain rules stop.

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
        return int(np.prod([len(entries) for entries in self.lists.values()]))

    @property
    def lists(self) -> dict[str, Sequence[Any]]:
        """The eight lists by name."""
        return {field.name: getattr(self, field.name) for field in fields(self)[:8]}

    def muscle_sets(self, channels: Sequence[str], seed: int) -> dict[str, list[str]]:
        """List the channels that each entry of `muscles` stands for.

        Parameters
        ----------
        channels : sequence of str
            All the channels that are available.
        seed : int
            For the random sets. These are nested: a smaller one lies within a larger one.

        Returns
        -------
        dict of str to list of str
            For each entry, two or more channels in the order of `channels`.
        """
        drawn, sets = generator(seed).permutation(sorted(channels)).tolist(), {}
        for entry in self.muscles:
            if fold(entry) == "all":
                members = drawn
            elif (size := entry.removesuffix("%").strip()).isdecimal():
                n = max(2, round(int(size) * len(drawn) / 100)) if "%" in entry else int(size)
                members = drawn[:n] if n <= len(drawn) else []
            else:
                members = [
                    choose(name, channels, "channel", "muscles") for name in entry.split("+")
                ]
            sets[entry] = [name for name in channels if name in members]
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
