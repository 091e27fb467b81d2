"""C3D: the analog channels in their units, and the events with their side.

The format gives most sizes twice, in its header and its parameters, and writers often get one of
them wrong. Where they differ, the length of the file decides.
"""

from collections import Counter
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.core.labels import names_another_signal, says_emg
from synlib.io.binary.c3d_parameters import BLOCK, Parameters, broken
from synlib.io.limits import require_shape
from synlib.io.text.events import event_label
from synlib.io.text.files import as_words
from synlib.io.tracks import Source, Track, distinct

_FULL = 65535  # the most frames that the header can count
_PLATE_CHANNELS = {1: 6, 2: 6, 3: 8, 4: 6, 5: 8, 7: 8}  # by FORCE_PLATFORM:TYPE


class _Frames(NamedTuple):
    """Where the frames start, and what each holds: its points, then `each` samples a channel."""

    start: int
    word: int
    n_points: int
    each: int
    n_channels: int

    @property
    def size(self) -> int:
        return (4 * self.n_points + self.each * self.n_channels) * self.word


def read(path: Path, rate_hz: float | None, variable: str | None) -> Source:
    """Return the analog channels. The file's clock reads zero at frame 1, which may be cropped."""
    file, notes = Parameters(path), list[str]()
    n = file.count("ANALOG:USED") or (len(file.words("ANALOG:LABELS")) if file.header(3) else 0)
    if not n:
        raise InputError(f"{path.name}: it has no analog channels. Export it with its EMG.")
    frame_hz = file.number("POINT:RATE") or float(file.header_floats(11)[0])
    frames = _frames(file, n, frame_hz)
    n_frames = _n_frames(file, frames, notes)
    require_shape(path.name, n, n_frames * frames.each, n * n_frames * frames.each)
    data = _samples(file, frames, n_frames, notes)
    stated = file.number("ANALOG:RATE")
    frame_hz = frame_hz or stated / frames.each
    rate = float(f"{frame_hz * frames.each:.7g}")
    if stated and abs(rate / stated - 1) > 1e-3:
        notes.append(
            f"{path.name}: ANALOG:RATE says {stated:g} Hz, but its frames give {rate:g} Hz, "
            "which was used."
        )
    first = file.long("TRIAL:ACTUAL_START_FIELD") or file.header(4) or 1
    names = distinct(file.words("ANALOG:LABELS", n), path.name, notes)
    rows = zip(names, data, file.words("ANALOG:UNITS", n), strict=True)
    tracks = [Track(name, x, rate, (first - 1) / frame_hz, unit) for name, x, unit in rows]
    return Source(tracks, _events(file), notes, kinds=_kinds(file, names))


def _frames(file: Parameters, n: int, frame_hz: float) -> _Frames:
    """Return the one layout that the header and the parameters give, or that fills the file."""
    ratio = file.number("ANALOG:RATE") / frame_hz if frame_hz > 0 else 0
    said = [file.header(10), file.header(3) / n, round(ratio) * (abs(ratio - round(ratio)) < 0.01)]
    votes = Counter(int(each) for each in said if each >= 1 and each % 1 == 0)
    scales = [scale for scale in (file.number("POINT:SCALE"), file.header_floats(7)[0]) if scale]
    blocks = [block for block in (file.header(9), file.count("POINT:DATA_START")) if block > 1]
    options = product(
        {BLOCK * (block - 1) for block in blocks},
        {4 if scale < 0 else 2 for scale in scales},
        {file.header(2), file.count("POINT:USED", file.header(2))},
        [each for each in votes if votes[each] == max(votes.values())],
    )
    layouts = [_Frames(*option, n) for option in options]
    # A count of channels that nothing else confirms could be a damaged one.
    if layouts[1:] or (layouts and layouts[0].each * n % (_FULL + 1) != file.header(3)):
        layouts = [layout for layout in layouts if _filling(file, layout)]
    if len({layout._replace(start=0) for layout in layouts}) != 1:
        raise broken(file.path, "its header and its parameters disagree")
    return min(layouts, key=lambda layout: layout.start != BLOCK * (file.header(9) - 1))


def _claims(file: Parameters) -> list[int]:
    """Return each count of the frames that a file gives, the most trusted first."""
    end = file.long("TRIAL:ACTUAL_END_FIELD")
    trial = end and end - (file.long("TRIAL:ACTUAL_START_FIELD") or 1) + 1
    counts = [file.count("POINT:LONG_FRAMES"), trial, file.count("POINT:FRAMES")]
    counts = [n for n in counts if n > 0]
    if file.header(5) == _FULL:
        return [n for n in counts if n not in (_FULL, _FULL - file.header(4) + 1)]
    in_header = (file.header(5) - file.header(4) + 1) % (_FULL + 1)
    # A writer may let the header's count wrap round.
    return [n for n in counts if n % (_FULL + 1) == in_header] + [in_header] + counts


