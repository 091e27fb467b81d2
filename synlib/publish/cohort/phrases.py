"""Measures, cells and tests as a paper would write them."""

import math
from collections.abc import Mapping
from typing import Any

import pandas as pd

from synlib.analysis import Cohort
from synlib.analysis.cohort.design import Cell, Comparison
from synlib.analysis.cohort.testing import NAMES, TIMES, parts_of
from synlib.core.words import count, p_value
from synlib.io.text.files import number

TIMING = ("centre", "width", "peak")
_DIGITS = {"n_synergies": 1, "dmc": 1} | dict.fromkeys(TIMING, 1)
_PLACES = {
    "group": "in the {} group",
    "condition": "in {}",
    "visit": "at {}",
    "side": "on the {} side",
}
_STATISTICS = {"Mann-Whitney U": "U", "Wilcoxon signed-rank": "W"}


def capital(text: str) -> str:
    """Begin a sentence, and leave the other letters alone."""
    return text[:1].upper() + text[1:]


def sentence(where: str, clause: str) -> str:
    """Begin a sentence with where in the study it holds, if that needs saying."""
    return capital(f"{where}, {clause}" if where else clause)


def synergy(cohort: Cohort, j: int) -> str:
    """Name a synergy within a sentence."""
    name = cohort.names[j]
    return name.lower() if name == f"Synergy {j + 1}" else f"the {name} synergy"


def noun(cohort: Cohort, measure: str) -> str:
    """Name a measure within a sentence."""
    kind, j = parts_of(measure)
    if j is not None:
        return f"the {'peak time' if kind == 'peak' else kind} of {synergy(cohort, j)}"
    return {
        "n_synergies": "the number of synergies",
        "vaf1": "VAF₁",
        "dmc": "the DMC index",
        "vaf": f"the VAF of {count(len(cohort.names), 'synergy', 'synergies')}",
        "similarity": "the similarity to the reference",
    }[kind]


def label(cohort: Cohort, measure: str, unit: bool = False) -> str:
    """Name a measure on an axis or in a table."""
    kind, j = parts_of(measure)
    if j is None:
        return (
            "Similarity"
            if kind == "similarity"
            else capital(noun(cohort, kind).removeprefix("the "))
        )
    name = f"{capital(kind)}, {cohort.names[j]}".replace(", Synergy ", " ")
    return name + (" (%)" if unit and kind in TIMING else "")


def scale(measure: str) -> int:
    """Return the factor by which a measure is shown: times are in per cent of the cycle."""
    return 100 if parts_of(measure)[0] in TIMING else 1


def signed(x: float, digits: int = 2) -> str:
    """Write a number with a true minus sign, or a dash if there is none."""
    return "–" if pd.isna(x) else f"{x:z.{digits}f}".replace("-", "−")


def value(measure: str, x: float, margin: float = math.nan) -> str:
    """Write a measure, with more digits if the `margin` of error would otherwise vanish."""
    digits = _DIGITS.get(parts_of(measure)[0], 3)
    if margin > 0:
        digits = min(digits + 2, max(digits, -math.floor(math.log10(margin * scale(measure) / 2))))
    return signed(x * scale(measure), digits)


def mean_sd(measure: str, mean: float, sd: float) -> str:
    """Write mean ± SD, or one participant's value."""
    return value(measure, mean, sd) + (f" ± {value(measure, sd, sd)}" if sd >= 0 else "")


def interval(measure: str, x: float, low: float, high: float) -> tuple[str, str]:
    """Write an estimate, and its limits if it has any."""
    x_, low_, high_ = (value(measure, number, (high - low) / 2) for number in (x, low, high))
    return x_, f"{low_} to {high_}" if high >= low else ""


def place(cohort: Cohort, cell: Cell, *factors: str) -> str:
    """Say where in the design a cell is, by these factors or all. One with one level is omitted."""
    levels = {f: getattr(cell, f) for f in factors or Cell._fields}
    several = {f: x for f, x in levels.items() if x and cohort._design.levels[f][1:]}
    return " ".join(_PLACES[f].format(level(f, x)) for f, x in several.items())


def level(factor: str, name: str) -> str:
    """Name a level within a sentence. A bare number needs the name of its factor."""
    return (
        f"{factor} {name}"
        if factor in ("visit", "condition") and number(name) is not None
        else name
    )


def comparison_of(cohort: Cohort, row: Any) -> Comparison:
    """Return the comparison that a row of one of the tables is about."""
    names: Mapping[str, str] = {name: getattr(row, name) for name in NAMES}
    return next(
        comparison for comparison in cohort._design.comparisons if comparison.names == names
    )


