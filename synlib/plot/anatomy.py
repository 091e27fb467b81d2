"""Synergies drawn on the body."""

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure

from synlib.core import Cycles, InputError
from synlib.core.words import listing
from synlib.models import Fit
from synlib.plot.signals import cycle_axis
from synlib.plot.sketches import draw_shape, read_sketch
from synlib.plot.style import canvas, colour, styled, wrap


@styled
def legs(fit: Fit, cycles: Cycles) -> Figure:
    """Draw a leg for each synergy, with its muscles shaded by their weights, above its activation.

    Parameters
    ----------
    fit : Fit
        Its channels must be among GMAX, GMED, VL, VM, RF, MH, BF, TA, PL, MG and SOL. A muscle
        that was not recorded is left off the leg.
    cycles : Cycles
        The data that were fitted. The activation is averaged over them.

    Returns
    -------
    Figure
    """
    parts = {part["name"]: part for part in read_sketch("leg_muscles")["shapes"] if "name" in part}
    outline = parts.pop("leg")
    if unknown := [name for name in fit.channels if name not in parts]:
        raise InputError(
            f"The drawing of a leg has no muscle called {listing(unknown)}. Name the channels "
            f"{', '.join(parts)}, or draw the weights as bars with plot.synergies."
        )
    k, (time, time_label) = fit.n_synergies, cycle_axis(cycles)
    figure, axes = canvas(4.5, 2, k, height_ratios=(4, 1), sharey="row")
    means = fit.activations.reshape(k, len(cycles), -1).mean(axis=1)
    for j, (leg, below) in enumerate(axes.T):
        weights = dict(zip(fit.channels, fit.weights[:, j] / fit.weights[:, j].max(), strict=True))
        shade = LinearSegmentedColormap.from_list("", ["white", colour(j)])
        draw_shape(leg, outline, 0)
        for name in filter(weights.__contains__, parts):
            draw_shape(leg, parts[name] | {"fill": shade(weights[name])}, 1)
        leg.autoscale()
        leg.margins(0.02, 0.005)
        leg.set_aspect("equal")
        leg.set_axis_off()
        leg.set_title(f"Synergy {j + 1}", loc="center", size=10)
        strongest = sorted(weights, key=weights.__getitem__, reverse=True)
        leading = [name for name in strongest if weights[name] >= 0.5]
        names = wrap(" ".join(leading), max(11, 66 // k))
        below.set_title(
            names if "\n" in names else f"{names}\n", loc="center", size=9, weight="normal"
        )
        below.fill_between(time, means[j], color=colour(j), alpha=0.85, linewidth=0)
        below.set(xlim=(0, time[-1]), ylim=(0, 1.05 * means.max()), yticks=[])
        below.set_xticks(np.round([0, time[-1] / 2, time[-1]], 1))
    axes[1, 0].set_ylabel("Activation")
    figure.supxlabel(time_label, size=10.5)
    return figure
