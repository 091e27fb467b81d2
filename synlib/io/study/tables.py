"""Read one of a study's tables, with notes on what is guessed or not used in it."""

from difflib import get_close_matches
from pathlib import Path

from synlib.core.words import count, quoted
from synlib.io.text.tables import Row, read_rows

# Each table's columns, with the other words that people use for them.
COLUMNS = {
    "recordings": {
        "file": "path filename",
        "participant": "subject person id",
        "condition": "task activity",
        "visit": "session timepoint time_point",
        "side": "leg limb",
        "trial": "repetition rep run",
        "rate_hz": "rate fs hz frequency sampling_rate sample_rate",
        "events": "events_file",
        "variable": "sheet",
    },
    "channels": {
        "channel": "sensor",
        "name": "muscle label",
        "kind": "type",
        "role": "function",
        "side": "leg limb",
    },
    "exclusions": {
        "participant": "subject person id",
        "file": "path filename recording",
        "cycle": "stride step movement repetition rep start stop time onset",
        "channel": "muscle sensor electrode lead",
        "reason": "why comment note",
        "condition": "task activity",
        "visit": "session timepoint time_point",
        "trial": "run",
        "side": "leg limb",
    },
}


def study_rows(
    path: Path, required: list[str], notes: list[str], titles: dict[str, str] | None = None
) -> list[Row]:
    """Return the rows of one of a study's tables. `titles` is as in `read_rows`."""
    rows = read_rows(path, required, notes, titles)
    if n_guessed := sum(bool(row.pop("guessed", "")) for _, row in rows):
        notes.append(
            f"{path.name}: {count(n_guessed, 'row')} as guessed by 'synlib init'. "
            "When you have checked them, delete the column 'guessed'."
        )
    notes += _unused_columns(path, list(rows[0][1]) if rows else [])
    return rows


def column_meant(column: str, table: str) -> str | None:
    """Return the table's own column that a misspelt or other name may stand for."""
    meant = {
        word: name for name, words in COLUMNS[table].items() for word in [name, *words.split()]
    }
    for word in (column, *column.split("_")):
        if near := get_close_matches(word, meant, n=1, cutoff=0.75):
            return meant[near[0]]
    return None


def _unused_columns(path: Path, columns: list[str]) -> list[str]:
    """Return a note for each column that this table does not take. participants.csv takes any."""
    notes, known = [], COLUMNS.get(path.stem.lower(), {})
    for column in (name for name in columns if known and name not in known):
        meant = column_meant(column, path.stem.lower())
        if column in ("group", "age", "sex", "affected_side"):
            hint = "It belongs in participants.csv."
        elif meant and meant not in columns:
            hint = f"Did you mean '{meant}'?"
        else:
            hint = f"Only {quoted(known)} are."
        notes.append(f"{path.name}: its column '{column}' is not used. {hint}")
    return notes