def short(cohort: Cohort, comparison: Comparison) -> str:
    """Name a comparison in a table."""
    if comparison.contrast == "to_reference":
        return " − ".join(f"({cohort._design.name(cell)})" for cell in reversed(comparison.cells))
    within = ("change to " if comparison.contrast == "change" else "") + comparison.within
    return f"{comparison.second} − {comparison.first}" + (f" ({within})" if within else "")


def sides_of(cohort: Cohort, comparison: Comparison) -> tuple[str, str, str]:
    """Say what a comparison holds fixed, and where its first and its second sample are."""
    a, b = comparison.cells
    differing = [f for f in Cell._fields if getattr(a, f) != getattr(b, f)]
    fixed = [f for f in Cell._fields if f not in differing]
    lead = ""
    if comparison.contrast == "change":
        factor = cohort._design.repeated[0]
        fixed.remove(factor)
        ends = (level(factor, getattr(cell, factor)) for cell in (cohort._design.base, b))
        lead = ("from the {} to the {} side" if factor == "side" else "from {} to {}").format(*ends)
    common = " ".join(filter(None, [lead, place(cohort, a, *fixed) if fixed else ""]))
    return common, place(cohort, a, *differing), place(cohort, b, *differing)


def direction(cohort: Cohort, comparison: Comparison, what: str, word: str) -> str:
    """Say that something is higher or lower in the second sample than in the first."""
    common, first, second = sides_of(cohort, comparison)
    what = ("the change in " if comparison.contrast == "change" else "") + what
    return sentence(common, f"{what} {word} {second} than {first}")


def adjusted(p: float, p_adjusted: float) -> str:
    """Write a p-value, and the adjusted one."""
    if pd.isna(p_adjusted):
        return f"unadjusted {p_value(p)}"
    before, after = p_value(p), p_value(p_adjusted)
    return f"adjusted {after}" if before == after else f"{before}, adjusted {after}"


def test_sentence(cohort: Cohort, row: Any) -> str:
    """Report one row of the tests in full."""
    comparison, measure = comparison_of(cohort, row), row.measure
    common, first, second = sides_of(cohort, comparison)
    unit = f"% of the {cohort.cycles[0].noun}" if scale(measure) > 1 else ""
    a = mean_sd(measure, row.mean_first, row.sd_first) + unit
    b = mean_sd(measure, row.mean_second, row.sd_second) + unit[:1]
    verb = "changed by" if row.contrast == "change" else "was"
    if comparison.paired:
        samples, n = f"{a} {first} and {b} {second}", f"{count(row.n_first, 'pair')}; "
    else:
        samples, n = f"{a} {first} (n = {row.n_first}) and {b} {second} (n = {row.n_second})", ""
    opening = sentence(common, f"{noun(cohort, measure)} {verb} {samples}")
    if pd.isna(row.p):
        return f"{opening}; it was not tested ({row.test.removeprefix('none: ')})."
    size, limits = interval(measure, row.difference, row.low, row.high)
    if row.test in _STATISTICS:
        statistic = f"{_STATISTICS[row.test]} = {row.statistic:g}"
    else:
        statistic = f"t({round(row.df, 1):g}) = {signed(row.statistic)}"
    poor = ""
    if pd.notna(row.n_poor) and row.n_poor:
        poor = f"; with {count(row.n_poor, 'poor match', 'poor matches')}"
    points = " percentage points" if unit else ""
    confidence = f"95% CI {limits}; " if limits else ""
    return (
        f"{opening}, a difference of {size}{points} "
        f"({n}{confidence}{statistic}, {adjusted(row.p, row.p_holm)}; "
        f"{row.effect} = {signed(row.effect_size)}{poor})."
    )


def way(row: Any, measure: str = "") -> str:
    """Return the word for the sign of a row's difference."""
    words = ("earlier", "later") if parts_of(measure)[0] in TIMES else ("lower", "higher")
    words = ("smaller", "greater") if parts_of(measure)[0] == "width" else words
    words = ("more negative", "more positive") if row.contrast == "change" else words
    return words[row.difference > 0]


def test_headline(cohort: Cohort, row: Any) -> str:
    """Report the size and direction of one difference, briefly."""
    size, limits = interval(row.measure, row.difference, row.low, row.high)
    unit = f"% of the {cohort.cycles[0].noun}" if scale(row.measure) > 1 else ""
    claim = direction(
        cohort,
        comparison_of(cohort, row),
        f"{noun(cohort, row.measure)} was",
        way(row, row.measure),
    )
    confidence = f", 95% CI {limits}" if limits else ""
    return f"{claim} (difference {size}{unit}{confidence}; adjusted {p_value(row.p_holm)})."
