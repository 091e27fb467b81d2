"""Who did what in an R file of many trials, such as one of Santuz's deposits."""

import re
from pathlib import Path

from synlib.core.words import fold, listing
from synlib.io.isolation import isolated
from synlib.io.text.tables import read_rows

TABLES = ("metadata.dat", "participant_data.dat", "participants_data.dat")
_OF_THE_PERSON = ("group", "sex", "age", "height", "mass", "experiment")


def find(folder: Path, *names: str) -> Path | None:
    """Return the first of these files that the folder has, in any letter case."""
    present = {path.name.lower(): path for path in sorted(folder.iterdir()) if path.is_file()}
    return next((present[name.lower()] for name in names if name.lower() in present), None)


def cycle_times_beside(path: Path) -> Path | None:
    """Return the file of touchdowns that goes with a deposit's EMG."""
    return find(path.parent, "CYCLE_TIMES.RData") if path.name.lower() == "raw_emg.rdata" else None


def describe(path: Path, notes: list[str]) -> tuple[list[dict[str, str]], list[dict[str, str]]]:
    """Return the rows that recordings.csv and participants.csv would have for a file of trials.

    A trial's name is its participant's code, any words about the person, its condition and its
    number, as in ``RAW_EMG_ID0001_F_OLD_TW_01``.
    """
    table = find(path.parent, *TABLES)
    people: dict[str, dict[str, str]] = {}
    for _, row in read_rows(table, ["code"], notes) if table else []:
        details = {key: row[key] for key in _OF_THE_PERSON if row.get(key)}
        people[row["code"]] = details | people.get(row["code"], {})  # some have one row per trial
    recordings = []
    for name in isolated("r", "trials", path):
        code, *words = re.sub(r"^(RAW_EMG|FILT_EMG|SYNS)_", "", name).split("_")
        person = people.get(code, {})
        about = {fold(person.get(key, "")) for key in ("group", "sex", "experiment")}
        number = words.pop() if words and words[-1].isdecimal() else ""
        words = [person.get("experiment", ""), *(word for word in words if fold(word) not in about)]
        row = {"participant": code, "condition": "_".join(filter(None, words)), "trial": number}
        recordings.append({"file": path.name, "variable": name, **row})
    if any(row["condition"] for row in recordings):
        recordings = [row | {"condition": row["condition"] or "unnamed"} for row in recordings]
    codes = dict.fromkeys(row["participant"] for row in recordings)
    if table and (unknown := [code for code in codes if code not in people]):
        notes.append(f"{table.name} has no row for {listing(unknown)}, who have no group.")
    notes.append(f"Participants and conditions were taken from the trials' names in {path.name}.")
    return recordings, [{"participant": code, **people.get(code, {})} for code in codes]
