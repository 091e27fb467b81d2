"""One recording from a file of any format."""

from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from synlib.core import Event, InputError, Recording
from synlib.core.errors import require_positive
from synlib.core.words import fold, listing, quoted
from synlib.io.isolation import isolated
from synlib.io.keyed.roles import role_of
from synlib.io.limits import too_large
from synlib.io.study.bids_channels import with_channels_tsv
from synlib.io.study.deposit import cycle_times_beside
from synlib.io.text import delimited
from synlib.io.text.events import events_beside, read_events
from synlib.io.text.files import WORKBOOKS
from synlib.io.text.sidecars import sidecar
from synlib.io.tracks import Key, Source, Track, is_slow_noise, no_choice, one_clock
from synlib.io.units import kind_of, unit_in

BINARY = {".c3d": "c3d", ".edf": "edf", ".bdf": "edf", ".mat": "matlab"}
BINARY |= dict.fromkeys((".npy", ".npz"), "numpy_files")
BINARY |= dict.fromkeys((".rdata", ".rda", ".rds"), "r")
_TEXT = (".csv", ".tsv", ".txt", ".dat", ".asc", ".exp", ".emg", ".emt", ".anc", ".sto", ".mot")
SUFFIXES = (*_TEXT, *WORKBOOKS, *BINARY)


def read(
    path: str | PathLike[str],
    *,
    rate_hz: float | None = None,
    events: str | PathLike[str] | None = None,
    variable: str | None = None,
) -> Recording:
    """Read a recording, with all its channels on one clock.

    The name's ending gives the format: ``.c3d``, ``.mat``, ``.npy``, ``.npz``, ``.edf``, ``.bdf``,
    ``.RData`` or ``.xlsx``. Anything else is text: a plain table, or the export of a maker such as
    Delsys or Vicon. A table with a column such as ``% cycle`` is one time-normalised cycle, and a
    long table is pivoted. One that holds several recordings is refused: open it as a study.

    Parameters
    ----------
    path : str or Path
        The recording's file.
    rate_hz : float, optional
        The sampling rate in Hz, needed where the file does not give it. Where it does, the two
        must agree within 1%, except that it overrides a MATLAB or NumPy variable, which is known
        only by its name. A time-normalised cycle has none.
    events : str or Path, optional
        A table of ``time`` in seconds, on the file's own clock, and ``label``. By default
        ``NAME_events.csv`` is read if it lies beside the file. It takes the place of any events in
        the file itself.
    variable : str, optional
        Which variable, sheet, block or R trial to read, where there are several. A MATLAB or NumPy
        file's list of names may follow it, after a comma.

    Returns
    -------
    Recording
        Channels × samples, in the file's units. Its event times count from the first sample.
        Missing samples are NaN. Slower channels are interpolated to the rate of the fastest, and
        its notes say so.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = Path(folder, "walk.csv")
    ...     _ = path.write_text("Time (ms);TA;SOL\\n0;0,1;0,4\\n1;0,2;0,5\\n2;0,3;0,6\\n")
    ...     recording = read(path)
    >>> recording.channels, recording.rate_hz
    (('TA', 'SOL'), 1000.0)
    >>> recording.data
    array([[0.1, 0.2, 0.3],
           [0.4, 0.5, 0.6]])
    """
    path = Path(path)
    recording = read_file(path, rate_hz=rate_hz, events=events, variable=variable)
    return with_channels_tsv(recording, path)


def read_file(
    path: Path,
    *,
    rate_hz: float | None = None,
    events: str | PathLike[str] | None = None,
    variable: str | None = None,
) -> Recording:
    """Read as `read` does, but leave a BIDS table of channels for a study to apply."""
    if rate_hz is not None:
        require_positive(f"{path.name}: rate_hz", rate_hz)
    table = Path(events) if events else events_beside(path)
    given_hz = None if rate_hz is None else float(rate_hz)
    try:
        source = _source(path, given_hz, variable or None, bool(table))
        return _recording(source, path, rate_hz, table)
    except MemoryError:
        raise too_large(path.name) from None


def read_parts(
    path: Path,
    rate_hz: float | None = None,
    events: Path | None = None,
    variable: str | None = None,
) -> list[tuple[list[Key], Recording]]:
    """Return a table's recordings with their keys, or nothing unless the file holds several."""
    suffix = path.suffix.lower()
    if suffix in BINARY or (variable and suffix not in WORKBOOKS):
        return []
    table = events or events_beside(path)
    parts = delimited.read_parts(path, rate_hz, variable or None, bool(table))
    if table and parts and not parts[0][1].normalised:
        raise InputError(
            f"{path.name}: it holds {len(parts)} recordings, and it is not clear which of them the "
            f"events in {table.name} belong to. Give each recording a file and events of its own."
        )
    return [(keys, _recording(source, path, rate_hz, table)) for keys, source in parts]


