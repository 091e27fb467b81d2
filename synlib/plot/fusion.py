"""Signed components, and muscles beside joints."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from synlib.core.arrays import Array
from synlib.plot.crowding import (
    bar_width,
    is_crowded,
    list_largest,
    lists_height,
    name_columns,
)
from synlib.plot.lettering import abbreviations, widest
from synlib.plot.style import GREY, INK, PALE, canvas, colour, legend, styled, wrap

_MOST_TRACES = 10


@styled
def directions(
    points: Mapping[str, Array],
    found: Mapping[str, Mapping[str, Array]],
    truth: Mapping[str, Array],
    *,
    uncentred: Collection[str] = (),
) -> Figure:
    """Draw clouds of two muscles' data, with the directions that each method finds in them.

    There is one row for each cloud and one column for each method.

    Parameters
    ----------
    points : dict of str to array
        Each cloud by its name: 2 muscles × samples. Only the positive quadrant is shown.
    found : dict of str to dict of str to array
        For each cloud and then each method, its weights: 2 muscles × components. Each column is
        drawn as a solid line.
    truth : dict of str to array
        Each cloud's true weights, 2 muscles × components, which are drawn dashed.
    uncentred : collection of str, optional
        The methods whose lines pass through zero. The others pass through the cloud's mean.

    Returns
    -------
    Figure
    """
    methods = list(next(iter(found.values())))
    figure, axes = canvas(
        0.6 + 1.8 * len(points), len(points), len(methods), sharex="row", sharey="row"
    )
    for row, (name, cloud) in zip(axes, points.items(), strict=True):
        top = 1.1 * np.quantile(cloud, 0.995)
        for i, (ax, method) in enumerate(zip(row, methods, strict=True)):
            centre = cloud.mean(axis=1) * (method not in uncentred)
            ax.plot(*cloud, ".", color=GREY, markersize=2, alpha=0.4, rasterized=True)
            for column in found[name][method].T:
                ax.axline(centre, centre + column, color=colour(i), linewidth=2.2)
            for column in truth[name].T:
                ax.axline(centre, centre + column, color=INK, linestyle="--", linewidth=1)
            ax.set(xlim=(0, top), ylim=(0, top), xticks=[0], yticks=[0], aspect="equal")
        row[0].set_ylabel("Muscle 2")
        row[-1].yaxis.set_label_position("right")
        row[-1].set_ylabel(wrap(name, 16), fontweight="bold")
    for first, last, method in zip(axes[0], axes[-1], methods, strict=True):
        first.set_title(method)
        last.set_xlabel("Muscle 1")
    return figure


@styled
def parts(
    tables: Mapping[str, pd.DataFrame], *, truth: Mapping[str, pd.DataFrame] | None = None
) -> Figure:
    """Draw signed weights as bars, with one row for each synergy and one column for each signal.

    Parameters
    ----------
    tables : dict of str to DataFrame
        For each kind of signal, its title and its weights, channels × synergies. Every table has
        the same columns, whose names label the rows of the figure.
    truth : dict of str to DataFrame, optional
        The true weights, drawn as dots. They have the keys of `tables`, and its rows and columns
        in the same order.

    Returns
    -------
    Figure
    """
    first = next(iter(tables.values()))
    longest = widest(name for table in tables.values() for name in table.index)
    crowded = any(is_crowded(len(table)) for table in tables.values())
    widths = [min(max(len(t), 12), 32) if crowded else len(t) + 3 for t in tables.values()]
    rooms = [(410 - 40 * len(tables)) * width / sum(widths) for width in widths]
    lists = (
        max(map(lists_height, [list(table.index) for table in tables.values()], rooms))
        if crowded
        else 0
    )
    figure, axes = canvas(
        0.7 + (0.68 + lists) * first.shape[1] + 0.07 * min(longest, 26),
        first.shape[1],
        len(tables),
        sharex="col",
        sharey="col",
        width_ratios=widths,
    )
    n_bars = sum(map(len, tables.values()))
    for column, room, (title, table) in zip(axes.T, rooms, tables.items(), strict=True):
        for j, (ax, (_, values)) in enumerate(zip(column, table.items(), strict=True)):
            ax.bar(range(len(table)), values, color=colour(j), width=bar_width(len(table)))
            ax.axhline(0, color=GREY, linewidth=0.6)
            ax.locator_params(axis="y", nbins=3, steps=[1, 2, 4, 5, 10])
            if truth:
                true = truth[title].to_numpy()[:, j]
                ax.plot(true, "o", color=INK, markersize=1.5 if crowded else 3, clip_on=False)
        column[0].set_title(title)
        if crowded:
            name_columns(column[-1], list(table.index), room)
            list_largest(column, list(table.index), table.to_numpy().T, room)
        else:
            names, size = [wrap(name) for name in table.index], min(9.5, 290 / n_bars)
            column[-1].set_xticks(range(len(names)), names, rotation=90, fontsize=size)
    for ax, name in zip(axes[:, 0], first, strict=True):
        ax.set_ylabel(wrap(name, 9), rotation=0, ha="right", va="center", labelpad=8)
    figure.align_ylabels(axes[:, 0])
    return figure


@styled
def overlays(
    recorded: Mapping[str, pd.DataFrame], rebuilt: Mapping[str, Sequence[Array]]
) -> Figure:
    """Draw recorded channels in grey under models of them, with one column for each signal.

    The channels of a column share one scale, which a bar shows. If there are more than ten, those
    with the largest sums of squares are drawn.

    Parameters
    ----------
    recorded : dict of str to DataFrame
        For each kind of signal, its title and its data, points × channels. The index gives the x
        values, and its name labels the x axis.
    rebuilt : dict of str to sequence of array
        For each model, its name and one array of channels × points for each table of `recorded`,
        in the same order.

    Returns
    -------
    Figure
    """
    n_rows = min(_MOST_TRACES, max(table.shape[1] for table in recorded.values()))
    figure, axes = canvas(1.7 + 0.4 * n_rows, 1, len(recorded))
    handles = {}
    for k, (ax, (title, table)) in enumerate(zip(axes[0], recorded.items(), strict=True)):
        x = table.to_numpy().T
        rows = np.sort(np.argsort(-np.sum(x**2, axis=1), kind="stable")[:_MOST_TRACES])
        step = 1.05 * np.max(x[rows].max(axis=1, initial=0) - x[rows].min(axis=1, initial=0)) or 1
        levels = -step * np.arange(len(rows))
        ax.hlines(levels, table.index[0], table.index[-1], PALE, linewidth=0.5)
        drawn = ax.plot(table.index, x[rows].T + levels, color="#A5A9AD", linewidth=2.6)
        handles["recorded"] = drawn[0]
        for i, (name, models) in enumerate(rebuilt.items()):
            drawn = ax.plot(table.index, models[k][rows].T + levels, color=colour(i), linewidth=1)
            handles[name] = drawn[0]
        bar = float(f"{step / 2:.1g}")
        side = ax.secondary_yaxis("right")
        side.set_yticks([0, bar], ["0", f"{bar:g}"])
        side.spines["right"].set_bounds(0, bar)
        names = abbreviations(table, 24) if is_crowded(len(x)) else list(table)
        ax.set_yticks(levels, [wrap(names[row], 14) for row in rows])
        ax.set(title=title, xlabel=table.index.name, xlim=table.index[[0, -1]])
        ax.spines["left"].set_visible(False)
        ax.tick_params(axis="y", length=0)
    legend(figure, list(handles.values()), list(handles))
    return figure
