"""A study from a folder of recordings and the tables that describe them."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from synlib.core import InputError, Recording, Study, Trial
from synlib.core.errors import Problems
from synlib.core.sides import side_named
from synlib.core.words import fold
from synlib.io.reading import files_of, read_file, read_parts
from synlib.io.study import bids, deposit
from synlib.io.study.bids_channels import bad_channels, with_muscles
from synlib.io.study.channels import Described, as_described, read_channels
from synlib.io.study.exclusions import read_exclusions
from synlib.io.study.participants import read_participants
from synlib.io.study.parts import Part, as_parts, with_people
from synlib.io.study.tables import study_rows
from synlib.io.text.files import MISSING, TABLE_SUFFIXES, number, read_text
from synlib.io.text.sidecars import is_bids_table, sidecar
from synlib.io.text.tables import Row, one_spelling
from synlib.io.tracks import SeveralSignals
from synlib.io.units import SharedUnits

TABLES = ("recordings", "participants", "channels", "exclusions")
_NO_EVENTS = "none"  # under 'events': the marks in this recording are not to cut it
Entry = tuple[int, dict[str, str], Part | None]
"""A row of recordings.csv with its line, and its recording if that is one part of a table."""


def read_study(folder: str | PathLike[str]) -> Study:
    """Read a study folder: ``recordings.csv``, and any of the study's other tables.

    Those are ``participants.csv``, ``channels.csv`` and ``exclusions.csv``. They are checked now,
    and each recording is read when its trial is loaded. A table of several recordings is read now,
    and gives a trial for each. A folder with ``RAW_EMG.RData`` and no tables is read as one of
    Santuz's deposits. An EMG-BIDS folder needs no tables either: its subjects, sessions, tasks and
    runs are the participants, visits, conditions and trials.

    Parameters
    ----------
    folder : str or Path
        ``recordings.csv`` has the columns ``file`` and ``participant``, and may have ``condition``,
        ``visit``, ``side``, ``trial``, ``rate_hz``, ``events`` and ``variable``. ``synlib init``
        drafts the tables.

    Returns
    -------
    Study
        One trial per recording, with the table of participants and any exclusions. Its notes say
        what had to be assumed.

    Examples
    --------
    >>> import tempfile
    >>> from pathlib import Path
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "a.csv").write_text("time,TA,SOL\\n0.00,1,2\\n0.01,3,4\\n")
    ...     _ = Path(folder, "recordings.csv").write_text("file,participant\\na.csv,P01\\n")
    ...     study = read_study(folder)
    ...     study.people, study.trials[0].load().channels
    (['P01'], ('TA', 'SOL'))
    """
    problems = Problems()
    study = read_what_can_be(Path(folder), problems)
    if len(problems) > 1:
        raise InputError(f"{problems[0]}\n'synlib check' lists this and {len(problems) - 1} more.")
    if problems or study is None:
        raise InputError(problems[0])
    return study


def read_what_can_be(folder: Path, problems: Problems) -> Study | None:
    """Return the study less its faulty rows and tables, and add each fault to `problems`."""
    folder = folder.resolve()
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder. Check its name.")
    recordings, participants, channels, exclusions = (find_table(folder, name) for name in TABLES)
    notes: list[str] = []
    rows: list[Row] = []
    people: list[Row] | None = None
    files = [path for path in (recordings, participants, channels) if path]
    with problems.gathered():
        if recordings:
            rows = study_rows(recordings, ["file", "participant"], notes)
            if not rows:
                raise InputError(f"{recordings.name}: it lists no recordings. Add a row for each.")
        elif emg := bids.emg_files(folder):
            notes += bids.strays(folder)
            rows = list(enumerate(bids.recordings(folder, emg, notes, problems), 2))
        elif raw := deposit.find(folder, "RAW_EMG.RData"):
            rows, people = _described(raw, notes, files)
        elif deposit.find(folder, "dataset_description.json"):
            raise InputError(
                f"{folder}: this BIDS folder has no file such as "
                "sub-01/emg/sub-01_task-walk_emg.edf. If its EMG is in other files, list them "
                "with 'synlib init'."
            )
        else:
            raise InputError(
                f"{folder}: it has no recordings.csv. Draft one with 'synlib init', or add one "
                "with the columns 'file' and 'participant', and a row for each recording."
            )
    described = read_channels(channels, notes, problems) if channels else {}
    titles: dict[str, str] = {}
    if participants:
        with problems.gathered():
            people = study_rows(participants, ["participant"], notes, titles)
    entries = _expanded(rows, folder, notes, problems)
    table = "participants.csv"
    if not (recordings and participants):  # with both, the study is wholly ours to describe
        with problems.gathered():
            recorded = [row["participant"] for _, row, _ in entries]
            if stated := bids.participants(folder, recorded, notes, files):
                table = table if people else "participants.tsv"
                people = _overlaid(stated, people or [])
    study = _assemble(folder, entries, people, described, files, notes, problems, table)
    study = study and replace(study, _titles=titles)
    if study and exclusions and exclusions not in study.files:
        with problems.gathered():
            study = replace(study, files=[*study.files, exclusions])
            # A row that names a faulty recording would seem to match nothing.
            study = read_exclusions(
                exclusions, study, described, notes, Problems() if problems else problems
            )
            study = replace(study, notes=notes)
    if study and (credit := deposit.find(folder, "source.txt")):
        with problems.gathered():
            study = _credited(study, credit, notes)
    return study


def read_trials(path: Path) -> Study:
    """Read an R file of one or more trials as a study."""
    notes: list[str] = []
    files: list[Path] = []
    problems = Problems()
    rows, people = _described(path, notes, files)
    entries = _expanded(rows, path.parent, notes, problems)
    study = _assemble(path.parent, entries, people, {}, files, notes, problems)
    if problems or study is None:
        raise InputError(problems[0])
    return replace(study, name=path.name, source=f"the file {path.name}")


def read_stacked(path: Path, rate_hz: float | None = None) -> Study | None:
    """Read a table of several recordings as a study, or return None if it holds only one."""
    notes: list[str] = []
    problems, row = Problems(), {"file": path.name, "participant": path.stem}
    row |= {"rate_hz": str(rate_hz)} if rate_hz else {}
    entries = _expanded([(2, row)], path.parent, notes, problems)
    study = None
    if len(entries) > 1:
        study = _assemble(path.parent, entries, None, {}, [], notes, problems)
    if problems:
        raise InputError(problems[0])
    return study and replace(study, name=path.name, source=f"the file {path.name}")


def find_table(folder: Path, name: str) -> Path | None:
    """Return a study's table, saved as CSV or in another form that a spreadsheet offers."""
    tables = [
        path for suffix in TABLE_SUFFIXES[:3] if (path := deposit.find(folder, name + suffix))
    ]
    tables = [path for path in tables if not is_bids_table(path)]
    # A sheet that was saved in a new form leaves the old one behind, and the edits in the new.
    if len(tables) > 1 and tables[1].stat().st_mtime > tables[0].stat().st_mtime + 2:
        raise InputError(
            f"{folder}: it has both {tables[0].name} and a newer {tables[1].name}. "
            "Move the one that is out of date away."
        )
    return tables[0] if tables else None