def _recording(source: Source, path: Path, rate_hz: float | None, table: Path | None) -> Recording:
    notes, tracks = source.notes, source.tracks
    if source.normalised:
        unused = (["rate_hz"] if rate_hz else []) + ([table.name] if table else [])
        notes += [
            f"{path.name}: it is time-normalised, so {setting} was not used." for setting in unused
        ]
        rate_hz = table = None
    data, file_hz, start = one_clock(tracks, path.name, notes)
    if rate_hz is not None and abs(file_hz / rate_hz - 1) > 0.01:
        raise InputError(
            f"{path.name}: the file itself gives {file_hz:.5g} Hz, but rate_hz is {rate_hz:g}. "
            "Correct one of them, or leave rate_hz empty."
        )
    rate_hz = rate_hz or file_hz
    names = [track.name for track in tracks]
    units = {t.name: unit for t in tracks if (unit := t.unit or unit_in(t.name))}
    kinds = source.kinds | _known_kinds(tracks, units, rate_hz, path.name, notes)
    told = [name for name in source.kinds if name in names and not kind_of(units.get(name, ""))]
    if told and not source.normalised:
        notes.append(f"Not muscles, by what the file says of them: {listing(told, most=6)}.")
    if source.envelopes:
        kinds |= dict.fromkeys(names, "envelope")
    data.flags.writeable = False  # so that the recording need not copy it
    marks = [(time, label) for time, label in source.events if np.isfinite(time) and label]
    if table and (listed := read_events(table, start, data.shape[1] / rate_hz, notes)):
        if marks:
            notes.append(f"{table.name} was used in place of the events in {path.name}.")
        marks = listed
    spellings: dict[str, str] = {}  # 'Strike' and 'strike' are one label, spelt as it first comes
    timed = [Event(round(t - start, 9), spellings.setdefault(fold(s), s)) for t, s in marks]
    notes = list(dict.fromkeys(notes))
    known: dict[str, Any] = {"notes": notes, "units": units, "normalised": source.normalised}
    known["_remarks"] = source.remarks and not table
    return Recording(data, names, rate_hz, timed, path.name, kinds, **known)


def files_of(path: Path, events: Path | None = None) -> list[Path]:
    """Return every file that reading a recording opens."""
    beside = (events or events_beside(path), cycle_times_beside(path), sidecar(path, "channels"))
    return [path, *filter(None, beside)]


def _known_kinds(
    tracks: list[Track], units: dict[str, str], rate_hz: float, name: str, notes: list[str]
) -> dict[str, str]:
    """Return the kinds of the channels that the file itself shows not to be muscles."""
    kinds = {channel: kind for channel, unit in units.items() if (kind := kind_of(unit))}
    if kinds:
        notes.append(f"Not muscles, by their units: {listing(kinds, most=6)}.")
    rest = [track for track in tracks if track.name not in kinds]
    if keys := [track.name for track in rest if role_of(track.name, track.values)]:
        notes.append(f"Not muscles, by their names: {listing(keys, most=6)}.")
        rest = [track for track in rest if track.name not in keys]
    if slow := [track.name for track in rest if is_slow_noise(track, rate_hz)]:
        notes.append(f"Sampled too slowly for raw EMG, and set aside: {listing(slow, most=6)}.")
    # A look at the first sample spares most channels a pass over all of them.
    if empty := [t.name for t in rest if np.isnan(t.values[:1]).all() and np.isnan(t.values).all()]:
        notes.append(f"{name}: there are no samples in {quoted(empty, most=6)}.")
    return kinds | dict.fromkeys([*keys, *slow, *empty], "ignore")


def _source(path: Path, rate_hz: float | None, variable: str | None, has_events: bool) -> Source:
    module = BINARY.get(path.suffix.lower())
    if variable and module in ("c3d", "edf"):
        raise no_choice(path.name, variable)
    if module is None:
        return delimited.read(path, rate_hz, variable, has_events)
    parts = isolated(module, "read", path, rate_hz, variable)
    return Source(**parts | {"tracks": [Track(*track) for track in parts["tracks"]]})
