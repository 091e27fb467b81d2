"""The picture of one recording in the report of ``synlib check``.

A study has hundreds, so each is laid out in pixels on one bare Axes, which is many times faster
than one panel per channel, and is saved with a small palette.
"""

import io
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from PIL import Image

from synlib.core import Recording
from synlib.core.arrays import Array
from synlib.plot.crowding import (
    is_crowded,
)
from synlib.plot.fonts import supply_fonts
from synlib.plot.lettering import abbreviations, fill, shorten, text_width
from synlib.plot.style import GREY, INK, MARKERS, PALE, PALETTE, styled

KEPT, DROPPED, UNUSED, _PEER = "kept", "dropped", "not used", "of another recording"
_BLUE, _ORANGE, _GREEN = PALETTE[:3]
_COLOURS = {KEPT: _BLUE, DROPPED: _ORANGE, UNUSED: GREY, _PEER: PALE}
_TINTS = (1, 0.8, 0.6, 0.4, 0.25, 0.12)
# In pixels: the traces' edges, the envelopes' edges, and the room above and below a strip.
_WIDTH, _LEFT, _RIGHT, _OVERLAY, _ABOVE, _BELOW, _KEY = 1180, 150, 900, (985, 1165), 36, 40, 24
_CYCLES_PER_STRIP, _SECONDS_PER_STRIP, _MOST_ROWS, _MOST_CHANNELS = 25, 60, 80, 64


class Cycle(NamedTuple):
    """A cycle's number and times, its fate, its envelopes by channel, and the channels at fault."""

    number: int
    start_s: float
    stop_s: float
    fate: str = KEPT
    envelopes: Mapping[str, Array] = {}
    blamed: Collection[str] = ()


@dataclass(frozen=True)
class Sheet:
    """What to draw.

    `marks` has a word for each doubted channel, and `lost` are those that were dropped. `peers` has
    each channel's envelopes in other recordings (cycles × points), to set these cycles against.
    """

    recording: Recording
    cycles: Sequence[Cycle] = ()
    marks: Mapping[str, str] = field(default_factory=dict)
    lost: Collection[str] = ()
    noun: str = "cycle"
    peers: Mapping[str, Array] = field(default_factory=dict)


