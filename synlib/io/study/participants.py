"""The table of a study's people."""

import numpy as np
import pandas as pd

from synlib.core.errors import Problems
from synlib.core.words import fold, listing
from synlib.io.text.files import MISSING, number
from synlib.io.text.tables import Row, one_spelling


def read_participants(
    rows: list[Row], recorded: list[str], notes: list[str], problems: Problems, name: str
) -> pd.DataFrame:
    """Return the rows of the table `name`, with names as in `recorded` and scores as numbers."""
    one_spelling(rows, "group")
    spelling = {fold(person): person for person in recorded}
    listed: dict[str, dict[str, str]] = {}
    for line, row in rows:
        where = f"{name}, line {line}"
        person = spelling.get(fold(row["participant"]), row["participant"])
        if fold(age := row.get("age", "")) not in MISSING and number(age) is None:
            problems.append(f"{where}: age is '{age}'. Give a number of years, or leave it empty.")
            row["age"] = ""
        if not person or person in listed:
            problems.append(f"{where}: its participant is empty or repeated. List each once.")
        else:
            listed[person] = row | {"participant": person}
    if unlisted := [person for person in recorded if person not in listed]:
        problems.append(
            f"{name}: it has no row for {listing(unlisted)}, whom recordings.csv names. "
            "Add the rows, or spell the names alike in both."
        )
    if unrecorded := [person for person in listed if person not in recorded]:
        notes.append(f"{name} lists {listing(unrecorded)}, with no recordings.")
    table = pd.DataFrame(list(listed.values()) or {"participant": []}).fillna("")
    for column in table.columns.drop("participant"):
        cells = [None if fold(cell) in MISSING else cell for cell in table[column]]
        if column == "group":
            table[column] = [cell or None for cell in table[column]]
        elif all(cell is None or number(cell) is not None for cell in cells):
            table[column] = [np.nan if cell is None else number(cell) for cell in cells]
        elif any(cell and number(cell) is not None for cell in cells):
            notes.append(f"{name}: '{column}' mixes numbers and text, and was read as text.")
    return table
