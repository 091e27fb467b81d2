"""A cohort's main figure: matched synergies by group, visit or side, with what differs marked."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from synlib.analysis import Cohort
from synlib.analysis.cohort.design import Cell, Comparison
from synlib.analysis.cohort.testing import ALPHA, rows_of
from synlib.analysis.cohort.views import View, drawn
from synlib.core.arrays import Array
from synlib.plot.crowding import (
    is_crowded,
    list_largest,
    lists_height,
    name_columns,
)
from synlib.plot.lettering import widest
from synlib.plot.style import GREY, INK, PALE, canvas, colour, legend, styled, wrap


@styled
def cohort_synergies(
    cohort: Cohort, curves: pd.DataFrame | None = None, weights: pd.DataFrame | None = None
) -> dict[str, Figure]:
    """Draw a row for each synergy: weights as bars and points, beside mean ± SD activations.

    A poorly matched synergy is drawn with crosses and a dotted line, and counted in its title.

    Parameters
    ----------
    cohort : Cohort
        From `fit_cohort`.
    curves, weights : DataFrame, optional
        The tables of `Cohort.curve_tests` and `Cohort.weight_tests`. Periods in which the
        activations differ are shaded, and muscles whose weights differ get a star.

    Returns
    -------
    dict of str to Figure
        By title: the groups in each part of the study, then their changes, then each paired
        comparison. Each has the participants of its tests. Of more than twelve, the clearest are
        drawn.
    """
    figures: dict[str, Figure] = {}
    for view in drawn(cohort._design, curves, weights):
        title = view.title + (f" ({len(figures) + 1})" if view.title in figures else "")
        figures[title] = _draw(cohort, view, curves, weights)
    return figures


def group_colour(cohort: Cohort, group: str) -> str:
    """Return the colour that a group has in all of a cohort's figures."""
    groups = list(cohort._design.levels["group"])
    return colour(groups.index(group)) if group in groups else GREY


@styled
def _draw(
    cohort: Cohort, view: View, curves: pd.DataFrame | None, weights: pd.DataFrame | None
) -> Figure:
    design, k, cells = cohort._design, len(cohort.names), list(view.samples)
    channels, has_curves = cohort._prepared.channels, view.is_timed(cohort._clocks)
    names, crowded = [wrap(name) for name in channels], is_crowded(len(channels))
    room = 205 if has_curves else 380
    lists = lists_height(channels, room) if crowded else 0
    height = 1.0 + (1.3 + lists) * k + 0.07 * min(26, widest(names))
    widths = [3, 2 if has_curves else 0.01]
    figure, axes = canvas(height, k, 2, sharex="col", sharey="col", width_ratios=widths)
    for ax in () if has_curves else axes[:, 1]:
        ax.set_visible(False)
    inks = [group_colour(cohort, cell.group) for cell in cells]
    if view.comparisons and view.comparisons[0].paired:
        inks[0] = "#8A9096"
    step = 0 if crowded else 0.84 / len(cells)  # so many bars are laid over each other
    percent = np.linspace(0, 100, cohort.activations.shape[2])
    places = [np.arange(len(names)) + step * (i - (len(cells) - 1) / 2) for i in range(len(cells))]
    is_poor, timed = cohort._values["similarity"] < cohort._poor_below, cohort._timed_activations
    for j, (left, right) in enumerate(axes):
        n_poor, means = 0, []
        for rows, x, ink in zip(view.samples.values(), places, inks, strict=True):
            poor = is_poor[rows, j].any(axis=1)
            n_poor += poor.sum()
            values = _values(cohort.weights[rows, :, j])
            means.append(values.mean(axis=0))
            if crowded:
                _outlined_bars(left, values, poor, ink)
            else:
                _bars(left, x, step, values, poor, ink)
            _curves(right, percent, _values(timed[rows, j]), poor, ink)
        for place, comparison in enumerate(view.comparisons):
            i = cells.index(comparison.cells[1])
            ink = inks[i] if view.comparisons[1:] else INK
            for row in _differing(weights, comparison, j).itertuples():
                x = places[i][channels.index(row.channel)]
                x = x if view.comparisons[1:] else round(x)
                y, size = (0.97 - 0.05 * place, 4.5) if crowded else (0.97, 7)
                left.plot(
                    x, y, "*", color=ink, ms=size, mew=0, transform=left.get_xaxis_transform()
                )
            for row in _differing(curves, comparison, j).itertuples():
                ends, top = (100 * row.start - 0.5, 100 * row.end + 0.5), 1 - 0.045 * place
                right.axvspan(*ends, color=PALE, alpha=0.45, linewidth=0, zorder=0)
                right.axvspan(*ends, top - 0.035, top, color=ink, linewidth=0)
        if crowded:
            list_largest([left], channels, [np.abs(means).max(axis=0)], room)
        n = sum(map(len, view.samples.values()))
        left.set_title(wrap(cohort.names[j], 28))
        left.set_title(
            f"{n_poor} of {n} match poorly" if n_poor else "", loc="right", size=9, weight="normal"
        )
        left.set_ylabel("Change in weight" if view.is_change else "Weight", size=9.5)
        right.set_ylabel("Change" if view.is_change else "Activation", size=9.5)
    for ax in axes.flat if view.is_change else ():
        ax.axhline(0, color=GREY, linewidth=0.7, zorder=1)
        ax.margins(y=0.14)
    if not view.is_change:
        for ax in axes[0]:
            ax.set_ylim(0, 1.08 * ax.get_ylim()[1])
    if crowded:
        name_columns(axes[-1, 0], channels, room)
    else:
        size = min(9.5, 210 / len(names))
        axes[-1, 0].set_xticks(range(len(names)), names, rotation=90, size=size)
    axes[-1, 0].set_xlim(-0.6, len(names) - 0.4)
    axes[-1, 1].set(xlim=(0, 100), xlabel=f"% of the {cohort.cycles[0].noun}")
    shared = [f for f in Cell._fields if len({getattr(cell, f) for cell in cells}) == 1]
    shared = shared if cells[1:] else []
    labels = [f"{design.name(c, *shared) or 'all'} (n = {len(x)})" for c, x in view.samples.items()]
    legend(figure, [Patch(color=ink) for ink in inks], labels)
    title = design.name(cells[0], *(f for f in Cell._fields if f not in shared))
    figure.legends[0].set_title(wrap(view.title if view.is_change else title, 70))
    return figure


