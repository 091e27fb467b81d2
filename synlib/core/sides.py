"""Left and right, as tables, channels and events name them."""

import re
from collections.abc import Collection
from dataclasses import replace

from synlib.core.errors import InputError
from synlib.core.recording import Event, Recording
from synlib.core.words import fold, quoted

SIDES = ("left", "right")
_SPELLINGS = {"left": "left l lt lh", "right": "right r rt rh", "": "both bilateral midline na n/a"}
_WORD = r"(?P<side>left|right|[lr]t?)"
_APART = (rf"(?i){_WORD}[\s_.:-]+(?P<rest>.+)", rf"(?i)(?P<rest>.+?)[\s_.:,(-]+{_WORD}\)?")
_JOINED = (
    rf"(?i){_WORD}(?P<rest>.+)",
    r"(?i)(?P<side>[lr])(?P<rest>.+)",
    rf"(?i)(?P<rest>.+?){_WORD}",
)


def side_named(text: str) -> str:
    """Return ``left`` or ``right``, nothing for both or neither, and any other word as it is.

    >>> [side_named(text) for text in ("L", "Right ", "both", "paretic")]
    ['left', 'right', '', 'paretic']
    """
    return next(
        (side for side, spellings in _SPELLINGS.items() if fold(text) in spellings.split()), text
    )


def other_side(side: str) -> str:
    """Return ``right`` for ``left``, and the reverse."""
    return SIDES[side == "left"]


def sided_labels(
    labels: Collection[str], wanted: Collection[str] = ()
) -> dict[str, tuple[str, str]]:
    """Return the side of each event label that names one, and the label without it.

    A letter that is joined to the rest, as in ``LHS``, counts only if the other side's label is
    there too, or the rest is `wanted`. The L of ``Lift`` is not a side.

    >>> sided_labels(["Left Foot Strike", "RHS", "LHS", "Lift"])
    {'Left Foot Strike': ('left', 'Foot Strike'), 'RHS': ('right', 'HS'), 'LHS': ('left', 'HS')}
    """

    def readings(label: str, patterns: tuple[str, ...]) -> list[tuple[str, str]]:
        matches = (re.fullmatch(pattern, label) for pattern in patterns)
        return [(side_named(match["side"]), match["rest"]) for match in matches if match]

    joined = {label: readings(label, _JOINED) for label in labels}
    credible = {(side, fold(rest)) for splits in joined.values() for side, rest in splits}
    credible |= {(side, fold(label)) for label in wanted for side in SIDES}
    sided = {}
    for label, splits in joined.items():
        twinned = [
            (side, rest) for side, rest in splits if (other_side(side), fold(rest)) in credible
        ]
        if sure := readings(label, _APART) or twinned:
            sided[label] = sure[0]
    return sided


def plain_names(recording: Recording) -> dict[str, str]:
    """Return each channel's name without the side that tells it from its twin.

    Where a study gives both sides one name, a recording has ``left TA`` and ``right TA``.
    """
    names = {}
    for channel in recording.channels:
        side = recording.sides.get(channel, "")
        rest = channel.removeprefix(f"{side} ")
        twin = f"{other_side(side)} {rest}"
        has_twin = side in SIDES and recording.sides.get(twin) == other_side(side)
        names[channel] = rest if has_twin else channel
    return names


def one_side(recording: Recording, side: str, wanted: Collection[str] = ()) -> Recording:
    """Return a side's channels and events under their plain names, and those that have no side.

    An event keeps its whole label if that is among the `wanted` ones.
    """
    if odd := {c: stated for c, stated in recording.sides.items() if stated not in SIDES}:
        raise InputError(
            f"channels.csv: the side of {quoted(odd, most=3)} is '{next(iter(odd.values()))}'. "
            "Write left or right, or leave it empty for a channel that serves both."
        )
    names = plain_names(recording)
    channels = [c for c in recording.channels if recording.sides.get(c, side) == side]
    sided = sided_labels({event.label for event in recording.events}, wanted)
    named = set(map(fold, wanted))
    replaced = {fold(rest) for label, (_, rest) in sided.items() if fold(label) not in named}
    events = []
    for time, label in recording.events:
        whose, rest = sided.get(label, ("", label))
        if fold(label) in named if whose else fold(label) not in replaced:
            events.append(Event(time, label))
        elif whose == side:
            events.append(Event(time, rest))
    recording = replace(
        recording if len(channels) == len(names) else recording.select(channels), events=events
    )
    return recording.renamed([names[channel] for channel in channels])
