"""BIDS file names, and the tables that describe a recording by BIDS's inheritance principle."""

import re
from pathlib import Path

from synlib.core import InputError
from synlib.core.words import listing
from synlib.io.text.files import column_key, read_text

_PAIRS = r"((?:[a-z]+-[^\W_][^_]*_)*)"
_LEVEL = r"emg|ses-.+|sub-.+"  # the folders between a recording and the top of its data set


def entities(path: Path, suffix: str = "emg") -> dict[str, str] | None:
    """Return the keys and labels in a BIDS name that ends in `suffix`, and None for other names.

    >>> entities(Path("sub-01_task-walk_run-2_emg.edf"))
    {'sub': '01', 'task': 'walk', 'run': '2'}
    """
    if not (match := re.fullmatch(f"{_PAIRS}(?:{suffix})", path.stem)):
        return None
    pairs = (pair.partition("-") for pair in match[1].split("_")[:-1])
    return {key: label for key, _, label in pairs}


def sidecar(path: Path, suffix: str) -> Path | None:
    """Return the table of ``events`` or ``channels`` that applies to a BIDS recording, if any.

    A table applies if the recording's name has every label that its own has. The nearest wins.
    """
    recording_labels = entities(path) or {}
    if "sub" not in recording_labels:
        return None
    # The onsets of a whole run do not count from the first sample of its later parts.
    later = suffix == "events" and recording_labels.get("split", "1").lstrip("0") != "1"
    for folder in path.absolute().parents:
        applicable = {
            table: set(labels)
            for table in sorted(folder.glob(f"*{suffix}.tsv"))
            if (labels := entities(table, suffix)) is not None
            and labels.items() <= recording_labels.items()
            and (not later or "split" in labels)
            and (labels or is_bids_table(table))
        }
        for table, keys in applicable.items():
            if all(keys >= others for others in applicable.values()):
                return table
        if applicable:
            raise InputError(
                f"{path.name}: {listing(table.name for table in applicable)} all apply to it, and "
                "BIDS allows only one. Rename or remove the others."
            )
        if not re.fullmatch(_LEVEL, folder.name):
            break
    return None


def is_bids_table(path: Path) -> bool:
    """Tell BIDS's participants.tsv, channels.tsv or events.tsv from our own of the same name."""
    bids_columns, synlib_column = {
        "participants.tsv": ({"participant_id"}, "participant"),
        "channels.tsv": ({"name", "type"}, "channel"),
        "events.tsv": ({"onset"}, "time"),
    }.get(path.name.lower(), (None, ""))
    if bids_columns is None:
        return False
    try:
        lines = read_text(path, []).split("\n", 100)[:100]
    except InputError:  # which is reported if the table is needed
        return False
    for cells in ({*map(column_key, re.split(r"[\t,;|]", line))} for line in lines):
        if synlib_column in cells or bids_columns <= cells:
            return synlib_column not in cells
    return False
