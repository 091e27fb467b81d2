"""How a run's files take the place of an earlier run's, and nothing of the user's is lost."""

import hashlib
import json
import re
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from synlib.core import InputError
from synlib.io.folders import (
    edited_copy,
    move_all,
    remove_if_empty,
    scratch_in,
    unused,
    writing_to,
)
from synlib.publish.run.outputs import RECORD, record_checksum, write_files

SUBFOLDERS = ("figures", "tables")
_CLOSE_IT = "Close any program that has the results open, or choose another folder with --out."


def require_room(folder: Path, names: Iterable[str]) -> None:
    """Refuse a folder in which writing `names` would destroy something that no run wrote.

    Refuse one, too, in which a program holds an earlier result open.
    """
    ours = _outputs(_record(folder))
    with writing_to(folder, _CLOSE_IT):
        for name in names:
            path = folder / name
            if path.exists() and (name not in ours or path.is_dir()):
                raise InputError(
                    f"{path}: it is in the way, and no earlier run wrote it. "
                    "Move it, or choose another folder with --out."
                )
        for name in sorted(ours):
            if (path := folder / name).is_file():
                path.rename(path)  # changes nothing, but Windows refuses it for an open file


def write_run(files: Mapping[str, bytes], folder: Path) -> list[str]:
    """Write all the files aside, and only then put them in the place of the earlier run's.

    Return a sentence on each thing that was kept, since the user has or may have changed it.
    """
    require_room(folder, files)
    with writing_to(folder, _CLOSE_IT), scratch_in(folder) as scratch:
        write_files(files, scratch)
        record = _record(folder)
        # The record goes out last and comes in first, so after a crash every file is known as ours.
        old = sorted(_outputs(record), key=lambda name: (name == RECORD, name))
        old = [name for name in old if (folder / name).is_file()]
        kept, said = _to_keep(folder, record, old, files)
        moves = [(folder / name, kept.get(name, scratch / "old" / name)) for name in old]
        new = sorted(files, key=lambda name: name != RECORD)
        move_all([*moves, *((scratch / name, folder / name) for name in new)])
    remove_if_empty({(folder / name).parent for name in old})
    return said


def write_elsewhere(files: Mapping[str, bytes], folder: Path) -> str:
    """Save a finished run that could not take the earlier one's place, and say where it is."""
    for parent, name in ((folder, "new-results"), (Path(tempfile.gettempdir()), "synlib-results")):
        spare = None
        try:
            # Others can see into the system's temporary folder, but not into this one.
            (place := unused(parent / name)).mkdir(0o777 if parent == folder else 0o700)
            write_files(files, spare := place)
        except OSError:
            if spare:
                shutil.rmtree(spare, ignore_errors=True)
        else:
            return f"The run had finished, and its results are in {spare}"
    return "The results could not be saved in the temporary folder either."


def _to_keep(
    folder: Path, record: Mapping[str, Any], old: list[str], files: Mapping[str, bytes]
) -> tuple[dict[str, Path], list[str]]:
    """Return where each earlier file that may hold somebody's work goes, and what to say."""
    checksums = record.get("checksums")
    if not isinstance(checksums, dict):
        # Dates would not tell either, since copying a folder resets them.
        same = all(_content(folder / name) == files.get(name) for name in old if name != RECORD)
        if same and record.items() <= json.loads(files[RECORD]).items():
            return {}, []
        place = unused(folder / "earlier-run")
        return {name: place / name for name in old}, [
            "The earlier run recorded no checksums, so there is no telling whether you changed its "
            f"files. They are kept in {place}"
        ]
    kept = {}
    for name in old:
        content = _content(folder / name)
        checksum = hashlib.sha256(content or b"").hexdigest()
        if name == RECORD:
            checksum = record_checksum(record)
        if checksum != checksums.get(name) and (content is None or content != files.get(name)):
            kept[name] = edited_copy(folder / name)
    return kept, [f"You had changed {name}, so it is kept as {kept[name]}" for name in kept]


def _content(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except PermissionError:
        return None


def _record(folder: Path) -> dict[str, Any]:
    try:
        record = json.loads((folder / RECORD).read_bytes())
        return record if record["format_version"] and isinstance(record["outputs"], list) else {}
    except (OSError, KeyError, TypeError, ValueError, RecursionError):
        return {}


def _outputs(record: Mapping[str, Any]) -> set[str]:
    names = [RECORD, *map(str, record["outputs"])] if record else []
    return {name for name in names if re.fullmatch(r"(figures/|tables/)?\w[\w-]*\.\w+", name)}