def _values(x: Array) -> Array:
    """Turn participants × fits × values into each one's value, or their change."""
    return x[:, 1] - x[:, 0] if x.shape[1] == 2 else x[:, 0]


def _differing(tests: pd.DataFrame | None, comparison: Comparison, j: int) -> pd.DataFrame:
    if tests is None:
        return pd.DataFrame()
    rows = rows_of(tests, comparison)
    return rows[(rows["synergy"] == j + 1) & (rows["p"] < ALPHA)]


def _bars(ax: Axes, x: Array, step: float, values: Array, poor: np.ndarray, ink: str) -> None:
    ax.bar(x, values.mean(axis=0), 0.94 * step, color=ink, alpha=0.7, linewidth=0)
    at = x + 0.6 * step * ((np.arange(len(values))[:, None] + 0.5) / len(values) - 0.5)
    if len(values) > 1:
        size = 1.8 if len(values) <= 30 else 1
        ax.plot(
            at[~poor].ravel(), values[~poor].ravel(), "o", color=INK, ms=size, mew=0, alpha=0.75
        )
    ax.plot(at[poor].ravel(), values[poor].ravel(), "x", color=INK, ms=2.6, mew=0.6)


def _outlined_bars(ax: Axes, values: Array, poor: np.ndarray, ink: str) -> None:
    edges, x = np.arange(values.shape[1] + 1) - 0.5, np.indices(values.shape)[1]
    ax.stairs(values.mean(axis=0), edges, fill=True, color=ink, alpha=0.2)
    ax.stairs(values.mean(axis=0), edges, color=ink, linewidth=0.9, zorder=3)
    if len(values) > 1:
        ax.plot(x[~poor].ravel(), values[~poor].ravel(), "o", color=ink, ms=1, mew=0, alpha=0.6)
    ax.plot(x[poor].ravel(), values[poor].ravel(), "x", color=ink, ms=1.8, mew=0.3)


def _curves(ax: Axes, x: Array, values: Array, poor: np.ndarray, ink: str) -> None:
    known = np.isfinite(values).all(axis=1)
    if not known.any():
        return
    mean = values[known].mean(axis=0)
    if known.sum() > 1:
        sd = values[known].std(axis=0, ddof=1)
        ax.fill_between(x, mean - sd, mean + sd, color=ink, alpha=0.18, linewidth=0)
    if (poor & known).any():
        ax.plot(x, values[poor & known].T, ":", color=ink, linewidth=0.6, alpha=0.8)
    ax.plot(x, mean, color=ink, linewidth=1.7, zorder=3)
