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
    if not (found := re.fullmatch(f"{_PAIRS}(?:{suffix})", path.stem)):
        return None
    pairs = (pair.partition("-") for pair in found[1].split("_")[:-1])
    return {key: label for key, _, label in pairs}


def sidecar(path: Path, suffix: str) -> Path | None:
    """Return the table of ``events`` or ``channels`` that applies to a BIDS recording, if any.

    A table applies if the recording's name has every label that its own has. The nearest wins.
    """
    own = entities(path) or {}
    if "sub" not in own:
        return None
    # The onsets of a whole run do not count from the first sample of its later parts.
    later = suffix == "events" and own.get("split", "1").lstrip("0") != "1"
    for folder in path.absolute().parents:
        found = {
            table: set(labels)
            for table in sorted(folder.glob(f"*{suffix}.tsv"))
            if (labels := entities(table, suffix)) is not None
            and labels.items() <= own.items()
            and (not later or "split" in labels)
            and (labels or is_bids_table(table))
        }
        for table, keys in found.items():
            if all(keys >= others for others in found.values()):
                return table
        if found:
            raise InputError(
                f"{path.name}: {listing(table.name for table in found)} all apply to it, and "
                "BIDS allows only one. Rename or remove the others."
            )
        if not re.fullmatch(_LEVEL, folder.name):
            break
    return None


def is_bids_table(path: Path) -> bool:
    """Tell BIDS's participants.tsv, channels.tsv or events.tsv from our own of the same name."""
    theirs, ours = {
        "participants.tsv": ({"participant_id"}, "participant"),
        "channels.tsv": ({"name", "type"}, "channel"),
        "events.tsv": ({"onset"}, "time"),
    }.get(path.name.lower(), (None, ""))
    if theirs is None:
        return False
    try:
        lines = read_text(path, []).split("\n", 100)[:100]
    except InputError:  # which is reported if the table is needed
        return False
    for cells in ({*map(column_key, re.split(r"[\t,;|]", line))} for line in lines):
        if ours in cells or theirs <= cells:
            return ours not in cells
    return False
