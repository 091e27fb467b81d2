"""A recording from delimited text or a sheet: a plain table, or a maker's export."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.core.words import quoted
from synlib.io.clock import seconds_per_unit
from synlib.io.columns import Column, as_tracks, is_time
from synlib.io.keyed.cycle import cycle_kinds, cycle_note, cycle_tracks, is_normalised
from synlib.io.keyed.header import keeps_time, keyed_header, may_be_keyed
from synlib.io.keyed.roles import role_by_name, role_of
from synlib.io.keyed.split import Stack, split
from synlib.io.text import makers, nexus, opensim
from synlib.io.text.files import WORKBOOKS, TextFile, column_key, number
from synlib.io.text.grid import Grid, read_grid
from synlib.io.tracks import Key, SeveralRecordings, Source, Track, no_choice

_RATE = re.compile(r"(?i)(sampl(e|ing)|measurement)[ _]?(rate|freq)")
_LOWEST_SETTING = 50  # a smaller number in the first row is not suspected of being a rate
_FEWEST_TO_COMPARE = 20
_TOP = 400  # lines, in which a maker's layout shows


def read(path: Path, rate_hz: float | None, variable: str | None, has_events: bool) -> Source:
    """Return a file's channels. `variable` names a workbook's sheet, or a LabChart block."""
    notes: list[str] = []
    file = TextFile(path, notes, sheet=variable, signals=True)
    top, block = _top(file), None if path.suffix.lower() in WORKBOOKS else variable
    reader = next((module.read for module in (opensim, nexus) if module.starts(top)), None)
    layout = None if reader else makers.layout_of(top)
    if block and not (layout and layout.block):
        raise no_choice(path.name, block)
    if reader:
        return reader(file, notes)
    if layout:
        return makers.read(file, layout, rate_hz, block, notes)
    grid = read_grid(file, notes, keyed=(keyed := keyed_header(file)))
    stack = _stack(grid, path.name, has_events, notes) if keyed else None
    if stack is None:
        texts = [label for label in grid.texts if label not in dict(grid.columns)]
        notes += [f"{path.name}: column '{c}' holds text, and is not a channel." for c in texts]
        grid = _one_time(grid, path.name, notes) if keyed else grid
        source = _continuous(grid, path, rate_hz, notes)
        return replace(source, events=_marked(grid, source.tracks[0]))
    if len(stack.rows) > 1:
        keys = [
            column_keys[0].column
            for column_keys in zip(*stack.keys, strict=True)
            if len(set(column_keys)) > 1
        ]
        raise SeveralRecordings(
            f"{path.name}: it holds {len(stack.rows)} recordings, told apart by "
            f"{quoted(keys or [stack.position])}. Open it as a study, with "
            "synlib.datasets.load or as a row of recordings.csv, which makes a trial of each."
        )
    return next(_sources(stack, grid, path, rate_hz, notes))


def read_parts(
    path: Path, rate_hz: float | None, variable: str | None, has_events: bool
) -> list[tuple[list[Key], Source]]:
    """Return a table's recordings with their keys, or nothing unless it holds several.

    Only a few lines are read of a file whose header names no key, or whose time keeps rising.
    """
    notes: list[str] = []
    keyed = None
    try:
        if path.suffix.lower() in WORKBOOKS and not may_be_keyed(path):
            return []
        file = TextFile(path, notes, sheet=variable, signals=True)
        top = _top(file)
        if opensim.starts(top) or nexus.starts(top) or makers.layout_of(top):
            return []
        if not (keyed := keyed_header(file)):
            return []
        if keeps_time(file, keyed):
            return []
        grid = read_grid(file, notes, keyed=keyed)
    except InputError:
        if keyed and "participant" in map(role_by_name, keyed.keys):
            raise  # the study's people are not known without it
        return []  # its trial reports this when it is loaded
    stack = _stack(grid, path.name, has_events, notes)
    if stack is None or len(stack.rows) < 2:
        return []
    return list(zip(stack.keys, _sources(stack, grid, path, rate_hz, notes), strict=True))


def _top(file: TextFile) -> str:
    """Return those of a file's first lines that have letters."""
    lines = file.head.split("\n", _TOP)[:_TOP]
    return "\n".join(line[:2000] for line in lines if line.lower() != line.upper())


def _stack(grid: Grid, name: str, has_events: bool, notes: list[str]) -> Stack | None:
    by_label = grid.texts | {label or "": values for label, values in grid.columns}
    names = [label for label in grid.names or () if label in by_label]
    if not names or len(set(named := [*filter(None, names)])) < len(named):
        return None
    table = {label: by_label[label] for label in names}
    for label, unit in zip(grid.names or (), grid.units, strict=False):
        if label in table and "%" in unit and role_by_name(new := f"{label} ({unit})") == "percent":
            table = {
                new if heading == label else heading: cells for heading, cells in table.items()
            }
    return split(table, grid.texts, name, has_events, notes)


def _one_time(grid: Grid, name: str, notes: list[str]) -> Grid:
    """Drop a column such as ``Time (%)``, which would pass for a second clock."""
    shares = [c for c, x in grid.columns if c and is_time(c, x) and role_of(c, x) == "percent"]
    notes += [f"{name}: column '{c}' is a share of the cycle, and is not its time." for c in shares]
    return grid._replace(columns=[(c, x) for c, x in grid.columns if c not in shares])


