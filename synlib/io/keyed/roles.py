"""Which columns say whose a row is, or where in the cycle it lies, and so are not muscles."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from synlib.io.text.files import column_key

Cells = NDArray[Any]
"""A column of numbers, or one of strings, whose dtype is object."""
Table = dict[str, Cells]

IDENTITY = ("participant", "group", "condition", "visit", "side", "trial")
"""The roles of columns that cannot change within one of a table's recordings."""
POSITIONS = ("percent", "point")

_SPAN = (
    "(of|the|gait|cycle|gc|stride|stance|swing|step|phase|time|t|movement|motion|task|trial|rep"
    "|repetition|duration|progress|pedal|crank|reach|lift|contact|x)"
)
_SHARE = "(percent(age)?|perc|pct|prozent|fraction|norm(ali[sz]ed)?)"
_NAMES = {
    "percent": rf"(?!norm(ali[sz]ed)?$){_SPAN}*({_SHARE}{_SPAN}*)+",
    "point": "(time|data|cycle|phase)?(point|bin)",
    "participant": "participant|subject|subj|sbj|person|patient|volunteer|athlete|proband|sujet"
    "|sujeto|animal|child|sub|pp|pid|id",
    "group": "group|grp|cohort|agegroup",
    "condition": "condition|cond|task|activity",
    "visit": "visit|session|sess",
    "side": "side|leg|limb",
    "trial": "trial|recording|file|run|take",
    "age": "age(in)?(years?|yrs?|y)?",
    "muscle": "muscle|channel|sensor|electrode|variable",
    "other": "(gait)?cycle|stride|step|repetition|rep|block|set|epoch|phase|day|week|sex|gender"
    "|(walking|gait|running|treadmill|belt)?(speed|velocity)(ms|mps|kmh|kph|mph)?|cadence"
    "|incline|slope|(body)?(mass|weight)(kg)?|height(c?m)?|bmi",
}
_NUMBERED = "(n|no|nr|num)?({})s?(id|no|nr|num|number|idx|index|code|name|label|type)?"
_PATTERNS = {role: re.compile(_NUMBERED.format(names)) for role, names in _NAMES.items()}
# These could be a muscle or a signal: SUB is also subscapularis, and ID an interosseous.
_DOUBTFUL = re.compile(r"(sub|pp|p?id|leg|limb|muscle|channel|sensor|electrode|variable)s?")
_UNMARKED = re.compile(r"(gait)?cycle|gc|stride|stance|(gait)?phase")


def role_by_name(name: str) -> str:
    """Return what a column's name suggests that it is, or nothing for a signal.

    >>> [role_by_name(n) for n in ("Gait cycle (%)", "Subject ID", "Speed (m/s)", "TA (%MVC)")]
    ['percent', 'participant', 'other', '']
    """
    spellings = (_squeezed(name), _squeezed(re.sub(r"[(\[].*", "", name)))
    for spelling in spellings[: 1 if "%" in name else 2]:
        for role, pattern in _PATTERNS.items():
            if len(spelling) < 40 and pattern.fullmatch(spelling):
                return role
    return "other" if _UNMARKED.fullmatch(spellings[0]) else ""


def role_of(name: str, cells: Cells) -> str:
    """Return a column's role by its name and its values, or nothing for a signal."""
    role = role_by_name(name)
    if cells.dtype == object:
        if role in POSITIONS or _squeezed(name) == "time":  # such as pre and post
            return "visit" if _squeezed(name) in ("time", "timepoint") else "other"
        return role or "other"
    if role in IDENTITY and len(cells) > 2 and (cells[1:] == cells[:-1] + 1).all():
        return "counter"  # such as an id for each row
    if not role or (_DOUBTFUL.fullmatch(_squeezed(name)) and not _are_codes(cells)):
        return ""
    # Some programs start a header with %, as they would a comment.
    if re.match(r"(?i)% ?t(ime)?$", name) and not 90 <= np.fmax.reduce(cells) <= 101:
        return ""
    if role == "other" and _UNMARKED.fullmatch(_squeezed(name)) and _spans_a_cycle(cells):
        return "percent"
    if role in IDENTITY and len(pd.unique(cells)) == len(cells):
        return "other"  # it cannot tell recordings apart
    if _squeezed(name) == "timepoint" and len(np.unique(cells)) < 10 and is_blocky(cells):
        return "visit"
    return "" if _squeezed(name) == "gc" and not _are_codes(cells) else role  # gastrocnemius


def is_blocky(cells: Cells) -> bool:
    """Tell whether a column keeps its value for many rows at a time."""
    return bool(np.count_nonzero(cells[1:] != cells[:-1]) <= len(cells) / 10)


def is_signed(values: Cells) -> bool:
    """Tell a signal that goes too far below zero to be an envelope."""
    return bool(np.fmin.reduce(values) < -0.5 * np.fmax.reduce(values))


def _are_codes(values: Cells) -> bool:
    """Tell whole numbers that come in blocks, or each as often as the next, from a signal."""
    if not values.any() or (values != np.rint(values)).any():
        return False
    counts = np.unique(values, return_counts=True)[1]
    return is_blocky(values) or bool(counts.min() >= max(3, counts.max() / 2))


def _spans_a_cycle(values: Cells) -> bool:
    """Tell a column that steps evenly from 0 to 100, or to 1, from one that numbers the cycles."""
    levels = np.unique(values)
    if len(levels) < 10 or levels[0] != 0 or levels[-1] not in (1, 100) or is_blocky(values):
        return False
    return bool(np.ptp(steps := np.diff(levels)) < 0.2 * steps.mean())


def _squeezed(name: str) -> str:
    return column_key(name.replace("%", " percent ")).replace("_", "")
