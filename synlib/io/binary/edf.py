"""EDF and BDF, with their annotations as events."""

import warnings
from pathlib import Path
from typing import Any

import edfio

from synlib.core import InputError
from synlib.io.limits import damaged, require_shape
from synlib.io.text.files import clean
from synlib.io.tracks import Source, Track, distinct

_KIND = "an EDF or BDF file"


def read(path: Path, rate_hz: float | None, variable: str | None) -> Source:
    """Return each signal in its physical unit, at its own rate."""
    try:
        return _read(path)
    except UnicodeDecodeError:
        raise InputError(
            f"{path.name}: an annotation is not in UTF-8, as EDF+ requires, or is damaged. "
            "Export it again, with no accented letters in its annotations."
        ) from None


def _read(path: Path) -> Source:
    with path.open("rb") as file:
        header = file.read(256)
    n_records, n_signals = int(header[236:244]), int(header[252:256])
    require_shape(path.name, n_signals, max(n_records, 0))
    load = edfio.read_bdf if header[0] == 255 else edfio.read_edf
    with warnings.catch_warnings(record=True) as complaints:
        warnings.simplefilter("always")
        edf: Any = load(path, header_encoding="latin-1")
        if n_records not in (edf.num_data_records, -1):  # −1 is a recorder that did not count
            cause = f"it holds {edf.num_data_records} of its {n_records} records"
            raise damaged(path.name, _KIND, cause)
        longest = max((signal.samples_per_data_record for signal in edf.signals), default=0)
        require_shape(path.name, len(edf.signals), longest * edf.num_data_records)
        if not edf.is_continuous:
            raise InputError(
                f"{path.name}: its recording was paused and taken up again. "
                "Export each continuous stretch as a file of its own."
            )
        notes: list[str] = []
        names = distinct([clean(signal.label) for signal in edf.signals], path.name, notes)
        tracks = [
            Track(name, signal.data, signal.sampling_frequency, 0, _unit(signal.physical_dimension))
            for name, signal in zip(names, edf.signals, strict=True)
        ]
    notes += [
        f"{path.name}: {c.message}" for c in complaints if "header indicates" not in str(c.message)
    ]
    events = [(note.onset, clean(note.text)) for note in edf.annotations]
    return Source(tracks, events, notes)


def _unit(text: str) -> str:
    return clean(text.replace("Âµ", "µ"))  # the format allows only ASCII, and writers differ
