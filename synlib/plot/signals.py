"""Signals in time, in frequency and over the cycle."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from synlib.core import Cycles, Recording
from synlib.core.arrays import Array
from synlib.core.words import fold
from synlib.plot.crowding import (
    is_crowded,
    name_rows,
    rows_height,
)
from synlib.plot.lettering import widest
from synlib.plot.small_panels import small_panels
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
    """Stack the first seconds of each channel, each to its own scale.

    Parameters
    ----------
    recording : Recording
        The signals. Each is drawn about its mean, unless its kind is ``envelope``.
    envelopes : Recording, optional
        Envelopes to draw over them, with the same channels, order and sampling rate. Each is
        scaled to its own peak.
    seconds : float, default 5
        How much to show, from the start.
    event : str, optional
        The label of the events to mark with vertical lines. By default, all are marked.

    Returns
    -------
    Figure
    """
    n = len(recording.channels)
    figure, [[ax]] = canvas(1 + rows_height(n, 0.33))
    shown = recording.times <= seconds
    layer = 1.9 if is_crowded(n) else 2  # in a layer of their own, the traces make one bitmap
    for row, x in enumerate(recording.data[:, shown]):
        x = np.ma.masked_invalid(x)
        if recording.kinds.get(recording.channels[row]) != "envelope":
            x = x - x.mean()
        size = 2 * float(np.ma.filled(np.abs(x).max(), 0)) or 1
        ink = GREY if envelopes else INK
        ax.plot(
            recording.times[shown],
            x / size - row,
            ink,
            linewidth=0.4,
            rasterized=True,
            zorder=layer,
        )
        if envelopes:
            smooth = envelopes.data[row, shown]
            height = 0.5 * smooth / (smooth.max() or 1)
            ax.plot(
                recording.times[shown],
                height - row,
                colour(0),
                linewidth=0.8 if is_crowded(n) else 1.4,
            )
    for time, label in recording.events:
        if time <= seconds and (event is None or fold(label) == fold(event)):
            ax.axvline(time, color=PALE, linewidth=1, zorder=0)
    name_rows(ax, -np.arange(n), recording.channels)
    ax.set(xlabel="Time (s)", xlim=(0, recording.times[shown][-1]), ylim=(0.4 - n, 0.6))
    if recording.normalised:
        ax.set_xticks(np.linspace(0, recording.times[-1], 5), range(0, 101, 25))
        ax.set_xlabel("Cycle (%)")
    ax.spines["left"].set_visible(False)
    ax.tick_params(axis="y", length=0 if len(ax.get_yticks()) == n else 2)
    return figure


@styled
def faults(clean: Array, spoilt: Mapping[str, Array], rate_hz: float, seconds: float = 2) -> Figure:
    """Stack one segment of a clean signal, and the same segment of each spoilt copy of it.

    The segment is the one that shows the most faults, and of those the nearest to the largest
    burst. The clean signal lies in grey behind every copy. A row's label says so if its fault lies
    outside the segment, or if it had to be drawn smaller than the others to fit.

    Parameters
    ----------
    clean : array of samples
        One channel without a fault.
    spoilt : dict of str to array
        Copies of `clean`, of the same length, by the name of their fault. Missing samples (NaN)
        are shaded.
    rate_hz : float
        The sampling rate, in Hz.
    seconds : float, default 2
        The length of the segment.

    Returns
    -------
    Figure
    """
    shown = _segment_with_faults(clean, spoilt, min(len(clean), round(seconds * rate_hz)))
    times, baseline = np.arange(len(clean))[shown] / rate_hz, clean[shown].mean()
    original = clean[shown] - baseline
    room = 1.15 * np.abs(original).max() or 1
    figure, [[ax]] = canvas(1.1 + 0.5 * len(spoilt))
    labels = []
    for row, (name, samples) in enumerate({"no fault": clean, **spoilt}.items()):
        trace, label = np.ma.masked_invalid(samples[shown] - baseline), wrap(name)
        shrink = max(1, int(np.ceil(np.ma.filled(np.abs(trace).max(), 0) / room - 0.25)))
        if row and np.array_equal(samples[shown], clean[shown]):
            label += "\n(not in this segment)"
        elif shrink > 1:
            label += f"\n(drawn at 1/{shrink} size)"
        for values, ink in ((original, PALE), (trace, colour(0) if row else INK)):
            ax.plot(times, values / (2 * room * shrink) - row, ink, linewidth=0.5, rasterized=True)
        missing = np.ma.getmaskarray(trace)
        ax.fill_between(times, -0.4 - row, 0.4 - row, missing, color=colour(1), alpha=0.2, lw=0)
        labels.append(label)
    ax.set_yticks(-np.arange(len(labels)), labels)
    ax.set(xlabel="Time (s)", xlim=(times[0], times[-1]), ylim=(0.3 - len(labels), 0.6))
    ax.spines["left"].set_visible(False)
    ax.tick_params(axis="y", length=0)
    return figure


def _segment_with_faults(clean: Array, spoilt: Mapping[str, Array], length: int) -> slice:
    """Return the `length` samples that show the most faults, with brief ones whole if possible."""
    starts = np.arange(len(clean) - length + 1)
    n_faults, n_whole = np.zeros(len(starts)), np.zeros(len(starts))
    for samples in spoilt.values():
        differs = samples != clean
        so_far = np.concatenate([[0], differs.cumsum()])
        shows = so_far[length:] > so_far[:-length]
        n_faults += shows
        n_whole += shows & ~differs[starts] & ~differs[starts + length - 1]
    off_centre = np.abs(starts + length // 2 - clean.argmax())
    start = np.lexsort((off_centre, -n_whole, -n_faults))[0]
    return slice(start, start + length)


@styled
def steps(stages: Mapping[str, Recording], channel: str, *, seconds: float = 3) -> Figure:
    """Show one channel at each stage of processing, in time and as a power spectrum.

    Parameters
    ----------
    stages : dict of str to Recording
        One row for each stage, by its title. The peak of the first stage's spectrum is 0 dB.
    channel : str
        The channel to show, which every stage must have.
    seconds : float, default 3
        How much to show in time, from the start. The spectra are of the whole recording.

    Returns
    -------
    Figure
    """
    figure, axes = canvas(
        0.6 + 1.25 * len(stages), len(stages), 2, sharex="col", width_ratios=(3, 2)
    )
    top = None
    for (left, right), (title, stage) in zip(axes, stages.items(), strict=True):
        signal = stage.select([channel])
        shown = signal.times <= seconds
        left.plot(
            signal.times[shown], signal.data[0, shown], colour(0), linewidth=0.6, rasterized=True
        )
        left.set_title(title)
        hz, power = spectrum(signal, segment_s=np.clip(signal.duration_s / 6, 1, 6))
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
    """Show the first cycles of the data matrix as an image, with one row per channel.

    Parameters
    ----------
    cycles : Cycles
        The normalised envelopes.
    n_cycles : int, default 5
        The most cycles to show, laid end to end.

    Returns
    -------
    Figure
    """
    first, n = cycles.take(range(min(n_cycles, len(cycles)))), len(cycles.channels)
    figure, [[ax]] = canvas(1 + rows_height(n, 0.22))
    image = ax.imshow(first.matrix, aspect="auto", cmap="Blues", vmin=0, interpolation="nearest")
    for edge in range(1, len(first)):
        ax.axvline(edge * first.n_points - 0.5, color=GREY, linewidth=0.7)
    name_rows(ax, range(n), cycles.channels)
    ax.set_xlabel("Column of the matrix (time point)")
    figure.colorbar(
        image, label="Normalised envelope", pad=0.02, aspect=60 if is_crowded(n) else 20
    )
    return figure


@styled
def channels(
    sets: Mapping[str, Array],
    like: Cycles,
    *,
    notes: Mapping[str, str] | None = None,
    ylabel: str = "Scaled envelope",
) -> Figure:
    """Draw one panel per channel, with a line over the cycle for each entry of `sets`.

    Parameters
    ----------
    sets : dict of str to array
        Curves by their name in the legend. An array of channels × points is drawn as a coloured
        line, and one of cycles × channels × points as a thin grey line for each cycle.
    like : Cycles
        It gives the channels' names and the x axis, which is in percent, or in seconds for a
        single trial of over 2 s.
    notes : dict of str to str, optional
        A remark for every channel, by its name, to put in brackets in its title.
    ylabel : str, default "Scaled envelope"
        The label of the y axis, which the panels share.

    Returns
    -------
    Figure
    """
    n = len(like.channels)
    if is_crowded(n):
        return small_panels(sets, like.channels, notes, *cycle_axis(like), ylabel)
    n_columns = min(n, 4 if widest(like.channels) <= 6 else 3)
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


@styled
def reconstruction(
    cycles: Cycles, modelled: Array, cycle: int, seconds: float, vafs: Mapping[str, float]
) -> Figure:
    """Lay a model's reconstruction over one cycle of the data, with one panel per channel.

    Parameters
    ----------
    cycles : Cycles
        The data that were fitted.
    modelled : array, channels × samples
        The model of the whole of ``cycles.matrix``, as from `Fit.reconstruct`.
    cycle : int
        Which cycle to show, counting from 0.
    seconds : float
        How much of it to show, from its start; at most its duration.
    vafs : dict of str to float
        Every channel's variance accounted for, as a fraction, for its title.

    Returns
    -------
    Figure
    """
    n_shown = round(cycles.n_points * seconds / cycles.durations_s[cycle])
    shown = cycles.data[[cycle], :, :n_shown]
    excerpt = Cycles(shown, cycles.channels, np.array([seconds]), noun=cycles.noun)
    start = cycle * cycles.n_points
    sets = {"envelope": excerpt.matrix, "model": modelled[:, start : start + n_shown]}
    notes = {name: f"{vaf:.2f}" for name, vaf in vafs.items()}
    return channels(sets, excerpt, notes=notes, ylabel="Normalised envelope")
