"""A tensor's trials, its factors, and what its scores say of participants and of trials."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from synlib.analysis.statistics.trends import Exponential
from synlib.core import Cycles, Recording
from synlib.core.tensor import Tensor
from synlib.plot.crowding import (
    bar_width,
    is_crowded,
    list_largest,
    lists_height,
    name_columns,
)
from synlib.plot.lettering import shorten, text_width, widest
from synlib.plot.relations import Scatter, scatters
from synlib.plot.signals import channels
from synlib.plot.style import GREY, INK, PALE, WIDTH, canvas, colour, legend, styled, wrap

# Widths of panels, in points. The other modes have named bars, and take room for their names.
_LEAST_WIDTHS = {"time": 46, "participant": 48, "trial": 30}
_NAME_WIDTH = 10
_MOST_NAMED = 32


@styled
def factors(
    tables: Mapping[str, pd.DataFrame],
    *,
    groups: pd.Series | None = None,
    forces: Sequence[str] = (),
    truth: Mapping[str, pd.DataFrame] | None = None,
) -> Figure:
    """Draw a tensor model, with one row for each component and one column for each mode.

    Parameters
    ----------
    tables : dict of str to DataFrame
        Each mode's factor, labels × components, as `TensorFit.tables` returns them. The index of
        ``time`` is in percent of the trial.
    groups : Series, optional
        Each participant's group, indexed by participant in the order in which to draw them. With
        two or more groups, colour stands for the group and not for the component.
    forces : sequence of str, optional
        The channels to draw as hollow bars.
    truth : dict of str to DataFrame, optional
        The true factors, laid out like `tables` and with their components in the same order. Each
        column is scaled to the length of the fitted one, and drawn in black.

    Returns
    -------
    Figure
    """
    rank = next(iter(tables.values())).shape[1]
    widths = _panel_widths(tables)
    named = [name for m in ("channel", "condition") if m in tables for name in tables[m].index]
    longest = min(22, widest(named) or 2)
    names = [] if groups is None else list(groups.unique())
    height = 0.9 + 0.3 * (len(names) > 1) + 0.85 * rank + 0.068 * longest
    if crowded := is_crowded(len(tables.get("channel", ()))):
        height += rank * lists_height(list(tables["channel"].index), widths["channel"])
    figure, axes = canvas(
        height, rank, len(tables), sharex="col", sharey="col", width_ratios=list(widths.values())
    )
    figure.get_layout_engine().set(w_pad=0.02, wspace=0)  # type: ignore[union-attr, call-arg]
    for column, (mode, table) in zip(axes.T, tables.items(), strict=True):
        if mode == "participant" and groups is not None:
            table = table.loc[groups.index]
        x = table.index if mode in ("time", "trial") else np.arange(len(table))
        for j, (ax, (_, values)) in enumerate(zip(column, table.items(), strict=True)):
            ink = colour(j) if len(names) < 2 else "#555555"
            if mode in ("time", "trial"):
                marker = "o" if mode == "trial" else ""
                ax.plot(x, values, color=ink, marker=marker, markersize=2.5)
            elif mode == "participant" and groups is not None and len(names) > 1:
                ax.bar(x, values, color=[colour(names.index(group)) for group in groups])
            else:
                hollow = [mode == "channel" and label in forces for label in table.index]
                fill = ["white" if is_hollow else ink for is_hollow in hollow]
                ax.bar(
                    x,
                    values,
                    bar_width(len(x), 0.72),
                    color=fill,
                    edgecolor=ink,
                    linewidth=0.8 * np.array(hollow),
                )
            if truth is not None:
                style = "--" if mode == "time" else "o"
                true = truth[mode].loc[table.index].iloc[:, j]
                true = true * np.linalg.norm(values) / np.linalg.norm(true)
                ax.plot(x, true, style, color=INK, markersize=2, linewidth=1, clip_on=False)
            ax.tick_params(labelsize=9, length=2, pad=1.5)
        _label_mode(column, mode, table, widths[mode])
        if crowded and mode == "channel":
            list_largest(column, list(table.index), table.to_numpy().T, widths[mode])
    for j, ax in enumerate(axes[:, 0], 1):
        ax.set_ylabel(f"{j}", rotation=0, fontweight="bold", labelpad=8, va="center")
    figure.supylabel("Component", fontsize="medium")
    if len(names) > 1:
        legend(figure, [Patch(color=colour(i)) for i in range(len(names))], names)
    return figure


def _panel_widths(tables: Mapping[str, pd.DataFrame]) -> dict[str, float]:
    """Share the figure's width, in points, among the modes, so that names stay legible."""
    room = 72 * WIDTH - 40 - 24 * len(tables)  # what the labels of the y axes leave
    widths = {
        mode: _LEAST_WIDTHS.get(mode) or _NAME_WIDTH * min(max(len(table), 4), 16)
        for mode, table in tables.items()
    }
    return {mode: room * width / sum(widths.values()) for mode, width in widths.items()}


