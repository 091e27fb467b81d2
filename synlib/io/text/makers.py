"""The one reader of the makers' text exports that `LAYOUTS` describes."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import NamedTuple

import numpy as np

from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.core.errors import choose
from synlib.core.words import count, quoted
from synlib.io.clock import seconds_per_unit
from synlib.io.columns import on_own_stamps, skipped_places, timed
from synlib.io.limits import damaged, require_shape
from synlib.io.text.files import (
    COMMENT,
    SEPARATORS,
    TextFile,
    after_lines,
    clean,
    column_key,
    number,
    pieces_of,
    split,
)
from synlib.io.text.layout import data_rows
from synlib.io.text.layouts import LAYOUTS, Layout, Part
from synlib.io.text.rows import parse_rows
from synlib.io.tracks import SeveralSignals, Source, Track, told_apart

_HEAD, _PROBES = 800, 30
_SLOWEST_STEADY_HZ = 10


class _Channel(NamedTuple):
    """What a header says of one column of samples."""

    column: int
    name: str
    unit: str
    rate_hz: float | None
    length: float


def layout_of(top: str) -> Layout | None:
    """Return the layout of a file that starts with these lines, if it is a maker's."""
    return next((layout for layout in LAYOUTS if re.search(layout.sign, top, re.M)), None)


def read(
    file: TextFile, layout: Layout, rate_hz: float | None, block: str | None, notes: list[str]
) -> Source:
    """Return the channels and events. `rate_hz` serves a file that gives no rate."""
    pieces, n_above, n_lines = _block(file, layout, block)
    lines = (opening := next(pieces)).split("\n", _HEAD)[:_HEAD]
    separator = max(SEPARATORS, key=lambda candidate: len(data_rows(lines, candidate)))
    if separator == " " and layout.brackets:
        raise InputError(
            f"{file.name}: its cells are separated by spaces, so its names cannot be told apart. "
            "Save it with commas or tabs."
        )
    top = [_tabbed(line, separator) for line in lines]
    last = layout.last and re.search(layout.last, "\n".join(top), re.M)
    first = last.string.count("\n", 0, last.end()) + 1 if last else 0
    first = next((i for i in range(first, len(top)) if _is_row(top[i])), -1)
    head = "\n".join(top[:first]) + "\n"
    try:
        names = _cells(layout.names, head)
        channels, others = list(_channels(layout, names, head)), _cells(layout.others, head)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):  # faulty JSON
        channels = []
    if first < 0 or not channels:
        cause = "it has no rows of numbers" if first < 0 else "its header names no channels"
        raise damaged(file.name, f"an export of {layout.maker}", cause)
    n_leading = _n_leading(
        layout, names, top[first : first + _PROBES], channels[0].rate_hz, file.name
    )
    labels = ["time"] * n_leading + names
    require_shape(file.name, len(channels), n_lines, len(labels) * n_lines)
    pieces, remarks = chain([opening[after_lines(opening, first) :]], pieces), dict[int, str]()
    if layout.marks:
        pieces = _without_remarks(pieces, len(labels), separator, remarks)
    unread = [i for i, label in enumerate(labels) if _is(layout.unread, label) or i < n_leading - 1]
    columns = parse_rows(
        pieces, labels, separator, n_above + first, file, n_lines=n_lines, every=True, spelt=unread
    )
    named = columns[n_leading:]
    clock = columns[n_leading - 1] if n_leading else None
    tracks = _tracks(layout, names, named, channels, clock, rate_hz, file.name, notes)
    times: Array = tracks[0].start_s + np.arange(len(columns[0])) / tracks[0].rate_hz
    if clock is not None and np.isfinite(clock).any():
        times = _in_seconds(clock, tracks[0].rate_hz)
    events = list(_marks(layout, [(np.nan, text_line) for text_line in top[:first]]))
    events += _marks(
        layout, [(times[i], remark) for i, remark in remarks.items() if i < len(times)]
    )
    for label, codes in zip(names, named, strict=True):
        if _is(layout.codes, label):
            starts = np.flatnonzero(np.nan_to_num(codes * (np.diff(codes, prepend=0) != 0)))
            events += [(times[i], f"marker {codes[i]:g}") for i in starts]
    tracks = told_apart(tracks, file.name, notes)
    kinds = {track.name: "ignore" for track in tracks if track.name in others}
    return Source(tracks, events, notes, kinds=kinds, remarks=True)


def carried(cells: list[str], n: int) -> list[str]:
    """Return `n` titles from a row that gives each only above its first column."""
    titles = [*cells, *[""] * n][:n]
    for i in range(1, n):
        titles[i] = titles[i] or titles[i - 1]
    return titles


