"""Makers' MATLAB exports: a table of their layouts, and the one reader that follows it."""

import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.core.errors import choose
from synlib.core.words import quoted
from synlib.io.binary.variables import Variables
from synlib.io.clock import seconds_per_unit
from synlib.io.columns import is_time
from synlib.io.limits import damaged, require_shape
from synlib.io.text.files import column_key
from synlib.io.tracks import SeveralSignals, Source, Track, told_apart

Struct = dict[str, Any]
"""The fields of one struct, or the variables at the top of a file."""


class Layout(NamedTuple):
    """Where a maker keeps each part. One struct may hold all channels, or each have its own."""

    maker: str
    fields: str  # those that a struct must have: its samples, its names, and any others
    rates: Callable[[Struct], Any]  # in Hz: one for all, or one for each channel
    units: str = "units"
    start: str = ""  # the field with the time of the first sample, in seconds
    rows: Callable[[Struct], Any] | None = None  # if the samples are not plain rows or columns
    within: str = "^"  # the start of a struct's path that its whole recording shares
    suits: Callable[[Struct], bool] = bool


def _unpadded(struct: Struct) -> list[Array]:
    """Cut Delsys's slower rows, which are filled up with zeros, to the time of the fastest."""
    rates, data = np.ravel(struct["Fs"]), _oriented(struct["Data"], len(struct["Channels"]))
    lengths = np.rint(data.shape[1] * rates / rates.max()).astype(int)
    return [row[:n] for row, n in zip(data, np.resize(lengths, len(data)), strict=True)]


def _scaled(struct: Struct) -> list[Array]:
    """Give Spike2's samples their unit, if they were exported as a converter's counts."""
    x = struct["values"]
    return [x * struct.get("scale", 1) + struct.get("offset", 0) if (x % 1 == 0).all() else x]


LAYOUTS = (
    Layout(
        "Delsys File Utility",
        "Data Channels Fs Time",
        lambda s: s["Fs"],
        rows=_unpadded,
        suits=lambda s: np.shape(s["Time"]) == np.shape(s["Data"]),
    ),
    Layout(
        "Noraxon",
        "data name frequency begin_time",
        lambda s: s["frequency"],
        start="begin_time",
        within=r".*(?=\.sources)|^",
    ),
    Layout(
        "Noraxon",
        "Data{1} channelNames samplingRate",
        lambda s: s["samplingRate"],
        rows=lambda s: [s[key] for key in s if re.fullmatch(r"Data\{\d+\}", key)],
    ),
    Layout(
        "Spike2",
        "values title interval start",
        lambda s: 1 / s["interval"],
        start="start",
        rows=_scaled,
    ),
    Layout(
        "BIOPAC",
        "data labels isi isi_units",
        lambda s: 1 / s["isi"] / (seconds_per_unit(column_key(s["isi_units"][0])) or np.nan),
    ),
    Layout(
        "LabChart",
        "data titles rows samplerate",
        lambda s: s["samplerate"],
        rows=lambda s: s["rows"],
        within=r"block \d+|^",
    ),
    Layout(
        "Qualisys",
        "Data Labels Frequency NrOfSamples",
        lambda s: s["Frequency"],
        within=r".*(?=\.Analog)|^",
    ),
)


def read(variables: Variables, name: str, variable: str | None) -> Source | None:
    """Return the recording, unless the file has no maker's layout or `variable` lies outside it."""
    structs = _structs(variables)
    for layout in LAYOUTS:
        samples, *_ = fields = layout.fields.split()
        recordings: dict[str, dict[str, Struct]] = {}
        for path, struct in structs.items():
            if (
                struct.keys() >= {*fields}
                and isinstance(struct[fields[1]], list)
                and layout.suits(struct)
            ):
                recordings.setdefault(re.findall(layout.within, path)[0], {})[path] = struct
        for root, parts in recordings.items():
            for path in parts:
                if variable in (f"{path}.{samples}".lstrip("."), path):
                    return _source(layout, {path: parts[path]}, root, structs, name)
        if (
            variable
            and variable not in recordings
            and (variable in variables or not any(recordings))
        ):
            continue
        if len(recordings) > 1 and not variable:
            raise SeveralSignals(name, "parts", list(recordings))
        if recordings:
            root = (
                choose(variable, recordings, "variable", name) if recordings.keys() - {""} else ""
            )
            return _source(layout, recordings[root], root, structs, name)
    return None


