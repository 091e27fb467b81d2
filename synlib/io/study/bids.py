"""Who did what in an EMG-BIDS folder, as the rows that our own tables would have."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from synlib.core import InputError
from synlib.core.errors import Problems
from synlib.core.grouping import grouped
from synlib.core.words import fold, listing, natural, quoted
from synlib.io.reading import SUFFIXES
from synlib.io.study import deposit
from synlib.io.study.words import UNNAMED
from synlib.io.text.files import MISSING, number, read_text
from synlib.io.text.sidecars import entities, is_bids_table
from synlib.io.text.tables import Row, read_rows

_DESIGN = ("sub", "ses", "task", "run", "split")
_YEARS = {"year": 1, "month": 1 / 12, "week": 7 / 365.25, "day": 1 / 365.25}


def emg_files(folder: Path) -> list[Path]:
    """Return the EMG recordings of a BIDS folder, and nothing for any other folder."""
    return [path for path in _in_emg_folders(folder) if is_recording(path)]


def is_recording(path: Path) -> bool:
    """Tell whether a file is named as BIDS names a recording of EMG."""
    return path.suffix.lower() in SUFFIXES and "sub" in (entities(path) or {})


def strays(folder: Path) -> list[str]:
    """Return a note on the files among a BIDS folder's EMG that may be recordings, but are not."""
    paths = [
        path.relative_to(folder).as_posix()
        for path in _in_emg_folders(folder)
        if not is_recording(path)
        and path.suffix.lower() != ".json"
        and (path.stem.lower().endswith("_emg") or path.suffix.lower() in (".edf", ".bdf"))
    ]
    remedy = "A BIDS recording is EDF or BDF, with a name such as sub-01_task-walk_emg.edf."
    return [f"{listing(paths, most=4)}: not read. {remedy}"] if paths else []


def recordings(
    folder: Path, paths: list[Path], notes: list[str], problems: Problems
) -> list[dict[str, str]]:
    """Return the rows of recordings.csv for these files, and add each fault to `problems`."""
    labels: dict[str, dict[str, str]] = {}
    for path in paths:
        with problems.gathered():
            name = path.relative_to(folder).as_posix()
            labels[name] = _labels(path, name, labels)
    apart = _kept_apart(list(labels.values()), notes)
    rows = []
    for name, file_labels in labels.items():
        more = _others(file_labels) if file_labels.get("task") in apart else []
        part = [f"split-{file_labels['split']}"] if "split" in file_labels else []
        rows.append(
            {
                "file": name,
                "participant": f"sub-{file_labels['sub']}",
                "condition": " ".join([file_labels.get("task", UNNAMED), *more]),
                "trial": " ".join([file_labels.get("run", ""), *part]).strip(),
            }
        )
        if any("ses" in other for other in labels.values()):
            rows[-1]["visit"] = file_labels.get("ses", UNNAMED)
    if parts := [name for name, file_labels in labels.items() if "split" in file_labels]:
        notes.append(
            f"{listing(parts, most=2)}: the parts of a split recording were not joined. Each is a "
            "trial, and all but the first need an events table of their own."
        )
    return rows


def participants(
    folder: Path, recorded: list[str], notes: list[str], files: list[Path]
) -> list[Row] | None:
    """Return a row of participants.tsv for each person recorded, or None if there is no table."""
    table = deposit.find(folder, "participants.tsv")
    if not table or not is_bids_table(table):
        return None
    files.append(table)
    spelling, rows = {_code(name): name for name in recorded}, []
    for line, whole in read_rows(table, ["participant_id"], notes):
        row = {key: "" if fold(cell) == "n/a" else cell for key, cell in whole.items()}
        if name := spelling.get(_code(row.pop("participant_id"))):  # others may have only EEG
            rows.append((line, {"participant": name, **row}))
    if any(row.get("age") for _, row in rows):
        _in_years([row for _, row in rows], _age_unit(folder, notes, files), notes)
    listed = {row["participant"] for _, row in rows}
    if unlisted := [name for name in spelling.values() if name not in listed]:
        notes.append(f"{table.name}: it has no row for {listing(unlisted)}, so no group or age.")
    return rows + [(0, {"participant": name}) for name in unlisted]