def _block(file: TextFile, layout: Layout, asked: str | None) -> tuple[Iterator[str], int, int]:
    """Return the pieces of the only block or the chosen one, and the lines above it and in it."""
    if not layout.block:
        return file.pieces(), 0, file.n_lines
    text = file.whole()
    starts = [match.start() for match in re.finditer(layout.block, text, re.M)]
    edges = [0, *starts[1:], len(text)]
    names = [f"block {k}" for k in range(1, len(edges))]
    if names[1:] and not asked:
        raise SeveralSignals(file.name, "blocks", names)
    k = names.index(choose(asked, names, "variable", file.name))
    start, stop = edges[k : k + 2]
    n_above, n_lines = text.count("\n", 0, start), text.count("\n", start, stop) + 1
    return pieces_of(text, start, stop), n_above, n_lines


def _tabbed(line: str, separator: str) -> str:
    """Return a line's cells with tabs between. A comment is one cell, though it may hold commas."""
    if re.match(COMMENT, line) or (separator == " " and re.search(r"[^\W\deE_]", line)):
        return line.strip().rstrip(separator)
    return "\t".join(split(line, separator))


def _is_row(line: str) -> bool:
    """Tell a row of samples: it starts with a number or a time, or has a slip in place of that."""
    first, *rest = [cell for cell in line.split("\t") if cell] or [""]
    numbers = [value for value in map(number, rest[:_PROBES]) if value is not None]
    if number(first) is not None or (numbers and re.fullmatch(r"[\d/.:, -]+|NaN", first)):
        return True
    is_setting = re.search(r"[=:]$|^[A-Z_]{4,}$", first)
    return not is_setting and sum(abs(value) < 1 for value in numbers) > 1


def _is(pattern: str, name: str) -> bool:
    return bool(pattern and re.fullmatch(pattern, name, re.I))


def _cells(part: Part, head: str, names: list[str] | None = None) -> list[str]:
    """Return the cells that a part finds. Those that come with names are put in their order."""
    if callable(part):
        return [clean(cell) for cell in part(head)]
    matches = re.findall(part, head, re.M) if part else []
    if matches and isinstance(matches[0], tuple):
        return [dict(matches).get(name, "") for name in names or ()]
    return [clean(cell) for match in matches for cell in re.split("[\t\n]", match.rstrip("\n"))]


def _channels(layout: Layout, names: list[str], head: str) -> Iterator[_Channel]:
    special = (layout.time, layout.counter, layout.unread, layout.codes)
    places = [
        i for i, name in enumerate(names) if not any(_is(pattern, name) for pattern in special)
    ]

    def each(part: Part) -> list[str]:
        """Return a cell for each channel, from one for all, one for each, or one a column."""
        cells = _cells(part, head, names)
        if len(filled := [*filter(None, cells)]) == len(places) or len(cells) == 1:
            return (filled or cells) * len(places)
        return [[*cells, *[""] * len(names)][i] for i in places]

    sensors = carried(_cells(layout.sensors, head), len(names))
    described = zip(places, *map(each, (layout.units, layout.rates, layout.lengths)), strict=False)
    for i, unit, rate, length in described:
        name = names[i]
        if bracketed := layout.brackets and re.fullmatch(r"(.+) \(([^()]+)\)", name):
            name = bracketed[1]
            rate, unit = (bracketed[2], unit) if _hz(bracketed[2]) else (rate, bracketed[2])
        hz = _hz(rate)
        if (
            hz
            and layout.frame_s
            and round(true := round(hz * layout.frame_s) / layout.frame_s) == hz
        ):
            hz = round(true, 6)
        unit = re.sub(r"^[-+\d.,]+ +", "", unit)  # a range, such as 10 V
        n = number(length.partition(" ")[0]) or 0
        yield _Channel(i, f"{sensors[i]} {name}".strip(), unit, hz, n)


def _hz(cell: str) -> float | None:
    """Return the rate in a cell such as ``1000``, ``2 kHz`` or ``0,5 msec``."""
    quantity = re.fullmatch(r"([-+\d.,]+(?:[eE][-+]?\d+)?) ?(\w*)", cell)
    if not quantity or not (value := number(quantity[1])) or not 1e-9 < abs(value) < 1e9:
        return None
    if size := {"": 1, "hz": 1, "khz": 1000}.get(unit := column_key(quantity[2])):
        return value * size
    return float(f"{1 / (value * seconds):.12g}") if (seconds := seconds_per_unit(unit)) else None


def _n_leading(
    layout: Layout, names: list[str], rows: list[str], rate_hz: float | None, name: str
) -> int:
    """Count the columns that come before the named ones. The last of them is time, or is empty."""
    if any(_is(pattern, label) for label in names for pattern in (layout.time, layout.counter)):
        return 0
    if layout.brackets:  # each channel has its own length, and so rows differ in theirs
        return 0
    cells = [row.partition("\t#")[0].rstrip("\t").split("\t") for row in rows if row]

    def steps(i: int) -> Array:
        return np.diff(np.array([number(row[i]) for row in cells if row[i:]], float))

    widths = Counter(map(len, cells))
    n = max(widths, key=lambda width: (widths[width], width)) - len(names)
    if rate_hz and n in (0, 1) and len(steps(n)) > 3 and np.allclose(steps(n) * rate_hz, 1, 0.02):
        n += 1  # the last channel is empty
    if not 0 <= n <= 2 or (n and (steps(n - 1) < 0).any()):
        raise InputError(
            f"{name}: its header names {count(len(names), 'channel')}, and its rows have "
            f"{n + len(names)} cells. Export it again, or give it a plain header such as "
            "'time,TA,SOL'."
        )
    return n


