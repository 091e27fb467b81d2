"""The book's figures. Each function returns a matplotlib Figure, and changes no global setting."""

from synlib.plot.anatomy import legs
from synlib.plot.charts import dots, grid, lines, means, percentiles, swarms
from synlib.plot.cohort_synergies import cohort_synergies
from synlib.plot.fusion import directions, overlays, parts
from synlib.plot.groups import group_curves, groups, intervals, mean_curves
from synlib.plot.models import fixed_parts, images, reconstructions
from synlib.plot.panels import (
    confusions,
    flow,
    group_panels,
    histograms,
    matched_weights,
    p_value_grids,
)
from synlib.plot.relations import Scatter, regressions, scatters
from synlib.plot.schematic import mixing
from synlib.plot.signals import channels, faults, matrix, reconstruction, steps, traces
from synlib.plot.sketches import sketch
from synlib.plot.specifications import specification_curve
from synlib.plot.synergies import bars, clouds, cones, synergies, weights
from synlib.plot.tensors import (
    boundary,
    correlations,
    coverage,
    factors,
    mean_trials,
    trial_curves,
    window,
)

__all__ = [
    "Scatter",
    "bars",
    "boundary",
    "channels",
    "clouds",
    "cohort_synergies",
    "cones",
    "confusions",
    "correlations",
    "coverage",
    "directions",
    "dots",
    "factors",
    "faults",
    "fixed_parts",
    "flow",
    "grid",
    "group_curves",
    "group_panels",
    "groups",
    "histograms",
    "images",
    "intervals",
    "legs",
    "lines",
    "matched_weights",
    "matrix",
    "mean_curves",
    "mean_trials",
    "means",
    "mixing",
    "overlays",
    "p_value_grids",
    "parts",
    "percentiles",
    "reconstruction",
    "reconstructions",
    "regressions",
    "scatters",
    "sketch",
    "specification_curve",
    "steps",
    "swarms",
    "synergies",
    "traces",
    "trial_curves",
    "weights",
    "window",
]
