"""Line and dot charts of tables. A dictionary of tables gives panels, titled by its keys."""

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure

from synlib.core.arrays import Array
from synlib.plot.crowding import (
    is_crowded,
    name_rows,
    rows_height,
)
from synlib.plot.lettering import widest
from synlib.plot.style import (
    GREY,
    INK,
    MARKERS,
    PALE,
    canvas,
    colour,
    legend,
    styled,
    tick_values,
    wrap,
)

Panels: TypeAlias = pd.DataFrame | Mapping[str, pd.DataFrame]


@styled
def lines(
    tables: Panels,
    ylabel: str,
    *,
    level: float | None = None,
    mark: float | None = None,
    truth: str | None = None,
    log_x: bool = False,
    log_y: bool = False,
    markers: bool = True,
) -> Figure:
    """Draw each column of a table as a line against the table's index.

    Parameters
    ----------
    tables : DataFrame or dict of str to DataFrame
        The index holds the x values, and its name labels the x axis. Each column is a line, which
        passes over missing values. A dict gives panels side by side, titled by its keys.
    ylabel : str
        The label of the y axis, which the panels share.
    level : float, optional
        The y value of a dotted horizontal line, such as a threshold.
    mark : float, optional
        The x value of a grey vertical band, such as the chosen number of synergies.
    truth : str, optional
        The name of a column to draw as a dashed black line.
    log_x, log_y : bool, default False
        Whether that axis is logarithmic.
    markers : bool, default True
        Whether a line of up to 20 points has a marker at each.

    Returns
    -------
    Figure
    """
    panels = _panels(tables)
    figure, axes = canvas(3.2, 1, len(panels), sharey=True)
    names = list(dict.fromkeys(name for table in panels.values() for name in table))
    coloured, handles = [name for name in names if name != truth], {}
    for ax, (title, table) in zip(axes[0], panels.items(), strict=True):
        for name, values in table.items():
            if name == truth:
                style = {"color": INK, "linestyle": "--", "zorder": 3}
            else:
                i = coloured.index(name)
                marker = MARKERS[i % len(MARKERS)] if markers and values.count() <= 20 else None
                style = {"color": colour(i), "marker": marker, "markersize": 4.5}
            [handles[name]] = ax.plot(values.dropna(), linewidth=1.5, **style)
        if level is not None:
            ax.axhline(level, color=GREY, linestyle=":", zorder=0)
        if mark is not None:
            ax.axvline(mark, color=PALE, linewidth=12, alpha=0.5, zorder=0)
        if log_y:
            ax.set_yscale("log")
            ax.yaxis.set_major_formatter(lambda y, _: f"{y:.12f}".rstrip("0").rstrip("."))
            ax.yaxis.set_minor_formatter("")
        shared = not log_x or table.notna().all(axis=None)  # else ticks could fall anywhere
        tick_values(ax, list(table.index) if shared else [], log_x)
        ax.set(title=title, xlabel=table.index.name)
    axes[0, 0].set_ylabel(ylabel)
    if len(names) > 1:
        legend(figure, list(handles.values()), list(handles))
    return figure


@styled
def percentiles(sets: Mapping[str, Array], times: Array, ylabel: str) -> Figure:
    """Draw the median and the 10th and 90th percentiles of sets of signals against time.

    Parameters
    ----------
    sets : dict of str to array, signals × samples
        Each set has a panel, titled by its key. Percentiles are taken across its signals.
    times : array, samples
        The time of each sample, in seconds.
    ylabel : str
        The label of the y axis, which the panels share.

    Returns
    -------
    Figure
    """
    levels = {"90th percentile": 90, "median": 50, "10th percentile": 10}
    index = pd.Index(times, name="Time (s)")
    panels = {
        title: pd.DataFrame(
            {name: np.percentile(x, q, axis=0) for name, q in levels.items()}, index
        )
        for title, x in sets.items()
    }
    return lines(panels, ylabel)


