"""Axes with more channels than can be named at the usual size.

The lettering never shrinks below `SMALLEST`. An axis names the channels that it has room for, and
each panel of weights lists those that weigh most.
"""

from collections.abc import Iterable, Sequence
from math import ceil

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from synlib.plot.lettering import abbreviations, text_width, widest
from synlib.plot.style import wrap

SMALLEST = 7.5  # points, as are the other lengths here
_LETTER, _LINE = 0.64, 1.2  # a letter's width, and the step between lines, in font sizes
LETTER_WIDTH, _PITCH = _LETTER * SMALLEST, _LINE * SMALLEST
_FEW, _MOST_ROWS, _MOST_LISTED, _NAME_WIDTH = 24, 128, 6, 26
_HEADING = "Largest:"


def is_crowded(n_channels: int) -> bool:
    """Say whether so many channels need the layouts of this module."""
    return n_channels > _FEW


def rows_height(n_rows: int, usual: float) -> float:
    """Return the inches for rows that are each `usual` inches high while they are few."""
    return max(usual * min(n_rows, _FEW), 1.06 * _PITCH / 72 * min(n_rows, _MOST_ROWS))


def bar_width(n_bars: int, usual: float = 0.75) -> float:
    """Return the width of bars. Very many touch, since gaps of about a pixel would draw stripes."""
    return 1 if n_bars > 48 else usual


def name_rows(
    ax: Axes, places: ArrayLike, names: Sequence[object], weights: ArrayLike | None = None
) -> None:
    """Name the rows of an axis that is `rows_height` high.

    Where not all fit, room is kept for the largest of each column of `weights` (rows × synergies).
    """
    if not is_crowded(len(names)):
        ax.set_yticks(places, [wrap(name) for name in names])
        return
    step, named = ceil(len(names) / _MOST_ROWS), list[int]()
    heaviest: Iterable[int] = (
        [] if weights is None else np.argsort(-np.nan_to_num(weights), axis=0)[:3].ravel()
    )
    for row in [*heaviest, *range(len(names))]:
        if all(abs(row - taken) >= step for taken in named):
            named.append(row)
    named.sort()
    short = abbreviations(names, _NAME_WIDTH)
    ax.set_yticks(np.asarray(places)[named], [short[row] for row in named], fontsize=SMALLEST)


def name_columns(ax: Axes, names: Sequence[object], room: float) -> None:
    """Name as many bars, at even steps, as fit along an x axis that is at least `room` long."""
    step = ceil(len(names) * _PITCH / room)
    short = abbreviations(names, _NAME_WIDTH)[::step]
    ax.set_xticks(range(0, len(names), step), short, rotation=90, fontsize=SMALLEST)
    ax.set_xlim(-1, len(names))


def list_largest(
    panels: Iterable[Axes],
    names: Sequence[object],
    weights: Iterable[ArrayLike],
    room: float,
    size: float = SMALLEST,
) -> None:
    """Write over each panel, which is at least `room` wide, its heaviest channels in order.

    `weights` has a value per channel for each panel, whose sign is ignored. The lists add about
    `lists_height` to each row of panels.
    """
    room *= SMALLEST / size
    width, upright = int(room / LETTER_WIDTH), _is_narrow(names, room)
    short = abbreviations(names, _NAME_WIDTH if upright else min(width - 1, _NAME_WIDTH))
    for ax, values in zip(panels, weights, strict=True):
        sizes = np.abs(np.nan_to_num(values))
        rows = np.argsort(-sizes, kind="stable")[: min(_MOST_LISTED, np.count_nonzero(sizes))]
        largest = [short[row] for row in rows]
        ax.xaxis.set_label_position("top")
        label = ax.set_xlabel("", loc="left", multialignment="left", fontsize=size, labelpad=3)
        if upright:
            ranked = [f"{place}. {name}" for place, name in enumerate(largest, 1)]
            words = "\n".join(ranked[: max(1, int(room / _PITCH))])
            label.set(text=words, rotation=90, rotation_mode="default", va="bottom")
        elif largest:
            label.set_text(_lines(largest, width, _n_lines(names, room)))


def lists_height(names: Sequence[object], room: float, size: float = SMALLEST) -> float:
    """Return the inches that `list_largest` needs over a row of panels."""
    room *= SMALLEST / size
    if _is_narrow(names, room):
        return (min(widest(names), _NAME_WIDTH) + 3) * _LETTER * size / 72
    return 0.04 + _n_lines(names, room) * _LINE * size / 72


def _is_narrow(names: Sequence[object], room: float) -> bool:
    """Say whether a panel's list has to stand upright."""
    return int(room / LETTER_WIDTH) <= max(len(_HEADING) - 1, min(widest(names), 12))


def _lines(largest: Sequence[str], width: int, n_lines: int) -> str:
    lines = [_HEADING]
    for name in largest:
        if text_width(f"{lines[-1]} {name},") <= width:
            lines[-1] += f" {name},"
        elif len(lines) < n_lines:
            lines.append(f"{name},")
        else:
            break
    return "\n".join(lines).removesuffix(",")


def _n_lines(names: Sequence[object], room: float) -> int:
    """Return the lines that hold the heading and at least three names."""
    width, each = int(room / LETTER_WIDTH), min(widest(names), _NAME_WIDTH) + 2
    beside_heading = max(0, (width - len(_HEADING)) // each)
    return 1 + max(0, ceil((3 - beside_heading) / max(1, width // each)))