def _described(path: Path, notes: list[str], files: list[Path]) -> tuple[list[Row], list[Row]]:
    recordings, people = deposit.describe(path, notes)
    files += filter(None, [deposit.find(path.parent, *deposit.TABLES)])
    return list(enumerate(recordings, 2)), list(enumerate(people, 2))


def _overlaid(stated: list[Row], rows: list[Row]) -> list[Row]:
    """Complete our own table of participants with the rows and columns of BIDS's that it lacks."""
    bids_rows = {fold(row["participant"]): row for _, row in stated}
    listed = {fold(row["participant"]) for _, row in rows}
    completed = [(line, bids_rows.get(fold(row["participant"]), {}) | row) for line, row in rows]
    added = [(line, row) for line, row in stated if fold(row["participant"]) not in listed]
    return completed + added


def _assemble(
    folder: Path,
    entries: list[Entry],
    people: list[Row] | None,
    described: Described,
    files: list[Path],
    notes: list[str],
    problems: Problems,
    people_in: str = "participants.csv",
) -> Study | None:
    rows = [(line, row) for line, row, _ in entries]
    people = with_people(people, rows, [part for *_, part in entries if part])
    for column in ("participant", "condition", "visit"):
        one_spelling(rows, column)
    trials, units, table = [], SharedUnits(), pd.DataFrame({"participant": []})
    listed: set[tuple[Path, str]] = set()
    for line, row, part in entries:
        with problems.gathered():
            trial = _trial(line, row, folder, described, files, listed)
            if part:
                whole = replace(part.recording, name=trial.file)
                trial = replace(trial, load=partial(as_described, whole, described))
            # Shared units tie a trial to all the others, which a worker would then be sent too.
            if not part or part.recording.units:
                trial = replace(trial, load=units.add(trial.load))
            trials.append(trial)
    problems[:] = dict.fromkeys(problems)  # one faulty table may serve many recordings
    with problems.gathered():
        _require_conditions(rows)
    if people is not None and rows:
        recorded = list(dict.fromkeys(row["participant"] for _, row in rows if row["participant"]))
        table = read_participants(people, recorded, notes, problems, people_in)
    source, files = f"the study folder {folder.name}", list(dict.fromkeys(files))
    return Study(folder.name, trials, table, source, files=files, notes=notes) if trials else None