def _filling(file: Parameters, frames: _Frames) -> int:
    """Return the first count of frames that leaves no more of the file than a block of padding."""
    spare = (file.size - frames.start - n * frames.size for n in _claims(file))
    return next(
        (n for n, n_bytes in zip(_claims(file), spare, strict=True) if 0 <= n_bytes <= BLOCK), 0
    )


def _n_frames(file: Parameters, frames: _Frames, notes: list[str]) -> int:
    if n := _filling(file, frames):
        return n
    held, claims = max(0, (file.size - frames.start) // frames.size), _claims(file)
    n = claims[0] if claims else _FULL - file.header(4) + 1
    if not 0 < n <= held:
        raise broken(file.path, f"it holds {held} of its {n} frames")
    padding = BLOCK // frames.size
    if claims:  # what follows the frames may be other data, or frames that a wrapped count omits
        return held - over if (over := (held - n) % (_FULL + 1)) <= padding else n
    last = np.fromfile(file.path, "u1", offset=frames.start + (held - padding) * frames.size)
    used = last[: padding * frames.size].reshape(padding, frames.size).any(axis=1)
    counted = max(n, held - padding + int(np.flatnonzero(used).max(initial=-1)) + 1)
    if counted > n:
        notes.append(
            f"{file.path.name}: it is longer than C3D's header can count, so its {counted:,} "
            "frames were counted from its size."
        )
    return counted


def _samples(file: Parameters, frames: _Frames, n_frames: int, notes: list[str]) -> Array:
    """Return channels × samples, in their units."""
    n = frames.n_channels
    stored = np.memmap(file.path, "u1", "r", frames.start, (n_frames, frames.size))
    analog = stored[:, 4 * frames.n_points * frames.word :].tobytes()
    data = file.decode(analog, frames.word).reshape(-1, n).T.astype(float, order="C")
    offsets = file.numbers("ANALOG:OFFSET", n)
    said = "".join(file.words("ANALOG:FORMAT", 1)).upper()
    # A 16-bit converter without a sign rests at 32,768, which with a sign is the end of the range.
    at_the_ends = frames.word == 2 and np.mean(np.abs(data[:, :10_000]) > 28_000) > 0.5
    if said == "UNSIGNED" or at_the_ends or (not said and (np.abs(offsets) > 28_000).any()):
        offsets = offsets % 65536
        if frames.word == 2:
            data %= 65536
        if said == "SIGNED":
            notes.append(f"{file.path.name}: it calls its samples signed, but they are not.")
    data -= offsets[:, None]
    data *= file.numbers("ANALOG:SCALE", n, 1)[:, None] * (file.number("ANALOG:GEN_SCALE") or 1)
    return data


def _kinds(file: Parameters, names: list[str]) -> dict[str, str]:
    """Return the kinds of the plates' channels, and of those described as other signals."""
    described = zip(names, file.words("ANALOG:DESCRIPTIONS", len(names)), strict=True)
    kinds = {name: "ignore" for name, words in described if names_another_signal(words)}
    if np.size(plates := file.values.get("FORCE_PLATFORM:CHANNEL", ())):
        plates = np.reshape(plates, (-1, np.shape(plates)[-1] if np.ndim(plates) else 1))
        plates = plates[: file.count("FORCE_PLATFORM:USED", len(plates))]
        for row, kind in zip(plates, file.numbers("FORCE_PLATFORM:TYPE", len(plates)), strict=True):
            channel_numbers = row[: _PLATE_CHANNELS.get(int(kind))]
            kinds |= {names[int(i) - 1]: "force" for i in channel_numbers if 0 < i <= len(names)}
    # A program that deletes channels may leave the plates' numbers pointing at others.
    return {name: kind for name, kind in kinds.items() if not says_emg(name)}


def _events(file: Parameters) -> list[tuple[float, str]]:
    def exact(seconds: Any) -> float:
        """Return the shortest decimal that gives the stored float: 1.53, and not 1.5299999714."""
        return float(str(np.float32(seconds)))

    times = file.numbers("EVENT:TIMES")
    if not (n := min(len(times) // 2, file.count("EVENT:USED", len(times)))):
        n = min(file.header(151), 18)  # older files keep a few events in the header
        labels = [as_words(file.head[at : at + 4]) for at in range(396, 396 + 4 * n, 4)]
        return list(zip(map(exact, file.header_floats(153, n)), labels, strict=True))
    labels = list(map(event_label, file.words("EVENT:CONTEXTS", n), file.words("EVENT:LABELS", n)))
    return [(60 * times[2 * i] + exact(times[2 * i + 1]), labels[i]) for i in range(n)]