def _sources(
    stack: Stack, grid: Grid, path: Path, rate_hz: float | None, notes: list[str]
) -> Iterator[Source]:
    """Yield each of a table's recordings, as a cycle or on its own clock."""
    units = dict(zip(grid.names or (), grid.units, strict=False))
    signals = {label: cells for label, cells in stack.table.items() if label != stack.position}
    if normalised := is_normalised(stack, bool(rate_hz or _stated_rate(grid.preamble))):
        notes.append(cycle_note(stack, path.name))
        span = np.quantile(stack.table[stack.position or ""], [0, 1])
        kinds = cycle_kinds(signals, path.name, notes)
    for rows, keys in zip(stack.rows, stack.keys, strict=True):
        try:
            if normalised:
                tracks = cycle_tracks(stack, rows, span, path.name)
                tracks = [track._replace(unit=units.get(track.name, "")) for track in tracks]
                yield Source(tracks, [], list(notes), normalised=True, kinds=kinds)
            else:
                columns: list[Column] = [(c, cells[rows]) for c, cells in signals.items()]
                if position := stack.position:
                    label = "" if stack.role == "point" else position
                    columns.insert(0, (label, stack.table[position][rows]))
                source = _continuous(grid._replace(columns=columns), path, rate_hz, list(notes))
                if grid.marks and stack.rows[1:]:
                    source.notes.append(
                        f"{path.name}: its column of marks was not used. To cut recordings at "
                        "their marks, give each a file of its own."
                    )
                elif grid.marks:
                    source.events = _marked(grid, source.tracks[0])
                yield source
        except InputError as error:
            where = "".join(f", {key.column} {key.value}" for key in keys)
            if "rate is unknown" not in str(error):
                error.args = (str(error).replace(path.name, path.name + where, 1),)
            raise


def _continuous(grid: Grid, path: Path, rate_hz: float | None, notes: list[str]) -> Source:
    units = dict(zip(grid.names or (), grid.units, strict=False))
    stated = _stated_rate(grid.preamble)
    timeless = rate_hz is None and not any(is_time(n or "", x) for n, x in grid.columns)
    if stated and timeless:
        notes.append(f"{path.name}: its rate of {stated:g} Hz is from the lines above its header.")
    tracks = as_tracks(grid.columns, path.name, stated or rate_hz, notes, units)
    whole = dict(grid.columns)  # with a first row that the clock took for a repeat
    _doubt_first_row([whole.get(t.name, t.values) for t in tracks], path.name, notes)
    if stated and all(abs(track.rate_hz / stated - 1) > 0.01 for track in tracks):
        notes.append(
            f"{path.name}: a line above its header says {stated:g} Hz, but its time column gives "
            f"{tracks[0].rate_hz:.5g} Hz, which was used. If that is wrong, remove the column."
        )
    return Source(tracks, [], notes, remarks=True)


def _marked(grid: Grid, track: Track) -> list[tuple[float, str]]:
    """Return the events in a column such as ``Marker``, at their rows' times."""
    clocks = [(c, x) for c, x in grid.columns if grid.marks and c and is_time(c, x)]
    if not clocks:
        return [(track.start_s + row / track.rate_hz, s) for row, s in grid.marks.items()]
    seconds = seconds_per_unit(column_key(clocks[0][0])) or 1
    return [(clocks[0][1][row] * seconds, label) for row, label in grid.marks.items()]


def _stated_rate(lines: list[str]) -> float | None:
    """Return the rate, if the lines above the header give just one, in Hz or kHz."""
    rates = set()
    for line in filter(_RATE.search, lines):
        line = re.sub(r"(\b\d{3,})(,\1\b)+", r"\1", line)  # once for each channel
        numbers = re.findall(r"(?<![\w.])\d+(?:[.,]\d+)?(?:[eE][+-]?\d+)?", line)
        if len(set(numbers)) != 1:
            return None
        if re.fullmatch(r"\d{1,2}[.,]\d{3}", numbers[0]) and "khz" not in line.lower():
            return None  # 2,000 could be two or two thousand
        rates.add((number(numbers[0]) or 0) * (1000 if "khz" in line.lower() else 1))
    return rates.pop() if len(rates) == 1 and min(rates) >= 10 else None


def _doubt_first_row(rows: list[Array], name: str, notes: list[str]) -> None:
    """Refuse a first sample that is plainly a row of rates or gains, and note one that may be."""
    rows = [x for x in rows if len(x) > _FEWEST_TO_COMPARE and not np.isnan(x[0])]
    first = np.array([x[0] for x in rows])
    if len(first) < 2 or first.min() < _LOWEST_SETTING:
        return
    high = np.array([np.fmax.reduce(x[1:]) for x in rows])
    low = np.array([np.fmin.reduce(x[1:]) for x in rows])
    if (first - high > high - low).all():
        raise InputError(
            f"{name}: its first row of numbers ({first[0]:g}, {first[1]:g}, …) lies far above all "
            "the others, like a row of sampling rates or gains, and would be read as a sample. "
            "Delete that line. A rate can be given with --rate-hz, or in recordings.csv."
        )
    # Among a converter's counts a rate need not stand out, but channels seldom start alike.
    if (first == first[0]).all() and all(x[1] != first[0] for x in rows):
        notes.append(
            f"{name}: every channel starts at {first[0]:g}, which was read as a sample. "
            "If that row holds sampling rates or gains, delete it."
        )
