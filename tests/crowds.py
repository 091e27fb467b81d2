"""Every figure that has a channel axis, for any names, and what makes one hard to read."""

from types import SimpleNamespace
from unittest import mock

import numpy as np
import pandas as pd
from matplotlib.text import Text

from synlib import Cycles, Recording, Study, analysis, plot
from synlib.core import Trial
from synlib.models import CycleFit


class Crowd:
    """Synergies that each centre on one channel, as they do on a grid of electrodes."""

    FIGURES = (
        *("synergies", "bars", "weights", "fixed_parts", "factors", "parts", "cohort"),
        *("traces", "matrix", "reconstruction", "dots", "group_panels", "overlays"),
    )

    def __init__(self, names, rank):
        self.names, self.rank, self.rng = names, rank, np.random.default_rng(0)
        self.centres = ((np.arange(rank) + 0.5) * len(names) / rank).astype(int)
        distances = np.arange(len(names))[:, None] - self.centres
        bumps = 0.03 + np.exp(-np.abs(distances) * 3 * rank / len(names))
        self.true = bumps / np.linalg.norm(bumps, axis=0)
        phases = np.linspace(0, 1, 30) - (np.arange(rank)[:, None] + 0.5) / rank
        self.bursts = np.exp(-((2 * rank * phases) ** 2))
        self.table = pd.DataFrame(self.true, names, [f"Synergy {j + 1}" for j in range(rank)])
        self.cycles = Cycles(self.noisy(self.true @ self.bursts, 3), names, np.ones(3))

    def noisy(self, values, n):
        return values * self.rng.lognormal(0, 0.05, (n, *values.shape))

    def recording(self, name="walk"):
        data = np.hstack(self.noisy(self.true @ self.bursts, 4))
        strikes = [(time, "strike") for time in range(4)]
        return Recording(data, self.names, 30, strikes, name, dict.fromkeys(self.names, "envelope"))

    def synergies(self):
        parts = {"weights": self.true, "activations": np.tile(self.bursts, 3)}
        fit = SimpleNamespace(**parts, channels=self.names, n_synergies=self.rank)
        return plot.synergies(fit, self.cycles)

    def bars(self):
        stack = self.true * self.rng.lognormal(0, 0.2, (6, 1, self.rank))
        return plot.bars(stack, self.names, list(self.table), resamples=self.noisy(self.true, 9))

    def weights(self):
        return plot.matched_weights({"Walk": self.true, "Run": self.true[:, 1:]}, self.names)

    def fixed_parts(self):
        free = np.ones((1, self.rank, self.rank))
        parts = {"weights": self.true, "profiles": self.bursts, "coefficients": free}
        fit = CycleFit(model="space_by_time", channels=self.names, n_points=30, **parts)
        return plot.fixed_parts({"Both": fit})

    def factors(self):
        time = pd.DataFrame(self.bursts.T, np.linspace(0, 100, 30))
        people = pd.DataFrame(self.rng.random((8, self.rank)))
        modes = {"channel": self.table, "time": time, "participant": people}
        return plot.factors(modes | {"condition": people[:2].set_axis(["walk", "run"])})

    def parts(self):
        joints = pd.DataFrame(self.rng.normal(size=(10, self.rank)), columns=self.table.columns)
        return plot.parts({"EMG": self.table, "Joints": joints.add_prefix("joint ", axis=0)})

    def cohort(self):
        people = pd.DataFrame({"participant": list("abcd"), "group": ["young", "older"] * 2})
        study = Study("study", [Trial.of(self.recording(x), x) for x in "abcd"], people)
        prepared = analysis.prepare(study, analysis.Recipe(n_points=30))
        cohort = analysis.fit_cohort(
            prepared, reference_group="young", n_synergies=self.rank, n_restarts=1
        )
        return next(iter(plot.cohort_synergies(cohort).values()))

    def traces(self):
        return plot.traces(self.recording())

    def matrix(self):
        return plot.matrix(self.cycles)

    def reconstruction(self):
        modelled, vafs = np.tile(self.true @ self.bursts, 3), dict.fromkeys(self.names, 0.95)
        return plot.reconstruction(self.cycles, modelled, 0, 1, vafs)

    def dots(self):
        return plot.dots(self.table.iloc[:, :3], "Share")

    def group_panels(self):
        rows = self.table.iloc[:, :2].set_axis(["young", "older"], axis=1).rename_axis("channel")
        long = rows.reset_index().melt("channel", var_name="group").assign(task="Walk")
        return plot.group_panels(long, "task", "channel", "value", "RMS")

    def overlays(self):
        modelled = self.true @ self.bursts
        return plot.overlays(
            {"EMG": pd.DataFrame(modelled.T, columns=self.names)}, {"NMF": [modelled]}
        )


def lettering(figure):
    """Draw a figure, and return each piece of text with its size and its box."""
    drawn, original = {}, Text.draw

    def record(text, renderer):
        original(text, renderer)
        if text.get_visible() and text.get_text().strip():
            drawn[text] = (text.get_text(), text.get_fontsize(), text.get_window_extent(renderer))

    with mock.patch.object(Text, "draw", record):
        figure.draw_without_rendering()
    return list(drawn.values())


def faults(figure):
    """Return the text that is tiny, cut off or printed over other text."""
    texts = lettering(figure)
    page, problems = figure.bbox.padded(1), []
    for i, (words, size, box) in enumerate(texts):
        if size < 7:
            problems.append(f"{words} is {size:.1f} pt")
        if not (page.contains(*box.min) and page.contains(*box.max)):
            problems.append(f"{words} is cut off")
        inner = box.padded(-0.5)
        problems += [f"{words} covers {under}" for under, _, at in texts[:i] if inner.overlaps(at)]
    return problems
