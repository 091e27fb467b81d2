"""One measure against another, with a point for each participant or trial."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from synlib.analysis.statistics.regression import Linear
from synlib.core.words import p_value
from synlib.plot.style import GREY, INK, MARKERS, canvas, colour, legend, styled, wrap


class Scatter(NamedTuple):
    """One panel of `scatters`.

    Attributes
    ----------
    x, y : Series
        The points' coordinates, paired by their index. Each one's name labels its axis.
    line : tuple of two arrays, optional
        The x and y values of a line to draw behind the points.
    ringed : tuple, optional
        The index labels of the points to draw a ring round.
    """

    x: pd.Series
    y: pd.Series
    line: tuple[np.ndarray, np.ndarray] | None = None
    ringed: tuple[object, ...] = ()


@styled
def scatters(
    panels: Mapping[str, Scatter], groups: pd.Series | None = None, *, share_y: bool = False
) -> Figure:
    """Draw scatter plots, up to three across.

    Parameters
    ----------
    panels : dict of str to Scatter
        Each panel's title and its points.
    groups : Series, optional
        Each point's group, which sets its colour and marker. It is indexed as the points are, and
        a point that it lacks is not drawn.
    share_y : bool, default False
        Whether all panels have the same y axis.

    Returns
    -------
    Figure
    """
    n_columns = 3 if len(panels) % 3 == 0 else min(2, len(panels))
    n_rows = -(-len(panels) // n_columns)
    height = 3.6 if len(panels) == 1 else 0.5 + (2.4 if groups is not None else 1.8) * n_rows
    figure, axes = canvas(height, n_rows, n_columns, sharey=share_y)
    for ax, (title, panel) in zip(axes.flat, panels.items(), strict=False):
        _scatter(ax, panel, groups)
        ax.set_title(wrap(title, 70 // n_columns), fontsize=9.5)
    for ax in axes.flat[len(panels) :]:
        ax.remove()
    _legend(figure, groups)
    return figure


@styled
def regressions(fits: Mapping[str, Linear], outcomes: pd.DataFrame, groups: pd.Series) -> Figure:
    """Draw each regression's coefficients, beside its fitted values against the measured ones.

    Each coefficient has its 95% confidence interval and p-value. The intercept is left out.

    Parameters
    ----------
    fits : dict of str to Linear
        Each outcome's name and its result from `synlib.analysis.fit_linear`. Each gets a row.
    outcomes : DataFrame
        The measured values, indexed by participant as the fits are, with a column for each key of
        `fits`.
    groups : Series
        Each participant's group, with the same index. It sets the points' colour and marker.

    Returns
    -------
    Figure
    """
    n_terms = max(len(fit.coefficients) for fit in fits.values()) - 1
    figure, axes = canvas(0.4 + max(2, 0.9 + 0.25 * n_terms) * len(fits), len(fits), 2)
    for (left, right), (name, fit) in zip(axes, fits.items(), strict=True):
        terms = fit.coefficients.iloc[1:]
        y = np.arange(len(terms))
        left.hlines(y, terms["low"], terms["high"], color=INK, linewidth=1.3)
        left.plot(terms["b"], y, "D", color=INK, markersize=4.5)
        left.axvline(0, color=GREY, linestyle=":", zorder=0)
        left.set_yticks(
            y, [f"{term}, {p_value(p)}".replace("_", " ") for term, p in terms["p"].items()]
        )
        left.set(title=wrap(name, 24), xlabel="Coefficient", ylim=(len(terms) - 0.5, -0.5))
        left.locator_params(axis="x", nbins=4)
        true = outcomes[name][fit.fitted.index].rename("Measured")
        ends = np.array([true.min(), true.max()])
        _scatter(right, Scatter(true, fit.fitted.rename("Fitted"), (ends, ends)), groups)
        right.set_title(f"R² = {fit.r2:.2f}, {p_value(fit.p)}", fontweight="normal")
    _legend(figure, groups)
    return figure


def _scatter(ax: Axes, panel: Scatter, groups: pd.Series | None) -> None:
    x, y = panel.x, panel.y.reindex(panel.x.index)
    if groups is None:
        ax.plot(x, y, "o", color=colour(0), markersize=4.5)
    else:
        for i, name in enumerate(groups.unique()):
            in_group = groups.reindex(x.index) == name
            marker = MARKERS[i % len(MARKERS)]
            ax.plot(x[in_group], y[in_group], marker, color=colour(i), markersize=4.5)
    ringed = x.index.isin(panel.ringed)
    ax.plot(x[ringed], y[ringed], "o", color=INK, markersize=10, fillstyle="none", mew=0.9)
    ax.margins(0.08)
    if panel.line is not None:  # as a bare artist, so that the points alone set the view
        ax.add_artist(Line2D(*panel.line, color=GREY, linewidth=1.4, zorder=0))
    ax.locator_params(nbins=5)
    ax.locator_params(axis="x", nbins=4, steps=[1, 2, 5, 10], integer=bool((x % 1 == 0).all()))
    ax.set(xlabel=wrap(x.name, 44), ylabel=wrap(y.name, 28))


def _legend(figure: Figure, groups: pd.Series | None) -> None:
    if groups is not None and groups.nunique() > 1:
        legend(figure, figure.axes[-1].lines[: groups.nunique()], list(groups.unique()))
