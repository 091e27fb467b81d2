"""Drawings of ideas, as opposed to plots of data."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from synlib.core.arrays import Array
from synlib.plot.style import GREY, INK, canvas, colour, styled, wrap

_CURVE, _WIRES = 0.27, (0.29, 0.66)  # a curve's width, and the wires' ends, across the figure


@styled
def mixing(weights: ArrayLike, activations: ArrayLike, channels: Sequence[str]) -> Figure:
    """Draw the synergy model as a circuit: a few commands, wired by weights to the muscles.

    Parameters
    ----------
    weights : array, channels × synergies
        Each one above zero is a wire of that thickness.
    activations : array, synergies × samples
    channels : sequence of str
        Each muscle's activity is stacked from the synergies' contributions, in their colours.

    Returns
    -------
    Figure
    """
    w, h = np.asarray(weights, float), np.asarray(activations, float)
    m, k = w.shape
    figure, [[ax]] = canvas(0.7 + 0.8 * m)
    size = 0.6 / max((w @ h).max(), h.max())
    rows, commands = m - 1 - np.arange(m), m - (np.arange(k) + 0.5) * m / k - 0.5
    for j, y in enumerate(commands):
        _curve(ax, 0, y, size * h * (np.arange(k) == j)[:, None], f"Synergy {j + 1}")
    for i, y in enumerate(rows):
        _curve(ax, 1 - _CURVE - 0.04, y, size * w[i][:, None] * h, wrap(channels[i]))
    along = np.linspace(0, 1, 60)
    bend = (1 - np.cos(np.pi * along)) / 2
    for i, j in np.argwhere(w > 0):
        x, y = np.interp(along, (0, 1), _WIRES), 0.2 + commands[j] + bend * (rows[i] - commands[j])
        ax.plot(x, y, color=colour(j), linewidth=6 * w[i, j] / w.max(), solid_capstyle="round")
        box = {"boxstyle": "round,pad=0.25", "facecolor": "white", "edgecolor": colour(j)}
        ax.text(x[36], y[36], f"× {w[i, j]:g}", ha="center", va="center", size=9.5, bbox=box)
    ax.plot([_WIRES[0]] * k + [_WIRES[1]] * m, [*commands + 0.2, *rows + 0.2], "o", color=INK)
    for left, title in ((0, "Activations"), (0.38, "Muscle weights"), (0.69, "Muscle activity")):
        ax.text(left, m + 0.05, title, weight="bold")
    for left, base in ((0, commands[-1]), (1 - _CURVE - 0.04, 0)):
        ax.text(left + _CURVE, base - 0.06, "time →", ha="right", va="top", size=9.5, color=GREY)
    ax.set(xlim=(-0.01, 1), ylim=(-0.3, m + 0.3))
    ax.set_axis_off()
    return figure


def _curve(ax: Axes, left: float, base: float, parts: Array, name: str) -> None:
    """Stack each synergy's part on a short time axis."""
    x, tops = left + np.linspace(0, _CURVE, parts.shape[1]), base + parts.cumsum(axis=0)
    for j, (part, top) in enumerate(zip(parts, tops, strict=True)):
        ax.fill_between(x, top - part, top, color=colour(j), linewidth=0)
    ax.plot(x[[0, -1]], [base, base], color=GREY, linewidth=0.8)
    ax.text(left, base + 0.66, name, size=10)