def _in_emg_folders(folder: Path) -> Iterator[Path]:
    paths = [*folder.glob("sub-*/emg/*"), *folder.glob("sub-*/ses-*/emg/*")]
    for path in sorted(paths, key=lambda path: natural(path.as_posix())):
        if not path.name.startswith((".", "~$")) and not path.is_dir():
            yield path


def _labels(path: Path, name: str, earlier: dict[str, dict[str, str]]) -> dict[str, str]:
    """Return the labels of one recording, which must agree with its folders and be its alone."""
    file_labels = entities(path) or {}
    if not path.is_file():
        raise InputError(
            f"{name}: it is a link to a file that is not here. Download its content, as "
            "'datalad get' does."
        )
    for key, _, label in (part.partition("-") for part in name.split("/")[:-1]):
        if (
            key in ("sub", "ses")
            and label
            and fold(file_labels.setdefault(key, label)) != fold(label)
        ):
            raise InputError(
                f"{name}: its name says {key}-{file_labels[key]}, and its folder {key}-{label}. "
                "Correct the one that is wrong."
            )
    if twin := next((other for other, labels in earlier.items() if labels == file_labels), None):
        raise InputError(f"{name}: its labels are those of {twin}. Remove or rename one.")
    return file_labels


def _others(labels: dict[str, str]) -> list[str]:
    return [f"{key}-{label}" for key, label in labels.items() if key not in _DESIGN]


def _kept_apart(labels: list[dict[str, str]], notes: list[str]) -> set[str | None]:
    """Return the tasks in which someone's files differ in a label such as ``recording``."""
    sittings = grouped(
        labels,
        lambda file_labels: (file_labels["sub"], file_labels.get("ses"), file_labels.get("task")),
    )
    kinds = {
        key: {" ".join(_others(file_labels)) for file_labels in files}
        for key, files in sittings.items()
    }
    if mixed := {key: extras for key, extras in kinds.items() if len(extras) > 1}:
        names = sorted(filter(None, set().union(*mixed.values())))
        notes.append(
            f"The labels {quoted(names, most=6)} may be devices that recorded at once, so each "
            "makes a condition of its own. Their channels are not joined."
        )
    return {task for _, _, task in mixed}


def _code(name: str) -> str:
    return re.sub(r"^sub-?", "", fold(name))


def _age_unit(folder: Path, notes: list[str], files: list[Path]) -> str:
    """Return the unit that participants.json gives for ages, and by default years."""
    if not (path := deposit.find(folder, "participants.json")):
        return "year"
    files.append(path)
    try:
        unit = fold(json.loads(read_text(path, notes))["age"]["Units"])
    except (KeyError, TypeError):
        return "year"
    except (ValueError, RecursionError):
        notes.append(f"{path.name}: it is not JSON, so ages were taken to be in years.")
        return "year"
    return next((name for name in _YEARS if unit.startswith(name[:2])), "year")


def _in_years(rows: list[dict[str, str]], unit: str, notes: list[str]) -> None:
    """Make each age a number of years. To hide who people are, BIDS allows 89+ and ranges."""
    for row in rows:
        cell = row["age"]
        age = number(cell.removesuffix("+"))
        if age is None or unit != "year" or cell.endswith("+"):
            row["age"] = "" if age is None else f"{age * _YEARS[unit]:.6g}"
        if number(cell) is None and fold(cell) not in MISSING:
            notes.append(
                f"participants.tsv: the age of {row['participant']} is '{cell}', which was taken "
                f"as {row['age'] or 'unknown'}."
            )
