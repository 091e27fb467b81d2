"""Cycles as images, the parts that each model holds fixed, and what a fit predicts."""

from collections.abc import Mapping, Sequence
from math import ceil
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from synlib.core import Cycles
from synlib.core.arrays import Array
from synlib.models import CycleFit
from synlib.plot.crowding import (
    bar_width,
    is_crowded,
    list_largest,
    lists_height,
)
from synlib.plot.lettering import abbreviations, shorten, widest
from synlib.plot.style import PALE, canvas, colour, legend, styled, wrap

_PART_NAMES = {"weights": "muscle weights", "profiles": "profiles", "patterns": "patterns"}
_MOST_NAMED = 16  # channels whose names fit beside a panel


@styled
def images(
    rows: Mapping[str, Array], titles: Sequence[str], xlabel: str, *, top: float | None = None
) -> Figure:
    """Draw cycles as a grid of images, with time running across and channels running down.

    Parameters
    ----------
    rows : dict of str to array, images × channels × points
        Each array is a row of the grid, labelled by its key. An image of zeros is left blank.
    titles : sequence of str
        The title of each column. Every row must have this many images.
    xlabel : str
        The words under the grid.
    top : float, optional
        The value that has the darkest shade. By default it is each row's 99.5th percentile.

    Returns
    -------
    Figure
    """
    figure, axes = canvas(0.7 + 0.85 * len(rows), len(rows), len(titles))
    for panels, (name, stack) in zip(axes, rows.items(), strict=True):
        for ax, values in zip(panels, stack, strict=True):
            _image(ax, values, top or float(np.quantile(stack, 0.995)))
            if not values.any():
                ax.images[0].remove()
                ax.spines[:].set_visible(False)
        panels[0].set_ylabel(wrap(name, 14), rotation=0, ha="right", va="center")
    for ax, title in zip(axes[0], titles, strict=True):
        ax.set_title(wrap(title, 54 // len(titles)), fontsize=9.5)
    figure.supxlabel(xlabel, fontsize="medium")
    return figure


@styled
def reconstructions(recorded: Array, versions: Mapping[str, Array]) -> Figure:
    """Draw a cycle beside each model's version of it, over four times the absolute error.

    Parameters
    ----------
    recorded : array, channels × points
        The envelopes of one cycle. Their peak has the darkest shade in every image.
    versions : dict of str to array, channels × points
        Each model's reconstruction of that cycle, titled by its key.

    Returns
    -------
    Figure
    """
    stack = np.array([recorded, *versions.values()])
    return images(
        {"Envelopes": stack, "Error × 4": 4 * np.abs(stack - recorded)},
        ["recorded", *versions],
        "In each image, time runs across and muscles run down",
        top=recorded.max(),
    )


@styled
def fixed_parts(fits: Mapping[str, CycleFit]) -> Figure:
    """Draw what each model holds fixed: weights as bars, profiles as curves, patterns as images.

    Each fixed part has a row, and each synergy a column. Channels run downwards and time runs
    across. Every panel has its own scale. Of more than 16 channels, only some are named.
    Of more than 24, each panel lists those with the largest weights.

    Parameters
    ----------
    fits : dict of str to CycleFit
        Fits of the same channels, as `synlib.models.fit_model` returns them. The keys title them.

    Returns
    -------
    Figure
    """
    rows = [
        (title, fit, part)
        for title, fit in fits.items()
        for part in _PART_NAMES
        if getattr(fit, part) is not None
    ]
    stacks = [getattr(f, part).T if part == "weights" else getattr(f, part) for _, f, part in rows]
    n_across, n_named = max(map(len, stacks)), min(len(rows[0][1].channels), _MOST_NAMED)
    heights = [0.5 if part == "profiles" else max(0.5, 0.14 * n_named) for _, _, part in rows]
    channels = rows[0][1].channels
    room = (450 - 5.6 * min(24, widest(channels))) / n_across - 14
    has_room = room >= 24 or not is_crowded(len(channels))  # for the ends of a time axis
    n_lists = sum(part != "profiles" for _, _, part in rows) if is_crowded(len(channels)) else 0
    figure, axes = canvas(
        0.3 + sum(heights) + 0.45 * len(rows) + n_lists * lists_height(channels, room, size=9),
        1 + len(rows),
        n_across,
        height_ratios=[0.1, *heights],
    )
    for j, ax in enumerate(axes[0], 1):
        heading = f"Synergy {j}" if n_across <= 5 else str(j)
        ax.text(0.5, 0.5, heading, ha="center", va="center")
        ax.set_axis_off()
    for panels, (title, fit, part), stack in zip(axes[1:], rows, stacks, strict=True):
        for j, (ax, values) in enumerate(zip(panels, stack, strict=False)):
            _fixed_part(ax, part, values, colour(j))
            if part != "weights":
                _time_axis(ax, fit.n_points, labelled=has_room and (j == 0 or n_across <= 6))
        for ax in panels[len(stack) :]:
            ax.remove()
        placing: dict[str, Any] = {}
        if part != "profiles":
            _name_channels(panels[0], fit.channels)
            if is_crowded(len(channels)):
                sizes = np.linalg.norm(stack.reshape(len(stack), len(channels), -1), axis=2)
                list_largest(panels[: len(stack)], channels, sizes, room, size=9)
                placing = {"y": 1, "pad": 72 * lists_height(channels, room, size=9) + 6}
        panels[0].set_title(f"{title}: {_PART_NAMES[part]}", fontsize=10, **placing)
    return figure


@styled
def predictions(
    cycles: Cycles, modelled: Array, seen: Array, channels: Sequence[str], shown: range
) -> Figure:
    """Lay a masked fit over a few envelopes, and shade the blocks that were hidden from it.

    Parameters
    ----------
    cycles : Cycles
        The envelopes. Their peak sets the y axes, so that different fits can be compared.
    modelled : array, channels × samples
        The fit's reconstruction of ``cycles.matrix``.
    seen : array of bool, channels × samples
        The mask, which is False where an entry was hidden.
    channels : sequence of str
        The channels to draw, with a panel each.
    shown : range
        The consecutive cycles to draw, counted from 0.

    Returns
    -------
    Figure
    """
    samples = np.arange(shown.start * cycles.n_points, shown.stop * cycles.n_points)
    time, top = 1 + samples / cycles.n_points, 1.5 * cycles.data.max()
    figure, axes = canvas(0.8 + len(channels), len(channels), sharex=True)
    for ax, name in zip(axes[:, 0], channels, strict=True):
        row = list(cycles.channels).index(name)
        envelope, model, hidden = (x[row, samples] for x in (cycles.matrix, modelled, seen == 0))
        ax.fill_between(time, 0, top, hidden, color=colour(1), alpha=0.13, linewidth=0)
        handles = [
            ax.fill_between(time, envelope, color=PALE, linewidth=0),
            *ax.plot(time, np.where(hidden, np.nan, model), color=colour(0), linewidth=1.5),
            *ax.plot(time, np.where(hidden, model, np.nan), color=colour(1), linewidth=2.2),
        ]
        ax.set(xlim=(time[0], time[-1]), ylim=(0, top), ylabel=name)
        ax.tick_params(axis="x", length=0)
    axes[-1, 0].set_xticks([i + 1.5 for i in shown], [f"{cycles.noun} {i + 1}" for i in shown])
    legend(figure, handles, ["envelope", "fit", "held-out prediction"])
    return figure


def _fixed_part(ax: Axes, part: str, values: Array, ink: str) -> None:
    if part == "patterns":
        _image(ax, values, values.max())
    elif part == "weights":
        ax.barh(np.arange(len(values)) + 0.5, values, color=ink, height=bar_width(len(values)))
        ax.set(xticks=[], yticks=[], xlim=(0, None), ylim=(len(values), 0))
        ax.spines["bottom"].set_visible(False)
    else:
        ax.fill_between(np.arange(len(values)) + 0.5, values, color=ink, alpha=0.7, linewidth=0)
        ax.set(xticks=[], yticks=[], ylim=(0, None))


def _time_axis(ax: Axes, n_points: int, labelled: bool) -> None:
    ax.set_xlim(0, n_points)
    if labelled:
        ax.set_xticks((0, n_points), ("0", "100%"), fontsize=9)
        ax.tick_params(axis="x", length=0)
        start, end = ax.get_xticklabels()  # turned inwards, away from the next panel's
        start.set_horizontalalignment("left")
        end.set_horizontalalignment("right")


def _name_channels(ax: Axes, channels: Sequence[str]) -> None:
    step = ceil(len(channels) / _MOST_NAMED)
    names = [shorten(name, 24, tail=9) for name in channels]
    names = (abbreviations(channels, 24) if is_crowded(len(channels)) else names)[::step]
    ax.set_yticks(np.arange(0, len(channels), step) + 0.5, names, fontsize=9)
    ax.tick_params(axis="y", length=0)


def _image(ax: Axes, values: Array, top: float) -> None:
    extent = (0, values.shape[1], len(values), 0)
    ax.imshow(
        values, "Blues", vmin=0, vmax=top, aspect="auto", extent=extent, interpolation="nearest"
    )
    ax.set(xticks=[], yticks=[])
    ax.spines[:].set(visible=True, color=PALE)
