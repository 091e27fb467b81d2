"""The trials and people of a file that holds several recordings."""

from collections import Counter
from typing import NamedTuple

from synlib.core import InputError, Recording
from synlib.core.words import count, fold, quoted
from synlib.io.text.files import number
from synlib.io.text.tables import Row
from synlib.io.tracks import Key

_PLURALS = {
    "participant": "participants",
    "condition": "conditions",
    "visit": "visits",
    "side": "sides",
}
Cells = dict[str, str]


class Part(NamedTuple):
    """A recording with its row of recordings.csv, and what its table says of its participant."""

    row: Cells
    recording: Recording
    person: Cells


def as_parts(
    row: Cells, recordings: list[tuple[list[Key], Recording]], notes: list[str]
) -> list[Part]:
    """Expand one row of recordings.csv. Each new row's ``variable`` is the name of its part."""
    first = recordings[0][0]
    varied = [i for i in range(len(first)) if len({keys[i].value for keys, _ in recordings}) > 1]
    places = [*varied, *range(len(first))]
    columns = {first[i].role: i for i in reversed(places)}  # of two, the one that varies
    used = {role: i for role, i in columns.items() if role in _PLURALS and i in varied}
    about = {role: i for role, i in columns.items() if role in ("group", "age")}
    about = _about_people(recordings, about, used.get("participant"), row["file"])
    labels = [i for i in varied if i not in (*used.values(), *about.values())]
    totals = Counter(tuple(keys) for keys, _ in recordings)
    parts, seen = [], Counter[tuple[Key, ...]]()
    for keys, recording in recordings:
        seen[tuple(keys)] += 1
        again = [f"part {seen[tuple(keys)]}"] if totals[tuple(keys)] > 1 else []
        said = {i: f"{keys[i].column} {keys[i].value}".strip() for i in varied}
        label = [said[i] for i in labels]
        if len(labels) == 1 and keys[labels[0]].role == "trial":
            label = [keys[labels[0]].value]
        name = [row.get("variable"), *(said[i] for i in varied if i not in about.values()), *again]
        part_row = row | {
            "variable": ", ".join(filter(None, name)),
            "trial": ", ".join(filter(None, [row.get("trial"), *label, *again])),
        }
        for role in columns.keys() & _PLURALS:
            given, value = row.get(role, ""), keys[columns[role]].value
            if role in used and role in ("condition", "visit"):  # two files may share their levels
                part_row[role] = f"{given} {value}".strip()
            else:
                part_row[role] = value if role in used else given or value
        parts.append(Part(part_row, recording, {role: keys[i].value for role, i in about.items()}))
    given_by = {role: first[i].column for role, i in used.items()}
    notes.append(_note(row["file"], len(parts), given_by, [first[i].column for i in labels]))
    return parts


def with_people(people: list[Row] | None, rows: list[Row], parts: list[Part]) -> list[Row] | None:
    """Add the groups and ages that tables of recordings give. participants.csv comes first."""
    known = {fold(part.row["participant"]): part.person for part in parts if part.person}
    if not known:
        return people
    if people is None:
        names = dict.fromkeys(row["participant"] for _, row in rows if row["participant"])
        people = [(line, {"participant": name}) for line, name in enumerate(names, 2)]
    for _, row in people:
        for column, value in known.get(fold(row["participant"]), {}).items():
            row[column] = row.get(column) or value
    return people


def _about_people(
    recordings: list[tuple[list[Key], Recording]], about: dict[str, int], who: int | None, file: str
) -> dict[str, int]:
    """Return those of the group and age columns that have one value for each participant."""
    kept = {}
    for role, i in about.items():
        pairs = {("" if who is None else keys[who].value, keys[i].value) for keys, _ in recordings}
        twice = sorted(name for name, n in Counter(name for name, _ in pairs).items() if n > 1)
        if twice and role == "group" and who is not None:
            person, group = recordings[0][0][who].column, recordings[0][0][i].column
            raise InputError(
                f"{file}: {person} {twice[0]} has more than one '{group}'. If these are different "
                "participants, give each a different name. If not, rename that column 'condition'."
            )
        if not twice and (role == "group" or all(not v or number(v) is not None for _, v in pairs)):
            kept[role] = i
    return kept


def _note(file: str, n_parts: int, given_by: Cells, labels: list[str]) -> str:
    words = [f"{file}: it was split into {count(n_parts, 'recording')}."]
    words += [
        f"Its column '{given_by[role]}' gives the {plural}."
        for role, plural in _PLURALS.items()
        if role in given_by
    ]
    if labels:
        words.append(
            f"Trials that differ only in {quoted(labels)} are labelled so, and pooled. To keep a "
            "column's levels apart, rename it 'condition'."
        )
    return " ".join(words)
