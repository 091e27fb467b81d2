"""Tables and whole studies as CSV."""

import re
from os import PathLike
from os.path import realpath
from pathlib import Path

import numpy as np
import pandas as pd

from synlib.core import InputError, Study
from synlib.io.folders import LOCK, claimed, move_all, scratch_in, writing_to
from synlib.io.study.exclusions import exclusion_rows
from synlib.io.study.folder import TABLES


def table_as_csv(table: pd.DataFrame, float_format: str | None = "%.10g") -> str:
    """Return a table as CSV in which no name can run as a spreadsheet formula."""
    safe = table.map(_as_text).rename(columns=_as_text)
    return safe.to_csv(index=False, float_format=float_format, lineterminator="\n")


def _as_text(cell: object) -> object:
    risky = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{cell}" if risky else cell


def write_study(study: Study, folder: str | PathLike[str]) -> None:
    """Write a study as a folder of CSV files that `read_study` reads back.

    Each recording gets a file, and another for any events. Beside them go ``recordings.csv``,
    ``participants.csv``, ``channels.csv`` and, if the study has them, ``exclusions.csv`` and
    ``source.txt``.

    Parameters
    ----------
    study : Study
        Its recordings are loaded one at a time.
    folder : str or Path
        A new or empty folder.
    """
    folder, remedy = Path(realpath(folder)), "Export to a new folder."
    with claimed(folder, remedy=remedy), writing_to(folder, remedy):
        if any(path.name != LOCK for path in folder.iterdir()):
            raise InputError(f"{folder}: it is not empty. {remedy}")
        with scratch_in(folder) as scratch:
            _write(study, scratch)
            move_all([(path, folder / path.name) for path in scratch.iterdir()])


def _write(study: Study, folder: Path) -> None:
    rows, channels, taken = [], {}, set(TABLES)
    for trial in study.trials:
        recording = trial.load()
        parts = (trial.participant, trial.condition, trial.trial)
        stem = re.sub(
            r"[^\w-]+", "-", "_".join(part for part in (*parts, trial.visit, trial.side) if part)
        )
        while {stem.lower(), f"{stem}_events".lower()} & taken:
            stem += "_"
        taken |= {stem.lower(), f"{stem}_events".lower()}
        samples = pd.DataFrame(recording.data.T, columns=[*map(_as_text, recording.channels)])
        if recording.normalised:
            samples.insert(0, "% cycle", np.linspace(0, 100, recording.n_samples).round(9))
        else:
            samples.insert(0, "time", recording.times.round(9))
        samples.to_csv(folder / f"{stem}.csv", index=False, lineterminator="\n")
        if recording.events:
            _save(pd.DataFrame(recording.events), folder / f"{stem}_events.csv")
        rate_hz = None if recording.normalised else recording.rate_hz
        rows.append((f"{stem}.csv", *parts, rate_hz, trial.visit, trial.side))
        for name in recording.channels:
            known = (recording.kinds, recording.roles, recording.sides)
            channels[name] = (name, *(by_channel.get(name, "") for by_channel in known))
    columns = ["file", "participant", "condition", "trial", "rate_hz", "visit", "side"]
    tables = {
        "recordings": _without_empty(pd.DataFrame(rows, columns=columns)),
        "participants": study.participants,
        "channels": _without_empty(
            pd.DataFrame(channels.values(), columns=["channel", "kind", "role", "side"])
        ),
    }
    if excluded := exclusion_rows(study, [row[0] for row in rows]):
        tables["exclusions"] = _without_empty(pd.DataFrame(excluded))
    for name, table in tables.items():
        _save(table, folder / f"{name}.csv")
    if study.source:
        (folder / "source.txt").write_text(f"{study.source}\n", encoding="utf-8")


def _without_empty(table: pd.DataFrame) -> pd.DataFrame:
    """Drop the columns of a design that this study does not have."""
    return table.drop(columns=[c for c in ("visit", "side") if c in table and not any(table[c])])


def _save(table: pd.DataFrame, path: Path) -> None:
    path.write_bytes(table_as_csv(table, float_format=None).encode())
