"""Which of a folder's files are recordings, which are their events, and which are neither."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from synlib.core import InputError
from synlib.core.words import fold, natural
from synlib.io.reading import BINARY, SUFFIXES, read
from synlib.io.study import bids, deposit
from synlib.io.study.folder import TABLES
from synlib.io.text.sidecars import entities
from synlib.io.text.tables import read_rows
from synlib.io.tracks import SeveralRecordings

_EVENTS = re.compile(r"(?i)(.*?)(^|[-_. ]+)events?")
_OF_PEOPLE = r"age|sex|gender|height(_c?m)?|(mass|weight)(_kg)?|group|diagnosis"
_SMALL_BYTES = 20_000


def candidates(folder: Path) -> Iterator[Path]:
    """Yield the files that could be recordings or events, but not hidden ones or old results."""
    if emg := bids.emg_files(folder):
        yield from emg
        return
    paths = sorted(folder.iterdir(), key=lambda path: natural(path.name))
    raw = deposit.find(folder, "RAW_EMG.RData")
    for path in [raw] if raw else paths:
        if path.name.startswith((".", "~$", "__MACOSX")):
            continue
        if entities(path, "channels|electrodes|scans|sessions"):  # BIDS's tables
            continue
        if path.is_dir():
            if not path.is_symlink() and not (path / "results.json").exists():
                yield from candidates(path)
        elif path.suffix.lower() in SUFFIXES and path.stem.lower() not in (*TABLES, "source"):
            yield path


def events_of(path: Path) -> Path | None:
    """For a file named as events, return the path of its recording, folded and with no ending."""
    match = path.suffix.lower() not in BINARY and _EVENTS.fullmatch(path.stem)
    return path.parent / fold(match[1]) if match else None


def other_document(path: Path) -> str | None:
    """Say why a small file is no recording, if it is not."""
    if not path.is_file() or path.stat().st_size >= _SMALL_BYTES or path.suffix.lower() in BINARY:
        return None
    try:
        read(path)
    except SeveralRecordings:
        return None
    except InputError as error:
        with suppress(InputError):
            read_rows(path, [_OF_PEOPLE, r"id|code|(participant|subject|patient).*|name"], [])
            return "it holds what belongs in participants.csv"
        if "no rows of numbers" in str(error):
            return "it holds no rows of numbers"
    return None


def unlisted(folder: Path, listed: Sequence[Path]) -> list[str]:
    """Name the recordings in and below a folder that are not among a study's files."""
    known = {path.resolve() for path in listed}
    return [
        path.relative_to(folder).as_posix()
        for path in candidates(folder)
        if path.resolve() not in known and not events_of(path) and not other_document(path)
    ]
