"""``synlib init``: draft a study's three tables from the files in a folder."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from synlib.core import InputError, Recording
from synlib.core.errors import Problems
from synlib.core.words import count, fold
from synlib.io.reading import BINARY, SUFFIXES, read, read_parts
from synlib.io.study import deposit
from synlib.io.study.export import table_as_csv
from synlib.io.study.finding import candidates, events_of, other_document
from synlib.io.study.folder import TABLES, find_table
from synlib.io.study.names import guess_from_names
from synlib.io.study.parts import as_parts
from synlib.io.text.events import events_beside
from synlib.io.text.tables import read_rows
from synlib.io.tracks import SeveralSignals

_ANY_RATE_HZ = 1000  # to learn the channels of a file that does not give its rate
Rows = list[dict[str, str]]


class Draft:
    """What the files in a folder suggest. `remarks` is what the user has to look at."""

    def __init__(self, folder: Path) -> None:
        if not folder.is_dir():
            raise InputError(
                f"{folder}: there is no such folder. Give the one with your recordings."
            )
        self.folder, self.remarks = folder.resolve(), Problems()
        self.people: dict[str, dict[str, str]] = {}
        self.within: dict[str, list[str]] = {}  # the people in each table of several recordings
        listed = find_table(self.folder, "recordings")
        if listed:
            self.recordings = [row for _, row in read_rows(listed, ["file", "participant"], [])]
        else:
            self.recordings = self._find()
        if not self.recordings:
            endings = f"Their names must end in one of {' '.join(SUFFIXES)}."
            why = self.remarks[0] if self.remarks else endings
            raise InputError(f"{folder}: no recording was found in it or below it. {why}")

    def samples(self) -> Iterator[Recording]:
        """Yield each recording that can be read, and note the others."""
        for row in self.recordings:
            try:
                try:
                    yield from self._recordings(row, None)
                except InputError as error:
                    if "sampling rate is unknown" not in str(error):
                        raise
                    if not row.setdefault("rate_hz", ""):
                        self.remarks.append(
                            f"{row['file']}: it gives no rate. Fill in its rate_hz."
                        )
                    yield from self._recordings(row, _ANY_RATE_HZ)
            except SeveralSignals as error:
                self.remarks.append(error.in_study(row["file"]))
            except InputError as error:
                self.remarks.append(str(error).replace(self._path(row).name, row["file"], 1))

    def _path(self, row: dict[str, str]) -> Path:
        return self.folder / row["file"].replace("\\", "/")

    def _recordings(self, row: dict[str, str], rate_hz: float | None) -> list[Recording]:
        """Read a row's file, and if it holds several recordings, note whose they are."""
        path, variable = self._path(row), row.get("variable")
        if not (found := read_parts(path, rate_hz, variable=variable)):
            return [read(path, rate_hz=rate_hz, variable=variable)]
        if "guessed" in row:  # what the table's columns give is not for its name to say
            row |= {key.role: "" for key in found[0][0] if key.role in ("condition", "trial")}
        parts = as_parts(row, found, self.remarks)
        self.within[row["file"]] = [part.row["participant"] for part in parts]
        self.people |= {part.row["participant"]: part.person for part in parts if part.person}
        return [part.recording for part in parts]

    def write(self, channels: Rows) -> list[str]:
        """Write the tables that the folder lacks, and say what became of each."""
        blank = {"group": "", "age": ""}
        own = [p for r in self.recordings for p in self.within.get(r["file"], [r["participant"]])]
        names = {fold(person): person for person in reversed(own)}
        people = [
            {"participant": p, **blank, **self.people.get(p, {})} for p in reversed(names.values())
        ]
        said = []
        for name, rows in zip(TABLES[:3], (self.recordings, people, channels), strict=True):
            if kept := find_table(self.folder, name):
                said.append(f"Kept {kept.name} as it is.")
            elif rows:
                table = pd.DataFrame(rows)
                table = table[sorted(table.columns, key=lambda column: column == "guessed")]
                self._save(self.folder / f"{name}.csv", table_as_csv(table))
                said.append(f"Wrote {name}.csv: {count(len(rows), 'row')}.")
        return said

    def _save(self, path: Path, text: str) -> None:
        try:
            with path.open("x", encoding="utf-8-sig") as file:  # the mark tells Excel it is UTF-8
                file.write(text)
        except OSError as error:
            raise InputError(
                f"{path}: cannot write there ({error.strerror}). Copy the folder to a place of "
                "your own."
            ) from None

    def _find(self) -> Rows:
        rows: Rows = []
        plain, paths = [], list(candidates(self.folder))
        events = {own: path for path in paths if (own := events_of(path))}
        for path in (path for path in paths if not events_of(path)):
            name = path.relative_to(self.folder).as_posix()
            if BINARY.get(path.suffix.lower()) == "r":
                with self.remarks.gathered():
                    rows += self._trials(path, name)
            elif why := other_document(path):
                self.remarks.append(f"{name}: {why}, and was not listed.")
            else:
                plain.append(self._row(path, name))
                if (table := events.get(path.parent / fold(path.stem))) and not events_beside(path):
                    plain[-1]["events"] = table.relative_to(self.folder).as_posix()
        stems = {path.parent / fold(path.stem) for path in paths}
        self.remarks += [
            f"{table.relative_to(self.folder).as_posix()}: no recording has its name. To use these "
            "events, name the file in a column 'events' of recordings.csv."
            for stem, table in events.items()
            if stem not in stems
        ]
        return rows + self._guessed(plain)

    def _guessed(self, plain: Rows) -> Rows:
        """Complete the rows of files that hold one recording, from their names."""
        rows = []
        guesses = guess_from_names([row["file"] for row in plain])
        for row, guess in zip(plain, guesses, strict=True):
            if group := guess.pop("group", ""):
                self.people[guess["participant"]] = {
                    "group": group,
                    "guessed": "group, from the files' names",
                }
            what = "participant, condition and trial, from the file's name"
            if "variable" in row:
                what += "; variable"
            rows.append({"file": row["file"], **guess, **row, "guessed": what})
        return rows

    def _trials(self, path: Path, name: str) -> Rows:
        rows, people = deposit.describe(path, [])
        self.people |= {person["participant"]: person for person in people}
        guessed = "participant, condition and trial, from the trial's name"
        return [row | {"file": name, "guessed": guessed} for row in rows]

    def _row(self, path: Path, name: str) -> dict[str, str]:
        """Return the start of a file's row."""
        try:
            read(path)
        except SeveralSignals as error:
            likely = [choice for choice in error.choices if "emg" in choice.lower()]
            return {"file": name, "variable": likely[0] if len(likely) == 1 else ""}
        except InputError:
            pass  # `samples` reports it
        return {"file": name}
