"""A cohort's numbers, with every participant shown."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from synlib.analysis import Cohort
from synlib.analysis.cohort.testing import ALPHA
from synlib.core.arrays import Array
from synlib.core.grouping import grouped
from synlib.core.words import span
from synlib.plot.cohort_synergies import group_colour
from synlib.plot.lettering import widest
from synlib.plot.style import GREY, INK, PALE, canvas, colour, legend, styled, wrap

# A panel's title, its two columns' names, its group, and the two samples of each row of panels.
Pair = tuple[str, tuple[str, str], str, Sequence[tuple[Array, Array] | None]]


@styled
def by_cell(cohort: Cohort, labels: Mapping[str, str]) -> Figure:
    """Draw a row of points for each part of the study, with their mean ± SD.

    Parameters
    ----------
    cohort : Cohort
    labels : dict of str to str
        The columns of `Cohort.measures` to draw, a panel for each, with their axis labels.

    Returns
    -------
    Figure
    """
    design = cohort._design
    figure, [axes] = canvas(1.0 + 0.42 * len(design.members), 1, len(labels), sharey=True)
    for ax, (measure, label) in zip(axes, labels.items(), strict=True):
        for y, (cell, members) in enumerate(design.members.items()):
            x = cohort.measures.loc[list(members.values()), measure].dropna()
            nudges = 0.46 * ((np.arange(len(x)) + 0.5) / max(len(x), 1) - 0.5) - 0.08
            style = {"color": group_colour(cohort, cell.group), "ms": 4, "mew": 0, "alpha": 0.75}
            ax.plot(x, y + nudges, "o", **style)
            if len(x) > 1:
                ax.errorbar(x.mean(), y + 0.3, xerr=x.std(), fmt="D", color=INK, ms=3, lw=1)
        ax.hlines(np.arange(1, y + 1) - 0.5, 0, 1, PALE, lw=0.5, transform=ax.get_yaxis_transform())
        ax.xaxis.set_major_locator(MaxNLocator(4, integer=measure == "n_synergies", min_n_ticks=1))
        if measure == "n_synergies":
            ax.set_xlim(ax.get_xlim()[0] - 0.4, ax.get_xlim()[1] + 0.4)
        ax.set_xlabel(wrap(label, 22))
        ax.tick_params(axis="y", length=0)
    names = [
        f"{design.name(c) or 'all'} (n = {len(members)})" for c, members in design.members.items()
    ]
    axes[0].set_yticks(range(len(names)), [wrap(name, 30) for name in names], size=9)
    axes[0].set_ylim(len(names) - 0.5, -0.5)
    return figure


@styled
def vaf_curves(cohort: Cohort, threshold: float) -> Figure:
    """Draw each fit's VAF against the rank, and each group's mean, in a panel for each part.

    Parameters
    ----------
    cohort : Cohort
    threshold : float
        The VAF, as a fraction, at which a dotted line is drawn.

    Returns
    -------
    Figure
    """
    design = cohort._design
    parts = grouped(sorted(design.members, key=lambda c: design.order(c)[1:]), lambda c: c[1:])
    n_across = min(len(parts), 2 if len(parts) == 4 else 3)
    n_down, handles = -(-len(parts) // n_across), {}
    figure, axes = canvas(1.0 + 1.8 * n_down, n_down, n_across, sharex=True, sharey=True)
    for ax, cells in zip(axes.flat, parts.values(), strict=False):
        for cell in cells:
            each = pd.concat([cohort._vaf_curves[i] for i in design.members[cell].values()], axis=1)
            ink = group_colour(cohort, cell.group)
            ax.plot(each, color=ink, alpha=0.25, linewidth=0.6)
            [handles[cell.group]] = ax.plot(
                each.dropna().mean(axis=1), "o-", color=ink, ms=3.5, zorder=3
            )
        ax.axhline(threshold, color=GREY, linestyle=":", zorder=0)
        ax.axvline(len(cohort.names), color=PALE, linewidth=10, alpha=0.5, zorder=0)
        ax.set_title(wrap(design.name(cells[0], "group"), 66 // n_across), size=9.5)
        ax.xaxis.set_major_locator(MaxNLocator(8, integer=True))
    for ax in axes.flat[len(parts) :]:
        ax.remove()
    figure.supxlabel("Number of synergies", size="medium")
    figure.supylabel("VAF", size="medium")
    if len(handles) > 1:
        legend(figure, list(handles.values()), list(handles))
    return figure


@styled
def pairs(cohort: Cohort, panels: Sequence[Pair], ylabels: Sequence[str]) -> Figure:
    """Draw a column of panels for each paired comparison, with a line for each participant.

    Parameters
    ----------
    cohort : Cohort
        It gives the groups their colours.
    panels : sequence of tuple
        For each column: its title, the names of its two measurements, its group, and for each row
        either None or two arrays that hold a value for each participant.
    ylabels : sequence of str
        One for each row.

    Returns
    -------
    Figure
    """
    n = len(panels)
    upright = widest(name for _, names, _, _ in panels for name in names) > 34 / n
    n_lines = max(title.count(", ") for title, *_ in panels) if n > 2 else 0
    height = 1.0 + 0.15 * n_lines + 0.5 * upright + (1.45 if ylabels[1:] else 2.0) * len(ylabels)
    figure, axes = canvas(height, len(ylabels), n, sharex="col", sharey="row")
    for column, (title, names, group, samples) in zip(axes.T, panels, strict=True):
        for ax, both in zip(column, samples, strict=True):
            if both is not None and len(both[0]):
                ink = group_colour(cohort, group)
                ax.plot((0, 1), both, "o-", color=ink, ms=3, mew=0, lw=0.8, alpha=0.6)
                ax.plot((0, 1), np.mean(both, axis=1), "D-", color=INK, ms=4, lw=1.8)
            ax.locator_params(axis="y", nbins=4)
        sizes = span([len(both[0]) for both in samples if both is not None] or [0])
        lines = [wrap(part, 66 // n) for part in (title.split(", ") if n > 2 else [title]) if part]
        column[0].set_title("\n".join([*lines, f"n = {sizes}"]), size=9, loc="center")
        turn = {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if upright else {}
        column[-1].set_xticks((0, 1), [wrap(name, 18) for name in names], size=9, **turn)
        column[-1].set_xlim((-0.3, 1.3) if n > 2 else (-0.7, 1.7))
    for ax, label in zip(axes[:, 0], ylabels, strict=True):
        ax.set_ylabel(wrap(label, 20), size=9.5)
    return figure


@styled
def effects(tests: pd.DataFrame) -> Figure:
    """Shade every test's effect size, and mark the tests that are significant.

    Parameters
    ----------
    tests : DataFrame
        A row for each test, with the columns ``comparison`` (its row of the grid), ``label`` (its
        column), ``effect_size``, ``p`` and ``p_holm``.

    Returns
    -------
    Figure
    """
    rows, columns = (list(dict.fromkeys(tests[name])) for name in ("comparison", "label"))
    y, x = tests["comparison"].map(rows.index), tests["label"].map(columns.index)
    sizes = np.full((len(rows), len(columns)), np.nan)
    sizes[y, x] = tests["effect_size"]
    height = 1.1 + 0.34 * len(rows) + 0.066 * min(26, widest(columns))
    figure, [[ax]] = canvas(height)
    shades = LinearSegmentedColormap.from_list("effects", [colour(0), "white", colour(1)])
    edges = np.arange(len(columns) + 1) - 0.5, np.arange(len(rows) + 1) - 0.5
    mesh = ax.pcolormesh(*edges, sizes, cmap=shades, vmin=-2, vmax=2, ec="white", lw=0.5)
    clear = tests["p_holm"] < ALPHA
    weak = (tests["p"] < ALPHA) & ~clear
    [stars] = ax.plot(x[clear], y[clear], "*", color=INK, ms=8, mew=0)
    [rings] = ax.plot(x[weak], y[weak], "o", color=INK, ms=3.5, mew=0.7, fillstyle="none")
    ax.set_facecolor("#E4E6E8")
    ax.set_xticks(
        range(len(columns)),
        [wrap(c, 34) for c in columns],
        rotation=90,
        size=min(9, 230 / len(columns)),
    )
    ax.set_yticks(range(len(rows)), [wrap(name, 26) for name in rows], size=9)
    ax.invert_yaxis()
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    figure.colorbar(mesh, label="Effect size", pad=0.02, aspect=12, fraction=0.04, extend="both")
    legend(figure, [stars, rings], ["adjusted p < 0.05", "p < 0.05, unadjusted"])
    return figure
