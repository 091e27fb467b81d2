"""Text exports with a layout of their own: Vicon Nexus, Delsys Trigno and OpenSim."""

import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from synlib.core import InputError
from synlib.core.words import count, fold, listing
from synlib.io.columns import as_tracks, timed
from synlib.io.limits import damaged, require_shape
from synlib.io.text.events import event_label
from synlib.io.text.files import TextFile, column_key, number, split
from synlib.io.text.grid import parse_rows, read_grid
from synlib.io.tracks import Source, Track, distinct

_NEXUS_BLOCKS = "events|devices|trajectories|model outputs|joints|segments|gait cycle parameters"
_NEXUS_TITLE = re.compile(rf'(?im)^[ "]*({_NEXUS_BLOCKS})[ ",;\t]*$')
_TRIGNO_HEADER = re.compile(
    r'(?im)^[ "]*(X ?\[s\]|EMG \d+ (Time Series \(s\)|\([muµ]?V\)))[ "]*([,;\t])'
)
_TRIGNO_TIME = r"x_s(_\d+)?|.*time_series_s"


def reader_for(head: str) -> Callable[[TextFile, list[str]], Source] | None:
    """Return the reader for a file that starts with this text, if it needs one of these."""
    top = "\n".join(head.split("\n", 400)[:400])
    if re.search(r"(?im)^[ \"]*endheader[ \",;\t]*$", top):
        return opensim
    if _NEXUS_TITLE.search(top) and re.search(r"(?i)sub ?frame|subject\W+context", top):
        return nexus
    found = _TRIGNO_HEADER.search(top)
    if found and (found[1][0] in "Xx" or "trigno" in top.lower() or "Time Series" in top):
        return trigno
    return None


def opensim(file: TextFile, notes: list[str]) -> Source:
    """Read a .sto or .mot file. A simulation's steps of time may be of any length."""
    grid = read_grid(file, notes, after="endheader")
    n_rows = max((np.isfinite(values).sum() for _, values in grid.columns), default=0)
    claim = re.search(r"(?im)^\W*(nRows\s*=|datarows)\s*(\d{1,12})\b", "\n".join(grid.preamble))
    if claim and n_rows < int(claim[2]):
        raise damaged(file.name, "an OpenSim file", f"it holds {n_rows} of its {claim[2]} rows")
    columns = grid.columns
    if len(columns) > 1 and column_key(columns[0][0] or "") == "time":
        rows = np.isfinite(columns[0][1])
        times = columns[0][1][rows]
        steps = np.diff(times)
        if len(steps) > 1 and steps.min() >= 0 and steps.max() > 3 * (step := np.median(steps)) > 0:
            require_shape(file.name, len(columns), float(np.ptp(times) / step))
            even = np.arange(times[0], times[-1] + step / 2, step)
            columns = [(n, np.interp(even, times, values[rows])) for n, values in columns[1:]]
            columns.insert(0, ("time", even))
            notes.append(f"{file.name}: its uneven steps were interpolated to {1 / step:.6g} Hz.")
    return Source(as_tracks(columns, file.name, None, notes), [], notes)


def nexus(file: TextFile, notes: list[str]) -> Source:
    """Read the Devices and Events blocks of a Nexus export. Each is a title, a rate and a table."""
    text, source, skipped = file.whole(), Source([], [], notes), []
    titles = list(_NEXUS_TITLE.finditer(text))
    for title, stop in zip(titles, [*(t.start() for t in titles[1:]), len(text)], strict=True):
        lines, line = text[title.start() : stop].split("\n"), text.count("\n", 0, title.start())
        separator = max("\t;,", key="".join(lines[:12]).count)
        if fold(title[1]) == "devices":
            source.tracks += _devices(lines, separator, line, file)
        elif fold(title[1]) == "events":
            source.events += _nexus_events([split(row, separator) for row in lines], file.name)
        else:
            skipped.append(title[1])
    if not source.tracks:
        raise InputError(
            f"{file.name}: it has no Devices block. Export it with its analog devices."
        )
    source.tracks = _told_apart(source.tracks, file.name, notes)
    if skipped:
        notes.append(f"{file.name}: its {listing(skipped)} were not read.")
    return source


def _devices(lines: list[str], separator: str, line: int, file: TextFile) -> list[Track]:
    top = {i: cells for i, row in enumerate(lines[:20]) if (cells := split(row, separator))}
    keys = {i: [column_key(cell) for cell in cells[:2]] for i, cells in top.items()}
    at = next((i for i in top if keys[i] in (["frame", "sub_frame"], ["frame", "subframe"])), 0)
    above, below = [top[i] for i in top if i < at], [i for i in top if i > at]
    rate = next((number(row[0]) for row in above if len(row) == 1 and number(row[0])), None)
    if not rate or not below or not 0 < rate < np.inf or len(top[at]) < 3:
        cause = "its Devices block lacks a rate, a Frame and Sub Frame header, or rows"
        raise damaged(file.name, "a Nexus export", cause)
    names, blank = top[at], [""] * len(top[at])
    has_units = number(top[below[0]][0]) is None
    units, first = (top[below[0]] + blank, below[0] + 1) if has_units else (blank, below[0])
    devices = _carried(above[-1] if len(above[-1]) > 2 else [], len(names))
    body = "\n".join(lines[first:])
    frame, sub, *columns = parse_rows(body, names, separator, line + first, file, every=True)
    if not (rows := np.isfinite(frame + sub)).any():
        raise damaged(file.name, "a Nexus export", "its Devices block has no rows")
    samples = (frame - 1) * (sub[rows].max() + 1) + sub
    totals = Counter(names)
    signals = [
        (name if totals[name] == 1 else f"{device} {name}".strip(), values)
        for name, device, values in zip(names[2:], devices[2:], columns, strict=False)
    ]
    if (np.diff(samples[rows]) <= 0).any():
        raise damaged(file.name, "a Nexus export", "its frames are out of order")
    tracks = timed(samples / rate, signals, file.name, None, [])
    if abs(tracks[0].rate_hz / rate - 1) > 0.01:
        raise damaged(file.name, "a Nexus export", "its frames do not follow one another")
    return [t._replace(rate_hz=rate, unit=unit) for t, unit in zip(tracks, units[2:], strict=False)]


