"""Installed fonts for the characters that DejaVu Sans lacks. None is sought until one is needed."""

import copy
import logging
import re
import unicodedata
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, findSystemFonts, fontManager, weight_dict
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from synlib.core.words import listing

# Japan, mainland China, Taiwan and Korea draw the same character differently. Each one's fonts are
# listed under the encoding that holds its characters. Any other font will do if these are absent.
_PREFERRED = {
    "gb2312": ("Microsoft YaHei", "PingFang SC", "Hiragino Sans GB", "Noto Sans CJK SC"),
    "cp932": ("Yu Gothic", "Meiryo", "Hiragino Sans", "Noto Sans CJK JP"),
    "cp950": ("Microsoft JhengHei", "PingFang TC", "Noto Sans CJK TC"),
    "cp949": ("Malgun Gothic", "Apple SD Gothic Neo", "Noto Sans CJK KR"),
}
_KANA = re.compile("[\u3040-\u30ff]")
_BREAK_IN_WORD = re.compile("(?<=[^ -~])\n(?=[^ -~])")  # in scripts that have no spaces
_REGULAR, _BOLD = 400, 700
_reported: set[str] = set()
log = logging.getLogger(__name__)


class Multilingual(Figure):
    """A figure that finds fonts for its text whenever it is saved."""

    def savefig(self, *args: Any, **options: Any) -> None:
        # Type 42 is for TrueType outlines. With others, matplotlib writes an invalid file.
        is_truetype = all(map(_is_truetype, supply_fonts(self)))
        outlines: Any = {} if is_truetype else {"pdf.fonttype": 3, "ps.fonttype": 3}
        with mpl.rc_context(outlines):
            super().savefig(*args, **options)


def supply_fonts(figure: Figure) -> list[FontEntry]:
    """Give a figure's text the further fonts that it needs, and return them.

    Characters that no font has are logged in one sentence, the first time that they are met.
    """
    texts = [text for text in _texts(figure) if _beyond_dejavu(text.get_text())]
    if not texts:
        return []
    names = [text.get_text() for text in texts]
    faces, absent = _choose(_beyond_dejavu("".join(names)))
    _register(faces)
    for text in texts:
        text.set_fontfamily([*dict.fromkeys([*text.get_fontfamily(), *(f.name for f in faces)])])
    if absent:
        codes = "|".join(str(ord(character)) for character in sorted(absent))
        warnings.filterwarnings("ignore", f"Glyph ({codes}) |Matplotlib currently does not support")
    if sentence := missing_font(names, _reported):
        log.warning(sentence)
    return faces


def missing_font(names: Iterable[str], reported: set[str]) -> str:
    """Say which names no font can draw, or return "". Their characters are added to `reported`."""
    names = [_BREAK_IN_WORD.sub("", name).replace("\n", " ") for name in names]
    absent = _choose(_beyond_dejavu("".join(names)))[1] - reported
    absent = frozenset(filter(_is_visible, absent))
    if not absent:
        return ""
    reported |= absent
    undrawn = listing((f"'{name}'" for name in dict.fromkeys(names) if absent & set(name)), most=8)
    return (
        f"No installed font has all the characters of {undrawn}, so the figures show boxes in "
        f"their place: install {listing(sorted(set(map(_noto_font, absent))))}, or any other font "
        "that has them, and run this again in a new Python session."
    )


def _noto_font(character: str) -> str:
    """Name a free font for a character. A letter's Unicode name starts with its script."""
    script = unicodedata.name(character, "CJK").split()[0]
    if unicodedata.category(character) == "So":
        return "Noto Emoji" if ord(character) >= 0x1F000 else "Noto Sans Symbols"
    if unicodedata.east_asian_width(character) in "WFH" or script in ("CJK", "HANGUL"):
        return "Noto Sans CJK"
    return f"Noto Sans {script.title()}"


def _texts(artist: Artist) -> Iterator[Text]:
    if isinstance(artist, Text):
        yield artist
    elif isinstance(artist, Axis):  # asking for its children would make and place every tick
        yield artist.label
        for tick in vars(artist).get("majorTicks", ()):
            yield from (tick.label1, tick.label2)
    else:
        for child in artist.get_children():
            yield from _texts(child)


def _beyond_dejavu(text: str) -> frozenset[str]:
    if text.isascii():
        return frozenset()
    return frozenset(x for x in text if x != "\n" and not _dejavu().get_char_index(ord(x)))


