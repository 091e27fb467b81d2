"""``synlib init --pattern``: who did what, from names whose form the user states."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath

from synlib.core import InputError
from synlib.core.sides import side_named
from synlib.core.words import fold, listing
from synlib.io.reading import SUFFIXES
from synlib.io.study.people import told_apart

FIELDS = ("participant", "condition", "trial", "visit", "side", "group")
_EXAMPLE = '"{participant}_{condition}_{trial}"'
_MOST_PARTS = 10  # each multiplies the ways in which a name could be split


class Pattern:
    """The form of a study's file names, such as ``{group}/{participant}_*_{trial}``.

    It is matched with the end of a path, less the file's ending. ``{condition}`` and ``*`` may
    span several words. Any other field stops at the separators beside it.

    >>> Pattern("{participant}_{condition}_T{trial}").match(["lab/S1_walk_fast_t2.csv"])
    [{'participant': 'S1', 'condition': 'walk_fast', 'trial': '2'}]
    """

    def __init__(self, text: str) -> None:
        self.text = text
        form = text.strip().replace("\\", "/").removeprefix("./")
        self._suffix = next((suffix for suffix in SUFFIXES if form.lower().endswith(suffix)), "")
        form = form[: len(form) - len(self._suffix)].removesuffix(".*")
        pieces = re.split(r"(\{[^{}]*\}|\*+)", form)
        self._between = pieces[::2]
        self._fields = [fold(piece.strip("{}*")) for piece in pieces[1::2]]
        self._require_sound()
        parts = [
            f"({self._field(i)}){re.escape(after)}" for i, after in enumerate(self._between[1:])
        ]
        self._form = re.compile(rf"(?:.*/)?{re.escape(pieces[0])}{''.join(parts)}", re.I)

    def match(self, files: Sequence[str]) -> list[dict[str, str] | None]:
        """Return each path's fields, or None for one that does not have this form."""
        fields = [self._fields_of(PurePosixPath(file)) for file in files]
        rows = [row for row in fields if row]
        names = told_apart([r["participant"] for r in rows], [r.get("group", "") for r in rows])
        for row, name in zip(rows, names, strict=True):
            row["participant"] = name
        return fields

    def _fields_of(self, path: PurePosixPath) -> dict[str, str] | None:
        match = self._form.fullmatch(path.with_suffix("").as_posix())
        if not match or self._suffix not in ("", path.suffix.lower()):
            return None
        pairs = list(zip(self._fields, map(str.strip, match.groups()), strict=True))
        row = {}
        for field in (name for name in FIELDS if name in self._fields):
            values = [side_named(v) if field == "side" else v for name, v in pairs if name == field]
            row[field] = "_".join({fold(value): value for value in values}.values())
        return row if all(row.values()) else None

    def _field(self, i: int) -> str:
        name, before, after = self._fields[i], self._between[i], self._between[i + 1]
        if name == "side":
            return "left|right|lt|rt|l|r"
        if name == "trial" and ((i and not before) or (self._fields[i + 1 :] and not after)):
            return "[0-9]+"  # nothing else would show where walk ends in walk01
        if name in ("", "condition"):
            return "[^/]+?" if name else "[^/]*?"
        ends = "".join(
            character for character in (before[-1:], after[:1]) if not character.isalnum()
        )
        return f"[^/{re.escape(ends)}]+?"

    def _require_sound(self) -> None:
        touching = [
            pair
            for *pair, between in zip(
                self._fields, self._fields[1:], self._between[1:], strict=False
            )
            if not between and not ({"trial", "side"} & {*pair} and pair[0] != pair[1])
        ]
        if re.search("[{}]", "".join(self._between)):
            why = "a brace has no partner"
        elif unknown := [name for name in self._fields if name and name not in FIELDS]:
            why = f"there is no field {{{unknown[0]}}}"
        elif "participant" not in self._fields:
            why = "it has no {participant}"
        elif touching:
            why = f"nothing stands between {listing(f'{{{n}}}' if n else '*' for n in touching[0])}"
        elif len(self._fields) > _MOST_PARTS:
            why = f"it has more than {_MOST_PARTS} parts"
        else:
            return
        raise InputError(
            f"--pattern '{self.text}': {why}. Write it as in {_EXAMPLE}. The fields are "
            f"{listing(f'{{{name}}}' for name in FIELDS)}, and * skips a part."
        )
