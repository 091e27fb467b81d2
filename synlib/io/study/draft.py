"""``synlib init``: draft a study's three tables from the files in a folder."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from synlib.core import InputError, Recording
from synlib.core.errors import Problems
from synlib.core.grouping import grouped
from synlib.core.words import count, fold, listing
from synlib.io.folders import move_all, scratch_in, writing_to
from synlib.io.reading import BINARY, SUFFIXES, read_file, read_parts
from synlib.io.study import bids, deposit, tally
from synlib.io.study.bids_channels import with_muscles
from synlib.io.study.export import table_as_csv
from synlib.io.study.finding import candidates, events_of, other_document
from synlib.io.study.folder import TABLES, find_table
from synlib.io.study.names import guess_from_names
from synlib.io.study.parts import as_parts
from synlib.io.study.pattern import Pattern
from synlib.io.text.events import events_beside
from synlib.io.text.tables import read_rows
from synlib.io.tracks import SeveralSignals

_ANY_RATE_HZ = 1000  # to learn the channels of a file that does not give its rate
COPY_IT = "Copy the folder to a place of your own."
Rows = list[dict[str, str]]


class Draft:
    """What the files in a folder suggest. `remarks` is what the user has to look at."""

    def __init__(self, folder: Path, pattern: str | None = None) -> None:
        self.pattern = None if pattern is None else Pattern(pattern)
        if not folder.is_dir():
            raise InputError(
                f"{folder}: there is no such folder. Give the one with your recordings."
            )
        self.folder, self.remarks = folder.resolve(), Problems()
        self.people: dict[str, dict[str, str]] = {}
        self.within: dict[str, Rows] = {}  # the trials in each table of several recordings
        listed = find_table(self.folder, "recordings")
        if listed and self.pattern:
            raise InputError(
                f"{listed}: it exists, and is never overwritten. To draft it with --pattern, first "
                "delete or rename it and participants.csv."
            )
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
        if not (recordings := read_parts(path, rate_hz, variable=variable)):
            return [with_muscles(read_file(path, rate_hz=rate_hz, variable=variable), path, {})]
        if "guessed" in row:  # what the table's columns give is not for its name to say
            row |= {key.role: "" for key in recordings[0][0] if key.role in ("condition", "trial")}
        parts = as_parts(row, recordings, self.remarks)
        self.within[row["file"]] = [part.row for part in parts]
        self.people |= {part.row["participant"]: part.person for part in parts if part.person}
        return [part.recording for part in parts]

    def write(self, channels: Rows) -> list[str]:
        """Write the tables that the folder lacks, say what became of each, and count the trials."""
        blank = {"group": "", "age": ""}
        trials = [trial for row in self.recordings for trial in self.within.get(row["file"], [row])]
        by_person = grouped((row["participant"] for row in trials), fold)
        names = [spellings[0] for spellings in by_person.values()]
        with self.remarks.gathered():
            for _, row in bids.participants(self.folder, names, self.remarks, []) or []:
                self.people[row["participant"]] = row
        people = [{"participant": p, **blank, **self.people.get(p, {})} for p in names]
        groups = [person["group"] for person in people]
        if listed := find_table(self.folder, "participants"):
            groups = self._listed_groups(listed, names)
        self._doubt()
        said = []
        for name, rows in zip(TABLES[:3], (self.recordings, people, channels), strict=True):
            if kept := find_table(self.folder, name):
                said.append(f"Kept {kept.name} as it is.")
            elif rows:
                table = pd.DataFrame(rows)
                table = table[sorted(table.columns, key=lambda column: column == "guessed")]
                self._save(self.folder / f"{name}.csv", table_as_csv(table))
                said.append(f"Wrote {name}.csv: {count(len(rows), 'row')}.")
        return [*said, "", *tally.counts(trials, groups)]

    def _listed_groups(self, table: Path, names: list[str]) -> list[str]:
        """Return the groups in a table that is kept, which may be left from an earlier draft."""
        with self.remarks.gathered():
            rows = {fold(r["participant"]): r for _, r in read_rows(table, ["participant"], [])}
            if unlisted := [name for name in names if fold(name) not in rows]:
                self.remarks.append(
                    f"{table.name}: it has no row for {listing(unlisted, most=4)}. Add them, or "
                    "delete it and run 'synlib init' again."
                )
            return [rows.get(fold(name), {}).get("group", "") for name in names]
        return []

    def _save(self, path: Path, text: str) -> None:
        with writing_to(self.folder, COPY_IT), scratch_in(self.folder) as scratch:
            (scratch / path.name).write_text(text, "utf-8-sig")  # the mark tells Excel it is UTF-8
            move_all([(scratch / path.name, path)])

    def _find(self) -> Rows:
        rows: Rows = []
        plain, paths = [], list(candidates(self.folder))
        emg = [path for path in paths if not events_of(path)]
        if emg and all(map(bids.is_recording, emg)) and not self.pattern:
            self.remarks += bids.strays(self.folder)
            return bids.recordings(self.folder, emg, self.remarks, self.remarks)
        events = {recording: path for path in paths if (recording := events_of(path))}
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
        used = {events_beside(self._path(row)) for row in plain}
        self.remarks += [
            f"{table.relative_to(self.folder).as_posix()}: no recording has its name. To use these "
            "events, name the file in a column 'events' of recordings.csv."
            for stem, table in events.items()
            if stem not in stems and table not in used
        ]
        return rows + self._guessed(plain)

    def _guessed(self, plain: Rows) -> Rows:
        """Complete the rows of files that hold one recording, from their names."""
        files, rows = [row["file"] for row in plain], []
        guesses = self._matched(self.pattern, files) if self.pattern else guess_from_names(files)
        for row, guess in zip(plain, guesses, strict=True):
            if guess is None:
                continue
            if group := guess.pop("group", ""):
                marked = {} if self.pattern else {"guessed": "group, from the files' names"}
                self.people[guess["participant"]] = {"group": group, **marked}
            what = [] if self.pattern else [f"{listing(guess)}, from the file's name"]
            if "variable" in row:
                what.append("variable")
            marked = {"guessed": "; ".join(what)} if what else {}
            rows.append({"file": row["file"], **guess, **row, **marked})
        return rows

    def _matched(self, pattern: Pattern, files: list[str]) -> list[dict[str, str] | None]:
        guesses = pattern.match(files)
        others = [file for file, fields in zip(files, guesses, strict=True) if fields is None]
        if files and others == files:
            raise InputError(
                f"--pattern '{pattern.text}': no file has that form. They are named like "
                f"{listing(files, most=2)}. Put * for a part to skip."
            )
        if others:
            self.remarks.append(
                f"Not of the pattern's form, and not listed: {listing(others, len(others))}. "
                "Add a row to recordings.csv for any that belong to the study."
            )
        return guesses

    def _doubt(self) -> None:
        """Point to --pattern if what was guessed from the files' names looks wrong."""
        rows = [row for row in self.recordings if "file's name" in row.get("guessed", "")]
        if doubts := tally.doubts([row for row in rows if row["file"] not in self.within]):
            self.remarks.append(
                f"Check the counts, since {listing(doubts)}. If they are wrong, delete "
                "recordings.csv and participants.csv, and say how the files are named, as in: "
                'synlib init FOLDER --pattern "{participant}_{condition}_{trial}"'
            )

    def _trials(self, path: Path, name: str) -> Rows:
        rows, people = deposit.describe(path, [])
        self.people |= {person["participant"]: person for person in people}
        guessed = "participant, condition and trial, from the trial's name"
        return [row | {"file": name, "guessed": guessed} for row in rows]

    def _row(self, path: Path, name: str) -> dict[str, str]:
        """Return the start of a file's row."""
        try:
            read_file(path)
        except SeveralSignals as error:
            likely = [choice for choice in error.choices if "emg" in choice.lower()]
            return {"file": name, "variable": likely[0] if len(likely) == 1 else ""}
        except InputError:
            pass  # `samples` reports it
        return {"file": name}