def _nexus_events(rows: list[list[str]], name: str) -> list[tuple[float, str]]:
    rows = [row for row in rows if row]
    at = next((i for i, row in enumerate(rows) if "context" in map(column_key, row)), len(rows))
    events = []
    for cells in rows[at + 1 :]:
        row = dict(zip(map(column_key, rows[at]), cells, strict=False))
        if (time := number(row.get("time_s", ""))) is None:
            raise damaged(name, "a Nexus export", f"the event '{' '.join(cells)}' has no time")
        events.append((time, event_label(row.get("context", ""), row.get("name", ""))))
    return events


def trigno(file: TextFile, notes: list[str]) -> Source:
    """Read an export of EMGworks or Trigno Discover, in which each channel has its own clock."""
    text = file.whole()
    header = _TRIGNO_HEADER.search(text)
    assert header
    separator, preamble = header[3], text[: header.start()]
    lines = text[header.start() :].split("\n", 12)
    rows = [split(row, separator) for row in lines[:12]]
    first = next((i for i, row in enumerate(rows) if any(number(c) is not None for c in row)), None)
    if first is None:
        raise damaged(file.name, "a Trigno export", "it has no rows of numbers")
    names, body, line = rows[0], "\n".join(lines[first:]), preamble.count("\n") + first
    columns = parse_rows(body, names, separator, line, file, every=True, wider=True)
    hz = next((row for row in rows[1:first] if any(cell.endswith("Hz") for cell in row)), [])
    sensors = _sensors(preamble, separator, len(names))
    described = {
        m[1]: m
        for m in re.finditer(r"Label: (.*?) Sampling.*?points: (\d+).*?Unit: (\S+)", preamble)
    }
    tracks, times = [], None
    for i, (name, values) in enumerate(zip(names, columns, strict=True)):
        if re.fullmatch(_TRIGNO_TIME, column_key(name)):
            # Some exports fill a slow channel's columns to the bottom with zeros.
            end = len(values) - int(np.argmax(np.nan_to_num(values[::-1]) != 0))
            times = values[:end]
            continue
        unit = described[name][3] if name in described else ""
        if found := re.fullmatch(r"(.+) \(([^()]+)\)", name):
            name, unit = f"{sensors[i]} {found[1]}".strip(), found[2]
        rate = number((hz + [""] * len(names))[i].removesuffix("Hz").strip())
        if times is not None and np.nan_to_num(values[len(times) :]).any():
            raise damaged(file.name, "a Trigno export", f"'{name}' has samples with no time")
        own = values if times is None else values[: len(times)]
        [track] = timed(times, [(name, own)], file.name, rate, notes)
        stated = rate and abs(rate / track.rate_hz - 1) < 1e-4  # stamps are rounded more coarsely
        tracks.append(track._replace(unit=unit, rate_hz=rate if rate and stated else track.rate_hz))
    notes += _shortfall(tracks, {name: int(m[2]) for name, m in described.items()}, file.name)
    return Source(_told_apart(tracks, file.name, notes), [], notes)


def _sensors(preamble: str, separator: str, n: int) -> list[str]:
    """Return the sensor of each of `n` columns. Discover names them above the row of modes."""
    rows = [split(row, separator) for row in preamble.split("\n") if row.strip(' ,;\t"')]
    modes = next((i for i, row in enumerate(rows) if "sensor mode" in "".join(row)), 0)
    return _carried(rows[modes - 1] if modes else [], n)


def _shortfall(tracks: list[Track], listed: dict[str, int], name: str) -> list[str]:
    """Return a note on the first channel that has fewer samples than the header lists, if any."""
    for track in tracks:
        if len(track.values) < listed.get(track.name, 0):
            return [
                f"{name}: it holds {count(len(track.values), 'sample')} of {track.name}, where its "
                f"header lists {listed[track.name]}. If you did not cut it short, export it again."
            ]
    return []


def _told_apart(tracks: list[Track], name: str, notes: list[str]) -> list[Track]:
    names = distinct([track.name for track in tracks], name, notes)
    return [track._replace(name=new) for track, new in zip(tracks, names, strict=True)]


def _carried(cells: list[str], n: int) -> list[str]:
    """Return `n` titles from a row that gives each only above its first column."""
    titles = [*cells, *[""] * n][:n]
    for i in range(1, n):
        titles[i] = titles[i] or titles[i - 1]
    return titles