@cache
def _dejavu() -> FT2Font:
    return FT2Font(str(Path(mpl.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")))


@cache
def _choose(characters: frozenset[str]) -> tuple[list[FontEntry], frozenset[str]]:
    """Return a few fonts that have the characters between them, and those that none has."""
    chosen, absent = _cover(characters, fontManager.ttflist)
    if any(map(_is_visible, absent)):
        return _cover(characters, [*fontManager.ttflist, *_uncached_faces()])
    return chosen, absent


def _cover(
    characters: frozenset[str], installed: list[FontEntry]
) -> tuple[list[FontEntry], frozenset[str]]:
    """Take the font that has most of the characters, and repeat with those that are left."""
    chosen, held = list[FontEntry](), {}
    for face in _by_preference(installed, characters) if characters else ():
        held[face] = _drawn_by(face, characters)
        if held[face] == characters:
            break
    while held := {face: drawn & characters for face, drawn in held.items() if drawn & characters}:
        best = max(held, key=lambda face: len(held[face]))
        chosen += _regular_and_bold(best, installed, held[best])
        characters -= held[best]
        held = {face: drawn for face, drawn in held.items() if face.name != best.name}
    return chosen, characters


@cache
def _uncached_faces() -> list[FontEntry]:
    """Return the fonts that were installed after matplotlib made its list."""
    manager = copy.copy(fontManager)
    manager.ttflist = []
    for path in sorted(set(findSystemFonts()) - {face.fname for face in fontManager.ttflist}):
        with suppress(Exception):  # as matplotlib does, for a font can be broken in many ways
            manager.addfont(path)
    return manager.ttflist


def _by_preference(faces: Iterable[FontEntry], characters: frozenset[str]) -> list[FontEntry]:
    """Put first the language's usual fonts, then any that is upright, regular and sans-serif."""
    text = "".join(characters)
    encodings = sorted(_PREFERRED, key=lambda name: text.encode(name, "replace").count(b"?"))
    if _KANA.search(text):  # which the other encodings hold too
        encodings.insert(0, "cp932")
    usual = [name for encoding in encodings for name in _PREFERRED[encoding]]
    return sorted(
        # A last-resort font has a box for every character.
        (face for face in faces if "lastresort" not in face.name.replace(" ", "").lower()),
        key=lambda face: (
            face.style != "normal",
            abs(_weight(face) - _REGULAR) > 100,
            usual.index(face.name) if face.name in usual else len(usual),
            not re.search("Sans|Gothic|Hei|UI", face.name),
            abs(_weight(face) - _REGULAR),
            face.name,
            face.fname,
        ),
    )


def _regular_and_bold(
    face: FontEntry, installed: Iterable[FontEntry], characters: frozenset[str]
) -> list[FontEntry]:
    """Return a font at both weights. If it has no bold, matplotlib would complain of each title."""
    family = (f for f in installed if (f.name, f.style) == (face.name, face.style))
    bolds = (
        f for f in family if _weight(f) in (600, _BOLD) and _drawn_by(f, characters) == characters
    )
    return [
        replace(member, weight=weight, style="normal", variant="normal", stretch="normal")
        for member, weight in ((face, _REGULAR), (next(bolds, face), _BOLD))
    ]


def _register(faces: Iterable[FontEntry]) -> None:
    """Have matplotlib take these very files for their names, which other files may share."""
    for face in faces:
        namesakes = (
            f for f in fontManager.ttflist if (f.name, f.weight) == (face.name, face.weight)
        )
        if next(namesakes, None) != face:
            fontManager.ttflist.insert(0, face)
            fontManager.addfont(face.fname)  # it also makes matplotlib forget its earlier choices


def _drawn_by(face: FontEntry, characters: frozenset[str]) -> frozenset[str]:
    """Return the characters for which a font has outlines that FreeType can read."""
    drawn = set()
    with suppress(OSError, RuntimeError):  # it has been removed, or is of an unknown kind
        font = _open(face)
        for character in characters:
            if font.get_char_index(ord(character)):
                font.load_char(ord(character))
                if len(font.get_path()[0]) or not _is_visible(character):
                    drawn.add(character)
    return frozenset(drawn)


def _open(face: FontEntry) -> FT2Font:
    index = getattr(face, "index", 0)  # matplotlib 3.10 reads only the first font of a collection
    font = FT2Font(face.fname, face_index=index) if index else FT2Font(face.fname)
    font.set_size(12, 72)
    return font


@cache
def _is_truetype(face: FontEntry) -> bool:
    maxp = _open(face).get_sfnt_table("maxp")
    return maxp is not None and maxp["version"][0] == 1  # CFF outlines have version 0.5


def _is_visible(character: str) -> bool:
    is_selector = "VARIATION SELECTOR" in unicodedata.name(character, "")
    return unicodedata.category(character) not in ("Cc", "Cf", "Zs") and not is_selector


def _weight(face: FontEntry) -> int:
    return weight_dict[face.weight] if isinstance(face.weight, str) else face.weight