def _without_remarks(
    pieces: Iterable[str], width: int, separator: str, remarks: dict[int, str]
) -> Iterator[str]:
    """Yield the rows. What some have after their `width` cells goes to `remarks`, by place."""
    n_rows = 0
    for piece in pieces:
        for i, line in enumerate(lines := piece.split("\n")):
            line = line.rstrip(f" {separator}")
            if line.count(separator) >= width and (cells := split(line, separator))[width:]:
                remarks[n_rows] = "\t".join(cells[width:])
                lines[i] = separator.join(f'"{c}"' if separator in c else c for c in cells[:width])
            n_rows += bool(line)
        yield "\n".join(lines)


def _marks(layout: Layout, texts: list[tuple[float, str]]) -> Iterator[tuple[float, str]]:
    for time, text in texts if layout.marks else ():
        for mark in re.finditer(layout.marks, text):
            stated_time = number(mark.groupdict().get("time", ""))
            yield time if stated_time is None else stated_time, clean(mark["label"])


def _in_seconds(times: Array, rate_hz: float | None) -> Array:
    """Scale a column of seconds, milliseconds or minutes, whichever keeps step with the rate."""
    known = times[np.isfinite(times)]
    if not (rate_hz and rate_hz > 0 and len(known) > 1 and (span := known[-1] - known[0]) > 0):
        return times
    step = span / (len(known) - 1)
    return times * min((1, 1e-3, 60), key=lambda unit: abs(np.log(step * unit * rate_hz)))


def _tracks(
    layout: Layout,
    names: list[str],
    columns: list[Array],
    channels: list[_Channel],
    clock: Array | None,
    rate_hz: float | None,
    name: str,
    notes: list[str],
) -> list[Track]:
    """Put each channel on the time column before it, or else on its stated rate."""
    usual_hz = channels[0].rate_hz or rate_hz
    times = _in_seconds(clock, usual_hz) if clock is not None and np.isfinite(clock).any() else None
    tracks, described, short = [], {channel.column: channel for channel in channels}, []
    for i, (label, values) in enumerate(zip(names, columns, strict=True)):
        if _is(layout.time, label):  # some exports fill a slow channel's columns up with zeros
            times = values[: len(values) - int(np.argmax(np.nan_to_num(values[::-1]) != 0))]
        elif _is(layout.counter, label) and usual_hz:
            if (places := skipped_places(values)) is not None:
                times = places / usual_hz
                notes.append(f"{name}: its row counter skips, and the rows it skips are gaps.")
        elif channel := described.get(i):
            if times is not None and np.nan_to_num(values[len(times) :]).any():
                cause = f"'{channel.name}' has samples with no time"
                raise damaged(name, f"an export of {layout.maker}", cause)
            tracks.append(track := _track(channel, values, times, rate_hz, name, notes))
            if len(track.values) < channel.length:
                short.append((channel, len(track.values)))
    for channel, n in short[:1]:
        notes.append(
            f"{name}: it holds {count(n, 'sample')} of {channel.name}, where its header lists "
            f"{channel.length:.0f}. If you did not cut it short, export it again."
        )
    longest = max(len(track.values) / track.rate_hz for track in tracks)
    brief = [t.name for t in tracks if 0 < len(t.values) / t.rate_hz < 0.6 * longest]
    if brief and times is None:
        notes.append(
            f"{name}: {quoted(brief, 6)}: it ends long before the other channels. If it was "
            "sampled more slowly, its timing is wrong: export all at one rate."
        )
    return tracks


def _track(
    channel: _Channel,
    values: Array,
    times: Array | None,
    rate_hz: float | None,
    name: str,
    notes: list[str],
) -> Track:
    stated = channel.rate_hz
    signals = [(channel.name, values if times is None else values[: len(times)])]
    if times is not None and stated and stated < _SLOWEST_STEADY_HZ:  # such as each heartbeat
        known = np.isfinite(times)
        if known.sum() < 2 or not (np.diff(times[known]) > 0).all():
            return Track(channel.name, np.array([]), 1, 0, channel.unit)
        [track] = on_own_stamps(times[known], [(channel.name, signals[0][1][known])], name, [])
        return track._replace(unit=channel.unit)
    [track] = timed(times, signals, name, stated if stated and stated > 0 else rate_hz, notes)
    if stated and abs(stated / track.rate_hz - 1) > 0.01:
        notes.append(
            f"{name}: its header says {stated:g} Hz, but its time column gives "
            f"{track.rate_hz:.5g} Hz, which was used."
        )
    agrees = stated and abs(stated / track.rate_hz - 1) < 1e-4  # stamps are rounded more coarsely
    return track._replace(unit=channel.unit, rate_hz=stated if stated and agrees else track.rate_hz)
