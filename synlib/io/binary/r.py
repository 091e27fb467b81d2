"""R data files as the package musclesyneRgies and its author's deposits save them."""

import bz2
import gzip
import lzma
import re
from functools import lru_cache
from pathlib import Path
from typing import Any, cast

import numpy as np
import pandas as pd
import rdata

from synlib.core import InputError
from synlib.core.errors import choose
from synlib.core.memory import fits
from synlib.io.columns import as_tracks
from synlib.io.limits import (
    most_unpacked,
    require_file,
    require_room,
    require_shape,
    require_unpacked,
)
from synlib.io.study.deposit import cycle_times_beside
from synlib.io.text.files import clean, column_key
from synlib.io.tracks import SeveralSignals, Source, Track

_PREFIX = r"^(RAW_EMG|FILT_EMG|CYCLE_TIMES|SYNS)_"
_COPIES = 3  # of the unpacked file, while it is parsed
_PACKINGS: dict[bytes, Any] = {b"\x1f\x8b": gzip, b"BZ": bz2, b"\xfd7": lzma}


def trials(path: Path) -> list[str]:
    """Return the names of the recordings in a file."""
    return list(_trials(path))


def read(path: Path, rate_hz: float | None, variable: str | None) -> Source:
    """Return raw EMG with its touchdowns and lift-offs, or cycles that R has processed already."""
    by_name = _trials(path)
    if variable is None and len(by_name) > 1:
        raise SeveralSignals(path.name, "trials", list(by_name))
    chosen = choose(variable, by_name, "variable", path.name)
    trial, name, notes = by_name[chosen], f"{path.name}, {chosen}", list[str]()
    table, cycles = trial, None
    if isinstance(trial, dict):
        table, cycles = trial["emg" if "emg" in trial else "V"], trial.get("cycles")
    if not isinstance(table, pd.DataFrame):  # the package's results keep muscles in the rows
        table = table.to_pandas().T.reset_index(drop=True)
        table.insert(0, "time", np.arange(len(table)) + 1)
    require_shape(name, table.shape[1], len(table))
    numbers = table.select_dtypes("number").astype(float)
    columns = [(clean(str(label)), values.to_numpy()) for label, values in numbers.items()]
    if source := _processed(columns, name):
        return source
    if cycles is None and (beside := cycle_times_beside(path)):
        by_trial = {re.sub(_PREFIX, "", key): times for key, times in _trials(beside).items()}
        if (cycles := by_trial.get(re.sub(_PREFIX, "", chosen))) is None:
            raise InputError(
                f"{beside.name}: it has no cycle times for {chosen}. Run 'synlib init' on its "
                "folder, and remove that trial's row from recordings.csv."
            )
    tracks = as_tracks(columns, name, rate_hz, notes)
    return Source(tracks, [] if cycles is None else _events(cycles), notes)


def _processed(columns: list[tuple[str, Any]], name: str) -> Source | None:
    """Return envelopes whose time column counts the points of each cycle: 1…200, 1…200."""
    label, points = columns[0]
    n = int(np.nanmax(points, initial=1))
    if column_key(label) != "time" or n < 4 or (points != np.arange(len(points)) % n + 1).any():
        return None
    tracks = [Track(label, values, n) for label, values in columns[1:]]
    if np.min([track.values for track in tracks]) < 0:  # raw EMG with a count of its samples
        return None
    events = [(float(i), "cycle") for i in range(len(points) // n + 1)]
    note = f"{name}: it holds cycles of {n} points, and each was given a nominal second."
    return Source(tracks, events, [note], envelopes=True)


def _events(cycles: pd.DataFrame) -> list[tuple[float, str]]:
    times = cycles.astype(float).to_numpy().T
    events = [(time, "touchdown") for time in times[0]]
    if len(times) > 1:
        # The deposits give how long stance lasts, and the package gives the time that it ends.
        lasts = "stance" in column_key(str(cycles.columns[1])) or (times[1] < times[0]).any()
        events += [(time, "lift_off") for time in (times[0] + times[1] if lasts else times[1])]
    return [(time, label) for time, label in events if np.isfinite(time)]


def _trials(path: Path) -> dict[str, Any]:
    require_file(path)
    return _load(path, path.stat().st_mtime_ns, path.stat().st_size)


@lru_cache(maxsize=2)  # a deposit's EMG and its cycle times, each unpacked once for all trials
def _load(path: Path, changed: int, size: int) -> dict[str, Any]:
    content = _unpacked(path)
    compact = dict(rdata.parser.DEFAULT_ALTREP_MAP)
    for kind in (b"compact_intseq", b"compact_realseq"):
        compact[kind] = _bounded(compact[kind], path)
    parsed = rdata.parser.parse_data(cast(bytes, content), altrep_constructor_dict=compact)
    del content
    objects, by_name = rdata.conversion.convert(parsed), dict[str, Any]()
    for key, value in objects.items() if path.suffix.lower() != ".rds" else [(path.stem, objects)]:
        inner = value if isinstance(value, dict) and not _is_trial(value) else {key: value}
        by_name |= {clean(str(name)): trial for name, trial in inner.items() if _is_trial(trial)}
    if not by_name:
        raise InputError(
            f"{path.name}: it holds no data frame of signals, and no named list of them. "
            "Save the result of musclesyneRgies' rawdata(), or export the signals as CSV."
        )
    return by_name


def _is_trial(value: Any) -> bool:
    return isinstance(value, pd.DataFrame) or (
        isinstance(value, dict) and bool({"emg", "V"} & set(value))
    )


def _unpacked(path: Path) -> bytearray:
    with path.open("rb") as file:
        packing = _PACKINGS.get(file.read(2))
    content, n_bytes = bytearray(), 0
    with packing.open(path) if packing else path.open("rb") as file:
        # No packing states its size reliably. Once it is too large, the rest is only counted.
        while n_bytes <= most_unpacked(path) and (chunk := file.read(2**24)):
            n_bytes += len(chunk)
            if len(content) + len(chunk) == n_bytes and fits(_COPIES * n_bytes - len(content)):
                content += chunk
    require_unpacked(path, n_bytes)
    require_room(path.name, _COPIES * n_bytes - len(content))
    if len(content) < n_bytes:
        raise MemoryError
    if bytes(content[:2]) in _PACKINGS:
        raise ValueError("it is compressed twice")
    return content


def _bounded(expand: Any, path: Path) -> Any:
    """Guard R's way of storing 1:n as three numbers, whatever n is."""

    def checked(state: Any) -> Any:
        require_unpacked(path, 64 * state.value[0])
        require_room(path.name, 8 * state.value[0])
        return expand(state)

    return checked
