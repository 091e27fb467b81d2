"""One result under many combinations of choices."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from synlib.plot.lettering import shorten
from synlib.plot.style import GREY, INK, PALE, canvas, colour, legend, styled, wrap


@styled
def specification_curve(
    table: pd.DataFrame, measure: str, choices: Mapping[str, str], ylabel: str
) -> Figure:
    """Draw each specification's estimate in order of size, above the choices that made it.

    An estimate's colour says whether its confidence interval lies below zero, includes zero or lies
    above it.

    Parameters
    ----------
    table : DataFrame
        A row for each specification, the baseline first, as from `summarise_choices`. It needs the
        columns ``MEASURE_difference``, ``MEASURE_low`` and ``MEASURE_high`` (the estimate and its
        confidence limits), and one for each of `choices`. Its index is not used.
    measure : str
        What stands for ``MEASURE``, such as ``"dmc"`` or ``"n_synergies"``.
    choices : dict of str to str
        The columns to mark, each with a label in which ``{}`` stands for the option, as in
        ``{"lowpass_hz": "low-pass {} Hz"}``.
    ylabel : str
        The label of the estimates' axis.

    Returns
    -------
    Figure
    """
    levels = [(name, level) for name in choices for level in table[name].unique()]
    height = 0.17 * (len(levels) + len(choices) / 2) + 0.3
    figure, [[top], [bottom]] = canvas(2.9 + height, 2, sharex=True, height_ratios=(2.3, height))
    # Ties left in the grid's order would draw patterns in the marks that mean nothing.
    tie_break = np.random.default_rng(0).permutation(len(table))
    order = np.lexsort((tie_break, table[f"{measure}_difference"].to_numpy().round(9)))
    rows, x, baseline = table.iloc[order], np.arange(1, len(table) + 1), 1 + order.argmin()
    middle, low, high = (
        rows[f"{measure}_{part}"].to_numpy() for part in ("difference", "low", "high")
    )
    verdicts = {
        "below zero": high < 0,
        "includes zero": (low <= 0) & (high >= 0),
        "above zero": low > 0,
    }
    inks, handles, width = (colour(0), GREY, colour(1)), {}, min(6, 330 / len(table))
    for (name, holds), ink in zip(verdicts.items(), inks, strict=True):
        if holds.any():
            top.vlines(x[holds], low[holds], high[holds], ink, alpha=0.35, linewidth=width)
            [handles[name]] = top.plot(x[holds], middle[holds], "o", color=ink, markersize=3)
    [handles["baseline"]] = top.plot(baseline, middle[baseline - 1], "D", color=INK, markersize=6)
    top.axhline(0, color=INK, linewidth=0.8)
    top.set_ylabel(wrap(ylabel, 23))
    ink_of = np.select(list(verdicts.values()), inks, GREY)
    places = [i + list(choices).index(name) / 2 for i, (name, _) in enumerate(levels)]
    for y, (name, level) in zip(places, levels, strict=True):
        used = (rows[name] == level).to_numpy()
        bottom.vlines(x[used], y - 0.38, y + 0.38, list(ink_of[used]), linewidth=0.9 * width)
    bottom.axvline(baseline, color=INK, linewidth=0.7, linestyle=":")
    words = [
        choices[name].format(str(level).removesuffix(".0").replace("_", " "))
        for name, level in levels
    ]
    bottom.set_yticks(places, [shorten(text, 31) for text in words], fontsize=9)
    bottom.set(xlabel="Specifications, in order of their estimate", xlim=(0, len(table) + 1))
    bottom.set_ylim(max(places, default=0) + 0.8, -0.8)
    bottom.spines["left"].set_color(PALE)
    bottom.tick_params(axis="y", length=0)
    legend(figure, list(handles.values()), list(handles))
    return figure
