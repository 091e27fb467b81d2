"""C3D: the analog channels in their units, and the events with their side."""

from pathlib import Path
from typing import Any

import c3d
import numpy as np

from synlib.core import InputError
from synlib.io.limits import damaged, require_shape
from synlib.io.text.events import event_label
from synlib.io.text.files import clean
from synlib.io.tracks import Source, Track, distinct


class _Reader(c3d.Reader):
    """The library's reader, less its demand that rates such as 59.94 Hz divide exactly."""

    def _check_metadata(self) -> None:
        pass

    @property
    def analog_per_frame(self) -> int:
        return int(self.header.analog_per_frame)

    @property
    def first_frame(self) -> int:
        words = self.get("TRIAL:ACTUAL_START_FIELD")
        low, high = (self.header.first_frame, 0) if words is None else words.uint16_array[:2]
        return int(low) + 65536 * int(high)


def read(path: Path, rate_hz: float | None, variable: str | None) -> Source:
    """Return the analog channels. The file's clock reads zero at frame 1, which may be cropped."""
    with path.open("rb") as file:
        reader = _Reader(file)
        n, each, n_frames = int(reader.analog_used), reader.analog_per_frame, reader.frame_count
        if not n * each:
            raise InputError(f"{path.name}: it has no analog channels. Export it with its EMG.")
        require_shape(path.name, n, n_frames * each)
        _require_whole(reader, path)
        data = np.hstack([analog for *_, analog in reader.read_frames(copy=False)])
    frame_hz, notes = float(reader.point_rate), list[str]()
    names = distinct(_words(reader, "ANALOG:LABELS", n), path.name, notes)
    rate, start = float(f"{frame_hz * each:.7g}"), (reader.first_frame - 1) / frame_hz
    rows = zip(names, data, _words(reader, "ANALOG:UNITS", n), strict=True)
    tracks = [Track(name, values, rate, start, unit) for name, values, unit in rows]
    return Source(tracks, _events(reader), notes)


def _require_whole(reader: _Reader, path: Path) -> None:
    header, each = reader.header, reader.analog_per_frame
    n_analog, n_points = int(reader.analog_used) * each, int(reader.point_used)
    same_rate = np.isclose(reader.analog_rate, each * reader.point_rate, rtol=1e-4)
    same_words = (header.scale_factor < 0) == (reader.point_scale < 0)
    same_counts = (header.analog_count, header.point_count) == (n_analog % 65536, n_points)
    if not (same_rate and same_words and same_counts):
        raise damaged(path.name, "a C3D file", "its header and its parameters disagree")
    frame_bytes = (4 * n_points + n_analog) * (4 if reader.point_scale < 0 else 2)
    held = (path.stat().st_size - 512 * (header.data_block - 1)) // frame_bytes
    if not 0 < reader.frame_count <= held:
        cause = f"it holds {max(held, 0)} of its {reader.frame_count} frames"
        raise damaged(path.name, "a C3D file", cause)


def _words(reader: _Reader, key: str, n: int) -> list[str]:
    """Return `n` strings of a parameter, which goes on in KEY2, KEY3, … after 255 of them."""
    words: list[Any] = []
    for more in ("", *range(2, 10)):
        if (parameter := reader.get(f"{key}{more}")) is not None and parameter.bytes:
            words += list(np.ravel(parameter.string_array))
    return [clean(str(word)) for word in [*words, *[""] * n][:n]]


def _events(reader: _Reader) -> list[tuple[float, str]]:
    times, used = reader.get("EVENT:TIMES"), reader.get("EVENT:USED")
    if times is None or not times.bytes:  # older files keep a few events in the header
        header = reader.header
        return [
            (t, clean(s)) for t, s in zip(header.event_timings, header.event_labels, strict=True)
        ]
    minutes_seconds = np.ravel(times.float_array).reshape(-1, 2)
    n = len(minutes_seconds) if used is None else min(len(minutes_seconds), int(used.uint16_value))
    sides, labels = _words(reader, "EVENT:CONTEXTS", n), _words(reader, "EVENT:LABELS", n)
    return [
        # The shortest decimal that gives the stored float32: 1.53, and not 1.5299999714.
        (60 * float(minutes) + float(str(seconds)), event_label(side, label))
        for (minutes, seconds), side, label in zip(minutes_seconds, sides, labels, strict=False)
    ]