def _source(
    layout: Layout, parts: dict[str, Struct], root: str, structs: dict[str, Struct], name: str
) -> Source:
    tracks, passed, notes = [], [], list[str]()
    samples, titles = layout.fields.split()[:2]
    for struct in parts.values():
        names = struct[titles]
        rows = layout.rows(struct) if layout.rows else _oriented(struct[samples], len(names))
        rates = np.ravel(layout.rates(struct))
        if len(rows) != len(names) or any(np.ndim(row) != 1 for row in rows):
            passed += names  # such as an orientation, which has four numbers to a sample
            continue
        if len(rates) not in (1, len(names)):
            raise damaged(name, f"an export of {layout.maker}", "its rates and channels differ")
        units = (struct.get(layout.units, []) + [""] * len(names))[: len(names)]
        start = float(struct.get(layout.start, 0))
        for label, row, rate, unit in zip(
            names, rows, np.resize(rates, len(names)), units, strict=True
        ):
            if is_time(label, row):
                start = float(row[0])
            elif len(row):
                tracks.append(Track(label, row, float(f"{rate:.12g}"), start, unit))
    if not tracks:
        raise InputError(
            f"{name}: it has the layout of {layout.maker}, but its names do not match its "
            "samples in number. Export it again."
        )
    require_shape(name, len(tracks), max(len(track.values) for track in tracks))
    if passed:
        notes.append(f"{name}: {quoted(passed, 6)}: not one row of samples, and was not read.")
    inside = [
        member for path, member in structs.items() if not root or f"{path}.".startswith(f"{root}.")
    ]
    top = structs.get(root, {})
    # Qualisys times its events from the start of a capture, which may have been trimmed away.
    trimmed = (top["StartFrame"] - 1) / top["FrameRate"] if "StartFrame" in top else 0
    events = [(time - trimmed, label) for member in inside for time, label in _marks(member)]
    return Source(told_apart(tracks, name, notes), events, notes, remarks=True)


def _oriented(data: Any, n_channels: int) -> Array:
    data = np.atleast_2d(data)
    return data if len(data) == n_channels else data.T


def _marks(struct: Struct) -> Iterator[tuple[float, str]]:
    """Yield the events of a struct that has a name and times, and no samples."""
    fields = {key.lower(): value for key, value in struct.items()}
    titles = next((fields[key] for key in ("label", "title", "name") if key in fields), None)
    times = fields.get("times", fields.get("time"))
    if (
        isinstance(titles, list)
        and isinstance(times, np.ndarray)
        and not {"values", "data"} & {*fields}
    ):
        labels = titles[:1] * times.size
        if isinstance(fields.get("text"), list) and len(fields["text"]) == times.size:
            labels = fields["text"]
        elif "level" in fields:
            labels = [f"{titles[0]} {'on' if x else 'off'}" for x in np.ravel(fields["level"])]
        elif "codes" in fields:
            codes = np.reshape(fields["codes"], (times.size, -1))[:, 0].astype(int)
            labels = [f"{titles[0]} {chr(code) if 32 < code < 127 else code}" for code in codes]
        yield from zip(map(float, times.ravel()), labels, strict=False)


def _structs(variables: Variables) -> dict[str, Struct]:
    structs: dict[str, Struct] = {}
    for key, value in variables.items():
        path, _, field = key.rpartition(".")
        structs.setdefault(path, {})[field] = value
    is_chart = variables.keys() >= {"data", "datastart", "dataend", "titles", "samplerate"}
    return dict(_blocks(variables)) if is_chart else structs


def _blocks(variables: Variables) -> Iterator[tuple[str, Struct]]:
    """Yield a struct for each block and each comment of LabChart, which keeps all in one vector."""

    def by_block(key: str, default: float) -> Array:
        return np.reshape(
            variables.get(key, np.full_like(variables["datastart"], default)), (n, -1)
        )

    n, texts = len(variables["titles"]), variables.get("unittext", [""])
    starts, ends = (by_block(key, 0).astype(int) for key in ("datastart", "dataend"))
    if ends.max() > variables["data"].size:
        raise ValueError("a channel runs past the end of its samples")
    scales, offsets = by_block("scaleunits", 1), by_block("scaleoffset", 0)
    for k in range(starts.shape[1]):
        rows = [  # a channel that was off starts at −1
            (variables["data"][a - 1 : b if a > 0 else 0] + offset) * scale
            for a, b, offset, scale in zip(
                *(x[:, k] for x in (starts, ends, offsets, scales)), strict=True
            )
        ]
        units = [
            texts[int(i) - 1] if i > 0 else ""
            for i in by_block("unittextmap", len(texts) == 1)[:, k]
        ]
        rates = np.broadcast_to(
            np.reshape(variables["samplerate"], (-1, starts.shape[1])), starts.shape
        )
        struct = variables | {"rows": rows, "units": units, "samplerate": rates[:, k]}
        yield f"block {k + 1}", struct
    comments = np.reshape(variables.get("com", []), (-1, 5)).astype(int)
    for i, (_, block, tick, _, text) in enumerate(comments):
        time = np.array(tick / np.resize(variables["tickrate"], block)[-1])
        comment = {"label": variables["comtext"][text - 1 :], "time": time}
        yield f"block {block}.comment({i})", comment