def _expanded(rows: list[Row], folder: Path, notes: list[str], problems: Problems) -> list[Entry]:
    """Give a row for each recording in a table that holds several, with that recording."""
    entries: list[Entry] = []
    seen = set()
    for line, row in rows:
        try:
            path, options = _located(row, folder, "")
        except InputError:  # which its trial reports
            entries.append((line, row, None))
            continue
        with problems.gathered():
            recordings = read_parts(path, **options)
            parts = as_parts(row, recordings, notes) if recordings else []
            if parts and (path, options["variable"]) in seen:
                parts = parts[:1]  # listed twice, which is said once
            seen.add((path, options["variable"]))
            entries += [(line, part.row, part) for part in parts] or [(line, row, None)]
    return entries


def _require_conditions(rows: list[Row]) -> None:
    empty = [line for line, row in rows if not row.get("condition")]
    if 0 < len(empty) < len(rows):
        raise InputError(
            f"recordings.csv, line {empty[0]}: its condition is empty, and others are not. "
            "Fill it in."
        )


def _trial(
    line: int,
    row: dict[str, str],
    folder: Path,
    described: Described,
    files: list[Path],
    listed: set[tuple[Path, str]],
) -> Trial:
    where = f"recordings.csv, line {line}"
    if not row["file"] or not row["participant"]:
        raise InputError(f"{where}: it needs both a file and a participant. Fill them in.")
    path, options = _located(row, folder, where)
    if (path, variable := row.get("variable", "")) in listed:
        raise InputError(f"{where}: '{row['file']}' is listed twice. Remove one of its rows.")
    listed.add((path, variable))
    files += files_of(path, options["events"])
    name = f"{row['file']}, {variable}" if variable else row["file"]
    load = partial(_load, path, name, described, **options)
    if fold(row.get("events", "")) == _NO_EVENTS:
        load = partial(_uncut, load)
    condition, trial, visit, side = (
        row.get(c, "") for c in ("condition", "trial", "visit", "side")
    )
    side = "" if fold(side) in MISSING else side_named(side)
    bad = []
    if table := sidecar(path, "channels"):
        bad = bad_channels(table, name, described)
    return Trial(load, row["participant"], condition, trial, visit, side, name, tuple(bad))


def _located(row: dict[str, str], folder: Path, where: str) -> tuple[Path, dict[str, Any]]:
    """Return a row's file, and the options to read it with."""
    path = _locate(row["file"], folder, where)
    events = _locate(row["events"], folder, where) if _has_events_file(row) else None
    rate_hz = number(row.get("rate_hz", ""))
    if fold(row.get("rate_hz", "")) not in MISSING and not (rate_hz and rate_hz > 0):
        raise InputError(f"{where}: rate_hz is '{row['rate_hz']}'. Give a number above zero.")
    return path, {"rate_hz": rate_hz, "events": events, "variable": row.get("variable", "")}


def _has_events_file(row: dict[str, str]) -> bool:
    return fold(row.get("events", "")) not in ("", _NO_EVENTS)


def _locate(name: str, folder: Path, where: str) -> Path:
    path = folder / name.replace("\\", "/")
    if path.is_file():
        return path
    # A study typed on Windows or macOS may not match its files' letter case.
    siblings = path.parent.iterdir() if path.parent.is_dir() else ()
    alike = [other for other in siblings if fold(other.name) == fold(path.name)]
    if len(alike) == 1 and alike[0].is_file():
        return alike[0]
    raise InputError(
        f"{where}: there is no file '{name}' in {folder}. Correct its name, or remove the row."
    )


def _load(path: Path, name: str, described: Described, **options: Any) -> Recording:
    try:
        recording = replace(read_file(path, **options), name=name)
    except SeveralSignals as error:
        raise InputError(error.in_study(name)) from None
    except InputError as error:  # ten folders may each have a walk.csv
        if str(error).startswith(path.name) and not name.startswith(path.name):
            error.args = (name.partition(path.name)[0] + str(error),)
        raise
    return as_described(with_muscles(recording, path, described), described)


def _uncut(load: Callable[[], Recording]) -> Recording:
    return replace(load(), events=())


def _credited(study: Study, path: Path, notes: list[str]) -> Study:
    """Add what source.txt says the data are. Its first word may say that they are simulated."""
    words = " ".join(read_text(path, notes).split())[:500].rstrip(".")
    return replace(
        study,
        source=f"{study.source}, which holds {words}",
        simulated=fold(words).startswith("simulated"),
        files=[*study.files, path],
        notes=notes,
    )
