"""Signals in time, in frequency and over the cycle."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from synlib.core import Cycles, Recording
from synlib.core.arrays import Array
from synlib.core.words import fold
from synlib.plot.style import GREY, INK, PALE, canvas, colour, legend, styled, wrap
from synlib.signals import spectrum


def cycle_axis(cycles: Cycles) -> tuple[Array, str]:
    """Return x values for one cycle and their label: seconds for a lone trial, or else percent."""
    if len(cycles) == 1 and cycles.durations_s[0] > 2:
        return np.linspace(0, cycles.durations_s[0], cycles.n_points), "Time (s)"
    return np.linspace(0, 100, cycles.n_points), f"{cycles.noun.capitalize()} (%)"


@styled
def traces(
    recording: Recording,
    envelopes: Recording | None = None,
    *,
    seconds: float = 5,
    event: str | None = None,
) -> Figure:
    """Stack the first seconds of each channel, each to its own scale, with lines at `event`."""
    n = len(recording.channels)
    figure, [[ax]] = canvas(1 + 0.33 * n)
    shown = recording.times <= seconds
    for row, x in enumerate(recording.data[:, shown]):
        x = np.ma.masked_invalid(x)
        if recording.kinds.get(recording.channels[row]) != "envelope":
            x = x - x.mean()
        size = 2 * float(np.ma.filled(np.abs(x).max(), 0)) or 1
        ink = GREY if envelopes else INK
        ax.plot(recording.times[shown], x / size - row, ink, linewidth=0.4, rasterized=True)
        if envelopes:
            smooth = envelopes.data[row, shown]
            height = 0.5 * smooth / (smooth.max() or 1)
            ax.plot(recording.times[shown], height - row, colour(0), linewidth=1.4)
    for time, label in recording.events:
        if time <= seconds and (event is None or fold(label) == fold(event)):
            ax.axvline(time, color=PALE, linewidth=1, zorder=0)
    ax.set_yticks(-np.arange(n), [wrap(name) for name in recording.channels])
    ax.set(xlabel="Time (s)", xlim=(0, recording.times[shown][-1]), ylim=(0.4 - n, 0.6))
    if recording.normalised:
        ax.set_xticks(np.linspace(0, recording.times[-1], 5), range(0, 101, 25))
        ax.set_xlabel("Cycle (%)")
    ax.spines["left"].set_visible(False)
    ax.tick_params(axis="y", length=0)
    return figure


def faults(clean: Array, spoilt: Mapping[str, Array], rate_hz: float, seconds: float = 2) -> Figure:
    """Stack a few seconds of a clean signal and of each spoilt copy of it.

    Each row shows the largest burst, except that a fault in under a tenth of the samples is shown
    where it is worst.
    """
    length, rows = min(len(clean), round(seconds * rate_hz)), {}
    for name, x in {"no fault": clean, **spoilt}.items():
        error = np.nan_to_num(np.abs(x - clean), nan=np.inf)
        centre = error.argmax() if 0 < np.mean(error > 0) < 0.1 else clean.argmax()
        start = np.clip(centre - length // 2, 0, len(clean) - length)
        rows[name] = x[start : start + length]
    return traces(Recording(np.array(list(rows.values())), list(rows), rate_hz), seconds=seconds)


@styled
def steps(stages: Mapping[str, Recording], channel: str, *, seconds: float = 3) -> Figure:
    """Show one channel at each stage of processing, in time and as a spectrum."""
    figure, axes = canvas(
        0.6 + 1.25 * len(stages), len(stages), 2, sharex="col", width_ratios=(3, 2)
    )
    top = None
    for (left, right), (title, stage) in zip(axes, stages.items(), strict=True):
        one = stage.select([channel])
        shown = one.times <= seconds
        left.plot(one.times[shown], one.data[0, shown], colour(0), linewidth=0.6, rasterized=True)
        left.set_title(title)
        hz, power = spectrum(one, segment_s=np.clip(one.duration_s / 6, 1, 6))
        top = top or power.max() or 1
        right.plot(hz[1:], 10 * np.log10(power[0, 1:] / top + 1e-12), colour(0), linewidth=0.9)
        right.set(xscale="log", ylim=(-65, 25), yticks=(-60, -30, 0), ylabel="Power (dB)")
        right.xaxis.set_major_formatter("{x:g}")
    axes[-1, 0].set_xlabel("Time (s)")
    axes[-1, 1].set_xlabel("Frequency (Hz)")
    figure.supylabel(f"{wrap(channel, 40)} (recorded units)", fontsize="medium")
    return figure


@styled
def matrix(cycles: Cycles, n_cycles: int = 5) -> Figure:
    """Show the first cycles of the data matrix as an image."""
    first = cycles.take(range(min(n_cycles, len(cycles))))
    figure, [[ax]] = canvas(1 + 0.22 * len(cycles.channels))
    image = ax.imshow(first.matrix, aspect="auto", cmap="Blues", vmin=0, interpolation="nearest")
    for edge in range(1, len(first)):
        ax.axvline(edge * first.n_points - 0.5, color=GREY, linewidth=0.7)
    ax.set_yticks(range(len(cycles.channels)), [wrap(name) for name in cycles.channels])
    ax.set_xlabel("Column of the matrix (time point)")
    figure.colorbar(image, label="Scaled envelope", pad=0.02)
    return figure


@styled
def channels(
    sets: Mapping[str, Array],
    like: Cycles,
    *,
    notes: Mapping[str, str] | None = None,
    ylabel: str = "Scaled envelope",
) -> Figure:
    """Draw a panel a channel, with a line for each entry of `sets` (channels × points).

    An entry of cycles × channels × points is drawn as thin lines, one a cycle. `like` gives the
    channels' names and the x axis, and `notes` a remark for each title.
    """
    n = len(like.channels)
    n_columns = min(n, 4 if max(map(len, like.channels)) <= 6 else 3)
    n_columns = 2 if (n, n_columns) == (4, 3) else n_columns
    n_rows = -(-n // n_columns)
    figure, axes = canvas(1 + 1.15 * n_rows, n_rows, n_columns, sharex=True, sharey=True)
    x, xlabel = cycle_axis(like)
    solid, handles = [label for label, values in sets.items() if values.ndim == 2], {}
    for row, (ax, name) in enumerate(zip(axes.flat, like.channels, strict=False)):
        for label, values in sets.items():
            at = np.linspace(0, x[-1], values.shape[-1])
            if values.ndim == 3:
                drawn = ax.plot(at, values[:, row].T, PALE, linewidth=0.6, rasterized=True)
            else:
                drawn = ax.plot(at, values[row], colour(solid.index(label)), linewidth=1.3)
            handles[label] = drawn[0]
        title = f"{name} ({notes[name]})" if notes else name
        ax.set_title(wrap(title, 72 // n_columns), fontsize=9.5, fontweight="normal", pad=3)
        ax.tick_params(labelbottom=row >= n - n_columns)
    for ax in axes.flat[n:]:
        ax.remove()
    axes[0, 0].set(xlim=(0, x[-1]), ylim=(0, None))
    figure.supxlabel(xlabel, fontsize="medium")
    figure.supylabel(ylabel, fontsize="medium")
    legend(figure, list(handles.values()), list(handles))
    return figure


def reconstruction(
    cycles: Cycles, modelled: Array, cycle: int, seconds: float, vafs: Mapping[str, float]
) -> Figure:
    """Lay a model of the whole matrix over the first `seconds` of one cycle, a panel a channel."""
    n_shown = round(cycles.n_points * seconds / cycles.durations_s[cycle])
    shown = cycles.data[[cycle], :, :n_shown]
    excerpt = Cycles(shown, cycles.channels, np.array([seconds]), noun=cycles.noun)
    start = cycle * cycles.n_points
    sets = {"envelope": excerpt.matrix, "model": modelled[:, start : start + n_shown]}
    return channels(sets, excerpt, notes={name: f"{vaf:.2f}" for name, vaf in vafs.items()})
