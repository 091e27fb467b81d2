"""Small multiples: histograms, groups of participants, tables, and a procedure's steps."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch
from numpy.typing import ArrayLike

from synlib.analysis.matching import match_synergies
from synlib.core.arrays import Array
from synlib.plot.charts import grid
from synlib.plot.crowding import (
    is_crowded,
    name_columns,
)
from synlib.plot.lettering import widest
from synlib.plot.style import GREY, INK, MARKERS, PALE, canvas, colour, legend, styled, wrap
from synlib.plot.synergies import weights


@styled
def histograms(
    sets: Mapping[str, ArrayLike],
    xlabel: str,
    *,
    marks: Mapping[str, float] | None = None,
    bins: ArrayLike = 25,
) -> Figure:
    """Draw a histogram of each set of values, one above another on the same axes.

    Parameters
    ----------
    sets : dict of str to array
        Each panel's title and its values. A bar's height is the share of the values in its bin.
    xlabel : str
        The label of the x axis, with its unit.
    marks : dict of str to float, optional
        Where to draw a vertical line, in the panels whose titles it holds.
    bins : int or array, default 25
        The number of bins over the range of all the values, or the bins' edges.

    Returns
    -------
    Figure
    """
    figure, axes = canvas(0.7 + 1.3 * len(sets), len(sets), sharex=True, sharey=True)
    edges = np.histogram_bin_edges(np.concatenate([np.ravel(v) for v in sets.values()]), bins)
    for i, ([ax], (name, values)) in enumerate(zip(axes, sets.items(), strict=True)):
        shares = np.histogram(values, edges)[0] / np.size(values)
        ax.stairs(shares, edges, fill=True, color=colour(i), alpha=0.7)
        if marks and name in marks:
            ax.axvline(marks[name], color=INK, linewidth=2)
        ax.set(title=wrap(name, 70), ylabel="Share")
    axes[-1, 0].set_xlabel(xlabel)
    return figure


@styled
def group_panels(table: pd.DataFrame, row: str, column: str, value: str, ylabel: str) -> Figure:
    """Draw groups side by side in several panels, with a point per value and a bar at the median.

    Parameters
    ----------
    table : DataFrame
        One row per point, with the columns ``group``, `row`, `column` and `value`. The index is
        not used.
    row : str
        The column whose entries each get a panel, and are its title.
    column : str
        The column whose entries lie along the x axis of every panel.
    value : str
        The numeric column to draw. The y axis starts at zero, so it should not be negative.
    ylabel : str
        The label of the y axes, with its unit.

    Returns
    -------
    Figure
    """
    rows, columns, groups = (list(dict.fromkeys(table[name])) for name in (row, column, "group"))
    n_across = 1 if len(columns) * len(groups) > 16 or len(rows) in (1, 3) else 2
    n_down, names = -(-len(rows) // n_across), [wrap(name, 22) for name in columns]
    crowded = is_crowded(len(columns))
    upright = crowded or len(columns) * n_across * widest(names) > 64
    figure, axes = canvas(
        1 + 1.4 * upright + (1.7 if n_down == 1 else 1.3) * n_down, n_down, n_across
    )
    handles, step = {}, 0.8 / len(groups)
    for place, (ax, title) in enumerate(zip(axes.flat, rows, strict=False)):
        in_panel = table[table[row] == title]
        for (along, group), values in in_panel.groupby([column, "group"])[value]:
            i = groups.index(group)
            x = columns.index(along) + step * (i - (len(groups) - 1) / 2)
            spread = 0.6 * step * ((np.arange(len(values)) + 0.5) / len(values) - 0.5)
            style = {
                "color": colour(i),
                "markersize": 2.5 if crowded else 4,
                "markeredgewidth": 0,
                "alpha": 0.8,
            }
            [handles[i]] = ax.plot(x + spread, values, MARKERS[i % len(MARKERS)], **style)
            ax.hlines(values.median(), x - 0.42 * step, x + 0.42 * step, INK, linewidth=1.2)
        lowest = place >= len(rows) - n_across
        if crowded:
            name_columns(ax, columns, 390)
            ax.tick_params(labelbottom=lowest)
        else:
            labels = names if lowest else [""] * len(names)
            ax.set_xticks(range(len(names)), labels, rotation=90 * upright)
        ax.set(title=wrap(title, 60 // n_across), xlim=(-0.55, len(names) - 0.45), ylim=(0, None))
        ax.locator_params(axis="y", nbins=5 if n_down == 1 else 3)
    for ax in axes.flat[len(rows) :]:
        ax.remove()
    figure.supylabel(ylabel, fontsize="medium")
    legend(figure, [handles[i] for i in sorted(handles)], [groups[i] for i in sorted(handles)])
    return figure


@styled
def matched_weights(sets: Mapping[str, Array], channels: Sequence[str]) -> Figure:
    """Shade sets of muscle weights, each synergy in the column of its partner in the first set.

    Synergies are matched one to one by cosine similarity, however poor the match. A column with no
    partner is grey, and synergies that are left over come last.

    Parameters
    ----------
    sets : dict of str to array
        Each panel's title and its weights, channels × synergies. The numbers of synergies may
        differ. Each synergy is drawn at unit length.
    channels : sequence of str
        The names of the rows, which every set must have in the same order.

    Returns
    -------
    Figure
    """
    first, placed = next(iter(sets.values())), {}
    for title, synergies in sets.items():
        columns, partners, _ = match_synergies(first, synergies)
        matched = np.full(first.shape, np.nan)
        matched[:, columns] = synergies[:, partners]
        placed[title] = np.hstack([matched, np.delete(synergies, partners, axis=1)])
    figure = weights(placed, channels)
    for ax in figure.axes[: len(placed)]:
        ax.set_facecolor(PALE)  # white would read as a synergy whose weights are all zero
    return figure


@styled
def p_value_grids(tests: pd.DataFrame, row: str, column: str, *, n_pairs: int = 3) -> Figure:
    """Draw a table of p-values for each pair of groups, shaded where p is under 0.05.

    Parameters
    ----------
    tests : DataFrame
        One row per test, with the two groups in ``first`` and ``second``, and the columns ``p``,
        `row` and `column`. A pair of groups has at most one test in each cell. The index is not
        used.
    row, column : str
        The columns whose entries name each table's rows and its columns.
    n_pairs : int, default 3
        How many pairs of groups to draw, counted from the top of `tests`.

    Returns
    -------
    Figure
    """
    tables = {
        f"{a} and {b}": pair_tests.pivot(index=row, columns=column, values="p").reindex(
            index=tests[row].unique()
        )
        for (a, b), pair_tests in list(tests.groupby(["first", "second"], sort=False))[:n_pairs]
    }
    return grid(tables, ".2f" if tests[column].nunique() > 3 else ".3f", below=0.05)


@styled
def confusions(counts: Mapping[str, Mapping[str, pd.DataFrame]]) -> Figure:
    """Draw confusion matrices, with each row as shares of its total.

    Parameters
    ----------
    counts : dict of str to dict of str to DataFrame
        For each panel's title, the named matrices to draw one above another. A matrix holds
        counts, with the true groups as its index and the predicted groups as its columns. Every
        panel must have the same names and true groups, in the same order.

    Returns
    -------
    Figure
    """
    panels = {}
    for title, matrices in counts.items():
        stacked = pd.concat(m.add_prefix(f"{name}: ", axis=0) for name, m in matrices.items())
        panels[title] = stacked.div(stacked.sum(axis=1), axis=0).rename_axis(
            columns="Predicted group"
        )
    return grid(panels, ".2f")


@styled
def flow(procedures: Mapping[str, Sequence[str]], marked: Sequence[str] = ()) -> Figure:
    """Draw each procedure as a row of boxes joined by arrows.

    Parameters
    ----------
    procedures : dict of str to sequence of str
        Each row's title, and a few words for each of its steps, in order.
    marked : sequence of str, optional
        The steps to colour, by their words.

    Returns
    -------
    Figure
    """
    figure, axes = canvas(1.3 * len(procedures), len(procedures))
    for [ax], (title, steps) in zip(axes, procedures.items(), strict=True):
        for i, step in enumerate(steps):
            ink = colour(1) if step in marked else PALE
            shape = "round,pad=0,rounding_size=0.04"
            ax.add_patch(FancyBboxPatch((i, 0), 0.84, 1, shape, color=ink, alpha=0.4, linewidth=0))
            ax.text(i + 0.42, 0.5, wrap(step, 70 // len(steps)), ha="center", va="center", size=9.5)
            if i:
                arrow = {"arrowstyle": "-|>", "color": GREY, "shrinkA": 0, "shrinkB": 0}
                ax.annotate("", (i, 0.5), (i - 0.16, 0.5), arrowprops=arrow)
        ax.set(title=title, xlim=(0, len(steps) - 0.16), ylim=(0, 1))
        ax.axis("off")
    return figure
