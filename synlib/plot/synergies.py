"""Weights and activations."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from synlib.analysis import match_synergies
from synlib.core import Cycles
from synlib.core.arrays import Array
from synlib.models import Fit, vaf1
from synlib.plot.crowding import (
    bar_width,
    is_crowded,
    list_largest,
    lists_height,
    name_columns,
    name_rows,
    rows_height,
)
from synlib.plot.lettering import widest
from synlib.plot.signals import cycle_axis
from synlib.plot.style import GREY, INK, PALE, canvas, colour, styled, wrap

_MOST_CONDITIONS = 12


@styled
def synergies(fit: Fit, cycles: Cycles, *, truth: Array | None = None) -> Figure:
    """Draw each synergy's weights as bars, beside its activation in each cycle and on average.

    Parameters
    ----------
    fit : Fit
        A fit to `cycles`.
    cycles : Cycles
        The data that were fitted. Up to twelve conditions are drawn side by side.
    truth : array, channels × synergies, optional
        Known weights, which are matched to the fit's, scaled to unit length and drawn as dots.

    Returns
    -------
    Figure
        It has a row for each synergy. Of more than 24 channels, the axis names as many as fit,
        and each row lists those with the largest weights.
    """
    k, names = fit.n_synergies, [wrap(name) for name in fit.channels]
    conditions = list(dict.fromkeys(cycles.conditions))
    side_by_side = 1 < len(conditions) <= _MOST_CONDITIONS
    longest = widest([*names, *conditions] if side_by_side else names)
    crowded = is_crowded(len(names))
    widths, room = ((1, 1), 180) if side_by_side or not crowded else ((2, 1), 245)
    lists = lists_height(fit.channels, room) if crowded else 0
    height = 0.7 + (1.1 + lists) * k + 0.07 * min(longest, 26)
    figure, axes = canvas(height, k, 2, sharex="col", sharey="col", width_ratios=widths)
    for j, (left, right) in enumerate(axes):
        left.bar(range(len(names)), fit.weights[:, j], color=colour(j), width=bar_width(len(names)))
        left.set(ylabel=f"Synergy {j + 1}", ylim=(0, 1))
        _activation(right, fit.activations[j].reshape(len(cycles), -1), cycles, colour(j))
    if truth is not None:
        unit = _unit(truth)
        for j, partner, _ in zip(*match_synergies(fit, unit), strict=True):
            axes[j, 0].plot(
                unit[:, partner], "o", color=INK, markersize=1.5 if crowded else 3.5, clip_on=False
            )
    axes[0, 0].set_title("Muscle weights")
    axes[0, 1].set(title="Activation (normalised units)", ylim=(0, None))
    if crowded:
        _fit_heights(figure.axes[::2])
        axes[0, 1].set_title("Activation\n(normalised units)")
        name_columns(axes[-1, 0], fit.channels, room)
        list_largest(axes[:, 0], fit.channels, fit.weights.T, room)
    else:
        axes[-1, 0].set_xticks(
            range(len(names)), names, rotation=90, fontsize=min(9.5, 170 / len(names))
        )
    if side_by_side:
        centres = 110 * np.arange(len(conditions)) + 50
        axes[-1, 1].set_xticks(centres, [wrap(name) for name in conditions], rotation=90)
        axes[-1, 1].set_xlabel("Each condition, start to end")
    else:
        axes[-1, 1].set_xlabel(cycle_axis(cycles)[1])
    return figure


def _activation(ax: Axes, each: Array, cycles: Cycles, ink: str) -> None:
    labels = np.array(cycles.conditions)
    if len(set(cycles.conditions)) > _MOST_CONDITIONS:
        labels[:] = ""
    for place, condition in enumerate(dict.fromkeys(labels)):
        x, repeats = cycle_axis(cycles)[0] + 110 * place, each[labels == condition]
        if len(repeats) > 1:
            ax.plot(x, repeats.T, color=ink, alpha=0.22, linewidth=0.6, rasterized=True)
        ax.plot(x, repeats.mean(axis=0), color=ink, linewidth=1.8 if cycles.n_points < 300 else 1.1)
    ax.set_xlim(0, x[-1])


@styled
def weights(sets: Mapping[str, Array], channels: Sequence[str]) -> Figure:
    """Show several sets of weights side by side, one column per synergy, shaded from 0 to 1.

    With more than 24 channels, the darkest shade is that of the largest weight.

    Parameters
    ----------
    sets : dict of str to array
        Each panel's title, and its weights (channels × synergies). Every column is scaled to unit
        length. The sets may differ in their number of synergies.
    channels : sequence of str
        The names of the rows.

    Returns
    -------
    Figure
    """
    widths = [values.shape[1] for values in sets.values()]
    figure, axes = canvas(
        1.1 + rows_height(len(channels), 0.22), 1, len(sets), sharey=True, width_ratios=widths
    )
    shades = LinearSegmentedColormap.from_list("weights", ["white", colour(0), "#00263B"])
    crowded, every = is_crowded(len(channels)), _unit(np.hstack(list(sets.values())))
    scale: dict[str, Any] = {"vmax": 1}
    step = 1
    if crowded:
        scale, step = {"vmax": np.nanmax(every), "interpolation": "nearest"}, -(-sum(widths) // 16)
    for ax, (title, values) in zip(axes[0], sets.items(), strict=True):
        unit = _unit(values)
        image = ax.imshow(unit, aspect="auto", cmap=shades, vmin=0, **scale)
        ax.set_xticks(range(0, unit.shape[1], step), range(1, unit.shape[1] + 1, step))
        ax.set_xlabel("Synergy")
        ax.set_title(title, fontsize=9.5)
        ax.spines[:].set(visible=True, color=PALE)
    name_rows(axes[0, 0], range(len(channels)), channels, every)
    figure.colorbar(image, label="Weight", pad=0.04, aspect=60 if crowded else 20)
    return figure


@styled
def bars(
    stack: Array | Sequence[Array],
    channels: Sequence[str],
    titles: Sequence[str],
    *,
    resamples: Array | None = None,
) -> Figure:
    """Draw a panel for each synergy, with the mean weights as bars and participants as dots.

    Parameters
    ----------
    stack : array, participants × channels × synergies
        Matched weights, from 0 to 1. Where synergies have unequal numbers of participants, give
        a list with an array of participants × channels for each synergy.
    channels : sequence of str
        The names of the bars.
    titles : sequence of str
        One for each synergy.
    resamples : array, resamples × channels × synergies, optional
        Bootstrap weights. A line is drawn over their middle 95%.

    Returns
    -------
    Figure
    """
    crowded, room = is_crowded(len(channels)), 410
    n_across = 1 if crowded else 3 if len(titles) == 3 else min(2, len(titles))
    n_rows, names = -(-len(titles) // n_across), [wrap(name) for name in channels]
    labelled_rows = 2 if len(titles) % n_across else 1
    height = 0.4 + 1.35 * n_rows + 0.07 * min(26, widest(names)) * labelled_rows
    height += (lists_height(channels, room) - 0.15) * n_rows if crowded else 0
    figure, axes = canvas(height + 0.4 * (n_rows == 1), n_rows, n_across, sharey=True)
    members = list(stack.transpose(2, 0, 1)) if isinstance(stack, np.ndarray) else stack
    x, thinning = np.arange(len(names)), min(1, 48 / len(names))
    for j, (ax, title, people) in enumerate(zip(axes.flat, titles, members, strict=False)):
        ax.bar(x, people.mean(axis=0), color=colour(j), width=bar_width(len(names)))
        if len(people) > 1:
            nudges = 0.5 * ((np.arange(len(people)) + 0.5) / len(people) - 0.5)
            dot: dict[str, Any] = {"ms": 2.4 * thinning**0.5, "mew": 0} if crowded else {"ms": 2}
            ax.plot(
                (x + nudges[:, None]).T.ravel(),
                people.T.ravel(),
                "o",
                color=INK,
                clip_on=False,
                **dot,
            )
        if resamples is not None:
            limits = np.percentile(resamples[:, :, j], (2.5, 97.5), axis=0)
            ax.vlines(x, *limits, INK, linewidth=2 * thinning)
        is_lowest = j >= len(titles) - n_across
        if crowded:
            name_columns(ax, channels, room)
            ax.tick_params(labelbottom=is_lowest)
            list_largest([ax], channels, [people.mean(axis=0)], room)
        else:
            labels = names if is_lowest else [""] * len(names)
            ax.set_xticks(x, labels, rotation=90, fontsize=min(9.5, 340 / n_across / len(names)))
        ax.set(
            title=wrap(title, 60 // n_across), ylim=(0, 1), ylabel="" if j % n_across else "Weight"
        )
    for ax in axes.flat[len(titles) :]:
        ax.remove()
    if crowded:
        _fit_heights(figure.axes)
    return figure


@styled
def cones(points: Array, sets: Mapping[str, Array]) -> Figure:
    """Plot two channels' data, and for each set of two synergies the wedge that they can reach.

    Parameters
    ----------
    points : array, 2 × samples
        The two channels' envelopes.
    sets : dict of str to array
        Each panel's title, and its weights (2 channels × 2 synergies).

    Returns
    -------
    Figure
    """
    figure, axes = canvas(2.8, 1, len(sets), sharey=True)
    top = 1.05 * points.max()
    for ax, (title, weights) in zip(axes[0], sets.items(), strict=True):
        rays = 9 * top * _unit(weights).T
        ax.fill(*np.array([(0, 0), *rays]).T, color=colour(0), alpha=0.12, linewidth=0)
        ax.plot(*points, ".", color=GREY, markersize=2.5, zorder=3)
        for ray in rays:
            ax.plot((0, ray[0]), (0, ray[1]), color=colour(0), linewidth=2)
        ax.set(title=title, xlabel="Muscle 1", xlim=(0, top), ylim=(0, top), aspect="equal")
    axes[0, 0].set_ylabel("Muscle 2")
    return figure


@styled
def clouds(cycles: Cycles, pairs: Sequence[tuple[str, str]]) -> Figure:
    """Plot pairs of channels against each other, with the direction of their best one synergy.

    Parameters
    ----------
    cycles : Cycles
        One participant's envelopes.
    pairs : sequence of (str, str)
        For each panel, the names of the channels on its x and y axes.

    Returns
    -------
    Figure
        Each panel's title gives the VAF₁ of its pair.
    """
    figure, axes = canvas(2.6, 1, len(pairs))
    for ax, pair in zip(axes[0], pairs, strict=True):
        points = cycles.select(pair).matrix
        direction = np.abs(np.linalg.svd(points, full_matrices=False)[0][:, 0])
        ax.plot(*points, ".", color=GREY, alpha=0.25, markersize=2.5, rasterized=True)
        ax.axline((0, 0), direction, color=colour(1), linewidth=2)
        top = 1.03 * points.max()
        ax.set(xlabel=pair[0], ylabel=pair[1], xlim=(0, top), ylim=(0, top), aspect="equal")
        ax.set_title(f"VAF₁ = {vaf1(points):.2f}")
    return figure


def _fit_heights(panels: Sequence[Axes]) -> None:
    """Let the bars fill panels that share a y axis. Each of many weights is far below 1."""
    panels[0].set_ylim(0, 1.05 * max(ax.dataLim.y1 for ax in panels) or 1)


def _unit(weights: Array) -> Array:
    return weights / np.linalg.norm(weights, axis=0)
