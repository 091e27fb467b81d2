"""A text export of Vicon Nexus, which stacks several tables."""

import re
from collections import Counter

import numpy as np

from synlib.core import InputError
from synlib.core.labels import names_another_signal, says_emg
from synlib.core.words import fold, listing
from synlib.io.columns import timed
from synlib.io.limits import damaged, require_shape
from synlib.io.text.events import event_label
from synlib.io.text.files import TextFile, after_lines, column_key, number, pieces_of, split
from synlib.io.text.makers import carried
from synlib.io.text.rows import parse_rows
from synlib.io.tracks import Source, Track, told_apart

_NEXUS_BLOCKS = "events|devices|trajectories|model outputs|joints|segments|gait cycle parameters"
_TOP = 20  # lines, in which a block's header ends
_NEXUS_TITLE = re.compile(rf'(?im)^[ "]*({_NEXUS_BLOCKS})[ ",;\t]*$')


def starts(top: str) -> bool:
    """Tell whether these are the first lines of such a file."""
    return bool(_NEXUS_TITLE.search(top) and re.search(r"(?i)sub ?frame|subject\W+context", top))


def read(file: TextFile, notes: list[str]) -> Source:
    """Read the Devices and Events blocks of a Nexus export. Each is a title, a rate and a table."""
    text, source, skipped = file.whole(), Source([], [], notes), []
    titles = list(_NEXUS_TITLE.finditer(text))
    for title, stop in zip(titles, [*(t.start() for t in titles[1:]), len(text)], strict=True):
        start = title.start()
        lines = text[start : min(stop, after_lines(text, _TOP, start))].split("\n")[:_TOP]
        separator = max("\t;,", key="".join(lines[:12]).count)
        if fold(title[1]) == "devices":
            source.tracks += _devices(lines, separator, start, stop, file, source.kinds)
        elif fold(title[1]) == "events":
            lines = text[start:stop].split("\n")
            source.events += _nexus_events([split(row, separator) for row in lines], file.name)
        else:
            skipped.append(title[1])
    if not source.tracks:
        raise InputError(
            f"{file.name}: it has no Devices block. Export it with its analog devices."
        )
    source.tracks = told_apart(source.tracks, file.name, notes)
    if skipped:
        notes.append(f"{file.name}: its {listing(skipped)} were not read.")
    return source


def _devices(
    lines: list[str], separator: str, start: int, stop: int, file: TextFile, kinds: dict[str, str]
) -> list[Track]:
    """Return a block's channels, and add to `kinds` those of devices that record no EMG.

    The block runs from `start` to `stop` in the file's text, and `lines` are its first.
    """
    top = {i: cells for i, row in enumerate(lines) if (cells := split(row, separator))}
    keys = {i: [column_key(cell) for cell in cells[:2]] for i, cells in top.items()}
    at = next((i for i in top if keys[i] in (["frame", "sub_frame"], ["frame", "subframe"])), 0)
    above, below = [top[i] for i in top if i < at], [i for i in top if i > at]
    rate = next((number(row[0]) for row in above if len(row) == 1 and number(row[0])), None)
    if not rate or not below or not 1e-9 < rate < 1e9 or len(top[at]) < 3:
        cause = "its Devices block lacks a rate, a Frame and Sub Frame header, or rows"
        raise damaged(file.name, "a Nexus export", cause)
    names, blank = top[at], [""] * len(top[at])
    has_units = number(top[below[0]][0]) is None
    units, first = (top[below[0]] + blank, below[0] + 1) if has_units else (blank, below[0])
    devices = carried(above[-1] if len(above[-1]) > 2 else [], len(names))
    start = after_lines(text := file.whole(), first, start)
    line, n_lines = text.count("\n", 0, start), text.count("\n", start, stop) + 1
    require_shape(file.name, len(names) - 2, n_lines, 2 * n_lines)
    frame, sub, *columns = parse_rows(
        pieces_of(text, start, stop), names, separator, line, file, n_lines=n_lines, every=True
    )
    if not (rows := np.isfinite(frame + sub)).any():
        raise damaged(file.name, "a Nexus export", "its Devices block has no rows")
    samples = (frame - 1) * (sub[rows].max() + 1) + sub
    totals = Counter(names)
    signals = [
        (name if totals[name] == 1 else f"{device} {name}".strip(), values)
        for name, device, values in zip(names[2:], devices[2:], columns, strict=False)
    ]
    for (name, _), device in zip(signals, devices[2:], strict=False):
        if names_another_signal(device) and not says_emg(name):
            kinds[name] = "ignore"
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