def pages(sheet: Sheet) -> Iterator[Sheet]:
    """Share very many channels among several sheets, so that each has its cycle numbers in view."""
    channels = sheet.recording.channels
    if len(channels) <= _MOST_CHANNELS:
        yield sheet
        return
    for rows in np.array_split(range(len(channels)), -(-len(channels) // _MOST_CHANNELS)):
        yield replace(sheet, recording=sheet.recording.select([channels[row] for row in rows]))


@styled
def draw(sheet: Sheet) -> tuple[bytes, int, int]:
    """Return a PNG of the traces, in strips if they are long, and its width and height."""
    recording, n = sheet.recording, len(sheet.recording.channels)
    wanted = max(len(sheet.cycles) / _CYCLES_PER_STRIP, recording.duration_s / _SECONDS_PER_STRIP)
    n_strips = int(np.clip(np.ceil(wanted), 1, max(1, min(8, _MOST_ROWS // n))))
    row = 48 if n * n_strips <= 16 else 32
    strip = _ABOVE + n * row + _BELOW
    height = _KEY + n_strips * strip
    figure = Figure(figsize=(_WIDTH / 72, height / 72), dpi=72)  # a point is then a pixel
    ax = figure.add_axes((0, 0, 1, 1), xlim=(0, _WIDTH), ylim=(height, 0))
    ax.set_axis_off()
    edges = np.linspace(0, recording.n_samples, n_strips + 1).astype(int)
    for i in range(n_strips):
        _Strip(ax, sheet, edges[i], edges[i + 1], _KEY + i * strip + _ABOVE, row).draw()
    _overlays(ax, sheet, _KEY + _ABOVE, row)
    _key(ax, _markers(recording))
    return _png(figure), _WIDTH, height


def extremes(data: Array, n_columns: int) -> tuple[Array, Array]:
    """Return sample numbers and values that draw like `data`: each column's lowest and highest.

    >>> extremes(np.array([[0.0, 9, 1, 1, 1, -4, 1, 1]]), 2)[1]
    array([[ 0.,  9., -4.,  1.]])
    """
    if data.shape[1] <= 2 * n_columns:
        return np.arange(data.shape[1], dtype=float), data
    starts = np.linspace(0, data.shape[1], n_columns, endpoint=False).astype(int)
    both = [extreme.reduceat(data, starts, axis=1) for extreme in (np.fmin, np.fmax)]
    return np.repeat(starts, 2).astype(float), np.stack(both, axis=2).reshape(len(data), -1)


@dataclass(frozen=True)
class _Strip:
    """The samples from `first` to `last` of every channel, from the height `top` down."""

    ax: Axes
    sheet: Sheet
    first: int
    last: int
    top: int
    row: int

    @property
    def bottom(self) -> int:
        return self.top + self.row * len(self.sheet.recording.channels)

    def x(self, seconds: Any) -> Any:
        share = (seconds * self.sheet.recording.rate_hz - self.first) / (self.last - self.first)
        return _LEFT + share * (_RIGHT - _LEFT)

    def draw(self) -> None:
        self._cycles()
        self._events()
        self._traces()
        recording = self.sheet.recording
        start, stop = self.first / recording.rate_hz, self.last / recording.rate_hz
        normalised = recording.normalised
        unit = (recording.n_samples - 1) / recording.rate_hz / 100 if normalised else 1
        values = MaxNLocator(10, steps=[1, 2, 5, 10]).tick_values(start / unit, stop / unit)
        ticks = {
            f"{tick:g}": self.x(tick * unit) for tick in values if start <= tick * unit <= stop
        }
        _axis(self.ax, (_LEFT, _RIGHT), self.bottom, ticks, f"Time ({'%' if normalised else 's'})")

    def _traces(self) -> None:
        recording, ax = self.sheet.recording, self.ax
        shown = recording.data[:, self.first : self.last]
        samples, values = extremes(shown, _RIGHT - _LEFT)
        x, dense = self.x((self.first + samples) / recording.rate_hz), values is not shown
        short = abbreviations(recording.channels, 19)
        for i, name in enumerate(recording.channels):
            middle, whole = self.top + (i + 0.5) * self.row, recording.data[i]
            low, high = np.fmin.reduce(whole), np.fmax.reduce(whole)
            y = middle - 0.9 * self.row * (values[i] - (low + high) / 2) / (high - low or 1)
            ink = _ORANGE if name in self.sheet.lost else INK
            ax.plot(x, y, ink, linewidth=0.9 - 0.4 * dense, antialiased=not dense, zorder=3)
            if len(gaps := np.flatnonzero(np.isnan(shown[i]))):
                at = np.unique(self.x((self.first + gaps) / recording.rate_hz).round())
                below = np.full(len(at), middle + 0.4 * self.row)
                ax.plot(at, below, "|", color=_BLUE, markersize=5, zorder=4)
            mark = self.sheet.marks.get(name)
            label = fill(name, 19, max_lines=1 if mark else 2)
            if label.endswith("…") and is_crowded(len(short)):
                label = short[i]
            label = label if label != "…" else shorten(name, 19)
            _text(ax, _LEFT - 8, middle - 7 * bool(mark), label, "right")
            if mark:
                _text(ax, _LEFT - 8, middle + 7, mark, "right", color=_ORANGE, weight="bold")
            if not self.first:
                size = f"{high - low:.3g} {recording.units.get(name, '')[:4]}"
                _text(ax, _RIGHT + 6, middle, "empty" if np.isnan(low) else size, size=11)
        if not self.first:
            _text(ax, _RIGHT + 6, self.top - 24, "Range")

    def _cycles(self) -> None:
        """Shade and number the cycles. Where numbers would collide, a dropped cycle's stays."""
        channels, taken = list(self.sheet.recording.channels), list[float]()
        room = 8 * len(str(len(self.sheet.cycles))) + 10
        bands, tints, boxes, bars = [], [], [], []
        for cycle in sorted(self.sheet.cycles, key=lambda cycle: cycle.fate != DROPPED):
            left, right = self.x(cycle.start_s), self.x(cycle.stop_s)
            if right <= _LEFT - (left == right) or left >= _RIGHT:
                continue
            left, right = max(left, _LEFT), min(max(right, left + 2), _RIGHT)
            is_dropped, middle = cycle.fate == DROPPED, (left + right) / 2
            bars.append([(left + 1.5, self.top - 14), (max(right - 1.5, left + 2), self.top - 14)])
            if cycle.fate != KEPT:
                bands.append(_box(left, right, self.top - 14, self.bottom))
                tints.append(
                    _tint(_COLOURS[cycle.fate], 0.25 if is_dropped and right - left < 200 else 0.12)
                )
            for i in (channels.index(name) for name in cycle.blamed if name in channels):
                boxes.append(_box(left, right, *(self.top + np.array([i, i + 1]) * self.row)))
            if all(abs(middle - place) >= room for place in taken):
                taken.append(middle)
                style = {"color": _ORANGE, "weight": "bold"} if is_dropped else {}
                label = f"×{cycle.number}" if is_dropped else str(cycle.number)
                _text(self.ax, middle, self.top - 24, label, "center", **style)
        self.ax.add_collection(PolyCollection(bands, facecolors=tints, antialiased=False))
        self.ax.add_collection(PolyCollection(boxes, fc="none", ec=_ORANGE, lw=2, zorder=4))
        self.ax.add_collection(LineCollection(bars, colors=GREY, linewidths=2, zorder=2))
        if self.sheet.cycles:
            _text(self.ax, _LEFT - 20, self.top - 24, self.sheet.noun.capitalize(), "right")

    def _events(self) -> None:
        markers, places = _markers(self.sheet.recording), dict[str, list[float]]()
        for time, label in self.sheet.recording.events:
            if _LEFT <= (x := self.x(time)) <= _RIGHT:
                places.setdefault(markers[label], []).append(x)
        for marker, positions in places.items():
            self.ax.plot(
                positions, [self.top - 6] * len(positions), marker, color=_GREEN, markersize=6
            )
            if len(positions) < (_RIGHT - _LEFT) / 6:  # more lines than that would hide the traces
                dashes = "-" if marker == MARKERS[0] else ":"
                self.ax.vlines(
                    positions, self.top, self.bottom, _tint(_GREEN, 0.6), ls=dashes, lw=1
                )


def _overlays(ax: Axes, sheet: Sheet, top: int, row: int) -> None:
    """Lay each channel's cycles over each other, from zero to its highest, beside its trace."""
    cycles = sorted((c for c in sheet.cycles if c.envelopes), key=lambda c: c.fate == DROPPED)
    if not cycles:
        return
    for i, name in enumerate(sheet.recording.channels):
        if name not in cycles[0].envelopes:
            continue
        envelopes = [cycle.envelopes[name] for cycle in cycles]
        samples, curves = extremes(np.array([*sheet.peers.get(name, ()), *envelopes]), 180)
        x, floor = np.interp(samples, (0, samples[-1]), _OVERLAY), top + (i + 1) * row - 2
        y = floor - (row - 5) * curves / (np.fmax.reduce(curves, axis=None) or 1)
        fates = [_PEER] * (len(curves) - len(envelopes))
        fates += [DROPPED if name in sheet.lost else cycle.fate for cycle in cycles]
        widths = {DROPPED: 1.5, KEPT: 1.3 if len(cycles) < 10 else 0.6}
        lines = LineCollection(
            [np.column_stack([x, curve]) for curve in y],
            colors=[_COLOURS[fate] for fate in fates],
            linestyles=["--" if fate == DROPPED else "-" for fate in fates],
            linewidths=[widths.get(fate, 0.8) for fate in fates],
        )
        ax.add_collection(lines)
        ax.plot(_OVERLAY, (floor, floor), color=_tint(INK, 0.25), linewidth=1, zorder=0)
    _text(ax, np.mean(_OVERLAY), top - 24, "Envelopes", "center")
    ticks = {f"{percent}": np.interp(percent, (0, 100), _OVERLAY) for percent in (0, 50, 100)}
    bottom = top + row * len(sheet.recording.channels)
    _axis(ax, _OVERLAY, bottom, ticks, f"{sheet.noun.capitalize()} (%)")


def _markers(recording: Recording) -> dict[str, str]:
    """Give each label a shape. Those beyond the fifth share one."""
    labels = sorted({event.label for event in recording.events}, key=str.casefold)
    return {label: MARKERS[min(i, 5)] for i, label in enumerate(labels)}


def _key(ax: Axes, markers: Mapping[str, str]) -> None:
    x = _LEFT
    for marker in dict.fromkeys(markers.values()):
        first, *more = (label for label in markers if markers[label] == marker)
        shortened = shorten(f"{first}…", 22) if text_width(first) > 21 else first
        label = "other events" if more else shortened
        ax.plot(x, _KEY / 2, marker, color=_GREEN, markersize=7)
        _text(ax, x + 9, _KEY / 2, label)
        x += 32 + 7 * text_width(label)


def _axis(ax: Axes, ends: Sequence[int], y: int, ticks: Mapping[str, Any], label: str) -> None:
    marks = [[(x, y), (x, y + 4)] for x in ticks.values()]
    ax.add_collection(LineCollection([[(x, y) for x in ends], *marks], colors=GREY, linewidths=1))
    for text, x in ticks.items():
        _text(ax, x, y + 13, text, "center")
    _text(ax, np.mean(ends), y + 28, label, "center")


def _text(ax: Axes, x: Any, y: float, text: str, align: str = "left", **style: Any) -> None:
    ax.text(x, y, text, {"size": 12, "color": INK} | style, ha=align, va="center", zorder=5)


def _box(left: float, right: float, top: float, bottom: float) -> list[tuple[float, float]]:
    return [(left, top), (right, top), (right, bottom), (left, bottom)]


def _tint(colour: str, share: float) -> tuple[float, float, float]:
    red, green, blue = (1 - share * (1 - level) for level in to_rgb(colour))
    return red, green, blue


def _png(figure: Figure) -> bytes:
    supply_fonts(figure)
    (canvas := FigureCanvasAgg(figure)).draw()
    tints = [_tint(ink, share) for ink in (INK, _BLUE, _ORANGE, _GREEN) for share in _TINTS]
    palette = Image.new("P", (1, 1))
    palette.putpalette([round(255 * level) for rgb in [(1, 1, 1), *tints] for level in rgb])
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    image.quantize(palette=palette, dither=Image.Dither.NONE).save(png := io.BytesIO(), "PNG")
    return png.getvalue()