@styled
def dots(tables: Panels, xlabel: str = "", *, from_zero: bool = False) -> Figure:
    """Draw each row of a table as a row of dots, with one dot per column.

    Parameters
    ----------
    tables : DataFrame or dict of str to DataFrame
        The index names the rows, and each column of numbers has its own colour and marker. A dict
        gives panels side by side, whose x axes are labelled by its keys. Its tables must have the
        same rows in the same order.
    xlabel : str, optional
        The label of the x axis, for a single table.
    from_zero : bool, default False
        Whether the x axis starts at zero.

    Returns
    -------
    Figure
    """
    panels = _panels(tables)
    first = next(iter(panels.values()))
    height, crowded = rows_height(len(first), 0.2 + 0.05 * first.shape[1]), is_crowded(len(first))
    figure, axes = canvas(1.2 + height, 1, len(panels), sharey=True)
    rows, handles = np.arange(len(first)), {}
    for ax, (title, table) in zip(axes[0], panels.items(), strict=True):
        nudges = 0.22 * (np.arange(table.shape[1]) - (table.shape[1] - 1) / 2)
        for i, (name, values) in enumerate(table.items()):
            marker = MARKERS[i % len(MARKERS)]
            style = {"color": colour(i), "markersize": 3.5 if crowded else 5.5, "clip_on": False}
            [handles[name]] = ax.plot(values, rows + nudges[i], marker, **style)
        ax.grid(axis="y", color=PALE, linewidth=0.5)
        if table.min(axis=None) < 0 < table.max(axis=None):
            ax.axvline(0, color=GREY, linewidth=0.8, zorder=1)
        ax.locator_params(axis="x", nbins=8 // len(panels))
        ax.set(xlabel=title or xlabel, xlim=(0 if from_zero else None, None))
    if crowded:
        name_rows(axes[0, 0], rows, list(first.index))
        axes[0, 0].set_ylim(len(first) - 0.5, -0.5)
    else:
        _name_rows(axes[0, 0], list(first.index), 34)
    if len(handles) > 1:
        legend(figure, list(handles.values()), list(handles))
    return figure


@styled
def swarms(
    table: pd.DataFrame, row: str, panels: Mapping[str, str], *, hue: str | None = None
) -> Figure:
    """Draw every observation as a point, in a horizontal band for each category.

    Parameters
    ----------
    table : DataFrame
        One row per observation, such as a participant, with the columns that are named below.
    row : str
        The column of categories. They run downwards in the order in which they first appear.
    panels : dict of str to str
        Each column of numbers to draw, and the label of its panel's x axis.
    hue : str, optional
        A second column of categories, which sets each point's colour and marker.

    Returns
    -------
    Figure
    """
    rows = list(dict.fromkeys(table[row]))
    kinds = table[hue] if hue else pd.Series("", table.index)
    names, handles = list(dict.fromkeys(kinds)), {}
    figure, axes = canvas(1.2 + (0.2 + 0.15 * len(names)) * len(rows), 1, len(panels), sharey=True)
    scatter = _jitter(len(table)) / len(names)
    for ax, (column, label) in zip(axes[0], panels.items(), strict=True):
        for i, name in enumerate(names):
            y = table[row].map(rows.index) + scatter + 0.8 * ((i + 0.5) / len(names) - 0.5)
            chosen, style = (kinds == name).to_numpy(), {"markersize": 4.5, "markeredgewidth": 0}
            marker = MARKERS[i % len(MARKERS)]
            [handles[name]] = ax.plot(
                table[column][chosen], y[chosen], marker, color=colour(i), alpha=0.65, **style
            )
        _rule_rows(ax, len(rows))
        ax.set_xlabel(label)
        ax.locator_params(axis="x", nbins=8 // len(panels))
    _name_rows(axes[0, 0], rows, 22)
    if hue:
        legend(figure, list(handles.values()), list(handles))
    return figure


@styled
def means(
    table: pd.DataFrame,
    row: str,
    panels: Mapping[str, str],
    *,
    hue: str | None = None,
    level: float | None = None,
) -> Figure:
    """Draw the mean ± SD of observations, in a horizontal band for each category.

    Parameters
    ----------
    table : DataFrame
        One row per observation, such as a participant, with the columns that are named below.
    row : str
        The column of categories. They run downwards in the order in which they first appear.
    panels : dict of str to str
        Each column of numbers to draw, and the label of its panel's x axis.
    hue : str, optional
        A second column of categories, each of which has its own mean and colour in every band.
        Without it, the observations are drawn too, as grey points.
    level : float, optional
        The x value of a dotted vertical line in every panel.

    Returns
    -------
    Figure
    """
    rows = list(dict.fromkeys(table[row]))
    kinds = table.groupby(table[hue] if hue else np.zeros(len(table)), sort=False)
    figure, axes = canvas(1.2 + (0.3 + 0.06 * len(kinds)) * len(rows), 1, len(panels), sharey=True)
    handles = {}
    for ax, (column, label) in zip(axes[0], panels.items(), strict=True):
        for i, (name, group) in enumerate(kinds):
            y = group[row].map(rows.index) + 0.7 * ((i + 0.5) / len(kinds) - 0.5)
            if not hue:
                scatter = _jitter(len(group))
                ax.plot(group[column], y + scatter, ".", color=GREY, alpha=0.5, markeredgewidth=0)
            summary = group[column].groupby(y).agg(["mean", "std"]).fillna(0)
            style = {"fmt": MARKERS[i % len(MARKERS)], "color": colour(i), "markersize": 4.5}
            handles[name] = ax.errorbar(
                summary["mean"], summary.index, xerr=summary["std"], **style
            )
        _rule_rows(ax, len(rows))
        if level is not None:
            ax.axvline(level, color=GREY, linestyle=":", zorder=0)
        ax.set_xlabel(label)
        ax.locator_params(axis="x", nbins=10 // len(panels))
    _name_rows(axes[0, 0], rows, 22)
    if hue:
        legend(figure, list(handles.values()), list(handles))
    return figure


@styled
def grid(
    tables: Panels, spec: str, *, centre: float | None = None, below: float | None = None
) -> Figure:
    """Draw a table as shaded cells, each with its number.

    Parameters
    ----------
    tables : DataFrame or dict of str to DataFrame
        The numbers, with a dash drawn for a missing one. The index and the columns name the cells,
        and the name of the columns labels the x axis. A dict gives panels side by side, titled by
        its keys. Its tables must have the same rows in the same order.
    spec : str
        The precision and type of Python's number format, such as ``".2f"`` or ``".0%"``.
    centre : float, optional
        Shade from blue below this value to orange above it. By default, the shading runs from
        white at 0 to blue at 1.
    below : float, optional
        Shade only the cells under this value, all alike. Do not give it with `centre`.

    Returns
    -------
    Figure
    """
    panels = _panels(tables)
    first, widths = next(iter(panels.values())), [table.shape[1] for table in panels.values()]
    room, names = 56 // sum(widths), [str(name) for table in panels.values() for name in table]
    pieces = [word for name in names for word in name.replace("-", "- ").split()]
    upright = widest(pieces) > room or widest(names) > 2 * room
    height = (1.9 if upright else 1.0) + 0.29 * len(first)
    figure, axes = canvas(height, 1, len(panels), sharey=True, width_ratios=widths)
    shades = ["white", colour(0)] if centre is None else [colour(0), "white", colour(1)]
    numbers = np.concatenate([table.to_numpy(float).ravel() for table in panels.values()])
    reach = 1 if centre is None else np.nanmax(np.abs(numbers - centre), initial=1)
    scale = Normalize(0, 1) if centre is None else Normalize(centre - reach, centre + reach)
    for ax, (title, table) in zip(axes[0], panels.items(), strict=True):
        values = table.to_numpy(float)
        shaded = values if below is None else 0.6 * (values < below)
        ax.imshow(
            shaded, LinearSegmentedColormap.from_list("", shades), scale, aspect="auto", alpha=0.6
        )
        for (i, j), value in np.ndenumerate(values):
            words = "–" if np.isnan(value) else format(value, f"z{spec}").replace("-", "−")
            ax.text(j, i, words, ha="center", va="center", fontsize=9)
        ax.set_xticks(
            range(table.shape[1]),
            [wrap(name, 14 if upright else room) for name in table],
            rotation=90 if upright else 0,
        )
        ax.set(title=title, xlabel=table.columns.name)
        ax.spines[:].set(visible=True, color=PALE)
        ax.tick_params(length=0)
    _name_rows(axes[0, 0], list(first.index), 26)
    return figure


def _jitter(n: int) -> Array:
    """Spread points evenly over half a row, by the golden ratio and not at random."""
    return (np.arange(n) * 0.618 % 1 - 0.5) * 0.5


def _rule_rows(ax: Axes, n: int) -> None:
    ax.hlines(np.arange(1, n) - 0.5, 0, 1, PALE, lw=0.5, transform=ax.get_yaxis_transform())


def _name_rows(ax: Axes, names: Sequence[object], width: int) -> None:
    ax.set_yticks(range(len(names)), [wrap(name, width) for name in names])
    ax.set_ylim(len(names) - 0.5, -0.5)


def _panels(tables: Panels) -> Mapping[str, pd.DataFrame]:
    return {"": tables} if isinstance(tables, pd.DataFrame) else tables
