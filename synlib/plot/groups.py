"""Groups of participants. A group's colour follows its place in the table."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from synlib.core import Cycles
from synlib.core.arrays import Array
from synlib.plot.signals import channels
from synlib.plot.style import GREY, INK, MARKERS, canvas, colour, legend, styled, tick_values, wrap


@styled
def groups(
    table: pd.DataFrame,
    column: str,
    ylabel: str,
    *,
    threshold: float | None = None,
    notes: Mapping[str, str] | None = None,
) -> Figure:
    """Draw a point for each participant, and each group's mean ± standard error.

    Parameters
    ----------
    table : DataFrame
        One row per participant, with the columns ``group`` and `column`. The index is not used.
    column : str
        The numeric column to draw.
    ylabel : str
        The label of the y axis, with its unit.
    threshold : float, optional
        The height of a dotted line, in the units of `column`.
    notes : dict of str to str, optional
        Words to put under each group's name. It must have an entry for every group.

    Returns
    -------
    Figure
    """
    figure, [[ax]] = canvas(3.5)
    members, labels = table.groupby("group", sort=False)[column], []
    for i, (name, values) in enumerate(members):
        x = i - 0.06 + _swarm(values.to_numpy(float), np.ptp(table[column]))
        ax.plot(x, values, "o", color=colour(i), markersize=5.5, alpha=0.85, markeredgewidth=0)
        error = values.sem() if len(values) > 1 else 0
        ax.errorbar(i + 0.34, values.mean(), error, fmt="D", color=INK, markersize=4.5, capsize=3)
        note = f"\n{notes[name]}" if notes else ""
        labels.append(f"{wrap(name, 60 // len(members))}\nn = {len(values)}{note}")
    if threshold is not None:
        ax.axhline(threshold, color=GREY, linestyle=":", zorder=0)
    if pd.api.types.is_integer_dtype(table[column]):
        ax.set_ylim(table[column].min() - 0.5, table[column].max() + 0.5)
        ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    ax.set_xticks(range(len(labels)), labels, fontsize=min(9.5, 45 / len(labels)))
    ax.set(ylabel=ylabel, xlim=(-0.6, len(labels) - 0.4))
    return figure


@styled
def group_curves(
    table: pd.DataFrame,
    x: str,
    xlabel: str,
    panels: Mapping[str, str],
    *,
    level: float | None = None,
    log_x: bool = False,
) -> Figure:
    """Draw a thin line for each participant, and each group's mean ± SD.

    Parameters
    ----------
    table : DataFrame
        One row per participant and value of `x`, with the columns ``participant``, ``group``, `x`
        and those of `panels`. The index is not used.
    x : str
        The numeric column that runs along the x axis.
    xlabel : str
        The label of the x axis, with its unit.
    panels : dict of str to str
        Each column to draw, and the label of its y axis. The panels stand side by side.
    level : float, optional
        The height of a dotted line in the last panel.
    log_x : bool, default False
        Whether the x axis is logarithmic.

    Returns
    -------
    Figure
    """
    figure, axes = canvas(3.4, 1, len(panels))
    members, handles = table.groupby("group", sort=False), {}
    for ax, (column, ylabel) in zip(axes[0], panels.items(), strict=True):
        for i, (name, rows) in enumerate(members):
            curves = rows.pivot(index=x, columns="participant", values=column)
            ax.plot(curves, color=colour(i), alpha=0.22, linewidth=0.7)
            nudge = 0.05 * (i - (len(members) - 1) / 2)  # keeps the error bars apart
            along = curves.index
            at = along * (1 + nudge) if log_x else along + nudge * np.ptp(table[x]) / 3
            style = {"color": colour(i), "marker": MARKERS[i % len(MARKERS)], "markersize": 4.5}
            sd = curves.std(axis=1).fillna(0)
            handles[name] = ax.errorbar(at, curves.mean(axis=1), sd, zorder=3, **style)
        tick_values(ax, sorted(set(table[x])), log_x)
        ax.set(xlabel=xlabel, ylabel=ylabel)
    if level is not None:
        axes[0, -1].axhline(level, color=GREY, linestyle=":", zorder=0)
    legend(figure, list(handles.values()), list(handles))
    return figure


@styled
def mean_curves(sets: Mapping[str, Sequence[Array]], names: Sequence[str], ylabel: str) -> Figure:
    """Draw curves over one cycle, averaged over participants, in a panel for each name.

    Parameters
    ----------
    sets : dict of str to sequence of array
        For each label of the legend, one array of names × points per participant. Each spans one
        cycle and is time-normalised before averaging, so the numbers of points may differ.
    names : sequence of str
        The panels' titles, such as muscles or synergies, in the order of the arrays' rows.
    ylabel : str
        The label of the y axis, which the panels share.

    Returns
    -------
    Figure
    """
    percent = np.linspace(0, 1, 101)

    def time_normalised(rows: Array) -> list[Array]:
        return [np.interp(percent, np.linspace(0, 1, len(row)), row) for row in rows]

    means = {
        label: np.mean([time_normalised(curves) for curves in participants], axis=0)
        for label, participants in sets.items()
    }
    return channels(means, Cycles(np.ones((1, len(names), 101)), names, np.ones(1)), ylabel=ylabel)


@styled
def intervals(
    table: pd.DataFrame, column: str, xlabel: str, *, threshold: float | None = None
) -> Figure:
    """Draw each participant's value and confidence interval, in descending order by group.

    Parameters
    ----------
    table : DataFrame
        One row per participant, with the columns ``participant``, ``group``, `column`, and the
        limits ``low`` and ``high``. Missing limits give a point alone. The index is not used.
    column : str
        The numeric column to draw as points.
    xlabel : str
        The label of the x axis, with its unit.
    threshold : float, optional
        The position of a dotted vertical line, in the units of `column`.

    Returns
    -------
    Figure
    """
    figure, [[ax]] = canvas(1.2 + 0.17 * len(table))
    names: list[str] = []
    handles = {}
    for i, (group, rows) in enumerate(table.groupby("group", sort=False)):
        rows = rows.sort_values(column, ascending=False)
        y = len(names) + np.arange(len(rows))
        ax.hlines(y, rows["low"], rows["high"], color=colour(i), linewidth=1.6)
        marker = MARKERS[i % len(MARKERS)]
        [handles[group]] = ax.plot(rows[column], y, marker, color=colour(i), markersize=5)
        names += [wrap(name, 40) for name in rows["participant"]]
    if threshold is not None:
        ax.axvline(threshold, color=GREY, linestyle=":", zorder=0)
    ax.set_yticks(range(len(names)), names, fontsize=9)
    ax.set(xlabel=xlabel, ylim=(len(names) - 0.3, -0.7))
    legend(figure, list(handles.values()), list(handles))
    return figure


def _swarm(values: Array, extent: float) -> Array:
    """Return sideways offsets that part the points of nearly equal value."""
    rows = np.round(22 * (values - values.min()) / (extent or 1))
    offsets = np.zeros(len(values))
    for row in np.unique(rows):
        n = np.count_nonzero(rows == row)
        offsets[rows == row] = (np.arange(n) - (n - 1) / 2) * min(0.07, 0.66 / n)
    return offsets
