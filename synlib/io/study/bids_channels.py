"""BIDS's channels.tsv: which channels are muscles, which muscles they are, and which are bad."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from synlib.core import InputError, Recording
from synlib.core.arrays import Array
from synlib.core.exclusion import Exclusion
from synlib.core.recording import SLOWEST_RAW_HZ
from synlib.core.sides import SIDES, sided_labels
from synlib.core.words import fold, listing, quoted
from synlib.io.study.channels import Described
from synlib.io.text.files import MISSING
from synlib.io.text.sidecars import sidecar
from synlib.io.text.tables import read_rows
from synlib.io.units import kind_of

_NUMBERED = r"(?i)((s?emg|ch(an(nel)?)?|sensor|input|analog|e|a)?[\W_]*\d*)"


class Channel(NamedTuple):
    """One row of the table. `muscle` is empty where the channel keeps its own name."""

    name: str
    type: str
    unit: str
    fault: str
    muscle: str = ""
    side: str = ""

    @property
    def is_muscle(self) -> bool:
        """Whether its type is EMG, or is not stated."""
        return self.type in ("emg", "")


def with_channels_tsv(recording: Recording, path: Path) -> Recording:
    """Give a lone recording the kinds and units in its BIDS ``_channels.tsv``, if it has one.

    Its channels keep their names, and those whose status is bad are set aside.
    """
    if not (table := sidecar(path, "channels")):
        return recording
    recording, rows = _typed(recording, table, {})
    if not (bad := [label for label, row in rows.items() if row.is_muscle and row.fault]):
        return recording
    note = f"{table.name}: set aside, since their status is bad: {listing(bad, most=6)}."
    kinds = {**recording.kinds, **dict.fromkeys(bad, "ignore")}
    return replace(recording, kinds=kinds, notes=[*recording.notes, note])


def with_muscles(recording: Recording, path: Path, described: Described) -> Recording:
    """Give a study's recording the kinds, units, names and sides in its ``_channels.tsv``.

    A channel that the study's own table lists keeps its label. Bad ones are left to
    `bad_channels`, since every recording of a study must have the same muscles.
    """
    if not (table := sidecar(path, "channels")):
        return recording
    recording, rows = _typed(recording, table, described)
    sides = {label: row.side for label, row in rows.items() if row.side}
    names = _full_names(list(rows.values()))
    new = {label: names[row] for label, row in rows.items() if fold(label) not in described}
    return replace(recording, sides=sides).renamed([new.get(c, c) for c in recording.channels])


def bad_channels(table: Path, file: str, described: Described) -> list[Exclusion]:
    """Return an exclusion from one recording for each muscle whose status is bad."""
    exclusions = []
    for row, name in _full_names(_read(table, described, [])).items():
        if row.is_muscle and row.fault:
            description = described.get(fold(name), {})
            channel = description.get("name") or row.muscle or row.name
            side = description["side"] if description.get("side") in SIDES else row.side
            known = Exclusion(row.fault, file=file, channel=channel, side=side)
            exclusions.append(replace(known, origin=table.name, n_trials=1))
    return exclusions


def _read(table: Path, described: Described, notes: list[str]) -> list[Channel]:
    """Read the rows. A channel with only a number takes its muscle's name, unless it shares it."""
    rows, targets = {}, {}
    for line, whole in read_rows(table, ["name", "type"], notes):
        row = {key: "" if fold(cell) in MISSING else cell for key, cell in whole.items()}
        name, status = whole["name"], fold(row.get("status", ""))
        if not name or fold(name) in rows:
            raise InputError(
                f"{table.name}, line {line}: its name is empty or repeated. List each channel once."
            )
        if status not in ("good", "bad", ""):
            raise InputError(
                f"{table.name}, line {line}: its status is '{status}'. Write good, bad or n/a."
            )
        fault = ": ".join(filter(None, ["marked bad", row.get("status_description")]))
        unit = re.sub(r"^micro(?=V$)", "µ", row.get("units", ""))
        channel = Channel(name, fold(row["type"]), unit, fault if status == "bad" else "")
        rows[fold(name)] = channel
        if channel.is_muscle and row.get("target_muscle") and re.fullmatch(_NUMBERED, name):
            targets[fold(name)] = row["target_muscle"]
    sided = sided_labels(targets.values())
    muscles = {key: sided.get(target, ("", target)) for key, target in targets.items()}
    totals = Counter((side, fold(muscle)) for side, muscle in muscles.values())
    for key, (side, muscle) in muscles.items():
        if totals[side, fold(muscle)] == 1 and key not in described and fold(muscle) not in rows:
            rows[key] = rows[key]._replace(muscle=muscle, side=side)
    if shared := [muscle for (_, muscle), n in totals.items() if n > 1]:
        notes.append(
            f"{table.name}: several channels have the target muscle {quoted(shared, most=4)}. They "
            "keep their own names, and each counts as a muscle."
        )
    return list(rows.values())


