"""A small panel for each of very many channels. All lie on one Axes, since hundreds are slow."""

from collections.abc import Mapping, Sequence
from math import ceil, sqrt

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from synlib.core.arrays import Array
from synlib.plot.crowding import LETTER_WIDTH, SMALLEST
from synlib.plot.lettering import abbreviations, widest
from synlib.plot.style import GREY, PALE, canvas, colour, legend

_LETTERS_ACROSS, _MOST_ROWS = int(420 / LETTER_WIDTH), 32
_FILLED_WIDTH = 0.9  # the share of its column that a panel takes


def small_panels(
    sets: Mapping[str, Array],
    channels: Sequence[str],
    notes: Mapping[str, str] | None,
    x: Array,
    xlabel: str,
    ylabel: str,
) -> Figure:
    """Draw what `channels` draws, in a grid whose panels share their scales."""
    n, remarks = len(channels), [f"({notes[name]})" if notes else "" for name in channels]
    whole = [f"{name} {remark}".strip() for name, remark in zip(channels, remarks, strict=True)]
    n_across = min(ceil(sqrt(n)), 8, _LETTERS_ACROSS // (widest(whole) + 1))
    n_across = max(n_across, 4, ceil(n / _MOST_ROWS))
    n_down, width = ceil(n / n_across), _LETTERS_ACROSS // n_across - 1
    titles, n_lines = whole, 1
    if widest(whole) > width:
        short, n_lines = abbreviations(channels, max(5, width)), 2 if notes else 1
        titles = [f"{name}\n{remark}".strip() for name, remark in zip(short, remarks, strict=True)]
    title_height, panel_height = 0.07 + 0.125 * n_lines, 0.45 if n_down <= 16 else 0.3
    figure, [[ax]] = canvas(1 + (title_height + panel_height) * n_down)
    # The Axes' units are columns across, and inches up from the foot of the first row.
    rows, left = np.divmod(np.arange(n), n_across)
    foot = -(title_height + panel_height) * rows
    top = max(np.nanmax(values, initial=0) for values in sets.values()) or 1
    solid, handles = [label for label, values in sets.items() if values.ndim == 2], []
    for label, values in sets.items():
        ink, thickness = (colour(solid.index(label)), 1) if label in solid else (PALE, 0.5)
        across = left[:, None] + np.linspace(0, _FILLED_WIDTH, values.shape[-1])
        up = foot[:, None] + panel_height * np.maximum(values, 0) / top
        curves = np.stack(np.broadcast_arrays(across, up), axis=-1).reshape(-1, up.shape[-1], 2)
        lines = LineCollection(list(curves), colors=ink, linewidths=thickness)
        lines.set(rasterized=label not in solid, zorder=3 if label in solid else 2)
        ax.add_collection(lines)
        handles.append(Line2D([], [], color=ink, linewidth=thickness))
    ax.hlines(foot, left, left + _FILLED_WIDTH, GREY, linewidth=0.5, clip_on=False)
    ax.vlines(left, foot, foot + panel_height, GREY, linewidth=0.5, clip_on=False)
    for title, at, base in zip(titles, left, foot, strict=True):
        ax.text(at, base + panel_height + 0.01, title, size=SMALLEST, va="bottom", in_layout=False)
    ax.set(xlim=(0, n_across), ylim=(foot[-1], title_height + panel_height))
    middles = np.add.outer(range(n_across), [0, _FILLED_WIDTH / 2]).ravel()
    ax.set_xticks(middles, ["0", f"{x[-1] / 2:.3g}"] * n_across, size=SMALLEST)
    ends = np.add.outer(foot[[0, -1]], [0, panel_height]).ravel()
    ax.set_yticks(ends, ["0", f"{top:.2g}"] * 2, size=SMALLEST)
    ax.set(xlabel=xlabel, ylabel=ylabel)
    ax.spines[:].set_visible(False)
    legend(figure, handles, list(sets))
    return figure