def _label_mode(column: Sequence[Axes], mode: str, table: pd.DataFrame, width: float) -> None:
    top, bottom = column[0], column[-1]
    top.set_title(mode.capitalize(), fontsize=9.5, loc="center")
    top.set_ylim(0, 1.12 * table.max(axis=None) or 1)
    top.yaxis.set_major_locator(MaxNLocator(2, steps=[1, 2, 5, 10]))
    top.yaxis.set_major_formatter("{x:g}")
    if mode == "time":
        bottom.set(xlim=(0, 100), xticks=(0, 50, 100))
        bottom.set_xlabel("% of trial", fontsize=9)
    elif mode == "trial":
        bottom.set_xticks(table.index[[0, -1]])
        bottom.set_xlabel("Number", fontsize=9)
    elif mode == "channel" and is_crowded(len(table)):
        name_columns(bottom, list(table.index), width)
    elif mode == "participant" or len(table) > _MOST_NAMED:
        bottom.set_xticks([])
        bottom.set_xlabel(f"{len(table)} in all", fontsize=9)
    else:
        size, names = min(9, width / len(table)), [shorten(name, 22) for name in table.index]
        bottom.set_xticks(range(len(table)), names, rotation=90, fontsize=size)


@styled
def coverage(seen: pd.Series) -> Figure:
    """Draw which trials of a tensor were recorded, as a grid with one row for each participant.

    Parameters
    ----------
    seen : Series
        True for a recorded trial and False for a missing one, as `analysis.trials_seen` returns.
        Its MultiIndex holds every combination of the modes. If none of them is ``participant``,
        the first gives the rows.

    Returns
    -------
    Figure
    """
    rows = "participant" if "participant" in seen.index.names else seen.index.names[0]
    order = [seen.index.unique(name) for name in seen.index.names if name != rows]
    people = seen.index.unique(rows)
    table = np.moveaxis(
        seen.to_numpy().reshape(seen.index.levshape), seen.index.names.index(rows), 0
    ).reshape(len(people), -1)
    figure, [[ax]] = canvas(0.9 + min(0.155 * len(people), 5.6))
    ax.pcolormesh(table, cmap=ListedColormap([colour(1), PALE]), vmin=0, vmax=1, ec="white", lw=0.5)
    if order:
        width = table.shape[1] / len(order[0])
        names = [wrap(name, 20) for name in order[0]]
        upright = sum(map(text_width, names)) > 60
        ax.set_xticks(width * (np.arange(len(names)) + 0.5), names, rotation=90 * upright)
        ax.vlines(width * np.arange(1, len(names)), 0, len(people), "white", linewidth=4)
        ax.set_xlabel(", then ".join(str(level.name) for level in order).capitalize())
    step = -(-len(people) // 36)
    ax.set_yticks(
        np.arange(len(people))[::step] + 0.5, [wrap(p) for p in people[::step]], fontsize=9
    )
    ax.invert_yaxis()
    ax.spines[:].set_visible(False)
    ax.tick_params(length=0)
    legend(figure, [Patch(color=PALE), Patch(color=colour(1))], ["observed", "masked"])
    return figure


@styled
def window(
    recording: Recording, span: tuple[float, float], panels: Mapping[str, Sequence[str]]
) -> Figure:
    """Draw some channels of one trial, with a period of time shaded.

    Parameters
    ----------
    recording : Recording
    span : tuple of float
        The start and the end of the shaded period, in seconds.
    panels : dict of str to sequence of str
        For each panel, from the top, its y label and the channels to draw in it.

    Returns
    -------
    Figure
    """
    figure, axes = canvas(0.6 + 1.3 * len(panels), len(panels), sharex=True)
    for [ax], (label, names) in zip(axes, panels.items(), strict=True):
        lines = [
            ax.plot(recording.times, x, color=colour(i), linewidth=1.2)[0]
            for i, x in enumerate(recording.select(names).data)
        ]
        ax.axvspan(*span, color=GREY, alpha=0.13, linewidth=0)
        ax.set(ylabel=label, xlim=(0, recording.duration_s))
        names = [wrap(name, 22) for name in names]
        ax.legend(lines, names, loc="center left", bbox_to_anchor=(1, 0.5), fontsize=9)
    axes[-1, 0].set_xlabel("Time (s)")
    return figure


@styled
def mean_trials(tensor: Tensor, groups: pd.Series) -> Figure:
    """Draw each channel's mean trial in each group.

    The conditions are drawn separately if that makes at most six lines, and are otherwise pooled.

    Parameters
    ----------
    tensor : Tensor
        Its first two modes are ``channel`` and ``time``. Missing trials are left out of the means.
    groups : Series
        Each participant's group, indexed by participant.

    Returns
    -------
    Figure
    """
    conditions = tensor.labels.get("condition", ())
    by_condition = {"": tensor}
    if 0 < len(conditions) * groups.nunique() <= 6:
        by_condition = {name: tensor.select("condition", [name]) for name in conditions}
    means = {}
    for condition, subset in by_condition.items():
        for group, members in groups.groupby(groups, sort=False):
            part = subset
            if "participant" in subset.modes:
                part = subset.select("participant", members.index)
            trials = part.data.reshape(*part.shape[:2], -1)
            if not np.isnan(trials).all():
                words = [group if groups.nunique() > 1 else "", condition]
                means[", ".join(filter(None, words)) or "mean of all trials"] = np.nanmean(
                    trials, 2
                )
    layout = Cycles(np.zeros((2, *tensor.shape[:2])), tensor.labels["channel"], np.ones(2))
    return channels(means, layout, ylabel="Scaled signal")


@styled
def boundary(
    z: pd.DataFrame, weights: pd.Series, offset: float, groups: pd.Series, ringed: Sequence[str]
) -> Figure:
    """Draw participants' scores and a linear classifier's boundary, ``z @ weights + offset = 0``.

    The component with the largest absolute weight runs along the x axis. The others are summed by
    their weights, so that the boundary is seen edge on, as a line.

    Parameters
    ----------
    z : DataFrame
        Standardised scores, participants × components.
    weights : Series
        The classifier's weights, indexed by the columns of `z`.
    offset : float
        The classifier's intercept.
    groups : Series
        Each participant's group, indexed by participant.
    ringed : sequence of str
        The participants to mark with a ring, such as those who were misclassified.

    Returns
    -------
    Figure
    """
    main = weights.abs().idxmax()
    rest = weights.drop(main)
    if len(rest):
        size = np.linalg.norm(rest) * np.sign(rest.iloc[0]) or 1
        name = _title(rest.index[0]) if len(rest) == 1 else "The others, as weighted"
        up = (z[rest.index] @ rest / size).rename(f"{name} (z-score)")
    else:
        size, up = 0, pd.Series(range(1, len(z) + 1), z.index, name="Participant")
    ends = np.array([up.min() - 9, up.max() + 9])  # well outside the view
    line = (-(offset + size * ends) / weights[main], ends) if weights[main] else None
    across = z[main].rename(f"{_title(main)} (z-score)")
    return scatters({"": Scatter(across, up, line, tuple(ringed))}, groups)


@styled
def correlations(
    scores: pd.DataFrame, outcomes: pd.DataFrame, rows: Mapping[str, pd.Series], groups: pd.Series
) -> Figure:
    """Draw each outcome against one component's scores, with the least-squares line.

    Parameters
    ----------
    scores : DataFrame
        Participants × components.
    outcomes : DataFrame
        Participants × outcomes. A participant whose outcome is NaN is left out of that panel.
    rows : dict of str to Series
        For each outcome to draw, one row of what `analysis.correlate` returns. The row's name
        chooses the component, its ``r`` goes in the title, and its ``highest`` participant is
        marked with a ring.
    groups : Series
        Each participant's group, indexed by participant.

    Returns
    -------
    Figure
    """
    panels = {}
    for name, row in rows.items():
        y = outcomes[name][np.isfinite(outcomes[name])]
        x = scores.loc[y.index, row.name].rename(_title(row.name))
        ends = np.array([x.min(), x.max()])
        line = ends, np.polyval(np.polyfit(x, y, 1), ends)
        r = f"{row['r']:z.2f}".replace("-", "−")
        panels[f"{name}: r = {r}"] = Scatter(x, y, line, (row["highest"],))
    return scatters(panels, groups)


@styled
def trial_curves(factor: pd.DataFrame, curves: Mapping[str, Exponential]) -> Figure:
    """Draw columns of a trial factor, each relative to its mean and with its exponential curve.

    Parameters
    ----------
    factor : DataFrame
        Trials × components, indexed by the trials' numbers in rising order.
    curves : dict of str to Exponential
        For each column to draw, the curve that was fitted to it.

    Returns
    -------
    Figure
    """
    trials, panels = factor.index.to_series(name="Trial"), {}
    at = np.linspace(trials.iloc[0], trials.iloc[-1], 100)
    for name, fit in curves.items():
        mean = factor[name].mean() or 1
        shape = f"τ = {fit.tau:.1f}" if fit.resolved else "no clear τ"
        panels[f"{_title(name)}: {shape}, R² = {fit.r2:.2f}"] = Scatter(
            trials, (factor[name] / mean).rename("Size / its mean"), (at, fit.predict(at) / mean)
        )
    return scatters(panels, share_y=True)


def _title(column: object) -> str:
    return str(column).replace("_", " ").capitalize()
