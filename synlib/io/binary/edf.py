"""EDF and BDF, with their annotations as events.

Only the header's fields that the samples depend on are read, so a faulty date stops nothing.
"""

import re
from pathlib import Path
from typing import Any

import numpy as np

from synlib.core import InputError
from synlib.core.arrays import Array
from synlib.core.labels import names_another_signal, says_emg
from synlib.core.words import quoted
from synlib.io.limits import damaged, require_shape
from synlib.io.text.files import as_words, number
from synlib.io.tracks import Source, Track, distinct

_FIELDS = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical minimum": 8,
    "physical maximum": 8,
    "digital minimum": 8,
    "digital maximum": 8,
    "filters": 80,
    "samples in a record": 8,
    "reserved": 32,
}
_LIMITS = tuple(_FIELDS)[3:7]
# The types that start a standard label in EDF+, beyond those that any name can show.
_NOT_EMG = re.compile(r"(ERG|MEG|MCG|EP|Light|Sound) |Temp (?!(?i:[lr]\b|left|right|ant|post))")
_LIST = re.compile(rb"([+-]\d+(?:[.,]\d*)?(?:[eE][+-]?\d+)?)(?:\x15[^\x14]*)?\x14([^\0]*)")
Signal = dict[str, str]


def read(path: Path, rate_hz: float | None, variable: str | None) -> Source:
    """Return each signal in its physical unit, at its own rate."""
    head, signals = _header(path)
    width, seconds, notes = 3 if head[0] == 255 else 2, _number(head[244:252]), list[str]()
    sizes = [_count(signal["samples in a record"], path) for signal in signals]
    records = _records(path, head, width * sum(sizes), notes)
    parts = np.split(records, width * np.cumsum(sizes)[:-1], axis=1)
    is_text = [bool(re.fullmatch("(?i)[EB]DF Annotations?", signal["label"])) for signal in signals]
    kept = [i for i, text in enumerate(is_text) if sizes[i] and not text]
    if not kept:
        raise InputError(f"{path.name}: it holds no signals. Give the file with the EMG.")
    if not seconds or not 0 < seconds < np.inf:
        raise _broken(path, "its records have no duration")
    lengths = [sizes[i] * len(records) for i in kept]
    require_shape(path.name, len(kept), max(lengths), sum(lengths))
    onsets, events = _annotations([parts[i] for i, text in enumerate(is_text) if text and sizes[i]])
    _require_continuous(path, head, onsets, seconds, seconds / max(sizes[i] for i in kept), notes)
    names = distinct([signals[i]["label"] for i in kept], path.name, notes)
    tracks, kinds, unscaled = [], {}, []
    for name, i in zip(names, kept, strict=True):
        values, unit = _integers(parts[i], width), signals[i]["unit"]
        low, high, least, most = (number(signals[i][key]) for key in _LIMITS)
        if (
            low is None
            or high is None
            or least is None
            or most is None
            or 0
            in (
                high - low,
                most - least,
            )
        ):
            if np.ptp(values):
                unscaled.append(name)
            unit = ""
        else:
            values = low + (values - least) * ((high - low) / (most - least))
        tracks.append(Track(name, values, sizes[i] / seconds, 0, unit))
        if not says_emg(name) and (
            _NOT_EMG.match(name) or names_another_signal(signals[i]["transducer"])
        ):
            kinds[name] = "ignore"
    if unscaled:
        notes.append(f"{path.name}: {quoted(unscaled, 6)}: no scale is given, so it is in counts.")
    # Annotations count from the header's start time, and the first record may begin after that.
    return Source(tracks, [(t - onsets.get(0, 0), s) for t, s in events], notes, kinds=kinds)


def _broken(path: Path, cause: str) -> InputError:
    return damaged(path.name, "an EDF or BDF file", cause)


def _number(field: bytes) -> float | None:
    return number(as_words(field))


def _count(text: str, path: Path) -> int:
    if (n := number(text)) is None or not 0 <= n < 1e9 or n % 1:
        raise _broken(path, f"its header has '{text}' where a count should be")
    return int(n)


def _header(path: Path) -> tuple[bytes, list[Signal]]:
    """Return the first 256 bytes, and each signal's fields."""
    with path.open("rb") as file:
        head = file.read(256)
        require_shape(path.name, n := _count(as_words(head[252:]), path), 1)
        fields = {key: [file.read(size) for _ in range(n)] for key, size in _FIELDS.items()}
    if not n or len(fields["reserved"][-1]) < _FIELDS["reserved"]:
        raise _broken(path, "its header is not whole")
    return head, [{key: as_words(values[i]) for key, values in fields.items()} for i in range(n)]


def _records(path: Path, head: bytes, size: int, notes: list[str]) -> Any:
    """Return each record's bytes. A recorder that did not count them wrote −1, 0 or nothing."""
    start, claimed = 256 * (1 + int(_number(head[252:]) or 0)), _number(head[236:244]) or 0
    end = path.stat().st_size
    if start < end - claimed * size == _number(head[184:192]):  # a header with padding of its own
        start = int(end - claimed * size)
    held = (end - start) // size if size else 0
    if not 0 < held >= claimed:
        raise _broken(path, f"it holds {held} of its {as_words(head[236:244])} records")
    n = int(claimed) if claimed >= 1 else held
    if n < held:
        notes.append(
            f"{path.name}: its header counts {n} records, and it has room for {held}. "
            "Those that it does not count were not read."
        )
    return np.memmap(path, "u1", "r", start, (n, size))


def _integers(part: Any, width: int) -> Array:
    raw = np.ascontiguousarray(part).reshape(-1, width)
    high = raw[:, -2:].copy().view("<i2")[:, 0].astype(float)
    return high if width == 2 else 256 * high + raw[:, 0]


def _annotations(parts: list[Any]) -> tuple[dict[int, float], list[tuple[float, str]]]:
    """Return when each record starts, which its first and empty annotation says, and the rest."""
    onsets, events = {}, []
    for place, part in enumerate(parts):
        for record, row in enumerate(np.ascontiguousarray(part)):
            # Some writers leave out the zero that should end the first list.
            lists = re.sub(rb"\x14\x14(?=[+-]\d)", b"\x14\x14\0", row.tobytes())
            for i, (onset, texts) in enumerate(_LIST.findall(lists)):
                time = _number(onset) or 0
                if place == i == 0 and texts[:1] in (b"", b"\x14"):
                    onsets[record] = time
                events += [(time, as_words(text)) for text in texts.split(b"\x14") if text]
    return onsets, events


def _require_continuous(
    path: Path, head: bytes, onsets: dict[int, float], seconds: float, step: float, notes: list[str]
) -> None:
    """Refuse a pause. Onsets may carry rounding error, and a recorder's clock may drift."""
    records, times = np.array(list(onsets)), np.array(list(onsets.values()))
    late = np.diff(times) - seconds * np.diff(records)
    may_pause = head[196:197] == b"D"
    if not (odd := np.abs(late) > max(step, 0.002, 0 if may_pause else seconds / 2)).any():
        return
    if not may_pause and (late[odd] < 0).all():  # a writer that does not keep the time
        notes.append(f"{path.name}: its records' times do not advance, and were not used.")
        return
    raise InputError(
        f"{path.name}: its recording was paused after {seconds * (records[odd.argmax()] + 1):g} s "
        "and taken up again. Export each continuous segment as a file of its own."
    )