def _full_names(rows: list[Channel]) -> dict[Channel, str]:
    """Name the rows as a study does, where twins have their side before their muscle."""
    totals = Counter(fold(row.muscle) for row in rows)
    return {
        row: f"{row.side} {row.muscle}"
        if row.side and totals[fold(row.muscle)] > 1
        else row.muscle or row.name
        for row in rows
    }


def _typed(
    recording: Recording, table: Path, described: Described
) -> tuple[Recording, dict[str, Channel]]:
    """Return the recording with the table's kinds and units, and each channel's row."""
    notes = list(recording.notes)
    rows = _matched(recording, _read(table, described, notes), table.name, notes)
    units = {label: row.unit for label, row in rows.items() if row.unit} | dict(recording.units)
    kinds = {
        label: kind_of(units.get(label, "")) or "ignore"
        for label, row in rows.items()
        if not row.is_muscle
    }
    # The type EMG covers envelopes too, and those are left to be told by their spectra.
    emg = [c for c, row in rows.items() if row.type == "emg" and c not in recording.kinds]
    places = [recording.channels.index(label) for label in emg]
    if sum(_is_rough(recording.data[i], recording.rate_hz) for i in places) > len(emg) / 2:
        kinds |= dict.fromkeys(emg, "emg")
    return replace(recording, kinds={**recording.kinds, **kinds}, units=units, notes=notes), rows


def _matched(
    recording: Recording, rows: list[Channel], name: str, notes: list[str]
) -> dict[str, Channel]:
    """Find each channel's row by its name, or by its place where the file has shortened it."""
    labels, named = recording.channels, {fold(row.name): row for row in rows}
    by_name = {label: named[fold(label)] for label in labels if fold(label) in named}
    placed = dict(zip(labels, rows, strict=False))
    if len(labels) == len(rows) and by_name.items() <= placed.items():
        # EDF has room for 16 letters, and the reader numbers labels that come out alike.
        short = {label: fold(re.sub(r" \(\d+\)$", "", label)) for label in labels}
        if odd := [c for c, row in placed.items() if not _alike(short[c], fold(row.name))]:
            notes.append(
                f"{name}: it has no row for {quoted(odd, 4)}, so rows were taken in order."
            )
        return placed
    if unlisted := [label for label in labels if label not in by_name]:
        notes.append(f"{name}: it has no row for {quoted(unlisted, 4)}, whose type is not known.")
    return by_name


def _alike(label: str, name: str) -> bool:
    return name.startswith(label) or label.endswith(f" {name}")  # EDF+ writes 'EMG TA'


def _is_rough(x: Array, rate_hz: float) -> bool:
    """Tell whether a signal changes as much in 5 ms as it does in all, which no envelope does."""
    lag, x = max(1, round(rate_hz / 200)), x[np.isfinite(x)]
    if rate_hz < SLOWEST_RAW_HZ or len(x) < 10 * lag:
        return False
    return bool(np.std(x[lag:] - x[:-lag]) > 0.8 * np.std(x))
